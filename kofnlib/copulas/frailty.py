"""The laws of the frailties: given one, the components of an Archimedean copula are independent.

Each function returns a way to average a function of ln V, as ``mean(h, count)``.
"""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
from scipy.special import gammaln, ndtr

from kofnlib._checks import Array
from kofnlib._logs import exp_excess, log_neg_log1m
from kofnlib.engine.quadrature import Integrand, Measure, bisect, integrate_between

RTOL = 1e-10
Mean = Callable[[Integrand, int], Array]


@lru_cache(maxsize=64)
def log_gamma_law(shape: float) -> Measure:
    """The law of ln(V / shape) for a gamma variable V, cut where its density has fallen."""
    fall = np.array([5, 22, 50, 100, 200, 400, 740.0])

    def fallen(y: Array) -> Array:
        return shape * exp_excess(y) >= fall

    right = bisect(fallen, 0 * fall, 0 * fall + 800)
    left = bisect(lambda y: fallen(-y), 0 * fall, 0 * fall + 1e300)
    edges = np.concatenate([-left[::-1], [0], right])
    return Measure(lambda y: np.exp(-shape * exp_excess(y)) / left[0], edges)


def gamma(shape: float) -> Mean:
    """Clayton's frailty."""
    law, centre = log_gamma_law(shape), np.log(shape)
    return lambda h, count: law.mean(lambda y, who: h(y + centre, who), count, RTOL)


def logarithmic(theta: float, n: int) -> Mean:
    """Frank's frailty: P(V = k) = (1 - exp(-theta))^k / (k theta).

    It can spread over exp(theta) integers. A smooth step hands the sum over to an integral,
    which equals it to rounding once the terms vary slowly from one k to the next.
    """
    handover, blur = 60 + 8 * np.sqrt(min(n, 10**6)), 3.0
    log_rate = log_neg_log1m(np.array(-theta))

    def mass_times_k(x: Array) -> Array:
        return np.exp(-np.exp(x + log_rate)) / theta

    k = np.arange(1, handover + 9 * blur)
    atoms = mass_times_k(np.log(k)) / k * ndtr((handover - k) / blur)
    k, atoms = k[atoms > 0], atoms[atoms > 0]
    start = np.log(handover + blur * np.array([-9, 0, 9]))
    later = np.append(np.array([-3, 0, 2, 3.5, 5, 6.7]) - log_rate, start[-1] + 2)
    edges = np.append(start, np.unique(later[later > start[-1]]))
    tail = Measure(lambda x: mass_times_k(x) * ndtr((np.exp(x) - handover) / blur), edges)

    def mean(h: Integrand, count: int) -> Array:
        values = h(np.tile(np.log(k), count), np.arange(count).repeat(len(k)))
        return tail.integrate(h, count, RTOL, known=values.reshape(count, -1) @ atoms)

    return mean


def log_kanter(gap: Array, theta: float) -> Array:
    """Return ln A(pi - gap), where (A(U) / E)^(theta - 1) is positive stable of index 1/theta."""
    alpha, rest = 1 / theta, (theta - 1) / theta
    u = np.maximum(np.pi - gap, 1e-100)
    sin_u = np.sin(np.minimum(u, gap))
    sin_alpha = np.sin(np.minimum(alpha * u, rest * np.pi + alpha * gap))
    sin_rest = np.sin(np.minimum(rest * u, alpha * np.pi + rest * gap))
    if alpha > 0.5:  # sin(alpha u) / sin(u) is close to 1
        log_ratio = np.log1p(-2 * np.sin(rest * u / 2) ** 2 - np.cos(u) / sin_u * sin_rest)
    else:
        log_ratio = np.log(sin_alpha / sin_u)
    return np.log(sin_rest / sin_alpha) + log_ratio / rest


def _stable_series(w: Array, theta: float) -> Array:
    """The density of W = ln V / (theta - 1) in the right tail, by its power series."""
    alpha, rest, k = 1 / theta, (theta - 1) / theta, np.arange(1, 500)
    sine = np.sin(np.pi * k * rest) if alpha > 0.5 else -((-1.0) ** k) * np.sin(np.pi * k * alpha)
    terms = np.exp(gammaln(alpha * k + 1) - gammaln(k + 1) - rest * w[:, None] * k)
    return terms @ sine * (theta - 1) / np.pi


def _gap_at(level: Array, theta: float) -> Array:
    """Invert `log_kanter`."""
    return bisect(
        lambda gap: log_kanter(gap, theta) <= level, 0 * level + 1e-200, 0 * level + np.pi
    )


def _stable_far(w: Array, theta: float) -> Array:
    """The density of W where that of ln A(U) is so flat that two moments of ln E are enough."""
    gaps = _gap_at((w - np.euler_gamma + np.array([[-1], [1]]) * np.pi / 6**0.5).ravel(), theta)
    slope = log_kanter(gaps * (1 + 1e-20j), theta).imag * 1e20 / gaps  # by a complex step
    return (-1 / (np.pi * slope)).reshape(2, -1).mean(axis=0)


def _stable_integral(w: Array, theta: float) -> Array:
    """The density of W = ln A(U) - ln E, as an integral over x = ln(pi - U)."""
    top = np.log(np.pi)
    least = log_kanter(np.array([np.pi]), theta)
    steps = np.array([7, 4, 2, 0, -3, -8, -16, -32, -64.0])  # of ln E, which cut the panels
    gaps = _gap_at(np.logaddexp(least, w[:, None] + steps).ravel(), theta)
    edges = np.column_stack([np.log(gaps).reshape(len(w), -1), np.full(len(w), top)])

    def integrand(x: Array, who: Array) -> Array:
        s = log_kanter(np.exp(x), theta) - w[who]
        return np.exp(x + s - np.exp(s)) / np.pi

    return integrate_between(integrand, np.sort(edges), 1e-11)


@lru_cache(maxsize=64)
def stable(theta: float) -> Mean:
    """Gumbel's frailty. Its density has no closed form, so computed values are remembered."""
    rest = (theta - 1) / theta
    known: dict[float, float] = {}

    def density(w: Array) -> Array:
        if len(known) > 10**6:
            known.clear()
        points, index = np.unique(w, return_inverse=True)
        new = np.array([x for x in points.tolist() if x not in known])
        way = np.where(rest * new > 0.1, 2, new > 1e4)
        for number, method in enumerate((_stable_integral, _stable_far, _stable_series)):
            if (chosen := way == number).any():
                known.update(zip(new[chosen].tolist(), method(new[chosen], theta), strict=True))
        return np.array([known[x] for x in points.tolist()])[index]

    least = log_kanter(np.array([np.pi]), theta)
    bulk = least + np.array([-6.7, -5.5, -4.5, -3.5, -2, 0])
    near = least + np.geomspace(3, 8 / rest - least[0], 2 + int(np.log(8 / rest - least[0])))
    far = np.array([16, 30, 50, 90, 150, 250, 400, 550, 740]) / rest
    law = Measure(density, np.concatenate([bulk, near, far]))
    return lambda h, count: law.mean(lambda w, who: h(w * (theta - 1), who), count, RTOL)
