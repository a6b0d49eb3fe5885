"""Identities between several atoms: addition formulas, and the laws of logarithms and powers."""

from collections import Counter, defaultdict
from collections.abc import Container, Iterator
from itertools import combinations, permutations
from math import gcd, lcm

from liepost import tuning
from liepost.algebra.polynomial import ONE, ZERO, Monomial, Polynomial, Scalar, magnitude, ratio
from liepost.algebra.printing import write_plain
from liepost.algebra.span import add_multiple, dependencies
from liepost.atoms import roots
from liepost.atoms.functions import CIRCULAR, EXPONENTIAL
from liepost.atoms.table import Atoms

Functions = dict[str, Polynomial]
Multiples = list[tuple[Polynomial, Scalar]]


def relations(atoms: Atoms, names: list[str]) -> list[Polynomial]:
    """Return polynomials in several of these atoms that vanish wherever all are defined."""
    found, by_kind = [], defaultdict[str, list[str]](list)
    for name in names:
        by_kind[atoms[name].kind].append(name)
    for kinds in (CIRCULAR, EXPONENTIAL):
        family = by_argument(atoms, names, kinds)
        for functions in family.values():
            found += _of_one_argument(functions)
        found += _addition_formulas(family)
    found += _of_logarithms(atoms, by_kind["log"], by_kind["exp"])
    found += _of_roots(atoms, by_kind["root"]) if len(by_kind["root"]) > 1 else []
    found += _of_powers(atoms, by_kind["power"])
    steps = {atoms[name].argument: Polynomial.variable(name) for name in by_kind["step"]}
    for p, above in steps.items():
        if (below := steps.get(-p)) and p == atoms.oriented(p):
            found += [above * below, (above + below - 1) * p]
    return found


def by_argument(
    atoms: Atoms, names: list[str], kinds: tuple[str, ...]
) -> dict[Polynomial, Functions]:
    """Group the atoms of these functions by their argument."""
    family: dict[Polynomial, Functions] = {}
    for name in names:
        if (atom := atoms[name]).kind in kinds:
            family.setdefault(atom.argument, {})[atom.kind] = Polynomial.variable(name)
    return family


def _is_small(k: Scalar) -> bool:
    return k.denominator == 1 and magnitude(k) <= tuning.HIGHEST_MULTIPLE


def _summands(family: dict[Polynomial, Functions]) -> list[Polynomial]:
    """Return the arguments that take part in addition formulas, the simplest first."""
    arguments = (a for a, f in family.items() if f.keys() - {"tan", "tanh"})
    return sorted(arguments, key=lambda a: (len(a), a.height, write_plain(-a)))


def _sum(parts: Multiples) -> Polynomial:
    return Polynomial.combination((k, p) for p, k in parts)


def _binomial(total: Polynomial, parts: Multiples) -> Polynomial:
    """Return the equation total = product of the powers, cleared of negative exponents."""
    above = Polynomial.product(p ** int(k) for p, k in parts if k > 0)
    return total * Polynomial.product(p ** int(-k) for p, k in parts if k < 0) - above


def _of_one_argument(f: Functions) -> list[Polynomial]:
    """Return the identities of circular or exponential functions of one argument."""
    found = []
    for sine, cosine, tangent, sign in (("sin", "cos", "tan", 1), ("sinh", "cosh", "tanh", -1)):
        if sine in f:
            found.append(f[cosine] ** 2 + f[sine] ** 2 * sign - 1)
            if tangent in f:
                found.append(f[tangent] * f[cosine] - f[sine])
    if "exp" in f and "sinh" in f:
        found.append(f["exp"] - f["cosh"] - f["sinh"])
    elif "exp" in f and "tanh" in f:
        found.append(f["tanh"] * (f["exp"] ** 2 + 1) - f["exp"] ** 2 + 1)
    return found


def _addition_formulas(family: dict[Polynomial, Functions]) -> list[Polynomial]:
    """Link each argument that is a small combination of simpler ones, such as 2*x or x - y."""
    found = []
    for total, multiples in dependencies((family[a], a.terms) for a in _summands(family)):
        scale = lcm(*(k.denominator for _, k in multiples))
        parts = [(f, k * scale) for f, k in multiples]
        if all(_is_small(k) for _, k in parts) and _is_small(scale):
            found += _link(total, scale, parts)
    return found


def _rotation(angles: list[tuple[Functions, Scalar]]) -> tuple[Polynomial, Polynomial]:
    """Return the cosine and the sine of a sum of whole multiples of angles."""
    cosine, sine = ONE, ZERO
    for f, multiple in angles:
        c, s = f["cos"], f["sin"] * (1 if multiple > 0 else -1)
        for _ in range(int(magnitude(multiple))):
            cosine, sine = cosine * c - sine * s, sine * c + cosine * s
    return cosine, sine


def _link(total: Functions, scale: int, parts: list[tuple[Functions, Scalar]]) -> list[Polynomial]:
    """Return the addition formulas for: scale * the total's argument = the sum of the parts."""

    def exponential(f: Functions) -> Polynomial:
        return f["exp"] if "exp" in f else f["cosh"] + f["sinh"]

    if "sin" in total:
        return [a - b for a, b in zip(_rotation([(total, scale)]), _rotation(parts), strict=True)]
    return [_binomial(exponential(total) ** scale, [(exponential(f), k) for f, k in parts])]


def varying_part(p: Polynomial, constants: Container[str]) -> dict[Monomial, Scalar]:
    """Return the terms that hold a variable other than the constants."""
    return {m: c for m, c in p.terms.items() if not all(v in constants for v in m)}


def without_shifts(
    atoms: Atoms, names: list[str], constants: Container[str]
) -> dict[str, Polynomial]:
    """Return values for the atoms that others express with constant coefficients.

    Beside sin(z), the atom sin(z + p) is cos(p)*sin(z) + sin(p)*cos(z). Beside log(z), the atom
    log(2*z) is log(2) + log(z). This adds the atoms of the constants.
    """
    values = _scaled_logarithms(atoms, [a for a in names if atoms[a].kind == "log"], constants)
    for kinds in (CIRCULAR, EXPONENTIAL):
        family = by_argument(atoms, names, kinds)
        for argument, parts in _shifted(_summands(family), constants).items():
            for kind, atom in family[argument].items():
                values[min(atom.variables)] = _of_sum(atoms, kind, parts)
    for f in by_argument(atoms, names, ("asin", "acos")).values():
        if len(f) == 2:
            values[min(f["acos"].variables)] = atoms.pi() / 2 - f["asin"]
    if len(values) > tuning.MOST_SHIFTED_ATOMS:
        return {}
    for name in names if values else ():
        if not values.keys().isdisjoint(atoms[name].inputs):
            if atoms[name].kind != "inverse":
                return {}  # The identities of this atom need its argument as it is.
            values[name] = atoms.rebuilt(name, values)
    return values


def _shifted(arguments: list[Polynomial], constants: Container[str]) -> dict[Polynomial, Multiples]:
    """Write the arguments that differ by a constant from a sum of simpler ones as such sums."""
    varying = {a: varying_part(a, constants) for a in arguments}
    shifts = {a: a - _sum(parts) for a, parts in dependencies(varying.items())}
    # The basis is drawn from the shifts and the arguments that have none, since these come first.
    spanning = [shifts.get(a, a) for a in arguments]
    sums = dict(dependencies((p, p.terms) for p in spanning + arguments))
    return {
        a: sums[a]
        for a in arguments
        if varying[a]
        and all(_is_small(k) for _, k in sums[a])
        and not all(varying_part(p, constants) for p, _ in sums[a])
    }


def _of_sum(atoms: Atoms, kind: str, parts: Multiples) -> Polynomial:
    """Expand a circular or exponential function of a sum of whole multiples."""
    if kind in ("tan", "tanh"):
        sine, cosine = (_of_sum(atoms, kind.replace("tan", f), parts) for f in ("sin", "cos"))
        return sine * atoms.inverse(cosine)
    if kind in CIRCULAR:
        angles = [({f: atoms.apply(f, a) for f in ("cos", "sin")}, k) for a, k in parts]
        return _rotation(angles)[kind == "sin"]
    powers = [(atoms.apply("exp", a), int(k)) for a, k in parts]

    def exponential(sign: int) -> Polynomial:
        return Polynomial.product(
            (w if k * sign > 0 else atoms.inverse(w)) ** abs(k) for w, k in powers
        )

    if kind == "exp":
        return exponential(1)
    return (exponential(1) + exponential(-1) * (1 if kind == "cosh" else -1)) / 2


def _complexity(pair: tuple[object, roots.Exponents]) -> Scalar:
    return sum(map(magnitude, pair[1].values()))


def _constant_ratios(
    vectors: dict[str, roots.Exponents], constants: Container[str]
) -> Iterator[tuple[str, Multiples, roots.Exponents]]:
    """Yield each name that is a product of powers of earlier ones, and its constant factor."""
    for name, parts in dependencies(
        (name, {f: k for f, k in vector.items() if varying_part(f, constants)})
        for name, vector in vectors.items()
    ):
        rest = dict(vectors[name])
        for other, k in parts:
            add_multiple(rest, -k, vectors[other])
        yield name, [(Polynomial.variable(other), k) for other, k in parts], rest


def _scaled_logarithms(
    atoms: Atoms, names: list[str], constants: Container[str]
) -> dict[str, Polynomial]:
    """Express logarithms by simpler ones, and by those of constant factors of known sign."""
    vectors = [(name, roots.exponents_of(atoms[name].argument, atoms)) for name in names]
    vectors.sort(key=_complexity)
    found = {}
    for name, parts, rest in _constant_ratios(dict(vectors), constants):
        signs = {f: atoms.sign_of(f) or 0 for f in rest}
        if parts and rest and all(signs.values()):
            shift = [(atoms.apply("log", f * signs[f]), k) for f, k in rest.items()]
            found[name] = _sum(shift + parts)
    return found


def _of_logarithms(atoms: Atoms, names: list[str], exponentials: list[str]) -> list[Polynomial]:
    """Return the relations that write the logarithm of a product as a sum."""
    pairs = [(Polynomial.variable(a), atoms[a].argument) for a in exponentials if names]
    pairs += [(atoms[a].argument, Polynomial.variable(a)) for a in names]
    vectors = [(value, roots.exponents_of(p, atoms)) for p, value in pairs]
    vectors.sort(key=_complexity)
    return list(filter(None, (value - _sum(parts) for value, parts in dependencies(vectors))))


def _by_base(atoms: Atoms, names: list[str]) -> dict[Polynomial, list[str]]:
    groups = defaultdict[Polynomial, list[str]](list)
    for name in names:
        groups[atoms[name].argument].append(name)
    return groups


def _of_roots(atoms: Atoms, names: list[str]) -> list[Polynomial]:
    """Relate the roots of one radicand, and the powers of roots that earlier ones express."""
    found, variable = [], Polynomial.variable
    for group in _by_base(atoms, names).values():
        for a, b in combinations(group, 2):
            if (common := gcd(atoms[a].root_index, atoms[b].root_index)) > 1:
                first, second = (variable(v) ** (atoms[v].root_index // common) for v in (a, b))
                found.append(first - second)
    vectors = {name: roots.exponents_of(variable(name), atoms) for name in names}
    signed = [name for name in names if roots.has_signed_factors(atoms[name].argument, atoms)]
    for i, name in enumerate(signed):
        index = atoms[name].root_index
        for k in (k for k in range(2, index) if index % k == 0):
            power = roots.by_other_roots(roots.scaled(vectors[name], k), signed[:i], atoms)
            if power and not atoms.within(power.variables - set(names)):
                found.append(variable(name) ** k - power)
    return list(filter(None, found + _of_even_roots(atoms, vectors)))


def _of_even_roots(atoms: Atoms, vectors: dict[str, roots.Exponents]) -> list[Polynomial]:
    """Return the relations that write an even root as a product of powers of others."""
    uses = Counter(f for vector in vectors.values() for f in vector)
    # A factor of its own rules out any relation.
    even = {
        name: vector
        for name, vector in vectors.items()
        if atoms[name].root_index % 2 == 0 and all(f.is_constant or uses[f] > 1 for f in vector)
    }
    return [
        _binomial(Polynomial.variable(name), [(roots.product_of(number, atoms), 1), *parts])
        for name, parts, number in _constant_ratios(even, ())
        if all(_is_small(k) for _, k in (*parts, *number.items()))
    ]


def _of_powers(atoms: Atoms, names: list[str]) -> list[Polynomial]:
    """Return the relations x^(n + k) = x^k * x^n and x^(k*n) = (x^n)^k, for whole k."""
    found = []
    for base, group in _by_base(atoms, names).items():
        for a, b in permutations(group, 2):
            w, v = Polynomial.variable(a), Polynomial.variable(b)
            mine, other = atoms[a].exponent, atoms[b].exponent
            monomial, c = next(iter(other.terms.items()))
            shift, multiple = mine - other, ratio(mine.terms.get(monomial, 0), c)
            if shift.is_constant and _is_small(shift.constant_term) and shift.constant_term > 0:
                found.append(w - v * base ** int(shift.constant_term))
            elif _is_small(multiple) and mine == other * multiple:
                found.append(_binomial(w, [(v, multiple)]))
        found += _of_exponent_sums(base, [(name, atoms[name].exponent) for name in group])
    return list(dict.fromkeys(found))


def _of_exponent_sums(base: Polynomial, powers: list[tuple[str, Polynomial]]) -> list[Polynomial]:
    """Return relations such as x^(m + n) = x^m*x^n. As products, they hold at 0 too."""
    powers = sorted(powers, key=lambda pair: (len(pair[1]), pair[1].height))
    vectors = [(Polynomial.variable(name), n.terms) for name, n in powers if not n.is_constant]
    sums = dependencies([(base, ONE.terms), *vectors])
    return [_binomial(w, parts) for w, parts in sums if all(_is_small(k) for _, k in parts)]
