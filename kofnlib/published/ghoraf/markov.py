"""The claims of section 1.3: consecutive-k-out-of-n:F when the states form a Markov chain."""

from functools import cache
from math import prod
from typing import Any

import kofnlib as kn
from kofnlib.published.ghoraf import formulas
from kofnlib.published.ghoraf.exact import failure, system
from kofnlib.published.register import Register
from kofnlib.published.samples import sizes
from kofnlib.review.cases import Cases
from kofnlib.review.polynomials import divisible, identity, symbols, unequal
from kofnlib.review.recurrences import for_every_n

claim = Register("ghoraf", __file__)


@cache
def _chain(k: int, n: int, p: Any, p1: Any, p0: Any) -> Any:
    """Return the true R(n). Each of p1 and p0 is one value, or a tuple for components 2 to n."""
    if n < k:
        return 1
    if n == 1:
        return p
    return system(k, n).reliability(kn.Markov(first=p, after_working=p1, after_failed=p0))


@claim("theorem-1.3.1")
def theorem_1_3_1(repaired: bool) -> Cases:
    def sides(n: int, p: Any, p1: Any, p0: Any, k: int) -> tuple[Any, Any]:
        return formulas.theorem_1_3_1(k, n, p, p1, p0, repaired), _chain(k, n, p, p1, p0)

    for k in range(2, 5):
        yield from for_every_n(sides, start=k, order=2 * k + 1, over="p p1 p0", k=k)


@claim("theorem-1.3.2")
def theorem_1_3_2(repaired: bool) -> Cases:
    # The symbols are the chances of failure, which keeps the division cheap.
    q, *transitions = symbols("q a2:8 b2:8")
    q1, q0 = dict(enumerate(transitions[:6], 2)), dict(enumerate(transitions[6:], 2))
    p = 1 - q
    for n, k in sizes(7):
        p1 = tuple(1 - q1[i] for i in range(2, n + 1))
        p0 = tuple(1 - q0[i] for i in range(2, n + 1))
        r = [1] + [_chain(k, m, p, p1[: m - 1], p0[: m - 1]) for m in range(1, n + 1)]
        if repaired and n == k:
            said = 1 - q * prod(q0[j] for j in range(2, k + 1))
        elif repaired and n == k + 1:
            said = r[k] - p * q1[2] * prod(q0[j] for j in range(3, k + 2))
        else:
            after_working = dict(enumerate(map(divisible, p1), 2))
            after_failed = dict(enumerate(map(divisible, p0), 2))
            said = formulas.theorem_1_3_2(k, r[:n], after_working, after_failed)
        yield identity(said, r[n], n=n, k=k, p=p, p1=p1, p0=p0)


@claim("remark-1.3.1")
def remark_1_3_1(repaired: bool) -> Cases:
    def homogeneous(n: int, p: Any, p1: Any, p0: Any, k: int) -> tuple[Any, Any]:
        q, q1, q0 = 1 - p, 1 - p1, 1 - p0
        r = {m: _chain(k, m, p, p1, p0) for m in (n - k - 1, n - 2, n - 1, n)}
        if repaired and n == k:
            return 1 - q * q0 ** (k - 1), r[n]
        if repaired and n == k + 1:
            return r[k] - p * q1 * q0 ** (k - 1), r[n]
        memory = (p1 - p0) * (r[n - 1] - r[n - 2])
        return r[n - 1] + memory - q0 ** (k - 1) * q1 * p0 * r[n - k - 1], r[n]

    for k in range(1, 5):
        yield from for_every_n(homogeneous, start=k, order=k + 2, over="p p1 p0", k=k)
    for n, k in sizes(8):  # independent components
        p = unequal(n)
        r = {m: 1 - failure(k, p[:m]) for m in (n - k - 1, n - 1, n) if m >= 0}
        if repaired and n == k:
            said = 1 - prod(1 - x for x in p)
        else:
            said = formulas.add_component(k, n, dict(enumerate(p, 1)), r)
        yield identity(said, r[n], n=n, k=k, p=p)
