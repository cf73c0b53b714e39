"""The claims of section 1.4: structural importance and Fibonacci numbers."""

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import combinations, pairwise, product
from typing import Any

from kofnlib.published.ghoraf import formulas
from kofnlib.published.ghoraf.exact import line, structural, system
from kofnlib.published.ghoraf.formulas import fibonacci
from kofnlib.published.register import Register
from kofnlib.published.samples import sizes, states
from kofnlib.review.cases import Cases, equal, true
from kofnlib.review.polynomials import divisible, identity, unequal

claim = Register("ghoraf", __file__)


def rises(importance: dict[int, Fraction], positions: Iterable[int], **where: Any) -> Cases:
    """Each position is strictly less important than the next."""
    for i, j in pairwise(positions):
        a, b = importance[i], importance[j]
        yield true(a < b, f"the statement needs I({i}) < I({j}); they are {a} and {b}", **where)


def ties(importance: dict[int, Fraction], positions: Iterable[int], **where: Any) -> Cases:
    """The positions are equally important."""
    for i, j in pairwise(positions):
        a, b = importance[i], importance[j]
        yield true(a == b, f"the statement needs I({i}) = I({j}); they are {a} and {b}", **where)


def _positions() -> Iterator[tuple[int, int, int]]:
    """Yield every (n, k, i) up to n = 18."""
    return ((n, k, i) for n, k in sizes(18) for i in range(1, n + 1))


def _reliability(k: int, p: Sequence[Any]) -> Any:
    """Return R for the components ``p``. Fewer than k cannot fail."""
    return system(k, len(p)).reliability(p) if len(p) >= k else 1


@claim("lemma-1.4.1")
def lemma_1_4_1(near_miss: bool) -> Cases:
    for n, k in sizes(6):
        p = unequal(n)
        whole = _reliability(k, p)
        for i, p_i in enumerate(p, 1):
            numerator = _reliability(k, p[: i - 1]) * _reliability(k, p[i:]) - whole
            said = divisible(numerator) / (p_i if near_miss else 1 - p_i)
            yield identity(said, whole.diff(p_i), n=n, k=k, i=i, p=p)


@claim("formula-1.2")
def formula_1_2(near_miss: bool) -> Cases:
    two = Fraction(2)
    for k, m in product(range(1, 9), range(31)):
        f = fibonacci(k, m)
        if k + 1 <= m <= 2 * k:
            yield equal(two ** (m - k - 1), f, k=k, m=m)
        if 2 * k + 1 <= m <= (3 * k + 2 if near_miss else 3 * k + 1):
            yield equal(two ** (m - k - 1) - (m - 2 * k + 1) * two ** (m - 2 * k - 2), f, k=k, m=m)
        if m >= k + 2:
            yield equal(2 * fibonacci(k, m - 1) - fibonacci(k, m - k - 1), f, k=k, m=m)


@claim("theorem-1.4.1")
def theorem_1_4_1(near_miss: bool) -> Cases:
    for n, k in product(range(19), range(1, 19)):
        index = n + k if near_miss else n + k + 1
        yield equal(Fraction(fibonacci(k, index), 2**n), line(k, n), n=n, k=k)


@claim("remark-1.4.1")
def remark_1_4_1(near_miss: bool) -> Cases:
    for n, k in sizes(10):
        working = int(system(k, n, 1, near_miss)(states(n)).sum())  # the near miss is a circle
        yield equal(fibonacci(k, n + k + 1), working, n=n, k=k)


@claim("theorem-1.4.2")
def theorem_1_4_2(near_miss: bool) -> Cases:
    for n, k, i in _positions():
        mirror = n - i if near_miss else n - i + 1
        if mirror >= 1:
            yield from ties(structural(k, n), [i, mirror], n=n, k=k)


@claim("theorem-1.4.3")
def theorem_1_4_3(near_miss: bool) -> Cases:
    for n, k, i in _positions():
        said = formulas.theorem_1_4_3(k, n, i - 1 if near_miss else i)
        yield equal(said, structural(k, n)[i], n=n, k=k, i=i)


@claim("lemma-1.4.2")
def lemma_1_4_2(near_miss: bool) -> Cases:
    for n, k, i in _positions():
        if i <= n - k:
            lengths = range(n - k + 1 if near_miss else n - k, n)
            said = sum(structural(k, j)[i] / 2 ** (n - j) for j in lengths)
            yield equal(said, structural(k, n)[i], n=n, k=k, i=i)


@claim("theorem-1.4.4")
def theorem_1_4_4(near_miss: bool) -> Cases:
    for n, k, i in _positions():
        if k + 1 <= n <= 2 * k and i <= n // 2:
            plateau = n - k + 1 if near_miss else n - k + 2
            said = Fraction(i if i <= n - k else plateau, 2**k)
            yield equal(said, structural(k, n)[i], n=n, k=k, i=i)


@claim("theorem-1.4.5")
def theorem_1_4_5(near_miss: bool) -> Cases:
    for n, k in sizes(16):
        shorter = [structural(k, length) for length in range(n)]
        for i, other in combinations(range(1, n + 1), 2):
            s = other - i
            exact = structural(k, n)[i + s] - structural(k, n)[i]
            if k < i <= n - k - s:
                total = sum(
                    shorter[n - k - j][i] - shorter[n - k - j][i + s - k - j]
                    for j in range(1, s + 1)
                )
                said = Fraction(total, 2**k if near_miss else 2 ** (k + 1))
                yield equal(said, exact, formula=1, n=n, k=k, i=i, s=s)
            if k - s < i <= n - k:
                total = sum(
                    (shorter[n - j][i + s - j] - shorter[n - j][i]) / 2**j for j in range(1, k + 1)
                )
                yield equal(total, exact, formula=2, n=n, k=k, i=i, s=s)


@claim("theorem-1.4.6")
def theorem_1_4_6(near_miss: bool) -> Cases:
    def a(k: int, m: int) -> Fraction:
        return Fraction(fibonacci(k, m + 1), fibonacci(k, m))

    for n, k, i in _positions():
        if i <= (n - 1) // 2:
            near, far = a(k, i + k + 1 if near_miss else i + k), a(k, n - i + k)
            inner, outer = structural(k, n)[i + 1], structural(k, n)[i]
            found = f"the ratios are {near} and {far}, but I({i + 1}) = {inner}, I({i}) = {outer}"
            yield true((near > far) == (inner > outer), found, n=n, k=k, i=i)


def _chains(n: int, k: int) -> Iterator[tuple[int, Iterable[int]]]:
    """Yield each item of Theorem 1.4.7 with positions whose importance it says rises strictly."""
    middle = (n + 1) // 2
    if k == 2:
        for i in range(1, middle + 1):
            yield 2, [2 * i - 1, 2 * i + 1, 2 * i]
            yield 2, [2 * i + 2, 2 * i]
    if 2 * k in (n, n + 1):
        yield 3, range(1, k + 1)
    if 2 * k > n + 1:
        yield 4, range(1, n - k + 2)
        yield 4, range(n, k - 1, -1)
    if 3 <= k <= (n - 1) // 2:
        yield 5, range(1, k + 1)
        yield 5, range(k + 1, 2 * k + 1)
        yield 5, range(2 * k + 1, 3 * k)
        yield 5, [3 * k, 2 * k, k]
        yield 5, [1, k + 1, 2 * k + 1]
        yield 5, [k - 1, k + 1]
        for j in (1, 2, 3):
            yield 5, [j * k + 1, j * k]
        for i in range(2 * k + 2, middle + 1):
            yield 5, [2 * k + 1, i, 2 * k]


@claim("theorem-1.4.7")
def theorem_1_4_7(repaired: bool) -> Cases:
    for n, k in [*sizes(18), *product((25, 32, 39), range(2, 7))]:
        importance = structural(k, n)
        if k in (1, n):
            yield from ties(importance, range(1, n + 1), item=1, n=n, k=k)
        if 2 * k > n + 1:
            yield from ties(importance, range(n - k + 1, k + 1), item=4, n=n, k=k)
        for item, chain in _chains(n, k):
            last = (n + 1) // 2 if repaired and item in (2, 5) else n
            for pair in pairwise(chain):
                if max(pair) <= last:
                    yield from rises(importance, pair, item=item, n=n, k=k)
