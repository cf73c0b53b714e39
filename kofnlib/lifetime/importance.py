r"""Barlow and Proschan's importance, :math:`\int I_i \, dF_i`.

All n integrals share one mesh, which is refined until it resolves the distribution function of
every component. Those are monotone, so no peak of any density can hide between nodes.
"""

from typing import Any

import numpy as np
from scipy.special import roots_legendre

from kofnlib import _checks as check
from kofnlib._checks import Array
from kofnlib._progress import steps, working
from kofnlib.engine.diagram import Diagram, chunks
from kofnlib.engine.pivot import check_size, pivots
from kofnlib.engine.quadrature import Panels, nodes, refine, roughness, stieltjes
from kofnlib.lifetime.curves import Curves
from kofnlib.lifetime.probabilities import warn
from kofnlib.lifetime.times import Frames

#: Steps in the logarithm of time. They reach the mass of a gamma law of shape 1e-6.
_RUNGS = 4.0 ** np.arange(1, 14)


def _of_identical(diagram: Diagram) -> Array:
    x, weights = roots_legendre(diagram.n // 2 + 1)  # exact for a polynomial of degree n - 1
    check_size(diagram, len(x))
    found = np.zeros(diagram.n)
    for part in steps(chunks(len(x), 2**19 // diagram.n), "barlow_proschan"):
        q, p = (1 - x[None, part]) / 2, (1 + x[None, part]) / 2
        found += pivots(diagram, q, p, polish=False).birnbaum @ weights[part] / 2
    return found


def _first_panels(curves: Curves, frames: Frames) -> Panels:
    """Return panels in y, over which some component can fail."""
    focus = np.where(np.isfinite(frames.top), frames.top, curves.log_scale)
    y = np.minimum(focus[:, None] + np.array([*-_RUNGS[::-1], 0, *_RUNGS]), frames.top[:, None])
    moving = np.zeros((len(y), y.shape[1] - 1), dtype=bool)
    for component in steps(curves.components.distinct, "barlow_proschan", even=False):
        q = component.chances(frames.times(np.arange(len(y)), y))[0].reshape(y.shape)
        moving |= np.abs(np.diff(q)) > 1e-15
    return Panels(y[:, :-1][moving], y[:, 1:][moving], np.nonzero(moving)[0])


def _of_unequal(curves: Curves) -> Array:
    diagram, frames, doubts = curves.diagram, Frames.around(list(curves.anchors)), []
    first = _first_panels(curves, frames)
    check_size(diagram, 21 * len(first.low))

    def rule(panels: Panels) -> tuple[Array, Array]:
        y = nodes(panels.low, panels.high)
        t = frames.times(panels.owner, y)
        q, p, slack = curves.components.each(lambda c: c.chances(t))
        birnbaum = pivots(diagram, q, p, polish=False).birnbaum.reshape(-1, *y.shape)
        q, slack = q.reshape(birnbaum.shape), np.exp(slack).reshape(birnbaum.shape)
        mass = np.abs(q[..., -1] - q[..., 0])
        others = mass.sum(axis=0) - mass
        doubts.append((slack.max(axis=2) * others).sum())
        error = (roughness(q) * others + roughness(birnbaum) * mass).sum(axis=0)
        return (stieltjes(birnbaum, q) * frames.sign[panels.owner]).T, error

    tolerance = max(1e-11, curves.accuracy / 10)
    crowd, size = 16 if curves.is_rough else 2**11, 2**13 // diagram.n
    shares, doubt = refine(rule, first, lambda own: 0 * own + tolerance, crowd, size)
    found = shares.sum(axis=0).clip(0, 1)
    error = max(doubt.sum() + sum(doubts), abs(found.sum() - 1), curves.blur**2)
    if not error <= max(1e-9, 10 * curves.accuracy):
        cause = "a distribution is too rough, or SciPy cannot evaluate it well enough"
        warn("barlow_proschan", f"{cause} (the error is about {error:.0e})")
    return found


@working("barlow_proschan")
def barlow_proschan(diagram: Diagram, distributions: Any) -> Array:
    """Average each Birnbaum importance over the time at which that component fails."""
    n, instead = diagram.n, "use System.importance at chosen times"
    curves = None if distributions is None else Curves(diagram, distributions, None)
    if curves is None or len(curves.components.index) == 1:
        check.within_limit("n for Barlow-Proschan importance", n, 2000, instead)
        return _of_identical(diagram)
    check.within_limit("n for Barlow-Proschan importance of unequal components", n, 100, instead)
    with np.errstate(all="ignore"):
        return _of_unequal(curves)
