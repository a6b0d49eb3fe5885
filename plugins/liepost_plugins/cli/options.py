"""Turns the declared options into click's commands and parameters."""

from collections.abc import Callable, Iterable
from math import isfinite
from pathlib import Path
from typing import Any

import click

from liepost.framework.hooks import Option


def _positive(_context: click.Context, _parameter: click.Parameter, value: Any) -> Any:
    for number in value if isinstance(value, tuple) else [value]:
        if number is not None and not (isfinite(number) and number > 0):
            raise click.BadParameter("it must be a positive number")
    return value


def _settings(option: Option) -> dict[str, Any]:
    """Return how click reads and shows the option's value."""
    if isinstance(option.kind, tuple):
        return {"type": click.Choice(option.kind)}
    by_kind: dict[type, dict[str, Any]] = {
        bool: {"is_flag": True},
        int: {"type": click.IntRange(min=option.least), "metavar": option.metavar or "N"},
        float: {"type": float, "callback": _positive, "metavar": option.metavar or "NUMBER"},
        Path: {"metavar": option.metavar or "FILE"},
        str: {"metavar": option.metavar or option.name.upper()},
    }
    return by_kind[option.kind]


def parameter(option: Option, flag: str = "") -> click.Parameter:
    """Return the option as a parameter. Its flag is its name, unless `flag` is given."""
    settings = _settings(option)
    if not option.positional:
        names = [f"--{(flag or option.name).replace('_', '-')}", option.name]
        return click.Option(
            names, help=option.help, multiple=option.repeats, required=option.required, **settings
        )
    if option.repeats:
        settings |= {"nargs": -1, "metavar": f"{settings.get('metavar', option.name.upper())}..."}
    return click.Argument([option.name], required=True, **settings)


class Command(click.Command):
    """A built-in command. Its parameters are made from the arguments, and only if it is used.

    `run` gets the options that the user set, so that the library's defaults hold for the others.
    """

    def __init__(
        self,
        name: str,
        summary: str,
        example: str,
        run: Callable[[dict[str, Any]], int],
        parameters: Callable[[list[str]], Iterable[click.Parameter]],
        details: str = "",
    ) -> None:
        text = f"{details or summary}\n\n\b\nExample:\n  liepost {name} {example}"
        super().__init__(name, short_help=summary, help=text)
        self.parameters = parameters
        self.callback = lambda **values: run(
            {k: v for k, v in values.items() if v is not None and v is not False and v != ()}
        )

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        self.params = list(self.parameters(args))
        return super().parse_args(ctx, args)
