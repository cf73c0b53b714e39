"""The result type of the bounds, and the checks that they share."""

from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from kofnlib._checks import Array, Marginals, Values, marginals, shaped, within_limit
from kofnlib.system import System, checked_system


class Bounds(NamedTuple):
    """A lower and an upper bound on the reliability."""

    lower: Values
    upper: Values


def read(system: System, p: Any, q: Any, *, exact: bool = True) -> Marginals:
    """Check the arguments that every bound takes."""
    return marginals(checked_system(system).n, p, q, exact=exact)


def read_each(system: System, p: Any, q: Any) -> tuple[Array, Array, Marginals]:
    """Check the arguments of a bound that visits every component; return q and p as (n, batch)."""
    given = read(system, p, q)
    within_limit("n for this bound", system.n, 10**7, "System.reliability is exact at this size")
    return *given.spread(system.n), given


def run_length(system: System, kind: str, bound: str) -> int:
    """Return k, if the system is the linear consecutive one that a bound is proved for."""
    if not checked_system(system)._rule.is_line(kind):
        raise ValueError(
            f"system must be consecutive(k, n, kind={kind!r}), linear and with r = 1, for "
            f"bounds.{bound}, got {system!r}; bounds.sharp and bounds.best_known take any system"
        )
    return system._rule.k


def over_runs(join: np.ufunc, values: Array, length: int) -> Array:
    """Join each ``length`` neighbouring rows, by doubling, so that a long run costs little."""
    found, done, block, size = None, 0, values, 1
    count = len(values) - length + 1
    while size <= length:
        if length & size:
            part = block[done : done + count]
            found, done = part if found is None else join(found, part), done + size
        block, size = join(block[:-size], block[size:]), 2 * size
    return np.asarray(found)


def result(lower: Array, upper: Array, given: Marginals, clip: bool = True) -> Bounds:
    """Give both bounds the caller's shape and type of number."""
    ends = [np.clip(x, 0, 1) if clip else x for x in (lower, upper)]
    if given.p.dtype == object:
        ends = [np.frompyfunc(Fraction, 1, 1)(x) for x in ends]
    return Bounds(*(shaped(x, given.shape) for x in ends))
