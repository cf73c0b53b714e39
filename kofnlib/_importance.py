"""The importance measures, from the pivots of the diagram."""

from collections import defaultdict
from typing import Any

import numpy as np

from kofnlib._checks import Array, Marginals, both_once_if_identical, within_limit
from kofnlib._progress import steps, working
from kofnlib.engine import sweep
from kofnlib.engine.diagram import Diagram, chunks
from kofnlib.engine.listing import minimal_sets
from kofnlib.engine.pivot import Pivots, all_alike, check_size, pivots
from kofnlib.engine.sets import from_sets
from kofnlib.engine.weights import Weights

MEASURES = ("birnbaum", "criticality", "fussell-vesely", "risk-achievement", "risk-reduction")
#: For Fussell-Vesely: the members of the cuts, counted once for each diagram that they enter.
MAX_OWN_MEMBERS = 5 * 10**9

Cuts = tuple[frozenset[int], ...]


def _size(cuts: Cuts) -> int:
    return sum(map(len, cuts))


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
    listed = minimal_sets(diagram.dual())
    if all_alike(diagram, len(given.q)):
        groups = {tuple(cut for cut in listed if 1 in cut): [0]}
    else:
        groups = _sharing_cuts(listed)
    members = sum(map(_size, groups))
    instead = "use measure='criticality', which is close to it when failures are rare"
    within_limit("the total size of each component's cuts", members, MAX_OWN_MEMBERS, instead)
    layer = [0, *diagram.as_numbered(np.arange(diagram.n)).tolist()]
    q, p = given.spread(diagram.n)
    found = 0 * q[: 1 if all_alike(diagram, len(given.q)) else None]
    # The cheapest come first, so that the pace of the first does not overstate the whole.
    for cuts in steps(sorted(groups, key=_size), "Fussell-Vesely importance"):
        found[groups[cuts]] = _any_failed(cuts, layer, q, p)
    return found


def _distinct_pivots(diagram: Diagram, given: Marginals, polish: bool) -> Pivots:
    """Return the pivots with n rows, or with one if all are alike."""
    rows = 1 if all_alike(diagram, len(given.q)) else diagram.n
    return Pivots(*(x[:rows] for x in pivots(diagram, given.q, given.p, polish=polish)))


def _quotient(top: Array, bottom: Array) -> Array:
    """Divide. Long Fractions are slow to put in lowest terms, so they go one at a time."""
    if top.dtype != object:
        return np.asarray(top / bottom)
    top, bottom = np.broadcast_arrays(top, bottom)
    found = np.empty(top.shape, dtype=object)
    for place in steps(np.ndindex(top.shape), "importance", top.size, even=False):
        found[place] = top[place] / bottom[place]
    return found


def _measure(diagram: Diagram, given: Marginals, measure: str) -> Array:
    """Return the measure as (n or 1, batch)."""
    if measure == "birnbaum":
        return _distinct_pivots(diagram, given, polish=True).birnbaum
    risk = sweep.mass(diagram, sweep.stack(given.q, given.p), works=False)
    if (risk == 0).any():
        raise ValueError(
            f"measure={measure!r} divides by the unreliability, which is 0 at these probabilities; "
            "only 'birnbaum' is defined there"
        )
    if measure == "fussell-vesely":
        return _quotient(_own_cut_failed(diagram, given), risk)
    found = _distinct_pivots(diagram, given, polish=measure == "criticality")
    if measure == "criticality":
        return _quotient(found.birnbaum * given.q, risk)
    if measure == "risk-achievement":
        return _quotient(found.if_failed, risk)
    essential = found.if_working == 0
    return np.where(essential, np.inf, _quotient(risk, np.where(essential, 1, found.if_working)))


def importance(diagram: Diagram, given: Marginals, measure: str) -> Array:
    """Return one of the ``MEASURES`` as an array (batch, n)."""
    given = Marginals(*both_once_if_identical(given.q, given.p), given.shape)
    batch = given.q.shape[1]
    check_size(diagram, batch, len(given.q))
    found = np.empty((batch, diagram.n), dtype=given.q.dtype)
    if given.q.dtype == object or measure == "fussell-vesely":
        with working("importance"):
            found[:] = _measure(diagram, given, measure).T
        return found
    for part in steps(chunks(batch, 2**20 // diagram.n), "importance"):
        some = Marginals(given.q[:, part], given.p[:, part], (part.stop - part.start,))
        found[part] = _measure(diagram, some, measure).T
    return found
