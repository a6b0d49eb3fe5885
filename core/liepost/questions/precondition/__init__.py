"""`precondition`: the initial values from which some equations hold."""

from liepost.framework.hooks import Option, Question
from liepost.framework.options import CLAIMS, RADICAL

QUESTION = Question(
    "precondition",
    "Find the initial values from which equations hold.",
    example='example:running "x^2 = x*y"',
    function=f"{__name__}.verb:precondition",
    result=f"{__name__}.result:Precondition",
    options=[
        CLAIMS,
        Option(
            "given",
            "Look only among initial values that satisfy this.",
            metavar="CONDITION",
            repeats=True,
        ),
        RADICAL,
    ],
)
