r"""Clayton, Frank and Gumbel: :math:`C(u) = \psi(\sum_i \varphi(u_i))`.

Under positive dependence :math:`\psi` is the Laplace transform of a frailty V. Given V, the
components are independent and fail with probability :math:`\exp(-V \varphi(q_i))`, so a system
is an integral of sweeps. Under negative dependence there is no frailty, and a small system is
summed by inclusion-exclusion with as many digits as the cancellation needs.
"""

from abc import abstractmethod
from dataclasses import dataclass
from functools import lru_cache
from math import exp, expm1, lgamma, log, log1p, pi
from typing import Any

import mpmath
import numpy as np
from numpy.polynomial.polynomial import polyval
from scipy.special import spence

from kofnlib import _logs as logs
from kofnlib._checks import Array, real, within_limit
from kofnlib._progress import steps
from kofnlib.copulas import frailty
from kofnlib.copulas.base import USE_SIMULATE, Copula, conditional_mass
from kofnlib.copulas.basic import Countermonotone, Independence, lower_frechet
from kofnlib.engine import sweep
from kofnlib.engine.diagram import Diagram

MAX_N_WITHOUT_FRAILTY = 12


@dataclass(frozen=True)
class _Archimedean(Copula):
    theta: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "theta", real("theta", self.theta))
        if self.theta == 0:
            raise ValueError("theta must not be 0; its limit there is kofnlib.Independence()")

    @abstractmethod
    def _log_generator(self, u: Array, rest: Array) -> Array:
        """Return ln phi(u) for theta > 0, given also ``rest`` = 1 - u."""

    @abstractmethod
    def _frailty(self, n: int) -> frailty.Mean: ...

    def _precise_cdf(self, u: list[Any]) -> Any:
        """Return C(u) in mpmath, for the families that allow theta < 0."""
        raise NotImplementedError

    def _margin(self, rows: Array) -> Copula:
        return self

    def _associates(self, q: Array, p: Array) -> bool:
        return self.theta > 0  # the states are monotone in the frailty and in independent causes

    def _mass(self, diagram: Diagram, q: Array, p: Array, works: bool) -> Array:
        if self.theta < 0:
            return self._inclusion_exclusion(diagram, q, p, works)
        log_phi = self._log_generator(q, p)

        def given_frailty(log_v: Array, who: Array) -> Array:
            def weights(part: slice) -> Array:
                exponent = -np.exp(log_phi[:, who[part]] + log_v[part])
                return sweep.stack(np.exp(exponent), -np.expm1(exponent))

            return conditional_mass(diagram, len(q), len(who), weights, works)

        return self._frailty(diagram.n)(given_frailty, q.shape[1])

    def _operations(self, diagram: Diagram, rows: int) -> float:
        if self.theta > 0:
            return super()._operations(diagram, rows)
        n = min(diagram.n, MAX_N_WITHOUT_FRAILTY)
        return 50 * n * 2**n

    def _inclusion_exclusion(self, diagram: Diagram, q: Array, p: Array, works: bool) -> Array:
        n = diagram.n
        within_limit(
            f"n under {self!r}, which has no frailty,", n, MAX_N_WITHOUT_FRAILTY, USE_SIMULATE
        )
        failed = np.indices((2,) * n).reshape(n, -1)
        signs = (diagram.works(1 - failed) == works).astype(int).reshape((2,) * n)
        for axis in range(n):  # the coefficient of C(q_A), for each set A
            signs = np.diff(signs, axis=axis, prepend=0)
        sets, signs = failed.T[signs.ravel() != 0] == 1, signs[signs != 0]
        q, p = (np.broadcast_to(x, (n, x.shape[1])) for x in (q, p))
        terms = np.array([self._cdf(np.where(members[:, None], q, 1.0)) for members in sets])
        found = signs @ np.nan_to_num(terms)
        for item in steps(np.flatnonzero(found < 1e-5 * np.abs(signs).sum()), "the exact sum"):
            for digits in (60, 360):
                with mpmath.workdps(digits):
                    pairs = zip(q[:, item], p[:, item], strict=True)
                    u = np.array([mpmath.mpf(a) if a < b else 1 - mpmath.mpf(b) for a, b in pairs])
                    cdfs = (self._precise_cdf(list(u[members])) for members in sets)
                    found[item] = float(mpmath.fdot(signs.tolist(), cdfs))
                if found[item] > 1e-25:
                    break
        return np.where(found > 1e-300, found, 0.0)


class Clayton(_Archimedean):
    r"""Clayton's copula, under which early failures come together.

    .. math:: C(u) = \max\Big(\sum_i u_i^{-\theta} - d + 1, \, 0\Big)^{-1/\theta}

    Parameters
    ----------
    theta : float
        Not 0, and at least -1 / (d - 1) in dimension d. At that end the copula has no density.

    Examples
    --------
    >>> round(Clayton(1e4).cdf([0.5, 0.5]), 12)
    0.499965343842
    """

    def __post_init__(self) -> None:
        super().__post_init__()
        self._check_dimension(2)

    def _check_dimension(self, dim: int) -> None:
        if self.theta * (dim - 1) < -1:
            raise ValueError(
                f"theta must be at least {-1 / (dim - 1):.6g} for Clayton in dimension {dim}, "
                f"got {self.theta}"
            )

    def _log_cdf(self, log_u: Array) -> Array:
        powers = -self.theta * log_u
        terms = np.expm1(powers)
        excess = terms.sum(axis=0)
        log_sum = np.log1p(excess)
        if (hard := (excess < -0.999) | (excess > 1e300)).any():
            powers = np.sort(powers[:, hard], axis=0)
            if self.theta > 0:
                log_sum[hard] = np.logaddexp.reduce(powers, axis=0)
            else:
                near_zero = np.exp(powers[0]) + np.expm1(powers[1:]).sum(axis=0)
                log_sum[hard] = np.log(np.maximum(near_zero, 0))
        return log_sum / -self.theta

    def _cdf(self, u: Array) -> Array:
        return lower_frechet(u) if self.theta == -1 else np.exp(self._log_cdf(np.log(u)))

    def _precise_cdf(self, u: list[Any]) -> Any:
        power = -mpmath.mpf(self.theta)
        return max(mpmath.fsum(x**power - 1 for x in u) + 1, mpmath.mpf(0)) ** (1 / power)

    def _log_pdf(self, u: Array, log_u: Array) -> Array:
        theta, dim = self.theta, len(u)
        if theta * (dim - 1) == -1:
            raise ValueError(f"{self!r} has no density in dimension {dim}; use cdf or rvs")
        log_cdf, constant = self._log_cdf(log_u), np.log1p(theta * np.arange(dim)).sum()
        inside = constant - (theta + 1) * log_u.sum(axis=0) + (1 + dim * theta) * log_cdf
        return np.where(log_cdf > -np.inf, inside, -np.inf)

    def _draw(self, size: int, dim: int, rng: np.random.Generator) -> Array:
        """Invert the law of each coordinate given those before it."""
        theta = self.theta
        rates = theta / (1 + theta * np.arange(dim))
        growth = rates[:, None] * rng.standard_exponential((dim, size))
        log_sum = np.vstack([np.zeros(size), np.cumsum(growth[:-1], axis=0)])
        if theta > 0:
            return np.exp(-np.logaddexp(0, log_sum + logs.log_expm1(growth)) / theta)
        return np.exp(-np.log1p(np.exp(log_sum) * np.expm1(growth)) / theta)

    def _log_generator(self, u: Array, rest: Array) -> Array:
        return logs.log_expm1(-self.theta * logs.log_of(u, rest))

    def _frailty(self, n: int) -> frailty.Mean:
        return frailty.gamma(1 / self.theta)

    def _tau(self) -> float:
        return self.theta / (self.theta + 2)

    def _tails(self) -> tuple[float, float]:
        return 2 ** (-1 / self.theta) if self.theta > 0 else 0.0, 0.0

    def _flip(self) -> Copula:
        return Countermonotone() if self.theta == -1 else super()._flip()


@lru_cache(maxsize=64)
def _eulerian(n: int) -> Array:
    """The Eulerian numbers of order n, divided by n!."""
    row = np.ones(1)
    for order in steps(range(2, n + 1), "the density"):
        k = np.arange(order)
        row = (np.append(row, 0) * (k + 1) + np.append(0, row) * (order - k)) / order
    return row


class Frank(_Archimedean):
    r"""Frank's copula, with dependence of either sign and none in the tails.

    .. math::
        C(u) = -\frac1\theta \ln\Big(1 + \frac{\prod_i (e^{-\theta u_i} - 1)}
        {(e^{-\theta} - 1)^{d-1}}\Big)

    Parameters
    ----------
    theta : float
        Not 0. Above dimension 2, a negative value must be small: at least -ln 2 in dimension 3.

    Examples
    --------
    >>> f"{Frank(5).cdf([1e-12, 1e-12]):.3e}"
    '5.034e-24'
    """

    def _check_dimension(self, dim: int) -> None:
        if self.theta < 0 and dim > 2:
            # The density is negative somewhere past the first root of an Eulerian polynomial.
            least = -log1p(1 / np.abs(np.roots(_eulerian(dim - 1))).max()) if dim < 60 else 0.0
            if self.theta < least:
                raise ValueError(
                    f"theta must be at least {least:.6g} for Frank in dimension {dim}, "
                    f"got {self.theta}"
                )

    def _from_log_generator(self, log_t: Array) -> Array:
        """Return psi(t) from ln t."""
        shift = logs.log_neg_log1m(np.array(-self.theta))
        return logs.neg_log1mexp_of_log(np.logaddexp(log_t, shift)) / self.theta

    def _cdf(self, u: Array) -> Array:
        theta = self.theta
        if theta < -700:
            log_z = logs.log_expm1(-theta * u).sum(axis=0) + (len(u) - 1) * theta
            return np.logaddexp(0, log_z) / -theta
        # The first factor is not divided: for a large -theta, two ratios would underflow.
        factors = np.expm1(-theta * u)
        minus_z = factors[0] * (factors[1:] / expm1(-theta)).prod(axis=0)
        found = np.log1p(minus_z) / -theta
        if (hard := minus_z < 1e-6 - 1).any():
            found[hard] = self._cdf_near_one(u[:, hard])
        return found

    def _cdf_near_one(self, u: Array) -> Array:
        """Return C where 1 - z cancels, from a sum of positive terms for it."""
        theta, least = self.theta, u.min(axis=0)
        total, earlier = np.exp(-theta * (1 - least)), 1.0
        for x in u:
            total += earlier * np.exp(-theta * (x - least)) * -np.expm1(-theta * (1 - x))
            earlier = earlier * np.expm1(-theta * x) / expm1(-theta)
        return least - np.log(total) / theta

    def _precise_cdf(self, u: list[Any]) -> Any:
        theta = mpmath.mpf(self.theta)
        whole = mpmath.expm1(-theta)
        return (
            -mpmath.log1p(whole * mpmath.fprod(mpmath.expm1(-theta * x) / whole for x in u)) / theta
        )

    def _pdf(self, u: Array) -> Array:
        return np.exp(self._log_pdf(u, u))  # the density does not use ln u

    def _log_pdf(self, u: Array, log_u: Array) -> Array:
        theta, dim, cdf = self.theta, len(u), self._cdf(u)
        log_scale = log(abs(theta) / -expm1(-abs(theta))) + min(theta, 0)
        found = (dim - 1) * log_scale + theta * (dim * cdf - u.sum(axis=0))
        if dim > 2:
            found += np.log(polyval(-np.expm1(-theta * cdf), _eulerian(dim - 1))) + lgamma(dim)
        return found

    def _draw(self, size: int, dim: int, rng: np.random.Generator) -> Array:
        if self.theta > 0:  # the frailty is geometric, with a random parameter
            log_rate = logs.log_neg_log1m(-self.theta * rng.random(size))
            log_v = np.log(rng.standard_exponential(size)) - log_rate
            log_v = np.where(log_v < 36, np.log(np.floor(1 + np.exp(log_v))), log_v)
            return self._from_log_generator(np.log(rng.standard_exponential((dim, size))) - log_v)
        if dim <= 2:
            u = Frank(-self.theta)._draw(size, dim, rng)
            return np.vstack([u[:1], 1 - u[1:]])
        kept = np.empty((dim, 0))
        while kept.shape[1] < size:  # rejection: the density is below exp(-theta dim)
            u = rng.random((dim, size))
            kept = np.hstack([kept, u[:, rng.random(size) < self._pdf(u) * exp(self.theta * dim)]])
        return kept[:, :size]

    def _log_generator(self, u: Array, rest: Array) -> Array:
        theta = self.theta
        ratio = np.expm1(-theta * u) / expm1(-theta)
        log_gap = -theta * u + np.log(np.expm1(-theta * rest) / expm1(-theta))  # ln(1 - ratio)
        return np.where(ratio < 0.5, np.log(-np.log(ratio)), logs.log_neg_log1m(log_gap))

    def _frailty(self, n: int) -> frailty.Mean:
        return frailty.logarithmic(self.theta, n)

    def _tau(self) -> float:
        x = abs(self.theta)
        if x < 0.2:
            value = x / 9 - x**3 / 900 + x**5 / 52920 - x**7 / 2721600
        else:
            debye = (pi**2 / 6 + x * log1p(-exp(-x)) - float(spence(-expm1(-x)))) / x
            value = 1 + 4 * (debye - 1) / x
        return value if self.theta > 0 else -value

    def _tails(self) -> tuple[float, float]:
        return 0.0, 0.0


class Gumbel(_Archimedean):
    r"""Gumbel's copula, under which late failures come together.

    .. math:: C(u) = \exp\Big(-\Big[\sum_i (-\ln u_i)^\theta\Big]^{1/\theta}\Big)

    Parameters
    ----------
    theta : float
        At least 1, which is independence.

    Examples
    --------
    >>> round(Gumbel(2).cdf([0.5, 0.5]), 9)
    0.375214227
    """

    def __post_init__(self) -> None:
        if real("theta", self.theta) < 1:
            raise ValueError(f"theta must be at least 1 for Gumbel, got {self.theta}")
        super().__post_init__()

    def _check_dimension(self, dim: int) -> None:
        pass

    def _log_norm(self, log_l: Array) -> Array:
        """Return ln(-ln C) from ln(-ln u)."""
        top = log_l.max(axis=0)
        rest = np.log(np.exp(self.theta * (log_l - top)).sum(axis=0)) / self.theta
        return top + np.fmax(rest, 0)  # NaN where top is infinite

    def _cdf(self, u: Array) -> Array:
        return np.exp(-np.exp(self._log_norm(np.log(-np.log(u)))))

    def _log_pdf(self, u: Array, log_u: Array) -> Array:
        theta, dim = self.theta, len(u)
        if theta == 1:
            return np.zeros(u.shape[1])
        log_l = np.log(-log_u)
        log_s = self._log_norm(log_l)
        s = np.exp(log_s)
        log_a = np.zeros(1)  # the coefficients of s, s^2, ... in the derivatives of psi
        for d in steps(range(1, dim), "the density"):
            k = np.arange(1, d + 1)
            kept = log_a + np.log(theta * (d - k) + k * (theta - 1))
            log_a = np.logaddexp(np.append(kept, -np.inf), np.append(-np.inf, log_a))
        if dim <= 12:
            log_sum = np.log(polyval(s, np.exp(log_a)))
        else:
            log_sum = np.logaddexp.reduce(log_a[:, None] + np.arange(dim)[:, None] * log_s, axis=0)
        powers = (theta - 1) * log_l.sum(axis=0) + (1 - dim * theta) * log_s
        return powers + log_sum - s - log_u.sum(axis=0)

    def _draw(self, size: int, dim: int, rng: np.random.Generator) -> Array:
        if self.theta == 1:
            return rng.random((dim, size))
        w = frailty.log_kanter(np.pi * (1 - rng.random(size)), self.theta)
        log_v = (self.theta - 1) * (w - np.log(rng.standard_exponential(size)))
        return np.exp(-np.exp((np.log(rng.standard_exponential((dim, size))) - log_v) / self.theta))

    def _mass(self, diagram: Diagram, q: Array, p: Array, works: bool) -> Array:
        if self.theta == 1:
            return Independence()._mass(diagram, q, p, works)
        return super()._mass(diagram, q, p, works)

    def _log_generator(self, u: Array, rest: Array) -> Array:
        return self.theta * np.log(-logs.log_of(u, rest))

    def _frailty(self, n: int) -> frailty.Mean:
        return frailty.stable(self.theta)

    def _tau(self) -> float:
        return (self.theta - 1) / self.theta

    def _tails(self) -> tuple[float, float]:
        return 0.0, -2 * expm1(-log(2) * self._tau())
