from fractions import Fraction
from itertools import permutations
from math import inf

import mpmath as mp
import numpy as np
import oracle
import pytest
from hypothesis import assume, given
from oracle import close
from scipy import stats

import kofnlib as kn
from kofnlib._importance import MEASURES
from kofnlib.engine import pivot


def risk_given(phi, p, i, state):
    return 1 - oracle.reliability(phi, [*p[:i], state, *p[i + 1 :]])


@given(oracle.cases())
def test_every_measure_against_its_definition(case):
    system, phi, p = case
    n, risk = system.n, 1 - oracle.reliability(phi, p)
    down, up = ([risk_given(phi, p, i, state) for i in range(n)] for state in (0, 1))
    birnbaum = [a - b for a, b in zip(down, up, strict=True)]
    assert system.importance(p).tolist() == birnbaum
    assert {type(x) for x in system.importance(p)} == {Fraction}
    assume(risk > 0)
    cuts = oracle.minimal_paths(oracle.dual(phi), n)
    own = [oracle.dual(oracle.from_paths([c for c in cuts if i + 1 in c])) for i in range(n)]
    expected = {
        "criticality": [b * (1 - x) / risk for b, x in zip(birnbaum, p, strict=True)],
        "fussell-vesely": [(1 - oracle.reliability(f, p)) / risk for f in own],
        "risk-achievement": [x / risk for x in down],
        "risk-reduction": [risk / x if x else inf for x in up],
    }
    for measure, values in expected.items():
        assert system.importance(p, measure=measure).tolist() == values
        floats = system.importance(np.array(p, dtype=float), measure=measure)
        assert floats == close(np.array(values, dtype=float))


def test_a_tiny_importance_beside_a_large_risk_keeps_its_digits():
    system = kn.series(kn.parallel(2), kn.series(1))
    assert system.importance(q=[1e-200, 1e-20, 0.5]) == close([0.5e-20, 0.5e-200, 1])


def test_a_long_line_swept_in_blocks():
    q = np.random.default_rng(1).uniform(0.02, 0.2, (2, 1203))
    line = kn.consecutive(3, 1200, kind="F")
    found = kn.series(line, kn.series(3)).importance(q=q)
    with mp.workdps(40):
        for row, i in [(0, 0), (0, 17), (1, 600), (1, 1199)]:
            ends = [
                oracle.line_reliability(3, [*q[row, :i], x, *q[row, i + 1 : 1200]]) for x in (0, 1)
            ]
            assert found[row, i] == close(float(ends[0] - ends[1]) * np.prod(1 - q[row, 1200:]))


def test_barlow_proschan_by_trying_every_order_of_failure():
    bridge, phi, rates = (
        kn.from_paths(oracle.BRIDGE),
        oracle.from_paths(oracle.BRIDGE),
        [1, 2, 30, 0.1, 5],
    )
    equal, unequal = np.zeros((2, 5))
    for order in permutations(range(5)):
        fatal = next(
            order[j] for j in range(5) if not phi([int(i not in order[: j + 1]) for i in range(5)])
        )
        equal[fatal] += 1 / 120
        unequal[fatal] += np.prod(
            [rates[i] / sum(rates[j] for j in order[at:]) for at, i in enumerate(order)]
        )
    assert bridge.barlow_proschan() == close(equal)
    lives = [stats.weibull_min(0.5, scale=rate**-2) for rate in rates]  # exponential in sqrt(t)
    assert bridge.barlow_proschan(lives) == pytest.approx(unequal, abs=1e-9)


@given(oracle.cases(5))
def test_best_arrangement(case):
    system, phi, p = case
    order, best = kn.best_arrangement(system, p)
    assert sorted(order) == list(range(1, system.n + 1))
    assert best == oracle.reliability(phi, [p[i - 1] for i in order])
    assert best == max(oracle.reliability(phi, placed) for placed in set(permutations(p)))


def test_best_arrangement_tells_very_reliable_designs_apart():
    assert (
        kn.best_arrangement(kn.consecutive(2, 3, kind="F"), q=[1e-20, 1e-12, 1e-11]).order[1] == 1
    )


@pytest.mark.parametrize("kept", [16, 2000])
def test_worths_that_are_not_kept_are_made_again(kept, monkeypatch):
    monkeypatch.setattr(pivot, "_KEPT", kept)
    system = kn.series(kn.consecutive(2, 300, kind="F"), kn.window(2, 3, 20, kind="G"))
    p = np.random.default_rng(0).uniform(0.8, 1, system.n)
    alone = np.eye(system.n, dtype=bool)
    expected = system.reliability(np.where(alone, 1, p)) - system.reliability(np.where(alone, 0, p))
    assert system.importance(p) == pytest.approx(expected, rel=1e-9, abs=1e-14)


def test_a_batch_is_done_in_parts():
    system, p = kn.series(5000), np.linspace(0.999, 1, 500)
    assert np.allclose(system.importance(p[:, None]), p[:, None] ** 4999, rtol=1e-9, atol=0)


@pytest.mark.parametrize("measure", MEASURES)
def test_components_that_play_the_same_part(measure):
    p = Fraction(2, 7)
    for system, _ in oracle.every_system(5):
        expected = system.importance([p] * 5, measure=measure)  # a list takes the general way
        assert system.importance(p, measure=measure).tolist() == expected.tolist(), system
        found = system.importance(np.full((2, 5), 2 / 7), measure=measure)
        assert found[1] == close(expected.astype(float)), system


def test_a_large_count_of_identical_components():
    k, n, q = 10**4, 10**6, 0.0101
    expected = mp.binomial(n - 1, k - 1) * mp.mpf(q) ** (k - 1) * (1 - mp.mpf(q)) ** (n - k)
    assert kn.k_out_of_n(k, n, kind="F").importance(q=q)[[0, -1]] == close([float(expected)] * 2)


def test_a_wide_circle_of_identical_components():
    # Without the pivot a line is left, and it holds all runs if the pivot works.
    ring, line = (kn.consecutive(500, 10**4 - i, kind="F", circular=not i) for i in (0, 1))
    expected = (line.reliability(0.01) - ring.reliability(0.01)) / 0.99
    assert ring.importance(0.01)[[0, -1]] == close([expected] * 2)


def test_more_digits_are_refused_if_they_would_take_hours(monkeypatch):
    system, p = kn.series(kn.parallel(2), kn.series(1)), [0.5, 1 - 1e-12, 0.5]
    assert system.importance(p)[0] == close((1 - p[1]) / 2)
    monkeypatch.setattr(pivot, "_A_DECIMAL_NODE", 1e13)
    with pytest.raises(ValueError, match="operations"):
        system.importance(p)


def test_a_circle_with_more_digits():
    ring, q = kn.consecutive(3, 11, kind="F", r=2, circular=True), np.array([[0.25]])
    found = np.array([0.0, 0, 0, 1]).reshape(4, 1, 1)  # as if every digit had cancelled
    pivot._polish(ring._diagram, q, 1 - q, found)
    assert found[0, 0, 0] == close(float(ring.importance(q=[Fraction(1, 4)] * 11)[5]))
