"""An ODE's solved form, taken from a certificate that derives it from the equations as written.

A rule that comes from dividing by p holds only where p != 0, so it must not be what shows that.
"""

from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress

from liepost.algebra.conditions import Constraint, all_of, constraints_in
from liepost.algebra.polynomial import Polynomial
from liepost.checker.arithmetic import RejectedError, require
from liepost.checker.certificate import Part
from liepost.dynamics.jets import Jets
from liepost.dynamics.solved import Completion, Dynamics
from liepost.dynamics.system import Rule
from liepost.errors import UndefinedError
from liepost.statements.continuity import Continuity
from liepost.statements.differential import Meaning
from liepost.statements.flow import FEATURES, Flow
from liepost.statements.plain import PLAIN
from liepost.translate.freezing import freeze
from liepost.translate.system import System


def is_explicit(system: System) -> bool:
    """Tell whether each function has one equation, which gives a derivative by lower ones."""
    orders = {rule.leader.function: rule.leader.orders for rule in system.solved}
    known, leaves = system.symbols.derivatives, system.atoms.leaves
    used = (known[v] for r in system.solved for v in leaves(r.value.variables) if v in known)
    return len(orders) == len(system.written) and all(k < orders.get(f, ()) for f, k in used)


def _rules(system: System, part: Part) -> list[Rule]:
    claims, known = part.statement.claims, system.symbols.derivatives
    is_plain = len(claims) == len(part.leaders) and not any(c.fluxes for c in claims)
    require(is_plain and known.keys() >= set(part.leaders), "its solved form is no list of rules")
    pairs = zip(part.leaders, claims, strict=True)
    return [Rule(known[v], Polynomial.variable(v) - c.source, system.place) for v, c in pairs]


def _check_jumps(dynamics: Dynamics, continuity: Continuity) -> None:
    """Require that each jump does to the state what it does in the equations as written."""
    for written, solved in zip(dynamics.system.jumps, dynamics.jumps, strict=True):
        for name in dynamics.state:
            value = continuity.after(name, written)
            expected = None if value is None else dynamics.jets.normal(value)
            require(solved.assignments.get(name) == expected, f"a jump moves {name} otherwise")


def _resting(dynamics: Dynamics, undivided: Jets, stated: Sequence[Constraint]) -> set[Polynomial]:
    """Return the normal forms that a division has changed, each with both signs."""
    found: set[Polynomial] = set()
    for p, _, _ in stated:
        with suppress(UndefinedError):
            if (normal := dynamics.jets.normal(p)) != undivided.normal(p):
                found |= {normal, -normal}
    return found


def _atoms_in(jets: Jets, atoms: Sequence[str], stated: Sequence[Constraint]) -> set[str]:
    """Return the atoms in the normal forms of these atoms and constraints."""
    found: set[str] = set()
    for p in (*map(Polynomial.variable, atoms), *(c.polynomial for c in stated)):
        with suppress(UndefinedError):
            found.update(jets.atoms.within(jets.normal(p).variables))
    return found


def _solved(
    system: System, parts: Sequence[Part], claims: Sequence[Polynomial]
) -> tuple[Dynamics, Collection[Polynomial]]:
    """Return the dynamics that the parts derive, and the facts and atoms that need a division."""
    meaning, rules, undivided, assumed = Meaning(system), list[Rule](), list[Rule](), []
    for part in parts:
        meaning.match(part, part.statement.claims)
        rules += (own := _rules(system, part))
        assumed += (needs := meaning.further_conditions(part))
        undivided += () if needs else own
    completion = Completion(rules, [], [], assumed=assumed)
    dynamics = freeze(system, PLAIN, claims, FEATURES, "verify", completion)
    _check_jumps(dynamics, meaning.continuity)
    jets = Jets(system, undivided, PLAIN.ring)
    require(not _resting(dynamics, jets, assumed), "a divisor's value rests on a division")
    stated = [*constraints_in(all_of([system.initial, system.domain]))]
    stated += (fact for c in system.side_conditions for fact in c.facts)
    resting, written = _resting(dynamics, jets, stated), system.atoms_in(system.equations)
    # The identities of 1/x would say x != 0, if z = x put that atom in the place of 1/z.
    before, after = (_atoms_in(own, written, stated) for own in (jets, dynamics.jets))
    return dynamics, resting.union(map(Polynomial.variable, after - before))


def flows(system: System, parts: Sequence[Part], claims: Sequence[Polynomial]) -> Iterator[Flow]:
    """Yield the model's flow with the derivatives of roots, and then without, which needs less."""
    resting: Collection[Polynomial] = ()
    if parts:
        dynamics, resting = _solved(system, parts, claims)
    elif is_explicit(system) or len(system.independent) > 1:
        dynamics = freeze(system, PLAIN, claims, FEATURES, "verify")
    else:
        raise RejectedError("the equations are not solved for their derivatives")
    yield (smooth := Flow(dynamics, "verify", claims, resting=resting))
    if (rough := Flow(dynamics, "verify", claims, False, resting)).needs != smooth.needs:
        yield rough
