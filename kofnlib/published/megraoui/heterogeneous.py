"""The claims of chapter 3, from section 3.2.6: bounds for unequal, dependent components."""

from collections.abc import Iterator
from fractions import Fraction
from functools import cache
from itertools import combinations, combinations_with_replacement, permutations, product
from math import prod
from typing import Any

import numpy as np

import kofnlib as kn
from kofnlib._checks import Array
from kofnlib.published.megraoui import formulas
from kofnlib.published.megraoui.comparative import joint_laws
from kofnlib.published.register import Register
from kofnlib.published.samples import Law, laws, pinned, states, systems
from kofnlib.review.cases import Cases, equal, rising, true
from kofnlib.review.polynomials import common, divisible, identity, inequality, unequal

claim = Register("megraoui", __file__)
COPULAS = (kn.Independence(), kn.Comonotone(), kn.Clayton(1.0))
ROUNDING = 1e-9


def _every_law(system: kn.System) -> Iterator[tuple[Law, Fraction]]:
    """Yield each joint law, and the system's reliability under it."""
    phi = system(states(system.n))
    return ((law, law.mean(phi)) for law in joint_laws(system.n))


def _grid(n: int, levels: tuple[float, ...]) -> Array:
    """Return the points with these coordinates, in order, as rows."""
    return np.array(list(product(levels, repeat=n)), dtype=float)


def _only(members: Any, n: int) -> list[int]:
    """Return the state in which just these components work."""
    return [int(i in members) for i in range(1, n + 1)]


@claim("remark-14")
def remark_14(near_miss: bool) -> Cases:
    for system in systems(4):
        x = states(system.n)
        for kind, side, listed in (
            ("paths", 1, system.minimal_paths()),
            ("cuts", 0, system.minimal_cuts()),
        ):
            sets = [set((np.flatnonzero(y == side) + 1).tolist()) for y in x[system(x) == side]]
            if near_miss:
                said = [a for a in sets if not any(len(b) < len(a) for b in sets)]
            else:
                said = [a for a in sets if not any(b < a for b in sets)]
            found, exact = sorted(map(sorted, said)), sorted(map(sorted, listed))
            yield equal(found, exact, system=system, sets=kind)


def _set_works(survival: kn.Copula, members: Any, x: Array) -> Any:
    """Return K_P at each row of x: the survival copula, with 1 outside the set."""
    return survival.cdf(np.where(_only(members, x.shape[1]), x, 1))


def _agree(said: Array, exact: Array, x: Array, **where: Any) -> Cases:
    """Yield the comparison at the row of x where the two sides are farthest apart."""
    worst = np.abs(said - exact).round(12).argmax()
    yield equal(said[worst], exact[worst], ROUNDING, **where, x=x[worst])


@claim("lemma-5")
def lemma_5(near_miss: bool) -> Cases:
    levels = (0, 0.2, 0.7, 1)
    for system, copula in product(systems(3, 2), COPULAS):
        x, paths = _grid(system.n, levels), system.minimal_paths()
        survival = copula if near_miss else copula.survival()
        where = {"system": system, "copula": copula}
        distortion = np.zeros(len(x))
        for j in range(1, len(paths) + 1):
            for chosen in combinations(paths, j):
                distortion -= (-1) ** j * _set_works(survival, set().union(*chosen), x)
        yield from _agree(distortion, system.reliability(x, copula=copula), x, **where)
        yield equal(distortion[0], 0, ROUNDING, **where, x=x[0])
        yield equal(distortion[-1], 1, ROUNDING, **where, x=x[-1])
        cube = distortion.reshape([len(levels)] * system.n)
        rises = all(np.diff(cube, axis=i).min() > -ROUNDING for i in range(system.n))
        yield true(rises, "Q falls somewhere", **where)
    x = _grid(3, levels)
    for pair, copula in product(combinations((1, 2, 3), 2), COPULAS):
        said = _set_works(copula if near_miss else copula.survival(), pair, x)
        exact = kn.series(2).reliability(x[:, [i - 1 for i in pair]], copula=copula)
        yield from _agree(said, exact, x, P=pair, copula=copula)


@claim("remark-15")
def remark_15(near_miss: bool) -> Cases:
    for system in systems(4):
        n = system.n
        x = pinned(unequal(n), {1: 0} if near_miss and n > 1 else {})
        whole = system.reliability(x)
        for i in range(1, n + 1):
            failed, working = (system.reliability(pinned(x, {i: state})) for state in (0, 1))
            slope = working - failed
            yield identity(failed + slope * x[i - 1], whole, system=system, i=i, x=x)
            yield inequality(0, slope, strictly=True, system=system, x=x, slope=f"along x{i}")


def _order_statistic(law: Law, i: int) -> Fraction:
    """Return the probability that the i-th failure is still to come."""
    return law.mean(states(law.n).sum(axis=1) >= law.n - i + 1)


@claim("lemma-6")
def lemma_6(near_miss: bool) -> Cases:
    combine = prod if near_miss else sum
    for n in range(1, 6):
        for law in joint_laws(n):
            ordered = [_order_statistic(law, i) for i in range(1, n + 1)]
            yield equal(combine(ordered), combine(law.p), n=n, law=law)


@claim("lemma-7")
def lemma_7(near_miss: bool) -> Cases:
    from scipy import stats

    lives = (stats.uniform(0, 1), stats.uniform(0.5, 2), stats.uniform(1, 1))
    t = np.array([0, 0.25, 0.75, 1, 1.5])
    survives = [life.sf(t) for life in lives]
    for system in systems(3, 2):
        x = _grid(system.n, (0, 0.25, 0.5, 0.75, 1))[1:]
        h = system.reliability(x, copula=COPULAS[2]) / x.mean(axis=1)
        ratios = []
        for chosen in product(range(len(lives)), repeat=system.n):
            if not near_miss or len(set(chosen)) == 1:
                g1 = np.mean([survives[i] for i in chosen], axis=0)
                lifetime = system.lifetime([lives[i] for i in chosen], COPULAS[2])
                ratios += list(lifetime.sf(t)[g1 > 0] / g1[g1 > 0])
        yield equal(h.max(), max(ratios), ROUNDING, system=system, extreme="greatest")
        if not near_miss:
            yield equal(h.min(), min(ratios), ROUNDING, system=system, extreme="least")


@claim("lemma-8")
def lemma_8(near_miss: bool) -> Cases:
    for system in systems(4):
        n, k = system.n, min(map(len, system.minimal_paths()))
        last = (max if near_miss else min)(map(len, system.minimal_cuts()))
        for law, exact in _every_law(system):
            upper = _order_statistic(law, n - k + 1)
            for j in range(1, last + 1):
                yield rising(_order_statistic(law, j), exact, upper, system=system, law=law, j=j)


@claim("theorem-18")
def theorem_18(near_miss: bool) -> Cases:
    for system in systems(4):
        n, lengths = system.n, [len(path) for path in system.minimal_paths()]
        c = 1 if max(lengths) == 1 else 0
        top = Fraction(n, max(lengths) if near_miss else min(lengths))
        for law, exact in _every_law(system):
            g1 = law.mean(states(n).sum(axis=1)) / n
            yield rising(c * g1, exact, min(1, top * g1), system=system, law=law)
        # Marginals of 0 and 1 fix the joint law, so these attain the bounds under every copula.
        h = [Fraction(n * int(system(x)), int(x.sum())) for x in states(n)[1:]]
        yield equal((c, top), (min(h), max(h)), system=system, quantity="extremes of R/G1")


@cache
def _numberings(most: int) -> tuple[kn.System, ...]:
    """Return the coherent systems, once for each distinct way to number their components."""
    found = {
        tuple(sorted(tuple(sorted(order[i - 1] for i in path)) for path in system.minimal_paths()))
        for system in systems(most)
        for order in permutations(range(1, system.n + 1))
    }
    return tuple(sorted(map(kn.from_paths, sorted(found)), key=lambda system: system.n))


@cache
def _best_first(n: int) -> tuple[Law, ...]:
    """Return the joint laws with their components renumbered from the best to the worst."""
    found = []
    for law in joint_laws(n):
        order = np.argsort(-law.weights @ states(n), kind="stable")
        found.append(Law(n, law.weights.reshape([2] * n).transpose(order).ravel()))
    return tuple(law for law in found if law.p[0] > 0)


@claim("theorem-19")
def theorem_19(near_miss: bool) -> Cases:
    levels = (1, 0.8, 0.5, 0.2, 0.001, 0)
    for system in _numberings(4):
        n, paths = system.n, system.minimal_paths()
        k = min(map(len, paths))
        first = min(map(max, paths))  # l, the least i for which {1, ..., i} holds a path
        if first == k or near_miss:
            lower = upper = n / k
        else:
            lower, upper = n / first, min(n - first + 1, n / k)
        x = np.array(list(combinations_with_replacement(levels, n))[:-1])
        for copula in COPULAS[:2]:
            top = (system.reliability(x, copula=copula) / x.mean(axis=1)).max()
            yield rising(lower, top, upper, within=ROUNDING, system=system, copula=copula)
        phi, working = system(states(n)), states(n).sum(axis=1)
        top = max(n * law.mean(phi) / law.mean(working) for law in _best_first(n))
        yield rising(lower, top, upper, within=ROUNDING, system=system)


@claim("theorem-20")
def theorem_20(near_miss: bool) -> Cases:
    for system in systems(4):
        paths = system.minimal_paths()
        r = len(paths)
        factor = system.n if near_miss else r
        whole_paths = sum(states(system.n) @ _only(path, system.n) == len(path) for path in paths)
        for law, exact in _every_law(system):
            g2 = law.mean(whole_paths) / r
            yield rising(g2, exact, factor * g2, system=system, law=law)
        # Marginals of 0 and 1 fix the joint law, so these attain the bounds under every copula.
        ratios = [Fraction(r, int(count)) for count in whole_paths[system(states(system.n)) == 1]]
        yield equal((1, r), (min(ratios), max(ratios)), system=system, quantity="extremes of R/G2")


def _one_or_all(law: Law) -> Law:
    """Return a law like this one, under which two events occur together only if all do."""
    count = states(law.n).sum(axis=1)
    return Law(law.n, (law.weights + 1) * ((count <= 1) | (count == law.n)))


@claim("lemma-9")
def lemma_9(near_miss: bool) -> Cases:
    for r in range(2, 6):
        events = states(r).T
        tight = [(_one_or_all(law), True) for law in laws(r, 3)]
        for law, attained in [(law, r == 2) for law in laws(r)] + tight:
            union, total = law.mean(events.any(axis=0)), sum(law.p)
            upper = min(law.mean(a) + sum(law.mean(b * (1 - a)) for b in events) for a in events)
            pairs = sum(law.mean(a * b) for a, b in combinations(events, 2))
            lower = total**2 / (total + (1 if near_miss else 2) * pairs)
            yield rising(lower, union, upper, r=r, law=law)
            if attained:
                yield equal(upper, union, r=r, law=law)


@claim("lemma-10")
def lemma_10(near_miss: bool) -> Cases:
    for system in systems(4):
        paths, cuts = system.minimal_paths(), system.minimal_cuts()
        for law, exact in _every_law(system):
            if near_miss:
                lower = max(prod(law.p[i - 1] for i in path) for path in paths)
            else:
                lower = max(map(law.all_work, paths))
            yield rising(lower, exact, min(map(law.one_works, cuts)), system=system, law=law)


@claim("example-4")
def example_4(near_miss: bool) -> Cases:
    system, x = kn.from_paths([{1}, {2, 3}]), _grid(3, (0, 0.2, 0.7, 1))[1:]
    for copula in COPULAS:
        pair = _set_works(copula.survival(), {2, 3}, x)
        triple = x[:, 0] * pair if near_miss else copula.survival().cdf(x)
        said = x[:, 0] + pair - triple
        yield from _agree(said, system.reliability(x, copula=copula), x, copula=copula)
        h = 3 * said / x.sum(axis=1)
        yield equal(0, h.min(), ROUNDING, copula=copula, extreme="least H")
        yield equal(3, h.max(), ROUNDING, copula=copula, extreme="greatest H")


def _link(p: Any) -> tuple[Any, Any, Any]:
    """Return F_12, F_23 and the exact R of the running example, where p is exp(-t).

    R comes from the two minimal cuts, so it shares no step with the bounds from the paths.
    """
    exact = formulas.formula_4_23(p, p**2, p**3)
    return formulas.clayton([1 - p, 1 - p**2]), formulas.clayton([1 - p**2, 1 - p**3]), exact


@claim("example-5")
def example_5(near_miss: bool) -> Cases:
    p = divisible(common())
    f_12, f_23, exact = _link(p)
    if near_miss:
        total = formulas.clayton([p, p**2]) + formulas.clayton([p**2, p**3])
    else:
        total = -2 + p + 2 * p**2 + p**3 + f_12 + f_23
    yield inequality(0, exact, (p + p**2 + p**3) / 2, p=p)
    yield inequality(total / 2, exact, total, p=p)


@claim("example-6")
def example_6(near_miss: bool) -> Cases:
    p = divisible(common())
    f_12, f_23, exact = _link(p)
    r_12, r_23 = -1 + p + p**2 + f_12, -1 + p**2 + p**3 + f_23
    yield inequality(r_23, r_12, exact, p**3 if near_miss else p**2, p=p)
