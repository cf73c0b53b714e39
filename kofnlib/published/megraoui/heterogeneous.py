"""The claims of chapter 3, from section 3.2.6: bounds for unequal, dependent components."""

from fractions import Fraction
from itertools import combinations, combinations_with_replacement, permutations, product
from math import exp
from typing import Any

import numpy as np

import kofnlib as kn
from kofnlib._checks import Array
from kofnlib.published.megraoui.formulas import survival
from kofnlib.published.register import Register
from kofnlib.published.samples import laws, states, systems, vectors, with_each
from kofnlib.review.cases import Cases, equal, rising, true

claim = Register("megraoui", __file__)
LAWS = "all coherent systems of order up to 4, under 13 joint laws with any dependence"
COPULAS = (kn.Independence(), kn.Comonotone(), kn.Clayton(1.0))
ROUNDING = 1e-9
TIMES = (0.01, 0.1, 0.5, 1, 2, 5)


@claim("remark-14")
def remark_14() -> Cases:
    for s in systems():
        for side, listed in ((1, s.minimal_paths()), (0, s.minimal_cuts())):
            sets = [frozenset(np.flatnonzero(x == side) + 1) for x in states(s.n) if s(x) == side]
            yield equal({a for a in sets if not any(b < a for b in sets)}, set(listed), system=s)


@claim("lemma-5")
def lemma_5() -> Cases:
    for s, copula in product(systems(3, 2), COPULAS):
        for p in ([0.0] * s.n, [1.0] * s.n, np.array(vectors(s.n)[1], dtype=float)):
            paths, said = s.minimal_paths(), 0.0
            for chosen in (c for j in range(1, len(paths) + 1) for c in combinations(paths, j)):
                inside = [any(i + 1 in path for path in chosen) for i in range(s.n)]
                said -= (-1) ** len(chosen) * copula.survival().cdf(np.where(inside, p, 1))
            yield equal(
                said, s.reliability(p, copula=copula), ROUNDING, system=s, copula=copula, p=p
            )


@claim("remark-15")
def remark_15(repaired: bool) -> Cases:
    grid = [Fraction(i, 4) for i in (range(1, 4) if repaired else range(5))]
    for s in systems(3):
        points = list(product(grid, repeat=s.n))
        for p, slopes in zip(points, s.importance(points), strict=True):
            yield rising(0, min(slopes), strictly=True, system=s, p=p, quantity="least slope")


@claim("lemma-6")
def lemma_6() -> Cases:
    for law in (law for n in range(1, 6) for law in laws(n)):
        ordered = (law.reliability(kn.k_out_of_n(k, law.n, kind="G")) for k in range(1, law.n + 1))
        yield equal(sum(ordered), sum(law.p), law=law)


@claim("lemma-7")
def lemma_7() -> Cases:
    from scipy import stats

    lives = {x: stats.uniform(loc=x) for x in (0, 0.4, 1)}  # each has P(T > 1) = x
    for s, copula in product(systems(3, 2), COPULAS[:2]):
        for x in list(product(lives, repeat=s.n))[1::2]:
            ratio = s.lifetime([lives[a] for a in x], copula).sf(1) / np.mean(
                [lives[a].sf(1) for a in x]
            )
            yield equal(
                s.reliability(x, copula=copula) / np.mean(x), ratio, ROUNDING, system=s, x=x
            )


@claim("lemma-8")
def lemma_8() -> Cases:
    for s, law in with_each(laws):
        upper = law.reliability(kn.k_out_of_n(len(s.minimal_paths()[0]), s.n, kind="G"))
        for j in range(1, len(s.minimal_cuts()[0]) + 1):
            yield rising(
                law.reliability(kn.k_out_of_n(j, s.n, kind="F")),
                law.reliability(s),
                upper,
                system=s,
                law=law,
            )


@claim("theorem-18")
def theorem_18() -> Cases:
    for s, law in with_each(laws):
        lower, upper = kn.bounds.miziula_g1(s, law.p)
        yield rising(lower, law.reliability(s), upper, system=s, law=law)


@claim("theorem-19")
def theorem_19() -> Cases:
    for s, copula in product(systems(), COPULAS[:2]):
        n, k = s.n, len(s.minimal_paths()[0])
        x = np.array(list(combinations_with_replacement((1, 0.8, 0.5, 0.2, 0.001, 0), n)))[:-1]
        for order in map(list, permutations(range(n))):
            top = (s.reliability(x[:, order], copula=copula) / x.mean(axis=1)).max()
            first = 1 + int(s(np.tri(n)[:, order]).argmax())
            upper = n / k if first == k else min(n - first + 1, n / k)
            yield rising(n / first, top, upper, within=ROUNDING, system=s, order=order)


@claim("theorem-20")
def theorem_20() -> Cases:
    for s, law in with_each(laws):
        total = sum(map(law.all_work, s.minimal_paths()))
        yield rising(total / len(s.minimal_paths()), law.reliability(s), total, system=s, law=law)
    for s in systems():
        one_path = [Fraction(i in s.minimal_paths()[0]) for i in range(1, s.n + 1)]
        yield equal(kn.bounds.miziula_g2(s, 1).lower, s.reliability(1), system=s)
        yield equal(
            kn.bounds.miziula_g2(s, one_path, clip=False).upper, s.reliability(one_path), system=s
        )


@claim("lemma-9")
def lemma_9() -> Cases:
    for law in (law for r in range(2, 6) for law in laws(r)):
        events = range(1, law.n + 1)
        total, union = sum(law.p), law.one_works(events)
        upper = min(
            law.p[i - 1] + sum(law.p[j - 1] - law.all_work({i, j}) for j in events) for i in events
        )
        pairs = sum(map(law.all_work, combinations(events, 2)))
        yield rising(total**2 / (total + 2 * pairs), union, upper, law=law)
        yield true(law.n > 2 or union == upper, law=law)


@claim("lemma-10")
def lemma_10() -> Cases:
    for s, law in with_each(laws):
        lower, upper = (
            max(map(law.all_work, s.minimal_paths())),
            min(map(law.one_works, s.minimal_cuts())),
        )
        yield rising(lower, law.reliability(s), upper, system=s, law=law)


@claim("example-4")
def example_4() -> Cases:
    s, x = kn.from_paths([{1}, {2, 3}]), np.array(list(product((0, 0.2, 0.7, 1), repeat=3)))[1:]
    for copula in COPULAS:
        said: Array = (
            x[:, 0] + copula.survival().cdf(np.maximum(x, [1, 0, 0])) - copula.survival().cdf(x)
        )
        for point, printed, exact in zip(x, said, s.reliability(x, copula=copula), strict=True):
            yield equal(printed, exact, ROUNDING, copula=copula, x=point)
            yield rising(0, exact / point.mean(), 3, within=ROUNDING, copula=copula, x=point)


def _line(t: float) -> tuple[Any, Any, Any]:
    """The two paths of the running example as the thesis writes them, and the exact R."""
    p = survival(t, (1, 2, 3))
    left, right = (a + b - 1 + 1 / (1 / (1 - a) + 1 / (1 - b) - 1) for a, b in (p[:2], p[1:]))
    return left, right, kn.consecutive(2, 3, kind="G").reliability(p, copula=COPULAS[2])


@claim("example-5")
def example_5() -> Cases:
    for t in TIMES:
        left, right, exact = _line(t)
        yield rising(0, exact, (exp(-t) + exp(-2 * t) + exp(-3 * t)) / 2, t=t)
        yield rising((left + right) / 2, exact, left + right, t=t)


@claim("example-6")
def example_6() -> Cases:
    for t in TIMES:
        left, right, exact = _line(t)
        yield rising(right, left, exact, exp(-2 * t), t=t)
