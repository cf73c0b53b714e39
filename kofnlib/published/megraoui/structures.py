"""The claims of chapter 1: structure functions and associated variables."""

from collections.abc import Iterable
from fractions import Fraction
from itertools import combinations, product
from math import comb, prod
from typing import Any

import numpy as np

import kofnlib as kn
from kofnlib.published.register import Register
from kofnlib.published.samples import (
    LEVELS,
    Law,
    associated_laws,
    increasing_events,
    is_associated,
    pinned,
    sizes,
    states,
    systems,
    vectors,
    with_each,
)
from kofnlib.review.cases import Cases, equal, rising, true

claim = Register("megraoui", __file__)
ALL = "all coherent systems of order up to 4"
STATES = f"{ALL}, in every state"
VECTORS = f"{ALL}, with three vectors of exact reliabilities"
ASSOCIATED = f"{ALL}, under nine associated laws"
COPRODUCT: dict[str, Any] = {
    "fault": "Our copy prints the product sign ∏ where the coproduct ∐ belongs.",
    "repair": "read ∐ a = 1 − ∏(1 − a) for a parallel arrangement.",
    "slip": True,
}


def either(values: Iterable[Any], repaired: bool) -> Any:
    """The coproduct, or the product that our copy prints for it."""
    return 1 - prod(1 - x for x in values) if repaired else prod(values)


@claim("theorem-1")
def theorem_1() -> Cases:
    for s in systems():
        yield equal((1, 0), (s([1] * s.n), s([0] * s.n)), system=s)


@claim("theorem-2")
def theorem_2() -> Cases:
    for s, x in with_each(states):
        yield rising(min(x), s(x), max(x), system=s, x=x)


@claim("formula-1.3")
def formula_1_3() -> Cases:
    for s, x in with_each(states):
        yield equal(
            max(min(x[i - 1] for i in path) for path in s.minimal_paths()), s(x), system=s, x=x
        )
        yield equal(
            min(max(x[i - 1] for i in cut) for cut in s.minimal_cuts()), s(x), system=s, x=x
        )


@claim("property-1")
def property_1(repaired: bool) -> Cases:
    for s, x in with_each(states):
        paths, cuts = s.minimal_paths(), s.minimal_cuts()
        yield equal(
            either((prod(x[i - 1] for i in a) for a in paths), repaired), s(x), system=s, x=x
        )
        yield equal(
            prod(either((x[i - 1] for i in c), repaired) for c in cuts), s(x), system=s, x=x
        )
        yield true(len(set().union(*paths)) == len(set().union(*cuts)) == s.n, system=s)


@claim("lemma-1")
def lemma_1() -> Cases:
    for n in (1, 2, 3):
        events = increasing_events(n)
        functions = (events + 3 * events[::-1] + 2 * np.roll(events, 1, axis=0))[:8]
        for law, (f, g) in product(associated_laws(n), combinations(functions, 2)):
            yield rising(0, law.covariance(f, g), law=law, f=f, g=g)


@claim("properties-of-association")
def properties_of_association() -> Cases:
    for law in associated_laws(3):
        yield true(is_associated(Law(2, law.weights.reshape(4, 2).sum(axis=1))), law=law)
        for f, g in combinations(increasing_events(3)[::3], 2):
            image = np.bincount(2 * f + g, law.weights, 4).astype(int)
            yield true(is_associated(Law(2, image)), law=law, f=f, g=g)
    for pair, one in product(associated_laws(2), associated_laws(1)):
        yield true(
            is_associated(one) and is_associated(Law(3, np.kron(pair.weights, one.weights))),
            law=pair,
        )


@claim("theorem-3")
def theorem_3() -> Cases:
    for tops in product(range(5), repeat=3):
        yield true(
            is_associated(Law(3, np.where(states(3), tops, 4 - np.array(tops)).prod(axis=1))),
            quarters=tops,
        )


@claim("theorem-4")
def theorem_4() -> Cases:
    for weights in states(8)[1:]:
        if is_associated(law := Law(3, weights)):
            yield true(is_associated(Law(3, weights[::-1])), law=law)


@claim("theorem-5")
def theorem_5() -> Cases:
    tables = np.array(list(product(range(3), repeat=9)))[1:]
    s, t = np.indices((3, 3)).reshape(2, -1)
    tables = tables[tables.sum(axis=1) * (tables @ (s * t)) == (tables @ s) * (tables @ t)]
    steps = (cut for cut in product(range(4), repeat=3) if cut[0] >= cut[1] >= cut[2])
    events = np.array([t >= np.array(cut)[s] for cut in steps]) * 1
    for w in tables:
        if ((events * w) @ events.T * w.sum() >= np.outer(events @ w, events @ w)).all():
            grid = w.reshape(3, 3)
            yield true(
                (grid * w.sum() == np.outer(grid.sum(axis=1), grid.sum(axis=0))).all(), weights=w
            )


@claim("theorem-6")
def theorem_6() -> Cases:
    for law in (law for n in range(1, 6) for law in associated_laws(n)):
        everyone = range(1, law.n + 1)
        yield rising(prod(law.p), law.all_work(everyone), law=law)
        yield rising(law.one_works(everyone), either(law.p, True), law=law)


@claim("theorem-7")
def theorem_7(repaired: bool) -> Cases:
    for s, law in with_each(associated_laws):
        yield rising(prod(law.p), law.reliability(s), either(law.p, repaired), system=s, p=law.p)


@claim("theorem-8")
def theorem_8(repaired: bool) -> Cases:
    for s, law in with_each(associated_laws):
        lower, upper = (
            prod(map(law.one_works, s.minimal_cuts())),
            either(map(law.all_work, s.minimal_paths()), repaired),
        )
        yield rising(lower, law.reliability(s), upper, system=s, p=law.p)


@claim("remark-1")
def remark_1(repaired: bool) -> Cases:
    for s, p in with_each(vectors):
        lower = prod(either((p[i - 1] for i in cut), repaired) for cut in s.minimal_cuts())
        upper = either((prod(p[i - 1] for i in path) for path in s.minimal_paths()), repaired)
        yield rising(lower, s.reliability(p), upper, system=s, p=p)


@claim("formula-1.7")
def formula_1_7() -> Cases:
    for shape in (shape for count in (1, 2, 3) for shape in product((1, 2, 3), repeat=count)):
        p = vectors(sum(shape))[1]
        groups = np.split(np.array(p), np.cumsum(shape)[:-1])
        yield equal(
            either(map(prod, groups), True),
            kn.parallel(*map(kn.series, shape)).reliability(p),
            branches=shape,
        )
        yield equal(
            prod(either(g, True) for g in groups),
            kn.series(*map(kn.parallel, shape)).reliability(p),
            stages=shape,
        )


@claim("remark-2")
def remark_2() -> Cases:
    for (n, k), p in product(sizes(7), LEVELS):
        exact = kn.k_out_of_n(k, n, kind="G").reliability(p)
        yield equal(
            sum(comb(n, j) * p**j * (1 - p) ** (n - j) for j in range(k, n + 1)),
            exact,
            n=n,
            k=k,
            p=p,
        )
        if k in (1, n):
            yield equal(p**n if k == n else 1 - (1 - p) ** n, exact, n=n, k=k, p=p)


@claim("formula-1.9")
def formula_1_9() -> Cases:
    for n, k in sizes(6):
        for x, exact in zip(states(n), kn.consecutive(k, n, kind="G")(states(n)), strict=True):
            yield equal(max(min(x[i : i + k]) for i in range(n - k + 1)), exact, k=k, x=x)


@claim("lemma-2")
def lemma_2() -> Cases:
    for s, x in with_each(states):
        for i in range(1, s.n + 1):
            down, up = s([pinned(x, {i: 0}), pinned(x, {i: 1})])
            yield equal(x[i - 1] * up + (1 - x[i - 1]) * down, s(x), system=s, x=x, i=i)


@claim("remark-3")
def remark_3(repaired: bool) -> Cases:
    for n, k in sizes(6):
        line = (
            kn.consecutive(k, n, kind="F") if repaired else kn.consecutive(n - k + 1, n, kind="G")
        )
        pairs = [
            (kn.series(n), kn.parallel(n)),
            (kn.k_out_of_n(k, n, kind="G"), kn.k_out_of_n(n - k + 1, n, kind="G")),
            (kn.consecutive(k, n, kind="G"), line),
        ]
        for s, said in pairs:
            for x, printed, exact in zip(
                states(n), said(states(n)), 1 - s(1 - states(n)), strict=True
            ):
                yield equal(printed, exact, system=f"the dual of {s}", x=x)


@claim("lemma-3")
def pivotal_reliability() -> Cases:
    for s, p in with_each(vectors):
        for i in range(1, s.n + 1):
            down, up = s.reliability([pinned(p, {i: 0}), pinned(p, {i: 1})])
            yield equal(p[i - 1] * up + (1 - p[i - 1]) * down, s.reliability(p), system=s, p=p, i=i)


def _nudged(s: kn.System, p: Any, i: int) -> Fraction:
    """R is linear in each p, so one difference quotient is its exact derivative."""
    step = Fraction(1, 20)
    return Fraction(
        (s.reliability([x + step * (j == i) for j, x in enumerate(p)]) - s.reliability(p)) / step
    )


@claim("theorem-9")
def strictly_increasing() -> Cases:
    for s, p in with_each(vectors):
        for i in range(s.n):
            yield rising(0, _nudged(s, p, i), strictly=True, system=s, p=p, i=i + 1)


@claim("definition-17")
def two_definitions() -> Cases:
    for s, p in with_each(vectors):
        for i in range(s.n):
            down, up = s.reliability([pinned(p, {i + 1: 0}), pinned(p, {i + 1: 1})])
            yield equal(up - down, _nudged(s, p, i), system=s, p=p, i=i + 1)
