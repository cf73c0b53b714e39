"""The claims of chapter 1: structure functions and associated variables."""

from collections.abc import Iterable
from fractions import Fraction
from itertools import combinations, product
from math import comb, prod
from typing import Any

import numpy as np

import kofnlib as kn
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
from kofnlib.review.claims import Cases, Register, equal, rising, true

claim = Register("megraoui")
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


@claim(
    "theorem-1", "A coherent system works when all components work, and fails when all fail.", ALL
)
def theorem_1() -> Cases:
    for s in systems():
        yield equal((1, 0), (s([1] * s.n), s([0] * s.n)), system=s)


@claim(
    "theorem-2",
    "A coherent structure function lies between the least and the greatest component state.",
    STATES,
    remark="Our copy prints ∏ on both sides, then defines them as the minimum and the maximum.",
)
def theorem_2() -> Cases:
    for s, x in with_each(states):
        yield rising(min(x), s(x), max(x), system=s, x=x)


@claim(
    "formula-1.3",
    "φ is the max over minimal paths of a min (1.3), and the min over minimal cuts of a max (1.4).",
    STATES,
)
def formula_1_3() -> Cases:
    for s, x in with_each(states):
        yield equal(
            max(min(x[i - 1] for i in path) for path in s.minimal_paths()), s(x), system=s, x=x
        )
        yield equal(
            min(max(x[i - 1] for i in cut) for cut in s.minimal_cuts()), s(x), system=s, x=x
        )


@claim(
    "property-1",
    "φ is the product over the minimal paths, or over the minimal cuts, of products of states; "
    "paths and cuts each cover all components. The same forms return in (1.9), (3.1) and (3.2).",
    STATES,
    **COPRODUCT,
)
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


@claim(
    "lemma-1",
    "Increasing real functions of associated variables have a non-negative covariance.",
    "associated laws of up to 3 states, and pairs of increasing functions with several values",
)
def lemma_1() -> Cases:
    for n in (1, 2, 3):
        events = increasing_events(n)
        functions = (events + 3 * events[::-1] + 2 * np.roll(events, 1, axis=0))[:8]
        for law, (f, g) in product(associated_laws(n), combinations(functions, 2)):
            yield rising(0, law.covariance(f, g), law=law, f=f, g=g)


@claim(
    "properties-of-association",
    "Association survives taking a subset (P1), joining independent sets (P2, P5) and applying "
    "increasing functions (P4); one variable alone is associated (P3).",
    "associated laws of up to 3 states, checked on every pair of increasing events",
)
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


@claim(
    "theorem-3",
    "Independent variables are associated.",
    "three independent states with reliabilities in quarters",
)
def theorem_3() -> Cases:
    for tops in product(range(5), repeat=3):
        yield true(
            is_associated(Law(3, np.where(states(3), tops, 4 - np.array(tops)).prod(axis=1))),
            quarters=tops,
        )


@claim(
    "theorem-4",
    "If binary variables are associated, so are their complements.",
    "every associated law of 3 states with weights 0 or 1",
)
def theorem_4() -> Cases:
    for weights in states(8)[1:]:
        if is_associated(law := Law(3, weights)):
            yield true(is_associated(Law(3, weights[::-1])), law=law)


@claim(
    "theorem-5",
    "Two associated variables with zero covariance are independent.",
    "every such law on a 3 × 3 grid with weights 0, 1 or 2",
)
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


@claim(
    "theorem-6",
    "Association makes a series system more reliable, and a parallel one less, than independence.",
    "nine associated laws for each n up to 5",
)
def theorem_6() -> Cases:
    for law in (law for n in range(1, 6) for law in associated_laws(n)):
        everyone = range(1, law.n + 1)
        yield rising(prod(law.p), law.all_work(everyone), law=law)
        yield rising(law.one_works(everyone), either(law.p, True), law=law)


@claim("theorem-7", "For associated components, ∏ p ≤ R ≤ ∏ p.", ASSOCIATED, **COPRODUCT)
def theorem_7(repaired: bool) -> Cases:
    for s, law in with_each(associated_laws):
        yield rising(prod(law.p), law.reliability(s), either(law.p, repaired), system=s, p=law.p)


@claim(
    "theorem-8",
    "For associated components, ∏ P(cut holds) ≤ R ≤ ∏ P(path works), over the minimal sets.",
    ASSOCIATED,
    **COPRODUCT,
)
def theorem_8(repaired: bool) -> Cases:
    for s, law in with_each(associated_laws):
        lower, upper = (
            prod(map(law.one_works, s.minimal_cuts())),
            either(map(law.all_work, s.minimal_paths()), repaired),
        )
        yield rising(lower, law.reliability(s), upper, system=s, p=law.p)


@claim(
    "remark-1",
    "For independent components, the bounds of Theorem 8 are products of the p alone.",
    VECTORS,
    **COPRODUCT,
)
def remark_1(repaired: bool) -> Cases:
    for s, p in with_each(vectors):
        lower = prod(either((p[i - 1] for i in cut), repaired) for cut in s.minimal_cuts())
        upper = either((prod(p[i - 1] for i in path) for path in s.minimal_paths()), repaired)
        yield rising(lower, s.reliability(p), upper, system=s, p=p)


@claim(
    "formula-1.7",
    "The product formulas for series (1.5), parallel (1.6), series-parallel (1.7) and "
    "parallel-series (1.8) systems of independent components.",
    "one to three branches of one to three components",
)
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


@claim(
    "remark-2",
    "k-out-of-n has a binomial tail for its reliability: series at k = n, parallel at k = 1.",
    "all k ≤ n ≤ 7, at six reliabilities",
    remark="Our copy has lost the minus signs of the parallel formula.",
)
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


@claim(
    "formula-1.9",
    "A consecutive G system is the max over its runs of the min of their states.",
    "all k ≤ n ≤ 6, in every state",
)
def formula_1_9() -> Cases:
    for n, k in sizes(6):
        for x, exact in zip(states(n), kn.consecutive(k, n, kind="G")(states(n)), strict=True):
            yield equal(max(min(x[i : i + k]) for i in range(n - k + 1)), exact, k=k, x=x)


@claim("lemma-2", "Pivotal decomposition: φ(x) = xᵢ φ(1ᵢ, x) + (1 − xᵢ) φ(0ᵢ, x).", STATES)
def lemma_2() -> Cases:
    for s, x in with_each(states):
        for i in range(1, s.n + 1):
            down, up = s([pinned(x, {i: 0}), pinned(x, {i: 1})])
            yield equal(x[i - 1] * up + (1 - x[i - 1]) * down, s(x), system=s, x=x, i=i)


@claim(
    "remark-3",
    "Series and parallel are dual; the dual of k-out-of-n is (n − k + 1)-out-of-n; the dual of "
    "consecutive-k-out-of-n is consecutive-(n − k + 1)-out-of-n.",
    "all k ≤ n ≤ 6, in every state",
    fault="The last item is false: counting components turns k into n − k + 1, but runs do not.",
    repair="the dual of consecutive-k-out-of-n:G is consecutive-k-out-of-n:F, with the same k.",
)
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


@claim("lemma-3", "For independent components, R(p) = pᵢ R(1ᵢ, p) + (1 − pᵢ) R(0ᵢ, p).", VECTORS)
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


@claim(
    "theorem-9",
    "Inside the unit cube, R increases strictly with each component's reliability.",
    VECTORS,
)
def strictly_increasing() -> Cases:
    for s, p in with_each(vectors):
        for i in range(s.n):
            yield rising(0, _nudged(s, p, i), strictly=True, system=s, p=p, i=i + 1)


@claim("definition-17", "The importance ∂R/∂pᵢ equals R(1ᵢ, p) − R(0ᵢ, p).", VECTORS)
def two_definitions() -> Cases:
    for s, p in with_each(vectors):
        for i in range(s.n):
            down, up = s.reliability([pinned(p, {i + 1: 0}), pinned(p, {i + 1: 1})])
            yield equal(up - down, _nudged(s, p, i), system=s, p=p, i=i + 1)
