"""The little algebra that translating a model needs, in plain Python and with no backend."""

from collections.abc import Mapping, Sequence
from typing import Any, NoReturn

from liepost.algebra.interfaces import (
    Backend,
    CoherenceCompleter,
    GroebnerEngine,
    LinearSolver,
    PolynomialRing,
)
from liepost.algebra.order import Grevlex
from liepost.algebra.polynomial import Polynomial, monomial_quotient, ratio
from liepost.dynamics.solved import Completion
from liepost.errors import UnsupportedError


class _Plain(PolynomialRing, GroebnerEngine, LinearSolver, CoherenceCompleter):
    def derive(
        self, polynomials: Sequence[Polynomial], field: Mapping[str, Polynomial]
    ) -> list[Polynomial]:
        return [p.derive(field.get) for p in polynomials]

    def substitute(
        self, polynomials: Sequence[Polynomial], values: Mapping[str, Polynomial]
    ) -> list[Polynomial]:
        return [p.substitute(values) for p in polynomials]

    def reduce(
        self,
        polynomials: Sequence[Polynomial],
        divisors: Sequence[Polynomial],
        variables: Sequence[str],
    ) -> list[Polynomial]:
        order = Grevlex.of(variables)
        leads = [(order.leading(d), d) for d in divisors]

        def remainder(p: Polynomial) -> Polynomial:
            for m in order.monomials(p):
                for lead, d in leads:
                    if (factor := monomial_quotient(m, lead)) is not None:
                        return remainder(
                            p - d * Polynomial({factor: ratio(p.terms[m], d.terms[lead])})
                        )
            return p

        return list(map(remainder, polynomials))

    def complete(self, system: Any, backend: Backend) -> Completion:
        """Take the solved equations as they are written."""
        return Completion(system.solved, [], [c.polynomial for c in system.unsolved])

    def _search(self, *_: Any, **__: Any) -> NoReturn:
        raise UnsupportedError("verify searches for nothing")

    factor = basis = echelon = _search


_PLAIN = _Plain()
PLAIN = Backend("plain", _PLAIN, _PLAIN, _PLAIN, _PLAIN)
