"""`check`: whether given equations hold along every solution."""

from liepost.framework.hooks import Question
from liepost.framework.options import CERTIFICATE, CLAIMS, GENERIC, RADICAL

QUESTION = Question(
    "check",
    "Prove or refute that equations hold along every solution.",
    example='example:kepler "r*(1 + e*c) = a*(1 - e^2)"',
    function=f"{__name__}.verb:check",
    result=f"{__name__}.result:Check",
    options=[CLAIMS, GENERIC, RADICAL, CERTIFICATE],
)
