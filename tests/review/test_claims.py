from fractions import Fraction

import pytest

from kofnlib.review.cases import equal, rising
from kofnlib.review.claims import Claim, judge
from kofnlib.review.polynomials import common, identity

SIZES = (0, 2, 3, 4)


def doubles(repaired=False):
    return (equal(n * n if repaired else 2 * n, n**2, n=n) for n in SIZES)


def squares(near_miss=False):
    return doubles(not near_miss)


def undefined_near_miss(near_miss):
    yield equal(None if near_miss else 1, 1)


@pytest.mark.parametrize(
    ("claim", "verdict", "problem"),
    [
        (Claim("a", squares, control="c"), "holds", ""),
        (Claim("a", doubles, fault="f", repair="r"), "corrected", ""),
        (Claim("a", doubles, fault="f"), "refuted", ""),
        (Claim("a", remark="unreadable"), "untested", ""),
        (Claim("a", doubles), "refuted", "without an explanation"),
        (Claim("a", squares, fault="f"), "holds", "no longer applies"),
        (Claim("a", lambda repaired: doubles(), fault="f", repair="r"), "refuted", "the repair"),
        (Claim("a", list), "untested", "no case"),
        (Claim("a", squares), "holds", "has no control"),
        (Claim("a", lambda near_miss: squares(), control="c"), "holds", "control of a passes"),
        (Claim("a", undefined_near_miss, control="c"), "holds", "control of a passes"),
    ],
)
def test_verdicts_are_computed(claim, verdict, problem):
    outcome = judge(claim)
    assert outcome.verdict == verdict
    assert problem in outcome.problem and bool(problem) == bool(outcome.problem)


def test_the_first_failure_is_the_counterexample():
    outcome = judge(Claim("a", doubles, fault="f"))
    assert (outcome.cases, outcome.failures) == (4, 2)
    assert outcome.counterexample == "n = 3: the statement gives 6; the true value is 9"


def test_an_ordinary_counterexample_is_preferred():
    def never():
        for n, k, p in ((3, 1, 0.5), (2, 2, 0.5), (3, 2, 1), (3, 2, 0.5), (4, 2, 0.5)):
            yield equal(0, 1, n=n, k=k, p=p)

    assert judge(Claim("a", never, fault="f")).counterexample.startswith("n = 3, k = 2, p = 0.5:")


@pytest.mark.parametrize(("one_point", "evidence"), [(False, "every-p"), (True, "cases")])
def test_the_evidence_is_that_of_the_weakest_case(one_point, evidence):
    def run(near_miss):
        p = common()
        yield identity((1 - p) * (1 + p), 1 - p ** (2 + near_miss), p=p)
        if one_point:
            yield equal(1, 1, p=Fraction(1, 2))

    outcome = judge(Claim("a", run, control="a cube"))
    assert outcome.evidence == evidence
    assert outcome.rejection == "p = 1/2: the near miss gives 3/4; the true value is 7/8"


def test_strict_inequalities_and_undefined_sides():
    assert rising(1, 1).passed and not rising(1, 1, strictly=True).passed
    assert not equal(None, 0, 1).passed
