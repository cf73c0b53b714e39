"""The claims of sections 1.3 to 1.5: the classical systems, duals, pivoting and importance."""

from collections.abc import Iterator
from functools import cache
from itertools import accumulate, combinations_with_replacement, pairwise
from math import comb, prod
from typing import Any

import numpy as np

import kofnlib as kn
from kofnlib._checks import Array
from kofnlib.published.megraoui.structures import coproduct, in_words, support
from kofnlib.published.register import Register
from kofnlib.published.samples import pinned, sizes, states, systems
from kofnlib.review.cases import Cases, equal, true
from kofnlib.review.polynomials import identity, inequality, unequal
from kofnlib.review.recurrences import for_every_n

claim = Register("megraoui", __file__)


@claim("formula-1.7")
def formula_1_7(near_miss: bool) -> Cases:
    for m in (1, 2, 3):
        for lengths in combinations_with_replacement((1, 2, 3), m):
            p = unequal(sum(lengths))
            groups = [p[start:end] for start, end in pairwise(accumulate(lengths, initial=0))]
            branches = 1 - prod(1 - prod(group) for group in groups)
            stages = prod(1 - prod(1 - x for x in group) for group in groups)
            if near_miss:
                branches, stages = stages, branches
            series_parallel = kn.parallel(*map(kn.series, lengths))
            parallel_series = kn.series(*map(kn.parallel, lengths))
            yield identity(branches, series_parallel.reliability(p), system=series_parallel, p=p)
            yield identity(stages, parallel_series.reliability(p), system=parallel_series, p=p)


@claim("remark-2")
def remark_2(near_miss: bool) -> Cases:
    def exact(k: int, n: int, p: Any) -> Any:
        return kn.k_out_of_n(k, n, kind="G").reliability(p)

    def tail(n: int, p: Any, k: int) -> tuple[Any, Any]:
        first = k + 1 if near_miss else k
        said = sum(comb(n, j) * p**j * (1 - p) ** (n - j) for j in range(first, n + 1))
        return said, exact(k, n, p)

    for k in range(1, 5):
        yield from for_every_n(tail, start=k, order=k + 1, k=k)
    yield from for_every_n(lambda n, p: (p**n, exact(n, n, p)), start=1, order=2)
    yield from for_every_n(lambda n, p: (1 - (1 - p) ** n, exact(1, n, p)), start=1, order=2)


@claim("formula-1.9")
def formula_1_9(near_miss: bool) -> Cases:
    for n, k in sizes(6):
        starts = range(n - k if near_miss else n - k + 1)
        line = kn.consecutive(k, n, kind="G")
        for x, phi in zip(states(n).tolist(), line(states(n)), strict=True):
            runs = [x[i : i + k] for i in starts]
            yield equal(max(map(min, runs), default=0), phi, n=n, k=k, x=x)
            yield equal(coproduct(map(prod, runs)), phi, n=n, k=k, x=x)


@claim("lemma-2")
def lemma_2(near_miss: bool) -> Cases:
    for n in (1, 2, 3):
        for phi in states(2**n).reshape(-1, *(2,) * n):
            for i, x_i in enumerate(np.indices(phi.shape)):
                up, down = phi.take([1], axis=i), phi.take([0], axis=i)
                said = x_i * up + (down if near_miss else (1 - x_i) * down)
                wrong = said != phi
                found = f"the two sides differ in the states {support(wrong)}"
                yield true(not wrong.any(), found, n=n, phi=in_words(phi), i=i + 1)


def _dual_is(said: kn.System, s: kn.System, **where: Any) -> Cases:
    """Compare a system with the definition of the dual of ``s``, in every state."""
    x = states(s.n)
    for state, printed, dual in zip(x.tolist(), said(x), 1 - s(1 - x), strict=True):
        found = f"the dual of {s} is {dual} there; the stated system, {said}, is {printed}"
        yield true(printed == dual, found, **where, x=state)


@claim("remark-3")
def remark_3(repaired: bool) -> Cases:
    for n in range(1, 6):
        yield from _dual_is(kn.parallel(n), kn.series(n), n=n)
        yield from _dual_is(kn.series(n), kn.parallel(n), n=n)
    for n, k in sizes(5):
        counted = kn.k_out_of_n(n - k + 1, n, kind="G")
        yield from _dual_is(counted, kn.k_out_of_n(k, n, kind="G"), n=n, k=k)
        if repaired:
            line = kn.consecutive(k, n, kind="F")
        else:
            line = kn.consecutive(n - k + 1, n, kind="G")
        yield from _dual_is(line, kn.consecutive(k, n, kind="G"), n=n, k=k)


@cache
def _chances(n: int) -> Array:
    """Return the probability of each state of n independent components, as a polynomial."""
    p = unequal(n)
    return np.asarray(np.where(states(n), p, [1 - x for x in p]).prod(axis=1))


def expectation(values: Array, n: int) -> Any:
    """Return the mean of a function of n independent states, from its value in each state."""
    return sum(int(value) * chance for value, chance in zip(values, _chances(n), strict=True))


@cache
def by_definition(s: kn.System) -> Any:
    """Return R(p) as the mean of the structure function, with no pivoting."""
    return expectation(s(states(s.n)), s.n)


def components() -> Iterator[tuple[kn.System, tuple[Any, ...], int]]:
    """Yield each coherent system with its symbols p, once for each component i."""
    return ((s, unequal(s.n), i) for s in systems() for i in range(1, s.n + 1))


@cache
def _pivoted(s: kn.System, i: int) -> tuple[Any, Any]:
    """Return R(1_i, p) and R(0_i, p)."""
    p = unequal(s.n)
    return s.reliability(pinned(p, {i: 1})), s.reliability(pinned(p, {i: 0}))


@claim("lemma-3")
def lemma_3(near_miss: bool) -> Cases:
    for s, p, i in components():
        up, down = _pivoted(s, i)
        weight = 1 if near_miss else 1 - p[i - 1]
        yield identity(p[i - 1] * up + weight * down, by_definition(s), system=s, p=p, i=i)


def strictly_increasing(one_is_perfect: bool) -> Cases:
    """Check that each slope of R is positive inside the cube, or else on one of its faces."""
    for s, p, i in components():
        slope = by_definition(s).diff(p[i - 1])
        if one_is_perfect and i > 1:
            slope, p = slope.subs(p[0], 1), (1, *p[1:])
        yield inequality(0, slope, strictly=True, system=s, p=p, i=i)


@claim("theorem-9")
def theorem_9(near_miss: bool) -> Cases:
    return strictly_increasing(one_is_perfect=near_miss)


@claim("definition-17")
def definition_17(near_miss: bool) -> Cases:
    for s, p, i in components():
        reliability, (up, down) = by_definition(s), _pivoted(s, i)
        difference = up - (reliability if near_miss else down)
        yield identity(difference, reliability.diff(p[i - 1]), system=s, p=p, i=i)
