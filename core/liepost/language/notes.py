"""The notes of an answer. One that the answer depends on is an `Assumption`."""

_OPENING = "assuming "
NO_START = "no initial state lies in the domain, so nothing can be reached"


class Assumption(str):
    """A note that is printed as a part of the answer, and not as a remark beside it."""

    @property
    def sentence(self) -> str:
        return f"{self[0].upper()}{self[1:]}."


def assuming(condition: str) -> Assumption:
    """Return the note that the answer holds under this condition."""
    return Assumption(_OPENING + condition)


def read_note(note: str) -> str:
    """Give its kind back to a note that came as plain text, as in a stored result."""
    is_plain = type(note) is str
    return assuming(note.removeprefix(_OPENING)) if is_plain and note.startswith(_OPENING) else note
