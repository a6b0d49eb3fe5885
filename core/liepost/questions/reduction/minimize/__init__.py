"""`minimize`: the smallest equivalent initial value problem."""

from liepost.framework.hooks import Question
from liepost.framework.options import CERTIFICATE, ORTHONORMAL, OUTPUT

QUESTION = Question(
    "minimize",
    "Find the smallest equivalent initial value problem.",
    example="example:twins",
    function=f"{__name__}.minimization:minimize",
    result="liepost.questions.reduction.result:Minimized",
    options=[ORTHONORMAL, OUTPUT, CERTIFICATE],
)
