"""The command line. Its own commands register through the hook, as a plugin's would."""

from typing import Any

from liepost.hooks import hookimpl


@hookimpl
def liepost_commands() -> list[Any]:
    from liepost_plugins.cli.batch import batch
    from liepost_plugins.cli.commands import COMMANDS

    return [*COMMANDS, batch]
