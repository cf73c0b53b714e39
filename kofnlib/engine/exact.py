"""Fractions as integers over a common denominator, which sweep far faster, and what they cost."""

from fractions import Fraction

import numpy as np

from kofnlib._checks import Array, within_limit
from kofnlib.engine.diagram import Diagram

MAX_N = 20_000
MAX_NODES = 2_000_000
#: Python holds a long integer in words of 30 bits, and 4 bytes.
WORD = 30

fractions = np.frompyfunc(Fraction, 2, 1)


def check_exact(diagram: Diagram) -> None:
    """Refuse exact arithmetic on a diagram whose numbers would grow too long."""
    within_limit("n in exact arithmetic", diagram.n, MAX_N, "pass floats")
    within_limit("the number of nodes in exact arithmetic", diagram.nodes, MAX_NODES, "pass floats")


def common_denominators(weights: Array) -> Array:
    """Return the least common denominator of each row of each item, as (n or 1, batch)."""
    denominators = np.frompyfunc(lambda x: x.denominator, 1, 1)(weights[:, 0])
    return np.asarray(np.lcm.reduce(denominators, axis=1))


def over_common_denominators(weights: Array) -> tuple[Array, Array]:
    """Return the weights as integers, and the denominators (n or 1, batch) of their rows."""
    common = common_denominators(weights)
    scale = np.frompyfunc(lambda x, d: x.numerator * (d // x.denominator), 2, 1)
    return scale(weights, common[:, None, None]), common


def denominator(diagram: Diagram, common: Array) -> Array:
    """Return the denominator of a swept result: the product of those of all layers."""
    return np.asarray(common[0] ** diagram.n if len(common) == 1 else common.prod(axis=0))


def words(diagram: Diagram, common: Array) -> float:
    """Return the mean length of a swept result."""
    return diagram.n * sum(d.bit_length() for d in common.flat) / common.size / WORD


def operations(diagram: Diagram, common: Array, sweeps: int = 1, results: int = 1) -> float:
    """Estimate the work of the sweeps of one item, and of putting its results in lowest terms."""
    length = words(diagram, common)
    a_node = 200 + 2 * length * (1 + length / diagram.n)
    return sweeps * diagram.nodes * a_node + results * length**2
