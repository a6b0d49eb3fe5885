"""How an atom's variable is spelled: as its formula. Stored certificates name atoms this way."""

from collections.abc import Mapping, Sequence

from liepost.algebra.polynomial import Polynomial
from liepost.algebra.printing import write_plain
from liepost.atoms.functions import Atom


def _bracketed(polynomial: Polynomial) -> str:
    text = write_plain(polynomial)
    is_plain = polynomial.as_variable() and not text.startswith("1/") and "^" not in text
    return text if text.isdigit() or is_plain else f"({text})"


def _arbitrary(atom: Atom, parameters: Sequence[str]) -> str:
    arguments = ", ".join(map(write_plain, atom.arguments))
    if min(atom.orders) >= 0:
        letters = "".join(x * k for x, k in zip(parameters, atom.orders, strict=True))
        suffix = "'" * atom.orders[0] if len(parameters) == 1 else letters and f"_{letters}"
        return f"{atom.function}{suffix}({arguments})"
    (x,), (order,) = parameters, atom.orders
    text = f"{atom.function}({x})"
    for _ in range(-order - 1):
        text = f"integral({text}, {x})"
    return f"integral({text}, {x}{'' if arguments == x else f', {arguments}'})"


def spelled(atom: Atom, parameters: Mapping[str, Sequence[str]]) -> str:
    """Return the atom's name. `parameters` has the declared arguments of arbitrary functions."""
    p = atom.argument
    match atom.kind:
        case "inverse":
            return f"1/{_bracketed(p)}"
        case "root" if atom.root_index == 2:
            return f"sqrt({write_plain(p)})"
        case "root" | "power":
            return f"{_bracketed(p)}^{_bracketed(atom.exponent)}"
        case "pi":
            return "pi"
        case "arbitrary":
            return _arbitrary(atom, parameters[atom.function])
        case "step":
            return f"if({write_plain(p)} > 0, 1, 0)"
        case "both":
            return f"if({write_plain(p + atom.arguments[1] - 1)} > 0, 1, 0)"
    return f"{atom.kind}({write_plain(p)})"
