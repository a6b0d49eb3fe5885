"""What the plots share."""

from collections.abc import Mapping
from io import BytesIO

import numpy as np
from matplotlib.figure import Figure
from scipy.integrate import solve_ivp

from liepost.atoms.evaluation import FloatPoint
from liepost.checker.flow import Flow
from liepost.dynamics.arrays import Cloud


def integrate(flow: Flow, start: Mapping[str, float], until: float) -> Cloud:
    """Compute one accurate trajectory, which ends early where it blows up."""
    names = list(flow.field)

    def slope(_: float, x: list[float]) -> list[float]:
        point = FloatPoint(flow.atoms, {**start, **dict(zip(names, x, strict=True))})
        return [point.value(flow.field[v]) for v in names]

    def escape(_: float, x: list[float]) -> float:
        return float(1e6 * (1 + max(map(abs, start.values()))) - np.abs(x).max())

    escape.terminal = True  # type: ignore[attr-defined]
    times = np.linspace(0, until, 400)
    run = solve_ivp(
        slope,
        (0, until),
        [start[v] for v in names],
        "LSODA",
        times,
        events=escape,
        rtol=1e-10,
        atol=1e-12,
    )
    return {v: np.full(len(run.t), x) for v, x in start.items()} | dict(
        zip(names, run.y, strict=True)
    )


def rendered(figure: Figure, image_format: str) -> bytes:
    image = BytesIO()
    figure.savefig(image, format=image_format, dpi=110)
    return image.getvalue()
