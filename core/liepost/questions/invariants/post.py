"""POST, the plain double chain (Boreale). It is the reference for every shortcut.

V_i is the space of templates whose derivatives up to order i vanish on the precondition, and J_i
is the ideal of those derivatives. V descends and J ascends. Once both stand still for one step,
they do so for ever: V is then the space of invariants, and J the least invariant ideal around it.
"""

from liepost.algebra.ideal import Ideal
from liepost.algebra.polynomial import Polynomial, variables_of
from liepost.algebra.span import combine, stacked
from liepost.errors import InputError
from liepost.initial_set.problem import Problem
from liepost.language.symbols import shifted
from liepost.runtime.progress import report


def post(problem: Problem, template: list[Polynomial]) -> tuple[list[Polynomial], Ideal]:
    """Return a basis of the invariants in the span of the template, and their invariant ideal.

    >>> import liepost as lp
    >>> circle = lp.parse("x' = y\\ny' = -x\\nx(0) = 0\\ny(0) = 1")
    >>> print(*lp.invariants(circle, 2, method="chain").generators)
    x^2 + y^2 - 1
    """
    jets, backend = problem.jets, problem.backend
    basis = template
    newest = {jets.symbols.no_orders: jets.normal_all(template)}
    earlier: list[list[Polynomial]] = []
    if jets.closure(variables_of(*newest.values())) is None:
        cause = "the plain chain needs finitely many parametric derivatives in the main system"
        raise InputError(cause)
    while True:
        report(f"double chain: {len(basis)} candidates, {len(earlier)} derivatives")
        remainders = [b.remainders(ps) for ps in newest.values() for b in problem.branches]
        kernel = backend.linear.relations(stacked(remainders, len(basis)))
        if len(kernel) < len(basis):
            basis = [combine(v, basis) for v in kernel]
            earlier = [[combine(v, ps) for v in kernel] for ps in earlier]
            newest = {word: [combine(v, ps) for v in kernel] for word, ps in newest.items()}
        else:
            ideal = problem.identities + [p for ps in earlier for p in ps]
            if ideal.contains([p for ps in newest.values() for p in ps]):
                return basis, ideal
        earlier += newest.values()
        steps = {shifted(word, i): (word, i) for word in newest for i in jets.directions}
        newest = {to: jets.derive_all(newest[word], i) for to, (word, i) in steps.items()}
