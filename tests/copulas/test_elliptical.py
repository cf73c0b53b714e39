"""Gaussian and Student copulas, with any matrix and any degrees of freedom, in both tails."""

import copy
import pickle
from dataclasses import replace
from functools import cache

import mpmath as mp
import numpy as np
import oracle
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from oracle import close
from scipy import stats
from scipy.special import ndtr, ndtri

import kofnlib as kn
from kofnlib.copulas import sobol
from kofnlib.copulas.base import terminal_mass

DFS = [None, 0.1, 0.3, 1, 2.5, 30, 1e3, 1e6, 1e12]
NODES, WEIGHTS = np.polynomial.legendre.leggauss(10)
TWO_IN_A_ROW = oracle.consecutive(2, "F")


def elliptical(rho, df):
    return kn.Gaussian(rho) if df is None else kn.Student(rho, df)


def from_loads(load):
    return np.outer(load, load) + np.diag(1 - np.square(load))


def fading(rho, n):
    return rho ** np.abs(np.arange(n)[:, None] - np.arange(n))


def rule(edges):
    edges = np.unique(edges)
    half = np.diff(edges)[:, None] / 2
    return (edges[:-1, None] + half * (NODES + 1)).ravel(), (half * WEIGHTS).ravel()


@cache
def threshold(u, df):
    """The quantile, as an mpmath number."""
    if u in (0, 0.5, 1) or df is None:
        return mp.mpf(ndtri(u))
    if df > 1e5:  # Fisher's expansion
        z = mp.mpf(ndtri(u))
        return z + (z**3 + z) / (4 * df) + (5 * z**5 + 16 * z**3 + 3 * z) / (96 * df**2)

    def gap(y):
        beta = mp.betainc(df / 2, 0.5, 0, df / (df + mp.exp(2 * y)), regularized=True)
        return mp.log(beta / 2 / min(u, 1 - u))

    start = np.log(abs(stats.t.ppf(u, df))) if df > 20 else -np.log(2 * min(u, 1 - u)) / df
    with mp.workdps(30):
        return mp.sign(u - 0.5) * mp.exp(mp.findroot(gap, (start, start + 0.01)))


def scaled_thresholds(q, df):
    """Return the thresholds times the scale, with a column for each scale, and their weights."""
    x = [threshold(float(u), df) for u in q]
    sign, size = np.array([[float(mp.sign(v)), float(mp.log(abs(v)))] for v in x]).T[:, :, None]
    y, weight = np.zeros(1), np.ones(1)
    if df is not None:
        marks = np.append(-np.round(size[np.isfinite(size)].clip(0)), 0)
        near = marks[:, None] + [-24, -16, -10, -6, -4, -3, -2, -1, 0, 1, 1.5, 2, 2.5, 3, 4]
        edges = np.append(near, np.arange(marks.min() - 28 / df, 0, 4 / min(df, 20)))
        y, weight = rule(edges if df < 20 else np.arange(-18, 8, 1.5) / np.sqrt(df))
        weight = weight * np.exp(-df / 2 * (np.expm1(2 * y) - 2 * y))
    return sign * np.exp(np.minimum(size + y, 50)), weight / weight.sum()


def by_one_factor(phi, q, load, df):
    """Return R and Q where X_i = load_i Z + noise, by listing the states on a grid."""
    x, weight = scaled_thresholds(q, df)
    z, share = rule(np.arange(-12, 12.1, 0.75) * (1 if df and df < 20 else 1.5))
    load = np.asarray(load)[:, None, None]
    level = (x[:, :, None] - load * z) / np.sqrt(1 - load**2)
    chance, found = (ndtr(level), ndtr(-level)), np.zeros(2)
    share = share * stats.norm.pdf(z)
    for state in oracle.states(len(q)):
        product = np.prod([chance[v][i] for i, v in enumerate(state)], axis=0)
        found[0 if phi(state) else 1] += weight @ product @ share
    return found


def both(system, q, copula):
    return [f(q=q, copula=copula) for f in (system.reliability, system.unreliability)]


def assert_as_stated(found, exact, n):
    assert found == close(exact, 1e-8 if n <= 3 else 1e-3)
    assert found == pytest.approx(exact, abs=1e-4)


def test_a_tiny_probability_next_to_a_common_correlation():
    matrix = from_loads([0.5**0.5] * 4)
    matrix[0, 1] = matrix[1, 0] = 0.5 + 1e-13
    found = kn.consecutive(2, 4, kind="F").unreliability(q=1e-7, copula=kn.Student(matrix, 3))
    assert found == close(6.1674e-8, 1e-3)


@pytest.mark.parametrize("df", DFS)
@pytest.mark.parametrize("n", [3, 5])
def test_loads_of_either_sign_in_both_tails(n, df):
    load, system = [0.8, -0.6, 0.7, 0.3, -0.85][:n], kn.consecutive(2, n, kind="F")
    copula, spread = elliptical(from_loads(load), df), np.array([0.11, 0.5, 0.3, 0.9, 0.31][:n])
    for q in (spread, spread * 1e-9, 1 - spread * 1e-6, [1e-9, 1 - 1e-7, 1e-3, 1e-12, 0.5][:n]):
        assert_as_stated(both(system, q, copula), by_one_factor(TWO_IN_A_ROW, q, load, df), n)


@settings(max_examples=25)
@given(st.data(), st.integers(3, 5), st.sampled_from([None, None, 0.3, 4]))
def test_any_threshold_system_with_any_chances(data, n, df):
    chances = st.sampled_from([0, 1e-13, 1e-4, 0.1, 0.5, 0.8, 1 - 1e-9, 1])
    q = data.draw(st.lists(chances, min_size=n, max_size=n))
    load = data.draw(st.lists(st.floats(-0.8, 0.8), min_size=n, max_size=n))
    k, copula = data.draw(st.integers(1, n)), elliptical(from_loads(load), df)
    exact = by_one_factor(lambda x: sum(x) >= k, q, load, df)
    found = both(kn.k_out_of_n(k, n, kind="G"), q, copula)
    assert found == pytest.approx(exact, rel=1e-7 if n == 3 else 1e-3, abs=1e-60)


@pytest.mark.parametrize(("rho", "q"), [(0.6, 0.3), (0.6, 1e-12), (-0.8, 0.02), (0.9, 1 - 1e-6)])
def test_ten_in_a_markov_chain(rho, q):
    z, weight = rule(np.append(np.arange(-13, 13, 0.5), ndtri(q)))
    move = stats.norm.pdf(z, rho * z[:, None], np.sqrt(1 - rho**2)) * weight
    failed = z < ndtri(q)
    alive, dead = stats.norm.pdf(z) * weight, 0
    for _ in range(9):
        after_failure = (alive * failed) @ move
        dead += after_failure @ failed
        alive = (alive * ~failed) @ move + after_failure * ~failed
    found = both(kn.consecutive(2, 10, kind="F"), q, kn.Gaussian(fading(rho, 10)))
    assert_as_stated(found, [alive.sum(), dead], 10)


@pytest.mark.parametrize("df", DFS)
def test_closed_orthants_at_the_median(df):
    for rho in (-0.3, -0.5 + 1e-9):
        exact = float(mp.mpf(1) / 8 + 3 * mp.asin(rho) / (4 * mp.pi))
        assert elliptical(rho, df).cdf([0.5] * 3) == close(exact, 1e-6)
    # The gaps between exchangeable variables are all negative once in 6! times.
    gaps = np.eye(5) - (np.eye(5, k=1) + np.eye(5, k=-1)) / 2
    assert elliptical(gaps, df).cdf([0.5] * 5) == close(1 / 720, 1e-3)


@pytest.mark.parametrize("rho", [-0.9, -1 + 1e-3, 1 - 1e-10])
def test_independent_blocks_multiply(rho):
    matrix, u = np.kron([[1, rho], [rho, 1]], np.eye(3)), np.array([0.3, 0.4, 0.6, 0.3, 0.2, 0.4])
    exact = kn.Gaussian(rho).cdf(u.reshape(2, 3).T).prod()
    assert kn.Gaussian(matrix).cdf(u) == close(exact, 1e-3)


@pytest.mark.parametrize("df", [None, 0.1, 4])
def test_a_nearly_singular_matrix_keeps_its_margins(df):
    """A variable fails or works, so two orthants add up to one of a dimension less."""
    angles, u = np.array([0, 2, 2.9, 0.4]), np.array([1e-3, 0.2, 0.7, 0.01])
    matrix = np.cos(angles - angles[:, None]) * (1 - 1e-9) + 1e-9 * np.eye(4)
    for n in (3, 4):
        sign = np.append(np.ones(n - 1), -1)
        fails = elliptical(matrix[:n, :n], df).cdf(u[:n])
        flipped = elliptical(matrix[:n, :n] * np.outer(sign, sign), df)
        works = flipped.cdf([*u[: n - 1], 1 - u[n - 1]])
        margin = elliptical(matrix[: n - 1, : n - 1], df).cdf(u[: n - 1])
        assert_as_stated(fails + works, margin, n)


@pytest.mark.parametrize("df", [0.1, 0.3, 1])
def test_quantiles_that_no_float_holds(df):
    """So far out, a joint tail is a fixed share of a single one."""
    for rho, n in ((0.5, 2), (0.5, 3), (-0.3, 3), (-0.2, 4)):
        copula = kn.Student(rho, df)
        share = copula.cdf([1e-20] * n) * 1e20
        assert copula.cdf([1e-250] * n) * 1e250 == close(share, 1e-8 if n < 4 else 1e-3)
    copula = kn.Student(0.5, df)
    assert copula.cdf([1e-250] * 2) * 1e250 == close(copula.tail_dependence().lower)


@pytest.mark.parametrize("df", [0.1, 0.3, 2.5])
@pytest.mark.parametrize("rho", [0, 0.3])
def test_a_common_factor_with_thresholds_of_both_signs(rho, df):
    """Given a very small or a very large scale, this system fails half of the time."""
    system = kn.k_out_of_n(2, 3, kind="G")
    for q in ([0.1, 0.5, 0.8], [1e-3, 0.5, 1 - 1e-5]):
        exact = by_one_factor(lambda x: sum(x) >= 2, q, [rho**0.5] * 3, df)
        assert both(system, q, kn.Student(rho, df)) == close(exact, 1e-7)


@pytest.mark.parametrize("df", [None, 0.1, 4, 1e9, 1e12])
@pytest.mark.parametrize("rho", [-0.4, 1 - 1e-13, from_loads([1 - 1e-11, 1 - 1e-12, 1 - 2e-11])])
def test_density_against_mpmath(rho, df):
    copula = elliptical(rho, df)

    def log_density(square, dim):
        if df is None:
            return -square / 2
        gammas = mp.loggamma((mp.mpf(df) + dim) / 2) - mp.loggamma(mp.mpf(df) / 2)
        return gammas - (mp.mpf(df) + dim) / 2 * mp.log1p(square / df)

    for u in ([1e-12] * 3, [0.6, 0.6 + 1e-8, 0.6], [1e-40] * 3):
        with mp.workdps(50):
            matrix = mp.matrix(np.where(np.eye(3), 1, copula.rho).tolist())
            x = mp.matrix([threshold(v, df) for v in u])
            joint = log_density((x.T * mp.lu_solve(matrix, x))[0], 3) - mp.log(mp.det(matrix)) / 2
            exact = mp.exp(joint - sum(log_density(v * v, 1) for v in x))
        assert copula.pdf(u) == close(float(exact), 1e-7), u


@pytest.mark.parametrize("df", [None, 0.3, 4])
@pytest.mark.parametrize("n", [3, 4, 5])
def test_a_reading_order_and_the_slope(n, df):
    order, load = np.roll(np.arange(n), 1), [0.8, -0.6, 0.7, 0.3, -0.5][:n]
    diagram = replace(kn.consecutive(2, n, kind="F")._diagram, order=order)
    copula, q = elliptical(from_loads(load), df), np.array([[1e-3, 0.02, 1e-4, 0.01, 0][:n]]).T
    rate = q * np.arange(1, n + 1)[:, None]

    def exact(step):
        moved = (q + step * rate)[:, 0]
        return by_one_factor(lambda x: TWO_IN_A_ROW([x[i] for i in order]), moved, load, df)[1]

    assert_as_stated(terminal_mass(diagram, q, 1 - q, copula, False)[0], exact(0), n)
    with np.errstate(all="ignore"):
        slope, _ = copula._slope(diagram, q, 1 - q, rate)
    assert slope[0] == close((exact(1e-4) - exact(-1e-4)) / 2e-4, 1e-6)


def test_a_value_is_the_same_alone_and_in_a_batch():
    system, copula = kn.consecutive(2, 5, kind="F"), kn.Student(fading(0.6, 5), 3)
    q = np.array([1e-9, 0.3, 0, 0.99, 1])
    alone = [system.unreliability(q=x, copula=copula) for x in q]
    assert system.unreliability(q=q[:, None], copula=copula).tolist() == alone


def test_the_sampled_error_covers_the_true_one_as_it_falls():
    found = sobol.Sum([lambda u: np.exp(u.sum(axis=0)), lambda u: 1e3 * (u[0] < u[1] ** 2)])
    for _ in range(12):
        assert abs(found.terms.sum() - (np.e - 1) ** 10 - 1e3 / 3) < found.error
        assert found.refine()
    assert found.error < 1e-3 * found.terms.sum()


def test_too_few_points_give_a_warning_with_the_error(monkeypatch):
    monkeypatch.setattr(sobol.Sum, "refine", lambda _: False)
    with pytest.warns(RuntimeWarning, match=r"came out as 0.3\d* with an estimated error of \d"):
        kn.consecutive(2, 4, kind="F").unreliability(q=0.3, copula=kn.Gaussian(fading(0.6, 4)))


def test_the_density_of_a_large_nearly_singular_matrix_warns():
    with pytest.warns(RuntimeWarning, match="nearly singular"):
        kn.Gaussian(fading(1 - 1e-9, 101)).pdf(np.linspace(0.1, 0.9, 101))


def test_a_batch_that_would_take_hours_is_refused():
    with pytest.raises(ValueError, match="fewer values"):
        kn.k_out_of_n(5, 10, kind="F").reliability(
            np.full((10**5, 1), 0.5), copula=kn.Gaussian(-0.1)
        )


def test_copulas_built_alike_are_equal():
    def build():
        rhos = (0.5, 0, fading(0.5, 2), fading(0.5, 3), fading(0.4, 3))
        return [elliptical(rho, df) for rho in rhos for df in (None, 4, 5)]

    assert len(set(build() + build())) == len(build())
    assert kn.Gaussian(-0.0) == kn.Gaussian(0) != kn.Independence()
    for copula, twin in zip(build(), build(), strict=True):
        for other in (twin, copy.deepcopy(copula), pickle.loads(pickle.dumps(copula))):
            assert other == copula and hash(other) == hash(copula) and repr(other) == repr(copula)
            assert np.ndim(other.rho) == 0 or not other.rho.flags.writeable
