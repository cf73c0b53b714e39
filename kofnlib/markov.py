"""Components whose state depends on the states just before them."""

from collections.abc import Callable
from itertools import product
from typing import Any

import numpy as np

from kofnlib._checks import Array, integer, probability
from kofnlib.engine import sweep
from kofnlib.engine.diagram import Diagram, with_memory

MAX_ORDER = 16


def _chances(name: str, value: Any) -> Array:
    """Read a chain's probabilities, keeping Fractions and symbols."""
    return probability(name, value, exact=True, symbols=True)


class Markov:
    r"""A Markov chain of component states, to pass to ``reliability`` in place of ``p``.

    .. math:: P(X = x) = P(X_1 = x_1) \prod_{i=2}^n P(X_i = x_i \mid X_{i-1} = x_{i-1})

    The chain runs from component 1 to component n, on a circle too: it is not closed.

    Parameters
    ----------
    first : float, Fraction or array_like
        Probability that component 1 works. An array is a batch.
    after_working, after_failed : float, Fraction or array_like
        Probability that a component works, given the state of the one before it. The last axis
        gives one value for all positions, or n - 1 values for components 2 to n, or n values
        of which the first is not used. Leading axes broadcast with ``first``.
        SymPy symbols, here or in ``first``, give polynomials.

    Examples
    --------
    >>> import kofnlib as kn
    >>> chain = kn.Markov(first=0.9, after_working=0.95, after_failed=0.6)
    >>> round(kn.parallel(2).unreliability(chain), 12)
    0.04
    """

    def __init__(self, first: Any, after_working: Any, after_failed: Any) -> None:
        self._memory = np.array([[1, 1, 1], [2, 2, 2]])
        self._table = [
            ("first", _chances("first", first)[..., None]),
            ("after_failed", _chances("after_failed", after_failed)),
            ("after_working", _chances("after_working", after_working)),
        ]
        self._text = (
            f"Markov(first={first!r}, after_working={after_working!r}, "
            f"after_failed={after_failed!r})"
        )
        self._skips_first = True

    @classmethod
    def _of(cls, memory: Array, table: list[tuple[str, Any]], text: str) -> "Markov":
        chain = cls.__new__(cls)
        chain._memory, chain._text, chain._skips_first = memory, text, False
        chain._table = [(name, _chances(name, value)) for name, value in table]
        return chain

    @classmethod
    def from_run(cls, after_failures: Any) -> "Markov":
        r"""Let each component depend on the run of failures just before it.

        .. math:: P(X_i = 1 \mid \text{exactly } j \text{ failures in a row precede } i) = a_j

        With k values, this is dependence on the last k - 1 components.

        Parameters
        ----------
        after_failures : sequence
            :math:`a_0, a_1, \dots`; the last also serves for longer runs. Each is a number,
            or an array with one value a component.

        Returns
        -------
        Markov

        Examples
        --------
        >>> import kofnlib as kn
        >>> round(kn.parallel(3).unreliability(kn.Markov.from_run([0.9, 0.8, 0.5])), 12)
        0.01
        """
        if not np.iterable(after_failures) or not len(values := list(after_failures)):
            raise ValueError(f"after_failures must list probabilities, got {after_failures!r}")
        run = np.arange(len(values))
        table = [(f"after_failures[{j}]", value) for j, value in enumerate(values)]
        memory = np.array([np.minimum(run + 1, run[-1]), 0 * run])
        return cls._of(memory, table, f"Markov.from_run({values!r})")

    @classmethod
    def from_history(cls, works: Callable[[tuple[int, ...]], Any], order: int) -> "Markov":
        r"""Let each component depend in any way on the last ``order`` components.

        .. math:: P(X_i = 1 \mid X_{i-d}, \dots, X_{i-1}) = w(X_{i-d}, \dots, X_{i-1})

        Parameters
        ----------
        works : callable
            Takes the last d states, oldest first (1 works, 0 has failed), and returns a number,
            or an array with one value a component. Places before component 1 count as working.
        order : int
            d, at most 16.

        Returns
        -------
        Markov

        Examples
        --------
        >>> import kofnlib as kn
        >>> chain = kn.Markov.from_history(lambda past: 0.5 + 0.2 * sum(past), order=2)
        >>> round(kn.parallel(3).unreliability(chain), 12)
        0.015
        """
        order = integer("order", order, 1, MAX_ORDER)
        if not callable(works):
            raise TypeError(f"works must be a function of the last states, got {works!r}")
        table = [(f"works({past})", works(past)) for past in product((1, 0), repeat=order)]
        shifted = 2 * np.arange(2**order) % 2**order
        return cls._of(
            np.array([shifted + 1, shifted]), table, f"Markov.from_history(order={order})"
        )

    def __repr__(self) -> str:
        return self._text

    def _mass(self, diagram: Diagram, works: bool) -> tuple[Array, tuple[int, ...]]:
        n, columns = diagram.n, []
        for name, values in self._table:
            values = np.atleast_1d(values)
            if self._skips_first and values.shape[-1] == n - 1 > 1:
                values = np.concatenate([values[..., :1], values], axis=-1)
            if values.shape[-1] not in (1, n):
                lengths = f"1, {n - 1} or {n}" if self._skips_first else f"1 or {n}"
                raise ValueError(
                    f"the last axis of {name} must have length {lengths}, got {values.shape[-1]}"
                )
            columns.append(values)
        try:
            p = np.stack(np.broadcast_arrays(*columns), axis=-1)
        except ValueError:
            shapes = ", ".join(f"{name} {values.shape}" for name, values in self._table[:4])
            raise ValueError(f"the shapes must broadcast, got {shapes}") from None
        if p.dtype == object:  # a plain 0 or 1 beside Fractions is exact too
            p = np.frompyfunc(lambda x: int(x) if type(x) is float and x in (0, 1) else x, 1, 1)(p)
            p = _chances("p", p)
        shape, p = p.shape[:-2], np.moveaxis(p.reshape(-1, *p.shape[-2:]), 0, -1)
        weights = np.stack([1 - p, p], axis=1)
        return sweep.mass(with_memory(diagram, self._memory), weights, works), shape
