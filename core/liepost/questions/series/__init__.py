"""`series`: the Taylor expansion of a solution."""

from liepost.framework.hooks import Option, Question
from liepost.framework.options import RADICAL

QUESTION = Question(
    "series",
    "Expand the solution at the origin.",
    example="example:burgers --order 3",
    function=f"{__name__}.verb:series",
    result=f"{__name__}.result:Series",
    options=[Option("order", "The highest total degree. Default: 5.", int), RADICAL],
)
