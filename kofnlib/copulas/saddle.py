"""Where a rare orthant has its mass: the saddle point of Botev's (2017) minimax tilting.

The orthant is L z <= s b, for a standard normal z, a scale s, and L with 1 on its diagonal. Write
d = s b - L z for the slack. The saddle point is the maximum of the concave function

    -|z|^2 / 2 + df (ln s - s^2 / 2) + sum of B(d_k),

where B(d) = pull(a)^2 / 2 + ln Phi(a) at the a for which a + pull(a) = d. Near 0, B is like ln d,
so Newton's method stays inside the orthant. All arrays have a first axis for many orthants.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import erfcx, log_ndtr

from kofnlib._checks import Array
from kofnlib._logs import exp_excess

MAX_ROUNDS = 300


class Cut(NamedTuple):
    """A standard normal Z, given Z <= a."""

    #: -E[Z], which is phi(a) / Phi(a); then E[a - Z] and Var[Z].
    pull: Array
    slack: Array
    variance: Array

    @classmethod
    def at(cls, a: Array) -> "Cut":
        pull, far = np.sqrt(2 / np.pi) / erfcx(-a / np.sqrt(2)), a < -100
        slack = np.where(far, -1 / (a + 2 / (a + 3 / (a + 4 / a))), a + pull)
        return cls(pull, slack, np.where(far, 1 / (a * a + 6), 1 - pull * slack))


def _barrier(slack: Array) -> tuple[Array, Cut]:
    """Return B, and the cut that leaves this slack."""
    a = slack - 1 / slack
    for _ in range(4):
        cut = Cut.at(a)
        a = a + (slack - cut.slack) / cut.variance
    cut = Cut.at(a)
    low = cut.slack * (cut.pull - a) / 2 - np.log(cut.pull * np.sqrt(2 * np.pi))
    return np.where(a < 0, low, cut.pull**2 / 2 + log_ndtr(a)), cut


class Point(NamedTuple):
    """A point inside each orthant. The last column of ``place`` is ln s, and the others are z."""

    place: Array
    slack: Array

    def moved(self, step: Array, change: Array, length: Array) -> "Point":
        """Go along ``step``, whose last column is the relative change in s."""
        step = step * length[:, None]
        step[:, -1] = np.log1p(step[:, -1])
        return Point(self.place + step, self.slack + change * length[:, None])

    def height(self, df: float) -> tuple[Array, Cut]:
        barrier, cut = _barrier(self.slack)
        normal = (barrier - self.place[:, :-1] ** 2 / 2).sum(axis=1)
        return normal - df / 2 * exp_excess(2 * self.place[:, -1]), cut


def _newton_step(walls: Array, point: Point, cut: Cut, df: float) -> tuple[Array, Array]:
    """Return the step, and twice the gain that it promises. ``walls`` is the slack's gradient.

    It is solved as least squares, since the Hessian squares the condition of the matrix.
    """
    count, size = point.place.shape
    log_s, own, wanted = point.place[:, -1], np.ones((count, size)), -point.place
    if df:
        own[:, -1] = np.sqrt(df * (1 + np.exp(2 * log_s)))
        wanted[:, -1] = -df * np.expm1(2 * log_s) / own[:, -1]
    stiff = np.sqrt(cut.pull * cut.slack / cut.variance)
    push = np.sqrt(cut.pull * cut.variance / cut.slack)
    rows = np.hstack([stiff[:, :, None] * walls, own[:, :, None] * np.eye(size)])
    problem = np.dstack([rows, np.hstack([push, wanted])])
    r = np.asarray(np.linalg.qr(problem, mode="r"))[:, :size]
    return np.linalg.solve(r[..., :-1], r[..., -1:])[..., 0], (r[..., -1] ** 2).sum(axis=1)


def climb(
    point: Point, lower: Array, limits: Array, df: float | None
) -> tuple[Point, Array, Array]:
    """Return the saddle point, the pulls there, and where it was found.

    ``limits`` is s b at the start. With ``df`` None, s stays at 1.
    """
    df, start = df or 0.0, point.place[:, -1:]
    (height, cut), trust = point.height(df), np.ones(len(lower))
    for _ in range(MAX_ROUNDS):
        walls = np.dstack([-lower, limits * np.exp(point.place[:, -1:] - start) * (df > 0)])
        step, gain = _newton_step(walls, point, cut, df)
        noise = 1e-12 * (1 + np.abs(height))
        if not (going := (gain > 1e3 * noise) & (trust > 1e-9)).any():
            break
        change = np.einsum("oij,oj->oi", walls, step)
        shrinking = np.maximum((-change / point.slack).max(axis=1), -step[:, -1])
        length = going * trust / np.maximum(shrinking / 0.9, 1)
        tried = point.moved(step, change, length)
        new_height, new_cut = tried.height(df)
        if not (better := new_height >= height - noise).all():
            tried = point.moved(step, change, length * better)
            new_height, new_cut = tried.height(df)
        point, height, cut = tried, new_height, new_cut
        trust = np.where(better, np.minimum(2 * trust, 1), trust / 4)
    return point, cut.pull, gain < 0.1 + 1e3 * noise
