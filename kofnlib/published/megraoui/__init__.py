"""F. Z. Megraoui (2019): bounds on consecutive systems under dependence."""

from kofnlib.published.megraoui import (
    association,
    comparative,
    copulas,
    heterogeneous,
    new_bounds,
    reliability,
    structures,
)
from kofnlib.published.megraoui.tables import TABLES

__all__ = ["CLAIMS", "FIGURES", "TABLES"]

CLAIMS = [
    *structures.claim,
    *association.claim,
    *reliability.claim,
    *copulas.claim,
    *comparative.claim,
    *heterogeneous.claim,
    *new_bounds.claim,
]
FIGURES = {
    f"megraoui-figure-{number}": subject
    for number, subject in {
        "1.1": "A distribution function",
        "1.2": "A reliability function",
        "1.3": "Both functions together",
        "1.4": "Components in series",
        "1.5": "Components in parallel",
        "1.6": "A series-parallel system",
        "1.7": "A parallel-series system",
        "2.1": "Density of a Gaussian copula",
        "2.2": "Density of a Clayton copula",
        "2.3": "Density of a Frank copula",
        "2.4": "Density of a Gumbel copula",
        "2.5": "The three Archimedean families",
        "3.1": "The system of Example 4",
        "3.2": "Bounds from the mean component",
        "3.3": "Bounds from the mean path",
        "3.4": "Bounds from the best path and the worst cut",
        "4.1": "The new bounds, 2-out-of-3",
        "4.2": "The new bounds, 2-out-of-4",
        "4.3": "The new bounds, 3-out-of-4",
        "4.4": "The new bounds and the Clayton value",
        "4.5": "Against the mean component, 2-out-of-3",
        "4.6": "Against the mean component, 2-out-of-4",
        "4.7": "Against the mean path",
        "4.8": "Against the best path and the worst cut",
        "4.9": "The gap between the bounds",
    }.items()
}
