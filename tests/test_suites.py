"""Every case of every suite, through the command, on every backend."""

import pytest

from suite_cases import SUITES, cases, command_line, faults, faults_of_written, run_in_process
from support import need_backend


def _runs():
    for path in sorted(SUITES.glob("*.toml")):
        for case in cases(path.stem):
            for backend in ("auto", "sympy", "singular"):
                yield pytest.param(case, backend, id=f"{path.stem}-{backend}-{case['name']}")


@pytest.mark.parametrize(("case", "backend"), list(_runs()))
def test_case(case, backend, tmp_path):
    need_backend(backend)
    line = [*command_line(case, tmp_path), "--backend", backend]
    proof = str(tmp_path / "proof.json")
    is_safety = line[0] == "safety"
    code, answer, said = run_in_process(line + ["--certificate", proof] * is_safety)
    assert list(faults(case, code, answer, said)) == []
    if code == 0:
        assert list(faults_of_written(case, answer, tmp_path)) == []
    if is_safety and code == 0:
        assert run_in_process(["verify", line[1], proof])[0] == 0
