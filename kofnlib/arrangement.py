"""The best way to place given components in a system."""

from typing import Any, NamedTuple

import numpy as np

from kofnlib._checks import Array, Values, marginals, within_limit
from kofnlib.engine import sweep
from kofnlib.engine.diagram import chunks
from kofnlib.system import System, checked_system

MAX_N = 10


class Arrangement(NamedTuple):
    """A placing of components, and the reliability that it gives.

    ``order[j]`` is the component, numbered from 1 as given, that goes to position j + 1.
    """

    order: tuple[int, ...]
    reliability: Values


def _permutations(n: int) -> Array:
    orders = np.zeros((1, 0), dtype=np.int8)
    for size in range(n):
        orders = np.vstack(
            [np.insert(orders, place, size, axis=1) for place in range(size, -1, -1)]
        )
    return orders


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
    weights, orders = exact.astype(float)[:, :, 0, 0], _permutations(n)
    works = bool(sweep.mass(system._diagram, exact, True)[0] < 0.5)  # rank by the smaller tail
    scores = np.empty(len(orders))
    for part in chunks(len(orders), 2**14):
        placed = sweep.stack(weights[orders[part].T, 0], weights[orders[part].T, 1])
        scores[part] = sweep.mass(system._diagram, placed, works)
    order = orders[scores.argmax() if works else scores.argmin()]
    best = sweep.mass(system._diagram, exact[order], True).tolist()[0]
    return Arrangement(tuple(int(i) + 1 for i in order), best)
