"""The command line of the differential tests: `COUNT [FIRST_SEED]`."""

import sys
from collections import Counter


class WrongVerdictError(AssertionError):
    pass


def sweep(outcome, summary=lambda outcomes: ()):
    """Print each wrong verdict or crash, how often each outcome came, and the summary; then exit."""
    outcomes, first = {}, int([*sys.argv, 0][2])
    for seed in range(first, first + int(sys.argv[1])):
        try:
            outcomes[seed] = outcome(seed)
        except Exception as error:
            outcomes[seed] = "WRONG" if isinstance(error, WrongVerdictError) else "CRASHED"
            print(f"{type(error).__name__}: {error}", *error.__notes__[-1:], sep="\n  ", flush=True)
    counts = Counter(outcomes.values())
    lines = [f"{count:6} {name}" for name, count in sorted(counts.items())]
    print(*lines, *summary(outcomes), sep="\n")
    sys.exit(bool(counts["WRONG"] or counts["CRASHED"]))
