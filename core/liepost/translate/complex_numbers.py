"""Complex quantities as pairs of real ones: u is re(u) + i*im(u).

While a formula is translated, i is one more variable, with i^2 = -1. Functions of complex
arguments are reduced to real ones by Euler's formula, so no atom ever holds i.
"""

from fractions import Fraction

from liepost.algebra.polynomial import ONE, Monomial, Polynomial, Scalar
from liepost.atoms import built_ins
from liepost.errors import InputError, Place
from liepost.language import tree
from liepost.language.symbols import Derivative
from liepost.language.tree import Expression
from liepost.translate.translation import Translator

_UNIT = "√-1"  # No model can have this name.
_I = Polynomial.variable(_UNIT)


def _split(p: Polynomial) -> tuple[Polynomial, Polynomial]:
    """Return the real and the imaginary part."""
    parts: tuple[dict[Monomial, Scalar], ...] = ({}, {})
    for monomial, c in p.terms.items():
        turns = monomial.count(_UNIT)
        part, rest = parts[turns % 2], tuple(v for v in monomial if v != _UNIT)
        part[rest] = part.get(rest, 0) + (-c if turns % 4 > 1 else c)
    return Polynomial.tidied(parts[0]), Polynomial.tidied(parts[1])


class ComplexTranslator(Translator):
    _functions = built_ins.FUNCTIONS.union(built_ins.OF_COMPLEX)

    def parts(self, node: Expression) -> list[Polynomial]:
        return list(_split(self.value(node)))

    def real(self, p: Polynomial, what: str = "this quantity") -> Polynomial:
        real, imaginary = _split(p)
        if imaginary:
            raise InputError(f"{what} must be real", self.place, "take its re, im or abs")
        return real

    def simplified(self, p: Polynomial) -> Polynomial:
        real, imaginary = _split(super().simplified(p))
        return real + _I * imaginary

    def direction(self, p: Polynomial) -> dict[str, Polynomial] | None:
        """Return the derivation by p. By u or conj(u) it is Wirtinger's derivative."""
        real, imaginary = _split(p)
        if not imaginary:
            return super().direction(real)
        for sign in (1, -1):
            x, y = real.as_variable(), (imaginary * sign).as_variable()
            if x and y and self._is_pair(x, y):
                return {x: ONE / 2, y: _I * Fraction(-sign, 2)}
        return None

    def _is_pair(self, x: str, y: str) -> bool:
        known = self.symbols.derivatives
        first, second = (known.get(v, Derivative(v, ())) for v in (x, y))
        pair = first.function, second.function
        return first.orders == second.orders and pair in self.symbols.complex.values()

    def _other_name(self, node: tree.Name) -> Polynomial:
        name, orders = self.symbols.split(node)
        if name in self.symbols.complex:
            pair = (Derivative(part, orders) for part in self.symbols.complex[name])
            real, imaginary = (self._derivative(part, node.place) for part in pair)
            return real + _I * imaginary
        if node[:2] == ("i", 0) and "i" not in self.symbols.reserved:
            return _I
        return super()._other_name(node)

    def _in_real_terms(self, formula: tree.Formula) -> tree.Formula:
        if isinstance(formula, tree.Connective) or formula.relation not in ("=", "!="):
            return formula
        difference = tree.difference(formula.left, formula.right)
        with self.apart():
            if not self.parts(difference)[1]:
                return formula
        sides = (tree.call(part, difference) for part in ("re", "im"))
        both = tuple(formula._replace(left=side, right=tree.Number(0)) for side in sides)
        return tree.Connective("and" if formula.relation == "=" else "or", both)

    def _reciprocal(self, p: Polynomial) -> Polynomial:
        a, b = _split(p)
        if not b:
            return super()._reciprocal(a)
        if not a:
            return -_I * super()._reciprocal(b)
        return self.simplified((a - _I * b) * super()._reciprocal(self._norm(p)))

    def _norm(self, p: Polynomial) -> Polynomial:
        a, b = _split(p)
        return self._multiplied([a, a]) + self._multiplied([b, b])

    def _power(self, node: Expression, exponent: Polynomial, place: Place | None) -> Polynomial:
        """Translate a power. An even one of abs(u) is a polynomial, and not singular at 0."""
        is_even = exponent.is_constant and exponent.constant_term % 2 == 0
        if is_even and (inner := self._inside_abs(node)):
            norm = tree.Product((inner, tree.call("conj", inner)))
            return super()._power(tree.call("re", norm), exponent / 2, place)
        return super()._power(node, exponent, place)

    def _raised(self, base: Polynomial, exponent: Polynomial) -> Polynomial:
        base = self.real(base, "the base of a power that is not whole")
        if _split(exponent)[1]:
            logarithm = self._apply("log", [base], self.place)
            return self._apply("exp", [self._multiplied([exponent, logarithm])], self.place)
        return super()._raised(base, exponent)

    def _apply(self, name: str, arguments: list[Polynomial], place: Place | None) -> Polynomial:
        if len(arguments) == 1:
            a, b = _split(p := arguments[0])
            if name in built_ins.OF_COMPLEX:
                return a if name == "re" else b if name == "im" else a - _I * b
            if b and name == "abs":
                return super()._apply("sqrt", [self._norm(p)], place)
            if b and name in built_ins.EULER:
                other, even, odd, sign = built_ins.EULER[name]
                f = self.atoms.apply
                return f(name, a) * f(even, b) + _I * f(other, a) * f(odd, b) * sign
            if b and name in built_ins.QUOTIENTS:
                pair = built_ins.QUOTIENTS[name]
                top, bottom = (self._apply(f, [p], place) if f else ONE for f in pair)
                return self._multiplied([top, self._reciprocal(bottom)])
        arguments = [self.real(p, f"the argument of '{name}'") for p in arguments]
        return super()._apply(name, arguments, place)
