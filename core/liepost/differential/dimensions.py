"""How a derivative scales with its function and the independent variables."""

from liepost.language.symbols import Symbols


def dimension_of(symbols: Symbols, name: str) -> dict[str, int]:
    """Return the exponents of a variable's dimension: that of u_xx is u/x^2."""
    function, orders = symbols.derivatives.get(name, (name, symbols.no_orders))
    return {function: 1} | {x: -k for x, k in zip(symbols.independent, orders, strict=True) if k}
