"""From the bytes of a file, however it was saved, to its text."""

import codecs
import re

from liepost import limits
from liepost.errors import InputError, Place

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def _encodings(data: bytes) -> list[str]:
    """Return the encodings to try, by the byte order mark or the pattern of zero bytes."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return [encoding]
    head = data[:400]
    if head.count(0) > len(head) // 4:
        return ["utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"]
    return ["utf-8", "cp1252"]


def decode(data: bytes, source: str) -> str:
    """Return the text of a file in UTF-8, UTF-16, UTF-32 or Windows-1252."""
    limits.FILE_SIZE.check(len(data), Place(source))
    for encoding in _encodings(data):
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            return text
    raise InputError("this is not a text file", Place(source), "save the model as UTF-8 text")


def split_lines(text: str) -> list[str]:
    """Split a text at the line ends of any system."""
    if text.isascii() and "\r" not in text:  # Most files, and much the faster way.
        return text.rstrip("\x1a").split("\n")
    return re.split("\r\r\n|\r\n|[\n\r\x85\u2028\u2029]", text.lstrip("\ufeff").rstrip("\x1a"))
