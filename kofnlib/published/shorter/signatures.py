"""The extract on signatures."""

import re
from fractions import Fraction
from itertools import accumulate, permutations, product
from math import comb, factorial
from typing import Any

import numpy as np

import kofnlib as kn
from kofnlib.published.folders import DATA
from kofnlib.published.register import Register
from kofnlib.published.samples import binomial, states, systems
from kofnlib.review import tables
from kofnlib.review.cases import Cases, equal, true

claim = Register("signatures", __file__)
ALL = "all 208 coherent systems of order up to 5, in exact fractions"


def from_text(cuts: str) -> kn.System:
    """Build a system of order 4 from cut sets written as {1} {2 3} {2 4}."""
    return kn.from_cuts(
        [set(map(int, re.findall(r"\d+", text))) for text in re.findall("{(.*?)}", cuts)], 4
    )


def shape(system: kn.System) -> tuple[int, ...]:
    """Return a key that two small systems share iff one is a relabelling of the other."""
    table = system(states(system.n)).reshape((2,) * system.n)
    return min(
        tuple(table.transpose(order).ravel().tolist()) for order in permutations(range(system.n))
    )


TABLE = tables.Table(
    "signatures-table-order-4",
    "The signatures of the 20 coherent systems of order 4",
    ("cuts",),
    {f"s{i}": f"s{i}" for i in range(1, 5)},
    lambda cuts: from_text(cuts).signature(),
    ("cuts",),
)


def _paths(s: kn.System) -> list[int]:
    """The number of path sets of each size."""
    return np.bincount(states(s.n).sum(axis=1), s(states(s.n))).astype(int).tolist()


def _by_orders(s: kn.System, time: Any = lambda rank: rank) -> tuple[Fraction, ...]:
    times = time(np.array(list(permutations(range(1, s.n + 1)))))
    fatal = (times <= s.failure_time(times)[:, None]).sum(axis=1)
    return tuple(Fraction(int((fatal == i).sum()), factorial(s.n)) for i in range(1, s.n + 1))


@claim("formula-3.5")
def formula_3_5() -> Cases:
    for s in systems(5):
        share = [Fraction(count, comb(s.n, size)) for size, count in enumerate(_paths(s))]
        yield equal(
            tuple(share[s.n - i + 1] - share[s.n - i] for i in range(1, s.n + 1)),
            _by_orders(s),
            system=s,
        )


@claim("remark-18")
def remark_18() -> Cases:
    for s, time in product(systems(5), (np.exp, lambda rank: 1 / rank)):
        yield equal(s.signature(), _by_orders(s, time), system=s)


UNDEFINED = (
    "The extract defines neither r nor the range of j. We take the number of path sets of each "
    "size, and every j."
)


@claim("formula-3.6")
def formula_3_6() -> Cases:
    for s in systems(5):
        n, r = s.n, _paths(s)
        said = tuple(
            comb(n, i)
            * sum(
                Fraction(r[n - j], comb(n, j)) * (-1) ** (i + j + n) * binomial(i, n - j)
                for j in range(n + 1)
            )
            for i in range(1, n + 1)
        )
        yield equal((said, sum(said)), (s.signature("minimal"), 1), system=s)


@claim("formula-3.7")
def formula_3_7(repaired: bool) -> Cases:
    for s in systems(5):
        n, r = s.n, _paths(s)
        for i, exact in enumerate(s.signature("maximal"), 1):
            terms = (
                Fraction(r[n - j], comb(n, j))
                * (-1) ** (i + j + 1)
                * (binomial(i, j) if repaired else binomial(j, i))
                for j in range(n + 1)
            )
            yield equal(comb(n, i) * sum(terms), exact, system=s, i=i)
        yield equal(1, sum(s.signature("maximal")), system=s)


@claim("definition-19")
def definition_19() -> Cases:
    for s in systems(5):
        plain = _by_orders(s)
        yield equal(tuple(accumulate(plain)), s.signature("cumulative"), system=s)
        yield equal(
            tuple(sum(plain[k:]) for k in range(s.n + 1)), (1, *s.signature("tail")), system=s
        )


@claim("theorem-4")
def theorem_4() -> Cases:
    for s in systems(5):
        yield equal(s.signature()[::-1], _by_orders(s.dual()), system=s)


@claim("duals-of-order-3")
def duals_of_order_3() -> Cases:
    shapes = {shape(s): shape(s.dual()) for s in kn.coherent_systems(3)}
    yield equal((5, 1), (len(shapes), sum(a == b for a, b in shapes.items())))
    for s in kn.coherent_systems(3):
        yield true(shape(s.dual()) in shapes, system=s)


@claim("list-of-order-4")
def list_of_order_4() -> Cases:
    listed = [shape(from_text(row["cuts"])) for row in tables.load(TABLE, DATA)[1]]
    for s in kn.coherent_systems(4):
        yield equal(1, listed.count(shape(s)), system=s)
