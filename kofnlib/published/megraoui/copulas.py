"""The claims of chapter 2: copulas."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import combinations, product
from math import exp, expm1, log, log1p
from typing import Any

import numpy as np
from scipy.optimize import brentq
from scipy.special import expit, logit, ndtr

import kofnlib as kn
from kofnlib._checks import Array
from kofnlib.published.register import Register
from kofnlib.review.cases import Cases, equal, rising, true

claim = Register("megraoui", __file__)
ROUNDING = 1e-9
SMOOTH = (kn.Clayton(2), kn.Frank(4), kn.Gumbel(2), kn.Gaussian(0.5), kn.Student(0.5, 4))
FAMILIES = (*SMOOTH, kn.Independence(), kn.Comonotone())
NEGATIVE = (kn.Clayton(-0.5), kn.Frank(-4), kn.Gaussian(-0.7), kn.Countermonotone())
GRID = (0.5, 0.1, 0.3, 0.9)
POINTS = list(product(GRID, repeat=2))
ON_GRID = "every family, on a grid in two and three dimensions, to 1e-9"
TABLES = "every 2 × 3 table of weights 1 or 2 (or 4 in one corner), in exact fractions"


def _values() -> Iterator[tuple[kn.Copula, Array, Array]]:
    for dim, copulas in ((2, FAMILIES + NEGATIVE), (3, (*SMOOTH[:4], *FAMILIES[5:]))):
        u = np.array(list(product(GRID, repeat=dim)))
        for copula in copulas:
            yield copula, u, copula.cdf(u)


def _tables() -> Iterator[Array]:
    for weights in product((1, 2, 4), *[(1, 2)] * 5):
        yield np.array([Fraction(w, sum(weights)) for w in weights]).reshape(2, 3)


def _spread(table: Array, u: Any, v: Any) -> Any:
    """The copula that spreads each cell's mass evenly over its rectangle of ranks."""

    def below(level: Any, margin: Array) -> Array:
        return np.clip((level - np.cumsum(margin) + margin) / margin, 0, 1)

    return below(u, table.sum(axis=1)) @ table @ below(v, table.sum(axis=0))


def _corners(table: Array) -> Iterator[tuple[int, int, Any, Any]]:
    """Yield each cut (i, j) of a table, with its two marginal distribution functions."""
    return ((i, j, table[:i].sum(), table[:, :j].sum()) for i in (1, 2) for j in (1, 2, 3))


@claim("remark-4")
def remark_4() -> Cases:
    for copula, u in product(FAMILIES + NEGATIVE, GRID):
        for point in ([u, 1 - 1e-12], [1 - 1e-12, u]):
            yield equal(u, copula.cdf(point), ROUNDING, copula=copula, point=point)


@claim("definition-19")
def definition_19() -> Cases:
    for table in _tables():
        for i, j, u, v in _corners(table):
            yield equal(1 - u - v + table[:i, :j].sum(), table[i:, j:].sum(), table=table, i=i, j=j)


@claim("definition-20")
def definition_20(repaired: bool) -> Cases:
    for (weak, strong), (u, v) in product(combinations((1, 2, 5, 9), 2), POINTS):
        flipped = [v - kn.Frank(theta).cdf([1 - u, v]) for theta in (weak, strong)]
        yield rising(*flipped[:: -1 if repaired else 1], thetas=(weak, strong), u=u, v=v)


@claim("remark-6")
def remark_6() -> Cases:
    for table in _tables():
        for i, j, u, v in _corners(table):
            yield equal(
                table[i:, j:].sum() >= (1 - u) * (1 - v), table[:i, :j].sum() >= u * v, table=table
            )


@claim("remark-7")
def remark_7() -> Cases:
    grid = [Fraction(i, 6) for i in range(7)]
    both: list[Any] = [min, lambda u, v: max(0, u + v - 1)]
    for c in both:
        for u in grid:
            yield equal((0, 0, u, u), (c(u, 0), c(0, u), c(u, 1), c(1, u)), u=u)
        for (a, b), (x, y) in product(combinations(grid, 2), repeat=2):
            yield rising(0, c(b, y) - c(b, x) - c(a, y) + c(a, x), box=(a, b, x, y))


@claim("theorem-10")
def theorem_10() -> Cases:
    for copula, points, values in _values():
        for u, value in zip(points, values, strict=True):
            yield rising(
                max(0, 1 - len(u) + u.sum()), value, u.min(), within=ROUNDING, copula=copula, u=u
            )


@claim("theorem-11")
def theorem_11() -> Cases:
    for copula, points, values in _values():
        for u, value in zip(points, values, strict=True):
            excess = np.abs(values - value) - np.abs(points - u).sum(axis=1)
            yield rising(excess.max(), 0, within=ROUNDING, copula=copula, u=u)


@claim("theorem-12")
def theorem_12() -> Cases:
    for table in _tables():
        for i, j, u, v in _corners(table):
            yield equal(_spread(table, u, v), table[:i, :j].sum(), table=table, i=i, j=j)
        third = Fraction(1, 3)
        yield equal(
            (third, third), (_spread(table, third, 1), _spread(table, 1, third)), table=table
        )


def _logistic(x: float, y: float) -> float:
    """Gumbel's bivariate logistic law, whose copula is Clayton(1)."""
    return 1 / (1 + exp(-x) + exp(-y))


@claim("corollary-1")
def corollary_1() -> Cases:
    for u, v in POINTS:
        yield equal(_logistic(logit(u), logit(v)), kn.Clayton(1).cdf([u, v]), ROUNDING, u=u, v=v)


@claim("theorem-13")
def theorem_13() -> Cases:
    undo: list[Any] = [np.cbrt, np.arcsinh, lambda z: 3 * z - 1]
    for f, g, (u, v) in product(undo, undo, POINTS):
        # f and g undo the transformations; the new marginals are inverted numerically.
        x, y = (
            brentq(lambda z, h=h, w=w: expit(h(z)) - w, -99, 99, xtol=1e-40, maxiter=900)
            for h, w in ((f, u), (g, v))
        )
        yield equal(_logistic(f(x), g(y)), kn.Clayton(1).cdf([u, v]), ROUNDING, u=u, v=v)


@claim("remark-8")
def remark_8() -> Cases:
    u = np.array(POINTS)
    for copula in FAMILIES + NEGATIVE:
        for point, said, exact in zip(
            u, u.sum(axis=1) - 1 + copula.cdf(1 - u), copula.survival().cdf(u), strict=True
        ):
            yield equal(said, exact, ROUNDING, copula=copula, u=point)


@claim("lemma-4")
def lemma_4() -> Cases:
    for table in _tables():
        for i, j, u, v in _corners(table):
            c = _spread(table, u, v)
            yield equal(c / v, table[:i, :j].sum() / table[:, :j].sum(), table=table, i=i, j=j)
            if v < 1:
                yield equal(
                    (1 - u - v + c) / (1 - v), table[i:, j:].sum() / table[:, j:].sum(), table=table
                )


@claim("theorem-14")
def theorem_14() -> Cases:
    for copula in FAMILIES + NEGATIVE:
        (lower, upper), gap = copula.tail_dependence(), 1e-9
        yield equal(copula.cdf([gap, gap]) / gap, lower, 5e-3, copula=copula)
        yield equal(2 - (1 - copula.cdf([1 - gap, 1 - gap])) / gap, upper, 5e-3, copula=copula)
        yield true(0 <= lower <= 1 and 0 <= upper <= 1, copula=copula)


@claim("theorem-15")
def theorem_15() -> Cases:
    for table in _tables():
        independent = (table == np.outer(table.sum(axis=1), table.sum(axis=0))).all()
        yield equal(
            all(_spread(table, u, v) == u * v for *_, u, v in _corners(table)),
            independent,
            table=table,
        )


@claim("formula-2.20")
def formula_2_20() -> Cases:
    box = 1e-4 * np.array([[1, 1], [1, -1], [-1, 1], [-1, -1]])
    for copula, u in product(SMOOTH, POINTS):
        yield equal(
            copula.cdf(u + box) @ [1, -1, -1, 1] / 4e-8, copula.pdf(u), 1e-4, copula=copula, u=u
        )


@claim("remark-10")
def remark_10() -> Cases:
    for rho, radius, angle in product((-0.6, 0.05, 0.9), (0.5, 1, 2), range(6)):
        x = radius * np.cos([angle, angle - np.arccos(rho)])
        density = kn.Gaussian(rho).pdf(ndtr(x)) * exp(-x @ x / 2)
        yield equal(exp(-(radius**2) / 2) / (1 - rho**2) ** 0.5, density, ROUNDING, rho=rho, x=x)


@claim("formula-2.25")
def formula_2_25(repaired: bool) -> Cases:
    for theta, (u, v) in product((1, 0.05, 5, -0.5), POINTS):
        bracket = max(u**-theta + v**-theta - 1, 0)
        said = bracket ** (-1 / theta) if repaired else bracket * -1 / theta
        yield equal(said, kn.Clayton(theta).cdf([u, v]), ROUNDING, theta=theta, u=u, v=v)


@claim("formula-2.26")
def formula_2_26(repaired: bool) -> Cases:
    for theta, (u, v) in product((2, 0.5, -3), POINTS):
        top = expm1(-theta * u) * expm1(-theta * v) if repaired else exp(-theta * (u + v) - 2)
        said = -log1p(top / expm1(-theta)) / theta
        yield equal(said, kn.Frank(theta).cdf([u, v]), ROUNDING, theta=theta, u=u, v=v)


@claim("remark-11")
def remark_11() -> Cases:
    for a, (u, v) in product((1.5, 3), POINTS):
        forms: list[tuple[kn.Copula, float, Any]] = [
            (
                kn.Frank(a),
                -log1p(expm1(-a * u) * expm1(-a * v) / expm1(-a)) / a,
                lambda t, a: -log(expm1(-a * t) / expm1(-a)),
            ),
            (
                kn.Gumbel(a),
                exp(-(((-log(u)) ** a + (-log(v)) ** a) ** (1 / a))),
                lambda t, a: (-log(t)) ** a,
            ),
            (
                kn.Clayton(1 / a),
                (u ** (-1 / a) + v ** (-1 / a) - 1) ** -a,
                lambda t, a: a * (t ** (-1 / a) - 1),
            ),
        ]
        for copula, said, generator in forms:
            yield equal(said, copula.cdf([u, v]), ROUNDING, copula=copula, u=u, v=v)
            yield equal(
                generator(u, a) + generator(v, a),
                generator(said, a),
                ROUNDING,
                copula=copula,
                u=u,
                v=v,
            )


@claim("property-2")
def property_2(repaired: bool) -> Cases:
    for theta in (-0.5, -1, 0.5, 2, 9):
        frank, gumbel, clayton = kn.Frank(theta), kn.Gumbel(1 + abs(theta)), kn.Clayton(theta)
        yield true(frank.tau() * theta > 0 and frank.tail_dependence() == (0, 0), copula=frank)
        yield true(
            gumbel.tau() > 0 and gumbel.tail_dependence().upper > gumbel.tail_dependence().lower,
            copula=gumbel,
        )
        if theta > 0 or not repaired:
            yield rising(0, clayton.tau(), copula=clayton, quantity="Kendall's tau")
            yield rising(*clayton.tail_dependence()[::-1], copula=clayton)
