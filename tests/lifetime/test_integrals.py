"""Moments, expectations and Barlow-Proschan importance, against closed forms."""

import math
from math import inf, nan

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from oracle import close
from scipy import stats

import kofnlib as kn

E, ONE = stats.expon, kn.series(1)


@pytest.mark.parametrize(
    "law",
    [
        stats.gamma(0.01, loc=1e9),
        stats.weibull_min(0.05),
        stats.beta(2, 0.01, loc=1e6),
        stats.beta(0.01, 0.01),
        stats.norm(1e9, 1e-6),
        stats.triang(0.3),
        stats.pareto(4.1),
        stats.dweibull(0.2, loc=1),
    ],
    ids=lambda law: law.dist.name,
)
def test_four_moments(law):
    mean, var, *shape = ONE.lifetime(law).stats("mvsk")
    assert (mean, var) == close(law.stats(), 1e-7)
    assert shape == pytest.approx(law.stats("sk"), rel=1e-7, abs=1e-7)


def test_the_cumulants_of_an_order_statistic():
    life = kn.k_out_of_n(10**4, 10**5, kind="F").lifetime(E())
    k1, k2, k3, k4 = (
        math.factorial(r - 1) * (np.arange(90_001.0, 100_001) ** -r).sum() for r in (1, 2, 3, 4)
    )
    assert life.stats("kmsv") == close((k1, k2, k3 / k2**1.5, k4 / k2**2), 1e-7)


@pytest.mark.parametrize("scale", [1e-300, 1e305])
def test_the_ends_of_the_floats(scale):
    assert ONE.lifetime(E(scale=scale)).std() / scale == close(1)


def test_raw_moments_and_divergence():
    assert ONE.lifetime(stats.lognorm(8)).moment(4) == close(np.exp(512))
    assert ONE.lifetime(stats.uniform()).moment(order=1000.0) == close(1 / 1001)
    life = kn.series(2).lifetime(stats.pareto(1.5))
    assert [life.moment(k) for k in range(4)] == close([1, 1.5, 3, inf])
    np.testing.assert_allclose(ONE.lifetime(stats.t(3, 1)).stats("mvsk"), [1, 3, nan, inf])
    np.testing.assert_allclose(ONE.lifetime(stats.pareto(2)).stats("mvsk"), [2, inf, nan, nan])


def test_shapes_are_scipy_s():
    life, law = kn.series(2).lifetime(E()), E(scale=0.5)
    assert life.stats("v") == close(0.25) and life.stats() == close((0.5, 0.25))
    levels = np.array([[0, 0.5], [0.99, 1]])
    np.testing.assert_allclose(life.interval(confidence=levels), law.interval(levels))


@pytest.mark.parametrize(
    ("law", "arguments", "expected"),
    [
        (E(), {"func": math.log}, -np.euler_gamma),
        (E(), {"func": math.floor}, 1 / (math.e - 1)),
        (E(), {"func": lambda t: -1 if t > 100 else 0}, -math.exp(-100)),
        (E(), {"func": lambda t: math.exp(0.9 * t)}, 10),
        (E(), {"func": lambda t: 1 / t}, inf),
        (E(), {"lb": 1000, "conditional": True}, 1001),
        (E(), {"lb": 2, "ub": 1}, 3 / math.e**2 - 2 / math.e),
        (E(), {"func": lambda t: 2**40, "lb": 1, "ub": 1 + 2**-40}, 1 / math.e),
        (
            E(),
            {"func": lambda t: 1 < t < 1 + 2**-20, "points": [1]},
            -math.expm1(-(2**-20)) / math.e,
        ),
        (E(), {"ub": -1}, 0),
        (stats.gamma(0.01, loc=5), {"func": lambda t: t * t}, 5.01**2 + 0.01),
        (stats.norm(1e6, 1e-3), {"func": math.sqrt, "lb": 0}, 1e3),
        (stats.pareto(1.01), {"lb": 0}, 101),
        (stats.pareto(1), {"lb": 0}, inf),
    ],
)
def test_expect(law, arguments, expected):
    assert ONE.lifetime(law).expect(**arguments) == close(expected, 1e-7)


@pytest.mark.parametrize(
    ("law", "func", "expected"),
    [
        (E(), lambda t: t / (np.exp(t) - 1), math.pi**2 / 6 - 1),
        (E(), lambda t: math.log(1 - math.exp(-t)), -1),
        (stats.pareto(3), lambda t: np.exp(t) / np.exp(t), 1),
        (stats.pareto(3), lambda t: math.exp(t) / math.exp(t), 1),
        (E(), lambda t: inf if t > 1 else 0, inf),
    ],
)
def test_expect_warns_of_a_function_that_fails_in_floats(law, func, expected):
    with pytest.warns(RuntimeWarning, match="not finite"):
        assert ONE.lifetime(law).expect(func) == close(expected, 1e-7)


def test_an_overflow_at_likely_times_is_not_taken_for_infinity():
    with pytest.raises(OverflowError):
        ONE.lifetime(E(scale=1000)).expect(lambda t: 1 / (1 + math.exp(t)))


def test_expect_where_the_mass_ends_inside_the_support():
    opposed = kn.series(2).lifetime(stats.uniform(), kn.Countermonotone())  # uniform up to 1/2
    assert opposed.expect(lambda t: t * t) == close(1 / 12, 1e-7)
    padded = stats.rv_histogram(([1, 2, 0], [0, 1, 2, 9]), density=False)
    assert ONE.lifetime(padded).expect(lambda t: t * t) == close(5 / 3)


def test_expect_under_a_copula():
    life = kn.parallel(2).lifetime(stats.uniform(), kn.Clayton(1))  # Q = t / (2 - t)
    assert life.expect(lambda t: (2 - t) ** 2, ub=0.5) == close(1, 1e-7)


@pytest.mark.parametrize(
    ("call", "error", "text"),
    [
        (lambda life: life.moment(1.5), ValueError, "order must"),
        (lambda life: life.moment(-1), ValueError, "order must"),
        (lambda life: life.stats("x"), ValueError, "mvsk"),
        (lambda life: life.interval(95), ValueError, "confidence must"),
        (lambda life: life.expect(3), TypeError, "func must"),
        (lambda life: life.expect(lb=[1, 2]), ValueError, "lb must"),
        (lambda life: life.expect(upper=1), TypeError, "upper"),
    ],
)
def test_bad_arguments(call, error, text):
    with pytest.raises(error, match=text):
        call(ONE.lifetime(E()))


def test_a_slow_copula_is_asked_few_times():
    class Rough(kn.Clayton):
        asked = []

        def _accuracy(self, dim):
            return 1e-3

        def _mass(self, diagram, q, p, works):
            self.asked.append(q.shape[1])
            return super()._mass(diagram, q, p, works) * (1 + 2e-4 * np.sin(1e9 * q[0]))

    life = kn.parallel(2).lifetime(E(), Rough(1))  # R = 2 / (exp(t) + 1)
    assert life.mean() == close(2 * math.log(2), 1e-3) and sum(Rough.asked) < 200


def test_importance_beside_narrow_peaks():
    lives = [E(scale=1e4), stats.norm(5000, 10), stats.norm(5100, 10)]
    early, late = np.exp(-np.array([0.5, 0.51]) + 0.5e-6)  # that the first outlives each other
    found = kn.k_out_of_n(2, 3, kind="G").barlow_proschan(lives)
    assert found == pytest.approx([early - late, 1 - early, late], abs=1e-9)


@settings(max_examples=12)
@given(
    st.sampled_from([0.001, 0.01, 1, 50]),
    st.sampled_from([0.01, 0.3, 500]),
    st.sampled_from([0, 1e6, 1e9]),
    st.floats(-6, 6),
)
def test_importance_of_two_gamma_lifetimes(a, b, loc, decades):
    ratio = 10**decades
    found = kn.series(2).barlow_proschan([stats.gamma(a, loc), stats.gamma(b, loc, ratio)])
    first = stats.beta(a, b).cdf(ratio / (1 + ratio))
    assert found == pytest.approx([first, 1 - first], abs=1e-9)


@pytest.mark.parametrize("family", [stats.pareto, lambda b: stats.beta(1, b)])
def test_importance_with_mass_that_floats_cannot_reach(family):
    found = kn.series(2).barlow_proschan([family(0.01), family(0.03)])
    assert found == pytest.approx([0.25, 0.75], abs=1e-9)
