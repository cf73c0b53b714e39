"""The claims of section 1.2.1: coherent structures, their paths and their cuts."""

from collections.abc import Iterable, Iterator
from functools import cache
from math import prod
from typing import Any

import numpy as np

from kofnlib._checks import Array
from kofnlib.published.register import Register
from kofnlib.published.samples import states, systems
from kofnlib.review.cases import Cases, equal, rising

claim = Register("megraoui", __file__)


def coproduct(values: Iterable[Any]) -> Any:
    """Return 1 minus the product of the complements. For states it is their maximum."""
    return 1 - prod(1 - x for x in values)


def either(values: Iterable[Any], repaired: bool) -> Any:
    """Return the coproduct, or the product that our copy prints for it."""
    return coproduct(values) if repaired else prod(values)


@cache
def increasing(shape: tuple[int, ...], values: tuple[int, ...] = (0, 1)) -> Array:
    """Return every non-decreasing function from a grid to the ``values``, one to a row.

    Such a function is a rising chain of slices, each non-decreasing on the other axes.
    """
    if not shape:
        return np.array(values)[:, None]
    slices = increasing(shape[1:], values)
    chains = slices
    for _ in range(shape[0] - 1):
        last = chains[:, -slices.shape[1] :]
        lower, upper = np.nonzero((last[:, None] <= slices).all(axis=2))
        chains = np.hstack([chains[lower], slices[upper]])
    return chains


def support(table: Array) -> str:
    """Write out the points of a grid where a table is not 0, as in {011, 111}."""
    return "{" + ", ".join("".join(map(str, point)) for point in np.argwhere(table)) + "}"


def in_words(phi: Array) -> str:
    """Write a function with the values 0 and 1 by the states where it is 1."""
    return f"1 just on {support(phi)}" if phi.any() else "0 in every state"


def _coherent(allow_idle: bool) -> Iterator[Array]:
    """Yield each truth table that meets the definition, with one axis for each component."""
    for n in range(1, 5):
        for phi in increasing((2,) * n).reshape(-1, *(2,) * n):
            if allow_idle or all(np.diff(phi, axis=i).any() for i in range(n)):
                yield phi


@claim("theorem-1")
def theorem_1(near_miss: bool) -> Cases:
    for phi in _coherent(allow_idle=near_miss):
        n = phi.ndim
        yield equal((1, 0), (phi[(1,) * n], phi[(0,) * n]), n=n, phi=in_words(phi))


@claim("theorem-2")
def theorem_2(near_miss: bool) -> Cases:
    for phi in _coherent(allow_idle=near_miss):
        written = in_words(phi)
        for x in np.ndindex(phi.shape):
            yield rising(min(x), phi[x], max(x), phi=written, x=x)


@claim("formula-1.3")
def formula_1_3(near_miss: bool) -> Cases:
    for s in systems():
        paths, cuts = s.minimal_paths(), s.minimal_cuts()
        if near_miss:
            paths, cuts = cuts, paths
        for x, phi in zip(states(s.n).tolist(), s(states(s.n)), strict=True):
            by_paths = max(min(x[i - 1] for i in path) for path in paths)
            by_cuts = min(max(x[i - 1] for i in cut) for cut in cuts)
            yield equal(by_paths, phi, formula="first", system=s, x=x)
            yield equal(by_cuts, phi, formula="second", system=s, x=x)


@claim("property-1")
def property_1(near_miss: bool) -> Cases:
    for s in systems():
        paths, cuts = s.minimal_paths(), s.minimal_cuts()
        for x, phi in zip(states(s.n).tolist(), s(states(s.n)), strict=True):
            whole = [prod(x[i - 1] for i in path) for path in paths]
            holding = [coproduct(x[i - 1] for i in cut) for cut in cuts]
            yield equal(sum(whole) if near_miss else coproduct(whole), phi, system=s, x=x)
            yield equal(prod(holding), phi, system=s, x=x)
        for sets in (paths, cuts):
            yield equal(list(range(1, s.n + 1)), sorted(set().union(*sets)), system=s)
