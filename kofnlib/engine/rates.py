"""How the mass of a terminal changes as the components age."""

import numpy as np

from kofnlib._checks import Array
from kofnlib.engine.crossing import STEP
from kofnlib.engine.diagram import Diagram
from kofnlib.engine.sweep import check_work, stack, unchecked_mass


def slope(diagram: Diagram, q: Array, p: Array, rate: Array, works: bool) -> Array:
    """Return how fast a terminal's mass changes when each q grows at the given ``rate``.

    The mass is a polynomial, so moving q by a tiny imaginary step leaves the derivative in the
    imaginary part, with no difference of close numbers (the complex-step method).
    """
    room = np.minimum(q, p)
    with np.errstate(over="ignore"):
        speed = (rate / np.where(room > 0, room, 1)).max(axis=0)
    speed = np.clip(speed, 1e-280, 1e280)
    nudge = 1e-20j * (rate / speed)
    return unchecked_mass(diagram, stack(q + nudge, p - nudge), works).imag * 1e20 * speed


def log_reliability(
    diagram: Diagram, log_q: Array, log_p: Array, rate: Array
) -> tuple[Array, Array]:
    """Return ln R and the hazard rate where R is too small for a float.

    ``rate`` holds the components' hazard rates, and every argument is (n or 1, batch).
    """
    check_work(10 * diagram.n * (STEP + diagram.width))
    shape = (diagram.n, log_q.shape[1])
    given = map(diagram.as_read, (log_q, log_p, rate))
    rows = zip(*(np.broadcast_to(x, shape)[::-1] for x in given), strict=True)
    log = np.where(diagram.accept, 0.0, -np.inf)[:, None]
    hazard = np.zeros_like(log)
    with np.errstate(all="ignore"):
        for (down, up), (lq, lp, h) in zip(diagram.layers(backward=True), rows, strict=True):
            total = np.logaddexp(lq + log[down], lp + log[up])
            failed, working = np.exp(lq + log[down] - total), np.exp(lp + log[up] - total)
            critical = -np.expm1(log[down] - log[up])
            terms = np.array([failed * hazard[down], working * (hazard[up] + h * critical)])
            log, hazard = total, np.where([failed > 0, working > 0], terms, 0).sum(axis=0)
    return log[0], np.where(log[0] > -np.inf, hazard[0], np.inf)
