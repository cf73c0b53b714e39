"""The Markov chain whose states are the sets of failed components."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from scipy import sparse

from kofnlib._checks import Array, within_limit
from kofnlib._progress import steps
from kofnlib.engine.diagram import Diagram, chunks
from kofnlib.repair.model import Model
from kofnlib.repair.steady import by_count

#: States times n. It admits all the states of 20 components.
MAX_MOVES = 21_000_000
MAX_N, MAX_NODES = 100_000, 10**8
#: The bits of a NumPy integer. Longer states are Python's integers, which are slower.
_BITS = 62
INSTEAD = (
    "use simulate, which gives an estimate with its interval; if failures are too rare for that, "
    "the mean time to failure is near mean_up_time()"
)
_WHAT = "building the chain"


@dataclass(frozen=True, eq=False)
class Chain:
    """A chain that starts in state 0. One further state, the last, is never left."""

    #: Where each move of each state leads, and at what rate: (states, moves).
    target: Array
    rate: Array
    #: The probabilities that the system is up and down in each state: (2, states).
    shares: Array

    def __len__(self) -> int:
        return len(self.rate)

    def flows(self) -> Any:
        """Return the sparse matrix of the rates from each state (a column) to each other."""
        size, moves = self.rate.shape
        starts = np.arange(size + 1, dtype=np.int32) * moves
        return sparse.csc_array((self.rate.ravel(), self.target.ravel(), starts), (size + 1, size))


def _check_size(states: float, n: int) -> None:
    within_limit("n for the exact chain", n, MAX_N, INSTEAD)
    limit = MAX_MOVES // (n if n <= _BITS else 5 * n)
    within_limit(f"the number of states of the chain on {n:,} components", states, limit, INSTEAD)


def _working_sets(diagram: Diagram) -> Array:
    """List the failed sets that the system survives, in order, with a bit for each component."""
    _check_size(1, diagram.n)
    within_limit("n * width for the exact chain", diagram.nodes, MAX_NODES, INSTEAD)
    count, hopeful = diagram.accept.astype(float), []
    for moves in diagram.layers(backward=True):
        hopeful.append(count > 0)
        count = np.minimum(count[moves[0]] + count[moves[1]], 1e16)
    _check_size(count[0], diagram.n)
    sets = np.zeros(1, dtype=np.int64 if diagram.n <= _BITS else object)
    nodes, numbers = np.zeros(1, dtype=int), diagram.as_read(np.arange(diagram.n)).tolist()
    for moves, i in zip(diagram.layers(), numbers, strict=True):
        sets, nodes = np.append(sets | 1 << i, sets), moves[:, nodes].ravel()
        kept = hopeful.pop()[nodes]
        sets, nodes = sets[kept], nodes[kept]
    return np.sort(sets)


def _on_sets(model: Model, sets: Array, start: Array) -> Chain:
    """Join the ``sets`` of components that have left their state at the ``start`` (True: down)."""
    n, size, (failure, repair) = model.n, len(sets), model.each()
    down = np.array([(sets >> i & 1).astype(bool) ^ start[i] for i in range(n)])
    attention = np.array([min(1, Fraction(model.crews, j or 1)) for j in range(n + 1)])
    attention = attention.astype(failure.dtype)[down.sum(axis=0)]
    target, rate = np.empty((size, n), dtype=np.int32), np.empty((size, n), dtype=failure.dtype)
    works = np.ones(size, dtype=bool)
    for part in steps(chunks(size, 2**14), _WHAT):
        for i in range(n):
            other = sets[part] ^ 1 << i
            place = other if size == 1 << n else np.searchsorted(sets, other)
            target[part, i] = np.where(sets[place % size] == other, place, size)
            strained = failure[i] * model.strain(down, i, part)
            rate[part, i] = np.where(down[i, part], repair[i] * attention[part], strained)
        works[part] = model.diagram.works(~down[:, part])
    return Chain(target, rate, np.array([works, ~works]))


def _on_counts(model: Model, shares: Array) -> Chain:
    """Follow only the number of failures among identical components: a birth-and-death chain."""
    j = np.arange(shares.shape[1])
    down = j.astype(model.failure.dtype)  # n may not fit an integer of NumPy
    fails, mends = (model.n - down) * model.failure, np.minimum(down, model.crews) * model.repair
    target = np.column_stack([j + 1, np.maximum(j - 1, 0)]).astype(np.int32)
    return Chain(target, np.column_stack([fails, mends]), shares)


def until_failure(model: Model) -> Chain:
    """Build the chain on the working states. The system's first failure ends it."""
    if model.fatal is None or not model.alike:
        return _on_sets(model, _working_sets(model.diagram), np.zeros(model.n, dtype=bool))
    within_limit("the number of states of the chain", model.fatal, MAX_N, INSTEAD)
    return _on_counts(model, np.tile([[True], [False]], model.fatal))


def for_ever(model: Model, settled: bool = False) -> Chain:
    """Build the chain on all states. If ``settled``, what is never repaired starts down."""
    if model.alike:  # then all sets of one size are equally likely, at any time
        weights = by_count(model, np.float64, flows=False)[0]
        return _on_counts(model, weights / weights.sum(axis=0))
    _check_size(2.0 ** min(model.n, 100), model.n)
    return _on_sets(model, np.arange(2**model.n), (model.each()[1] == 0) & settled)
