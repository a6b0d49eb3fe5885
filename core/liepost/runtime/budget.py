"""The allowance of a search that need not end by itself."""

from __future__ import annotations

import os
from collections.abc import Callable
from math import inf
from time import monotonic, thread_time
from typing import TypeVar

from liepost.runtime.progress import Observer, observed_by, report

Step = TypeVar("Step")


class Budget:
    """An amount of work, which `spend` and the rise of `meter` use up.

    Without a meter, the search counts its own steps, and so ends alike on every machine.
    """

    def __init__(
        self, amount: float, meter: Callable[[], float] = lambda: 0, deadline: float = inf
    ) -> None:
        self._end, self._meter, self._deadline = meter() + amount, meter, deadline

    @classmethod
    def of_processor(cls, seconds: float, wall_seconds: float = inf) -> Budget:
        """Count this thread's processor time, so that a busy machine finds the same answers."""
        return cls(seconds, thread_time, monotonic() + wall_seconds)

    @classmethod
    def of_wall(cls, seconds: float) -> Budget:
        """Count the time that the user waits."""
        return cls(inf, deadline=monotonic() + seconds)

    @property
    def left(self) -> float:
        return min(self._end - self._meter(), self._deadline - monotonic())

    @property
    def is_up(self) -> bool:
        return self.left <= 0

    @property
    def wall_left(self) -> float:
        """The wall time to allow for what is left, on a quarter of a processor at worst."""
        return min(4 * self.left, self._deadline - monotonic())

    def spend(self, work: float) -> None:
        self._end -= work

    def share(self, part: float) -> Budget:
        """Return a budget of time for this part of what is left."""
        now = monotonic()
        return Budget(part * self.left, self._meter, now + part * (self._deadline - now))

    def run(self, work: Callable[[], Step]) -> Step | None:
        """Return the result of `work`, or None if this budget of time runs out first.

        The work runs in a fork, so its result must be picklable and its side effects are lost.
        Without `fork` it runs here, and is stopped at its next report of progress.
        """
        from liepost.runtime.worker import CutShortError, Supervision, working

        def watch(_: str = "") -> None:
            if self.is_up:
                raise CutShortError

        try:
            watch()
            if not hasattr(os, "fork"):
                with observed_by(Observer(watch)):
                    return work()
            with working(work, Supervision(self.wall_left, None, report), True) as worker:
                charged, is_done = 0.0, False
                while not is_done:
                    watch()
                    is_done = worker.is_done()
                    if self._meter is thread_time:
                        used = max(charged, worker.processor_seconds())
                        self.spend(used - charged)
                        charged = used
                step: Step = worker.result
                return step
        except CutShortError:
            return None
