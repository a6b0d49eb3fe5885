"""The manual's examples, run as written. `...` stands for any output."""

import doctest
import re
import shlex
import subprocess
import sys
from pathlib import Path

import nbclient
import nbformat
import pytest

import liepost as lp
from liepost.framework.plugins import plugins
from support import COMMAND, QUESTION_PACKAGE, ROOT, as_installed

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w+) ?(\S*)\n(.*?)^```", re.MULTILINE | re.DOTALL)
RUNNABLE = [
    page for page in PAGES if re.search("^```(console|pycon)", page.read_text(), re.MULTILINE)
]


@pytest.fixture
def with_question(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", as_installed(QUESTION_PACKAGE, tmp_path)["PYTHONPATH"])
    for folder in (tmp_path, QUESTION_PACKAGE):
        monkeypatch.syspath_prepend(folder)
    plugins.cache_clear()
    yield
    plugins.cache_clear()


@pytest.mark.parametrize("page", RUNNABLE, ids=lambda page: page.name)
def test_the_examples_run(page, tmp_path, request):
    if page.name == "questions.md":
        request.getfixturevalue("with_question")
    session = ""
    for kind, name, body in BLOCK.findall(page.read_text()):
        if kind in ("lie", "ode"):
            (tmp_path / name).write_text(body)
        session += body + "\n" if kind == "pycon" else ""
        for example in body.split("$ liepost ")[1:] if kind == "console" else ():
            line, _, expected = example.partition("\n")
            done = subprocess.run(
                [*COMMAND, *shlex.split(line)], cwd=tmp_path, capture_output=True, encoding="utf-8"
            )
            pattern = "(.*\n)*?".join(
                map(re.escape, re.split(r"^\.\.\.\n", expected, flags=re.MULTILINE))
            )
            assert re.fullmatch(pattern, done.stdout + done.stderr), done.stdout + done.stderr
    examples = doctest.DocTestParser().get_doctest(session, {}, page.name, None, 0)
    assert not doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(examples).failed


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\(([\w./]+)[#)]", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_ci_runs_the_test_command_of_the_readme():
    (command,) = (body for _, _, body in BLOCK.findall(PAGES[0].read_text()) if "pytest" in body)
    assert command.strip() in (ROOT / ".ci" / "run").read_text()


def test_the_notebook_runs_and_typesets(tmp_path):
    notebook = nbformat.read(ROOT / "docs" / "tutorial.ipynb", 4)
    nbclient.execute(notebook, cwd=str(tmp_path), timeout=200)
    typeset = [
        output.data.get("text/latex", "")
        for cell in notebook.cells
        for output in cell.get("outputs", ())
        if "data" in output
    ]
    assert sum(r"\begin{aligned}" in text for text in typeset) >= 6


def test_the_sizes_of_what_is_trusted():
    program = """
import sys, liepost as lp
assert lp.verify(lp.load("example:spring_mass"), sys.argv[1]).status == "proved"
print(*(m.__file__ for name, m in sys.modules.items() if name.split(".")[0] == "liepost"), sep="\\n")
"""
    stored = ROOT / "tests" / "stored" / "safety-1.json"
    printed = subprocess.check_output([sys.executable, "-c", program, stored], text=True)
    loaded, package = set(map(Path, printed.splitlines())), Path(lp.__file__).parent
    algebra = ("polynomial", "conditions", "matrices", "printing")
    rows = [
        set(package.glob("checker/*.py")),
        {package / "algebra" / f"{name}.py" for name in algebra},
        set(package.glob("statements/*.py")),
    ]
    rows.append(loaded.difference(*rows))
    page = (ROOT / "docs" / "certificates.md").read_text()
    stated = re.findall(r"\| ([\d,]+) \|$", page, re.MULTILINE)
    sizes = [sum(len(file.read_text("utf-8").splitlines()) for file in row) for row in rows]
    assert [int(text.replace(",", "")) for text in stated] == pytest.approx(sizes, rel=0.1)
