"""Asks liepost about random models in which features meet, and judges each answer.

`python tests/differential/crossing.py COUNT [FIRST_SEED]` prints every wrong verdict, the outcomes,
and how often each pair of features was drawn and refused.
"""

import signal
import sys
from collections import Counter
from contextlib import contextmanager
from itertools import combinations
from pathlib import Path
from random import Random
from unittest.mock import patch

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from crossed import questions, relations, rewritten
from crossed.drawing import drawn, features_of
from crossed.solutions import BeyondOracleError
from sweep import WrongVerdictError, sweep

import liepost as lp
from liepost import tuning

QUESTIONS = {
    questions.check: 20, questions.safety: 12, questions.verify: 5, questions.invariants: 8,
    questions.laws: 12, questions.integrals: 4, relations.addition_formula: 2,
    relations.counter: 4, relations.naming: 4, relations.larger_template: 4, relations.cases: 6,
    rewritten.lump: 4, rewritten.minimize: 5, rewritten.eliminate: 4, rewritten.convert: 2,
    rewritten.sbml: 6,
}  # fmt: skip
_MOST_SECONDS = 1.5
_BUDGETS = {"HYBRID_RUN_SECONDS": 0.1, "CERTIFY_SECONDS": 0.2, "MINIMIZE_SECONDS": 2, "SAFETY_SHORTENING_SECONDS": 0.02}  # fmt: skip


class _OutOfTime(BaseException):
    """No `except Exception` in liepost catches this."""


@contextmanager
def _alarm(timer, number, seconds):
    """Interrupt the block after this much of the timer's time, and again until it ends."""

    def ring(_, frame):
        # A module whose import is cut short would stay broken.
        while frame and frame.f_code.co_name != "_find_and_load":
            frame = frame.f_back
        if not frame:
            raise _OutOfTime

    before = signal.signal(number, ring)
    signal.setitimer(timer, seconds, 0.5)
    try:
        yield
    finally:
        signal.setitimer(timer, 0)
        signal.signal(number, before)


def _ending(question, model):
    try:
        with (
            patch.multiple(tuning, HYBRID_PROOF_SECONDS=model.seconds, **_BUDGETS),
            _alarm(signal.ITIMER_PROF, signal.SIGPROF, _MOST_SECONDS),
            # Waiting for Singular takes none of our processor time.
            _alarm(signal.ITIMER_REAL, signal.SIGALRM, 4 * _MOST_SECONDS),
        ):
            return question(model)
    except lp.InconsistentError as error:
        raise WrongVerdictError(f"called inconsistent: {error}") from None
    except lp.InputError:
        return "refused"
    except (_OutOfTime, lp.ResourceError):
        return "out of time"
    except BeyondOracleError:
        return "beyond the oracle"


def outcome(seed):
    """Return the question and how it ended. Raise `WrongVerdictError`, with the model, if wrongly."""
    random = Random(seed)
    (question,) = random.choices(list(QUESTIONS), QUESTIONS.values())
    model = drawn(random, features_of(seed))
    try:
        return f"{question.__name__} {_ending(question, model)}"
    except Exception as error:
        error.add_note(f"seed {seed}: {model}")
        raise


def summary(outcomes):
    """Yield a table of how often each pair of features was drawn, and refused."""
    total, refused = Counter(), Counter()
    for seed, ending in outcomes.items():
        for row in [*map(" + ".join, combinations(features_of(seed), 2)), "all models"]:
            total[row] += 1
            refused[row] += ending.endswith("refused")
    yield "\n drawn  refused"
    for row in sorted(total, key=lambda row: (row == "all models", row)):
        yield f"{total[row]:6} {refused[row] / total[row]:8.1%}  {row}"


if __name__ == "__main__":
    sweep(outcome, summary)
