"""Translates all the statements of a model, which gives its `PolynomialSystem`."""

import copy

from liepost.algebra.conditions import Condition, Constraint, Junction, all_of, conjuncts
from liepost.algebra.elimination import solved
from liepost.algebra.polynomial import ZERO, variables_of
from liepost.atoms.signs import KnownSigns
from liepost.atoms.table import Atoms
from liepost.dynamics.system import Jump, PolynomialSystem
from liepost.errors import InputError
from liepost.language import tree
from liepost.language.declarations import declare
from liepost.language.notation import Notation
from liepost.language.statements import Model, When
from liepost.translate import sizes
from liepost.translate.complex_numbers import ComplexTranslator
from liepost.translate.equations import Equations
from liepost.translate.translation import Translator


def translate(model: Model) -> tuple[PolynomialSystem, Translator]:
    """Return the model in polynomials, and the translator that gives its names their meaning."""
    translator = translator_for(model)
    notation = Notation(translator.symbols, translator.atoms)
    places = [(name.text, name.place) for name, value in model.constants if value is not None]
    sizes.check_definitions(translator.values, [*places, *model.definition_places.items()])
    _assume_signs(model, translator)
    _check_named_values(model, translator, notation)
    with translator.apart() as scope:
        equations = Equations(model.equations, translator)
    with translator.on_slice(frozenset(translator.symbols.directions)):
        assumptions = all_of(map(translator.condition, model.assumptions))
    undecided = (c for c in conjuncts(assumptions) if isinstance(c, Constraint) and c.truth is None)
    assumed = [c for c in undecided if all(map(notation.is_constant, c.polynomial.variables))]
    system = PolynomialSystem(
        model,
        translator.symbols,
        translator.atoms,
        notation,
        written=tuple(equations.written),
        slices=tuple(equations.slices),
        side_conditions=tuple(scope.needs),
        origin=translator.origin,
        assumed=tuple(assumed),
        fixed=translator.fixed,
        initial=all_of([*equations.initial, *assumptions.parts]),
        domain=all_of(map(translator.condition, model.domain)),
        unsafe=Junction("or", tuple(map(translator.condition, model.unsafe))),
        unsafe_starts=tuple(map(translator.condition, model.unsafe_starts)),
        jumps=tuple(_jump(when, translator) for when in model.jumps),
    )
    _check_definitions(model, translator)
    return system, translator


def translator_for(model: Model) -> Translator:
    """Return a translator that knows the model's names, and has translated nothing yet."""
    symbols, atoms = declare(model), Atoms()
    atoms.parameters, atoms.may_name_pi = symbols.arbitrary, "pi" not in symbols.reserved
    kind = ComplexTranslator if model.complex else Translator
    translator = kind(symbols, atoms, model.definitions | model.named_values())
    translator.macros = model.macros
    return translator


def _assume_signs(model: Model, translator: Translator) -> None:
    """Record what is assumed of the constants. It comes first, since roots depend on it."""
    unknown, pi = set(translator.symbols.constants), {"pi", "π"} - translator.symbols.reserved
    constants = unknown.union(translator.values, pi)
    pending, found = list(model.assumptions), list[Condition]()
    scratch = translator.on(copy.copy(translator.atoms))
    scratch.at = frozenset(translator.symbols.directions)
    for formula in pending:
        if isinstance(formula, tree.Connective) and formula.operator == "and":
            pending += formula.parts
        elif all(n.text in constants for n in tree.walk(formula) if isinstance(n, tree.Name)):
            found += conjuncts(scratch.condition(formula))
    constraints = ((c, c.polynomial.variables) for c in found if isinstance(c, Constraint))
    plain = [c for c, used in constraints if used & unknown and used - unknown <= pi]
    translator.atoms.signs = KnownSigns(plain)
    for p, relation, _ in plain:
        if relation == "=" and p.degree == len(p.variables) == 1:
            translator.fixed.setdefault(name := min(p.variables), solved(p, name))


def _jump(when: When, translator: Translator) -> Jump:
    assignments = {}
    guard = translator.condition(when.condition)
    with translator.apart() as scope:
        for target, value in when.assignments:
            translator.place = target.place or when.place
            sides = translator.parts(target)
            values = translator.parts(value) if sides[-1] else [translator.polynomial(value)]
            for side, part in zip(sides, values, strict=False):
                name = side.as_variable() or ""
                if name not in translator.symbols.derivatives or target.text in translator.values:
                    hint = f"only a function can jump; declare it by {target.text}' = 0 alone"
                    cause = f"a jump cannot assign to '{target.text}'"
                    raise InputError(cause, translator.place, hint)
                if name in assignments:
                    raise InputError(f"this jump assigns to {name} twice", translator.place)
                assignments[name] = part
    if scope.needs:
        guard = all_of([guard, translator.where_defined(scope, Constraint(ZERO, "=", when.place))])
    return Jump(guard, assignments, when.place)


def _check_named_values(model: Model, translator: Translator, notation: Notation) -> None:
    for name, value in model.constants:
        if value is not None and not isinstance(value, tree.Number):
            translator.place = name.place
            with translator.apart():
                leaves = translator.atoms.leaves(variables_of(translator.parts(name)))
            if varying := sorted(v for v in leaves if not notation.is_constant(v)):
                cause = f"the constant '{name.text}' depends on '{varying[0]}', which varies"
                raise InputError(cause, name.place)


def _check_definitions(model: Model, translator: Translator) -> None:
    """Translate the definitions that nothing uses, whose atoms are no part of the system."""
    scratch = translator.on(copy.copy(translator.atoms))
    for name, place in model.definition_places.items():
        if not translator.has_used(name):
            scratch.place = place
            scratch.value(tree.Name(name, 0, place))
