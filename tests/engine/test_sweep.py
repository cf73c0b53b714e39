"""Long systems, which take the blocked and the squaring routes."""

from fractions import Fraction

import mpmath as mp
import numpy as np
import oracle
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracle import close
from scipy import stats

import kofnlib as kn
from kofnlib.engine import sweep


@pytest.mark.parametrize(
    ("k", "n", "top"),
    [(3, 33, 0.5), (3, 70_001, 0.05), (2, 999, 0.9), (60, 500, 1), (3, 5000, 1e-30)],
)
def test_unequal_components(k, n, top):
    q = np.random.default_rng(n).uniform(top / 2, top, n)
    system = kn.consecutive(k, n, kind="F")
    with mp.workdps(220):
        exact = oracle.line_reliability(k, q)
        assert system.reliability(q=q) == close(float(exact))
        assert system.unreliability(q=[q, q, q]) == close([float(1 - exact)] * 3)
        assert system.dual().unreliability(q) == close(float(exact))


@pytest.mark.parametrize("q", [1e-30, 1e-6, 1e-3, 8e-3])
@pytest.mark.parametrize("circular", [False, True])
def test_a_billion_identical_components(q, circular):
    system = kn.consecutive(3, 10**9, kind="F", circular=circular)
    with mp.workdps(150):
        a, b = mp.mpf(q), 1 - mp.mpf(q)
        power = mp.matrix([[b, a, 0], [b, 0, a], [b, 0, 0]]) ** 10**9
        exact = sum(power[j if circular else 0, j] for j in range(3))
        assert system.reliability(q=q) == close(float(exact))
        assert system.unreliability(q=q) == close(float(1 - exact))


@pytest.mark.parametrize("k", [3, 500, 900])
def test_k_out_of_n_against_scipy(k):
    system, p = (
        kn.k_out_of_n(k, 1000, kind="G"),
        np.random.default_rng(k).uniform(0.9, 1.1, 1000) * k / 1000,
    )
    assert system.reliability(p) == close(stats.poisson_binom.sf(k - 1, p))
    assert system.unreliability([p, p]) == close([stats.poisson_binom.cdf(k - 1, p)] * 2)
    assert system.reliability(k / 2000) == close(stats.binom.sf(k - 1, 1000, k / 2000))


def test_a_long_batch_goes_node_by_node():
    p = np.random.default_rng(0).random((1500, 9))
    for system, phi in oracle.every_system(9):
        if system._diagram.width <= 8:
            assert system.reliability(p)[-2:] == close(oracle.reliability(phi, p[-2:].T)), system


def ring_reliability(k, n, q):
    """Split on the run across the join: R = sum of (s + 1) q^s p^2 R_line(n - s - 2)."""
    q = mp.mpf(q)
    line = [mp.mpf(1)] * k + [1 - q**k]
    for _ in range(n - k):
        line.append(line[-1] - (1 - q) * q**k * line[-k - 1])
    return mp.fsum((s + 1) * q**s * (1 - q) ** 2 * line[n - s - 2] for s in range(k))


def test_a_wide_circle():
    system = kn.consecutive(500, 10**4, kind="F", circular=True)
    assert system.reliability(0.01) == close(0.506724427032)
    with mp.workdps(60):
        exact = ring_reliability(500, 10**4, 0.875)
        assert system.unreliability(q=np.full(10**4, 0.875)) == close(float(1 - exact))
        assert system.dual().reliability(0.875) == close(float(1 - exact))


def test_a_wide_circle_of_a_billion():
    # R is the sum of the n-th powers of the line's eigenvalues, and only the largest is left.
    with mp.workdps(60):
        largest = mp.findroot(lambda x: x**50 * (1 - x) - mp.mpf(2) ** -51, 1)
        expected = float(1 - largest**10**9)
    system = kn.consecutive(50, 10**9, kind="F", circular=True)
    assert system.unreliability(0.5) == close(expected)
    assert kn.series(system, kn.series(1)).reliability(0.5) == close((1 - expected) / 2)


@given(st.integers(2, 5), st.integers(1, 3), st.integers(1, 12), oracle.fractions)
def test_a_circle_and_its_twin_agree(k, r, spare, p):
    ring = kn.consecutive(k, r * k + spare, kind="F", r=r, circular=True)
    for system in (ring, ring.dual(), kn.parallel(ring, kn.series(2), ring.dual())):
        assert system.reliability(p) == system.reliability([p] * system.n)


@pytest.mark.parametrize(
    ("k", "n", "q"),
    [
        (17, 40, 1e-15),
        (30, 60, 1 - 1e-7),
        (17, 10**9, 1e-20),
        (28, 838_967_474, 3.337435701351159e-08),
        (150, 400, 0.6),
        (900, 10**9, 2e-6),
        (10**4, 10**5, 0.08),
    ],
)
def test_a_count_of_identical_components_in_both_tails(k, n, q):
    with mp.workdps(330):
        term, works = (1 - mp.mpf(q)) ** n, 0
        for j in range(k):
            works, term = works + term, term * (n - j) / (j + 1) * q / (1 - mp.mpf(q))
        expected = close([float(works), float(1 - works)])
    for system in (kn.k_out_of_n(k, n, kind="F"), kn.k_out_of_n(n - k + 1, n, kind="G")):
        assert [system.reliability(q=q), system.unreliability(q=q)] == expected
        assert [system.dual().unreliability(q), system.dual().reliability(q)] == expected
        block = kn.series(kn.parallel(10**12), system, kn.parallel(10**12))
        assert [block.reliability(q=q), block.unreliability(q=q)] == expected


def test_a_count_in_a_later_block():
    p = np.random.default_rng(0).uniform(0.4, 0.6, 1003)
    system = kn.parallel(kn.series(2), kn.k_out_of_n(400, 1000, kind="G"), kn.series(1))
    expected = (1 - p[0] * p[1]) * stats.poisson_binom.cdf(399, p[2:-1]) * (1 - p[-1])
    assert system.unreliability(p) == close(expected)
    assert system.reliability([[0], [1]]).tolist() == [0, 1]


def test_short_fractions_are_not_judged_by_a_long_one_before_them(monkeypatch):
    monkeypatch.setattr(sweep, "MAX_OPERATIONS", 2 * 10**9)
    system, rare = kn.consecutive(70, 1000, kind="F"), Fraction(1, 2**60)
    found = system.reliability(q=[[rare]] + [[0]] * 5)
    assert 0 < found[0] < 1 and found[1:].tolist() == [1] * 5


def test_a_large_count_under_a_copula():
    # Clayton(1): given an exponential V, each fails with probability x = exp(-9 V), and the
    # system works iff x is below a beta variable B. So R = E[B^(1/9)].
    k, n, power = 10**4, 10**5, mp.mpf(1) / 9
    expected = float(mp.beta(k + power, n - k + 1) / mp.beta(k, n - k + 1))
    found = kn.k_out_of_n(k, n, kind="F").reliability(0.9, copula=kn.Clayton(1))
    assert found == close(expected, 1e-8)


def test_more_components_than_an_array_could_index():
    assert kn.series(10**30).reliability(q=1e-30) == close(np.exp(-1))
