"""Certificates as versioned JSON. A polynomial is a list of [coefficient, {variable: exponent}]."""

import json
import re
from contextlib import AbstractContextManager
from dataclasses import fields
from fractions import Fraction
from functools import cache
from types import NoneType
from typing import Any, get_args, get_origin, get_type_hints

from liepost.algebra.conditions import Constraint, Relation
from liepost.algebra.polynomial import Monomial, Polynomial, Scalar, powers
from liepost.checker.arithmetic import MalformedError, allowing, spend
from liepost.checker.certificate import Certificate

FORMAT, VERSION = "liepost-certificate", 3
# These belong to the format: a smaller value would reject stored certificates.
MOST_BYTES, _HIGHEST_EXPONENT = 100_000_000, 100_000
_FREE_WORK, _WORK_PER_BYTE = 2_000_000, 100
_DEEPEST = 600  # characters of a path, which bounds the nesting
_NUMBER = re.compile(r"-?[0-9]{1,100000}(/[1-9][0-9]{0,100000})?")


def allowance(size: int) -> AbstractContextManager[None]:
    """Limit the arithmetic to what a certificate of this many bytes may ask for."""
    if size > MOST_BYTES:
        raise MalformedError(f"it is larger than {MOST_BYTES:,} bytes")
    return allowing(_FREE_WORK + _WORK_PER_BYTE * size)


@cache
def _keys(kind: Any) -> dict[str, Any]:
    if kind is Constraint:
        return {"polynomial": Polynomial, "relation": Relation}
    return get_type_hints(kind)


@cache
def _present(kind: Any) -> Any:
    """Return the type without its alternative None."""
    options = get_args(kind)
    return kind if NoneType not in options else Scalar if Fraction in options else options[0]


def _encode(value: Any, kind: Any) -> Any:
    kind = _present(kind)
    if value is None or kind in (bool, int, str, Relation):
        return value
    if kind is Polynomial:
        return [[str(c), dict(powers(m))] for m, c in sorted(value.terms.items())]
    if kind == Scalar:
        return str(value)
    if get_origin(kind) is tuple:
        return [_encode(item, get_args(kind)[0]) for item in value]
    defaults = {} if kind is Constraint else {field.name: field.default for field in fields(kind)}
    parts = ((key, getattr(value, key), inner) for key, inner in _keys(kind).items())
    return {
        key: _encode(part, inner) for key, part, inner in parts if part != defaults.get(key, ...)
    }


def to_text(certificate: Certificate) -> str:
    data = {"format": FORMAT, "version": VERSION, **_encode(certificate, Certificate)}
    return json.dumps(data, ensure_ascii=False) + "\n"


def _expect(data: Any, kind: type, path: str) -> Any:
    if type(data) is not kind:
        raise MalformedError(f"{path} must be of type {kind.__name__}")
    return data


def _number(data: Any, path: str) -> Scalar:
    if not _NUMBER.fullmatch(_expect(data, str, path)):
        raise MalformedError(f"{path} must be a fraction such as -3/4")
    value = Fraction(*map(int, data.split("/"))) if "/" in data else int(data)
    return value.numerator if value.denominator == 1 else value


def _polynomial(data: Any, path: str) -> Polynomial:
    terms: dict[Monomial, Scalar] = {}
    for term in _expect(data, list, path):
        if type(term) is not list or len(term) != 2 or type(term[1]) is not dict:
            raise MalformedError(f"each term of {path} must be a coefficient and its exponents")
        monomial: Monomial = ()
        for name, k in sorted(term[1].items()):
            if type(k) is not int or not 0 < k <= _HIGHEST_EXPONENT:
                raise MalformedError(f"{path} has an exponent out of range")
            monomial += (name,) * k
            if len(monomial) > 64:
                spend(len(monomial))
        terms[monomial] = terms.get(monomial, 0) + _number(term[0], path)
    return Polynomial.tidied(terms)


def _decode(data: Any, kind: Any, path: str) -> Any:
    if kind is Polynomial:
        return _polynomial(data, path)
    if kind in (bool, int, str):
        return _expect(data, kind, path)
    if len(path) > _DEEPEST:
        raise MalformedError("it is nested too deeply")
    if kind == Relation:
        if _expect(data, str, path) not in get_args(Relation):
            raise MalformedError(f"{path} must be one of {', '.join(get_args(Relation))}")
        return data
    if _present(kind) != kind:
        return None if data is None else _decode(data, _present(kind), path)
    if kind == Scalar:
        return _number(data, path)
    if get_origin(kind) is tuple:
        items, inner = enumerate(_expect(data, list, path)), get_args(kind)[0]
        return tuple(_decode(item, inner, f"{path}[{i}]") for i, item in items)
    return _record(data, kind, path)


def _record(data: Any, kind: Any, path: str) -> Any:
    hints = _keys(kind)
    if unknown := _expect(data, dict, path).keys() - hints.keys():
        raise MalformedError(f"{path} has the unknown key '{min(unknown)[:40]}'")
    parts = {key: _decode(item, hints[key], f"{path}.{key}") for key, item in data.items()}
    try:
        return kind(**parts)
    except TypeError:
        missing = next(key for key in hints if key not in parts)
        raise MalformedError(f"{path} lacks the key '{missing}'") from None


def from_json(data: Any) -> Certificate:
    """Return the certificate that this JSON object stores, or raise `MalformedError`."""
    if not isinstance(data, dict) or data.get("format") != FORMAT:
        raise MalformedError(f"its 'format' is not '{FORMAT}'")
    if type(version := data.get("version")) is not int or not 1 <= version <= VERSION:
        raise MalformedError(
            f"its version is {version!r:.20}, and this liepost reads 1 to {VERSION}"
        )
    body = {key: value for key, value in data.items() if key not in ("format", "version")}
    certificate: Certificate = _decode(body, Certificate, "certificate")
    return certificate
