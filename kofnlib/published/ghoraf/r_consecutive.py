"""The claims of sections 2.2 to 2.4.1: formulas for r-consecutive-k-out-of-n:F."""

from collections.abc import Callable, Iterator
from itertools import product
from math import prod
from typing import Any

from kofnlib.published.ghoraf import r_formulas as formulas
from kofnlib.published.ghoraf.exact import failure, triples
from kofnlib.published.samples import LEVELS, vectors
from kofnlib.review.claims import Cases, Register, equal, rising

claim = Register("ghoraf")
UNEQUAL = "every stated n ≤ 11, k and r, with identical and unequal exact reliabilities"
SAME = "every stated n ≤ 11, k and r, at four exact reliabilities, 0 and 1 among them"


def _cases(
    identical: bool, stated: Callable[[int, int, int], bool]
) -> Iterator[tuple[int, int, Any]]:
    for n, k, r in triples(11):
        if stated(n, k, r):
            yield from (
                (k, r, p) for p in ([(x,) * n for x in LEVELS[2:]] if identical else vectors(n))
            )


def _agrees(
    formula: Callable[..., Any],
    identical: bool,
    stated: Callable[[int, int, int], bool] = lambda n, k, r: True,
) -> Cases:
    for k, r, p in _cases(identical, stated):
        yield equal(formula(k, r, p), failure(k, p, r), k=k, r=r, p=p)


def _one_more(k: int, r: int, p: Any) -> Any:
    q = [1 - x for x in p]
    return prod(q[:-1]) + sum(p[s * k] * prod(q[: s * k]) * prod(q[s * k + 1 :]) for s in range(r))


def _one_run(k: int, r: int, p: Any) -> Any:
    q = [1 - x for x in p]
    return prod(q[:k]) + sum(p[i] * prod(q[i + 1 : i + 1 + k]) for i in range(len(p) - k))


def _two_runs(k: int, r: int, p: Any) -> Any:
    q, spare = [1 - x for x in p], range(len(p) - 2 * k)
    apart = sum(
        p[k + i] * prod(q[k + i + 1 : 2 * k + i + 1]) * _one_run(k, 1, p[: k + i]) for i in spare
    )
    return _one_run(2 * k, 1, p) + apart


def _short(n: int, k: int, r: int) -> bool:
    return n <= (r + 1) * k


@claim(
    "theorem-2.2.1",
    "For n > rk, F(n) is F(n − 1) plus the ways for the last component to complete the r-th run.",
    UNEQUAL,
)
def theorem_2_2_1() -> Cases:
    return _agrees(formulas.theorem_2_2_1, False, lambda n, k, r: n > r * k)


@claim("corollary-2.2.1", "Theorem 2.2.1 for r = 1.", UNEQUAL)
def corollary_2_2_1() -> Cases:
    return _agrees(
        lambda k, r, p: formulas.Line(k, p).fails(1, len(p)),
        False,
        lambda n, k, r: r == 1 and n > k,
    )


@claim("corollary-2.2.2", "Theorem 2.2.1 for identical components.", SAME)
def corollary_2_2_2() -> Cases:
    return _agrees(formulas.theorem_2_2_1, True, lambda n, k, r: n > r * k)


claim.untested(
    "remark-2.2.1",
    "The recursion calls on systems with fewer runs and components.",
    "It describes the formula: nothing to compute.",
)


@claim("theorem-2.2.2", "A closed form for identical components, by counting states.", SAME)
def theorem_2_2_2() -> Cases:
    return _agrees(formulas.theorem_2_2_2, True)


@claim(
    "theorem-2.3.1", "F splits by where the first run lies, into a system with r − 1 runs.", UNEQUAL
)
def theorem_2_3_1() -> Cases:
    return _agrees(formulas.theorem_2_3_1, False)


@claim(
    "remark-2.3.1",
    "Applied again and again, Theorem 2.3.1 leaves only systems with r = 1.",
    UNEQUAL,
)
def remark_2_3_1() -> Cases:
    return _agrees(formulas.theorem_2_3_1, False, lambda n, k, r: r > 2)


@claim("corollary-2.3.1", "Theorem 2.3.1 for r = 2.", UNEQUAL)
def corollary_2_3_1() -> Cases:
    return _agrees(formulas.theorem_2_3_1, False, lambda n, k, r: r == 2 and n > 2 * k)


@claim("corollary-2.3.2", "Theorem 2.3.1 for identical components.", SAME)
def corollary_2_3_2() -> Cases:
    return _agrees(formulas.theorem_2_3_1, True)


@claim(
    "theorem-2.3.2", "For identical components, F is a nested sum over systems with r = 1.", SAME
)
def theorem_2_3_2() -> Cases:
    return _agrees(formulas.theorem_2_3_2, True)


claim.untested(
    "remark-2.3.2",
    "Bounds for r = 1 lead to bounds for any r.",
    "No bound is stated: nothing to compute.",
)


@claim(
    "theorem-2.3.3",
    "R splits by the first component that works; with r = 1 that is a sum of k terms.",
    UNEQUAL,
)
def theorem_2_3_3() -> Cases:
    return _agrees(formulas.theorem_2_3_3, False)


@claim("corollary-2.3.3", "Theorem 2.3.3 for identical components.", SAME)
def corollary_2_3_3() -> Cases:
    return _agrees(formulas.theorem_2_3_3, True)


@claim(
    "theorem-2.4.1", "For n ≤ (r + 1)k, F is a double sum over where the last run lies.", UNEQUAL
)
def theorem_2_4_1() -> Cases:
    return _agrees(formulas.theorem_2_4_1, False, _short)


@claim("corollary-2.4.1", "Theorem 2.4.1 for identical components.", SAME)
def corollary_2_4_1() -> Cases:
    return _agrees(formulas.theorem_2_4_1, True, _short)


@claim("one-spare-component", "Theorem 2.4.1 written out for n = rk + 1.", UNEQUAL)
def one_spare_component() -> Cases:
    return _agrees(_one_more, False, lambda n, k, r: n == r * k + 1)


@claim("one-short-run", "Theorem 2.4.1 written out for r = 1.", UNEQUAL)
def one_short_run() -> Cases:
    return _agrees(_one_run, False, lambda n, k, r: r == 1 and n <= 2 * k)


@claim("two-short-runs", "Theorem 2.4.1 written out for r = 2.", UNEQUAL)
def two_short_runs() -> Cases:
    return _agrees(_two_runs, False, lambda n, k, r: r == 2 and n <= 3 * k)


@claim(
    "recursion-for-two-runs",
    "Theorem 2.2.1 restated for r = 2, with a system of n − sk + 1 components in its first term.",
    UNEQUAL,
    fault="The theorem has n − sk − 1 there.",
    repair="use n − sk − 1.",
    slip=True,
)
def recursion_for_two_runs(repaired: bool) -> Cases:
    for k, _, p in _cases(False, lambda n, k, r: r == 2 and n > 2 * k):
        n, said = len(p), failure(k, p[:-1], 2)
        for s in (1, 2):
            m = n - s * k
            exactly = failure(k, p[: m - 1 if repaired else m + 1], 2 - s) - failure(
                k, p[: m - 1], 3 - s
            )
            said += p[m - 1] * prod(1 - x for x in p[m:]) * exactly
        yield equal(said, failure(k, p, 2), k=k, p=p)


@claim(
    "speed-of-corollary-2.3.1",
    "For r = 2, Corollary 2.3.1 is faster than Theorem 2.2.1.",
    "k ≤ 6 and 2k < n ≤ 60, counting operations on probabilities, with nothing computed twice",
    remark="The gain is a modest constant factor: both take time in proportion to n.",
)
def speed_of_corollary_2_3_1() -> Cases:
    for n, k in product((*range(3, 20), 40, 60), range(1, 7)):
        if n > 2 * k:
            costs = (
                formulas.operations(f, k, 2, n)
                for f in (formulas.theorem_2_3_1, formulas.theorem_2_2_1)
            )
            yield rising(*costs, strictly=True, n=n, k=k, quantity="operations")
