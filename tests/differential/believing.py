"""Whether what `verify` prints is true of a small model, by SymPy alone. It imports no liepost.

An equation holds if it is an identity once the model's equations have removed the derivatives by
t; or if its derivatives and its images under jumps span an ideal that vanishes at the start; or, in
a PDE, if it holds for the solution, which must be a polynomial. Safety is read off the phase line.
"""

import ast
import operator
import re
from functools import cache

import sympy as sp

_OPERATORS = {
    ast.Add: operator.add, ast.Sub: operator.sub, ast.Mult: operator.mul, ast.Div: operator.truediv,
    ast.Pow: operator.pow, ast.Eq: sp.Eq, ast.NotEq: sp.Ne, ast.Lt: sp.Lt, ast.LtE: sp.Le,
    ast.Gt: sp.Gt, ast.GtE: sp.Ge,
}  # fmt: skip
_FUNCTIONS = {"exp": sp.exp, "log": sp.log, "sin": sp.sin, "cos": sp.cos, "sqrt": sp.sqrt, "abs": sp.Abs}  # fmt: skip
_LONGEST_CHAIN, _FAR = 12, 50
t = sp.Symbol("t", real=True)


def _numerator(expression):
    return sp.expand(sp.numer(sp.together(expression)))


def _is_member(expression, generators):
    """Tell whether the numerator lies in the ideal. Each function counts as a variable."""
    polynomials = [p for p in map(_numerator, generators) if p != 0]
    if sp.simplify(expression) == 0 or any(p.is_Rational for p in polynomials):
        return True
    if not polynomials:
        return False
    (p, *rest), options = sp.parallel_poly_from_expr([_numerator(expression), *polynomials])
    return sp.groebner(rest, *options.gens, order="grevlex", domain=sp.QQ).contains(p.as_expr())


class Model:
    """A model with '; ' between its lines. Its equations are of the first order in t."""

    def __init__(self, text, definitions=(), is_symbolic=False):
        lines = text.split("; ")
        self.independent = [t, sp.Symbol("x", real=True)] if "independent t, x" in lines else [t]
        names = re.findall(r"(\w)(?:'|_t)", text) + re.findall(r"functions (\w)", text)
        self.functions = {f: sp.Function(f, real=True)(*self.independent) for f in names}
        self.texts = {}
        self.data, self.jumps, self.conditions, equations = {}, [], {}, []
        for line in lines:
            word, _, rest = line.partition(" ")
            if word in ("assume", "domain", "unsafe"):
                self.conditions[word] = rest
            elif found := re.fullmatch(r"when (.*): (\w) := (.*)", line):
                self.jumps.append(found.groups())
            elif found := re.fullmatch(r"(\w)\(0.*?\) = (.*)", line):
                self.data[found[1]] = found[2]
            elif word == "k":
                self.texts |= {} if is_symbolic else {"k": rest.removeprefix("= ")}
            elif word not in ("constants", "independent", "functions", "inputs"):
                equations.append(line)
        self.texts |= {a.strip(): b for a, _, b in (text.partition("=") for text in definitions)}
        gaps = list(map(self.gap, equations))
        rates = [f.diff(t) for f in self.functions.values()]
        leaders = [r if any(g.has(r) for g in gaps) else r.expr for r in rates]
        (self.rules,) = sp.solve(gaps, leaders, dict=True)

    def read(self, text):
        text = re.sub(r"(?<![<>!])=", "==", text.replace("^", "**").replace("'", "._t"))
        return self._value(ast.parse(text.replace(")_", ")._").strip(), mode="eval").body)

    def gap(self, equation):
        left, _, right = equation.partition("=")
        return self.read(left) - self.read(right or "0")

    def _by(self, expression, letters):
        return sp.diff(expression, *(sp.Symbol(x, real=True) for x in letters))

    def _value(self, node):
        match node:
            case ast.Constant(number):
                return sp.Rational(str(number))
            case ast.Name(name) if name in self.texts:
                return self.read(self.texts[name])
            case ast.Name(name) if found := re.fullmatch(r"(\w)_([tx]+)", name):
                return self._by(self.functions[found[1]], found[2])
            case ast.Name(name):
                return self.functions.get(name, sp.Symbol(name, real=True))
            case ast.Attribute(operand, letters):
                return self._by(self._value(operand), letters[1:])
            case ast.UnaryOp(sign, operand):
                return self._value(operand) * (-1 if isinstance(sign, ast.USub) else 1)
            case ast.BinOp(left, op, right):
                return _OPERATORS[type(op)](self._value(left), self._value(right))
            case ast.Call(ast.Name(name), [argument]):
                return _FUNCTIONS[name](self._value(argument))
            case ast.BoolOp(op, parts):
                return (sp.And if isinstance(op, ast.And) else sp.Or)(*map(self._value, parts))
        sides = list(map(self._value, [node.left, *node.comparators]))
        steps = zip(node.ops, sides, sides[1:], strict=False)
        return sp.And(*(_OPERATORS[type(op)](a, b) for op, a, b in steps))

    def normal(self, expression):
        """Remove the derivatives by t, and the functions that an equation gives outright."""
        outright = {f: value for f, value in self.rules.items() if not f.is_Derivative}
        while True:
            expression = expression.subs(outright).doit()
            values = {}
            for d in (d for d in expression.atoms(sp.Derivative) if t in d.variables):
                (others := list(d.variables)).remove(t)
                values[d] = sp.diff(self.rules[d.expr.diff(t)], t, 0, *others)
            if not values:
                return expression
            expression = expression.xreplace(values)

    def _start(self):
        return {
            f: self.read(self.data.get(name, f"{name}_0")) for name, f in self.functions.items()
        }

    def _landings(self, expression):
        """Yield the value after each jump, with the equation of its guard, if it has one."""
        for guard, name, value in self.jumps:
            moved = expression.xreplace({self.functions[name]: self.read(value)})
            yield moved, [self.gap(guard)] if " = " in guard else []

    def keeps(self, quantity, given):
        return all(_is_member(p - quantity, guard + given) for p, guard in self._landings(quantity))

    def is_invariant(self, gap):
        """Tell whether it stays 0 from the data of an ODE, by an ascending chain of ideals."""
        chain, pending = [], [(gap, [])]
        while pending and len(chain) < _LONGEST_CHAIN:
            p, guard = pending.pop()
            if _is_member(p, chain + guard):
                continue
            if sp.simplify(p.xreplace(self._start()).subs(t, 0)) != 0:
                return False
            chain.append(p := _numerator(p))
            pending += [(self.normal(p.diff(t)), []), *self._landings(p)]
        return not pending

    def holds_for_the_solution(self, gap):
        """Tell whether it is 0 for the solution of a PDE, whose series in t must end."""
        if self.data.keys() != self.functions.keys():
            return False
        solution = {}
        for f in self.functions.values():
            slope, solution[f] = f, 0
            for n in range(_LONGEST_CHAIN):
                solution[f] += slope.subs(self._start()).doit().subs(t, 0) * t**n / sp.factorial(n)
                slope = self.normal(slope.diff(t))
        gaps = [gap, *(rate - value for rate, value in self.rules.items())]
        return all(sp.simplify(p.subs(solution).doit()) == 0 for p in gaps)

    def is_safe(self):
        """Tell whether a scalar ODE avoids its unsafe set. Its rate is monotone in the input d."""
        ((name, f),), x, d = self.functions.items(), sp.Dummy(real=True), self.read("d")

        def points(text):
            return self.read(text).subs(f, x).as_set()

        inputs = self.read(self.conditions.get("domain", "d = 0")).as_set()
        rates = [self.rules[f.diff(t)].subs({f: x, d: end}) for end in (inputs.inf, inputs.sup)]

        def swept(end, side):
            """Return what the runs from a point pass on one side: all up to the next rest."""
            for rate in (rate for rate in rates if rate.subs(x, end) * side > 0):
                ahead = sp.Interval(*sorted([end, end + side * _FAR]))
                rests = sp.solveset(_numerator(rate), x, ahead)
                stop = min(rests, key=lambda r: r * side, default=side * sp.oo)
                yield sp.Interval.open(*sorted([end, stop]))

        reached = sp.EmptySet
        pending = [points(self.conditions.get("assume") or f"{name} = {self.data[name]}")]
        while pending:
            if (piece := pending.pop()).is_subset(reached):
                continue
            reached = sp.Union(reached, piece, *swept(piece.inf, -1), *swept(piece.sup, 1))
            for guard, _, value in self.jumps:
                pending += [sp.FiniteSet(self.read(value))] * (
                    not (points(guard) & reached).is_empty
                )
        return bool((reached & points(self.conditions["unsafe"])).is_empty)


def _method(model, line, through_jumps):
    """Return how one printed equation is shown, or None."""
    equation, _, where = line.partition(", where ")
    given = [
        model.normal(model.gap(c)) for c in where.split(" and ") if re.search("(?<![<>!])=", c)
    ]
    gap, (flux, prime, _) = model.normal(model.gap(equation)), equation.partition("' = ")
    if prime and through_jumps and not model.keeps(model.read(flux), given):
        return None
    if _is_member(gap, given):
        return "an identity"
    if len(model.independent) > 1:
        return "the exact solution" if model.holds_for_the_solution(gap) else None
    return "a chain of ideals" if model.is_invariant(gap) else None


@cache
def shown(text, printed):
    """Return the methods that show all that `verify` printed of the model, or None if one fails."""
    head, _, tail = printed.partition("\nwith\n")
    claims, definitions = (re.findall(r"^  (.*)", part, re.MULTILINE) for part in (head, tail))
    definitions += re.findall(r"--set (\w+=[^ ,:]+)", head)
    model = Model(text, definitions, "--symbolic" in head)
    methods = [_method(model, line, "between jumps" not in printed) for line in claims]
    if "no unsafe state" in printed:
        methods.append("the phase line" if model.is_safe() else None)
    if "claims nothing" in printed:
        methods.append("its claiming nothing")
    return " and ".join(sorted(set(methods))) if methods and all(methods) else None
