"""`System`, the public face of a translated model."""

from __future__ import annotations

import copy
from collections.abc import Callable, Mapping
from dataclasses import fields, replace
from typing import TYPE_CHECKING, Any

from liepost import limits
from liepost.dynamics.system import PolynomialSystem
from liepost.errors import InputError, LimitError, Place, UndefinedError, did_you_mean, option
from liepost.language.lie.definitions import used_by
from liepost.language.notation import Notation
from liepost.language.statements import Model
from liepost.language.tree import Expression, Name, Node
from liepost.language.variants import Variants
from liepost.translate.statements import translate, translator_for

if TYPE_CHECKING:
    from liepost.dynamics.arrays import ExplicitSystem


class System(PolynomialSystem):
    """Differential equations with initial data. Get one from `load`, `parse` or `from_sympy`."""

    @limits.room()
    def __init__(self, model: Model) -> None:
        frozen, self.translator = translate(model)
        vars(self).update(vars(frozen))
        self.asked: list[Node] = []

    def fork(self) -> System:
        """Return a copy for one question, whose translator may add the question's formulas."""
        forked, atoms = object.__new__(System), copy.copy(self.atoms)
        vars(forked).update(vars(self), atoms=atoms, notation=Notation(self.symbols, atoms))
        forked.translator, forked.asked = self.translator.on(atoms), list(self.asked)
        forked.translator.scope.include(self.translator.scope)
        return forked

    def frozen(self) -> PolynomialSystem:
        """Return the system alone, with the side conditions of the formulas that were asked."""
        parts = {part.name: getattr(self, part.name) for part in fields(self)}
        parts["model"] = used_by(self.model, self.asked)
        parts["question_conditions"] = tuple(self.translator.scope.needs)
        return PolynomialSystem(**parts)

    @limits.room()
    def __reduce__(self) -> tuple[Any, ...]:
        import pickle  # Deep trees and long numbers need room, which the caller's pickler lacks.

        return _unpickled, (pickle.dumps(self.model),)

    def __str__(self) -> str:
        from liepost.language.lie.statements import write_lie

        return write_lie(self.model)

    def __repr__(self) -> str:
        counts = f"{len(self.functions)} functions of {', '.join(self.independent)}"
        return f"<System {self.model.source}: {counts}>"

    def _repr_latex_(self) -> str:
        from liepost.language.latex import latex_of_model

        return f"$${latex_of_model(self.model)}$$"

    def to_sympy(self) -> list[Any]:
        """Return the equations as SymPy objects; see `liepost.to_sympy`."""
        from liepost.language.sympy.export import export

        return export(self.model, self.symbols)

    @property
    def state(self) -> tuple[str, ...]:
        """The entries of a state vector: each function, and its derivatives below its leader."""
        return self._explicit().state

    @limits.room()
    def right_side(self) -> Callable[[float, Any], Any]:
        """Return f(t, y) for `scipy.integrate.solve_ivp`, with y in the order of `state`."""
        return self._explicit().right_side()

    @limits.room()
    def initial_values(self) -> Any:
        """Return the initial state as a NumPy array, in the order of `state`."""
        return self._explicit().initial_values()

    def _explicit(self) -> ExplicitSystem:
        from liepost.dynamics.arrays import ExplicitSystem

        return ExplicitSystem(self.fork())


@limits.room()
def _unpickled(data: bytes) -> System:
    import pickle

    return System(pickle.loads(data))


def with_values(model: Model, values: Mapping[str, Expression], symbolic: bool) -> Model:
    """Return the model with these values for its constants, the others unknown if `symbolic`."""
    names = [name.text for name, _ in model.constants]
    if values:
        variants = Variants(set(names).union(model.definitions, model.macros))
        values = {variants.word(name): variants.within(value) for name, value in values.items()}
    for name in values:
        if name not in names:
            hint = did_you_mean(name, names) or "the model declares no constants"
            raise InputError(f"'{name}' is no constant of the model", Place(option("set")), hint)
    constants = [(n, values.get(n.text, None if symbolic else v)) for n, v in model.constants]
    freed = _complex_values(model) if symbolic and model.complex else []
    return replace(
        model,
        constants=constants,
        complex=[*model.complex, *freed],
        overrides=dict(values) if symbolic else {**model.overrides, **values},
        is_symbolic=symbolic or model.is_symbolic,
        former_values=model.former_values | (model.named_values() if symbolic else {}),
    )


def _complex_values(model: Model) -> list[Name]:
    """Return the named values that are not real, and so stay complex once they are unknown."""
    translator, declared = System(model).translator, {name.text for name in model.complex}
    named = (n for n, value in model.constants if value is not None and n.text not in declared)
    return [name for name in named if translator.parts(name)[1]]


def system_or_loosened(model: Model) -> System:
    """Translate a model. In one of another tool, a definition with no reading becomes an input.

    Simulators take 1/(1 + 1/0) for 0, and never expand a deep nest of rules. The input covers
    whatever value the definition has, so what is proved still holds for the file.
    """
    try:
        return System(model)
    except (LimitError, UndefinedError):
        if not model.definitions or model.definition_places:
            raise
        if (looser := _loosened(model)) is model:
            raise
    return System(looser)


def _loosened(model: Model) -> Model:
    """Return the model with an input for each definition that cannot be translated."""
    current = translator_for(model)
    for name, body in model.definitions.items():
        try:
            current.polynomial(Name(name))
        except (LimitError, UndefinedError) as error:
            note = f"'{name}' is an input, which may be any function of time: {error.cause}"
            model = replace(
                model,
                definitions={n: v for n, v in model.definitions.items() if n != name},
                inputs=[*model.inputs, Name(name)],
                meanings={**model.meanings, name: body},
                notes=[*model.notes, note],
                overapproximates=True,
            )
            current = translator_for(model)
    return model
