"""A sum of integrals over unit cubes, by quasi-Monte Carlo with an estimate of its error.

Each integral is averaged over several randomly shifted copies of one Sobol' sequence, and the
spread of those averages tells its error. The seeds are fixed, so a result never changes.
"""

from collections.abc import Callable, Sequence
from functools import cache

import numpy as np

from kofnlib._checks import Array
from kofnlib._progress import tick

DIMENSIONS, COPIES, BITS = 10, 16, 30
#: The points in each copy: of one integral at first, and of all those of one sum at most.
FIRST_POINTS, MAX_POINTS = 16, 2**21
_BLOCK = 2**12
#: The error that is reported, in standard errors.
CAUTION = 4.5


def _scrambled(points: Array) -> Array:
    """Return points as columns of integers, with each bit added at random to those below it."""
    plain = (points.T * 2**BITS).astype(np.uint32)
    found, rng = plain.copy(), np.random.default_rng(0)
    for bit in range(BITS - 1, 0, -1):
        found ^= (plain >> bit & 1) * rng.integers(2**bit, size=(DIMENSIONS, 1), dtype=np.uint32)
    return found


@cache
def _sequence() -> tuple[Array, Array]:
    """Return the first block of points, and the first point of each block.

    Any other point is the exclusive or of one of each.
    """
    from scipy.stats import qmc

    engine = qmc.Sobol(DIMENSIONS, scramble=False)
    block, leaders = engine.random(_BLOCK), [np.zeros(DIMENSIONS)]
    for _ in range(MAX_POINTS // _BLOCK - 1):
        leaders.append(engine.random(1)[0])
        engine.fast_forward(_BLOCK - 1)
    return _scrambled(block), _scrambled(np.array(leaders))


class Sum:
    """The sum of the integrals of non-negative functions, which take (DIMENSIONS, count) points."""

    def __init__(self, integrands: Sequence[Callable[[Array], Array]]) -> None:
        count, self._integrands = len(integrands), integrands
        shape = (count, DIMENSIONS, COPIES, 1)
        self._shifts = np.random.default_rng(1).integers(2**BITS, size=shape, dtype=np.uint32)
        self._totals, self._points = np.zeros((count, COPIES)), np.zeros(count, dtype=int)
        for term in range(count):
            self._double(term)

    def _double(self, term: int) -> None:
        done = int(self._points[term])
        self._points[term] = wanted = max(2 * done, FIRST_POINTS)
        (block, leaders), size = _sequence(), min(wanted - done, 2**9)
        for start in range(done, wanted, size):
            number, place = divmod(start, _BLOCK)
            fresh = block[:, place : place + size] ^ leaders[:, number, None]
            points = ((fresh[:, None] ^ self._shifts[term]) + 0.5) / 2**BITS
            values = self._integrands[term](points.reshape(DIMENSIONS, -1))
            self._totals[term] += values.reshape(COPIES, -1).sum(axis=1)
            tick()

    @property
    def terms(self) -> Array:
        return self._totals.mean(axis=1) / self._points

    def _standard_errors(self) -> Array:
        """Those of the terms. One point's share is added, for a sliver that all points missed."""
        terms = self.terms
        spread = (self._totals / self._points[:, None] / terms.clip(1e-300)[:, None]).std(1, ddof=1)
        return terms * np.hypot(spread / np.sqrt(COPIES), 1 / (COPIES * self._points))

    @property
    def error(self) -> float:
        return CAUTION * float(np.hypot.reduce(self._standard_errors()))

    def refine(self) -> bool:
        """Double the points of the terms where that gains most. Return False at the limit."""
        gain = self._standard_errors() / np.sqrt(self._points)
        chosen = np.flatnonzero(gain >= gain.max() / 2)
        if not chosen.size or self._points.sum() + self._points[chosen].sum() > MAX_POINTS:
            return False
        for term in chosen.tolist():
            self._double(term)
        return True
