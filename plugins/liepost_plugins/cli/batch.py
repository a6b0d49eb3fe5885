"""The options of the `batch` command."""

from typing import Any

import click

from liepost_plugins.cli import options as o


def _run(**values: Any) -> int:
    from liepost_plugins.cli.screening import screen

    return screen(o.given_only(values))


batch = click.Command(
    "batch",
    callback=_run,
    short_help="Run one command on many models.",
    help="""Run one command on many models, and stream one line of JSON for each.

    With --output, a run that was interrupted resumes where it stopped.

    \b
    Example:
      liepost batch laws example:kdv example:wave example:sir --degree 2 --jobs 2
    """,
    params=[
        click.Argument(["command"]),
        click.Argument(["files"], nargs=-1, required=True),
        o.whole("--jobs", "The number of local processes. Default: 1.", least=1),
        click.Option(["--scheduler"], metavar="ADDRESS", help="Use this running Dask cluster."),
        click.Option(
            ["--output"],
            metavar="FILE",
            help="Append the rows here as JSON Lines, and skip the models that it has.",
        ),
        o.positive("--timeout", "SECONDS", "The limit for each model. Default: 60.", default=60),
        o.positive(
            "--memory", "MEGABYTES", "The limit for each model. Default: 4000.", default=4000
        ),
        click.Option(
            ["--claim", "claims"],
            metavar='"LHS = RHS"',
            multiple=True,
            help="For check and precondition.",
        ),
        o.whole("--order", "For laws, series and linearize."),
        *(o.DEGREE, o.OVER, o.TEMPLATE, o.GENERIC, o.BASIS, o.IDEAL, o.RADICAL, o.GIVEN),
        click.Option(["--method"], metavar="NAME", help="For invariants and laws."),
        *(o.WEIGHT, o.CASES),
        *(o.KEEP_TRIVIAL, o.KEEP, o.ORTHONORMAL, o.SET, o.SYMBOLIC, o.BACKEND, o.SEED, o.JSON),
    ],
)
