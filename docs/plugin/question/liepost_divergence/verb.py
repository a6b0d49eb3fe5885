"""The divergence of a vector field: the rate at which its flow changes volumes (Liouville)."""

from collections.abc import Iterator, Sequence
from typing import Any

from liepost import Polynomial, Result, System
from liepost.plugin import Feature, Task, ask, section


class Divergence(Result):
    """The divergence in the coordinates `state`."""

    command = "divergence"
    formula_keys = ("divergence",)

    state: Sequence[str] = ()
    divergence: Polynomial | None = None

    def lines(self) -> Iterator[Any]:
        title = f"The divergence in {', '.join(self.state)}:"
        yield from section(title, [self.divergence], gap=False)


def divergence(system: System, **options: Any) -> Divergence:
    """Return the sum of df/dx over the equations x' = f of a smooth ODE, taken to first order."""

    def work(task: Task) -> Divergence:
        dynamics = task.dynamics(Feature.ARBITRARY_FUNCTIONS)
        total = Polynomial.constant(0)
        for x in dynamics.state:
            total += dynamics.atoms.gradient(dynamics.jets.derivative(x, 0)).get(x, 0)
        formula = task.formula(dynamics.atoms.simplified(total))
        return Divergence(notes=dynamics.notes(), state=dynamics.state, divergence=formula)

    return ask(Divergence, work, system, options)
