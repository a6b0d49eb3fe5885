"""A linearization beside the numerical solution, with its error."""

import numpy as np
from matplotlib.figure import Figure

from liepost.checker.flow import Flow
from liepost.dynamics.arrays import Cloud
from liepost.framework.arguments import quantities
from liepost.framework.selection import get_backend
from liepost.initial_set.problem import Problem
from liepost.questions.certificates.sampling import values_on
from liepost.questions.reduction.result import Linearized
from liepost.translate.freezing import freeze
from liepost.translate.system import System
from liepost_plugins.plots.canvas import integrate, rendered

_MOST_CURVES = 8


def _outputs(system: System, texts: list[str], until: float) -> tuple[Cloud, list[np.ndarray]]:
    """Integrate the system, and return the run with the values of these formulas on it."""
    system = system.fork()
    wanted = [next(iter(quantities(system, text, "plot").values())) for text in texts]
    dynamics = freeze(system, get_backend(), wanted)
    flow, branch = Flow(dynamics, "a plot"), Problem(dynamics).branches[0]
    names = {*flow.field, *system.constants, *dynamics.flow_atoms}
    free = {v: np.ones(1) for v in (*names, *system.independent) if v not in system.atoms}
    start = {v: float(values_on(branch.value(v), free, system.atoms)[0]) for v in names}
    run = integrate(flow, start, until)
    return run, [values_on(dynamics.jets.normal(p), run, system.atoms) for p in wanted]


def draw(system: System, result: Linearized, image_format: str) -> bytes:
    """Plot the outputs of the model and of its linearization, above their difference."""
    labels, time = list(result.outputs)[:_MOST_CURVES], system.independent[0]
    rates = [rule.value.height for rule in result.system.solved] if result.dimension else []
    matrix_scale = float(max(rates, default=1))
    until = 64 / min(max(matrix_scale, 1), 64)
    # Shrink the window until it ends soon after the approximation has visibly parted.
    for _ in range(12):
        run, exact = _outputs(system, labels, until)
        linear = [0 * values for values in exact]
        if result.dimension:
            linear = _outputs(
                result.system, [str(result.outputs[label]) for label in labels], until
            )[1]
        count = min(len(exact[0]), len(linear[0]))
        errors = np.abs(np.array(exact)[:, :count] - np.array(linear)[:, :count])
        sizes = np.maximum.accumulate(np.abs(np.array(exact)[:, :count]).max(axis=0))
        parted = np.flatnonzero(errors.max(axis=0) > 0.3 * sizes + 1e-6 * sizes[-1])
        end = (parted[parted > 2][0] if (parted > 2).any() else count) / 400
        if end > 0.7:
            break
        until *= max(1.2 * end, 0.02)
    figure = Figure(figsize=(7, 6), layout="constrained")
    top, bottom = figure.subplots(2, sharex=True, height_ratios=[2, 1])
    times = run[time][:count]
    for i, label in enumerate(labels):
        top.plot(times, exact[i][:count], f"C{i}", label=f"{label}, numerical solution")
        top.plot(times, linear[i][:count], f"C{i}--", label=f"{label}, linear system")
        bottom.semilogy(times[1:], np.maximum(errors[i, 1:], 1e-16), f"C{i}")
    top.set(title=f"Linearization of order {result.order}", ylabel="value")
    top.legend(fontsize="small")
    bottom.set(xlabel=time, ylabel="absolute error")
    return rendered(figure, image_format)
