"""SciPy's distributions as components: all of them quickly, and the awkward ones closely."""

import pickle
import warnings
from types import SimpleNamespace

import mpmath as mp
import numpy as np
import pytest
from oracle import close
from scipy import stats
from scipy.stats._distr_params import distcont

import kofnlib as kn
from kofnlib.lifetime.source import _SOUND

ONE = kn.series(1)
#: Their own integrals take seconds.
SLOW = {"genhyperbolic", "kappa4", "ksone", "kstwo", "levy_stable", "norminvgauss"}
SLOW |= {"studentized_range", "vonmises", "gausshyper", "irwinhall", "dpareto_lognorm"}
FAMILIES = {name: getattr(stats, name)(*args) for name, args in distcont if name not in SLOW}
needs_new_classes = pytest.mark.skipif(not hasattr(stats, "Mixture"), reason="SciPy is too old")


@pytest.mark.parametrize("name", FAMILIES)
def test_the_mean_of_every_family(name):
    with warnings.catch_warnings(action="ignore"):
        expected = FAMILIES[name].mean()
    found = ONE.lifetime(FAMILIES[name]).mean()
    if np.isfinite(expected):
        assert found == pytest.approx(expected, rel=1e-7, abs=1e-8)
    else:
        assert not np.isfinite(found)


@pytest.mark.parametrize("name", sorted(FAMILIES)[::8])
def test_copies_of_a_family_share_importance_as_identical_components_do(name):
    law = FAMILIES[name]
    found = kn.consecutive(2, 3, kind="G").barlow_proschan([law, law.dist(*law.args), law])
    assert found == pytest.approx([1 / 6, 2 / 3, 1 / 6], abs=1e-9)


def test_a_tail_that_scipy_integrates():
    life = ONE.lifetime(stats.geninvgauss(1, 2))
    assert life.mean() == close(float(mp.besselk(2, 2) / mp.besselk(1, 2)))
    assert life.sf([1e5, 1e300]).tolist() == [0, 0]
    assert life.hazard(1e4) == close(1 - 1e-8)


@pytest.mark.parametrize(
    ("law", "t", "sf"),
    [
        (stats.fisk(3), 1e40, lambda t: 1 / (1 + t**3)),
        (stats.mielke(2, 3), 1e9, lambda t: -mp.expm1(-mp.log1p(t**-3) * 2 / 3)),
        (stats.rice(0), 30, lambda t: mp.exp(-t * t / 2)),
        (stats.triang(0), 1 - 1e-12, lambda t: (1 - t) ** 2),
        (stats.gamma(3), 1e4, lambda t: mp.exp(-t) * (1 + t + t * t / 2)),
        (stats.gamma(3), 1e15, lambda t: mp.exp(-t) * (1 + t + t * t / 2)),
        (stats.laplace(), 1e4, lambda t: mp.exp(-t) / 2),
        (stats.pareto(3), 1e200, lambda t: t**-3),
        (stats.norm(), 1e9, lambda t: mp.ncdf(-t)),
        (stats.gennorm(200), 0.01, lambda t: 0.5 - t / 2 / mp.gamma(1.005)),
    ],
)
def test_tails_that_scipy_loses(law, t, sf):
    life = ONE.lifetime(law)
    with mp.workdps(300):
        x, step = mp.mpf(t), t * mp.mpf(10) ** -60
        log, hazard = mp.log(sf(x)), mp.log(sf(x) / sf(x + step)) / step
    assert (life.logsf(t), life.hazard(t)) == close((float(log), float(hazard)))


def test_a_density_that_rounds_away_gives_no_false_infinity():
    law = stats.ncf(1, 5, 30)
    assert ONE.lifetime(law).stats() == close(law.stats(), 1e-7)


class Failing(stats.rv_continuous):
    def _pdf(self, x):
        if np.any(x > 1e4):
            raise OverflowError
        return np.exp(-x)

    def _cdf(self, x):
        return np.where(x < 50, 1 - np.exp(-x), np.sin(x))


class OnlyCdf(stats.rv_continuous):
    def _cdf(self, x):
        return 1 - np.exp(-x * x)


def test_errors_and_garbage_are_mended():
    life = kn.series(2).lifetime(Failing(a=0)())
    assert life.logsf([1, 40, 100, 1e5]) == close([-2, -80, -200, -2e5])
    assert life.stats() == close((0.5, 0.25))


def test_what_cannot_be_mended_warns():
    life = ONE.lifetime(OnlyCdf(a=0)())
    assert life.mean() == close(np.sqrt(np.pi) / 2, 1e-7)
    for call in (
        lambda: life.sf(7),
        lambda: life.pdf(5),
        lambda: life.isf(1e-30),
        lambda: ONE.lifetime(stats.rice(1)).logsf(1000),
        lambda: ONE.lifetime(stats.weibull_min(5)).hazard(1e70),
        ONE.lifetime(stats.lognorm(30)).mean,
    ):
        with pytest.warns(RuntimeWarning, match="may be inaccurate"):
            call()
    assert kn.parallel(2).lifetime([stats.rice(1), stats.expon()]).logsf(1000) == close(-1000)


def test_a_histogram_with_a_narrow_bin():
    bins = [0, 1, 1e6, 1e6 + 2**-10, 2e6, 2e6 + 1]
    law = stats.rv_histogram(([1, 0, 1, 0, 1], bins), density=False)
    assert ONE.lifetime(law).mean() == close(1e6 + (1 + 2**-11) / 3)


def test_a_histogram_with_an_outlier_and_empty_bins_after_it():
    law = stats.rv_histogram(([999, 0, 1, 0], [0, 1, 40, 41, 100]), density=False)
    life = ONE.lifetime(law)
    assert life.sf([20, 40.5, 50]) == close([1e-3, 5e-4, 0])
    assert (life.mean(), life.pdf(40.5)) == close((0.54, 1e-3))


def two_modes(usual, rare, weight):
    """Return a mixture that keeps its parts to itself."""

    def mixed(name):
        return lambda t: (1 - weight) * getattr(usual, name)(t) + weight * getattr(rare, name)(t)

    methods = {name: mixed(name) for name in ("cdf", "sf", "pdf")}
    return SimpleNamespace(support=lambda: (0, np.inf), **methods)


@pytest.mark.parametrize("weight", [1e-2, 1e-6])
@pytest.mark.parametrize(
    ("usual", "rare"),
    [
        (stats.expon(), stats.norm(5000, 10)),
        (stats.uniform(), stats.uniform(100, 1)),
        (stats.norm(1000, 10), stats.uniform(1, 1)),
    ],
)
def test_mass_past_a_gap_in_the_density(usual, rare, weight):
    law, t = two_modes(usual, rare, weight), rare.ppf([0.1, 0.9])
    life = ONE.lifetime(law)
    assert life.mean() == close((1 - weight) * usual.mean() + weight * rare.mean(), 1e-7)
    for name in ("sf", "cdf", "pdf"):
        assert getattr(life, name)(t) == close(getattr(law, name)(t))


def test_a_users_cdf_outranks_an_approximate_density():
    law = stats.weibull_min(2)
    given = SimpleNamespace(
        cdf=law.cdf,
        sf=lambda t: 1 - law.cdf(t),
        pdf=lambda t: (law.cdf(t + 1e-3) - law.cdf(t)) / 1e-3,
        support=law.support,
    )
    life = kn.series(2).lifetime(given)
    assert life.sf([0.1, 1, 2]) == close(np.exp([-0.02, -2, -8]))
    assert life.mean() == close(np.sqrt(np.pi / 8), 1e-7)
    with pytest.warns(RuntimeWarning, match="may be inaccurate"):
        life.sf(5.5)


class MayNeverFail(stats.rv_continuous):
    def _pdf(self, x):
        return 0.7 * np.exp(-x)

    def _cdf(self, x):
        return -0.7 * np.expm1(-x)


def test_a_component_that_may_never_fail():
    law = MayNeverFail(a=0)
    assert ONE.lifetime(law).mean() == np.inf
    assert kn.series(2).lifetime([law, stats.expon(scale=1e4)]).mean() == close(3000 + 0.7 / 1.0001)


class OnlyPdf(stats.rv_continuous):
    def _pdf(self, x):
        return 0.99 * np.exp(-x) + 0.01 * stats.norm.pdf(x, 5000)


def test_a_density_whose_mass_cannot_be_found_warns():
    with pytest.warns(RuntimeWarning, match="may be inaccurate"):
        ONE.lifetime(OnlyPdf(a=0)).sf(2000)


@pytest.mark.parametrize("name", sorted(_SOUND))
def test_a_sound_family_has_scipys_own_tails(name):
    law, t = FAMILIES[name], [-np.inf, -1, 0, 1e-9, 0.5, 3, np.inf]
    assert ONE.lifetime(law).cdf(t) == close(law.cdf(t), 1e-13)
    assert ONE.lifetime(law).sf(t) == close(law.sf(t), 1e-13)


@needs_new_classes
def test_the_newer_classes():
    parts = [stats.Normal(), stats.Normal(mu=1e6, sigma=1e-3)]
    mixed = ONE.lifetime(stats.Mixture(parts, weights=[1 - 1e-12, 1e-12]))
    assert (mixed.var(), mixed.sf(100)) == close((2, 1e-12))
    shifted = stats.make_distribution(stats.gamma)(a=0.01) * 2 + 1e9
    assert ONE.lifetime(shifted).var() == close(0.04)
    assert ONE.lifetime(stats.truncate(stats.Normal(), 0, np.inf)).var() == close(1 - 2 / np.pi)
    assert kn.series(2).lifetime(stats.Normal(mu=5, sigma=1)).mean() == close(5 - np.pi**-0.5)


@pytest.mark.skipif(not hasattr(stats, "Binomial"), reason="SciPy is too old")
def test_a_newer_discrete_class_is_refused():
    with pytest.raises(TypeError, match="continuous"):
        ONE.lifetime(stats.Binomial(n=3, p=0.5))


def test_a_lifetime_can_be_pickled_after_use():
    life = kn.series(2).lifetime([stats.fisk(3), stats.expon()], kn.Clayton(1))
    assert life.sf(1) == pickle.loads(pickle.dumps(life)).sf(1)


def test_a_component_that_may_be_dead_on_arrival():
    def sf(t):
        return np.where(np.less(t, 0), 1, 0.9 * stats.expon.sf(t))

    law = SimpleNamespace(
        support=lambda: (0, np.inf),
        sf=sf,
        cdf=lambda t: 1 - sf(t),
        pdf=lambda t: 0.9 * stats.expon.pdf(t),
    )
    life = kn.series(2).lifetime(law)
    assert life.sf([-1, 0, 1]) == close([1, 0.81, 0.81 * np.exp(-2)])
    assert life.mean() == close(0.405, 1e-7)


def test_a_pole_inside_the_declared_support():
    late = stats.gamma(0.5, loc=1)
    law = SimpleNamespace(support=lambda: (0, np.inf), sf=late.sf, cdf=late.cdf, pdf=late.pdf)
    life = kn.series(1).lifetime(law)
    assert life.pdf([0.5, 2]) == close([0, late.pdf(2)])
    with pytest.warns(RuntimeWarning, match="pdf"):
        life.pdf(1)
