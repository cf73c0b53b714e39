"""Orthants of normal and Student vectors in any dimension, to a relative accuracy.

A Student vector is L Z / S, with L lower triangular, Z standard normal and S a random scale. So
X_k <= x_k bounds Z_k, given S and the Z before it. Genz (1992) draws each Z_k below its bound, and
weighs the draw by the chance of that. Botev (2017) first shifts the mean of each Z_k so as to make
the largest weight least, which keeps the weights alike however rare the orthant is.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import erfcx, log_ndtr, ndtr, ndtri, ndtri_exp

from kofnlib._checks import Array
from kofnlib._logs import exp_excess
from kofnlib.copulas.univariate import Levels, stirling_rest

#: A threshold this high is never reached.
_FREE = 1e30


def _pull(a: Array) -> Array:
    """Return phi(a) / Phi(a), which is -E[Z | Z <= a]."""
    return np.sqrt(2 / np.pi) / erfcx(-a / np.sqrt(2))


def _stiffness(a: Array, pull: Array) -> tuple[Array, Array]:
    """Return minus the derivative of `_pull`, and 1 less that, which is Var[Z | Z <= a]."""
    far, stiffness, variance = a < -100, pull * (a + pull), 1 / (a * a + 6)
    return np.where(far, 1 - variance, stiffness), np.where(far, variance, 1 - stiffness)


def _rarest_first(limits: Array, matrices: Array) -> tuple[Array, Array, Array]:
    """Factor each matrix, taking next the variable whose limit is the hardest to meet.

    Return the orders, the factors L, and each bound on Z_k when those before it are at their means.
    """
    count, n = limits.shape
    each, order = np.arange(count), np.empty((count, n), dtype=np.intp)
    lower, bounds = np.zeros((count, n, n)), np.empty((count, n))
    room, covariance, taken = limits.copy(), matrices.copy(), np.zeros((count, n), dtype=bool)
    for k in range(n):
        spread = np.sqrt(np.einsum("oii->oi", covariance).clip(1e-18))
        order[:, k] = chosen = np.where(taken, np.inf, room / spread).argmin(axis=1)
        bounds[:, k] = room[each, chosen] / spread[each, chosen]
        column = np.where(taken, 0, covariance[each, chosen] / spread[each, chosen, None])
        lower[:, :, k], taken[each, chosen] = column, True
        covariance -= column[:, :, None] * column[:, None, :]
        room += column * _pull(bounds[:, k, None])
    return order, lower[each[:, None], order], bounds


@dataclass(frozen=True)
class _Saddle:
    """The search for the shifts, of many orthants at once.

    The unknowns are a: at the saddle point, each bound on Z_k less its shift. The logarithm of
    the largest weight is a convex function of `_pull` (a), and Newton's method finds its minimum.
    """

    #: L L' and the thresholds, once each row of L has been scaled to have 1 on the diagonal.
    gram: Array
    limits: Array
    #: The thresholds have been multiplied by exp(log_unit), and S is counted in that unit.
    log_unit: Array
    df: float | None

    def scale(self, pull: Array) -> tuple[Array, Array, Array]:
        """Return the best S, its derivative in g = limits . pull, and its share of the height."""
        g = (self.limits * pull).sum(axis=1)
        if self.df is None:
            return np.ones(len(g)), np.zeros(len(g)), g
        df, square = self.df, np.exp(2 * self.log_unit)
        root = np.hypot(g, 2 * df * np.sqrt(square))
        s = np.where(g < 0, 2 * df / (root - g), (root + g) / (2 * df * square))
        return s, s / root, s * g - df / 2 * exp_excess(2 * (np.log(s) + self.log_unit))

    def height(self, a: Array) -> Array:
        """Return ln of the largest weight, but for a constant."""
        pull = _pull(a)
        form = np.einsum("oi,oij,oj->o", pull, self.gram, pull)
        own = np.where(a < 0, -np.log(pull * np.sqrt(2 * np.pi)) - (a + pull) ** 2 / 2, 0)
        own += np.where(a < 0, 0, log_ndtr(a) - pull * (a + pull / 2))
        return form / 2 + own.sum(axis=1) + self.scale(pull)[2]

    def newton_step(self, a: Array) -> Array:
        pull = _pull(a)
        (s, rate, _), (stiffness, variance) = self.scale(pull), _stiffness(a, pull)
        gap = s[:, None] * self.limits + np.einsum("oij,oj->oi", self.gram, pull) - pull - a
        outer = rate[:, None, None] * self.limits[:, :, None] * self.limits[:, None, :]
        jacobian = (self.gram + outer) * stiffness[:, None, :]
        jacobian += variance[:, :, None] * np.eye(a.shape[1])
        weight = np.sqrt(stiffness + 1e-200)[:, :, None]  # so no idle row is taken as a pivot
        return np.linalg.solve(weight * jacobian, weight * gap[:, :, None])[:, :, 0]

    def solve(self, a: Array) -> Array:
        """Improve ``a``, halving any step that goes uphill."""
        height, length = self.height(a), np.ones(len(a))
        for _ in range(200):
            step = length[:, None] * self.newton_step(a)
            if not (np.abs(_pull(a + step) - _pull(a)) > 1e-7 * (1 + _pull(a))).any():
                break
            tried = self.height(a + step)
            better = tried <= height + 1e-11
            a, height = np.where(better[:, None], a + step, a), np.where(better, tried, height)
            length = np.where(better, np.minimum(2 * length, 1), length / 4)
        return a


def _draw_log_scale(u: Array, centre: float, df: float) -> tuple[Array, Array]:
    """Return ln S, spread about ``centre`` with tails heavier than its own, and ln of its weight."""
    z, width, slant = ndtri(u), 1.1 / np.sqrt(2 * df + 1), 1 / df
    y = centre + width * z + slant * (np.log(u) + 0.3)
    stretch = width * np.sqrt(2 * np.pi) * np.exp(z * z / 2) + slant / u
    log_top = np.log(df / np.pi) / 2 - stirling_rest(df / 2)
    return y, log_top - df / 2 * exp_excess(2 * y) + np.log(stretch)


def _draw_below(bound: Array, u: Array) -> tuple[Array, Array]:
    """Return a standard normal draw below ``bound``, and ln of the chance of being there."""
    chance = ndtr(bound)
    z, log_chance = ndtri(u * chance), np.log(chance)
    if (far := bound < -35).any():
        log_chance[far] = log_ndtr(bound[far].clip(-_FREE))
        z[far] = ndtri_exp(np.log(u[far]) + log_chance[far])
    return z, log_chance


@dataclass(frozen=True)
class Tilted:
    """One orthant, as the integral of `weights` over a unit cube."""

    limits: Levels
    #: L, with its rows scaled as those of ``limits`` are, to have 1 on the diagonal.
    lower: Array
    shift: Array
    log_scale: float
    df: float | None
    #: The relative error that rounding in L may cause.
    rounding: float

    def weights(self, points: Array) -> Array:
        """Return the integrand at ``points``, of shape (n or more, count)."""
        n, count = len(self.shift), points.shape[1]
        y, log_weight = np.zeros(1), np.zeros(count)
        if self.df is not None:
            y, log_weight = _draw_log_scale(points[0], self.log_scale, self.df)
            points = points[1:]
        z = np.empty((n, count))
        for k, shift in enumerate(self.shift):
            bound = self.limits[k].floats(y) - shift - self.lower[k, :k] @ z[:k]
            if k == n - 1:
                log_weight += log_ndtr(bound)
                break
            z[k], log_chance = _draw_below(bound, points[k])
            log_weight += log_chance - shift * (z[k] + shift / 2)
            z[k] += shift
        return np.exp(log_weight)


def tilt(x: Levels, signs: Array, matrix: Array, df: float | None) -> list[Tilted]:
    """Prepare the orthants signs[i] X_i <= signs[i] x_i. A sign of 0 leaves its variable free."""
    each, free = np.arange(len(signs))[:, None], signs == 0
    x = x.signed(signs)
    log_unit = np.zeros(len(signs))
    if df is not None:  # the rarest constraint tells how small S is likely to be
        log_unit = -np.where(x.sign < 0, x.log_growth(df), 0).max(axis=1) / 2
    limits = np.where(free, _FREE, x.floats(log_unit[:, None]).clip(max=_FREE / 1e12))
    matrices = signs[:, :, None] * matrix * signs[:, None, :] + free[:, None] * np.eye(len(matrix))
    order, lower, start = _rarest_first(limits, matrices)
    spread = np.einsum("oii->oi", lower)
    lower, limits = lower / spread[:, :, None], limits[each, order] / spread
    saddle = _Saddle(lower @ lower.transpose(0, 2, 1), limits, log_unit, df)
    pull = _pull(saddle.solve(start))
    shifts = -np.einsum("oij,oi->oj", np.tril(lower, -1), pull)
    log_scale = np.log(saddle.scale(pull)[0]) + log_unit
    rounding = 1e-16 * (pull / spread).sum(axis=1) ** 2
    x = Levels(x.sign[each, order], x.log_size[each, order] - np.log(spread))
    return [
        Tilted(x[o, :n], lower[o, :n, :n], shifts[o, :n], log_scale[o], df, rounding[o])
        for o, n in enumerate((~free).sum(axis=1))
    ]
