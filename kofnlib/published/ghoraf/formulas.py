"""Formulas of chapter 1 of Ghoraf's thesis, written as our copy prints them.

``p`` is one reliability, or the list of all where a docstring says so. Where a formula is
faulty, ``repaired=True`` applies the ledger's repair. None stands for an undefined expression.
"""

from collections.abc import Mapping
from fractions import Fraction
from functools import cache
from math import comb, exp, prod
from typing import Any

from kofnlib.published.ghoraf.exact import failure, line
from kofnlib.published.samples import binomial


@cache
def count_by_recursion(j: int, n: int, k: int, repaired: bool = False) -> int:
    """Return N(j, n, k), the number of working states with j failures.

    The second and third printed cases overlap. With ``repaired`` the third prevails.
    """
    if j < k:
        return binomial(n, j)
    if j == n or not repaired:
        return 0
    return sum(count_by_recursion(j - i, n - 1 - i, k, repaired) for i in range(k))


def count_terms(j: int, n: int, k: int) -> list[int]:
    """Return the terms of the alternating sum for N(j, n, k)."""
    return [
        (-1) ** i * binomial(n - j + 1, i) * binomial(n - k * i, n - j) for i in range(j // k + 1)
    ]


def count(j: int, n: int, k: int) -> int:
    """Return N(j, n, k) by inclusion-exclusion."""
    return sum(count_terms(j, n, k))


def circle_from_lines(k: int, n: int, p: Any) -> Any:
    """Return the circular reliability from linear ones (Derman, Lieberman and Ross)."""
    if n <= k:
        return None
    return p**2 * sum((i + 1) * (1 - p) ** i * line(k, n - i - 2, p) for i in range(k))


def theorem_1_2_1(k: int, n: int, p: Any, circular: bool = False) -> Any:
    """Return the reliability in closed form."""
    q = 1 - p
    terms = range((n + 1) // (k + 1) + 1)  # all later terms are 0
    if circular:
        first = sum((-p * q**k) ** i * binomial(n - k * i, i) for i in terms)
        second = sum((-p * q**k) ** (i + 1) * binomial(n - k * (i + 1) - 1, i) for i in terms)
        return first - q**n + k * second
    total = 1  # the term i = 0 is (1 - q)/p
    for i in terms[1:]:
        bracket = binomial(n - k * i + 1, i) - q * binomial(n - k * i, i)
        total += (-1) ** i * p ** (i - 1) * q ** (k * i) * bracket
    return total


def first_failure(k: int, n: int, p: Any, repaired: bool = False) -> Any:
    """Return the reliability by the first run of failures (Chiang and Niu); R is 0 below n = 0."""
    q, total = 1 - p, p ** (n - k + 1)
    for i in range(1, n - k + 2):
        last = i + k - 1 if repaired else i + k + 1
        for j in range(i + 1, min(last, n) + 1):
            total += p**i * q ** (j - i) * line(k, n - j, p)
    return total


def split(k: int, n: int, p: Any, i: int, repaired: bool = False) -> Any:
    """Return the reliability from the two lines on either side of a cut after component i."""
    if n < i + k and not repaired:
        return None
    q = 1 - p

    def p_times_line(m: int) -> Any:
        """Return p R(m). The repair makes it 1 at m = -1, and 0 below."""
        return p * line(k, m, p) if m >= 0 else int(m == -1)

    both_work = line(k, i, p) * line(k, n - i, p)
    if i < k:
        return both_work - q**k * sum(p_times_line(n - i - s) for s in range(k + 1 - i, k + 1))
    across = 0
    for s in range(2, k + 1):
        left = sum(q ** (t + s - k - 2) * line(k, i - t, p) for t in range(k + 2 - s, k + 1))
        across += line(k, n - i - s, p) * left
    return both_work - p**2 * q**k * across


def l3_u3(k: int, n: int, q: Any, repaired: bool = False) -> tuple[float, float]:
    """Return the third pair of bounds."""
    p = 1 - q
    centre, error = exp(-p * (n - k + 1) * q**k), (2 * k * p + (1 if repaired else -1)) * q**k
    return centre - error, centre + error


def add_component(k: int, n: int, p: Mapping[int, Any], r: Mapping[int, Any]) -> Any:
    """Return R(n) by one step of Theorem 1.2.3; ``p`` maps positions, and ``r`` lengths."""
    if n - k not in p:
        return None
    run = prod(1 - p[j] for j in range(n - k + 1, n + 1))
    return r[n - 1] - r[n - k - 1] * p[n - k] * run


def theorem_1_2_3(k: int, p: Any, repaired: bool = False) -> Any:
    """Return the reliability of the components ``p`` by Shanthikumar's recursion.

    At n = k it calls for a component 0, which is like the others in the identical case.
    """
    components = {0: 1 if repaired else p[0], **dict(enumerate(p, 1))}
    r = dict.fromkeys(range(-1, k), 1)
    for n in range(k, len(p) + 1):
        r[n] = add_component(k, n, components, r)
    return r[len(p)]


def theorem_1_2_4(k: int, p: Any) -> Any:
    """Return the recursion for the unreliability of the components ``p``, for k >= 2."""
    p, q = [None, *p], [None, *(1 - x for x in p)]  # numbered from 1
    f = [0] * k + [prod(q[1 : k + 1])]
    for n in range(k + 1, len(p)):
        ending = prod(q[n - k + 1 : n + 1]) * (p[n - k] * f[n - k - 1] + prod(p[1 : n - k + 1]))
        f.append(f[n - 1] - p[n - 1] * q[n] * f[n - 2] + ending)
    return f[len(p) - 1]


def theorem_1_2_5(k: int, p: Any, repaired: bool = False) -> Any:
    """Return the circular reliability of the components ``p`` by Hwang's recursion."""
    n, p = len(p), tuple(p)

    def works(i: int) -> Any:
        return p[(i - 1) % n]

    def failed(first: int, last: int) -> Any:
        return prod(1 - works(j) for j in range(first, last + 1))

    if n <= k:
        return 1 - failed(1, n) if n == k else 1
    if n == k + 1:
        total = 1 - failed(1, n)
        for i in range(1, n + 1):
            total -= works(i) * (failed(i + 1, n + i - 1) if repaired else failed(i - 1, i + 1))
        return total
    shorter_line, shorter_circle = 1 - failure(k, p[:-1]), theorem_1_2_5(k, p[:-1], repaired)
    total = works(n) * shorter_line + (1 - works(n)) * shorter_circle
    for i in range(k):
        run = failed(n - k + i + 1, n + i) if repaired else failed(i, n - k + i + 1)
        rest = 1 - failure(k, p[i + 1 : n - k + i - 1])  # components i + 2 to n - k + i - 1
        total -= works(n - k + i) * run * works(i + 1) * rest
    return total


@cache
def short_runs(i: int, m: int, k: int) -> int:
    """Return M(i, m, k - 1): the ways to cut i failures into m runs, each shorter than k."""
    terms = range(min(m, (i - m) // (k - 1)) + 1)
    return sum((-1) ** j * comb(m, j) * binomial(i - (k - 1) * j - 1, m - 1) for j in terms)


def theorem_1_3_1(k: int, n: int, p: Any, p1: Any, p0: Any, repaired: bool = False) -> Any:
    """Return the Markov reliability for k >= 2; p1 and p0 follow a working and a failed one."""
    q0, q1 = 1 - p0, 1 - p1
    start = 1 - p if repaired else 1  # the factor of a line whose first component has failed
    total = p * p1 ** (n - 1)
    for i in range(1, n):  # i failures in m runs, and w working components
        w = n - i
        for m in range(1, i + 1):
            if not (ways := short_runs(i, m, k)):
                continue
            sums = 0  # the four sums, without the factors that they share
            if m <= w:
                sums += start * comb(w - 1, m - 1) * p0**m * p1 ** (w - m) * q1 ** (m - 1)
                sums += p * comb(w - 1, m - 1) * p0 ** (m - 1) * p1 ** (w - m) * q1**m
            if m <= w - 1:
                sums += p * comb(w - 1, m) * p0**m * p1 ** (w - m - 1) * q1**m
            if 2 <= m <= (w + 1 if repaired else w - 1):
                sums += start * comb(w - 1, m - 2) * (p0 * q1) ** (m - 1) * p1 ** (w - m + 1)
            total += ways * q0 ** (i - m) * sums
    return total


def theorem_1_3_2(k: int, r: Any, p1: Any, p0: Any) -> Any:
    """Return R(n) from ``r`` = R(0), ..., R(n - 1); ``p1`` and ``p0`` map positions 2 to n."""
    n = len(r)
    if n - k not in p1:
        return None
    q1 = {i: 1 - p1[i] for i in p1}
    q0 = {i: 1 - p0[i] for i in p0}
    ratio = q0[n] * q1[n - k + 1] / (q0[n - k + 1] * q1[n - k])
    run = q1[n - k + 1] * prod(q0[j] for j in range(n - k + 2, n + 1))
    return (
        r[n - 1]
        + ratio * (p1[n - k] - p0[n - k]) * (r[n - 1] - r[n - 2])
        - run * p0[n - k] * r[n - k - 1]
    )


@cache
def fibonacci(k: int, n: int) -> int:
    """Return the Fibonacci number of order k: k - 1 zeros and a one, then sums of k terms."""
    return int(n == k) if n <= k else sum(fibonacci(k, j) for j in range(n - k, n))


def theorem_1_4_3(k: int, n: int, i: int) -> Fraction:
    """Return the structural importance of component i."""
    f = fibonacci
    return Fraction(2 * f(k, i + k) * f(k, n - i + k + 1) - f(k, n + k + 1), 2 ** (n - 1))


def inequality_1_4(k: int, m: int, n: int, f: Any, repaired: bool = False) -> Any:
    """Return the upper bound on the unreliability of the window system; ``f`` is F(x)."""
    b = sum(comb(m - 1, h) * f ** (h + 1) * (1 - f) ** (m - h - 1) for h in range(k - 1, m))
    e = sum(comb(m - 1, h) * f**h * (1 - f) ** (m - 1 - h) for h in range(k, m))
    return (n - m + 1) * b + (e if repaired else 0)


def theorem_1_5_2(
    k: int, m: int, n: int, f: Any, blocks: int, repaired: bool = False
) -> tuple[Any, Any]:
    """Return bounds on the unreliability of the window system; ``blocks`` is the thesis's l."""
    a = comb(m - 1, k - 1) * f**k * (1 - f) ** (m - k)
    most = Fraction(max(comb(2 * m - 1, h) for h in range(k - 1, 2 * m)), comb(m - 1, k - 1))
    w = 1 + 2 * m * (blocks - 1) * a + 2 * most * (m - 1) * (2 * m - k + 1) * f / (1 - f) ** (m - k)
    one_block, pieces = m * blocks * a / w, n // (m * blocks)
    lower = 1 - (1 - one_block) ** (pieces // 2) if repaired else (pieces - 1) * one_block
    return lower, inequality_1_4(k, m, n, f, repaired)
