"""The systems, probabilities and joint laws on which claims are run. All are seeded and exact."""

import random
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from itertools import product
from math import comb
from typing import Any

import numpy as np

import kofnlib as kn
from kofnlib._checks import Array

HALF = Fraction(1, 2)


def binomial(top: int, bottom: int) -> int:
    """Return the binomial coefficient, which is 0 outside Pascal's triangle."""
    return comb(top, bottom) if 0 <= bottom <= top else 0


def sizes(most: int, least: int = 1) -> Iterator[tuple[int, int]]:
    """Yield every (n, k) with least <= k <= n <= most, the smallest first."""
    return ((n, k) for n in range(least, most + 1) for k in range(least, n + 1))


@cache
def states(n: int) -> Array:
    """Return the 2^n states as rows."""
    return np.array(list(product((0, 1), repeat=n)))


def systems(most: int = 4, least: int = 1) -> Iterator[kn.System]:
    """Yield the coherent systems by increasing order."""
    return (system for n in range(least, most + 1) for system in kn.coherent_systems(n))


def pinned(p: Iterable[Any], fixed: dict[int, int]) -> list[Any]:
    """Return ``p`` with some components, numbered from 1, set to 0 or 1."""
    return [Fraction(fixed[i]) if i in fixed else x for i, x in enumerate(p, 1)]


@dataclass(frozen=True)
class Law:
    """A joint law of n states: an integer weight for each row of `states`."""

    n: int
    weights: Array

    def __str__(self) -> str:
        pairs = zip(states(self.n), self.weights, strict=True)
        total = int(self.weights.sum())
        return ", ".join(
            f"P({''.join(map(str, x))}) = {Fraction(int(w), total)}" for x, w in pairs if w
        )

    def mean(self, values: Any) -> Fraction:
        return Fraction(int(self.weights @ values), int(self.weights.sum()))

    def all_work(self, members: Iterable[int]) -> Fraction:
        return self.mean(states(self.n)[:, [i - 1 for i in members]].all(axis=1))

    def one_works(self, members: Iterable[int]) -> Fraction:
        return self.mean(states(self.n)[:, [i - 1 for i in members]].any(axis=1))

    def reliability(self, system: kn.System) -> Fraction:
        return self.mean(system(states(self.n)))

    @property
    def p(self) -> list[Fraction]:
        return [self.mean(column) for column in states(self.n).T]


@cache
def laws(n: int, count: int = 12) -> tuple[Law, ...]:
    """Return joint laws with any dependence; many states have no mass."""
    rng = random.Random(n)
    drawn = ([rng.choice((0, 0, 1, 2, 7)) for _ in range(2**n)] for _ in range(count))
    return Law(n, np.ones(2**n, dtype=int)), *(Law(n, np.array(w)) for w in drawn if any(w))


@cache
def associated_laws(n: int, count: int = 8) -> tuple[Law, ...]:
    """Return laws that are associated, as increasing functions of independent coins are."""
    rng, coins, found = random.Random(n), states(5), [Law(n, np.ones(2**n, dtype=int))]
    for _ in range(count):
        picked = ([rng.sample(range(5), rng.randint(1, 2)) for _ in range(2)] for _ in range(n))
        x = [coins[:, a].all(axis=1) | coins[:, b].all(axis=1) for a, b in picked]
        rows = np.ravel_multi_index(tuple(x), (2,) * n)
        found.append(Law(n, np.bincount(rows, minlength=2**n)))
    return tuple(found)
