"""The bounds of section 1.2: consecutive-k-out-of-n:F with independent components."""

from collections.abc import Iterator
from fractions import Fraction
from functools import cache
from math import exp, prod
from typing import Any

from kofnlib.published.folders import DATA
from kofnlib.published.ghoraf import formulas
from kofnlib.published.ghoraf.exact import failure, line, system
from kofnlib.published.ghoraf.tables import TABLES
from kofnlib.published.register import Register
from kofnlib.published.samples import sizes
from kofnlib.review import tables
from kofnlib.review.cases import Cases, rising, true, write
from kofnlib.review.polynomials import common, divisible, inequality, unequal

claim = Register("ghoraf", __file__)

#: The bounds with an exponential are not polynomials, so they are tried at these values of q.
GRID = (0.0, 0.001, 0.01, 0.05, *(tenths / 10 for tenths in range(1, 11)))
ROUNDING = 1e-12


@cache
def _on_the_grid() -> list[tuple[int, int, float, float]]:
    """Return n, k, q and the true reliability, for short lines and long ones."""
    found = []
    for n in (*range(1, 13), 50, 100, 1000):
        for k in range(1, min(n, 5) + 1):
            exact = system(k, n).reliability(q=[[q] for q in GRID])
            found += [(n, k, q, float(r)) for q, r in zip(GRID, exact, strict=True)]
    return found


def _proper_sizes(most: int) -> Iterator[tuple[int, int]]:
    """Yield every (n, k) with 1 < k < n <= most."""
    return ((n, k) for n, k in sizes(most, least=2) if k < n)


def _l1_u1(k: int, runs: int, q: Any) -> tuple[Any, Any]:
    """Return the first pair of bounds; a line has n - k + 1 ``runs``."""
    return (1 - q**k) ** runs, (1 - q**k + q ** (k + 1)) ** runs


def _l2_u2(k: int, n: int, q: Any, overlaps: bool = True) -> tuple[float, float]:
    """Return the second pair of bounds, with or without the term for runs that overlap."""
    centre, margin = exp(-(n - k + 1) * q**k), (2 * k - 1) * q**k
    if overlaps:
        margin += 2 * (k - 1) * q
    return centre - margin, centre + margin


@claim("bounds-l1-u1")
def bounds_l1_u1(near_miss: bool) -> Cases:
    p = common()
    for n, k in sizes(10):
        l1, u1 = _l1_u1(k, n if near_miss else n - k + 1, 1 - p)
        yield inequality(l1, line(k, n, p), u1, n=n, k=k, p=p)


@claim("bounds-l2-u2")
def bounds_l2_u2(near_miss: bool) -> Cases:
    for n, k, q, exact in _on_the_grid():
        l2, u2 = _l2_u2(k, n, q, overlaps=not near_miss)
        yield rising(l2, exact, u2, within=ROUNDING, n=n, k=k, q=q)


@claim("bounds-l3-u3")
def bounds_l3_u3(repaired: bool) -> Cases:
    for n, k, q, exact in _on_the_grid():
        l3, u3 = formulas.l3_u3(k, n, q, repaired)
        yield rising(l3, exact, u3, within=ROUNDING, n=n, k=k, q=q)


@claim("ranking-of-bounds")
def ranking_of_bounds(near_miss: bool) -> Cases:
    table = next(table for table in TABLES if table.id == "ghoraf-table-bounds")
    for row in tables.load(table, DATA)[1]:
        n, k, q = int(row["n"]), int(row["k"]), float(row["q"])
        l1, u1 = _l1_u1(k, n - k + 1, q)
        upper = (1 - q**k) ** (n // k) if near_miss else u1
        for below, above in (_l2_u2(k, n, q), formulas.l3_u3(k, n, q, repaired=True)):
            yield true(
                below < l1 < upper < above,
                f"the product bounds {write((l1, upper))} are not inside "
                f"the Poisson bounds {write((below, above))}",
                n=n,
                k=k,
                q=q,
            )


@claim("theorem-1.2.2")
def theorem_1_2_2(near_miss: bool) -> Cases:
    p = common()
    q = 1 - p
    for n, k in _proper_sizes(10):
        exact = line(k, n, p)
        shared = k - 2 if near_miss else k - 1
        for m in range(k, n):
            lower = line(k, m, p) * line(k, n - m + shared, p)
            upper = line(k, m, p) * line(k, n - m, p)
            yield inequality(lower, exact, upper, strictly=True, n=n, k=k, m=m, p=p)
        lower, upper = (1 - q**k) ** (n - k + 1), (1 - q**k) ** (n // k)
        yield inequality(lower, exact, upper, strictly=True, n=n, k=k, p=p)


@claim("muselli-against-u1")
def muselli_against_u1(repaired: bool) -> Cases:
    for n, k in _proper_sizes(8):
        largest_p = Fraction(n // k, n - k + 1) if repaired else 1
        p = common() * largest_p
        q = 1 - p
        _, u1 = _l1_u1(k, n - k + 1, q)
        yield inequality((1 - q**k) ** (n // k), u1, strictly=True, n=n, k=k, p=p)


def _cai_identical(k: int, n: int, p: Any) -> Any:
    """Return the upper bound of Theorem 1.2.6 for identical components."""
    q = divisible(1 - p)
    return (1 - q**k) * (1 - (1 - q) * q**k / (1 - q**k)) ** (n - k)


@claim("theorem-1.2.6")
def theorem_1_2_6(near_miss: bool) -> Cases:
    for n, k in sizes(8):
        p = common()
        l1, _ = _l1_u1(k, n - k + 1, 1 - p)
        upper = _cai_identical(k, n + 1 if near_miss else n, p)
        yield inequality(l1, line(k, n, p), upper, n=n, k=k, p=p)
    for n, k in sizes(6):
        p = unequal(n)
        exact = 1 - failure(k, p)
        run = {i: prod(1 - x for x in p[i - k : i]) for i in range(k, n + 1)}  # Q_i
        yield inequality(prod(1 - run[i] for i in run), exact, n=n, k=k, p=p)
        # The upper bound is above / below, and both sides are multiplied by below > 0.
        above, below = 1 - run[k], 1
        for i in range(k + 1, n + 1):
            before_run = p[i - k - 1]  # component i - k
            above *= 1 - run[i - 1] - before_run * run[i]
            below *= 1 - run[i - 1]
        yield inequality(exact * below, above, n=n, k=k, p=p)


@claim("cai-against-u1")
def cai_against_u1(near_miss: bool) -> Cases:
    p = common()
    for n, k in sizes(8):
        _, u1 = _l1_u1(k, n - k + 2 if near_miss else n - k + 1, 1 - p)
        yield inequality(_cai_identical(k, n, p), u1, n=n, k=k, p=p)
