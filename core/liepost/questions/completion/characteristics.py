"""Boundary problems of first order, turned into initial value problems by their characteristics.

For F(x, y, u, p, q) = 0 with p = u_x and q = u_y, these are the equations of Lagrange and Charpit.
Along the boundary the slopes follow from F = 0 and the strip condition du = p dx + q dy.
"""

from collections.abc import Mapping
from typing import Any

from liepost import limits
from liepost.algebra.polynomial import ZERO, Polynomial, variables_of
from liepost.atoms.identities import side_conditions
from liepost.atoms.solving import solve_through_atoms
from liepost.dynamics.features import Feature, refuse_written
from liepost.errors import InputError
from liepost.framework import arguments
from liepost.framework.load import parse
from liepost.language import tree
from liepost.language.expressions import Expressions
from liepost.language.notation import Notation
from liepost.language.statements import Model
from liepost.language.symbols import Derivative, Symbols, fresh_name
from liepost.language.tree import Call, Comparison, Name
from liepost.translate.system import System

Field = dict[str, Polynomial]


class _Strip:
    """The equation f = 0 in the variables x, y, u and the slopes."""

    def __init__(self, system: System) -> None:
        symbols, place = system.symbols, system.place
        self.system, self.atoms, self.axes = system, system.atoms, system.independent
        if (len(self.axes), len(system.functions), len(system.equations)) != (2, 1, 1):
            cause = "characteristics need one equation for one function of two variables"
            raise InputError(cause, place)
        (self.f,), (self.u,) = system.equations, system.functions
        self.slopes = [symbols.name(Derivative(self.u, k)) for k in ((1, 0), (0, 1))]
        if max(map(symbols.order_of, self.atoms.leaves(self.f.variables)), default=0) != 1:
            raise InputError("characteristics need an equation of first order", place)

    def partial(self, p: Polynomial, name: str) -> Polynomial:
        return self.atoms.gradient(p).get(name, ZERO)

    def along(self, p: Polynomial, field: Field) -> Polynomial:
        return Polynomial.dot((self.partial(p, name), rate) for name, rate in field.items())

    def rise(self, field: Field) -> Polynomial:
        """Return p dx + q dy along the field."""
        rates = (field[x] for x in self.axes)
        return Polynomial.dot(zip(map(Polynomial.variable, self.slopes), rates, strict=True))

    def flow(self) -> Field:
        """Return the equations of Lagrange and Charpit."""
        f, pairs = self.f, list(zip(self.axes, self.slopes, strict=True))
        flow = {x: self.partial(f, slope) for x, slope in pairs}
        flow[self.u] = self.rise(flow)
        for x, slope in pairs:
            flow[slope] = -self.partial(f, x) - Polynomial.variable(slope) * self.partial(f, self.u)
        return flow

    def edge(
        self, curve: Polynomial, height: Polynomial, point: list[Polynomial]
    ) -> tuple[Field, Field]:
        """Return the field along the boundary, and the values at its first point."""
        (x, y), atoms, notation = self.axes, self.atoms, self.system.notation
        edge = {x: -self.partial(curve, y), y: self.partial(curve, x)}
        edge[self.u] = self.along(height, edge)
        strip, names = self.rise(edge) - edge[self.u], [*edge, *self.slopes]
        conditions = [*point, curve, Polynomial.variable(self.u) - height, self.f, strip]
        values, rest = solve_through_atoms(conditions, atoms, notation.order)
        found = variables_of(values.get(v, Polynomial.variable(v)) for v in names)
        if not all(map(notation.is_constant, found)):
            hint = f"give {', '.join([x, y, *self.slopes])} at one point of the boundary"
            raise InputError("'start' leaves a choice", hint=hint)
        if rest or not values.keys() <= set(names):
            raise InputError(
                "'start' is not on the boundary, or its slopes do not fit the equation and value"
            )
        (a, b), (c, d) = ([self.partial(g, v) for v in self.slopes] for g in (self.f, strip))
        if not atoms.substitute(a * d - b * c, values):
            raise InputError(
                "the boundary is characteristic at 'start', so it does not determine the solution"
            )
        first, second = -self.along(self.f, edge), -self.along(strip, edge)
        rates = (first * d - second * b, second * a - first * c)
        for slope, rate in zip(self.slopes, rates, strict=True):
            edge[slope] = rate * atoms.inverse(a * d - b * c)
        return edge, values

    def model(self, flow: Field, edge: Field, values: Field) -> Model:
        """Return the initial value problem along `flow`, with its data along `edge`."""
        system, atoms = self.system, self.atoms
        s, r, *new = (fresh_name(name, system.symbols.reserved) for name in "srpq")
        names = {v: v for v in flow} | dict(zip(self.slopes, new, strict=True))
        renaming = {old: Polynomial.variable(names[old]) for old in self.slopes}
        trees = Expressions(Notation(Symbols((s, r), names.values(), system.constants), atoms))

        def renamed(p: Polynomial) -> Polynomial:
            return atoms.simplified(atoms.substitute(p, renaming))

        model = Model("<characteristics>", [Name(s), Name(r)], arbitrary=system.model.arbitrary)
        model.constants = [(Name(name), None) for name in system.constants]
        model.assumptions = [trees.formula(c) for c in system.assumed]
        zero, equations = tree.Number(0), model.equations
        for old, name in names.items():
            equations.append(Comparison(Name(f"{name}_{s}"), "=", trees.of(renamed(flow[old]))))
        for table, suffix, point in ((edge, f"_{r}", (zero, Name(r))), (values, "", (zero, zero))):
            for old, name in names.items():
                left = Call(Name(name + suffix), point)
                equations.append(Comparison(left, "=", trees.of(renamed(table[old]))))
        # Where differentiating has removed an operation, its side condition must stay.
        kept = side_conditions(atoms, variables_of(flow.values()))
        lost = (c.mapped(renamed) for c in system.side_conditions if c not in kept)
        model.domain = [trees.formula(c.defined) for c in lost]
        return model


@limits.room()
def characteristics(
    system: System | str, boundary: Any, value: Any, start: Mapping[str, Any]
) -> System:
    """Return the characteristic system of F(x, y, u, u_x, u_y) = 0, with u = `value` on `boundary`.

    `system` is the equation, and `boundary` the equation of a curve. The functions of the result
    are x, y, u and the slopes p, q; s runs along the characteristics, and r along the boundary.
    Its invariants in x, y and u hold for the solution near the point `start`, which gives x and y,
    and also u_x and u_y where the equation leaves a choice.

    >>> import liepost as lp
    >>> transport = lp.parse("independent x, y\\nu_x + 2*u_y = 0")
    >>> rays = lp.characteristics(transport, "x = 0", "y", {"x": 0, "y": 0})
    >>> lp.invariants(rays, 1, over="x, y, u").generators
    (2*x - y + u,)
    """
    system = parse(system) if isinstance(system, str) else system
    if not isinstance(system, System) or not isinstance(start, Mapping):
        raise InputError("characteristics take a System, and a dictionary as 'start'")
    system = system.fork()
    strip = _Strip(system)
    given = [
        *arguments.equations(system, boundary, "boundary").values(),
        *arguments.quantities(system, value, "value").values(),
    ]
    refuse_written(system, Feature.SMOOTH, "characteristics", given)
    if len(given) != 2 or system.unknowns_in(*given):
        axes = " and ".join(system.independent)
        raise InputError(f"give one boundary curve and one value, in terms of {axes}")
    coordinates = [
        Comparison(node, "=", number)
        for name, coordinate in start.items()
        for number in arguments.named_values({"start": coordinate}).values()
        for node in arguments.nodes(system, name, "start")
        if not isinstance(node, Comparison | tree.Connective)
    ]
    point = list(arguments.equations(system, coordinates, "start").values())
    at_start = solve_through_atoms(point, system.atoms, system.notation.order)[0]
    for needed in (c.regular for c in system.frozen().question_conditions):
        if needed.mapped(lambda p: system.atoms.substitute(p, at_start)).truth is False:
            stated = system.notation.constraint(needed)
            raise InputError(f"the boundary or its value needs {stated}, which fails at 'start'")
    return System(strip.model(strip.flow(), *strip.edge(given[0], given[1], point)))
