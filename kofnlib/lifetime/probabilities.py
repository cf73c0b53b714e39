"""A system's tails and quantiles, each with a measure of its doubt.

The *slack* of a result is the logarithm of a bound on its error, or -inf where it is sure.
No copula lets a system's probability move by more than its components' do, so slacks add up.
"""

import warnings
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from kofnlib._checks import Array
from kofnlib._logs import log1mexp
from kofnlib._progress import steps
from kofnlib.copulas.archimedean import Gumbel
from kofnlib.copulas.base import Copula, terminal_mass
from kofnlib.copulas.basic import Comonotone, Independence
from kofnlib.copulas.elliptical import Gaussian
from kofnlib.engine import logsweep, sweep
from kofnlib.engine.diagram import Diagram, chunks
from kofnlib.engine.quadrature import bisect
from kofnlib.lifetime.components import Components
from kofnlib.lifetime.coupled import Coupled
from kofnlib.lifetime.times import Times

TINY = 1e-280


def warn(what: str, cause: str) -> None:
    """Say that a result may be off."""
    warnings.warn(f"{what} may be inaccurate: {cause}", RuntimeWarning, stacklevel=4)


def _is_independence(copula: Copula) -> bool:
    if isinstance(copula, Gaussian):
        return not np.any(np.triu(copula.rho, 1) if np.ndim(copula.rho) else copula.rho)
    return isinstance(copula, Independence) or isinstance(copula, Gumbel) and copula.theta == 1


class Probabilities:
    """The two tails of the time at which a system fails."""

    def __init__(self, diagram: Diagram, distributions: Any, copula: Copula | None) -> None:
        self.diagram, self.components = diagram, Components(distributions, diagram.n)
        plain = copula is None or diagram.n == 1 or _is_independence(copula)
        self.copula, self._parts = None if plain else copula, self.components.distinct
        #: The relative accuracy of its probabilities; 0 stands for rounding alone.
        self.accuracy = max(c.accuracy for c in self._parts)
        if self.copula is not None and not isinstance(copula, Comonotone):
            self.accuracy = max(self.accuracy, self.copula._accuracy(diagram.n))
        self.log_scale = min(c.log_scale for c in self._parts)
        values = 2**19 if len(self._parts) > 100 else 2**18  # each call of SciPy has its cost
        #: How many times to take at once.
        self.batch = max(1, min(2**14, values // len(self.components.index)))

    @cached_property
    def _support(self) -> list[float]:
        return self.diagram.failure_time(self.components.each(lambda c: (c.low, c.high))).tolist()

    @property
    def low(self) -> float:
        return self._support[0]

    @property
    def high(self) -> float:
        return self._support[1]

    @cached_property
    def anchors(self) -> set[float]:
        return set().union(*(c.anchors for c in steps(self._parts, "the components", even=False)))

    @property
    def blur(self) -> float:
        return max(c.blur for c in steps(self._parts, "the components", even=False))

    @property
    def is_rough(self) -> bool:
        """Whether its probabilities come from a slow cubature, with few digits."""
        return self.accuracy > 1e-7

    @property
    def cause(self) -> str:
        """What can leave a probability in doubt."""
        scipy = "SciPy, or the precision of floats, cannot resolve a component's distribution there"
        copula = "a probability or its change is too small to compute under the copula"
        return f"{copula}, or {scipy}" if self.accuracy else scipy

    def check_work(self, count: int) -> None:
        """Refuse that many probabilities if they would take hours."""
        rows = len(self.components.index)
        if self.copula is None:
            sweeps = sweep.operations(self.diagram, rows, count)
        else:
            sweeps = self.copula._operations(self.diagram, rows) * count
        sweep.check_work(sweeps + 100.0 * len(self._parts) * count)

    def _mass(self, q: Array, p: Array, works: bool) -> Array:
        found, certain = (p if works else q)[0].copy(), (q == 0).all(axis=0) | (p == 0).all(axis=0)
        if not certain.all():
            q, p = q[:, ~certain], p[:, ~certain]
            found[~certain] = terminal_mass(self.diagram, q, p, self.copula, works)
        return found

    def _together(self, logs: Array, works: bool) -> Array:
        """Return ln of the tail if one variable drove all components, from ln q and ln p."""
        return (self.diagram if works else self.diagram.dual()).failure_time(logs[int(works)])

    def _log_bound(self, logs: Array, works: bool) -> Array:
        """Return ln of a bound on the tail: each path or cut has a member that rare."""
        most = np.logaddexp(logs[:2], logs[2])
        long = len(logs[0]) > 2000  # then the best path takes longer than it saves
        rarest = most[int(works)].max(axis=0) if long else self._together(most, works)
        return np.minimum(rarest + np.log(float(self.diagram.n)), 0)

    def log_bound(self, t: Times, works: bool) -> Array:
        """Return ln of a bound on R (if it ``works``) or Q that takes no sweep under the copula."""
        return self._in_chunks(t, 1, lambda x: self._log_bound(self._logs(x), works))[0]

    def _logs(self, t: Times) -> Array:
        return self.components.each(lambda c: c.logs(t))

    def _read(self, t: Times) -> Array:
        """Return the components' q, p and slacks, as (3, n or 1, times)."""
        return self.components.each(lambda c: c.chances(t))

    def _tail(self, t: Times, read: Array, works: bool) -> Array:
        mass = self._mass(read[0], read[1], works)
        slack = np.logaddexp.reduce(read[2]) + np.log(self.diagram.n / len(read[2]))
        if (matters := slack > np.log(mass) - 25).any():
            slack[matters] = np.minimum(slack[matters], self.log_bound(t.take(matters), works))
        return np.array([mass, slack])

    def _both_tails(self, t: Times, read: Array) -> Array:
        """Return Q, R and their slack. The larger follows from the smaller."""
        p, slack = self._tail(t, read, True)
        q, early = 1 - p, p > 0.5
        if early.any():
            q[early], slack[early] = self._tail(t.take(early), read[..., early], False)
        return np.array([q, p, slack])

    def _in_chunks(self, t: Times, rows: int, function: Callable[[Times], Any]) -> Array:
        found = np.empty((rows, len(t.origin)))
        for part in steps(chunks(len(t.origin), self.batch), "the lifetime"):
            found[:, part] = function(t.take(part))
        return found

    def tail(self, t: Times, works: bool) -> Array:
        """Return R if it ``works``, or else Q, and its slack."""
        return self._in_chunks(t, 2, lambda x: self._tail(x, self._read(x), works))

    def chances(self, t: Times) -> Array:
        """Return Q, R and their slack."""
        return self._in_chunks(t, 3, lambda x: self._both_tails(x, self._read(x)))

    def _far(self, t: Times, mass: Array, works: bool, with_rate: bool) -> Array:
        """Return ln of a tail whose ``mass`` underflows, its slack, and f over the tail."""
        logs, sure = self._logs(t), np.full(len(mass), -np.inf)
        own = logs[int(works)]
        rate = np.exp(self.components.each(lambda c: c.log_rate(t, works))) if with_rate else None
        if isinstance(self.copula, Comonotone):
            log = self._together(logs, works)
            return np.array([log, sure, sure if rate is None else of_row(rate, own == log)])
        if self.copula is None:
            return self._far_independent(t, logs, rate, works)
        coupled, bound = Coupled(self.diagram, self.copula, works), self._log_bound(logs, works)
        bound[coupled.is_impossible(*np.exp(logs[:2]))] = -np.inf
        log, found = np.where(bound > -np.inf, coupled.continued(own, rate), -np.inf)
        lost = np.isnan(log) | np.isnan(found) & with_rate
        slack = np.where(lost, np.minimum(bound, np.log(np.maximum(mass, 1e-300))), -np.inf)
        return np.array([np.where(np.isnan(log), np.log(mass), log), slack, found])

    def _far_independent(self, t: Times, logs: Array, rate: Array | None, works: bool) -> Array:
        diagram = self.diagram if works else self.diagram.dual()
        other, own = logs[int(not works)], logs[int(works)]
        speeds = np.zeros_like(own) if rate is None else rate
        log, found = logsweep.log_reliability(diagram, other, own, speeds)
        slack = np.full(len(log), -np.inf)
        if rate is not None and len(own) > 1 and (at := np.flatnonzero(log < -1e6)).size:
            # Two paths with unlike rates can tie, to within the rounding of their logarithms.
            weight = np.nan_to_num(rate[:, at] / found[at], posinf=0).clip(0, 1e3)
            blur = 1e-15 * np.maximum(own[:, at], 2 * log[at]) * np.tanh(weight)
            for moved in (own[:, at] + blur, own[:, at] - blur):
                again = logsweep.log_reliability(diagram, other[:, at], moved, rate[:, at]).hazard
                tied = at[np.abs(again / found[at] - 1) > 1e-7]
                slack[tied] = log[tied]
        return np.array([log, slack, found])

    def log_tail(self, t: Times, works: bool, deep: Any = True) -> Array:
        """Return ln R if it ``works``, or else ln Q, and the slack.

        At the times that are marked as ``deep``, it is right also where the tail underflows.
        """
        mass, slack = self.tail(t, works)
        found, far = np.array([np.log(mass), slack]), np.flatnonzero((mass < TINY) & deep)
        for part in steps(chunks(len(far), self.batch), "the lifetime"):
            at = far[part]
            found[0, at], more, _ = self._far(t.take(at), mass[at], works, with_rate=False)
            found[1, at] = np.logaddexp(slack[at], more)
        return found

    def logs(self, t: Times) -> Array:
        """Return ln Q, ln R and their slack. The larger follows from the smaller."""
        log_p, slack = self.log_tail(t, True)
        log_q, early = log1mexp(-log_p), log_p > -np.log(2)
        if early.any():
            log_q[early], slack[early] = self.log_tail(t.take(early), False)
            log_p[early] = log1mexp(-log_q[early])
        return np.array([log_q, log_p, slack])

    def solve(self, level: Array, works: bool, rtol: float = 0.0) -> tuple[Array, Array]:
        """Return the first times at which R <= ``level`` if it ``works``, or else Q >= ``level``.

        The search stops early where the tail is within ``rtol`` of the level. A mask follows,
        of the searches that took a turn which the slack puts in doubt.
        """
        found, target = np.full(len(level), np.nan), np.log(level)
        doubts = np.full((2, len(level)), np.nan)  # the first and the last time in doubt

        def reached(t: Array) -> Array:
            times, unsettled, above = Times.at(t), np.isnan(found), np.zeros(len(t), dtype=bool)
            if not unsettled.any():
                return above
            if self.accuracy:  # the bounds save sweeps under the copula
                logs = self._logs(times)
                above = self._log_bound(logs, not works) < np.log1p(-level) - 1e-9
                unsettled &= ~above & (self._log_bound(logs, works) >= target - 1e-9)
            at = np.flatnonzero(unsettled)
            mass, slack = self.tail(times.take(at), works)
            excess = mass / level[at] - 1
            if (deep := level[at] < TINY).any():
                log, slack[deep] = self.log_tail(times.take(at[deep]), works)
                excess[deep] = np.expm1(log - target[at[deep]])
            above[at] = excess > 0 if works else excess >= 0
            unsure = np.where(slack - target[at] > np.log(np.abs(excess) + 1e-7), t[at], np.nan)
            doubts[:, at] = np.fmin(doubts[0, at], unsure), np.fmax(doubts[1, at], unsure)
            found[at] = np.where(np.abs(excess) < rtol, t[at], np.nan)
            return above != works

        last = bisect(reached, np.full(len(level), self.low), np.full(len(level), self.high))
        found = np.where(np.isnan(found), last, found)
        return found, (np.abs(doubts - found) > 1e-8 * np.abs(found)).any(axis=0)

    @cached_property
    def quartiles(self) -> Array:
        """Three times, at which Q is about 0.2, 0.5 and 0.8."""
        return np.nan_to_num(self.solve(np.array([0.2, 0.5, 0.8]), False, rtol=0.15)[0])


def of_row(values: Array, chosen: Array) -> Array:
    """Return, in each column, the value in the first of the ``chosen`` rows."""
    return values[chosen.argmax(axis=0), np.arange(values.shape[1])]
