"""The result of `precondition`."""

from collections.abc import Iterator, Sequence

from liepost.framework.results.base import Line, Math, Result
from liepost.framework.results.wording import Formulas


class Precondition(Result):
    """The `conditions` that describe the zeros of `ideal`, less what the givens imply."""

    command = "precondition"
    formula_keys = ("ideal",)
    answers_key = "conditions"

    claims: Sequence[str] = ()
    given: Sequence[str] = ()
    ideal: Formulas = ()
    conditions: Sequence[str] = ()

    def lines(self) -> Iterator[Line]:
        yield from map(Math, self.claims)
        among = f"Given {' and '.join(self.given)}, this" if self.given else "This"
        if list(self.ideal) == [1]:
            yield from ("", f"{among} holds from no initial values.")
        elif self.conditions:
            how = "exactly when" if self.status == "proved" else "only if"
            yield from ("", f"{among} holds along a solution {how} its initial values satisfy:", "")
            yield from map(Math, self.conditions)
        elif self.status == "proved":
            yield from ("", f"{among} holds from all initial values.")
        if self.status != "proved":
            yield from ("", "Unproved: further conditions may be needed.")
