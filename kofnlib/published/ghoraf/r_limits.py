"""The claims of section 2.6: the limit law of the time to the r-th failed run."""

from itertools import product

from kofnlib.published.ghoraf.convergence import poisson_tail
from kofnlib.published.ghoraf.limits import both_examples, both_parts
from kofnlib.published.ghoraf.window_limits import (
    BETAS,
    LOG_LAW,
    POWER_LAWS,
    example,
    gamma_law,
    perturbed,
    some_power,
    tends_to,
    weibull,
)
from kofnlib.published.register import Register
from kofnlib.review.cases import Cases

claim = Register("ghoraf", __file__)
RUNS = [{"k": k, "r": r} for k, r in product((1, 2, 3), repeat=2)]


@claim("theorem-2.6.1")
def theorem_2_6_1(repaired: bool) -> Cases:
    times = (0.8, 1, 1.2) if repaired else (0.8, 1)
    for rule, law, t in product(RUNS, [*POWER_LAWS, LOG_LAW], times):
        alpha = rule["k"] * law.beta
        delta = t**alpha
        mean, shown = (delta, {}) if repaired else (delta**alpha, {"α": alpha})
        yield tends_to(poisson_tail(mean, rule["r"]), law, rule, t, **shown)


@claim("theorem-2.6.2")
def theorem_2_6_2(repaired: bool) -> Cases:
    return some_power(RUNS, repaired)


@claim("remark-2.6.1")
def remark_2_6_1(near_miss: bool) -> Cases:
    for beta in BETAS:
        yield from example(weibull(beta, rate_under_root=near_miss), RUNS)


@claim("example-2.6.1")
def example_2_6_1(repaired: bool) -> Cases:
    for beta in BETAS:
        yield from example(gamma_law(beta, repaired), RUNS)
        yield from example(perturbed(beta, root=True), RUNS)


@claim("theorem-2.6.3")
def theorem_2_6_3(repaired: bool) -> Cases:
    for r in (1, 2):
        yield from both_parts(repaired, r=r)


@claim("corollary-2.6.1")
def corollary_2_6_1(repaired: bool) -> Cases:
    return both_parts(repaired)


@claim("example-2.6.2")
def example_2_6_2(near_miss: bool) -> Cases:
    return both_examples(near_miss, r=2)
