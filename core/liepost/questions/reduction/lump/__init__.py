"""`lump`: the smallest model that keeps some observables."""

from liepost.framework.hooks import Question
from liepost.framework.options import CERTIFICATE, KEEP, OUTPUT

QUESTION = Question(
    "lump",
    "Find the smallest model that keeps some observables.",
    example='example:sir --keep "S + I"',
    function=f"{__name__}.lumping:lump",
    result="liepost.questions.reduction.result:Lumped",
    options=[KEEP._replace(help="The observables to keep.", required=True), OUTPUT, CERTIFICATE],
)
