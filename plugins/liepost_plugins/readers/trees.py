"""Constants and builders of trees, for several readers."""

from liepost.plugin import Expression, Formula, tree

ZERO, ONE, TWO = map(tree.Number, range(3))
TRUE = tree.Connective("and", ())
FALSE = tree.Connective("or", ())
PI = tree.Name("pi")


def plus(*terms: Expression) -> tree.Sum:
    return tree.Sum(terms)


def times(*factors: Expression) -> tree.Product:
    return tree.Product(factors)


def both(*parts: Formula) -> Formula:
    return parts[0] if len(parts) == 1 else tree.Connective("and", parts)


def either(*parts: Formula) -> Formula:
    return parts[0] if len(parts) == 1 else tree.Connective("or", parts)


def negated(formula: Formula) -> Formula:
    if isinstance(formula, tree.Connective) and formula.operator == "not":
        return formula.parts[0]
    return tree.Connective("not", (formula,))


def conjuncts(formula: Formula) -> list[Formula]:
    if isinstance(formula, tree.Connective) and formula.operator == "and":
        return [found for part in formula.parts for found in conjuncts(part)]
    return [formula]
