"""What stands of Megraoui's chapter 4 and of the case study, by means that no claim uses."""

import shutil
from fractions import Fraction
from itertools import combinations, product
from math import prod

import mpmath as mp
import numpy as np
import oracle
import pytest

import kofnlib as kn
from kofnlib.published import ledger
from kofnlib.published.megraoui import new_bounds
from kofnlib.published.shorter import weibull
from kofnlib.review import claims

MEANS = "weibull-table-means"


def chance(law, event):
    return sum(mass for x, mass in law.items() if event(x))


def has_order(law, state):
    """Each set is in this state together at least as often as by chance."""
    n = len(next(iter(law)))

    def together(members):
        return chance(law, lambda x: all(x[j] == state for j in members))

    sets = (s for size in range(2, n + 1) for s in combinations(range(n), size))
    return all(together(s) >= prod(together([j]) for j in s) for s in sets)


def test_the_lower_order_alone_does_not_give_the_lower_bound():
    law = {(a, b, a ^ b, d): Fraction(1 if d else 9, 40) for a, b, d in product((0, 1), repeat=3)}
    assert has_order(law, 0) and not has_order(law, 1)
    assert chance(law, oracle.consecutive(3, "G")) == Fraction(1, 40)
    q = [Fraction(1, 2)] * 3 + [Fraction(9, 10)]
    # B_L = 1/8 + 1/40 - 1/10, and B_U = 1/10 + (9/10)(1/2).
    assert new_bounds.new_bounds(3, q) == (Fraction(1, 20), Fraction(11, 20))


def test_corollary_4_fails_only_in_series():
    failed = [case.where for case in new_bounds.corollary_4(repaired=False) if not case.passed]
    assert {(where["n"], where["k"]) for where in failed} == {(3, 3), (4, 4), (5, 5)}


def test_pairs_give_corollary_4_when_there_is_a_spare():
    p = np.linspace(0, 1, 2001)
    for k in range(1, 41):
        from_pairs = np.maximum(p - (k - 1) * p * (1 - p), 0)
        for spare in range(1, k + 1):
            assert ((spare + 1) * p**k - spare * p <= from_pairs + 1e-12).all()


def test_both_orders_do_not_give_the_step_about_a_union():
    atoms = ("000", "001", "011", "101", "110", "111")
    law = {tuple(map(int, atom)): Fraction(1, 6) for atom in atoms}
    assert has_order(law, 0) and has_order(law, 1)
    a, b = (lambda x: not x[2]), (lambda x: not (x[0] and x[1]))
    assert chance(law, lambda x: a(x) and b(x)) < chance(law, a) * chance(law, b)
    shown = claims.judge(ledger.CLAIMS["megraoui-theorem-21-proof"]).counterexample
    assert all(f"P({atom}) = 1/6" in shown for atom in atoms)


def test_the_largest_clipped_gap_falls_with_n_minus_k():
    def gap(k, n, p):
        lower, upper = (n - k + 1) * p**k - (n - k) * p, p + (n - k) * p * (1 - p)
        return np.minimum(upper, 1) - np.maximum(lower, 0)

    p = np.linspace(0, 1, 2001)
    for k in range(1, 21):
        for n in range(k + 1, 2 * k + 1):
            assert max(gap(k, n - 1, p).max(), gap(k + 1, n, p).max()) <= gap(k, n, p).max()
    assert gap(3, 4, 0.999) > gap(2, 4, 0.999)
    assert (gap(2, 3, 0.1), new_bounds.gap(2, 3, 0.9)) == pytest.approx((0.19, 0.27))


def test_the_largest_gap_can_grow_if_both_n_and_k_change():
    q = np.linspace(0, 1, 2001)
    largest = [new_bounds.gap(k, n, q).max() for n, k in ((4, 2), (7, 6))]
    assert largest == pytest.approx([1.25, 1.38], abs=0.005)


@pytest.mark.parametrize("order", new_bounds.ORDERS)
@pytest.mark.parametrize(("k", "n"), [(2, 4), (3, 5), (5, 5)])
def test_the_program_of_theorem_21_agrees_with_the_library(k, n, order):
    for p in new_bounds.IDENTICAL + new_bounds.UNEQUAL:
        sharp = kn.bounds.sharp(kn.consecutive(k, n, kind="G"), p[:n], assume=order)
        assert new_bounds._extremes(k, p[:n], order) == pytest.approx(tuple(sharp), abs=1e-8)


def mean_lives(shape):
    """The system's and the blocks' means: a term c p^j of R adds c j^(-1/shape) to the mean."""
    bridge, branches = [0, 0, 2, 2, -5, 2], [0, 2, 0, -2, 1]
    unit = 5 * mp.gamma(1 + mp.mpf(1) / shape)
    return [
        unit * sum(int(c) * mp.mpf(j) ** (-mp.mpf(1) / shape) for j, c in enumerate(terms) if c)
        for terms in (np.convolve(bridge, branches), bridge, branches)
    ]


def test_the_means_and_the_threshold_of_the_case_study():
    def ratio(shape):
        whole, first, second = mean_lives(shape)
        return float(whole * (1 / first + 1 / second))

    assert ratio(0.65165) < 1 < ratio(0.65175)
    for shape in (0.1, 0.7, 15):
        assert weibull.ratio(shape) == pytest.approx(ratio(shape), rel=1e-6)
    remark = ledger.judge_table(MEANS).remark
    assert all(f"{float(mean):.2f} for" in remark for mean in mean_lives(15))


@pytest.fixture
def copy(tmp_path):
    return shutil.copytree(ledger.DATA, tmp_path / "data") / f"{MEANS}.csv"


def test_a_copy_of_the_means_opens_whole(copy):
    assert copy.read_text().startswith("part,place,as_index,as_time\n")
    judged = ledger.judge_table(MEANS, copy.parent)
    assert (judged.ignored, judged.problems) == ([], [])
    assert {cell.column for cell in judged.cells} == {"as_index"}
    assert [cell.printed for cell in judged.cells if cell.verdict != "sampled"] == ["13.4"]


@pytest.mark.parametrize("row", range(1, 6))
def test_a_changed_digit_of_as_time_is_noticed(row, copy):
    lines = copy.read_text().splitlines()
    lines[row] = lines[row][:-1] + str((int(lines[row][-1]) + 1) % 10)
    copy.write_text("\n".join(lines) + "\n")
    (problem,) = ledger.verify([MEANS], copy.parent).problems
    assert f"row {row + 1}: column as_time must repeat as_index" in problem
