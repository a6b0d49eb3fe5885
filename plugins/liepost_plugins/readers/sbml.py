"""Opens an SBML document, and refuses by name what no smooth ODE expresses."""

import re
from typing import Any
from xml.parsers import expat

from liepost import limits
from liepost.errors import InputError, Place, missing_extra
from liepost.model.statements import Model

_REFUSED = {
    "event": "events",
    "algebraicRule": "algebraic rules",
}
_WRAPPING_DEPTH = 12


def _screen(text: str, source: str) -> None:
    """A first pass with a plain XML parser, so that libSBML never sees an entity or a deep tree."""
    parser = expat.ParserCreate("utf-8")
    path: list[str] = []

    def place() -> Place:
        return Place(source, parser.CurrentLineNumber)

    def refuse_doctype(*_: Any) -> None:
        raise InputError("a DOCTYPE is not allowed, as it could name other files", place())

    def start(tag: str, attributes: dict[str, str]) -> None:
        path.append(tag := tag.rpartition(":")[2])
        limits.NESTING.check(len(path) - _WRAPPING_DEPTH, place())
        if len(path) == 1 and tag != "sbml":
            raise InputError(f"this is no SBML document: its root is <{tag}>", place())
        for key, value in attributes.items() if len(path) == 1 else ():
            if key.endswith(":required") and value.strip() in ("true", "1"):
                raise InputError(
                    f"the required package '{key.partition(':')[0]}' is not supported", place()
                )
        if "annotation" in path or "notes" in path:
            return
        name = f" '{attributes['id']}'" if "id" in attributes else ""
        if tag in _REFUSED:
            raise InputError(f"<{tag}>{name}: {_REFUSED[tag]} are not supported", place())
        if tag == "reaction" and attributes.get("fast", "").strip() in ("true", "1"):
            raise InputError(f"<reaction>{name}: fast reactions are not supported", place())

    parser.StartElementHandler, parser.StartDoctypeDeclHandler = start, refuse_doctype
    parser.EndElementHandler = lambda _: path.pop()
    try:
        parser.Parse(text.encode(errors="replace"), True)
    except expat.ExpatError as error:
        raise InputError(
            f"this is not well-formed XML: {expat.ErrorString(error.code)}",
            Place(source, error.lineno, error.offset + 1),
        ) from None


def read(text: str, source: str, entry: str | None) -> Model:
    # The text is already decoded, so its own word on the encoding no longer holds.
    text = '<?xml version="1.0" encoding="UTF-8"?>' + re.sub(
        r"\A\ufeff?(\s*)<\?xml[^>]*\?>", r"\1", text
    )
    _screen(text, source)
    try:
        import libsbml
    except ImportError:
        raise missing_extra("reading SBML", "sbml") from None
    from liepost_plugins.readers.sbml_model import Translation

    document = libsbml.readSBMLFromString(text)
    for error in map(document.getError, range(document.getNumErrors())):
        if error.getSeverity() >= libsbml.LIBSBML_SEV_ERROR:
            raise InputError(
                f"invalid SBML: {' '.join(error.getMessage().split())[-400:]}",
                Place(source, error.getLine()),
            )
    if document.getLevel() < 2:
        raise InputError(
            "SBML level 1 is not supported", Place(source), "convert it to level 2 or 3"
        )
    if document.getModel() is None:
        raise InputError("the model is empty: the document has no <model>", Place(source))
    return Translation(document.getModel(), source).model()
