"""Constrained lumping: the least row space C around the observables that the Jacobian preserves.

It is closed modulo a prime, which can only make it too small. Lifted to the rationals, it is
accepted once C f(x) = g(C x) is verified exactly, and likewise for each jump and its guard.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import islice
from random import Random
from typing import Any

from typing_extensions import Unpack

from liepost import tuning
from liepost.algebra.conditions import constraints_in, equations_in
from liepost.algebra.interfaces import Backend, Vector
from liepost.algebra.modular import lift, primes
from liepost.algebra.polynomial import ZERO, Polynomial, variables_of
from liepost.atoms.residues import obeys_all_relations
from liepost.dynamics.solved import Dynamics
from liepost.errors import InputError, UndefinedError, option
from liepost.framework.asking import Options, Task, check_outputs
from liepost.framework.certifying import ask_certified
from liepost.framework.writing.output import ask_for_model
from liepost.language.statements import Model
from liepost.questions.reduction.lump.sampled_closure import SampledJacobian
from liepost.questions.reduction.model_builder import ModelBuilder
from liepost.questions.reduction.projection import Projection
from liepost.questions.reduction.reduced import (
    FEATURES,
    Rows,
    names_reached,
    numbered_names,
    rates_of,
    timing,
    variable_name,
)
from liepost.questions.reduction.result import Lumped, ModelText, written
from liepost.runtime.files import PathLike
from liepost.runtime.progress import report
from liepost.runtime.seeds import random_source
from liepost.translate.system import System

Basis = dict[int, Vector]
Closure = Callable[[int, Random], Rows | None]


def _lifted(closure: Closure) -> Iterator[Basis]:
    """Yield guesses at the rational basis, from one way to close the space modulo a prime."""
    random = random_source("lumping")

    def entries(prime: int) -> dict[tuple[int, int], int] | None:
        if (rows := closure(prime, random)) is None:
            return None
        return {(i, j): c for i in sorted(rows) for j, c in rows[i].items()}

    # A closure is dear, so the primes grow quickly.
    moduli = (*islice(primes(), 2), *(2**k - 1 for k in tuning.LUMP_MERSENNE_EXPONENTS))
    for guess in lift(entries, moduli):
        basis: Basis = {}
        for (i, j), c in guess.items():
            basis.setdefault(i, {})[j] = c
        yield basis


def _candidates(jacobian: Any, backend: Backend, quick: Closure | None = None) -> Iterator[Basis]:
    """Yield guesses from the closure. On a large model, `quick` and the random walk go first."""
    if backend.modular and jacobian.width >= tuning.LUMP_WALK_FROM:
        from liepost.questions.reduction.lump.random_walk import guess_by_walk

        yield from _lifted(quick) if quick else ()
        yield from _lifted(partial(guess_by_walk, jacobian.terms, jacobian.width, backend.modular))
    yield from _lifted(jacobian.closure)


class _Lumping(Projection):
    """The projection y = C x. A variable that stands alone keeps its name."""

    is_reversible = False

    def __init__(self, dynamics: Dynamics, variables: Sequence[str], basis: Basis) -> None:
        symbols, taken = dynamics.symbols, set(dynamics.symbols.reserved)
        numbered = iter(numbered_names(sum(len(row) > 1 for row in basis.values()), taken))
        self.pivots, aggregates = {}, {}
        for i, row in basis.items():
            y = next(numbered) if len(row) > 1 else variable_name(symbols, variables[i], taken)
            self.pivots[variables[i]] = y
            aggregates[y] = Polynomial({(variables[j],): c for j, c in sorted(row.items())})
        self.others = set(variables) - self.pivots.keys()
        section = dict.fromkeys(self.others, ZERO)
        section |= {x: Polynomial.variable(y) for x, y in self.pivots.items() if x != y}
        super().__init__(dynamics, aggregates, section, constants=())
        self._merged = {y: form for y, form in aggregates.items() if form.as_variable() != y}
        self._descends: dict[str, bool] = {}

    def _restricted(self, p: Polynomial) -> Polynomial:
        return Polynomial({m: c for m, c in p.terms.items() if self.others.isdisjoint(m)})

    def _descends_formally(self, p: Polynomial) -> bool:
        """Tell whether p is a polynomial in the new variables and in atoms of those."""
        atoms, ring = self.atoms, self.dynamics.backend.ring
        for name in p.variables:
            if name in atoms and name not in self._descends:
                self._descends[name] = all(map(self._descends_formally, atoms[name].arguments))
            if not self._descends.get(name, True):
                return False
        return ring.substitute([self._restricted(p).renamed(self.pivots)], self._merged) == [p]

    def image(self, p: Polynomial) -> Polynomial | None:
        """Return the g with p(x) = g(C x), by restricting p to a complement of C's kernel."""
        atoms, p = self.atoms, self.dynamics.jets.normal(p)
        if self._descends_formally(p):
            return atoms.substitute(self._restricted(p), self.section)
        if not atoms.within(p.variables):
            return None
        leaves, random = atoms.leaves(p.variables), random_source("sections")
        for attempt in range(tuning.LUMP_SECTIONS):
            shifted = sorted(self.others) if attempt else ()
            offsets = {v: ZERO + random.randint(1, 9**attempt) for v in shifted}
            section = {v: offsets.get(v, ZERO) for v in leaves & self.others}
            for x in leaves & self.pivots.keys():
                terms = self.aggregates[self.pivots[x]].terms.items()
                shift = Polynomial.combination((c, offsets.get(v, ZERO)) for (v,), c in terms)
                section[x] = Polynomial.variable(self.pivots[x]) - shift
            with suppress(UndefinedError):
                g = atoms.substitute(p, section)
                return g if self.dynamics.vanishes(atoms.substitute(g, self._merged) - p) else None
        return None

    def is_exact(self, observables: Sequence[Polynomial]) -> bool:
        """Tell whether the observables, rates and jumps are functions of the new variables."""
        needed = [*observables, *map(self.old_rate, self.aggregates)]
        for jump in self.dynamics.jumps:
            if changes := self.changes(jump):
                needed += (*changes.values(), *(c.polynomial for c in constraints_in(jump.guard)))
        return all(self.image(p) is not None for p in needed)


def _verified(
    dynamics: Dynamics, variables: list[str], polynomials: list[Polynomial]
) -> tuple[_Lumping, bool]:
    """Return an exact lumping, and whether it is known to be the least."""
    index, atoms = {name: j for j, name in enumerate(variables)}, dynamics.atoms
    names = variables_of(polynomials) if atoms else set()
    inner = atoms.within(names)
    is_small = not atoms and sum(map(len, polynomials)) < tuning.LUMP_ARRAYS_FROM
    is_polynomial = index.keys().isdisjoint(atoms.leaves(inner))
    if is_polynomial and not (is_small or dynamics.jumps):
        from liepost.questions.reduction.lump.polynomial_closure import PolynomialJacobian

        exact = PolynomialJacobian(polynomials, index)
        sparse = partial(exact.closure, most=tuning.LUMP_SPARSE_VALUES)
        for basis in filter(exact.preserves, _candidates(exact, dynamics.backend, sparse)):
            return _Lumping(dynamics, variables, basis), not inner
    for is_formal in (False, True):
        jacobian = SampledJacobian(polynomials, index, atoms, dynamics.jumps, is_formal)
        for basis in _candidates(jacobian, dynamics.backend):
            report("verifying the reduced system")
            lumping = _Lumping(dynamics, variables, basis)
            if lumping.is_exact(polynomials[len(variables) :]):
                if is_formal or dynamics.jumps:
                    return lumping, False
                # Random points must obey every relation between the atoms and their derivatives.
                used = dynamics.jets.with_companions(map(Polynomial.variable, names & atoms.keys()))
                return lumping, obeys_all_relations(atoms, set(used))
    raise InputError("no lumping could be verified: its coefficients are too long")


def _behind(lumping: _Lumping, model: Model) -> list[str]:
    """Return the lost variables that the source reads where the model has an input or free jump."""
    old, dynamics = lumping.system.model, lumping.dynamics
    jumps = zip(old.jumps, dynamics.jumps, strict=True)
    events = [when.event for when, jump in jumps if when.event and lumping.changes(jump)]
    values = lumping.rewriting.values | old.meanings
    names = names_reached([*model.inputs, *timing(events)], values)
    known = [Polynomial.variable(v) for v in names if v in dynamics.symbols.position]
    read = dynamics.atoms.leaves(variables_of(dynamics.jets.normal_all(known)))
    return dynamics.notation.listed(read & lumping.section.keys())


def _unused(dynamics: Dynamics, is_least: bool) -> str | None:
    """Return the facts that might allow a smaller lumping, if there are any."""
    if is_least:
        is_tied = dynamics.implicit or equations_in(dynamics.system.assumed)
        return "constraints and assumed values" if is_tied else None
    if dynamics.system.is_hybrid:
        return "relations between the switches, jumps and functions"
    return "identities of functions"


def _lumped(task: Task, keep: Any) -> Lumped:
    """Return the model in sums of the variables, with the observables of `keep` as outputs.

    >>> import liepost as lp
    >>> lp.lump(lp.parse("x' = y + z\\ny' = x*y\\nz' = x*z"), "x").dimension
    2
    """
    asked = task.quantities(keep, "keep")
    dynamics = task.dynamics(FEATURES, asked.values())
    if dynamics.atoms.leaves(variables_of(asked.values())) <= set(dynamics.symbols.independent):
        raise InputError(f"{option('keep')} names no variable")
    dynamics.sliding.refuse(asked.values(), option("keep"))
    variables = [*dynamics.state, *dynamics.symbols.constants]
    observables = dynamics.jets.normal_all(list(asked.values()))
    rates = rates_of(dynamics, variables)
    behind: list[str] = []
    while True:
        needed = [*observables, *map(Polynomial.variable, behind)]
        lumping, is_least = _verified(dynamics, variables, [*rates, *needed])
        builder = ModelBuilder(lumping, task)
        outputs = {text: builder.output(p) for text, p in asked.items()}
        model, notes = builder.build()
        if not (more := [v for v in _behind(lumping, model) if v not in behind]):
            break
        behind += more
    if behind:
        notes.append(f"also kept, since delays or events read them: {', '.join(behind)}")
    forms, constants = lumping.aggregates, set(dynamics.symbols.constants)
    if len(forms) > 1 and (unused := _unused(dynamics, is_least)):
        notes.append(f"not shown to be the smallest: {unused} were not used")
    return Lumped(
        notes=(*dynamics.notes(regular=False), *notes),
        dimension=len(forms),
        states=sum(not form.variables <= constants for form in forms.values()),
        model=ModelText.of(model),
        variables=written(forms, dynamics.notation),
        observables=written(outputs, lumping.notation),
        original=variables,
    )


def lump(
    system: System,
    keep: Any,
    *,
    output: PathLike | None = None,
    certificate: PathLike | None = None,
    **options: Unpack[Options],
) -> Lumped:
    """Find the smallest linear aggregation y = C x of an ODE that keeps some observables.

    `system` may have switches, jumps and inputs. Its unknown constants count as variables. `keep`
    holds the observables, as a list or as text with commas. `output` is a file for the reduced
    model: SBML if it ends in .xml, and else .lie text. A proof for `verify` is written to the file
    `certificate`. For `options`, see `help(liepost)`.

    C f(x) = g(C x) is verified exactly, so the reduction holds for every initial state, branch
    and jump. No smaller rational C does so, unless a note doubts it.

    >>> import liepost as lp
    >>> result = lp.lump(lp.parse("x' = y + 2*z\\ny' = 4*z - 2*x\\nz' = x + y"), "x")
    >>> result.variables
    {'x': x, 'y1': y + 2*z}
    """
    check_outputs(system, output, certificate)
    asking = partial(ask_for_model, output=output)
    return ask_certified(Lumped, partial(_lumped, keep=keep), system, options, certificate, asking)
