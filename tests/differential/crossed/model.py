"""A model under construction, together with what is known of its solutions."""

import re


class Model:
    """The lines of a model, and its planted solutions.

    `exact` gives each quantity along a solution, as a formula in t, in the `integrands`' integrals
    and in the `choices`, which pick one solution of many. Each of the `facts` holds on every run,
    by construction. The `doubts` and the `hazards` (unsafe sets) are judged by the solutions alone.
    """

    def __init__(self, random):
        self.random, self.pick = random, random.choice
        self.lines, self.exact, self.integrands, self.choices = [], {}, {}, {}
        self.facts, self.doubts, self.hazards, self.unreachable = [], [], [], []
        self.signals, self.rates = [], []
        self.guard = None  # of the jump that a solution may take at the time `moment`
        self.horizon = self.simulable_until = 3
        self.linear_integrals = 0
        self.seconds = 0.15  # for each search for a proof of safety
        self.asked = []

    def add(self, text, **exact):
        """Add the lines of `text`, which semicolons separate, and the solution of their functions."""
        for line in filter(None, text.split("; ")):
            self.lines.append(line)
            if solved := re.fullmatch(r"(\w+'+) = (.*)", line):
                self.exact[solved[1].replace("'", "_prime")] = solved[2]
        self.exact |= exact

    def integral(self, integrand):
        """Return a name, for use in `exact`, of the integral from time 0."""
        return self.integrands.setdefault(integrand, f"integral_{len(self.integrands)}")

    def __str__(self):
        return "; ".join(self.lines) + "".join(f"  # {question}" for question in self.asked)


def names_in(text):
    """Return the names of the quantities that a formula reads, with their primes."""
    names = re.findall(r"[A-Za-z_]\w*+'*+(?!\()", text)
    return [name for name in dict.fromkeys(names) if name not in ("pi", "and", "or")]
