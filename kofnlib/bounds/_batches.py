"""Take a bound through its batch in parts, within a limit on the time of the whole call.

Times are estimated from the size of the work, so a call is refused on every machine or on none.
"""

from collections.abc import Callable
from fractions import Fraction

import numpy as np

from kofnlib._checks import Array, Marginals, shaped, within_limit
from kofnlib._progress import tick, unattended, working
from kofnlib.bounds._common import Bounds
from kofnlib.engine.diagram import chunks

MAX_SECONDS = 3600

#: The lower and the upper bound, for each item of a batch.
Ends = tuple[Array, Array]
#: It takes ``q`` and ``p``, each as (n or 1, batch).
Formula = Callable[[Array, Array], Ends]


def bits(given: Marginals) -> Array:
    """Return the mean length of a denominator for each item of the batch, or 0 for floats."""
    if given.p.dtype != object:
        return np.zeros(1)
    lengths = np.frompyfunc(lambda x: (x.denominator - 1).bit_length(), 1, 1)(given.p)
    return lengths.astype(float).mean(axis=0)


def product_seconds(given: Marginals, factors: int, *, is_power: bool = False) -> float:
    """Estimate the time to multiply that many Fractions, for the whole batch.

    Cancelling common factors is quadratic in the length. A power has none to cancel.
    """
    words = bits(given) * factors / 30
    return float(4e-9 * (words ** (1.585 if is_power else 2)).sum())


def factors_of_sum(given: Marginals) -> int:
    """Return how many factors the denominator of a sum over the components can have."""
    if given.p.dtype != object:
        return 0
    return min(len(given.p), len({x.denominator for x in given.p.flat}))


def part_size(given: Marginals, held: int) -> int:
    """Return how many items make a part, if each needs arrays of ``held`` numbers."""
    return (2**12 if given.p.dtype == object else 2**18) // held


def _tidy(lower: Array, upper: Array, exact: bool, clip: bool) -> list[Array]:
    if not exact:  # bounds that meet may cross by rounding
        lower = np.minimum(lower, upper)
    ends = [np.clip(x, 0, 1) if clip else x for x in (lower, upper)]
    return [np.frompyfunc(Fraction, 1, 1)(x) for x in ends] if exact else ends


def evaluate(
    name: str,
    formula: Formula,
    given: Marginals,
    *,
    size: int | None = None,
    seconds: float = 0.0,
    clip: bool = True,
) -> Bounds:
    """Apply ``formula`` to ``size`` items at a time; ``seconds`` estimates the whole call."""
    seconds += 5e-8 * given.p.size  # a few passes over the input
    instead = "pass fewer values at a time, floats in place of Fractions, or a smaller system"
    within_limit(f"the estimated time of bounds.{name}, in seconds,", seconds, MAX_SECONDS, instead)
    count, size = given.p.shape[1], max(1, part_size(given, len(given.p)) if size is None else size)
    parts, found = -(-count // size), np.empty((2, count), dtype=given.p.dtype)
    with working(f"bounds.{name}", parts if parts > 1 else None) as task, unattended(seconds):
        for part in chunks(count, size):
            lower, upper = formula(given.q[:, part], given.p[:, part])
            found[0, part], found[1, part] = _tidy(lower, upper, found.dtype == object, clip)
            task.done += 1
            tick()
    return Bounds(*(shaped(x, given.shape) for x in found))
