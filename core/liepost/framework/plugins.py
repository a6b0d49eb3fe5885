"""Loads the plugins. A broken one is recorded, and never stops the others."""

from functools import cache
from importlib import import_module
from pkgutil import resolve_name
from typing import Any

import pluggy

from liepost.framework import hooks
from liepost.framework.entry_points import entry_points

# The plugin of the built-in questions. It needs no entry point, so they are always there.
BUILT_IN = "liepost.questions"


class Plugins:
    """The installed plugins. `failures` says what is wrong with each broken one."""

    def __init__(self) -> None:
        self.manager = pluggy.PluginManager("liepost")
        self.manager.add_hookspecs(hooks)
        self.manager.register(import_module(BUILT_IN), BUILT_IN)
        self.failures: dict[str, str] = {}
        for entry, target in entry_points():
            name = f"{entry} ({target})" if self.manager.has_plugin(entry) else entry
            try:
                module, _, attribute = target.partition("[")[0].replace(" ", "").partition(":")
                if not self.manager.is_registered(plugin := resolve_name(f"{module}:{attribute}")):
                    self.manager.register(plugin, name)
                self.manager.check_pending()
            except (Exception, SystemExit) as error:
                self.manager.unregister(name=name)
                self.fail(name, error)

    def fail(self, name: str, error: BaseException) -> None:
        self.failures[name] = f"the plugin '{name}' is broken: {type(error).__name__}: {error}"

    def offers(self, hook: str, kind: type = object) -> list[tuple[str, Any]]:
        """Return each offer to this hook, with its plugin's name, in the order of those names."""
        found, wrappers = [], []
        implementations = getattr(self.manager.hook, hook).get_hookimpls()
        for offer in sorted(implementations, key=lambda o: o.plugin_name):
            if offer.wrapper or offer.hookwrapper:
                wrappers.append(offer.plugin_name)
                continue
            try:
                found += [(offer.plugin_name, x) for x in _checked(offer.function(), hook, kind)]
            except (Exception, SystemExit) as error:
                self.fail(offer.plugin_name, error)
        if wrappers:
            found = self._wrapped(hook, kind, found, wrappers)
        # A plugin that is installed under two names repeats its offers.
        items = [item for _, item in found]
        return [offer for i, offer in enumerate(found) if offer[1] not in items[:i]]

    def _wrapped(
        self, hook: str, kind: type, plain: list[tuple[str, Any]], wrappers: list[str]
    ) -> list[tuple[str, Any]]:
        """Return the offers as pluggy's wrappers leave them. Broken plugins take no part."""
        broken = filter(None, map(self.manager.get_plugin, self.failures))
        try:
            answers = self.manager.subset_hook_caller(hook, list(broken))()
            items = [item for answer in answers for item in _checked(answer, hook, kind)]
        except Exception as error:
            self.fail(" or ".join(wrappers), error)
            return plain
        named = [(next((n for n, x in plain if x == item), wrappers[0]), item) for item in items]
        return sorted(named, key=lambda offer: offer[0])


def _checked(answer: Any, hook: str, kind: type) -> list[Any]:
    items = list(answer or ())
    if not all(isinstance(item, kind) for item in items):
        raise TypeError(f"{hook} must return a list of {kind.__name__}")
    return items


@cache
def plugins() -> Plugins:
    return Plugins()


def offered(hook: str, kind: type) -> list[Any]:
    """Return what the plugins offer to this hook."""
    return [item for _, item in plugins().offers(hook, kind)]
