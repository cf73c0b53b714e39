"""The density of a system's lifetime, as the slope of its smaller tail."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from kofnlib._checks import Array
from kofnlib._progress import steps
from kofnlib.copulas.basic import Comonotone
from kofnlib.engine import rates
from kofnlib.engine.diagram import chunks
from kofnlib.lifetime.coupled import Coupled
from kofnlib.lifetime.probabilities import TINY, Probabilities, of_row
from kofnlib.lifetime.times import Times


class Flow(NamedTuple):
    """The density at some times, in logarithms."""

    log: Array
    slack: Array
    #: The logarithms of f / Q and of f / R.
    log_rates: Array


class Curves(Probabilities):
    """The tails and the density. It can stand as a component of another system."""

    def _log_densities(self, t: Times) -> Array:
        return self.components.each(lambda c: c.log_density(t))

    def _slope(self, t: Times, read: Array, log_f: Array, works: bool) -> Array:
        """Return ln f and its slack, where the smaller tail is the given one and is not tiny."""
        sure = np.full(len(t.origin), -np.inf)
        if isinstance(self.copula, Comonotone):
            logs = self._logs(t)
            return np.array([of_row(log_f, logs[int(works)] == self._together(logs, works)), sure])
        q, p, _ = read
        top = np.nan_to_num(log_f.max(axis=0), neginf=0)
        rate = np.exp(log_f - top)
        if self.copula is None:
            return np.array([np.log(rates.slope(self.diagram, q, p, rate, works)) + top, sure])
        coupled = Coupled(self.diagram, self.copula, works)
        slope, error = coupled.slope(q, p, rate)
        return np.log([slope, np.where(error > coupled.tolerance * slope, error, 0)]) + top

    def _one_sided_flow(
        self, t: Times, read: Array, mass: Array, slack: Array, works: bool
    ) -> Array:
        """Return ln f, its slack, and ln of f over the smaller tail, whose ``mass`` is given."""
        log_f, slacks = self._log_densities(t)
        (log, own, log_rate), log_mass = np.full((3, len(mass)), -np.inf), np.log(mass)
        if (near := mass >= TINY).any():
            log[near], own[near] = self._slope(t.take(near), read[..., near], log_f[:, near], works)
            log_rate[near] = log[near] - log_mass[near]
        if (far := ~near).any():
            log_mass[far], more, rate = self._far(t.take(far), mass[far], works, with_rate=True)
            slack[far] = np.logaddexp(slack[far], more)
            log_rate[far] = np.where(
                (log_mass[far] == -np.inf) & (more == -np.inf), np.inf, np.log(rate)
            )
            log[far] = np.where(np.isfinite(log_rate), log_mass + log_rate, -np.inf)[far]
        if (at := (slack > -np.inf) | (slacks > -np.inf).any(axis=0)).any():
            # A component matters by at most the system's tail over its own.
            tails, speed = self._logs(t.take(at))[int(works)], log_rate[at]
            passed_on = np.logaddexp.reduce(slacks[:, at] + np.fmin(log_mass[at] - tails, 0))
            if not np.isfinite(speed).all():
                fastest = np.nan_to_num(log_f[:, at] - tails, nan=-np.inf, posinf=0).max(axis=0)
                speed = np.where(speed < np.inf, speed, fastest)
            own[at] = np.logaddexp.reduce([own[at], passed_on, slack[at] + speed])
        return np.array([log, own, log_rate])

    def _inner_flow(self, t: Times) -> Flow:
        read = self._read(t)
        q, p, slack = self._both_tails(t, read)
        found, log_rates = np.empty((2, 2, len(q)))
        for works, chosen, mass, rest in ((False, q < p, q, p), (True, q >= p, p, q)):
            if chosen.any():
                side = self._one_sided_flow(
                    t.take(chosen), read[..., chosen], mass[chosen], slack[chosen], works
                )
                found[:, chosen], log_rates[int(works), chosen] = side[:2], side[2]
                log_rates[int(not works), chosen] = side[0] - np.log(rest[chosen])
        return Flow(found[0], found[1], log_rates)

    def _limit(self, t: Array) -> Array:
        """Return the limit of ln f from the right, or from the left at the last time."""
        sign = np.where(t == self.high, -1.0, 1.0)
        near, nearer = (Times.away(t, sign, self.log_scale - depth) for depth in (170, 340))
        first, second = self._inner_flow(near).log, self._inner_flow(nearer).log
        growing = self._log_densities(nearer)[0] > self._log_densities(near)[0] + 1e-4
        infinite = (second > first + 1e-4) & growing.any(axis=0)
        return np.where(infinite, np.inf, np.where(second < first - 0.01, -np.inf, second))

    def flow(self, t: Times) -> Flow:
        """Return the density. Where a component's support begins or ends, it is a limit."""
        count, plain = len(t.origin), t.log_size == -np.inf
        edge = plain & np.isfinite(t.origin) & np.isin(t.origin, self._edges)
        found = Flow(np.zeros(count), np.full(count, -np.inf), np.empty((2, count)))
        inner = np.flatnonzero(~edge)
        for part in steps(chunks(len(inner), self.batch), "the density"):
            for whole, piece in zip(found, self._inner_flow(t.take(inner[part])), strict=True):
                whole[..., inner[part]] = piece
        anchored = np.isin(t.origin, list(self.anchors))
        if (pole := plain & ~edge & (anchored | ~(found.log > -np.inf))).any():
            pole[pole] = (self._log_densities(t.take(pole))[0] == np.inf).any(axis=0)
            # A pole can be approached only at an anchor. Elsewhere, infinity times 0 is unknown.
            found.slack[pole] = np.where(anchored[pole], -np.inf, np.inf)
            edge |= pole & anchored
        if edge.any():
            found.log[edge], tails = self._limit(t.origin[edge]), self.logs(t.take(edge))[:2]
            found.log_rates[:, edge] = np.where(tails > -np.inf, found.log[edge] - tails, np.inf)
        return found

    @cached_property
    def _edges(self) -> list[float]:
        return [end for c in self._parts for end in (c.low, c.high)]

    def log_density(self, t: Times) -> Array:
        """Return ln f and its slack."""
        return np.array(self.flow(t)[:2])

    def log_rate(self, t: Times, works: bool) -> Array:
        """Return ln(f / R) if it ``works``, or else ln(f / Q)."""
        return self.flow(t).log_rates[int(works)]
