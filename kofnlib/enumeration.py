"""All coherent systems of a small order."""

from functools import cache
from itertools import permutations

import numpy as np

from kofnlib._checks import integer, within_limit
from kofnlib.structures import from_paths
from kofnlib.system import System


@cache
def _coherent(n: int) -> tuple[System, ...]:
    # A monotone truth table is two monotone tables on one variable fewer, one below the other.
    tables = np.array([[False], [True]])
    for _ in range(n):
        low, high = np.nonzero((tables[:, None] <= tables[None]).all(axis=2))
        tables = np.hstack([tables[low], tables[high]])
    cube = tables.reshape(-1, *(2,) * n)
    axes = range(1, n + 1)
    relevant = [np.diff(cube, axis=axis).reshape(len(cube), -1).any(axis=1) for axis in axes]
    cube = cube[np.all(relevant, axis=0)]
    digits = 2 ** np.arange(2**n, dtype=np.int64)
    codes = [
        cube.transpose(0, *order).reshape(len(cube), -1) @ digits for order in permutations(axes)
    ]
    chosen = cube[np.unique(np.min(codes, axis=0), return_index=True)[1]]
    paths = ([np.flatnonzero(state) + 1 for state in np.argwhere(table)] for table in chosen)
    return tuple(from_paths(from_paths(sets, n).minimal_paths()) for sets in paths)


def coherent_systems(n: int) -> list[System]:
    r"""List the coherent systems of order n, one for each way up to relabelling.

    A system is coherent if :math:`\phi` is non-decreasing and depends on every component.

    Parameters
    ----------
    n : int
        At most 5.

    Returns
    -------
    list of System

    Examples
    --------
    >>> import kofnlib as kn
    >>> [len(kn.coherent_systems(n)) for n in (1, 2, 3, 4)]
    [1, 2, 5, 20]
    """
    within_limit(
        "n for listing all systems", integer("n", n), 5, "build chosen ones with from_paths"
    )
    return list(_coherent(int(n)))
