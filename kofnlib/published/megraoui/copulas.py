"""The claims of chapter 2: copulas."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import cache, partial
from itertools import pairwise, product
from math import cos, exp, inf, log, pi, sin
from typing import Any

import numpy as np
from scipy.linalg import sqrtm
from scipy.special import logit

import kofnlib as kn
from kofnlib._checks import Array
from kofnlib.published.megraoui import pairs
from kofnlib.published.megraoui.pairs import (
    Map,
    Pair,
    checkerboard,
    continuous,
    discrete,
    quantile,
    tables,
)
from kofnlib.published.register import Register
from kofnlib.review.cases import Case, Cases, equal, rising, true

claim = Register("megraoui", __file__)
ROUNDING = 1e-9
ARCHIMEDEAN = (kn.Clayton(2), kn.Frank(4), kn.Gumbel(2), kn.Independence())
POSITIVE = (*ARCHIMEDEAN, kn.Gaussian(0.5), kn.Student(0.5, 4), kn.Comonotone())
NEGATIVE = (kn.Clayton(-0.5), kn.Frank(-4), kn.Gaussian(-0.7), kn.Countermonotone())
#: Points (u, v), as floats and as fractions. The fifths fall inside the cells of most tables.
POINTS = list(product((0.5, 0.1, 0.3, 0.9), repeat=2))
FIFTHS = list(product([Fraction(i, 5) for i in range(1, 5)], repeat=2))
#: Points (x1, x2): at the atoms of a table, between them, and outside; and for smooth laws.
PLACES = list(product((0, 1, Fraction(3, 2), -1, 3), repeat=2))
REALS = list(product((0, 1, -1.5), repeat=2))
INCREASING: dict[str, Map] = {
    "x^3": lambda x: x**3,
    "2^x": lambda x: 2**x,
    "3x - 1": lambda x: 3 * x - 1,
}
DECREASING: dict[str, Map] = {"-x": lambda x: -x, "9 - x^2": lambda x: 9 - x**2}


def _both_kinds() -> Iterator[Pair]:
    return (kind(table) for kind in (discrete, continuous) for table in tables())


@claim("remark-4")
def remark_4(near_miss: bool) -> Cases:
    for F, x in product(_both_kinds(), (0, Fraction(1, 2), 1, 2)):
        F1, F2 = (F.second, F.first) if near_miss else (F.first, F.second)
        yield equal(F1.cdf(x), F.cdf(x, inf), F=F, x1=x, x2="infinity")
        yield equal(F2.cdf(x), F.cdf(inf, x), F=F, x1="infinity", x2=x)


@claim("definition-19")
def definition_19(near_miss: bool) -> Cases:
    for F, (x1, x2) in product(_both_kinds(), PLACES):
        F1, F2 = F.first.cdf(x1), F.second.cdf(x2)
        last = F1 * F2 if near_miss else F.cdf(x1, x2)
        yield equal(1 - F1 - F2 + last, F.above(x1, x2), F=F, x1=x1, x2=x2)


@cache
def _at_atoms(F: Pair) -> dict[tuple[int, int], Fraction]:
    return {(x1, x2): F.cdf(x1, x2) for (x1, _), (x2, _) in product(F.rows, F.columns)}


def _concordance(F: Pair, G: Pair, /, **where: Any) -> Cases:
    """F <= G at every point, for discrete laws with the same marginals."""
    lower, upper = _at_atoms(F), _at_atoms(G)
    return (rising(lower[x1, x2], upper[x1, x2], **where, x1=x1, x2=x2) for x1, x2 in lower)


@claim("definition-20")
def definition_20(repaired: bool) -> Cases:
    for rows, columns in (((1, 1), (1, 1)), ((2, 2, 2), (2, 2, 2)), ((1, 3), (2, 1, 1))):
        laws = list(pairs.with_marginals(rows, columns))
        for F, (x1, x2) in product(laws, PLACES):
            F1, F2 = F.first.cdf(x1), F.second.cdf(x2)
            bounded = max(0, F1 + F2 - 1), F.cdf(x1, x2), min(F1, F2)
            yield rising(*bounded, axiom=5, F=F, x1=x1, x2=x2)
        for F, G in product(laws, repeat=2):
            if any(f > _at_atoms(G)[x] for x, f in _at_atoms(F).items()):
                continue  # F does not come before G
            yield from _concordance(F.swapped(), G.swapped(), axiom=7, F=F, G=G)
            a_F, a_G = (law.mapped(INCREASING["x^3"], lambda x: x) for law in (F, G))
            yield from _concordance(a_F, a_G, axiom=8, F=F, G=G)
            b_F, b_G = (law.mapped(DECREASING["-x"], lambda x: x) for law in (F, G))
            lower, upper = (b_G, b_F) if repaired else (b_F, b_G)
            yield from _concordance(lower, upper, axiom=9, F=F, G=G, **{"b(x)": "-x"})


@claim("remark-6")
def remark_6(near_miss: bool) -> Cases:
    for F in map(discrete, tables()):
        by_definition, by_remark = True, True
        for x1, x2 in product((-1, 0, 1, 2), repeat=2):
            by_definition &= F.above(x1, x2) >= F.above(x1, -inf) * F.above(-inf, x2)
            F1, F2 = F.first.cdf(x1), F.second.cdf(x2)
            survival = 1 - F.cdf(x1, x2) if near_miss else 1 - F1 - F2 + F.cdf(x1, x2)
            by_remark &= survival >= (1 - F1) * (1 - F2)
        met = "first" if by_definition else "second"
        yield true(by_remark == by_definition, f"only the {met} condition is met", F=F)


def _is_a_copula(C: Callable[..., Any], d: int, steps: int, /, **where: Any) -> Cases:
    """The three conditions of Definitions 25 and 26, on a grid."""
    grid = [Fraction(i, steps) for i in range(steps + 1)]
    for u in product(grid, repeat=d):
        if 0 in u or u.count(1) >= d - 1:  # there C must be 0, or the one argument that is not 1
            yield equal(C(*u), min(u), **where, u=u)
    signs = [(-1) ** corner.count(0) for corner in product((0, 1), repeat=d)]
    for box in product(pairwise(grid), repeat=d):
        mass = sum(sign * C(*u) for sign, u in zip(signs, product(*box), strict=True))
        yield true(mass >= 0, f"the box has mass {mass}", **where, box=box)


@claim("remark-7")
def remark_7(near_miss: bool) -> Cases:
    d = 3 if near_miss else 2
    yield from _is_a_copula(lambda *u: max(0, sum(u) - d + 1), d, 12, bound="lower")
    yield from _is_a_copula(lambda *u: min(u), d, 12, bound="upper")


@cache
def _on_grids() -> list[tuple[kn.Copula, Array, Array]]:
    """Return copulas, each with a grid of points and its values there."""
    families = {
        2: POSITIVE + NEGATIVE,
        3: (*ARCHIMEDEAN, kn.Gaussian(0.5), kn.Comonotone(), kn.Clayton(-0.5)),
        4: (*ARCHIMEDEAN, kn.Comonotone(), kn.Clayton(-0.25)),
    }
    levels = {2: (0.5, 0.1, 0.3, 0.9, 0, 1), 3: (0.5, 0.1, 0.9, 0, 1), 4: (0.5, 0.9, 1)}
    grids = {d: np.array(list(product(levels[d], repeat=d))) for d in families}
    return [(C, grids[d], np.asarray(C.cdf(grids[d]))) for d in families for C in families[d]]


@claim("theorem-10")
def theorem_10(near_miss: bool) -> Cases:
    for C, points, values in _on_grids():
        for u, value in zip(points, values, strict=True):
            lower = u.prod() if near_miss else max(0, 1 - len(u) + u.sum())
            yield rising(lower, value, u.min(), within=ROUNDING, C=C, u=u)
    # The library caps its copulas at the upper bound, so that bound needs these.
    for table, (u, v) in product(tables(), FIFTHS):
        lower = u * v if near_miss else max(0, u + v - 1)
        yield rising(lower, checkerboard(table)(u, v), min(u, v), table=table, u=(u, v))


@claim("theorem-11")
def theorem_11(near_miss: bool) -> Cases:
    for C, points, values in _on_grids():
        for u, value in zip(points, values, strict=True):
            change, steps = np.abs(values - value), np.abs(points - u)
            bound = steps.max(axis=1) if near_miss else steps.sum(axis=1)
            worst = np.round(change - bound, 10).argmax()
            yield rising(change[worst], bound[worst], within=ROUNDING, C=C, u=u, v=points[worst])


@claim("theorem-12")
def theorem_12(near_miss: bool) -> Cases:
    for F, (x1, x2) in product(_both_kinds(), PLACES):
        C, F1, F2 = checkerboard(F.table), F.first.cdf(x1), F.second.cdf(x2)
        if near_miss:
            yield equal(C(1 - F1, 1 - F2), F.above(x1, x2), F=F, x1=x1, x2=x2)
        else:
            yield equal(C(F1, F2), F.cdf(x1, x2), F=F, x1=x1, x2=x2)
    for table in tables():
        yield from _is_a_copula(checkerboard(table), 2, 5, table=table)


@claim("corollary-1")
def corollary_1(near_miss: bool) -> Cases:
    edges = [(Fraction(1, 5), 1), (1, Fraction(1, 5)), (0, 1), (1, 0)]
    for table in tables():
        F = discrete(table) if near_miss else continuous(table)
        for u, v in edges + FIFTHS:
            yield equal(F.at_quantiles(u, v), checkerboard(table)(u, v), F=F, u=u, v=v)
    law = pairs.logistic()
    for s, t in POINTS:
        said = 1 / (1 + exp(-logit(s)) + exp(-logit(t)))
        yield equal(said, law.copula.cdf([s, t]), ROUNDING, F=law, u=s, v=t)


@claim("theorem-13")
def theorem_13(near_miss: bool) -> Cases:
    maps = INCREASING | DECREASING
    chosen = [("-x" if near_miss else "x^3", "2^x"), ("3x - 1", "x^3")]
    for table, (alpha, beta) in product(tables(), chosen):
        F, C = continuous(table), checkerboard(table)
        moved = F.mapped(maps[alpha], maps[beta])
        for u, v in FIFTHS:
            yield equal(C(u, v), moved.at_quantiles(u, v), F=F, alpha=alpha, beta=beta, u=u, v=v)


@claim("remark-8")
def remark_8(near_miss: bool) -> Cases:
    for table, (alpha, beta) in product(tables(), [("-x", "-x"), ("9 - x^2", "-x")]):
        F, C = continuous(table), checkerboard(table)
        moved = F.mapped(DECREASING[alpha], DECREASING[beta])
        for u, v in FIFTHS:
            said = C(u, v) if near_miss else u + v - 1 + C(1 - u, 1 - v)
            yield equal(said, moved.at_quantiles(u, v), F=F, alpha=alpha, beta=beta, u=u, v=v)


@claim("lemma-4")
def lemma_4(near_miss: bool) -> Cases:
    for F, (u, v) in product(map(continuous, tables()), FIFTHS):
        # U and V are the ranks of X1 and X2, so U <= u when X1 <= x1.
        C, x1, x2 = checkerboard(F.table)(u, v), quantile(F.first, u), quantile(F.second, v)
        given = u if near_miss else v
        below, above = F.cdf(x1, x2) / F.cdf(inf, x2), F.above(x1, x2) / F.above(-inf, x2)
        yield equal(C / given, below, formula="first", F=F, u=u, v=v)
        yield equal((1 - u - v + C) / (1 - given), above, formula="second", F=F, u=u, v=v)


@claim("theorem-14")
def theorem_14(near_miss: bool) -> Cases:
    def upper(u: Any, diagonal: Any) -> Any:
        ratio = (1 - diagonal) / (1 - u)
        return ratio if near_miss else 2 - ratio

    # The two sides agree at each level t, before any limit is taken.
    levels = Fraction(1, 2), Fraction(1, 1000), Fraction(999, 1000)
    for F, t in product(map(continuous, tables()), levels):
        C, x1, x2 = checkerboard(F.table)(t, t), quantile(F.first, t), quantile(F.second, t)
        yield equal(upper(t, C), F.above(x1, x2) / F.above(x1, -inf), tail="upper", F=F, t=t)
        yield equal(C / t, F.cdf(x1, x2) / F.cdf(x1, inf), tail="lower", F=F, t=t)
    low, high = 1e-9, 1 - 1e-9
    for copula in POSITIVE + NEGATIVE:
        said = copula.cdf([low, low]) / low, upper(high, copula.cdf([high, high]))
        for tail, limit, known in zip(
            ("lower", "upper"), said, copula.tail_dependence(), strict=True
        ):
            yield equal(limit, known, 5e-3, tail=tail, C=copula)
            yield rising(0, limit, 1, within=5e-3, tail=tail, C=copula)


@claim("theorem-15")
def theorem_15(near_miss: bool) -> Cases:
    def equivalent(independent: bool, is_product: bool, F: object) -> Case:
        hypothesis = "uncorrelated" if near_miss else "independent"
        if independent:
            return true(is_product, f"the variables are {hypothesis}, but C is not uv", F=F)
        return true(not is_product, f"C is uv, but the variables are not {hypothesis}", F=F)

    for F in map(continuous, tables()):
        independent = F.is_uncorrelated() if near_miss else F.is_independent()
        is_product = all(F.at_quantiles(u, v) == u * v for u, v in FIFTHS)
        yield equivalent(independent, is_product, F)
    for law in (pairs.normal(0), pairs.normal(0.05), pairs.student(0), pairs.logistic()):
        f, f1 = law.density, law.marginal_density
        factors = all(abs(f(x1, x2) - f1(x1) * f1(x2)) < ROUNDING for x1, x2 in REALS)
        independent = law.correlation == 0 if near_miss else factors
        is_product = all(abs(law.copula.cdf([s, t]) - s * t) < ROUNDING for s, t in POINTS)
        yield equivalent(independent, is_product, law)


def _mixed_derivative(C: kn.Copula, u: float, v: float) -> float:
    h = 1e-3  # a smaller step drowns in rounding, which is divided by h^2
    corners = C.cdf([[u + h, v + h], [u + h, v - h], [u - h, v + h], [u - h, v - h]])
    return float(np.dot(corners, [1, -1, -1, 1]) / (2 * h) ** 2)


@claim("formula-2.20")
def formula_2_20(near_miss: bool) -> Cases:
    laws = pairs.logistic(), pairs.normal(0.5), pairs.normal(-0.7), pairs.student(0.5)
    for law, (x1, x2) in product(laws, REALS):
        c = _mixed_derivative(law.copula, law.marginal_cdf(x1), law.marginal_cdf(x2))
        said = c if near_miss else c * law.marginal_density(x1) * law.marginal_density(x2)
        yield equal(said, law.density(x1, x2), 1e-5, F=law, x1=x1, x2=x2)
    for u, v in POINTS:
        yield equal(1, _mixed_derivative(kn.Independence(), u, v), 1e-5, u=u, v=v)


@claim("remark-10")
def remark_10(near_miss: bool) -> Cases:
    def density(law: pairs.Smooth, x: Array) -> float:
        """By (2.21), from the copula and the marginals."""
        margin = pairs.normal(0) if near_miss else law
        c = law.copula.pdf(margin.marginal_cdf(x))
        return float(c * margin.marginal_density(x[0]) * margin.marginal_density(x[1]))

    radii = (0.5, 1, 2)
    for family, rho in product((pairs.normal, pairs.student), (0.5, -0.6, 0.9)):
        law, root = family(rho), sqrtm([[1, rho], [rho, 1]])
        levels = [density(law, radius * root[:, 0]) for radius in radii]
        yield rising(*levels[::-1], strictly=True, C=law.copula)
        for (radius, level), step in product(zip(radii, levels, strict=True), range(1, 7)):
            x = radius * root @ [cos(2 * pi * step / 7), sin(2 * pi * step / 7)]
            yield equal(level, density(law, x), ROUNDING, C=law.copula, radius=radius, x=x)


def _generates(phi: Map, C: kn.Copula, u: float, v: float, /, **where: Any) -> Case:
    """phi is a generator of C at (u, v), in the sense of Definition 30."""
    value = C.cdf([u, v])
    where = {"part": "generator", **where, "u": u, "v": v}
    if value == 0:
        return rising(phi(0), phi(u) + phi(v), within=ROUNDING, **where)
    return equal(phi(u) + phi(v), phi(value), ROUNDING, **where)


@claim("formula-2.25")
def formula_2_25(repaired: bool) -> Cases:
    def phi(t: float, theta: float) -> float:
        return (t**-theta - 1) / theta

    for theta, (u, v) in product((1, 0.05, 3, -0.5, -1), POINTS):
        bracket, C = max(u**-theta + v**-theta - 1, 0), kn.Clayton(theta)
        said = bracket ** (-1 / theta) if repaired else bracket * -1 / theta
        yield equal(said, C.cdf([u, v]), ROUNDING, theta=theta, u=u, v=v)
        yield _generates(partial(phi, theta=theta), C, u, v, theta=theta)


@claim("formula-2.26")
def formula_2_26(repaired: bool) -> Cases:
    def phi(t: float, theta: float) -> float:
        if repaired:
            return -log((exp(-theta * t) - 1) / (exp(-theta) - 1))
        return -log(exp(theta * t - 1) / exp(theta - 1))

    for theta, (u, v) in product((2, 0.5, 8, -0.5, -3), POINTS):
        if repaired:
            top = (exp(-theta * u) - 1) * (exp(-theta * v) - 1)
        else:
            top = exp(-theta * u - 1) * exp(-theta * v - 1)
        said, C = -log(1 + top / (exp(-theta) - 1)) / theta, kn.Frank(theta)
        yield equal(said, C.cdf([u, v]), ROUNDING, theta=theta, u=u, v=v)
        yield _generates(partial(phi, theta=theta), C, u, v, theta=theta)


@claim("remark-11")
def remark_11(near_miss: bool) -> Cases:
    def frank(t: float, a: float) -> float:
        return -log((exp(-a * t) - 1) / (exp(-a) - 1))

    def gumbel(t: float, a: float) -> float:
        return (-log(t)) ** a

    def clayton(t: float, a: float) -> float:
        return a * (t ** (-1 / a) - 1)

    for a, (u, v) in product((2, 0.5, 1, 5, -3), POINTS):
        said = -log(1 + (exp(-a * u) - 1) * (exp(-a * v) - 1) / (exp(-a) - 1)) / a
        rows: list[tuple[Any, float, kn.Copula]] = [(frank, said, kn.Frank(a))]
        if a >= 1:
            said = exp(-(((-log(u)) ** a + (-log(v)) ** a) ** (1 / a)))
            rows.append((gumbel, said, kn.Gumbel(a)))
        if a > 0:
            said = (u ** (-1 / a) + v ** (-1 / a) - 1) ** -a
            rows.append((clayton, said, kn.Clayton(a if near_miss else 1 / a)))
        for phi, said, C in rows:
            yield equal(said, C.cdf([u, v]), ROUNDING, C=C, alpha=a, u=u, v=v)
            yield _generates(partial(phi, a=a), C, u, v, C=C, alpha=a)


def _tails(C: kn.Copula) -> tuple[float, float]:
    """Return the lower and the upper tail coefficient, by Theorem 14 close to each corner."""
    low, high = 1e-6, 1 - 1e-6
    return float(C.cdf([low, low]) / low), float(2 - (1 - C.cdf([high, high])) / (1 - high))


@claim("property-2")
def property_2(near_miss: bool) -> Cases:
    gumbels = [kn.Gumbel(alpha) for alpha in (1.1, 2, 5)]
    franks = [kn.Frank(alpha) for alpha in (0.5, 2, 9, -0.5, -2, -9)]
    claytons = [kn.Clayton(1 / alpha) for alpha in (0.2, 1, -2 if near_miss else 2)]
    for C, (u, v) in product((*gumbels, *franks, *claytons), POINTS):
        if C in franks and C.theta < 0:
            yield rising(C.cdf([u, v]), u * v, strictly=True, C=C, u=u, v=v)
        else:
            yield rising(u * v, C.cdf([u, v]), strictly=True, C=C, u=u, v=v)
    for C in gumbels:
        lower, upper = _tails(C)
        yield true(upper - lower > 0.1, "the upper tail is not the stronger", C=C)
    for C in franks:
        yield true(max(_tails(C)) < 1e-4, "there is tail dependence", C=C)
    for C in claytons:
        lower, upper = _tails(C)
        yield true(lower - upper > 0.1, "the lower tail is not the stronger", C=C)
