"""The polynomial flow of a model, and the facts that a proof about it may start from.

Everything here comes from the model. A variable x has a ghost 'x(0)', which keeps its initial
value, so each initial condition is a fact about the ghosts at all times.

A solution is followed while its equations are defined, so the atoms that they hold exist along
it. Every other atom, such as the 1/sqrt(x) that differentiating sqrt(x) brings in, and every
division made in solving the equations, adds to `needs`: conditions that a proof must establish.

A switch or an input can leap over a pole, as in if(x > 0, 1/x, 0). The equations then stay defined
while an atom grows without bound, so a proof must keep away from these `poles` too.
"""

from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress
from itertools import product

from liepost import limits
from liepost.algebra.conditions import (
    Case,
    Condition,
    Constraint,
    all_of,
    cases,
    conjuncts,
    equations_in,
)
from liepost.algebra.polynomial import Polynomial, variables_of
from liepost.atoms.identities import identities, side_conditions, signs
from liepost.atoms.solving import solve_through_atoms
from liepost.checker.arithmetic import RejectedError, Value
from liepost.checker.flows import Transition
from liepost.dynamics.features import Feature
from liepost.dynamics.solved import Dynamics
from liepost.dynamics.system import Jump
from liepost.errors import UndefinedError
from liepost.statements.bounds import Ranges
from liepost.statements.facts import Facts

FEATURES = Feature.HYBRID | Feature.ARBITRARY_FUNCTIONS


def ghost(name: str) -> str:
    return f"{name}(0)"


def _without_kinks(condition: Condition) -> Condition:
    """Rewrite the two cases of a condition such as abs(x) <= 1 as one conjunction.

    (a > 0 and f >= 0) or (a <= 0 and g >= 0) means f >= 0 and g >= 0, if g - f = k*a with k > 0.
    """
    if isinstance(condition, Constraint):
        return condition
    condition = condition._replace(parts=tuple(map(_without_kinks, condition.parts)))
    sides = [list(conjuncts(part)) for part in condition.parts]
    if condition.operator == "and" or len(sides) != 2 or len(sides[0]) != len(sides[1]):
        return condition
    above, below = ([c for c in side if isinstance(c, Constraint)] for side in sides)
    if not len(above) == len(below) == len(sides[0]) > 1:
        return condition
    a, is_split = above[0].polynomial, above[0].negated()[:2] == below[0][:2]
    are_ordered = (
        f.relation == g.relation in (">", ">=")
        and (gap := g.polynomial - f.polynomial) * a.content == a * gap.content
        for f, g in zip(above[1:], below[1:], strict=True)
    )
    is_convex = a and is_split and above[0].relation == ">" and all(are_ordered)
    return all_of([*above[1:], *below[1:]]) if is_convex else condition


class Flow:
    """An ODE as a polynomial vector field, with the facts that hold along its solutions.

    `field` holds the derivative of each variable that has one, and that invariants may use.
    Inputs and switches have none, and neither has an atom outside the equations and `claims`.
    Unless the flow is `smooth`, a root that may reach 0 has none either, and then needs nothing.
    Facts about the polynomials and atoms in `resting` come from a division, and cannot justify one.
    """

    def __init__(
        self,
        dynamics: Dynamics,
        job: str,
        claims: Sequence[Polynomial] = (),
        smooth: bool = True,
        resting: Collection[Polynomial] = (),
    ) -> None:
        system, jets = dynamics.system, dynamics.jets
        self.dynamics, self.system, self.atoms = dynamics, system, dynamics.atoms
        self.is_constant, self.is_abrupt = dynamics.notation.is_constant, system.is_abrupt
        self.time, self.inputs = system.independent[0], list(dynamics.symbols.inputs)
        dynamics.require(FEATURES, job)
        self.state, self.jumps, self.resting = dynamics.state, dynamics.jumps, resting
        for name in filter(None, map(dynamics.sliding.breaks, claims)):
            raise RejectedError(f"while a run slides along a switch, no branch gives {name}")
        self.field = {v: jets.derivative(v, 0) for v in (*self.state, self.time)}
        self.claims = [jets.normal(p) for p in claims]
        self.flow_atoms = self._differentiate_atoms(smooth)
        self.conditions = [c.mapped(jets.normal) for c in system.side_conditions]
        self.divisions = [c.mapped(jets.normal) for c in dynamics.completion.assumed]
        written = system.atoms_in(system.equation_polynomials())
        written = self.atoms.within(
            variables_of(jets.normal(Polynomial.variable(a)) for a in written)
        )
        self.unwritten = set(self.flow_atoms).difference(written)
        parts = list(conjuncts(_without_kinks(system.domain)))
        stated = [c.mapped(jets.normal) for c in parts if isinstance(c, Constraint)]
        defined = [fact for condition in self.conditions for fact in condition.facts]
        alternatives = [self.normal_cases(c) for c in parts if not isinstance(c, Constraint)]
        self.domain = Facts(
            self.atoms,
            self._lasting(stated),
            ([self._lasting(case) for case in part] for part in alternatives),
        )
        self.defined = self.domain + self._lasting(defined) + self.with_atoms((), written)
        self.needs = self._needs()
        assumed = [*self.defined.constraints, *self.needs]
        self.always = Facts(
            self.atoms, self.with_atoms(assumed, self.flow_atoms), self.domain.alternatives
        )
        self.poles = self._poles(self.flow_atoms)
        # Only a proof of safety shows that the poles of the flow are avoided.
        names = variables_of(c.polynomial for c in self.always.constraints).union(self.flow_atoms)
        avoided = () if claims else self.flow_atoms
        self._bounded = {*self.field, *self.inputs, *avoided}
        self._bounded.update(v for v in names if not self._poles([v]))

    def _differentiate_atoms(self, smooth: bool) -> list[str]:
        atoms, limit = self.atoms, set(self.dynamics.flow_atoms)
        asked = atoms.within(variables_of(self.claims))
        while True:
            names = atoms.within(variables_of([*self.field.values(), *self.claims]))
            fresh = [
                a
                for a in names
                if not (a in self.field or self.is_constant(a) or self.is_abrupt(a))
                and (a in limit or not atoms.unspecified([a]))
                and (smooth or a in asked or not self._singular_conditions([a]))
            ]
            if not fresh:
                return names
            self.field |= {a: self.dynamics.jets.derivative(a, 0) for a in fresh}

    def _singular_conditions(self, names: Iterable[str]) -> list[Constraint]:
        found = side_conditions(self.atoms, names)
        singular = [c.regular for c in found if c.is_singular_somewhere]
        return [c for c in singular if not all(map(self.is_constant, c.polynomial.variables))]

    def _needs(self) -> list[Constraint]:
        """Return the conditions that a proof must establish, less those that are evident."""
        atoms, normal = self.atoms, self.dynamics.jets.normal
        wanted = list(self.divisions)
        wanted += self._singular_conditions(self.field)
        own = (atoms.side_conditions(atoms[a]) for a in self.flow_atoms if a in self.unwritten)
        asked = [c.mapped(normal) for c in self.system.question_conditions if self.claims]
        for c in (*asked, *(c for conditions in own for c in conditions)):
            is_fixed = all(map(self.is_constant, c.regular.polynomial.variables))
            wanted.append(
                c.defined if is_fixed and isinstance(c.defined, Constraint) else c.regular
            )
        needs: list[Constraint] = []
        for need in wanted:
            known = self.prior_to(need, self.defined.constraints)
            if not Ranges([*known, *needs], atoms).show(need):
                needs.append(need)
        return needs

    def _poles(self, names: Iterable[str]) -> list[Constraint]:
        """Return the conditions at whose edge an abrupt atom among these may be unbounded."""
        atoms = self.atoms
        found = (
            c.regular
            for a in filter(self.is_abrupt, atoms.within(names))
            for c in atoms.side_conditions(atoms[a])
            if not (c.is_singular_somewhere and atoms[a].exponent.is_constant)
        )
        return list(dict.fromkeys(found))

    def with_atoms(self, constraints: Iterable[Constraint], more: Iterable[str] = ()) -> Case:
        """Return the constraints, with the identities and signs of their atoms and of `more`."""
        constraints = list(constraints)
        names = [*more, *variables_of(c.polynomial for c in constraints)]
        defining = [Constraint(p, "=") for p in identities(self.atoms, names)]
        defining += signs(self.atoms, names, constraints)
        for name in filter(self.is_constant, self.atoms.denominators(self.atoms.within(names))):
            if sign := self.atoms.sign_of(w := Polynomial.variable(name)):
                defining.append(Constraint(w * sign, ">"))
        return tuple(dict.fromkeys(c._replace(place=None) for c in (*constraints, *defining)))

    def _lasting(self, constraints: Iterable[Constraint]) -> Case:
        """Return the constraints without a varying switch, which hold in each branch."""
        is_switching, is_constant = self.atoms.is_switching, self.is_constant
        return self.with_atoms(
            c
            for c in constraints
            if not any(is_switching(v) and not is_constant(v) for v in c.polynomial.variables)
        )

    def normal_cases(self, condition: Condition) -> list[Case]:
        """Return the condition's alternatives in normal form, less those that are undefined."""
        found = []
        for case in cases(_without_kinks(condition)):
            with suppress(UndefinedError):
                found.append(tuple(c.mapped(self.dynamics.jets.normal) for c in case))
        return found

    def signed_cases(self, condition: Condition) -> list[Case]:
        """Return the condition's alternatives, with each p != 0 split in two."""
        found: list[Case] = []
        for case in self.normal_cases(condition):
            options = [
                [Constraint(c.polynomial * s, ">") for s in (1, -1)] if c.relation == "!=" else [c]
                for c in dict.fromkeys(c._replace(place=None) for c in case)
            ]
            limits.CASES.check(len(found) + 2 ** sum(len(option) > 1 for option in options))
            found += product(*options)
        return found

    def derivative(self, polynomial: Polynomial) -> Polynomial:
        return polynomial.derive(self.field.get)

    def is_ghost(self, name: str) -> bool:
        return (
            name != (stem := name.removesuffix("(0)"))
            and name not in self.atoms
            and (stem in self.field or stem in self.atoms or stem in self.inputs)
        )

    def is_differentiable(self, polynomial: Polynomial) -> bool:
        return all(
            v in self.field
            or self.is_ghost(v)
            or v in self.system.constants
            or (v in self.atoms and self.is_constant(v))
            for v in polynomial.variables
        )

    def is_bounded(self, name: str) -> bool:
        """Tell whether the variable stays bounded for as long as the state does."""
        return name in self._bounded or self.is_constant(name)

    def at_start(self, polynomial: Polynomial) -> Polynomial:
        ghosts = filter(self.is_ghost, polynomial.variables)
        return polynomial.renamed({v: v.removesuffix("(0)") for v in ghosts})

    def remembered(self, start: Case) -> Case:
        """Return the initial conditions as facts about the ghosts."""
        names = variables_of(c.polynomial for c in start)
        renaming = {v: ghost(v) for v in names if not self.is_constant(v)}
        return tuple(c.mapped(lambda p: p.renamed(renaming)) for c in start)

    def initial_cases(self) -> list[Case]:
        """Return the alternatives of the initial set, as they were stated."""
        now = Constraint(Polynomial.variable(self.time) - self.system.origin[0], "=")
        return [(*case, now) for case in self.signed_cases(self.system.initial)]

    def initial_values(self, case: Case) -> dict[str, Polynomial]:
        with suppress(UndefinedError):
            return solve_through_atoms(equations_in(case[::-1]), self.atoms, self.dynamics.order)[0]
        return {}

    def with_values(self, case: Case, but: Collection[str] = ()) -> Case:
        """Add to an initial case the exact initial values of all atoms `but` these."""
        names = [a for a in self.flow_atoms if a not in but]
        names += variables_of(c.polynomial for c in case)
        stated, values = list(case), self.initial_values(case) if self.atoms else {}
        for atom in map(Polynomial.variable, self.atoms.within(names)):
            # An atom that is undefined has a side condition that contradicts the case.
            with suppress(UndefinedError):
                stated.append(Constraint(atom - self.atoms.substitute(atom, values), "="))
        return self.with_atoms(c for c in stated if not c.truth)

    def at_first(self, initial: Case) -> Case:
        """Add to an initial case the identities that tie its atoms to the flow's."""
        ties = (c for c in self.with_atoms(initial, self.flow_atoms) if c.relation == "=")
        stated = {*self.always.constraints, *initial}
        return (*initial, *(c for c in ties if c not in stated))

    def atoms_resting_on(self, need: Constraint) -> frozenset[str]:
        """Return the atoms that may owe their existence to this need."""
        names = (p.as_variable() for p in self.resting) if need in self.divisions else ()
        return frozenset(name for name in names if name and name in self.atoms)

    def prior_to(self, need: Constraint, facts: Iterable[Constraint]) -> Case:
        """Return the facts that may serve to establish this need."""
        if not (self.resting and need in self.divisions):
            return tuple(facts)
        atoms = self.atoms_resting_on(need)
        kept = (c for c in facts if c.polynomial not in self.resting)
        return tuple(c for c in kept if atoms.isdisjoint(c.polynomial.variables))

    def unsafe_cases(self) -> list[Case]:
        parts = conjuncts(_without_kinks(self.system.domain))
        alternatives = [c for c in parts if not isinstance(c, Constraint)]
        unsafe = all_of([self.dynamics.sliding.possibly(self.system.unsafe), *alternatives])
        return [self.with_atoms(case) for case in self.signed_cases(unsafe)]

    def after(self, polynomial: Polynomial, jump: Jump) -> Polynomial:
        """Return the value after the jump in terms of the state before it, or raise."""
        values = {
            v: self.atoms.substitute(Polynomial.variable(v), jump.assignments)
            for v in polynomial.variables
        }
        return polynomial.substitute(values)

    def transition(self, jump: Jump, names: Iterable[str]) -> Transition:
        """Return what the jump does to these variables."""
        after, lost = [], set(names)
        for name in sorted(v for v in lost if not self.is_abrupt(v)):
            with suppress(UndefinedError):
                value = self.after(variable := Polynomial.variable(name), jump)
                after += [Value(name, value)] if value != variable else []
                lost.remove(name)
        return Transition(tuple(self.guard_cases(jump)), tuple(after), tuple(sorted(lost)))

    def facts_after(self, facts: Facts, jump: Jump) -> Facts:
        """Return what these facts about the state after a jump say of the state before it."""
        return facts.before(self.transition(jump, facts.variables))

    def guard_cases(self, jump: Jump) -> list[Case]:
        names = variables_of(jump.assignments.values())
        return [self.with_atoms(case, names) for case in self.normal_cases(jump.guard)]
