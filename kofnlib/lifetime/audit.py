"""One tail of a distribution: SciPy's values while they agree with its density, and then ours."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from kofnlib._checks import Array
from kofnlib.engine.diagram import chunks
from kofnlib.lifetime.source import Source
from kofnlib.lifetime.tails import Tail
from kofnlib.lifetime.times import Times


@dataclass
class AuditedTail:
    """The ``upper`` or lower tail of a ``source``. Points are on the tail's own axis."""

    source: Source
    upper: bool
    tail: Tail
    #: Gives by how much the integral of the whole density falls short of 1.
    lost_mass: Callable[[], float]

    def _theirs(self, x: Array) -> Array:
        return self.source.log_tail(self.upper, x)

    def _has_gap(self) -> bool:
        """Whether the density vanishes and the tail does not.

        The mass that the integral lacks lies further on, as in a histogram, or at infinity.
        """
        if (void := self.tail.first_void()) is None:
            return False
        table = self.tail.table
        unseen = self.lost_mass() + np.exp(table.log[-1]) + np.exp(table.slack[0])
        return self.source.has_mass_past(self.upper, void, min(1.01 * unseen, 0.9))

    def _has_loose_density(self) -> bool:
        """Whether a user's density departs from the cdf in the bulk, where no digits are lost."""
        knots, logs, _ = self.tail.table
        bulk = self.source.is_users & (logs > -7) & ~self.tail.is_crowded(knots)
        return bool((np.abs(self._theirs(self.tail.point(knots[bulk])) - logs[bulk]) > 1e-7).any())

    @cached_property
    def _stands(self) -> bool:
        """Whether the given tail must stand as it is, because the density cannot check it."""
        return not self.source.sound and (self._has_gap() or self._has_loose_density())

    @cached_property
    def _limit(self) -> float:
        """The position up to which SciPy's tail agrees with the integral of its density."""
        if self.source.sound:
            return np.inf
        tail, table, lost = self.tail, self.tail.table, self.lost_mass()
        x = tail.point(table.knots)
        rounding = table.knots - tail.position(Times.at(x))
        ours = table.log + np.nan_to_num(np.exp(tail.level(table.knots) - table.log)) * rounding
        least = 1e-10 if self.source.floor is None else 1e-8
        tolerance = least + 2 * min(abs(lost), 1e-5) + 3 * table.error + 1e-13 * np.abs(ours)
        for part in chunks(len(x), 12):
            theirs = self._theirs(x[part])
            surplus = np.exp(theirs) - np.exp(ours[part])
            missed_peak = (lost > 1e-9) & (surplus > 1e-14) & (surplus < 1.01 * lost)
            agreed = np.abs(theirs - ours[part]) <= tolerance[part]
            if (wrong := ~agreed & ~missed_peak & (table.error[part] < 0.1)).any():
                first = part.start + int(wrong.argmax())
                return float(table.knots[first - 1]) if first else -np.inf
        return float(table.knots[-1])

    @cached_property
    def _log_bias(self) -> float:
        """The logarithm of the relative error of a density that does not integrate to 1."""
        lost, table = self.lost_mass(), self.tail.table
        only_a_peak = lost > 1e-5 and np.interp(self._limit, table.knots, table.log) < -7
        return np.log(abs(lost)) if abs(lost) > 1e-8 and not only_a_peak else -np.inf

    def _noise(self, u: Array, step: float) -> Array:
        """Return the relative noise in SciPy's tail, from how its slope varies nearby."""
        x = self.tail.point(u[:, None] + step * np.array([0, 1, 2.31, 3.17, 4.73])).ravel()
        log, along = self._theirs(x).reshape(-1, 5), self.tail.position(Times.at(x)).reshape(-1, 5)
        slopes = np.diff(log) / np.diff(along)
        bends = np.diff(slopes) / (along[:, 2:] - along[:, :-2])
        return np.fmin(np.where((slopes < 0).all(axis=1), np.ptp(bends, axis=1) * step**2, 1), 1)

    def _second_opinion(self, x: Array, u: Array, found: Array) -> Array:
        """Return SciPy's tail where it is plausible, and less noisy than what was ``found``."""
        theirs = self._theirs(x)
        noise = np.minimum(self._noise(u, 1e-5), self._noise(u, -1e-5))  # a kink spoils one side
        slack = theirs + np.log(np.where(noise > 1e-10, 3 * noise, 0))
        better = (theirs < np.logaddexp(*found) + 2) & (slack < found[1])
        return np.where(better, [theirs, slack], found)

    def _as_given(self, x: Array, u: Array) -> Array:
        """Return the given tail and its slack. Where it is lost, the density bounds it."""
        log = np.where(u < np.inf, np.fmax(self._theirs(x), -np.inf), -np.inf)
        found = np.array([log, np.full(len(u), -np.inf)])
        if (lost := (log == -np.inf) & (u < np.inf)).any():
            found[1, lost] = np.fmax(self.tail.level(u[lost]), -np.inf)
        if (small := (log > -40) & (log < -20)).any():  # it may be 1 - cdf
            found[:, small] = self._second_opinion(x[small], u[small], found[[0, 0]][:, small])
        return found

    def log_tail(self, x: Times) -> Array:
        """Return the logarithm of the tail, and its slack."""
        tail, u = self.tail, self.tail.position(x)
        if self._stands:
            return self._as_given(np.nan_to_num(x.value), u)
        found = np.array([np.where(u < np.inf, np.nan, -np.inf), np.full(len(u), -np.inf)])
        is_float = ~x.is_extreme & ~(tail.is_crowded(u) & (x.rounding != 0)) & (u < np.inf)
        agreed = is_float & (u <= self._limit)
        found[0, agreed] = self._theirs(x.value[agreed])
        if (ours := np.isnan(found[0])).any():
            found[:, ours] = tail.log_tail(u[ours])
        if self.source.sound:
            return np.minimum(found, 0)
        if self.source.only_density and (lost := abs(self.lost_mass())) > 1e-5:
            found[1] = np.logaddexp(found[1], np.where(u < np.inf, np.log(lost), -np.inf))
        error = np.interp(u, tail.table.knots, tail.table.error)
        loose = (error > 1e-8) & (found[0] < -7)  # agreement is only as good as the density
        log_error = np.where(ours, self._log_bias, np.log(np.where(loose, error, 0)))
        found[1] = np.logaddexp(found[1], found[0] + log_error)
        unsure = is_float & (found[1] > found[0] - 18) & (agreed | (self._limit >= tail.last))
        if unsure.any() and self.source.floor is None:
            found[:, unsure] = self._second_opinion(x.value[unsure], u[unsure], found[:, unsure])
        return np.minimum(found, 0)

    def log_density(self, x: Times) -> Array:
        """Return the logarithm of the density, and its slack."""
        tail, u = self.tail, self.tail.position(x)
        log, slack = tail.log_pdf(x.value), np.full(len(u), self.source.density_slack)
        inside = u < np.inf
        if (crowded := inside & tail.is_crowded(u)).any():
            log[crowded] = tail.level(u[crowded]) - tail.log_stretch(u[crowded])
        may_underflow = not self.source.sound and not tail.is_steep
        ours = inside & (x.is_extreme | ~np.isfinite(log) | may_underflow)
        if ours.any() and (ours := ours & (u > tail.last)).any() and not self._stands:
            far = tail.beyond(u[ours])
            log[ours] = far.log + far.log_rate
            slack[ours] = np.fmax(slack[ours], far.slack + np.nan_to_num(far.log_rate))
        return np.where(inside & ~np.isnan([log, slack]), [log, slack], -np.inf)
