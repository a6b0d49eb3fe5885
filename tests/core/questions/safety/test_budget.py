"""`safety` keeps to its budget, and shows what it had when it is stopped."""

import os
import subprocess

import pytest

import liepost as lp
from liepost.algebra.conditions import Constraint
from liepost.algebra.semidefinite import SemidefiniteProgram, SemidefiniteSolver
from liepost.questions.certificates.sos.programs import Solvers
from liepost.questions.safety.prove import strategy
from liepost.runtime.budget import Budget
from liepost.runtime.progress import Observer, observed_by
from support import COMMAND

# The unsafe states lie on the circle of the run, and it needs a time of 10^9 to reach them.
SLOW = (
    "x' = y/10^9\ny' = -x/10^9\nz' = 1\nx(0) = 0\ny(0) = 1\nz(0) = 0\nunsafe x >= 1/2 and z >= 10^9"
)


class Endless(SemidefiniteSolver):
    def solve(self, program, seconds):
        while True:
            pass


class Locating(SemidefiniteSolver):
    def solve(self, program, seconds):
        return os.getpid(), []


def test_a_solver_that_ignores_its_limit_is_stopped_and_charged():
    budget = Budget.of_processor(0.2)
    assert Solvers(Endless, None, budget).solve(SemidefiniteProgram([60], 0, [])) is None
    assert budget.left < 0.2


@pytest.mark.parametrize(("block", "is_here"), [(5, True), (100, False)])
def test_only_a_large_program_costs_a_process(block, is_here):
    solvers = Solvers(Locating, None, Budget.of_processor(20))
    pid, _ = solvers.solve(SemidefiniteProgram([block], 0, []))
    assert (pid == os.getpid()) == is_here


@pytest.mark.parametrize("is_hoping", [False, True])
def test_no_invariant_is_shown_while_it_rests_on_a_hope(is_hoping, monkeypatch):
    def first_stage(known):
        known.hoped = [Constraint(lp.Polynomial.variable("x") - 5, ">=")] * is_hoping
        strategy._by_equations(known, 2)
        raise KeyboardInterrupt

    monkeypatch.setattr(strategy, "_by_own_equations", first_stage)
    partial = []
    with observed_by(Observer(None, partial.append)), pytest.raises(KeyboardInterrupt):
        lp.safety(lp.parse(SLOW))
    assert ("x^2 + y^2 = 1" in partial[-1].invariants) != is_hoping


@pytest.mark.parametrize(
    ("stop", "code", "reason"),
    [
        ("os.kill(os.getppid(), signal.SIGINT)", 130, "interrupted"),
        ("os.write(reached, b'.')", 3, "time limit"),
    ],
)
def test_a_stopped_search_shows_its_partial_results(stop, code, reason, tmp_path):
    (path := tmp_path / "slow.lie").write_text(SLOW + "\nconstants k\nassume k > 0\nw' = 1/k")
    program = f"""
import os, select, signal, time
from liepost.runtime import worker
from liepost.questions.safety.prove import strategy
from liepost_plugins.cli.main import main
watched, reached = os.pipe()
def stuck(*_):
    {stop}
    time.sleep(1000)
def check_limits(self):
    if select.select([watched], [], [], 0)[0]:
        raise worker.CutShortError("the time limit was reached", self.partial)
strategy._by_barriers, worker.Worker._check_limits = stuck, check_limits
main()
"""
    done = subprocess.run(
        [COMMAND[0], "-c", program, "safety", path], capture_output=True, text=True, timeout=100
    )
    assert done.returncode == code and reason in done.stderr
    assert "x^2 + y^2 = 1" in done.stdout and "Assuming k > 0" in done.stdout
    assert "no proof was found among algebraic invariants" in done.stderr
