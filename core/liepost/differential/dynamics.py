"""A completed system, ready for questions. Every command starts from one."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property

from liepost import tuning
from liepost.algebra.conditions import (
    FALSE,
    TRUE,
    Condition,
    Constraint,
    all_of,
    conjuncts,
    constraints_in,
    joined,
)
from liepost.algebra.ideal import Ideal
from liepost.algebra.interfaces import Backend
from liepost.algebra.polynomial import Polynomial, variables_of
from liepost.differential.assumptions import check_assumptions, decided
from liepost.differential.completion import Completion, identity_ideal, singular_escape
from liepost.differential.hybrid import abrupt_in, leaping, normal_jumps, refusal
from liepost.differential.jets import Jets
from liepost.differential.sliding import Sliding
from liepost.differential.strata import corner_conditions
from liepost.errors import InconsistentError, InputError, Place, UndefinedError
from liepost.model.identities import requirements, side_conditions
from liepost.model.side_conditions import SideCondition, edges_of, strongest
from liepost.model.signs import holds_in_each_branch
from liepost.model.system import Rule, System


class Dynamics:
    """`system` must be a fork. `question` holds the polynomials that the user asks about.

    Switches, inputs and jumps are refused, unless the caller can deal with them and says so by
    `hybrid`. Abrupt variables are then free variables of the vector field. `jets` differentiates
    as if they stood still, so a proof must never differentiate a normal form that holds one.
    """

    def __init__(
        self,
        system: System,
        backend: Backend,
        question: Sequence[Polynomial] = (),
        completion: Completion | None = None,
        *,
        hybrid: bool = False,
    ) -> None:
        self.system, self.backend, self.notation = system, backend, system.notation
        self.symbols, self.atoms, self.order = system.symbols, system.atoms, system.notation.order
        self.is_hybrid = system.is_hybrid or bool(abrupt_in(system, question))
        if self.is_hybrid and not hybrid:
            raise refusal(system, question)
        self.completion: Completion = completion or backend.completer.complete(system, backend)
        if self.completion.contradiction:
            if escape := singular_escape(system):
                raise InputError(escape, Place(system.model.source))
            cause = f"the equations are inconsistent: {self.completion.contradiction}"
            raise InconsistentError(f"{system.model.source}: {cause}")
        if system.is_hybrid and not self.completion.closed and len(system.independent) == 1:
            found = leaping(system, self.completion.rules, self.completion.implicit)
            self.system = system = system.changed(leaping=found)
        self.jets = Jets(system, [*self.completion.rules, *system.slices], backend.ring)
        self.rules = self._with_normal_atoms(self.jets.rules)
        self.implicit = self.completion.implicit
        self.sliding = Sliding(self.jets, self.implicit, backend)
        if system.is_hybrid:
            # This refuses an equation that uses the derivative of something abrupt.
            self.jets.normal_all([rule.value for rule in self.completion.rules])
            self.sliding.check_model()
        self.jumps = normal_jumps(self.jets, self.implicit)
        asked = side_conditions(self.atoms, variables_of(question) if self.atoms else ())
        self.written_conditions = self._in_normal_form(
            [*system.side_conditions, *system.question_conditions, *asked]
        )
        solving = self._in_normal_form(map(SideCondition.plain, self.completion.assumed))
        self.divisors = [c.polynomial for _, c in solving if c.relation == "!="]
        self.side_conditions = self.written_conditions + solving
        self._check_assumptions()
        self.corners = corner_conditions(self.jets, backend)
        written = [*(rule.value for rule in self.rules), *self.implicit]
        self.written_atoms = self.jets.normal_atoms(system.atoms_in([*written, *question]))
        self.model_atoms = self.with_companions(written)
        self.flow_atoms = self.atoms.within([*self.model_atoms, *self.with_companions(question)])

    def _in_normal_form(self, conditions: Iterable[SideCondition]) -> list[SideCondition]:
        found: dict[SideCondition, None] = {}
        for written in conditions:
            normal = self.jets.normal
            condition = SideCondition(
                decided(written.defined, normal), written.regular.mapped(normal)
            )
            needed = self.needed(condition)
            if FALSE in (condition.defined, joined("and", [needed])):
                stated = self.notation.constraint(written.regular)
                cause = f"a formula needs {stated}, which the equations rule out"
                raise UndefinedError(cause, Place(self.system.model.source))
            if joined("and", [needed]) != TRUE:
                found[condition] = None
        return list(found)

    def _is_fixed(self, polynomial: Polynomial) -> bool:
        return all(map(self.notation.is_constant, polynomial.variables))

    def _check_assumptions(self) -> None:
        if self.system.model.assumptions and not self.system.model.may_be_empty:
            needed = [fact for c in self.side_conditions for fact in c.facts]
            needed += (Constraint(p, "=") for p in self.implicit)
            fixed = [c for c in needed if self._is_fixed(c.polynomial)]
            check_assumptions(self.system, fixed, self.backend.ring)

    def needed(self, condition: SideCondition, regular: bool = True) -> Condition:
        """Where the operation is analytic in time, or without `regular` where it has a value."""
        varies = not all(self._is_fixed(c.polynomial) for c in constraints_in(all_of(condition)))
        return condition.regular if regular and varies else condition.defined

    @cached_property
    def edges(self) -> list[Constraint]:
        """The constraints that fail where a formula is defined and not analytic."""
        return [c.regular for c in edges_of(self.written_conditions) if self.needed(c) != c.defined]

    def _with_normal_atoms(self, rules: Sequence[Rule]) -> list[Rule]:
        written = self.system.atoms_in(rule.value for rule in rules)
        values = {a: value for a in written if (value := self.jets.value(a)) is not None}
        if not values:
            return list(rules)
        rewritten = self.backend.ring.substitute([rule.value for rule in rules], values)
        return [rule._replace(value=p) for rule, p in zip(rules, rewritten, strict=True)]

    def with_companions(self, polynomials: Iterable[Polynomial]) -> list[str]:
        """The atoms of these polynomials in normal form, and those that derivatives bring in.

        The derivatives of an arbitrary function are left out: they never end, and obey nothing.
        """
        names = self.jets.normal_atoms(self.system.atoms_in(polynomials))
        while True:
            varying = [
                a for a in names if not (self.notation.is_constant(a) or self.jets.is_endless(a))
            ]
            slopes = [slope for name in varying for slope, _ in self.atoms.differential(name)]
            more = self.atoms.within([*names, *variables_of(slopes)])
            if len(more) == len(names):
                return names
            names = more

    def atoms_for_templates(self) -> list[str]:
        """The equations' varying atoms, unless their denominators would swamp a template."""
        varying = [a for a in self.model_atoms if not self.notation.is_constant(a)]
        varying = [a for a in varying if not (self.is_hybrid and self.system.is_abrupt(a))]
        denominators = sum(self.atoms[a].kind == "inverse" for a in varying)
        return varying if denominators <= tuning.TEMPLATE_MOST_DENOMINATORS else []

    def identities(self, names: Iterable[str] | None = None) -> Ideal:
        """The defining relations of these atoms; by default, of all that the question involves."""
        return identity_ideal(self.jets, self.flow_atoms if names is None else names, self.backend)

    def vanishes(self, polynomial: Polynomial) -> bool:
        """Whether the polynomial is zero by the definitions of its atoms."""
        numerator = self.atoms.numerator(polynomial)
        return not numerator or self.identities(numerator.variables).contains([numerator])

    def notes(
        self, more_atoms: Iterable[str] = (), *, completion: bool = True, regular: bool = True
    ) -> list[str]:
        """What the answer assumes, and with `completion` what was added to the model.

        `regular` assumes that the formulas stay analytic, and not just defined.
        """
        notes = [*self.system.model.notes, *self.assuming(self._assumed(more_atoms, regular))]
        if completion and (added := self.completion.added):
            short = [c for c in added if len(c.polynomial) <= tuning.NOTE_MOST_TERMS]
            texts = [c.written(self.notation) for c in short]
            if len(short) < len(added):
                texts.append("long equations that 'complete' prints")
            equations = ", ".join(texts)
            notes.append(f"the system was completed with {equations}")
        return notes

    def _assumed(self, more_atoms: Iterable[str], regular: bool) -> Iterator[Constraint]:
        yield from requirements(self.atoms, more_atoms)
        # Where a divisor is 0 the rules may fail, so its normal form does not say as much.
        yield from (c for c in self.completion.assumed if self._rests_on_solving(c.polynomial))
        for condition in self.side_conditions:
            for part in conjuncts(self.needed(condition, regular)):
                yield part if isinstance(part, Constraint) else condition.regular

    def _rests_on_solving(self, p: Polynomial) -> bool:
        """Whether rules other than the model's own solved equations rewrite it."""
        rewritten = self.jets.normal(p)
        return rewritten != p and rewritten != self._written_jets.normal(p)

    @cached_property
    def _written_jets(self) -> Jets:
        own = [rule for rule in self.system.solved if rule in self.completion.rules]
        return Jets(self.system, own, self.backend.ring)

    def assuming(self, constraints: Iterable[Constraint]) -> list[str]:
        """A note of the assumed signs and values of constants, and of what these do not imply."""
        assumed = self.system.assumed
        stated = [c for c in assumed if c.relation != "=" or len(c.polynomial.variables) == 1]
        stated += (c for c in constraints if not holds_in_each_branch(c, self.atoms))
        texts = dict.fromkeys(map(self.notation.constraint, strongest(stated)))
        return [f"assuming {', '.join(texts)}"] if texts else []

    def check_template(self, entries: Mapping[str, Polynomial], option: str) -> None:
        """Raise an `InputError` for an entry that has no derivative along every run."""
        for text, entry in entries.items() if self.is_hybrid else ():
            if abrupt_in(self.system, [self.jets.normal(entry)]):
                cause = f"{text} depends on a switch or an input, so it has no derivative"
                raise InputError(cause, Place(option))
        self.sliding.refuse(entries.values(), option)

    def state(self, job: str) -> list[str]:
        """The state variables of an explicit ODE. Others are refused in the name of `job`."""
        place = Place(self.system.model.source)
        if len(self.symbols.independent) > 1:
            raise InputError(f"{job} needs an ODE, and this model is a PDE", place)
        if self.implicit:
            equation = self.notation.equation(self.implicit[0])
            raise InputError(
                f"{job} needs equations solved for their derivatives, unlike {equation}",
                place,
            )
        names = self.jets.parametric()
        if names is None:
            free = next(f for f in self.symbols.functions if not self.jets.is_bounded(f, 0))
            raise InputError(
                f"{job} needs an equation for every function, and '{free}' has none", place
            )
        return names
