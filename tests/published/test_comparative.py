"""The values that the ledger puts right in Megraoui's chapter 3, against other calculations."""

from fractions import Fraction
from itertools import combinations, product
from math import prod

import oracle
import pytest

from kofnlib.published import ledger
from kofnlib.published.megraoui import formulas
from kofnlib.review.claims import judge

P = Fraction(3, 5)


@pytest.mark.parametrize(
    ("k", "n", "printed", "least"), [(2, 3, "0.9", "0.925"), (2, 4, "0.85", "0.9")]
)
def test_the_least_reliability_in_examples_2_and_3(k, n, printed, least):
    # No law does worse than this one, in which each failure helps to stop the system.
    q, cuts = Fraction(1, 20), list(combinations(range(n), k))
    mass = q / sum(0 in cut for cut in cuts)
    assert 1 - mass * len(cuts) == Fraction(least)
    assert formulas.unknown_dependence(f"{k}/{n}:F", 1 - q, 1)[0] == Fraction(printed)
    assert least in ledger.CLAIMS["megraoui-formula-3.20"].fault
    assert least in ledger.FINDINGS["megraoui-frechet-not-optimal"].correct


@pytest.mark.parametrize(("k", "n"), [(2, 3), (2, 8), (2, 9), (3, 8)])
@pytest.mark.parametrize("layout", ["linear", "circular"])
def test_the_repair_of_table_3_1(layout, k, n):
    exact = oracle.reliability(oracle.consecutive(k, "F", circular=layout == "circular"), [P] * n)
    assert formulas.table_3_1(layout, k, n, P, repaired=True) == exact


@pytest.mark.parametrize("k", [2, 3])
def test_the_early_stop_of_table_3_1_shows_first_at_k_times_k_plus_2(k):
    for n in range(k, k * (k + 2) + 1):
        agree = formulas.table_3_1("linear", k, n, P) == formulas.table_3_1("linear", k, n, P, True)
        assert agree == (n < k * (k + 2))


def test_example_1_has_the_sign_that_table_3_1_lacks():
    p = Fraction("0.95")
    assert round(formulas.table_3_1("circular", 2, 4, p, repaired=True), 4) == Fraction("0.9905")
    assert round(formulas.table_3_1("circular", 2, 4, p), 4) == 1


def test_theorem_17_by_hand():
    # S = 1/2 and g = 1/2, so D = 1 + 1 + 1/2; the true value is 3/8.
    half = Fraction(1, 2)
    for repaired, lower in ((False, Fraction(3, 4)), (True, Fraction(1, 5))):
        assert formulas.theorem_17(2, [[half]] * 3, repaired) == (lower, half)
        assert formulas.formula_3_12(2, 3, half, repaired) == (lower, half)


def test_theorem_17_needs_no_ratio():
    k, n = 2, 5
    for p in product((Fraction(1, 10), P), repeat=n):
        total, x = sum(prod(p[i : i + k]) for i in range(n - k + 1)), max(p)
        exact = oracle.reliability(oracle.consecutive(k, "G"), p)
        assert total / (1 + 2 * x + (n - k + 1) * x**k) <= exact


def test_the_exact_value_of_examples_5_and_6():
    p = [P, P**2, P**3]
    exact = oracle.under_cdf(
        oracle.from_paths([{1, 2}, {2, 3}]),
        [float(1 - x) for x in p],
        lambda u: oracle.archimedean("Clayton", 1, u),
    )[0]
    assert float(formulas.formula_4_23(*p)) == oracle.close(exact)


@pytest.mark.parametrize(
    ("name", "verdict"), [("formula-3.20", "corrected"), ("remark-15", "holds")]
)
def test_verdicts_that_rest_on_a_reading(name, verdict):
    outcome = judge(ledger.CLAIMS[f"megraoui-{name}"])
    assert (outcome.verdict, outcome.problem) == (verdict, "")
