"""The errors for a name or a call that means nothing, each with the likeliest fix."""

from liepost.atoms import built_ins
from liepost.errors import InputError, Place, did_you_mean
from liepost.language.printer import write
from liepost.language.symbols import Symbols
from liepost.language.tree import Call

_FAMILIAR = {"e": "write exp(x) for e^x; ", "i": "'complex u' makes it the imaginary unit; "}


def undeclared(text: str, symbols: Symbols, place: Place | None) -> InputError:
    function, _, subscript = text.rpartition("_")
    if function in symbols.varying and subscript.isalpha():
        variables = ", ".join(dict.fromkeys([*symbols.independent, subscript[-1]]))
        hint = f"for a derivative, write 'independent {variables}'; or use 'constants'"
    elif text[0] == "d" and (text[1:] in symbols.varying or text[1:] in symbols.independent):
        hint = "write a derivative as dx/dt or d^2x/dt^2, where dx and dt are not declared"
    elif place and place.text[: place.column - 1].endswith("d"):
        hint = f"this is read as a derivative; for a quotient, declare 'd{text}' with 'constants'"
    else:
        nearest = _FAMILIAR.get(text, "") + str(did_you_mean(text, symbols.reserved))
        hint = f"{nearest}; declare a new one with 'constants' or 'functions'"
        if len(text) == 1 and text not in _FAMILIAR and symbols.independent == ("t",):
            hint += f"; if primes are derivatives by {text}, write 'independent {text}'"
    return InputError(f"'{text}' is not declared", place, hint)


def bad_call(call: Call, symbols: Symbols, place: Place | None) -> InputError:
    name, written = symbols.split(call.function).function, write(call.function)
    if name in symbols.varying:
        cause = f"'{written}' cannot be evaluated here: {write(call)[:60]} is at another point"
        hint = f"write '{written}' alone, or {written}*(...); or name that value by a constant"
        return InputError(cause, place, hint)
    if name in symbols.reserved:
        hint = f"write a product with '*': {name}*(...)"
        return InputError(f"'{name}' is no function", place, hint)
    known = ", ".join(sorted(built_ins.FUNCTIONS))
    hint = f"define it, declare it with 'arbitrary', or use one of {known}"
    if name == "if":
        hint = "start it with a condition, as in if(x < 1, a, b)"
    elif name in built_ins.OF_COMPLEX:
        hint = "declare a complex function first, as in 'complex u'"
    return InputError(f"unknown function '{name}'", place, hint)


def misplaced(call: Call, symbols: Symbols, place: Place | None) -> InputError:
    name = write(call.function)
    cause = f"each argument of '{name}' must be a constant or its own independent variable"
    forms = f"{name}({', '.join(symbols.independent)}), and data as {symbols.at_slice(name, {0})}"
    return InputError(cause, place, f"write the function as {forms} = ...")
