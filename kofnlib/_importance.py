"""The importance measures, from the pivots of the diagram."""

from collections import defaultdict

import numpy as np

from kofnlib._checks import Array, Marginals
from kofnlib._progress import steps
from kofnlib.engine import sweep
from kofnlib.engine.diagram import Diagram, chunks
from kofnlib.engine.pivot import check_size, pivots
from kofnlib.engine.sets import from_sets, minimal_sets

MEASURES = ("birnbaum", "criticality", "fussell-vesely", "risk-achievement", "risk-reduction")


def _own_cut_failed(diagram: Diagram, given: Marginals) -> Array:
    """For each component, the probability that a minimal cut that contains it has failed."""
    cuts_of = defaultdict(list)
    for cut in minimal_sets(diagram.dual()):
        for i in cut:
            cuts_of[i].append(cut)
    q, p = given.spread(diagram.n)
    found = 0 * q
    for i, cuts in cuts_of.items():
        involved = sorted(set().union(*cuts))
        label = {component: place for place, component in enumerate(involved, 1)}
        local = from_sets([[label[j] for j in cut] for cut in cuts], len(involved)).dual()
        rows = np.array(involved) - 1
        found[i - 1] = sweep.mass(local, sweep.stack(q[rows], p[rows]), works=False)
    return found


def _measure(diagram: Diagram, given: Marginals, measure: str) -> Array:
    if measure == "birnbaum":
        return pivots(diagram, given.q, given.p).birnbaum
    risk = sweep.mass(diagram, sweep.stack(given.q, given.p), works=False)
    if (risk == 0).any():
        raise ValueError(
            f"measure={measure!r} divides by the unreliability, which is 0 at these probabilities; "
            "only 'birnbaum' is defined there"
        )
    if measure == "fussell-vesely":
        return _own_cut_failed(diagram, given) / risk
    found = pivots(diagram, given.q, given.p, polish=measure == "criticality")
    if measure == "criticality":
        return found.birnbaum * given.q / risk
    if measure == "risk-achievement":
        return found.if_failed / risk
    essential = found.if_working == 0
    return np.where(essential, np.inf, risk / np.where(essential, 1, found.if_working))


def importance(diagram: Diagram, given: Marginals, measure: str) -> Array:
    """Return one of the ``MEASURES`` as an array (batch, n)."""
    batch = given.q.shape[1]
    check_size(diagram, batch)
    if given.q.dtype == object or measure == "fussell-vesely":
        return _measure(diagram, given, measure).T
    found = np.empty((batch, diagram.n))
    for part in steps(chunks(batch, 2**20 // diagram.n), "importance"):
        some = Marginals(given.q[:, part], given.p[:, part], (part.stop - part.start,))
        found[part] = _measure(diagram, some, measure).T
    return found
