"""Certificates of every curated BioModel, and of some large answers."""

import random
import resource
import sys
import tarfile
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from known import DATA, public_answers
from measuring import Row, call, command, within

SAMPLE = 60
LARGE = [
    ("laws", "example:kdv", "--weight", 30),
    ("lump", DATA / "erode/phosphorylation4.ode", "--keep", "S0,S1"),
    ("lump", DATA / "erode/fceri_ji.ode", "--keep", "S2+S178+S267+S77"),
    ("lump", DATA / "networks/egfr_net.net", "--keep", "Sos_act"),
]


def _processor(*arguments, program=None):
    """One whole command, timed by the processor, which other work disturbs less than the clock."""
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    measured = command(*arguments, repeats=1, program=program)
    return measured._replace(seconds=sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before)


def _in_the_library(name, sweep):
    answered = [row for row in sweep.answer if row["command"] == name]
    rows = [row for row in answered if "certificate" in row]
    is_right = all(row["status"] == "proved" for row in rows)

    def line(text, key, *target):
        seconds = [row[key] for row in rows]
        label = f"`{name}`: {text}; the median is {median(seconds):.2g} s, and the slowest"
        return Row(label, sweep._replace(seconds=max(seconds)), is_right, "", *target)

    sizes = [row["bytes"] / 1e3 for row in rows]
    counts = f"{len(rows)} of {len(answered)} answers certified"
    counts += f", in {median(sizes):.1f} kB at the median and {max(sizes):,.0f} kB at most"
    yield line(counts, "making", "all", len(rows) == len(answered))
    yield line("`verify` in the library", "verifying")


def _as_commands(name, sweep):
    rows = [row for row in sweep.answer if row["command"] == name and "certificate" in row]
    runs, imports = [], []
    for row in random.Random(0).sample(rows, SAMPLE // 2):
        runs.append(_processor("verify", row["model"], row["certificate"], "--json"))
        imports.append(_processor("-c", "import libsbml", program=sys.executable).seconds)
    middle = sorted(runs, key=lambda run: run.seconds)[len(runs) // 2]
    is_right = all(run.answer["status"] == "proved" for run in runs)
    baseline = f"Python with libSBML alone: {median(imports):.3g} s"
    label = f"`{name}`: the whole `verify`, median of {len(runs)}"
    return within(label, middle, is_right, 0.5, baseline=baseline)


def certificates():
    """All times are the processor's."""
    if not public_answers():
        return
    with TemporaryDirectory() as folder:
        with tarfile.open(DATA / "biomodels-odd.tar.xz") as archive:
            archive.extractall(folder, filter="data")
        sweep = call(f"certified_models({folder!r})", cutoff=3600)
        for name in ("laws", "eliminate"):
            yield from _in_the_library(name, sweep)
            yield _as_commands(name, sweep)
        for number, (name, model, *options) in enumerate(LARGE):
            path = Path(folder, f"{number}.json")
            made = _processor(name, model, *options, "--certificate", path)
            verified = _processor("verify", model, path, "--json")
            label = f"`verify` for `{name}` {Path(model).stem}, {path.stat().st_size / 1e3:,.0f} kB"
            is_right = verified.answer["status"] == "proved"
            yield Row(label, verified, is_right, f"to answer and certify: {made}")


GROUPS = [certificates]
