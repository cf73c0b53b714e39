from fractions import Fraction
from itertools import permutations
from math import comb, factorial

import numpy as np
import oracle
import pandas as pd
import pytest
from hypothesis import given
from oracle import close

import kofnlib as kn

LINE = kn.consecutive(2, 3, kind="G")


@pytest.mark.parametrize("n", range(1, 7))
def test_reliability_of_every_family(n):
    p = [Fraction(i + 1, 2 * i + 3) for i in range(n)]
    for system, phi in oracle.every_system(n):
        exact = oracle.reliability(phi, p)
        assert (system.reliability(p), system.unreliability(p)) == (exact, 1 - exact), system
        assert system.reliability(np.array(p, dtype=float)) == close(exact, 1e-13)
        assert [system.reliability(0), system.reliability(1)] == [0, 1]
        assert [system.unreliability(q=0), system.unreliability(q=1)] == [0, 1]


@given(oracle.cases())
def test_reliability_of_any_system(case):
    system, phi, p = case
    found = system.reliability(q=[1 - x for x in p])
    assert type(found) is Fraction and found == oracle.reliability(phi, p)
    assert system.dual().unreliability(q=p) == found


def test_tails_keep_their_digits():
    found = [kn.k_out_of_n(k, 4, kind="F").unreliability(q=1e-5) for k in (2, 3, 4)]
    assert found == close([5.99992e-10, 3.99997e-15, 1e-20], 1e-9)
    for system, phi in oracle.every_system(5):
        tiny = Fraction(1e-20)
        assert system.unreliability(q=1e-20) == close(
            float(1 - oracle.reliability(phi, [1 - tiny] * 5))
        )
        assert system.reliability(1e-50) == close(
            float(oracle.reliability(phi, [Fraction(1e-50)] * 5))
        )


def test_shapes_and_containers():
    p = np.random.default_rng(0).random((4, 2, 3))
    expected = p[..., 1] * (1 - (1 - p[..., 0]) * (1 - p[..., 2]))
    assert LINE.reliability(p) == close(expected)
    assert LINE.reliability(pd.DataFrame(p[0])) == close(expected[0])
    assert LINE.reliability(pd.Series(p[0, 0], index=[3, 2, 1])) == close(expected[0, 0])
    assert LINE.reliability([[0.5], [1.0]]).tolist() == [0.375, 1]
    assert LINE.reliability(np.empty((0, 3))).shape == (0,)
    assert type(LINE.reliability(np.float32(0.5))) is float
    assert LINE.reliability([Fraction(1, 2), 1, 0]) == Fraction(1, 2)
    assert LINE.importance(p).shape == (4, 2, 3)
    assert (LINE(1), LINE([True, False, True])) == (1, 0)


@pytest.mark.parametrize(
    ("call", "error", "text"),
    [
        ("reliability()", TypeError, "exactly one"),
        ("reliability(0.5, q=0.5)", TypeError, "exactly one"),
        ("reliability(1.5)", ValueError, r"p must lie in \[0, 1\], got 1.5"),
        ("unreliability(q=[0.1, -0.2, 0])", ValueError, "q must .* got -0.2"),
        ("reliability(float('nan'))", ValueError, "NaN"),
        ("reliability([0.5, 0.5])", ValueError, "length 3 .* got length 2"),
        ("reliability('0.5')", TypeError, "real numbers"),
        ("reliability([0.5, None, 0.5])", TypeError, "None"),
        ("reliability(0.5j)", TypeError, "real numbers"),
        ("reliability([[0.5], [0.5, 0.5]])", ValueError, "ragged"),
        ("reliability(0.5, copula='clayton')", TypeError, "copula"),
        ("__call__([0, 2, 1])", ValueError, "states .* got 2"),
        ("importance(0.5, measure='best')", ValueError, "measure"),
        ("importance(1, measure='criticality')", ValueError, "unreliability, which is 0"),
        ("signature('other')", ValueError, "form"),
        ("simulate(0.5, confidence=95)", ValueError, "confidence"),
        ("simulate([[0.5], [0.4]])", ValueError, "batch"),
        ("simulate(0.5, random_state='x')", ValueError, "random_state"),
    ],
)
def test_bad_input(call, error, text):
    with pytest.raises(error, match=text):
        eval(f"LINE.{call}")


@given(oracle.cases(5))
def test_signatures_by_trying_every_order_of_failure(case):
    system, phi, (p, *_) = case
    n, counts = system.n, [0] * system.n
    for rank in permutations(range(n)):
        fatal = next(j for j in range(n) if not phi([int(r > j) for r in rank]))
        counts[fatal] += 1
        assert system.failure_time(rank) == fatal
    assert system.signature() == tuple(Fraction(c, factorial(n)) for c in counts)
    cumulative = tuple(Fraction(sum(counts[: j + 1]), factorial(n)) for j in range(n))
    assert system.signature("cumulative") == cumulative
    assert system.signature("tail") == tuple(1 - x for x in cumulative)
    exact = oracle.reliability(phi, [p] * n)
    assert sum(a * p**i for i, a in enumerate(system.signature("minimal"), 1)) == exact
    assert sum(b * (1 - p) ** i for i, b in enumerate(system.signature("maximal"), 1)) == 1 - exact


def test_signatures_from_r_packages():
    assert " ".join(map(str, kn.from_paths(oracle.BRIDGE).signature())) == "0 1/5 3/5 1/5 0"
    line = kn.consecutive(2, 10, kind="F").signature()
    assert " ".join(map(str, line)) == "0 1/5 1/3 3/10 1/7 1/42 0 0 0 0"


def test_a_long_signature():
    tail = kn.consecutive(2, 1000, kind="F").signature("tail")
    assert tail == tuple(Fraction(comb(1001 - j, j), comb(1000, j)) for j in range(1, 1001))


def test_simulation_reports_an_interval_that_covers():
    found = [LINE.simulate(0.5, size=400, random_state=seed) for seed in range(200)]
    assert 0.92 <= np.mean([x.low <= 0.375 <= x.high for x in found]) < 1
    assert found[0] == LINE.simulate(0.5, size=400)
    sure = LINE.simulate(1, size=100)
    assert (sure.value, sure.low, sure.high) == close((1, 0.025**0.01, 1))


@pytest.mark.parametrize(("kind", "fatal"), [("F", 700), ("G", 1301)])
def test_the_signature_of_a_large_count(kind, fatal):
    signature = kn.k_out_of_n(700, 2000, kind=kind).signature()
    assert signature == tuple(int(i == fatal) for i in range(1, 2001))


def test_states_are_followed_across_stretches():
    states = np.ones((997, 1000), dtype=bool)
    for start, row in enumerate(states):
        row[start : start + 2 + start % 2] = False
    assert kn.consecutive(3, 1000, kind="F")(states).tolist() == [1, 0] * 498 + [1]
