from math import gamma, inf

import mpmath as mp
import numpy as np
import oracle
import pytest
from oracle import close
from scipy import stats

import kofnlib as kn

LINE = kn.consecutive(2, 3, kind="G")
RATES = [stats.expon(scale=1 / rate) for rate in (1, 2, 3)]


def test_functions_of_an_exponential_system():
    life, t = LINE.lifetime(RATES), np.array([[0, 1e-12, 0.3], [2, 50, 200]])
    sf = np.exp(-3 * t) + np.exp(-5 * t) - np.exp(-6 * t)
    pdf = 3 * np.exp(-3 * t) + 5 * np.exp(-5 * t) - 6 * np.exp(-6 * t)
    assert life.sf(t) == close(sf)
    assert life.cdf(t) == close(np.expm1(-6 * t) - np.expm1(-3 * t) - np.expm1(-5 * t))
    assert life.pdf(t) == close(pdf)
    assert life.hazard(t) == close(pdf / sf)
    assert (life.logsf(1e4), life.hazard(1e4), life.logsf(1e-20)) == close((-3e4, 3, -2e-20))
    assert (life.sf(-1), life.pdf(-1), life.sf(inf), life.pdf(inf)) == (1, 0, 0, 0)
    mean = 1 / 3 + 1 / 5 - 1 / 6
    assert (life.mean(), life.var()) == close((mean, 2 / 9 + 2 / 25 - 2 / 36 - mean**2))


def test_quantiles_invert_both_tails():
    life, u = LINE.lifetime(RATES), np.array([1e-200, 1e-9, 0.3, 0.5, 0.9])
    assert life.cdf(life.ppf(u)) == close(u)
    assert life.sf(life.isf(u)) == close(u)
    assert life.ppf([0, 1]).tolist() == [0, inf]


@pytest.mark.parametrize("scale", [1e-9, 1e-6, 1, 1e6, 1e9])
@pytest.mark.parametrize("shape", [0.1, 1, 15, 1e4])
def test_mean_at_any_scale(scale, shape):
    life = LINE.lifetime(stats.weibull_min(shape, scale=scale))
    assert life.mean() == close(
        scale * gamma(1 + 1 / shape) * (2 * 2 ** (-1 / shape) - 3 ** (-1 / shape)), 1e-8
    )


@pytest.mark.parametrize(
    ("system", "component", "mean"),
    [
        (kn.parallel(2), stats.norm(1e9, 1e-3), 1e9 + 1e-3 / np.sqrt(np.pi)),
        (kn.series(2), stats.norm(), -1 / np.sqrt(np.pi)),
        (kn.parallel(3), stats.uniform(-10, 1), -9.25),
        (kn.parallel(2), [stats.expon(scale=1e-9), stats.norm(1e9, 1)], 1e9),
        (kn.series(1), stats.lognorm(8), np.exp(32)),
        (kn.series(1), stats.pareto(1.01), 101),
        (kn.series(2), stats.pareto(0.6), 6),
        (kn.series(1), stats.fisk(1.2), stats.fisk(1.2).mean()),
        (kn.series(1), stats.mielke(2, 1.5), stats.mielke(2, 1.5).mean()),
        (
            kn.series(2),
            [stats.halfcauchy(), stats.uniform()],
            0.5 - 2 / np.pi * (np.pi / 4 - np.log(2) / 2 - np.pi / 4 + 0.5),
        ),
        (kn.series(10**9), stats.expon, 1e-9),
        (kn.series(2), kn.parallel(2).lifetime(stats.expon()), 11 / 12),
        (kn.series(2), stats.pareto(0.5), inf),
        (kn.series(1), stats.pareto(0.01), inf),
        (kn.parallel(2), [stats.expon(), stats.halfcauchy(scale=1e-9)], inf),
        (kn.parallel(2), stats.levy(), inf),
        (kn.series(1), stats.mielke(2, 1), inf),
        (kn.series(1), stats.fisk(1), inf),
        (kn.series(1), stats.alpha(1), inf),
        (kn.series(1), stats.foldcauchy(1), inf),
        (kn.series(2), stats.cauchy(), -inf),
    ],
)
def test_awkward_means(system, component, mean):
    assert system.lifetime(component).mean() == close(mean, 1e-7)


def test_dependence_can_make_a_mean_infinite():
    heavy = stats.pareto(0.8)
    assert kn.series(2).lifetime(heavy).mean() == close(1.6 / 0.6)
    assert kn.series(2).lifetime(heavy, kn.Gumbel(2)).mean() == inf


def test_under_a_copula_against_the_closed_form():
    def sf(t):
        a, b, c = (1 / -mp.expm1(-rate * mp.mpf(t)) for rate in (1, 2, 3))
        return mp.exp(-2 * mp.mpf(t)) - 1 / (a + c - 1) + 1 / (a + b + c - 2)

    life, t = LINE.lifetime(RATES, kn.Clayton(1)), [1e-9, 0.1, 1, 10, 40]
    with mp.workdps(90):
        assert life.sf(t) == close([float(sf(x)) for x in t])
        assert life.pdf(t) == close([float(-mp.diff(sf, x)) for x in t], 1e-6)
        assert life.pdf(0) == close(float(-mp.diff(sf, 1e-20)), 1e-6)
    assert life.mean() == close(float(mp.quad(sf, [1e-12, 1, 4, 12])), 1e-8)
    assert float(sf(life.median())) == close(0.5)


def test_density_of_a_very_long_line():
    life = kn.series(10**9).lifetime(stats.expon())
    assert life.hazard([1e-12, 1e-9, 1e-7]) == close([1e9] * 3, 1e-8)


@pytest.mark.parametrize(
    "life",
    [
        LINE.lifetime(RATES),
        LINE.lifetime(RATES, kn.Gumbel(3)),
        kn.consecutive(3, 10**6, kind="F").lifetime(stats.expon()),
    ],
    ids=repr,
)
def test_samples_follow_the_law(life):
    draws = life.rvs((20, 50), random_state=3)
    assert draws.shape == (20, 50) and (draws == life.rvs((20, 50), random_state=3)).all()
    assert stats.kstest(draws.ravel(), life.cdf).pvalue > 0.001
    assert type(life.rvs()) is float


def test_a_mixture_of_order_statistics():
    bridge, component = kn.from_paths(oracle.BRIDGE), stats.gamma(2.5)
    tails = stats.binom.cdf(np.arange(5), 5, component.cdf(2))
    assert bridge.lifetime(component).sf(2) == close(tails @ [0, 0.2, 0.6, 0.2, 0])


@pytest.mark.parametrize(
    ("component", "error", "text"),
    [
        (stats.poisson(2), TypeError, "continuous"),
        (0.9, TypeError, "continuous"),
        (stats.weibull_min, TypeError, "with its parameters"),
        (stats.expon(scale=-1), ValueError, "valid"),
        (stats.expon(scale=[1, 2, 3]), ValueError, "list of distributions"),
        (RATES[:2], ValueError, "list of 3, got 2"),
    ],
)
def test_bad_distributions(component, error, text):
    with pytest.raises(error, match=text):
        LINE.lifetime(component)


def test_bad_arguments():
    with pytest.raises(ValueError, match="t must .* NaN"):
        LINE.lifetime(RATES).sf(np.nan)
    with pytest.raises(ValueError, match="u must lie"):
        LINE.lifetime(RATES).ppf(2)
