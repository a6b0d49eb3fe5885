"""The command line. Its own commands register through the hook, as a plugin's would."""


def liepost_commands() -> list[object]:
    from liepost_plugins.cli.batch import batch
    from liepost_plugins.cli.commands import COMMANDS

    return [*COMMANDS, batch]


def __dir__() -> list[str]:
    """Mark the hook only as pluggy looks for it: this file runs before `main` catches Ctrl-C."""
    from liepost.framework.hooks import hookimpl

    hookimpl(liepost_commands)
    return list(globals())
