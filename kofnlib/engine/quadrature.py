"""Many adaptive integrals of non-negative functions at once, each to a relative accuracy.

SciPy's routines adapt one mesh to all outputs, or call the integrand point by point. Here each
integral has its own mesh, and each round is one call on an array. The rule includes the ends
of a panel, so the step of a monotone integrand cannot hide between nodes.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial import legendre

from kofnlib._checks import Array
from kofnlib._progress import steps, working
from kofnlib.engine.diagram import chunks

#: ``f(x, owner)``: the integrand of integral number ``owner[i]`` at ``x[i]``, for flat arrays.
Integrand = Callable[[Array, Array], Array]

_DEGREE = 20
_NODES = np.array([-1, *legendre.legroots(legendre.legder([0] * _DEGREE + [1])).real, 1])
_COEFFICIENTS = np.linalg.inv(legendre.legvander(_NODES, _DEGREE))
_WEIGHTS = 2 * _COEFFICIENTS[0]  # the Gauss-Lobatto rule
_DERIVATIVE = legendre.legvander(_NODES, _DEGREE - 1) @ legendre.legder(_COEFFICIENTS)


class Panels(NamedTuple):
    """Intervals, and the number of the integral that each belongs to."""

    low: Array
    high: Array
    owner: Array

    @classmethod
    def between(cls, edges: Sequence[Array]) -> "Panels":
        """Return the panels between the rising ``edges`` of each owner in turn."""
        owner = np.arange(len(edges)).repeat([len(row) - 1 for row in edges])
        low, high = (np.concatenate([row[cut] for row in edges]) for cut in np.s_[:-1, 1:])
        return cls(low, high, owner)


#: Gives the value (a number or a row) and the error of each panel.
Rule = Callable[[Panels], tuple[Array, Array]]


@working("an integral")
def integrate(
    f: Integrand, low: Array, high: Array, owner: Array, known: Array, rtol: float
) -> Array:
    """Add to ``known[owner[i]]`` the integral of ``f`` from ``low[i]`` to ``high[i]``.

    A panel is halved until its last two Legendre coefficients are below ``rtol`` of the total.
    That overstates the error of a smooth integrand by far, and is fair for a rough one.
    """
    total = known.astype(float)
    while len(low):
        middle, half = (low + high) / 2, (high - low) / 2
        value, error = np.empty((2, len(low)))
        for part in steps(chunks(len(low), 2**13), "an integral"):
            x = middle[part, None] + half[part, None] * _NODES
            y = f(x.ravel(), owner[part].repeat(len(_NODES))).reshape(x.shape)
            value[part] = y @ _WEIGHTS * half[part]
            error[part] = roughness(y) * half[part]
        estimate = total + np.bincount(owner, value, len(total))
        split = (error > rtol * estimate[owner] + 1e-305) & (half > 1e-15 * np.abs(middle))
        total += np.bincount(owner[~split], value[~split], len(total))
        low, high = np.append(low[split], middle[split]), np.append(middle[split], high[split])
        owner = np.tile(owner[split], 2)
    return total


def integrate_between(f: Integrand, edges: Array, rtol: float) -> Array:
    """Return one integral for each row of ``edges``, which lists its first panels."""
    low, high = edges[:, :-1].ravel(), edges[:, 1:].ravel()
    owner, used = np.arange(len(edges)).repeat(edges.shape[1] - 1), low < high
    return integrate(f, low[used], high[used], owner[used], np.zeros(len(edges)), rtol)


@dataclass(frozen=True)
class Measure:
    """A density on the line, with ``edges`` between which it has no sharp feature."""

    density: Callable[[Array], Array]
    edges: Array

    @cached_property
    def masses(self) -> Array:
        panels = np.column_stack([self.edges[:-1], self.edges[1:]])
        return integrate_between(lambda x, _: self.density(x), panels, 1e-11)

    @working("an integral")
    def integrate(self, h: Integrand, count: int, rtol: float, known: Any = 0.0) -> Array:
        """Add to ``known`` the integrals of ``count`` monotone functions against the density.

        The values at the edges enclose each panel's share, which settles most panels at once.
        """
        edges, owners = self.edges, np.arange(count)
        ends = h(np.tile(edges, count), owners.repeat(len(edges))).reshape(count, len(edges))
        least = np.minimum(ends[:, :-1], ends[:, 1:]) * self.masses
        slack = np.abs(np.diff(ends)) * self.masses
        settled = slack <= 0.01 * rtol * (least.sum(axis=1) + known)[:, None]
        owner, panel = np.nonzero(~settled)
        known = known + ((least + slack / 2) * settled).sum(axis=1)

        def weighted(x: Array, who: Array) -> Array:
            return self.density(x) * h(x, who)

        return integrate(weighted, edges[panel], edges[panel + 1], owner, known, rtol)

    def mean(self, h: Integrand, count: int, rtol: float) -> Array:
        """Return the expectations of ``count`` functions; the density need not be normalised."""
        return self.integrate(h, count, rtol) / self.masses.sum()


def bisect(reached: Callable[[Array], Array], low: Array, high: Array) -> Array:
    """Return the first float in (low, high] at which a monotone condition is ``reached``.

    Floats are halved by rank, not by value, so at most 64 rounds cover any range.
    """

    def flip(bits: Array) -> Array:
        return np.where(bits < 0, np.iinfo(np.int64).min - bits, bits)

    below, above = (flip(np.array(x, dtype=float, ndmin=1).view(np.int64)) for x in (low, high))
    for _ in steps(range(64), "a search"):
        if not (below + 1 < above).any():
            break
        middle = (below >> 1) + (above >> 1) + (below & above & 1)
        there = reached(flip(middle).view(float)) & (middle > below)
        below, above = np.where(there, below, middle), np.where(there, middle, above)
    return flip(above).view(float)


def nodes(low: Array, high: Array) -> Array:
    """Return the nodes of each panel, as rows that begin at ``low`` and end at ``high``."""
    return low[:, None] * (1 - _NODES) / 2 + high[:, None] * (1 + _NODES) / 2


def average(values: Array) -> Array:
    """Return the mean over a panel of a function, from its values at the `nodes`."""
    return values @ _WEIGHTS / 2


def roughness(values: Array) -> Array:
    """Return about how far a function is from the polynomial through its values at the `nodes`."""
    return np.abs(values @ _COEFFICIENTS[-2:].T).sum(axis=-1)


def stieltjes(g: Array, f: Array) -> Array:
    """Return the integral of g df over a panel, from the values of g and f at the `nodes`."""
    return (g * ((f - f[..., :1]) @ _DERIVATIVE.T)) @ _WEIGHTS


@working("an integral")
def refine(
    rule: Rule, panels: Panels, allowed: Callable[[Array], Array], crowd: int, size: int = 2**11
) -> tuple[Array, Array]:
    """Halve panels until the ``rule`` is content; return each owner's sum, and what is in doubt.

    ``allowed`` gives the error that one panel of each owner may have, from the sums of the
    panels' magnitudes. Noise would split panels for ever, so an owner that has more than
    ``crowd`` of them left to split stops there, and their errors make up the doubt.
    The rule is given ``size`` panels at a time.
    """
    count, kept = panels.owner.max() + 1, None
    while True:
        parts = steps(chunks(len(panels.low), size), "an integral")
        pieces = [rule(Panels(*(x[part] for x in panels))) for part in parts]
        new = [*panels, *map(np.concatenate, zip(*pieces, strict=True))]
        every = new if kept is None else list(map(np.concatenate, zip(kept, new, strict=True)))
        low, high, owner, value, error = every
        magnitude = np.bincount(owner, np.abs(value).reshape(len(low), -1).sum(axis=1))
        rough, middle = error > allowed(magnitude)[owner], (low + high) / 2
        split = rough & (high - low > 1e-15 * np.abs(middle))
        split &= (np.bincount(owner, split) <= crowd)[owner]
        if not split.any():
            total = np.zeros((count, *value.shape[1:]))
            np.add.at(total, owner, value)
            return total, np.bincount(owner[rough], error[rough], count)
        kept = [x[~split] for x in every]
        low, middle, high = low[split], middle[split], high[split]
        panels = Panels(np.append(low, middle), np.append(middle, high), np.tile(owner[split], 2))
