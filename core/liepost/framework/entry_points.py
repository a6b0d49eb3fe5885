"""Finds the entry points of the group `liepost`.

Importing `importlib.metadata` would take a tenth of a small command's time, so it is asked only
where packages are not installed in plain folders.
"""

import os
import re
import sys
from contextlib import suppress
from importlib.machinery import PathFinder
from pathlib import Path

_GROUP = re.compile(r"^\s*\[liepost\](.*?)(?=^\s*\[|\Z)", re.MULTILINE | re.DOTALL)
_ENTRY = re.compile(r"^\s*([^#=\s][^=\n]*?)\s*=\s*(.*\S)", re.MULTILINE)


def entry_points() -> list[tuple[str, str]]:
    """Return each name with its "module:object". A package hides its later copies on the path."""
    finders = [finder for finder in sys.meta_path if hasattr(finder, "find_distributions")]
    if finders != [PathFinder] or any(os.path.isfile(p) or ".egg" in str(p) for p in sys.path):
        from importlib import metadata

        return [(entry.name, entry.value) for entry in metadata.entry_points(group="liepost")]
    packages: dict[str, str] = {}
    for folder in sys.path:
        with suppress(OSError):
            for name in os.listdir(folder or "."):
                if name.endswith((".dist-info", ".egg-info")):
                    package = name.rpartition(".")[0].partition("-")[0].lower().replace(".", "_")
                    packages.setdefault(package, os.path.join(folder, name, "entry_points.txt"))
    texts = (
        Path(file).read_text("utf-8") for file in packages.values() if os.access(file, os.R_OK)
    )
    return [
        entry for text in texts for part in _GROUP.findall(text) for entry in _ENTRY.findall(part)
    ]
