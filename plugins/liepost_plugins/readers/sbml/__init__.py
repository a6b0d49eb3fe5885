"""SBML, alone or in a COMBINE archive. libSBML parses it, and the modules here give it meaning."""

from liepost.plugin import InputError, Model, Place
from liepost_plugins.readers.sbml.document import parse_document
from liepost_plugins.readers.sbml.folders import Archive, Disk


def _model(text: str, source: str, files: Disk | Archive, origin: str) -> Model:
    document = parse_document(text, source)
    # These import libSBML, whose absence parse_document reports.
    from liepost_plugins.readers.sbml.composition import flatten
    from liepost_plugins.readers.sbml.statements import model_of

    if document.getModel() is None:
        raise InputError("the model is empty: the document has no <model>", Place(source))
    if document.isPackageEnabled("comp"):
        flatten(document, source, files, origin)
    return model_of(document.getModel(), source)


def read(text: str, source: str, entry: str | None) -> Model:
    return _model(text, source, Disk(source), source)


def archive_entries(data: bytes, source: str) -> list[str]:
    """List the models of an archive, if it has more than one."""
    models = Archive(data, source).models
    return models if len(models) > 1 else []


def read_archive(data: bytes, source: str, entry: str | None) -> Model:
    archive = Archive(data, source)
    member = archive.choose(entry)
    model = _model(archive.text(member), f"{source}/{member}", archive, member)
    model.source = source
    return model
