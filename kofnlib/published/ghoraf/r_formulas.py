"""Formulas of chapters 2 and 3 of Ghoraf's thesis, written as our copy prints them.

Each returns the unreliability of r-consecutive-k-out-of-n:F, from the components alone. They
share `Line`, which remembers each product of q and each subsystem. Theorems 2.3.2 and 3.1.1 add
their nested sums term by term: to compare costs, use `theorem_3_1_1_shared`.
"""

from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import cache
from itertools import accumulate
from math import comb, prod
from typing import Any

from kofnlib.published.ghoraf.formulas import fibonacci
from kofnlib.published.samples import binomial


class Line:
    """Components 1 to n, with remembered products of q and reliabilities for r = 1."""

    def __init__(self, k: int, p: Any) -> None:
        self.k, self.n = k, len(p)
        self.p, self.q = [None, *p], [None, *(1 - x for x in p)]
        self.run, self.fails, self.works = cache(self._run), cache(self._fails), cache(self._works)

    def _run(self, first: int, last: int) -> Any:
        if last <= first:
            return self.q[first] if last == first else 1
        return self.run(first, last - 1) * self.q[last]

    def _fails(self, first: int, last: int) -> Any:
        """Corollary 2.2.1, from whichever end lets the subsystems be shared."""
        k = self.k
        if last - first < k:
            return self.run(first, last) if last - first + 1 == k else 0
        if last == self.n and first > 1:
            new = (
                self.run(first, first + k - 1) * self.p[first + k] * self.works(first + k + 1, last)
            )
            return self.fails(first + 1, last) + new
        return self.fails(first, last - 1) + self.works(first, last - k - 1) * self.p[
            last - k
        ] * self.run(last - k + 1, last)

    def _works(self, first: int, last: int) -> Any:
        return 1 - self.fails(first, last)


def _prefixes(c: Line) -> Callable[[int, int], Any]:
    k = c.k

    @cache
    def f(n: int, r: int) -> Any:
        if r <= 0 or n <= r * k:
            return 1 if r <= 0 else c.run(1, n) if n == r * k else 0
        total = f(n - 1, r)
        for s in range(1, r + 1):
            m = n - s * k
            total = total + c.p[m] * c.run(m + 1, n) * (f(m - 1, r - s) - f(m - 1, r - s + 1))
        return total

    return f


def theorem_2_2_1(k: int, r: int, p: Any) -> Any:
    """Condition on the last run (Papastavridis)."""
    return _prefixes(Line(k, p))(len(p), r)


@cache
def _ways(i: int, j: int, k: int) -> int:
    """Return N(i, j), the ways to put i failures in j gaps with fewer than k in each."""
    return sum(
        (-1) ** m * comb(j, m) * binomial(i + j - 1 - m * k, i - m * k) for m in range(j + 1)
    )


def theorem_2_2_2(k: int, r: int, p: Any) -> Any:
    """Count the states with s runs and i failures; the components must be identical."""
    n, p, q = len(p), p[0], 1 - p[0]
    return sum(
        comb(s + n - i, s) * _ways(i - s * k, n - i + 1, k) * q**i * p ** (n - i)
        for s in range(r, n // k + 1)
        for i in range(s * k, n + 1)
    )


def theorem_2_3_1(k: int, r: int, p: Any) -> Any:
    """Condition on the first run. With r = 2 this is Corollary 2.3.1."""
    c, n, given = Line(k, p), len(p), r

    @cache
    def f(first: int, r: int) -> Any:
        if r == 0 or r == 1 < given:
            return c.fails(first, n) if r else 1
        total = c.run(first, first + k - 1) * f(first + k, r - 1)
        for i in range(first + 1, n - r * k + 2):
            total = total + c.works(first, i - 2) * c.p[i - 1] * c.run(i, i + k - 1) * f(
                i + k, r - 1
            )
        return total

    return f(1, r)


def _starts(room: int, j: int, alpha: int = 0, s: int = 1) -> Iterator[tuple[int, ...]]:
    """Yield (i_s, ..., i_j), each from 2 to room - alpha + s."""
    if s > j:
        yield ()
    else:
        for i in range(2, room - alpha + s + 1):
            yield from ((i, *rest) for rest in _starts(room, j, alpha + i, s + 1))


def theorem_2_3_2(k: int, r: int, p: Any, *, binomials: bool = True) -> Any:
    """Unfold Theorem 2.3.1 down to r = 1; the components must be identical.

    Without its ``binomials`` the formula is false. That is its near miss.
    """
    c, n = Line(k, p), len(p)
    total = c.fails(1, n - (r - 1) * k)
    for j in range(1, r):
        terms = (
            prod(c.works(1, i - 2) for i in starts) * c.fails(1, n - (r - 1) * k - sum(starts) + j)
            for starts in _starts(n - r * k, j)
        )
        total = total + (comb(r - 1, j) if binomials else 1) * p[0] ** j * sum(terms)
    return c.q[1] ** ((r - 1) * k) * total


def theorem_2_3_3(k: int, r: int, p: Any) -> Any:
    """Condition on the first component that works."""
    c = Line(k, p)

    @cache
    def works(done: int, r: int) -> Any:
        if c.n - done < r * k:
            return 1
        firsts = ((h, done + j) for h in range(1, r + 1) for j in range((h - 1) * k + 1, h * k + 1))
        return sum(c.p[j] * c.run(done + 1, j - 1) * works(j, r - h + 1) for h, j in firsts)

    return 1 - works(0, r)


def theorem_2_4_1(k: int, r: int, p: Any) -> Any:
    """Locate the last run of a short system, with n <= (r + 1) k."""
    c = Line(k, p)

    @cache
    def f(n: int, r: int) -> Any:
        if r == 0:
            return 1
        pairs = ((s, i) for s in range(r) for i in range(1, n - r * k + 1))
        return c.run(1, r * k) + sum(
            c.p[s * k + i] * c.run(s * k + i + 1, r * k + i) * f(s * k + i - 1, s) for s, i in pairs
        )

    return f(c.n, r)


def theorem_3_1_1(k: int, r: int, p: Any) -> Any:
    """Unfold Theorem 2.3.1 for components of period k."""
    c, n = Line(k, p), len(p)
    total = c.fails((r - 1) * k + 1, n)
    for j in range(1, r):
        inner = 0
        for starts in _starts(n - r * k, j):
            alpha = [0, *accumulate(starts)]
            term = c.fails((r - 1) * k + alpha[j] - j + 1, n)
            for i in range(1, j + 1):
                term = term * c.works(alpha[i - 1] - i + 2, alpha[i] - i - 1) * c.p[alpha[i] - i]
            inner = inner + term
        total = total + comb(r - 1, j) * inner
    return c.run(1, k) ** (r - 1) * total


def theorem_3_1_1_shared(k: int, r: int, p: Any) -> Any:
    """Evaluate Theorem 3.1.1, with the terms that have the same alpha_j gathered into one."""
    c, n = Line(k, p), len(p)

    @cache
    def step(before: int, at: int) -> Any:
        return c.works(before + 1, at - 1) * c.p[at]

    @cache
    def weight(j: int, at: int) -> Any:
        """Add up the products of j factors R p for which alpha_j - j is ``at``."""
        if j == 1:
            return step(0, at)
        return sum(weight(j - 1, before) * step(before, at) for before in range(j - 1, at))

    total = c.fails((r - 1) * k + 1, n)
    for at in range(1, n - r * k + 1):
        weights = sum(comb(r - 1, j) * weight(j, at) for j in range(1, min(r - 1, at) + 1))
        total = total + weights * c.fails((r - 1) * k + at + 1, n)
    return c.run(1, k) ** (r - 1) * total


def boland_papastavridis(k: int, r: int, p: Any) -> Any:
    """Reduce a line of period k to whole periods, which Theorem 2.2.1 then evaluates.

    The terms that have the same s_1 + ... + s_j are gathered into one.
    """
    c, (m, i) = Line(k, p), divmod(len(p), k)
    f, sigma = _prefixes(c), [1] + [0] * i  # the elementary symmetric polynomials of p_1..p_i
    for x in p[:i]:
        sigma = [1] + [sigma[j] + x * sigma[j - 1] for j in range(1, i + 1)]
    total = f(m * k, r)
    for j in range(1, i + 1):
        for s in range(j, m + 1):  # the sum of j positive integers, in comb(s - 1, j - 1) ways
            signed = sum((-1) ** t * comb(j, t) * f((m - s) * k, r - s + t) for t in range(j + 1))
            total = total + comb(s - 1, j - 1) * signed * sigma[j] * c.run(1, k) ** s
    return total


def operations(formula: Callable[..., Any], k: int, r: int, n: int) -> int:
    """Count the additions, subtractions, products and powers of probabilities in a formula.

    Operations with a known 0, products with a known 1, and integer coefficients are free.
    """
    done = 0

    class Number:
        def _count(self, other: Any, free: int | None) -> "Number":
            nonlocal done
            done += isinstance(other, Number) or other != free
            return self

        def __add__(self, other: Any) -> Any:
            return self._count(other, 0)

        def __mul__(self, other: Any) -> Any:
            return 0 if other == 0 else self._count(other, 1)

        __radd__ = __sub__ = __rsub__ = __add__
        __rmul__ = __pow__ = __mul__

    formula(k, r, [Number()] * n)
    return done


def g(k: int, n: int) -> int:
    """Return the sequence whose term n - k + 1 counts the failed states for r = 2."""
    return sum(
        (2 ** (n - i) - fibonacci(k, n + k - i + 1)) * fibonacci(k, k + i - 1)
        for i in range(1, n - k + 1)
    )


def theorem_2_5_5(k: int, n: int, i: int, repaired: bool = False) -> Fraction:
    """Return the structural importance of component i for r = 2."""
    left, right = fibonacci(k, i + k), fibonacci(k, n - i + k + 1)
    one_each = (2 ** (i - 1) - left) * (2 ** (n - i) - right if repaired else right)
    top = g(k, n - k + 1) - 2 * left * g(k, n - i - k + 1) - 2 * one_each - 2 * right * g(k, i - k)
    return Fraction(top, 2 ** (n - 1))
