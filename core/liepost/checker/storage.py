"""Certificates as versioned JSON. A polynomial is a list of [coefficient, {variable: exponent}]."""

import json
import re
from dataclasses import fields, is_dataclass
from fractions import Fraction
from functools import cache
from types import NoneType
from typing import Any, get_args, get_origin, get_type_hints

from liepost import limits
from liepost.algebra.conditions import Constraint, Relation
from liepost.algebra.polynomial import Polynomial, Scalar, powers, ratio
from liepost.checker.proofs import Certificate

FORMAT, VERSION = "liepost-certificate", 2
_DEEPEST = 600  # characters of a path, which bounds the nesting


class MalformedError(ValueError):
    """The data is JSON, but no certificate."""


def _encode(value: Any) -> Any:
    if isinstance(value, Polynomial):
        return [[str(c), dict(powers(m))] for m, c in sorted(value.terms.items())]
    if isinstance(value, Constraint):
        return {"polynomial": _encode(value.polynomial), "relation": value.relation}
    if is_dataclass(value):
        present = (
            field.name for field in fields(value) if getattr(value, field.name) != field.default
        )
        return {name: _encode(getattr(value, name)) for name in present}
    if isinstance(value, tuple):
        return [_encode(item) for item in value]
    return value if value is None or isinstance(value, bool | str) else str(value)


def to_text(certificate: Certificate) -> str:
    data = {"format": FORMAT, "version": VERSION, **_encode(certificate)}
    return json.dumps(data, ensure_ascii=False) + "\n"


def _expect(data: Any, kind: type, path: str) -> Any:
    if type(data) is not kind:
        raise MalformedError(f"{path} must be of type {kind.__name__}")
    return data


def _number(data: Any, path: str) -> Scalar:
    if not re.fullmatch(r"-?[0-9]{1,100000}(/[1-9][0-9]{0,100000})?", _expect(data, str, path)):
        raise MalformedError(f"{path} must be a fraction such as -3/4")
    return ratio(*Fraction(data).as_integer_ratio())


def _polynomial(data: Any, path: str) -> Polynomial:
    terms = []
    for i, term in enumerate(_expect(data, list, path)):
        if len(_expect(term, list, here := f"{path}[{i}]")) != 2:
            raise MalformedError(f"{here} must be a coefficient and its exponents")
        exponents = _expect(term[1], dict, here)
        if not all(
            0 < _expect(k, int, here) <= 10 * limits.EXPONENT.most for k in exponents.values()
        ):
            raise MalformedError(f"{here} has an exponent out of range")
        for name in exponents:
            _expect(name, str, here)
        monomial = tuple(sorted(name for name, k in exponents.items() for _ in range(k)))
        terms.append((_number(term[0], here), Polynomial({monomial: 1})))
    return Polynomial.combination(terms)


@cache
def _keys(kind: Any) -> dict[str, Any]:
    if kind is Constraint:
        return {"polynomial": Polynomial, "relation": Relation}
    return get_type_hints(kind)


def _decode(data: Any, kind: Any, path: str) -> Any:
    if len(path) > _DEEPEST:
        raise MalformedError("it is nested too deeply")
    if kind == Relation:
        if _expect(data, str, path) not in get_args(Relation):
            raise MalformedError(f"{path} must be one of {', '.join(get_args(Relation))}")
        return data
    if NoneType in (options := get_args(kind)):
        present = Scalar if int in options else options[0]
        return None if data is None else _decode(data, present, path)
    if kind is Polynomial:
        return _polynomial(data, path)
    if kind == Scalar:
        return _number(data, path)
    if get_origin(kind) is tuple:
        items = enumerate(_expect(data, list, path))
        return tuple(_decode(item, get_args(kind)[0], f"{path}[{i}]") for i, item in items)
    if kind in (bool, str):
        return _expect(data, kind, path)
    return _record(data, kind, path)


def _record(data: Any, kind: Any, path: str) -> Any:
    hints = _keys(kind)
    if unknown := _expect(data, dict, path).keys() - hints.keys():
        raise MalformedError(f"{path} has the unknown key '{min(map(str, unknown))}'")
    parts = {key: _decode(item, hints[key], f"{path}.{key}") for key, item in data.items()}
    try:
        return kind(**parts)
    except TypeError:
        raise MalformedError(f"{path} lacks the key '{min(hints.keys() - parts.keys())}'") from None


def from_json(data: Any) -> Certificate:
    if not isinstance(data, dict) or data.get("format") != FORMAT:
        raise MalformedError(f"its 'format' is not '{FORMAT}'")
    if type(data.get("version")) is not int or not 1 <= data["version"] <= VERSION:
        raise MalformedError(
            f"its version is {data.get('version')!r}, and this liepost reads versions 1 and 2"
        )
    body = {key: value for key, value in data.items() if key not in ("format", "version")}
    certificate: Certificate = _decode(body, Certificate, "certificate")
    return certificate
