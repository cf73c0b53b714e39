"""The values that the ledger puts right in Ghoraf's limit laws, against independent oracles."""

from fractions import Fraction
from math import comb, exp, log, sqrt

import mpmath as mp
import oracle
import pytest

from kofnlib.published import ledger
from kofnlib.published.ghoraf import formulas, limits, window_limits


def long_line(q, n):
    """The unreliability of consecutive-2-out-of-n:F, from the two roots of its recursion."""
    p = 1 - q
    root = mp.sqrt(p**2 + 4 * p * q)
    big, small = (p + root) / 2, (p - root) / 2
    return float(1 - ((1 - small) * big**n - (1 - big) * small**n) / root)


def test_the_printed_bounds_fail_and_the_repaired_ones_hold():
    q = Fraction(1, 10)
    exact = 1 - oracle.reliability(oracle.window(2, 3, "F"), [1 - q] * 4)
    assert formulas.theorem_1_5_2(2, 3, 4, q, 1)[1] == Fraction(38, 1000) < exact
    assert formulas.theorem_1_5_2(2, 3, 4, q, 1, True)[1] == Fraction(48, 1000) > exact
    half = Fraction(1, 2)
    assert formulas.theorem_1_5_2(2, 2, 44, half, 1)[0] == Fraction(21, 20)
    assert formulas.theorem_1_5_2(2, 2, 44, half, 1, True)[0] == 1 - Fraction(19, 20) ** 11


@pytest.mark.parametrize("t", [0.01, 1, 100])
def test_the_logarithmic_law_has_one_limit_at_every_time(t):
    n = 10**12
    with mp.workdps(50):
        exact = long_line(1 / abs(mp.log(mp.exp(-mp.sqrt(n)) * t)), n)
    assert exact == pytest.approx(1 - exp(-1), abs=1e-5)
    assert window_limits.scaled_cdf(window_limits.LOG_LAW, {"k": 2}, t, n) == oracle.close(exact)


@pytest.mark.parametrize(("repaired", "top", "mean"), [(False, 2, 0.5), (True, 4, 1)])
def test_the_gamma_scale(repaired, top, mean):
    n = 10**24
    with mp.workdps(80):
        x = (mp.mpf(top) / n) ** 0.25
        exact = long_line(1 - (1 + x) * mp.exp(-x), n)
    assert exact == pytest.approx(1 - exp(-mean), abs=1e-5)
    law = window_limits.gamma_law(2, repaired)
    assert window_limits.scaled_cdf(law, {"k": 2}, 1, n) == oracle.close(exact)


def test_closing_exponents_do_not_give_the_limit_0():
    n = 3000
    q = [n ** (-(1 + 1 / i) / 2) for i in range(1, n + 1)]
    exact = float(1 - oracle.line_reliability(2, q))
    assert exact == pytest.approx(1 - exp(-1), abs=0.02)
    assert limits.scaled_cdf(limits.CLOSING, 1, n, 2) == oracle.close(exact)


def test_the_causes_behind_table_3():
    column = [cell for cell in ledger.judge_table("ghoraf-table-3").cells if cell.column == "g_n"]
    squares = 0
    for cell, q in zip(column, (0.5, 0.1, 0.5, 0.1, 0.5, 0.5, 0.1, 0.1, 0.1, 0.1), strict=True):
        n, m, k = (int(cell.inputs[name]) for name in "nmk")
        time = sqrt(-2 * log(1 - q)) / (2 / n) ** (1 / (2 * k))
        limit = 1 - exp(-comb(m - 1, k - 1) * time ** (2 * k) / 2 ** (k - 1))
        assert limit == pytest.approx(float(cell.printed), abs=0.001)
        is_square = abs(time**2 - float(cell.inputs["t"])) < 0.01
        squares += is_square
        if cell.verdict == "mismatch":
            assert ("square root" in cell.note) == is_square
    assert squares == 8


@pytest.mark.parametrize("name", [name for name in ledger.TABLES if name.startswith("ghoraf")])
def test_each_mismatch_has_a_finding(name):
    judged = ledger.judge_table(name)
    assert not judged.problems
    for cell in judged.cells:
        assert (cell.finding in ledger.FINDINGS) == (cell.verdict == "mismatch")
