"""Systems in two and three dimensions."""

from functools import reduce
from math import prod
from typing import Any

import numpy as np

from kofnlib import _checks as check
from kofnlib._checks import Array, Marginals
from kofnlib._logs import log_of
from kofnlib._progress import steps
from kofnlib._rule import Rule
from kofnlib.copulas.base import Copula
from kofnlib.engine.diagram import MAX_UNROLLED_LAYERS, MAX_WIDTH, Diagram, at_least_failed, chunks
from kofnlib.engine.grids import Grid, packing
from kofnlib.engine.listing import MAX_MEMBERS
from kofnlib.structures import consecutive
from kofnlib.system import System, of_kind

_TOO_WIDE = (
    f"is too wide to sweep: its diagram is above the limit of {MAX_WIDTH:,} states, "
    "or of a few seconds to build"
)
#: Up to this probability, a simulation draws only the cells that count towards a block.
_RARE = 0.1


def grid_of(rule: Rule) -> Grid:
    """Return the geometry. A block that goes all round a ring gains no place by the join."""
    joined = rule.circular and 1 < rule.block[-1] < rule.grid[-1]
    return Grid(rule.block, rule.grid, rule.r, len(rule.grid) - 1 if joined else None)


def _whole_blocks(grid: Grid, marked: Array) -> Array:
    """From ``marked`` (batch, n), return whether the block at each corner is wholly marked."""
    found = marked.reshape(-1, *grid.sides)
    if grid.ring is not None:
        found = np.concatenate([found, found[..., : grid.block[-1] - 1]], axis=-1)
    for axis, size in enumerate(grid.block, 1):
        windows = np.lib.stride_tricks.sliding_window_view(found, size, axis)
        found = reduce(np.logical_and, np.moveaxis(windows, -1, 0))
    return found


def blocks_among(grid: Grid, marked: Array) -> list[frozenset[int]]:
    """List the blocks that lie within the ``marked`` cells. Components are numbered from 1."""
    offsets = np.indices(grid.block).reshape(len(grid.block), 1, -1)
    corners = np.array(_whole_blocks(grid, marked)[0].nonzero())[..., None]
    cells = 1 + np.ravel_multi_index(tuple(corners + offsets), grid.sides, mode="wrap")
    return [frozenset(block) for block in sorted(np.sort(cells).tolist())]


def _scattered(rates: Array, n: int, trials: int, rng: np.random.Generator) -> Array:
    """Mark each cell with probability 1 - exp(-rate), as the cells that a Poisson process hits."""
    marked, top = np.zeros(trials * n, dtype=bool), rates.max()
    hits = rng.integers(len(marked), size=rng.poisson(top * len(marked)))
    marked[hits if len(rates) == 1 else hits[top * rng.random(len(hits)) < rates[hits % n]]] = True
    return marked.reshape(trials, n)


class _OneBlock(System):
    """A grid with r = 1. A search of its states needs no diagram, so it may have none."""

    def __init__(self, diagram: Diagram | None, rule: Rule) -> None:
        self._built, self._rule = diagram, rule

    @property
    def _diagram(self) -> Diagram:  # type: ignore[override]
        if self._built is None:
            raise ValueError(f"{self!r} {_TOO_WIDE}; use bounds.strips or simulate")
        return self._built

    @property
    def n(self) -> int:
        return self._rule.n

    def dual(self) -> System:
        return _OneBlock(self._built and self._built.dual(), self._rule.dual())

    def _blocks(self) -> list[frozenset[int]]:
        grid, instead = grid_of(self._rule), "use a smaller grid"
        check.within_limit("n for listing minimal sets", self.n, MAX_UNROLLED_LAYERS, instead)
        members = _whole_blocks(grid, np.ones(self.n, dtype=bool)).size * prod(grid.block)
        check.within_limit("the total size of the minimal sets", members, MAX_MEMBERS, instead)
        return blocks_among(grid, np.ones(self.n, dtype=bool))

    def minimal_cuts(self) -> list[frozenset[int]]:
        return self._blocks() if self._rule.kind == "F" else super().minimal_cuts()

    def minimal_paths(self) -> list[frozenset[int]]:
        return self._blocks() if self._rule.kind == "G" else super().minimal_paths()

    def _decided(self, marked: Array) -> Array:
        """Return where it works, from the cells (batch, n) that have failed (F) or work (G)."""
        found = _whole_blocks(grid_of(self._rule), marked)
        return np.asarray(found.any(axis=tuple(range(1, found.ndim))) == (self._rule.kind == "G"))

    def _works(self, states: Array) -> Array:
        return self._decided(np.equal(states.T, int(self._rule.kind == "G")))

    def _successes(self, given: Marginals, copula: Copula | None, size: int, rng: Any) -> int:
        q, p = check.both_once_if_identical(given.q, given.p)
        counted, other = (q, p) if self._rule.kind == "F" else (p, q)
        if copula is not None or counted.max() > _RARE:
            return super()._successes(given, copula, size, rng)
        self._check_trials(size, 10**11)
        rates, parts = -log_of(other, counted)[:, 0], chunks(size, 2**20 // self.n)
        worked = 0
        for part in steps(parts, "simulate"):
            marked = _scattered(rates, self.n, part.stop - part.start, rng)
            worked += int(self._decided(marked).sum())
        return worked

    def _check_trials(self, size: int, limit: int) -> None:
        instead = "use bounds.strips" if self._built is None else "use reliability"
        check.within_limit("n for simulation", self.n, 10**7, instead)
        check.within_limit("n * size", self.n * size, limit, f"use size={limit // self.n} or less")


def _shape(name: str, value: Any) -> tuple[int, ...]:
    sides = value.tolist() if isinstance(value, np.ndarray) else value
    if not isinstance(sides, tuple | list):
        raise TypeError(f"{name} must be two or three integers, such as (2, 3), got {value!r:.60}")
    if len(sides) not in (2, 3):
        raise ValueError(f"{name} must have two or three sides, got {value!r:.60}")
    return tuple(check.integer(f"each side of {name}", side) for side in sides)


def diagram_of(grid: Grid) -> Diagram | None:
    """Return the diagram of the F form, unless it is too wide."""
    size, n = prod(grid.block), prod(grid.sides)
    if size == 1 or grid.r * size == n:  # only the number of failures matters
        return at_least_failed(grid.r * size, n)
    if max(grid.sides) == n:
        return consecutive(size, n, kind="F", r=grid.r, circular=grid.ring is not None)._diagram
    return packing(grid)


def lattice(block: Any, grid: Any, *, kind: str, r: int = 1, circular: bool = False) -> System:
    r"""Build the grid that fails (F) or works (G) iff all components of r separate blocks do.

    .. math:: \phi_F(x) = 0 \iff x = 0 \text{ on } B_1 \cup \dots \cup B_r
        \text{ for some disjoint blocks } B_j

    The cost depends on the narrow sides, in whichever order they are given. With 2 × 2 blocks,
    the narrow side reaches 22. A wider grid with r = 1 can still be called on states, simulated,
    and given to `bounds.strips`.

    Parameters
    ----------
    block, grid : two or three integers
        Their sides. Blocks are not rotated. Components are numbered in C order, so ``p.ravel()``
        lists an array ``p`` that has the shape of the grid.
    kind : {"F", "G"}
    r : int, default 1
        The number of blocks, of which no two share a component.
    circular : bool, default False
        Whether the two ends of the last axis are joined.

    Returns
    -------
    System

    Examples
    --------
    >>> import kofnlib as kn
    >>> kn.lattice((2, 2), (2, 3), kind="F").minimal_cuts()
    [frozenset({1, 2, 4, 5}), frozenset({2, 3, 5, 6})]
    >>> kn.lattice((2, 2), (4, 4), kind="F", r=2).unreliability(0.5) * 2**16
    2616.0
    """
    block, grid, r = _shape("block", block), _shape("grid", grid), check.integer("r", r)
    kind, circular = check.choice("kind", kind, ("F", "G")), check.flag("circular", circular)
    if len(block) != len(grid):
        raise ValueError(f"block and grid must have as many sides, got {block} and {grid}")
    # No more fit on a cylinder: each block meets one of the rings at every size-th place.
    most = prod(side // size for size, side in zip(block, grid, strict=True))
    if not most:
        raise ValueError(f"block must fit in the grid without rotation, got {block} and {grid}")
    if r > most:
        raise ValueError(f"r must be at most {most}, the blocks of {block} that fit in {grid}")
    check.within_limit("n for a grid", prod(grid), 10**18, "use a smaller grid")
    rule = Rule("lattice", kind, prod(grid), r=r, circular=circular, block=block, grid=grid)
    failing = diagram_of(grid_of(rule))
    if failing is None and r > 1:
        raise ValueError(f"{rule.call()} {_TOO_WIDE}; use a narrower grid or a smaller r")
    if failing is None:
        return _OneBlock(None, rule)
    system = of_kind(failing, rule)
    return system if r > 1 else _OneBlock(system._diagram, system._rule)
