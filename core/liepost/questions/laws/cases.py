"""The values of the unknown constants at which there are more laws.

They are where the matrix of the search loses rank. If a constant stands inside an atom, as in u^n,
a special value changes the atoms too. Then it is put into the model, which is searched anew.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import partial

from liepost import tuning
from liepost.algebra.loci import Locus
from liepost.algebra.parametric import (
    TooHardError,
    Weights,
    exceeding,
    kernel_by_cases,
)
from liepost.algebra.polynomial import Polynomial, variables_of
from liepost.atoms.identities import identities
from liepost.dynamics.solved import Dynamics
from liepost.errors import InconsistentError, InputError, option
from liepost.initial_set.constants import assumed_locus
from liepost.language.parser import parse_expression
from liepost.questions.integrals.interior import is_possible
from liepost.questions.integrals.special import holding_constants, lies_in, merging, solved_on
from liepost.questions.laws.completeness import structural_doubts
from liepost.questions.laws.search import Conserved, Search
from liepost.runtime.progress import report
from liepost.translate.system import System, with_values

Case = tuple[Locus, Conserved]
Pose = Callable[[System], Search]


def _rank_drops(
    search: Search, locus: Locus
) -> tuple[Sequence[tuple[Locus, list[Weights]]], list[str]]:
    """Find where the kernel is larger. Also say why such a locus might be missing."""
    solutions = search.solutions(locus)
    try:
        matrix = solutions.matrix(search.conditions)
        found = kernel_by_cases(matrix, locus, lambda part: is_possible(search.dynamics, part))
    except TooHardError as error:
        return [], [str(error)]
    doubts = list(solutions.doubts)
    if not found.is_complete:
        doubts.append("the conditions on the constants were too hard to solve entirely")
    # Real points show completeness for generic constants alone.
    return found.cases, doubts + structural_doubts(solutions)


def _candidates(search: Search, locus: Locus) -> Iterator[Locus]:
    """Yield the parts of the locus on which the matrix loses rank, or atoms merge."""
    dynamics = search.dynamics
    for part, _ in _rank_drops(search, locus)[0]:
        # An identity makes a = 4 of sqrt(a) = 2, and two cases of sin(a) = 0.
        known = identities(dynamics.atoms, variables_of(part.conditions))
        is_stuck = known and solved_on(dynamics, part)[1]
        yield from part.components(known) if is_stuck else [part]
    for equations in merging(dynamics, dynamics.flow_atoms):
        yield from locus.components(equations)


def _model_at(dynamics: Dynamics, values: Mapping[str, Polynomial]) -> System:
    write = dynamics.notation.write
    formulas = {v: parse_expression(write(p), option("cases")) for v, p in values.items()}
    return System(with_values(dynamics.system.model, formulas, False)).fork()


def _by_substitution(search: Search, locus: Locus, pose: Pose) -> Iterator[Case]:
    """Search each candidate as a model of its own, and then its candidates, outer ones first."""
    root, seen = search.dynamics, {locus.key}
    pending = [(search, locus, locus)]
    for current, own, around in pending:
        for part in _candidates(current, own):
            if len(seen) > tuning.LAWS_MOST_SUBSTITUTIONS:
                return
            # A value at which the model is undefined or refused is no case.
            with suppress(InputError, InconsistentError, TooHardError):
                if not (part.is_irreducible and is_possible(current.dynamics, part)):
                    continue
                values, unsolved = solved_on(current.dynamics, part)
                atoms = current.dynamics.atoms
                solved = [atoms.numerator(Polynomial.variable(v) - p) for v, p in values.items()]
                is_new = any(own.reduce(solved))
                is_plain = not (unsolved or atoms.within(variables_of(part.conditions)))
                equations = solved if is_new and not is_plain else part.conditions
                root.atoms.include(atoms, variables_of(equations))
                case = Locus([*around.conditions, *equations], root.order, root.backend)
                if case.key in seen:
                    continue
                seen.add(case.key)
                report(f"laws: case {len(seen) - 1}")
                inner = current
                if is_new:
                    inner = pose(_model_at(current.dynamics, values))
                    part = assumed_locus(inner.dynamics)
                    pending.append((inner, part, case))
                    found = inner.run(part)
                else:
                    solutions = current.solutions(part)
                    found = current.laws(solutions, current.kernel(solutions))
                parts = (p for law in found.laws for p in law.fluxes + (law.characteristic or ()))
                root.atoms.include(inner.dynamics.atoms, variables_of(parts))
                yield case, found


def classify(search: Search, locus: Locus, count: int, pose: Pose) -> tuple[list[Case], list[str]]:
    """Find the components of the locus on which there are more laws than on any around them.

    The locus itself has `count` laws, and `pose` returns the same search for another model.
    Also say why a component might be missing.
    """
    if hiding := holding_constants(search.dynamics, search.dynamics.flow_atoms):
        results = list(_by_substitution(search, locus, pose))
        doubts = [f"only some special values inside {hiding[0]} were tried"]
    else:
        found, doubts = _rank_drops(search, locus)
        results = [(part, search.laws(search.solutions(part), kernel)) for part, kernel in found]
        doubts += (doubt for _, conserved in results for doubt in conserved.doubts)
    counts = [(part, len(conserved.laws)) for part, conserved in results]
    kept = exceeding(count, counts, partial(lies_in, search.dynamics))
    return [results[i] for i in kept], doubts
