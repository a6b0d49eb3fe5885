"""The commands, as a table. Each calls the library function of its name."""

import re
from functools import partial
from typing import Any

import click

from liepost_plugins.cli import options as o


def _answer(command: str, /, **values: Any) -> int:
    from liepost_plugins.cli.answering import answer

    for text in (*values.get("claims", ()), values.get("polynomial", "")):
        if re.match(r"--[a-z]", text):
            raise click.NoSuchOption(text.partition("=")[0])
    return answer(command, o.given_only(values))


def _command(name: str, summary: str, example: str, *parameters: click.Parameter) -> click.Command:
    return click.Command(
        name,
        callback=partial(_answer, name),
        params=[o.MODEL, *parameters, *o.COMMON],
        short_help=summary,
        help=f"{summary}\n\n\b\nExample:\n  liepost {name} {example}",
        # A formula may start with a minus sign.
        context_settings={"ignore_unknown_options": name in ("check", "precondition", "automaton")},
    )


def _backends(json: bool, latex: bool, **_: Any) -> int:
    import liepost
    from liepost_plugins.cli.answering import show

    return show(liepost.backends(), json, latex)


def _examples(name: str | None) -> int:
    from liepost.framework.load import examples, read_source

    if name:
        click.echo(read_source(f"example:{name.removeprefix('example:')}")[0].decode(), nl=False)
        return 0
    for title, text in examples().items():
        what, *_, ask = (line[2:] for line in text.splitlines() if line.startswith("# "))
        click.echo(f"example:{title:<18} {what}\n{'':<27}{ask}")
    return 0


COMMANDS = [
    _command(
        "invariants",
        "Find the equations that hold along every solution.",
        "example:kepler --degree 4 --over GM,a,e,r,u,dA",
        o.DEGREE,
        o.OVER,
        o.TEMPLATE,
        o.GENERIC,
        o.BASIS,
        o.IDEAL,
        o.RADICAL,
        o.METHOD,
        o.CERTIFICATE,
    ),
    _command(
        "check",
        "Prove or refute that equations hold along every solution.",
        'example:kepler "r*(1 + e*c) = a*(1 - e^2)"',
        o.CLAIMS,
        o.GENERIC,
        o.RADICAL,
        o.CERTIFICATE,
    ),
    _command(
        "precondition",
        "Find the initial values from which equations hold.",
        'example:running "x^2 = x*y"',
        o.CLAIMS,
        o.GIVEN,
        o.RADICAL,
    ),
    _command(
        "laws",
        "Find conservation laws, or an ODE's first integrals.",
        "example:kdv --degree 4",
        o.DEGREE,
        o.OVER,
        o.whole("--order", "The highest derivative in the default of --over."),
        o.KEEP_TRIVIAL,
        o.LAWS_METHOD,
        o.WEIGHT,
        o.CASES,
    ),
    _command(
        "integrals",
        "Find rational, logarithmic and exponential first integrals.",
        "example:lotka_volterra --degree 1",
        o.DEGREE,
        o.CASES,
    ),
    _command(
        "complete",
        "Add integrability conditions, and list the free data.",
        "example:overdetermined",
    ),
    _command(
        "series",
        "Expand the solution at the origin.",
        "example:burgers --order 3",
        o.whole("--order", "The highest total degree. Default: 5."),
        o.RADICAL,
    ),
    _command(
        "minimize",
        "Find the smallest equivalent initial value problem.",
        "example:twins",
        o.ORTHONORMAL,
        o.OUTPUT,
    ),
    _command(
        "lump",
        "Find the smallest model that keeps some observables.",
        'example:sir --keep "S + I"',
        o.MUST_KEEP,
        o.OUTPUT,
    ),
    _command(
        "eliminate",
        "Remove one variable for each conserved total.",
        "example:sir --keep S,I",
        o.KEEP,
        o.OUTPUT,
    ),
    _command(
        "linearize",
        "Approximate a model by a small linear one.",
        "example:twins --order 3 --keep x",
        o.whole("--order", "The error is O(t^N). Default: 3.", least=1),
        o.KEEP,
        o.ORTHONORMAL,
        o.OUTPUT,
        o.PLOT,
    ),
    _command(
        "automaton",
        "Print a polynomial's weighted automaton as DOT text.",
        "example:twins x --depth 2",
        click.Argument(["polynomial"]),
        o.whole("--depth", "How many derivatives to unfold. Default: 3."),
    ),
    _command(
        "safety",
        "Prove or refute that no unsafe state can be reached.",
        "example:spring_mass --certificate proof.json",
        o.CERTIFICATE,
        o.PLOT,
    ),
    _command(
        "verify",
        "Check a certificate against a model.",
        "example:spring_mass proof.json",
        click.Argument(["certificate"], metavar="FILE"),
        o.GENERIC,
    ),
    _command("convert", "Print a model as .lie text.", "example:sir --set gamma=0.1", o.OUTPUT),
    click.Command(
        "backends",
        callback=_backends,
        params=[o.SET, o.BACKEND, o.TIMEOUT, o.JSON, o.LATEX],
        help="List the backends and their parts.\n\n\b\nExample:\n  liepost backends --json",
    ),
    click.Command(
        "examples",
        callback=_examples,
        params=[click.Argument(["name"], required=False)],
        help="List the example models, or print one.\n\n\b\nExample:\n  liepost examples kepler",
    ),
]
