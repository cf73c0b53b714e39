"""The claims of sections 1.2 and 1.3: formulas and bounds for consecutive-k-out-of-n:F."""

from collections.abc import Iterator
from fractions import Fraction
from functools import cache
from itertools import groupby, product
from math import prod
from typing import Any

import kofnlib as kn
from kofnlib.published.folders import DATA
from kofnlib.published.ghoraf import formulas
from kofnlib.published.ghoraf.exact import failure, line, system
from kofnlib.published.ghoraf.tables import TABLES
from kofnlib.published.register import Register
from kofnlib.published.samples import HALF, INSIDE, LEVELS, sizes, states, vectors
from kofnlib.review import tables
from kofnlib.review.cases import Cases, equal, rising
from kofnlib.review.recurrences import for_every_n

claim = Register("ghoraf", __file__)
SAME = "all k ≤ n ≤ 12, at four exact reliabilities"
UNEQUAL = "all k ≤ n ≤ 10, with identical and unequal exact reliabilities"
CHAINS = [(HALF, Fraction(3, 4), Fraction(1, 3)), (Fraction(9, 10), Fraction(1, 5), Fraction(3, 5))]


def _same(most: int = 12, levels: Any = INSIDE) -> Iterator[tuple[int, int, Fraction]]:
    return ((n, k, p) for (n, k), p in product(sizes(most), levels))


def _unequal(least: int = 1, most: int = 10) -> Iterator[tuple[int, int, Any]]:
    return ((n, k, p) for n, k in sizes(most, least) for p in vectors(n))


@cache
def _working(j: int, n: int, k: int) -> int:
    return int(system(k, n)(states(n)[states(n).sum(axis=1) == n - j]).sum())


@claim("counting-recursion")
def counting_recursion(repaired: bool) -> Cases:
    for n, k in sizes(9):
        for j in range(n + 1):
            yield equal(
                formulas.count_by_recursion(j, n, k, repaired), _working(j, n, k), n=n, k=k, j=j
            )


@claim("counting-formula")
def counting_formula() -> Cases:
    for n, k in sizes(9):
        for j in range(k, n):
            yield equal(formulas.count(j, n, k), _working(j, n, k), n=n, k=k, j=j)


@claim("circle-from-lines")
def circle_from_lines(repaired: bool) -> Cases:
    for n, k, p in _same():
        if n > k or not repaired:
            yield equal(
                formulas.circle_from_lines(k, n, p),
                system(k, n, 1, True).reliability(p),
                n=n,
                k=k,
                p=p,
            )


@claim("theorem-1.2.1")
def theorem_1_2_1(near_miss: bool) -> Cases:
    def sides(n: int, p: Any, k: int, circular: bool) -> tuple[Any, Any]:
        said = formulas.theorem_1_2_1(k, n, p, circular)
        if near_miss and circular:
            said += (1 - p) ** n
        return said, system(k, n, 1, circular).reliability(p)

    for k in range(1, 5):
        yield from for_every_n(sides, start=k, order=2 * (k + 1), k=k, circular=False)
        yield from for_every_n(sides, start=k, order=3 * (k + 1), k=k, circular=True)


@claim("first-failure-recursion")
def first_failure_recursion(repaired: bool) -> Cases:
    for n, k, p in _same():
        yield equal(formulas.first_failure(k, n, p, repaired), line(k, n, p), n=n, k=k, p=p)


@claim("splitting-recursion")
def splitting_recursion(repaired: bool) -> Cases:
    for n, k, p in _same():
        for i in range(1, max(k - 1, n // 2) + 1):
            yield equal(formulas.split(k, n, p, i, repaired), line(k, n, p), n=n, k=k, p=p, i=i)


@claim("bounds-l1-u1")
def bounds_l1_u1() -> Cases:
    for n, k, p in _same(12, LEVELS):
        lower, upper = kn.bounds.fu(system(k, n), p)
        yield rising(lower, line(k, n, p), upper, n=n, k=k, p=p)


@claim("bounds-l2-u2")
def bounds_l2_u2() -> Cases:
    for n, k, p in _same(12, LEVELS):
        lower, upper = kn.bounds.stein_chen(system(k, n), p, clip=False)
        yield rising(lower, line(k, n, p), upper, n=n, k=k, p=p)


@claim("bounds-l3-u3")
def bounds_l3_u3(repaired: bool) -> Cases:
    for n, k, p in _same(12, LEVELS):
        lower, upper = formulas.l3_u3(k, n, 1 - p, repaired)
        yield rising(lower, line(k, n, p), upper, n=n, k=k, p=p)


@claim("ranking-of-bounds")
def ranking_of_bounds() -> Cases:
    for row in tables.load(TABLES[0], DATA)[1]:
        s, q = system(int(row["k"]), int(row["n"])), row["q"]
        for other in (kn.bounds.stein_chen(s, q=q), kn.bounds.clumps(s, q=q)):
            yield rising(other.lower, *kn.bounds.fu(s, q=q), other.upper, **row)


@claim("theorem-1.2.2")
def theorem_1_2_2() -> Cases:
    for n, k, p in _same():
        for m in (None, *range(k, n)) if 1 < k < n else ():
            lower, upper = kn.bounds.muselli(system(k, n), p, m=m)
            yield rising(lower, line(k, n, p), upper, strictly=True, n=n, k=k, p=p, m=m)


@claim("muselli-against-u1")
def muselli_against_u1() -> Cases:
    for n, k, p in _same():
        if 1 < k < n:
            ours, theirs = (
                kn.bounds.muselli(system(k, n), p).upper,
                kn.bounds.fu(system(k, n), p).upper,
            )
            yield rising(ours, theirs, strictly=True, n=n, k=k, p=p)


@claim("theorem-1.2.3")
def theorem_1_2_3(repaired: bool) -> Cases:
    for n, k, p in _unequal():
        yield equal(formulas.theorem_1_2_3(k, p, repaired), 1 - failure(k, p), n=n, k=k, p=p)


@claim("short-line")
def short_line() -> Cases:
    for n, k, p in _same():
        if n <= 2 * k:
            yield equal(1 - (1 - p) ** k * (1 + p * (n - k)), line(k, n, p), n=n, k=k, p=p)


def strict_failure(k: int, p: Any) -> Any:
    """Return the probability that some component has failed and no run is shorter than k."""
    runs = (
        (x, [len(list(run)) for state, run in groupby(x) if not state])
        for x in states(len(p)).tolist()
    )
    return sum(
        prod(a if up else 1 - a for a, up in zip(p, x, strict=True))
        for x, found in runs
        if min(found, default=0) >= k
    )


@claim("theorem-1.2.4")
def theorem_1_2_4(repaired: bool) -> Cases:
    for n, k, p in _unequal(2, 9):
        yield equal(
            formulas.theorem_1_2_4(k, p),
            (strict_failure if repaired else failure)(k, p),
            n=n,
            k=k,
            p=p,
        )


@claim("theorem-1.2.5")
def theorem_1_2_5(repaired: bool) -> Cases:
    for n, k, p in _unequal():
        yield equal(
            formulas.theorem_1_2_5(k, p, repaired),
            system(k, n, 1, True).reliability(p),
            n=n,
            k=k,
            p=p,
        )


@claim("theorem-1.2.6")
def theorem_1_2_6() -> Cases:
    for n, k, p in _unequal():
        lower, upper = kn.bounds.cai(system(k, n), p)
        yield rising(lower, 1 - failure(k, p), upper, n=n, k=k, p=p)


@claim("cai-against-u1")
def cai_against_u1() -> Cases:
    for n, k, p in _same():
        yield rising(
            kn.bounds.cai(system(k, n), p).upper, kn.bounds.fu(system(k, n), p).upper, n=n, k=k, p=p
        )


@cache
def _chain(k: int, n: int, first: Any, after_working: Any, after_failed: Any) -> Any:
    return system(k, n).reliability(kn.Markov(first, after_working, after_failed)) if n >= k else 1


@claim("theorem-1.3.1")
def theorem_1_3_1(repaired: bool) -> Cases:
    for (n, k), (p, p1, p0) in product(sizes(10, 2), CHAINS):
        yield equal(
            formulas.theorem_1_3_1(k, n, p, p1, p0, repaired),
            _chain(k, n, p, p1, p0),
            n=n,
            k=k,
            p=p,
            p1=p1,
            p0=p0,
        )


START: dict[str, Any] = {"repair": "it holds from n = k + 2."}


@claim("theorem-1.3.2")
def theorem_1_3_2(repaired: bool) -> Cases:
    for (n, k), turn in product(sizes(10), (1, -1)):
        if n >= k + 2 or not repaired:
            up, down = vectors(10)[1:][::turn]
            r = [_chain(k, m, HALF, up[:m], down[:m]) for m in range(n + 1)]
            p1, p0 = (dict(zip(range(2, 11), x[1:], strict=True)) for x in (up, down))
            yield equal(formulas.theorem_1_3_2(k, r[:-1], p1, p0), r[-1], n=n, k=k)


@claim("remark-1.3.1")
def remark_1_3_1(repaired: bool) -> Cases:
    for (n, k), (p, p1, p0) in product(sizes(10), [*CHAINS, (HALF,) * 3]):
        if n >= k + 2 or not repaired:
            last, before, far = (_chain(k, m, p, p1, p0) for m in (n - 1, n - 2, n - k - 1))
            said = last + (p1 - p0) * (last - before) - (1 - p0) ** (k - 1) * (1 - p1) * p0 * far
            yield equal(said, _chain(k, n, p, p1, p0), n=n, k=k, p=p, p1=p1, p0=p0)
