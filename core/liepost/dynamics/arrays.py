"""An ODE for NumPy: its state, its right side and its initial values, in floating point.

Each monomial is evaluated once, for all equations together, so a large network costs a few array
operations a call.
"""

from collections.abc import Callable, Mapping, Sequence
from graphlib import CycleError, TopologicalSorter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from liepost.algebra.conditions import Constraint, conjuncts
from liepost.algebra.elimination import eliminate
from liepost.algebra.polynomial import Monomial, Polynomial, variables_of
from liepost.atoms.table import Atoms
from liepost.dynamics.system import PolynomialSystem
from liepost.errors import InputError
from liepost.language.symbols import Derivative

Floats = NDArray[np.float64]
RightSide = Callable[[float, Any], Floats]


def _apply(function: str, x: Any) -> Any:
    return np.arctan(x) if function == "atan" else getattr(np, function)(x)


def _evaluate_atoms(atoms: Atoms, names: Sequence[str], point: dict[str, Any]) -> None:
    # A root of 0 goes through log(0).
    with np.errstate(divide="ignore"):
        atoms.evaluate(names, point, np.float64, _apply)


def _resolved(
    values: dict[str, Polynomial], system: PolynomialSystem, what: str
) -> dict[str, Polynomial]:
    """The values with none of their own variables left in them."""
    atoms, done = system.atoms, dict[str, Polynomial]()
    needs = {name: values.keys() & atoms.leaves(p.variables) for name, p in values.items()}
    try:
        for name in TopologicalSorter(needs).static_order():
            done[name] = atoms.substitute(values[name], done) if needs[name] else values[name]
    except CycleError:
        raise InputError(f"{what} depend on each other", system.place) from None
    return done


class ExplicitSystem:
    """`state` lists each function with its derivatives below the one that its equation gives."""

    def __init__(self, system: PolynomialSystem) -> None:
        self.system = system
        symbols, self.place = system.symbols, system.place
        if len(symbols.independent) > 1:
            raise InputError("a right side needs an ODE, and this model is a PDE", self.place)
        values = {symbols.name(rule.leader): rule.value for rule in system.solved}
        for equation in system.unsolved:
            values.update(self._solved(equation.polynomial, values))
        self.values = _resolved(values, system, "the equations")
        orders = {symbols.derivatives[name].function: symbols.order_of(name) for name in values}
        if free := [f for f in symbols.functions if f not in orders]:
            raise InputError(f"a right side needs an equation for '{free[0]}'", self.place)
        self.state = tuple(
            symbols.name(Derivative(f, (k,))) for f in symbols.functions for k in range(orders[f])
        )

    def _solved(self, p: Polynomial, known: Mapping[str, Polynomial]) -> dict[str, Polynomial]:
        system, symbols = self.system, self.system.symbols
        given = {symbols.derivatives[name].function for name in known}
        names = [
            v
            for v in sorted(p.variables & symbols.derivatives.keys())
            if symbols.derivatives[v].function not in given
        ]
        name = max(names, key=symbols.order_of, default="")
        layers = p.coefficients_in(name)
        if len(layers) != 2 or name in system.atoms.leaves(system.atoms.within(p.variables)):
            equation = system.notation.equation(p)
            cause = f"a right side needs equations solved for a derivative, unlike {equation}"
            raise InputError(cause, self.place)
        return {name: -layers[0] * system.atoms.inverse(layers[1])}

    def _check_known(self, names: set[str]) -> None:
        for name in self.system.notation.listed(names)[:1]:
            hint = (
                f"load the model with set={{'{name}': VALUE}}"
                if name in self.system.constants
                else None
            )
            raise InputError(f"'{name}' has no numerical value", self.place, hint)

    def right_side(self) -> RightSide:
        system, symbols = self.system, self.system.symbols
        if system.jumps:
            raise InputError("a right side cannot take jumps ('when')", system.jumps[0].place)
        following = (symbols.name(symbols.derivatives[v].shifted(0)) for v in self.state)
        rates = [self.values.get(v, Polynomial.variable(v)) for v in following]
        plain, names = [*self.state, *symbols.independent], variables_of(rates)
        atoms = system.atoms.within(names)
        self._check_known(system.atoms.leaves(names) - set(plain))
        if any(system.atoms[a].kind == "arbitrary" for a in atoms):
            raise InputError("a right side cannot take arbitrary functions", self.place)
        index = {name: j for j, name in enumerate([*plain, *atoms])}
        numbers: dict[Monomial, int] = {}
        terms = [
            (i, numbers.setdefault(m, len(numbers)), c)
            for i, p in enumerate(rates)
            for m, c in p.terms.items()
        ]
        rows, monomials = (np.array([term[k] for term in terms], np.intp) for k in (0, 1))
        weights = np.array([float(term[2]) for term in terms])
        # Each monomial starts with the last entry of the point, a 1, so that none is empty.
        factors = np.array([j for m in numbers for j in (-1, *map(index.__getitem__, m))], np.intp)
        starts = np.flatnonzero(factors < 0)

        def right_side(t: float, y: Any) -> Floats:
            known = np.append(np.asarray(y, np.float64), t)
            point = dict(zip(plain, known, strict=True)) if atoms else {}
            _evaluate_atoms(system.atoms, atoms, point)
            known = np.append(known, [*(point[a] for a in atoms), 1.0])
            products = np.multiply.reduceat(known[factors], starts)
            return np.bincount(rows, weights * products[monomials], len(rates)).astype(np.float64)

        return right_side

    def initial_values(self) -> Floats:
        system, atoms = self.system, self.system.atoms
        known = self.values | {system.independent[0]: system.origin[0]}
        pending = [
            atoms.substitute(atoms.substitute(c.polynomial, self.values), known)
            for c in conjuncts(system.initial)
            if isinstance(c, Constraint) and c.relation == "="
        ]
        values: dict[str, Polynomial] = {}
        while True:
            # An equation waits until the arguments of its atoms are known.
            ready = [p for p in pending if not atoms.leaves(atoms.within(p.variables))]
            found, _ = eliminate(ready, lambda names, _: max(names, key=system.notation.order.rank))
            if not (found := {name: p for name, p in found.items() if name not in atoms}):
                break
            values = {name: atoms.substitute(p, found) for name, p in values.items()} | found
            pending = list(filter(None, (atoms.substitute(p, found) for p in pending)))
        start = [values.get(name, Polynomial.variable(name)) for name in self.state]
        self._check_known(atoms.leaves(variables_of(start)))
        point: dict[str, Any] = {}
        _evaluate_atoms(atoms, list(variables_of(start)), point)
        return np.array([p.evaluate(point, float) for p in start], np.float64)
