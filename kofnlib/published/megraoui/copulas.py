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
from kofnlib.review.claims import Cases, Register, equal, rising, true

claim = Register("megraoui")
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


@claim(
    "remark-4",
    "Letting one argument of a joint distribution function grow gives the other marginal.",
    "every family, to 1e-9",
)
def remark_4() -> Cases:
    for copula, u in product(FAMILIES + NEGATIVE, GRID):
        for point in ([u, 1 - 1e-12], [1 - 1e-12, u]):
            yield equal(u, copula.cdf(point), ROUNDING, copula=copula, point=point)


@claim("definition-19", "The joint survival function is 1 − F₁ − F₂ + F.", TABLES)
def definition_19() -> Cases:
    for table in _tables():
        for i, j, u, v in _corners(table):
            yield equal(1 - u - v + table[:i, :j].sum(), table[i:, j:].sum(), table=table, i=i, j=j)


@claim(
    "definition-20",
    "Axiom 9 of a dependence order: a decreasing transformation of the first variable "
    "preserves it.",
    "pairs of Frank copulas in the concordance order, on a grid",
    fault="Reversing one variable turns positive dependence into negative, so with axiom 1 no two "
    "different laws could be ordered.",
    repair="the transformation reverses the order.",
)
def definition_20(repaired: bool) -> Cases:
    for (weak, strong), (u, v) in product(combinations((1, 2, 5, 9), 2), POINTS):
        flipped = [v - kn.Frank(theta).cdf([1 - u, v]) for theta in (weak, strong)]
        yield rising(*flipped[:: -1 if repaired else 1], thetas=(weak, strong), u=u, v=v)


claim.untested(
    "remark-5",
    "Axioms 2 to 4 make the relation an order.",
    "That is the definition of an order: nothing to compute.",
)


@claim(
    "remark-6", "Positive quadrant dependence can be written with the survival functions.", TABLES
)
def remark_6() -> Cases:
    for table in _tables():
        for i, j, u, v in _corners(table):
            yield equal(
                table[i:, j:].sum() >= (1 - u) * (1 - v), table[:i, :j].sum() >= u * v, table=table
            )


@claim(
    "remark-7",
    "In two dimensions both Fréchet bounds are copulas, in the sense of Definition 25.",
    "the edges and every rectangle of a grid in sixths, in exact fractions",
)
def remark_7() -> Cases:
    grid = [Fraction(i, 6) for i in range(7)]
    both: list[Any] = [min, lambda u, v: max(0, u + v - 1)]
    for c in both:
        for u in grid:
            yield equal((0, 0, u, u), (c(u, 0), c(0, u), c(u, 1), c(1, u)), u=u)
        for (a, b), (x, y) in product(combinations(grid, 2), repeat=2):
            yield rising(0, c(b, y) - c(b, x) - c(a, y) + c(a, x), box=(a, b, x, y))


@claim("theorem-10", "Every copula lies between the two Fréchet bounds.", ON_GRID)
def theorem_10() -> Cases:
    for copula, points, values in _values():
        for u, value in zip(points, values, strict=True):
            yield rising(
                max(0, 1 - len(u) + u.sum()), value, u.min(), within=ROUNDING, copula=copula, u=u
            )


@claim(
    "theorem-11", "A copula changes by at most the sum of the changes of its arguments.", ON_GRID
)
def theorem_11() -> Cases:
    for copula, points, values in _values():
        for u, value in zip(points, values, strict=True):
            excess = np.abs(values - value) - np.abs(points - u).sum(axis=1)
            yield rising(excess.max(), 0, within=ROUNDING, copula=copula, u=u)


@claim(
    "theorem-12",
    "Sklar: every joint distribution function is a copula applied to its marginals.",
    TABLES,
    remark="We construct the copula and check it. Uniqueness is beyond a finite test.",
)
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


@claim(
    "corollary-1",
    "With continuous marginals, the copula is the joint distribution function at the quantiles.",
    "the bivariate logistic law, on a grid, to 1e-9",
)
def corollary_1() -> Cases:
    for u, v in POINTS:
        yield equal(_logistic(logit(u), logit(v)), kn.Clayton(1).cdf([u, v]), ROUNDING, u=u, v=v)


@claim(
    "theorem-13",
    "Strictly increasing transformations of the variables leave their copula unchanged.",
    "the bivariate logistic law under nine pairs of transformations, on a grid, to 1e-9",
)
def theorem_13() -> Cases:
    undo: list[Any] = [np.cbrt, np.arcsinh, lambda z: 3 * z - 1]
    for f, g, (u, v) in product(undo, undo, POINTS):
        # f and g undo the transformations; the new marginals are inverted numerically.
        x, y = (
            brentq(lambda z, h=h, w=w: expit(h(z)) - w, -99, 99, xtol=1e-40, maxiter=900)
            for h, w in ((f, u), (g, v))
        )
        yield equal(_logistic(f(x), g(y)), kn.Clayton(1).cdf([u, v]), ROUNDING, u=u, v=v)


@claim(
    "remark-8",
    "Under two decreasing transformations the copula changes in a known way.",
    "every family, on a grid, to 1e-9",
    remark="The thesis does not say how. We test the usual result, u + v − 1 + C(1 − u, 1 − v).",
)
def remark_8() -> Cases:
    u = np.array(POINTS)
    for copula in FAMILIES + NEGATIVE:
        for point, said, exact in zip(
            u, u.sum(axis=1) - 1 + copula.cdf(1 - u), copula.survival().cdf(u), strict=True
        ):
            yield equal(said, exact, ROUNDING, copula=copula, u=point)


@claim("lemma-4", "P(U ≤ u | V ≤ v) = C/v, and P(U > u | V > v) = (1 − u − v + C)/(1 − v).", TABLES)
def lemma_4() -> Cases:
    for table in _tables():
        for i, j, u, v in _corners(table):
            c = _spread(table, u, v)
            yield equal(c / v, table[:i, :j].sum() / table[:, :j].sum(), table=table, i=i, j=j)
            if v < 1:
                yield equal(
                    (1 - u - v + c) / (1 - v), table[i:, j:].sum() / table[:, j:].sum(), table=table
                )


@claim(
    "theorem-14",
    "The tail coefficients are limits along the diagonal of the copula, and lie in [0, 1].",
    "every family, at 1e-9 from each corner, against the closed forms to 0.005",
)
def theorem_14() -> Cases:
    for copula in FAMILIES + NEGATIVE:
        (lower, upper), gap = copula.tail_dependence(), 1e-9
        yield equal(copula.cdf([gap, gap]) / gap, lower, 5e-3, copula=copula)
        yield equal(2 - (1 - copula.cdf([1 - gap, 1 - gap])) / gap, upper, 5e-3, copula=copula)
        yield true(0 <= lower <= 1 and 0 <= upper <= 1, copula=copula)


claim.untested(
    "remark-9",
    "A copula with a positive tail coefficient has tail dependence.",
    "It defines a term: nothing to compute.",
)


@claim(
    "theorem-15", "Continuous variables are independent if and only if their copula is uv.", TABLES
)
def theorem_15() -> Cases:
    for table in _tables():
        independent = (table == np.outer(table.sum(axis=1), table.sum(axis=0))).all()
        yield equal(
            all(_spread(table, u, v) == u * v for *_, u, v in _corners(table)),
            independent,
            table=table,
        )


@claim(
    "formula-2.20",
    "The density is the mixed derivative of the copula.",
    "five families, by finite differences on a grid, to 1e-4",
)
def formula_2_20() -> Cases:
    box = 1e-4 * np.array([[1, 1], [1, -1], [-1, 1], [-1, -1]])
    for copula, u in product(SMOOTH, POINTS):
        yield equal(
            copula.cdf(u + box) @ [1, -1, -1, 1] / 4e-8, copula.pdf(u), 1e-4, copula=copula, u=u
        )


@claim(
    "remark-10",
    "The level curves of an elliptical density are ellipses of one shape; this also tests (2.21).",
    "normal laws with three correlations, on three ellipses each, to 1e-9",
)
def remark_10() -> Cases:
    for rho, radius, angle in product((-0.6, 0.05, 0.9), (0.5, 1, 2), range(6)):
        x = radius * np.cos([angle, angle - np.arccos(rho)])
        density = kn.Gaussian(rho).pdf(ndtr(x)) * exp(-x @ x / 2)
        yield equal(exp(-(radius**2) / 2) / (1 - rho**2) ** 0.5, density, ROUNDING, rho=rho, x=x)


@claim(
    "formula-2.25",
    "Clayton's copula is max(u^−θ + v^−θ − 1, 0) times −1/θ.",
    "four parameters, on a grid, to 1e-9",
    fault="Our copy sets the exponent on the line, as a factor.",
    repair="raise the bracket to the power −1/θ.",
    slip=True,
)
def formula_2_25(repaired: bool) -> Cases:
    for theta, (u, v) in product((1, 0.05, 5, -0.5), POINTS):
        bracket = max(u**-theta + v**-theta - 1, 0)
        said = bracket ** (-1 / theta) if repaired else bracket * -1 / theta
        yield equal(said, kn.Clayton(theta).cdf([u, v]), ROUNDING, theta=theta, u=u, v=v)


@claim(
    "formula-2.26",
    "Frank's copula is −ln(1 + exp(−θu − 1) exp(−θv − 1) / (exp(−θ) − 1)) / θ.",
    "three parameters, on a grid, to 1e-9",
    fault="Our copy lifts each −1 into the exponent, here and in the generator.",
    repair="write exp(−θu) − 1 and exp(−θv) − 1, as the table of Remark 11 does.",
    slip=True,
)
def formula_2_26(repaired: bool) -> Cases:
    for theta, (u, v) in product((2, 0.5, -3), POINTS):
        top = expm1(-theta * u) * expm1(-theta * v) if repaired else exp(-theta * (u + v) - 2)
        said = -log1p(top / expm1(-theta)) / theta
        yield equal(said, kn.Frank(theta).cdf([u, v]), ROUNDING, theta=theta, u=u, v=v)


@claim(
    "remark-11",
    "The generators and closed forms of the Frank, Gumbel (2.27) and Clayton families.",
    "two parameters each, on a grid, to 1e-9",
    remark="The α of the Clayton row is 1/θ. Definition 30 prints a comma for the sum "
    "of generators.",
)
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


@claim(
    "property-2",
    "Gumbel models positive dependence, strongest in the upper tail; Frank either sign, with no "
    "tail dependence; Clayton positive dependence only, strongest in the lower tail.",
    "parameters across the range that the thesis gives for each family",
    fault="Section 2.7.1 allows Clayton's θ down to −1, and a negative θ gives "
    "negative dependence.",
    repair="the statement on Clayton needs θ > 0.",
)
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
