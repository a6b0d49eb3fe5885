"""A certificate's statements in words, for a person who runs the checker by itself."""

import json
from collections.abc import Iterable, Iterator

from liepost.algebra.conditions import Case
from liepost.algebra.polynomial import Polynomial
from liepost.algebra.printing import write_plain
from liepost.checker.arithmetic import Value
from liepost.checker.certificate import Certificate
from liepost.checker.derivations import Statement
from liepost.checker.flows import FlowStatement


def _name(name: str) -> str:
    """Quote a name such as 1/x. It is one variable here, whatever formula it looks like."""
    is_word = name.rstrip("'").isidentifier()
    return name if is_word else json.dumps(name, ensure_ascii=not name.isprintable())


def _write(p: Polynomial) -> str:
    return write_plain(p.renamed({v: _name(v) for v in p.variables if _name(v) != v}))


def _section(title: str, items: Iterable[str]) -> list[str]:
    lines = [f"  {item}" for item in items]
    return [title, *lines] if lines else []


def _all(texts: Iterable[str]) -> str:
    return " and ".join(texts) or "true"


def _case(case: Case) -> str:
    return _all(f"{_write(c.polynomial)} {c.relation} 0" for c in case)


def _either(cases: Iterable[Case]) -> str:
    return " or ".join(f"({_case(case)})" for case in cases) or "false"


def _values(values: Iterable[Value], sign: str = "=") -> list[str]:
    return [f"{_name(entry.variable)} {sign} {_write(entry.value)}" for entry in values]


def _flow(flow: FlowStatement) -> Iterator[str]:
    rates = (f"D({_name(entry.variable)}) = {_write(entry.value)}" for entry in flow.rates)
    yield from _section("Let a run have these rates, while other variables change at will:", rates)
    always = [*(_case((c,)) for c in flow.always), *map(_either, flow.alternatives)]
    yield from _section("Let these hold all along it:", always)
    bounded = ", ".join(map(_name, flow.bounded))
    yield from _section("Let these stay bounded:", [bounded] if bounded else [])
    yield from ["Let its rates have limits where its state has."] * flow.is_regular
    yield from _section("Let these hold at its start:", _values(flow.ghosts))
    starts = (f"{_case(s.at_first)}; and for ever {_case(s.for_ever)}" for s in flow.starts)
    yield from _section("Let it start in one of these ways:", starts) or ["Let it have no start."]
    jumps = (
        f"where {_either(j.guards)}: {', '.join([*_values(j.after, ':='), *map(_name, j.lost)])}"
        + " := anything" * bool(j.lost)
        for j in flow.jumps
    )
    yield from _section("Let it jump only like this:", jumps)
    lemmas = (f"if {_case(lemma.given)}, then {_case((lemma.fact,))}" for lemma in flow.lemmas)
    yield from _section("Let these be true of the functions:", lemmas)
    yield from _section("Then all along it:", (f"{_write(p)} = 0" for p in flow.claims))
    avoided = [*flow.unsafe, *(need.region for need in flow.needs)]
    yield from _section("Then it never reaches a state where:", map(_case, avoided))
    empty = [*flow.empty, *(need.region for start in flow.starts for need in start.needs)]
    yield from _section("Then no point at all has:", map(_case, empty))


def _differential(statement: Statement) -> Iterator[str]:
    names = list(map(_name, statement.independent))
    kind = "power series at the origin" if statement.is_analytic else "functions"
    yield f"Let the variables be {kind} of {', '.join(names)}."
    rates = [f"D_{x}({_name(c)}) = 0" for c in statement.constants for x in names]
    for x, values in zip(names, statement.derivatives, strict=True):
        rates += (f"D_{x}({_name(entry.variable)}) = {_write(entry.value)}" for entry in values)
    yield from _section("Let them have these derivatives:", rates)
    equations = (
        f"{_write(e.polynomial)} = 0"
        + "".join(f", with {x} at its origin" for i, x in enumerate(names) if i in e.zeroed)
        for e in statement.equations
    )
    yield from _section("Let them satisfy:", equations)
    facts = (
        f"if {_all(_values(c.given))}, then {_all(_values([c.result]))}"
        for c in statement.congruences
    )
    yield from _section("Let these be true of the functions:", facts)
    if statement.starts != ((),):
        starts = [_all(f"{_write(p)} = 0" for p in start) for start in statement.starts]
        yield from _section("Let one of these hold at the origin:", starts or ["false"])
    jumps = (
        f"where {_all(f'{_write(p)} = 0' for p in j.guard)}: {', '.join(_values(j.after, ':='))}"
        for j in statement.jumps
    )
    yield from _section("Let them jump only like this:", jumps)
    yield "Then everywhere:" if statement.is_analytic else "Then at the origin, which is any point:"
    for claim in statement.claims:
        terms = (f"D_{x}({_write(p)})" for x, p in zip(names, claim.fluxes, strict=False))
        kept = ", and no jump changes it" * bool(claim.is_kept and statement.jumps)
        yield f"  {' + '.join(terms) or 0} = {_write(claim.source)}{kept}"


def statements(certificate: Certificate) -> Iterator[str]:
    """Yield a paragraph for each statement of a certificate that the checker has accepted."""
    for part in (*certificate.solved, *certificate.parts):
        yield "\n".join(_differential(part.statement))
    if certificate.statement:
        yield "\n".join(_flow(certificate.statement))
