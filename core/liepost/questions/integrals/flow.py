"""From an ODE to a polynomial vector field with the same solutions.

The equations are multiplied by their common denominator. Any other atom, such as sin(x), becomes
one more variable, whose rate follows by the chain rule. An identity in these variables holds for
the functions that they stand for; but they are not independent, so a search may miss something.
"""

from collections.abc import Mapping
from functools import cached_property
from itertools import accumulate
from math import lcm
from operator import mul

from liepost import tuning
from liepost.algebra.conditions import TRUE, Condition, all_of, cases, equations_in
from liepost.algebra.factoring import cancelled
from liepost.algebra.polynomial import ONE, ZERO, Polynomial, variables_of
from liepost.differential.assumptions import decided
from liepost.dynamics.solved import Dynamics
from liepost.questions.integrals.field import Field
from liepost.questions.integrals.interior import Point, assumptions, domain, inner_point
from liepost.questions.integrals.parts import Combination, Quotient


class ClearedFlow:
    """An explicit ODE with `values` for some constants, and its `field` without denominators."""

    def __init__(self, dynamics: Dynamics, values: Mapping[str, Polynomial]) -> None:
        self.dynamics, self.values = dynamics, values
        self.atoms, self.ring = dynamics.atoms, dynamics.backend.ring
        self.state = dynamics.state
        (self.time,) = dynamics.symbols.independent
        field = self._field(clears=True) or self._field(clears=False)
        assert field is not None
        self.field = field
        # In an autonomous field, the time is one more function of which integrals are summed.
        self.timer = None if self.time in field.rates else Quotient(Polynomial.variable(self.time))
        # A single equation is planar with its independent variable.
        self.is_planar = 0 < len(self.state) <= (2 if self.timer else 1)
        self.field_atoms = self.atoms.within([*field.rates, *field.constants])

    def fraction(self, p: Polynomial) -> tuple[Polynomial, Polynomial]:
        """Return p as a numerator and a denominator without reciprocals, in lowest terms."""
        pair = [p, ONE]
        denominators = self.atoms.denominators(self.atoms.within(p.variables))
        for name, denominator in reversed(denominators.items()):
            if name in variables_of(pair):
                layers = [q.coefficients_in(name) for q in pair]
                powers = [ONE]
                while len(powers) < max(map(len, layers)):
                    powers += self.ring.multiply([(powers[-1], denominator)])
                pair = self.ring.dot([list(zip(q, powers[::-1], strict=False)) for q in layers])
        return self.cancelled(*pair)

    def cancelled(self, top: Polynomial, bottom: Polynomial) -> tuple[Polynomial, Polynomial]:
        """Return the same quotient in lowest terms, with a primitive denominator."""
        top, below = cancelled(top, bottom, self.dynamics.order, self.dynamics.backend)
        return top, Polynomial.product(f**power for f, power in below.items())

    def _field(self, clears: bool) -> Field | None:
        """Return the system's derivation, times the common denominator if it `clears` that.

        The result is None if that denominator is too long.
        """
        dynamics, clock, most = self.dynamics, ONE, tuning.INTEGRALS_MOST_DENOMINATOR_TERMS
        fractions: dict[str, tuple[Polynomial, Polynomial]] = {}
        pending = list(self.state)
        while pending:
            if (name := pending.pop()) in fractions:
                continue
            rate = self.atoms.substitute(dynamics.jets.derivative(name, 0), self.values)
            denominators = self.atoms.denominators(self.atoms.within(rate.variables)).values()
            if clears and any(len(p) > most for p in accumulate(denominators, mul)):
                return None
            _, bottom = fractions[name] = self.fraction(rate) if clears else (rate, ONE)
            if not bottom.is_constant:
                clock = clock * self.cancelled(clock, bottom)[1]
            if len(clock) > most:
                return None
            used = variables_of(fractions[name])
            used |= self.atoms.leaves(used)
            pending += sorted(v for v in used if not dynamics.notation.is_constant(v))
        pairs = [(a, self.ring.divide([clock], b)[0] or ZERO) for a, b in fractions.values()]
        rates = dict(zip(fractions, self.ring.multiply(pairs), strict=True))
        scale = lcm(*(p.content.denominator for p in rates.values()))
        whole = {name: rates[name] * scale for name in dynamics.notation.listed(rates)}
        return Field(whole, dynamics.order, dynamics.backend, clock * scale)

    def _on_values(self, condition: Condition) -> Condition:
        return decided(condition, lambda p: self.atoms.substitute(p, self.values))

    @cached_property
    def is_generic(self) -> bool:
        """Whether the assumptions and the domain are shown to force no further equation."""
        wanted = self._on_values(all_of([assumptions(self.dynamics), domain(self.dynamics)]))
        return wanted == TRUE or inner_point(self.dynamics, [], wanted) is not None

    @cached_property
    def point(self) -> Point | None:
        """An admissible real point, unless any values will do or the backend has no balls.

        If none is found in the domain, or under the assumptions, these are left aside.
        """
        dynamics = self.dynamics
        if not dynamics.backend.balls or (not self.field_atoms and self.is_generic):
            return None
        regular = self._on_values(all_of(c.regular for c in dynamics.side_conditions))
        assumed = cases(self._on_values(assumptions(dynamics)))
        for case in (*assumed[: tuning.INTEGRALS_ASSUMED_CASES], ()):
            rest = [c for c in case if c.relation != "="]
            for inside in (self._on_values(domain(dynamics)), TRUE):
                wanted = all_of([*rest, regular, inside])
                if point := inner_point(dynamics, equations_in(case), wanted):
                    return point
        return inner_point(dynamics, [], TRUE)

    def is_nonzero(self, p: Polynomial) -> bool:
        """Tell whether neither the identities of atoms nor the assumptions make p zero."""
        if self.point:
            return self.point.sign(p) is not None
        return not self.dynamics.vanishes(p) and bool(self.reduced(self.atoms.numerator(p)))

    def varies(self, p: Polynomial) -> bool:
        """Tell whether p is no constant, even by the identities of its atoms."""
        if not self.is_nonzero(p):
            return False
        if not self.atoms.within(p.variables):
            return True
        pair = self.fraction(p)
        forms = self.dynamics.identities(variables_of(pair)).remainders(pair)
        return bool(forms[0]) and any(map(self.field.degree, forms))

    def reduced(self, constant: Polynomial) -> Polynomial:
        """Return the normal form by the identities of atoms, or 0 if it is assumed to be 0."""
        if not (self.field_atoms or self.dynamics.system.assumed):
            return constant
        dynamics, assumed = self.dynamics, equations_in(self.dynamics.system.assumed)
        identities = dynamics.identities(variables_of([constant, *assumed]))
        known = dynamics.ideal([*identities.generators, *assumed])
        return ZERO if known.contains([constant]) else identities.remainders([constant])[0]

    @property
    def hidden_switch(self) -> str | None:
        """An even root such as sqrt(x^2), which is another function on each side of a zero."""
        for name, (radicand, index) in self.atoms.radicals(self.field_atoms).items():
            if index % 2 == 0:
                found = self.field.factors(self.fraction(radicand)[0])
                if any(k > 1 and not self.dynamics.system.is_nonzero(f) for f, k in found.items()):
                    return name
        return None

    def has_time(self, combination: Combination) -> bool:
        return any(function == self.timer for _, function in combination)

    def divergence(self) -> tuple[Polynomial, Polynomial]:
        """Return the field's divergence as a fraction, since an atom's derivative may be one."""
        rates = {v: rate for v, rate in self.field.rates.items() if v not in self.atoms}
        partials = (self.atoms.gradient(rate).get(v, ZERO) for v, rate in rates.items())
        return self.fraction(Polynomial.sum(partials))
