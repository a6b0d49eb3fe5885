"""What all results share."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any, ClassVar, Literal, NamedTuple, dataclass_transform

from liepost import limits
from liepost.framework.results.values import Formula, frozen, plain, tree_of
from liepost.language.latex import escape, latex
from liepost.language.lie.statements import Piece, write_row
from liepost.language.notes import Assumption, read_note
from liepost.language.tree import Name

Status = Literal["proved", "refuted", "unproved"]


class Math(NamedTuple):
    """A displayed line in the model language, after an optional label.

    `row` holds the words and trees of a line that is more than one formula. `rounds_brackets` is
    False where each bracket holds an origin.
    """

    text: str
    label: str = ""
    row: Sequence[Piece] = ()
    rounds_brackets: bool = True

    def pieces(self) -> Sequence[Piece]:
        if self.row:
            return self.row
        node = tree_of(self.text)
        is_prose = isinstance(node, Name) and " " in node.text
        return [self.text if is_prose else node]

    def rounded(self, digits: int) -> "Math":
        from liepost.framework.results.rounding import rounded

        row = [
            piece if isinstance(piece, str) else rounded(piece, digits, self.rounds_brackets)
            for piece in self.pieces()
        ]
        return Math(write_row(row), self.label, row)

    def to_text(self) -> str:
        return f"  {self.label} {self.text}" if self.label else f"  {self.text}"

    def to_latex(self) -> str:
        label = rf"\text{{{escape(self.label)}}}\ " if self.label else ""
        pieces = filter(None, self.pieces())
        typeset = (rf"\text{{{escape(p)}}}" if isinstance(p, str) else latex(p) for p in pieces)
        return rf"&\quad {label}{''.join(typeset)}"


Line = str | Math


def section(title: str, items: Iterable[str | Formula | Math], gap: bool = True) -> list[Line]:
    """Return a title over some displayed lines, or nothing if there are none."""
    shown = [x if isinstance(x, Math) else Math(x if isinstance(x, str) else x.text) for x in items]
    return [*([""] if gap else []), *([title] if title else []), *shown] if shown else []


def counted(number: int | None, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


@dataclass_transform(frozen_default=True, kw_only_default=True)
class _Fields:
    def __init_subclass__(cls) -> None:
        dataclass(frozen=True, kw_only=True, repr=False)(cls)


class Result(_Fields):
    """An answer. Its attributes are the keys of its JSON form.

    One that lists answers, such as invariants or laws, iterates over them and has a length.
    """

    schema: ClassVar[int] = 1
    command: ClassVar[str]
    formula_keys: ClassVar[tuple[str, ...]] = ()
    optional_keys: ClassVar[tuple[str, ...]] = ()
    answers_key: ClassVar[str | None] = None

    status: Status = "proved"
    backend: str = ""
    seconds: float = 0.0
    notes: tuple[str, ...] = ()

    @limits.room()
    def __post_init__(self) -> None:
        for field in fields(self):
            value = frozen(getattr(self, field.name), field.name in self.formula_keys)
            object.__setattr__(self, field.name, value)
        object.__setattr__(self, "notes", tuple(map(read_note, self.notes)))

    def _answers(self) -> Any:
        if self.answers_key is None:
            raise TypeError(f"the result of {self.command} is no list of answers")
        return getattr(self, self.answers_key)

    def __iter__(self) -> Iterator[Any]:
        answers: Iterable[Any] = self._answers()
        return iter(answers)

    def __len__(self) -> int:
        return len(self._answers())

    def __getitem__(self, index: Any) -> Any:
        return self._answers()[index]

    def __bool__(self) -> bool:
        """Return True, since an answer that lists nothing is still an answer."""
        return True

    @property
    def exit_code(self) -> int:
        return {"proved": 0, "refuted": 1, "unproved": 3}[self.status]

    def to_json(self) -> dict[str, Any]:
        """Return the object that `--json` prints."""
        values = {
            field.name: plain(getattr(self, field.name)) for field in fields(self) if field.compare
        }
        present = {
            key: v for key, v in values.items() if v is not None or key not in self.optional_keys
        }
        return {"schema": self.schema, "command": self.command, **present}

    def lines(self) -> Iterator[Line]:
        """Yield the answer's lines: sentences as text, and formulas through `section`."""
        raise NotImplementedError

    @property
    def _is_blank(self) -> bool:
        """Whether a time limit left nothing but the status."""
        return self.status == "unproved" and self == type(self)(
            status="unproved", backend=self.backend, seconds=self.seconds, notes=self.notes
        )

    def _shown(self, digits: int | None) -> list[Line]:
        """Return the lines of the answer, and then what it assumes. Other notes stand apart."""
        lines: list[Line] = ["Unproved."] if self._is_blank else list(self.lines())
        if digits is not None:
            lines = [x if isinstance(x, str) else x.rounded(digits) for x in lines]
            if any(isinstance(line, Math) for line in lines):
                lines.append(f"Coefficients are rounded to {counted(digits, 'significant digit')}.")
        return lines + [note.sentence for note in self.notes if isinstance(note, Assumption)]

    @property
    def remarks(self) -> list[str]:
        """The notes that are no assumptions, as the command prints them."""
        return [f"note: {note}" for note in self.notes if not isinstance(note, Assumption)]

    @limits.room()
    def to_text(self, digits: int | None = None) -> str:
        """Return the answer without its remarks. `digits` rounds its coefficients."""
        return "\n".join(x if isinstance(x, str) else x.to_text() for x in self._shown(digits))

    def __str__(self) -> str:
        return "\n".join([self.to_text(), *self.remarks])

    __repr__ = __str__

    @limits.room()
    def to_latex(self, digits: int | None = None) -> str:
        """Typeset the answer as one `aligned` environment of amsmath."""
        rows = " \\\\\n".join(
            rf"&\text{{{escape(line)}}}" if isinstance(line, str) else line.to_latex()
            for line in self._shown(digits)
            if line
        )
        return f"\\begin{{aligned}}\n{rows}\n\\end{{aligned}}"

    def _repr_latex_(self) -> str:
        return f"$${self.to_latex()}$$"


class ModelResult(Result):
    """An answer that holds a model as `.lie` text, which the option `output` can write."""

    if TYPE_CHECKING:  # Each subclass declares the field, at its own place among the JSON keys.
        model: str = ""
