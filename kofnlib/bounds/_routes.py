"""Split a flow through a diagram into routes: the states and masses of a joint law."""

import numpy as np

from kofnlib._checks import MAX_VALUES, Array, within_limit
from kofnlib._progress import steps

#: A smaller mass is taken for rounding.
_TRACE = 1e-14


def _working_part(masses: Array, nodes: Array, room: Array) -> Array:
    """Give out each node's ``room`` on its working edge to the routes there, in their order."""
    order, ahead = np.argsort(nodes, kind="stable"), np.empty(len(nodes))
    before = np.cumsum(masses[order]) - masses[order]
    ahead[order] = before - before[np.searchsorted(nodes[order], nodes[order])]
    left = room[nodes] - ahead
    return np.where(left < _TRACE, 0.0, np.where(masses - left < _TRACE, masses, left))


def routes(layers: list[Array], flows: list[Array]) -> tuple[Array, Array]:
    """Lay the mass out on [0, 1], and cut it once at each node where the flow forks."""
    most, n = 1 + sum(int((flow.min(axis=0) > _TRACE).sum()) for flow in flows), len(layers)
    instead = "bounds.sharp gives the bounds alone"
    within_limit("the number of entries in a joint law", most * n, MAX_VALUES, instead)
    states = np.zeros((most, n), dtype=np.int8)
    masses, nodes, rows = np.ones(1), np.zeros(1, dtype=np.intp), np.zeros(1, dtype=np.intp)
    for i in steps(range(n), "a joint law"):
        down, up = flows[i]
        working = _working_part(masses, nodes, np.where(down > _TRACE, up, np.inf))
        parts, count = np.column_stack([working, masses - working]), len(rows)
        source, failed = np.nonzero(parts)
        masses, rows = parts[source, failed], rows[source]
        nodes = layers[i][1 - failed, nodes[source]]
        new = 1 + np.flatnonzero(source[1:] == source[:-1])  # the second part of each cut route
        states[count : len(rows)] = states[rows[new]]
        rows[new] = np.arange(count, len(rows))
        states[rows, i] = 1 - failed
    return states[rows], masses
