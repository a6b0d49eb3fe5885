"""The built-in commands: one for each question, and those that take no model."""

import re
from functools import cache, partial
from typing import Any

import click

from liepost.framework.hooks import Option, Question, hookimpl
from liepost.framework.options import COMMON
from liepost.framework.plugins import plugins
from liepost.framework.registry import questions
from liepost_plugins.cli.batch import batch_command
from liepost_plugins.cli.options import given_only, parameter


def _formulas(question: Question) -> list[Option]:
    """Return the arguments that may start with a minus sign."""
    return [o for o in question.options if o.positional and o.kind is str]


def _answer(question: Question, /, **values: Any) -> int:
    from liepost_plugins.cli.answering import answer

    for o in _formulas(question):
        for text in values[o.name] if o.repeats else [values[o.name]]:
            if re.match(r"--[a-z]", text):
                raise click.NoSuchOption(text.partition("=")[0])
    return answer(question, given_only(values))


def _help(name: str, summary: str, example: str) -> str:
    return f"{summary}\n\n\b\nExample:\n  liepost {name} {example}"


def _command(question: Question) -> click.Command:
    return click.Command(
        question.name,
        callback=partial(_answer, question),
        params=[click.Argument(["model"]), *map(parameter, [*question.options, *COMMON])],
        short_help=question.summary,
        help=_help(question.name, question.summary, question.example),
        context_settings={"ignore_unknown_options": bool(_formulas(question))},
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


@cache
def _commands() -> list[click.Command]:
    commands = []
    for question in questions().values():
        try:
            commands.append(_command(question))
        except Exception as error:
            plugins().fail(question.name, error)
    for_backends = ("set", "backend", "timeout", "json", "latex")
    backends = click.Command(
        "backends",
        callback=_backends,
        params=[parameter(option) for option in COMMON if option.name in for_backends],
        help=_help("backends", "List the backends and their parts.", "--json"),
    )
    examples = click.Command(
        "examples",
        callback=_examples,
        params=[click.Argument(["name"], required=False)],
        help=_help("examples", "List the example models, or print one.", "kepler"),
    )
    return [*commands, backends, examples, batch_command()]


@hookimpl
def liepost_commands() -> list[click.Command]:
    return _commands()
