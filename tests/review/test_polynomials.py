"""The exact deciders, against polynomials whose sign is known from their factors."""

from fractions import Fraction
from itertools import product
from math import prod

import pytest
from hypothesis import given
from hypothesis import strategies as st

from kofnlib.review.polynomials import (
    at,
    common,
    divisible,
    identity,
    inequality,
    is_positive,
    unequal,
)
from kofnlib.review.recurrences import for_every_n, shortest_recurrence

p, (a, b, c) = common(), unequal(3)


@given(st.dictionaries(st.integers(-2, 9), st.integers(1, 3), min_size=1), st.sampled_from([1, -1]))
def test_the_sign_in_one_symbol(roots, sign):
    f = sign * prod((7 * p - root) ** order for root, order in roots.items())
    between = [
        sign * prod((j + 0.5 - root) ** order for root, order in roots.items()) for j in range(7)
    ]
    assert is_positive(f, False) == (min(between) > 0)
    assert is_positive(f, True) == (min(between) > 0 and not any(0 < root < 7 for root in roots))


@given(st.lists(st.integers(-1, 5), min_size=8, max_size=8))
def test_a_multilinear_sign_is_that_of_the_corners(corners):
    f = sum(
        value * prod(x if up else 1 - x for x, up in zip((a, b, c), corner, strict=True))
        for value, corner in zip(corners, product((0, 1), repeat=3), strict=True)
    )
    case = inequality(0, f, p=(a, b, c))
    assert case.passed == (min(corners) >= 0) == (case.witness() is None)
    assert is_positive(f, True) == (case.passed and max(corners) > 0)


def test_what_no_grid_would_find():
    dip = (10**6 * p - 314_159) * (10**6 * p - 314_160)
    assert not inequality(0, dip, p=p).passed
    assert "some probability" in inequality(0, dip, p=p).describe()
    assert is_positive((2 * p**2 - 1) ** 2, False) and not is_positive((2 * p**2 - 1) ** 2, True)
    tenths = prod(10 * p - j for j in range(11))
    assert not identity(p + tenths, p, p=p).passed


def test_what_cannot_be_decided_is_refused():
    with pytest.raises(ValueError, match="cannot decide"):
        is_positive((a - b) ** 2, False)
    assert not is_positive(a**2 - b, False)
    with pytest.raises(TypeError, match="name the symbols"):
        identity(1, 1, p=Fraction(1, 2))


def test_a_failure_is_shown_in_numbers():
    case = identity(p**2, p**3, n=2, p=p)
    assert case.evidence == "every-p"
    assert case.describe() == "n = 2, p = 1/2: the statement gives 1/4; the true value is 1/8"
    assert not identity([a, b], [a, c], p=(a, b, c)).witness().passed
    assert "undefined" in identity(None, p, p=p).describe()


def test_quotients():
    x = divisible(p)
    assert identity((1 - x**2) / (1 - x), 1 + p, p=p).passed
    assert inequality(1, 1 / x, strictly=True, p=p).passed
    assert not inequality(0, 1 / (2 * x - 1), p=p).passed
    assert at(1 / x, (Fraction(1, 3),)) == 3


@given(st.dictionaries(st.integers(1, 9), st.integers(1, 5), max_size=5))
def test_a_sum_of_d_geometric_sequences_has_order_d(weights):
    terms = [sum(w * root**n for root, w in weights.items()) for n in range(14)]
    assert shortest_recurrence(terms) == len(weights)


def geometric(n, p):
    return (1 - p) * sum(p**i for i in range(n)), 1 - p**n


def test_every_n():
    cases = list(for_every_n(geometric, start=1, order=2))
    assert [(x.passed, x.evidence, x.where["n"]) for x in cases] == [
        (True, "every-n", 1),
        (True, "every-n", 2),
    ]


def test_an_order_that_is_too_low_is_noticed():
    with pytest.raises(ValueError, match="order 2 or more, not 1"):
        list(for_every_n(geometric, start=1, order=1))
    late = for_every_n(lambda n, p: (p**n + (n > 3), p**n), start=1, order=1)
    assert [case.passed for case in late] == [True, False]
