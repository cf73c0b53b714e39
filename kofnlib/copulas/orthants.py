"""Probabilities of normal and Student vectors: three routes, for three kinds of correlation.

``x`` holds the thresholds, of shape (n or 1, batch): component i fails iff X_i <= x_i.
``df`` is None for the normal law.
"""

from functools import lru_cache

import numpy as np
from scipy.special import expit, gammainccinv, gammaincinv, ndtr, ndtri

from kofnlib._checks import Array
from kofnlib.copulas.base import conditional_mass
from kofnlib.copulas.frailty import RTOL, log_gamma_law
from kofnlib.engine import sweep
from kofnlib.engine.diagram import Diagram
from kofnlib.engine.quadrature import Measure, integrate_between

_HALF = np.array([3, 6.5, 10, 15, 22, 30, 38])
_NORMAL = Measure(lambda z: np.exp(-z * z / 2), np.concatenate([-_HALF[::-1], [0], _HALF]))


def bivariate_excess(x: Array, y: Array, rho: float, df: float | None) -> Array:
    """Return C(u, v) - max(u + v - 1, 0), as the integral of dC/d(rho) from -1 to rho.

    That derivative is positive, so nothing cancels. The variable is s = artanh(rho).
    """
    log_plus, log_minus = 2 * np.log(np.abs(x + y) / 2), 2 * np.log(np.abs(x - y) / 2)

    def integrand(s: Array, who: Array) -> Array:
        log_form = np.logaddexp(log_plus[who] - 2 * s, log_minus[who]) + np.logaddexp(0, 2 * s)
        fall = np.exp(log_form) if df is None else df * np.logaddexp(0, log_form - np.log(df))
        return np.exp(-fall / 2) / (2 * np.pi * np.cosh(s))

    top = np.arctanh(rho)
    peak = np.clip(np.nan_to_num((log_plus - log_minus) / 4), top - 45, top)
    fixed = np.tile(top - np.array([45, 15, 5, 2, 0.5, 0]), (len(x), 1))
    found = integrate_between(integrand, np.sort(np.column_stack([fixed, peak])), 1e-11)
    return np.where(np.isfinite(x) & np.isfinite(y), found, 0.0)


def by_common_factor(
    diagram: Diagram, x: Array, rho: float, df: float | None, works: bool
) -> Array:
    """Integrate the sweep over X_i = (sqrt(rho) Z + sqrt(1 - rho) Z_i) / S, for rho >= 0."""
    x, load = x / np.sqrt(1 - rho), np.sqrt(rho / (1 - rho))
    rtol = RTOL if df is None else 3e-8

    def given_scale(scale: Array, item: Array) -> Array:
        def given_factor(z: Array, who: Array) -> Array:
            def weights(part: slice) -> Array:
                level = x[:, item[who[part]]] * scale[who[part]] - load * z[part]
                small = ndtr(-np.abs(level))
                large, rare = 1 - small, level < 0
                return sweep.stack(np.where(rare, small, large), np.where(rare, large, small))

            return conditional_mass(diagram, len(x), len(who), weights, works)

        if rho == 0:
            return given_factor(np.zeros(len(item)), np.arange(len(item)))
        return _NORMAL.mean(given_factor, len(item), rtol)

    count = x.shape[1]
    if df is None:
        return given_scale(np.ones(count), np.arange(count))
    law = log_gamma_law(df / 2)  # of ln(S^2)
    return law.mean(lambda y, item: given_scale(np.exp(np.maximum(y / 2, -740)), item), count, rtol)


@lru_cache(maxsize=8)
def _points(dim: int, df: float | None) -> tuple[Array, Array, Array]:
    """Return points of the cube, scales S and weights: a product rule, or Sobol' points."""
    total = dim + (df is not None)
    if total <= 3:
        t = np.linspace(-2.9, 2.9, 161 if total < 3 else 49)
        line = expit(np.pi * np.sinh(t))
        weight = np.cosh(t) * line * line[::-1]
        index = np.indices((len(t),) * total).reshape(total, -1)
        points, weights = line[index], weight[index].prod(axis=0)
    else:
        from scipy.stats import qmc

        points = qmc.Sobol(total, rng=0).random_base2(17).T + 2.0**-31
        weights = np.ones(points.shape[1])
    scale = np.ones(len(weights))
    if df is not None:
        u, points = points[0], points[1:]
        square = np.where(u < 0.5, gammaincinv(df / 2, u), gammainccinv(df / 2, 1 - u))
        scale = np.sqrt(2 * square / df + 1e-300)
    return points, scale, weights / weights.sum()


def by_conditioning(
    diagram: Diagram, x: Array, matrix: Array, df: float | None, works: bool
) -> Array:
    """Follow each route through the diagram, conditioning each variable on those before it."""
    reduced, lower = diagram.reduced, np.linalg.cholesky(matrix)
    layers = list(reduced.layers())
    points, scale, weights = _points(diagram.n - 1, df)
    share = [(reduced.accept == works).astype(float)]  # 0 or 1 at a node that is decided
    for down, up in reversed(layers):
        share.insert(0, (share[0][down] + share[0][up]) / 2)

    def follow(i: int, node: int, limits: Array, drawn: list[Array], weight: Array) -> float:
        if share[i][node] in (0, 1):
            return float(share[i][node] * weight.sum())
        shift = sum(factor * z for factor, z in zip(lower[i], drawn, strict=False))
        level, total = (limits[i] * scale - shift) / lower[i, i], 0.0
        down, up = layers[i][:, node]
        for child, sign, bound in (
            [(down, 1, np.inf)] if down == up else [(down, 1, level), (up, -1, -level)]
        ):
            if share[i + 1][child] > 0:
                chance, decided = ndtr(bound), share[i + 1][child] == 1
                z = 0.0 if decided else sign * ndtri(np.maximum(points[i] * chance, 1e-300))
                total += follow(i + 1, child, limits, [*drawn, np.asarray(z)], weight * chance)
        return total

    columns = np.broadcast_to(x, (diagram.n, x.shape[1])).T
    return np.array([follow(0, 0, limits, [], weights) for limits in columns])
