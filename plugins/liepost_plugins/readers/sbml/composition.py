"""The package `comp`: a model made of submodels, flattened by libSBML.

libSBML would open any source that a document names. So each file is found and screened here, and
libSBML sees only copies in a scratch folder, whose sources name other copies.
"""

import faulthandler
import os
import signal
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import libsbml

from liepost.plugin import InputError, Place, limits
from liepost_plugins.readers.sbml.document import check_errors, parse_document
from liepost_plugins.readers.sbml.folders import Archive, Disk
from liepost_plugins.readers.sbml.scaling import prepare

# Submodels multiply the size of a file, and libSBML flattens slowly.
_FLATTENED = limits.Limit("flattened model", 200_000, " elements")


class _Copies:
    def __init__(self, files: Disk | Archive) -> None:
        self.files = files
        self.names: dict[str, str] = {}
        self.documents: dict[str, Any] = {}
        self.characters = 0
        self._sizes: dict[tuple[str, str], int | None] = {}

    def gather(self, document: Any, source: str, origin: str, depth: int = 0) -> None:
        """Read the files that the document names, and point it to their copies."""
        comp = document.getPlugin("comp")
        for external in comp.getListOfExternalModelDefinitions() if comp else ():
            place = Place(source, external.getLine())
            limits.NESTING.check(depth, place)
            name = self.files.find(external.getSource(), origin, place)
            if name not in self.names:
                copy = self.names[name] = f"{len(self.names)}.xml"
                self.characters += len(text := self.files.text(name))
                limits.FILE_SIZE.check(self.characters, place, "this counts all the files")
                self.documents[copy] = parse_document(text, name)
                self.gather(self.documents[copy], name, name, depth + 1)
            external.setSource(self.names[name])
            external.unsetMd5()

    def size(self, copy: str, reference: str, place: Place, depth: int = 0) -> int:
        """Count the elements of a flattened model. Refuse one that contains itself."""
        limits.NESTING.check(depth, place)
        if (key := (copy, reference)) not in self._sizes:
            self._sizes[key] = None
            document = self.documents[copy]
            comp, model = document.getPlugin("comp"), document.getModel()
            if reference and not (model and model.getId() == reference):
                model = comp and comp.getModelDefinition(reference)
            if model:
                comp = model.getPlugin("comp")
                parts = [(copy, s.getModelRef()) for s in comp.getListOfSubmodels()] if comp else []
                own = 1 + model.getListOfAllElements().getSize()
            elif external := comp and comp.getExternalModelDefinition(reference):
                parts, own = [(external.getSource(), external.getModelRef())], 0
            else:
                raise InputError(f"the submodel's definition '{reference}' does not exist", place)
            self._sizes[key] = own + sum([self.size(*part, place, depth + 1) for part in parts])
        if (size := self._sizes[key]) is None:
            raise InputError(f"the model '{reference}' contains itself", place)
        return size


def _survives(call: Callable[[], object]) -> bool:
    """Try a call in a copy of this process: libSBML crashes on some faulty references."""
    if not hasattr(os, "fork"):
        return True
    answer, report = os.pipe()
    # A Ctrl-C that lands in a fork hook would be lost. The copy leaves it to this process.
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    child = None
    try:
        child = os.fork()
    finally:
        if child != 0:
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)
    if not child:
        try:
            faulthandler.disable()
            with suppress(Exception):
                call()
            os.write(report, b".")
        finally:
            os._exit(0)
    os.close(report)
    with open(answer, "rb") as stream:
        has_survived = bool(stream.read(1))
    with suppress(ChildProcessError):  # The host may ignore SIGCHLD.
        os.waitpid(child, 0)
    return has_survived


def flatten(document: Any, source: str, files: Disk | Archive, origin: str) -> None:
    """Replace the document's submodels by their elements. `origin` is its name among the files."""
    copies, place = _Copies(files), Place(source)
    copies.gather(document, source, origin)
    copies.documents["main.xml"] = document
    _FLATTENED.check(copies.size("main.xml", "", place), place)
    prepare([*copies.documents.values()], document.getModel())
    options = libsbml.ConversionProperties()
    options.addOption("flatten comp", True)
    options.addOption("performValidation", False)
    options.addOption("abortIfUnflattenable", "none")
    # Stripping crashes the interpreter if SBML's own namespace also has a prefix.
    options.addOption("stripUnflattenablePackages", False)
    with TemporaryDirectory() as scratch:
        for name, copy in copies.documents.items():
            Path(scratch, name).write_text(libsbml.writeSBMLToString(copy), "utf-8")
        document.setLocationURI(f"file:{Path(scratch, 'main.xml')}")
        document.getErrorLog().clearLog()
        if not _survives(lambda: document.convert(options)):
            cause = "the submodels cannot be flattened: libSBML crashes on them"
            raise InputError(cause, place, "check the deletions and replacements")
        if document.convert(options) != libsbml.LIBSBML_OPERATION_SUCCESS:
            check_errors(document, source, "the submodels cannot be flattened")
            raise InputError("the submodels cannot be flattened", place)
