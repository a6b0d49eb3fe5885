"""Where a formula is real: the signs that its logarithms and roots need.

log(p) and log(-p) have the same derivative, so either serves. The choice follows what is assumed,
and otherwise one reference point: the initial state, or small positive values.
"""

import math
from contextlib import suppress

from liepost import tuning
from liepost.algebra.conditions import Constraint, all_of, conjuncts, equations_in
from liepost.algebra.elimination import eliminate
from liepost.algebra.polynomial import Polynomial, sign, variables_of
from liepost.atoms.evaluation import FloatPoint
from liepost.questions.integrals.flow import ClearedFlow
from liepost.runtime.seeds import random_source


class Reference:
    """A point in floats, which only chooses between formulas that are equally right."""

    def __init__(self, flow: ClearedFlow) -> None:
        self.flow, self.system = flow, flow.dynamics.system
        stated = conjuncts(all_of([self.system.initial, self.system.domain]))
        given = [c for c in stated if isinstance(c, Constraint)]
        self.initial = eliminate(
            (p for p in equations_in(given) if not flow.atoms.within(p.variables)),
            lambda names, _: next((v for v in names if v in flow.state), None),
        )[0]
        wanted = [c for c in given if c.relation in (">", ">=")]
        usual = {c: 1 + i / 97 for i, c in enumerate(self.system.constants)}
        usual |= {v: 1 / (7 + i) for i, v in enumerate((flow.time, *flow.state))}
        self.point, random = usual, random_source("integrals reference")
        names = sorted(flow.atoms.leaves(variables_of(c.polynomial for c in wanted)))
        for _ in range(tuning.INTEGRALS_ASSUMPTION_TRIALS):
            if all(c.allows(self._sign_here(c.polynomial)) for c in wanted):
                break
            self.point = usual | {
                v: random.choice((1, 1, -1)) * math.exp(random.gauss(0, 2)) for v in names
            }
        else:
            self.point = usual

    def _sign_at(self, p: Polynomial) -> int:
        with suppress(ArithmeticError, ValueError, KeyError, AttributeError):
            return sign(FloatPoint(self.flow.atoms, self.point).value(p))
        return 0

    def _sign_here(self, p: Polynomial) -> int:
        p = self.flow.atoms.substitute(p, self.flow.values)
        return self._sign_at(p.substitute(self.initial)) or self._sign_at(p)

    def positive(self, p: Polynomial) -> Polynomial:
        """Return p or -p: the one that is assumed positive, or else is so at the point."""
        return p * (self.system.sign_of(p) or self._sign_here(p) or 1)
