"""The pairs of random variables on which the claims about copulas are run."""

import random
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, cached_property
from itertools import accumulate, pairwise, product
from math import exp, inf, pi, sqrt
from typing import Any

from scipy.special import expit, ndtr, stdtr

import kofnlib as kn

#: Weights, with a row for each span of X1 and a column for each span of X2.
Table = tuple[tuple[int, ...], ...]
#: An interval with its mass spread evenly, or an atom if its ends are equal.
Span = tuple[Any, Any]
Map = Callable[[Any], Any]


def share(span: Span, x: Any) -> Any:
    """Return the part of a span's mass that lies at or below x."""
    low, high = span
    if x >= high:
        return 1
    return Fraction(x - low, high - low) if x > low else 0


@dataclass(frozen=True)
class Marginal:
    """The law of one variable: atoms only, or intervals only, each with a weight."""

    spans: tuple[Span, ...]
    weights: tuple[int, ...]

    def cdf(self, x: Any) -> Fraction:
        below = sum(w * share(span, x) for span, w in zip(self.spans, self.weights, strict=True))
        return Fraction(below, sum(self.weights))


@cache
def quantile(law: Marginal, t: Any) -> Any:
    """Return the least x with F(x) >= t, as in Definition 22."""
    if t == 0:
        return -inf
    ends = sorted({end for span in law.spans for end in span})
    b = next(x for x in ends if law.cdf(x) >= t)
    if (b, b) in law.spans:
        return b
    a = ends[ends.index(b) - 1]  # F is linear from a to b
    return a + (b - a) * (t - law.cdf(a)) / (law.cdf(b) - law.cdf(a))


@dataclass(frozen=True)
class Pair:
    """The law of (X1, X2), in exact fractions. Each cell of the table is a rectangle or a point."""

    table: Table
    rows: tuple[Span, ...]
    columns: tuple[Span, ...]

    def __str__(self) -> str:
        if any(low != high for low, high in self.rows):
            box = f"[0, {len(self.rows)}] × [0, {len(self.columns)}]"
            return f"the density with weights {self.table} on the unit squares of {box}"
        atoms = (
            f"P({x1}, {x2}) = {Fraction(w, self.total)}"
            for (x1, _), row in zip(self.rows, self.table, strict=True)
            for (x2, _), w in zip(self.columns, row, strict=True)
            if w
        )
        return f"[{', '.join(atoms)}]"

    @cached_property
    def total(self) -> int:
        return sum(map(sum, self.table))

    @cached_property
    def first(self) -> Marginal:
        return Marginal(self.rows, tuple(map(sum, self.table)))

    @cached_property
    def second(self) -> Marginal:
        return self.swapped().first

    def _mean(self, of_row: list[Any], of_column: list[Any]) -> Fraction:
        """Return the mean of a function of the row times a function of the column."""
        terms = (
            a * sum(w * b for w, b in zip(row, of_column, strict=True) if w and b)
            for a, row in zip(of_row, self.table, strict=True)
            if a
        )
        return Fraction(sum(terms), self.total)

    def cdf(self, x1: Any, x2: Any) -> Fraction:
        """Return P(X1 <= x1, X2 <= x2)."""
        return self._mean([share(s, x1) for s in self.rows], [share(s, x2) for s in self.columns])

    def above(self, x1: Any, x2: Any) -> Fraction:
        """Return P(X1 > x1, X2 > x2), by adding up the mass there."""
        return self._mean(
            [1 - share(s, x1) for s in self.rows], [1 - share(s, x2) for s in self.columns]
        )

    def at_quantiles(self, u: Any, v: Any) -> Fraction:
        """Return the right side of (2.15): the copula, if the marginals are continuous."""
        return self.cdf(quantile(self.first, u), quantile(self.second, v))

    def is_independent(self) -> bool:
        """Say whether the mass of each cell is that of its row times that of its column."""
        return all(
            self.table[i][j] * self.total == row * column
            for i, row in enumerate(self.first.weights)
            for j, column in enumerate(self.second.weights)
        )

    def is_uncorrelated(self) -> bool:
        x1, x2 = ([Fraction(sum(s), 2) for s in spans] for spans in (self.rows, self.columns))
        means = self._mean(x1, [1] * len(x2)), self._mean([1] * len(x1), x2)
        return self._mean(x1, x2) == means[0] * means[1]

    def swapped(self) -> "Pair":
        """Return the law of (X2, X1)."""
        return Pair(tuple(zip(*self.table, strict=True)), self.columns, self.rows)

    def mapped(self, alpha: Map, beta: Map) -> "Pair":
        """Return the law of (alpha(X1), beta(X2)), with each map made linear on each span.

        The maps need not be monotone: the mass goes wherever they send it.
        """

        def moved(spans: tuple[Span, ...], h: Map) -> tuple[Span, ...]:
            return tuple((min(h(a), h(b)), max(h(a), h(b))) for a, b in spans)

        return Pair(self.table, moved(self.rows, alpha), moved(self.columns, beta))


def discrete(table: Table) -> Pair:
    """Put the weight of cell (i, j) at the point (i, j), counting from 0."""
    rows, columns = (tuple((i, i) for i in range(len(side))) for side in (table, table[0]))
    return Pair(table, rows, columns)


def continuous(table: Table) -> Pair:
    """Spread the weight of cell (i, j) evenly over the square from (i, j) to (i + 1, j + 1)."""
    rows, columns = (tuple(pairwise(range(len(side) + 1))) for side in (table, table[0]))
    return Pair(table, rows, columns)


@cache
def checkerboard(table: Table) -> Callable[[Any, Any], Fraction]:
    """Return the copula of a table: each row and each column is made as wide as its mass."""
    pair = discrete(table)
    rows, columns = (
        tuple(pairwise(Fraction(w, pair.total) for w in accumulate(side.weights, initial=0)))
        for side in (pair.first, pair.second)
    )
    return cache(Pair(table, rows, columns).cdf)


@cache
def tables() -> tuple[Table, ...]:
    """Return the 64 tables of 2 x 3 weights 1 or 2, then 12 seeded 3 x 3 ones with empty cells."""
    found: list[Table] = [(w[:3], w[3:]) for w in product((1, 2), repeat=6)]
    rng = random.Random(0)
    while len(found) < 76:
        table = tuple(tuple(rng.choice((0, 0, 1, 2, 7)) for _ in range(3)) for _ in range(3))
        if all(map(any, table)) and all(map(any, zip(*table, strict=True))):
            found.append(table)
    return tuple(found)


def with_marginals(rows: tuple[int, ...], columns: tuple[int, ...]) -> Iterator[Pair]:
    """Yield every discrete law whose table has these row sums and column sums."""
    cells = [range(most + 1) for most in columns]
    choices = [[row for row in product(*cells) if sum(row) == total] for total in rows]
    for table in product(*choices):
        if tuple(map(sum, zip(*table, strict=True))) == columns:
            yield discrete(table)


@dataclass(frozen=True)
class Smooth:
    """A law with a smooth density, written out apart from its copula. Its marginals are equal."""

    name: str
    copula: kn.Copula
    density: Callable[[float, float], float]
    marginal_cdf: Map
    marginal_density: Map
    correlation: float

    def __str__(self) -> str:
        return self.name


def _form(x1: float, x2: float, rho: float) -> float:
    return (x1**2 - 2 * rho * x1 * x2 + x2**2) / (1 - rho**2)


def normal(rho: float) -> Smooth:
    return Smooth(
        f"normal with correlation {rho}",
        kn.Gaussian(rho),
        lambda x1, x2: exp(-_form(x1, x2, rho) / 2) / (2 * pi * sqrt(1 - rho**2)),
        ndtr,
        lambda x: exp(-(x**2) / 2) / sqrt(2 * pi),
        rho,
    )


def student(rho: float) -> Smooth:
    """Student's law with 4 degrees of freedom."""
    return Smooth(
        f"Student with correlation {rho}",
        kn.Student(rho, 4),
        lambda x1, x2: (1 + _form(x1, x2, rho) / 4) ** -3 / (2 * pi * sqrt(1 - rho**2)),
        lambda x: stdtr(4, x),
        lambda x: 3 / 8 * (1 + x**2 / 4) ** -2.5,
        rho,
    )


def logistic() -> Smooth:
    """Gumbel's logistic law, whose distribution function is 1 / (1 + exp(-x1) + exp(-x2))."""
    return Smooth(
        "bivariate logistic",
        kn.Clayton(1),
        lambda x1, x2: 2 * exp(-x1 - x2) / (1 + exp(-x1) + exp(-x2)) ** 3,
        expit,
        lambda x: expit(x) * expit(-x),
        0.5,
    )
