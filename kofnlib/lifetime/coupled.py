"""The density and the far tails of a system under a copula, from its probabilities alone."""

from dataclasses import dataclass

import numpy as np

from kofnlib._checks import Array
from kofnlib._logs import log1mexp
from kofnlib._progress import steps
from kofnlib.copulas.archimedean import Clayton
from kofnlib.copulas.base import Copula, Survival, terminal_mass
from kofnlib.copulas.basic import Countermonotone
from kofnlib.engine.diagram import Diagram, Segment


def _pinned(diagram: Diagram, row: int, state: int, taken_as: int) -> Diagram:
    """Return the system with one component ``taken_as`` fixed, as long as it is in ``state``.

    If it is not, the system ends in the other state. Node 0 of the later layers stands for that.
    """
    before = int(np.flatnonzero(diagram.as_read(np.arange(diagram.n)) == row)[0])
    segments = []
    for moves, repeat, _ in diagram.segments:
        own = np.zeros_like(moves)
        own[state], later = moves[taken_as] + 1, np.pad(moves + 1, ((0, 0), (1, 0)))
        counts = min(before, repeat), int(0 <= before < repeat), min(repeat - before - 1, repeat)
        layers = zip((moves, own, later), counts, strict=True)
        segments += [Segment(layer, count) for layer, count in layers if count > 0]
        before -= repeat
    return Diagram(tuple(segments), np.append(not state, diagram.accept), diagram.order)


@dataclass(frozen=True)
class Coupled:
    """The mass of one terminal of a diagram, under a copula."""

    diagram: Diagram
    copula: Copula
    works: bool

    @property
    def tolerance(self) -> float:
        """The relative error that a slope may have."""
        accuracy = self.copula._accuracy(self.diagram.n)
        return 1e-6 if accuracy <= 1e-7 else 10 * accuracy

    def mass(self, q: Array, p: Array) -> Array:
        """Return the mass, from ``q`` and ``p`` of shape (n or 1, batch)."""
        return terminal_mass(self.diagram, q, p, self.copula, self.works)

    def _difference(self, q: Array, p: Array, shift: Array, start: Array) -> Array:
        """Return the change in the mass for each ``shift`` of q, and its error, from 3 steps."""
        moved = np.array([self.mass(q + j * shift, p - j * shift) for j in (1, 2, 3)])
        change = np.where(start > 0, start * np.log(moved / start), moved)
        rounding = np.where(start > 0, 1e-15 * start * (3 - np.log(start) / 10), 0)
        error = 2 * np.abs(np.array([3, -3, 1]) @ change) + rounding
        return np.array([np.abs(np.array([18, -9, 2]) @ change) / 6, error])

    def _along(self, q: Array, p: Array, rate: Array) -> Array:
        """Return the slope and its error. Where noise or a kink spoils a step, try another."""
        speed = np.where(rate > 0, rate / np.minimum(q, p), 0).max(axis=0)
        found, start = np.array([0 * speed, np.where(speed > 0, np.inf, 0)]), self.mass(q, p)
        for step in (1e-4, -1e-4, 3e-3, 1e-6, -1e-6, 1e-8):
            if not (at := np.flatnonzero(found[1] > self.tolerance * found[0] / 3)).size:
                break
            shift = step * (rate[:, at] / speed[at])
            trial = self._difference(q[:, at], p[:, at], shift, start[at]) / abs(step) * speed[at]
            found[:, at] = np.where(trial[1] < found[1, at], trial, found[:, at])
        return found

    def _partial(self, q: Array, p: Array, row: int, rare: int) -> Array:
        """Return dQ/dq for one component that is rarely in the state ``rare``, and its error.

        Its effect on Q is too small to see. So the difference is taken within the rare event,
        where Q changes by P(rare, and so is the system) - P(the same, were it not rare).
        """
        unit = np.zeros_like(q)
        unit[row] = 1
        pinned = (_pinned(self.diagram, row, rare, state) for state in (rare, 1 - rare))
        real, other = (Coupled(d, self.copula, bool(rare))._along(q, p, unit) for d in pinned)
        return np.array([(real[0] - other[0]).clip(0, 1), np.fmin(real[1] + other[1], 1)])

    def slope(self, q: Array, p: Array, rate: Array) -> Array:
        """Return how fast Q grows when each q grows at the given ``rate``, and the error.

        The step is limited by the component that is nearest to 0 or 1 for its rate. If that
        leaves the others' share in the noise, such components are taken out one by one.
        """
        room = np.minimum(q, p)
        apart = np.array([0 * rate[0], np.where(room > 1e-300, 0, rate).sum(axis=0)])
        rate = np.where(room > 1e-300, rate, 0)
        if (found := self.copula._slope(self.diagram, q, p, rate)) is not None:
            return apart + found
        found = apart + self._along(q, p, rate)
        for _ in steps(range(len(q) if len(q) > 1 else 0), "the density", even=False):
            at = np.flatnonzero((found[1] > self.tolerance * found[0]) & rate.any(axis=0))
            if not at.size:
                break
            rows = np.where(rate[:, at] > 0, rate[:, at] / room[:, at], 0).argmax(axis=0)
            taken, rate[rows, at] = rate[rows, at], 0
            rate[:, at] *= rate[:, at] > 1e-3 * self.tolerance * (found[0] - found[1])[at] / len(q)
            rest = self._along(q[:, at], p[:, at], rate[:, at])
            matters, rare = taken > 0.01 * self.tolerance * rest[0], p[rows, at] < q[rows, at]
            apart[1, at[~matters]] += taken[~matters]
            for row, state in set(zip(rows[matters].tolist(), rare[matters].tolist(), strict=True)):
                own = matters & (rows == row) & (rare == state)
                share = self._partial(q[:, at[own]], p[:, at[own]], row, int(state))
                apart[:, at[own]] += taken[own] * share
            trial = apart[:, at] + rest
            found[:, at] = np.where(trial[1] < found[1, at], trial, found[:, at])
        return found

    def is_impossible(self, q: Array, p: Array) -> Array:
        """Return where the mass is truly 0, because the copula leaves a region empty."""
        copula = self.copula.original if isinstance(self.copula, Survival) else self.copula
        if isinstance(copula, Countermonotone) or isinstance(copula, Clayton) and copula.theta < 0:
            q, p = (q, np.maximum(p, 1e-20)) if self.works else (np.maximum(q, 1e-20), p)
            return self.mass(q, p) == 0
        return np.zeros(q.shape[1], dtype=bool)

    def _chances(self, log: Array) -> tuple[Array, Array]:
        """Return q and p from the logarithm of the one that leads to this terminal."""
        small, large = np.exp(log), np.exp(log1mexp(-log))
        return (large, small) if self.works else (small, large)

    def continued(self, log: Array, rate: Array | None) -> Array:
        """Return ln(mass) and the rate at which it changes, where it underflows; or NaN.

        When all the chances exp(``log``) shrink together, most copulas make the mass a power of
        them. It is read off where floats still reach, if three points there are on a line.
        """
        found, top = np.full((2, log.shape[1]), np.nan), log.max(axis=0)
        at = np.flatnonzero((top < -20) & (top - log.min(axis=0) < 20))
        shape = log[:, at] - top[at]

        def log_mass(level: Array | float) -> Array:
            return np.log(self.mass(*self._chances(shape + level)))

        deep = np.nan_to_num(-600 * 20 / -log_mass(-20.0)).clip(-600, -1)
        first, second, third = (log_mass(share * deep) for share in (0.6, 0.8, 1))
        straight = np.abs(first - 2 * second + third) < 1e-9 * np.abs(third - second)
        power = (third - first) / (0.4 * deep)
        found[0, at] = np.where(straight, third + power * (top[at] - deep), np.nan)
        if rate is not None:
            moving = rate[:, at] * np.exp(shape + deep)
            slope, error = self.slope(*self._chances(shape + deep), moving)
            sure = straight & (error <= self.tolerance * slope)
            found[1, at] = np.where(sure, slope / np.exp(third), np.nan)
        return found
