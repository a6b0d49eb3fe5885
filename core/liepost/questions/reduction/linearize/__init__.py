"""`linearize`: a small linear model with the same first Taylor coefficients."""

from liepost.framework.hooks import Option, Question
from liepost.framework.options import KEEP, ORTHONORMAL, OUTPUT, PLOT

QUESTION = Question(
    "linearize",
    "Approximate a model by a small linear one.",
    example="example:twins --order 3 --keep x",
    function=f"{__name__}.linearization:linearize",
    result="liepost.questions.reduction.result:Linearized",
    options=[
        Option("order", "The error is O(t^N). Default: 3.", int, least=1),
        KEEP,
        ORTHONORMAL,
        OUTPUT,
        PLOT,
    ],
)
