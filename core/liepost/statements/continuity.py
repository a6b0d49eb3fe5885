"""Which variables a proof may differentiate, and which a jump leaves alone.

Both are read off the equations as they are written, so that no solved form has to be believed.
"""

from collections.abc import Iterable
from functools import cached_property
from operator import le

from liepost.algebra.elimination import solvable_for
from liepost.algebra.polynomial import Polynomial
from liepost.checker.arithmetic import require
from liepost.differential.structure import matchable
from liepost.dynamics.jets import Jets
from liepost.dynamics.sliding import Sliding
from liepost.dynamics.system import Jump, PolynomialSystem, Rule
from liepost.language.symbols import Derivative
from liepost.statements.plain import PLAIN


class Continuity:
    """The structure of a system's equations, with each function like v = x' taken for x'."""

    def __init__(self, system: PolynomialSystem) -> None:
        self.system, known = system, system.symbols.derivatives
        outright = (rule for rule in system.solved if not any(rule.leader.orders))
        named = {rule.leader.function: rule.value.as_variable() for rule in outright}
        self.aliases = {
            f: known[v] for f, v in named.items() if v and v in known and any(known[v].orders)
        }
        # A chain of names is left to the general rules.
        self.aliases = {f: d for f, d in self.aliases.items() if d.function not in self.aliases}

    def _meant(self, name: str) -> Derivative:
        function, orders = derivative = self.system.symbols.derivatives[name]
        if (alias := self.aliases.get(function)) is None:
            return derivative
        return Derivative(alias.function, tuple(map(sum, zip(alias.orders, orders, strict=True))))

    def _in(self, p: Polynomial) -> set[Derivative]:
        leaves = self.system.atoms.leaves(p.variables)
        return {self._meant(v) for v in leaves & self.system.symbols.derivatives.keys()}

    @cached_property
    def _equations(self) -> list[tuple[Polynomial, set[Derivative], Derivative | None]]:
        """Each equation but those of the names, with its derivatives and its written leader."""
        system, found = self.system, list[tuple[Polynomial, set[Derivative], Derivative | None]]()
        for e, p in zip(system.written, system.equations, strict=True):
            if not isinstance(e, Rule):
                found.append((p, self._in(p), None))
            elif any(e.leader.orders) or e.leader.function not in self.aliases:
                found.append((p, self._in(p), self._meant(system.symbols.name(e.leader))))
        return found

    @cached_property
    def _written(self) -> dict[str, set[tuple[int, ...]]]:
        found: dict[str, set[tuple[int, ...]]] = {}
        for _, derivatives, _ in self._equations:
            for function, orders in derivatives:
                found.setdefault(function, set()).add(orders)
        return found

    def _is_written(self, derivative: Derivative) -> bool:
        """Tell whether the equations hold this derivative, or a derivative of it."""
        higher = self._written.get(derivative.function, ())
        return any(all(map(le, derivative.orders, orders)) for orders in higher)

    def _downstream(self, functions: set[str], polynomials: Iterable[Polynomial] = ()) -> set[str]:
        """Return the functions that these functions or these equations can influence."""
        ruled = {leader.function for _, _, leader in self._equations if leader}
        seeds, links = set(polynomials), []
        for p, derivatives, leader in self._equations:
            inputs = {d.function for d in derivatives}
            others = derivatives - {leader}
            is_explicit = all(d[0] in ruled and self._is_written(d.shifted(0)) for d in others)
            is_top = leader and not self._is_written(leader.shifted(0))
            links.append(
                (inputs, {leader.function} if leader and is_top and is_explicit else inputs)
            )
            functions = functions | links[-1][1] if p in seeds else functions
        while more := {f for ins, outs in links if ins & functions for f in outs} - functions:
            functions = functions | more
        return functions

    @cached_property
    def _driven(self) -> set[str]:
        """The functions that a switch or an input can influence."""
        is_abrupt = self.system.is_abrupt
        abrupt = [p for p, _, _ in self._equations if any(map(is_abrupt, p.variables))]
        return self._downstream(set(), abrupt) if abrupt else set()

    def _is_plainly_smooth(self, derivative: Derivative, direction: int) -> bool:
        is_free = derivative.function not in self._driven
        return is_free or self._is_written(derivative.shifted(direction))

    def has_derivative(self, name: str, direction: int) -> bool:
        """Tell whether this derivative of a function has one more, between jumps.

        It has if the equations use that, if nothing abrupt reaches it, or if an equation writes
        it in terms of variables that have.
        """
        if not self.system.abrupt or self._is_plainly_smooth(own := self._meant(name), direction):
            return True
        atoms = self.system.atoms
        return any(
            name in solvable_for(p)
            and name not in atoms.leaves(atoms.within(p.variables))
            and not any(map(self.system.is_abrupt, p.variables))
            and all(self._is_plainly_smooth(d, direction) for d in derivatives - {own})
            for p, derivatives, _ in self._equations
            if own in derivatives
        )

    @cached_property
    def _switches(self) -> bool:
        """Whether the equations switch. Each branch must then leave the state as free as any."""
        if not any(map(self.system.atoms.is_switching, self.system.abrupt)):
            return False
        rows = [{d.function: 0 for d in derivatives} for _, derivatives, _ in self._equations]
        require(len(matchable(rows)) == len(rows), "the equations switch, and are overdetermined")
        system = self.system
        is_ruled = len({rule.leader.function for rule in system.solved}) == len(system.written)
        if is_ruled and len(system.independent) == 1:
            # This refuses an equation that has no meaning while a run slides.
            Sliding(Jets(system, system.solved, PLAIN.ring), (), PLAIN).check_model(())
        return True

    def check_branches(self, polynomials: Iterable[Polynomial], most: int) -> None:
        """Require this degree at most in the rates that differ between the branches of a switch.

        While a run slides they are convex combinations, which keep only what is affine in them.
        """
        for p in polynomials if self._switches else ():
            rates = {v for v in self.system.unknowns_in(p) if not self.has_derivative(v, 0)}
            is_low = all(sum(v in rates for v in m) <= most for m in p.terms)
            complaint = (
                f"while a run slides along a switch, no branch gives {min(rates, default='')}"
            )
            require(is_low and rates.isdisjoint(self.system.inside_atoms(p)), complaint)

    @cached_property
    def _jumping(self) -> set[str]:
        """The functions that a jump can influence. Their equations must leave the state free."""
        targets = {self._meant(v) for jump in self.system.jumps for v in jump.assignments}
        functions = self._downstream({d.function for d in targets})
        tops = [
            {d.function: 0 for d in derivatives if not self._is_written(d.shifted(0))}
            for _, derivatives, leader in self._equations
            if not functions.isdisjoint([leader[0]] if leader else (d[0] for d in derivatives))
        ]
        is_free = len(matchable(tops)) == len(tops)
        is_free &= all(self._is_written(d.shifted(0)) or d[0] not in self._written for d in targets)
        require(is_free, "a jump moves a variable that an equation ties to others")
        return functions

    def after(self, name: str, jump: Jump) -> Polynomial | None:
        """Return the value that a jump gives to a derivative of a function, or None if it stays."""
        own = self._meant(name)
        is_state = self._is_written(own.shifted(0)) or own.function not in self._written
        require(own.function not in self._jumping or is_state, f"{name} may follow a jump")
        return next((p for v, p in jump.assignments.items() if self._meant(v) == own), None)
