"""Conservation laws as the kernel of the divergence (Boreale and Collodi), less the trivial ones.

The divergence of each monomial flux is one sparse column. The columns ascend by complexity, so
the reduced kernel basis consists of the simplest representatives. A switch or an input is one
more variable of the divergence, so one kernel covers all the branches.
"""

from collections.abc import Iterator, Mapping, Sequence
from math import comb, lcm

from liepost import tuning
from liepost.algebra.parametric import Weights
from liepost.algebra.polynomial import ZERO, Polynomial, variables_of
from liepost.dynamics.solved import Dynamics
from liepost.errors import InputError
from liepost.initial_set.constants import assumed_locus
from liepost.questions.laws import ansatz, triviality
from liepost.questions.laws.ansatz import Slot
from liepost.questions.laws.completeness import Obligation
from liepost.questions.laws.jumps import jump_obligations
from liepost.questions.laws.readable import readable_integrals
from liepost.questions.laws.search import Conserved, Law, Search, scaled
from liepost.questions.laws.solutions import Abbreviated, Solutions
from liepost.questions.laws.variational import Characteristics, Fluxes, divergence
from liepost.runtime.progress import report

Derivation = Mapping[str, Polynomial]


def _integral(fields: Sequence[Derivation]) -> Sequence[Derivation]:
    """Scale all the derivations by one number to integer coefficients, unless those are huge."""
    scale = lcm(*{c.denominator for f in fields for p in f.values() for c in p.terms.values()})
    if scale == 1 or scale.bit_length() > tuning.LAWS_DENOMINATOR_BITS:
        return fields
    return [{name: p * scale for name, p in field.items()} for field in fields]


def _is_smooth(dynamics: Dynamics, slot: Slot) -> bool:
    """Tell whether the slot has a derivative. If u_t = abs(u), the density u_x has none."""
    try:
        form = dynamics.jets.normal(slot.element)
        dynamics.jets.field(form.variables, slot.component)
    except InputError:
        return False
    return not any(map(dynamics.system.is_abrupt, form.variables))


class FluxSearch(Search):
    """The search for fluxes. `slots` go from the most welcome to the least, densities last.

    >>> import liepost as lp
    >>> lp.laws(lp.parse("x' = y\\ny' = -x"), 2).dimension  # x^2 + y^2
    1
    """

    def __init__(
        self, dynamics: Dynamics, slots: Sequence[Slot], size: int, keep_trivial: bool = False
    ) -> None:
        self.dynamics, self.slots = dynamics, slots
        self.size, self.keep_trivial = size, keep_trivial
        report(f"differentiating {len(slots):,} fluxes")
        jets = dynamics.jets
        self.doubts: list[str] = []
        self.forms = [jets.normal(slot.element) for slot in slots]
        present = [set[str]() for _ in dynamics.symbols.directions]
        for (i, _), form in zip(slots, self.forms, strict=True):
            present[i].update(*form.terms)
        self.fields = _integral([jets.field(names, i) for i, names in enumerate(present)])
        divergences = dict(enumerate(self._divergences(self.fields)))
        self.obligations = [Obligation(divergences), *jump_obligations(dynamics, self.forms)]

    def _divergences(self, fields: Sequence[Derivation]) -> Iterator[Polynomial]:
        for (i, _), form in zip(self.slots, self.forms, strict=True):
            name = form.as_variable()
            yield fields[i].get(name, ZERO) if name else form.derive(fields[i].get)

    def abbreviated(self) -> Abbreviated:
        """Return the conditions with a name for each variable's derivative."""
        numbered = list(enumerate(self.fields))
        fields = [{v: Polynomial.variable(f"#{i} {v}") for v in field} for i, field in numbered]
        definitions = {f"#{i} {v}": p for i, field in numbered for v, p in field.items()}
        return Abbreviated(self._with_obligations(self._divergences(fields)), definitions)

    def fluxes(self, kernel: Sequence[Weights]) -> list[Fluxes]:
        """Return the fluxes of each vector of the kernel."""
        return [ansatz.assembled(self.slots, weights, len(self.fields)) for weights in kernel]

    def laws(self, solutions: Solutions, kernel: Sequence[Weights]) -> Conserved:
        dynamics, found = self.dynamics, self.fluxes(kernel)
        notes: list[str] = []
        if not self.keep_trivial and found:
            report(f"removing the trivial ones among {len(found):,} laws")
            kept, notes = triviality.nontrivial(solutions, found)
            found = [found[j] for j in kept]
        if len(dynamics.symbols.independent) > 1:
            return Conserved([presented(solutions, fluxes) for fluxes in found], notes, self.doubts)
        monomials = {m for _, element in self.slots if len(element) == 1 for m in element.terms}
        template = None if self.keep_trivial else monomials
        laws, count = readable_integrals(solutions, [p for (p,) in found], template)
        integrals = [law.fluxes[0] for law in laws if not law.factors]
        for integral in integrals:
            solutions.verify(divergence(dynamics.jets, (integral,)))
        for obligation in jump_obligations(dynamics, dynamics.jets.normal_all(integrals)):
            for change in obligation.polynomials.values():
                solutions.verify(change)
        return Conserved(laws, notes, self.doubts, functionally_independent=count)


def fluxes_of_degree(
    dynamics: Dynamics, entries: list[Polynomial], degree: int, keep_trivial: bool, is_generic: bool
) -> FluxSearch:
    """Pose the search in varying entries. If `is_generic`, no special case or data follows."""
    directions = dynamics.symbols.directions
    names = [v for p in entries if (v := p.as_variable()) and dynamics.jets.value(v) is None]
    may_screen = is_generic and not keep_trivial and len(names) == len(entries)
    if may_screen and ansatz.is_dispersive(dynamics):
        size = len(directions) * comb(len(names) + degree, degree)
        return FluxSearch(dynamics, ansatz.screened_slots(dynamics, names, degree), size)
    elements = ansatz.elements(dynamics, entries, degree)
    size = len(directions) * len(elements)
    if not keep_trivial:
        elements = ansatz.without_rewritten(dynamics, entries, elements)
    slots = [Slot(i, element) for i in reversed(directions) for element in elements]
    smooth = [s for s in slots if _is_smooth(dynamics, s)] if dynamics.is_hybrid else slots
    search = FluxSearch(dynamics, smooth, size, keep_trivial)
    if len(smooth) < len(slots):
        search.doubts.append("fluxes that would differentiate a switch were left out")
    return search


def presented(solutions: Solutions, fluxes: Fluxes) -> Law:
    """Verify a law, and add its characteristic if the system is solved along one axis."""
    dynamics = solutions.dynamics
    solutions.verify(divergence(dynamics.jets, fluxes))
    if solutions.invariants or triviality.solved_axis(dynamics) is None:
        return scaled(dynamics, fluxes)
    found = {d.function: q for d, q in Characteristics(dynamics.jets).of(fluxes).items()}
    multipliers = solutions.locus.reduce([found.get(f, ZERO) for f in dynamics.symbols.functions])
    reduced = dynamics.identities(variables_of(multipliers)).remainders(multipliers)
    return scaled(dynamics, fluxes, tuple(reduced))


def conserved_totals(dynamics: Dynamics) -> list[Polynomial]:
    """Return a verified basis of the totals that jumps keep too, short non-negative first.

    The coefficients may be polynomials in the constants.
    """
    states = list(map(Polynomial.variable, dynamics.jets.parametric() or ()))
    search = fluxes_of_degree(dynamics, states, 1, keep_trivial=False, is_generic=True)
    solutions = search.solutions(assumed_locus(dynamics))
    found = search.laws(solutions, search.kernel(solutions))
    return [law.fluxes[0] for law in found.laws]
