"""The claims of section 2.5: structural importance in r-consecutive systems."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import pairwise, product
from typing import Any

from kofnlib.published.ghoraf import r_formulas
from kofnlib.published.ghoraf.exact import failure, line, structural, triples
from kofnlib.published.ghoraf.formulas import fibonacci
from kofnlib.published.ghoraf.r_formulas import g
from kofnlib.published.register import Register
from kofnlib.published.samples import HALF, pinned
from kofnlib.review.cases import Cases, equal, rising

claim = Register("ghoraf", __file__)
ALL = "every n ≤ 16, k, r and stated position, in exact fractions"
TWO = "r = 2, every 2k < n ≤ 16 and stated position, in exact fractions"


def _f(k: int, r: int, n: int) -> Any:
    return failure(k, (HALF,) * n, r)


def _positions(most: int = 16) -> Iterator[tuple[int, int, int, int, Fraction]]:
    return (
        (n, k, r, i, value) for n, k, r in triples(most) for i, value in structural(k, n, r).items()
    )


def _across(k: int, r: int, n: int, i: int, most: int) -> Any:
    """P(1 to ``most`` runs lie before component i, and the others after it)."""
    return sum(
        (_f(k, j, i - 1) - _f(k, j + 1, i - 1)) * _f(k, r - j, n - i) for j in range(1, most + 1)
    )


@claim("lemma-2.5.1")
def lemma_2_5_1() -> Cases:
    for n, k, r, i, exact in _positions(10):
        yield equal(
            2 * (_f(k, r, n) - failure(k, tuple(pinned([HALF] * n, {i: 1})), r)),
            exact,
            n=n,
            k=k,
            r=r,
            i=i,
        )


@claim("lemma-2.5.2")
def lemma_2_5_2() -> Cases:
    for n, k, r, i, exact in _positions():
        yield equal(structural(k, n, r)[n - i + 1], exact, n=n, k=k, r=r, i=i)


@claim("theorem-2.5.1")
def theorem_2_5_1() -> Cases:
    for n, k, r, i, exact in _positions():
        if i <= k:
            yield equal(2 * (_f(k, r, n) - _f(k, r, n - i)), exact, n=n, k=k, r=r, i=i)


@claim("theorem-2.5.2")
def theorem_2_5_2() -> Cases:
    for n, k, r, i, exact in _positions():
        if k < i <= r * k:
            said = (
                _f(k, r, n) - _across(k, r, n, i, (i - 1) // k) - line(k, i - 1) * _f(k, r, n - i)
            )
            yield equal(2 * said, exact, n=n, k=k, r=r, i=i)


@claim("theorem-2.5.3")
def theorem_2_5_3(repaired: bool) -> Cases:
    for n, k, r, i, exact in _positions():
        if r * k < i <= (n + 2) // 2:
            said = _f(k, r, n) - line(k, i - 1) * _f(k, r, n - i) - _across(k, r, n, i, r - 1)
            yield equal(
                2 * (said + (-1 if repaired else 1) * _f(k, r, i - 1)), exact, n=n, k=k, r=r, i=i
            )


@claim("corollary-2.5.1")
def corollary_2_5_1() -> Cases:
    for n, k, r, i, exact in _positions():
        if r == 1:
            yield equal(
                2 * ((line(k, i - 1) if i > k else 1) * line(k, n - i) - line(k, n)),
                exact,
                n=n,
                k=k,
                i=i,
            )


@claim("proposition-2.5.1")
def proposition_2_5_1() -> Cases:
    for n, k, r, i, exact in _positions():
        if k == 1 or n == r * k:
            yield equal(structural(k, n, r)[1], exact, n=n, k=k, r=r, i=i)


def _strictly(n: int, k: int, r: int, chain: Any) -> Cases:
    value = structural(k, n, r)
    for a, b in pairwise(chain):
        yield rising(value[a], value[b], strictly=True, n=n, k=k, r=r, positions=(a, b))


@claim("proposition-2.5.2")
def proposition_2_5_2(repaired: bool) -> Cases:
    for n, k, r in triples(16):
        if n > r * k:
            span = min(k, n - r * k + 1) if repaired else k
            yield from _strictly(n, k, r, range(1, span + 1))
            yield from _strictly(n, k, r, range(n, n - span - (not repaired), -1))


ONLY_COUNTS: dict[str, Any] = {
    "fault": "For k = 1 all components are equally important.",
    "repair": "it needs k ≥ 2.",
}


@claim("proposition-2.5.3")
def proposition_2_5_3(repaired: bool) -> Cases:
    for n, k, r, i, exact in _positions():
        if n == r * k + 1 > i and (k > 1 or not repaired):
            yield equal(structural(k, n, r)[2 if (i - 1) % k else 1], exact, n=n, k=k, r=r, i=i)
            yield from _strictly(n, k, r, [i, 2] if (i - 1) % k == 0 else [])


@claim("proposition-2.5.4")
def proposition_2_5_4(repaired: bool) -> Cases:
    for n, k, r, i, exact in _positions():
        if n < (r + 1) * k:
            if (i - 1) % k >= (n - r * k if repaired else k - 1):
                yield equal(structural(k, n, r)[k], exact, n=n, k=k, r=r, i=i)
            else:
                yield from _strictly(n, k, r, [i, k])


@claim("proposition-2.5.5")
def proposition_2_5_5(repaired: bool) -> Cases:
    for n, k, r in triples(16):
        if n == (r + 1) * k and (k > 1 or not repaired):
            yield from _strictly(n, k, r, range(n, 0, -k))


@claim("remark-2.5.1")
def remark_2_5_1() -> Cases:
    for n, k, r, i, exact in _positions(20):
        yield rising(structural(k, n, r)[1], exact, structural(k, n, r)[k], n=n, k=k, r=r, i=i)


@claim("lemma-2.5.3")
def lemma_2_5_3(repaired: bool) -> Cases:
    for n, k in product(range(2, 21), range(1, 7)):
        for i in range(1, n - k + (not repaired)):
            said = 2**i * fibonacci(k, n - i) - sum(
                2**j * fibonacci(k, n - j - k - 1) for j in range(i)
            )
            yield equal(said, fibonacci(k, n), n=n, k=k, i=i)


@claim("theorem-2.5.4")
def theorem_2_5_4() -> Cases:
    for n, k in product(range(21), range(1, 9)):
        yield equal(Fraction(g(k, n - k + 1), 2**n), _f(k, 2, n), n=n, k=k)


ONE_EACH: dict[str, Any] = {
    "fault": "The term for one run on each side of i counts the working states on the right, not "
    "the failed ones.",
    "repair": "multiply 2ⁱ⁻¹ − f(i + k) by 2ⁿ⁻ⁱ − f(n − i + k + 1).",
}


def _two_runs(repaired: bool, reach: int) -> Cases:
    for n, k, r, i, exact in _positions():
        if r == 2 and n > 2 * k and i <= reach * k:
            yield equal(r_formulas.theorem_2_5_5(k, n, i, repaired), exact, n=n, k=k, i=i)


@claim("theorem-2.5.5")
def theorem_2_5_5(repaired: bool) -> Cases:
    return _two_runs(repaired, 16)


@claim("corollary-2.5.2")
def corollary_2_5_2(repaired: bool) -> Cases:
    return _two_runs(repaired, 2)


@claim("remark-2.5.2")
def remark_2_5_2(repaired: bool) -> Cases:
    for n, k, r in triples(16):
        if r == 2 and n > 2 * k:
            total = sum(structural(k, n - 2 * k - 1).values())
            said = Fraction(2) ** (n - 2 * k - 2) * total + (n - 2 * k + 4 - repaired) * fibonacci(
                k, n - k
            )
            yield equal(said, 2**n * structural(k, n, 2)[1], n=n, k=k)
