"""`complete`: integrability conditions, and the data that remain free."""

from liepost.framework.hooks import Question

QUESTION = Question(
    "complete",
    "Add integrability conditions, and list the free data.",
    example="example:overdetermined",
    function=f"{__name__}.verb:complete",
    result=f"{__name__}.result:Completed",
)
