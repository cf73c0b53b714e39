"""Orthants of normal and Student vectors in any dimension, to a relative accuracy.

A Student vector is L Z / S, with L lower triangular, Z standard normal and S a random scale. So
X_k <= x_k bounds Z_k, given S and the Z before it. Each Z_k is drawn below its bound, and the draw
is weighed by the chance of that. Minimax tilting (Botev, 2017; see the bibliography) first shifts
the mean of each Z_k so as to make the largest weight least. That keeps the weights alike however
rare the orthant is.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import log_ndtr, ndtr, ndtri, ndtri_exp

from kofnlib._checks import Array
from kofnlib._logs import exp_excess
from kofnlib.copulas.saddle import Cut, Point, climb
from kofnlib.copulas.univariate import Levels, stirling_rest

#: A threshold this high is never reached.
_FREE = 1e30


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
        room += column * Cut.at(bounds[:, k, None]).pull
    return order, lower[each[:, None], order], bounds


def _draw_log_scale(u: Array, centre: float, df: float) -> tuple[Array, Array]:
    """Draw ln S about ``centre``, and return it with ln of its weight.

    The draw has a normal part for the bulk, and an exponential one for the left tail of ln S.
    Any constants would give the right mean; these give a small variance at every df.
    """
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
    #: The relative error that rounding in L may cause; inf if no saddle point was found.
    doubt: float

    def weights(self, points: Array) -> Array:
        """Return the integrand at ``points``, of shape (n or more, count)."""
        n, count = len(self.shift), points.shape[1]
        y, log_weight = np.zeros(1), np.zeros(count)
        if self.df is not None:
            y, log_weight = _draw_log_scale(points[0], self.log_scale, self.df)
            points = points[1:]
        z = np.empty((n, count))
        for k, shift in enumerate(self.shift):
            bound = self.limits[k].floats(y) - self.lower[k, :k] @ z[:k]
            if k == n - 1:  # the last variable needs no draw
                log_weight += log_ndtr(bound)
                break
            z[k], log_chance = _draw_below(bound - shift, points[k])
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
    order, lower, bounds = _rarest_first(limits, matrices)
    spread = np.einsum("oii->oi", lower)
    lower, limits = lower / spread[:, :, None], limits[each, order] / spread
    means = Cut.at(bounds)
    start = Point(np.column_stack([-means.pull, log_unit]), means.slack)
    saddle, pull, found = climb(start, lower, limits, df)
    shifts, log_scale = saddle.place[:, :-1] + pull, saddle.place[:, -1]
    doubt = np.where(found, 1e-16 * (pull / spread).sum(axis=1) ** 2, np.inf)
    x = Levels(x.sign[each, order], x.log_size[each, order] - np.log(spread))
    return [
        Tilted(x[o, :n], lower[o, :n, :n], shifts[o, :n], log_scale[o], df, doubt[o])
        for o, n in enumerate((~free).sum(axis=1))
    ]
