"""The laws behind the claims on copulas, and the repairs, against separate calculations."""

from fractions import Fraction

import mpmath as mp
import oracle
import pytest

import kofnlib as kn
from kofnlib.published import ledger
from kofnlib.published.megraoui import copulas, pairs
from kofnlib.review.claims import judge

HALF, QUARTER = Fraction(1, 2), Fraction(1, 4)
DIAGONAL = ((1, 0), (0, 1))


def test_a_density_on_two_squares():
    law = pairs.continuous(((3, 0), (0, 1)))
    assert law.cdf(HALF, HALF) == Fraction(3, 16)
    assert law.above(HALF, Fraction(3, 2)) == Fraction(1, 8)
    assert pairs.quantile(law.first, HALF) == Fraction(2, 3)
    assert pairs.checkerboard(law.table)(HALF, HALF) == Fraction(1, 3)


def test_a_quantile_stops_at_an_atom_and_before_a_gap():
    coin = pairs.discrete(DIAGONAL).first
    assert [pairs.quantile(coin, t) for t in (QUARTER, HALF, 3 * QUARTER)] == [0, 0, 1]
    apart = pairs.Marginal(((0, 1), (5, 7)), (1, 1))
    assert [pairs.quantile(apart, t) for t in (HALF, 3 * QUARTER)] == [1, 6]


@pytest.mark.parametrize(
    ("alpha", "expected"),
    [(lambda x: x**3, HALF), (lambda x: -x, 0), (lambda x: abs(x - 1), QUARTER)],
)
def test_only_an_increasing_map_keeps_the_copula(alpha, expected):
    """Both variables are low together. A reversal parts them, and a fold makes them independent."""
    moved = pairs.continuous(DIAGONAL).mapped(alpha, lambda x: x)
    assert moved.at_quantiles(HALF, HALF) == expected


def test_theorem_13_notices_a_map_that_is_not_monotone(monkeypatch):
    monkeypatch.setitem(copulas.INCREASING, "x^3", lambda x: abs(x - 1))
    assert judge(ledger.CLAIMS["megraoui-theorem-13"]).failures


def test_theorem_15_meets_all_three_kinds_of_law():
    laws = [pairs.continuous(table) for table in pairs.tables()]
    assert sum(law.is_independent() for law in laws) == 10
    assert {(law.is_independent(), law.is_uncorrelated()) for law in laws} == {
        (True, True),
        (False, True),
        (False, False),
    }


def test_the_logistic_density_is_the_derivative_of_its_law():
    exact = mp.diff(lambda x, y: 1 / (1 + mp.exp(-x) + mp.exp(-y)), (1, -0.5), (1, 1))
    assert pairs.logistic().density(1, -0.5) == oracle.close(exact)


@pytest.mark.parametrize(("name", "family"), [("2.25", "Clayton"), ("2.26", "Frank")])
def test_a_repaired_formula_against_mpmath(name, family, monkeypatch):
    def cdf(self, u):
        return float(oracle.archimedean(family, self.theta, u))

    monkeypatch.setattr(getattr(kn, family), "cdf", cdf)
    assert judge(ledger.CLAIMS[f"megraoui-formula-{name}"]).verdict == "corrected"


def test_axiom_9_is_the_only_one_that_fails():
    failed = {case.where["axiom"] for case in copulas.definition_20(False) if not case.passed}
    assert failed == {9}
