"""`automaton`: the weighted automaton of a polynomial."""

from liepost.framework.hooks import Option, Question

QUESTION = Question(
    "automaton",
    "Print a polynomial's weighted automaton as DOT text.",
    example="example:twins x --depth 2",
    function=f"{__name__}.weighted_automaton:automaton",
    result="liepost.questions.reduction.result:Automaton",
    options=[
        Option("polynomial", positional=True),
        Option("depth", "How many derivatives to unfold. Default: 3.", int),
    ],
)
