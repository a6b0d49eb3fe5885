"""The built-in commands: one for each question, and those that take no model."""

import re
from typing import Any

import click

from liepost.framework.hooks import Question
from liepost.framework.options import COMMON
from liepost.framework.registry import questions
from liepost_plugins.cli.batch import BATCH
from liepost_plugins.cli.options import Command, parameter


def _command(question: Question) -> Command:
    # A formula may start with a minus sign, so click must leave unknown options to it.
    formulas = [o for o in question.options if o.positional and o.kind is str]

    def run(options: dict[str, Any]) -> int:
        from liepost_plugins.cli.answering import answer

        for o in formulas:
            for text in options[o.name] if o.repeats else [options[o.name]]:
                if re.match(r"--[a-z]", text):
                    raise click.NoSuchOption(text.partition("=")[0])
        return answer(question, options)

    def parameters(_: list[str]) -> list[click.Parameter]:
        return [click.Argument(["model"]), *map(parameter, [*question.options, *COMMON])]

    command = Command(question.name, question.summary, question.example, run, parameters)
    command.ignore_unknown_options = bool(formulas)
    return command


def _backends(options: dict[str, Any]) -> int:
    from liepost.framework.backends import backends
    from liepost_plugins.cli.answering import show

    return show(backends(), "json" in options, "latex" in options)


def _examples(options: dict[str, Any]) -> int:
    from liepost.framework.load import examples, read_source

    if name := options.get("name"):
        click.echo(read_source(f"example:{name.removeprefix('example:')}")[0].decode(), nl=False)
        return 0
    for title, text in examples().items():
        what, *_, ask = (line[2:] for line in text.splitlines() if line.startswith("# "))
        click.echo(f"example:{title:<18} {what}\n{'':<27}{ask}")
    return 0


def built_in_commands() -> list[click.Command]:
    for_backends = [o for o in COMMON if o.name in ("set", "backend", "timeout", "json", "latex")]
    backends = Command(
        "backends",
        "List the backends and their parts.",
        "--json",
        _backends,
        lambda _: map(parameter, for_backends),
    )
    examples = Command(
        "examples",
        "List the example models, or print one.",
        "kepler",
        _examples,
        lambda _: [click.Argument(["name"], required=False)],
    )
    return [*map(_command, questions().values()), backends, examples, BATCH]
