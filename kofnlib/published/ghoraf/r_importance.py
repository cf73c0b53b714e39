"""The claims of section 2.5: structural importance in r-consecutive systems."""

from collections.abc import Iterator
from fractions import Fraction
from functools import cache
from itertools import product
from typing import Any

from kofnlib.published.ghoraf import r_formulas
from kofnlib.published.ghoraf.arrangements import core
from kofnlib.published.ghoraf.exact import failure, structural, triples
from kofnlib.published.ghoraf.formulas import fibonacci
from kofnlib.published.ghoraf.importance import rises, ties
from kofnlib.published.ghoraf.r_formulas import g
from kofnlib.published.register import Register
from kofnlib.published.samples import HALF, pinned
from kofnlib.review.cases import Cases, equal, true

claim = Register("ghoraf", __file__)


@cache
def _fails(k: int, r: int, n: int) -> Any:
    """Return F_r(n) at p = 1/2."""
    return failure(k, (HALF,) * n, r)


def _works(k: int, n: int) -> Any:
    """Return R(n), the probability of no run at all."""
    return 1 - _fails(k, 1, n)


def _positions(most: int = 14) -> Iterator[tuple[int, int, int, int, Fraction]]:
    """Yield every (n, k, r, i) with the exact importance I(i)."""
    for n, k, r in triples(most):
        for i, exact in structural(k, n, r).items():
            yield n, k, r, i, exact


def _shared(k: int, r: int, n: int, i: int, j: int) -> Any:
    """Return S_j: from 1 to j runs lie before component i, and the rest of the r after it."""
    return sum(
        (_fails(k, s, i - 1) - _fails(k, s + 1, i - 1)) * _fails(k, r - s, n - i)
        for s in range(1, j + 1)
    )


@claim("lemma-2.5.1")
def lemma_2_5_1(near_miss: bool) -> Cases:
    for n, k, r, i, exact in _positions(9):
        p = [HALF] * (n - 1) if near_miss else pinned([HALF] * n, {i: 1})
        said = 2 * (_fails(k, r, n) - failure(k, tuple(p), r))
        yield equal(said, exact, n=n, k=k, r=r, i=i)


@claim("lemma-2.5.2")
def lemma_2_5_2(near_miss: bool) -> Cases:
    for n, k, r, i, _ in _positions():
        mirror = n - i if near_miss else n - i + 1
        if mirror >= 1:
            yield from ties(structural(k, n, r), [i, mirror], n=n, k=k, r=r)


@claim("theorem-2.5.1")
def theorem_2_5_1(near_miss: bool) -> Cases:
    for n, k, r, i, exact in _positions():
        if i <= (k + 1 if near_miss else k):
            said = 2 * (_fails(k, r, n) - _fails(k, r, n - i))
            yield equal(said, exact, n=n, k=k, r=r, i=i)


@claim("theorem-2.5.2")
def theorem_2_5_2(near_miss: bool) -> Cases:
    for n, k, r, i, exact in _positions():
        j = (i - 1) // k  # so that j k < i <= (j + 1) k
        if 1 <= j <= r - 1:
            shared = _shared(k, r, n, i, j - 1 if near_miss else j)
            all_after = _works(k, i - 1) * _fails(k, r, n - i)
            yield equal(2 * (_fails(k, r, n) - shared - all_after), exact, n=n, k=k, r=r, i=i)


@claim("theorem-2.5.3")
def theorem_2_5_3(repaired: bool) -> Cases:
    for n, k, r, i, exact in _positions(16):
        # As printed, we stop at the middle: the range holds those i even if its ceiling is a floor.
        if r * k < i <= (n + 2 if repaired else n + 1) // 2:
            all_after = _works(k, i - 1) * _fails(k, r, n - i)
            shared, all_before = _shared(k, r, n, i, r - 1), _fails(k, r, i - 1)
            bracket = shared + all_before if repaired else shared - all_before
            yield equal(2 * (_fails(k, r, n) - all_after) - 2 * bracket, exact, n=n, k=k, r=r, i=i)


@claim("corollary-2.5.1")
def corollary_2_5_1(near_miss: bool) -> Cases:
    for n, k, r, i, exact in _positions():
        if r == 1:
            if i <= (k + 1 if near_miss else k):
                said = 2 * (_works(k, n - i) - _works(k, n))
            else:
                said = 2 * (_works(k, i - 1) * _works(k, n - i) - _works(k, n))
            yield equal(said, exact, n=n, k=k, i=i)


@claim("proposition-2.5.1")
def proposition_2_5_1(near_miss: bool) -> Cases:
    for n, k, r in triples(14):
        if k == 1 or n == (r * k + 1 if near_miss else r * k):
            yield from ties(structural(k, n, r), range(1, n + 1), n=n, k=k, r=r)


@claim("proposition-2.5.2")
def proposition_2_5_2(repaired: bool) -> Cases:
    for n, k, r in triples(16):
        if n >= r * k + 1:
            importance = structural(k, n, r)
            m = min(k, n - r * k + 1) if repaired else k
            from_the_left, from_the_right = range(1, k + 1), range(n, n - k, -1)
            for chain in (from_the_left, from_the_right):
                yield from rises(importance, chain[:m], n=n, k=k, r=r)
                yield from ties(importance, chain[m - 1 :], n=n, k=k, r=r)


@claim("proposition-2.5.3")
def proposition_2_5_3(near_miss: bool) -> Cases:
    for n, k, r in triples(16):
        if k >= 2 and n == (r * k + 2 if near_miss else r * k + 1):
            importance = structural(k, n, r)
            low = [j * k + 1 for j in range(r)]
            high = [j * k + s for j in range(r) for s in range(2, k + 1)]
            yield from ties(importance, low, n=n, k=k, r=r)
            yield from rises(importance, [low[-1], high[0]], n=n, k=k, r=r)
            yield from ties(importance, high, n=n, k=k, r=r)


@claim("proposition-2.5.4")
def proposition_2_5_4(repaired: bool) -> Cases:
    for n, k, r in triples(16):
        if n < (r + 1) * k and (repaired or n > r * k):
            importance = structural(k, n, r)
            multiples = [j * k for j in range(1, r + 1)]
            top = core(n, k, r) if repaired else multiples
            yield from ties(importance, top, n=n, k=k, r=r)
            if repaired:
                yield true(set(multiples) <= set(top), f"the core is {top}", n=n, k=k, r=r)
            for i in range(1, n + 1):
                if i not in top:
                    yield from rises(importance, [i, k], n=n, k=k, r=r)


@claim("proposition-2.5.5")
def proposition_2_5_5(near_miss: bool) -> Cases:
    for n, k, r in triples(16):
        if k >= 2 and (n >= (r + 1) * k if near_miss else n == (r + 1) * k):
            backwards = [j * k for j in range(r + 1, 0, -1)]
            yield from rises(structural(k, n, r), backwards, n=n, k=k, r=r)


@claim("remark-2.5.1")
def remark_2_5_1(near_miss: bool) -> Cases:
    for n, k, r in triples(16):
        importance = structural(k, n, r)
        top = (n + 1) // 2 if near_miss else k
        yield from ties(importance, [top, n - top + 1], n=n, k=k, r=r)
        yield from ties(importance, [1, n], n=n, k=k, r=r)
        for i in range(1, n + 1):
            for low, high in ((i, top), (1, i)):
                a, b = importance[low], importance[high]
                found = f"the statement needs I({low}) ≤ I({high}); they are {a} and {b}"
                yield true(a <= b, found, n=n, k=k, r=r)


@claim("lemma-2.5.3")
def lemma_2_5_3(repaired: bool) -> Cases:
    for m, k in product(range(21), range(1, 7)):
        last = m - k - 1 if repaired else m - k
        for i in range(1, last + 1):
            removed = sum(2**j * fibonacci(k, m - j - k - 1) for j in range(i))
            yield equal(2**i * fibonacci(k, m - i) - removed, fibonacci(k, m), k=k, m=m, i=i)


@claim("theorem-2.5.4")
def theorem_2_5_4(near_miss: bool) -> Cases:
    for n, k in product(range(21), range(1, 9)):
        index = n - k if near_miss else n - k + 1
        yield equal(Fraction(g(k, index), 2**n), _fails(k, 2, n), n=n, k=k)


@claim("theorem-2.5.5")
def theorem_2_5_5(repaired: bool) -> Cases:
    for n, k, r, i, exact in _positions(16):
        if r == 2 and n >= 2 * k + 1:
            yield equal(r_formulas.theorem_2_5_5(k, n, i, repaired), exact, n=n, k=k, i=i)


@claim("corollary-2.5.2")
def corollary_2_5_2(repaired: bool) -> Cases:
    for n, k, r, i, exact in _positions(16):
        if r == 2 and n >= 2 * k + 1 and i <= 2 * k:
            if i <= k:
                said = g(k, n - k + 1) - 2**i * g(k, n - i - k + 1)
            else:
                a, b = fibonacci(k, i + k), fibonacci(k, n - i + k + 1)
                one_each = (2 ** (i - 1) - a) * (2 ** (n - i) - b if repaired else b)
                said = g(k, n - k + 1) - 2 * a * g(k, n - i - k + 1) - 2 * one_each
            yield equal(said, 2 ** (n - 1) * exact, n=n, k=k, i=i)


@claim("remark-2.5.2")
def remark_2_5_2(repaired: bool) -> Cases:
    for n, k, r in triples(16):
        if r == 2 and n >= 2 * k + 1:
            total = sum(structural(k, n - 2 * k - 1).values())
            factor = n - 2 * k + (3 if repaired else 4)
            said = Fraction(2) ** (n - 2 * k - 2) * total + factor * fibonacci(k, n - k)
            yield equal(said, 2**n * structural(k, n, 2)[1], n=n, k=k)
