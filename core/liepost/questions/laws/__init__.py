"""Conservation laws of PDEs and first integrals of ODEs."""

from liepost.framework.hooks import Option, Question
from liepost.framework.options import CASES, CERTIFICATE, DEGREE, OVER

QUESTION = Question(
    "laws",
    "Find conservation laws, or an ODE's first integrals.",
    example="example:kdv --degree 4",
    function=f"{__name__}.verb:laws",
    result=f"{__name__}.result:Laws",
    options=[
        DEGREE,
        OVER,
        Option("order", "The highest derivative in the default of --over.", int),
        Option("keep_trivial", "Return the whole space of divergence-free fluxes.", bool),
        Option(
            "method", "What the template describes. Default: fluxes.", ("fluxes", "multipliers")
        ),
        Option("weight", "Search the densities up to this scaling weight.", int),
        CASES,
        CERTIFICATE,
    ],
)
