"""The extract on Birnbaum importance and redundancy."""

from collections.abc import Sequence
from fractions import Fraction
from functools import cache
from itertools import combinations
from math import comb, prod
from typing import Any

import numpy as np

import kofnlib as kn
from kofnlib._checks import Array
from kofnlib.published.megraoui.reliability import components, expectation, strictly_increasing
from kofnlib.published.megraoui.structures import coproduct
from kofnlib.published.register import Register
from kofnlib.published.samples import HALF, sizes, states, systems
from kofnlib.review.cases import Cases, equal, rising
from kofnlib.review.polynomials import at, common, identity, inequality, unequal

claim = Register("importance", __file__)


@cache
def _forced(s: kn.System, i: int, x_i: int) -> Array:
    """Return phi in every state, with component i forced to the state x_i."""
    x = states(s.n).copy()
    x[:, i - 1] = x_i
    return np.asarray(s(x))


@cache
def _reliability(s: kn.System) -> Any:
    """Return R as a polynomial in the reliabilities p1 to pn."""
    return s.reliability(unequal(s.n))


@claim("proposition-3.2.1")
def proposition_3_2_1(near_miss: bool) -> Cases:
    for s, p, i in components():
        up = s(states(s.n)) if near_miss else _forced(s, i, 1)
        mean = expectation(up - _forced(s, i, 0), s.n)
        yield identity(mean, _reliability(s).diff(p[i - 1]), system=s, p=p, i=i)


@claim("remark-3.2.2")
def remark_3_2_2(repaired: bool) -> Cases:
    for s, p, i in components():
        importance = _reliability(s).diff(p[i - 1])
        yield identity(0, importance.diff(p[i - 1]), system=s, p=p, i=i)

        once_each = states(s.n)[:, i - 1] == 1
        critical = (_forced(s, i, 1) - _forced(s, i, 0))[once_each]
        share = Fraction(int(critical.sum()), 2 ** (s.n - 1))
        yield equal(share, at(importance, (HALF,) * s.n), system=s, i=i)

        if s.n >= 2 or not repaired:
            yield inequality(0, importance, 1, strictly=True, system=s, p=p, i=i)


def _exactly(m: int, p: Sequence[Any]) -> Any:
    """Sum, over the sets of m components, the probability that just those work."""
    chosen = combinations(range(len(p)), m)
    return sum(prod(x if j in up else 1 - x for j, x in enumerate(p)) for up in chosen)


@claim("example-3.2.1")
def example_3_2_1(near_miss: bool) -> Cases:
    for n, k in sizes(5):
        s, p = kn.k_out_of_n(k, n, kind="G"), unequal(n)
        reliability = s.reliability(p)
        yield identity(sum(_exactly(m, p) for m in range(k, n + 1)), reliability, n=n, k=k, p=p)
        for i in range(1, n + 1):
            said = _exactly(k if near_miss else k - 1, p[: i - 1] + p[i:])
            yield identity(said, reliability.diff(p[i - 1]), n=n, k=k, p=p, i=i)

        same = common()
        tail = sum(comb(n, j) * same**j * (1 - same) ** (n - j) for j in range(k, n + 1))
        yield identity(tail, s.reliability(same), n=n, k=k, p=same)


@claim("orderings")
def orderings(near_miss: bool) -> Cases:
    for n in range(2, 6):
        parallel, series, p = kn.parallel(n), kn.series(n), unequal(n)
        others = [p[:i] + p[i + 1 :] for i in range(n)]
        said = [prod(1 - x for x in rest) for rest in others]
        yield identity(1 - prod(1 - x for x in p), parallel.reliability(p), system=parallel, p=p)
        yield identity(said, parallel.importance(p), system=parallel, p=p)
        yield identity(prod(p), series.reliability(p), system=series, p=p)
        yield identity([prod(rest) for rest in others], series.importance(p), system=series, p=p)

        # As u ranges over the open cube, these products give every 0 < p1 < ... < pn < 1.
        u = unequal(n)
        p = tuple(prod(u[i:]) for i in range(n))
        yield inequality(*parallel.importance(p), strictly=True, system=parallel, p=p)
        yield inequality(*series.importance(p)[::-1], strictly=True, system=series, p=p)

        if near_miss:
            p = tuple(Fraction(i, n - 1) for i in range(n))
            yield rising(*parallel.importance(p), strictly=True, system=parallel, p=p)
            yield rising(*series.importance(p)[::-1], strictly=True, system=series, p=p)


@claim("theorem-3.2.1")
def theorem_3_2_1(near_miss: bool) -> Cases:
    return strictly_increasing(one_is_perfect=near_miss)


@claim("theorem-3.2.2")
def theorem_3_2_2(near_miss: bool) -> Cases:
    for s in systems():
        p, p_prime = unequal(2 * s.n)[: s.n], unequal(2 * s.n)[s.n :]
        pairs, copies = list(zip(p, p_prime, strict=True)), s.reliability([p, p_prime])
        in_parallel = coproduct(copies), s.reliability([coproduct(pair) for pair in pairs])
        in_series = s.reliability([prod(pair) for pair in pairs]), prod(copies)

        is_parallel, is_series = len(s.minimal_cuts()[0]) == s.n, len(s.minimal_paths()[0]) == s.n
        if near_miss:
            is_parallel, is_series = is_series, is_parallel
        lines = ("first", in_parallel, is_parallel), ("second", in_series, is_series)
        for line, (low, high), is_equality in lines:
            if is_equality:
                yield identity(low, high, line=line, system=s, p=p, p_prime=p_prime)
            else:
                yield inequality(
                    low, high, strictly=True, line=line, system=s, p=p, p_prime=p_prime
                )
