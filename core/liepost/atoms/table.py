"""Auxiliary variables that make division, roots, elementary functions and switches polynomial.

An atom is a value, a function and its arguments, and equal values share one variable. That
variable is spelled as the formula, such as 'sin(q)' or '1/(x + 1)', so that a result prints in
the user's notation. What each function is and does stands in the table of `functions`.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import combinations
from math import floor, lcm
from typing import NamedTuple

from liepost import limits, tuning
from liepost.algebra.conditions import TRUE, Constraint
from liepost.algebra.polynomial import ONE, ZERO, Monomial, Polynomial, Scalar, magnitude
from liepost.algebra.roots import split_root
from liepost.atoms import roots
from liepost.atoms.functions import CIRCULAR, EXPONENTIAL, INDICATORS, KINDS
from liepost.atoms.functions import Atom as Atom
from liepost.atoms.side_conditions import SideCondition
from liepost.atoms.signs import NONNEGATIVE, KnownSigns, Signs
from liepost.atoms.spelling import spelled
from liepost.errors import InputError, UndefinedError

_PI, _QUARTER_PI = Atom("pi"), Atom("atan", (ONE,))
_VISIBLE = KnownSigns()


def _is_negative(p: Polynomial) -> bool:
    """Tell whether the first term, as an atom's name spells it, is negative."""
    return p.terms[min(p.terms, key=lambda m: (-len(m), m))] < 0


class Radical(NamedTuple):
    """The real root of this index, which is not negative if the index is even."""

    radicand: Polynomial
    index: int  # type: ignore[assignment]


class Switch(NamedTuple):
    """A variable whose value is a whole number that jumps as its argument moves.

    A binary one is 1 where the argument is positive, and else 0. The others round it down.
    """

    name: str
    argument: Polynomial
    is_binary: bool

    @property
    def edge(self) -> Polynomial:
        """A polynomial that is 0 where the switch changes its value."""
        return self.argument if self.is_binary else self.argument - Polynomial.variable(self.name)

    def value_at(self, argument: Scalar) -> int:
        """Return the switch's value when its argument is this number."""
        return int(argument > 0) if self.is_binary else floor(argument)

    def neighbour(self, value: int) -> int:
        """Return the value on the other side of the edge."""
        return 1 - value if self.is_binary else value - 1

    def beside(self, level: int, side: int) -> int:
        """Return the value just above (side 1), at (0) or just below (-1) a jump at this level."""
        return int(side > 0) if self.is_binary else level - (side < 0)

    def where(self, value: int) -> list[Constraint]:
        """Return the constraints that hold exactly where the switch has this value."""
        p = self.argument
        if self.is_binary:
            return [Constraint(p, ">") if value else Constraint(-p, ">=")]
        return [Constraint(p - value, ">="), Constraint(-p + value + 1, ">")]


class Atoms(dict[str, Atom]):
    """The atoms by name. Each comes after the atoms in its arguments.

    `signs` holds what is assumed of the constants, `parameters` the declared arguments of the
    arbitrary functions, and `may_name_pi` whether the model leaves that name free.
    """

    def __init__(self) -> None:
        super().__init__()
        self.signs, self.may_name_pi = _VISIBLE, True
        self.parameters: Mapping[str, Sequence[str]] = {}
        self.signs_seen: dict[tuple[KnownSigns, str], Signs] = {}
        self._names: dict[Atom, str] = {}
        self._position: dict[str, int] = {}
        self._inside: dict[str, set[str]] = {}
        self._signed_roots: list[str] = []

    def __copy__(self) -> "Atoms":
        other = Atoms()
        other.update(self)
        vars(other).update(vars(self))
        other._names, other._position = dict(self._names), dict(self._position)
        other._inside, other._signed_roots = dict(self._inside), list(self._signed_roots)
        return other

    def _add(self, atom: Atom) -> Polynomial:
        if (name := self._names.get(atom)) is None:
            name = spelled(atom, self.parameters)
            if name not in self:
                self[name], self._position[name] = atom, len(self)
                self._inside[name] = self._with_inner(atom.inputs)
            elif not {atom.kind, self[name].kind} <= set(INDICATORS):
                raise InputError(f"{name} has two meanings", hint="rename the arbitrary function")
            self._names[atom] = name
        return Polynomial.variable(name)

    def _with_inner(self, names: set[str]) -> set[str]:
        """Return these variables, and all that occur inside the atoms among them."""
        return names.union(*map(self._inside.__getitem__, self.keys() & names))

    def include(self, other: "Atoms", names: Iterable[str]) -> None:
        """Add the atoms that these names have in another table."""
        for name in other.within(names):
            self._add(other[name])

    @staticmethod
    def oriented(p: Polynomial) -> Polynomial:
        """Return the primitive multiple of p whose first term is positive."""
        return p / (-p.content if _is_negative(p) else p.content) if p else p

    def sign_of(self, p: Polynomial) -> int | None:
        """Return 1 or -1, if the assumptions and the functions' own signs show the sign of p."""
        signs = self.signs.of(p, self)
        return 1 if signs == {1} else -1 if signs == {-1} else None

    def side_conditions(self, atom: Atom) -> list[SideCondition]:
        """Return the side conditions of the atom, less those that visibly hold."""
        found = (c for c in atom.row.needs(self, atom) if not self._holds([c.regular]))
        return [
            c._replace(defined=TRUE)
            if c.is_singular_somewhere and c.facts and self._holds(c.facts)
            else c
            for c in found
        ]

    def _holds(self, constraints: Iterable[Constraint]) -> bool:
        return all(_VISIBLE.satisfy(c, self) for c in constraints)

    def is_total(self, name: str) -> bool:
        """Tell whether the variable is analytic wherever the assumptions hold."""
        needs = (c for a in self.within([name]) for c in self.side_conditions(self[a]))
        return all(self.signs.satisfy(c.regular, self) for c in needs)

    def inverse(self, p: Polynomial) -> Polynomial:
        if not p:
            raise UndefinedError("division by zero")
        if len(p) == 1:
            ((monomial, coefficient),) = p.terms.items()
            return Polynomial.product(map(self._inverse_of_variable, monomial)) / coefficient
        scale = -p.content if _is_negative(p) else p.content
        return self._add(Atom("inverse", (p / scale,))) / scale

    def _inverse_of_variable(self, name: str) -> Polynomial:
        atom, variable = self.get(name), Polynomial.variable(name)
        if atom and atom.kind == "inverse":
            return atom.argument
        if atom and atom.kind == "root" and atom.argument.is_constant:
            return variable ** (atom.root_index - 1) / atom.argument.constant_term
        return self._add(Atom("inverse", (variable,)))

    def power(self, base: Polynomial, exponent: Polynomial) -> Polynomial:
        """Return base^exponent, for any real exponent."""
        value = Fraction(exponent.constant_term)
        if exponent.is_constant and value.denominator <= tuning.HIGHEST_ROOT:
            root = self._root(base, value.denominator)
            factor = root if value >= 0 else self.inverse(root)
            return self.simplified(factor ** abs(value.numerator))
        if base == ONE or (not base and self.sign_of(exponent) == 1):
            return base
        if not base and self.sign_of(exponent) == -1:
            raise UndefinedError("division by zero")
        if exponent.is_constant and base.is_constant and base.constant_term < 0:
            if value.denominator % 2 == 0:
                raise UndefinedError(f"this power of {base.constant_term} is not defined")
            return self.power(-base, exponent) * (-1 if value.numerator % 2 else 1)
        return self._add(Atom("power", (base, exponent)))

    def _root(self, p: Polynomial, index: int) -> Polynomial:
        """Return a real root of p, in terms of earlier roots where they express it."""
        if index == 1 or not p:
            return p
        outside: Scalar = 1
        if p.is_constant:
            value = p.constant_term
            if value < 0 and index % 2 == 0:
                raise UndefinedError(f"the root of the negative number {value} is not real")
            outside, inside = split_root(magnitude(value), index)
            outside, p = outside if value > 0 else -outside, ONE * inside
            if inside == 1:
                return ONE * outside
        atom = Atom("root", (p, ONE / index))
        if atom in self._names or not roots.has_signed_factors(p, self):
            return self._add(atom) * outside
        wanted = roots.scaled(roots.exponents_of(p, self), Fraction(1, index))
        if (known := roots.by_other_roots(wanted, self._signed_roots, self)) is not None:
            return known * outside
        if (least := lcm(*(k.denominator for k in wanted.values()))) < index:
            return self._root(roots.product_of(roots.scaled(wanted, least), self), least) * outside
        root = self._add(atom)
        self._signed_roots.append(self._names[atom])
        return root * outside

    def apply(self, function: str, p: Polynomial) -> Polynomial:
        """Apply a function of the table to p. Equal values give the same polynomial.

        >>> atoms, x = Atoms(), Polynomial.variable("x")
        >>> atoms.apply("sin", -x) == -atoms.apply("sin", x)
        True
        >>> atoms.gradient(atoms.apply("sin", x)) == {"x": atoms.apply("cos", x)}
        True
        """
        kind = KINDS[function]
        if p.is_constant and function != "tan":
            needs = kind.needs(self, Atom(function, (p,)))
            if any(fact.truth is False for condition in needs for fact in condition.facts):
                name = "the logarithm" if function == "log" else function
                raise UndefinedError(f"{name} of {p.constant_term} is not defined")
        if not p and kind.at_zero is not None:
            return Polynomial.constant(kind.at_zero)
        if kind.parity and _is_negative(p):
            return self.apply(function, -p) * kind.parity
        if (inner := self.get(p.as_variable() or "")) and inner.kind in kind.after:
            return self.simplified(kind.after[inner.kind](self, inner.argument))
        if (exact := kind.exact(self, function, p)) is not None:
            return exact
        for name in sorted((function, kind.partner), reverse=True) if kind.partner else ():
            self._add(Atom(name, (p,)))
        return self._add(Atom(function, (p,)))

    @property
    def known_pi(self) -> Polynomial | None:
        """The number pi, if some atom stands for it already."""
        if _PI in self._names:
            return self._add(_PI)
        return self._add(_QUARTER_PI) * 4 if _QUARTER_PI in self._names else None

    def pi(self) -> Polynomial:
        """Return pi, which is 4*atan(1) in a model that has its own use for the name."""
        return self.known_pi or (self._add(_PI) if self.may_name_pi else self._add(_QUARTER_PI) * 4)

    def arbitrary(
        self, function: str, arguments: Sequence[Polynomial], orders: Sequence[int]
    ) -> Polynomial:
        """Return a derivative of an arbitrary function. The order -1 is an antiderivative."""
        limits.DERIVATIVE_ORDER.check(sum(map(abs, orders)))
        return self._add(Atom("arbitrary", tuple(arguments), function, tuple(orders)))

    def step(self, p: Polynomial) -> Polynomial:
        """Return the indicator that is 1 where p > 0, and 0 elsewhere."""
        signs = self.signs.of(p, self)
        if 1 not in signs:
            return ZERO
        return ONE if signs == {1} else self._add(Atom("step", (p / p.content,)))

    def both(self, first: Polynomial, second: Polynomial) -> Polynomial:
        """Multiply two indicators. A long product gets a name, so that sizes never double."""
        is_short = len(first) * len(second) <= tuning.MOST_INDICATOR_TERMS and all(
            self[name].kind == "step" for name in first.variables | second.variables
        )
        if is_short or first.is_constant or second.is_constant:
            return self.simplified(first * second)
        return self._add(Atom("both", (first, second)))

    def absolute(self, p: Polynomial) -> Polynomial:
        for side in (p, -p):
            if self.signs.of(side, self) <= NONNEGATIVE:
                return side
        p = -p if _is_negative(p) else p
        return self.simplified(p * (self.step(p) * 2 - 1))

    def differential(self, name: str) -> list[tuple[Polynomial, Polynomial]]:
        """Return pairs (a, b) such that d(atom) is the sum of a * d(b). This may add atoms.

        A switch has none: it is constant within each branch, and has no derivative across them.
        """
        atom = self[name]
        if (slopes := atom.row.slopes) is None or all(p.is_constant for p in atom.arguments):
            return []
        pairs = zip(slopes(self, atom, Polynomial.variable(name)), atom.arguments, strict=True)
        return [(slope, p) for slope, p in pairs if not p.is_constant]

    def partner(self, name: str) -> str | None:
        """Return the cosine of a sine or the sine of a cosine, circular or hyperbolic."""
        kind = self[name].row.partner
        return self._names[Atom(kind, self[name].arguments)] if kind else None

    def within(self, names: Iterable[str]) -> list[str]:
        """Return the atoms among these names or inside them, and their partners, inner first."""
        if not self or not (outer := self.keys() & names):
            return []
        found = self.keys() & self._with_inner(outer)
        found.update([partner for name in found if (partner := self.partner(name))])
        return sorted(found, key=self._position.__getitem__)

    def leaves(self, names: Iterable[str]) -> set[str]:
        """Return the ordinary variables among these names or inside them."""
        found = self._with_inner(set(names))
        return found - (self.keys() & found)

    def _among(self, names: Iterable[str], *kinds: str) -> dict[str, Atom]:
        return {a: self[a] for a in names if a in self and self[a].kind in kinds}

    # These pick from the given names, in their order. Pass `within(names)` to look inside too.

    def denominators(self, names: Iterable[str]) -> dict[str, Polynomial]:
        """Return the reciprocals w among these variables, each with the p such that w*p = 1."""
        return {a: atom.argument for a, atom in self._among(names, "inverse").items()}

    def radicals(self, names: Iterable[str]) -> dict[str, Radical]:
        """Return the roots w among these variables, each with its equation w^index = radicand."""
        found = self._among(names, "root").items()
        return {a: Radical(atom.argument, atom.root_index) for a, atom in found}

    def powers(self, names: Iterable[str]) -> dict[str, tuple[Polynomial, Polynomial]]:
        """Return the powers such as x^a that are no radicals, each with its base and exponent."""
        found = self._among(names, "power").items()
        return {a: (atom.argument, atom.exponent) for a, atom in found}

    def conics(self, names: Iterable[str]) -> dict[str, tuple[str, int]]:
        """Return the sines s, circular or hyperbolic, each with c and k in c^2 + k*s^2 = 1."""
        found = self._among(names, "sin", "sinh").items()
        return {a: (self.partner(a) or "", 1 if atom.kind == "sin" else -1) for a, atom in found}

    def switches(self, names: Iterable[str]) -> dict[str, Switch]:
        """Return the steps and floors among these variables."""
        found = self._among(names, "step", "floor").items()
        return {a: Switch(a, atom.argument, atom.kind == "step") for a, atom in found}

    def steps(self, names: Iterable[str]) -> dict[str, Polynomial]:
        """Return the switches that are 1 where some p > 0 and else 0, each with its p."""
        return {a: atom.argument for a, atom in self._among(names, "step").items()}

    def unspecified(self, names: Iterable[str]) -> dict[str, Atom]:
        """Return the arbitrary functions, each with its `function`, `arguments` and `orders`."""
        return self._among(names, "arbitrary")

    def has_derivative(self, name: str) -> bool:
        """Tell whether the atom is a differentiable function of its arguments, as no switch is."""
        return self[name].row.slopes is not None

    def is_elementary(self, name: str) -> bool:
        """Tell whether the atom is a differentiable function that is not arbitrary."""
        return self.has_derivative(name) and not self.unspecified([name])

    def is_computable(self, name: str) -> bool:
        """Tell whether approximate values of the atom's arguments can give its value."""
        return self[name].kind != "is_odd_root"

    def coincidences(self, names: Iterable[str]) -> Iterator[Polynomial]:
        """Yield polynomials at whose zeros one of these atoms simplifies, or two are related."""
        atoms = [self[a] for a in names]
        for atom in atoms:
            yield from atom.arguments
            if atom.kind == "power":
                yield from (atom.exponent - k for k in tuning.SPECIAL_EXPONENTS)
        for a, b in combinations(atoms, 2):
            if a.kind == b.kind == "power" and a.argument == b.argument:
                yield from (a.exponent - b.exponent - k for k in (0, 1, -1))
            elif any({a.kind, b.kind} <= set(kinds) for kinds in (CIRCULAR, EXPONENTIAL)):
                yield from (a.argument - b.argument, a.argument + b.argument)
            elif (a.kind, a.function) == (b.kind, b.function):
                yield a.argument - b.argument

    def _kinds_in(self, name: str) -> set[str]:
        return {self[a].kind for a in (name, *self._inside.get(name, ())) if a in self}

    def is_transcendental(self, name: str) -> bool:
        """Tell whether the atom holds anything but reciprocals and roots."""
        return not self._kinds_in(name) <= {"inverse", "root"}

    def is_switching(self, name: str) -> bool:
        """Tell whether the variable is a switch, or holds one."""
        return any(KINDS[kind].slopes is None for kind in self._kinds_in(name))

    def rebuilt(self, name: str, values: Mapping[str, Polynomial]) -> Polynomial:
        """Substitute in the arguments of an atom."""
        atom = self[name]
        arguments = tuple(self.simplified(p.substitute(values)) for p in atom.arguments)
        if arguments == atom.arguments:
            return Polynomial.variable(name)
        if atom.exponent:
            limits.EXPONENT.check(magnitude(arguments[1].constant_term))
        return self.applied(atom, arguments)

    def applied(self, atom: Atom, arguments: Sequence[Polynomial]) -> Polynomial:
        """Apply the atom's function to other arguments."""
        match atom.kind:
            case "inverse":
                return self.inverse(*arguments)
            case "root" | "power":
                return self.power(*arguments)
            case "arbitrary":
                return self.arbitrary(atom.function, arguments, atom.orders)
            case "step":
                return self.step(*arguments)
            case "both":
                return self.both(*arguments)
        return self.apply(atom.kind, *arguments)

    def substitute(self, polynomial: Polynomial, values: Mapping[str, Polynomial]) -> Polynomial:
        """Replace variables, inside atoms too. Only a switch may be given a value of its own."""
        atoms = self.within(polynomial.variables)
        if not atoms:
            return polynomial.substitute(values)
        known = {v: values[v] for v in self.leaves(polynomial.variables) if v in values}
        for name in atoms:
            if name in values and not self.has_derivative(name):
                known[name] = values[name]
            elif not known.keys().isdisjoint(self._inside[name]):
                known[name] = self.rebuilt(name, known)
        return self.simplified(polynomial.substitute(known))

    def simplified(self, polynomial: Polynomial) -> Polynomial:
        """Cancel x against 1/x, and multiply out powers of indicators and of roots of numbers."""
        # For each atom: a product, the number that it equals, and how many of its factors stay.
        rules: dict[str, tuple[Monomial, Scalar, int]] = {}
        names = polynomial.variables if self else set()
        for name in self.keys() & names:
            atom = self[name]
            if atom.kind == "inverse" and (variable := atom.argument.as_variable() or "") in names:
                rules[name] = (name, variable), 1, 0
            elif atom.kind == "root" and atom.argument.is_constant:
                rules[name] = (name,) * atom.root_index, atom.argument.constant_term, 0
            elif atom.kind in INDICATORS:
                rules[name] = (name, name), 1, 1
        if not rules:
            return polynomial
        terms: dict[Monomial, Scalar] = {}
        for monomial, coefficient in polynomial.terms.items():
            rest = list(monomial)
            for pattern, value, kept in (rules[v] for v in dict.fromkeys(monomial) if v in rules):
                while all(rest.count(v) >= pattern.count(v) for v in pattern):
                    for v in pattern[kept:]:
                        rest.remove(v)
                    coefficient = coefficient * value
            terms[tuple(rest)] = terms.get(tuple(rest), 0) + coefficient
        return Polynomial.tidied(terms)

    def gradient(self, polynomial: Polynomial) -> dict[str, Polynomial]:
        """Return the partial derivatives in the ordinary variables, by the chain rule."""
        partials = polynomial.gradient()
        for name in reversed(self.within(partials)):
            if outer := partials.pop(name, None):
                for slope, argument in self.differential(name):
                    for v, inner in argument.gradient().items():
                        partials[v] = partials.get(v, ZERO) + outer * slope * inner
        return {v: partial for v, partial in partials.items() if partial}

    def numerator(self, polynomial: Polynomial) -> Polynomial:
        """Clear the denominators. The result is zero exactly where the polynomial is."""
        for name in reversed(self.within(polynomial.variables)):
            if self[name].kind == "inverse":
                layers = polynomial.coefficients_in(name)
                polynomial = layers[0]
                for layer in layers[1:]:
                    polynomial = polynomial * self[name].argument + layer
        return polynomial
