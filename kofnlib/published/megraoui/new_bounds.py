"""The claims of chapter 4: the thesis's own bounds."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import cache
from itertools import combinations, combinations_with_replacement, product
from math import prod
from typing import Any

import numpy as np

import kofnlib as kn
from kofnlib.published.megraoui import formulas
from kofnlib.published.register import Register
from kofnlib.published.samples import HALF, INSIDE, LEVELS, Law, laws, sizes, states, vectors
from kofnlib.review.cases import Cases, equal, rising

claim = Register("megraoui", __file__)
TIMES = [Fraction(t) for t in ("0.001", "0.01", "0.1", "0.5", "1", "2", "5", "10")]
PROGRAM = "2k ≥ n, n ≤ 5, against the extremes over all admissible joint laws, to 1e-8"
NEEDS_UPPER: dict[str, Any] = {
    "fault": "Hypothesis 1 allows lower orthant dependence alone. For k ≥ 3 that does not give "
    "P(k components work) ≥ ∏ p, on which the lower bound rests.",
    "repair": "the lower bound needs upper orthant dependence; the upper bound holds under either.",
}
INHERITED: dict[str, Any] = {
    "fault": "It inherits the weak hypothesis of Theorem 21.",
    "repair": "assume upper orthant dependence for the lower bound.",
}


def _short(most: int) -> Iterator[tuple[int, int]]:
    return ((n, k) for n, k in sizes(most) if 2 * k >= n)


@cache
def _extremes(k: int, p: tuple[Fraction, ...], assume: str) -> kn.bounds.Bounds:
    return kn.bounds.sharp(kn.consecutive(k, len(p), kind="G"), p, assume=assume)


def _under_hypothesis_1(bounds: Callable[..., Any], identical: bool, repaired: bool) -> Cases:
    for (n, k), assume in product(_short(5), ("lower-orthant", "upper-orthant")):
        for p in (
            [(x,) * n for x in INSIDE[::3]]
            if identical
            else [(HALF,) * n, *(tuple(1 - x / 4 for x in v) for v in vectors(n)[1:])]
        ):
            (lower, upper), (least, most) = bounds(k, p), _extremes(k, p, assume)
            where: dict[str, Any] = {"n": n, "k": k, "p": p, "dependence": assume}
            if assume == "upper-orthant" or not repaired:
                yield rising(lower, least, within=1e-8, **where, comparing="B_L and the least R")
            yield rising(most, upper, within=1e-8, **where, comparing="the greatest R and B_U")


def _theorem(k: int, p: Any, clip: bool = False) -> Any:
    return kn.bounds.megraoui(kn.consecutive(k, len(p), kind="G"), p, clip=clip)


@claim("formula-4.6")
def formula_4_6() -> Cases:
    for n, k in _short(6):
        for law in laws(n):
            runs = [
                sum(law.all_work(range(i, i + size)) for i in range(1, n - size + 2))
                for size in (k, k + 1)
            ]
            yield equal(
                runs[0] - runs[1], law.reliability(kn.consecutive(k, n, kind="G")), k=k, law=law
            )


@claim("property-3")
def property_3() -> Cases:
    for law in (law for n in range(1, 6) for law in laws(n)):
        yield rising(max(law.p), law.one_works(range(1, law.n + 1)), min(sum(law.p), 1), law=law)


@claim("theorem-21")
def theorem_21(repaired: bool) -> Cases:
    return _under_hypothesis_1(_theorem, False, repaired)


def _positive_laws() -> Iterator[Law]:
    """Yield the laws of three states, with up to 8 equal atoms, that have both orthant orders."""
    sets = [list(c) for size in (2, 3) for c in combinations(range(3), size)]
    for total in range(1, 9):
        w = np.array(
            [np.bincount(c, minlength=8) for c in combinations_with_replacement(range(8), total)]
        )
        for x, members in product((states(3), 1 - states(3)), sets):
            w = w[
                w @ x[:, members].all(axis=1) * total ** (len(members) - 1)
                >= (w @ x[:, members]).prod(axis=1)
            ]
        yield from (Law(3, weights) for weights in w)


@claim("theorem-21-proof")
def theorem_21_proof(repaired: bool) -> Cases:
    failed = 1 - states(3)
    union = failed[:, :2].any(axis=1)
    for law in _positive_laws():
        q = [1 - x for x in law.p]
        said = q[2] * (max(q[:2]) if repaired else law.mean(union))
        yield rising(said, law.mean(failed[:, 2] * union), law=law)


@claim("corollary-4")
def corollary_4(repaired: bool) -> Cases:
    return _under_hypothesis_1(
        lambda k, p: formulas.corollary_4(k, len(p), 1 - p[0]), True, repaired
    )


@claim("remark-17")
def remark_17(repaired: bool) -> Cases:
    return _under_hypothesis_1(lambda k, p: _theorem(k, p, clip=True), False, repaired)


@claim("remark-18")
def remark_18() -> Cases:
    for (n, k), p in product(_short(10), LEVELS):
        yield equal(formulas.corollary_4(k, n, 1 - p), tuple(_theorem(k, [p] * n)), n=n, k=k, p=p)


@claim("formula-4.23")
def formula_4_23() -> Cases:
    for t in TIMES:
        p = formulas.survival(t, (1, 2, 3))
        exact = kn.consecutive(2, 3, kind="G").reliability(p, copula=kn.Clayton(1.0))
        yield equal(formulas.formula_4_23(*p), exact, 1e-9 * exact, t=t)


@claim("formula-4.24")
def formula_4_24() -> Cases:
    for t in TIMES:
        p = formulas.survival(t, (1, 2, 3))
        yield equal(
            (-p[2] + prod(p[:2]) + prod(p[1:]), 1 - (1 - p[2]) * (1 - p[1])),
            tuple(_theorem(2, p)),
            t=t,
        )


@claim("comparison-with-g1")
def comparison_with_g1() -> Cases:
    for n, t in product((3, 4), TIMES):
        p = formulas.survival(t, range(1, n + 1))
        lower, upper = kn.bounds.miziula_g1(kn.consecutive(2, n, kind="G"), p)
        yield rising(lower, *_theorem(2, p, clip=True), upper, n=n, t=t)


@claim("formula-4.25")
def formula_4_25(repaired: bool) -> Cases:
    for (n, k), p in product(_short(8), LEVELS):
        (lower, upper), f = _theorem(k, [p] * n, clip=not repaired), 1 - p
        yield equal(
            (n - k + 1) - f - (n - k) * f**2 - (n - k + 1) * p**k, upper - lower, n=n, k=k, F=f
        )


@claim("effect-of-n-minus-k")
def effect_of_n_minus_k(repaired: bool) -> Cases:
    def gap(k: int, n: int, p: Fraction) -> Any:
        lower, upper = _theorem(k, [p] * n, clip=True)
        return upper - lower

    for (n, k), p in product(_short(8), LEVELS):
        for closer in [(k, n - 1)] + [(k + 1, n)] * (not repaired) if k < n else []:
            yield rising(
                gap(*closer, p),
                gap(k, n, p),
                p=p,
                k=k,
                n=n,
                versus=f"(k = {closer[0]}, n = {closer[1]})",
            )
