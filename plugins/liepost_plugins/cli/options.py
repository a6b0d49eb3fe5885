"""The options of the command line. Each has the name of the library's keyword argument."""

from math import isfinite
from typing import Any

import click


def _positive(
    _context: click.Context, _parameter: click.Parameter, value: float | None
) -> float | None:
    if value is not None and not (isfinite(value) and value > 0):
        raise click.BadParameter("it must be a positive number")
    return value


def _flag(name: str, text: str) -> click.Option:
    return click.Option([name], is_flag=True, help=text)


def _value(name: str, metavar: str, text: str, **more: Any) -> click.Option:
    return click.Option([name], metavar=metavar, help=text, **more)


def whole(name: str, text: str, least: int = 0) -> click.Option:
    return _value(name, "N", text, type=click.IntRange(min=least))


def positive(name: str, metavar: str, text: str, **more: Any) -> click.Option:
    return _value(name, metavar, text, type=float, callback=_positive, **more)


MODEL = click.Argument(["model"])
CLAIMS = click.Argument(["claims"], nargs=-1, required=True, metavar='"LHS = RHS"...')
BACKEND = _value("--backend", "NAME", "The backend; also LIEPOST_BACKEND. Default: auto.")
JSON = _flag("--json", "Print one JSON object.")
LATEX = _flag("--latex", "Print LaTeX.")
TIMEOUT = positive("--timeout", "SECONDS", "Stop after this long, with exit code 3.")
SET = _value("--set", "NAME=VALUE", "Give a constant a value.", multiple=True)
SYMBOLIC = _flag("--symbolic", "Treat every named value as an unknown constant.")
ENTRY = _value(
    "--entry", "NAME_OR_NUMBER", "One problem of a .kyx or .omex archive, counted from 1."
)
SEED = whole("--seed", "Repeat a run's random choices. The default is fixed.")
DIGITS = whole("--digits", "Print coefficients as decimals with this many digits.", least=1)
COMMON = [SET, SYMBOLIC, ENTRY, BACKEND, TIMEOUT, SEED, DIGITS, JSON, LATEX]

DEGREE = whole("--degree", "The highest total degree. Default: 2.")
OVER = _value(
    "--over",
    "A,B,...",
    "The indeterminates of the template. An entry may be a product.",
    multiple=True,
)
TEMPLATE = _value(
    "--template", '"P1, P2, ..."', "Search the span of these polynomials.", multiple=True
)
GENERIC = _flag("--generic", "Name each open initial value by a new constant, such as x_0.")
BASIS = _flag("--basis", "Also list a basis of the vector space.")
IDEAL = _flag("--ideal", "Also compute the Gröbner basis of the invariant ideal.")
RADICAL = click.Option(
    ["--radical"],
    type=click.Choice(["complex", "real"]),
    help="Replace the precondition by its radical.",
)
METHOD = click.Option(
    ["--method"], type=click.Choice(["auto", "chain"]), help="'chain' runs the plain double chain."
)
LAWS_METHOD = click.Option(
    ["--method"],
    type=click.Choice(["fluxes", "multipliers"]),
    help="What the template describes. Default: fluxes.",
)
WEIGHT = whole("--weight", "Search the densities up to this scaling weight.")
CASES = _flag("--cases", "Also find the values of the unknown constants at which there are more.")
CERTIFICATE = _value("--certificate", "FILE", "Store the proof, for 'verify'.")
GIVEN = _value(
    "--given", "CONDITION", "Look only among initial values that satisfy this.", multiple=True
)
KEEP_TRIVIAL = _flag("--keep-trivial", "Return the whole space of divergence-free fluxes.")
KEEP = _value("--keep", '"A,B+C"', "The quantities to keep.", multiple=True)
MUST_KEEP = _value("--keep", '"A,B+C"', "The observables to keep.", multiple=True, required=True)
ORTHONORMAL = _flag("--orthonormal", "Use an orthonormal basis, which has square roots.")
OUTPUT = _value("--output", "FILE", "Also write the model to this file: SBML for .xml or .sbml.")
PLOT = _value("--plot", "FILE", "Draw a picture: .png, .svg, .pdf or .jpg.")


def given_only(values: dict[str, Any]) -> dict[str, Any]:
    """Return the options that the user set, so that the library's defaults hold for the others."""
    return {
        key: value
        for key, value in values.items()
        if value is not None and value is not False and value != ()
    }
