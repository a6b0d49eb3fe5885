"""`convert`: a model in another format."""

from liepost.framework.hooks import Question
from liepost.framework.options import OUTPUT

QUESTION = Question(
    "convert",
    "Print a model as .lie text.",
    example="example:sir --set gamma=0.1",
    function=f"{__name__}.verb:convert",
    result=f"{__name__}.result:Converted",
    options=[OUTPUT],
)
