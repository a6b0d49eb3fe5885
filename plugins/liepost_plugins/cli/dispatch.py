"""Finds the commands, and turns errors into messages and exit codes."""

import os
import signal
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

import click

import liepost
from liepost import limits
from liepost.errors import LiepostError, spelling_flags
from liepost.framework.plugins import offered, plugins
from liepost_plugins.cli.commands import built_in_commands
from liepost_plugins.cli.signals import exit_interrupted

_HELP = """Exact reasoning about ODEs and PDEs. A model is a .lie, SBML, COMBINE, ERODE,
BioNetGen or KeYmaera X file.

\b
Example:
  liepost invariants example:kepler --degree 4 --over GM,a,e,r,u,dA

Exit codes: 0 answered or proved; 1 refuted, inconsistent or rejected; 2 bad input; 3 unproved or
out of time; 4 backend missing or failed.
"""


@contextmanager
def _raising_interrupts() -> Iterator[None]:
    """Turn signals into KeyboardInterrupt, so that a plugin's command can clean up."""
    with ExitStack() as undo:
        for number in (signal.SIGINT, signal.SIGTERM):
            if signal.getsignal(number) is exit_interrupted:
                undo.callback(signal.signal, number, exit_interrupted)
                signal.signal(number, signal.default_int_handler)
        yield


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in self.commands:
            for failure in plugins().failures.values():
                click.echo(f"note: {failure}", err=True)
        return super().get_command(ctx, cmd_name)


def build() -> click.Group:
    """Return the group of all commands. No plugin's command replaces a built-in one."""
    own = built_in_commands()

    @click.pass_context
    def prepare(context: click.Context) -> None:
        if all(command.name != context.invoked_subcommand for command in own):
            context.with_resource(_raising_interrupts())

    group = _Commands("liepost", callback=prepare, help=_HELP)
    for command in (*own, *offered("liepost_commands", click.Command)):
        if command.name not in group.commands:
            group.add_command(command)
    return click.version_option(liepost.__version__, prog_name="liepost")(group)


@limits.room()
@spelling_flags()
def dispatch(arguments: list[str] | None) -> int:
    """Run a command, print any error, and return the exit code."""
    try:
        return int(build().main(arguments, "liepost", standalone_mode=False) or 0)
    except click.ClickException as error:
        error.show()
        return 2
    except (click.Abort, KeyboardInterrupt):
        click.echo("interrupted", err=True)
        return 130
    except LiepostError as error:
        click.echo(f"error: {error}", err=True)
        return error.exit_code
    except Exception as error:
        if os.environ.get("LIEPOST_DEBUG"):
            raise
        hint = "this is a fault of liepost or of a plugin; LIEPOST_DEBUG=1 shows where"
        click.echo(f"error: {type(error).__name__}: {error}\nhint: {hint}", err=True)
        return 4
