"""A SciPy distribution without its location and scale, trusted as far as its density agrees."""

import warnings
from collections import defaultdict
from collections.abc import Callable
from functools import cached_property
from time import monotonic
from typing import Any

import numpy as np

from kofnlib._checks import Array
from kofnlib._logs import log1mexp
from kofnlib._progress import tick, working
from kofnlib.engine.diagram import chunks
from kofnlib.engine.quadrature import bisect
from kofnlib.lifetime.tails import STEEP, Tail
from kofnlib.lifetime.times import Times

#: SciPy's newer distribution classes name some methods differently.
_OTHER_NAME = {"sf": "ccdf", "logsf": "logccdf", "ppf": "icdf", "isf": "iccdf"}
_FAILURES = (ArithmeticError, ValueError, RuntimeError)


class Law:
    """The methods of ``source``, called with the parameters in ``args`` and ``kwds``.

    A ``sound`` law is known to compute both tails well, and is spared the audit.
    """

    def __init__(self, source: Any, args: Any = (), kwds: Any = (), sound: bool = False) -> None:
        self._source, self._args, self._kwds, self._sound = source, args, dict(kwds), sound
        self.low, self.high = map(float, source.support(*args, **self._kwds))
        #: How many values of each method take a fraction of a second.
        self._pace: dict[str, int] = defaultdict(lambda: 64)

    def _attempt(self, method: Callable[..., Any], z: Array) -> Array:
        try:
            return np.array(method(z, *self._args, **self._kwds), dtype=float).reshape(z.shape)
        except _FAILURES:
            tick()
            if len(z) == 1:
                return np.full(1, np.nan)
            return np.concatenate([self._attempt(method, half) for half in np.array_split(z, 2)])

    def ask(self, name: str, z: Array) -> Array:
        """Call SciPy, with no warning, and with NaN in place of an error."""
        known = next((x for x in (name, _OTHER_NAME.get(name, name)) if hasattr(self._source, x)), "")
        if not known and name.startswith("log"):
            return np.log(self.ask(name[3:], z))
        method, found = getattr(self._source, known or name), np.empty(len(z))
        if self._sound or not len(z):
            return self._attempt(method, z) if len(z) else found
        with warnings.catch_warnings(action="ignore"), working("a distribution", len(z)) as task:
            while task.done < len(z):
                part, start = slice(task.done, task.done + self._pace[name]), monotonic()
                found[part] = self._attempt(method, z[part])
                task.done += len(z[part])
                if (seconds := monotonic() - start) > 0.5 or task.done < len(z):
                    self._pace[name] = min(2**16, 1 + int(0.3 * len(z[part]) / (seconds + 1e-6)))
                tick()
        return found

    @cached_property
    def quartiles(self) -> Array:
        """The three quartiles, roughly."""
        levels = np.array([0.25, 0.5, 0.75])
        inverts = hasattr(self._source, "ppf") or hasattr(self._source, "icdf")
        found = self.ask("ppf", levels) if inverts else levels * np.nan
        if not (np.isfinite(found).all() and (np.diff(found) >= 0).all()):
            low, high = np.full(3, self.low), np.full(3, self.high)
            found = bisect(lambda z: self.ask("cdf", z) >= levels, low, high)
        return found.clip(max(self.low, -1e250), min(self.high, 1e250))

    @cached_property
    def _middle(self) -> float:
        """Where the two tails part: the median, unless that is pressed against an end."""
        median = float(self.quartiles[1])
        for end, inward in ((self.low, 1), (self.high, -1)):
            clear = end + inward * max(1e-5 * abs(end), 1e-200)
            if np.isfinite(end) and inward * (median - clear) < 0:
                if median == end or 1e-4 < self.ask("cdf", np.array([clear]))[0] < 1 - 1e-4:
                    return clear
        return median

    def _tail(self, upper: bool) -> Tail:
        sign = 1 if upper else -1
        start, end = sign * self._middle, self.high if upper else -self.low
        least, spreads = max(1e-12 * abs(start), 1e-200), np.abs(self.quartiles[::2] - self._middle)
        width, spread = max(spreads.min(), least), max(spreads[int(upper)], least)
        if not self._sound and self.ask("logpdf", np.array([self._middle]))[0] == np.inf:
            width = least
        tail = Tail(lambda x: self.ask("logpdf", sign * x), start, end, width, spread)
        sooner = None if self._sound else tail.sudden_end()
        return tail if sooner is None else Tail(tail.log_pdf, start, sooner, width, spread)

    @cached_property
    def _tails(self) -> dict[bool, Tail]:
        return {upper: self._tail(upper) for upper in (False, True)}

    def _own(self, upper: bool, x: Array) -> Array:
        """Return SciPy's logarithm of a tail, or NaN where it has none."""
        name, z = ("sf", x) if upper else ("cdf", -x)
        found = np.log(value := self.ask(name, z))
        if (small := (value < 1e-300) & (value >= 0)).any():
            log = self.ask("log" + name, z[small])
            kept = np.isfinite(log) & ((log != found[small]) | (log > -710))
            if self._sound and not kept.all():  # even the logarithm may overflow
                kept |= (log == -np.inf) & ~(self.ask("logpdf", z[small]) > -np.inf)
            found[small] = np.where(kept, log, np.nan)
        return np.where(found <= 0, found, np.nan)

    @cached_property
    def _lost_mass(self) -> float:
        """By how much the integral of the density falls short of 1."""
        return float(1 - sum(np.exp(tail.table.log[0]) for tail in self._tails.values()))

    def _audit(self, upper: bool) -> float:
        """Return the position up to which SciPy's tail agrees with the integral of its density."""
        tail, lost = self._tails[upper], self._lost_mass
        knots, ours, error = tail.table.knots, tail.table.log, tail.table.error
        x = tail.point(knots)
        rounding = knots - tail.position(Times.at(x))
        ours = ours + np.nan_to_num(np.exp(tail.level(knots) - ours)) * rounding
        tolerance = 1e-10 + 2 * min(abs(lost), 1e-5) + 3 * error + 1e-13 * np.abs(ours)
        for part in chunks(len(knots), 12):
            theirs = self._own(upper, x[part])
            wrong = ~(np.abs(theirs - ours[part]) <= tolerance[part])
            surplus = np.exp(theirs) - np.exp(ours[part])
            wrong &= ~((lost > 1e-9) & (1e-14 < surplus) & (surplus < 1.01 * lost))  # a missed peak
            wrong &= error[part] < 0.1
            if wrong.any():
                first = part.start + int(wrong.argmax())
                return float(knots[first - 1]) if first else -np.inf
        return float(knots[-1])

    @cached_property
    def _limits(self) -> dict[bool, float]:
        return {upper: np.inf if self._sound else self._audit(upper) for upper in (False, True)}

    def _noise(self, upper: bool, u: Array, step: float) -> Array:
        """Return the relative noise in SciPy's tail, from how its slope varies nearby."""
        tail = self._tails[upper]
        x = tail.point(u[:, None] + step * np.array([0, 1, 2.31, 3.17, 4.73])).ravel()
        log = self._own(upper, x).reshape(-1, 5)
        along = tail.position(Times.at(x)).reshape(-1, 5)
        slopes = np.diff(log) / np.diff(along)
        bends = np.diff(slopes) / (along[:, 2:] - along[:, :-2])
        return np.fmin(np.where((slopes < 0).all(axis=1), np.ptp(bends, axis=1) * step**2, 1), 1)

    def _log_tail(self, upper: bool, x: Times) -> Array:
        """Return the logarithm of one tail and its slack, at points ``x`` on its own axis."""
        tail, limit = self._tails[upper], self._limits[upper]
        u, found = tail.position(x), np.full((2, len(x.origin)), -np.inf)
        exact = ~_is_extreme(x) & ~(tail.is_crowded(u) & (x.rounding != 0)) & (u < np.inf)
        found[0], agreed = np.where(u < np.inf, np.nan, -np.inf), exact & (u <= limit)
        found[0, agreed] = self._own(upper, x.value[agreed])
        if (rest := np.isnan(found[0])).any():
            found[:, rest] = tail.log_tail(u[rest])
        if not self._sound:  # the agreement is only as good as the density
            error = np.interp(u, tail.table.knots, tail.table.error)
            loose = agreed & ~rest & (error > 1e-8) & (found[0] < -7)
            found[1, loose] = (found[0] + np.log(error))[loose]
            if abs(self._lost_mass) > 1e-8 and (
                self._lost_mass < 1e-5 or np.interp(limit, *tail.table[:2]) > -7
            ):  # a biased density
                found[1, rest] = np.logaddexp(found[1], found[0] + np.log(abs(self._lost_mass)))[
                    rest
                ]
        unsure = exact & (found[1] > found[0] - 18) & (not self._sound)
        unsure &= agreed | (limit >= tail.last)
        if unsure.any():  # SciPy has not been caught out, and may do better than its density
            own = self._own(upper, x.value[unsure])
            sides = [self._noise(upper, u[unsure], step) for step in (1e-5, -1e-5)]
            noise = np.minimum(*sides)  # a kink spoils one side only
            trial = np.array([own, own + np.log(np.where(noise > 1e-10, 3 * noise, 0))])
            better = (own < np.logaddexp(*found[:, unsure]) + 2) & (trial[1] < found[1, unsure])
            found[:, unsure] = np.where(better, trial, found[:, unsure])
        return np.minimum(found, 0)

    def _sides(self, z: Times) -> list[tuple[bool, Array, Times]]:
        """For each tail that holds some of the points: which they are, and their own axis."""
        later = z.value >= self._middle
        sides = [(False, ~later, z.take(~later).mirrored()), (True, later, z.take(later))]
        return [side for side in sides if side[1].any()]

    def _logs(self, z: Times) -> Array:
        found = np.empty((3, len(z.origin)))
        for upper, chosen, x in self._sides(z):
            small, found[2, chosen] = self._log_tail(upper, x)
            found[int(upper), chosen], found[int(not upper), chosen] = small, log1mexp(-small)
        return found

    @cached_property
    def blur(self) -> float:
        """About the largest mass between two neighbouring floats, away from the ends."""
        first, median, third = self.quartiles
        if min(median - self.low, self.high - median) < 1e-3 * (third - first) + 1e-300:
            return 0.0
        return float(np.spacing(abs(median)) / (third - first))

    def logs(self, z: Times) -> Array:
        """Return ln q, ln p, and the slack of both."""
        found = self._logs(z)
        lost = z.rounding
        if (between := np.abs(lost) > 0).any() and self.blur > 1e-13:
            between &= np.isfinite(found[:2]).all(axis=0)
            here = z.value[between]
            there = np.nextafter(here, lost[between] * np.inf)
            near, far = (np.exp(self._logs(Times.at(x))[:2]) for x in (here, there))
            mixed = np.log(near + (far - near) * lost[between] / (there - here))
            found[:2, between] = np.where(near.min(axis=0) > 1e-290, mixed, found[:2, between])
        return found

    def chances(self, z: Times) -> Array:
        """Return q, p, and the slack of both."""
        if self._sound and not (z.origin.any() and self.blur > 1e-13) and not _is_extreme(z).any():
            slack = np.full(len(z.origin), -np.inf)
            found = np.array([self.ask("cdf", z.value), self.ask("sf", z.value), slack])
            if not np.isnan(found).any():
                return found
        found = self.logs(z)
        return np.vstack([np.exp(found[:2]), found[2:]])

    def log_density(self, z: Times) -> Array:
        """Return ln f and its slack."""
        found = np.full((2, len(z.origin)), -np.inf)
        if self._sound and not _is_extreme(z).any():
            found[0] = self.ask("logpdf", z.value)
            outside = (z.value < self.low) | (z.value > self.high)
            if (np.isfinite(found[0]) | outside).all():
                return found
        for upper, chosen, x in self._sides(z):
            found[:, chosen] = self._log_density(self._tails[upper], x)
        return found

    def _log_density(self, tail: Tail, x: Times) -> Array:
        u, log = tail.position(x), tail.log_pdf(x.value)
        inside, slack = u < np.inf, np.full(len(u), self._density_slack)
        if (crowded := inside & tail.is_crowded(u)).any():
            log[crowded] = tail.level(u[crowded]) - tail.log_stretch(u[crowded])
        missing = _is_extreme(x) | ~np.isfinite(log)
        rebuilt = inside & (missing | (not self._sound and not tail.is_steep))
        if rebuilt.any() and (rebuilt := rebuilt & (u > tail.last)).any():
            far = tail.beyond(u[rebuilt])
            log[rebuilt] = far.log + far.log_rate
            slack[rebuilt] = np.fmax(slack[rebuilt], far.slack + np.nan_to_num(far.log_rate))
        return np.where(inside & ~np.isnan([log, slack]), [log, slack], -np.inf)

    @cached_property
    def _density_slack(self) -> float:
        """SciPy takes a finite difference of the cdf if a class defines no density."""
        owners = [c.__name__ for c in type(self._source).__mro__ if "_pdf" in vars(c)]
        return np.log(3e-11) if owners == ["rv_continuous"] else -np.inf

    def log_rate(self, z: Times, works: bool) -> Array:
        """Return the logarithm of f / p if it ``works``, and else of f / q."""
        log = self.logs(z)[int(works)]
        found, tail = self.log_density(z)[0] - log, self._tails[works]
        u = tail.position(z if works else z.mirrored())
        if (steep := (log < STEEP) & (u < np.inf)).any():  # the two logarithms cancel
            found[steep] = tail.beyond(u[steep]).log_rate
        return np.where(u == np.inf, np.inf, found)


def _is_extreme(z: Times) -> Array:
    """Return where z itself is too large or too small for a float."""
    return np.isfinite(z.log_size) & ((z.log_size > 690) | (z.log_size < -690) & (z.origin == 0))
