"""From text to libSBML's document. A plain XML parser goes first, as libSBML trusts its input."""

import re
from collections.abc import Callable
from typing import Any
from xml.parsers import expat

from liepost.plugin import InputError, Place, limits, missing_extra

_WRAPPING_DEPTH = 12
_UNDERSTOOD = re.compile(r"http://www\.sbml\.org/sbml/level3/version\d/comp/version1")
_HARMLESS = ("layout", "render", "groups", "fbc")
_EMPTY_LISTS = (20203, 20409, 21103, 21123, 21203)
_FLUX_BALANCE = ("objective", "fluxBound")


def scan_xml(text: str, source: str, visit: Callable[..., None]) -> None:
    """Call `visit` with each element's path of tags, its attributes and its place."""
    parser = expat.ParserCreate("utf-8")
    path: list[str] = []

    def refuse_doctype(*_: Any) -> None:
        cause = "a DOCTYPE is not allowed, as it could name other files"
        raise InputError(cause, Place(source, parser.CurrentLineNumber))

    def start(tag: str, attributes: dict[str, str]) -> None:
        path.append(tag.rpartition(":")[2])
        visit(path, attributes, Place(source, parser.CurrentLineNumber))

    parser.StartElementHandler, parser.StartDoctypeDeclHandler = start, refuse_doctype
    parser.EndElementHandler = lambda _: path.pop()
    try:
        parser.Parse(text.encode(errors="replace"), True)
    except expat.ExpatError as error:
        cause = f"this is not well-formed XML: {expat.ErrorString(error.code)}"
        raise InputError(cause, Place(source, error.lineno, error.offset + 1)) from None


def _screen(path: list[str], attributes: dict[str, str], place: Place) -> None:
    """Refuse deep trees, and packages that change what the model means."""
    if len(path) > _WRAPPING_DEPTH:
        limits.NESTING.check(len(path) - _WRAPPING_DEPTH, place)
    elif len(path) == 1:
        _check_root(path[0], attributes, place)
    elif path[-1] in _FLUX_BALANCE and "annotation" not in path:
        cause = f"<{path[-1]}>: flux balance models are not supported, as they have no dynamics"
        raise InputError(cause, place)


def _check_root(tag: str, attributes: dict[str, str], place: Place) -> None:
    if tag != "sbml":
        raise InputError(f"this is no SBML document: its root is <{tag}>", place)
    for key, value in attributes.items():
        package, _, name = key.partition(":")
        is_required = name == "required" and value.strip() in ("true", "1")
        if is_required and not _UNDERSTOOD.fullmatch(attributes.get(f"xmlns:{package}", "")):
            raise InputError(f"the required package '{package}' is not supported", place)
        # libSBML crashes the interpreter when it flattens such a document.
        if package == "xmlns" and name != "comp" and _UNDERSTOOD.fullmatch(value):
            raise InputError(f"the package 'comp' has the prefix '{name}'", place, "call it 'comp'")


def check_errors(document: Any, source: str, what: str) -> None:
    """Raise the first error that libSBML logged, unless it cannot concern the dynamics."""
    for error in map(document.getError, range(document.getNumErrors())):
        is_harmless = (
            error.getErrorId() // 100 in (104, 108)  # SBML's rules on annotations and on notes
            or error.getErrorId() in _EMPTY_LISTS
            or error.getPackage() in _HARMLESS
            or re.search(rf"[Pp]ackage '?({'|'.join(_HARMLESS)})", error.getMessage())
        )
        if (error.isError() or error.isFatal()) and not is_harmless:
            cause = f"{what}: {' '.join(error.getMessage().split())[-400:]}"
            raise InputError(cause, Place(source, error.getLine()))


def parse_document(text: str, source: str) -> Any:
    """Return libSBML's document, at level 2 or higher."""
    # The text is already decoded, so its own word on the encoding no longer holds.
    body = re.sub(r"\A\ufeff?(\s*)(?:<\?xml\s[^>]*\?>)?", r"\1", text)
    text = f'<?xml version="1.0" encoding="UTF-8"?>{body}'
    scan_xml(text, source, _screen)
    try:
        import libsbml
    except ImportError:
        raise missing_extra("reading SBML", "sbml") from None
    document = libsbml.readSBMLFromString(text.encode(errors="replace").decode())
    check_errors(document, source, "invalid SBML")
    if document.getLevel() < 2 and not document.setLevelAndVersion(2, 4, False):
        raise InputError("this model of level 1 cannot be brought to level 2", Place(source))
    return document
