"""The repairs of Ghoraf's sections 1.2 and 1.3, against definitions written out by brute force."""

from fractions import Fraction
from itertools import groupby, pairwise
from math import prod

import oracle
import pytest

from kofnlib.published import ledger
from kofnlib.published.ghoraf import formulas
from kofnlib.published.ghoraf.consecutive import strict_failure
from kofnlib.review import tables

P = tuple(Fraction(tenths, 10) for tenths in (9, 2, 7, 4, 6, 8, 3, 5, 1))
SIZES = [(2, 2), (3, 2), (4, 3), (6, 2), (7, 3), (9, 4)]


def reliability(k, p, circular=False):
    return oracle.reliability(oracle.consecutive(k, "F", circular=circular), p)


def chain(k, n, first, after_working, after_failed):
    """The two sequences are indexed by the position of the later component."""

    def chance(x):
        steps = enumerate(pairwise(x), 2)
        works = [first] + [(after_working if a else after_failed)[i] for i, (a, _) in steps]
        return prod(p if state else 1 - p for p, state in zip(works, x, strict=True))

    return sum(chance(x) for x in oracle.states(n) if oracle.consecutive(k, "F")(x))


@pytest.mark.parametrize(("n", "k"), SIZES)
def test_the_repaired_recursions(n, k):
    p, exact = P[2], reliability(k, [P[2]] * n)
    assert formulas.first_failure(k, n, p, repaired=True) == exact
    for i in range(1, max(k - 1, n // 2) + 1):
        assert formulas.split(k, n, p, i, repaired=True) == exact
    assert formulas.theorem_1_2_3(k, P[:n], repaired=True) == reliability(k, P[:n])
    assert formulas.theorem_1_2_5(k, P[:n], repaired=True) == reliability(k, P[:n], circular=True)


@pytest.mark.parametrize(("n", "k"), SIZES)
def test_theorem_1_2_4_counts_the_strict_event(n, k):
    def strict(x):
        return min((len(list(run)) for works, run in groupby(x) if not works), default=0) >= k

    exact = oracle.reliability(strict, P[:n])
    assert formulas.theorem_1_2_4(k, P[:n]) == strict_failure(k, P[:n]) == exact
    assert (exact < 1 - reliability(k, P[:n])) == (n >= k + 2)


@pytest.mark.parametrize(("n", "k"), SIZES)
def test_the_markov_closed_form(n, k):
    p, p1, p0 = P[:3]
    exact = chain(k, n, p, [p1] * (n + 1), [p0] * (n + 1))
    assert formulas.theorem_1_3_1(k, n, p, p1, p0, repaired=True) == exact
    assert formulas.theorem_1_3_1(k, n, p, p1, p0) != exact


@pytest.mark.parametrize(("n", "k"), [(3, 1), (4, 2), (7, 3)])
def test_the_markov_recursion_is_right_as_printed_from_k_plus_2(n, k):
    p1, p0 = dict(enumerate(P, 2)), dict(enumerate(reversed(P), 2))
    r = [1] + [chain(k, m, P[3], p1, p0) for m in range(1, n + 1)]
    assert formulas.theorem_1_3_2(k, r[:n], p1, p0) == r[n]
    assert formulas.theorem_1_3_2(k, r[: k + 1], p1, p0) is None


def test_the_margin_of_l3():
    exact = 1 - 0.6**2 - 0.4 * 0.6**2
    assert formulas.l3_u3(2, 3, 0.6, repaired=True)[0] < exact < formulas.l3_u3(2, 3, 0.6)[0]


def test_u1_beats_the_bound_of_theorem_1_2_2_in_every_row_of_the_table():
    rows = tables.load(ledger.TABLES["ghoraf-table-bounds"], ledger.DATA)[1]
    assert len(rows) == 10
    for row in rows:
        n, k, q = int(row["n"]), int(row["k"]), row["q"]
        assert (1 - (1 - q) * q**k) ** (n - k + 1) < (1 - q**k) ** (n // k)
