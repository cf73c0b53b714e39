"""The claims of chapter 3, up to section 3.2.5: multi-state systems and interval probabilities."""

import random
from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from functools import cache
from itertools import combinations, combinations_with_replacement, product
from math import prod
from typing import Any

import numpy as np

import kofnlib as kn
from kofnlib.published.megraoui import formulas
from kofnlib.published.register import Register
from kofnlib.published.samples import Law, laws, sizes, states, systems
from kofnlib.review.cases import Cases, equal, rising, true
from kofnlib.review.polynomials import common, divisible, identity, inequality, symbols, unequal
from kofnlib.review.recurrences import for_every_n

claim = Register("megraoui", __file__)
#: The start of a system's name, for each layout of Table 3.1.
LAYOUTS = {"any": "", "circular": "C:", "linear": "L:"}
#: Ends of the components' reliability. The first pair is that of Examples 1 to 3.
INTERVALS = ((0.95, 0.99), (0.7, 0.8), (0.5, 0.5), (0.1, 0.3), (0.0, 0.1), (1.0, 1.0))
SOLVER = 1e-8
#: For each component, the probabilities of its levels 0, 1 and 2.
Chances = tuple[tuple[Any, ...], ...]


@cache
def joint_laws(n: int) -> tuple[Law, ...]:
    """Return seven laws with any dependence, then those that are certain of one state.

    Every law is a mixture of the latter, so they settle a statement that is linear in the law.
    """
    return *laws(n, 6), *(Law(n, weights) for weights in np.eye(2**n, dtype=int))


@cache
def _independent(chances: Chances) -> dict[tuple[int, ...], Any]:
    """Return the probability of each state of independent components."""
    if not chances:
        return {(): 1}
    others = _independent(chances[:-1])
    return {(*x, h): others[x] * chance for x in others for h, chance in enumerate(chances[-1])}


def _binary(p: Any) -> list[Any]:
    """Return (3.19), the probability of each row of `states`."""
    return list(_independent(tuple((1 - p_i, p_i) for p_i in p)).values())


@claim("formula-3.3")
def formula_3_3(near_miss: bool) -> Cases:
    for system in systems(4):
        p = unequal(system.n)
        total = 0
        for x in states(system.n)[system(states(system.n)) == 1]:
            working = prod(p_i for p_i, x_i in zip(p, x, strict=True) if x_i)
            failed = prod(1 - p_i for p_i, x_i in zip(p, x, strict=True) if not x_i)
            total += working if near_miss else working * failed
        yield identity(total, system.reliability(p), system=system, p=p)


def _any_chances(n: int) -> Chances:
    """Return every law on three levels: u is P(level >= 1), and u v is P(level = 2)."""
    unknown = symbols(f"u1:{n + 1} v1:{n + 1}")
    return tuple((1 - u, u - u * v, u * v) for u, v in zip(unknown[:n], unknown[n:], strict=True))


def _reaches(k: int, p: Chances, level: int) -> Any:
    """Return P(phi >= level), by applying (3.4) to every state."""
    starts = range(len(p) - k + 1)
    law = _independent(p)
    return sum(law[x] for x in law if max(min(x[i : i + k]) for i in starts) >= level)


@claim("theorem-16")
def theorem_16(near_miss: bool) -> Cases:
    for (n, k), level in product(sizes(5), (1, 2)):
        if 2 * k >= (n - 1 if near_miss else n):
            p = _any_chances(n)
            a = [sum(p_j[level:]) for p_j in p]
            yield identity(formulas.theorem_16(k, a), _reaches(k, p, level), n=n, k=k, l=level, p=p)


@claim("corollary-2")
def corollary_2(near_miss: bool) -> Cases:
    (p,) = _any_chances(1)
    for (n, k), level in product(sizes(6), (1, 2)):
        if 2 * k >= (n - 1 if near_miss else n):
            a = sum(p[level:])
            said = (n - k + 1) * a**k - (n - k) * a ** (k + 1)
            yield identity(said, _reaches(k, (p,) * n, level), n=n, k=k, l=level, p=p)


@claim("corollary-3")
def corollary_3(near_miss: bool) -> Cases:
    for n, level in product(range(1, 6), (1, 2)):
        p = _any_chances(n)
        if near_miss:
            said = sum(prod(p_j[h] for p_j in p) for h in range(level, 3))
        else:
            said = prod(sum(p_j[level:]) for p_j in p)
        yield identity(said, _reaches(n, p, level), n=n, l=level, p=p)


def _sums(system: kn.System, repeats: bool) -> Iterator[Any]:
    """Yield, for S_1 to S_r, how many of its terms each state counts in."""
    x, paths = states(system.n), system.minimal_paths()
    choose = combinations_with_replacement if repeats else combinations
    for j in range(1, len(paths) + 1):
        unions = Counter(frozenset().union(*chosen) for chosen in choose(paths, j))
        yield sum(times * x[:, [i - 1 for i in u]].all(axis=1) for u, times in unions.items())


@claim("formula-3.8")
def formula_3_8(repaired: bool) -> Cases:
    for system in systems(4):
        sums, phi = list(_sums(system, repeats=not repaired)), system(states(system.n))
        partial = np.cumsum([(-1) ** j * s for j, s in enumerate(sums)], axis=0)
        for law in joint_laws(system.n):
            exact, said = law.mean(phi), [law.mean(total) for total in partial]
            yield equal(said[-1], exact, system=system, law=law)
            lower, upper = max(said[1::2], default=0), min(said[::2])
            yield rising(lower, exact, upper, system=system, law=law)


def _tenths(n: int) -> Iterator[Chances]:
    """Yield two sets of unequal components, with chances in tenths."""
    rng = random.Random(n)
    for _ in range(2):
        drawn = [(rng.randint(1, 4), rng.randint(1, 4)) for _ in range(n)]
        yield tuple(tuple(Fraction(w, 10) for w in (10 - a - b, a, b)) for a, b in drawn)


@claim("theorem-17")
def theorem_17(repaired: bool) -> Cases:
    x = common()
    for n, k in sizes(6):
        lower, upper = formulas.formula_3_12(k, n, divisible(x), repaired)
        exact = divisible(kn.consecutive(k, n, kind="G").reliability(x))
        yield inequality(lower, exact, upper, formula="(3.12)", n=n, k=k, x=x)
    for (n, k), level in product(sizes(5), (1, 2)):
        for p in _tenths(n):
            lower, upper = formulas.theorem_17(k, [p_j[level:] for p_j in p], repaired)
            exact = _reaches(k, p, level)
            yield rising(lower, exact, upper, formula="(3.11)", n=n, k=k, l=level, p=p)


@claim("remark-12")
def remark_12(near_miss: bool) -> Cases:
    """Raising any components never lowers R, so a box has its extremes at its two ends."""
    for system in systems(4):
        n = system.n
        unknown = symbols(f"u1:{n + 1} v1:{n + 1}")
        high = unknown[:n]
        low = tuple(u * v for u, v in zip(high, unknown[n:], strict=True))
        works = system(states(n)) == 1
        if near_miss:
            works &= ~states(n).all(axis=1)
        least, most = (sum(_binary(p)[i] for i in np.flatnonzero(works)) for p in (low, high))
        yield inequality(least, most, system=system, low=low, high=high)


@claim("table-3.1")
def table_3_1(repaired: bool) -> Cases:
    def sides(n: int, p: Any, k: int, layout: str) -> tuple[Any, Any]:
        system = formulas.named_system(f"{LAYOUTS[layout]}{k}/{n}:F")
        return formulas.table_3_1(layout, k, n, p, repaired), system.reliability(p)

    for k, layout in product(range(1, 5), LAYOUTS):
        yield from for_every_n(sides, start=k, order=k + 1, k=k, layout=layout)


@claim("remark-13")
def remark_13(near_miss: bool) -> Cases:
    p, kind = common(), "G" if near_miss else "F"
    for n, k in sizes(7):
        names = (f"{k}/{n}:{kind}", f"C:{k}/{n}:{kind}", f"L:{k}/{n}:{kind}")
        chain = [formulas.named_system(name).reliability(p) for name in names]
        yield inequality(*chain, n=n, k=k, p=p)
        if k == 1:
            yield identity([p**n] * 3, chain, n=n, k=k, p=p)
        if k == n:
            yield identity([1 - (1 - p) ** n] * 3, chain, n=n, k=k, p=p)


@cache
def _program(name: str, low: float, high: float) -> tuple[float, float]:
    """Solve (3.17) and (3.18) as they stand, with one unknown for each state."""
    from scipy.optimize import LinearConstraint, milp

    system = formulas.named_system(name)
    x = states(system.n)
    phi = system(x).astype(float)
    rows = np.vstack([x.T, np.ones(len(x))])
    marginals_and_total = LinearConstraint(rows, [low] * system.n + [1], [high] * system.n + [1])
    least, most = (sign * milp(sign * phi, constraints=marginals_and_total).fun for sign in (1, -1))
    return float(least), float(most)


def _are_the_optima(
    said: tuple[float, float], name: str, low: float, high: float, **where: Any
) -> Cases:
    for end, value, best in zip(("lower", "upper"), said, _program(name, low, high), strict=True):
        yield equal(value, best, SOLVER, **where, interval=(low, high), end=end)


def _by_counting(k: int, n: int, low: float, high: float) -> tuple[float, float]:
    """Return the true extremes for k-out-of-n:F."""
    return max(0, 1 - n * (1 - low) / k), min(1, n * high / (n - k + 1))


@claim("formula-3.20")
def formula_3_20(repaired: bool) -> Cases:
    for (n, k), (low, high) in product(sizes(5), INTERVALS):
        name = f"{k}/{n}:F"
        printed = formulas.unknown_dependence(name, low, high)
        said = _by_counting(k, n, low, high) if repaired else printed
        yield from _are_the_optima(said, name, low, high, n=n, k=k)
        if repaired:
            chain = (printed[0], *_program(name, low, high), printed[1])
            yield rising(*chain, within=SOLVER, n=n, k=k, interval=(low, high))
            if k in (1, n):
                yield from _are_the_optima(printed, name, low, high, n=n, k=k)


@claim("proposition-1")
def proposition_1(near_miss: bool) -> Cases:
    name = "L:2/4:F" if near_miss else "L:2/3:F"
    for low, high in INTERVALS:
        said = formulas.unknown_dependence("L:2/3:F", low, high)
        yield from _are_the_optima(said, name, low, high, system=name)


@claim("proposition-2")
def proposition_2(near_miss: bool) -> Cases:
    name = "C:2/5:F" if near_miss else "C:2/4:F"
    for low, high in INTERVALS:
        said = formulas.unknown_dependence("C:2/4:F", low, high)
        yield from _are_the_optima(said, name, low, high, system=name)


@claim("formula-3.20-sharpness")
def formula_3_20_sharpness(repaired: bool) -> Cases:
    low, high = INTERVALS[0]
    least = {"2/3:F": 0.9, "L:2/3:F": 0.95, "2/4:F": 0.85, "C:2/4:F": 0.9}
    if repaired:
        least |= {"2/3:F": 0.925, "2/4:F": 0.9}
    for name, value in least.items():
        yield from _are_the_optima((value, 1), name, low, high, system=name)
    best = {name: _program(name, low, high)[0] for name in least}
    yield true(best["L:2/3:F"] > best["2/3:F"] + SOLVER, "the line is no better than 2/3:F")
    if repaired:
        yield equal(best["C:2/4:F"], best["2/4:F"], SOLVER, system="C:2/4:F")
    else:
        yield true(best["C:2/4:F"] > best["2/4:F"] + SOLVER, "the circle is no better than 2/4:F")
