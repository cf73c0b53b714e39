"""The claims of section 1.4: structural importance and Fibonacci numbers."""

from collections.abc import Iterable, Iterator
from fractions import Fraction
from itertools import combinations, pairwise, product

from kofnlib.published.ghoraf import formulas
from kofnlib.published.ghoraf.exact import failure, line, structural, system
from kofnlib.published.ghoraf.formulas import fibonacci
from kofnlib.published.register import Register
from kofnlib.published.samples import HALF, sizes, states, vectors
from kofnlib.review.cases import Cases, equal, rising

claim = Register("ghoraf", __file__)
ALL = "all k ≤ n ≤ 20, at every stated position, in exact fractions"


def _positions() -> Iterator[tuple[int, int, int]]:
    return ((n, k, i) for n, k in sizes(20) for i in range(1, n + 1))


@claim("lemma-1.4.1")
def lemma_1_4_1() -> Cases:
    for n, k in sizes(8):
        for p in vectors(n):
            for i, exact in enumerate(system(k, n).importance(p)):
                apart = (1 - failure(k, p[:i])) * (1 - failure(k, p[i + 1 :]))
                yield equal((apart - 1 + failure(k, p)) / (1 - p[i]), exact, k=k, p=p, i=i + 1)


@claim("formula-1.2")
def formula_1_2() -> Cases:
    for k, n in product(range(1, 9), range(2, 31)):
        power, exact = Fraction(2) ** (n - k - 1), fibonacci(k, n)
        if k < n <= 3 * k + 1:
            yield equal(
                power - (n > 2 * k) * (n - 2 * k + 1) * power / 2 ** (k + 1), exact, k=k, n=n
            )
        if n >= k + 2:
            yield equal(2 * fibonacci(k, n - 1) - fibonacci(k, n - k - 1), exact, k=k, n=n)


@claim("theorem-1.4.1")
def theorem_1_4_1() -> Cases:
    for n, k in sizes(20):
        yield equal(Fraction(fibonacci(k, n + k + 1), 2**n), line(k, n), n=n, k=k)


@claim("remark-1.4.1")
def remark_1_4_1() -> Cases:
    for n, k in sizes(10):
        yield equal(fibonacci(k, n + k + 1), system(k, n)(states(n)).sum(), n=n, k=k)


@claim("theorem-1.4.2")
def theorem_1_4_2() -> Cases:
    for n, k, i in _positions():
        yield equal(structural(k, n)[n - i + 1], structural(k, n)[i], n=n, k=k, i=i)


@claim("theorem-1.4.3")
def theorem_1_4_3() -> Cases:
    for n, k, i in _positions():
        yield equal(formulas.theorem_1_4_3(k, n, i), structural(k, n)[i], n=n, k=k, i=i)


@claim("lemma-1.4.2")
def lemma_1_4_2() -> Cases:
    for n, k, i in _positions():
        if i <= n - k:
            said = sum(HALF ** (n - j) * structural(k, j)[i] for j in range(n - k, n))
            yield equal(said, structural(k, n)[i], n=n, k=k, i=i)


@claim("theorem-1.4.4")
def theorem_1_4_4() -> Cases:
    for n, k, i in _positions():
        if k < n <= 2 * k and i <= max(n - k, n // 2):
            yield equal(
                Fraction(i if i <= n - k else n - k + 2, 2**k), structural(k, n)[i], n=n, k=k, i=i
            )


@claim("theorem-1.4.5")
def theorem_1_4_5() -> Cases:
    for n, k in sizes(16):
        for i, s in ((a, b - a) for a, b in combinations(range(1, n + 1), 2)):
            exact, where = (
                structural(k, n)[i + s] - structural(k, n)[i],
                {"n": n, "k": k, "i": i, "s": s},
            )
            if k < i <= n - k - s:
                shorter = ((j, structural(k, n - k - j)) for j in range(1, s + 1))
                yield equal(
                    sum(x[i] - x[i + s - k - j] for j, x in shorter) / 2 ** (k + 1),
                    exact,
                    **where,
                    part=1,
                )
            if i + s > k and i <= n - k:
                shorter = ((j, structural(k, n - j)) for j in range(1, k + 1))
                yield equal(
                    sum((x[i + s - j] - x[i]) / 2**j for j, x in shorter), exact, **where, part=2
                )


@claim("theorem-1.4.6")
def theorem_1_4_6() -> Cases:
    for n, k, i in _positions():
        if i <= (n - 1) // 2:
            near, far = (Fraction(fibonacci(k, j + 1), fibonacci(k, j)) for j in (i + k, n - i + k))
            yield equal(near > far, structural(k, n)[i + 1] > structural(k, n)[i], n=n, k=k, i=i)


def _chains(n: int, k: int) -> Iterator[tuple[int, Iterable[int]]]:
    """Yield each item of Theorem 1.4.7 with positions whose importance it says rises strictly."""
    half = (n + 1) // 2
    if k == 2:
        for i in range(1, half + 1):
            yield from ((2, chain) for chain in ([2 * i - 1, 2 * i + 1, 2 * i], [2 * i + 2, 2 * i]))
    if 2 * k in (n, n + 1):
        yield 3, range(1, k + 1)
    if 2 * k > n + 1:
        yield from ((4, chain) for chain in (range(1, n - k + 2), range(n, k - 1, -1)))
    if 3 <= k <= (n - 1) // 2:
        chains: list[Iterable[int]] = [
            range(1, k + 1),
            range(k + 1, 2 * k + 1),
            range(2 * k + 1, 3 * k),
        ]
        chains += [[3 * k, 2 * k, k], [1, k + 1, 2 * k + 1], [k - 1, k + 1]]
        chains += [[j * k + 1, j * k] for j in (1, 2, 3)]
        chains += [[2 * k + 1, i, 2 * k] for i in range(2 * k + 2, half + 1)]
        yield from ((5, chain) for chain in chains)


@claim("theorem-1.4.7")
def theorem_1_4_7(repaired: bool) -> Cases:
    for n, k in sizes(26):
        value = structural(k, n)
        for i in range(1, n) if k in (1, n) else range(n - k + 1, k):
            yield equal(value[i], value[i + 1], n=n, k=k, i=i)
        for item, chain in _chains(n, k):
            last = (n + 1) // 2 if repaired and item in (2, 5) else n
            for a, b in pairwise(chain):
                if max(a, b) <= last:
                    yield rising(
                        value[a], value[b], strictly=True, item=item, n=n, k=k, positions=(a, b)
                    )
