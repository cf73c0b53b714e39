"""Count the working states of a diagram by their number of failed components."""

from collections import defaultdict
from math import comb

import numpy as np

from kofnlib._checks import Array, within_limit
from kofnlib._progress import steps
from kofnlib.engine.crossing import counted_state
from kofnlib.engine.diagram import Diagram

MAX_N = 5000
MAX_OPERATIONS = 2 * 10**9

#: A polynomial with integer coefficients: its lowest degree, and the coefficients from there.
Polynomial = tuple[int, Array]


def _add(terms: list[Polynomial]) -> Polynomial:
    if len(terms) == 1:
        return terms[0]
    low = min(degree for degree, _ in terms)
    total = np.zeros(max(degree + len(c) for degree, c in terms) - low, dtype=object)
    for degree, coefficients in terms:
        total[degree - low : degree - low + len(coefficients)] += coefficients
    return low, total


def working_states(diagram: Diagram) -> list[int]:
    """Return, for j = 0 to n, how many states with j failed components work."""
    n, instead = diagram.n, "use fewer components or a narrower system"
    within_limit("n for exact counts", n, MAX_N, instead)
    if diagram.segment_count == 1 and (state := counted_state(diagram.segments[0])) is not None:
        counted = np.arange(n + 1)[:: -1 if state else 1]  # for each number of failures
        works = diagram.accept[np.minimum(counted, diagram.width - 1)]
        return [comb(n, j) if works[j] else 0 for j in range(n + 1)]
    within_limit("width * n^2 for exact counts", diagram.width * n * n, MAX_OPERATIONS, instead)
    reach: dict[int, Polynomial] = {0: (0, np.ones(1, dtype=object))}
    for moves in steps(diagram.layers(), "counting the working states", n, even=False):
        down, up = moves.tolist()
        arriving = defaultdict(list)
        for node, (degree, coefficients) in reach.items():
            arriving[down[node]].append((degree + 1, coefficients))
            arriving[up[node]].append((degree, coefficients))
        reach = {node: _add(terms) for node, terms in arriving.items()}
    ends = [term for node, term in reach.items() if diagram.accept[node]]
    return list(_add([(0, np.zeros(n + 1, dtype=object)), *ends])[1])
