r"""The expectation of a function of a lifetime, as the Stieltjes integral :math:`\int g \, dQ`.

It reads Q and not its density, so it misses no peak, and an infinite density does no harm.
"""

from collections.abc import Callable, Iterable
from functools import cached_property
from typing import Any

import numpy as np

from kofnlib._checks import Array
from kofnlib._progress import steps
from kofnlib.engine.quadrature import Panels, average, nodes, refine, roughness, stieltjes
from kofnlib.lifetime.curves import Curves
from kofnlib.lifetime.probabilities import warn
from kofnlib.lifetime.remainders import remainder
from kofnlib.lifetime.times import Frames, Times

Function = Callable[[Any], Any]
#: The largest |y| for which exp(y) is safely a float.
_DEPTH = 690.0


class _Stretch:
    """The times origin + sign * exp(y), for y up to ``top``, on one side of the centre.

    Masses are measured in units of exp(``log_unit``), so that a far tail does not underflow.
    """

    def __init__(self, curves: Curves, func: Function, frame: Iterable[float], log_unit: float):
        self.curves, self.func, self.log_unit = curves, func, log_unit
        self.origin, self.sign, self.top = frame
        centre = curves.quartiles[1]
        #: Whether it lies after the centre, where R is the tail that keeps its digits.
        self.works = bool(self.origin > centre or self.origin == centre and self.sign > 0)
        self.outward = self.works == (self.sign > 0)
        #: The sum of the values of g that are not finite, and the largest error of a term.
        self.wild = self.slack = 0.0
        #: Whether times were left out, of a probability that floats can feel, since g fails there.
        self.is_cut = False

    def _times(self, y: Array) -> Times:
        return Times.away(self.origin, self.sign, y)

    def _probe(self, t: float) -> float:
        """Return g at a time so unlikely that its arithmetic may well fail."""
        try:
            return float(self.func(t))
        except (ArithmeticError, ValueError):
            return np.nan

    def _g(self, y: Array) -> Array:
        points, place = np.unique(self._times(y).value, return_inverse=True)
        values = np.array([float(self.func(t)) for t in steps(list(points), "expect")])
        return values[place].reshape(y.shape)

    def _finite_g(self, y: Array) -> Array:
        g = self._g(y)
        self.wild += g[~np.isfinite(g)].sum()
        return np.where(np.isfinite(g), g, 0.0)

    def _log_tail(self, y: Array) -> Array:
        deep = self.log_unit < -20 or self.curves.is_rough
        found = self.curves.log_tail(self._times(y), self.works, deep)
        return found.reshape(2, *y.shape) - self.log_unit

    def _log_density(self, y: Array) -> Array:
        return self.curves.flow(self._times(y)).log.reshape(y.shape) + y - self.log_unit

    def _ladder(self) -> Array:
        """Return values of y that are close together where the bulk of the mass can be."""
        top, quartiles = min(self.top, _DEPTH), self.curves.quartiles
        bottom = min(max(np.log(4 * np.spacing(abs(self.origin))), -_DEPTH), top - 3)
        distance = (self.sign * (quartiles - self.origin)).max()
        focus = np.clip(np.log(distance if distance > 0 else np.ptp(quartiles)), bottom, top)
        fine = np.append(np.arange(0.125, 3, 0.125), 3 * 1.3 ** np.arange(25))
        rungs = fine[::8] if self.curves.accuracy else fine
        rungs = 4.0 ** np.arange(1, 7) if self.curves.is_rough else rungs
        return np.unique(
            (focus + np.array([-np.inf, *-rungs, 0, *rungs, np.inf])).clip(bottom, top)
        )

    def _in_reach(self, y: Array) -> Array:
        """Return where the tail and g are both within the range of floats, or must be."""
        bound = self.curves.log_bound(self._times(y), self.works) - self.log_unit
        found, far = bound > -_DEPTH, (bound > -_DEPTH) & (bound < -12)
        g = np.array([self._probe(t) for t in self._times(y[far]).value])
        found[far] = np.abs(g) < 1e250
        self.is_cut |= bool((~np.isfinite(g) & (bound[far] > -40)).any())
        if not self.curves.is_rough:
            log, slack = self._log_tail(y[found])
            found[found] = (log > -640) & ((slack < log - 7) | (log > -7))
        return found

    def _is_past_all_mass(self, y: Array) -> bool:
        """Whether the tail is surely 0 at one y, as it may be inside the declared support."""
        empty = not self.curves.is_rough and (self._log_tail(y) == -np.inf).all()
        return bool(empty and abs(self._probe(self._times(y).value[0])) < 1e250)

    @cached_property
    def edges(self) -> Array:
        """The edges of the first panels."""
        way = 1 if self.outward else -1
        y = self._ladder()[::way]
        for _ in range(4):
            if (reached := np.logical_and.accumulate(self._in_reach(y))).all() or not reached[0]:
                break
            count = int(reached.sum())
            y = np.append(y[: count - 1], np.linspace(y[count - 1], y[count], 9))
        else:
            reached = np.logical_and.accumulate(self._in_reach(y))
            following = int(reached.argmin())
            reached[following] |= self._is_past_all_mass(y[[following]])
        return y[reached][::way]

    @cached_property
    def survey(self) -> tuple[Array, Array, Array]:
        """For each first panel: the least integral of |g|, the error of a guess, the guess."""
        g = self._finite_g(nodes(self.edges[:-1], self.edges[1:]))
        tail = np.exp(self._log_tail(self.edges)[0])
        mass, noise = np.abs(np.diff(tail)), 1e-15 * np.maximum(tail[:-1], tail[1:])
        error = np.ptp(g, axis=1) * mass + np.abs(g).max(axis=1) * noise
        return np.abs(g).min(axis=1) * mass, error, average(g) * mass

    def _rule(self, panels: Panels) -> tuple[Array, Array]:
        """Return the integral over each panel, and its error."""
        y, length = nodes(panels.low, panels.high), panels.high - panels.low
        g, (tail, slack) = self._finite_g(y), np.exp(self._log_tail(y))
        mass, height = np.abs(tail[:, -1] - tail[:, 0]), tail.max(axis=1)
        value = stieltjes(g, -tail if self.outward else tail)
        error = roughness(g) * mass + roughness(tail) * np.ptp(g, axis=1)
        self.slack = max(self.slack, (np.abs(g) * slack).max())
        flat = np.flatnonzero(mass < 1e-5 * height)
        if flat.size and not self.curves.is_rough:  # differences of the tail have few digits left
            density = np.exp(self._log_density(y[flat])) * length[flat, None]
            # The density may be used where it misses no peak.
            whole = np.abs(average(density) - mass[flat]) < 1e-11 * height[flat]
            terms = (g[flat] * density)[whole]
            value[flat[whole]], error[flat[whole]] = average(terms), roughness(terms)
        return value, error

    def _log_mass_to_origin(self, y: Array) -> Array:
        log, start = self._log_tail(y)[0], self._log_tail(np.array([-np.inf]))[0]
        found = np.maximum(log, start) + np.log(-np.expm1(-np.abs(log - start)))
        if not found[2] > log[2] - 12 and not self.curves.is_rough:
            return self._log_density(y)
        return np.nan_to_num(found, nan=-np.inf, neginf=-np.inf)

    def _past(self, y: Array, outer: bool, size: float) -> Array:
        """Return the integral past the last of three ``y``, and its error."""
        g = self._finite_g(y)
        log_mass = self._log_tail(y)[0] if outer else self._log_mass_to_origin(y)
        if not (np.abs(g) * np.exp(log_mass)).max() > 1e-14 * size:
            return np.zeros(2)
        value, error = np.exp(remainder(y if outer else -y, np.log(np.abs(g)), log_mass))
        if outer and value == np.inf and log_mass[2] > -5:  # the tail has hardly begun
            error = np.inf
        return np.array([np.sign(g[2]) * value, error])

    def integral(self, rtol: float, size: float) -> Array:
        """Return the integral and its error, where that of |g| over all time is about ``size``."""
        (_, error, guess), edges, back = self.survey, self.edges, np.array([2, 1, 0])
        rough = error > 0.03 * rtol * size
        found = np.array([guess[~rough].sum(), 0])
        if rough.any():
            panels = Panels(edges[:-1][rough], edges[1:][rough], np.zeros(rough.sum(), dtype=int))
            crowd = 16 if self.curves.is_rough else 2**11
            found += np.ravel(refine(self._rule, panels, lambda own: rtol * (own + size), crowd))
        size = max(size, abs(found[0]))
        found += self._past(
            edges[0] + np.log(2) * (16 if edges[0] < -600 else 1) * back, False, size
        )
        if self.outward and edges[-1] < self.top:
            step = min(20, (edges[-1] - max(edges[0], edges[-1] / 2, 0)) / 8)
            found += self._past(edges[-1] - max(step, 0.01) * back, True, size)
        return found + [self.wild, self.slack]


def _integral(stretches: list[_Stretch], curves: Curves) -> tuple[float, bool]:
    """Return the integral over all the stretches, and whether it is sure."""
    stretches = [s for s in stretches if len(s.edges) > 1]
    rtol = curves.accuracy if curves.is_rough else max(1e-10, curves.accuracy / 10)
    size = sum(s.survey[0].sum() for s in stretches)
    parts = np.array([[0, 0], *(s.integral(rtol, size) for s in stretches)])
    total, doubt = parts.sum(axis=0)
    if doubt == np.inf:
        return np.nan, False
    if any(s.wild != 0 or s.is_cut and np.isfinite(total) for s in stretches):
        return total, False
    return total, not doubt > max(1e-7, 10 * curves.accuracy) * max(size, np.abs(parts[:, 0]).sum())


def expect(
    curves: Curves, func: Function, limits: tuple[float, float], conditional: bool, points: Array
) -> float:
    """Return the integral of ``func`` between the ``limits``; it may be rough at the ``points``."""
    low, high = max(min(limits), curves.low), min(max(limits), curves.high)
    ends = ((low, True), (high, False))
    log_unit, slack = min(tuple(curves.log_tail(Times.at(t), works)[:, 0]) for t, works in ends)
    if not low < high or log_unit == -np.inf:
        if conditional and slack > -np.inf:
            warn("expect", curves.cause)
        return np.nan if conditional else 0.0
    inner = [t for t in (0.0, curves.quartiles[1], *points) if low < t < high]
    frames = list(zip(*Frames.around([low, high, *inner]), strict=True))

    def integral(g: Function) -> tuple[float, bool]:
        return _integral([_Stretch(curves, g, frame, log_unit) for frame in frames], curves)

    value, sure = integral(func)
    if not sure and (conditional or not abs(value) * np.exp(log_unit) < 1e-280):
        warn("expect", f"func is too rough, too large or not finite somewhere, or {curves.cause}")
    if conditional:
        return float(np.float64(value) / integral(lambda _: 1.0)[0])
    value = value * np.exp(log_unit / 2) * np.exp(log_unit / 2) if np.isfinite(value) else value
    return float(value if limits[0] < limits[1] else -value)
