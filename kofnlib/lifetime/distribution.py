"""The time at which a system fails, as a distribution in the manner of ``scipy.stats``."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from math import prod
from typing import Any

import numpy as np

from kofnlib import _checks as check
from kofnlib._checks import Array, Values
from kofnlib._progress import steps, tick, working
from kofnlib.copulas.base import Copula
from kofnlib.engine import sweep
from kofnlib.engine.diagram import Diagram, chunks
from kofnlib.lifetime import expectation, pointwise
from kofnlib.lifetime.curves import Curves
from kofnlib.lifetime.moments import Moments
from kofnlib.lifetime.probabilities import warn


@contextmanager
def _task(what: str) -> Iterator[None]:
    """Mark a call, whose arithmetic passes through infinities on purpose."""
    with working(what), np.errstate(all="ignore"):
        yield


def _limit(name: str, value: Any, default: float) -> float:
    limit = check.numbers(name, default if value is None else value)
    if limit.ndim:
        raise ValueError(f"{name} must be one number, got shape {limit.shape}")
    return float(limit)


class Lifetime:
    r"""The lifetime of a system, from `System.lifetime`.

    .. math:: T = \max_{\text{paths } A} \min_{i \in A} T_i

    Its methods take numbers or arrays of any shape, like those of a frozen SciPy distribution.

    Many of SciPy's distributions lose a far tail, by computing it as ``1 - cdf`` or by a failing
    integral. Such a tail is rebuilt from the density. A result that is in doubt all the same
    comes with a ``RuntimeWarning``. Under a copula whose probabilities have only three digits
    (see `Gaussian`), so has every result.

    Examples
    --------
    >>> import kofnlib as kn
    >>> from scipy import stats
    >>> life = kn.series(2).lifetime(stats.expon())
    >>> round(life.hazard(3.0), 9), round(life.mean(), 9)
    (2.0, 0.5)
    """

    def __init__(self, diagram: Diagram, distributions: Any, copula: Copula | None) -> None:
        self._diagram, self._copula = diagram, copula
        self._curves = Curves(diagram, distributions, copula)
        self._moments = Moments(self._curves)

    def __repr__(self) -> str:
        coupling = "independent" if self._copula is None else f"coupled by {self._copula!r}"
        return f"<Lifetime of {self._diagram.n} components, {coupling}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return Lifetime, (self._diagram, self._curves.components.given, self._copula)

    def _over(
        self, function: Callable[[Curves, Array], pointwise.Result], values: Array, sweeps: int = 1
    ) -> Values:
        """Apply a function of `pointwise`, a chunk at a time."""
        curves, what, sure = self._curves, function.__name__, True
        curves.check_work(sweeps * values.size)
        found, parts = np.empty(values.size), list(chunks(values.size, curves.batch))
        with np.errstate(all="ignore"), working(what, max(1, len(parts))) as task:
            for part in parts:
                found[part], doubtful = function(curves, values.flat[part])
                sure, task.done = sure and not doubtful.any(), task.done + 1
                tick()
        if not sure:
            warn(what, curves.cause)
        return check.shaped(found, values.shape)

    def sf(self, t: Any) -> Values:
        """Return the reliability :math:`P(T > t)` at the times ``t``.

        Examples
        --------
        >>> import kofnlib as kn
        >>> from scipy import stats
        >>> kn.series(2).lifetime(stats.uniform()).sf([0, 0.5, 1])
        array([1.  , 0.25, 0.  ])
        """
        return self._over(pointwise.sf, check.numbers("t", t))

    def cdf(self, t: Any) -> Values:
        r"""Return the unreliability :math:`P(T \le t)` at the times ``t``.

        Examples
        --------
        >>> import kofnlib as kn
        >>> from scipy import stats
        >>> kn.parallel(2).lifetime(stats.uniform()).cdf(0.5)
        0.25
        """
        return self._over(pointwise.cdf, check.numbers("t", t))

    def pdf(self, t: Any) -> Values:
        r"""Return the density :math:`\sum_i f_i(t) \, \partial Q / \partial q_i`.

        Under a copula it is right to a relative 1e-6, as a finite difference. Where the
        support of a component begins or ends, it is the limit from the right, which may be
        ``inf``; at the last possible time, it is the limit from the left.

        Examples
        --------
        >>> import kofnlib as kn
        >>> from scipy import stats
        >>> round(kn.parallel(3).lifetime(stats.uniform()).pdf(0.5), 9)
        0.75
        """
        return self._over(pointwise.pdf, check.numbers("t", t), sweeps=5)

    def logsf(self, t: Any) -> Values:
        r"""Return :math:`\ln P(T > t)`, also where ``sf`` underflows.

        Under a copula, that far tail needs components whose tails are alike, and a copula that
        is not Gaussian. Otherwise there is a warning.

        Examples
        --------
        >>> import kofnlib as kn
        >>> from scipy import stats
        >>> kn.series(2).lifetime(stats.expon()).logsf(1000)
        -2000.0
        """
        return self._over(pointwise.logsf, check.numbers("t", t))

    def logcdf(self, x: Any) -> Values:
        r"""Return :math:`\ln P(T \le x)`, also where ``cdf`` underflows; see `logsf`.

        Examples
        --------
        >>> import kofnlib as kn
        >>> from scipy import stats
        >>> round(kn.parallel(1000).lifetime(stats.uniform()).logcdf(0.1), 6)
        -2302.585093
        """
        return self._over(pointwise.logcdf, check.numbers("x", x))

    def logpdf(self, t: Any) -> Values:
        r"""Return :math:`\ln f(t)`.

        Examples
        --------
        >>> import kofnlib as kn
        >>> from scipy import stats
        >>> round(kn.series(1).lifetime(stats.expon()).logpdf(1000), 6)
        -1000.0
        """
        return self._over(pointwise.logpdf, check.numbers("t", t), sweeps=5)

    def hazard(self, t: Any) -> Values:
        """Return the failure rate :math:`f(t) / P(T > t)` at the times ``t``.

        It keeps its digits where ``sf`` underflows, as `logsf` does. From the last possible time
        on, it is ``inf``.

        Examples
        --------
        >>> import kofnlib as kn
        >>> from scipy import stats
        >>> round(kn.parallel(2).lifetime(stats.expon()).hazard(1000), 9)
        1.0
        """
        return self._over(pointwise.hazard, check.numbers("t", t), sweeps=5)

    def support(self) -> tuple[float, float]:
        """Return the first and last possible times, as the components' supports allow them.

        Examples
        --------
        >>> import kofnlib as kn
        >>> from scipy import stats
        >>> kn.series(2).lifetime([stats.expon(), stats.uniform()]).support()
        (0.0, 1.0)
        """
        return self._curves.low, self._curves.high

    def ppf(self, u: Any) -> Values:
        r"""Return the first times t at which :math:`P(T \le t) \ge u`.

        Examples
        --------
        >>> import kofnlib as kn
        >>> from scipy import stats
        >>> round(kn.parallel(2).lifetime(stats.uniform()).ppf(0.25), 9)
        0.5
        """
        return self._over(pointwise.ppf, check.probability("u", u), sweeps=40)

    def isf(self, u: Any) -> Values:
        r"""Return the first times t at which :math:`P(T > t) \le u`.

        Examples
        --------
        >>> import kofnlib as kn
        >>> from scipy import stats
        >>> round(kn.series(2).lifetime(stats.uniform()).isf(0.25), 9)
        0.5
        """
        return self._over(pointwise.isf, check.probability("u", u), sweeps=40)

    def median(self) -> float:
        """Return the time t at which :math:`P(T > t) = 1/2`.

        Examples
        --------
        >>> import kofnlib as kn
        >>> from scipy import stats
        >>> round(kn.series(1).lifetime(stats.uniform()).median(), 9)
        0.5
        """
        return float(self.ppf(0.5))

    def interval(self, confidence: Any) -> tuple[Values, Values]:
        r"""Return the times that leave :math:`(1 - \text{confidence}) / 2` in each tail.

        Examples
        --------
        >>> import kofnlib as kn
        >>> from scipy import stats
        >>> low, high = kn.series(1).lifetime(stats.uniform()).interval(0.9)
        >>> round(low, 9), round(high, 9)
        (0.05, 0.95)
        """
        tail = (1 - check.probability("confidence", confidence)) / 2
        return self.ppf(tail), self.isf(tail)

    def mean(self) -> float:
        r"""Return the mean time to failure :math:`\int_0^\infty P(T > t) \, dt`.

        It is right to a relative 1e-7 at any time scale, and ``inf`` where the integral
        diverges. Times below 0 are counted; the result is NaN if both tails diverge.

        Examples
        --------
        >>> import kofnlib as kn
        >>> from scipy import stats
        >>> kn.parallel(2).lifetime(stats.pareto(1)).mean()
        inf
        >>> round(kn.series(2).lifetime(stats.pareto(1)).mean(), 7)
        2.0
        """
        with _task("mean"):
            return self._moments.mean()

    def var(self) -> float:
        """Return the variance :math:`E[(T - E T)^2]`, or ``inf``.

        Examples
        --------
        >>> import kofnlib as kn
        >>> from scipy import stats
        >>> round(kn.parallel(2).lifetime(stats.expon()).var(), 7)
        1.25
        """
        with _task("var"):
            return float(np.exp(self._moments.log_variance()))

    def std(self) -> float:
        r"""Return the standard deviation :math:`\sqrt{\operatorname{var} T}`.

        Examples
        --------
        >>> import kofnlib as kn
        >>> from scipy import stats
        >>> round(kn.series(2).lifetime(stats.expon()).std(), 7)
        0.5
        """
        with _task("std"):
            return float(np.exp(self._moments.log_variance() / 2))

    def moment(self, order: int) -> float:
        """Return the raw moment :math:`E[T^k]` of a whole ``order`` k, from 0.

        As for `mean`, it is infinite where one tail diverges, and NaN where two cancel.

        Examples
        --------
        >>> import kofnlib as kn
        >>> from scipy import stats
        >>> round(kn.series(2).lifetime(stats.expon()).moment(3), 7)
        0.75
        """
        whole = isinstance(order, int | np.integer) or check.real("order", order).is_integer()
        if not whole or order < 0:
            raise ValueError(f"order must be an integer of at least 0, got {order}")
        with _task("moment"):
            return self._moments.raw(int(order))

    def stats(self, moments: str = "mv") -> Values:
        r"""Return some of the mean, the variance, the skewness and the excess kurtosis.

        .. math:: s = E[(T - \mu)^3] / \sigma^3, \qquad k = E[(T - \mu)^4] / \sigma^4 - 3

        Parameters
        ----------
        moments : str, default "mv"
            Letters from "mvsk". The results always come in that order.

        Returns
        -------
        float or tuple of float
            A float for one letter. s and k are NaN if the variance is infinite.

        Examples
        --------
        >>> import kofnlib as kn
        >>> from scipy import stats
        >>> [round(x, 7) for x in kn.series(2).lifetime(stats.expon()).stats("mvsk")]
        [0.5, 0.25, 2.0, 6.0]
        """
        if not isinstance(moments, str | list | tuple) or not set(moments) <= set("mvsk"):
            raise ValueError(f"moments must be letters from 'mvsk', got {moments!r}")
        ways: dict[str, Callable[[], float]] = {
            "m": self.mean,
            "v": self.var,
            "s": lambda: self._moments.standardised(3),
            "k": lambda: self._moments.standardised(4) - 3,
        }
        with _task("stats"):
            found = tuple(way() for letter, way in ways.items() if letter in moments)
        return found[0] if len(found) == 1 else found

    def expect(
        self,
        func: Callable[[Any], Any] | None = None,
        lb: float | None = None,
        ub: float | None = None,
        conditional: bool = False,
        **kwds: Any,
    ) -> float:
        r"""Return the expectation of a function of the lifetime.

        .. math:: \int_{lb}^{ub} g(t) f(t) \, dt

        Parameters
        ----------
        func : callable, optional
            g, which is called with one time at a time. By default, g(t) = t.
        lb, ub : float, optional
            By default, the ends of the support.
        conditional : bool, default False
            Whether to divide by the probability of lying between ``lb`` and ``ub``.
        **kwds
            ``points`` lists times at which g jumps or peaks. A jump is found without it, but
            not always a narrow window. SciPy's ``epsabs``, ``epsrel`` and ``limit`` are ignored.

        Returns
        -------
        float
            Right to 1e-7 of the integral of :math:`|g| f`, or infinite where that diverges.
            Unlikely times at which g fails in floats are left out, with a warning.

        Examples
        --------
        >>> import kofnlib as kn
        >>> from scipy import stats
        >>> life = kn.series(2).lifetime(stats.expon())
        >>> round(life.expect(lambda t: min(t, 1)), 7)
        0.4323324
        >>> round(life.expect(lb=3, conditional=True), 7)
        3.5
        """
        if unknown := set(kwds) - {"points", "epsabs", "epsrel", "limit"}:
            raise TypeError(f"expect got an unexpected keyword argument {min(unknown)!r}")
        if func is not None and not callable(func):
            raise TypeError(f"func must be a function of the time, got {func!r:.60}")
        limits = _limit("lb", lb, -np.inf), _limit("ub", ub, np.inf)
        if func is None and limits == (-np.inf, np.inf):
            return self.mean()
        points = check.numbers("points", () if kwds.get("points") is None else kwds["points"])
        with _task("expect"):
            g = float if func is None else func
            return expectation.expect(self._curves, g, limits, conditional, points.ravel())

    def rvs(self, size: Any = None, random_state: Any = None) -> Values:
        r"""Draw lifetimes :math:`\max_A \min_{i \in A} T_i`, from drawn component lifetimes.

        Parameters
        ----------
        size : int or tuple of int, optional
        random_state : int or numpy.random.Generator, optional

        Returns
        -------
        float or ndarray

        Examples
        --------
        >>> import kofnlib as kn
        >>> from scipy import stats
        >>> kn.series(3).lifetime(stats.expon()).rvs(4, random_state=0).shape
        (4,)
        """
        n, shape, rng = self._diagram.n, check.sample_shape(size, 1), check.generator(random_state)
        components, count = self._curves.components, prod(shape)
        if n > 10_000 and len(components.index) == 1:  # inverting is cheaper on a long line
            self._curves.check_work(40 * count)
            return self.ppf(rng.random(shape))
        sweep.check_work(count * (100.0 * n + 4.0 * self._diagram.nodes))
        found = np.empty(count)
        with np.errstate(all="ignore"):
            for part in steps(chunks(count, 2**22 // n), "rvs"):
                draws = (part.stop - part.start, n)
                u = rng.random(draws) if self._copula is None else self._copula._sample(*draws, rng)
                for rows in steps(chunks(len(u), 2**20 // n), "rvs"):
                    found[part][rows] = self._diagram.failure_time(components.quantiles(u[rows].T))
        return check.shaped(found, shape)
