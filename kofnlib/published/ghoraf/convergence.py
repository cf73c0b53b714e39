"""How a limit law is checked: the exact probability must approach it as the line grows."""

from collections.abc import Callable
from typing import Any

from scipy.special import gammainc

from kofnlib.review.cases import Case, write

#: Allows for rounding, where the error is next to nothing on the shorter line too.
ROUNDING = 1e-9


def poisson_tail(mean: float, r: int = 1) -> float:
    """Return the probability that a Poisson count is at least r; 1 - exp(-mean) for r = 1."""
    return float(gammainc(r, mean))


def converges(
    limit: float,
    exact: Callable[[int], float],
    decades: tuple[int, int],
    within: float,
    where: dict[str, Any],
    what: str = "the probability",
) -> Case:
    """The error of ``limit`` shrinks as n goes from one power of ten to the other.

    It must end below ``within``. ``what`` names the exact value in a counterexample.
    """
    early, late = (exact(10**decade) for decade in decades)
    passed = abs(late - limit) < min(within, abs(early - limit) + ROUNDING)
    found = f"{what} at n = 10^{decades[1]} is {write(late)}"
    return Case(passed, where, lambda: f"the stated limit is {write(limit)}; {found}")
