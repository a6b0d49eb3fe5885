"""Exact reasoning about ODEs and PDEs, with proof.

Write a model, and ask a question:

>>> import liepost as lp
>>> pendulum = lp.parse('''
... q'' = -sin(q)
... q(0) = 0
... q'(0) = 1
... ''')
>>> (energy,) = lp.invariants(pendulum)
>>> energy
q'^2 - 2*cos(q) + 1
>>> lp.check(pendulum, "q'^2 = 1").status
'refuted'

A model comes from `parse`, from `load` (.lie, SBML, COMBINE, ERODE, BioNetGen or KeYmaera X
files, and the `examples`), or from `from_sympy`. These are the questions:

    What stays true?               invariants, check, equivalent, precondition
    What is conserved?             laws, integrals
    What do the solutions do?      series, complete, characteristics
    How small can the model get?   minimize, lump, eliminate, linearize, automaton
    Can it reach a bad state?      safety, verify
    The same, for many models      batch

A result's `status` is 'proved' or 'refuted' only after an exact argument, and else 'unproved';
its `notes` say why, and what was assumed. It prints as the command does, and has `to_json()` and
`to_latex()`. One that lists answers iterates over them. Its formulas do arithmetic, and go
through `sympify`.

Every question takes these options:

    backend    a name, a `Backend` or a `BackendSpec`; `backends()` lists the names
    timeout    seconds, after which the result is 'unproved' and holds what was proved so far
    progress   a function that receives short messages
    set        values for constants, such as {"k": 2}
    symbolic   whether to treat every named value as an unknown constant
    seed       a whole number that varies the random choices; the default is fixed

Bad input raises `InputError`. To add a question, a format or a backend, see `liepost.plugin`.
"""

from typing import TYPE_CHECKING, Any

from liepost.framework.names import homes, may_name_question, value_of

if TYPE_CHECKING:
    from liepost.public import *  # noqa: F403

__version__ = "0.1.0"

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        """Import a public name on first use, so that the command line starts quickly."""
        if name in homes():
            return value_of(name)
        if name == "__all__":
            return sorted(homes())
        missing = f"module 'liepost' has no attribute '{name}'"
        if not may_name_question(name):
            raise AttributeError(missing)
        from liepost.errors import BackendError
        from liepost.framework.plugins import plugins
        from liepost.framework.registry import imported, questions

        if not (question := questions().get(name)):
            raise AttributeError("\n".join([missing, *plugins().failures.values()]))
        try:
            return imported(question, question.function)
        except BackendError as error:
            raise AttributeError(str(error)) from error

    def __dir__() -> list[str]:
        from liepost.framework.registry import questions

        return [*(homes() | questions())]
