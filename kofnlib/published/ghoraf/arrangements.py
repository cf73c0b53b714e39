"""The claims of section 2.4.2: where to put the best components of a short system."""

from collections.abc import Iterator
from functools import cache
from itertools import combinations, permutations
from math import factorial

import numpy as np

from kofnlib.published.ghoraf.exact import failure, system, triples
from kofnlib.published.register import Register
from kofnlib.published.samples import pinned, states, vectors
from kofnlib.review.cases import Cases, equal, true

claim = Register("ghoraf", __file__)
SEARCH = "n ≤ 7, two sets of distinct reliabilities, every arrangement in exact integers"
#: Reliabilities in hundredths, from the least to the greatest.
SETS = ((11, 23, 38, 52, 67, 79, 94), (60, 81, 90, 93, 95, 98, 99))
#: The twelve designs that the thesis lists for r = k = 2 and n = 5, by rank of reliability.
DESIGNS = "14253 15243 24153 25143 14352 15342 34251 35241 24351 25341 34152 35142"


@cache
def best_designs(k: int, n: int, r: int, hundredths: tuple[int, ...]) -> frozenset[tuple[int, ...]]:
    """Return every optimal arrangement, as the rank of the component at each position."""
    orders = np.array(list(permutations(range(n))))
    p, failed = np.array(hundredths)[orders], states(n)[system(k, n, r)(states(n)) == 0]
    risk = np.sum([np.where(x, p, 100 - p).prod(axis=1) for x in failed], axis=0)
    return frozenset(map(tuple, (orders[risk == risk.min()] + 1).tolist()))


def _optima(most: int = 7) -> Iterator[tuple[int, int, int, frozenset[tuple[int, ...]]]]:
    short = ((n, k, r) for n, k, r in triples(most) if n <= (r + 1) * k)
    return (
        (n, k, r, best_designs(k, n, r, hundredths)) for n, k, r in short for hundredths in SETS
    )


@claim("lemma-2.4.1")
def lemma_2_4_1() -> Cases:
    for n, k, r in triples(6):
        p = vectors(n)[1]
        for i, j in combinations(range(n), 2):
            swapped = tuple(p[{i: j, j: i}.get(m, m)] for m in range(n))
            first, second = system(k, n, r).reliability(
                [pinned(p, {i + 1: x, j + 1: 1 - x}) for x in (1, 0)]
            )
            yield equal(
                (p[i] - p[j]) * (first - second),
                failure(k, swapped, r) - failure(k, p, r),
                k=k,
                r=r,
                p=p,
                i=i + 1,
                j=j + 1,
            )


@claim("theorem-2.4.2")
def theorem_2_4_2(repaired: bool) -> Cases:
    for n, k, r, designs in _optima():
        span = min(k, n - r * k + 1) if repaired else k
        core = [i for j in range(r) for i in range(n - (r - j) * k, (j + 1) * k)]
        breaking = (
            d
            for d in sorted(designs)
            if list(d[:span]) != sorted(d[:span])
            or list(d[::-1][:span]) != sorted(d[-span:])
            or any(d[i] <= n - len(core) for i in core)
        )
        found = next(breaking, None)
        yield true(
            found is None,
            f"the optimal design with ranks {found} breaks the conditions",
            n=n,
            k=k,
            r=r,
        )


@claim("theorem-2.4.3")
def theorem_2_4_3() -> Cases:
    for n, k, r, designs in _optima():
        if n == r * k + 1:
            said = {d for d in permutations(range(1, n + 1)) if max(d[::k]) == r + 1}
            yield true(said == designs, n=n, k=k, r=r)


@claim("remark-2.4.1")
def remark_2_4_1() -> Cases:
    for n, k, r, designs in _optima():
        if n == r * k + 1:
            yield equal(factorial(r + 1) * factorial(r * (k - 1)), len(designs), n=n, k=k, r=r)
        if (n, k, r) == (5, 2, 2):
            yield true(
                {tuple(map(int, text)) for text in DESIGNS.split()} == designs, n=n, k=k, r=r
            )
