"""Closed-form bounds that need only the marginals, and at most the sign of the dependence."""

from functools import partial
from typing import Any

import numpy as np

from kofnlib._checks import Array, within_limit
from kofnlib.bounds._batches import Ends, bits, evaluate, factors_of_sum, product_seconds
from kofnlib.bounds._best_sets import BestSets
from kofnlib.bounds._common import Bounds, read, run_length
from kofnlib.bounds._products import one_minus_product, over_runs, product
from kofnlib.system import System

MAX_BITS = 10**9


def _megraoui_ends(k: int, n: int, q: Array, p: Array) -> Ends:
    """Pair the terms of the two sums in the lower bound, so that no large totals cancel."""
    if len(p) == 1:
        loss = p[0] * one_minus_product(p, q, k - 1)
        return product(p, q, k) - (n - k) * loss, p[0] + (n - k) * q[0] * p[0]
    weakest, runs = over_runs(np.minimum, p, k), over_runs(np.multiply, p, k)
    lower = runs[-1] + (runs[:-1] - np.minimum(weakest[:-1], p[k:])).sum(axis=0)
    return lower, weakest[-1] + (q[k:] * weakest[:-1]).sum(axis=0)


def megraoui(system: System, p: Any = None, *, q: Any = None, clip: bool = True) -> Bounds:
    r"""Bound a linear consecutive-k-out-of-n:G system with 2k >= n (Megraoui, 2019).

    .. math::
        B_L = \sum_{m=1}^{n-k+1} \prod_{j=m}^{m+k-1} p_j
        - \sum_{m=1}^{n-k} \min_{m \le j \le m+k} p_j

    .. math::
        B_U = \min_{n-k < j \le n} p_j + \sum_{m=1}^{n-k} q_{m+k} \min_{m \le j < m+k} p_j

    The lower bound needs positive upper orthant dependence; the lower orthant order is not
    enough. The upper bound needs only that pairs are positively dependent, which either orthant
    order gives. `sharp` defines the two orders.

    Parameters
    ----------
    system : System
    p, q : float, Fraction or array_like
    clip : bool, default True

    Returns
    -------
    Bounds

    Examples
    --------
    >>> import kofnlib as kn
    >>> kn.bounds.megraoui(kn.consecutive(2, 3, kind="G"), 0.75)
    Bounds(lower=0.375, upper=0.9375)
    """
    k, n = run_length(system, "G", "megraoui"), system.n
    if 2 * k < n:
        raise ValueError(
            f"bounds.megraoui needs 2k >= n, got k = {k} and n = {n}; bounds.best_known does not"
        )
    given = read(system, p, q)
    runs = 1 if len(given.p) == 1 else n - k + 1
    held = runs * k * bits(given).max(initial=0)
    within_limit("the number of bits in the exact products", held, MAX_BITS, "pass floats")
    seconds = runs * product_seconds(given, k)
    return evaluate("megraoui", partial(_megraoui_ends, k, n), given, seconds=seconds, clip=clip)


def series_parallel(system: System, p: Any = None, *, q: Any = None) -> Bounds:
    r"""Bound any system between the series and the parallel one, under positive dependence.

    .. math:: \prod_i p_i \le R \le 1 - \prod_i q_i

    The lower bound needs positive upper orthant dependence, and the upper bound the lower
    orthant order; see `sharp`. Independent or associated components have both.

    Parameters
    ----------
    system : System
    p, q : float, Fraction or array_like

    Returns
    -------
    Bounds

    Examples
    --------
    >>> import kofnlib as kn
    >>> kn.bounds.series_parallel(kn.k_out_of_n(2, 3, kind="G"), 0.5)
    Bounds(lower=0.125, upper=0.875)
    """
    given, n = read(system, p, q), system.n

    def ends(q: Array, p: Array) -> Ends:
        return product(p, q, n), one_minus_product(q, p, n)

    seconds = 2 * product_seconds(given, n, is_power=len(given.p) == 1)
    return evaluate("series_parallel", ends, given, seconds=seconds)


def orthant(system: System, p: Any = None, *, q: Any = None) -> Bounds:
    r"""Bound any system by its best path and its worst cut, under both orthant orders.

    .. math:: \max_A \prod_{i \in A} p_i \le R \le 1 - \max_K \prod_{i \in K} q_i

    The lower bound needs positive upper orthant dependence, and the upper bound the lower
    orthant order; see `sharp`. The sets are not listed, so the cost is that of one sweep.

    Parameters
    ----------
    system : System
    p, q : float, Fraction or array_like

    Returns
    -------
    Bounds

    Examples
    --------
    >>> import kofnlib as kn
    >>> kn.bounds.orthant(kn.consecutive(2, 1000, kind="G"), 0.5).lower
    0.25
    """
    given, best = read(system, p, q), BestSets(system._diagram)
    seconds = product_seconds(given, system.n, is_power=len(given.p) == 1)
    seconds += best.comparison_seconds(given, system.n)
    return best.evaluate("orthant", best.orthant, given, seconds)


def frechet(system: System, p: Any = None, *, q: Any = None, clip: bool = True) -> Bounds:
    r"""Bound any system by Fréchet's inequalities on a path and a cut, under any dependence.

    .. math:: 1 - \min_A \sum_{i \in A} q_i \le R \le \min_K \sum_{i \in K} p_i

    Parameters
    ----------
    system : System
    p, q : float, Fraction or array_like
    clip : bool, default True

    Returns
    -------
    Bounds

    Examples
    --------
    >>> import kofnlib as kn
    >>> kn.bounds.frechet(kn.k_out_of_n(2, 4, kind="F"), 0.75)
    Bounds(lower=0.25, upper=1.0)
    """
    given, best = read(system, p, q), BestSets(system._diagram)
    seconds = best.comparison_seconds(given, factors_of_sum(given))
    return best.evaluate("frechet", best.frechet, given, seconds, clip)


def miziula_g1(system: System, p: Any = None, *, q: Any = None, clip: bool = True) -> Bounds:
    r"""Bound any system by the mean component reliability, under any dependence.

    .. math:: c \, \bar G_1 \le R \le \frac{n}{|P_1|} \bar G_1, \qquad \bar G_1 = \frac1n \sum_i p_i

    :math:`P_1` is a smallest path set, and c is 1 for a parallel system and 0 otherwise. The
    result is by Miziula and Navarro (2018), as stated by Megraoui (2019).

    Parameters
    ----------
    system : System
    p, q : float, Fraction or array_like
    clip : bool, default True

    Returns
    -------
    Bounds

    Examples
    --------
    >>> import kofnlib as kn
    >>> kn.bounds.miziula_g1(kn.consecutive(2, 3, kind="G"), 0.5)
    Bounds(lower=0.0, upper=0.75)
    """
    given, best, n = read(system, p, q), BestSets(system._diagram), system.n

    def ends(q: Array, p: Array) -> Ends:
        total, (path, cut) = p.sum(axis=0) * (n // len(p)), best.smallest
        return total / n * int(cut == n), total / path

    seconds = best.seconds() + product_seconds(given, factors_of_sum(given))
    return evaluate("miziula_g1", ends, given, seconds=seconds, clip=clip)
