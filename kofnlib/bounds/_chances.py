"""The probabilities of paths and cuts, for independent components or under a copula."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from kofnlib._checks import Array
from kofnlib.bounds._products import one_minus_product, product
from kofnlib.copulas.base import Copula, terminal_mass
from kofnlib.engine.diagram import at_least_failed

Members = frozenset[int]


def _rows(members: Members) -> Array:
    return np.array(sorted(members)) - 1


@dataclass(frozen=True)
class Law:
    """The joint law of n components, with ``q`` and ``p`` as (n or 1, batch)."""

    n: int
    q: Array
    p: Array
    copula: Copula | None

    def works(self, path: Members) -> Array:
        """Return the probability that all of the set work."""
        if self.copula is not None:
            return self._coupled(self.copula, path, in_series=True)
        q, p = self._of(path)
        return product(p, q, len(path))

    def holds(self, cut: Members) -> Array:
        """Return the probability that one of the set works."""
        if self.copula is not None:
            return self._coupled(self.copula, cut, in_series=False)
        return one_minus_product(*self._of(cut), len(cut))

    def _of(self, members: Members) -> tuple[Array, Array]:
        rows = slice(None) if len(self.p) == 1 else _rows(members)
        return self.q[rows], self.p[rows]

    def _only(self, kept: Array, others_work: bool) -> tuple[Array, Array]:
        """Return ``q`` and ``p`` for all n components, with those not ``kept`` made certain."""
        return np.where(kept, self.q, 1 - others_work), np.where(kept, self.p, others_work)

    def _coupled(self, copula: Copula, members: Members, in_series: bool) -> Array:
        margin, size, (q, p) = copula._margin(_rows(members)), len(members), self._of(members)
        if margin is None:
            kept = np.isin(np.arange(self.n), _rows(members))[:, None]
            margin, size, (q, p) = copula, self.n, self._only(kept, others_work=in_series)
        return terminal_mass(at_least_failed(1 if in_series else size, size), q, p, margin, True)

    def _in_a_live_set(self, sets: Sequence[Members], chance: Array) -> Array:
        """Mark the components of those sets in which no member has a ``chance`` of 0."""
        possible = np.broadcast_to(chance > 0, (self.n, chance.shape[1]))
        found = np.zeros(possible.shape, dtype=bool)
        for rows in map(_rows, sets):
            found[rows] |= possible[rows].all(axis=0)
        return found

    def is_associated(self, paths: Sequence[Members], cuts: Sequence[Members]) -> bool:
        """Whether a theorem says that the components that matter are associated.

        One matters only if it lies in a path that can work and in a cut that can fail.
        A single variable is associated under any law.
        """
        if self.copula is None:
            return True
        matters = self._in_a_live_set(paths, self.p) & self._in_a_live_set(cuts, self.q)
        proved = self.copula._associates(*self._only(matters, others_work=True))
        return bool(np.all(proved | (matters.sum(axis=0) <= 1)))
