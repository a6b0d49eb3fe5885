"""The files that an SBML file may refer to: those in or below its own folder, on disk or in a
COMBINE archive. An archive is read in memory, and never unpacked."""

import io
import os
import posixpath
import re
from pathlib import Path
from urllib.parse import unquote

from liepost.plugin import InputError, Place, decode, did_you_mean, limits, option, read_bytes
from liepost_plugins.readers.sbml.document import scan_xml

_RULE = "a model may read only files in or below its own folder"
_OTHER_MODELS = re.compile(r"cellml|neuroml|bngl|lems|vcml|smoldyn")


def _relative(reference: str, place: Place) -> str:
    """Return a reference as a relative path. Refuse a URL, and a path that leaves the folder."""
    path = unquote(reference.strip()).replace("\\", "/")
    if re.match(r"[A-Za-z][A-Za-z0-9+.-]*:|//", path):
        raise InputError(f"the source '{reference}' is a URL, which is never opened", place, _RULE)
    if path.startswith("/") or "\0" in path or posixpath.normpath(path).split("/")[0] == "..":
        raise InputError(f"the source '{reference}' is outside the model's folder", place, _RULE)
    return path


def _beside(origin: str, path: str) -> str:
    """Return the name in an archive of a path that starts in the folder of `origin`."""
    return posixpath.normpath(posixpath.join(posixpath.dirname(origin), path).replace("\\", "/"))


class Disk:
    """The files around a model's `source`. There are none if the model came from no file."""

    def __init__(self, source: str) -> None:
        self.is_file = os.path.isfile(source) and not os.path.abspath(source).startswith("/dev/")

    def find(self, reference: str, origin: str, place: Place) -> str:
        """Return the canonical name of the file that the file `origin` refers to."""
        relative = _relative(reference, place)
        if not self.is_file:
            cause = f"the source '{reference}' cannot be found, as the model came from no file"
            raise InputError(cause, place, _RULE)
        folder = Path(origin).absolute().parent.resolve()
        target = os.path.realpath(folder / relative)
        if not Path(target).is_relative_to(folder):
            raise InputError(f"the source '{reference}' leads outside the folder", place, _RULE)
        if not os.path.isfile(target):
            raise InputError(f"the source '{reference}' is no file beside the model", place)
        return target

    def text(self, name: str) -> str:
        return decode(read_bytes(name), name)


class Archive:
    """A zip file. Its models are the SBML files that its manifest lists, or else all of them."""

    def __init__(self, data: bytes, source: str) -> None:
        import zipfile

        self.source, self.place, self.unpacked = source, Place(source), 0
        try:
            self.zip = zipfile.ZipFile(io.BytesIO(data))
        except Exception as error:  # zipfile raises many kinds on damaged input
            raise InputError(f"this archive is damaged: {error}", self.place) from None
        self.members = {_beside("", info.filename): info for info in self.zip.infolist()}
        listed, self.masters = self._manifest()
        present = [*dict.fromkeys(m for m in listed if m in self.members)]
        named = (m for m in self.members if m.lower().endswith((".xml", ".sbml")))
        self.models = present or [*filter(self._is_sbml, named)]

    def _is_sbml(self, member: str) -> bool:
        return bool(re.search(rb"<(\w+:)?sbml\s", self._read(member, 20_000)))

    def _manifest(self) -> tuple[list[str], list[str]]:
        """Return the SBML files that the manifest lists, and the masters that are or may be models.

        A master in SED-ML stands for the models that it simulates.
        """
        manifests = (m for m in self.members if posixpath.basename(m).lower() == "manifest.xml")
        manifest = min(manifests, key=len, default=None)
        listed, masters, simulated = [], [], []
        for member, attributes in self._references(manifest, "location") if manifest else ():
            form = attributes.get("format", "").lower()
            is_master = attributes.get("master", "").strip().lower() in ("true", "1")
            is_sbml = bool(re.search(r"(^|[/:])sbml\b", form))
            if is_master and member in self.members and re.search(r"sed-?ml", form):
                simulated += [m for m, _ in self._references(member, "source") if m in self.members]
            elif is_master and not re.search(r"omex|sed-?ml", form):
                is_sbml = is_sbml or (member in self.members and self._is_sbml(member))
                if is_sbml or member not in self.members or _OTHER_MODELS.search(form):
                    masters.append(member)
            if is_sbml:
                listed.append(member)
        listed += filter(self._is_sbml, simulated) if listed else ()
        return listed, [*dict.fromkeys(masters or simulated or listed)]

    def _references(self, member: str, attribute: str) -> list[tuple[str, dict[str, str]]]:
        """Return each file that an XML file names in this attribute, with the element's attributes.

        A file that cannot be parsed names none.
        """
        found, text = [], self.text(member).strip()

        def visit(_: object, attributes: dict[str, str], place: Place) -> None:
            if attribute in attributes:
                path = _beside(member, attributes[attribute].strip().lstrip("/"))
                found.append((path if path in self.members else unquote(path), attributes))

        try:
            scan_xml(text, member, visit)
        except InputError:
            return []
        return found

    def _read(self, member: str, most: int) -> bytes:
        # Python bounds the output of a stored or deflated member only.
        if self.members[member].compress_type not in (0, 8):
            raise InputError(f"'{member}' is compressed by a method other than deflate", self.place)
        try:
            with self.zip.open(self.members[member]) as stream:
                data = stream.read(most)
        except Exception as error:
            raise InputError(f"this archive is damaged: {error}", self.place) from None
        self.unpacked += len(data)
        limits.FILE_SIZE.check(self.unpacked, self.place, "this counts the unpacked files")
        return data

    def text(self, member: str) -> str:
        size = self.members[member].file_size
        limits.FILE_SIZE.check(self.unpacked + size, self.place, "this counts the unpacked files")
        return decode(self._read(member, size + 1), f"{self.source}/{member}")

    def find(self, reference: str, origin: str, place: Place) -> str:
        """Return the member that the member `origin` refers to."""
        if (member := _beside(origin, _relative(reference, place))) not in self.members:
            raise InputError(f"the source '{reference}' is not in the archive", place)
        return member

    def _master(self) -> str:
        """Return the archive's one model. Another file never stands in for a master."""
        first, *others = candidates = self.masters or self.models
        example = next((m for m in candidates if m in self.models), self.models[0])
        hint = f"choose one with {option('entry')}, such as '{example}', or run 'liepost batch'"
        if others:
            count = len({*candidates, *self.models})
            raise InputError(f"this archive has {count} models", self.place, hint)
        if first not in self.models:
            fault = "is not SBML" if first in self.members else "is not in the archive"
            hint = f"to read another model, name it: {option('entry')} '{example}'"
            raise InputError(f"the master file '{first}' {fault}", self.place, hint)
        return first

    def choose(self, wanted: str | None) -> str:
        """Return the model with this path or number, or else the master."""
        if not self.models:
            raise InputError("this archive has no SBML model", self.place)
        if wanted is None:
            return self._master()
        for number, member in enumerate(self.models, start=1):
            if posixpath.normpath(wanted) in (member, str(number)):
                return member
        nearest = did_you_mean(wanted, self.models)
        raise InputError(f"there is no entry '{wanted}'", self.place, nearest)
