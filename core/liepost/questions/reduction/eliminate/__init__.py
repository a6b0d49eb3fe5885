"""`eliminate`: the model without its conserved totals."""

from liepost.framework.hooks import Question
from liepost.framework.options import CERTIFICATE, KEEP, OUTPUT

QUESTION = Question(
    "eliminate",
    "Remove one variable for each conserved total.",
    example="example:sir --keep S,I",
    function=f"{__name__}.elimination:eliminate",
    result="liepost.questions.reduction.result:Eliminated",
    options=[KEEP, OUTPUT, CERTIFICATE],
)
