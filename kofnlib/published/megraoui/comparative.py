"""The claims of chapter 3, up to section 3.2.5: multi-state systems and interval probabilities."""

import random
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
from kofnlib.published.samples import LEVELS, laws, sizes, states, vectors, with_each
from kofnlib.review.cases import Cases, equal, rising

claim = Register("megraoui", __file__)
MULTISTATE = "components with levels 0 to 2, every threshold, by exact enumeration"
PROGRAM = "against the program (3.17), at six reliabilities, to 1e-8"
SOLVER = 1e-8
LAYOUTS = {"any": "", "linear": "L:", "circular": "C:"}


@claim("formula-3.3")
def formula_3_3() -> Cases:
    for s, p in with_each(vectors):
        chances = np.where(states(s.n), p, 1 - np.array(p)).prod(axis=1)
        yield equal(s(states(s.n)) @ chances, s.reliability(p), system=s, p=p)


def _multistate(identical: bool) -> Iterator[tuple[int, int, Any, Fraction]]:
    """Yield n, k, each component's chances of the levels from a threshold up, and the exact R."""
    rng = random.Random(0)
    for (n, k), _ in product(sizes(5), range(2)):
        tenths = [
            (10 - a - b, a, b)
            for a, b in ((rng.randint(1, 4), rng.randint(1, 4)) for _ in range(n))
        ]
        weights = np.array(tenths[:1] * n if identical else tenths)
        levels = np.array(list(product(range(3), repeat=n)))
        system = np.max([levels[:, i : i + k].min(axis=1) for i in range(n - k + 1)], axis=0)
        mass = weights[np.arange(n), levels].prod(axis=1)
        for threshold in (1, 2):
            chances = [[Fraction(int(w), 10) for w in row[threshold:]] for row in weights]
            yield n, k, chances, Fraction(int(mass @ (system >= threshold)), 10**n)


@claim("theorem-16")
def theorem_16() -> Cases:
    for n, k, chances, exact in _multistate(identical=False):
        if 2 * k >= n:
            yield equal(
                formulas.theorem_16(k, list(map(sum, chances))), exact, k=k, chances=chances
            )


@claim("corollary-2")
def corollary_2() -> Cases:
    for n, k, chances, exact in _multistate(identical=True):
        if 2 * k >= n:
            a = sum(chances[0])
            yield equal((n - k + 1) * a**k - (n - k) * a ** (k + 1), exact, n=n, k=k, a=a)


@claim("corollary-3")
def corollary_3() -> Cases:
    for n, k, chances, exact in _multistate(identical=False):
        if k == n:
            yield equal(prod(map(sum, chances)), exact, chances=chances)


@claim("formula-3.8")
def formula_3_8(repaired: bool) -> Cases:
    choose: Any = combinations if repaired else combinations_with_replacement
    for s, law in with_each(laws, 3):
        paths, exact, total = s.minimal_paths(), law.reliability(s), Fraction(0)
        for j in range(1, len(paths) + 1):
            total -= (-1) ** j * sum(
                law.all_work(set().union(*chosen)) for chosen in choose(paths, j)
            )
            if j == len(paths):
                yield equal(total, exact, system=s, law=law)
            yield rising(*((exact, total) if j % 2 else (total, exact)), system=s, law=law)


@claim("theorem-17")
def theorem_17(repaired: bool) -> Cases:
    for identical in (True, False):
        for n, k, chances, exact in _multistate(identical):
            lower, upper = formulas.theorem_17(k, chances, repaired)
            yield rising(lower, exact, upper, n=n, k=k, p=list(map(sum, chances)))


@claim("table-3.1")
def table_3_1(repaired: bool) -> Cases:
    for (n, k), (layout, prefix), p in product(sizes(9), LAYOUTS.items(), LEVELS):
        exact = formulas.named_system(f"{prefix}{k}/{n}:F").reliability(p)
        yield equal(
            formulas.table_3_1(layout, k, n, p, repaired), exact, layout=layout, n=n, k=k, p=p
        )


@claim("remark-12")
def remark_12() -> Cases:
    for s, high in with_each(vectors):
        low = np.array(high) / 2
        inside = s.reliability([*np.where(states(s.n), high, low), 3 * low / 2])
        yield equal(
            (s.reliability(low), s.reliability(high)),
            (min(inside), max(inside)),
            system=s,
            high=high,
        )


@claim("remark-13")
def remark_13() -> Cases:
    for (n, k), p in product(sizes(7), LEVELS):
        chain = [
            formulas.named_system(f"{prefix}{k}/{n}:F").reliability(p)
            for prefix in ("", "C:", "L:")
        ]
        yield rising(*chain, n=n, k=k, p=p)
        if k in (1, n):
            yield equal([p**n if k == 1 else 1 - (1 - p) ** n] * 3, chain, n=n, k=k, p=p)


@cache
def _sharp(name: str, p: Fraction) -> kn.bounds.Bounds:
    # Built from its paths, the system goes through the program and not through a closed form.
    return kn.bounds.sharp(kn.from_paths(formulas.named_system(name).minimal_paths()), p)


@claim("formula-3.20")
def formula_3_20() -> Cases:
    for (n, k), p in product(sizes(4), LEVELS):
        lower, upper = formulas.unknown_dependence(f"{k}/{n}:F", p, p)
        yield rising(lower, *_sharp(f"{k}/{n}:F", p), upper, within=SOLVER, n=n, k=k, p=p)


@claim("formula-3.20-sharpness")
def formula_3_20_sharpness(repaired: bool) -> Cases:
    for (n, k), p in product(sizes(4), LEVELS):
        said = formulas.unknown_dependence(f"{k}/{n}:F", p, p)
        if repaired:
            said = max(0, 1 - n * (1 - p) / k), min(1, n * p / (n - k + 1))
        for end, printed, exact in zip(
            ("lower", "upper"), said, _sharp(f"{k}/{n}:F", p), strict=True
        ):
            yield equal(printed, exact, SOLVER, n=n, k=k, p=p, bound=end)


def _proposition(name: str) -> Cases:
    for p in LEVELS:
        for printed, exact in zip(
            formulas.unknown_dependence(name, p, p), _sharp(name, p), strict=True
        ):
            yield equal(printed, exact, SOLVER, p=p)


@claim("proposition-1")
def proposition_1() -> Cases:
    return _proposition("L:2/3:F")


@claim("proposition-2")
def proposition_2() -> Cases:
    return _proposition("C:2/4:F")
