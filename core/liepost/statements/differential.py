"""The statement that some claims hold on the solutions of a model's equations, as written."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from functools import cached_property, partial

from liepost.algebra.conditions import (
    Condition,
    Constraint,
    all_of,
    cases,
    conjuncts,
    equations_in,
)
from liepost.algebra.polynomial import ONE, ZERO, Polynomial, variables_of
from liepost.atoms.identities import identities, side_conditions
from liepost.atoms.solving import solve_through_atoms
from liepost.checker.arithmetic import RejectedError, Value, require, table
from liepost.checker.certificate import Balance, Part
from liepost.checker.derivations import Claim, Congruence, Equation, Reset, Statement
from liepost.dynamics.jets import Jets
from liepost.dynamics.system import Rule
from liepost.errors import InputError, LimitError, Place, UndefinedError
from liepost.framework import arguments
from liepost.language import tree
from liepost.language.parser import parse_one
from liepost.statements.continuity import Continuity
from liepost.statements.plain import PLAIN
from liepost.statements.runs import polynomials_in
from liepost.translate.system import System

Task = tuple[set[str], Callable[[], object]]


def _alternatives(condition: Condition) -> list[tuple[Polynomial, ...]]:
    """Return sets of equations, one of which holds wherever the condition does."""
    try:
        found = cases(condition)
    except LimitError:
        found = [tuple(c for c in conjuncts(condition) if isinstance(c, Constraint))]
    possible = (case for case in found if all(c.truth is not False for c in case))
    return list(dict.fromkeys(tuple(equations_in(case)) for case in possible))


class Meaning:
    """What a model says about its variables. `system` is a fork, to which this adds atoms.

    The equations of the texts `given` hold too. If it `is_analytic`, so do the initial data.
    """

    def __init__(
        self, system: System, given: Sequence[str] = (), is_analytic: bool = False
    ) -> None:
        self.system, self.atoms, self.symbols = system, system.atoms, system.symbols
        self.given, self.is_analytic = tuple(given), is_analytic
        for derivative in list(self.symbols.derivatives.values()):
            for k in range(derivative.orders[0] if len(system.independent) == 1 else 0):
                self.symbols.name(derivative.shifted(0, -k - 1))
        self.continuity = Continuity(system)
        require(not (is_analytic and system.is_hybrid), "initial data need smooth equations here")
        stated = list(arguments.equations(system, given, "condition").values())
        self._fixed = list(filter(system.is_fixed, stated))
        self._local = tuple(p for p in stated if not system.is_fixed(p))
        require(not (is_analytic and self._local), "a condition is not about the constants")
        require(
            not any(map(self.atoms.is_switching, variables_of(self._local))), "a condition switches"
        )
        self.continuity.check_branches(self._local, most=0)

    def equation_of(self, rule: Rule) -> Equation:
        leader = self.system.variable(rule.leader)
        return Equation(leader - rule.value, leader.as_variable(), tuple(sorted(rule.zeroed)))

    @cached_property
    def written(self) -> list[Equation]:
        written = self.system.written
        return [self.equation_of(e) if isinstance(e, Rule) else Equation(e[0]) for e in written]

    @cached_property
    def on_constants(self) -> list[Equation]:
        return list(map(Equation, [*equations_in(self.system.assumed), *self._fixed]))

    @cached_property
    def origin(self) -> list[Equation]:
        """The value of each independent variable on its slice, if there are data."""
        pairs = enumerate(zip(self.system.independent, self.system.origin, strict=True))
        found = [Equation(Polynomial.variable(x) - start, x, (i,)) for i, (x, start) in pairs]
        return found if self.is_analytic else []

    @cached_property
    def equations(self) -> list[Equation]:
        data = map(self.equation_of, self.system.slices if self.is_analytic else ())
        return [*self.written, *self.on_constants, *self.origin, *data]

    @cached_property
    def starts(self) -> list[tuple[Polynomial, ...]]:
        """The equations of each alternative of the initial set, or else the given ones."""
        if not self.is_analytic:
            return [self._local]
        return _alternatives(all_of([self.system.initial, self.system.domain]))

    def _equation(self, node: tree.Node) -> list[Polynomial]:
        return list(arguments.equations(self.system, node, "claim").values())

    def _quantity(self, node: tree.Node) -> list[Polynomial]:
        """Return a quantity's real part, and its imaginary part unless that is 0."""
        if isinstance(node, tree.Formula):
            return []
        self.system.asked.append(node)
        self.system.translator.place = Place("claim")
        real, *imaginary = self.system.translator.parts(node)
        return [real, *filter(None, imaginary)]

    def claim(self, balance: Balance) -> Claim:
        """Translate a claim. Without fluxes, its source is an equation."""
        read = self._quantity if balance.fluxes else self._equation
        found = [read(parse_one(text, "claim")) for text in (*balance.fluxes, balance.source)]
        require(all(len(parts) == 1 for parts in found), "a claim is not about real quantities")
        *fluxes, source = (p for (p,) in found)
        require(len(fluxes) in (0, len(self.system.independent)), "a flux is missing")
        self.continuity.check_branches([source], most=1)
        return Claim(tuple(fluxes), source, balance.is_kept)

    def is_known(self, name: str) -> bool:
        symbols = self.symbols
        return name in symbols.derivatives or name in symbols.position or name in self.atoms

    def derivative(self, name: str, direction: int) -> Polynomial:
        """Return a variable's derivative by the chain rule, with no use of the equations."""
        system, none = self.system, f"{name} has no derivative"
        if system.notation.is_constant(name) or name in system.independent:
            return ONE if name == system.independent[direction] else ZERO
        require(not system.is_abrupt(name), none)
        if name in self.atoms:
            rate = partial(self.derivative, direction=direction)
            return Polynomial.dot((a, b.derive(rate)) for a, b in self.atoms.differential(name))
        require(self.continuity.has_derivative(name, direction), none)
        return system.variable(self.symbols.derivatives[name].shifted(direction))

    def congruence(self, atom: str, given: Sequence[Value]) -> Congruence:
        """Return the value of an atom where some ordinary variables have the given values."""
        values = table(given)
        is_plain = len(values) == len(given) and self.atoms.keys().isdisjoint(values)
        require(is_plain and atom in self.atoms, "a congruence is about no function")
        try:
            value = self.atoms.substitute(Polynomial.variable(atom), values)
            self._check_edges(atom, values)
        except UndefinedError:
            raise RejectedError(f"{atom} is undefined where a proof uses it") from None
        return Congruence(tuple(given), Value(atom, value))

    def _check_edges(self, atom: str, values: Mapping[str, Polynomial]) -> None:
        """Require that a condition only renames the edge of a switch, where any branch may apply.

        It must not decide the switch, or make two of the equations' switches one.
        """
        atoms, is_abrupt = self.atoms, self.system.is_abrupt
        for name, switch in atoms.switches(atoms.within([atom]) if self._local else ()).items():
            if is_abrupt(name):
                complaint = f"while a run slides along {name}, no branch gives it"
                value = atoms.substitute(Polynomial.variable(name), values)
                images = list(atoms.switches(filter(is_abrupt, value.variables)).values())
                require(len(images) == 1, complaint)
                old, new = atoms.oriented(switch.argument), atoms.oriented(images[0].argument)
                source = self._edges.setdefault(old, self._edges.get(new, old))
                require(self._edges.setdefault(new, source) == source, complaint)

    @cached_property
    def _edges(self) -> dict[Polynomial, Polynomial]:
        """The edge of each switch, with that of the switch in the equations which it stands for."""
        switches = self.atoms.switches(self.system.abrupt).values()
        return {edge: edge for edge in (self.atoms.oriented(s.argument) for s in switches)}

    def resets(self, claims: Iterable[Claim]) -> list[Reset]:
        """Return each way to jump, as far as it changes the variables that the claims keep."""
        kept = variables_of(c.fluxes[0] for c in claims if c.is_kept and c.fluxes)
        jumps, leaves = self.system.jumps if kept else (), self.atoms.leaves
        found, functions = list[Reset](), sorted(leaves(kept) & self.symbols.derivatives.keys())
        for jump in jumps:
            moved = {v: p for v in functions if (p := self.continuity.after(v, jump)) is not None}
            given = [Value(v, p) for v, p in moved.items()]
            after = [entry for entry in given if entry.variable in kept]
            inside = sorted(a for a in kept if a in self.atoms and leaves([a]) & moved.keys())
            after += (self.congruence(a, given).result for a in inside)
            if after:
                found += (Reset(guard, tuple(after)) for guard in _alternatives(jump.guard))
        return list(dict.fromkeys(found))

    def match(self, part: Part, claims: Sequence[Claim]) -> None:
        """Raise `RejectedError` unless the part's statement is the model's, for these claims.

        It has all the model's equations, and further ones only if they are identities of atoms.
        """
        stored, identical = part.statement, set[tuple[Polynomial, tuple[int, ...]]]()
        is_same = (stored.independent, stored.is_analytic) == (
            self.system.independent,
            self.is_analytic,
        )
        require(is_same, "its independent variables are others")
        require(stored.claims == tuple(claims), "its claims are others")
        jumps = {(frozenset(j.guard), j.after) for j in self.resets(claims)}
        require(
            {(frozenset(j.guard), j.after) for j in stored.jumps} == jumps, "its jumps are others"
        )
        starts = set(map(frozenset, self.starts))
        require(set(map(frozenset, stored.starts)) == starts, "its initial conditions are others")

        own, theirs = ({(e.polynomial, e.zeroed) for e in s.equations} for s in (self, stored))

        def relate(group: Sequence[str]) -> None:
            identical.update((p, ()) for p in identities(self.atoms, group))

        def differentiate(entry: Value, direction: int) -> None:
            is_right = self.derivative(entry.variable, direction) == entry.value
            require(is_right, f"its derivative of {entry.variable} is another")

        def evaluate(fact: Congruence) -> None:
            is_right = self.congruence(fact.result.variable, fact.given) == fact
            require(is_right, f"its value of {fact.result.variable} is another")

        tasks: list[Task] = [(p.variables, partial(self.atoms.inverse, p)) for p in part.divisors]
        tasks += ((set(group), partial(relate, group)) for group in part.related)
        for i, entries in enumerate(stored.derivatives):
            entries += tuple(Value(name, ZERO) for name in stored.constants)
            tasks += (({e.variable}, partial(differentiate, e, i)) for e in entries)
        for fact in stored.congruences:
            names = {fact.result.variable, *variables_of(entry.value for entry in fact.given)}
            tasks.append((names, partial(evaluate, fact)))
        self._in_turn([*tasks, (variables_of(polynomials_in(stored)), list)])
        for lacking, who in ((own - theirs, "it"), (theirs - own - identical, "the model")):
            for p, _ in lacking:
                raise RejectedError(f"{who} lacks {self.system.notation.equation(p):.200}")

    def _in_turn(self, tasks: list[Task]) -> None:
        """Run each task once the model knows its names, which another task may bring in."""
        while tasks:
            waiting = []
            for names, action in tasks:
                if all(map(self.is_known, names)):
                    action()
                else:
                    waiting.append((names, action))
            unknown = (v for names, _ in waiting for v in sorted(names) if not self.is_known(v))
            require(len(waiting) < len(tasks), f"the model has no {next(unknown, ''):.80}")
            tasks = waiting

    def further_conditions(self, part: Part) -> list[Constraint]:
        """Return what the part's statement needs, beyond that the equations are defined."""
        system, atoms, statement = self.system, self.atoms, part.statement
        names = set(atoms.within(variables_of(polynomials_in(statement))))
        new = names.difference(system.atoms_in(system.equations))
        smooth = [entry.variable for entries in statement.derivatives for entry in entries]
        needs = [(c, True) for c in side_conditions(atoms, names if self.is_analytic else smooth)]
        needs += (
            (c, False)
            for a in atoms.within(new)
            if a in new
            for c in atoms.side_conditions(atoms[a])
        )
        found = [Constraint(p, "!=") for p in part.divisors]
        found += (c for need, is_regular in needs for c in system.constraints_of(need, is_regular))
        return [c for c in dict.fromkeys(found) if not atoms.signs.satisfy(c, atoms)]

    def conditions(self, part: Part) -> list[Constraint]:
        """Return what must hold on a solution for the part's statement to speak of it.

        Every formula must be defined, and analytic if it is differentiated or there are data.
        """
        system = self.system.frozen()
        names = variables_of(polynomials_in(part.statement)) if self.is_analytic else ()
        require(not any(map(system.is_abrupt, names)), "a power series does not switch")
        written = (*system.side_conditions, *system.question_conditions)
        found = [c for need in written for c in system.constraints_of(need, self.is_analytic)]
        for c in (further := self.further_conditions(part)):
            require(
                not self._is_ruled_out(c), f"it needs {system.notation.constraint(c)}, which fails"
            )
        return found + further

    def _is_ruled_out(self, condition: Constraint) -> bool:
        """Tell whether the equations or the data visibly leave no solution with this condition."""
        system, p = self.system, condition.polynomial
        if not condition.allows(0) and any(p.exact_quotient(e) for e in self._unsolved):
            return True
        with suppress(InputError):
            p = Jets(system, system.solved, PLAIN.ring).normal(p)
        known = [e.polynomial for e in self.equations if e.zeroed or system.is_fixed(e.polynomial)]
        truths = []
        for start in self.starts:
            with suppress(UndefinedError):
                values, _ = solve_through_atoms([*known, *start], self.atoms, system.notation.order)
                truths.append(condition._replace(polynomial=self.atoms.substitute(p, values)).truth)
        return set(truths) == {False}

    @cached_property
    def _unsolved(self) -> list[Polynomial]:
        return [c.polynomial for c in self.system.unsolved if c.polynomial]

    def statement(
        self,
        claims: Sequence[Claim],
        differentiated: Sequence[Iterable[str]],
        identical: Iterable[Equation],
        congruences: Iterable[Congruence],
    ) -> Statement:
        """Return the statement with these variables' derivatives, identities and congruences."""
        is_constant, names = self.system.notation.is_constant, list(map(sorted, differentiated))
        return Statement(
            self.system.independent,
            tuple(sorted({v for own in names for v in own if is_constant(v)})),
            tuple(
                tuple(Value(v, self.derivative(v, i)) for v in own if not is_constant(v))
                for i, own in enumerate(names)
            ),
            tuple(dict.fromkeys([*self.equations, *identical])),
            tuple(claims),
            tuple(congruences),
            tuple(self.starts),
            tuple(self.resets(claims)),
            self.is_analytic,
        )
