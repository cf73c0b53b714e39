"""The repairs to Megraoui's chapter 1 and to the two extracts, against brute force."""

from fractions import Fraction
from math import comb

import numpy as np
import oracle
import pytest

from kofnlib.published import ledger
from kofnlib.published.megraoui.association import is_associated
from kofnlib.published.megraoui.structures import increasing
from kofnlib.published.shorter.signatures import _chances_of_orders
from kofnlib.review.claims import judge

HALF = Fraction(1, 2)


def importances(phi, p):
    return [
        oracle.reliability(phi, [*p[:i], 1, *p[i + 1 :]])
        - oracle.reliability(phi, [*p[:i], 0, *p[i + 1 :]])
        for i in range(len(p))
    ]


def counterexample(name):
    outcome = judge(ledger.CLAIMS[name])
    assert (outcome.verdict, outcome.problem) == ("corrected", "")
    return outcome.counterexample


def test_no_increasing_function_is_missed():
    assert [len(increasing((2,) * n)) for n in range(5)] == [2, 3, 6, 20, 168]  # Dedekind
    assert len(increasing((4, 4))) == comb(8, 4)  # staircases
    assert len(increasing((3, 3), (-1, 0, 3))) == 175  # plane partitions in a 3 x 3 x 2 box


def test_association_is_more_than_pairwise():
    parity = np.indices((2, 2, 2)).sum(axis=0) % 2
    assert not is_associated(parity)
    assert is_associated(np.eye(3, dtype=int))


def test_the_bounds_need_the_coproduct():
    exact = oracle.reliability(oracle.from_paths([{1, 2}, {1, 3}]), [HALF] * 3)
    assert counterexample("megraoui-theorem-7").endswith(f"1/8 ≤ {exact} ≤ 1/8")
    assert counterexample("megraoui-theorem-8").endswith(f"3/8 ≤ {exact} ≤ 1/16")
    assert exact <= 1 - (1 - HALF**2) ** 2


@pytest.mark.parametrize("name", ["theorem-2", "property-1", "formula-1.9"])
def test_a_sign_that_the_text_explains_is_no_fault(name):
    assert judge(ledger.CLAIMS[f"megraoui-{name}"]).verdict == "holds"


def test_the_dual_of_a_line_is_no_other_g_system():
    def table(phi):
        return [phi(x) for x in oracle.states(3)]

    dual = table(oracle.dual(oracle.consecutive(2, "G")))
    assert dual == table(oracle.consecutive(2, "F"))
    assert dual not in [table(oracle.consecutive(k, "G")) for k in (1, 2, 3)]
    assert counterexample("megraoui-remark-3").startswith("n = 3, k = 2, x = (0, 1, 0)")


def test_the_maximal_signature_of_a_series():
    for q in (Fraction(1, 3), Fraction(1, 5), HALF):
        assert 1 - oracle.reliability(all, [1 - q] * 3) == 3 * q - 3 * q**2 + q**3
    assert counterexample("signatures-formula-3.7").endswith("the true value is (3, -3, 1)")


def test_orders_under_unequal_laws():
    # With the densities 2s and 3t^2, P(S < T) is the integral of t^2 times 3t^2.
    assert _chances_of_orders([[1, 2]]).tolist() == [Fraction(3, 5), Fraction(2, 5)]


def test_the_edges_of_importance():
    assert importances(all, [HALF]) == [1]
    assert counterexample("importance-remark-3.2.2").endswith("0 < 1 < 1")
    assert importances(any, [0, HALF, 1]) == [0, 0, HALF]
    assert ledger.verify(["importance-orderings"]).claims[0].rejection.endswith("0 < 0 < 1/2")
