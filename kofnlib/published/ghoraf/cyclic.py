"""The claims of chapter 3: components whose reliabilities repeat with period k."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import product
from math import prod
from typing import Any

from kofnlib.published.ghoraf import r_formulas as formulas
from kofnlib.published.ghoraf.exact import failure, triples
from kofnlib.published.register import Register
from kofnlib.published.samples import vectors
from kofnlib.review.cases import Cases, equal, rising

claim = Register("ghoraf", __file__)
PERIODIC = "every stated n ≤ 12, k and r, with three exact patterns of period k"
THREE_PERIODS = "k ≤ 5, with three exact patterns"


def _lines() -> Iterator[tuple[int, int, Any]]:
    return ((k, r, (pattern * n)[:n]) for n, k, r in triples(12) for pattern in vectors(k))


def _three_periods() -> Iterator[tuple[int, Any, Any]]:
    return (
        (k, 3 * pattern, prod(1 - x for x in pattern))
        for k in range(1, 6)
        for pattern in vectors(k)
    )


@claim("theorem-3.1.1")
def theorem_3_1_1() -> Cases:
    for k, r, p in _lines():
        if r >= 2:
            yield equal(formulas.theorem_3_1_1(k, r, p), failure(k, p, r), k=k, r=r, p=p)


@claim("boland-papastavridis")
def boland_papastavridis() -> Cases:
    for k, r, p in _lines():
        if len(p) % k:
            yield equal(formulas.boland_papastavridis(k, r, p), failure(k, p, r), k=k, r=r, p=p)


@claim("three-periods")
def three_periods() -> Cases:
    for k, p, whole in _three_periods():
        said = whole * (
            failure(k, p[k:]) + sum(failure(k, p[k + i - 1 :]) * p[i - 2] for i in range(2, k + 2))
        )
        yield equal(said, failure(k, p, 2), k=k, p=p[:k])


@claim("three-periods-recursion")
def three_periods_recursion(repaired: bool) -> Cases:
    for k, p, whole in _three_periods():
        term = p[2 * k - 1] * whole * failure(k, p[: 2 * k - 1])
        said = failure(k, p[:-1], 2) + (term + p[k - 1] * whole**2 if repaired else -term)
        yield equal(said, failure(k, p, 2), k=k, p=p[:k])


@claim("speed-of-theorem-3.1.1")
def speed_of_theorem_3_1_1() -> Cases:
    for n, k, r in triples(30):
        if 2 <= k <= 4 and 2 <= r <= 4 and n % k:
            costs = (
                formulas.operations(f, k, r, n)
                for f in (formulas.theorem_3_1_1, formulas.boland_papastavridis)
            )
            yield rising(*costs, strictly=True, n=n, k=k, r=r, quantity="operations")


@claim("example-3.2.1")
def example_3_2_1() -> Cases:
    for pattern in product([Fraction(i, 6) for i in range(1, 6)], repeat=3):
        (p1, p2, _), p, whole = pattern, (4 * pattern)[:11], prod(1 - x for x in pattern)
        first = whole**2 * (
            failure(3, p[6:]) + 2 * failure(3, p[7:]) * p1 + failure(3, p[8:]) * p2 * (2 + p1)
        )
        second = failure(3, p[:9], 3) + whole * (
            p2 * failure(3, p[:7], 2) + p1 * failure(3, p[:6], 2)
        )
        second += whole**2 * (p2 * failure(3, p[:4]) + p1 * failure(3, p[:3])) + whole**3 * (
            p1 + p2
        )
        for said in (whole**3 * (1 + 3 * p1 + 3 * p2 + 3 * p1 * p2), first, second):
            yield equal(said, failure(3, p, 3), p=pattern)
