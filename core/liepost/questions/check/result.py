"""The result of `check`."""

from collections.abc import Iterator, Sequence
from typing import Any

from liepost.errors import InputError
from liepost.framework.asking import Task
from liepost.framework.certifying import Certifiable
from liepost.framework.results.base import Line, Math, counted, section
from liepost.framework.results.wording import Formulas, state_lines
from liepost.questions.safety.result import story


class Check(Certifiable):
    """The verdict on claims, with an invariant `ideal` that proves them or a `witness`."""

    command = "check"
    formula_keys = ("ideal",)
    optional_keys = ("ideal", "witness")

    claims: Sequence[str] = ()
    ideal: Formulas | None = None
    witness: dict[str, Any] | None = None

    def __bool__(self) -> bool:
        return self.status == "proved"

    def _certify(self, task: Task) -> str:
        from liepost.questions.certificates.certify import certify

        if isinstance(self._evidence, InputError):
            raise self._evidence
        return certify(task, (), self.claims, self._evidence or (), (), self._is_generic)

    def lines(self) -> Iterator[Line]:
        if witness := self.witness:
            yield from ("Refuted: this fails along some solution.", "", Math(witness["claim"]), "")
            if "run" in witness:
                yield "A state where it is false is reached from"
                yield from story(witness["run"])
                return
            given = witness["state"] | witness.get("functions", {})
            failure = f"At the origin, {witness['derivative']} is {witness['value']}, not 0"
            yield failure + (", when:" if given else ".")
            yield from state_lines(given)
            return
        yield "Proved, along every solution:" if self else "Unproved, and not refuted:"
        yield from section("", self.claims)
        if self.ideal:
            generators = counted(len(self.ideal), "generator")
            yield from ("", f"The proof is an invariant ideal with {generators}.")
