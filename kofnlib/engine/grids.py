"""The diagram of a grid that fails when r blocks with no common cell have wholly failed.

The cells are read one at a time. A *way* is a choice of separate blocks that have begun and have
no working cell so far. All that the future needs of it is its number of blocks and the cells that
it still *owes*, which are the bits of an integer. A state says, for each set of cells, how many
blocks the best way has that owes no others. The states of a layer are the columns of one table.

A *row* is all the cells with the same first index. Once a row ends with the table that it began
with, it stands for the rows that follow.
"""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from itertools import permutations, product
from math import prod

import numpy as np

from kofnlib._checks import Array
from kofnlib._progress import tick, working
from kofnlib.engine.diagram import MAX_WIDTH, Diagram, Recipe, Segment, from_pieces
from kofnlib.engine.groups import Group, LongOrder

#: The entries of one table; and the work on all of them, which takes a few seconds.
MAX_TABLE, MAX_WORK = 25_000_000, 4 * 10**9
#: The work for a state, for a set of owed cells, and for a pair of those, beside 1 for an entry.
_A_STATE, _A_SET, _A_PAIR = 250, 15_000, 40

#: For each set of owed cells, the number of blocks in each state. The empty set comes first.
Table = dict[int, Array]


class TooWide(ValueError):
    """The diagram of a grid is past the limits."""


@dataclass(frozen=True)
class Grid:
    """The sides of a block and of the grid, and the axis whose ends are joined, if any."""

    block: tuple[int, ...]
    sides: tuple[int, ...]
    r: int = 1
    ring: int | None = None

    def turned(self, axes: tuple[int, ...]) -> "Grid":
        """Return the grid with its axes in another order."""
        block, sides = (tuple(shape[axis] for axis in axes) for shape in (self.block, self.sides))
        return Grid(block, sides, self.r, None if self.ring is None else axes.index(self.ring))

    @property
    def row(self) -> int:
        return prod(self.sides[1:])

    @property
    def abreast(self) -> int:
        """The most separate blocks that one row can meet."""
        return prod(side // size for size, side in zip(self.block[1:], self.sides[1:], strict=True))

    @property
    def first_layers(self) -> int:
        """How many layers are tabulated at least: those of the rows that r blocks need."""
        return -(-self.r // self.abreast) * self.block[0] * self.row

    @property
    def last_rows(self) -> int:
        """How many rows at the end differ from those before."""
        return 2 * self.block[0] - 1 if self.ring == 0 else self.block[0] - 1

    def blocks_from(self, place: tuple[int, ...]) -> Iterator[int]:
        """Yield the blocks whose first cell is at ``place``, as bits from the start of its row.

        The far end of a ring that is read lengthwise is kept just beyond the reach of a block.
        """
        ahead = min(self.sides[0] - place[0], 2 * self.block[0] - 1)
        choices = []
        for axis, (size, side) in enumerate(zip(self.block, self.sides, strict=True)):
            at, end = (place[axis], side) if axis else (0, ahead)
            wrapped = range(1, size) if axis == self.ring and place[axis] == 0 else ()
            own = [[*range(size - back), *range(end - back, end)] for back in wrapped]
            own += [list(range(at, at + size))] * (at + size <= end)
            choices.append([sum(1 << i * prod(self.sides[axis + 1 :]) for i in s) for s in own])
        return map(prod, product(*choices))  # a product of sums of powers of 2 lists the cells

    def is_hopeless(self, share: float) -> bool:
        """Whether a low estimate of the width or of the work is past that share of its limit."""
        depths = min(self.block[0], self.sides[0] - self.block[0] + 2)
        work = self.first_layers * (4 * _A_SET + _A_STATE * self.r // 2)
        return depths ** min(self.abreast, 64) > share * MAX_WIDTH or work > share * MAX_WORK


def _moved(table: Table, cell: int, blocks: list[int], r: int) -> dict[int, list[tuple]]:
    """For each set that is owed after the ``cell``, list the cell's states and the counts."""
    arriving = defaultdict(list)
    for owed, counts in table.items():
        arriving[owed & ~cell].append((0 if owed & cell else slice(None), counts))
        for block in blocks:
            if not owed & block:
                arriving[(owed | block) & ~cell].append((0, counts + (counts < r)))
    return arriving


def _best(arriving: dict[int, list[tuple]], like: Array) -> Table:
    """Give each set the best count of its subsets, and drop a set that never beats them."""
    table: Table = {}
    for owed in sorted(arriving):
        subsets: list[int] = []
        for less in reversed(table):
            if less & owed == less and all(less & more != less for more in subsets):
                subsets.append(less)
        counts, beats = np.zeros((2, len(like)), dtype=like.dtype), not table
        for less in subsets:
            np.maximum(counts, table[less], out=counts)
        for x, own in arriving[owed]:
            beats = beats or bool((own > counts[x]).any())
            np.maximum(counts[x], own, out=counts[x])
        if beats:
            table[owed] = counts
    return table


def _merged(table: Table, r: int) -> tuple[Array, Table]:
    """Number the distinct states in dictionary order. Return the moves, and their table."""
    key, size = np.zeros(table[0].size, dtype=np.int64), 1
    for counts in table.values():
        if size * (r + 1) >= 2**63:
            key, size = np.unique(key, return_inverse=True)[1].astype(np.int64), len(key)
        key *= r + 1
        key += counts.ravel()
        size *= r + 1
    _, first, moves = np.unique(key, return_index=True, return_inverse=True)
    return moves.reshape(2, -1), {owed: counts.take(first) for owed, counts in table.items()}


@dataclass
class _Reader:
    """Tabulates a grid in the order of its numbers, within a ``share`` of the limits."""

    grid: Grid
    share: float
    work: int = 0
    layers: int = 0

    def _check(self, sets: int, states: int) -> None:
        """Count the work of a layer, and give up as soon as the whole is likely to be too much."""
        cost = sets * (states + _A_SET + _A_PAIR * sets) + _A_STATE * states
        self.work, self.layers = self.work + cost, self.layers + 1
        forecast = self.work + cost * max(self.grid.first_layers - self.layers, 0)
        used = states / MAX_WIDTH, sets * states / MAX_TABLE, forecast / MAX_WORK
        if max(used) > self.share:
            raise TooWide
        tick()

    def _row(self, index: int, table: Table) -> tuple[list[Array], Table]:
        grid, layers = self.grid, []
        for bit, place in enumerate(np.ndindex(grid.sides[1:])):
            arriving = _moved(table, 1 << bit, list(grid.blocks_from((index, *place))), grid.r)
            self._check(len(arriving), len(table[0]))
            moves, table = _merged(_best(arriving, table[0]), grid.r)
            layers.append(moves)
        end_is_far = grid.sides[0] - index > grid.last_rows
        far = -1 << grid.block[0] * grid.row if end_is_far else 0
        still_to_begin = (grid.sides[0] - index - 1) // grid.block[0] * grid.abreast
        too_few = max(grid.r - 1 - still_to_begin, 0)  # all counts up to this end alike
        table = {owed: np.maximum(counts, too_few) for owed, counts in table.items()}
        return layers, {(o & ~far) >> grid.row | o & far: counts for o, counts in table.items()}

    def diagram(self) -> Diagram:
        grid, index = self.grid, 0
        if grid.is_hopeless(self.share):
            raise TooWide
        table = {0: np.zeros(1, dtype=np.min_scalar_type(grid.r))}
        pieces: list[Segment | Group] = []
        while index < grid.sides[0]:
            before, (layers, table) = table, self._row(index, table)
            alike = list(before) == list(table)
            alike = alike and all(map(np.array_equal, before.values(), table.values()))
            times = max(1, grid.sides[0] - grid.last_rows - index) if alike else 1
            pieces += (
                [Group(tuple(layers), times)] if times > 1 else [Segment(m, 1) for m in layers]
            )
            index += times
        return from_pieces(pieces, table[0] < grid.r)


def _by_number(grid: Grid) -> Diagram:
    with suppress(TooWide), working("building the grid"):
        return _Reader(grid, 1).diagram()
    raise ValueError(
        f"this needs the grid of {grid.sides} to be read by number, and its width is then above "
        f"the limit of {MAX_WIDTH:,} states or a few seconds; give its longest axis first"
    )


def _order(sides: tuple[int, ...], axes: tuple[int, ...]) -> Array:
    return np.arange(prod(sides)).reshape(sides).transpose(axes).ravel()


def _in_order(grid: Grid, order: Array) -> Diagram | None:
    """Build the layers for an ``order`` that follows the axes, unless they are too wide."""
    for axes in permutations(range(len(grid.sides))):
        if np.array_equal(order, _order(grid.sides, axes)):
            with suppress(TooWide):
                return _Reader(grid.turned(axes), 1).diagram()
    return None


def _renumbered(diagram: Diagram, grid: Grid, axes: tuple[int, ...]) -> Diagram:
    """Make the diagram of the turned grid into one of the grid itself."""
    diagram = replace(diagram, reread=partial(_in_order, grid))
    moved = [axis for axis in axes if grid.sides[axis] > 1]
    if moved == sorted(moved):
        return diagram
    write = partial(_order, grid.sides, axes)
    order = write() if diagram.n <= 10**5 else LongOrder(diagram.n, write)
    return replace(diagram, order=order, recipe=Recipe(partial(_by_number, grid)))


def packing(grid: Grid) -> Diagram | None:
    """Build the diagram in a good order of the axes, unless it is too wide in each.

    All orders are tried within a small share of the limits, and then within larger ones.
    """
    orders = {grid.turned(axes): axes for axes in [*permutations(range(len(grid.sides)))][::-1]}
    likely = sorted(orders, key=lambda turned: (turned.row, turned.ring == 0, orders[turned]))
    likely = [turned for turned in likely if not turned.is_hopeless(1)]
    shares = [4.0**power for power in range(-4, 1)] if len(likely) > 1 else [1]
    with working("building the grid"):
        for share, turned in product(shares, likely):
            with suppress(TooWide):
                return _renumbered(_Reader(turned, share).diagram(), grid, orders[turned])
    return None
