"""The result type of the bounds, and the checks that they share."""

from typing import Any, NamedTuple

from kofnlib._checks import Marginals, Values, marginals
from kofnlib.markov import Markov
from kofnlib.system import System, checked_system


class Bounds(NamedTuple):
    """A lower and an upper bound on the reliability."""

    lower: Values
    upper: Values


def read(system: System, p: Any, q: Any, *, exact: bool = True) -> Marginals:
    """Check the arguments that every bound takes."""
    if isinstance(p, Markov):
        raise TypeError(
            "p must hold real numbers for a bound, got a Markov chain; "
            "System.reliability takes the chain, and is exact"
        )
    return marginals(checked_system(system).n, p, q, exact=exact)


def run_length(system: System, kind: str, bound: str) -> int:
    """Return k, if the system is the linear consecutive one that a bound is proved for."""
    if not checked_system(system)._rule.is_line(kind):
        raise ValueError(
            f"system must be consecutive(k, n, kind={kind!r}), linear and with r = 1, for "
            f"bounds.{bound}, got {system!r}; bounds.sharp and bounds.best_known take any system"
        )
    return system._rule.k
