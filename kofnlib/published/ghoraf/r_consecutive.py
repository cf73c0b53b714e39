"""The claims of sections 2.2 to 2.4.1: formulas for r-consecutive-k-out-of-n:F.

A recursion is run for one step, with true values for the smaller systems that it calls on.
"""

from collections.abc import Iterator
from itertools import product
from typing import Any

from kofnlib.published.ghoraf import r_formulas as formulas
from kofnlib.published.ghoraf.exact import triples
from kofnlib.published.ghoraf.r_stretches import (
    F,
    F_identical,
    Numbered,
    R,
    is_unreliability,
    reliabilities,
    run,
)
from kofnlib.published.register import Register
from kofnlib.review.cases import Cases
from kofnlib.review.polynomials import common, identity
from kofnlib.review.recurrences import for_every_n

claim = Register("ghoraf", __file__)
#: The longest line of unequal components.
MOST = 9


def _lines() -> Iterator[tuple[int, int, int, Numbered]]:
    """Yield every (n, k, r) with r <= 4 and r k <= n <= MOST, and a symbol for each component."""
    for n, k, r in triples(MOST):
        if r <= 4:
            yield n, k, r, dict(enumerate(reliabilities(MOST)[:n], 1))


def _runs() -> Iterator[tuple[int, int]]:
    """Yield each (k, r) for which an identity is settled at every n."""
    return ((k, r) for k, r in product(range(1, 5), repeat=2) if r * k <= 9)


@claim("theorem-2.2.1")
def theorem_2_2_1(near_miss: bool) -> Cases:
    for n, k, r, p in _lines():
        if n == r * k:
            yield is_unreliability(run(p, 1, n), k, r, p)
        else:
            said = F(k, r, p, 1, n - 1)
            for s in range(1, r + 1):
                m = n - s * k
                at_least, more = F(k, r - s, p, 1, m - 1), F(k, r - s + 1, p, 1, m - 1)
                said += p[m] * run(p, m + 1, n) * (at_least if near_miss else at_least - more)
            yield is_unreliability(said, k, r, p)


@claim("corollary-2.2.1")
def corollary_2_2_1(near_miss: bool) -> Cases:
    for n, k, r, p in _lines():
        if r == 1 and n == k:
            yield is_unreliability(run(p, 1, k), k, 1, p)
        elif r == 1:
            before = n - k if near_miss else n - k - 1
            new = p[n - k] * run(p, n - k + 1, n) * (1 - F(k, 1, p, 1, before))
            yield is_unreliability(F(k, 1, p, 1, n - 1) + new, k, 1, p)


@claim("corollary-2.2.2")
def corollary_2_2_2(near_miss: bool) -> Cases:
    def sides(n: int, p: Any, k: int, r: int) -> tuple[Any, Any]:
        q, said = 1 - p, F_identical(k, r, n - 1, p)
        for s in [1] if near_miss else range(1, r + 1):
            m = n - s * k - 1
            exactly = F_identical(k, r - s, m, p) - F_identical(k, r - s + 1, m, p)
            said = said + p * q ** (s * k) * exactly
        return said, F_identical(k, r, n, p)

    for k, r in _runs():
        n, p = r * k, common()
        start = identity((1 - p) ** n, F_identical(k, r, n, p), n=n, k=k, r=r, p=p)
        yield start._replace(evidence="every-n")  # it speaks of this n alone
        yield from for_every_n(sides, start=r * k + 1, order=r * k + 1, k=k, r=r)


@claim("theorem-2.2.2")
def theorem_2_2_2(near_miss: bool) -> Cases:
    def sides(n: int, p: Any, k: int, r: int) -> tuple[Any, Any]:
        said = formulas.theorem_2_2_2(k, r, [p] * n)
        if near_miss:  # take away the terms with s > r
            said -= formulas.theorem_2_2_2(k, r + 1, [p] * n)
        return said, F_identical(k, r, n, p)

    for k, r in _runs():
        yield from for_every_n(sides, start=r * k, order=r * k + 1, k=k, r=r)


@claim("theorem-2.3.1")
def theorem_2_3_1(near_miss: bool) -> Cases:
    for n, k, r, p in _lines():
        said = run(p, 1, k) * F(k, r - 1, p, k + 1, n)
        for i in range(2, n - r * k + 2):
            none_before = 1 if near_miss else R(k, 1, p, 1, i - 2)
            said += none_before * p[i - 1] * run(p, i, i + k - 1) * F(k, r - 1, p, i + k, n)
        yield is_unreliability(said, k, r, p)


@claim("remark-2.3.1")
def remark_2_3_1(near_miss: bool) -> Cases:
    def unfolded(k: int, r: int, p: Numbered, a: int) -> Any:
        """Return F_r[a, n] from systems with r = 1 alone."""
        n = len(p)
        if r == 1:
            return F(k, 1, p, a, n)
        total = run(p, a, a + k - 1) * unfolded(k, r - 1, p, a + k)
        for i in range(a + 1, n - r * k + 2):
            none_before = R(k, 1, p, 1 if near_miss else a, i - 2)
            total += none_before * p[i - 1] * run(p, i, i + k - 1) * unfolded(k, r - 1, p, i + k)
        return total

    for _, k, r, p in _lines():
        if r >= 2:
            yield is_unreliability(unfolded(k, r, p, 1), k, r, p)


@claim("corollary-2.3.1")
def corollary_2_3_1(near_miss: bool) -> Cases:
    for n, k, r, p in _lines():
        if r == 2 and n >= 2 * k + 1:
            said = run(p, 1, k) * F(k, 1, p, k + 1, n)
            for i in range(2, n - 2 * k + 2):
                first_run = R(k, 1, p, 1, i - 2) * p[i - 1] * run(p, i, i + k - 1)
                said += first_run * F(k, 1, p, i + k + 1 if near_miss else i + k, n)
            yield is_unreliability(said, k, 2, p)


@claim("recursion-for-two-runs")
def recursion_for_two_runs(repaired: bool) -> Cases:
    for n, k, r, p in _lines():
        if r == 2 and n >= 2 * k + 1:
            said = F(k, 2, p, 1, n - 1)
            for s in (1, 2):
                m = n - s * k
                at_least = F(k, 2 - s, p, 1, m - 1 if repaired else m + 1)
                said += p[m] * run(p, m + 1, n) * (at_least - F(k, 3 - s, p, 1, m - 1))
            yield is_unreliability(said, k, 2, p)


@claim("corollary-2.3.2")
def corollary_2_3_2(near_miss: bool) -> Cases:
    def sides(n: int, p: Any, k: int, r: int) -> tuple[Any, Any]:
        q, last = 1 - p, n - r * k if near_miss else n - r * k + 1
        later = sum(
            (1 - F_identical(k, 1, i - 2, p)) * F_identical(k, r - 1, n - k - i + 1, p)
            for i in range(2, last + 1)
        )
        return q**k * F_identical(k, r - 1, n - k, p) + p * q**k * later, F_identical(k, r, n, p)

    for k, r in _runs():
        yield from for_every_n(sides, start=r * k, order=r * k + 1, k=k, r=r)


@claim("theorem-2.3.2")
def theorem_2_3_2(near_miss: bool) -> Cases:
    def sides(n: int, p: Any, k: int, r: int) -> tuple[Any, Any]:
        said = formulas.theorem_2_3_2(k, r, [p] * n, binomials=not near_miss)
        return said, F_identical(k, r, n, p)

    for k, r in _runs():
        yield from for_every_n(sides, start=r * k, order=r * k + 1, k=k, r=r)


@claim("theorem-2.3.3")
def theorem_2_3_3(near_miss: bool) -> Cases:
    for n, k, r, p in _lines():
        said = 0
        for h in range(1, r + 1):
            needed = r if near_miss else r - h + 1
            for j in range((h - 1) * k + 1, h * k + 1):
                said += p[j] * run(p, 1, j - 1) * R(k, needed, p, j + 1, n)
        yield identity(said, R(k, r, p, 1, n), n=n, k=k, r=r, p=tuple(p.values()))


@claim("corollary-2.3.3")
def corollary_2_3_3(near_miss: bool) -> Cases:
    def sides(n: int, p: Any, k: int, r: int) -> tuple[Any, Any]:
        q, said = 1 - p, 0
        for h in range(1, r + 1):
            needed = r - h if near_miss else r - h + 1
            for j in range((h - 1) * k + 1, h * k + 1):
                said += p * q ** (j - 1) * (1 - F_identical(k, needed, n - j, p))
        return said, 1 - F_identical(k, r, n, p)

    for k, r in _runs():
        yield from for_every_n(sides, start=r * k, order=r * k + 1, k=k, r=r)


@claim("theorem-2.4.1")
def theorem_2_4_1(near_miss: bool) -> Cases:
    for n, k, r, p in _lines():
        if n <= (r + 1) * k + (1 if near_miss else 0):
            said = run(p, 1, r * k)
            for s, i in product(range(r), range(1, n - r * k + 1)):
                m = s * k + i
                said += p[m] * run(p, m + 1, r * k + i) * F(k, s, p, 1, m - 1)
            yield is_unreliability(said, k, r, p)


@claim("corollary-2.4.1")
def corollary_2_4_1(near_miss: bool) -> Cases:
    p = common()
    q = 1 - p
    for k, r in product(range(1, 5), repeat=2):
        for n in range(r * k, (r + 1) * k + 1):
            said = q ** (r * k)
            for s, i in product(range(r), range(1, n - r * k + 1)):
                before = s * k + i if near_miss else s * k + i - 1
                said += p * q ** ((r - s) * k) * F_identical(k, s, before, p)
            yield identity(said, F_identical(k, r, n, p), n=n, k=k, r=r, p=p)


@claim("one-spare-component")
def one_spare_component(near_miss: bool) -> Cases:
    for n, k, r, p in _lines():
        if n == r * k + 1:
            said = run(p, 1, r * k) + p[1] * run(p, 2, n)
            for s in range(1, r + 1 if near_miss else r):
                said += p[s * k + 1] * run(p, 1, s * k) * run(p, s * k + 2, n)
            yield is_unreliability(said, k, r, p)


@claim("one-short-run")
def one_short_run(near_miss: bool) -> Cases:
    for n, k, r, p in _lines():
        if r == 1 and n <= 2 * k + (1 if near_miss else 0):
            later = sum(p[i] * run(p, i + 1, k + i) for i in range(1, n - k + 1))
            yield is_unreliability(run(p, 1, k) + later, k, 1, p)


@claim("two-short-runs")
def two_short_runs(near_miss: bool) -> Cases:
    for n, k, r, p in _lines():
        if r == 2 and n <= 3 * k:
            said = run(p, 1, 2 * k)
            for i in range(1, n - 2 * k + 1):
                later = sum(p[j] * run(p, j + 1, k + j) for j in range(1, i))
                first_run = run(p, 1, k) + (0 if near_miss else later)
                said += p[i] * run(p, i + 1, 2 * k + i)
                said += p[k + i] * run(p, k + i + 1, 2 * k + i) * first_run
            yield is_unreliability(said, k, 2, p)
