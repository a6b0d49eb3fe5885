"""Submodels in other files, COMBINE archives and gzip."""

import gzip
import io
import os
import socket
import zipfile

import pytest

import liepost as lp
from liepost import limits
from liepost.framework.load import entry_names
from sbml_models import sbml

LEAF = sbml(values={"x": 1}, rules=["x' = x"])
COMP = 'xmlns:comp="http://www.sbml.org/sbml/level3/version1/comp/version1" comp:required="true"'


def composed(definitions, *references):
    return f"""<sbml xmlns="http://www.sbml.org/sbml/level3/version2/core" level="3" version="2" {COMP}>
    <model id="top">{submodels(*references)}</model>{definitions}</sbml>"""


def submodels(*references):
    parts = (
        f'<comp:submodel comp:id="s{i}" comp:modelRef="{r}"/>' for i, r in enumerate(references)
    )
    return f"<comp:listOfSubmodels>{''.join(parts)}</comp:listOfSubmodels>"


def importing(source):
    external = (
        f'<comp:externalModelDefinition comp:id="part" comp:source="{source}" comp:modelRef="top"/>'
    )
    return composed(
        f"<comp:listOfExternalModelDefinitions>{external}</comp:listOfExternalModelDefinitions>",
        "part",
    )


PART = LEAF.replace("<model", '<model id="top"')


def zipped(files, listed=None, method=zipfile.ZIP_DEFLATED):
    if listed:
        rows = (
            f'<content location="./{name}" master="{master}" format="http://identifiers.org/combine.specifications/sbml"/>'
            for name, master in listed.items()
        )
        files = {"manifest.xml": f"<omexManifest>{''.join(rows)}</omexManifest>", **files}
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", method) as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return buffer.getvalue()


def test_submodels_are_read_from_the_folder_and_below(tmp_path):
    files = {
        "m.xml": importing("in%20here/a.xml"),
        "in here/a.xml": importing("b.xml"),
        "in here/b.xml": PART,
    }
    (tmp_path / "in here").mkdir()
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    for system in lp.load(tmp_path / "m.xml"), lp.parse(zipped(files, {"m.xml": "true"})):
        assert lp.check(system, "s0__s0__x = exp(t)").status == "proved"


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("../outer.xml", "outside"),
        ("%2e%2e/outer.xml", "outside"),
        ("{root}/outer.xml", "outside"),
        ("file:{root}/outer.xml", "URL"),
        ("link.xml", "outside"),
        ("nested.xml", "outside"),
        ("entity.xml", "DOCTYPE"),
        ("absent.xml", "no file"),
        ("m.xml", "contains itself"),
    ],
)
def test_other_sources_are_refused(source, message, tmp_path):
    (tmp_path / "outer.xml").write_text(PART)
    (folder := tmp_path / "own").mkdir()
    (folder / "link.xml").symlink_to(tmp_path / "outer.xml")
    (folder / "nested.xml").write_text(importing("../outer.xml"))
    (folder / "entity.xml").write_text(PART.replace("<sbml", "<!DOCTYPE sbml><sbml"))
    (folder / "m.xml").write_text(importing(source.format(root=tmp_path)))
    with pytest.raises(lp.InputError, match=message):
        lp.load(folder / "m.xml")


def test_a_url_is_never_opened(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.setblocking(False)
        (tmp_path / "m.xml").write_text(
            importing(f"http://127.0.0.1:{server.getsockname()[1]}/a.xml")
        )
        with pytest.raises(lp.InputError, match="URL"):
            lp.load(tmp_path / "m.xml")
        with pytest.raises(BlockingIOError):
            server.accept()


def test_a_text_has_no_folder(tmp_path, monkeypatch):
    (tmp_path / "a.xml").write_text(PART)
    monkeypatch.chdir(tmp_path)
    with pytest.raises(lp.InputError, match="came from no file"):
        lp.parse(importing("a.xml"))


def test_submodels_that_multiply_are_refused():
    levels = (
        f'<comp:modelDefinition id="m{i}">{submodels(*[f"m{i + 1}"] * 10)}</comp:modelDefinition>'
        for i in range(9)
    )
    listed = f'<comp:listOfModelDefinitions>{"".join(levels)}<comp:modelDefinition id="m9"/></comp:listOfModelDefinitions>'
    with pytest.raises(lp.InputError, match="flattened model limit"):
        lp.parse(composed(listed, "m0"))


def test_prefixes_on_which_libsbml_would_crash(tmp_path):
    (tmp_path / "a.xml").write_text(PART)
    text, path = importing("a.xml"), tmp_path / "m.xml"
    core = "http://www.sbml.org/sbml/level3/version2/core"
    path.write_text(text.replace("<sbml ", f'<sbml xmlns:sbml="{core}" '))
    assert lp.load(path).functions == ("s0__x",)
    path.write_text(text.replace("comp:", "c:").replace("xmlns:comp", "xmlns:c"))
    with pytest.raises(lp.InputError, match="has the prefix 'c'"):
        lp.load(path)


@pytest.mark.skipif(not hasattr(os, "fork"), reason="the trial run needs fork")
def test_a_crash_of_libsbml_is_an_input_error(monkeypatch):
    archive = zipped({"m.xml": importing("a.xml"), "a.xml": PART}, {"m.xml": "true"})
    monkeypatch.setattr("libsbml.SBMLDocument.convert", lambda *_: os._exit(1))
    with pytest.raises(lp.InputError, match="libSBML crashes"):
        lp.parse(archive)


def test_archives_and_gzip(tmp_path):
    other = sbml(values={"y": 1}, rules=["y' = 1"])
    two = {"a.xml": LEAF, "sub/b.xml": other, "plan.xml": "<sedML/>"}
    (tmp_path / "M.XML.GZ").write_bytes(gzip.compress(LEAF.encode("utf-16")))
    assert lp.load(tmp_path / "M.XML.GZ").functions == ("x",)
    assert lp.parse(gzip.compress(b"z' = 1")).functions == ("z",)
    assert lp.parse(zipped(two, {"a.xml": "false", "sub/b.xml": "true"})).functions == ("y",)
    assert lp.parse(zipped(two, {"a.xml": "false"})).functions == ("x",)
    masters = {"a&amp;b.xml": "true", "a.xml": "false"}
    assert lp.parse(zipped({"a.xml": LEAF, "a&b.xml": other}, masters)).functions == ("y",)
    assert entry_names(zipped(two), "m.omex") == ["a.xml", "sub/b.xml"]
    assert (
        lp.parse(zipped(two), entry=2).functions
        == lp.parse(zipped(two), entry="sub/b.xml").functions
        == ("y",)
    )


def archive_with(rows, folder=""):
    contents = (
        f'<content location="{name}" format="{form}" master="{master}"/>'
        for name, form, master in [("a.xml", "application/sbml+xml", "false"), *rows]
    )
    files = {
        "manifest.xml": f"<omexManifest>{''.join(contents)}</omexManifest>",
        "a.xml": LEAF,
        "in/b.xml": sbml(values={"y": 1}, rules=["y' = 1"]),
        "in/plan.sedml": '<sedML><model id="m" source="b.xml"/></sedML>',
        "c.cellml": "<model/>",
    }
    return zipped({folder + name: text for name, text in files.items()})


@pytest.mark.parametrize("folder", ["", "project/"])
@pytest.mark.parametrize(
    ("row", "function"),
    [
        (("in/b.xml", "https://identifiers.org/combine.specifications:sbml", "true"), "y"),
        (("/in/b.xml", "combine.specifications/SBML.level-3.version-2", "True"), "y"),
        ((".\\in\\b.xml", "application/xml", "1"), "y"),
        (("in/plan.sedml", "combine.specifications/sed-ml", "true"), "y"),
        ((".", "combine.specifications/omex", "true"), "x"),
    ],
)
def test_an_archive_is_read_as_its_master(row, function, folder):
    assert lp.parse(archive_with([row], folder)).functions == (function,)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (("lost.xml", "combine.specifications/sbml", "true"), "'lost.xml' is not in the archive"),
        (("lost.xml", "application/xml", "true"), "'lost.xml' is not in the archive"),
        (("lost.xml", "combine.specifications/sbml", "false"), "2 models"),
        (("c.cellml", "combine.specifications/cellml", "true"), "'c.cellml' is not SBML"),
    ],
)
def test_no_model_stands_in_for_the_master(row, message):
    with pytest.raises(lp.InputError, match=message):
        lp.parse(archive_with([row]))
    assert lp.parse(archive_with([row]), entry="a.xml").functions == ("x",)


def test_a_batch_runs_each_model_of_an_archive(tmp_path):
    (tmp_path / "m.omex").write_bytes(zipped({"a.xml": LEAF, "b.xml": LEAF}))
    (tmp_path / "m.xml.gz").write_bytes(gzip.compress(LEAF.encode()))
    rows = lp.batch("convert", [tmp_path / "m.omex", tmp_path / "m.xml.gz"])
    assert [(row.get("name"), row["status"]) for row in rows] == [
        (name, "proved") for name in ("a.xml", "b.xml", None)
    ]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (gzip.compress(b" " * 20_000), "file size limit"),
        (gzip.compress(LEAF.encode())[:-20], "damaged"),
        (zipped({"a.xml": LEAF + " " * 20_000}, {"a.xml": "true"}), "file size limit"),
        (zipped({"a.xml": LEAF})[:-30], "damaged"),
        (zipped({"a.xml": LEAF}, method=zipfile.ZIP_BZIP2), "other than deflate"),
        (zipped({"a.xml": LEAF, "b.xml": LEAF}), "2 models"),
        (zipped({"notes.txt": ""}), "no SBML model"),
        (
            zipped({"in/a.xml": importing("../b.xml"), "b.xml": PART}, {"in/a.xml": "true"}),
            "outside",
        ),
        (zipped({"a.xml": importing("b.xml")}), "not in the archive"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_archives(content, message, monkeypatch):
    monkeypatch.setattr(limits, "FILE_SIZE", limits.FILE_SIZE._replace(most=10_000))
    with pytest.raises(lp.InputError, match=message):
        lp.parse(content)
