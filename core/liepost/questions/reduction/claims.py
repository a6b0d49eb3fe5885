"""What a reduction claims: that its equations hold for its variables, as functions of the old."""

from collections.abc import Mapping, Sequence

from liepost.algebra.polynomial import Polynomial
from liepost.checker.certificate import Balance
from liepost.framework.asking import Task
from liepost.framework.results.values import Formula
from liepost.language import tree
from liepost.language.printer import write, write_formula
from liepost.language.statements import Model
from liepost.questions.certificates.certify import Group, certify


def _equations(model: Model) -> list[tree.Comparison]:
    return [equation for equation in model.equations if not isinstance(equation.left, tree.Call)]


def _named_formulas(model: Model, but: Mapping[str, object]) -> dict[str, str]:
    """Return the definitions and named values that the equations use, less those of `but`."""
    named, found = model.definitions | model.named_values(), dict[str, str]()
    pending = sorted(tree.texts(*_equations(model)))
    for name in pending:
        if name in named and name not in found and name not in but:
            found[name] = write(named[name])
            pending += sorted(tree.texts(named[name]))
    return found


def _balance(equation: tree.Comparison) -> Balance:
    if isinstance(left := equation.left, tree.Name) and left.primes == 1:
        return Balance((left.text,), write(equation.right))
    return Balance((), write_formula(equation))


def certify_reduction(
    task: Task,
    reduced: Model,
    variables: Mapping[str, object],
    outputs: Mapping[str, Formula],
    invariants: Sequence[Polynomial] | None = None,
) -> str:
    """Certify the reduced equations in the new `variables`, and the old `outputs` in terms of them.

    The outputs hold identically or, given `invariants` that imply them, for the initial data. A
    name that both models define is claimed to mean the same in both.
    """
    old = task.system.translator.values
    named = {y: str(form) for y, form in variables.items()} | _named_formulas(reduced, variables)
    is_old = (task.system.symbols.position.keys() | old.keys()).__contains__
    definitions = [f"{name} = {text}" for name, text in named.items() if not is_old(name)]
    changed = (x for x in named if is_old(x) and named[x] != (write(old[x]) if x in old else x))
    constants = reduced.constant_names()
    claims = [Balance((y,), is_kept=True) for y in variables if y in constants]
    claims += map(_balance, _equations(reduced))
    claims += (Balance((), f"{name} = {named[name]}") for name in changed)
    recovered = [f"{x} = {form}" for x, form in outputs.items() if form.text != x]
    if invariants is not None:
        return certify(task, [Group(claims, recovered)], recovered, invariants, definitions)
    claims += (Balance((), text) for text in recovered)
    return certify(task, [Group(list(dict.fromkeys(claims)))], definitions=definitions)
