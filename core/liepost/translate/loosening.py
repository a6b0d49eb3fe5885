"""A last resort for the models of other tools, in which one formula may have no exact reading.

Simulators take 1/(1 + 1/0) for 0, and never expand a deep nest of rules. An input in the place of
such a definition covers whatever value it has, so what is proved still holds for the file.
"""

from dataclasses import replace

from liepost.errors import LimitError, UndefinedError
from liepost.language.statements import Model
from liepost.language.tree import Name
from liepost.translate.statements import translator_for
from liepost.translate.system import System


def system_or_loosened(model: Model) -> System:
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
