"""Declares the question. Every command imports this file, so it holds nothing else."""

from liepost.plugin import Question, hookimpl

QUESTION = Question(
    "divergence",
    "Compute the divergence of an ODE's vector field.",
    example="example:van_der_pol",
    function=f"{__name__}.verb:divergence",
    result=f"{__name__}.verb:Divergence",
)


@hookimpl
def liepost_questions() -> list[Question]:
    return [QUESTION]
