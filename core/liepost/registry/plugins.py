"""Loads the plugins. A broken one is recorded, and never stops the others."""

from functools import cache
from importlib.metadata import entry_points
from typing import Any

import pluggy

from liepost import hooks


class Plugins:
    def __init__(self) -> None:
        self.manager = pluggy.PluginManager("liepost")
        self.manager.add_hookspecs(hooks)
        self.failures: dict[str, str] = {}
        for entry in entry_points(group="liepost"):
            name = (
                entry.name
                if not self.manager.has_plugin(entry.name)
                else f"{entry.name} ({entry.value})"
            )
            try:
                self.manager.register(entry.load(), name)
                self.manager.check_pending()
            except (Exception, SystemExit) as error:
                self.manager.unregister(name=name)
                self.fail(name, error)

    def fail(self, name: str, error: BaseException) -> None:
        self.failures[name] = f"the plugin '{name}' is broken: {type(error).__name__}: {error}"

    def offers(self, hook: str, kind: type = object) -> list[tuple[str, Any]]:
        """Each offer to this hook, with its plugin's name, in the order of those names."""
        found = []
        for offer in sorted(
            getattr(self.manager.hook, hook).get_hookimpls(), key=lambda o: o.plugin_name
        ):
            try:
                items = list(offer.function())
                if not all(isinstance(item, kind) for item in items):
                    raise TypeError(f"{hook} must return a list of {kind.__name__}")
                found += [(offer.plugin_name, item) for item in items]
            except Exception as error:
                self.fail(offer.plugin_name, error)
        return found


@cache
def plugins() -> Plugins:
    return Plugins()
