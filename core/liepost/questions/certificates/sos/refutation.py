"""Positivstellensatz certificates that some facts have no common real solution."""

from collections.abc import Iterable, Sequence
from itertools import combinations

from liepost import tuning
from liepost.algebra.conditions import Constraint
from liepost.algebra.order import Grevlex
from liepost.algebra.polynomial import ONE, ZERO, Monomial, Polynomial, variables_of
from liepost.checker.proofs import Square, Sum
from liepost.questions.certificates.sos.identities import (
    Frame,
    Identity,
    Inequality,
    Region,
    even,
    largest_block,
)
from liepost.questions.certificates.sos.programs import Program, Solvers


def refute_obvious(region: Region) -> Sum | None:
    """Refute a false constant, or a fact together with its opposite, without a solver.

    The squares and the multiples of equations sum to 0, though one square is positive.

    >>> x = Polynomial.variable("x")
    >>> facts = [Constraint(x - 1, ">"), Constraint(-x + 1, ">=")]
    >>> proof = refute_obvious(Region(facts, Grevlex.of(["x"]), {}))
    >>> len(proof.squares), proof.expanded == ZERO
    (2, True)
    """
    candidates: list[tuple[Square, ...]] = (
        [(Square.product(),)] if any(image.is_constant for _, image in region.equations) else []
    )
    inequalities = region.inequalities
    if any(len(item.value) == 2 for item, _ in region.equations):
        inequalities = [(g, region.lifter.cancelled(g), strict) for g, _, strict in inequalities]
    signed = {image / image.content: (g, image, strict) for g, image, strict in inequalities}
    for g, image, is_strict in inequalities:
        if Constraint(image, ">" if is_strict else ">=").truth:
            continue
        if image.is_constant:
            candidates.append(
                (Square.product(g), Square.product(weight=-image.constant_term))
                if image
                else (Square.product(g),)
            )
        elif is_strict and (opposite := signed.get(-image / image.content)):
            candidates.append(
                (
                    Square.product(g, weight=opposite[1].content),
                    Square.product(opposite[0], weight=image.content),
                )
            )
    for squares in candidates:
        if (multiples := region.lifter.lift(-Sum(squares).expanded, most_pairs=0)) is not None:
            return Sum(squares, multiples)
    return None


def _products(
    facts: Sequence[Inequality], degree: int, allowed: set[Monomial] | None
) -> list[tuple[Inequality, ...]]:
    """List the products of facts up to this degree with only `allowed` terms, unless too many."""
    found: list[tuple[tuple[int, ...], Polynomial]] = [((), ONE)]
    for chosen, product in found:
        for k in range(chosen[-1] if chosen else 0, len(facts)):
            if 0 < facts[k][1].degree <= degree - product.degree:
                longer = product * facts[k][1]
                if allowed is None or allowed.issuperset(longer.terms):
                    found.append(((*chosen, k), longer))
        if len(found) > tuning.SAFETY_PRODUCTS:
            return []
    return [tuple(facts[k] for k in chosen) for chosen, _ in found]


def refute_by_products(facts: Iterable[Constraint], order: Grevlex, solvers: Solvers) -> Sum | None:
    """Refute by products of many facts and few squares, as in Handelman's theorem."""
    region = Region(facts, order, {})
    distinct = list(
        {
            image / image.content: (g, image, s)
            for g, image, s in sorted(region.inequalities, key=lambda i: i[2])
        }.values()
    )
    degree = max((image.degree for _, image, _ in distinct), default=0)
    # If there are too many, those must do whose terms all divide terms of the facts.
    terms = (m for p in region.images for m in p.terms)
    divisors = {part for m in terms for k in range(len(m) + 1) for part in combinations(m, k)}
    products = _products(distinct, degree, None) or _products(distinct, degree, divisors)
    if not products:
        return None
    identity = Identity(Program(), region, variables_of(region.images), degree, True, (), products)
    return identity.proof(ZERO) if identity.program.solve(solvers) else None


def refute_plainly(
    facts: Iterable[Constraint],
    goal: Sequence[Constraint],
    order: Grevlex,
    frame: Frame,
    solvers: Solvers,
    extra_degrees: Sequence[int] = (0, 2),
    largest: int = tuning.SAFETY_LARGEST_BLOCK,
) -> Sum | None:
    """Refute the goal by sums of squares of rising degree, for each group of tied variables."""
    region = Region([*facts, *goal], order, frame)
    if proof := refute_obvious(region):
        return proof
    wanted = [region.into(c.polynomial) for c in goal]
    # The goal's equations may have been solved, and have moved it to other variables.
    seeds = variables_of(
        [
            *wanted,
            *(region.into(Polynomial.variable(v)) for c in goal for v in c.polynomial.variables),
        ]
    )
    groups = {frozenset(region.connected([v])) for v in seeds}
    for extra in extra_degrees:
        for names in sorted(groups, key=lambda names: (len(names), sorted(names))):
            degrees = [p.degree for p in region.images if p.variables <= names]
            degree = even(max(degrees, default=0)) + extra
            # Variables that only occur in quadratic terms seldom need higher powers.
            terms = (m for p in region.images if p.variables <= names for m in p.terms)
            light = names.difference(*(m for m in terms if len(m) > 2))
            shapes = [(degree, light)] if light and degree > extra + 2 else []
            while degree > 2 and largest_block(set(names), degree) > largest and not extra:
                degree -= 2
            is_small = largest_block(set(names), degree) <= tuning.SAFETY_LARGEST_BLOCK
            shapes += [(degree, frozenset())] if is_small or not shapes else []
            for degree, light in shapes if degrees else ():
                if largest_block(set(names), degree, light) <= largest:
                    identity = Identity(Program(), region, set(names), degree, True, light)
                    if identity.program.solve(solvers) and (proof := identity.proof(ZERO)):
                        return proof
    return None
