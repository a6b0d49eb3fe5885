"""What the verbs that return a reduced model share."""

from liepost.framework.results.values import Formula
from liepost.language.notation import Notation
from liepost.questions.reduction.reduced import Forms


def written(forms: Forms, notation: Notation) -> dict[str, Formula]:
    return {name: Formula.of(form, notation) for name, form in forms.items()}
