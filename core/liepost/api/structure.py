"""Questions about a system's own structure."""

from collections.abc import Iterator
from itertools import product
from math import comb
from typing import Unpack

from liepost import limits
from liepost.algebra.interfaces import Radical
from liepost.algebra.polynomial import Monomial
from liepost.api import arguments
from liepost.api.asking import Options, Question, ask
from liepost.differential.dynamics import Dynamics
from liepost.differential.jets import Jets
from liepost.model.symbols import Derivative
from liepost.model.system import System
from liepost.origin.problem import Problem
from liepost.proving.expansion import expand
from liepost.registry.selection import default_name, describe_backends
from liepost.results.structure import Backends, Completed, Series
from liepost.results.values import Formula
from liepost.syntax.printer import join_terms, write_term


def _free_data(origin: Jets) -> Iterator[str]:
    """The parametric derivatives, grouped into the slices on which they are arbitrary functions."""
    symbols = origin.symbols
    leaders: dict[str, list[tuple[int, ...]]] = {f: [] for f in symbols.functions}
    for rule in origin.rules:
        leaders[rule.leader.function].append(
            tuple(k + (i in rule.zeroed) for i, k in enumerate(rule.leader.orders))
        )
    for function, own in leaders.items():
        # Past these orders, nothing changes in any direction.
        bounds = [max((orders[i] for orders in own), default=0) for i in symbols.directions]
        for orders in product(*(range(k + 1) for k in bounds)):
            if origin.rule_for(derivative := Derivative(function, orders)) is None:
                yield symbols.at_slice(
                    symbols.name(derivative), {i for i, k in enumerate(orders) if k < bounds[i]}
                )


def complete(system: System, **options: Unpack[Options]) -> Completed:
    """Adds the integrability conditions, and tells which initial data remain free."""

    def work(question: Question) -> Completed:
        forked, backend = question
        completion, notation = backend.completer.complete(forked, backend), forked.notation
        added = [
            notation.solved(forked.symbols.name(c.leader), c.polynomial)
            if c.leader
            else notation.equation(c.polynomial)
            for c in completion.added
        ]
        if completion.contradiction:
            return Completed(
                status="refuted", consistent=False, added=added, witness=completion.contradiction
            )
        dynamics = Dynamics(forked, backend, (), completion)
        notes = tuple(
            note for note in dynamics.notes() if not note.startswith("the system was completed")
        )
        if completion.implicit:
            implicit = [notation.factored(p, backend.ring) for p in completion.implicit]
            return Completed(status="unproved", notes=notes, added=added, implicit=implicit)
        origin = dynamics.jets.origin
        return Completed(
            notes=notes,
            consistent=True,
            added=added,
            parametric=origin.parametric(),
            free=list(_free_data(origin)),
        )

    return ask(Completed, work, system, options)


def series(
    system: System, order: int = 5, *, radical: Radical | None = None, **options: Unpack[Options]
) -> Series:
    """The Taylor expansion at the origin, with the free initial values as symbols."""
    order = arguments.natural_number(order, "order")

    def work(question: Question) -> Series:
        notation, independent = question.system.notation, question.system.independent
        limits.EXPONENT.check(order, hint="lower --order")
        limits.EXPANSION.check(comb(order + len(independent), order), hint="lower --order")
        problem = Problem(Dynamics(*question), arguments.radical_kind(radical))
        expansion = expand(problem, order)

        def ascending(m: Monomial) -> tuple[object, ...]:
            exponents = [m.count(x) for x in independent]
            return sum(exponents), [-k for k in exponents], len(m), m

        def position(name: str) -> tuple[object, ...]:
            return name in independent, notation.position(name)

        texts = {
            f: Formula(
                p,
                join_terms(
                    write_term(m, p.terms[m], position) for m in sorted(p.terms, key=ascending)
                ),
            )
            for f, p in expansion.series.items()
        }
        notes = problem.notes + [
            f"the initial values satisfy {notation.equation(c.polynomial)}"
            for c in expansion.conditions
        ]
        if len(problem.branches) > 1:
            notes.append(
                "the initial values satisfy the model's assumptions, which have several cases"
            )
        return Series(notes=tuple(notes), order=order, series=texts, symbols=expansion.symbols)

    return ask(Series, work, system, options)


def backends() -> Backends:
    """The backends, their versions, who supplies which part, and why one is unavailable."""
    return Backends(backend=default_name(), backends=describe_backends())
