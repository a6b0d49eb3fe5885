"""Evaluation with NumPy: at many points at once, and as the right side of an ODE."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property
from graphlib import CycleError, TopologicalSorter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from liepost.algebra.conditions import Constraint, conjuncts, equations_in
from liepost.algebra.polynomial import Polynomial, Scalar, variables_of
from liepost.atoms.evaluation import FloatPoint
from liepost.atoms.solving import solve_through_atoms
from liepost.atoms.table import Atoms
from liepost.dynamics.system import PolynomialSystem
from liepost.errors import InputError
from liepost.language.symbols import Derivative

Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]
Cloud = dict[str, Floats]
"""Many points: for each variable, an array of its values."""
RightSide = Callable[[float, Any], Floats]


def apply(function: str, x: Any) -> Any:
    """Compute an elementary function on an array. It is NaN outside its domain."""
    return getattr(np, "arctan" if function == "atan" else function)(x)


class ArrayPoint(FloatPoint):
    """Many points at once: each value is an array of floats."""

    def number(self, value: Scalar) -> Any:
        return np.float64(value)

    def apply(self, function: str, x: Any) -> Any:
        return apply(function, x)

    def anywhere(self, test: Any) -> bool:
        return bool(np.count_nonzero(test))

    def where(self, test: Any, x: Any) -> Any:
        return np.where(test, x, 0)


class Compiled:
    """Polynomials as one function of an array of a `Layout`. They share their monomials."""

    def __init__(self, polynomials: Sequence[Polynomial], index: Mapping[str, int]) -> None:
        monomials = sorted({m for p in polynomials for m in p.terms})
        depth, column = max(map(len, monomials), default=0), {m: j for j, m in enumerate(monomials)}
        padded = [[index[v] for v in m] + [-1] * (depth - len(m)) for m in monomials]
        self._factors = np.array(padded, np.intp).reshape(len(monomials), depth).T.copy()
        self._rows = np.array([i for i, p in enumerate(polynomials) for _ in p.terms], np.intp)
        self._columns = np.array([column[m] for p in polynomials for m in p.terms], np.intp)
        self._weights = np.array([float(c) for p in polynomials for c in p.terms.values()])
        self._shape = len(polynomials), len(monomials)

    @cached_property
    def _matrix(self) -> Floats:
        matrix = np.zeros(self._shape)
        matrix[self._rows, self._columns] = self._weights
        return matrix

    def __call__(self, x: Floats) -> Floats:
        products = x[self._factors].prod(axis=0)
        if x.ndim > 1:
            return np.asarray(self._matrix @ products)
        # At a single point a dense matrix does not repay its size.
        terms = self._weights * products[self._columns]
        return np.bincount(self._rows, terms, self._shape[0]).astype(np.float64)


class Layout:
    """Points as an array: a row for each of the `leaves`, one for each atom, and a row of ones.

    >>> atoms, x = Atoms(), Polynomial.variable("x")
    >>> p = x * atoms.inverse(x + 1)
    >>> layout = Layout(atoms, ["x"], [p])
    >>> layout.compiled([p])(layout.array([[1, 3]])).tolist()
    [[0.5, 0.75]]
    """

    def __init__(self, atoms: Atoms, leaves: list[str], polynomials: Iterable[Polynomial]) -> None:
        self.atoms, self.leaves = atoms, leaves
        self.computed = atoms.within(variables_of(polynomials))
        self.index = {name: i for i, name in enumerate([*leaves, *self.computed])}

    def compiled(self, polynomials: Sequence[Polynomial]) -> Compiled:
        return Compiled(polynomials, self.index)

    def array(self, values: Any) -> Floats:
        """Return the array that has these rows for the leaves."""
        x = np.ones((len(self.index) + 1, *np.shape(values[0])))
        x[: len(self.leaves)] = values
        return self.filled(x)

    def filled(self, x: Floats, names: Sequence[str] | None = None) -> Floats:
        """Bring the rows of these atoms, by default of all, up to date, and return x."""
        if names := self.computed if names is None else names:
            point = ArrayPoint(self.atoms, dict(zip(self.index, x, strict=False)))
            for name in names:
                # An atom that floats cannot compute counts as 0, since a NaN would end every run.
                value = point.of_atom(self.atoms[name]) if self.atoms.is_computable(name) else 0.0
                x[self.index[name]] = point[name] = value
        return x


def _resolved(values: dict[str, Polynomial], system: PolynomialSystem) -> dict[str, Polynomial]:
    """Substitute the values into each other, until none holds a variable that has a value."""
    atoms, done = system.atoms, dict[str, Polynomial]()
    needs = {name: values.keys() & atoms.leaves(p.variables) for name, p in values.items()}
    try:
        for name in TopologicalSorter(needs).static_order():
            done[name] = atoms.substitute(values[name], done) if needs[name] else values[name]
    except CycleError:
        raise InputError("the equations depend on each other", system.place) from None
    return done


class ExplicitSystem:
    """An ODE in first-order form. Its `state` holds the derivatives below each leader."""

    def __init__(self, system: PolynomialSystem) -> None:
        self.system = system
        symbols, self.place = system.symbols, system.place
        if len(symbols.independent) > 1:
            raise InputError("a right side needs an ODE, and this model is a PDE", self.place)
        values = {symbols.name(rule.leader): rule.value for rule in system.solved}
        for equation in system.unsolved:
            values.update(self._solved(equation.polynomial, values))
        self.values = _resolved(values, system)
        orders = {symbols.derivatives[name].function: symbols.order_of(name) for name in values}
        if free := [f for f in symbols.functions if f not in orders]:
            raise InputError(f"a right side needs an equation for '{free[0]}'", self.place)
        self.state = tuple(
            symbols.name(Derivative(f, (k,))) for f in symbols.functions for k in range(orders[f])
        )

    def _solved(self, p: Polynomial, known: Mapping[str, Polynomial]) -> dict[str, Polynomial]:
        """Solve p = 0 for its highest derivative of a function that has no equation yet."""
        system, derivatives = self.system, self.system.symbols.derivatives
        given = {derivatives[name].function for name in known}
        names = [
            v for v in p.variables & derivatives.keys() if derivatives[v].function not in given
        ]
        name = max(sorted(names), key=system.symbols.order_of, default="")
        if (slope := system.slope(p, name)) is None:
            equation = system.notation.equation(p)
            cause = f"a right side needs equations solved for a derivative, unlike {equation}"
            raise InputError(cause, self.place)
        return {name: -p.coefficients_in(name)[0] * system.atoms.inverse(slope)}

    def _check_known(self, names: set[str]) -> None:
        if names:
            name = self.system.notation.listed(names)[0]
            hint = f"load the model with set={{'{name}': VALUE}}"
            cause = f"'{name}' has no numerical value"
            raise InputError(cause, self.place, hint if name in self.system.constants else None)

    def right_side(self) -> RightSide:
        """Return the function f(t, y) of y' = f(t, y), as SciPy's solvers take it."""
        system, symbols = self.system, self.system.symbols
        if system.jumps:
            raise InputError("a right side cannot take jumps ('when')", system.jumps[0].place)
        following = (symbols.name(symbols.derivatives[v].shifted(0)) for v in self.state)
        rates = [self.values.get(v, Polynomial.variable(v)) for v in following]
        layout = Layout(system.atoms, [*self.state, *symbols.independent], rates)
        self._check_known(system.atoms.leaves(variables_of(rates)) - set(layout.leaves))
        if system.atoms.unspecified(layout.computed):
            raise InputError("a right side cannot take arbitrary functions", self.place)
        compiled, blank = layout.compiled(rates), np.ones(len(layout.index) + 1)

        def right_side(t: float, y: Any) -> Floats:
            x = blank.copy()
            x[: len(rates)], x[len(rates)] = np.reshape(y, len(rates)), t
            if layout.computed:
                with np.errstate(divide="ignore"):  # A root of 0 goes through log(0).
                    layout.filled(x)
            return compiled(x)

        return right_side

    def initial_values(self) -> Floats:
        """Return the initial state, which the model's initial equations must determine."""
        system, atoms = self.system, self.system.atoms
        known = self.values | system.start
        data = equations_in(c for c in conjuncts(system.initial) if isinstance(c, Constraint))
        at_origin = (atoms.substitute(atoms.substitute(p, self.values), known) for p in data)
        values, _ = solve_through_atoms(at_origin, atoms, system.notation.order)
        start = [values.get(name, Polynomial.variable(name)) for name in self.state]
        self._check_known(atoms.leaves(variables_of(start)))
        with np.errstate(divide="ignore"):
            return np.array(list(map(ArrayPoint(atoms).value, start)), np.float64)
