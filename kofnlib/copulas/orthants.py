"""Orthants of normal and Student vectors in up to three dimensions, by adaptive quadrature.

An orthant is the event that every X_i <= x_i. ``df`` is None for the normal law.
"""

from fractions import Fraction
from itertools import product

import numpy as np

from kofnlib._checks import Array
from kofnlib.copulas.univariate import Levels, cdf, log_density, quantile
from kofnlib.engine.diagram import Diagram
from kofnlib.engine.quadrature import integrate_between


def _log_unit(x: Levels, y: Levels) -> Array:
    """Return ln of a unit in which both x and y are floats."""
    return np.maximum(x.log_size, y.log_size).clip(0)


def _excess(x: Levels, y: Levels, top: float, df: float | None) -> Array:
    """Return C(u, v) - max(u + v - 1, 0), as the integral of dC/d(rho) from -1 to rho.

    That derivative is positive, so nothing cancels. The variable is s = artanh(rho), up to ``top``.
    """
    unit = _log_unit(x, y)
    a, b = x.floats(-unit), y.floats(-unit)
    plus, minus = np.where(np.isfinite(unit), [(a + b) ** 2 / 4, (a - b) ** 2 / 4], np.nan)
    log_square = 2 * unit - (0 if df is None else np.log(df))
    capped = np.minimum(log_square, 500)  # past the cap, ln(1 + form) is ln(form)
    square, beyond = np.exp(capped), log_square - capped

    def integrand(s: Array, who: Array) -> Array:
        odds = np.exp(2 * s)
        form = (plus[who] / odds + minus[who]) * (1 + odds) * square[who]
        fall = form if df is None else df * (np.log1p(form) + beyond[who])
        return np.exp(s - fall / 2) / (np.pi * (1 + odds))

    peak = np.clip(np.nan_to_num(np.log(plus / minus) / 4), top - 45, top)
    fixed = np.tile(top - np.array([45, 15, 5, 2, 0]), (len(x), 1))
    edges = np.where(np.isfinite(unit)[:, None], np.sort(np.column_stack([fixed, peak])), 0)
    return integrate_between(integrand, edges, 1e-10)


def by_quadrants(
    diagram: Diagram, q: Array, p: Array, rho: float, df: float | None, works: bool
) -> Array:
    """Add up the quadrants of a pair. Flipping a variable flips the sign of rho."""
    chance = np.array([np.broadcast_to(x, (2, x.shape[1])) for x in (q, p)])
    x, total = quantile(chance[0], chance[1], df), np.zeros(q.shape[1])
    for a, b in product((0, 1), repeat=2):
        if diagram.works(np.array([[a], [b]]))[0] == works:
            least = np.minimum(chance[a, 0], chance[b, 1])
            total += (least - np.minimum(chance[1 - a, 0], chance[1 - b, 1])).clip(0)
            top = np.arctanh((-1) ** (a + b) * rho)
            total += _excess(x[0].signed((-1) ** a), x[1].signed((-1) ** b), top, df)
    return total


def _bivariate(x: Levels, y: Levels, top: float, df: float | None) -> Array:
    """Return P(X <= x, Y <= y), for a correlation of tanh(top)."""
    lesser = np.minimum(cdf(x, df), cdf(y, df))
    overlap = lesser - np.minimum(cdf(x.signed(-1), df), cdf(y.signed(-1), df))
    return overlap.clip(0) + _excess(x, y, top, df)


def given(x: Levels, t: Levels, rho: Array, df: float | None) -> Levels:
    """Standardise the thresholds x, given that a variable with correlation rho to each equals t.

    The others are then normal, or Student with df + 1 and a spread that grows with |t|.
    """
    unit = _log_unit(x, t)
    gap = (x.floats(-unit) - rho * t.floats(-unit)) / np.sqrt((1 - rho) * (1 + rho))
    log_spread = 0.0 if df is None else (t.log_growth(df) - np.log1p(1 / df)) / 2
    found, sure = Levels.of(gap, unit - log_spread), x.log_size == np.inf
    return Levels(np.where(sure, x.sign, found.sign), np.where(sure, np.inf, found.log_size))


def _partial_top(matrix: Array) -> float:
    """Return artanh of the correlation of variables 1 and 2 given 0. Fractions keep its digits."""
    a, b, c = (Fraction(matrix[pair]) for pair in ((0, 1), (0, 2), (1, 2)))
    covariance = c - a * b
    determinant = (1 - a * a) * (1 - b * b) - covariance**2
    return float(np.arcsinh(float(covariance) / np.sqrt(float(determinant))))


def _arcsinh(x: Levels) -> Array:
    return np.where(x.log_size > 20, x.sign * (x.log_size + np.log(2)), np.arcsinh(x.floats()))


def _sinh(w: Array) -> Levels:
    return Levels.of(-np.sign(w) * np.expm1(-2 * np.abs(w)) / 2, np.abs(w))


def _turning_points(x: Levels, rho: Array) -> Array:
    """Return arcsinh of the t at which two thresholds `given` t bend, vanish, or meet in size."""
    unit, spread = _log_unit(x[0], x[1]), np.sqrt((1 - rho) * (1 + rho))
    both = np.array([[1, 1], [1, -1]]) / spread
    meet = Levels.of(both @ x.floats(-unit) / (both @ rho), unit)
    vanish = Levels.of(x.sign / rho, x.log_size)
    return np.concatenate([_arcsinh(x), _arcsinh(x.signed(-1)), _arcsinh(vanish), _arcsinh(meet)])


def _trivariate(x: Levels, matrix: Array, df: float | None) -> float:
    """Integrate the orthant of the last two variables over w = arcsinh(X_0)."""
    rho, top, next_df = matrix[0, 1:], _partial_top(matrix), df and df + 1

    def integrand(w: Array, _: Array) -> Array:
        t = _sinh(w)
        rest = given(x[1:, None], t, rho[:, None], df)
        density = np.exp(log_density(t, df) + np.logaddexp(w, -w)) / 2
        return density * _bivariate(rest[0], rest[1], top, next_df)

    chance, end = cdf(x[:1], df), _arcsinh(x[:1])
    tails = np.append(chance * np.array([1e-3, 1e-14, 1e-60]), [0, 0.5, 1e-3, 1e-14]).clip(1e-300)
    marks = _arcsinh(quantile(tails, 1 - tails, df))
    edges = np.concatenate([marks, -marks[-2:], end, _turning_points(x[1:], rho)])
    edges = np.unique(edges[np.isfinite(edges)].clip(marks.min(), end))
    return float(integrate_between(integrand, edges[None], 1e-9)[0])


def small_orthant(x: Levels, matrix: Array, df: float | None) -> float:
    """Return the probability of one orthant in at most three dimensions."""
    if len(x) < 2:
        return float(cdf(x, df).prod())
    if len(x) == 2:
        return float(_bivariate(x[:1], x[1:], np.arctanh(matrix[0, 1]), df)[0])
    order = np.argsort(_arcsinh(x))  # the rarest first
    return _trivariate(x[order], matrix[np.ix_(order, order)], df)
