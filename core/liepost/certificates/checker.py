"""The checker. Each obligation comes from the model, and is one identity between polynomials.

The rules, for a solution that stays in the domain, with L the Lie derivative:

equations   Each p is 0 at first, and L p lies in the ideal of the members and the known
            equations. The members then solve a linear ODE from 0.
comparison  Each p is >= 0 at first, and L p - rate * p is a sum that may use the members as
            facts. The negative parts of the members then stay 0, by Grönwall's lemma. A member
            that starts positive stays so, as L p >= rate * p.
barrier     p >= 0 at first, and no state has p = 0 and L p <= 0.
enclosure   p > 0 at first. Up to a first zero of p, steps may assume p >= 0, and they exclude it.
"""

from collections.abc import Iterable, Sequence

from liepost.algebra.conditions import Case, Constraint
from liepost.algebra.matrices import is_positive_semidefinite
from liepost.algebra.polynomial import ONE, Polynomial
from liepost.certificates.flow import Flow
from liepost.certificates.proofs import Argument, Certificate, Member, Step, Sum


class RejectedError(Exception):
    """The certificate does not prove its claim for this model."""


def _require(condition: object, complaint: str) -> None:
    if not condition:
        raise RejectedError(complaint)


class Facts:
    def __init__(self, constraints: Iterable[Constraint]) -> None:
        self.constraints = tuple(constraints)
        self.zero, self.positive, self.nonnegative = set(), set(), set()
        for p, relation, _ in self.constraints:
            if relation == "=":
                self.zero |= {p, -p}
            else:
                self.nonnegative.add(g := p * p if relation == "!=" else p)
                self.positive |= set() if relation == ">=" else {g}

    def __add__(self, more: Iterable[Constraint]) -> "Facts":
        return Facts((*self.constraints, *more))

    def add_up(self, proof: Sum, total: Polynomial, what: str) -> None:
        """Check that the sum equals `total`, which is then non-negative."""
        _require(
            all(m.equation in self.zero for m in proof.multiples),
            f"{what}: an equation is not known",
        )
        for square in proof.squares:
            _require(
                all(g in self.nonnegative for g in square.factors),
                f"{what}: an inequality is not known",
            )
            fits = len(square.gram) == len(square.basis)
            _require(
                fits and is_positive_semidefinite(square.gram),
                f"{what}: a matrix is not positive semidefinite",
            )
        _require(proof.expanded() == total, f"{what}: the identity does not hold")

    def contradict(self, proof: Sum, what: str) -> None:
        """Check a Positivstellensatz refutation: a sum with a positive term that equals 0."""
        self.add_up(proof, Polynomial({}), what)
        positive = (
            s
            for s in proof.squares
            if s.basis == (ONE,) and all(g in self.positive for g in s.factors)
        )
        _require(any(s.gram[0][0] > 0 for s in positive), f"{what}: no term is strictly positive")

    def vanish(self, p: Polynomial, proof: Sum, what: str) -> None:
        """Check that p = 0: as a member of the ideal, or as p != 0 is contradictory."""
        if proof.squares:
            (self + [Constraint(p, "!=")]).contradict(proof, what)
        else:
            self.add_up(proof, p, what)


def statement(rule: str, member: Member) -> Constraint:
    return Constraint(
        member.polynomial, "=" if rule == "equations" else ">" if member.strict else ">="
    )


def _check_step(flow: Flow, start: Facts, known: Facts, step: Step, what: str) -> Facts:
    rule, statements = step.rule, [statement(step.rule, member) for member in step.members]
    _require(
        rule in ("equations", "comparison", "barrier", "enclosure"),
        f"{what}: unknown rule '{rule}'",
    )
    _require(rule == "enclosure" or not step.steps, f"{what}: only an enclosure has steps")
    _require(
        rule != "enclosure" or [m.strict for m in step.members] == [True],
        f"{what}: needs one strict member",
    )
    together = known + [c if rule == "equations" else c._replace(relation=">=") for c in statements]
    for member, claim in zip(step.members, statements, strict=True):
        p = member.polynomial
        _require(
            flow.is_differentiable(p) and flow.is_differentiable(member.rate),
            f"{what}: an unknown variable",
        )
        slope = flow.derivative(p) - member.rate * p
        if rule == "equations":
            start.vanish(flow.at_start(p), member.initially, f"{what}, at the start")
            _require(not member.always.squares, f"{what}: a derivative is not written in the ideal")
        else:
            (start + [claim.mapped(flow.at_start).negated()]).contradict(
                member.initially, f"{what}, at the start"
            )
        if rule in ("equations", "comparison"):
            together.add_up(member.always, slope, what)
        elif rule == "barrier":
            (known + [Constraint(p, "="), Constraint(-slope, ">=")]).contradict(member.always, what)
        else:
            known = _check_steps(flow, start, together, step.steps, f"{what}.")
            (known + [Constraint(p, "=")]).contradict(member.always, what)
    return known + statements


def _check_steps(
    flow: Flow, start: Facts, known: Facts, steps: Sequence[Step], prefix: str = "step "
) -> Facts:
    for number, step in enumerate(steps, start=1):
        known = _check_step(flow, start, known, step, f"{prefix}{number}")
    return known


def _check_argument(
    flow: Flow,
    initial: Case,
    argument: Argument,
    goals: Sequence[Case | Polynomial],
    guards: Sequence[Case],
) -> None:
    known = _check_steps(
        flow,
        Facts(initial + flow.always),
        Facts(flow.always + flow.remembered(initial)),
        argument.steps,
    )
    obligations = [(known, goal) for goal in (*goals, *guards)] + [
        (Facts(initial), goal) for goal in guards
    ]
    for number, (facts, goal) in enumerate(obligations):
        complaints = []
        # The conclusion in the goal's own position is tried first; lines may have been reordered.
        for conclusion in (*argument.conclusions[number:], *argument.conclusions[:number]):
            try:
                if isinstance(goal, Polynomial):
                    facts.vanish(goal, conclusion, f"claim {number + 1}")
                else:
                    (facts + goal).contradict(conclusion, f"unsafe case {number + 1}")
                break
            except RejectedError as error:
                complaints.append(str(error))
        else:
            raise RejectedError(complaints[0] if complaints else "there is no conclusion")


def check(flow: Flow, certificate: Certificate, claims: Sequence[Polynomial] | None) -> None:
    """Raises `RejectedError` unless the claims vanish, or without any the model is safe."""
    goals: Sequence[Case | Polynomial]
    guards: list[Case] = []
    if claims is None:
        _require(flow.dynamics.system.unsafe.parts, "the model has no unsafe set")
        goals = flow.unsafe_cases()
        if flow.singular_arguments():
            _require(
                certificate.margin is not None and certificate.margin > 0,
                "a positive margin is missing",
            )
            guards = flow.near_singular(certificate.margin or 0)
    else:
        goals = [flow.dynamics.jets.normal(p) for p in claims]
    arguments = certificate.arguments
    for number, initial in enumerate(flow.initial_cases()):
        complaints = []
        for argument in (*arguments[number:], *arguments[:number]):
            try:
                _check_argument(flow, initial, argument, goals, guards)
                break
            except RejectedError as error:
                complaints.append(str(error))
        else:
            raise RejectedError(
                f"initial case {number + 1}: {complaints[0] if complaints else 'no argument'}"
            )
