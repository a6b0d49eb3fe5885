"""Gröbner bases, normal forms and radicals by Singular. It sees only the names x(1), x(2), ..."""

import re
from collections.abc import Mapping, Sequence
from fractions import Fraction

from typing_extensions import override

from liepost.algebra.interfaces import GroebnerEngine, Radical
from liepost.algebra.polynomial import Monomial, Polynomial, Scalar, powers
from liepost.errors import BackendError
from liepost_backends.singular.process import current_process

_HIGHEST_EXPONENT = 32_767
_TERM = re.compile(r"([-+]?)(\d+(?:/\d+)?)?((?:\*?x\(\d+\)(?:\^\d+)?)*)")
_POWER = re.compile(r"x\((\d+)\)(?:\^(\d+))?")
_RADICALS = {"complex": ("primdec.lib", "radical"), "real": ("realrad.lib", "realrad")}


def _sum(terms: list[str]) -> str:
    """Join the terms in nested brackets, since Singular parses a flat sum in quadratic time."""
    if len(terms) <= 32:
        return "+".join(terms) or "0"
    return f"({_sum(terms[: len(terms) // 2])})+\n({_sum(terms[len(terms) // 2 :])})"


def _write(p: Polynomial, names: Mapping[str, str]) -> str:
    if p.degree > _HIGHEST_EXPONENT:
        raise BackendError(f"Singular cannot hold a degree above {_HIGHEST_EXPONENT}")
    terms = []
    for m, c in p.terms.items():
        # Each number goes through `number`, since Singular's machine integers overflow silently.
        below = f"/number({c.denominator})" if c.denominator != 1 else ""
        factors = (f"{names[v]}^{k}" if k > 1 else names[v] for v, k in powers(m))
        terms.append("*".join([f"number({c.numerator}){below}", *factors]))
    return _sum(terms)


def _read(text: str, variables: Sequence[str]) -> Polynomial:
    terms: dict[Monomial, Scalar] = {}
    matches = [match for match in _TERM.finditer(text) if match.group()]
    if sum(len(match.group()) for match in matches) != len(text):
        raise BackendError(f"Singular gave an unreadable answer: {text[:80]}")
    for sign, number, factors in (match.groups() for match in matches):
        names = [
            variables[int(i) - 1] for i, k in _POWER.findall(factors) for _ in range(int(k or 1))
        ]
        digits = sign + (number or "1")
        terms[tuple(sorted(names))] = Fraction(digits) if "/" in digits else int(digits)
    return Polynomial.tidied(terms)


def _ask(
    script: str,
    variables: Sequence[str],
    library: str | None = None,
    **ideals: Sequence[Polynomial],
) -> list[Polynomial]:
    """Run a script that sets the ideal `answer`, and return its entries."""
    process = current_process()
    if library and library not in process.libraries:
        process.run(f'LIB "{library}";')
        process.libraries.add(library)
    names = {name: f"x({i})" for i, name in enumerate(variables, start=1)}
    lines = [f"ring r = 0, (x(1..{max(len(variables), 1)})), dp; short = 0;"]
    for label, polynomials in ideals.items():
        entries = ",\n".join(_write(p, names) for p in polynomials)
        lines.append(f"ideal {label} = {entries or 0};")
    lines.append(f"{script} print(string(answer)); kill r;")
    output = process.run("\n".join(lines))
    if not output:
        raise BackendError("Singular gave an empty answer")
    return [_read(text, variables) for text in output[-1].split(",")]


class SingularGroebner(GroebnerEngine):
    @override
    def basis(self, generators: Sequence[Polynomial], variables: Sequence[str]) -> list[Polynomial]:
        return list(filter(None, _ask("ideal answer = std(given);", variables, given=generators)))

    @override
    def reduce(
        self,
        polynomials: Sequence[Polynomial],
        divisors: Sequence[Polynomial],
        variables: Sequence[str],
    ) -> list[Polynomial]:
        script = 'attrib(divisors, "isSB", 1); ideal answer = reduce(given, divisors);'
        return _ask(script, variables, given=polynomials, divisors=divisors) if polynomials else []

    @override
    def radical(
        self, generators: Sequence[Polynomial], variables: Sequence[str], kind: Radical
    ) -> list[Polynomial]:
        library, procedure = _RADICALS[kind]
        script = f"ideal answer = {procedure}(given);"
        return list(filter(None, _ask(script, variables, library, given=generators)))
