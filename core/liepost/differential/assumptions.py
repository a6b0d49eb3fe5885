"""Conditions that are false, as far as values, or one variable at a time, show it."""

from collections.abc import Callable, Iterable, Sequence

from liepost.algebra.conditions import Condition, Constraint, conjuncts, equations_in, joined
from liepost.algebra.elimination import eliminate
from liepost.algebra.factoring import factors
from liepost.algebra.interfaces import PolynomialRing
from liepost.algebra.order import Grevlex
from liepost.algebra.polynomial import Polynomial, sign, variables_of
from liepost.algebra.roots import real_roots, univariate
from liepost.dynamics.system import PolynomialSystem
from liepost.errors import InputError, UnsupportedError, name_lines


class NoInitialStateError(InputError):
    """The conditions on the initial values contradict each other."""


def decided(condition: Condition, change: Callable[[Polynomial], Polynomial]) -> Condition:
    """Change each polynomial of a condition, and drop the parts that are then true or false."""
    if isinstance(condition, Constraint):
        return joined("and", [condition.mapped(change)])
    return joined(condition.operator, (decided(part, change) for part in condition.parts))


def conflict_in_one_variable(
    constraints: Iterable[Constraint], order: Grevlex, ring: PolynomialRing
) -> list[Constraint]:
    """Return constraints on one variable that no real number meets, if there are such."""
    groups: dict[str, list[Constraint]] = {}
    for c in constraints:
        if len(names := c.polynomial.variables) == 1:
            groups.setdefault(names.pop(), []).append(c)
    for group in groups.values():
        dense = [(c, univariate(c.polynomial)) for c in group]
        if all(c.allows(sign(f[-1])) for c, f in dense):
            continue
        try:
            primes = {f for c in group for f in factors(c.polynomial, order, ring)}
        except UnsupportedError:  # `verify` has no factorisation, and needs no initial state.
            continue
        if not any(
            all(c.allows(root.sign_beside(f, side)) for c, f in dense)
            for prime in primes
            for root in real_roots(univariate(prime))
            for side in (-1, 0, 1)
        ):
            return group
    return []


def check_assumptions(
    system: PolynomialSystem, needed: Sequence[Constraint], ring: PolynomialRing
) -> None:
    """Raise an error if the assumptions contradict each other, the data, or `needed`."""
    initial = [c for c in conjuncts(system.initial) if isinstance(c, Constraint)]
    assumed = [*system.assumed, *(c for c in initial if c.relation != "=" or c.truth is False)]
    if not assumed:
        return
    order, mentioned = system.notation.order, variables_of(c.polynomial for c in assumed)
    related = (c for c in (*initial, *needed) if not mentioned.isdisjoint(c.polynomial.variables))
    stated = list(dict.fromkeys([*assumed, *related]))
    plain = [p for p in equations_in(stated) if system.atoms.keys().isdisjoint(p.variables)]
    values, _ = eliminate(plain, lambda names, _: max(names, key=order.rank))
    reduced = [c.mapped(lambda p: p.substitute(values)) for c in stated]

    def is_false(c: Constraint) -> bool:
        known = system.sign_of(c.polynomial)
        return c.truth is False or (known is not None and not c.allows(known))

    false = [c for c, value in zip(stated, reduced, strict=True) if is_false(value)][:1]
    if false := false or conflict_in_one_variable(reduced, order, ring):
        names = {v for c in false for v in c.polynomial.variables}
        near = [c for c in stated if c.polynomial.variables & names]
        places = [c.place for c in (*false, *near)]
        raise NoInitialStateError(
            f"no initial state exists: the conditions in {name_lines(places)} conflict",
            next(filter(None, places), system.place),
        )
