"""Constrained lumping: the least row space C around the observables that the Jacobian preserves.

It is closed modulo a prime, which can only make it too small. Lifted to the rationals, it is
accepted once C f(x) = g(C x) is verified exactly, and likewise for each jump and its guard.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import islice
from random import Random
from typing import TYPE_CHECKING

from liepost import tuning
from liepost.algebra.conditions import constraints_in, equations_in
from liepost.algebra.interfaces import Backend, Vector
from liepost.algebra.modular import lift, primes
from liepost.algebra.polynomial import ZERO, Polynomial, variables_of
from liepost.atoms.residues import obeys_all_relations
from liepost.dynamics.solved import Dynamics
from liepost.errors import InputError, UndefinedError
from liepost.framework.asking import Task
from liepost.language.statements import Model
from liepost.questions.reduction.declarations import names_reached, timing
from liepost.questions.reduction.lump.sampled_closure import SampledJacobian
from liepost.questions.reduction.model_builder import ModelBuilder
from liepost.questions.reduction.projection import Projection
from liepost.questions.reduction.reduced import (
    Forms,
    Reduced,
    Rows,
    numbered_names,
    rates_of,
    variable_name,
)
from liepost.runtime.progress import report
from liepost.runtime.seeds import random_source

if TYPE_CHECKING:
    from liepost.questions.reduction.lump.random_walk import JacobianTerms

Basis = dict[int, Vector]
Closure = Callable[[int, Random], Rows | None]


def _candidates(closures: Iterable[Closure]) -> Iterator[Basis]:
    """Yield guesses at the rational basis, from each way to close the space modulo a prime."""
    for closure in closures:
        # A closure is dear, so the primes grow quickly.
        moduli = (*islice(primes(), 2), *(2**k - 1 for k in tuning.LUMP_MERSENNE_EXPONENTS))
        for entries in lift(partial(_entries, closure, random_source("lumping")), moduli):
            basis: Basis = {}
            for (i, j), c in entries.items():
                basis.setdefault(i, {})[j] = c
            yield basis


def _entries(closure: Closure, random: Random, prime: int) -> dict[tuple[int, int], int] | None:
    if (rows := closure(prime, random)) is None:
        return None
    return {(i, j): c for i in sorted(rows) for j, c in rows[i].items()}


def _walks(
    terms: Callable[[int, Random], JacobianTerms], width: int, backend: Backend
) -> list[Closure]:
    """Return the closure by a random walk, if the model is large and the backend has matrices."""
    if (modular := backend.modular) is None or width < tuning.LUMP_WALK_FROM:
        return []
    from liepost.questions.reduction.lump.random_walk import guess_by_walk

    def walk(prime: int, random: Random) -> Rows | None:
        if prime >= 2**31:
            return None
        return guess_by_walk(terms(prime, random), width, prime, modular, random)

    return [walk]


def _polynomial_basis(
    polynomials: list[Polynomial], index: dict[str, int], backend: Backend
) -> Basis | None:
    """Return a verified basis, by sparse elimination or, if that fills in, by the walk."""
    from liepost.questions.reduction.lump.polynomial_closure import PolynomialJacobian

    jacobian = PolynomialJacobian(polynomials, index)
    closures = _walks(lambda prime, _: jacobian.terms(prime), jacobian.width, backend)
    if closures:
        closures.insert(0, partial(jacobian.closure, most=tuning.LUMP_SPARSE_VALUES))
    return next(filter(jacobian.preserves, _candidates([*closures, jacobian.closure])), None)


class _Lumping(Projection):
    """The projection y = C x. A variable that stands alone keeps its name."""

    is_reversible = False

    def __init__(self, dynamics: Dynamics, variables: Sequence[str], basis: Basis) -> None:
        symbols = dynamics.symbols
        numbered = iter(numbered_names(sum(len(r) > 1 for r in basis.values()), symbols.reserved))
        self.pivots = {
            variables[i]: next(numbered) if len(row) > 1 else variable_name(symbols, variables[i])
            for i, row in basis.items()
        }
        self.others = set(variables) - self.pivots.keys()
        aggregates = {
            y: Polynomial({(variables[j],): c for j, c in sorted(row.items())})
            for y, row in zip(self.pivots.values(), basis.values(), strict=True)
        }
        section = dict.fromkeys(self.others, ZERO)
        section |= {x: Polynomial.variable(y) for x, y in self.pivots.items() if x != y}
        super().__init__(dynamics, aggregates, section, constants=())
        self._merged = {y: form for y, form in aggregates.items() if form.as_variable() != y}
        self._descends: dict[str, bool] = {}

    def _restricted(self, p: Polynomial) -> Polynomial:
        return Polynomial({m: c for m, c in p.terms.items() if self.others.isdisjoint(m)})

    def _descends_formally(self, p: Polynomial) -> bool:
        """Tell whether p is a polynomial in the new variables and in atoms of those."""
        atoms, ring = self.dynamics.atoms, self.dynamics.backend.ring
        for name in p.variables:
            if name in atoms and name not in self._descends:
                self._descends[name] = all(map(self._descends_formally, atoms[name].arguments))
            if not self._descends.get(name, True):
                return False
        return ring.substitute([self._restricted(p).renamed(self.pivots)], self._merged) == [p]

    def image(self, p: Polynomial) -> Polynomial | None:
        """Return the g with p(x) = g(C x), by restricting p to a complement of C's kernel."""
        atoms = self.dynamics.atoms
        p = self.dynamics.jets.normal(p)
        if self._descends_formally(p):
            return atoms.substitute(self._restricted(p), self.section)
        if not atoms.within(p.variables):
            return None
        leaves, random = atoms.leaves(p.variables), random_source("sections")
        for attempt in range(tuning.LUMP_SECTIONS):
            offsets = {
                v: ZERO + random.randint(1, 9**attempt) for v in sorted(self.others) if attempt
            }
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


def _are_independent(dynamics: Dynamics, names: set[str]) -> bool:
    """Tell whether random points obey every relation between these atoms and their derivatives."""
    atoms = dynamics.atoms
    variables = map(Polynomial.variable, names & atoms.keys())
    return obeys_all_relations(atoms, set(dynamics.jets.with_companions(variables)))


def _verified(
    dynamics: Dynamics, variables: list[str], polynomials: list[Polynomial]
) -> tuple[_Lumping, bool]:
    """Return an exact lumping, and whether it is known to be the least."""
    index, atoms = {name: j for j, name in enumerate(variables)}, dynamics.atoms
    names = variables_of(polynomials) if atoms else set()
    is_small = not atoms and sum(map(len, polynomials)) < tuning.LUMP_ARRAYS_FROM
    is_polynomial = not dynamics.jumps and index.keys().isdisjoint(
        atoms.leaves(atoms.within(names))
    )
    if is_polynomial and not is_small:
        basis = _polynomial_basis(polynomials, index, dynamics.backend)
        if basis is not None:
            return _Lumping(dynamics, variables, basis), not atoms.within(names)
    for is_formal in (False, True):
        jacobian = SampledJacobian(polynomials, index, atoms, dynamics.jumps, is_formal)
        walks = _walks(jacobian.terms, len(index), dynamics.backend)
        for basis in _candidates([*walks, jacobian.closure]):
            report("verifying the reduced system")
            lumping = _Lumping(dynamics, variables, basis)
            if lumping.is_exact(polynomials[len(variables) :]):
                is_plain = not (is_formal or dynamics.jumps)
                return lumping, is_plain and _are_independent(dynamics, names)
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


def lump(task: Task, dynamics: Dynamics, variables: list[str], keep: Forms) -> Reduced:
    """Return the model in sums of these variables, with the observables of `keep` as outputs.

    >>> import liepost as lp
    >>> lp.lump(lp.parse("x' = y + z\\ny' = x*y\\nz' = x*z"), "x").dimension
    2
    """
    jets = dynamics.jets
    observables = jets.normal_all(list(keep.values()))
    rates = rates_of(dynamics, variables)
    behind: list[str] = []
    while True:
        needed = [*observables, *map(Polynomial.variable, behind)]
        lumping, is_least = _verified(dynamics, variables, [*rates, *needed])
        model, notes = ModelBuilder(lumping, task).build()
        if not (more := [v for v in _behind(lumping, model) if v not in behind]):
            break
        behind += more
    if behind:
        notes.append(f"also kept, since delays or events read them: {', '.join(behind)}")
    outputs = dict(zip(keep, map(lumping.required, observables), strict=True))
    if not is_least and len(lumping.aggregates) > 1:
        unused = "identities of functions"
        if dynamics.system.is_hybrid:
            unused = "relations between the switches, jumps and functions"
        notes.append(f"not shown to be the smallest: {unused} were not used")
    elif len(lumping.aggregates) > 1 and (
        dynamics.implicit or equations_in(dynamics.system.assumed)
    ):
        notes.append("not shown to be the smallest: constraints and assumed values were not used")
    return Reduced(model, lumping.notation, lumping.aggregates, outputs, notes)
