"""The extract on Birnbaum importance and redundancy."""

from fractions import Fraction
from itertools import combinations, product
from math import comb, prod

import numpy as np

import kofnlib as kn
from kofnlib.published.megraoui.structures import strictly_increasing
from kofnlib.published.register import Register
from kofnlib.published.samples import HALF, pinned, sizes, states, systems, vectors, with_each
from kofnlib.review.cases import Cases, equal, rising

claim = Register("importance", __file__)


def _critical(s: kn.System, i: int) -> np.ndarray:
    """For each state, whether component i decides it."""
    own = np.arange(s.n) == i
    return np.asarray(s(states(s.n) | own) - s(states(s.n) & ~own))


@claim("proposition-3.2.1")
def proposition_3_2_1() -> Cases:
    for s, p in with_each(vectors):
        chances = np.where(states(s.n), p, 1 - np.array(p)).prod(axis=1)
        for i in range(s.n):
            slope = (s.reliability(pinned(p, {i + 1: 1})) - s.reliability(p)) / (1 - p[i])
            yield equal(_critical(s, i) @ chances, slope, system=s, p=p, i=i + 1)


@claim("remark-3.2.2")
def remark_3_2_2(repaired: bool) -> Cases:
    for s, p in with_each(vectors):
        for i, value in enumerate(s.importance(p)):
            low, high = s.reliability([pinned(p, {i + 1: x}) for x in (0, 1)])
            yield equal(low + p[i] * (high - low), s.reliability(p), system=s, p=p)
            yield equal(
                Fraction(int(_critical(s, i).sum()), 2**s.n), s.importance(HALF)[i], system=s
            )
            if s.n > 1 or not repaired:
                yield rising(0, value, 1, strictly=True, system=s, p=p, i=i + 1)


@claim("example-3.2.1")
def example_3_2_1() -> Cases:
    def exactly(size: int, p: tuple[Fraction, ...]) -> Fraction:
        chosen = combinations(range(len(p)), size)
        return Fraction(
            sum(prod(x if j in up else 1 - x for j, x in enumerate(p)) for up in chosen)
        )

    for n, k in sizes(6):
        s = kn.k_out_of_n(k, n, kind="G")
        yield equal(
            sum(comb(n, j) * HALF**n for j in range(k, n + 1)), s.reliability(HALF), n=n, k=k
        )
        for p in vectors(n):
            yield equal(sum(exactly(j, p) for j in range(k, n + 1)), s.reliability(p), k=k, p=p)
            yield equal(
                [exactly(k - 1, p[:i] + p[i + 1 :]) for i in range(n)],
                list(s.importance(p)),
                k=k,
                p=p,
            )


@claim("orderings")
def orderings() -> Cases:
    for n in range(2, 6):
        for p in combinations([Fraction(i, 7) for i in range(1, 7)], n):
            yield rising(*kn.parallel(n).importance(p), strictly=True, p=p)
            yield rising(*kn.series(n).importance(p)[::-1], strictly=True, p=p)


@claim("theorem-3.2.1")
def theorem_3_2_1() -> Cases:
    return strictly_increasing()


@claim("theorem-3.2.2")
def theorem_3_2_2() -> Cases:
    for s in systems():
        pairs = np.array(list(product([*vectors(s.n), *states(s.n)[::5] * Fraction(1)], repeat=2)))
        a, b = pairs[:, 0], pairs[:, 1]
        first, second = s.reliability(a), s.reliability(b)
        gain = s.reliability(a + b - a * b) - (first + second - first * second)
        loss = first * second - s.reliability(a * b)
        for pair, least in zip(pairs, np.minimum(gain, loss), strict=True):
            yield rising(0, least, system=s, p=pair)
        extreme = len(s.minimal_cuts()[0]) == s.n, len(s.minimal_paths()[0]) == s.n
        yield equal(extreme, (not gain.any(), not loss.any()), system=s)
