"""Products of probabilities that keep their digits near 0 and near 1.

``x`` has a row for each of ``count`` factors, or one row for all, and ``rest`` is 1 - x.
"""

import numpy as np

from kofnlib._checks import Array
from kofnlib._logs import log_of

#: A longer product goes through logarithms, since the rounding of its factors adds up.
_SHORT = 100


def _log_product(x: Array, rest: Array, count: int) -> Array:
    return np.asarray(log_of(x, rest).sum(axis=0) * (count // len(x)))


def product(x: Array, rest: Array, count: int) -> Array:
    """Return the product of ``count`` factors."""
    if count > _SHORT and x.dtype != object:
        return np.exp(_log_product(x, rest, count))
    return np.asarray(x[0] ** count if len(x) == 1 else x.prod(axis=0))


def one_minus_product(x: Array, rest: Array, count: int) -> Array:
    """Return 1 minus the product of ``count`` factors."""
    whole = product(x, rest, count)
    if x.dtype == object or count == 0:
        return 1 - whole
    return np.where(whole < 0.5, 1 - whole, 0.0 - np.expm1(_log_product(x, rest, count)))


def over_runs(join: np.ufunc, values: Array, length: int) -> Array:
    """Join each ``length`` neighbouring rows, by doubling, so that a long run costs little."""
    found, done, block, size = None, 0, values, 1
    count = len(values) - length + 1
    while True:
        if length & size:
            part = block[done : done + count]
            found, done = part if found is None else join(found, part), done + size
        if done == length:
            return np.asarray(found)
        block, size = join(block[:-size], block[size:]), 2 * size


def run_products(x: Array, rest: Array, length: int) -> tuple[Array, Array]:
    """Return the product of each ``length`` neighbouring rows, and 1 minus it."""
    if len(x) == 1 or length == 0:
        x, rest = x[:1], rest[:1]
        return product(x, rest, length)[None], one_minus_product(x, rest, length)[None]
    whole = over_runs(np.multiply, x, length)
    if x.dtype == object:
        return whole, 1 - whole
    return whole, 0.0 - np.expm1(over_runs(np.add, log_of(x, rest), length))
