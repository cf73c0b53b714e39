"""What each component decides: one backward and one forward sweep give all n pivots.

With f(u) the probability of reaching node u of layer i, and v the worth of the next layer,

    P(system fails | component i in state x) = sum over u of f(u) * v(u after x).
"""

from collections.abc import Iterator
from decimal import Decimal, localcontext
from fractions import Fraction
from math import isqrt
from typing import Any, NamedTuple

import numpy as np

from kofnlib import _symbols
from kofnlib._checks import Array, within_limit
from kofnlib.engine import sweep
from kofnlib.engine.diagram import Diagram, Segment, chunks

MAX_N = 10_000_000


class Pivots(NamedTuple):
    """For each component and item of the batch, as arrays (n, batch)."""

    birnbaum: Array
    #: The unreliability given that the component has failed, and given that it works.
    if_failed: Array
    if_working: Array
    #: The size of the terms whose difference is ``birnbaum``.
    scale: Array


class _Piece(NamedTuple):
    """Equal blocks of one segment, side by side on the batch axis."""

    segment: Segment
    weights: Array
    matrices: Array | None
    worth_after: Array


def _pieces(diagram: Diagram, weights: Array) -> Iterator[_Piece]:
    """Go backward, and keep only the worth at the end of each block."""
    batch = weights.shape[3]
    terminals = np.array([~diagram.accept, diagram.accept]).T.astype(int).astype(weights.dtype)
    worth = terminals[:, :, None].repeat(batch, axis=2)
    for segment, rest in sweep.spans(diagram, weights):
        width = segment.width
        while len(rest):
            length = min(len(rest), max(isqrt(segment.repeat), 2**18 // (width * batch)))
            blocks = min(sweep.block_count(length, width, batch), isqrt(length))
            if blocks < 4 or width * width * batch > 4000 or weights.dtype == object:
                yield _Piece(segment, rest[-length:], None, worth)
                worth = sweep.step_by_step(segment, rest[-length:], worth)
            else:
                length -= length % blocks
                cut = sweep.cut_in_blocks(rest[-length:], blocks)
                matrices = sweep.transfer(segment, cut).reshape(blocks, batch, width, width)
                ends = []
                for matrix in matrices[::-1]:
                    ends.append(worth[:width])
                    worth = sweep.apply(matrix, worth)
                yield _Piece(segment, cut, matrices, np.dstack(ends[::-1]))
            rest = rest[:-length]


def _cross(piece: _Piece, reach: Array) -> tuple[Array, Array]:
    """Return the four pivot rows of a piece, and the probabilities of the nodes after it."""
    moves, batch = piece.segment.moves, reach.shape[1]
    reach = reach[: piece.segment.width]
    if piece.matrices is not None:
        starts = [reach]
        for matrix in piece.matrices[:-1]:
            starts.append((starts[-1].T[:, None] @ matrix)[:, 0].T)
        reach = np.hstack(starts)
    worths = [piece.worth_after]
    for i in range(len(piece.weights) - 1, 0, -1):
        worths.append(sweep.step_by_step(piece.segment, piece.weights[i : i + 1], worths[-1]))
    rows, decides = [], (moves[0] != moves[1])[:, None]
    for weight, worth in zip(piece.weights, reversed(worths), strict=True):
        reach = reach[: moves.shape[1]]
        down, up = worth.take(moves, axis=0)
        # Subtract on the side of the smaller terminal, where fewer digits cancel.
        gap = np.where(down[:, 0] < up[:, 1], down[:, 0] - up[:, 0], up[:, 1] - down[:, 1])
        scale = np.minimum(down[:, 0], up[:, 1]) * decides
        rows.append((reach * np.array([gap, down[:, 0], up[:, 0], scale])).sum(axis=1))
        flow, reach = reach * weight, np.zeros_like(worth[:, 0])
        np.add.at(reach, moves, flow)
    found = np.array(rows).reshape(len(rows), 4, -1, batch)
    return found.transpose(1, 2, 0, 3).reshape(4, -1, batch), reach[:, -batch:]


def _pivots(diagram: Diagram, weights: Array) -> Array:
    weights = np.broadcast_to(weights, (diagram.n, *weights.shape[1:]))
    found = np.empty((4, diagram.n, weights.shape[3]), dtype=weights.dtype)
    for batch in chunks(weights.shape[3], 2**14 // diagram.width):
        reach, done = np.zeros((diagram.width, batch.stop - batch.start), dtype=weights.dtype), 0
        reach[0] = 1
        for piece in reversed(list(_pieces(diagram, weights[..., batch]))):
            rows, reach = _cross(piece, reach)
            found[:, done : done + rows.shape[1], batch] = rows
            done += rows.shape[1]
    return diagram.as_numbered(found.swapaxes(0, 1)).swapaxes(0, 1)


def pivots(diagram: Diagram, q: Array, p: Array, *, polish: bool = True) -> Pivots:
    """Return the pivots of independent components, from ``q`` and ``p`` (n or 1, batch).

    With ``polish``, items in which a Birnbaum importance lost more than six digits to
    cancellation are computed again in 320-digit decimals.
    """
    within_limit("n for importance", diagram.n, MAX_N, "use fewer components")
    sweep.check_work(40.0 * diagram.n * diagram.width)
    if _symbols.present(q):
        polynomials, back = _symbols.polynomials(sweep.stack(q, p))
        sweep.polynomial_mass(diagram, polynomials, False, passes=diagram.n)  # checks the size
        return Pivots(*back(_pivots(diagram, polynomials)))
    if q.dtype == object:
        integers, common, total = sweep.over_common_denominators(diagram, sweep.stack(q, p))
        return Pivots(*np.frompyfunc(Fraction, 2, 1)(_pivots(diagram, integers) * common, total))
    found = _pivots(diagram, sweep.stack(q, p))
    doubtful = (found[0] < 1e-6 * found[3]) & (found[3] > 1e-280)
    for item in np.flatnonzero(doubtful.any(axis=0)) if polish else ():
        with localcontext(prec=320):
            small: Any = np.frompyfunc(Decimal, 1, 1)(np.minimum(q[:, [item]], p[:, [item]]))
            rare = q[:, [item]] < p[:, [item]]
            exact = np.where(rare, small, 1 - small), np.where(rare, 1 - small, small)
            found[..., item] = _pivots(diagram, sweep.stack(*exact))[..., 0]
    np.clip(found, 0, 1, out=found)
    return Pivots(*found)
