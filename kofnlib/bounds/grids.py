"""Bounds for a grid that is too wide to sweep, from the exact values of its strips.

Here ``q`` and ``p`` have the axes of the grid, all of length 1 for identical components, and then
a batch. The system is of kind F, and all values are logarithms of its reliability.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache, reduce
from itertools import accumulate, islice
from math import prod
from typing import Any

import numpy as np

from kofnlib import _checks as check
from kofnlib._checks import Array
from kofnlib.bounds._batches import Ends, evaluate
from kofnlib.bounds._common import Bounds, read
from kofnlib.engine import sweep
from kofnlib.engine.diagram import Diagram
from kofnlib.engine.grids import Grid
from kofnlib.lattices import diagram_of, grid_of
from kofnlib.system import System, checked_system

#: By default, a strip grows while it is no wider than this, with identical components and others.
_WIDTH, _WIDTH_IF_UNEQUAL = 600, 200
_MOST_SPARE_ROWS = 32

Sides = tuple[int, ...]
Builder = Callable[[Grid], Diagram | None]


def _with_side(grid: Grid, axis: int, side: int) -> Grid:
    return replace(grid, sides=(*grid.sides[:axis], side, *grid.sides[axis + 1 :]))


def _strip(grid: Grid, height: int | None, widest: int, build: Builder) -> Sides:
    """Return the sides of a strip. It runs round the ring, or else along the longest axis."""
    axes = list(range(len(grid.sides)))
    lengthwise = max(axes, key=lambda i: (i == grid.ring, grid.block[i] > 1, grid.sides[i]))
    axes.remove(lengthwise)
    if height is not None:
        height = check.integer("height", height, max(grid.block[axis] for axis in axes))
    strip = grid
    for axis in axes:
        strip = _with_side(strip, axis, min(height or grid.block[axis], grid.sides[axis]))
    while height is None and axes:
        axis = axes.pop(0)
        taller = _with_side(strip, axis, strip.sides[axis] + 1)
        tallest = min(grid.sides[axis], grid.block[axis] + _MOST_SPARE_ROWS)
        if grid.block[axis] > 1 and taller.sides[axis] <= tallest:
            diagram = build(taller)
            if diagram and diagram.width <= widest:
                strip, axes = taller, [*axes, axis]
    return strip.sides


def _exact(diagram: Diagram | None, q: Array, p: Array) -> Array:
    if diagram is None:
        raise ValueError("a strip is above the limit of width; use a smaller height, or simulate")
    weights = sweep.stack(*(x.reshape(-1, x.shape[-1]) for x in (q, p)))
    found = np.log1p(-sweep.mass(diagram, weights, works=False))
    unlikely = found < -1
    found[unlikely] = np.log(sweep.mass(diagram, weights[..., unlikely], works=True))
    return found


def _moved(x: Array, axis: int, first: int, stop: int) -> Iterator[Array]:
    """Yield the values at each distance ahead. Those that come round the edge only add to δ."""
    return (np.roll(x, -distance, axis) for distance in range(first, stop))


def _count(starts: range) -> int:
    """Return their number. In a browser `len` stops at 2^31."""
    return starts.index(starts[-1]) + 1 if starts else 0


def _seams(grid: Grid, axis: int, q: Array, starts: range) -> Array:
    """Return the sum of -ln(1 - δ) over the cells shared with strips that begin at ``starts``.

    The shared rows are copied from the last to the first. So the rows of B' after that of x are
    its own, and P(B and B' have failed) is at most P(B has failed) P(those rows have failed).
    """
    size, across = grid.block[axis], [i for i in range(len(grid.block)) if i != axis]
    for i in across:
        q = reduce(np.multiply, _moved(q, i, 0, grid.block[i]))
    whole, found = reduce(np.multiply, _moved(q, axis, 0, size)), np.zeros(q.shape[-1])
    for row in range(size - 1):
        own_rows = accumulate(_moved(q, axis, row + 1, row + size), np.multiply)
        delta = np.ones(1)
        for terms in (
            _moved(whole, axis, row + 1 - size, 0),
            islice(own_rows, size - 2 - row, None),
        ):
            total = reduce(np.add, terms).take(starts if q.shape[axis] > 1 else [0], axis)
            for i in across:
                total = reduce(np.add, _moved(total, i, 1 - grid.block[i], 1))
            delta = delta * total
        found -= np.log1p(-np.minimum(delta, 1)).reshape(-1, len(found)).mean(axis=0)
    return found * float(_count(starts) * prod(grid.sides) // grid.sides[axis])


def _cut(grid: Grid, strip: Sides, build: Builder, overlap: bool, q: Array, p: Array) -> Array:
    """Return ln of the product over the strips, and what their seams can add if they overlap."""
    if grid.sides == strip:
        return np.array([_exact(build(grid), q, p), np.zeros(q.shape[-1])])
    axis = next(i for i, side in enumerate(strip) if side < grid.sides[i])
    size, side, height = grid.block[axis], grid.sides[axis], strip[axis]
    starts = range(0, side - size + 1, height - overlap * (size - 1))
    found = np.zeros((2, q.shape[-1]))
    if overlap:
        found[1] = _seams(grid, axis, q, starts[1:])
    for own, rows in ((starts[:-1], height), (starts[-1:], min(height, side - starts[-1]))):
        if own:
            sides = (*strip[:axis], rows, *strip[axis + 1 :])
            pieces = (_side_by_side(x, axis, own, rows) for x in (q, p))
            each = _cut(_with_side(grid, axis, rows), sides, build, overlap, *pieces)
            found += each.reshape(2, -1, q.shape[-1]).mean(axis=1) * _count(own)
    return found


def _side_by_side(x: Array, axis: int, starts: range, rows: int) -> Array:
    """Put the strips that begin at ``starts`` on the batch axis."""
    if x.shape[axis] == 1:
        return x
    pieces = np.moveaxis(x.take(np.add.outer(starts, range(rows)), axis), axis, -2)
    return pieces.reshape(*pieces.shape[:-2], -1)


def _first_of_clumps(grid: Grid, q: Array) -> Array:
    """Return the sum of ln(1 - g q_B) over the blocks B that do not cross the join of a ring."""
    shared = reduce(np.multiply.outer, [k - abs(np.arange(1 - k, k)) for k in grid.block]).ravel()
    own = prod(grid.block) - shared[: len(shared) // 2]  # the cells of each earlier neighbour
    worst = q.reshape(-1, q.shape[-1]).max(axis=0)
    g = np.array([np.prod(1 - each**own) for each in worst])
    for axis, size in enumerate(grid.block):
        q = reduce(np.multiply, _moved(q, axis, 0, size))
    corners = [side - size + 1 for size, side in zip(grid.block, grid.sides, strict=True)]
    each = np.log1p(-g * q[tuple(map(slice, corners))]).reshape(-1, len(g))
    return np.asarray(each.mean(axis=0) * float(prod(corners)))


def strips(system: System, p: Any = None, *, q: Any = None, height: int | None = None) -> Bounds:
    r"""Bound a grid of independent components, however wide, by the exact values of its strips.

    For kind F, cut it into strips that overlap just enough for each block to lie in one. Then

    .. math:: \prod_j R_j \le R \le \prod_j R_j \Big/ \prod_x (1 - \delta_x),

    where x runs over the cells that two strips share, and :math:`\delta_x` is at least the sum of
    P(B and B' have failed), in the proof below, over the blocks B before the seam and B' after it
    that both hold x.

    To prove it, give the later strips their own copy of one shared cell after another. Each step
    lowers R by :math:`p_x q_x` times the chance that x decides on both sides. Then some B and B'
    have failed but for x, and no block without x has, so by Harris's inequality the loss is at
    most :math:`\delta_x R`. The least of three upper bounds is returned. The second is the
    product over strips that share nothing. The third is :math:`\prod_B (1 - g q_B)`, where g is
    at most the chance that a failed block B overlaps no earlier one that has failed. Kind G is the
    dual.

    Parameters
    ----------
    system : System
        A `lattice` with r = 1.
    p, q : float or array_like
    height : int, optional
        The rows in a strip; in three dimensions, both its short sides. More is tighter and
        slower. By default, as many as keep the diagram a few hundred states wide.

    Returns
    -------
    Bounds
        Floats. They are equal if one strip covers the grid.

    Examples
    --------
    >>> import kofnlib as kn
    >>> wide = kn.lattice((2, 2), (1000, 1000), kind="F")
    >>> "{:.5f} to {:.5f}".format(*kn.bounds.strips(wide, q=0.02))
    '0.85252 to 0.85253'
    """
    rule = checked_system(system)._rule
    if rule.family != "lattice" or rule.r > 1:
        raise ValueError(f"system must be a lattice with r = 1 for bounds.strips, got {system!r}")
    given, grid, build = read(system, p, q, exact=False), grid_of(rule), cache(diagram_of)
    given = check.Marginals(*check.both_once_if_identical(given.q, given.p), given.shape)
    identical = len(given.q) == 1
    widest = _WIDTH if identical else _WIDTH_IF_UNEQUAL
    is_narrow = height is None and rule.failing is not None and rule.failing.width <= widest
    strip = grid.sides if is_narrow else _strip(grid, height, widest, build)

    def ends(q: Array, p: Array) -> Ends:
        shape = [1 if identical else side for side in grid.sides]
        counted = [x.reshape(*shape, -1) for x in ((q, p) if rule.kind == "F" else (p, q))]
        with np.errstate(divide="ignore", invalid="ignore"):
            low, seams = _cut(grid, strip, build, True, *counted)
            high = np.fmin(low + seams, _cut(grid, strip, build, False, *counted)[0])
            high = np.maximum(low, np.fmin(high, _first_of_clumps(grid, counted[0])))
        if rule.kind == "F":
            return np.exp(low), np.exp(high)
        return 0.0 - np.expm1(high), 0.0 - np.expm1(low)

    return evaluate("strips", ends, given)
