"""Components whose state depends on the states just before them."""

from collections import defaultdict
from collections.abc import Callable
from itertools import product, zip_longest
from math import prod
from typing import Any

import numpy as np

from kofnlib._checks import MAX_VALUES, Array, flag, integer, probability, within_limit
from kofnlib.engine import sweep
from kofnlib.engine.diagram import Diagram, with_memory
from kofnlib.engine.weights import Weights, complete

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
    failure : bool, default False
        If true, all three are probabilities of *failing*. Use it when they are tiny, since
        1 - 1e-20 is 1 in floating point.

    Examples
    --------
    >>> import kofnlib as kn
    >>> chain = kn.Markov(first=0.9, after_working=0.95, after_failed=0.6)
    >>> round(kn.parallel(2).unreliability(chain), 12)
    0.04
    >>> rare = kn.Markov(first=1e-20, after_working=1e-20, after_failed=1e-3, failure=True)
    >>> f"{kn.parallel(2).unreliability(rare):.3e}"
    '1.000e-23'
    """

    def __init__(
        self, first: Any, after_working: Any, after_failed: Any, *, failure: bool = False
    ) -> None:
        self._failure = flag("failure", failure)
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
    def _of(cls, memory: Array, table: list[tuple[str, Any]], text: str, failure: Any) -> "Markov":
        chain = cls.__new__(cls)
        chain._memory, chain._text, chain._skips_first = memory, text, False
        chain._failure = flag("failure", failure)
        chain._table = [(name, _chances(name, value)) for name, value in table]
        return chain

    @classmethod
    def from_run(cls, after_failures: Any, *, failure: bool = False) -> "Markov":
        r"""Let each component depend on the run of failures just before it.

        .. math:: P(X_i = 1 \mid \text{exactly } j \text{ failures in a row precede } i) = a_j

        With k values, this is dependence on the last k - 1 components.

        Parameters
        ----------
        after_failures : sequence
            :math:`a_0, a_1, \dots`; the last also serves for longer runs. Each is a number,
            or an array with one value a component.
        failure : bool, default False
            If true, the values are probabilities of failing.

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
        return cls._of(memory, table, f"Markov.from_run({values!r})", failure)

    @classmethod
    def from_history(
        cls, works: Callable[[tuple[int, ...]], Any], order: int, *, failure: bool = False
    ) -> "Markov":
        r"""Let each component depend in any way on the last ``order`` components.

        .. math:: P(X_i = 1 \mid X_{i-d}, \dots, X_{i-1}) = w(X_{i-d}, \dots, X_{i-1})

        Parameters
        ----------
        works : callable
            Takes the last d states, oldest first (1 works, 0 has failed), and returns a number,
            or an array with one value a component. Places before component 1 count as working.
        order : int
            d, at most 16.
        failure : bool, default False
            If true, the function returns probabilities of failing.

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
            np.array([shifted + 1, shifted]), table, f"Markov.from_history(order={order})", failure
        )

    def __repr__(self) -> str:
        return f"{self._text[:-1]}, failure=True)" if self._failure else self._text

    def _columns(self, n: int) -> list[Array]:
        """Return the table for n components, with one type of number throughout."""
        columns = []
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
        if all(values.dtype != object for values in columns):
            return columns
        items = np.concatenate([values.ravel().astype(object) for values in columns])
        # A plain 0 or 1 beside Fractions is exact too.
        items[:] = [int(x) if type(x) is float and x in (0, 1) else x for x in items]
        parts = np.split(_chances("p", items), np.cumsum([values.size for values in columns[:-1]]))
        return [part.reshape(values.shape) for part, values in zip(parts, columns, strict=True)]

    def _mass(self, diagram: Diagram, works: bool) -> tuple[Array, tuple[int, ...]]:
        columns = self._columns(diagram.n)
        axes = list(zip_longest(*{values.shape[::-1] for values in columns}, fillvalue=1))
        try:  # an axis at a time, since the whole may be more than NumPy can count
            *shape, rows = (np.broadcast_shapes(*set(sizes))[0] for sizes in reversed(axes))
        except ValueError:
            shapes = ", ".join(f"{name} {values.shape}" for name, values in self._table[:4])
            raise ValueError(f"the shapes must broadcast, got {shapes}") from None
        count, instead = prod(shape), "pass fewer chains at a time"
        within_limit("the number of chains in the batch", count, MAX_VALUES, instead)
        piece = _reader(columns, (*shape, rows), state=0 if self._failure else 1)
        weights = Weights((rows, 2, len(columns), count), columns[0].dtype, piece)
        return sweep.mass(with_memory(diagram, self._memory), weights, works), tuple(shape)


def _reader(columns: list[Array], shape: tuple[int, ...], state: int) -> Any:
    """Return a function that makes a piece of the weights, as if ``columns`` had that ``shape``.

    Columns of one shape are read together, and none is ever broadcast as a whole.
    """
    places = defaultdict(list)
    for context, values in enumerate(columns):
        places[values.shape].append(context)
    groups = []
    for contexts in places.values():
        table = np.stack([columns[context] for context in contexts], axis=-1)
        groups.append((contexts, np.broadcast_to(table, (1, *shape, len(contexts)))))

    def piece(rows: slice, batch: slice) -> Array:
        items = np.unravel_index(np.arange(*batch.indices(prod(shape[:-1]))), (1, *shape[:-1]))
        size = (len(range(*rows.indices(shape[-1]))), len(columns), len(items[0]))
        given = np.empty(size, dtype=columns[0].dtype)
        place: Any = (*items, rows)
        for contexts, table in groups:
            given[:, contexts] = np.moveaxis(table[place], 0, -1)
        return complete(given, state)

    return piece
