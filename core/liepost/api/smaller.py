"""Questions that make a model smaller."""

from typing import Any, Unpack

from liepost import limits
from liepost.algebra.polynomial import Polynomial
from liepost.api import arguments
from liepost.api.asking import (
    Options,
    Question,
    ask,
    ask_for_model,
    check_outputs,
    plotter,
)
from liepost.differential.dynamics import Dynamics
from liepost.errors import InputError
from liepost.model.notation import Notation
from liepost.model.system import System
from liepost.origin.problem import Problem
from liepost.reduction import linearization, lumping, minimization
from liepost.reduction.projection import Forms
from liepost.reduction.weighted_automaton import unfold
from liepost.results.smaller import Automaton, Linearized, Lumped, Minimized
from liepost.results.values import Formula
from liepost.running.files import PathLike


def _written(forms: Forms, notation: Notation) -> dict[str, Formula]:
    return {name: Formula.of(form, notation) for name, form in forms.items()}


def minimize(
    system: System,
    *,
    orthonormal: bool = False,
    output: PathLike | None = None,
    **options: Unpack[Options],
) -> Minimized:
    """The smallest linear aggregation of an initial value problem. The reconstruction is proved."""

    def work(question: Question) -> Minimized:
        dynamics = Dynamics(*question)
        dynamics.state("minimize")
        problem = Problem(dynamics)
        reduced, classes = minimization.minimize(problem, orthonormal)
        return Minimized(
            notes=(
                *problem.notes,
                *([f"not shown to be the smallest: {problem.doubt}"] if problem.doubt else []),
            ),
            dimension=len(reduced.aggregates),
            model=reduced.text,
            reconstruction=_written(reduced.outputs, reduced.notation),
            variables=_written(reduced.aggregates, dynamics.notation),
            classes=classes,
        )

    return ask_for_model(Minimized, work, system, output, options)


def lump(
    system: System, keep: Any, *, output: PathLike | None = None, **options: Unpack[Options]
) -> Lumped:
    """The smallest linear aggregation that keeps the observables, for every initial state.

    Unknown constants count as variables. The reduced system is verified as an exact identity.
    """

    def work(question: Question) -> Lumped:
        observables = arguments.quantities(question.system, keep, "--keep")
        dynamics = Dynamics(*question, list(observables.values()))
        if not any(
            dynamics.atoms.leaves(p.variables) - set(system.independent)
            for p in observables.values()
        ):
            raise InputError("--keep names no variable")
        reduced, notes = lumping.lump(dynamics, observables), dynamics.notes()
        if any(dynamics.atoms[a].kind != "inverse" for a in dynamics.flow_atoms):
            notes.append("not shown to be the smallest: identities of functions were not used")
        if system.model.assumptions or system.model.domain or system.model.unsafe:
            notes.append("of all conditions, the reduced model keeps only the fixed initial values")
        return Lumped(
            notes=tuple(notes),
            dimension=len(reduced.aggregates),
            model=reduced.text,
            variables=_written(reduced.aggregates, dynamics.notation),
            observables=_written(reduced.outputs, reduced.notation),
        )

    return ask_for_model(Lumped, work, system, output, options)


def linearize(
    system: System,
    order: int = 3,
    keep: Any = None,
    *,
    orthonormal: bool = False,
    output: PathLike | None = None,
    plot: PathLike | None = None,
    **options: Unpack[Options],
) -> Linearized:
    """A linear system of at most `order` variables whose outputs match `keep` up to O(t^order)."""
    order = arguments.natural_number(order, "order", least=1)
    limits.DERIVATIVE_ORDER.check(order, hint="lower --order")
    check_outputs(system, output, plot)
    draw = plotter("linearize", plot)

    def work(question: Question) -> Linearized:
        outputs = {} if keep is None else arguments.quantities(question.system, keep, "--keep")
        dynamics = Dynamics(*question, list(outputs.values()))
        state = dynamics.state("linearize")
        problem = Problem(dynamics)
        reduced, is_exact = linearization.linearize(
            problem, outputs or {v: Polynomial.variable(v) for v in state}, order, orthonormal
        )
        result = Linearized(
            notes=tuple(problem.notes),
            dimension=len(reduced.notation.symbols.functions),
            model=reduced.text,
            order=order,
            outputs=_written(reduced.outputs, reduced.notation),
            exact=is_exact,
        )
        draw(question.system, result)
        return result

    return ask_for_model(Linearized, work, system, output, options)


def automaton(
    system: System, polynomial: Any, depth: int = 3, **options: Unpack[Options]
) -> Automaton:
    """The weighted automaton of a polynomial, to a depth.

    Its states are monomials, weighted by their initial values. Summed over the runs of length n
    from `start`, the weights give the polynomial's n-th derivative at the origin.
    """
    depth = arguments.natural_number(depth, "depth")
    limits.EXPONENT.check(depth, hint="lower --depth")

    def work(question: Question) -> Automaton:
        given = list(arguments.quantities(question.system, polynomial, "polynomial").values())
        if len(given) != 1:
            raise InputError("the automaton takes one polynomial")
        dynamics = Dynamics(*question, given)
        dynamics.state("the automaton")
        problem, notation, start = (
            Problem(dynamics),
            dynamics.notation,
            dynamics.jets.normal(given[0]),
        )
        states, images = unfold(dynamics, [start], depth)
        monomials = {m: Polynomial({m: 1}) for m in states}
        names = {m: notation.write(p) for m, p in monomials.items()}
        value = (
            problem.branches[0].evaluate if len(problem.branches) == 1 else dynamics.jets.at_origin
        )
        return Automaton(
            notes=tuple(problem.notes),
            depth=depth,
            start={
                names[m]: Formula.of(Polynomial.constant(start.terms[m]), notation)
                for m in states
                if m in start.terms
            },
            states={names[m]: Formula.of(value(p), notation) for m, p in monomials.items()},
            transitions=[
                {"source": names[m], "target": names[n], "weight": str(image.terms[n])}
                for m, image in images.items()
                for n in dynamics.order.monomials(image)
            ],
            closed=len(images) == len(states),
        )

    return ask(Automaton, work, system, options)
