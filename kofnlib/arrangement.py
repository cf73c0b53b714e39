"""The best way to place given components in a system."""

from collections.abc import Iterator
from functools import cache
from math import perm
from typing import Any, NamedTuple

import numpy as np

from kofnlib._checks import Array, Values, marginals, within_limit
from kofnlib._progress import steps
from kofnlib.engine import sweep
from kofnlib.engine.diagram import Diagram
from kofnlib.system import System, checked_system

MAX_N = 10
#: The orders of this many components are compared in one sweep.
_BLOCK = 7


class Arrangement(NamedTuple):
    """A placing of components, and the reliability that it gives.

    ``order[j]`` is the component, numbered from 1 as given, that goes to position j + 1.
    """

    order: tuple[int, ...]
    reliability: Values


@cache
def _all_orders(n: int) -> Array:
    orders = np.zeros((1, 0), dtype=np.int8)
    for size in range(n):
        orders = np.vstack(
            [np.insert(orders, place, size, axis=1) for place in range(size, -1, -1)]
        )
    return orders


def _permutations(n: int) -> Iterator[Array]:
    """Yield all orders of n components, as the rows of blocks that fit in the cache."""
    if n <= _BLOCK:
        yield _all_orders(n)
        return
    for place in reversed(range(n)):
        for block in _permutations(n - 1):
            yield np.insert(block, place, n - 1, axis=1)


def _best_order(diagram: Diagram, weights: Array, works: bool) -> tuple[Array, float]:
    """Return the first best order and its reliability, or its unreliability if not ``works``."""
    n, sign = diagram.n, 1 if works else -1
    best, top = np.arange(n), -np.inf
    for orders in steps(_permutations(n), "best_arrangement", perm(n, max(n - _BLOCK, 0))):
        placed = sweep.stack(weights[orders.T, 0], weights[orders.T, 1])
        scores = sign * sweep.mass(diagram, placed, works)
        if scores.max() > top:
            best, top = orders[scores.argmax()], scores.max()
    return best, sign * top


def best_arrangement(system: System, p: Any = None, *, q: Any = None) -> Arrangement:
    r"""Find a most reliable placing of independent components, by trying all of them.

    .. math:: \max_\pi R(p_{\pi(1)}, \dots, p_{\pi(n)})

    Parameters
    ----------
    system : System
        With at most 10 components.
    p, q : array_like
        The n probabilities of working, or of failing. Placings are compared in floats.

    Returns
    -------
    order : tuple of int
        For each position, the component to put there, numbered from 1 as in ``p``.
    reliability : float or Fraction

    Examples
    --------
    >>> import kofnlib as kn
    >>> kn.best_arrangement(kn.consecutive(2, 3, kind="F"), [0.9, 0.5, 0.6]).order[1]
    1
    """
    n = checked_system(system).n
    within_limit("n for an exhaustive search", n, MAX_N, "compare chosen placings with reliability")
    given = marginals(n, p, q)
    if given.shape:
        raise ValueError(f"p or q must be one set of components, got a batch {given.shape}")
    exact = sweep.stack(*given.spread(n))
    weights = exact.astype(float)[:, :, 0, 0]
    works = bool(sweep.mass(system._diagram, exact, True)[0] < 0.5)  # rank by the smaller tail
    order, score = _best_order(system._diagram, weights, works)
    if works and score > 1 - 1e-6:  # a poor placing was given, and the good ones look alike
        order, _ = _best_order(system._diagram, weights, False)
    best = sweep.mass(system._diagram, exact[order], True).tolist()[0]
    return Arrangement(tuple(int(i) + 1 for i in order), best)
