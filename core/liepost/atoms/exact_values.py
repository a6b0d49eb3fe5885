"""Elementary functions at arguments where they simplify: special angles, and their own inverses."""

from __future__ import annotations

from fractions import Fraction
from typing import TYPE_CHECKING

from liepost import tuning
from liepost.algebra.polynomial import ONE, ZERO, Polynomial, Scalar, magnitude

if TYPE_CHECKING:
    from liepost.atoms.functions import Atom
    from liepost.atoms.table import Atoms

HALF = Polynomial.constant(Fraction(1, 2))
_SQUARED_SINES: dict[int, Scalar] = {
    0: 0, 30: Fraction(1, 4), 45: Fraction(1, 2), 60: Fraction(3, 4), 90: 1
}  # fmt: skip
# Where the principal branch of each inverse starts, in multiples of pi. Its length is pi.
_BRANCHES = {("atan", "tan"): -HALF, ("asin", "sin"): -HALF, ("acos", "cos"): ZERO}
_PI_BOUNDS = (Fraction("3.14159265358979323846"), Fraction("3.14159265358979323847"))


def _unwound(atoms: Atoms, function: str, inner: Atom) -> Polynomial | None:
    """Return atan(tan(q)) and the like as ±q plus a multiple of pi, if q stays on one branch."""
    pi, q = "pi" if atoms.may_name_pi else "π'", inner.argument
    facts = atoms.signs.nonnegative()
    for turns in (0, 1, -1, 2, -2):
        past = q - Polynomial.variable(pi) * (_BRANCHES[function, inner.kind] + turns)
        if _follows(past, facts, pi) and _follows(Polynomial.variable(pi) - past, facts, pi):
            is_mirrored = turns % 2 and function != "atan"
            turns += 1 if is_mirrored and function == "acos" else 0
            angle = q - atoms.pi() * turns if turns else q
            return -angle if is_mirrored else angle
    return None


def _follows(p: Polynomial, facts: list[Polynomial], pi: str, steps: int = 3) -> bool:
    """Tell whether p is a number >= 0 plus positive multiples of a few nonnegative facts."""
    monomial = next((m for m in p.terms if m not in ((), (pi,))), None)
    if monomial is None:
        return all(p.constant_term + p.terms.get((pi,), 0) * bound >= 0 for bound in _PI_BOUNDS)
    for fact in facts if steps else ():
        slope = Fraction(fact.terms.get(monomial, 0)) / p.terms[monomial]
        if slope > 0 and _follows(p - fact / slope, facts, pi, steps - 1):
            return True
    return False


def of_logarithms(atoms: Atoms, function: str, p: Polynomial) -> Polynomial | None:
    """Rewrite exp(k*log(q) + rest) as q^k*exp(rest), for a small whole k."""
    for monomial, k in p.terms.items():
        atom = atoms.get(monomial[0]) if len(monomial) == 1 else None
        if not atom or atom.kind != "log" or magnitude(k) > tuning.HIGHEST_MULTIPLE:
            continue
        is_short = len(atom.argument) == 1 or magnitude(k) <= 2
        if function == "exp" and is_short and (k.denominator == 1 or atom.argument.is_constant):
            rest = atoms.apply("exp", p - Polynomial({monomial: k}))
            return atoms.simplified(atoms.power(atom.argument, ONE * k) * rest)
        if len(p) == 1 and atom.argument.is_constant:
            up, down = atoms.apply("exp", p), atoms.apply("exp", -p)
            sinh, cosh = (up - down) / 2, (up + down) / 2
            by_name = {"sinh": sinh, "cosh": cosh, "tanh": sinh * atoms.inverse(cosh)}
            return atoms.simplified(by_name[function])
    return None


def at_special_angle(atoms: Atoms, function: str, p: Polynomial) -> Polynomial | None:
    """Evaluate at the multiples of 30 and of 45 degrees, and take out shifts by 90 degrees."""
    if (pi := atoms.known_pi) is None:
        return None
    ((monomial, size),) = pi.terms.items()
    turns = Fraction(p.terms.get(monomial, 0)) / size
    degrees, rest = 180 * turns, p - pi * turns
    if not degrees or (degrees % 30 and degrees % 45):
        return None
    # Stored certificates name atoms such as sin(x + 2*atan(1)), so only pi shifts them.
    if rest and (degrees % 90 or size != 1):
        return None

    def sine(angle: Scalar) -> Polynomial:
        square = _SQUARED_SINES[int(min(angle % 180, -angle % 180))]
        return atoms.power(ONE * square, HALF) * (1 if angle % 360 < 180 else -1)

    def shifted(angle: Scalar) -> Polynomial:
        return sine(angle) * atoms.apply("cos", rest) + sine(angle + 90) * atoms.apply("sin", rest)

    if function != "tan":
        return shifted(degrees + 90 * (function == "cos"))
    if degrees % 180 == 0:
        return atoms.apply("tan", rest)
    return atoms.simplified(shifted(degrees) * atoms.inverse(shifted(degrees + 90)))


def special_angle(atoms: Atoms, function: str, p: Polynomial) -> Polynomial | None:
    """Return asin(p), acos(p) or atan(p) if it is a special angle, or the angle inside p."""
    if (inner := atoms.get(p.as_variable() or "")) and (function, inner.kind) in _BRANCHES:
        return _unwound(atoms, function, inner)
    if len(p) > 1 or not (square := atoms.simplified(p * p)).is_constant:
        return None
    if p == ONE and function == "atan" and atoms.known_pi is None:
        return None
    sign, value = atoms.sign_of(p) if p else 0, Fraction(square.constant_term)
    wanted = value / (1 + value) if function == "atan" else value
    for degrees, squared_sine in _SQUARED_SINES.items():
        if squared_sine == wanted and sign is not None:
            angle = 90 - sign * degrees if function == "acos" else sign * degrees
            return atoms.pi() * Fraction(angle, 180) if angle else ZERO
    return None
