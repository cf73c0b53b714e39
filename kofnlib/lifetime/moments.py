r"""The moments of a lifetime, as integrals of its tails.

.. math:: E[(T - c)_+^k] = \int_0^\infty k x^{k-1} P(T > c + x) \, dx

A tail is monotone, so no peak of the density, however narrow, can hide between nodes.
"""

from functools import cached_property
from math import comb
from typing import NamedTuple

import numpy as np

from kofnlib._checks import Array
from kofnlib.engine.quadrature import Panels, average, nodes, refine, roughness
from kofnlib.lifetime.curves import Curves
from kofnlib.lifetime.probabilities import warn
from kofnlib.lifetime.remainders import remainder
from kofnlib.lifetime.times import Times


class Excess(NamedTuple):
    """The logarithms of a partial moment and of its error."""

    log: float
    slack: float


class _Side:
    """The part of the law after (``sign`` = 1) or before a ``centre``."""

    def __init__(self, curves: Curves, centre: float, sign: int) -> None:
        self.curves, self.centre, self.sign, self.works = curves, centre, sign, sign > 0
        self.room = sign * ((curves.high if self.works else curves.low) - centre)
        self.rtol = curves.accuracy if curves.is_rough else max(1e-10, curves.accuracy / 30)
        self._known: dict[tuple[float, bool], list[float]] = {}
        #: From this y on, even a tail that underflows can matter.
        self._deep = np.inf

    def _times(self, y: Array) -> Times:
        return Times.away(self.centre, self.sign, y)

    def log_tail(self, y: Array) -> Array:
        """Return ln of the tail at the distances exp(y), and its slack. Each order reuses them."""
        keys = list(zip(y.ravel().tolist(), (y.ravel() > self._deep).tolist(), strict=True))
        if new := sorted(set(keys) - self._known.keys()):
            at, deep = map(np.array, zip(*new, strict=True))
            found = self.curves.log_tail(self._times(at), self.works, deep)
            self._known.update(zip(new, found.T.tolist(), strict=True))
        return np.array([self._known[key] for key in keys]).T.reshape(2, *y.shape)

    @cached_property
    def _grid(self) -> tuple[Array, Array]:
        """Values of y, and a cheap bound on ln of the tail there."""
        bulk = np.log(max(1.0, np.abs(self.curves.quartiles).max()))
        top = min(np.log(self.room), 688 + bulk)
        y = top - np.arange(max(int(top + 760) // 2, 3))[::-1] * 2.0
        return y, self.curves.log_bound(self._times(y), self.works)

    @cached_property
    def _knee(self) -> float:
        """A value of y up to which the tail has fallen by a small factor only."""
        y, bound = self._grid
        least = self.log_tail(y[:1])[0, 0] - 3
        # The quartile is the answer, unless the centre is far out or the floats are too coarse.
        guess = np.log(self.sign * (self.curves.quartiles[1 + self.sign] - self.centre))
        if guess > y[0] and self.log_tail(np.array([guess]))[0, 0] > least:
            return float(guess)
        low, high = 0, max(1, int((bound > least).sum()))
        while high - low > 1:
            middle = (low + high) // 2
            fallen = self.log_tail(y[[middle]])[0, 0] < least
            low, high = (low, middle) if fallen else (middle, high)
        return float(y[low])

    def _matters(self, order: float, scale: float) -> Array:
        """Return where the step that follows a point of the grid can matter beside ``scale``."""
        y, bound = self._grid
        return order * (y + 2) + bound > scale + np.log(self.rtol) - 3

    def _survey(self, order: float) -> tuple[Array, float]:
        """Return the points of the grid past the knee that count, and ln of the largest term."""
        y, knee = self._grid[0], self._knee
        scale = order * knee + self.log_tail(np.array([knee]))[0, 0]
        first = int(np.searchsorted(y, knee, side="right"))
        stop, size = first, 1 if self.curves.is_rough else 16 if self.curves.accuracy else len(y)
        while (ahead := np.flatnonzero(self._matters(order, scale)[stop:])).size:
            at = y[stop : stop + min(size, ahead[-1] + 1)]
            log, lost = self.log_tail(at)[0], self._is_lost(at)
            kept = int(lost.argmax()) if lost.any() else len(at)
            scale, stop = np.max((order * at + log)[:kept], initial=scale), stop + kept
            if lost.any():
                break
        return np.arange(first, stop), scale

    def _is_lost(self, y: Array) -> Array:
        log, slack = self.log_tail(y)
        return (log == -np.inf) | (slack > log - 7) & np.isinf(self.room)

    def _end(self, order: float, last: int, scale: float) -> tuple[float, Excess]:
        """Return where the integral ends, at or after the grid point ``last``, and what is left."""
        y, nothing = self._grid[0], Excess(-np.inf, -np.inf)
        end, following = y[last], y[min(last + 1, len(y) - 1)]
        if np.isfinite(self.room):
            return following, nothing
        if following > end:
            sure_zero = (self.log_tail(np.array([following])) == -np.inf).all()
            if sure_zero or not self._matters(order, scale)[last + 1 :].any():
                return following, nothing
            for _ in range(6):  # the tail is lost between the two
                middle = (end + following) / 2
                lost = self._is_lost(np.array([middle]))[0]
                end, following = (end, middle) if lost else (middle, following)
        at = end - np.clip((end - self._knee) / 8, 0.01, 40) * np.array([2, 1, 0])
        log = self.log_tail(at)[0]
        whole, slack = remainder(at, order * at, log)
        if whole == np.inf:  # a tail that is lost early may yet turn light
            return end, Excess(whole, np.inf if end < y[-1] and log[2] > -100 else slack)
        reached = order * end + log[2]  # the integral of the tail holds this much already
        return end, Excess(whole + np.log1p(-np.exp(min(reached - whole, 0))), slack)

    def _integral(self, order: float, edges: Array, scale: float) -> Excess:
        """Integrate over v = ln(1 + x / knee), which is even near the centre and ln x far out."""
        knee, slacks, peaks = self._knee, [], []

        def rule(panels: Panels) -> tuple[Array, Array]:
            v, length = nodes(panels.low, panels.high), panels.high - panels.low
            y = np.maximum(knee + v + np.log(-np.expm1(-v)), self._grid[0][0])
            log, slack = self.log_tail(y) + np.log(order) + (order - 1) * y + knee + v - scale
            terms = np.exp(np.minimum(log, 600))
            slacks.append(average(np.exp(slack)) @ length)
            peaks.append(log.max())
            return average(terms) * length, roughness(terms) * length

        crowd = 16 if self.curves.is_rough else 2**12
        total, doubt = refine(rule, Panels.between([edges]), lambda size: self.rtol * size, crowd)
        if max(peaks) > 600:
            return self._integral(order, edges, scale + max(peaks))
        return Excess(np.log(total[0]) + scale, np.log(doubt[0] + max(slacks)) + scale)

    def excess(self, order: float) -> Excess:
        """Return E[max(sign (T - centre), 0)^order]."""
        if not self.room > 0 or self.log_tail(self._grid[0][:1])[0, 0] == -np.inf:
            return Excess(-np.inf, -np.inf)
        y, knee = self._grid[0], self._knee
        self._deep = knee + 550 / order
        used, scale = self._survey(order)
        last = int(np.searchsorted(y, knee, side="right")) - 1 + len(used)
        end, rest = self._end(order, last, scale)
        if rest.log == np.inf:
            return rest
        inner = y[used][2::3] if self.curves.accuracy else y[used]
        edges = np.logaddexp(0, np.array([-np.inf, *inner[inner < end], end]) - knee)
        found = self._integral(order, edges, scale)
        return Excess(*np.logaddexp(found, rest))


class Moments:
    """The moments of one lifetime, with a warning for any that is in doubt."""

    def __init__(self, curves: Curves) -> None:
        self._curves = curves
        self._sides: dict[tuple[float, int], _Side] = {}
        self._excesses: dict[tuple[float, int], Array] = {}

    @property
    def _centre(self) -> float:
        """A time within a few standard deviations of the mean."""
        return float(self._curves.quartiles[1])

    def _halves(self, centre: float, order: int) -> Array:
        """Return the `Excess` after and before the centre."""
        if (centre, order) not in self._excesses:
            sides = [
                self._sides.setdefault((centre, sign), _Side(self._curves, centre, sign))
                for sign in (1, -1)
            ]
            self._excesses[centre, order] = np.array([s.excess(float(order)) for s in sides])
        return self._excesses[centre, order]

    def _about(self, centre: float, order: int, log_unit: float = 0.0) -> Array:
        """Return E[X^order], its error and E[|X|^order], for X = (T - centre) / unit."""
        after, before = np.exp(self._halves(centre, order) - order * log_unit)
        return np.array([after[0] + (-1) ** (order % 2) * before[0], *(after + before)[::-1]])

    def _checked(self, what: str, value: float, error: float, size: float) -> float:
        if error == np.inf and not np.isfinite(value):
            warn(what, f"floats cannot tell whether it is finite, or {self._curves.cause}")
            return np.nan
        if error > max(1e-7, 10 * self._curves.accuracy) * size:
            causes = "the tail is too heavy or too rough for floats, or "
            warn(what, f"{causes}{self._curves.cause} (by about a relative {error / size:.0e})")
        return float(value)

    def mean(self) -> float:
        """Return E[T]."""
        shift, error, size = self._about(self._centre, 1)
        return self._checked("the mean", self._centre + shift, error, abs(self._centre) + size)

    def raw(self, order: int) -> float:
        """Return E[T^order]."""
        if order < 2:
            return self.mean() if order else 1.0
        return self._checked("the moment", *self._about(0.0, order))

    def _central(self, order: int, log_unit: float) -> float:
        """Return E[((T - E T) / unit)^order], if the variance is finite."""
        found = [self._about(self._centre, j, log_unit) for j in range(1, order + 1)]
        values, errors, sizes = np.array([(1, 0, 1), *found]).T
        what = {2: "the variance", 3: "the skewness", 4: "the kurtosis"}[order]
        if not np.isfinite(values[-1]):
            return self._checked(what, values[-1], errors[-1], np.inf)
        weights = np.array([comb(order, j) * (-values[1]) ** (order - j) for j in range(order + 1)])
        errors += max(1e-13, self._curves.blur**2) * sizes
        error = np.abs(weights) @ errors + order * errors[1] * abs(values[-2])
        spread = max(values[2] - values[1] ** 2, 0) ** (order / 2)
        return self._checked(what, weights @ values, error, max(spread, abs(weights @ values)))

    def _log_unit(self) -> float:
        """Return ln of about the standard deviation, in which no central moment underflows."""
        return float(self._halves(self._centre, 2)[:, 0].max() / 2)

    def log_variance(self) -> float:
        """Return ln var T."""
        if (log_unit := self._log_unit()) == np.inf:
            return self._checked("the variance", np.inf, self._about(self._centre, 2)[1], np.inf)
        return float(np.log(self._central(2, log_unit)) + 2 * log_unit)

    def standardised(self, order: int) -> float:
        """Return E[((T - E T) / std T)^order], or NaN if the variance is infinite."""
        log_variance = self.log_variance()
        return self._central(order, log_variance / 2) if np.isfinite(log_variance) else np.nan
