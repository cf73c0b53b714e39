"""One normal or Student variable, in the far tails too. ``df`` is None for the normal law."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import gammaln, ndtr, ndtri, stdtr, stdtrit

from kofnlib._checks import Array

#: Past this many degrees of freedom, no float tells Student's probabilities from normal ones.
NORMAL_DF = 1e20


@dataclass(frozen=True)
class Levels:
    """Values of the variables, each as a sign and the logarithm of its size.

    Floats will not do: with 0.1 degrees of freedom, the quantile of 1e-40 is about -1e396.
    """

    sign: Array
    log_size: Array

    @classmethod
    def of(cls, x: Array, log_scale: Any = 0.0) -> "Levels":
        """Return x exp(log_scale)."""
        return cls(np.sign(x), np.log(np.abs(x)) + log_scale)

    def __len__(self) -> int:
        return len(self.sign)

    def __getitem__(self, index: Any) -> "Levels":
        return Levels(self.sign[index], self.log_size[index])

    def signed(self, sign: Any) -> "Levels":
        """Multiply by ``sign``, which holds 1 and -1."""
        return Levels(*np.broadcast_arrays(self.sign * sign, self.log_size))

    def floats(self, log_scale: Any = 0.0) -> Array:
        """Return the values times exp(log_scale)."""
        return self.sign * np.exp(self.log_size + log_scale)

    def log_growth(self, df: float) -> Array:
        """Return ln(1 + x^2 / df)."""
        return np.logaddexp(0, 2 * self.log_size - np.log(df))


def stirling_rest(a: float) -> float:
    """Return ln Gamma(a) less Stirling's formula (a - 1/2) ln a - a + ln(2 pi) / 2."""
    if a > 100:
        return (1 - (1 / 30 - 1 / 105 / a / a) / a / a) / 12 / a
    return float(gammaln(a) - (a - 0.5) * np.log(a) + a - np.log(2 * np.pi) / 2)


def log_peak(df: float, dim: int = 1) -> float:
    """Return ln of the density at 0 of ``dim`` uncorrelated Student variables."""
    a, b = df / 2, dim / 2
    log_gammas = (a + b - 0.5) * np.log1p(b / a) - b + stirling_rest(a + b) - stirling_rest(a)
    return float(log_gammas - b * np.log(2 * np.pi))


def log_density(x: Levels, df: float | None) -> Array:
    """Return ln of the density."""
    if df is None:
        return -(x.floats() ** 2 + np.log(2 * np.pi)) / 2
    return log_peak(df) - (df + 1) / 2 * x.log_growth(df)


def _log_power_tail(log_size: Any, df: float) -> Any:
    """Return ln P(X > x) where x is so large that the tail is a pure power."""
    return log_peak(df) - np.log(df) / 2 - df * (log_size - np.log(df) / 2)


def cdf(x: Levels, df: float | None) -> Array:
    """Return P(X <= x). SciPy's Student law loses digits near 0, and overflows far from it."""
    value = x.floats()
    if df is None or df > NORMAL_DF:
        return ndtr(value)
    near = 0.5 + np.exp(log_peak(df)) * value * (1 - (1 + 1 / df) * value**2 / 6)
    tail = np.exp(_log_power_tail(x.log_size, df))
    far = np.where(x.sign < 0, tail, 1 - tail)
    ranges = [x.log_size < -7, x.log_size > 20 + np.log1p(df)]
    return np.select(ranges, [near, far], stdtr(df, value))


def _log_student_size(tail: Array, df: float) -> Array:
    """Return ln x where P(X > x) = ``tail``, by Newton's method from the best of three guesses."""
    near = np.log(0.5 - tail) - log_peak(df)
    far = (_log_power_tail(0.0, df) - np.log(tail)) / df
    between = np.log(np.abs(stdtrit(df, tail)))
    ranges = [near < -7, (far > 3 + np.log1p(df) / 2) | ~np.isfinite(between)]
    log_size = np.select(ranges, [near, far], between)
    rough = np.isfinite(log_size)
    for _ in range(4):
        x = Levels(-np.ones(rough.sum()), log_size[rough])
        found = cdf(x, df)
        slope = np.exp(x.log_size + log_density(x, df) - np.log(found))
        step = np.log(found / tail[rough]) / slope
        log_size[rough] += np.where(np.abs(step) < 0.1, step, 0)
        rough[rough] = np.abs(step) > 1e-9
        if not rough.any():
            break
    return log_size


def quantile(u: Array, rest: Array, df: float | None) -> Levels:
    """Return the x at which P(X <= x) = u, given also ``rest`` = 1 - u."""
    tail, sign = np.minimum(u, rest), np.where(u < rest, -1.0, 1.0)
    if df is None or df > NORMAL_DF:
        return Levels(sign, np.log(np.abs(ndtri(tail))))
    return Levels(sign, _log_student_size(tail, df))
