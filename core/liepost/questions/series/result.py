"""The result of `series`."""

from collections.abc import Iterator, Mapping

from liepost.framework.results.base import Line, Math, Result, section
from liepost.framework.results.values import Formula, Record
from liepost.language.printer import Written, as_written, compared
from liepost.language.tree import Expression, Sum


def _extended(first: Expression, *more: Expression) -> Sum:
    return Sum((*(first.terms if isinstance(first, Sum) else [first]), *more))


class Series(Result):
    """Taylor expansions. `symbols` says which free initial value each new symbol stands for.

    `series` holds polynomials, and `remainder` the O-term that each of them leaves out.
    """

    command = "series"
    answers_key = "series"
    formula_keys = ("series",)
    optional_keys = ("remainder",)

    order: int = 0
    series: Mapping[str, Formula] = Record()
    symbols: Mapping[str, str] = Record()
    remainder: str | None = None

    def lines(self) -> Iterator[Line]:
        yield from (f"Taylor expansion at the origin, through total degree {self.order}:", "")
        for name, p in self.series.items():
            total = p.text
            if self.remainder:
                parts = [as_written(x) for x in (total, self.remainder)[not p :]]
                total = Written.of(" + ".join(parts), _extended, *parts)
            yield Math(compared(name, "=", total), rounds_brackets=False)
        yield from section(
            "with the free initial values:", (compared(s, "=", v) for s, v in self.symbols.items())
        )
