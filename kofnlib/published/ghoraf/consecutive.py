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
from kofnlib.published.samples import HALF, INSIDE, LEVELS, sizes, states, vectors
from kofnlib.review import tables
from kofnlib.review.claims import Cases, Register, equal, rising

claim = Register("ghoraf")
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


@claim(
    "counting-recursion",
    "N(j, n, k), the number of working states with j failures, is C(n, j) for j < k, 0 for "
    "j ≥ k, and otherwise a sum of k smaller counts.",
    "all j and k up to n ≤ 9",
    fault="The second case leaves no room for the third.",
    repair="the count is 0 for j = n ≥ k.",
    slip=True,
)
def counting_recursion(repaired: bool) -> Cases:
    for n, k in sizes(9):
        for j in range(n + 1):
            yield equal(
                formulas.count_by_recursion(j, n, k, repaired), _working(j, n, k), n=n, k=k, j=j
            )


@claim(
    "counting-formula",
    "N(j, n, k) is an alternating sum of products of two binomial coefficients.",
    "all k ≤ j < n ≤ 9",
)
def counting_formula() -> Cases:
    for n, k in sizes(9):
        for j in range(k, n):
            yield equal(formulas.count(j, n, k), _working(j, n, k), n=n, k=k, j=j)


@claim(
    "circle-from-lines",
    "The circular reliability is p² Σ (l + 1) qˡ R(n − l − 2), over l < k.",
    SAME,
    fault="At n = k one working component is enough, and the formula calls for a line "
    "of length −1.",
    repair="it needs n > k.",
)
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


@claim(
    "theorem-1.2.1",
    "Closed forms for the linear and the circular system with identical components.",
    f"{SAME} and at p = 1",
)
def theorem_1_2_1() -> Cases:
    for (n, k, p), circular in product(_same(12, (*INSIDE, Fraction(1))), (False, True)):
        exact = system(k, n, 1, circular).reliability(p)
        yield equal(
            formulas.theorem_1_2_1(k, n, p, circular), exact, n=n, k=k, p=p, circular=circular
        )


@claim(
    "first-failure-recursion",
    "R(n) is pⁿ⁻ᵏ⁺¹ plus a double sum over the first failure i and the next working component "
    "j, from i + 1 to i + k + 1.",
    SAME,
    fault="That range lets the first run of failures reach k or k + 1, which stops the system.",
    repair="j stops at i + k − 1.",
    slip=True,
)
def first_failure_recursion(repaired: bool) -> Cases:
    for n, k, p in _same():
        yield equal(formulas.first_failure(k, n, p, repaired), line(k, n, p), n=n, k=k, p=p)


@claim(
    "splitting-recursion",
    "For n ≥ k, R(n) is R(i) R(n − i) less the runs that straddle the cut after component i.",
    f"{SAME}, for every stated i",
    fault="When n < i + k it calls for lines of negative length, which are not defined.",
    repair="set R(−1) = 1/p, and R = 0 below that.",
)
def splitting_recursion(repaired: bool) -> Cases:
    for n, k, p in _same():
        for i in range(1, max(k - 1, n // 2) + 1):
            yield equal(formulas.split(k, n, p, i, repaired), line(k, n, p), n=n, k=k, p=p, i=i)


@claim("bounds-l1-u1", "(1 − qᵏ)ⁿ⁻ᵏ⁺¹ ≤ R ≤ (1 − pqᵏ)ⁿ⁻ᵏ⁺¹.", f"{SAME} and at 0 and 1")
def bounds_l1_u1() -> Cases:
    for n, k, p in _same(12, LEVELS):
        lower, upper = kn.bounds.fu(system(k, n), p)
        yield rising(lower, line(k, n, p), upper, n=n, k=k, p=p)


@claim(
    "bounds-l2-u2",
    "R is within (2k − 1)qᵏ + 2(k − 1)q of exp(−(n − k + 1)qᵏ).",
    f"{SAME} and at 0 and 1",
)
def bounds_l2_u2() -> Cases:
    for n, k, p in _same(12, LEVELS):
        lower, upper = kn.bounds.stein_chen(system(k, n), p, clip=False)
        yield rising(lower, line(k, n, p), upper, n=n, k=k, p=p)


@claim(
    "bounds-l3-u3",
    "R is within (2kp − 1)qᵏ of exp(−(n − k + 1)pqᵏ).",
    f"{SAME} and at 0 and 1",
    fault="The margin is too small, and negative when 2kp < 1.",
    repair="the factor is 2kp + 1, which the thesis's own table uses.",
    slip=True,
)
def bounds_l3_u3(repaired: bool) -> Cases:
    for n, k, p in _same(12, LEVELS):
        lower, upper = formulas.l3_u3(k, n, 1 - p, repaired)
        yield rising(lower, line(k, n, p), upper, n=n, k=k, p=p)


@claim(
    "ranking-of-bounds",
    "In the rows of the table, l1 and u1 are the narrowest pair.",
    "the ten rows, with 2kp + 1 in l3 and u3",
)
def ranking_of_bounds() -> Cases:
    for row in tables.load(TABLES[0], DATA)[1]:
        s, q = system(int(row["k"]), int(row["n"])), row["q"]
        for other in (kn.bounds.stein_chen(s, q=q), kn.bounds.clumps(s, q=q)):
            yield rising(other.lower, *kn.bounds.fu(s, q=q), other.upper, **row)


@claim(
    "theorem-1.2.2",
    "R(m) R(n − m + k − 1) < R(n) < R(m) R(n − m), and so (1 − qᵏ)ⁿ⁻ᵏ⁺¹ < R(n) < (1 − qᵏ)^⌊n/k⌋.",
    "all 1 < k ≤ m < n ≤ 12, at four exact reliabilities",
)
def theorem_1_2_2() -> Cases:
    for n, k, p in _same():
        for m in (None, *range(k, n)) if 1 < k < n else ():
            lower, upper = kn.bounds.muselli(system(k, n), p, m=m)
            yield rising(lower, line(k, n, p), upper, strictly=True, n=n, k=k, p=p, m=m)


@claim(
    "muselli-against-u1",
    "The upper bound (1 − qᵏ)^⌊n/k⌋ is below u1.",
    "all 1 < k < n ≤ 12, at four exact reliabilities",
    fault="For reliable components it counts n/k runs where u1 counts nearly n, so it is the "
    "weaker bound.",
)
def muselli_against_u1() -> Cases:
    for n, k, p in _same():
        if 1 < k < n:
            ours, theirs = (
                kn.bounds.muselli(system(k, n), p).upper,
                kn.bounds.fu(system(k, n), p).upper,
            )
            yield rising(ours, theirs, strictly=True, n=n, k=k, p=p)


@claim(
    "theorem-1.2.3",
    "For n ≥ k, R(n) = R(n − 1) − R(n − k − 1) pₙ₋ₖ times the last k of the q.",
    UNEQUAL,
    fault="At n = k it calls for p₀. The form for identical components then gives 1 − "
    "pqᵏ for 1 − qᵏ.",
    repair="set p₀ = 1, that is, start from R(k) = 1 − q₁⋯qₖ.",
)
def theorem_1_2_3(repaired: bool) -> Cases:
    for n, k, p in _unequal():
        yield equal(formulas.theorem_1_2_3(k, p, repaired), 1 - failure(k, p), n=n, k=k, p=p)


@claim("short-line", "For k ≤ n ≤ 2k, R = 1 − qᵏ − (n − k)pqᵏ.", SAME)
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


@claim(
    "theorem-1.2.4",
    "A recursion for the unreliability, with k ≥ 2.",
    "all 2 ≤ k ≤ n ≤ 9, with identical and unequal exact reliabilities",
    fault="It is false for the system of the chapter. The paper that the thesis cites is on "
    "strict systems.",
    repair="it gives the probability that some component has failed and every run of failures "
    "has length k or more, which is the failure of the strict system.",
)
def theorem_1_2_4(repaired: bool) -> Cases:
    for n, k, p in _unequal(2, 9):
        yield equal(
            formulas.theorem_1_2_4(k, p),
            (strict_failure if repaired else failure)(k, p),
            n=n,
            k=k,
            p=p,
        )


@claim(
    "theorem-1.2.5",
    "A recursion for the circular system with unequal components.",
    UNEQUAL,
    fault="Neither product of the q runs over k neighbours.",
    repair="the products run from i + 1 to i + k, and from n − k + i + 1 to n + i, "
    "around the circle.",
    slip=True,
)
def theorem_1_2_5(repaired: bool) -> Cases:
    for n, k, p in _unequal():
        yield equal(
            formulas.theorem_1_2_5(k, p, repaired),
            system(k, n, 1, True).reliability(p),
            n=n,
            k=k,
            p=p,
        )


@claim(
    "theorem-1.2.6",
    "Two products over the runs enclose the reliability of unequal components.",
    UNEQUAL,
    remark="Our copy prints p to the power i − k, which has no meaning for unequal components. "
    "We read it as the p of component i − k, which gives the thesis's form for identical ones.",
)
def theorem_1_2_6() -> Cases:
    for n, k, p in _unequal():
        lower, upper = kn.bounds.cai(system(k, n), p)
        yield rising(lower, 1 - failure(k, p), upper, n=n, k=k, p=p)


@claim(
    "cai-against-u1",
    "For identical components, the upper bound of Theorem 1.2.6 is at most u1.",
    SAME,
)
def cai_against_u1() -> Cases:
    for n, k, p in _same():
        yield rising(
            kn.bounds.cai(system(k, n), p).upper, kn.bounds.fu(system(k, n), p).upper, n=n, k=k, p=p
        )


@cache
def _chain(k: int, n: int, first: Any, after_working: Any, after_failed: Any) -> Any:
    return system(k, n).reliability(kn.Markov(first, after_working, after_failed)) if n >= k else 1


@claim(
    "theorem-1.3.1",
    "A closed form for a homogeneous Markov chain, as four sums over the runs of failures.",
    "all 2 ≤ k ≤ n ≤ 10, for two chains (k = 1 divides by zero)",
    fault="The two sums for a line that starts with a failure lack its probability q, and the "
    "last sum stops too early.",
    repair="multiply the first and fourth sums by q, and let m reach n − i + 1 in the fourth.",
)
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


@claim(
    "theorem-1.3.2",
    "For n ≥ k, a recursion for a Markov chain whose transitions depend on the position.",
    "all k ≤ n ≤ 10, for two chains",
    fault="At n = k and k + 1 it calls for transitions into components 0 and 1, which "
    "do not exist.",
    **START,
)
def theorem_1_3_2(repaired: bool) -> Cases:
    for (n, k), turn in product(sizes(10), (1, -1)):
        if n >= k + 2 or not repaired:
            up, down = vectors(10)[1:][::turn]
            r = [_chain(k, m, HALF, up[:m], down[:m]) for m in range(n + 1)]
            p1, p0 = (dict(zip(range(2, 11), x[1:], strict=True)) for x in (up, down))
            yield equal(formulas.theorem_1_3_2(k, r[:-1], p1, p0), r[-1], n=n, k=k)


@claim(
    "remark-1.3.1",
    "Theorem 1.3.2 for independent components, and for a homogeneous chain.",
    "all k ≤ n ≤ 10, for two chains and for independence",
    fault="It inherits the theorem's range, and is wrong at its start.",
    **START,
)
def remark_1_3_1(repaired: bool) -> Cases:
    for (n, k), (p, p1, p0) in product(sizes(10), [*CHAINS, (HALF,) * 3]):
        if n >= k + 2 or not repaired:
            last, before, far = (_chain(k, m, p, p1, p0) for m in (n - 1, n - 2, n - k - 1))
            said = last + (p1 - p0) * (last - before) - (1 - p0) ** (k - 1) * (1 - p1) * p0 * far
            yield equal(said, _chain(k, n, p, p1, p0), n=n, k=k, p=p, p1=p1, p0=p0)
