"""`liepost batch laws --degree 1` on the public SBML models, with each law checked on a time course."""

import csv
import json
import multiprocessing
import re
import subprocess
import tarfile
from collections import Counter
from pathlib import Path

import numpy as np
import sympy

from liepost.framework.results.values import Formula
from sbml_courses import published, simulated
from support import COMMAND, DATA

SECONDS, MEGABYTES = 20, 2000
ASIDE = re.compile("flux balance|no dynamics")


def unpacked(archive, folder, every=1):
    with tarfile.open(DATA / archive) as tar:
        cases = sorted({name.split("/")[0] for name in tar.getnames()})[::every]
        chosen = [member for member in tar if member.name.split("/")[0] in cases]
        tar.extractall(folder, chosen, filter="data")
    return sorted(Path(folder).rglob("*.xml"))


def sweep(paths):
    limits = ["--timeout", str(SECONDS), "--memory", str(MEGABYTES)]
    arguments = [*COMMAND, "batch", "laws", *map(str, paths), "--degree", "1", *limits]
    output = subprocess.run(arguments, capture_output=True, text=True).stdout
    rows = [json.loads(line) for line in output.splitlines()]
    assert len(rows) == len(paths)
    return rows


def cause(row):
    """Why a model was not answered, without the place."""
    text = row.get("error") or " ".join(row["notes"][-1:])
    return re.sub(r"^\S+: ", "", text.partition("\n")[0])[:200]


def below_bound(rows):
    with (DATA / "biomodels-odd.csv").open() as table:
        bounds = {r["model"]: int(r["laws_at_least"] or 0) for r in csv.DictReader(table)}
    answered = ((Path(row["file"]).stem, row) for row in rows if row["status"] == "proved")
    return [name for name, row in answered if row["dimension"] < bounds.get(name, 0)]


def _course(path, names):
    """Values of the names, and their relative and absolute accuracy."""
    if path.with_name(f"{path.parent.name}-results.csv").exists():
        times, values, relative, absolute = published(path)
        if values.keys() >= set(names):
            return times, values, relative, absolute
    for end in (1e3, 1):  # The longest run that the simulator manages.
        times = np.array([0, *np.geomspace(end / 1e4, end, 60)])
        try:
            values = simulated(path.read_text("utf-8"), times, names)
        except RuntimeError:
            continue
        if all(np.isfinite(column).all() for column in values.values()):
            return times, values, 1e-6, 1e-11
    return None


def _constancy(row):
    path = Path(row["file"])
    laws = [Formula.read(law["fluxes"][0]).to_sympy() for law in row["laws"]]
    symbols = sorted(set().union(*(law.free_symbols for law in laws)), key=str)
    clock = "time" if re.search(r"""\bid=["']t["']""", path.read_text("utf-8")) else "t"
    if not (course := _course(path, [s.name for s in symbols if s.name != clock])):
        return "no time course"
    times, values, relative, absolute = course
    columns = [times if s.name == clock else values[s.name] for s in symbols]
    for law in laws:
        parts = sympy.Add.make_args(law)
        terms = np.array([v + 0 * times for v in sympy.lambdify(symbols, parts)(*columns)], float)
        weight = sum(abs(float(part.as_coeff_Mul()[0])) for part in parts)
        if not np.ptp(terms.sum(0)) <= 2 * (relative * abs(terms).sum(0).max() + absolute * weight):
            return f"NOT CONSTANT: {law} in {path.name}"
    return "constant"


def constancy(rows):
    """How many models have each outcome. The simulator may hang, so it has a process of its own."""
    outcomes, pool = Counter(), multiprocessing.Pool(1)
    for row in (row for row in rows if row.get("laws")):
        try:
            outcomes[pool.apply_async(_constancy, [row]).get(SECONDS)] += 1
        except multiprocessing.TimeoutError:
            outcomes["no time course"] += 1
            pool.terminate()
            pool = multiprocessing.Pool(1)
    pool.terminate()
    return outcomes
