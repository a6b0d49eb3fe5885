"""A linearization beside the numerical solution, with its error."""

import numpy as np
from matplotlib.figure import Figure
from scipy.integrate import solve_ivp

from liepost.atoms.evaluation import FloatPoint
from liepost.dynamics.arrays import Cloud
from liepost.framework.arguments import quantities
from liepost.framework.selection import get_backend
from liepost.initial_set.problem import Problem
from liepost.questions.certificates.sampling import values_on
from liepost.questions.reduction.result import Linearized
from liepost.statements.flow import Flow
from liepost.translate.freezing import freeze
from liepost.translate.system import System

_MOST_CURVES = 8


def _integrate(flow: Flow, start: dict[str, float], until: float) -> Cloud:
    """Compute one accurate trajectory, which ends early where it blows up."""
    names = list(flow.field)

    def slope(_: float, x: list[float]) -> list[float]:
        point = FloatPoint(flow.atoms, {**start, **dict(zip(names, x, strict=True))})
        return [point.value(flow.field[v]) for v in names]

    def escape(_: float, x: list[float]) -> float:
        return float(1e6 * (1 + max(map(abs, start.values()))) - np.abs(x).max())

    escape.terminal = True  # type: ignore[attr-defined]
    times, x = np.linspace(0, until, 400), [start[v] for v in names]
    run = solve_ivp(slope, (0, until), x, "LSODA", times, events=escape, rtol=1e-10, atol=1e-12)
    constant = {v: np.full(len(run.t), value) for v, value in start.items()}
    return constant | dict(zip(names, run.y, strict=True))


def _outputs(system: System, texts: list[str], until: float) -> tuple[Cloud, np.ndarray]:
    """Integrate the system, and return the run with the values of these formulas on it."""
    system = system.fork()
    wanted = [next(iter(quantities(system, text, "plot").values())) for text in texts]
    dynamics = freeze(system, get_backend(), wanted)
    flow, branch = Flow(dynamics, "a plot"), Problem(dynamics).branches[0]
    names = {*flow.field, *system.constants, *dynamics.flow_atoms}
    free = {v: np.ones(1) for v in (*names, *system.independent) if v not in system.atoms}
    start = {v: float(values_on(branch.value(v), free, system.atoms)[0]) for v in names}
    run = _integrate(flow, start, until)
    return run, np.array([values_on(dynamics.jets.normal(p), run, system.atoms) for p in wanted])


def draw(system: System, result: Linearized) -> Figure:
    """Plot the outputs of the model and of its linearization, above their difference."""
    labels, time = list(result.outputs)[:_MOST_CURVES], system.independent[0]
    outputs = [str(result.outputs[label]) for label in labels]
    rates = [rule.value.height for rule in result.system.solved] if result.dimension else []
    until = 64 / float(min(max([1, *rates]), 64))
    # Shrink the window until it ends soon after the approximation has visibly parted.
    for _ in range(12):
        run, exact = _outputs(system, labels, until)
        linear = _outputs(result.system, outputs, until)[1] if result.dimension else 0 * exact
        count = min(exact.shape[1], linear.shape[1])
        exact, linear = exact[:, :count], linear[:, :count]
        errors, sizes = np.abs(exact - linear), np.maximum.accumulate(np.abs(exact).max(axis=0))
        parted = np.flatnonzero(errors.max(axis=0) > 0.3 * sizes + 1e-6 * sizes[-1])
        end = min(parted[parted > 2], default=count) / 400
        if end > 0.7:
            break
        until *= max(1.2 * end, 0.02)
    figure = Figure(figsize=(7, 6), layout="constrained")
    top, bottom = figure.subplots(2, sharex=True, height_ratios=[2, 1])
    times = run[time][:count]
    for i, label in enumerate(labels):
        top.plot(times, exact[i], f"C{i}", label=f"{label}, numerical solution")
        top.plot(times, linear[i], f"C{i}--", label=f"{label}, linear system")
        bottom.semilogy(times[1:], np.maximum(errors[i, 1:], 1e-16), f"C{i}")
    top.set(title=f"Linearization of order {result.order}", ylabel="value")
    top.legend(fontsize="small")
    bottom.set(xlabel=time, ylabel="absolute error")
    return figure
