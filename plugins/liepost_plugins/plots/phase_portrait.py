"""The flow, the initial and unsafe sets, and the invariant or the counterexample.

With more than two variables each set is projected: it is the union of its sections through
simulated states.
"""

import json
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from scipy import ndimage

from liepost.algebra.conditions import Case
from liepost.checker.storage import from_json
from liepost.dynamics.arrays import Cloud, Floats
from liepost.framework.selection import get_backend
from liepost.questions.certificates.sampling import depth_in, sample, values_on
from liepost.questions.certificates.sos.identities import variables_in
from liepost.questions.safety.falsify.falsifier import Falsifier
from liepost.questions.safety.falsify.simulation import Field
from liepost.questions.safety.result import Safety
from liepost.statements.flow import Flow, ghost
from liepost.translate.freezing import freeze
from liepost.translate.system import System

_GRID, _SECTIONS, _PATH_STEPS = 240, 24, 1500
# Fill, outline and hatching. They differ in lightness too, for colour-blind readers and for print.
_STYLES = {
    "invariant": ("#FBF3B9", "#9A7B00", ""),
    "unsafe": ("#F2B48F", "#B84A00", "///"),
    "initial": ("#4C9BD4", "#004A77", ""),
}
Window = list[tuple[float, float]]


class Shape(NamedTuple):
    """One alternative of a set, and some states that give values to the hidden variables."""

    label: str
    case: Case
    states: Cloud


def _axes(flow: Flow, unsafe: list[Case]) -> list[str]:
    """Choose two state variables, the unsafe set's first. A single one is drawn against time."""
    seen = flow.atoms.leaves(variables_in(c for case in unsafe for c in case))
    moving = [v for v in flow.state if flow.field[v] or v in seen]
    ranked = sorted(moving or flow.state, key=lambda v: v not in seen)[:2]
    return [v for v in flow.state if v in ranked] if len(ranked) == 2 else [flow.time, *ranked]


def _replayed(flow: Flow, witness: dict[str, Any]) -> Cloud:
    """Simulate the counterexample in floating point, from each of its events to the next."""
    field, origin = Field(flow), float(flow.system.origin[0].constant_term)
    given = {v: Fraction(text.removeprefix("about ")) for v, text in witness["initial"].items()}
    x = field.array([[float(given.get(v, 0))] for v in field.leaves])
    end, path = float(Fraction(witness["time"][1])), []
    x[field.index[flow.time]] = now = origin
    events: list[Any] = [*witness.get("events", ()), {"time": end, "inputs": {}, "state": {}}]
    for event in events:
        duration = float(Fraction(event["time"])) - now
        steps = 1 + int(_PATH_STEPS * duration / (end - origin or 1))
        for _ in range(steps):
            path.append(x)
            x = field.step(x, np.full(1, duration / steps))[0]
        path.append(x.copy())
        for name, value in {**event["inputs"], **event["state"]}.items():
            x[field.index[name]] = float(Fraction(value))
        x, now = field.filled(x), now + duration
    return {v: np.array(path)[:, field.index[v], 0] for v in field.leaves}


def _sections(flow: Flow, shape: Shape, grid: Cloud) -> list[Cloud]:
    hidden = sorted(flow.atoms.leaves(variables_in(shape.case)) - grid.keys())
    if not hidden:
        return [grid]
    if not shape.states.keys() >= set(hidden):
        return []
    rows = np.column_stack([shape.states[v].ravel() for v in hidden])
    rows = np.unique(rows[np.isfinite(rows).all(axis=1)], axis=0)
    return [grid | dict(zip(hidden, r, strict=True)) for r in rows[:: 1 + len(rows) // _SECTIONS]]


def _depth(flow: Flow, shape: Shape, grid: Cloud) -> Floats:
    """Return values on the grid that are positive inside the shape's inequalities."""
    deepest = np.full((_GRID, _GRID), -1.0)
    for section in _sections(flow, shape, grid):
        deepest = np.fmax(deepest, depth_in(shape.case, section, flow.atoms))
    return np.where(np.isinf(deepest), 1.0, deepest)


def _grid(names: list[str], window: Window) -> Cloud:
    lines = (np.linspace(*side, _GRID) for side in window)
    return dict(zip(names, np.meshgrid(*lines), strict=True))


def _around(points: list[Floats], margin: float) -> tuple[float, float]:
    values = np.concatenate([np.zeros(0), *(p[np.isfinite(p)] for p in points)])
    low, high = (values.min(), values.max()) if values.size else (-1, 1)
    room = margin * (high - low) or 1
    return float(low - room), float(high + room)


def _window(
    flow: Flow, shapes: list[Shape], names: list[str], runs: list[Cloud], path: Cloud
) -> Window:
    """Choose ranges that hold the near side of each set, the runs, and each bounded set whole."""
    points: dict[str, list[Floats]] = {v: [path[v]] if path else [] for v in names}
    for label, case, states in shapes:
        seen = [v for v in names if v in flow.atoms.leaves(variables_in(case))]
        for name in names if label == "initial" else ():
            points[name].append(states[name])
        if label == "unsafe" and seen and states[seen[0]].size:
            middles = {v: np.median(np.concatenate([run[v][0] for run in runs])) for v in seen}
            nearest = np.argmin(sum(np.abs(states[v] - middles[v]) for v in seen))
            points |= {v: [*points[v], states[v][[nearest]]] for v in seen}
    reach = 3 * max(np.ptp(_around(points[v], 0)) for v in names if v != flow.time)
    for name in () if path else names:
        low, high = _around(points[name], 0)
        for run in runs:
            x = run[name][: 120 if name == flow.time else None]
            distance = np.abs(x - (low + high) / 2)
            is_near = (np.nanmax(distance, axis=0) < 2 * reach) | (name == flow.time)
            points[name].append(x[is_near | (distance < (high - low) / 2 + reach / 3)])
    grid = _grid(names, [_around(points[name], 2) for name in names])
    middle = slice(2 * _GRID // 5, 3 * _GRID // 5)
    for shape in shapes:
        parts, count = ndimage.label(_depth(flow, shape, grid) > 0)
        for part in (parts == k for k in range(1, min(count, 8) + 1)):
            is_bounded = [not part[:, [0, -1]].any(), not part[[0, -1]].any()]
            for name, is_whole in zip(names, is_bounded, strict=True):
                fits = all(is_bounded) or (is_whole and names[0] == flow.time != name)
                if fits and part[middle, middle].any():
                    points[name].append(grid[name][part])
    return [_around(points[name], 0.02 if name == flow.time else 0.15) for name in names]


def _draw_shape(axes: Any, flow: Flow, shape: Shape, grid: Cloud) -> None:
    (fill, outline, hatch), (x, y) = _STYLES[shape.label], grid.values()
    depth, layer = _depth(flow, shape, grid), list(_STYLES).index(shape.label) / 4
    equations = (c.polynomial for c in shape.case if c.relation == "=")
    curves = [p for p in equations if flow.atoms.leaves(p.variables) <= grid.keys()]
    is_area = not curves and (depth > 0).any()
    if is_area:
        area = axes.contourf(x, y, depth, [0, np.inf], colors=[fill], hatches=[hatch], zorder=layer)
        area.set_edgecolor(outline)
    elif len(curves) == 1:
        values = np.where(depth >= 0, values_on(curves[0], grid, flow.atoms), np.nan)
        axes.contour(x, y, values, [0], colors=outline, linewidths=3)
    if shape.label != "invariant" and not is_area:
        axes.plot(*(shape.states[v] for v in grid), "o", color=outline, markersize=5, zorder=3)


def _shapes(flow: Flow, falsifier: Falsifier, result: Safety) -> list[Shape]:
    names, domain, shapes = Field(flow).leaves, flow.domain.constraints, []
    for case in falsifier.cases:
        states = sample(flow.with_atoms(case) + domain, names, 12, flow.atoms)
        shapes.append(Shape("unsafe", case, states))
    arguments = from_json(json.loads(result.certificate)).arguments if result.certificate else ()
    for k, (case, runs) in enumerate(zip(flow.initial_cases(), falsifier.runs, strict=True)):
        starts = {v: runs.states[v][0] for v in names}
        shapes.append(Shape("initial", case + domain, starts))
        steps = [s for step in arguments[k].steps for s in step.unnested] if arguments else []
        proved = tuple(c for step in steps for c in step.statements if c.relation != "=")
        ghosts = {ghost(v): s[0] + 0 * s for v, s in runs.states.items()}
        if proved and not runs.is_empty:
            shapes.append(Shape("invariant", proved + domain, runs.states | ghosts))
    return shapes


@np.errstate(all="ignore")
def draw(system: System, result: Safety) -> Figure:
    """Plot the phase portrait of a safety result."""
    flow = Flow(freeze(system.fork(), get_backend()), "a plot")
    falsifier = Falsifier(flow, flow.system.unsafe)
    x, y = names = _axes(flow, falsifier.cases)
    figure = Figure(figsize=(7, 6.6), layout="constrained")
    axes = figure.subplots()
    shapes, runs = _shapes(flow, falsifier, result), [r.states for r in falsifier.runs]
    path = _replayed(flow, result.witness) if result.witness else {}
    window = _window(flow, shapes, names, runs, path)
    grid = _grid(names, window)
    for shape in shapes:
        _draw_shape(axes, flow, shape, grid)
    if flow.atoms.leaves(flow.field[x].variables | flow.field[y].variables) <= {x, y}:
        u, v = (np.nan_to_num(values_on(flow.field[name], grid, flow.atoms)) for name in names)
        axes.streamplot(grid[x][0], grid[y][:, 0], u, v, color="0.8", linewidth=0.5, zorder=0.2)
    for run in runs:
        axes.plot(run[x][:, :16], run[y][:, :16], color="0.3", linewidth=0.4, zorder=0.4)
    legend: list[Any] = [
        Patch(facecolor=fill, edgecolor=outline, hatch=hatch, label=label)
        for label, (fill, outline, hatch) in reversed(_STYLES.items())
        if any(shape.label == label for shape in shapes)
    ]
    legend += axes.plot([], color="0.3", linewidth=0.8, label="simulated runs")
    if path:
        style: dict[str, Any] = {"color": "black", "linewidth": 2, "markevery": [-1], "zorder": 4}
        legend += axes.plot(path[x], path[y], "o-", label="counterexample", **style)
    projection = f" (projected on {x}, {y})" if set(flow.state) - set(names) else ""
    axes.set(xlim=window[0], ylim=window[1], xlabel=x, ylabel=y)
    axes.set_title(f"Safety: {result.status}{projection}")
    figure.legend(handles=legend, loc="outside lower center", ncols=len(legend), fontsize="small")
    return figure
