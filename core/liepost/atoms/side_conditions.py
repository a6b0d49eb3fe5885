"""Side conditions: where an operation, as it was written, has a value, and where it is analytic.

Simplification widens where a polynomial is defined: x/x becomes 1, and exp(log(x)) becomes x.
So the translation records a condition for each operation, and these travel with the formula.
"""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from liepost.algebra.conditions import Condition, Constraint, conjuncts, mapped
from liepost.algebra.polynomial import Polynomial


class SideCondition(NamedTuple):
    """An operation has a value exactly where `defined` holds, and is analytic where `regular` does.

    Either may use atoms of the operation's arguments, so a list has inner operations first.
    """

    defined: Condition
    regular: Constraint

    @staticmethod
    def plain(constraint: Constraint) -> "SideCondition":
        """Return the condition of an operation that is analytic wherever it is defined."""
        return SideCondition(constraint, constraint)

    @property
    def is_singular_somewhere(self) -> bool:
        return self.defined != self.regular

    @property
    def facts(self) -> list[Constraint]:
        """Constraints that hold wherever the operation is defined."""
        return [part for part in conjuncts(self.defined) if isinstance(part, Constraint)]

    def mapped(self, change: Callable[[Polynomial], Polynomial]) -> "SideCondition":
        return SideCondition(mapped(self.defined, change), self.regular.mapped(change))


def strongest(constraints: Iterable[Constraint]) -> list[Constraint]:
    """Return the same conjunction with each polynomial once: p >= 0 and p != 0 make p > 0."""
    relations: dict[Polynomial, set[str]] = {}
    for p, relation, _ in constraints:
        relations.setdefault(p / p.content, set()).add(relation)
    found: dict[Constraint, None] = {}
    for p, own in relations.items():
        opposite = relations.get(-p, set())
        if ">" in own or (">=" in own and "!=" in own | opposite):
            found[Constraint(p, ">")] = None
        elif ">=" in own:
            found[Constraint(p, ">=")] = None
        elif "!=" in own and not opposite & {">", ">="} and Constraint(-p, "!=") not in found:
            found[Constraint(p, "!=")] = None
        if "=" in own:
            found[Constraint(p, "=")] = None
    return list(found)


def edges_of(conditions: Sequence[SideCondition]) -> list[SideCondition]:
    """Return the conditions that allow a singular point which no other one excludes."""
    implied = set(strongest(fact for c in conditions for fact in c.facts))
    singular = (c for c in conditions if c.is_singular_somewhere)
    return [c for c in singular if implied.isdisjoint(strongest([c.regular]))]
