"""From the layers of a family of path sets to those of the diagram.

Once some components are read, what counts is which *rows* are alive: the families of endings
of the sets that no failure has broken. The system works iff all members of one such ending do.

Different groups of rows often have the same future, and must be one node. To tell, try each
ending of each set as the list of the remaining components that work. Two futures that agree on
all these *trials* are the same, since each is decided by its minimal paths, and those are endings.
The verdicts of a row are the bits of an integer, and those of a group are the OR of its rows'.
"""

from functools import reduce
from operator import getitem, or_

import numpy as np

from kofnlib._checks import Array
from kofnlib._progress import tick
from kofnlib.engine.diagram import MAX_WIDTH, Segment
from kofnlib.engine.families import Layer, OutOfSteps

#: A step is one OR, about a tenth of a microsecond. This is the cost of a node beside its ORs.
NODE = 12
#: The most verdicts, rows times trials, that one layer may have.
MAX_VERDICTS = 10**7

#: The number of a node, and a group of rows that has its future, as the bits of an integer.
Node = tuple[int, int]


def _as_integers(table: Array) -> list[int]:
    """Read each line of a table of booleans as the bits of an integer."""
    packed = np.packbits(table, axis=1)
    raw, size = packed.tobytes(), packed.shape[1]
    return [int.from_bytes(raw[start : start + size]) for start in range(0, len(raw), size)]


def _earlier_trials(layer: Layer, passes: Array, holds: Array) -> tuple[Array, Array]:
    """Take the tables (trial, row) one layer back.

    ``passes`` says whether a row works in a trial, and ``holds`` whether it has an ending that
    the trial stands for. Endings in which the same rows work are one trial.
    """
    if passes.shape[0] * len(layer) > MAX_VERDICTS:
        raise OutOfSteps
    lacking, having = np.array(layer).T
    failed = passes.take(lacking, axis=1)
    passes = np.concatenate([failed, failed | passes.take(having, axis=1)])
    holds = np.concatenate([holds.take(lacking, axis=1), holds.take(having, axis=1)])
    alike: dict[int, int] = {}
    used = np.flatnonzero(holds.any(axis=1)).tolist()
    verdicts = _as_integers(passes)
    for trial in used:
        if (first := alike.setdefault(verdicts[trial], trial)) != trial:
            holds[first] |= holds[trial]
    kept = list(alike.values())
    return passes.take(kept, axis=0), holds.take(kept, axis=0)


def _verdicts(layers: list[Layer], steps: float) -> list[list[int]]:
    """Return the verdicts of the rows that come after each layer."""
    passes = holds = np.array([[False, True]])  # no set is left, or the empty one
    found = []
    for layer in reversed(layers):
        found.append(_as_integers(passes.T))
        steps -= passes.size // 20 + NODE * len(passes)
        if steps < 0:
            raise OutOfSteps
        passes, holds = _earlier_trials(layer, passes, holds)
        tick()
    return found[::-1]


def _or_tables(values: list[int]) -> list[list[int]]:
    """For each eight values, list the OR of every choice of them, so that a byte looks it up."""
    tables = []
    for start in range(0, len(values), 8):
        table = [0]
        for value in values[start : start + 8]:
            table += [value | others for others in table]
        tables.append(table)
    return tables


def _next_nodes(
    groups: list[int], layer: Layer, verdicts: list[int]
) -> tuple[Array, dict[int, Node]]:
    """Return the moves of one layer, and the node for each future that it leads to."""
    # One integer holds a group in its low bits, and the group's verdicts above them. Two such,
    # for a failure and for a success, lie side by side, so that one OR does all the work.
    rows, half = len(verdicts), len(verdicts) + max(verdicts).bit_length()
    alone = [verdict << rows | 1 << row for row, verdict in enumerate(verdicts)]
    tables = _or_tables([alone[low] | (alone[low] | alone[high]) << half for low, high in layer])
    group_bits, half_bits = (1 << rows) - 1, (1 << half) - 1
    nodes: dict[int, Node] = {}
    moves = []
    for group in groups:
        both = reduce(or_, map(getitem, tables, group.to_bytes(len(tables), "little")))
        for after in (both & half_bits, both >> half):
            if (future := after >> rows) not in nodes:
                nodes[future] = len(nodes), after & group_bits
            moves.append(nodes[future][0])
    return np.array([moves[::2], moves[1::2]], dtype=np.intp), nodes


def merged(layers: list[Layer], steps: float, more: int) -> tuple[tuple[Segment, ...], Array]:
    """Return the segments and terminals, within ``steps`` and some ``more`` at each layer."""
    groups, segments = [0b10], []
    for layer, verdicts in zip(layers, _verdicts(layers, steps + more * len(layers)), strict=True):
        bits = len(verdicts) + max(verdicts).bit_length()
        ors = len(groups) * (NODE + len(layer) // 8) + 32 * len(layer)
        steps += more - ors * (1 + bits / 1000)  # long integers are slower, and take more memory
        if steps < 0 or len(groups) > MAX_WIDTH or bits * len(layer) > MAX_VERDICTS:
            raise OutOfSteps
        moves, nodes = _next_nodes(groups, layer, verdicts)
        groups = [group for _, group in nodes.values()]
        segments.append(Segment(moves, 1))
        tick()
    return tuple(segments), np.array([future != 0 for future in nodes])
