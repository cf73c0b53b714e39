"""Bounds for the linear consecutive-k-out-of-n:F system with independent components.

They are stated as in Ghoraf (2007), with our repairs where a docstring says so.
"""

from typing import Any

import numpy as np

from kofnlib._checks import Array, Marginals, integer
from kofnlib._logs import log_of
from kofnlib.bounds._common import Bounds, over_runs, read, read_each, result, run_length
from kofnlib.engine import sweep
from kofnlib.engine.exact import check_exact
from kofnlib.structures import consecutive
from kofnlib.system import System


def _identical(
    system: System, p: Any, q: Any, bound: str, exact: bool
) -> tuple[int, Array, Array, Marginals]:
    k, given = run_length(system, "F", bound), read(system, p, q, exact=exact)
    if (given.q != given.q[0]).any() or (given.p != given.p[0]).any():
        raise ValueError(
            f"p or q must be the same for all components in bounds.{bound}, got unequal values; "
            "bounds.cai takes those"
        )
    if given.p.dtype == object:
        check_exact(system._diagram)
    return k, given.q[0], given.p[0], given


def _no_run(q: Array, p: Array, k: int) -> Array:
    """Return 1 - q^k."""
    return 1 - q**k if q.dtype == object else 0.0 - np.expm1(k * log_of(q, p))


def _power(base: Array, rest: Array, exponent: int) -> Array:
    """Return base^exponent, given also ``rest`` = 1 - base, whose digits count in a high power."""
    if base.dtype == object:
        return base**exponent
    return np.where(rest < 0.5, np.exp(exponent * np.log1p(-np.minimum(rest, 0.5))), base**exponent)


def fu(system: System, p: Any = None, *, q: Any = None) -> Bounds:
    r"""Bound the system with identical components by Fu's products (Ghoraf's l1 and u1).

    .. math:: (1 - q^k)^{n-k+1} \le R \le (1 - p q^k)^{n-k+1}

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
    >>> kn.bounds.fu(kn.consecutive(2, 3, kind="F"), 0.5).lower
    0.5625
    """
    k, q, p, given = _identical(system, p, q, "fu", exact=True)
    runs = system.n - k + 1
    return result(_power(_no_run(q, p, k), q**k, runs), _power(1 - p * q**k, p * q**k, runs), given)


def stein_chen(system: System, p: Any = None, *, q: Any = None, clip: bool = True) -> Bounds:
    r"""Bound the system with identical components by a Poisson law (Ghoraf's l2 and u2).

    .. math:: |R - e^{-(n-k+1) q^k}| \le (2k - 1) q^k + 2(k - 1) q

    Parameters
    ----------
    system : System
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
    k, q, _, given = _identical(system, p, q, "stein_chen", exact=False)
    centre, error = np.exp(-(system.n - k + 1) * q**k), (2 * k - 1) * q**k + 2 * (k - 1) * q
    return result(centre - error, centre + error, given, clip)


def clumps(system: System, p: Any = None, *, q: Any = None, clip: bool = True) -> Bounds:
    r"""Bound the system with identical components by counting clumps (Ghoraf's l3 and u3).

    .. math:: |R - e^{-(n-k+1) p q^k}| \le (2kp + 1) q^k

    Our copy of the thesis prints 2kp - 1, which gives no valid bound; its table uses 2kp + 1.

    Parameters
    ----------
    system : System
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
    k, q, p, given = _identical(system, p, q, "clumps", exact=False)
    centre, error = np.exp(-(system.n - k + 1) * p * q**k), (2 * k * p + 1) * q**k
    return result(centre - error, centre + error, given, clip)


def muselli(system: System, p: Any = None, *, q: Any = None, m: int | None = None) -> Bounds:
    r"""Bound the system with identical components by shorter lines (Muselli).

    .. math:: R(m) \, R(n - m + k - 1) \le R(n) \le R(m) \, R(n - m)

    Parameters
    ----------
    system : System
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
    (k, q, p, given), n = _identical(system, p, q, "muselli", exact=True), system.n
    if m is None:
        no_run = _no_run(q, p, k)
        return result(_power(no_run, q**k, n - k + 1), _power(no_run, q**k, n // k), given)
    m, weights = integer("m", m, k, n - 1), sweep.stack(q[None], p[None])

    def line(size: int) -> Any:
        return (
            sweep.mass(consecutive(k, size, kind="F")._diagram, weights, True) if size >= k else 1
        )

    return result(line(m) * line(n - m + k - 1), line(m) * line(n - m), given)


def cai(system: System, p: Any = None, *, q: Any = None) -> Bounds:
    r"""Bound the system with unequal components by Cai's products.

    .. math::
        \prod_{i=k}^n (1 - Q_i) \le R \le
        (1 - Q_k) \prod_{i=k+1}^n \Big(1 - \frac{p_{i-k} Q_i}{1 - Q_{i-1}}\Big)

    Here :math:`Q_i = q_{i-k+1} \cdots q_i`. Our copy of the thesis prints a power
    :math:`p^{i-k}` in place of :math:`p_{i-k}`.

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
    >>> from fractions import Fraction
    >>> print(*kn.bounds.cai(kn.consecutive(2, 4, kind="F"), Fraction(1, 2)))
    27/64 25/48
    """
    k = run_length(system, "F", "cai")
    q, p, given = read_each(system, p, q)
    run = over_runs(np.multiply, q, k)
    no_run = 1 - run if q.dtype == object else 0.0 - np.expm1(over_runs(np.add, log_of(q, p), k))
    ending = p[:-k] * run[1:] / np.where(no_run[:-1] > 0, no_run[:-1], 1)
    return result(no_run.prod(axis=0), no_run[0] * (1 - ending).prod(axis=0), given)
