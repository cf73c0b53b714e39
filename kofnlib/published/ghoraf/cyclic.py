"""The claims of chapter 3: components whose reliabilities repeat with period k."""

from collections.abc import Iterator
from itertools import combinations, product
from math import comb, prod

from kofnlib.published.ghoraf import r_formulas as formulas
from kofnlib.published.ghoraf.exact import triples
from kofnlib.published.ghoraf.r_stretches import F, Numbered, is_unreliability, reliabilities, run
from kofnlib.published.register import Register
from kofnlib.review.cases import Cases
from kofnlib.review.polynomials import identity

claim = Register("ghoraf", __file__)


def _repeating(n: int, period: int) -> Numbered:
    """Return n components that take their turns from ``period`` symbols."""
    return {j: reliabilities(period)[(j - 1) % period] for j in range(1, n + 1)}


def _sizes() -> Iterator[tuple[int, int, int]]:
    """Yield every (n, k, r) with r k <= n <= 12, k <= 4 and r <= 4."""
    return ((n, k, r) for n, k, r in triples(12) if k <= 4 and r <= 4)


@claim("theorem-3.1.1")
def theorem_3_1_1(near_miss: bool) -> Cases:
    for n, k, r in _sizes():
        if r >= 2:
            p = _repeating(n, k + 1 if near_miss else k)
            yield is_unreliability(formulas.theorem_3_1_1(k, r, list(p.values())), k, r, p)


@claim("boland-papastavridis")
def boland_papastavridis(near_miss: bool) -> Cases:
    for n, k, r in [*_sizes(), (15, 4, 3)]:  # the last reaches j = 3
        m, i = divmod(n, k)
        if i >= 1:
            p = _repeating(n, k)
            Q, said = run(p, 1, k), F(k, r, p, 1, m * k)
            for j in range(1, i + 1):
                sigma = sum(prod(p[a] for a in some) for some in combinations(range(1, i + 1), j))
                for parts in product(range(0 if near_miss else 1, m + 1), repeat=j):
                    if (S := sum(parts)) <= m:
                        signed = sum(
                            (-1) ** t * comb(j, t) * F(k, r - S + t, p, 1, (m - S) * k)
                            for t in range(j + 1)
                        )
                        said += sigma * Q**S * signed
            yield is_unreliability(said, k, r, p)


@claim("three-periods")
def three_periods(near_miss: bool) -> Cases:
    for k in range(1, 5):
        p, last = _repeating(3 * k, k), k if near_miss else k + 1
        Q = run(p, 1, k)
        later = sum(p[i - 1] * F(k, 1, p, k + i, 3 * k) for i in range(2, last + 1))
        yield is_unreliability(Q * (F(k, 1, p, k + 1, 3 * k) + later), k, 2, p)


@claim("three-periods-recursion")
def three_periods_recursion(repaired: bool) -> Cases:
    for k in range(1, 5):
        p = _repeating(3 * k, k)
        Q, shorter = run(p, 1, k), F(k, 2, p, 1, 3 * k - 1)
        ends_with_one_run = p[2 * k] * Q * F(k, 1, p, 1, 2 * k - 1)
        if repaired:
            said = shorter + ends_with_one_run + p[k] * Q**2
        else:
            said = shorter - ends_with_one_run
        yield is_unreliability(said, k, 2, p)


@claim("example-3.2.1")
def example_3_2_1(near_miss: bool) -> Cases:
    p = _repeating(11, 3)
    p1, p2, Q = p[1], p[2], run(p, 1, 3)
    tail = {a: F(3, 1, p, a, 11) for a in (7, 8, 9)}
    head = {(r, b): F(3, r, p, 1, b) for r, b in ((1, 3), (1, 4), (2, 6), (2, 7), (3, 9), (3, 11))}
    both = 0 if near_miss else p1
    by_theorem = Q**2 * (tail[7] + 2 * p1 * tail[8] + p2 * (2 + both) * tail[9])
    by_recursion = (
        head[3, 9]
        + Q * (p2 * head[2, 7] + p1 * head[2, 6])
        + Q**2 * (p2 * head[1, 4] + p1 * head[1, 3])
        + Q**3 * (p1 + p2)
    )
    steps = {
        "the first route": (by_theorem, head[3, 11]),
        "components 9 to 11": (Q, tail[9]),
        "components 8 to 11": (Q * (1 + p2), tail[8]),
        "components 7 to 11": (Q * (1 + p1 + p2), tail[7]),
        "the second route": (by_recursion, head[3, 11]),
        "components 1 to 7": (head[2, 6] + p1 * Q * head[1, 3] + p1 * Q**2, head[2, 7]),
        "the result": (Q**3 * (1 + 3 * p1 + 3 * p2 + 3 * p1 * p2), head[3, 11]),
    }
    for step, (said, exact) in steps.items():
        yield identity(said, exact, step=step, p=(p[1], p[2], p[3]))
