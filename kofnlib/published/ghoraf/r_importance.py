"""The claims of section 2.5: structural importance in r-consecutive systems."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import pairwise, product
from typing import Any

from kofnlib.published.ghoraf import r_formulas
from kofnlib.published.ghoraf.exact import failure, line, structural, triples
from kofnlib.published.ghoraf.formulas import fibonacci
from kofnlib.published.ghoraf.r_formulas import g
from kofnlib.published.samples import HALF, pinned
from kofnlib.review.claims import Cases, Register, equal, rising

claim = Register("ghoraf")
ALL = "every n ≤ 16, k, r and stated position, in exact fractions"
TWO = "r = 2, every 2k < n ≤ 16 and stated position, in exact fractions"


def _f(k: int, r: int, n: int) -> Any:
    return failure(k, (HALF,) * n, r)


def _positions(most: int = 16) -> Iterator[tuple[int, int, int, int, Fraction]]:
    return (
        (n, k, r, i, value) for n, k, r in triples(most) for i, value in structural(k, n, r).items()
    )


def _across(k: int, r: int, n: int, i: int, most: int) -> Any:
    """P(1 to ``most`` runs lie before component i, and the others after it)."""
    return sum(
        (_f(k, j, i - 1) - _f(k, j + 1, i - 1)) * _f(k, r - j, n - i) for j in range(1, most + 1)
    )


@claim(
    "lemma-2.5.1", "I(i) = 2 (F − F(1ᵢ)).", "every n ≤ 10, k, r and position, in exact fractions"
)
def lemma_2_5_1() -> Cases:
    for n, k, r, i, exact in _positions(10):
        yield equal(
            2 * (_f(k, r, n) - failure(k, tuple(pinned([HALF] * n, {i: 1})), r)),
            exact,
            n=n,
            k=k,
            r=r,
            i=i,
        )


@claim("lemma-2.5.2", "Structural importance is symmetric about the middle of the line.", ALL)
def lemma_2_5_2() -> Cases:
    for n, k, r, i, exact in _positions():
        yield equal(structural(k, n, r)[n - i + 1], exact, n=n, k=k, r=r, i=i)


@claim("theorem-2.5.1", "For i ≤ k, I(i) = 2 (F(n) − F(n − i)).", ALL)
def theorem_2_5_1() -> Cases:
    for n, k, r, i, exact in _positions():
        if i <= k:
            yield equal(2 * (_f(k, r, n) - _f(k, r, n - i)), exact, n=n, k=k, r=r, i=i)


@claim(
    "theorem-2.5.2", "For k < i ≤ rk, I(i) follows from the number of runs on each side of i.", ALL
)
def theorem_2_5_2() -> Cases:
    for n, k, r, i, exact in _positions():
        if k < i <= r * k:
            said = (
                _f(k, r, n) - _across(k, r, n, i, (i - 1) // k) - line(k, i - 1) * _f(k, r, n - i)
            )
            yield equal(2 * said, exact, n=n, k=k, r=r, i=i)


@claim(
    "theorem-2.5.3",
    "For i > rk, up to the middle, Theorem 2.5.2 gains the term + 2 F(i − 1).",
    ALL,
    fault="The sign is wrong: the last line of the thesis's own proof leads to a minus.",
    repair="subtract 2 F(i − 1).",
    slip=True,
)
def theorem_2_5_3(repaired: bool) -> Cases:
    for n, k, r, i, exact in _positions():
        if r * k < i <= (n + 2) // 2:
            said = _f(k, r, n) - line(k, i - 1) * _f(k, r, n - i) - _across(k, r, n, i, r - 1)
            yield equal(
                2 * (said + (-1 if repaired else 1) * _f(k, r, i - 1)), exact, n=n, k=k, r=r, i=i
            )


@claim("corollary-2.5.1", "For r = 1, I(i) = 2 (R(i − 1) R(n − i) − R(n)).", ALL)
def corollary_2_5_1() -> Cases:
    for n, k, r, i, exact in _positions():
        if r == 1:
            yield equal(
                2 * ((line(k, i - 1) if i > k else 1) * line(k, n - i) - line(k, n)),
                exact,
                n=n,
                k=k,
                i=i,
            )


@claim("proposition-2.5.1", "If k = 1 or n = rk, all components are equally important.", ALL)
def proposition_2_5_1() -> Cases:
    for n, k, r, i, exact in _positions():
        if k == 1 or n == r * k:
            yield equal(structural(k, n, r)[1], exact, n=n, k=k, r=r, i=i)


def _strictly(n: int, k: int, r: int, chain: Any) -> Cases:
    value = structural(k, n, r)
    for a, b in pairwise(chain):
        yield rising(value[a], value[b], strictly=True, n=n, k=k, r=r, positions=(a, b))


@claim(
    "proposition-2.5.2",
    "For n > rk, importance rises strictly from position 1 to k, and from position n "
    "back to n − k.",
    ALL,
    fault="The second chain is one position too long, and on a short line both level off early.",
    repair="each chain covers min(k, n − rk + 1) positions.",
)
def proposition_2_5_2(repaired: bool) -> Cases:
    for n, k, r in triples(16):
        if n > r * k:
            span = min(k, n - r * k + 1) if repaired else k
            yield from _strictly(n, k, r, range(1, span + 1))
            yield from _strictly(n, k, r, range(n, n - span - (not repaired), -1))


ONLY_COUNTS: dict[str, Any] = {
    "fault": "For k = 1 all components are equally important.",
    "repair": "it needs k ≥ 2.",
}


@claim(
    "proposition-2.5.3",
    "For n = rk + 1, positions 1, k + 1, … tie, strictly below position 2, which ties with "
    "all the others.",
    ALL,
    **ONLY_COUNTS,
)
def proposition_2_5_3(repaired: bool) -> Cases:
    for n, k, r, i, exact in _positions():
        if n == r * k + 1 > i and (k > 1 or not repaired):
            yield equal(structural(k, n, r)[2 if (i - 1) % k else 1], exact, n=n, k=k, r=r, i=i)
            yield from _strictly(n, k, r, [i, 2] if (i - 1) % k == 0 else [])


@claim(
    "proposition-2.5.4",
    "For n < (r + 1)k, positions k, 2k, …, rk tie, strictly above all the others.",
    ALL,
    fault="Every position that belongs to all cuts shares the top value, and there are usually "
    "more than r.",
    repair="the top is shared by positions n − (r − j)k + 1 to (j + 1)k for j < r, and the "
    "others are strictly below.",
)
def proposition_2_5_4(repaired: bool) -> Cases:
    for n, k, r, i, exact in _positions():
        if n < (r + 1) * k:
            if (i - 1) % k >= (n - r * k if repaired else k - 1):
                yield equal(structural(k, n, r)[k], exact, n=n, k=k, r=r, i=i)
            else:
                yield from _strictly(n, k, r, [i, k])


@claim(
    "proposition-2.5.5",
    "For n = (r + 1)k, importance falls strictly along positions k, 2k, …, n.",
    ALL,
    **ONLY_COUNTS,
)
def proposition_2_5_5(repaired: bool) -> Cases:
    for n, k, r in triples(16):
        if n == (r + 1) * k and (k > 1 or not repaired):
            yield from _strictly(n, k, r, range(n, 0, -k))


@claim(
    "remark-2.5.1",
    "Positions k and n − k + 1 are the most important, and the two ends the least.",
    "every n ≤ 20, k and r, in exact fractions",
)
def remark_2_5_1() -> Cases:
    for n, k, r, i, exact in _positions(20):
        yield rising(structural(k, n, r)[1], exact, structural(k, n, r)[k], n=n, k=k, r=r, i=i)


@claim(
    "lemma-2.5.3",
    "For 1 ≤ i ≤ n − k, f(n) = 2ⁱ f(n − i) − Σ 2ʲ f(n − j − k − 1), over j < i.",
    "k ≤ 6, n ≤ 20",
    fault="At i = n − k it uses the two-term recurrence at k + 1, one step before it "
    "starts to hold.",
    repair="it needs i < n − k.",
)
def lemma_2_5_3(repaired: bool) -> Cases:
    for n, k in product(range(2, 21), range(1, 7)):
        for i in range(1, n - k + (not repaired)):
            said = 2**i * fibonacci(k, n - i) - sum(
                2**j * fibonacci(k, n - j - k - 1) for j in range(i)
            )
            yield equal(said, fibonacci(k, n), n=n, k=k, i=i)


@claim("theorem-2.5.4", "For r = 2 and p = 1/2, F(n) = g(n − k + 1) / 2ⁿ.", "k ≤ 8, n ≤ 20")
def theorem_2_5_4() -> Cases:
    for n, k in product(range(21), range(1, 9)):
        yield equal(Fraction(g(k, n - k + 1), 2**n), _f(k, 2, n), n=n, k=k)


ONE_EACH: dict[str, Any] = {
    "fault": "The term for one run on each side of i counts the working states on the right, not "
    "the failed ones.",
    "repair": "multiply 2ⁱ⁻¹ − f(i + k) by 2ⁿ⁻ⁱ − f(n − i + k + 1).",
}


def _two_runs(repaired: bool, reach: int) -> Cases:
    for n, k, r, i, exact in _positions():
        if r == 2 and n > 2 * k and i <= reach * k:
            yield equal(r_formulas.theorem_2_5_5(k, n, i, repaired), exact, n=n, k=k, i=i)


@claim("theorem-2.5.5", "For r = 2, I(i) in terms of the sequences f and g.", TWO, **ONE_EACH)
def theorem_2_5_5(repaired: bool) -> Cases:
    return _two_runs(repaired, 16)


@claim(
    "corollary-2.5.2",
    "Simpler forms of Theorem 2.5.5, for i ≤ k and for k < i ≤ 2k.",
    TWO,
    **ONE_EACH,
)
def corollary_2_5_2(repaired: bool) -> Cases:
    return _two_runs(repaired, 2)


@claim(
    "remark-2.5.2",
    "For r = 2, 2ⁿ I(1) is 2ⁿ⁻²ᵏ⁻² times the total importance of a line of n − 2k − 1 with r = "
    "1, plus (n − 2k + 4) f(n − k).",
    TWO,
    fault="The right side is too large by f(n − k).",
    repair="the last factor is n − 2k + 3.",
    slip=True,
)
def remark_2_5_2(repaired: bool) -> Cases:
    for n, k, r in triples(16):
        if r == 2 and n > 2 * k:
            total = sum(structural(k, n - 2 * k - 1).values())
            said = Fraction(2) ** (n - 2 * k - 2) * total + (n - 2 * k + 4 - repaired) * fibonacci(
                k, n - k
            )
            yield equal(said, 2**n * structural(k, n, 2)[1], n=n, k=k)
