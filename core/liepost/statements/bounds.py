"""What interval arithmetic proves: ranges of polynomials, and bounds on elementary functions.

A bound such as u^2 - sin(u)^2 >= 0 is an inequality in one real variable. On an interval, the
mean value theorem turns a range of each derivative into a range of the one before, starting from
either end. That also settles a multiple zero at an end. What it leaves open is bisected.
"""

from collections.abc import Iterable
from contextlib import suppress
from fractions import Fraction
from functools import cache, lru_cache

from liepost.algebra.conditions import Constraint, equations_in
from liepost.algebra.elimination import eliminate
from liepost.algebra.polynomial import ZERO, Polynomial, Scalar, ratio
from liepost.atoms.intervals import WHOLE, Interval, enclose
from liepost.atoms.table import Atom, Atoms
from liepost.checker.proofs import ARGUMENT, Bound
from liepost.errors import UndefinedError

# These belong to the format: a smaller value would reject stored certificates.
_DERIVATIVES, _PIECES, _DEGREE = 4, 200, 24


def _affine(p: Polynomial) -> tuple[Polynomial, Scalar]:
    """Return q and a with p = a*q + p(0), where q is the same for all such p."""
    varying = p - p.constant_term
    scale = varying.terms[min(varying.terms)]
    return varying / scale, scale


class Ranges:
    """The intervals to which some constraints visibly confine polynomials."""

    def __init__(self, constraints: Iterable[Constraint], atoms: Atoms) -> None:
        constraints, self._atoms = list(constraints), atoms
        linear = [p for p in equations_in(constraints) if p.degree == 1]
        plain = [p for p in linear if atoms.keys().isdisjoint(p.variables)]
        self._values, _ = eliminate(plain, lambda names, _: max(names))
        self._stated: dict[Polynomial, Interval] = {}
        self._nonzero: set[tuple[Polynomial, Scalar]] = set()
        self._box: dict[str, Interval] = {}
        for c in constraints:
            if not (p := c.polynomial.substitute(self._values)).is_constant:
                q, scale = _affine(p)
                if not c.allows(0):
                    self._nonzero.add((q, ratio(p.constant_term, scale)))
                if c.relation != "!=":
                    allowed = Interval.between(0, 0 if c.relation == "=" else None)
                    shown = (allowed - p.constant_term) * ratio(1, scale)
                    self._stated[q] = self._stated.get(q, WHOLE) & shown

    def _of_variable(self, name: str) -> Interval:
        if name not in self._box:
            found = WHOLE
            with suppress(UndefinedError):
                found = self._atoms[name].enclose(self.of) if name in self._atoms else WHOLE
            self._box[name] = found & self._stated.get(Polynomial.variable(name), WHOLE)
        return self._box[name]

    def of(self, polynomial: Polynomial) -> Interval:
        p = polynomial.substitute(self._values)
        found = enclose(p, {v: self._of_variable(v) for v in p.variables})
        if p.is_constant:
            return found
        q, scale = _affine(p)
        return found & (self._stated.get(q, WHOLE) * scale + p.constant_term)

    def signs(self, polynomial: Polynomial) -> set[int]:
        """Return the signs that the polynomial may have."""
        p, found = polynomial.substitute(self._values), self.of(polynomial).signs
        if p.is_constant:
            return found
        q, scale = _affine(p)
        is_nonzero = (q, ratio(p.constant_term, scale)) in self._nonzero or (
            len(p) == 1 and all((Polynomial.variable(v), 0) in self._nonzero for v in p.variables)
        )
        return found - {0} if is_nonzero else found

    def show(self, constraint: Constraint) -> bool:
        return all(map(constraint.allows, self.signs(constraint.polynomial)))


def _in_one_variable(bound: Bound, atoms: Atoms) -> tuple[Polynomial, Atoms, dict[str, Interval]]:
    """Return the bound in atoms of the placeholder, their table, and the ranges of numbers."""
    local, u = Atoms(), Polynomial.variable(ARGUMENT)
    twins, numbers = {}, {}
    for k, name in enumerate(sorted(bound.polynomial.variables - {ARGUMENT})):
        atom = atoms.get(name)
        if atom is None or not atoms.is_elementary(name):
            raise UndefinedError(f"{name} is no elementary function")
        if not atoms.leaves([name]):
            twins[name] = Polynomial.variable(f"{ARGUMENT}{k}")
            numbers[f"{ARGUMENT}{k}"] = Ranges((), atoms).of(Polynomial.variable(name))
        elif atom.argument != bound.argument or not atom.exponent.is_constant:
            raise UndefinedError(f"{name} is no function of the argument")
        else:
            twins[name] = local.applied(atom, (u, *atom.arguments[1:]))
    return bound.polynomial.substitute(twins), local, numbers


def _halves(piece: Interval) -> list[Interval]:
    low, high = piece.ends
    if len(piece.signs) == 3:
        middle: Scalar = 0
    elif low is None or high is None:
        middle = 2 * (low or high or 0) + (1 if high is None else -1)
    else:
        middle = Fraction(low + high, 2)
    return [Interval.between(low, middle), Interval.between(middle, high)]


class _Derivatives:
    """A function of one variable and its first derivatives, with their ranges on intervals."""

    def __init__(self, polynomial: Polynomial, atoms: Atoms, numbers: dict[str, Interval]) -> None:
        self._atoms, self._numbers, self._tower = atoms, numbers, [polynomial]
        for _ in range(_DERIVATIVES):
            self._tower.append(atoms.gradient(self._tower[-1]).get(ARGUMENT, ZERO))
        self._at = cache(lambda end: self._ranges(Interval.point(end)))

    def _ranges(self, piece: Interval) -> list[Interval]:
        """Return the ranges of the derivatives, up to the first that may be undefined."""
        box, found = self._numbers | {ARGUMENT: piece}, []
        with suppress(UndefinedError):
            for p in self._tower:
                for name in self._atoms.within(p.variables):
                    if name not in box:
                        box[name] = self._atoms[name].enclose(lambda q: enclose(q, box))
                found.append(enclose(p, box))
        return found

    def show_nonnegative(self, piece: Interval) -> bool:
        """Tell whether the mean value theorem shows the function to be >= 0 on this interval."""
        found, ends = self._ranges(piece), [x for x in piece.ends if x is not None]
        for k in reversed(range(len(found) - 1)):
            for end in (x for x in ends if k < len(self._at(x))):
                found[k] &= self._at(end)[k] + found[k + 1] * (piece - end)
        return bool(found) and -1 not in found[0].signs


def holds(bound: Bound, atoms: Atoms) -> bool:
    """Tell whether the bound's polynomial is shown to be defined and >= 0 on its whole interval.

    >>> atoms, x, u = Atoms(), Polynomial.variable("x"), Polynomial.variable(ARGUMENT)
    >>> holds(Bound(x, u**2 - atoms.apply("sin", x) ** 2), atoms)
    True
    """
    try:
        polynomial, local, numbers = _in_one_variable(bound, atoms)
    except UndefinedError:
        return False
    span = Interval.between(bound.low, bound.high)
    return _is_nonnegative(polynomial, tuple(local.values()), tuple(numbers.items()), span)


@lru_cache(maxsize=1024)
def _is_nonnegative(
    polynomial: Polynomial,
    functions: tuple[Atom, ...],
    numbers: tuple[tuple[str, Interval], ...],
    span: Interval,
) -> bool:
    """Bisect the span until each piece is settled. A proof asks for the same bound many times."""
    pending, local = [span], Atoms()
    for atom in functions:
        local.applied(atom, atom.arguments)
    if polynomial.degree > _DEGREE or pending[0].low > pending[0].high:
        return False
    derivatives = _Derivatives(polynomial, local, dict(numbers))
    for _ in range(_PIECES):
        if not derivatives.show_nonnegative(piece := pending.pop()):
            pending += _halves(piece)
        if not pending:
            return True
    return False
