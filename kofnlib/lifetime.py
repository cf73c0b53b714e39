"""The time at which a system fails, as a distribution in the manner of ``scipy.stats``."""

from collections.abc import Callable
from functools import cached_property
from math import prod
from typing import Any

import numpy as np
from scipy.special import expit, roots_legendre

from kofnlib import _checks as check
from kofnlib._checks import Array, Values
from kofnlib._components import Component, Components
from kofnlib.copulas.base import Copula, terminal_mass
from kofnlib.engine import rates
from kofnlib.engine.diagram import Diagram, chunks
from kofnlib.engine.pivot import pivots
from kofnlib.engine.quadrature import Measure, bisect, integrate_between

_TINY = 1e-280


class Lifetime:
    r"""The lifetime of a system, from `System.lifetime`.

    .. math:: T = \max_{\text{paths } A} \min_{i \in A} T_i

    Its methods take numbers or arrays of any shape, like those of a frozen SciPy distribution.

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
        self._components = Components(distributions, diagram.n)

    def __repr__(self) -> str:
        coupling = "independent" if self._copula is None else f"coupled by {self._copula!r}"
        return f"<Lifetime of {self._diagram.n} components, {coupling}>"

    def _over(self, function: Callable[[Array], Array], values: Array) -> Values:
        flat, found = values.ravel(), np.empty(values.size)
        with np.errstate(all="ignore"):
            for part in chunks(len(flat), 2**22 // len(self._components.index)):
                found[part] = function(flat[part])
        return check.shaped(found, values.shape)

    def _mass(self, q: Array, p: Array, works: bool) -> Array:
        found, certain = (p if works else q)[0].copy(), (q == 0).all(axis=0) | (p == 0).all(axis=0)
        found[~certain] = terminal_mass(
            self._diagram, q[:, ~certain], p[:, ~certain], self._copula, works
        )
        return found

    def _tail(self, t: Array, works: bool) -> Array:
        return self._mass(*self._components.chances(t), works)

    def sf(self, t: Any) -> Values:
        """Return the reliability :math:`P(T > t)` at the times ``t``.

        Examples
        --------
        >>> import kofnlib as kn
        >>> from scipy import stats
        >>> kn.series(2).lifetime(stats.uniform()).sf([0, 0.5, 1])
        array([1.  , 0.25, 0.  ])
        """
        return self._over(lambda x: self._tail(x, True), check.numbers("t", t))

    def cdf(self, t: Any) -> Values:
        r"""Return the unreliability :math:`P(T \le t)` at the times ``t``.

        Examples
        --------
        >>> import kofnlib as kn
        >>> from scipy import stats
        >>> kn.parallel(2).lifetime(stats.uniform()).cdf(0.5)
        0.25
        """
        return self._over(lambda x: self._tail(x, False), check.numbers("t", t))

    def _slope(self, q: Array, p: Array, rate: Array, works: bool) -> Array:
        if self._copula is None:
            return rates.slope(self._diagram, q, p, rate, works)
        rate, room = np.where(p > 0, rate, 0), np.minimum(q, p)
        step = 1e-5 * np.where((room > 0) & (rate > 0), room / rate, np.inf).min(axis=0)
        step = np.where(np.isfinite(step), step, 1e-100 / np.maximum(rate.max(axis=0), 1e-200))
        values = [self._mass(q + j * step * rate, p - j * step * rate, works) for j in range(4)]
        return np.array([18, -9, 2]) @ (np.array(values[1:]) - values[0]) / (6 * step)

    def _pdf(self, t: Array) -> Array:
        # An infinite density of a component gives infinity times zero: take the limit in t.
        t = np.where(
            np.isinf(self._components.density(t)).any(axis=0), np.nextafter(t + 1e-200, np.inf), t
        )
        (q, p), rate = self._components.chances(t), self._components.density(t)
        late, found = self._mass(q, p, True) < 0.5, np.empty(len(t))
        for works, chosen in ((True, late), (False, ~late)):  # differentiate the smaller tail
            slope = self._slope(q[:, chosen], p[:, chosen], rate[:, chosen], works)
            found[chosen] = -slope if works else slope
        return np.where(found > 0, found, 0.0)

    def pdf(self, t: Any) -> Values:
        r"""Return the density :math:`\sum_i f_i(t) \, \partial Q / \partial q_i`.

        Under a copula it is a finite difference, right to about a relative 1e-6. Where a
        component's density is infinite, the value is that just to the right.

        Examples
        --------
        >>> import kofnlib as kn
        >>> from scipy import stats
        >>> round(kn.parallel(3).lifetime(stats.uniform()).pdf(0.5), 9)
        0.75
        """
        return self._over(self._pdf, check.numbers("t", t))

    def _far_tail(self, t: Array) -> tuple[Array, Array]:
        """Return ln R and the hazard rate of independent components, where R underflows."""
        log_p = self._components.each(lambda c: c("logsf", t))
        rate = np.exp(self._components.each(lambda c: c("logpdf", t)) - log_p)
        return rates.log_reliability(self._diagram, np.log(-np.expm1(log_p)), log_p, rate)

    def _mend_far_tail(self, t: Array, sf: Array, found: Array, row: int) -> Array:
        if self._copula is None and (far := sf < _TINY).any():
            found[far] = self._far_tail(t[far])[row]
        return found

    def logsf(self, t: Any) -> Values:
        r"""Return :math:`\ln P(T > t)`; for independent components, also where ``sf`` underflows.

        Examples
        --------
        >>> import kofnlib as kn
        >>> from scipy import stats
        >>> kn.series(2).lifetime(stats.expon()).logsf(1000)
        -2000.0
        """

        def log_sf(x: Array) -> Array:
            sf = self._tail(x, True)
            found, early = np.log(sf), sf > 0.5
            found[early] = np.log1p(-self._tail(x[early], False))
            return self._mend_far_tail(x, sf, found, 0)

        return self._over(log_sf, check.numbers("t", t))

    def logpdf(self, t: Any) -> Values:
        r"""Return :math:`\ln f(t)`.

        Examples
        --------
        >>> import kofnlib as kn
        >>> from scipy import stats
        >>> round(kn.series(1).lifetime(stats.expon()).logpdf(1000), 6)
        -1000.0
        """

        def log_pdf(x: Array) -> Array:
            log_sf = self.logsf(x)
            return np.where(log_sf > -np.inf, np.log(self.hazard(x)) + log_sf, -np.inf)

        return self._over(log_pdf, check.numbers("t", t))

    def hazard(self, t: Any) -> Values:
        """Return the failure rate :math:`f(t) / P(T > t)` at the times ``t``.

        Under a copula it is NaN where ``sf`` underflows to 0.

        Examples
        --------
        >>> import kofnlib as kn
        >>> from scipy import stats
        >>> round(kn.parallel(2).lifetime(stats.expon()).hazard(1000), 9)
        1.0
        """

        def rate(x: Array) -> Array:
            sf = self._tail(x, True)
            return self._mend_far_tail(x, sf, self._pdf(x) / sf, 1)

        return self._over(rate, check.numbers("t", t))

    def support(self) -> tuple[float, float]:
        """Return the first and last possible times, as the components' supports allow them.

        Examples
        --------
        >>> import kofnlib as kn
        >>> from scipy import stats
        >>> kn.series(2).lifetime([stats.expon(), stats.uniform()]).support()
        (0.0, 1.0)
        """
        low, high = self._diagram.failure_time(self._components.each(lambda c: (c.low, c.high)))
        return float(low), float(high)

    def _quantile(self, below: Array, above: Array) -> Array:
        low, high = self.support()
        found = np.where(below < above, low, high)
        for works, level in ((False, below), (True, above)):  # solve on the smaller tail
            chosen = (level > 0) & ((above <= below) if works else (below < above))

            def reached(t: Array, works: bool = works, level: Array = level[chosen]) -> Array:
                return self._tail(t, True) <= level if works else self._tail(t, False) >= level

            found[chosen] = bisect(reached, np.full(chosen.sum(), low), np.full(chosen.sum(), high))
        return found

    def ppf(self, u: Any) -> Values:
        r"""Return the first times t at which :math:`P(T \le t) \ge u`.

        Examples
        --------
        >>> import kofnlib as kn
        >>> from scipy import stats
        >>> round(kn.parallel(2).lifetime(stats.uniform()).ppf(0.25), 9)
        0.5
        """
        return self._over(lambda x: self._quantile(x, 1 - x), check.probability("u", u))

    def isf(self, u: Any) -> Values:
        r"""Return the first times t at which :math:`P(T > t) \le u`.

        Examples
        --------
        >>> import kofnlib as kn
        >>> from scipy import stats
        >>> round(kn.series(2).lifetime(stats.uniform()).isf(0.25), 9)
        0.5
        """
        return self._over(lambda x: self._quantile(1 - x, x), check.probability("u", u))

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

    def _excess(self, centre: float, sign: int, power: int) -> float:
        """Return E[max(sign (T - centre), 0)^power], integrating over y = ln |t - centre|."""
        end = self.support()[sign > 0]
        if sign * (end - centre) <= 0:
            return 0.0

        def tail(y: Array, _: Any = None) -> Array:
            q, p = self._components.chances(centre + sign * np.exp(y), Component.heavy_tail)
            # Skip the sweep where the components' chances add up to nothing.
            near = (q if sign > 0 else p).max(axis=0) * self._diagram.n < 1e-14
            found = np.ones(len(y))
            found[~near] = self._mass(q[:, ~near], p[:, ~near], sign > 0)
            return found

        y = np.arange(-688.0, 689, 4) / power
        values = tail(y)
        if not (alive := np.flatnonzero(values > _TINY)).size:
            return 0.0
        last, terms, beyond = alive[-1], values * np.exp(power * y), 0.0
        edges = y[: last + 2]
        cut_short = np.isinf(end) and (values[last] < 1e-60 or last == len(y) - 1)
        if cut_short and terms[last] > 1e-14 * terms.max():
            # The tail is a power of t as far as floats reach: sum the rest as a geometric series.
            decay = np.log(terms[last - 1] / terms[last]) / 4
            if decay < 1e-6:
                return np.inf
            edges, beyond = y[: last + 1], terms[last] / decay
        weight = Measure(lambda x: power * np.exp(power * x), edges)
        return float(weight.integrate(tail, 1, 1e-10, known=beyond)[0])

    @cached_property
    def _mean(self) -> float:
        low, high = self.support()
        centre = min(max(0.0, low), high)
        with np.errstate(all="ignore"):
            return centre + self._excess(centre, 1, 1) - self._excess(centre, -1, 1)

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
        return self._mean

    def var(self) -> float:
        """Return the variance :math:`E[(T - E T)^2]`, or ``inf``.

        Examples
        --------
        >>> import kofnlib as kn
        >>> from scipy import stats
        >>> round(kn.parallel(2).lifetime(stats.expon()).var(), 7)
        1.25
        """
        if not np.isfinite(self._mean):
            return np.inf
        with np.errstate(all="ignore"):
            return self._excess(self._mean, 1, 2) + self._excess(self._mean, -1, 2)

    def std(self) -> float:
        r"""Return the standard deviation :math:`\sqrt{\operatorname{var} T}`.

        Examples
        --------
        >>> import kofnlib as kn
        >>> from scipy import stats
        >>> round(kn.series(2).lifetime(stats.expon()).std(), 7)
        0.5
        """
        return float(np.sqrt(self.var()))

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
        if n > 10_000 and len(self._components.index) == 1:  # inverting is cheaper on a long line
            return self.ppf(rng.random(shape))
        found = np.empty(prod(shape))
        for part in chunks(len(found), 2**22 // n):
            draws = (part.stop - part.start, n)
            u = rng.random(draws) if self._copula is None else self._copula._sample(*draws, rng)
            found[part] = self._diagram.failure_time(self._components.quantiles(u.T))
        return check.shaped(found, shape)


def barlow_proschan(diagram: Diagram, distributions: Any) -> Array:
    """Average each Birnbaum importance over the time at which that component fails."""
    n, instead = diagram.n, "use System.importance at chosen times"
    components = None if distributions is None else Components(distributions, n)
    if components is None or len(components.index) == 1:
        check.within_limit("n for Barlow-Proschan importance", n, 2000, instead)
        x, weights = roots_legendre(n // 2 + 1)  # exact for a polynomial of degree n - 1
        found = pivots(diagram, (1 - x[None]) / 2, (1 + x[None]) / 2, polish=False)
        return found.birnbaum @ weights / 2
    check.within_limit("n for Barlow-Proschan importance of unequal components", n, 100, instead)

    def integrand(z: Array, who: Array) -> Array:
        u, t = expit(z), np.empty(len(z))
        for place, component in enumerate(components.distinct):
            own = components.index[who] == place
            t[own] = component("ppf", u[own])
        found = np.empty(len(z))
        for part in chunks(len(z), 2**19 // n):
            birnbaum = pivots(diagram, *components.chances(t[part]), polish=False).birnbaum
            found[part] = birnbaum[who[part], np.arange(birnbaum.shape[1])]
        return (found + 1e-3) * u * expit(-z)  # the floor makes the tolerance absolute

    edges = np.tile([-26.0, -12, -6, -3, 0, 3, 6, 12, 26], (n, 1))
    return (integrate_between(integrand, edges, 1e-10) - 1e-3).clip(0)
