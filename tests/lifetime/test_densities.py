"""Densities and logarithms, in far tails and under copulas, against many-digit arithmetic."""

import mpmath as mp
import numpy as np
import oracle
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracle import close
from scipy import stats

import kofnlib as kn

E, W = stats.expon, stats.weibull_min


def rate_of(sf, t):
    """Return ln sf and the hazard rate."""
    t, step = mp.mpf(t), t * mp.mpf(10) ** -50
    return float(mp.log(sf(t))), float(mp.log(sf(t) / sf(t + step)) / step)


def test_hazard_where_its_logarithms_cancel():
    assert kn.series(2).lifetime(W(5)).hazard([1e3, 1e4]) == close([1e13, 1e17])
    t = np.array([9.9, 10.1, 15, 50])  # on both sides of the change of method
    assert kn.series(1).lifetime(W(5)).hazard(t) == close(5 * t**4)
    assert kn.parallel(3).lifetime([W(5), W(5), W(5)]).hazard([1e3, 1e4]) == close([5e12, 5e16])
    with pytest.warns(RuntimeWarning, match="hazard"):  # two paths tie, with unlike rates
        kn.parallel(2).lifetime([W(2), E(scale=1e-6)]).hazard(1e6)


@given(st.lists(st.sampled_from([0.5, 1, 2, 5]), min_size=5, max_size=5), st.floats(0.1, 4))
def test_a_bridge_of_weibull_components_far_out(shapes, decades):
    phi, t = oracle.from_paths(oracle.BRIDGE), 10**decades

    def sf(x):
        p = [mp.exp(-(x**c)) for c in shapes]
        working = filter(phi, oracle.states(5))
        return sum(
            mp.fprod(a if on else 1 - a for a, on in zip(p, s, strict=True)) for s in working
        )

    life = kn.from_paths(oracle.BRIDGE).lifetime([W(c) for c in shapes])
    with mp.workdps(120):
        assert (life.logsf(t), life.hazard(t)) == close(rate_of(sf, t))


@pytest.mark.parametrize("circular", [False, True])
def test_a_billion_identical_components(circular):
    n, t = 10**9, np.linspace(0, 0.01, 5)

    def sf(x):
        p, q = mp.exp(-x), -mp.expm1(-x)
        power = mp.matrix([[p, q, 0], [p, 0, q], [p, 0, 0]]) ** n
        return sum(power[j if circular else 0, j] for j in range(3))

    life = kn.consecutive(3, n, kind="F", circular=circular).lifetime(E())
    with mp.workdps(90):
        log, hazard = zip(*(rate_of(sf, x) for x in t[1:]), strict=True)
    assert life.logsf(t) == close([0, *log]) and life.hazard(t) == close([0, *hazard])


@pytest.mark.parametrize("k", [30, 270])
@pytest.mark.parametrize("t", [1e-30, 0.1, 2, 50])
def test_many_out_of_many(k, t):
    def tail(x, counts):
        return sum(mp.binomial(300, j) * mp.expm1(x) ** j for j in counts) * mp.exp(-300 * x)

    life = kn.k_out_of_n(k, 300, kind="F").lifetime(E())
    with mp.workdps(40):
        sf, cdf = tail(mp.mpf(t), range(k)), tail(mp.mpf(t), range(k, 301))
        pdf = (301 - k) * tail(mp.mpf(t), [k - 1])
        assert (life.logpdf(t), life.hazard(t)) == close((float(mp.log(pdf)), float(pdf / sf)))
        assert life.logcdf(t) == close(float(mp.log(cdf) if cdf < sf else mp.log1p(-sf)))


def test_near_zero():
    assert kn.parallel(2).lifetime(E()).pdf(1e-200) == close(2e-200)
    assert kn.parallel(2).lifetime([W(3), E()]).logcdf(1e-200) == close(-800 * np.log(10))
    limits = [kn.parallel(n).lifetime(stats.gamma(0.5)).pdf(0) for n in (1, 2, 3)]
    assert limits == close([np.inf, 4 / np.pi, 0])
    assert kn.series(1).lifetime(stats.beta(2, 0.5)).pdf(1) == np.inf


def test_a_narrow_peak_that_does_not_matter():
    parts = [E(scale=1e3), stats.norm(1, 1e-10), stats.uniform(0, 0.5)]
    assert kn.from_paths([{1}, {2, 3}]).lifetime(parts).hazard(1) == close(1e-3)


COPULAS = {
    kn.Clayton(2): lambda u, v: (u**-2 + v**-2 - 1) ** -0.5,
    kn.Frank(-3): lambda u, v: mp.log1p(mp.expm1(3 * u) * mp.expm1(3 * v) / mp.expm1(3)) / 3,
    kn.Gumbel(2): lambda u, v: mp.exp(-mp.hypot(mp.log(u), mp.log(v))),
    kn.Clayton(1).survival(): lambda u, v: u + v - 1 + 1 / (1 / (1 - u) + 1 / (1 - v) - 1),
    kn.Comonotone(): min,
}


@pytest.mark.parametrize("copula", COPULAS, ids=repr)
@pytest.mark.parametrize("shape", [1, 3])
def test_just_after_a_component_can_first_fail(copula, shape):
    def sf(x):
        u, v = -mp.expm1(-x / 1e5), -mp.expm1(-(((x - 500) / 1000) ** shape))
        return 1 - u - v + COPULAS[copula](u, v)

    life, t = kn.series(2).lifetime([E(scale=1e5), W(shape, 500, 1000)], copula), [500.001, 600]
    with mp.workdps(150):
        assert life.hazard(t) == close([rate_of(sf, x)[1] for x in t], 1e-6)


def test_a_newborn_component_that_decides_only_some_states():
    def cdf(*u):
        return -mp.log1p(mp.fprod(mp.expm1(-x) for x in u) / mp.expm1(-1) ** (len(u) - 1))

    def sf(x):
        a, b, c = -mp.expm1(-x), -mp.expm1(1 - x), -mp.expm1(-x / 2)
        return 1 - cdf(a, b) - cdf(a, c) - cdf(b, c) + 2 * cdf(a, b, c)

    life = kn.k_out_of_n(2, 3, kind="F").lifetime([E(), E(1), E(scale=2)], kn.Frank(1))
    with mp.workdps(100):
        assert life.hazard(1 + 1e-12) == close(rate_of(sf, 1 + 1e-12)[1], 1e-6)


@pytest.mark.parametrize("copula", COPULAS, ids=repr)
def test_where_a_copula_s_probabilities_underflow(copula):
    def both_fail(x):
        return COPULAS[copula](-mp.expm1(-x), -mp.expm1(-x))

    series, parallel = (system(2).lifetime(E(), copula) for system in (kn.series, kn.parallel))
    with mp.workdps(1000):
        far = rate_of(lambda x: 2 * mp.exp(-x) - 1 + both_fail(x), 800)
        log, rate = rate_of(both_fail, 1e-250)
    assert (series.logsf(800), series.hazard(800)) == close(far, 1e-6)
    assert parallel.logcdf(1e-250) == close(log)
    assert parallel.logpdf(1e-250) == pytest.approx(log + np.log(-rate), abs=1e-6)


def test_a_far_tail_out_of_reach_warns_and_an_empty_one_does_not():
    life = kn.series(2).lifetime(E(), kn.Gaussian(0.5))
    for method in (life.logsf, life.hazard, life.logpdf):
        with pytest.warns(RuntimeWarning, match="under the copula"):
            method(1000)
    assert life.pdf(1000) == 0
    assert kn.series(2).lifetime(E(), kn.Countermonotone()).logsf(1000) == -np.inf


def test_a_system_of_systems():
    nested = kn.series(2).lifetime([kn.parallel(2).lifetime(W(5)), W(5)])
    assert nested.hazard([1e-3, 1e4]) == close([5e-12, 1e17])
