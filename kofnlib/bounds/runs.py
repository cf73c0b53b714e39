"""Bounds for the linear consecutive-k-out-of-n:F system with independent components.

They are stated as in Ghoraf (2007), with our repairs where a docstring says so.
"""

from functools import partial
from typing import Any

import numpy as np

from kofnlib._checks import Array, Marginals, integer
from kofnlib._progress import steps
from kofnlib.bounds._batches import Ends, evaluate, product_seconds
from kofnlib.bounds._common import Bounds, read, run_length
from kofnlib.bounds._products import one_minus_product, product, run_products
from kofnlib.engine import sweep
from kofnlib.engine.diagram import chunks
from kofnlib.engine.exact import check_exact
from kofnlib.structures import consecutive
from kofnlib.system import System


def _identical(system: System, p: Any, q: Any, bound: str, exact: bool) -> tuple[int, Marginals]:
    """Return k, and the one row of probabilities that the components share."""
    k, given = run_length(system, "F", bound), read(system, p, q, exact=exact)
    if (given.q != given.q[0]).any() or (given.p != given.p[0]).any():
        raise ValueError(
            f"p or q must be the same for all components in bounds.{bound}, got unequal values; "
            "bounds.cai takes those"
        )
    if given.p.dtype == object:
        check_exact(system._diagram)
    return k, Marginals(given.q[:1], given.p[:1], given.shape)


def fu(system: System, p: Any = None, *, q: Any = None) -> Bounds:
    r"""Bound a line of independent, identical components by Fu's products (Ghoraf's l1, u1).

    .. math:: (1 - q^k)^{n-k+1} \le R \le (1 - p q^k)^{n-k+1}

    Parameters
    ----------
    system : System
        ``consecutive(k, n, kind="F")``, linear and with r = 1.
    p, q : float, Fraction or array_like

    Returns
    -------
    Bounds

    Examples
    --------
    >>> import kofnlib as kn
    >>> kn.bounds.fu(kn.consecutive(2, 3, kind="F"), 0.5).lower
    0.5625
    """
    k, given = _identical(system, p, q, "fu", exact=True)
    runs = system.n - k + 1

    def ends(q: Array, p: Array) -> Ends:
        run, no_run = run_products(q, p, k)
        return product(no_run, run, runs), product(1 - p * run, p * run, runs)

    seconds = 2 * product_seconds(given, runs * k, is_power=True)
    return evaluate("fu", ends, given, seconds=seconds)


def stein_chen(system: System, p: Any = None, *, q: Any = None, clip: bool = True) -> Bounds:
    r"""Bound a line of independent, identical components by a Poisson law (Ghoraf's l2, u2).

    .. math:: |R - e^{-(n-k+1) q^k}| \le (2k - 1) q^k + 2(k - 1) q

    Parameters
    ----------
    system : System
        ``consecutive(k, n, kind="F")``, linear and with r = 1.
    p, q : float or array_like
    clip : bool, default True

    Returns
    -------
    Bounds

    Examples
    --------
    >>> import kofnlib as kn
    >>> round(kn.bounds.stein_chen(kn.consecutive(2, 10, kind="F"), q=0.05).lower, 4)
    0.8703
    """
    k, given = _identical(system, p, q, "stein_chen", exact=False)

    def ends(q: Array, p: Array) -> Ends:
        run = product(q, p, k)
        centre, error = np.exp(-(system.n - k + 1) * run), (2 * k - 1) * run + 2 * (k - 1) * q[0]
        return centre - error, centre + error

    return evaluate("stein_chen", ends, given, clip=clip)


def clumps(system: System, p: Any = None, *, q: Any = None, clip: bool = True) -> Bounds:
    r"""Bound a line of independent, identical components by its clumps (Ghoraf's l3, u3).

    .. math:: |R - e^{-(n-k+1) p q^k}| \le (2kp + 1) q^k

    Our copy of the thesis prints 2kp - 1, which gives no valid bound; its table uses 2kp + 1.

    Parameters
    ----------
    system : System
        ``consecutive(k, n, kind="F")``, linear and with r = 1.
    p, q : float or array_like
    clip : bool, default True

    Returns
    -------
    Bounds

    Examples
    --------
    >>> import kofnlib as kn
    >>> round(kn.bounds.clumps(kn.consecutive(2, 10, kind="F"), q=0.05).lower, 4)
    0.9669
    """
    k, given = _identical(system, p, q, "clumps", exact=False)

    def ends(q: Array, p: Array) -> Ends:
        run, no_run = product(q, p, k), one_minus_product(q, p, k)
        mean, error = (system.n - k + 1) * p[0] * run, (2 * k * p[0] + 1) * run
        without_ones = np.expm1(-mean) + no_run - 2 * k * p[0] * run  # for two terms near 1
        return np.where(run > 0.5, without_ones, np.exp(-mean) - error), np.exp(-mean) + error

    return evaluate("clumps", ends, given, clip=clip)


def _split_again_and_again(k: int, n: int, q: Array, p: Array) -> Ends:
    run, no_run = run_products(q, p, k)
    return product(no_run, run, n - k + 1), product(no_run, run, n // k)


def _split_once(k: int, n: int, m: int, q: Array, p: Array) -> Ends:
    def line(size: int) -> Any:
        if size < k:
            return 1
        return sweep.mass(consecutive(k, size, kind="F")._diagram, sweep.stack(q, p), True)

    first = line(m)
    return first * line(n - m + k - 1), first * line(n - m)


def muselli(system: System, p: Any = None, *, q: Any = None, m: int | None = None) -> Bounds:
    r"""Bound a line of independent, identical components by shorter lines (Muselli).

    .. math:: R(m) \, R(n - m + k - 1) \le R(n) \le R(m) \, R(n - m)

    Parameters
    ----------
    system : System
        ``consecutive(k, n, kind="F")``, linear and with r = 1.
    p, q : float, Fraction or array_like
    m : int, optional
        Where to split, from k to n - 1. Without it the line is split again and again at k,
        which gives :math:`(1 - q^k)^{n-k+1} \le R \le (1 - q^k)^{\lfloor n/k \rfloor}`.

    Returns
    -------
    Bounds

    Examples
    --------
    >>> import kofnlib as kn
    >>> kn.bounds.muselli(kn.consecutive(2, 4, kind="F"), 0.5, m=3)
    Bounds(lower=0.46875, upper=0.625)
    """
    (k, given), n = _identical(system, p, q, "muselli", exact=True), system.n
    if m is None:
        seconds = product_seconds(given, (n - k + 1) * k, is_power=True)
        return evaluate("muselli", partial(_split_again_and_again, k, n), given, seconds=seconds)
    ends = partial(_split_once, k, n, integer("m", m, k, n - 1))
    whole = given.p.shape[1]  # the sweep cuts the batch, and holds it to its own limit
    return evaluate("muselli", ends, given, size=whole, seconds=product_seconds(given, n))


def _cai_factors(k: int, count: int, q: Array, p: Array) -> Ends:
    """Multiply the factors of the last ``count`` of k + ``count`` components, for each bound."""
    first, inner, last = slice(-k), slice(1, -1), slice(k, None)
    if len(p) == 1:
        first = inner = last = slice(None)
    down, not_down = run_products(q[inner], p[inner], k - 1)  # the k - 1 between first and last
    lower = product(not_down + down * p[last], down * q[last], count)
    no_run = not_down + down * p[first]
    # Given no run before, the last component is decisive with this probability.
    no_run = np.where(no_run > 0, no_run, 1)
    decisive = down * (p[first] / no_run)
    ending = decisive * q[last]
    return lower, product(not_down / no_run + decisive * p[last], ending, count)


def _cai_ends(k: int, n: int, q: Array, p: Array) -> Ends:
    lower = upper = one_minus_product(q[:k], p[:k], k)
    length = n if len(p) == 1 else max(k, 2**16 // p.shape[1])
    for part in steps(chunks(n - k, length), "bounds.cai"):
        rows = slice(part.start, part.stop + k)
        factors = _cai_factors(k, part.stop - part.start, q[rows], p[rows])
        lower, upper = lower * factors[0], upper * factors[1]
    return lower, upper


def cai(system: System, p: Any = None, *, q: Any = None) -> Bounds:
    r"""Bound a line of independent components, which may be unequal, by Cai's products.

    .. math::
        \prod_{i=k}^n (1 - Q_i) \le R \le
        (1 - Q_k) \prod_{i=k+1}^n \Big(1 - \frac{p_{i-k} Q_i}{1 - Q_{i-1}}\Big)

    Here :math:`Q_i = q_{i-k+1} \cdots q_i`. Our copy of the thesis prints a power
    :math:`p^{i-k}` in place of :math:`p_{i-k}`.

    Parameters
    ----------
    system : System
        ``consecutive(k, n, kind="F")``, linear and with r = 1.
    p, q : float, Fraction or array_like

    Returns
    -------
    Bounds

    Examples
    --------
    >>> import kofnlib as kn
    >>> from fractions import Fraction
    >>> print(*kn.bounds.cai(kn.consecutive(2, 4, kind="F"), Fraction(1, 2)))
    27/64 25/48
    """
    k, given = run_length(system, "F", "cai"), read(system, p, q)
    seconds = 2 * product_seconds(given, (system.n - k + 1) * k, is_power=len(given.p) == 1)
    return evaluate("cai", partial(_cai_ends, k, system.n), given, seconds=seconds)
