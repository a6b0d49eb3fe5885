"""Inputs that the measured processes build for themselves."""

import time
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

import liepost as lp
from liepost.algebra.polynomial import ZERO, Polynomial


def warm_up(backend):
    """Loads the modules that the measured call would otherwise import."""
    if backend == "safety":
        lp.safety(lp.parse("x' = -x\nassume 1 <= x <= 2\nunsafe x > 3"))
    elif backend:
        lp.precondition(lp.load("example:running"), "x^2 = x*y", backend=backend)
        lp.invariants(lp.load("example:sir"), 3, backend=backend)
        lp.get_backend("singular") if backend == "auto" else None


def family(lines, size):
    """These lines for each member `i` of a ring, whose neighbour is `h`."""
    return lp.parse("\n".join(lines.format(i=i, h=(i - 1) % size) for i in range(size)))


def written_sbml(system):
    with TemporaryDirectory() as folder:
        lp.convert(system, output=(path := Path(folder, "model.xml")))
        return path.read_text()


def katsura(n):
    names = [f"u{i}" for i in range(n + 1)]

    def u(i):
        return Polynomial.variable(names[abs(i)]) if abs(i) <= n else ZERO

    equations = [Polynomial.sum(u(i) * u(m - i) for i in range(-n, n + 1)) - u(m) for m in range(n)]
    return [*equations, Polynomial.sum(map(u, range(-n, n + 1))) - 1], names


def cyclic(n):
    names = [f"x{i}" for i in range(n)]
    xs = [Polynomial.variable(name) for name in names] * 2
    sums = [
        Polynomial.sum(Polynomial.product(xs[i : i + k]) for i in range(n)) for k in range(1, n)
    ]
    return [*sums, Polynomial.product(xs[:n]) - 1], names


def invariant_ideal(name, degree):
    system = lp.load(f"example:{name}")
    generators = lp.invariants(system, degree).generators
    return generators, system.notation.order.variables(generators)


def network(size):
    """An ERODE model: `size` substrates, each bound and converted by one enzyme."""
    species = [f"{kind}{i}" for i in range(size) for kind in "SC"]
    steps = [
        f"E + S{i} -> C{i}, 2\nC{i} -> E + S{i}, 1\nC{i} -> E + S{(i + 1) % size}, 0.5"
        for i in range(size)
    ]
    return "\n".join(
        [
            "begin model m\nbegin init\nE = 1",
            *species,
            "end init\nbegin reactions",
            *steps,
            "end reactions\nend model",
        ]
    )


def sbml_ring(size):
    """`size` species in a ring of reactions, each with a local constant and an event."""
    math = '<math xmlns="http://www.w3.org/1998/Math/MathML">{}</math>'.format
    member = '<speciesReference species="S{}" stoichiometry="1" constant="true"/>'.format
    flags = 'hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"'
    lists = {"Compartments": ['<compartment id="c" size="2" constant="true"/>']}
    lists["Species"] = [
        f'<species id="S{i}" compartment="c" initialConcentration="1" {flags}/>'
        for i in range(size)
    ]
    lists["Reactions"] = [
        f"""<reaction id="r{i}" reversible="false"><listOfReactants>{member(i)}</listOfReactants>
        <listOfProducts>{member((i + 1) % size)}</listOfProducts>
        <kineticLaw>{math(f"<apply><times/><ci>k</ci><ci>S{i}</ci></apply>")}
        <listOfLocalParameters><localParameter id="k" value="2"/></listOfLocalParameters>
        </kineticLaw></reaction>"""
        for i in range(size)
    ]
    lists["Events"] = [
        f"""<event useValuesFromTriggerTime="true"><trigger initialValue="true" persistent="true">
        {math(f"<apply><gt/><ci>S{i}</ci><cn>2</cn></apply>")}</trigger><listOfEventAssignments>
        <eventAssignment variable="S{i}">{math("<cn>0</cn>")}</eventAssignment>
        </listOfEventAssignments></event>"""
        for i in range(size)
    ]
    body = "".join(f"<listOf{k}>{''.join(items)}</listOf{k}>" for k, items in lists.items())
    root = 'xmlns="http://www.sbml.org/sbml/level3/version2/core" level="3" version="2"'
    return f"<sbml {root}><model>{body}</model></sbml>"


def kyx_loop(size):
    """A control loop with `size` variables, each with a definition and an assignment."""

    def each(text, separator=" "):
        return separator.join(text.format(i) for i in range(size))

    plant = each("x{0}' = -k{0}*x{0}", ", ")
    return f"""ArchiveEntry "loop" Definitions {each("Real k{0} = {0};")} End.
    ProgramVariables Real {each("x{}", ", ")}; End.
    Problem {each("x{} > 0", " & ")} -> [{{{each("x{0} := x{0} + 1;")} {{{plant}}}}}*] x0 > 0
    End. End."""


def generated_network(size):
    """The model of `network`, as BioNetGen writes one."""
    species = [f"{i + 2} M{i}() 0" for i in range(2 * size)]
    steps = [
        step
        for s in range(2, 2 * size + 2, 2)
        for step in (f"1,{s} {s + 1} 2*k", f"{s + 1} 1,{s} k", f"{s + 1} 1,{s % (2 * size) + 2} k")
    ]
    blocks = {
        "parameters": ["1 k 0.5"],
        "species": ["1 E() 1", *species],
        "reactions": [f"{i + 1} {step}" for i, step in enumerate(steps)],
        "groups": ["1 Bound " + ",".join(map(str, range(3, 2 * size + 2, 2)))],
    }
    return "\n".join(
        line for name, lines in blocks.items() for line in (f"begin {name}", *lines, f"end {name}")
    )


def _timed(function, *arguments):
    started = time.process_time()
    return function(*arguments), time.process_time() - started


def _certified(system, result, path):
    """Stores the certificate, and returns its size and the seconds to make and to verify it."""
    try:
        text, making = _timed(getattr, result, "certificate")
    except lp.LiepostError:
        return {}
    path.write_text(text, "utf-8")
    verified, verifying = _timed(lp.verify, system, path)
    row = {"certificate": str(path), "status": verified.status, "bytes": path.stat().st_size}
    return row | {"making": making, "verifying": verifying}


def certified_models(folder):
    """A row for each answer of `laws --degree 1` and of `eliminate` on the folder's SBML models."""
    questions, rows = {"laws": lambda system: lp.laws(system, 1), "eliminate": lp.eliminate}, []
    for path in sorted(Path(folder).rglob("*.xml")):
        with suppress(lp.InputError):
            system = lp.load(path)
            for name, question in questions.items():
                with suppress(lp.InputError):
                    if (result := question(system)).status == "proved":
                        found = _certified(system, result, path.with_suffix(f".{name}.json"))
                        rows.append({"command": name, "model": str(path)} | found)
    return rows
