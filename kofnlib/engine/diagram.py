"""The layered decision diagram.

Layer ``i`` reads component ``i``. It is an array ``moves`` of shape (2, width):
``moves[x, u]`` is the node of the next layer that node ``u`` goes to when the component
has failed (``x = 0``) or works (``x = 1``). Reading starts at node 0, and ``accept`` says
at which of the last nodes the system works. A layer that repeats is stored once, and so is a
`Group` of layers.

A diagram may read the components in another ``order`` than that of their numbers, if that
makes it narrower. Arguments and results always go by number.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, cached_property, partial
from itertools import cycle, islice
from typing import Any, NamedTuple

import numpy as np

from kofnlib._checks import Array, within_limit
from kofnlib._progress import steps
from kofnlib.engine.groups import Group, LongOrder

MAX_WIDTH = 300_000
MAX_UNROLLED_LAYERS = 100_000
MAX_UNROLLED_NODES = 20_000_000
#: An order is written out, so a longer system reads by number.
MAX_REORDERED = 10_000_000
#: The most layers for work that cannot take a group as a whole.
MAX_UNGROUPED = 1_000_000

Step = Callable[[Any, int], Any]


class Segment(NamedTuple):
    """A layer and how many times it repeats. A repeated layer maps its nodes to its nodes."""

    moves: Array
    repeat: int
    #: For dependent components: which column of the probabilities applies at each node.
    context: Array | None = None

    @property
    def width(self) -> int:
        return int(self.moves.shape[1])


Piece = Segment | Group


def _segment_count(pieces: Sequence[Piece]) -> int:
    return sum(piece.repeat if isinstance(piece, Group) else 1 for piece in pieces)


@dataclass(frozen=True, eq=False)
class _Ungrouped(Sequence[Segment]):
    """The segments of ``pieces``, with one for each layer of a group. They are made if needed."""

    pieces: tuple[Piece, ...]

    def __len__(self) -> int:
        return len(self._written)

    @cached_property
    def _written(self) -> list[Segment]:
        instead = "reliability and lifetime take longer grids, of independent components"
        count = _segment_count(self.pieces)
        within_limit("n of a grid for this operation", count, MAX_UNGROUPED, instead)
        found: list[Segment] = []
        for one in self.pieces:
            found += _once(one) * one.times if isinstance(one, Group) else [one]
        return found

    def __getitem__(self, index: Any) -> Any:
        return self._written[index]


def _once(group: Group) -> list[Segment]:
    return [Segment(moves, 1) for moves in group.layers]


def layers_of(piece: Piece) -> tuple[Array, ...]:
    """Return the ``moves`` that a piece goes through again and again."""
    return piece.layers if isinstance(piece, Group) else (piece.moves,)


def _changed(piece: Piece, change: Callable[[Array], Array]) -> Piece:
    if isinstance(piece, Group):
        return Group(tuple(map(change, piece.layers)), piece.times)
    return Segment(change(piece.moves), piece.repeat)


class Recipe(NamedTuple):
    """A function that builds a diagram, once its ``parts`` have been made to read by number."""

    build: "Callable[..., Diagram]"
    parts: "tuple[Diagram, ...]" = ()


@dataclass(frozen=True, eq=False)
class Diagram:
    """A structure function, as a machine that reads the components from left to right."""

    segments: Sequence[Segment]
    accept: Array
    #: The component (from 0) that each layer reads, unless they are read by number.
    order: Array | LongOrder | None = None
    #: A narrower diagram with as many working states for each number of failures, if one is
    #: known. With identical components it has the same reliability.
    twin: "Diagram | None" = None
    #: With an ``order``: how to build the diagram that reads by number, which may be far wider.
    recipe: Recipe | None = None
    #: Whether every component is known to play the same part, as on a circle or in a count.
    symmetric: bool = False
    #: Builds the layers for another order, so that two diagrams can be joined, or gives None.
    reread: "Callable[[Array], Diagram | None] | None" = None

    @property
    def pieces(self) -> Sequence[Piece]:
        """The segments as they are stored, with each group as one piece."""
        return self.segments.pieces if isinstance(self.segments, _Ungrouped) else self.segments

    @cached_property
    def n(self) -> int:
        return sum(piece.repeat for piece in self.pieces)

    @cached_property
    def segment_count(self) -> int:
        """How many ``segments`` there are, which may be more than `len` can return."""
        return _segment_count(self.pieces)

    @cached_property
    def width(self) -> int:
        return max(piece.width for piece in self.pieces)

    @cached_property
    def nodes(self) -> int:
        return sum(
            p.nodes * p.times if isinstance(p, Group) else p.width * p.repeat for p in self.pieces
        )

    def layers(self, *, backward: bool = False) -> Iterator[Array]:
        """Yield the ``moves`` of each component in turn."""
        direction = -1 if backward else 1
        for piece in self.pieces[::direction]:
            yield from islice(cycle(layers_of(piece)[::direction]), piece.repeat)

    def as_read(self, rows: Array) -> Array:
        """Put ``rows``, one for each component or one for all, in the order of the layers."""
        return rows if self.order is None or len(rows) == 1 else rows[self.order]

    def as_numbered(self, rows: Array) -> Array:
        """Put ``rows``, one for each layer, in the order of the components."""
        return rows if self.order is None else rows[np.argsort(self.order)]

    def for_rows(self, count: int) -> "Diagram":
        """Return the diagram to sweep with that many rows of probabilities, n or 1."""
        return self.twin if count == 1 and self.twin is not None else self

    def dual(self) -> "Diagram":
        """Swap the edge labels and the terminals."""
        pieces = [_changed(piece, lambda moves: moves[::-1]) for piece in self.pieces]
        recipe = None if self.order is None else Recipe(Diagram.dual, (self,))
        twin = self.twin and self.twin.dual()
        reread = self.reread and partial(_dual_of, self.reread)
        return from_pieces(pieces, ~self.accept, self.order, twin, recipe, self.symmetric, reread)

    def given_first(self, state: int) -> "Diagram":
        """Return the diagram that takes the first component it reads to be in that ``state``."""
        first, *later = self.segments
        fixed = Segment(first.moves[[state, state], :1], 1)
        rest = [Segment(first.moves, first.repeat - 1)] * (first.repeat > 1)
        return Diagram((fixed, *rest, *later), self.accept, self.order)

    def works(self, states: Array) -> Array:
        """Follow each column of ``states`` (n, batch) to its terminal."""
        node = np.zeros(states.shape[1], dtype=np.intp)
        layers, rows = self.layers(), self.as_read(states)
        for part in steps(chunks(self.n, 2**16 // (len(node) + 1)), "the structure function"):
            for state, moves in zip(rows[part].astype(np.intp), layers, strict=False):
                node = moves[state, node]
        return self.accept[node]

    def best_path(self, values: Array, join: np.ufunc, empty: Any, nothing: Any) -> Array:
        """Return the largest ``join`` of ``values`` (n, batch) over the path sets.

        With ``np.minimum`` over lifetimes, that is the lifetime of the system. ``empty`` is the
        worth of a path with no component, and ``nothing`` the worth of having no path.
        """
        found = np.empty(values.shape[1], dtype=values.dtype)
        for batch in steps(chunks(values.shape[1], 2**18 // self.width), "the best path"):
            worth = np.array([nothing, empty], dtype=values.dtype)[1 * self.accept, None]
            rows = self.as_read(values[:, batch])[::-1]
            layers = zip(self.layers(backward=True), rows, strict=True)
            for moves, value in steps(layers, "the best path", self.n, even=False):
                worth = np.maximum(worth[moves[0]], join(value, worth[moves[1]]))
            found[batch] = worth[0]
        return found

    def failure_time(self, times: Array) -> Array:
        """Return max over paths of min over components, for ``times`` (n or 1, batch)."""
        return times[0] if len(times) == 1 else self.best_path(times, np.minimum, np.inf, -np.inf)

    def numbered(self) -> "Diagram":
        """Return the same function, read in the order of the components' numbers."""
        needed = [self]
        for diagram in needed:  # the list grows, so that deep nesting needs no recursion
            needed += diagram.recipe.parts if diagram.recipe else ()
        built: dict[Diagram, Diagram] = {}
        for diagram in dict.fromkeys(reversed(needed)):
            recipe = diagram.recipe
            built[diagram] = recipe.build(*map(built.get, recipe.parts)) if recipe else diagram
        return built[self]

    @cached_property
    def reduced(self) -> "Diagram":
        """The same function with every layer written out, and no spare or twin node."""
        instead = "use fewer components or a narrower system"
        within_limit("n for this operation", self.n, MAX_UNROLLED_LAYERS, instead)
        within_limit("the number of diagram nodes", self.nodes, MAX_UNROLLED_NODES, instead)
        reached, layers = np.zeros(1, dtype=np.intp), []
        for moves in steps(self.layers(), "reducing the diagram", self.n, even=False):
            reached, index = np.unique(moves[:, reached], return_inverse=True)
            layers.append(index.reshape(2, -1).astype(np.int32))
        accept, merged = np.unique(self.accept[reached], return_inverse=True)
        segments = []
        for _ in steps(range(self.n), "reducing the diagram", even=False):
            targets, base = merged[layers.pop()].astype(np.int64), len(merged)
            pairs, merged = np.unique(targets[0] * base + targets[1], return_inverse=True)
            segments.append(Segment(np.array(np.divmod(pairs, base), dtype=np.intp), 1))
        return Diagram(tuple(reversed(segments)), accept, self.order, recipe=self.recipe)


def _dual_of(reread: Callable[[Array], Diagram | None], order: Array) -> Diagram | None:
    found = reread(order)
    return found and found.dual()


def from_pieces(pieces: Sequence[Any], *fields: Any) -> Diagram:
    """Return the diagram of these segments and groups, with its other ``fields``."""
    grouped = any(isinstance(piece, Group) for piece in pieces)
    return Diagram(_Ungrouped(tuple(pieces)) if grouped else tuple(pieces), *fields)


def chunks(total: int, size: int) -> Iterator[slice]:
    """Cut ``range(total)`` into slices of at most ``size`` items, and at least one."""
    size = max(size, 1)
    return (slice(start, min(start + size, total)) for start in range(0, total, size))


def check_width(width: float) -> None:
    """Refuse a layer that is too wide to build."""
    instead = "use a smaller k, m or r, a line instead of a circle, or a shorter memory"
    within_limit("the width of the diagram", width, MAX_WIDTH, instead)


def explore(entries: Sequence[Any], step: Step, repeat: int) -> tuple[Array, list[Any]]:
    """Tabulate ``step`` from the states ``entries``; return the moves and the next states."""
    index = {state: i for i, state in enumerate(entries)} if repeat > 1 else {}
    frontier, rows = list(entries), []
    for _ in range(repeat):
        fresh = []
        for state in frontier:
            for x in (0, 1):
                target = step(state, x)
                if target not in index:
                    index[target] = len(index)
                    fresh.append(target)
                rows.append(index[target])
            if len(index) > MAX_WIDTH:
                check_width(len(index))
        frontier = fresh
        if not frontier:
            break
    if repeat > 1:  # states first met after the last repeat are never left
        rows += [index[state] for state in frontier for _ in (0, 1)]
    return np.array(rows, dtype=np.intp).reshape(-1, 2).T.copy(), list(index)


def from_machine(n: int, start: Any, step: Step, works: Callable[[Any], bool]) -> Diagram:
    """Build the diagram of a machine that moves by the same rule at all n components."""
    moves, states = explore([start], step, n)
    return Diagram((Segment(moves, n),), np.array([works(state) for state in states]))


def at_least_failed(k: int, n: int) -> Diagram:
    """Build the diagram that fails iff at least k of n components fail."""
    if 2 * k > n + 1:  # counting the working components takes fewer nodes
        return at_least_failed(n - k + 1, n).dual()
    check_width(k + 1)
    failed = np.arange(k + 1)
    moves = np.array([np.minimum(failed + 1, k), failed])
    return Diagram((Segment(moves, n),), failed < k, symmetric=True)


def _as_block(part: Diagram, first: bool, last: bool) -> tuple[list[Piece], Array]:
    """Return the pieces that a part adds to a series, and which of their ends work."""
    segments, accept = list(part.pieces), part.accept
    if not first:
        segments = [
            _changed(s, lambda moves: np.pad(moves + 1, ((0, 0), (1, 0)))) for s in segments
        ]
        accept = np.append(False, accept)
    if not last:
        end = segments.pop()
        if isinstance(end, Group):
            segments += [Group(end.layers, end.times - 1), *_once(end)[:-1]]
            end = Segment(end.layers[-1], 1)
        moves, repeat, _ = end
        if repeat > 1:
            segments.append(Segment(moves, repeat - 1))
        segments.append(Segment(accept[moves].astype(np.intp), 1))
    return segments, accept


def in_series(parts: Sequence[Diagram]) -> Diagram:
    """Chain diagrams. After the first part, node 0 means that an earlier part has failed."""
    n, is_long = sum(part.n for part in parts), any(isinstance(p.order, LongOrder) for p in parts)
    is_long |= n > MAX_REORDERED and any(isinstance(p.segments, _Ungrouped) for p in parts)
    if n > MAX_REORDERED and not is_long:
        parts = [part.numbered() for part in parts]
    segments, as_block = [], cache(_as_block)  # a part that is given many times is stored once
    for place in steps(range(len(parts)), "joining the blocks", even=False):
        own, accept = as_block(parts[place], place == 0, place == len(parts) - 1)
        segments += own
    order = twin = recipe = None
    if any(part.order is not None for part in parts):
        order = LongOrder(n, partial(_chained_order, parts)) if is_long else _chained_order(parts)
        recipe = Recipe(_chained, tuple(parts))
    if any(part.twin is not None for part in parts):
        twin = in_series([part.for_rows(1) for part in parts])
    return from_pieces(segments, accept, order, twin, recipe)


def _chained_order(parts: Sequence[Diagram]) -> Array:
    numbers = np.split(np.arange(sum(p.n for p in parts)), np.cumsum([p.n for p in parts[:-1]]))
    return np.concatenate([p.as_read(own) for p, own in zip(parts, numbers, strict=True)])


def _chained(*parts: Diagram) -> Diagram:
    return in_series(parts)


def with_memory(diagram: Diagram, memory: Array) -> Diagram:
    """Pair each node with the state of a machine that reads by number, with moves ``memory``."""
    diagram, nodes, instead = diagram.numbered(), 0, "use a shorter memory or a narrower system"
    if isinstance(diagram.segments, _Ungrouped):  # each node of a grid is soon reached
        most = MAX_UNROLLED_NODES // 4
        within_limit("the number of nodes of a grid with a memory", diagram.nodes, most, instead)
    states, segments, remember = [(0, 0)], [], memory.tolist()
    for segment in steps(diagram.segments, "adding the chain's memory", even=False):

        def step(state: Any, x: int, moves: Any = segment.moves.tolist()) -> Any:  # noqa: B008
            return moves[x][state[0]], remember[x][state[1]]

        moves, after = explore(states, step, segment.repeat)
        own = after if segment.repeat > 1 else states
        nodes += len(own)
        within_limit("the number of nodes with a memory", nodes, MAX_UNROLLED_NODES, instead)
        segments.append(Segment(moves, segment.repeat, np.array([past for _, past in own])))
        states = after
    return Diagram(tuple(segments), diagram.accept[[node for node, _ in states]])
