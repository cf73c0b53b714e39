import pytest

from kofnlib.review.claims import Claim, equal, judge, rising


def squares(repaired=False):
    return (equal(n * n if repaired else 2 * n, n**2, n=n) for n in (0, 2, 3, 4))


@pytest.mark.parametrize(
    ("claim", "verdict", "problem"),
    [
        (Claim("a", "", "", lambda: squares(True)), "holds", ""),
        (Claim("a", "", "", squares, fault="f", repair="r"), "corrected", ""),
        (Claim("a", "", "", squares, fault="f"), "refuted", ""),
        (Claim("a", "", remark="unreadable"), "untested", ""),
        (Claim("a", "", "", squares), "refuted", "without an explanation"),
        (Claim("a", "", "", lambda: squares(True), fault="f"), "holds", "no longer applies"),
        (Claim("a", "", "", lambda _: squares(), fault="f", repair="r"), "refuted", "the repair"),
        (Claim("a", "", "", list), "untested", "no case"),
    ],
)
def test_verdicts_are_computed(claim, verdict, problem):
    outcome = judge(claim)
    assert outcome.verdict == verdict
    assert problem in outcome.problem and bool(problem) == bool(outcome.problem)


def test_the_first_failure_is_the_counterexample():
    outcome = judge(Claim("a", "", "", squares, fault="f"))
    assert (outcome.cases, outcome.failures) == (4, 2)
    assert outcome.counterexample == "n = 3: the statement gives 6; the true value is 9"


def test_strict_inequalities_and_undefined_sides():
    assert rising(1, 1).passed and not rising(1, 1, strictly=True).passed
    assert not equal(None, 0, 1).passed
