"""One tail of a distribution, rebuilt from its density.

SciPy's densities are closed forms, but many of its tails are 1 - cdf, or an integral that fails
far out. The upper tail is described here; the lower one is its mirror image.

The coordinate u grows like ln x towards an infinite end, and like -ln(end - x) towards a finite
one. The *level* is the logarithm of the density of u, so a power law is a straight line.
The *slack* of a probability is the logarithm of a bound on its error, or -inf if it is sure.
"""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import expit, log_expit

from kofnlib._checks import Array
from kofnlib.engine.quadrature import Panels, average, bisect, nodes, refine, roughness
from kofnlib.lifetime.times import Times

#: Below this level a tail follows from the slope of the level, to a relative 1 / STEEP^2.
STEEP = -1e5
#: The logarithm of the smallest density that is trusted, unless SciPy works in logarithms.
_FAINT = -680.0
_LADDER = np.append(0, 2 ** (np.append([-24, -20, -16, -12], np.arange(-9, 33)) / 3))
_STENCIL = np.arange(-3, 4)
_SLOPE = np.array([-1, 9, -45, 0, 45, -9, 1]) / 60
_CRUDE_SLOPE = np.array([0, 1, -8, 0, 8, -1, 0]) / 12
_BEND = np.array([0, -1, 16, -30, 16, -1, 0]) / 12


class Far(NamedTuple):
    """The logarithms of a tail and of its hazard rate in x, and the slack of the tail."""

    log: Array
    log_rate: Array
    slack: Array


class _Line(NamedTuple):
    """A logarithmic density that falls evenly from ``height`` at ``start``, in x or in u."""

    in_x: bool
    start: float
    height: float
    fall: float
    #: Whether the points that it was drawn through are on it.
    straight: bool


class Table(NamedTuple):
    """The logarithm of the tail at some knots, and its slack."""

    knots: Array
    log: Array
    slack: Array

    @property
    def error(self) -> Array:
        """The relative error."""
        return np.nan_to_num(np.exp(self.slack - self.log)).clip(0, 1e6)


class Tail:
    """The tail from ``start`` to ``end``.

    It has detail of size ``width``, and falls over about ``spread``. A density that is a slow
    integral has a ``floor`` for its logarithm, and is integrated with fewer points.
    """

    def __init__(
        self,
        log_pdf: Callable[[Array], Array],
        start: float,
        end: float,
        width: float,
        spread: float,
        floor: float | None,
    ) -> None:
        self.log_pdf, self.start, self.end = log_pdf, start, end
        self._width, self._spread = width, spread
        self._floor = floor
        self._rtol, self._crowd = (1e-11, 6) if floor is None else (1e-6, 1)
        self._base = start - width
        self._span = end - self._base

    def position(self, x: Times) -> Array:
        """Return u."""
        along = np.log((x.origin - self._base) + x.offset)
        if np.isfinite(self.end):
            return along - x.log_gap(self.end)
        return np.where(np.isinf(x.offset), x.log_size, along)

    def point(self, u: Array) -> Array:
        """Return x, before the end."""
        if np.isinf(self.end):
            return self._base + np.exp(u)
        x = np.where(u < 0, self._base + self._span * expit(u), self.end - self._span * expit(-u))
        return np.minimum(x, np.nextafter(self.end, -np.inf))

    def log_stretch(self, u: Array) -> Array:
        """Return ln(dx/du)."""
        return u if np.isinf(self.end) else np.log(self._span) + log_expit(u) + log_expit(-u)

    def is_crowded(self, u: Array) -> Array:
        """Return where the floats are too sparse to tell the distance to the end."""
        sparse = np.isfinite(self.end) and self.end != 0
        return sparse & (u > np.log(1e4 * max(1, self._span / abs(self.end) if sparse else 1)))

    @cached_property
    def _end_power(self) -> tuple[float, bool]:
        """The power of the distance to a finite end that the density follows, and if it does."""
        x = self.end - np.spacing(abs(self.end)) * 2.0 ** np.array([2, 12, 22, 32])
        powers = np.diff(self.log_pdf(x)) / np.diff(np.log(self.end - x))
        clean = bool(abs(powers[0] - powers[1]) < 1e-6)
        power = powers[0] if clean else powers[2]
        return float(power) if np.isfinite(power) else 0.0, clean

    def level(self, u: Array) -> Array:
        """Return the logarithm of the density of u."""
        x = self.point(u)
        found = self.log_pdf(x.ravel()).reshape(u.shape) + self.log_stretch(u)
        if (crowded := self.is_crowded(u)).any():  # undo the rounding of x
            meant = np.log(self._span) + log_expit(-u[crowded])
            found[crowded] += self._end_power[0] * (meant - np.log(self.end - x[crowded]))
        return np.where(found == np.inf, np.nan, found)

    def _explore(self, floor: Callable[[Array], float]) -> tuple[Array, Array, int]:
        """Return knots, their levels, and the place of the last one that is above a ``floor``.

        The floor is for the logarithm of the density, and may depend on its values.
        """
        first = float(self.position(Times.at(self.start))[0])
        last = 690.0 + (np.log(self._span) if np.isfinite(self.end) else 0)
        u = first + _LADDER
        if (gap := np.log(self._spread / self._width)) > 4:
            back = _LADDER[: np.searchsorted(_LADDER, gap / 2)][6::3]
            u = np.unique([*u[u < first + gap / 2], *(first + gap - back), *(u + gap)])
        u = np.append(u[u < last - 20], max(last, first + 1))
        level = self.level(u)
        for rounds_left in (2, 1, 0):
            log_pdf = level - self.log_stretch(u)
            good = np.flatnonzero((log_pdf > floor(log_pdf))[: _sane_count(level)])
            j = good[-1] if len(good) else 0
            if j == len(u) - 1 or not rounds_left:
                break
            more = np.linspace(u[j], u[j + 1], 8)[1:-1]
            u, level = np.insert(u, j + 1, more), np.insert(level, j + 1, self.level(more))
        return u, level, j

    @cached_property
    def _reach(self) -> tuple[Array, Array, int]:
        def floor(log_pdf: Array) -> float:
            in_logarithms = (np.isfinite(log_pdf) & (log_pdf < -750)).any()
            return self._floor or (2 * STEEP if in_logarithms else _FAINT)

        return self._explore(floor)

    @property
    def last(self) -> float:
        """The last knot at which the density is of use."""
        u, _, j = self._reach
        return float(u[j])

    def first_void(self) -> float | None:
        """Return the point that follows the last knot, if the density has vanished there."""
        u, level, j = self._reach
        vanished = j + 1 < len(u) and level[j + 1] - self.log_stretch(u[j + 1]) < _FAINT
        return float(self.point(u[j + 1])) if vanished else None

    @cached_property
    def is_steep(self) -> bool:
        """Whether the density is known down to the level `STEEP`."""
        _, level, j = self._reach
        return bool(level[j] < STEEP / 2)

    @cached_property
    def _overflow(self) -> float:
        """The position from which even the logarithm of the density is too large for a float."""
        u, level, j = self._explore(lambda _: -np.inf)
        return float(u[j]) if level[j] < -1e100 else np.inf

    def by_slope(self, u: Array) -> Far:
        """Return a tail that falls steeply, by Laplace's method.

        If the level falls at the rate s, the hazard rate of u is s + s'/s.
        """
        level = self.level(u)
        crude = (self.level(u - 1e-7) - level) / 1e-7
        step = 0.02 * np.minimum(1, np.abs(level / crude))
        around = 1 - self.level(u[:, None] + step[:, None] * _STENCIL) / level[:, None]
        fall = -around @ _SLOPE
        rate = (fall * -level - around @ _BEND / fall) / step
        log = level - np.log(rate)
        smooth = np.abs(around @ _CRUDE_SLOPE / fall + 1) < 1e-6
        return Far(log, np.log(rate) - self.log_stretch(u), np.where(smooth, -np.inf, log))

    def _line(self, u: Array) -> _Line:
        """Return the line through three positions: in x if that bounds the density, else in u."""
        level, x = self.level(u), self.point(u)
        log_pdf = level - self.log_stretch(u)
        rates, powers = -np.diff(log_pdf) / np.diff(x), -np.diff(level) / np.diff(u)
        if np.isinf(self.end) and rates[1] > (1 - 1e-9) * rates[0] > 0:
            return _Line(True, x[2], log_pdf[2], rates[1], rates[1] < (1 + 1e-10) * rates[0])
        straight = abs(powers[1] - powers[0]) < 1e-11 * max(1, powers[1])
        return _Line(False, u[2], level[2], powers[1], straight)

    @cached_property
    def _last_line(self) -> _Line:
        """The longest straight line that ends near the last knot, or else the tangent there."""
        u, level, j = self._reach
        length = self.last - u[0]
        # A density that stops before it underflows may end on a step of its rounding.
        complete = j == len(u) - 1 or level[j] - self.log_stretch(u[j]) < -600
        for step in np.minimum([np.inf, 1, 0.1] if complete else [np.inf], length / 8):
            line = self._line(self.last - min(step, 1) - step * np.array([2, 1, 0]))
            if line.straight:
                return line
        tangent = self._line(self.last - min(0.01, length / 8) * np.array([2, 1, 0]))
        return tangent._replace(straight=False)

    def continued(self, u: Array) -> Far:
        """Continue the density past its last knot, as a power or an exponential.

        That is sure if the density has long been one. Otherwise it is about an upper bound.
        """
        in_x, start, height, fall, straight = self._last_line
        if not fall > 0:  # it does not fall, but stops: nothing is known
            slack = np.full(len(u), height if height < -7 else 0.0)
            return Far(np.full(len(u), -np.inf), u * np.nan, slack)
        log = height - np.log(fall) - fall * ((self.point(u) if in_x else u) - start)
        log_rate = np.log(fall) - (np.zeros(len(u)) if in_x else self.log_stretch(u))
        return Far(log, log_rate, np.full(len(u), -np.inf) if straight else log)

    def sudden_end(self) -> float | None:
        """Return the point at which the density stops before the declared end, if it does."""
        u, level, j = self._reach
        stops = j < len(u) - 1 and not level[j + 1] > -np.inf and level[j] >= -500
        if not stops or self.point(u[j]) > self.start + 1e10 * self._spread:
            return None
        low, high = self.point(u[j : j + 2])[:, None]
        end = float(bisect(lambda x: self.log_pdf(x) == -np.inf, low, high)[0])
        x = end - self._spread * np.array([1e-8, 1e-7, 1e-6])
        log_pdf = self.log_pdf(x)
        powers = np.diff(log_pdf) / np.diff(np.log(end - x))
        clean = abs(powers[1] - powers[0]) < 1e-3 and self.end - end > 1e-4 * self._spread
        # A density that has rounded to 0 stops as well, but from a tiny constant.
        return end if clean and (abs(powers[0]) > 1e-3 or level[j] > -18) else None

    def beyond(self, u: Array) -> Far:
        """Return the tail past the last knot."""
        if not self.is_steep:
            return self.continued(u)
        found = np.array(self.by_slope(u))
        if (failed := ~np.isfinite(found[:2]).all(axis=0)).any():
            found[:, failed] = self.continued(u[failed])
            found[:, failed & (u > self._overflow)] = [[-np.inf], [np.inf], [-np.inf]]
        return Far(*found)

    def _log_masses(self, low: Array, high: Array, after: Array) -> tuple[Array, Array]:
        """Return ln of the mass between positions, and of its error; more mass comes ``after``."""
        top = np.fmax(np.fmax.reduce(self.level(np.linspace(low, high, 3)), axis=0), after)
        top = np.where(np.isfinite(top), top, 0.0)

        def rule(panels: Panels) -> tuple[Array, Array]:
            level = self.level(nodes(panels.low, panels.high)) - top[panels.owner, None]
            density, length = np.exp(np.fmin(np.fmax(level, -800), 700)), panels.high - panels.low
            return average(density) * length, roughness(density) * length

        rtol, known = self._rtol + 2e-14 * np.abs(top), np.exp(after - top)
        panels = Panels(low, high, np.arange(len(low)))
        mass, doubt = refine(rule, panels, lambda size: rtol * (size + known), self._crowd)
        return np.log(mass) + top, np.log(doubt) + top

    @cached_property
    def table(self) -> Table:
        """The tail at the knots."""
        knots, _, j = self._reach
        knots, last = knots[: j + 1], self.beyond(knots[[j]])
        if j == 0:
            return Table(knots, last.log, np.zeros(1))
        masses, doubts = self._log_masses(knots[:-1], knots[1:], np.full(j, -np.inf))
        log, slack = (
            np.logaddexp.accumulate(np.append(x, rest)[::-1])[::-1]
            for x, rest in ((masses, last.log), (doubts, last.slack))
        )
        if self.is_crowded(knots[-1:])[0] and not self._end_power[1]:
            # What lies within the last few floats is a guess.
            unseen = np.interp(np.log(self._span / np.spacing(abs(self.end))), knots, log)
            slack = np.logaddexp(slack, np.minimum(log, unseen))
        return Table(knots, log, slack)

    def _within(self, u: Array) -> Array:
        """Integrate from each of the rising positions to the next, up to a knot."""
        knots, logs, slacks = self.table
        cell = np.searchsorted(knots, u, side="right").clip(1, len(knots) - 1)
        high = np.minimum(np.append(u[1:], np.inf), knots[cell])
        found = np.array(self._log_masses(u, high, logs[cell]))
        for j in np.unique(cell):
            known = [[logs[j]], [slacks[j]]]
            backward = np.hstack([known, found[:, cell == j][:, ::-1]])
            found[:, cell == j] = np.logaddexp.accumulate(backward, axis=1)[:, :0:-1]
        return found

    def log_tail(self, u: Array) -> Array:
        """Return the logarithm of the tail, and its slack."""
        found, inside = np.empty((2, len(u))), u < self.table.knots[-1]
        if inside.any():
            rising, place = np.unique(u[inside], return_inverse=True)
            found[:, inside] = self._within(rising)[:, place]
        if not inside.all():
            far = self.beyond(u[~inside])
            found[:, ~inside] = far.log, far.slack
        return found


def _sane_count(level: Array) -> int:
    """Count the knots before a density turns to NaN, or stops falling and gathers absurd mass."""
    spoilt = np.flatnonzero(~(level[1:] < 40)) + 1
    if not spoilt.size:
        return len(level)
    first = int(spoilt[0])
    if first > 1 and np.isfinite(level[first]):
        return int(level[1:first].argmin()) + 2
    return first
