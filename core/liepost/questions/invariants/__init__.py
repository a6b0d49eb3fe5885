"""Invariants: the double chain, guessing, proving, equivalence and weakest preconditions."""

from liepost.framework.hooks import Option, Question
from liepost.framework.options import CERTIFICATE, DEGREE, GENERIC, OVER, RADICAL

QUESTION = Question(
    "invariants",
    "Find the equations that hold along every solution.",
    example="example:kepler --degree 4 --over GM,a,e,r,u,dA",
    function=f"{__name__}.verb:invariants",
    result=f"{__name__}.result:Invariants",
    options=[
        DEGREE,
        OVER,
        Option(
            "template",
            "Search the span of these polynomials.",
            metavar='"P1, P2, ..."',
            repeats=True,
        ),
        GENERIC,
        Option("basis", "Also list a basis of the vector space.", bool),
        Option("ideal", "Also compute the Gröbner basis of the invariant ideal.", bool),
        RADICAL,
        Option("method", "'chain' runs the plain double chain.", ("auto", "chain")),
        CERTIFICATE._replace(needs_proof=False),
    ],
)
