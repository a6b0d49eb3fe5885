"""First integrals from Darboux polynomials and exponential factors."""

from liepost.framework.hooks import Question
from liepost.framework.options import CASES, CERTIFICATE, DEGREE

QUESTION = Question(
    "integrals",
    "Find rational, logarithmic and exponential first integrals.",
    example="example:lotka_volterra --degree 1",
    function=f"{__name__}.verb:integrals",
    result=f"{__name__}.result:Integrals",
    options=[DEGREE, CASES, CERTIFICATE],
)
