"""The claims of sections 2.2 to 2.4.1: formulas for r-consecutive-k-out-of-n:F."""

from collections.abc import Callable, Iterator
from itertools import product
from math import prod
from typing import Any

from kofnlib.published.ghoraf import r_formulas as formulas
from kofnlib.published.ghoraf.exact import failure, triples
from kofnlib.published.register import Register
from kofnlib.published.samples import LEVELS, vectors
from kofnlib.review.cases import Cases, equal, rising

claim = Register("ghoraf", __file__)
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


@claim("theorem-2.2.1")
def theorem_2_2_1() -> Cases:
    return _agrees(formulas.theorem_2_2_1, False, lambda n, k, r: n > r * k)


@claim("corollary-2.2.1")
def corollary_2_2_1() -> Cases:
    return _agrees(
        lambda k, r, p: formulas.Line(k, p).fails(1, len(p)),
        False,
        lambda n, k, r: r == 1 and n > k,
    )


@claim("corollary-2.2.2")
def corollary_2_2_2() -> Cases:
    return _agrees(formulas.theorem_2_2_1, True, lambda n, k, r: n > r * k)


@claim("theorem-2.2.2")
def theorem_2_2_2() -> Cases:
    return _agrees(formulas.theorem_2_2_2, True)


@claim("theorem-2.3.1")
def theorem_2_3_1() -> Cases:
    return _agrees(formulas.theorem_2_3_1, False)


@claim("remark-2.3.1")
def remark_2_3_1() -> Cases:
    return _agrees(formulas.theorem_2_3_1, False, lambda n, k, r: r > 2)


@claim("corollary-2.3.1")
def corollary_2_3_1() -> Cases:
    return _agrees(formulas.theorem_2_3_1, False, lambda n, k, r: r == 2 and n > 2 * k)


@claim("corollary-2.3.2")
def corollary_2_3_2() -> Cases:
    return _agrees(formulas.theorem_2_3_1, True)


@claim("theorem-2.3.2")
def theorem_2_3_2() -> Cases:
    return _agrees(formulas.theorem_2_3_2, True)


@claim("theorem-2.3.3")
def theorem_2_3_3() -> Cases:
    return _agrees(formulas.theorem_2_3_3, False)


@claim("corollary-2.3.3")
def corollary_2_3_3() -> Cases:
    return _agrees(formulas.theorem_2_3_3, True)


@claim("theorem-2.4.1")
def theorem_2_4_1() -> Cases:
    return _agrees(formulas.theorem_2_4_1, False, _short)


@claim("corollary-2.4.1")
def corollary_2_4_1() -> Cases:
    return _agrees(formulas.theorem_2_4_1, True, _short)


@claim("one-spare-component")
def one_spare_component() -> Cases:
    return _agrees(_one_more, False, lambda n, k, r: n == r * k + 1)


@claim("one-short-run")
def one_short_run() -> Cases:
    return _agrees(_one_run, False, lambda n, k, r: r == 1 and n <= 2 * k)


@claim("two-short-runs")
def two_short_runs() -> Cases:
    return _agrees(_two_runs, False, lambda n, k, r: r == 2 and n <= 3 * k)


@claim("recursion-for-two-runs")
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


@claim("speed-of-corollary-2.3.1")
def speed_of_corollary_2_3_1() -> Cases:
    for n, k in product((*range(3, 20), 40, 60), range(1, 7)):
        if n > 2 * k:
            costs = (
                formulas.operations(f, k, 2, n)
                for f in (formulas.theorem_2_3_1, formulas.theorem_2_2_1)
            )
            yield rising(*costs, strictly=True, n=n, k=k, quantity="operations")
