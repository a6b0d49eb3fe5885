"""Trees as LaTeX."""

import re
from collections.abc import Sequence
from itertools import chain, groupby

from liepost import limits
from liepost.algebra.polynomial import magnitude
from liepost.algebra.printing import join_terms, write_number
from liepost.atoms.built_ins import MEANT, WRITTEN
from liepost.language import tree
from liepost.language.printer import write
from liepost.language.statements import Model
from liepost.language.tree import Expression, Formula

_GREEK_NAMES = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma"
    " tau upsilon phi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega"
)
_GREEK = dict(zip("αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ", _GREEK_NAMES.split(), strict=True))
_LOWERED = "₀₁₂₃₄₅₆₇₈₉₊₋"
_ON_THE_LINE = str.maketrans(_LOWERED, "0123456789+-")
_RELATIONS = {"<=": r"\le", ">=": r"\ge", "!=": r"\ne"}
_SPECIAL = {"\\": r"\textbackslash{}", "^": r"\^{}", "~": r"\~{}", "<": r"\(<\)", ">": r"\(>\)"}
_SPECIAL |= {sign: rf"\({command}\)" for sign, command in _RELATIONS.items()}
# A notebook cannot typeset many more.
_ROWS = 100


def escape(text: str) -> str:
    """Escape prose for `\\text`, and set its relations as mathematics."""
    return re.sub(r"[!<>]=|[\\^~#$%&_{}<>]", lambda m: _SPECIAL.get(m[0], "\\" + m[0]), text)


def _word(text: str) -> str:
    if text in _GREEK or text in _GREEK.values():
        return "\\" + _GREEK.get(text, text)
    if len(text) == 1 or re.fullmatch(r"[-+]?\d+", text):
        return text
    letters = "".join(rf"\{_GREEK[c]} " if c in _GREEK else escape(c) for c in text)
    return rf"\mathit{{{letters}}}"


def _name(text: str) -> str:
    parts = re.fullmatch(r"([^_]+)_([^_]+)", text) or re.fullmatch(
        rf"([^\d_{_LOWERED}]+)([\d{_LOWERED}]+)", text
    )
    if not parts:
        return _word(text.translate(_ON_THE_LINE))
    return f"{_word(parts[1])}_{{{_word(parts[2].translate(_ON_THE_LINE))}}}"


def _bracketed(node: Expression) -> str:
    return rf"\left({_latex(node)}\right)"


def _factor(node: Expression) -> str:
    text = _latex(node)
    is_sum = isinstance(node, tree.Sum) or (isinstance(node, tree.Expanded) and len(node[0]) > 1)
    return rf"\left({text}\right)" if is_sum or text.startswith("-") else text


def _side_by_side(factors: Sequence[Expression]) -> str:
    if len(factors) > 1:
        factors = [f for f in factors if not (isinstance(f, tree.Number) and f.value == 1)]
    text = r"\,".join(map(_factor, factors)) or "1"
    # Without a dot, 2 and 3 would read as 23.
    return re.sub(r"\\,(?=[\d{]*\d|\\frac{\d)", r" \\cdot ", text)


def _product(factors: Sequence[Expression]) -> str:
    match factors:
        case tree.Negation(operand), *rest:
            return "-" + _product((operand, *rest))
        case _ if any(isinstance(f, tree.Product) for f in factors):
            inner = (f.factors if isinstance(f, tree.Product) else [f] for f in factors)
            return _product(list(chain(*inner)))
        case tree.Number(value), *rest if value.denominator > 1:
            top, bottom = map(tree.Number, value.as_integer_ratio())
            return _product((top, tree.Reciprocal(bottom), *rest))
    above = [f for f in factors if not isinstance(f, tree.Reciprocal)]
    below = [f.operand for f in factors if isinstance(f, tree.Reciprocal)]
    if not below:
        return _side_by_side(above)
    over, under = (_latex(f[0]) if len(f) == 1 else _side_by_side(f) for f in (above, below))
    return rf"\frac{{{over}}}{{{under}}}"


def _raised(text: str, exponent: int) -> str:
    return text if exponent == 1 else f"{{{text}}}^{{{exponent}}}"


def _derivative(operand: Expression, by: Sequence[Expression]) -> str:
    steps: list[tuple[Expression, int]] = []
    for variable in by:
        if steps and isinstance(variable, tree.Number):
            steps[-1] = steps[-1][0], int(variable.value)
        else:
            steps.append((variable, 1))
    runs = [list(run) for _, run in groupby(steps, lambda step: write(step[0]))]
    top = _raised(r"\partial", sum(k for _, k in steps))
    bottom = r"\,".join(rf"\partial {_raised(_latex(r[0][0]), sum(k for _, k in r))}" for r in runs)
    if isinstance(operand, tree.Name):
        return rf"\frac{{{top} {_latex(operand)}}}{{{bottom}}}"
    return rf"\frac{{{top}}}{{{bottom}}}{_bracketed(operand)}"


def _call(function: tree.Name, arguments: tuple[Expression, ...]) -> str:
    name = "" if function.primes else function.text
    if name == "diff" and len(arguments) > 1:
        return _derivative(arguments[0], arguments[1:])
    if name == "integral" and len(arguments) == 2:
        return rf"\int {_latex(arguments[0])}\,d{_factor(arguments[1])}"
    inside = ", ".join(map(_latex, arguments))
    if name in MEANT and (signs := WRITTEN[MEANT[name]].latex):
        return inside.join(signs)
    head = rf"\operatorname{{{name}}}" if name in MEANT and name.isalpha() else _latex(function)
    return rf"{head}\left({inside}\right)"


def _leaf(node: tree.Number | tree.Rounded | tree.Name) -> str:
    match node:
        case tree.Number(value):
            top, _, bottom = write_number(magnitude(value)).partition("/")
            return "-" * (value < 0) + (rf"\frac{{{top}}}{{{bottom}}}" if bottom else top)
        case tree.Rounded(text):
            mantissa, _, scale = text.partition("e")
            return mantissa + (rf" \cdot 10^{{{scale}}}" if scale else "")
        case tree.Name(text, primes):
            return _name(text) + "'" * primes


def _condition(node: Formula) -> str:
    if isinstance(node, tree.Comparison):
        relation = _RELATIONS.get(node.relation, node.relation)
        return f"{_latex(node.left)} {relation} {_latex(node.right)}"
    texts = [f"({_latex(p)})" if isinstance(p, tree.Connective) else _latex(p) for p in node.parts]
    if node.operator == "not":
        return rf"\text{{not }} {texts[0]}"
    return rf" \text{{ {node.operator} }} ".join(texts)


def _latex(node: tree.Node) -> str:
    match node:
        case tree.Number() | tree.Rounded() | tree.Name():
            return _leaf(node)
        case tree.Comparison() | tree.Connective():
            return _condition(node)
        case tree.Call(function, arguments):
            return _call(function, arguments)
        case tree.Expanded():
            return _latex(node.written_out())
        case tree.If(condition, then, otherwise):
            rest = rf"{_latex(otherwise)} & \text{{otherwise}}"
            return rf"\begin{{cases}} {_latex(then)} & {_latex(condition)} \\ {rest} \end{{cases}}"
        case tree.Derived(operand, primes, subscript):
            head = _latex(operand) if isinstance(operand, tree.Call) else _bracketed(operand)
            return head + (subscript and f"_{{{_word(subscript)}}}") + "'" * primes
    return _arithmetic(node)


def _arithmetic(node: Expression) -> str:
    match node:
        case tree.Sum(terms):
            return join_terms(map(_latex, terms))
        case tree.Negation(operand):
            return "-" + _factor(operand)
        case tree.Power(base, exponent):
            is_natural = isinstance(base, tree.Number) and write(base).isdecimal()
            simple = is_natural or isinstance(base, tree.Name | tree.Call)
            return f"{f'{{{_latex(base)}}}' if simple else _bracketed(base)}^{{{_latex(exponent)}}}"
    return _product((node,))


@limits.room()
def latex(node: tree.Node) -> str:
    return _latex(node)


@limits.room()
def latex_of_model(model: Model) -> str:
    """Typeset the definitions, equations and jumps as one `aligned` environment."""
    defined = [tree.Comparison(tree.Name(name), "=", v) for name, v in model.definitions.items()]
    rows = list(map(_latex, [*defined, *model.equations][:_ROWS]))
    for condition, assignments, *_ in model.jumps[:_ROWS]:
        changes = r",\ ".join(f"{_latex(name)} := {_latex(value)}" for name, value in assignments)
        rows.append(rf"\text{{when }} {_latex(condition)}:\ {changes}")
    body = r" \\ ".join(f"&{row}" for row in rows)
    return rf"\begin{{aligned}} {body} \end{{aligned}}"
