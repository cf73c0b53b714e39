"""The claims of section 1.5.2: the limit law of a window system of identical components."""

from collections.abc import Callable
from functools import cache, partial
from itertools import product
from math import comb, exp, expm1, gamma, log, log2
from typing import Any, NamedTuple

from scipy.optimize import brentq
from scipy.special import gammainc, gammaincinv

import kofnlib as kn
from kofnlib.published.ghoraf import formulas
from kofnlib.published.ghoraf.convergence import converges, poisson_tail
from kofnlib.published.ghoraf.exact import system
from kofnlib.published.register import Register
from kofnlib.published.samples import sizes
from kofnlib.review.cases import Case, Cases, true
from kofnlib.review.polynomials import divisible, inequality, symbols

claim = Register("ghoraf", __file__)
DECADES, WITHIN = (6, 12), 0.001
#: When a system fails: k, with the width m of its windows or the number r of its runs.
Rule = dict[str, int]
WINDOWS = [{"k": k, "m": m} for k, m in ((2, 2), (2, 3), (3, 3), (3, 5), (1, 1), (1, 2))]
#: The exponents beta of the examples, and their rate, lambda or mu.
BETAS, RATE = (2, 0.5), 3
TIMES = (1, 0.8, 1.2)


class Scaled(NamedTuple):
    """A law F and a scale a, for which n F(a t)^k is said to tend to t^(k beta)."""

    law: str
    scale: str
    #: Takes n, k and t, and returns F(a t).
    q: Callable[[int, int, float], float]
    beta: float
    decades: tuple[int, int] = DECADES


def power_law(name: str, cdf: Callable[[float], float], beta: float) -> Scaled:
    """Return a law that is close to x^beta near 0, with the scale that suits it."""
    scale = "n^(−1/k)" if beta == 1 else f"n^(−1/({beta}k))"
    return Scaled(name, scale, lambda n, k, t: cdf(t * n ** (-1 / (k * beta))), beta)


#: Distribution functions that are close to x^beta near 0, and their beta.
LAWS: dict[str, tuple[Callable[[float], float], float]] = {
    "1 − exp(−x)": (lambda x: -expm1(-x), 1),
    "1 − exp(−x^2)": (lambda x: -expm1(-(x**2)), 2),
    "√x / (1 + √x)": (lambda x: x**0.5 / (1 + x**0.5), 0.5),
}
POWER_LAWS = [power_law(name, cdf, beta) for name, (cdf, beta) in LAWS.items()]
#: Here n F(a t)^k tends to 1 at every t. The scale is too small for a float, so ln a is used.
LOG_LAW = Scaled(
    "1/|ln x| near 0", "exp(−n^(1/k))", lambda n, k, t: 1 / abs(-(n ** (1 / k)) + log(t)), 0
)


@cache
def unreliability(n: int, q: Any, k: int, m: int | None = None, r: int = 1) -> Any:
    line = system(k, n, r) if m is None else kn.window(k, m, n, kind="F")
    return line.unreliability(q=q)


def clumps(rule: Rule) -> int:
    """Return C(m - 1, k - 1), which is 1 for runs."""
    return comb(rule["m"] - 1, rule["k"] - 1) if "m" in rule else 1


def scaled_cdf(law: Scaled, rule: Rule, t: float, n: int) -> float:
    """Return G_n(t), the probability that Z_n <= a t."""
    return float(unreliability(n, law.q(n, rule["k"], t), **rule))


def tends_to(limit: float, law: Scaled, rule: Rule, t: float, **shown: float) -> Case:
    """G_n(t) tends to ``limit``. A counterexample lists ``shown`` with its other inputs."""
    where = {"F(x)": law.law, "a_n": law.scale, **rule, "t": t, **shown}
    return converges(limit, partial(scaled_cdf, law, rule, t), law.decades, WITHIN, where)


def mean_is_a_power(law: Scaled, k: int, alpha: float) -> Cases:
    """n F(a_n t)^k tends to t^alpha."""

    def ratio(t: float, n: int) -> float:
        return float(n * law.q(n, k, t) ** k / t**alpha)

    for t in TIMES:
        where = {"F(x)": law.law, "a_n": law.scale, "k": k, "t": t}
        what = f"n F(a_n t)^k / t^{alpha:g}"
        yield converges(1, partial(ratio, t), law.decades, WITHIN, where, what)


def has_power_limit(law: Scaled, rule: Rule, alpha: float, times: tuple[float, ...]) -> Cases:
    """The limit is the tail of a Poisson count of mean C(m - 1, k - 1) t^alpha."""
    for t in times:
        yield tends_to(poisson_tail(clumps(rule) * t**alpha, rule.get("r", 1)), law, rule, t)


def some_power(rules: list[Rule], repaired: bool) -> Cases:
    """The limit has that form for some alpha > 0, which the value at t = 1/2 determines."""
    for rule, law in product(rules, POWER_LAWS if repaired else [*POWER_LAWS, LOG_LAW]):
        at_half, at_one = (scaled_cdf(law, rule, t, 10 ** DECADES[1]) for t in (0.5, 1))
        mean = float(gammaincinv(rule.get("r", 1), at_half))
        alpha = round(-log2(mean / clumps(rule)), 2)
        yield true(
            alpha > 0,
            f"at n = 10^{DECADES[1]} the probability is {at_half:.3f} at t = 1/2 and "
            f"{at_one:.3f} at t = 1, which no α > 0 gives",
            **{"F(x)": law.law, "a_n": law.scale, **rule},
        )
        yield from has_power_limit(law, rule, alpha, TIMES if repaired else (0.8, 1))
        if repaired:
            yield from mean_is_a_power(law, rule["k"], alpha)


def example(law: Scaled, rules: list[Rule]) -> Cases:
    """The limit has that form with alpha = k beta, and n F(a_n t)^k tends to t^alpha."""
    for rule in rules:
        yield from has_power_limit(law, rule, rule["k"] * law.beta, TIMES)
    for k in sorted({rule["k"] for rule in rules}):
        yield from mean_is_a_power(law, k, k * law.beta)


def weibull(beta: float, rate_under_root: bool = False) -> Scaled:
    def q(n: int, k: int, t: float) -> float:
        root = 1 / (k * beta)
        a = 1 / (RATE * n) ** root if rate_under_root else 1 / (RATE * n**root)
        return -expm1(-((RATE * a * t) ** beta))

    scale = "(3n)^(−1/(kβ))" if rate_under_root else "n^(−1/(kβ)) / 3"
    return Scaled(f"1 − exp(−(3x)^β) with β = {beta}", scale, q, beta)


def gamma_law(beta: float, repaired: bool) -> Scaled:
    """Return a gamma law. Its error falls only like n^(-1/(k beta)), so the line is longer."""

    def q(n: int, k: int, t: float) -> float:
        top = gamma(beta + 1) ** k if repaired else gamma(beta + 1)
        a = (top / (RATE ** (k * beta) * n)) ** (1 / (k * beta))
        return float(gammainc(beta, RATE * a * t))

    scale = f"(Γ(β + 1){'^k' if repaired else ''} / (μ^(kβ) n))^(1/(kβ))"
    return Scaled(f"gamma with β = {beta} and μ = 3", scale, q, beta, decades=(6, 24))


def perturbed(beta: float, root: bool) -> Scaled:
    """Return the law of the third example, with Psi(x) = x^beta."""

    def q(n: int, k: int, t: float) -> float:
        a = 1 / (RATE * n ** (1 / (k * beta) if root else k * beta))
        return float((RATE * a * t) ** beta + (a * t) ** (2 * beta))

    scale = "n^(−1/(kβ)) / 3" if root else "n^(−kβ) / 3"
    return Scaled(f"(3x)^β + x^(2β) near 0 with β = {beta}", scale, q, beta)


@claim("theorem-1.5.2")
def theorem_1_5_2(repaired: bool) -> Cases:
    (q,) = symbols("q")
    long_lines = [(44, 2, 2), (12, 3, 2)]
    short_lines = [(n, m, k) for n in range(1, 7) for m, k in sizes(min(n, 3))]
    for n, m, k in long_lines + short_lines:
        exact = divisible(unreliability(n, q, k, m))
        for blocks in range(1, min(2, n // m) + 1):
            lower, upper = formulas.theorem_1_5_2(k, m, n, divisible(q), blocks, repaired)
            yield inequality(lower, exact, upper, n=n, m=m, k=k, l=blocks, q=q)


@claim("inequality-1.4")
def inequality_1_4(repaired: bool) -> Cases:
    (q,) = symbols("q")
    for n in range(1, 9):
        for m, k in sizes(min(n - 1, 4)):
            upper = formulas.inequality_1_4(k, m, n, q, repaired)
            yield inequality(unreliability(n, q, k, m), upper, n=n, m=m, k=k, q=q)


@claim("theorem-1.5.3")
def theorem_1_5_3(repaired: bool) -> Cases:
    times = (1, 0.5, 1.2) if repaired else (1, 0.5)
    for rule, law, t in product(WINDOWS, [*POWER_LAWS, LOG_LAW], times):
        delta = t ** (rule["k"] * law.beta)
        mean = clumps(rule) * delta
        yield tends_to(1 - exp(-mean) if repaired else mean, law, rule, t)


@claim("theorem-1.5.4")
def theorem_1_5_4(repaired: bool) -> Cases:
    return some_power(WINDOWS, repaired)


def solve(rising: Callable[[float], float], level: float) -> float:
    """Return the x in (0, 1) at which a rising function reaches ``level``."""
    return exp(brentq(lambda log_x: rising(exp(log_x)) - level, -60, 0, xtol=1e-9))


@cache
def q_at(level: float, n: int, k: int, m: int) -> float:
    """Return the q at which the system has failed with probability ``level``."""
    return solve(lambda q: float(unreliability(n, q, k, m)), level)


def weibull_shape(
    cdf: Callable[[float], float], low: float, high: float, n: int, k: int, m: int
) -> float:
    """Return the shape of the Weibull law that shares two quantiles with the lifetime Z_n."""
    early, late = (solve(cdf, q_at(level, n, k, m)) for level in (low, high))
    return log(log(1 - high) / log(1 - low)) / log(late / early)


@claim("remark-1.5.2")
def remark_1_5_2(near_miss: bool) -> Cases:
    laws = {name: cdf for name, (cdf, _) in LAWS.items()}
    if near_miss:
        laws["exp(−1/x)"] = lambda x: exp(-1 / x)
    for (name, cdf), (k, m) in product(laws.items(), ((2, 2), (2, 3))):
        shapes = [
            weibull_shape(cdf, low, high, n, k, m)
            for n in (10**8, 10**12)
            for low, high in ((0.1, 0.5), (0.5, 0.9))
        ]
        yield true(
            max(shapes) < 1.01 * min(shapes),
            f"the fitted Weibull shapes range from {min(shapes):.1f} to {max(shapes):.1f}",
            **{"F(x)": name, "k": k, "m": m},
        )


@claim("corollary-1.5.1")
def corollary_1_5_1(repaired: bool) -> Cases:
    return some_power([{"k": k} for k in (1, 2, 3)], repaired)


@claim("remark-1.5.3")
def remark_1_5_3(near_miss: bool) -> Cases:
    for beta in BETAS:
        yield from example(weibull(beta, rate_under_root=near_miss), WINDOWS)


@claim("gamma-scale")
def gamma_scale(repaired: bool) -> Cases:
    for beta in BETAS:
        yield from example(gamma_law(beta, repaired), WINDOWS)


@claim("third-scale")
def third_scale(repaired: bool) -> Cases:
    for beta in BETAS:
        yield from example(perturbed(beta, root=repaired), WINDOWS)
