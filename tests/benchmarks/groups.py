"""The benchmarks and their targets. A baseline marked 'quoted' was not measured in this run."""

import json
import shutil
import tomllib

from measuring import HERE, Measured, Row, call, command, within

EXPECTED = tomllib.loads((HERE.parent / "expected.toml").read_text())
DATA = HERE.parents[2] / "shared" / "data"
ELLIPSE = "r*(1 + e*c) = a*(1 - e^2)"


def _library(function, case, more="", **options):
    expression = (
        f"lp.{function}(system, {case['degree']}, over={case.get('over')!r}{more}).dimension"
    )
    return call(expression, f"system = lp.load('example:{case['model']}')", **options)


def _whole(function, case):
    over = ["--over", case["over"]] if "over" in case else []
    return command(
        function, f"example:{case['model']}", "--degree", case["degree"], *over, "--json"
    )


def _label(case):
    return f"{case['model']}, degree {case['degree']}"


def _times(slow, fast):
    return f"{'over ' if slow.was_cut_off else ''}{slow.seconds / fast.seconds:.0f} times"


def commands():
    measured = command("--help")
    yield within("`--help`", measured, "invariants" in measured.answer, 0.15)
    for case in EXPECTED["invariants"]:
        special = {("pendulum", 2): 0.3, ("kepler", 4): 1}.get((case["model"], case["degree"]))
        if (
            special
            or case.get("large")
            or (case["model"], case["degree"]) in (("collision", 2), ("airplane", 2))
        ):
            measured = _whole("invariants", case)
            limits = (2, 500) if case.get("large") else (special or 2,)
            yield within(
                f"`invariants` {_label(case)}",
                measured,
                measured.answer["dimension"] == case["dimension"],
                *limits,
            )
    for case in (case for case in EXPECTED["laws"] if case.get("large")):
        measured = _whole("laws", case)
        yield within(
            f"`laws` {_label(case)}",
            measured,
            measured.answer["dimension"] == case["dimension"],
            8,
            1000,
        )
    for name, more in (
        ("check", []),
        ("precondition", ["--given", "u*r = 1", "--given", "c^2 + s^2 = 1"]),
    ):
        measured = command(name, "example:kepler", ELLIPSE, *more, "--json")
        yield within(
            f"`{name}` Kepler's ellipse", measured, measured.answer["status"] == "proved", 1
        )


def invariants():
    odes = {("collision", 2): 16, ("airplane", 2): 26, ("kepler", 4): 58}
    pdes = {("burgers", 3): 6.8, ("eikonal", 2): 4.5, ("trig", 2): 25}
    is_pde = False
    for case in EXPECTED["invariants"]:
        key, is_pde = (case["model"], case["degree"]), is_pde or case["model"] == "trig"
        if key not in odes and not is_pde:
            continue
        fast = _library("invariants", case)
        is_right = fast.answer == case["dimension"]
        if key in odes:
            plain = _library("invariants", case, ", backend='sympy', method='chain'", warm="sympy")
            baseline = f"plain chain on sympy: {plain}, {_times(plain, fast)}; paper: {odes[key]} s, quoted"
            is_right &= plain.was_cut_off or plain.answer == case["dimension"]
            yield Row(
                _label(case),
                fast,
                is_right,
                baseline,
                "100 times the plain chain",
                plain.seconds >= 100 * fast.seconds,
            )
        else:
            baseline = f"the author's program: {pdes[key]} s, quoted" if key in pdes else ""
            yield within(_label(case), fast, is_right, pdes.get(key, 100) / 100, baseline=baseline)


def groebner():
    engines = ["sympy", "flint", *(["singular"] if shutil.which("Singular") else []), "auto"]
    ideals = (
        "katsura(5)",
        "katsura(6)",
        "cyclic(5)",
        *(
            f"invariant_ideal('{n}', {d})"
            for n, d in (("collision", 2), ("airplane", 3), ("toda4", 3))
        ),
    )
    for ideal in ideals:
        found = {
            name: call(
                "len(engine.basis(*ideal))",
                f"ideal, engine = {ideal}, lp.get_backend('{name}').groebner",
                name,
            )
            for name in engines
        }
        is_right = len({m.answer for m in found.values() if not m.was_cut_off}) == 1
        label, flint = (
            ideal.replace("invariant_ideal", "invariants").replace("'", ""),
            found["flint"],
        )
        baseline = f"sympy: {found['sympy']}, {_times(found['sympy'], flint)}"
        yield Row(
            f"{label}, flint",
            flint,
            is_right,
            baseline,
            "20 times sympy",
            found["sympy"].seconds >= 20 * flint.seconds,
        )
        best = min(m.seconds for name, m in found.items() if name != "auto")
        yield Row(
            f"{label}, auto",
            found["auto"],
            is_right,
            f"singular: {found.get('singular', 'absent')}",
            "twice the best",
            found["auto"].seconds <= 2 * best,
        )


def laws():
    quoted = {
        49: "the authors' program: 40 s",
        98: "paper: 458 s",
        130: "paper: 442 s",
        265: "paper: 148 s",
    }
    for case in (case for case in EXPECTED["laws"] if case["all"] in quoted):
        measured = _library("laws", case)
        yield within(
            _label(case),
            measured,
            measured.answer == case["dimension"],
            0.4,
            baseline=f"{quoted[case['all']]}, quoted",
        )
    for case in (case for case in EXPECTED["laws"] if case.get("large")):
        measured = _library("laws", case, ", keep_trivial=True")
        yield within(
            f"{_label(case)}, with trivial laws", measured, measured.answer == case["all"], 15, 1000
        )


def _public():
    if not DATA.is_dir():
        print("| skipped: the public models in ../shared/data are absent | | | | | |")
    return tomllib.loads((DATA / "expected.toml").read_text()) if DATA.is_dir() else None


def models():
    if not (known := _public()):
        return
    runs = {
        name: command("laws", DATA / f"biomodels/{name}.xml", "--degree", 1, "--json", repeats=1)
        for name in known["biomodels"]
    }
    is_right = all(
        runs[name].answer["dimension"] == count for name, count in known["biomodels"].items()
    )
    yield within(
        "`laws --degree 1`, the slowest of 12 BioModels",
        max(runs.values(), key=lambda m: m.seconds),
        is_right,
        2,
    )
    measured = call(f"len(lp.load('{DATA}/erode/phosphorylation6.ode').functions)", warm="")
    yield within(
        "load phosphorylation6", measured, measured.answer == 4107, 3, 500, "CLUE: 29 s, quoted"
    )
    for case in (case for case in known["erode"]["lump"] if case["clue_seconds"] > 1):
        setup = f"system = lp.load('{DATA}/erode/{case['model']}', symbolic=True)"
        measured = call(f"lp.lump(system, {case['keep']!r}).dimension", setup)
        label, clue = f"lump {case['model'][:-4]} to {case['dimension']}", case["clue_seconds"]
        yield within(
            label,
            measured,
            measured.answer == case["dimension"],
            clue / 10,
            1000,
            f"CLUE: {clue} s, quoted",
        )
    for name in ("phosphorylation4", "fceri_ji"):
        measured = command("minimize", DATA / f"erode/{name}.ode", "--json")
        yield within(
            f"`minimize` {name} to {measured.answer['dimension']}",
            measured,
            measured.answer["status"] == "proved",
            10,
        )


def growth():
    jobs = {
        "read ERODE": ("text = network({})", "len(lp.parse(text).functions)", lambda n: 2 * n + 1),
        "read .lie": (
            "text = str(lp.parse(network({})))",
            "len(lp.parse(text).functions)",
            lambda n: 2 * n + 1,
        ),
        "laws, degree 1": (
            "system = lp.parse(network({}))",
            "lp.laws(system, 1).dimension",
            lambda n: 2,
        ),
        "lump": ("system = lp.parse(network({}))", "lp.lump(system, 'E').dimension", lambda n: 3),
    }
    for name, (setup, expression, answer) in jobs.items():
        small, large = (call(expression, setup.format(size)) for size in (2000, 20_000))
        baseline = f"4,001 variables: {small}, {_times(large, small)} less"
        is_right = (small.answer, large.answer) == (answer(2000), answer(20_000))
        yield Row(
            f"{name}, 40,001 variables",
            large,
            is_right,
            baseline,
            "at most 15 times",
            large.seconds <= 15 * small.seconds,
        )


def safety():
    for name, quoted in (("lotka_volterra", 40), ("spring_mass", 60)):
        measured = call("lp.safety(system).status", f"system = lp.load('example:{name}')", "safety")
        yield within(
            name, measured, measured.answer == "proved", 1, baseline=f"paper: {quoted} s, quoted"
        )


def archive():
    """Each problem by the command, with one setting for all. Each certificate is verified apart."""
    if not _public():
        return
    from tempfile import TemporaryDirectory

    path, runs, rejected = DATA / "kyx/nonlinear.kyx", {}, []
    with TemporaryDirectory() as folder:
        for entry in range(1, 72):
            proof = f"{folder}/{entry}.json"
            runs[entry] = command(
                "safety",
                path,
                "--entry",
                entry,
                "--timeout",
                20,
                "--certificate",
                proof,
                "--json",
                repeats=1,
            )
            if runs[entry].answer["status"] == "proved":
                verdict = command("verify", path, proof, "--entry", entry, "--json", repeats=1)
                rejected += [entry] if verdict.answer["status"] != "proved" else []
    by_status = {
        s: [e for e, m in runs.items() if m.answer["status"] == s]
        for s in ("proved", "refuted", "unproved")
    }
    times = sorted(runs[e].seconds for e in by_status["proved"])
    measured = Measured(times[len(times) // 2], max(m.megabytes for m in runs.values()), None)
    label = f"{len(times)} of 71 proved (median time); refuted: {json.dumps(by_status['refuted'])}; unproved: {json.dumps(by_status['unproved'])}"
    yield Row(
        label,
        measured,
        not rejected,
        "KeYmaera X, automatic: 31, quoted",
        "40 proved, 2000 MB",
        len(times) >= 40 and measured.megabytes <= 2000,
    )


ALL = {
    group.__name__: group
    for group in (commands, invariants, groebner, laws, models, growth, safety, archive)
}
