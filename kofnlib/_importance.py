"""The importance measures, from the pivots of the diagram."""

from collections import defaultdict
from typing import Any

import numpy as np

from kofnlib._checks import Array, Marginals, within_limit
from kofnlib._progress import steps
from kofnlib.engine import sweep
from kofnlib.engine.diagram import Diagram, chunks
from kofnlib.engine.listing import minimal_sets
from kofnlib.engine.pivot import check_size, pivots
from kofnlib.engine.sets import from_sets
from kofnlib.engine.weights import Weights

MEASURES = ("birnbaum", "criticality", "fussell-vesely", "risk-achievement", "risk-reduction")
#: For Fussell-Vesely: the members of the cuts, counted once for each diagram that they enter.
MAX_OWN_MEMBERS = 5 * 10**9

Cuts = tuple[frozenset[int], ...]


def _sharing_cuts(cuts: list[frozenset[int]]) -> dict[Cuts, list[int]]:
    """Group the components (from 0) by the list of cuts that contain them."""
    cuts_of, groups = defaultdict(list), defaultdict(list)
    for cut in cuts:
        for i in cut:
            cuts_of[i].append(cut)
    for i, own in cuts_of.items():
        groups[tuple(own)].append(i - 1)
    return groups


def _any_failed(cuts: Cuts, layer: list[int], q: Array, p: Array) -> Array:
    """Return the probability that one of the ``cuts`` has failed. ``layer`` suggests an order."""
    involved = sorted(frozenset().union(*cuts), key=layer.__getitem__)
    label = {component: place for place, component in enumerate(involved, 1)}
    local = from_sets([[label[j] for j in cut] for cut in cuts], len(involved)).dual()
    rows = np.array(involved) - 1

    def piece(places: Any, batch: slice) -> Array:
        return sweep.stack(q[rows[places], batch], p[rows[places], batch])

    return sweep.mass(local, Weights((len(rows), 2, 1, q.shape[1]), q.dtype, piece), works=False)


def _own_cut_failed(diagram: Diagram, given: Marginals) -> Array:
    """For each component, the probability that a minimal cut that contains it has failed."""
    groups = _sharing_cuts(minimal_sets(diagram.dual()))
    members = sum(sum(map(len, cuts)) for cuts in groups)
    instead = "use measure='criticality', which is close to it when failures are rare"
    within_limit("the total size of each component's cuts", members, MAX_OWN_MEMBERS, instead)
    layer = [0, *diagram.as_numbered(np.arange(diagram.n)).tolist()]
    q, p = given.spread(diagram.n)
    found = 0 * q
    for cuts, components in steps(groups.items(), "Fussell-Vesely importance"):
        found[components] = _any_failed(cuts, layer, q, p)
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
