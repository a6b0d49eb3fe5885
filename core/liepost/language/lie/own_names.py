"""The words that a `.lie` text uses as names of its own. No notation takes these from it."""

from collections.abc import Iterator

from liepost.atoms import built_ins
from liepost.language import tree
from liepost.language.declarations import differentiated, independent_variables
from liepost.language.lie.definitions import has_derivative
from liepost.language.lie.reactions import Reaction
from liepost.language.statements import Model
from liepost.language.tree import Name, bare_name
from liepost.language.variants import Variants, undotted


def own_names(model: Model, reactions: list[Reaction]) -> Iterator[str]:
    """Yield the names that the model declares or gives an equation, and those of parameters."""
    yield from _parameters(model)
    yield from model.declared_or_complex().union(model.definitions, model.equated())
    yield from _species(reactions)
    for node in tree.walk(*model.left_sides()):
        if isinstance(node, tree.Call):
            is_diff = node.function.text == "diff"
            node = node.arguments[0] if is_diff else node.function
            if isinstance(node, Name) and (is_diff or "_" not in node.text):
                yield node.text
        if isinstance(node, Name):
            yield node.text if node.primes else node.text.rpartition("_")[0]


def _species(reactions: list[Reaction]) -> set[str]:
    return {s.text for r in reactions for _, s in (*r.reactants, *r.products)}


def _signatures(model: Model) -> Iterator[tree.Call]:
    """Yield the left sides such as V(q) and u(t, x), and the arbitrary functions."""
    yield from (tree.Call(*signature) for signature in model.arbitrary)
    for call in (left for left in model.left_sides() if isinstance(left, tree.Call)):
        if call.function.text not in built_ins.RESERVED and all(map(bare_name, call.arguments)):
            yield call


def _parameters(model: Model) -> Iterator[str]:
    return (bare_name(x) or "" for call in _signatures(model) for x in call.arguments)


def respell(model: Model, reactions: list[Reaction]) -> None:
    """Read Newton's dots and look-alike letters, in each word that is no name of its own."""
    independent, lefts = independent_variables(model), model.left_sides()
    own = model.declared_or_complex().union(model.definitions)
    varying = _species(reactions).union(n.text for n in differentiated(lefts, independent, own))
    given = {*model.equated(), *(call.function.text for call in _signatures(model))}
    own.update(varying, (name for name in given if not undotted(name)[1]))
    dotted, constants = given - own, model.constant_names()
    # Beside other derivatives, ä = 2 is a definition, unless only dots can explain some name.
    variables = set(independent).difference(_parameters(model))
    heads = set(map(id, _signatures(model)))
    stated = (f for f in model.formulas() if id(f[0]) not in heads) if dotted else ()
    unexplained = tree.texts(*stated) - own - variables
    is_differential = varying or any(map(has_derivative, model.equations))
    if is_differential and not any(undotted(name)[0] in unexplained for name in dotted):
        own.update(dotted)
    own.update(_parameters(model), (name for name in dotted if undotted(name)[0] in constants))
    known = Variants(own, independent)
    for name, _, _ in tree.names(*lefts):
        if name not in own and undotted(name)[1] and name == known.word(name):
            own.add(known.word(undotted(name)[0]))
    variants = Variants(own, independent)
    model.rewrite(variants.within)
    model.ranking = list(map(variants.name, model.ranking))
    model.jumps = [
        jump._replace(assignments=tuple((variants.name(n), v) for n, v in jump.assignments))
        for jump in model.jumps
    ]
    for i, (reactants, products, rate, place, constant) in enumerate(reactions):
        left, right = (
            [share._replace(coefficient=variants.within(share.coefficient)) for share in side]
            for side in (reactants, products)
        )
        reactions[i] = Reaction(left, right, variants.within(rate), place, constant)
