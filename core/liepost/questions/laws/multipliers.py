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
from liepost.questions.laws import ansatz
from liepost.questions.laws.ansatz import Slot
from liepost.questions.laws.completeness import Obligation
from liepost.questions.laws.integration import integrated
from liepost.questions.laws.search import Conserved, Law, Search, scaled
from liepost.questions.laws.solutions import Solutions, tagged
from liepost.questions.laws.triviality import CHARACTERISTIC_TEST, EXACT_TEST, nontrivial
from liepost.questions.laws.variational import Fluxes, divergence, euler_operator, principal_symbol
from liepost.runtime.progress import report


class MultiplierSearch(Search):
    """The search for multipliers up to a degree in some varying entries.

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
        count = len(self.equations)
        elements = ansatz.elements(dynamics, entries, degree)
        self.size = count * len(elements)
        elements = ansatz.without_rewritten(dynamics, entries, elements)
        self.slots = [Slot(k, element) for element in elements for k in range(count)]
        report(f"applying the Euler operator to {len(self.slots):,} products")
        products = dynamics.backend.ring.multiply([(q, self.equations[k]) for k, q in self.slots])
        variations = (tagged(euler_operator(self.free, p).items()) for p in products)
        self.obligations = [Obligation(dict(enumerate(variations)))]

    def solutions(self, locus: Locus) -> Solutions:
        return Solutions(self.dynamics, locus, self.free)

    def _law(self, functions: Solutions, multipliers: Fluxes) -> Law | None:
        """Return the law whose divergence is this combination of the equations, if found."""
        product = Polynomial.dot(zip(multipliers, self.equations, strict=True))
        (target,) = functions.locus.reduce([functions.atoms.simplified(product)])
        if (found := integrated(functions, target)) is None:
            return None
        fluxes, factor = found
        functions.verify(divergence(self.free, fluxes) - product * factor)
        return scaled(self.dynamics, fluxes, tuple(q * factor for q in multipliers))

    def laws(self, solutions: Solutions, kernel: Sequence[Weights]) -> Conserved:
        dynamics, actual = self.dynamics, Solutions(self.dynamics, solutions.locus)
        found = [ansatz.assembled(self.slots, weights, len(self.equations)) for weights in kernel]
        if not self.keep_trivial:
            found = [found[j] for j in actual.independent(tagged(enumerate(q)) for q in found)]
        report(f"recovering the fluxes of {len(found):,} multipliers")
        laws, doubts, notes = [], [], list[str]()
        for multipliers in found:
            if law := self._law(solutions, multipliers):
                laws.append(law)
            else:
                shown = ", ".join(map(dynamics.notation.write, multipliers))
                doubts.append(f"no fluxes in closed form were found for the multiplier {shown}")
        if laws and not self.keep_trivial:
            if actual.vanishes(principal_symbol(dynamics.jets, self.equations)):
                kept, notes = nontrivial(actual, [law.fluxes for law in laws])
                laws = [laws[j] for j in kept]
            else:
                notes = [EXACT_TEST if actual.is_free else CHARACTERISTIC_TEST]
        return Conserved(laws, notes, doubts, is_settled=not doubts)
