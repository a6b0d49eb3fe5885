"""The modular capability. NumPy is imported only when the fast path first needs it."""

from collections.abc import Sequence
from importlib import import_module
from typing import Any

from flint import nmod_poly
from typing_extensions import override

from liepost.algebra.interfaces import ModularArithmetic


def _method(module: str, function: str) -> Any:
    """Make a method of a function in a module of this package, which it imports when called."""
    home = f"{__package__}.{module}"
    return lambda _, *given, **named: getattr(import_module(home), function)(*given, **named)


class FlintModular(ModularArithmetic):
    solve = _method("series", "solve")
    evaluate = _method("series", "evaluate")
    multiply = _method("dense", "matrix_product")
    kernel = _method("dense", "kernel")

    @override
    def roots(self, coefficients: Sequence[int], prime: int) -> list[int]:
        if len(coefficients) == 2:
            return [-coefficients[0] * pow(coefficients[1], -1, prime) % prime]
        return sorted(
            int(root) for root, power in nmod_poly(list(coefficients), prime).roots() if power == 1
        )
