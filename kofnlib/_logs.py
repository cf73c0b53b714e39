"""Elementary functions, arranged to keep their digits on a logarithmic scale."""

import numpy as np
from scipy.special import exprel

from kofnlib._checks import Array


def log_of(u: Array, rest: Array) -> Array:
    """Return ln u, given also ``rest`` = 1 - u."""
    with np.errstate(divide="ignore"):
        return np.where(u < 0.5, np.log(u), np.log1p(-rest))


def log1mexp(x: Array) -> Array:
    """Return ln(1 - exp(-x)) for x >= 0."""
    return log_of(-np.expm1(-x), np.exp(-x))


def log_expm1(x: Array) -> Array:
    """Return ln(exp(x) - 1) for x >= 0."""
    return x + np.log(-np.expm1(-x))


def log_neg_log1m(log_x: Array) -> Array:
    """Return ln(-ln(1 - x)) from ln x, also where x underflows."""
    return np.where(log_x < -40, log_x, np.log(-log1mexp(-log_x)))


def neg_log1mexp_of_log(log_t: Array) -> Array:
    """Return -ln(1 - exp(-t)) from ln t, also where t underflows."""
    return np.where(log_t < -40, -log_t, -log1mexp(np.exp(log_t)))


def exp_excess(y: Array) -> Array:
    """Return exp(y) - 1 - y."""
    series = y * y / 2 * (1 + y / 3 * (1 + y / 4 * (1 + y / 5 * (1 + y / 6))))
    return np.where(np.abs(y) < 5e-3, series, y * (exprel(y) - 1))
