"""A distribution without its location and scale, as two tails that part near the median."""

from functools import cached_property

import numpy as np

from kofnlib._checks import Array
from kofnlib._logs import log1mexp
from kofnlib.engine.quadrature import bisect
from kofnlib.lifetime.audit import AuditedTail
from kofnlib.lifetime.source import Source
from kofnlib.lifetime.tails import STEEP, Tail
from kofnlib.lifetime.times import Times


def from_logs(logs: Array) -> Array:
    """Turn ln q, ln p and their slack into q, p and their slack."""
    return np.vstack([np.exp(logs[:2]), logs[2:]])


class Law:
    """The values of a ``source``, mended where they are wrong."""

    def __init__(self, source: Source) -> None:
        self.source, self.low, self.high = source, source.low, source.high

    @cached_property
    def quartiles(self) -> Array:
        """The three quartiles, roughly."""
        levels = np.array([0.25, 0.5, 0.75])
        found = self.source("ppf", levels)
        if not (np.isfinite(found).all() and (np.diff(found) >= 0).all()):
            low, high = np.full(3, self.low), np.full(3, self.high)
            found = bisect(lambda z: self.source("cdf", z) >= levels, low, high)
        return found.clip(max(self.low, -1e250), min(self.high, 1e250))

    @cached_property
    def blur(self) -> float:
        """About the largest mass between two neighbouring floats, away from the ends."""
        first, median, third = self.quartiles
        if min(median - self.low, self.high - median) < 1e-3 * (third - first) + 1e-300:
            return 0.0
        return float(np.spacing(abs(median)) / (third - first))

    @cached_property
    def _middle(self) -> float:
        """Where the two tails part: the median, unless that is pressed against an end."""
        median = float(self.quartiles[1])
        for end, inward in ((self.low, 1), (self.high, -1)):
            clear = end + inward * max(1e-5 * abs(end), 1e-200)
            if not np.isfinite(end) or inward * (median - clear) >= 0:
                continue
            if median == end or 1e-4 < self.source("cdf", np.array([clear]))[0] < 1 - 1e-4:
                return clear
        return median

    def _tail(self, upper: bool) -> Tail:
        sign, source = 1 if upper else -1, self.source
        start, end = sign * self._middle, self.high if upper else -self.low
        least = max(1e-12 * abs(start), 1e-200)
        spreads = np.maximum(np.abs(self.quartiles[::2] - self._middle), least)
        singular = not source.sound and source("logpdf", np.array([self._middle]))[0] == np.inf
        shape = least if singular else spreads.min(), spreads[int(upper)], source.floor
        tail = Tail(lambda x: source("logpdf", sign * x), start, end, *shape)
        sooner = None if source.sound else tail.sudden_end()
        if sooner is None or source.has_mass_past(upper, sooner):
            return tail
        return Tail(tail.log_pdf, start, sooner, *shape)

    @cached_property
    def _tails(self) -> list[AuditedTail]:
        """The lower tail and the upper one."""
        tails = [self._tail(upper) for upper in (False, True)]

        def lost_mass() -> float:
            return float(1 - sum(np.exp(tail.table.log[0]) for tail in tails))

        return [AuditedTail(self.source, bool(i), tail, lost_mass) for i, tail in enumerate(tails)]

    @cached_property
    def _dead_on_arrival(self) -> float:
        """The mass that a user's law puts at the very start of its support."""
        return 0.0 if self.source.sound else float(self.source("cdf", np.array([self.low]))[0])

    def _sides(self, z: Times) -> list[tuple[AuditedTail, Array, Times]]:
        """For each tail that holds some of the points: which they are, and their own axis."""
        later, (lower, upper) = z.value >= self._middle, self._tails
        sides = [(lower, ~later, z.take(~later).mirrored()), (upper, later, z.take(later))]
        return [side for side in sides if side[1].any()]

    def _logs(self, z: Times) -> Array:
        found = np.empty((3, len(z.origin)))
        for side, chosen, x in self._sides(z):
            small, found[2, chosen] = side.log_tail(x)
            found[int(side.upper), chosen], found[1 - side.upper, chosen] = small, log1mexp(-small)
        if (atom := self._dead_on_arrival) > 1e-12:
            at_start = (z.origin == self.low) & (z.log_size == -np.inf)
            found[:2, at_start] = [[np.log(atom)], [np.log1p(-atom)]]
        return found

    def logs(self, z: Times) -> Array:
        """Return ln q, ln p, and the slack of both. A narrow law is interpolated between floats."""
        found, lost = self._logs(z), z.rounding
        if (between := np.abs(lost) > 0).any() and self.blur > 1e-13:
            between &= np.isfinite(found[:2]).all(axis=0)
            here = z.value[between]
            there = np.nextafter(here, lost[between] * np.inf)
            near, far = (np.exp(self._logs(Times.at(x))[:2]) for x in (here, there))
            mixed = np.log(near + (far - near) * lost[between] / (there - here))
            found[:2, between] = np.where(near.min(axis=0) > 1e-290, mixed, found[:2, between])
        return found

    def _is_plain(self, z: Times) -> bool:
        """Whether SciPy can be given all the points as they are."""
        narrow = self.source.sound and z.origin.any() and self.blur > 1e-13
        return self.source.sound and not narrow and not z.is_extreme.any()

    def chances(self, z: Times) -> Array:
        """Return q, p, and the slack of both."""
        if self._is_plain(z):
            sure = np.full(len(z.origin), -np.inf)
            return np.array([self.source("cdf", z.value), self.source("sf", z.value), sure])
        return from_logs(self.logs(z))

    def log_density(self, z: Times) -> Array:
        """Return ln f and its slack."""
        found = np.full((2, len(z.origin)), -np.inf)
        if self._is_plain(z):
            found[0] = self.source("logpdf", z.value)
            if (np.isfinite(found[0]) | (z.value < self.low)).all():
                return found
        for side, chosen, x in self._sides(z):
            found[:, chosen] = side.log_density(x)
        if not self.source.sound and (none := found[0] == -np.inf).any():
            # A density may begin with a pole, inside the support that its law declares.
            inside = none & (z.value > self.low) & (z.value < self.high) & (z.rounding == 0)
            inside[inside] = self.source("pdf", z.value[inside]) == np.inf
            found[0, inside] = np.inf
        return found

    def log_rate(self, z: Times, works: bool) -> Array:
        """Return the logarithm of f / p if it ``works``, and else of f / q."""
        log, tail = self.logs(z)[int(works)], self._tails[works].tail
        found, u = self.log_density(z)[0] - log, tail.position(z if works else z.mirrored())
        if (steep := (log < STEEP) & (u < np.inf)).any():  # the two logarithms cancel
            found[steep] = tail.beyond(u[steep]).log_rate
        return np.where(u == np.inf, np.inf, found)
