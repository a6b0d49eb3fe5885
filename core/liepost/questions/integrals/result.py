"""The result of `integrals`."""

from collections.abc import Iterator, Sequence
from typing import Any

from liepost.algebra.polynomial import ZERO, Polynomial
from liepost.dynamics.features import Feature
from liepost.framework.asking import Task
from liepost.framework.certifying import Certifiable
from liepost.framework.results.base import Line, Math, counted
from liepost.framework.results.values import Formula
from liepost.framework.results.wording import Formulas, against_zero
from liepost.language.printer import Written
from liepost.language.tree import Connective


def _defined(formula: Formula, domain: Any) -> Iterator[Line]:
    yield Math(formula.text)
    conditions = [against_zero(p, ">") for p in domain.positive]
    conditions += (against_zero(p, "!=") for p in domain.nonzero)
    if conditions:
        yield Math(Written.of(" and ".join(conditions), Connective, "and", conditions), "  where")


def _listed(found: Any) -> Iterator[Line]:
    for formula, domain in zip(found.integrals, found.domains, strict=True):
        yield from _defined(formula, domain)


class Integrals(Certifiable):
    """Functionally independent first integrals, over which the result iterates.

    Each has an entry in `domains`: it is defined where the formulas in `positive` are positive and
    those in `nonzero` are not 0. Each entry of `darboux` has a `polynomial` and a `cofactor`. Each
    of the `cases` has `conditions` that vanish, and a `dimension`, `integrals` and `domains`.
    """

    command = "integrals"
    formula_keys = (
        "integrals",
        "domains",
        "darboux",
        "integrating_factor",
        "integrating_factor_domain",
        "cases",
    )
    answers_key = "integrals"
    optional_keys = ("cases",)

    degree: int = 0
    state: Sequence[str] = ()
    dimension: int = 0
    integrals: Formulas = ()
    domains: Sequence[Any] = ()
    darboux: Sequence[Any] = ()
    integrating_factor: Formula | None = None
    integrating_factor_domain: Any = None
    cases: Sequence[Any] | None = None
    complete: bool = False

    def _certify(self, task: Task) -> str:
        """Certify each integral by itself, since each has a domain of its own."""
        from liepost.checker.certificate import Balance
        from liepost.questions.certificates.certify import Group, certify, conserved

        groups = [Group([conserved(integral)]) for integral in self.integrals]
        if (factor := self.integrating_factor) is not None:
            # In the plane, div(M f) = 0 says that M' = -M div(f).
            dynamics = task.dynamics(Feature.ALL)
            slopes = (
                (v, dynamics.atoms.gradient(dynamics.jets.derivative(v, 0))) for v in self.state
            )
            divergence = task.formula(Polynomial.sum(own.get(v, ZERO) for v, own in slopes))
            groups.append(Group([Balance((factor.text,), f"-({divergence})*({factor})")]))
        pairs = ((entry.polynomial.text, entry.cofactor) for entry in self.darboux)
        groups.append(Group([Balance((p,), f"({cofactor})*({p})") for p, cofactor in pairs]))
        for case in self.cases or ():
            given = [f"{p} = 0" for p in case.conditions]
            groups += (Group([conserved(integral)], given) for integral in case.integrals)
        return certify(task, groups)

    def lines(self) -> Iterator[Line]:
        if self.integrals:
            noun = "independent first integral" if self.dimension > 1 else "first integral"
            yield from (f"{counted(self.dimension, noun)}:", "", *_listed(self))
        else:
            yield f"No first integral was found at degree {self.degree}."
        if self.integrating_factor is not None:
            yield from ("", "An integrating factor:")
            yield from _defined(self.integrating_factor, self.integrating_factor_domain)
        if self.darboux:
            yield from ("", "Darboux polynomials:")
            for entry in self.darboux:
                yield from (Math(entry.polynomial.text), Math(entry.cofactor.text, "  cofactor"))
        if self.cases is not None:
            yield from self._cases(self.cases)
        if self.integrals or self.cases:
            yield ""
            yield "Proved: each integral is constant along solutions where it is defined."
        yield self._completeness()

    def _cases(self, cases: Sequence[Any]) -> Iterator[Line]:
        if not cases:
            yield from ("", "No values of the constants were found that give more.")
        for case in cases:
            conditions = " and ".join(f"{p} = 0" for p in case.conditions)
            yield from ("", f"If {conditions}, {counted(case.dimension, 'first integral')}:")
            yield from _listed(case)

    def _completeness(self) -> str:
        if not self.complete:
            return "Not shown to be complete: there may be more."
        if self.dimension == len(self.state):
            return "Complete: there are as many as state variables, so any other depends on these."
        return (
            f"Complete: there is no {'other' if self.integrals else 'first integral'} from Darboux "
            f"polynomials and exponential factors of degree at most {self.degree} with rational "
            "coefficients, and the time."
        )
