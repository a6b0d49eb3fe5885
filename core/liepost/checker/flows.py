"""The statement that the runs of a polynomial flow avoid some sets, or keep some equations.

A run starts in one of the `starts`, follows the `rates`, may take the `jumps`, and always satisfies
what `always` holds. A variable without a rate, such as an input or a switch, may change at will. A
*ghost* has the rate 0, and keeps the initial value of a variable.
"""

from dataclasses import dataclass

from liepost.algebra.conditions import Case, Constraint
from liepost.algebra.polynomial import Polynomial
from liepost.checker.arithmetic import Value
from liepost.checker.proofs import Bound


@dataclass(frozen=True)
class Lemma:
    """Wherever `given` holds, so does `fact`. It is about functions, so the model must show it."""

    given: Case
    fact: Constraint
    bound: Bound | None = None


@dataclass(frozen=True)
class Transition:
    """A jump from one of the `guards`. Variables keep their values, but for `after` and `lost`."""

    guards: tuple[Case, ...]
    after: tuple[Value, ...]
    lost: tuple[str, ...] = ()


@dataclass(frozen=True)
class Need:
    """A `region` in which a side condition would fail. The texts are for messages alone."""

    condition: str
    when: str
    region: Case


@dataclass(frozen=True)
class Start:
    """What holds `at_first`, and then `for_ever` of the ghosts. No point lies in the `needs`."""

    at_first: Case
    for_ever: Case
    needs: tuple[Need, ...] = ()


@dataclass(frozen=True)
class FlowStatement:
    """On each run the `claims` vanish, and no state is `unsafe` or in `needs`. `empty` sets are.

    Besides `always`, one case of each of the `alternatives` holds. The variables in `bounded` stay
    bounded on bounded stretches of time. If the flow `is_regular`, the rates have limits as the
    state converges, which the barrier rule needs.
    """

    rates: tuple[Value, ...]
    ghosts: tuple[Value, ...]
    bounded: tuple[str, ...]
    is_regular: bool
    always: Case
    alternatives: tuple[tuple[Case, ...], ...]
    starts: tuple[Start, ...]
    jumps: tuple[Transition, ...] = ()
    claims: tuple[Polynomial, ...] = ()
    unsafe: tuple[Case, ...] = ()
    needs: tuple[Need, ...] = ()
    empty: tuple[Case, ...] = ()
    lemmas: tuple[Lemma, ...] = ()
