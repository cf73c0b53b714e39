"""What the ledger puts right in Ghoraf's sections 1.4, 2.4.2 and 2.5, against brute force."""

from fractions import Fraction
from itertools import permutations
from math import prod

import oracle
import pytest

from kofnlib.published import ledger
from kofnlib.published.ghoraf import arrangements, r_formulas
from kofnlib.review.claims import judge
from kofnlib.review.polynomials import at


def decisive(n, k, r):
    """For each position, count the states of the others in which it decides the outcome."""
    phi = oracle.consecutive(k, "F", r)
    return [
        sum(phi((*x[:i], 1, *x[i:])) - phi((*x[:i], 0, *x[i:])) for x in oracle.states(n - 1))
        for i in range(n)
    ]


def counterexample(name):
    return judge(ledger.CLAIMS[f"ghoraf-{name}"]).counterexample


@pytest.mark.parametrize(("n", "k"), [(5, 2), (9, 2), (10, 3)])
def test_the_repaired_importance_for_two_runs(n, k):
    found = [r_formulas.theorem_2_5_5(k, n, i, repaired=True) for i in range(1, n + 1)]
    assert [value * 2 ** (n - 1) for value in found] == decisive(n, k, 2)


@pytest.mark.parametrize(("n", "k", "r"), [(4, 3, 1), (7, 3, 2), (10, 4, 2), (8, 3, 2)])
def test_the_core_holds_exactly_the_most_important_positions(n, k, r):
    counts = decisive(n, k, r)
    assert arrangements.core(n, k, r) == [i for i, c in enumerate(counts, 1) if c == max(counts)]
    assert len(arrangements.core(n, k, r)) == r * ((r + 1) * k - n)


def test_the_counterexamples_quote_true_values():
    a, b = (Fraction(count, 2**6) for count in decisive(7, 3, 2)[1:3])
    for name in ("proposition-2.5.2", "proposition-2.5.4"):
        assert counterexample(name) == (
            f"n = 7, k = 3, r = 2: the statement needs I(2) < I(3); they are {a} and {b}"
        )
    assert counterexample("theorem-2.5.3") == (
        "n = 9, k = 2, r = 2, i = 5: the statement gives 63/128; "
        f"the true value is {Fraction(decisive(9, 2, 2)[4], 2**8)}"
    )
    assert counterexample("remark-2.5.2") == (
        f"n = 5, k = 2: the statement gives 5; the true value is {2 * decisive(5, 2, 2)[0]}"
    )


def test_the_best_designs_where_a_risk_needs_more_than_32_bits():
    # Two runs of 3 among 7 need positions 2, 3, 5 and 6 to fail, and two of 1, 4 and 7.
    def risk(ranks):
        a, b, c, d, e, f, g = (100 - arrangements.HUNDREDTHS[rank - 1] for rank in ranks)
        return b * c * e * f * (100 * (a * d + a * g + d * g) - 2 * a * d * g)

    risks = {ranks: risk(ranks) for ranks in permutations(range(1, 8))}
    least = min(risks.values())
    assert least > 2**32
    assert arrangements.best_designs(7, 3, 2) == [x for x in risks if risks[x] == least]
    assert risks[1, 5, 4, 2, 6, 7, 3] == least  # it falls from position 2 to position 3


def test_a_swap_in_the_polynomial_is_a_swap_of_components():
    p = tuple(Fraction(x, 100) for x in arrangements.HUNDREDTHS[:6])
    moved = (p[3], p[1], p[2], p[0], p[4], p[5])
    phi = oracle.consecutive(2, "F", 2)
    exact = sum(
        phi(x) * prod(a if works else 1 - a for a, works in zip(moved, x, strict=True))
        for x in oracle.states(6)
    )
    assert at(arrangements._swapped(6, 2, 2, 1, 4), p) == exact
