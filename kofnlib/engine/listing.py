"""From a diagram to its minimal path sets."""

import numpy as np

from kofnlib._checks import within_limit
from kofnlib._progress import steps, working
from kofnlib.engine.diagram import MAX_UNROLLED_LAYERS, Diagram
from kofnlib.engine.families import EMPTY_SET, NO_SET, Families, OutOfSteps
from kofnlib.engine.sets import MAX_SETS

MAX_MEMBERS = 5_000_000
MAX_STEPS = 2_500_000
_INSTEAD = "reliability, importance and bounds.sharp do not need the list"


def _minimal_paths(diagram: Diagram, families: Families) -> int:
    """Return the family of the minimal paths, whose members are layers.

    Those of a node are the ones that remain after a failure, and, with the component added,
    the ones that remain after a success and contain none of the former.
    """
    paths = [EMPTY_SET if works else NO_SET for works in diagram.accept]
    counts, sizes = [0, 1], [0, 0]  # of each family: its sets, and their members
    for layer in steps(range(diagram.n)[::-1], "listing the minimal sets", even=False):
        paths = [
            families.node(layer, paths[down], families.unabsorbed(paths[up], paths[down]))
            for down, up in diagram.segments[layer].moves.T.tolist()
        ]
        for _, lacking, having in families.nodes[len(counts) :]:
            counts.append(counts[lacking] + counts[having])
            sizes.append(sizes[lacking] + sizes[having] + counts[having])
        most = max(counts[family] for family in paths)  # no node has more than the first
        within_limit("a lower count of the minimal sets", most, MAX_SETS, _INSTEAD)
        if len(families.nodes) > MAX_STEPS:
            raise OutOfSteps
    within_limit("the total size of the minimal sets", sizes[paths[0]], MAX_MEMBERS, _INSTEAD)
    return paths[0]


def minimal_sets(diagram: Diagram) -> list[frozenset[int]]:
    """List the minimal path sets: the smallest first, and those of a size as in a dictionary."""
    within_limit("n for listing minimal sets", diagram.n, MAX_UNROLLED_LAYERS, _INSTEAD)
    families = Families(diagram.n, MAX_STEPS)
    try:
        with working("listing the minimal sets"):
            paths = _minimal_paths(diagram.reduced, families)
    except OutOfSteps:
        raise ValueError(
            f"listing the minimal sets is above the limit of {MAX_STEPS:,} steps; {_INSTEAD}"
        ) from None
    component = diagram.as_read(np.arange(1, diagram.n + 1)).tolist()
    found = [sorted(map(component.__getitem__, layers)) for layers in families.sets(paths)]
    return [frozenset(members) for members in sorted(sorted(found), key=len)]
