"""Long systems, which take the blocked and the squaring routes."""

import mpmath as mp
import numpy as np
import oracle
import pytest
from oracle import close
from scipy import stats

import kofnlib as kn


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
