"""The statement that a model is safe, or that some equations hold along its runs."""

from collections.abc import Iterator
from dataclasses import fields, is_dataclass, replace
from fractions import Fraction

from liepost.algebra.conditions import Case, Constraint
from liepost.algebra.polynomial import ZERO, Polynomial, Scalar, variables_of
from liepost.checker import rules
from liepost.checker.arithmetic import RejectedError, Value, require
from liepost.checker.certificate import Certificate
from liepost.checker.flows import FlowStatement, Lemma, Need, Start
from liepost.errors import UndefinedError
from liepost.statements import obligations
from liepost.statements.facts import Facts
from liepost.statements.flow import Flow

_LEAST_MARGIN = Fraction(1, 2**64)


def polynomials_in(record: object) -> Iterator[Polynomial]:
    """Yield the polynomials in a part of a certificate, at any depth."""
    if isinstance(record, Polynomial):
        yield record
    elif is_dataclass(record):
        yield from polynomials_in(tuple(getattr(record, f.name) for f in fields(record)))
    elif isinstance(record, tuple):
        for item in record:
            if not isinstance(item, int | Fraction):
                yield from polynomials_in(item)


def _stored(case: Case) -> Case:
    return tuple(dict.fromkeys(Constraint(*c[:2]) for c in case))


def _need(flow: Flow, condition: Constraint, when: str, region: Case) -> Need:
    return Need(flow.dynamics.notation.constraint(condition), when, _stored(region))


def _start(flow: Flow, case: Case, margin: Scalar) -> Start:
    needs = tuple(
        _need(flow, condition, "for every initial state", broken.constraints)
        for condition, broken in obligations.at_the_start(flow, case, margin)
    )
    initial = flow.with_values(case)
    return Start(_stored(flow.at_first(initial)), _stored(flow.remembered(initial)), needs)


def flow_statement(flow: Flow, certificate: Certificate) -> FlowStatement:
    """Return what must be proved of the flow, about the variables that the certificate uses."""
    require(certificate.margin is None or certificate.margin > 0, "the margin is not positive")
    margin, is_safety = certificate.margin or _LEAST_MARGIN, certificate.claims is None
    require(flow.system.unsafe.parts or not is_safety, "the model has no unsafe set")
    # To name the value of anything else would exclude the starts at which it has none.
    for name in sorted(set(certificate.named).difference(flow.state)):
        raise RejectedError(f"{name:.60} is no state variable, so its initial value has no name")
    empty = tuple(map(_stored, obligations.unsafe_starts(flow) if is_safety else ()))
    starts = tuple(_start(flow, case, margin) for case in flow.initial_cases())
    needs = [_need(flow, c, "after a jump", region) for c, region in obligations.after_jumps(flow)]
    along = obligations.along_the_flow(flow, margin) if is_safety else ()
    needs += (_need(flow, c, "along the flow", region) for c, region in along)
    unsafe = tuple(map(_stored, flow.unsafe_cases() if is_safety else ()))
    always = _stored(flow.always.constraints)
    alternatives = tuple(tuple(map(_stored, part)) for part in flow.always.alternatives)
    used = (always, alternatives, starts, certificate.arguments)
    names = sorted(variables_of(polynomials_in(used)).union(flow.field))
    smooth = (v for v in names if flow.is_differentiable(Polynomial.variable(v)))
    jumps = (flow.transition(jump, names) for jump in flow.jumps)
    return FlowStatement(
        tuple(Value(v, flow.field.get(v, ZERO)) for v in smooth),
        tuple(Value(v, flow.at_start(Polynomial.variable(v))) for v in names if flow.is_ghost(v)),
        tuple(filter(flow.is_bounded, names)),
        not flow.inputs and not (flow.claims and flow.poles),
        always,
        alternatives,
        starts,
        tuple(replace(jump, guards=tuple(map(_stored, jump.guards))) for jump in jumps),
        tuple(flow.claims),
        unsafe,
        tuple(needs),
        empty,
    )


def check_flow(flow: Flow, certificate: Certificate) -> FlowStatement:
    """Check the certificate's proof on the flow's own statement, and return that statement."""
    statement, shown = flow_statement(flow, certificate), list[Lemma]()
    nothing = Facts(flow.atoms, (), shown=shown)
    rules.check(statement, certificate.arguments, certificate.starts, nothing)
    lemmas = (replace(lemma, given=_stored(lemma.given)) for lemma in shown)
    return replace(statement, lemmas=tuple(dict.fromkeys(lemmas)))


def _unordered(record: object) -> object:
    """Return a part of a statement in a form that does not depend on the order of lines."""
    if isinstance(record, Need):
        return _unordered(record.region)
    if is_dataclass(record):
        return tuple(_unordered(getattr(record, field.name)) for field in fields(record))
    return frozenset(map(_unordered, record)) if type(record) is tuple else record


def match_flow(flow: Flow, certificate: Certificate, stored: FlowStatement) -> None:
    """Raise `RejectedError` unless the stored statement is the flow's, and its lemmas are true."""
    own = replace(flow_statement(flow, certificate), lemmas=stored.lemmas)
    for name in (field.name for field in fields(own)):
        is_same = _unordered(getattr(own, name)) == _unordered(getattr(stored, name))
        require(is_same, f"the two differ in '{name}'")
    for number, lemma in enumerate(stored.lemmas, start=1):
        is_true = Facts(flow.atoms, lemma.given).imply(lemma.fact, lemma.bound)
        require(is_true, f"interval arithmetic does not show lemma {number}")


def has_no_start(flow: Flow) -> bool:
    """Tell whether each initial state visibly breaks the model's own conditions."""

    def is_empty(case: Case) -> bool:
        known, values = flow.defined + case, flow.initial_values(case)
        try:
            at_first = [
                c.mapped(lambda p: flow.atoms.substitute(p, values)) for c in known.constraints
            ]
        except UndefinedError:
            return True
        return obligations.is_evidently_empty(known, (*known.constraints, *at_first))

    return all(map(is_empty, flow.initial_cases()))
