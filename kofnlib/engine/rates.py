"""How fast the mass of a terminal changes as independent components age."""

import numpy as np

from kofnlib._checks import Array
from kofnlib._progress import steps
from kofnlib.engine import logsweep, sweep
from kofnlib.engine.diagram import Diagram, chunks
from kofnlib.engine.pivot import pivots


def _by_complex_step(diagram: Diagram, q: Array, p: Array, rate: Array, works: bool) -> Array:
    """Return the slope, and a bound on its rounding error.

    The mass is a polynomial, so moving q by a tiny imaginary step leaves the derivative in the
    imaginary part, with no difference of close numbers.
    """
    sweep.check_work(4 * sweep.operations(diagram, *q.shape))
    room = np.minimum(q, p)
    speed = np.clip((rate / np.where(room > 0, room, 1)).max(axis=0), 1e-280, 1e280)
    nudge = 1e-20j * (rate / speed)
    moved = sweep.unchecked_mass(diagram, sweep.stack(q + nudge, p - nudge), works)
    error = 1e-16 * moved.real * rate.max(axis=0) + 1e-300 * speed
    return np.array([np.abs(moved.imag) * 1e20 * speed, error])


def slope(diagram: Diagram, q: Array, p: Array, rate: Array, works: bool) -> Array:
    """Return how fast the unreliability grows when each q grows at the given ``rate``.

    ``works`` names the terminal of smaller mass, which is the one to differentiate.
    """
    if sweep.is_binomial(diagram.for_rows(len(q)), len(q)):
        return rate[0] * logsweep.binomial_slope(diagram.for_rows(1), q[0], p[0])
    found, error = _by_complex_step(diagram, q, p, rate, works)
    if len(q) > 1:  # the rounding of a fast component that hardly matters can drown the others
        drowned = np.flatnonzero((error > 1e-10 * found) & rate.any(axis=0))
        for part in steps(chunks(len(drowned), 2**18 // len(q)), "the density"):
            at = drowned[part]
            found[at] = (pivots(diagram, q[:, at], p[:, at]).birnbaum * rate[:, at]).sum(axis=0)
    return found
