import ast
import doctest
import inspect
import json
import pickle
import pkgutil
from pathlib import Path

import pytest

import liepost as lp
from liepost.framework.results.values import Formula
from support import EXAMPLES, ROOT, model

STORED = ROOT / "tests" / "stored"
COMMON = {"schema", "command", "status", "backend", "seconds", "notes"}
SIGNATURES = {
    "load": "path entry set symbolic",
    "parse": "text source entry set symbolic",
    "from_sympy": "equations initial assume domain unsafe",
    "to_sympy": "value",
    "examples": "",
    "load_result": "path",
    "get_backend": "choice",
    "backends": "",
    "invariants": "system degree over template generic basis ideal radical method certificate options",
    "check": "system equations claims generic radical certificate options",
    "equivalent": "system p q radical options",
    "precondition": "system equations claims given radical options",
    "laws": "system degree over order keep_trivial options",
    "integrals": "system degree cases options",
    "eliminate": "system keep output options",
    "complete": "system options",
    "series": "system order radical options",
    "characteristics": "system boundary value start",
    "minimize": "system orthonormal output options",
    "lump": "system keep output options",
    "linearize": "system order keep orthonormal output plot options",
    "automaton": "system polynomial depth options",
    "safety": "system certificate plot budget options",
    "verify": "system certificate generic options",
    "convert": "system output options",
    "batch": "command files executor timeout memory done options",
}
# Keyword arguments that release ad505e3 did not have.
ADDED = {"from_sympy": "inputs jumps arbitrary complex", "laws": "method weight cases certificate"}
ADDED |= dict.fromkeys(["lump", "minimize", "eliminate", "integrals"], "certificate")
OTHER_NAMES = """Backend BackendError BackendSpec CoherenceCompleter GroebnerEngine InconsistentError
InputError LiepostError LimitError LinearSolver Polynomial PolynomialRing Reader ResourceError
Result System Writer hookimpl"""
QUESTIONS = {
    "invariants": (
        lambda: lp.invariants(
            model("q'' = -sin(q)/(1 + q^2); y' = 2*q'; assume y = 2*q"), 1, basis=True, ideal=True
        ),
        "degree over template dimension generators equations complete unproved basis ideal",
    ),
    "check": (lambda: lp.check(model("pendulum"), "x = 1"), "claims witness"),
    "precondition": (
        lambda: lp.precondition(model("running"), "x^2 = x*y"),
        "claims given ideal conditions",
    ),
    "laws": (
        lambda: lp.laws(model("kdv"), 3),
        "degree over independent template dimension laws complete keep_trivial method",
    ),
    "integrals": (
        lambda: lp.integrals(model("x' = x; y' = 2*y"), 1),
        "degree state dimension integrals domains darboux integrating_factor integrating_factor_domain complete",
    ),
    "eliminate": (lambda: lp.eliminate(model("sir")), "dimension model reconstruction totals"),
    "complete": (
        lambda: lp.complete(model("overdetermined")),
        "consistent added implicit parametric free",
    ),
    "series": (lambda: lp.series(model("q'' = -sin(q)"), 3), "order series symbols remainder"),
    "minimize": (
        lambda: lp.minimize(model("twins")),
        "dimension model reconstruction variables classes",
    ),
    "lump": (
        lambda: lp.lump(model("sir"), "S + I + R"),
        "dimension model variables observables states original",
    ),
    "linearize": (
        lambda: lp.linearize(model("twins"), orthonormal=True),
        "dimension model order outputs exact",
    ),
    "automaton": (
        lambda: lp.automaton(model("twins"), "x", 1),
        "depth start states transitions closed",
    ),
    "safety": (
        lambda: lp.safety(model("x' = 1; x(0) = 0; unsafe x > 1")),
        "method invariants witness",
    ),
    "verify": (
        lambda: lp.verify(model("spring_mass"), STORED / "safety-1.json"),
        "claim equations",
    ),
    "convert": (lambda: lp.convert(model("sir")), "model"),
    "backends": (lp.backends, "backends"),
}


def test_the_public_names_and_their_parameters():
    assert lp.__all__ == sorted([*SIGNATURES, *OTHER_NAMES.split()])
    for name, released in SIGNATURES.items():
        parameters = inspect.signature(getattr(lp, name)).parameters
        assert [p for p in parameters if p not in ADDED.get(name, "").split()] == released.split()
        assert all(
            parameters[p].kind == inspect.Parameter.KEYWORD_ONLY
            for p in ADDED.get(name, "").split()
        )
    for_type_checkers = (
        ast.parse((Path(lp.__file__).parent / "public.py").read_text()).body[-1].value
    )
    assert sorted(ast.literal_eval(for_type_checkers)) == lp.__all__


@pytest.mark.parametrize("name", SIGNATURES)
def test_a_docstring_names_every_argument_and_its_example_runs(name, tmp_path, monkeypatch):
    function = getattr(lp, name)
    assert [p for p in inspect.signature(function).parameters if p not in function.__doc__] == []
    monkeypatch.chdir(tmp_path)
    _run_examples(function.__doc__, name)


def test_the_tour_and_the_formula_example_run():
    _run_examples(lp.__doc__, "liepost")
    _run_examples(Formula.__doc__, "Formula")
    assert [name for name in SIGNATURES if name not in lp.__doc__] == [
        "to_sympy",
        "load_result",
        "get_backend",
        "convert",
    ]


def _run_examples(text, name):
    examples = doctest.DocTestParser().get_doctest(text, {}, name, None, 0)
    failed, attempted = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(examples)
    assert attempted and not failed


def test_no_function_hides_a_package():
    for module in pkgutil.walk_packages(lp.__path__, "liepost."):
        names = {}
        exec(f"import {module.name} as found", names)
        assert inspect.ismodule(names["found"])
    assert all(map(inspect.isfunction, (lp.laws, lp.invariants, lp.integrals, lp.safety)))


@pytest.mark.parametrize("command", QUESTIONS)
def test_a_result_has_its_keys_and_survives_storage(command, tmp_path):
    ask, keys = QUESTIONS[command]
    result = ask()
    stored = result.to_json()
    assert stored.keys() == COMMON | set(keys.split()) and stored["schema"] == 1
    assert all(hasattr(result, key) for key in stored)
    (tmp_path / "result.json").write_text(json.dumps(stored))
    for copy in (lp.load_result(tmp_path / "result.json"), pickle.loads(pickle.dumps(result))):
        assert (copy.to_json(), str(copy)) == (stored, str(result))
    with pytest.raises(AttributeError):
        result.status = "refuted"
    latex = result._repr_latex_()
    assert latex.startswith(r"$$\begin{aligned}") and latex.count("{") == latex.count("}")


def test_the_inside_of_a_result_is_frozen():
    with pytest.raises(TypeError):
        lp.series(model("twins"), 1).series["x"] = 0


def test_a_result_with_a_list_iterates_over_it():
    found, laws = lp.invariants(model("pendulum")), lp.laws(model("kdv"), 4)
    assert (list(found), len(found), found[-1]) == (list(found.generators), 2, found.generators[1])
    assert (list(laws), len(laws)) == (list(laws.laws), 4)
    assert lp.laws(model("x' = x"), 1) and not len(lp.laws(model("x' = x"), 1))


def test_latex():
    assert r"{\omega}^{2} = 18\,y" in lp.invariants(model("pendulum")).to_latex()
    assert (
        lp.laws(model("kdv"), 4).laws[2].fluxes[0]._repr_latex_()
        == r"$\frac{{u}^{3}}{6} - \frac{{u_{x}}^{2}}{2}$"
    )


def test_stored_files_of_each_format_open():
    system = lp.load(STORED / "model-1.lie")
    result = lp.load_result(STORED / "result-1.json")
    assert result.to_json() == json.loads((STORED / "result-1.json").read_text())
    assert lp.check(system, result.generators).status == "proved"
    assert lp.verify(system, STORED / "equations-1.json").status == "proved"
    assert lp.verify(model("spring_mass"), STORED / "safety-1.json").status == "proved"


def test_the_examples_ship_with_the_package():
    assert lp.examples() == {path.stem: path.read_text() for path in EXAMPLES.glob("*.lie")}


@pytest.mark.parametrize(
    "question",
    [
        lambda: lp.invariants("x' = x"),
        lambda: lp.invariants(model("sir"), -1),
        lambda: lp.invariants(model("sir"), 2.5),
        lambda: lp.invariants(model("sir"), 2, template="S"),
        lambda: lp.invariants(model("sir"), radical="prime"),
        lambda: lp.invariants(model("sir"), timeout=0),
        lambda: lp.check(model("sir")),
        lambda: lp.check(model("sir"), "S > 0"),
        lambda: lp.check(model("sir"), None),
        lambda: lp.check(model("heat"), "u = -u_x", certificate=ROOT / "no" / "such.json"),
        lambda: lp.load("example:keplr"),
        lambda: lp.load(ROOT),
        lambda: lp.load_result(EXAMPLES / "sir.lie"),
    ],
)
def test_bad_arguments_are_input_errors(question):
    with pytest.raises(lp.InputError):
        question()
