"""The claims of sections 1.5 and 2.6: limit laws, checked by convergence in n."""

from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import cache
from itertools import product
from math import comb, exp, expm1, gamma, log, prod
from typing import Any

import numpy as np
from scipy.optimize import brentq
from scipy.special import gammainc

import kofnlib as kn
from kofnlib._checks import Array
from kofnlib.published.ghoraf import formulas
from kofnlib.published.ghoraf.exact import failure, system
from kofnlib.published.register import Register
from kofnlib.published.samples import HALF, sizes, vectors
from kofnlib.review.cases import Case, Cases, rising, write

claim = Register("ghoraf", __file__)
SAME = "the error must shrink from n = 10³ to 10⁹, to below 0.01"
UNEQUAL = "k ≤ 2; the error must shrink from n = 10³ to 10⁵, to below 0.01"
WINDOWS = ((1, 1), (2, 2), (2, 3), (3, 3), (3, 5))
#: Distribution functions that are t^beta near 0, and their beta.
LAWS: dict[str, tuple[Callable[[float], float], float]] = {
    "exponential": (lambda t: -expm1(-t), 1),
    "Weibull(2)": (lambda t: -expm1(-(t**2)), 2),
    "t/(1 + t)": (lambda t: t / (1 + t), 1),
}
SCALE = "The thesis leaves the scale to be chosen well. We take one for which n Fᵏ(at) → t^α."


def converges(limit: float, at: Callable[[int], float], largest: int, **where: Any) -> Case:
    """The values ``at`` n = 1000 and at the ``largest`` n approach the stated ``limit``."""
    early, late = at(1000), at(largest)
    passed = abs(late - limit) < min(0.01, abs(early - limit) + 1e-6)
    return Case(
        passed,
        where,
        lambda: (
            f"the stated limit is {write(float(limit))}, the value at n = {largest:,} is "
            f"{write(late)}"
        ),
    )


def poisson(mean: float, r: int = 1) -> float:
    """Return the probability that a Poisson count is at least r."""
    return float(gammainc(r, mean))


def _identical(
    limit: Callable[..., float], windows: Iterable[tuple[int, int]], runs: Iterable[int] = (1,)
) -> Cases:
    """Run ``limit(mean, alpha, clump, r)``, where mean is the limit of n F^k."""
    for (k, m), r, (name, (f, beta)), t in product(windows, runs, LAWS.items(), (1.0, 0.5)):

        def at(
            n: int, k: int = k, m: int = m, r: int = r, f: Any = f, beta: float = beta, t: float = t
        ) -> float:
            s = system(k, n, r) if k == m else kn.window(k, m, n, kind="F")
            return float(s.unreliability(q=f(t * n ** (-1 / (k * beta)))))

        said = limit(t ** (k * beta), k * beta, comb(m - 1, k - 1), r)
        yield converges(said, at, 10**9, k=k, m=m, r=r, F=name, t=t)


def _weibull_line(i: Array, x: float) -> Array:
    return -np.expm1(-np.sqrt((1 + 1 / i) * x))


#: Lines of unequal components: F_i(x), and the least exponent alpha.
LINES: dict[str, tuple[Callable[[Array, float], Array], float]] = {
    "Weibull of shape 1/2 and rate 1 + 1/i": (_weibull_line, 0.5),
    "Weibull and gamma in turn": (
        lambda i, x: np.where(i % 2, _weibull_line(i, x), gammainc(0.5, gamma(1.5) ** 2 * x)),
        0.5,
    ),
    "x to the power 1 + 1/i": (lambda i, x: x ** (1 + 1 / i), 1),
    "x and x³ in turn": (lambda i, x: np.where(i % 2, x, x**3), 1),
    "2x near 0": (lambda i, x: 0 * i + x + x * exp(-x), 1),
}


@cache
def _scaled(name: str, k: int, r: int, t: float, n: int, circular: bool = False) -> float:
    f, alpha = LINES[name]
    q = f(np.arange(1.0, n + 1), t * n ** (-1 / (k * alpha)))
    return float(system(k, n, r, circular).unreliability(q=q))


def _line_converges(
    limit: float, name: str, k: int, r: int, t: float, circular: bool = False
) -> Case:
    return converges(
        limit, lambda n: _scaled(name, k, r, t, n, circular), 10**5, k=k, r=r, F_i=name, t=t
    )


def _equal_exponents(names: Iterable[str], runs: Iterable[int], circular: bool = False) -> Cases:
    for name, k, r, t in product(names, (1, 2), runs, (0.6, 1.0)):
        yield _line_converges(poisson(t ** (k * LINES[name][1]), r), name, k, r, t, circular)


def _both_parts(runs: tuple[int, ...], repaired: bool) -> Cases:
    weibull, _, closing, gapped, _ = LINES
    yield from _equal_exponents([weibull], runs)
    for r in runs:
        yield _line_converges(0, gapped, 2, r, 1.0)
        for k in () if repaired else (1, 2):
            yield _line_converges(0, closing, k, r, 1.0)


PART_2: dict[str, Any] = {
    "fault": "Part 1 holds. Part 2 fails when the larger exponents close in on α, as 1 + 1/i does: "
    "the limit is then that of part 1.",
    "repair": "in part 2, the larger exponents must be at least α + ε, for one ε > 0.",
}


@claim("poisson-inequality")
def poisson_inequality() -> Cases:
    for (n, k), scale in product(sizes(10), (1, 20)):
        for q in ([x / scale for x in vector] for vector in vectors(n)):
            mean, exact = (
                sum(prod(q[j : j + k]) for j in range(n - k + 1)),
                failure(k, tuple(1 - x for x in q)),
            )
            yield rising(
                abs(exact + expm1(-mean)),
                (2 * k - 1) * max(q) ** k + (2 * k - 2) * max(q),
                k=k,
                q=q,
            )


@claim("condition-b")
def condition_b(repaired: bool) -> Cases:
    weibull, *_, doubled = LINES
    yield from (
        _equal_exponents([weibull], [1])
        if repaired
        else [_line_converges(poisson(1), doubled, 1, 1, 1.0)]
    )


@claim("theorem-1.5.1")
def theorem_1_5_1(repaired: bool) -> Cases:
    return _both_parts((1,), repaired)


@claim("example-1.5.1")
def example_1_5_1() -> Cases:
    return _equal_exponents(list(LINES)[:2], [1])


@claim("remark-1.5.1")
def remark_1_5_1() -> Cases:
    for n, k in sizes(9):
        for p in vectors(n):
            new = sum(prod(1 - p[i % n] for i in range(j, j + k)) for j in range(n - k + 1, n))
            yield rising(
                failure(k, p), system(k, n, 1, True).unreliability(p), failure(k, p) + new, k=k, p=p
            )
    yield from _equal_exponents(list(LINES)[:1], [1], circular=True)


@claim("theorem-1.5.2")
def theorem_1_5_2(repaired: bool) -> Cases:
    for n, (m, k), f in product(
        (*range(1, 11), 200), sizes(4), (HALF, Fraction(1, 10), Fraction(1, 100))
    ):
        exact = kn.window(k, m, n, kind="F").unreliability(q=f) if m <= n else None
        for blocks in range(1, min(3, n // m) + 1):
            lower, upper = formulas.theorem_1_5_2(k, m, n, f, blocks, repaired)
            yield rising(lower, exact, upper, n=n, m=m, k=k, F=f, l=blocks)


@claim("theorem-1.5.3")
def theorem_1_5_3(repaired: bool) -> Cases:
    return _identical(
        lambda mean, _, clump, r: poisson(clump * mean) if repaired else clump * mean, WINDOWS
    )


def _weibull_limit(windows: Iterable[tuple[int, int]], runs: Iterable[int] = (1,)) -> Cases:
    return _identical(lambda mean, _, clump, r: poisson(clump * mean, r), windows, runs)


@claim("theorem-1.5.4")
def theorem_1_5_4() -> Cases:
    return _weibull_limit(WINDOWS)


@claim("remark-1.5.2")
def remark_1_5_2(repaired: bool) -> Cases:
    laws = {name: f for name, (f, _) in LAWS.items()} | (
        {} if repaired else {"exp(−1/t)": lambda t: exp(-1 / t)}
    )

    def shape(f: Callable[[float], float], n: int) -> float:
        def miss(log_t: float, level: float) -> float:
            return float(system(2, n).unreliability(q=f(exp(log_t))) - level)

        early, late = (brentq(miss, -20, 1, args=(level,), xtol=1e-9) for level in (0.1, 0.9))
        return float(log(log(0.1) / log(0.9)) / (late - early))

    for name, f in laws.items():
        yield rising(
            0.95, shape(f, 10**9) / shape(f, 10**6), 1.05, F=name, quantity="ratio of shapes"
        )


@claim("corollary-1.5.1")
def corollary_1_5_1() -> Cases:
    return _weibull_limit([(1, 1), (2, 2), (3, 3)])


def _with_scale(
    f: Callable[[float], float],
    beta: float,
    scale: Callable[[int, int], float],
    runs: Iterable[int],
) -> Cases:
    for k, r in product((1, 2), runs):

        def at(n: int, k: int = k, r: int = r) -> float:
            return float(system(k, n, r).unreliability(q=f(0.8 * scale(n, k))))

        yield converges(poisson(0.8 ** (k * beta), r), at, 10**9, k=k, r=r, beta=beta, t=0.8)


def _weibull_scale(runs: Iterable[int], root: bool = True) -> Cases:
    power = -1 if root else 1
    return _with_scale(
        lambda t: -expm1(-((3 * t) ** 2)), 2, lambda n, k: n ** -((2.0 * k) ** power) / 3, runs
    )


def _gamma_scale(runs: Iterable[int], repaired: bool) -> Cases:
    return _with_scale(
        lambda t: poisson(3 * t, 2),
        2,
        lambda n, k: (gamma(3) ** (k if repaired else 1) / n) ** (1 / (2 * k)) / 3,
        runs,
    )


GAMMA: dict[str, Any] = {
    "fault": "F enters to the power k, and so must Γ(β + 1). Our copy also divides the density by "
    "Γ(β + 1), where Γ(β) belongs; we use the gamma law that its expansion describes.",
    "repair": "the scale is (Γ(β + 1)ᵏ / n)^(1/kβ) / μ.",
}


@claim("remark-1.5.3")
def remark_1_5_3() -> Cases:
    return _weibull_scale([1])


@claim("gamma-scale")
def gamma_scale(repaired: bool) -> Cases:
    return _gamma_scale([1], repaired)


@claim("third-scale")
def third_scale(repaired: bool) -> Cases:
    return _weibull_scale([1], root=repaired)


@claim("theorem-2.6.1")
def theorem_2_6_1(repaired: bool) -> Cases:
    return _identical(
        lambda mean, alpha, _, r: poisson(mean ** (1 if repaired else alpha), r),
        [(1, 1), (2, 2), (3, 3)],
        (1, 2, 3),
    )


@claim("theorem-2.6.2")
def theorem_2_6_2() -> Cases:
    return _weibull_limit([(1, 1), (2, 2), (3, 3)], (1, 2, 3))


@claim("remark-2.6.1")
def remark_2_6_1() -> Cases:
    return _weibull_scale((1, 2, 3))


@claim("example-2.6.1")
def example_2_6_1(repaired: bool) -> Cases:
    return _gamma_scale((1, 2), repaired)


@claim("theorem-2.6.3")
def theorem_2_6_3(repaired: bool) -> Cases:
    return _both_parts((1, 2), repaired)


@claim("corollary-2.6.1")
def corollary_2_6_1(repaired: bool) -> Cases:
    return _both_parts((1,), repaired)


@claim("example-2.6.2")
def example_2_6_2() -> Cases:
    return _equal_exponents(list(LINES)[:2], [2])
