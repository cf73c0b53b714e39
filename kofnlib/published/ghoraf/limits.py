"""The claims of section 1.5.1: the limit law of a line of unequal components."""

from collections.abc import Callable
from functools import cache, partial
from itertools import product
from math import exp, expm1, gamma, prod
from typing import NamedTuple

import numpy as np
from scipy.special import gammainc

from kofnlib._checks import Array
from kofnlib.published.ghoraf.convergence import converges, poisson_tail
from kofnlib.published.ghoraf.exact import system
from kofnlib.published.register import Register
from kofnlib.published.samples import sizes
from kofnlib.review.cases import Case, Cases, equal, rising
from kofnlib.review.polynomials import inequality, unequal

claim = Register("ghoraf", __file__)
DECADES, WITHIN = (3, 5), 0.01
BETAS, TIMES = (2, 0.5), (0.4, 0.6)
#: The limit lambda of the rates lambda_i.
RATE = 2


class Line(NamedTuple):
    """The laws F_i(x) of the components, the infimum of their exponents, and their limit rate."""

    name: str
    cdf: Callable[[Array, float], Array]
    beta: float
    rate: float = 1


def rates(i: Array) -> Array:
    return RATE * (1 + 1 / i)


@cache
def powers(beta: float) -> Line:
    """Return laws with one exponent, whose remainders phi_i alternate in sign."""

    def cdf(i: Array, x: float) -> Array:
        phi = np.where(i % 2, -(x**beta), x**beta)
        return np.asarray((rates(i) * x) ** beta + x**beta * phi)

    return Line(f"((2 + 2/i) x)^{beta} + (−1)^i x^{2 * beta:g}", cdf, beta, RATE)


@cache
def weibull(beta: float) -> Line:
    def cdf(i: Array, x: float) -> Array:
        return np.asarray(-np.expm1(-((rates(i) * x) ** beta)))

    return Line(f"Weibull of shape {beta} and rate 2 + 2/i", cdf, beta, RATE)


@cache
def weibull_and_gamma(beta: float, factor: float) -> Line:
    """Return the two laws in turn. Each gamma rate is ``factor`` times the Weibull rate."""

    def cdf(i: Array, x: float) -> Array:
        pair = (i + 1) // 2
        return np.where(i % 2, weibull(beta).cdf(pair, x), gammainc(beta, factor * rates(pair) * x))

    name = f"Weibull and gamma of shape {beta} in turn, with λ = 2 and μ = {RATE * factor:.4g}"
    return Line(name, cdf, beta, RATE)


@cache
def gapped(k: int) -> Line:
    """Return laws with the exponent 3 once in each run of k, and 1 elsewhere."""
    return Line(f"x^3 if {k} divides i, else x", lambda i, x: np.where(i % k, x, x**3), 1)


CLOSING = Line("x^(1 + 1/i)", lambda i, x: x ** (1 + 1 / i), 1)


@cache
def scaled_cdf(line: Line, t: float, n: int, k: int, r: int = 1, circular: bool = False) -> float:
    """Return G_n(t), the probability that n^(1/(k beta)) Z_n <= t."""
    q = line.cdf(np.arange(1, n + 1), t * n ** (-1 / (k * line.beta)))
    return float(system(k, n, r, circular).unreliability(q=q))


def tends_to(limit: float, line: Line, t: float, **rule: int) -> Case:
    """G_n(t) tends to ``limit``. The ``rule`` is k, and r if there is one."""
    exact = partial(scaled_cdf, line, t, k=rule["k"], r=rule.get("r", 1))
    return converges(limit, exact, DECADES, WITHIN, {"F_i(x)": line.name, **rule, "t": t})


def common_exponent(line: Line, **runs: int) -> Cases:
    """Part 1: the limit is the tail of a Poisson count of mean (lambda t)^(k beta)."""
    for k, t in product((2, 1), TIMES):
        mean = (line.rate * t) ** (k * line.beta)
        yield tends_to(poisson_tail(mean, **runs), line, t, k=k, **runs)


def both_parts(repaired: bool, **runs: int) -> Cases:
    """Run both parts. The repair of part 2 excludes exponents that close in on beta."""
    for beta in BETAS:
        yield from common_exponent(powers(beta), **runs)
    for k in (2, 3):
        for line in [gapped(k)] if repaired else [gapped(k), CLOSING]:
            yield tends_to(0, line, 1, k=k, **runs)


def both_examples(near_miss: bool, **runs: int) -> Cases:
    """A gamma law errs by about n^(-1/(k beta)), so only a small shape is within reach."""
    yield from common_exponent(weibull(2), **runs)
    beta = 0.5
    factor = 1 if near_miss else gamma(beta + 1) ** (1 / beta)
    yield from common_exponent(weibull_and_gamma(beta, factor), **runs)


@claim("poisson-inequality")
def poisson_inequality(near_miss: bool) -> Cases:
    patterns = {
        "Q at every i": (1,),
        "Q and Q/2 in turn": (1, 0.5),
        "0.2Q, 0.5Q, 0.8Q and Q in turn": (0.2, 0.5, 0.8, 1),
    }
    for k, n, largest, (name, pattern) in product(
        range(1, 5), (4, 5, 10, 100, 1000), (0.5, 0.2, 0.05, 0.01), patterns.items()
    ):
        q = [largest * pattern[i % len(pattern)] for i in range(n)]
        mean = sum(prod(q[j : j + k]) for j in range(n - k + 1))
        error = abs(float(system(k, n).unreliability(q=q)) + expm1(-mean))
        bound = (2 * k - 1) * largest**k + (0 if near_miss else (2 * k - 2) * largest)
        yield rising(error, bound, n=n, k=k, Q=largest, q_i=name)


@claim("condition-b")
def condition_b(repaired: bool) -> Cases:
    def phi(x: float) -> float:
        return 1 - exp(-x) if repaired else exp(-x)

    name = "x + x (1 − exp(−x))" if repaired else "x + x exp(−x)"
    line = Line(f"{name} near 0", lambda i, x: np.full(len(i), x + x * phi(x)), beta=1, rate=1)
    return common_exponent(line)


@claim("theorem-1.5.1")
def theorem_1_5_1(repaired: bool) -> Cases:
    return both_parts(repaired)


@claim("example-1.5.1")
def example_1_5_1(near_miss: bool) -> Cases:
    return both_examples(near_miss)


@claim("remark-1.5.1")
def remark_1_5_1(near_miss: bool) -> Cases:
    for n, k in sizes(7):
        failed = unequal(n)  # F_1(x) to F_n(x)
        q = {i: failed[(i - 1) % n] for i in range(1, 2 * n)}
        last = n - 1 if near_miss else n
        new_runs = sum(prod(q[i] for i in range(j, j + k)) for j in range(n - k + 2, last + 1))
        line = system(k, n).unreliability(q=failed)
        ring = system(k, n, 1, True).unreliability(q=failed)
        yield inequality(line, ring, line + new_runs, n=n, k=k, F_i=failed)
    n = 10 ** DECADES[1]
    for laws in (powers(2), CLOSING):
        line, ring = (scaled_cdf(laws, 0.6, n, 2, 1, circular) for circular in (False, True))
        yield equal(line, ring, 1e-4, n=n, k=2, F_i=laws.name, t=0.6)
