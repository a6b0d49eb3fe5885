"""Random choices that repeat. They depend on the run's seed, and on nothing else."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from random import Random

_seed: ContextVar[int] = ContextVar("seed", default=0)


@contextmanager
def seeded(seed: int) -> Iterator[None]:
    token = _seed.set(seed)
    try:
        yield
    finally:
        _seed.reset(token)


def random_source(stream: int | str = 0) -> Random:
    """Return a generator that is the same for the same seed and stream."""
    seed = _seed.get()
    return Random(f"{seed} {stream}" if seed else stream)
