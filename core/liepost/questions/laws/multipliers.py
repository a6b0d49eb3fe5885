"""Conservation laws by their multipliers (the direct method of Anco and Bluman).

Q is a multiplier of the equations E if the sum of Q_i*E_i is a divergence for all functions, and
so if the Euler operator kills it. That needs no solved form, and far fewer unknowns than fluxes.
"""

from collections.abc import Sequence

from liepost.algebra.loci import Locus
from liepost.algebra.parametric import Weights
from liepost.algebra.polynomial import Polynomial
from liepost.dynamics.jets import Jets
from liepost.dynamics.solved import Dynamics
from liepost.questions.laws import ansatz, triviality
from liepost.questions.laws.completeness import Obligation
from liepost.questions.laws.integration import integrated
from liepost.questions.laws.search import Conserved, Law, Search, scaled, verify
from liepost.questions.laws.solutions import Solutions, tagged
from liepost.questions.laws.variational import divergence, euler_operator, principal_symbol
from liepost.runtime.progress import report


class MultiplierSearch(Search):
    """The search for multipliers up to a degree in the entries.

    >>> import liepost as lp
    >>> heat = lp.parse("independent t, x\\nu_t = u_xx")
    >>> lp.laws(heat, 1, over="x", method="multipliers").dimension  # 1 and x
    2
    """

    def __init__(
        self, dynamics: Dynamics, entries: Sequence[Polynomial], degree: int, keep_trivial: bool
    ) -> None:
        self.dynamics, self.keep_trivial = dynamics, keep_trivial
        self.equations = dynamics.system.equations
        self.free = Jets(dynamics.system, [], dynamics.backend.ring)
        entries, count = ansatz.varying(dynamics, entries), len(self.equations)
        elements = ansatz.elements(dynamics, entries, degree)
        self.size = count * len(elements)
        elements = ansatz.without_rewritten(dynamics, entries, elements)
        self.unknowns = [(k, element) for element in elements for k in range(count)]
        self.elements = [element for _, element in self.unknowns]
        report(f"applying the Euler operator to {len(self.unknowns):,} products")
        products = dynamics.backend.ring.multiply(
            [(q, self.equations[k]) for k, q in self.unknowns]
        )
        variations = (tagged(euler_operator(self.free, p).items()) for p in products)
        self.obligations = [Obligation(dict(enumerate(variations)))]

    def solutions(self, locus: Locus) -> Solutions:
        return Solutions(self.dynamics, locus, self.free)

    def _multipliers(self, weights: Weights) -> tuple[Polynomial, ...]:
        parts = [(*self.unknowns[j], weight) for j, weight in weights.items()]
        return tuple(
            Polynomial.dot((element, weight) for own, element, weight in parts if own == k)
            for k in range(len(self.equations))
        )

    def _law(self, functions: Solutions, multipliers: tuple[Polynomial, ...]) -> Law | None:
        """Return the law whose divergence is this combination of the equations, if found."""
        target = Polynomial.dot(zip(multipliers, self.equations, strict=True))
        (target,) = functions.locus.reduce([functions.atoms.simplified(target)])
        if (found := integrated(functions, target)) is None:
            return None
        fluxes, factor = found
        multipliers = tuple(q * factor for q in multipliers)
        product = Polynomial.dot(zip(multipliers, self.equations, strict=True))
        verify(functions, divergence(self.free, fluxes) - product)
        return scaled(self.dynamics, Law(fluxes, multipliers))

    def laws(self, solutions: Solutions, kernel: Sequence[Weights]) -> Conserved:
        dynamics, found = self.dynamics, list(map(self._multipliers, kernel))
        actual = Solutions(dynamics, solutions.locus)
        if not self.keep_trivial:
            forms = [tagged(enumerate(dynamics.jets.normal_all(q))) for q in found]
            found = [found[j] for j in actual.independent(forms)]
        report(f"recovering the fluxes of {len(found):,} multipliers")
        laws, doubts, notes = [], [], []
        for multipliers in found:
            if law := self._law(solutions, multipliers):
                laws.append(law)
            else:
                shown = ", ".join(map(dynamics.notation.write, multipliers))
                doubts.append(f"no fluxes in closed form were found for the multiplier {shown}")
        if laws and not self.keep_trivial:
            if not actual.vanishes(principal_symbol(dynamics.jets, self.equations)):
                notes = [
                    triviality.EXACT_TEST if actual.is_free else triviality.CHARACTERISTIC_TEST
                ]
            else:
                kept, notes = triviality.nontrivial(actual, [law.fluxes for law in laws])
                laws = [laws[j] for j in kept]
        return Conserved(laws, notes, doubts, is_settled=not doubts)
