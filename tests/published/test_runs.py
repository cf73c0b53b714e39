"""Ghoraf's formulas for r runs, and our repairs of them, against a sum over all states."""

from fractions import Fraction

import oracle
import pytest

from kofnlib.published import ledger
from kofnlib.published.ghoraf import r_formulas as formulas
from kofnlib.review import claims

HALF = Fraction(1, 2)
UNEQUAL = [Fraction(x, 10) for x in (3, 8, 1, 6, 9, 2, 7, 4, 5)]
SIZES = [(5, 2, 1), (7, 2, 2), (9, 2, 3), (8, 3, 2)]


def failure(k, r, p):
    return 1 - oracle.reliability(oracle.consecutive(k, "F", r), p)


@pytest.mark.parametrize(("n", "k", "r"), SIZES)
def test_the_recursions_run_from_the_components_alone(n, k, r):
    p = UNEQUAL[:n]
    exact = failure(k, r, p)
    for formula in (formulas.theorem_2_2_1, formulas.theorem_2_3_1, formulas.theorem_2_3_3):
        assert formula(k, r, p) == exact
    assert (formulas.theorem_2_4_1(k, r, p) == exact) == (n <= (r + 1) * k)


@pytest.mark.parametrize(("n", "k", "r"), [*SIZES[1:], (11, 2, 4)])
def test_sharing_partial_sums_changes_no_value(n, k, r):
    p = (UNEQUAL[:k] * n)[:n]
    exact = failure(k, r, p)
    assert formulas.theorem_3_1_1_shared(k, r, p) == exact
    assert formulas.boland_papastavridis(k, r, p) == exact


@pytest.mark.parametrize(
    ("name", "n", "printed"),
    [
        # F_2(4) = 1/16; then F_1(4) = 1/2 for s = 1, and 1 for s = 2.
        ("recursion-for-two-runs", 5, Fraction(1, 16) + HALF**3 * HALF + HALF**5),
        # F_2(5) = 1/8, and F_1(3) = 3/8.
        ("three-periods-recursion", 6, Fraction(1, 8) - HALF**3 * Fraction(3, 8)),
    ],
)
def test_a_misprint_is_shown_on_an_ordinary_line(name, n, printed):
    outcome = claims.judge(ledger.CLAIMS[f"ghoraf-{name}"])
    assert outcome.verdict == "corrected"
    assert outcome.counterexample.startswith(f"n = {n}, k = 2, r = 2")
    assert (
        f"gives {printed}; the true value is {failure(2, 2, [HALF] * n)}" in outcome.counterexample
    )


@pytest.mark.parametrize("k", [2, 3])
def test_the_repaired_step_for_three_periods(k):
    p = UNEQUAL[:k] * 3
    whole = failure(k, 1, p[:k])
    step = p[k - 1] * whole * (failure(k, 1, p[: 2 * k - 1]) + whole)
    assert failure(k, 2, p) - failure(k, 2, p[:-1]) == step


@pytest.mark.parametrize(("r", "n", "cheaper"), [(2, 50, True), (4, 23, True), (4, 26, False)])
def test_the_costs_are_as_the_chapter_says(r, n, cheaper):
    nested = formulas.operations(formulas.theorem_3_1_1_shared, 3, r, n)
    assert (nested < formulas.operations(formulas.boland_papastavridis, 3, r, n)) == cheaper
