"""Each family's own functions, against mpmath, statsmodels and simulation."""

from itertools import combinations_with_replacement

import mpmath as mp
import numpy as np
import oracle
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracle import close
from scipy import stats
from statsmodels.distributions.copula import api as peer

import kofnlib as kn

EDGES = [1e-12, 1e-4, 0.3, 0.75, 1 - 1e-12]
PAIRS = list(combinations_with_replacement(EDGES, 2))
TRIPLES = [
    (1e-12,) * 3,
    (0.3, 0.6, 0.9),
    (1e-12, 0.5, 1 - 1e-12),
    (1 - 1e-12,) * 3,
    (0.9, 0.9, 0.9, 0.91),
]
THETAS = {
    "Clayton": [-0.999, -0.3, -1e-12, 1e-12, 1e-3, 2, 500, 1e4],
    "Frank": [-900, -500, -30, -0.2, -1e-12, 1e-12, 5, 20, 80, 900],
    "Gumbel": [1, 1 + 1e-12, 1.001, 2, 500, 5000],
}
MATRIX = np.array([[1, 0.6, -0.3], [0.6, 1, 0.2], [-0.3, 0.2, 1]])
FAMILIES = [
    *(kn.Clayton(theta) for theta in (-1, -0.5, 1e-9, 2, 500)),
    *(kn.Frank(theta) for theta in (-900, -4, 1e-9, 4, 900)),
    *(kn.Gumbel(theta) for theta in (1, 1 + 1e-9, 2, 500)),
    *(kn.Gaussian(rho) for rho in (-0.999, 0, 0.6)),
    *(kn.Student(rho, df) for rho, df in ((-0.5, 4), (0.999, 0.5))),
    *(kn.Independence(), kn.Comonotone(), kn.Countermonotone()),
    *(kn.Clayton(2).survival(), kn.Gumbel(3).survival(), kn.Clayton(-0.5).survival()),
]


def density(cdf, u):
    """A mixed central difference, with a step far below the accuracy asked."""
    step, total = mp.mpf(10) ** -35, 0
    for x in oracle.states(len(u)):
        total += (-1) ** sum(x) * cdf(
            [mp.mpf(a) + (0.5 - b) * step for a, b in zip(u, x, strict=True)]
        )
    return float(total / step ** len(u))


@pytest.mark.parametrize(("name", "theta"), [(name, t) for name in THETAS for t in THETAS[name]])
def test_archimedean_extremes(name, theta):
    copula = getattr(kn, name)(theta)

    def cdf(u):
        return oracle.archimedean(name, theta, u)

    with mp.workdps(900 if name == "Frank" else 470):
        for u in PAIRS + (TRIPLES if theta >= (-0.3 if name == "Clayton" else -0.2) else []):
            flipped = [1 - mp.mpf(x) for x in u]
            assert copula.cdf(u) == close(float(cdf(u)), 1e-7), u
            assert copula.pdf(u) == close(density(cdf, u), 1e-7), u
            assert copula.survival().cdf(u) == close(
                oracle.under_cdf(all, flipped, cdf)[0], 1e-7
            ), u
            assert copula.survival().pdf(u) == close(density(cdf, flipped), 1e-7), u


@given(st.sampled_from(list(THETAS)), st.integers(-900, 900), st.floats(-12, 0), st.floats(0.01, 1))
def test_archimedean_cdf_between_the_extremes(name, theta, exponent, v):
    theta, u = (theta if name == "Frank" else abs(theta) + 1) + 0.5, [10**exponent, v]
    with mp.workdps(900):
        exact = float(oracle.archimedean(name, theta, u))
    assert getattr(kn, name)(theta).cdf(u) == close(exact, 1e-7)


def t_cdf(x, df):
    if df is None:
        return mp.ncdf(x)
    tail = mp.betainc(df / 2, 0.5, 0, df / (df + x * x), regularized=True) / 2
    return tail if x < 0 else 1 - tail


def t_pdf(x, df):
    return (
        mp.npdf(x)
        if df is None
        else (1 + x * x / df) ** (-(df + 1) / 2) / mp.beta(df / 2, 0.5) / mp.sqrt(df)
    )


def t_quantile(u, df):
    tail = min(u, 1 - u)
    start = stats.norm.ppf(tail) if df is None else stats.t.ppf(tail, float(df))
    size = mp.exp(mp.findroot(lambda y: mp.log(t_cdf(-mp.exp(y), df) / tail), np.log(-start)))
    return size if u > 0.5 else -size


@pytest.mark.parametrize("rho", [-0.999, -0.3, 0.999])
@pytest.mark.parametrize("df", [None, 0.5, 4, 500])
def test_elliptical_extremes(rho, df):
    """The oracle integrates the conditional law of the second variable given the first."""
    copula = kn.Gaussian(rho) if df is None else kn.Student(rho, df)
    nu, single = df and mp.mpf(df), stats.norm() if df is None else stats.t(df)
    conditional = stats.norm() if df is None else stats.t(df + 1)
    nodes, weights = np.polynomial.legendre.leggauss(12)
    edges = np.concatenate([[0], np.geomspace(1e-9, 0.01, 200), np.arange(0.02, 160, 0.01)])
    offsets = (edges[:-1, None] + np.diff(edges)[:, None] * (nodes + 1) / 2).ravel()
    weights = (np.diff(edges)[:, None] * weights / 2).ravel()
    with mp.workdps(30):
        quantile = {u: t_quantile(u, nu) for u in EDGES}
        for u, v in PAIRS:
            x, y = quantile[u], quantile[v]
            spread = mp.sqrt((1 - rho**2) * (1 if df is None else (nu + x * x) / (nu + 1)))
            exact = t_pdf((y - rho * x) / spread, nu and nu + 1) / spread / t_pdf(y, nu)
            assert copula.pdf([u, v]) == close(float(exact), 1e-7), (u, v)
            angle = np.arcsinh(float(x)) - offsets
            s = np.sinh(angle)
            spreads = np.sqrt((1 - rho**2) * (1 if df is None else (df + s * s) / (df + 1)))
            values = (
                single.pdf(s) * np.cosh(angle) * conditional.cdf((float(y) - rho * s) / spreads)
            )
            assert copula.cdf([u, v]) == close(values @ weights, 1e-7), (u, v)


def test_inputs_that_other_libraries_got_wrong():
    assert kn.Frank(80).cdf([0.5, 0.5]) == close(0.491335660243001, 1e-14)
    assert kn.Clayton(1e4).cdf([0.5, 0.5]) == close(0.499965343842077, 1e-14)
    assert kn.Clayton(1e-12).cdf([0.5, 0.5]) == close(0.25000000000012, 1e-14)
    assert kn.Frank(1e-5).tau() == close(1.11111111111e-6, 1e-11)
    assert kn.Frank(5).cdf([1e-12, 1e-12]) == close(5.034e-24, 1e-4)
    assert kn.Student(-0.5, 4).cdf([1e-12, 1e-12]) == close(1.172e-14, 5e-4)
    assert kn.Clayton(-0.5).cdf([[0.5, 0.5], [0.1, 0.2]]) == close([0.17157287525381, 0], 1e-13)
    assert kn.Frank(-2.5).pdf([1, 0]) == close(2.72356372458463, 1e-13)


@pytest.mark.parametrize("dim", [2, 3])
def test_against_statsmodels(dim):
    u = np.random.default_rng(0).uniform(0.05, 0.95, (50, dim))
    for name in THETAS:
        ours, theirs = getattr(kn, name)(2.5), getattr(peer, f"{name}Copula")(2.5, k_dim=dim)
        assert ours.cdf(u) == close(theirs.cdf(u))
        assert ours.pdf(u) == close(theirs.pdf(u))
    matrix = MATRIX[:dim, :dim]
    assert kn.Gaussian(matrix).pdf(u) == close(peer.GaussianCopula(matrix, k_dim=dim).pdf(u))
    assert kn.Student(matrix, 5).pdf(u) == close(peer.StudentTCopula(matrix, 5, k_dim=dim).pdf(u))


def test_gumbel_density_in_many_dimensions():
    u, theta = np.linspace(0.3, 0.8, 14), 1.7
    with mp.workdps(60):
        t = mp.fsum((-mp.log(x)) ** theta for x in u)
        slope = mp.diff(lambda s: mp.exp(-(s ** (1 / mp.mpf(theta)))), t, 14)
    assert kn.Gumbel(theta).pdf(u) == close(
        float(slope) * np.prod(theta * (-np.log(u)) ** (theta - 1) / u)
    )


@pytest.mark.parametrize("copula", FAMILIES, ids=repr)
def test_edges_and_samples(copula):
    assert copula.cdf([[0, 0.3], [0.3, 1], [1, 1], [0, 0], [1, 0]]) == close([0, 0.3, 1, 0, 0])
    u = copula.rvs(20_000, random_state=1)
    assert (u == copula.rvs(20_000, random_state=1)).all()
    assert max(stats.kstest(column, "uniform").statistic for column in u.T) < 0.015
    assert stats.kendalltau(*u.T).statistic == pytest.approx(copula.tau(), abs=0.02)
    assert (u <= [0.2, 0.4]).all(axis=1).mean() == pytest.approx(copula.cdf([0.2, 0.4]), abs=0.012)
    assert repr(copula.survival().survival()) in (repr(copula), "Countermonotone()")


@pytest.mark.parametrize(
    "copula",
    [
        kn.Clayton(-0.5),
        kn.Clayton(3),
        kn.Frank(-0.69),
        kn.Frank(6),
        kn.Gumbel(2),
        kn.Gaussian(-0.4),
        kn.Student(MATRIX, 3),
    ],
    ids=repr,
)
def test_samples_in_three_dimensions(copula):
    u, points = (
        copula.rvs(100_000, dim=3, random_state=2),
        np.array([[0.5, 0.6, 0.7], [1, 0.3, 0.8]]),
    )
    assert (u[:, None] <= points).all(axis=2).mean(axis=0) == pytest.approx(
        copula.cdf(points), abs=0.005
    )


@pytest.mark.parametrize(
    "copula",
    [
        kn.Clayton(2),
        kn.Frank(5),
        kn.Gumbel(2),
        kn.Gaussian(0.3),
        kn.Student(0.3, 2),
        kn.Comonotone(),
    ],
    ids=repr,
)
def test_tail_coefficients_are_the_limits(copula):
    limits = [c.cdf([1e-60, 1e-60]) / 1e-60 for c in (copula, copula.survival())]
    assert copula.tail_dependence() == pytest.approx(limits, abs=1e-7)


@pytest.mark.parametrize("theta", [0.19, 0.21, -3, 800])
def test_franks_tau(theta):
    with mp.workdps(30):
        debye = mp.quad(lambda t: t / mp.expm1(t), np.linspace(0, theta, 30)) / theta
        assert kn.Frank(theta).tau() == close(float(1 + 4 * (debye - 1) / theta), 1e-11)


def test_densities_on_an_edge():
    edge = [[0, 0.4], [1, 0.4]]
    assert kn.Clayton(2).pdf(edge) == close([0, 3 * 0.4**2])
    assert kn.Gumbel(2).pdf(edge).tolist() == kn.Gaussian(0.5).pdf(edge).tolist() == [0, 0]
    assert kn.Gaussian(0).pdf(edge).tolist() == kn.Gumbel(1).pdf(edge).tolist() == [1, 1]


@pytest.mark.parametrize(
    ("call", "text"),
    [
        ("Clayton(0)", "Independence"),
        ("Clayton(-1.5)", "at least -1"),
        ("Clayton(-0.6).cdf([0.5] * 3)", "at least -0.5 .* dimension 3"),
        ("Clayton(-1).pdf([0.5, 0.5])", "no density"),
        ("Frank(float('nan'))", "finite"),
        ("Frank(-0.7).rvs(1, dim=3)", "at least -0.693147"),
        ("Gumbel(0.5)", "at least 1"),
        ("Gaussian(1)", "Comonotone"),
        ("Gaussian(-0.5).cdf([0.5] * 3)", "exceed -0.5"),
        ("Gaussian([[1, 0.5], [0.4, 1]])", "symmetric"),
        ("Gaussian([[2, 0.5], [0.5, 1]])", "diagonal"),
        ("Gaussian([[1, 0.9, -0.9], [0.9, 1, 0.9], [-0.9, 0.9, 1]])", "positive definite"),
        ("Gaussian([[1, 0], [0, 1]]).rvs(1, dim=3)", "dimension 2"),
        ("Student(0.5, 0)", "df"),
        ("Countermonotone().cdf([0.5] * 3)", "dimension 2 only"),
        ("Comonotone().pdf([0.5, 0.5])", "no density"),
        ("Gumbel(2).cdf([0.5, 1.5])", "u must lie"),
        ("Gumbel(2).cdf(0.5)", "last axis"),
        ("Gumbel(2).rvs(-1)", "size"),
    ],
)
def test_bad_input(call, text):
    with pytest.raises(ValueError, match=text):
        eval(call, vars(kn).copy())
