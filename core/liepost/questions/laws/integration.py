"""Fluxes for a polynomial that is known to be a divergence.

Each term suggests the monomials whose derivatives contain it, and their derivatives bring more
terms. A linear system then picks the simplest fluxes among the suggestions. For a polynomial in
the jets this ends with a solution. With atoms it needs their antiderivatives to be atoms too.
"""

from collections.abc import Iterable, Iterator
from itertools import product

from liepost import tuning
from liepost.algebra.conditions import Constraint, conjuncts
from liepost.algebra.polynomial import Monomial, Polynomial, monomial_quotient
from liepost.atoms.signs import KnownSigns
from liepost.atoms.table import Atoms
from liepost.dynamics.jets import Jets
from liepost.questions.laws.ansatz import Slot, assembled, complexity
from liepost.questions.laws.solutions import Solutions
from liepost.questions.laws.variational import Fluxes


def _antiderivatives(atoms: Atoms, name: str, signs: KnownSigns) -> Iterator[Polynomial]:
    """Yield atoms whose derivatives hold this one. A logarithm must exist in the domain."""
    atom, p = atoms[name], atoms[name].argument
    yield Polynomial.variable(name)
    if partner := atoms.partner(name):
        yield Polynomial.variable(partner)
    elif atoms.unspecified([name]):
        for i, k in enumerate(atom.orders):
            # Only a function of one argument has antiderivatives.
            if k > 0 or len(atom.orders) == 1:
                orders = (*atom.orders[:i], k - 1, *atom.orders[i + 1 :])
                yield atoms.arbitrary(atom.function, atom.arguments, orders)
    elif atoms.denominators([name]):
        first = Polynomial.variable(min(p.variables))
        if p == first**2 + 1:
            yield atoms.apply("atan", first)
        yield atoms.apply("log", -p if signs.of(p, atoms) <= {-1, 0} else p)
    elif atom.exponent:
        yield Polynomial.variable(name) * p


def _primitives(jets: Jets, monomial: Monomial, i: int, signs: KnownSigns) -> Iterator[Polynomial]:
    """Yield what may have a factor of the monomial in its derivative in this direction."""
    symbols, atoms = jets.symbols, jets.atoms
    for name in dict.fromkeys(monomial):
        if (d := symbols.derivatives.get(name)) and d.orders[i]:
            yield jets.system.variable(d.shifted(i, -1))
        elif name in atoms:
            yield from _antiderivatives(atoms, name, signs)
    if symbols.derivatives.keys().isdisjoint(atoms.leaves(monomial)):
        yield Polynomial.variable(symbols.independent[i])


def _suggestions(
    functions: Solutions, monomials: Iterable[Monomial], signs: KnownSigns
) -> Iterator[tuple[int, Monomial]]:
    """Yield each direction and monomial whose derivative holds one of these monomials."""
    jets, simplified = functions.jets, functions.atoms.simplified

    def plain(monomial: Monomial) -> Monomial:
        return tuple(v for v in monomial if v not in functions.constants)

    for monomial, i in product(map(plain, monomials), jets.directions):
        for primitive in _primitives(jets, monomial, i, signs):
            for term in simplified(jets.derive(primitive, i)).terms:
                if (rest := monomial_quotient(monomial, plain(term))) is not None:
                    flux = simplified(primitive * Polynomial({rest: 1}))
                    yield from ((i, plain(m)) for m in flux.terms)


def integrated(functions: Solutions, target: Polynomial) -> tuple[Fluxes, Polynomial] | None:
    """Return fluxes, and the constant by which their divergence is a multiple of the target."""
    dynamics, jets = functions.dynamics, functions.jets
    stated = (c for c in conjuncts(jets.system.domain) if isinstance(c, Constraint))
    signs = KnownSigns([*jets.system.assumed, *stated])
    known = set(dynamics.atoms.within(target.variables))
    divergences: dict[tuple[int, Monomial], Polynomial] = {}
    seen = fresh = set(target.terms)
    highest = target.degree + tuning.LAWS_FLUX_EXCESS

    def merit(candidate: tuple[int, Monomial]) -> tuple[object, ...]:
        i, monomial = candidate
        is_new = any(v in dynamics.atoms and v not in known for v in monomial)
        return is_new, -i, complexity(dynamics, monomial), dynamics.order.key(monomial)

    for _ in range(tuning.LAWS_FLUX_ROUNDS):
        suggested = _suggestions(functions, sorted(fresh), signs)
        new = {(i, m) for i, m in suggested if len(m) <= highest} - divergences.keys()
        divergences |= {(i, m): jets.derive(Polynomial({m: 1}), i) for i, m in new}
        if len(divergences) > tuning.LAWS_FLUX_CANDIDATES:
            break
        candidates = sorted(divergences, key=merit)
        relations = functions.relations([*map(divergences.__getitem__, candidates), -target])
        if relations and (factor := relations[-1].pop(len(candidates), None)):
            slots = [Slot(i, Polynomial({m: 1})) for i, m in candidates]
            return assembled(slots, relations[-1], len(jets.directions)), factor
        if not (fresh := {m for candidate in new for m in divergences[candidate].terms} - seen):
            break
        seen = seen | fresh
    return None
