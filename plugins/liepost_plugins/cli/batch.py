"""The `batch` command, which takes the options of every question."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import click

from liepost.framework.hooks import Option
from liepost.framework.options import COMMON
from liepost.framework.registry import questions
from liepost_plugins.cli.options import Command, parameter

_DETAILS = """Run one command on many models, and stream one line of JSON for each.

With --output, a run that was interrupted resumes where it stopped."""
_OWN = (
    Option("command", positional=True),
    Option("files", positional=True, repeats=True),
    Option("jobs", "The number of local processes. Default: 1.", int, least=1),
    Option("scheduler", "Use this running Dask cluster.", metavar="ADDRESS"),
    Option("output", "Append the rows here as JSON Lines, and skip the models that it has.", Path),
    Option("timeout", "The limit for each model. Default: 60.", float, "SECONDS"),
    Option("memory", "The limit for each model. Default: 4000.", float, "MEGABYTES"),
    *(o for o in COMMON if o.name in ("set", "symbolic", "backend", "seed", "json")),
)


def _parameters(arguments: list[str]) -> Iterator[click.Parameter]:
    """Yield batch's own options, and each of any question once, as the asked one declares it."""
    from liepost.framework.batch import flag_name, is_batched

    yield from map(parameter, _OWN)
    known = questions()
    asked = next((word for word in arguments if word in known), None)
    declared: dict[str, dict[str, Option]] = {}
    for question in filter(is_batched, known.values()):
        for option in question.options:
            if option.kind is not Path and all(option.name != own.name for own in _OWN):
                declared.setdefault(option.name, {})[question.name] = option
    for takers in declared.values():
        option, *others = takers.values()
        if asked in takers:
            option = takers[asked]
        elif isinstance(option.kind, tuple) and any(o.kind != option.kind for o in others):
            option = option._replace(kind=str, metavar="NAME")
        is_alike = asked in takers or all(o.help == option.help for o in others)
        text = f"{option.help if is_alike else ''} For {', '.join(takers)}.".strip()
        as_flag = option._replace(help=text, positional=False, required=False)
        yield parameter(as_flag, flag_name(option))


def _run(options: dict[str, Any]) -> int:
    from liepost_plugins.cli.screening import screen

    return screen(options)


_EXAMPLE = "laws example:kdv example:wave example:sir --degree 2 --jobs 2"
BATCH = Command("batch", "Run one command on many models.", _EXAMPLE, _run, _parameters, _DETAILS)
