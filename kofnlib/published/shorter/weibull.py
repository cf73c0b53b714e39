"""The case study: a bridge in series with a block of three branches, with Weibull lifetimes."""

from fractions import Fraction
from functools import cache
from itertools import pairwise, product
from math import log
from typing import Any

import numpy as np

import kofnlib as kn
from kofnlib.published.register import Register
from kofnlib.published.samples import states
from kofnlib.review.cases import Cases, equal, rising
from kofnlib.review.numbers import Sampled
from kofnlib.review.tables import Table

claim = Register("weibull", __file__)
BRIDGE = kn.from_paths([{1, 4}, {2, 5}, {1, 3, 5}, {2, 3, 4}])
BRANCHES = kn.parallel(kn.series(2), kn.series(1), kn.series(1))
PARTS = {"system": kn.series(BRIDGE, BRANCHES), "block 1": BRIDGE, "block 2": BRANCHES}
#: The study simulates 100 lives, and looks at each on 100 times from 0 to 40.
RUNS, GRID = 100, np.linspace(0, 40, 100)
#: Sampling error is three standard errors, or the same coverage for a single draw.
ERRORS, TAIL = 3, 0.00135


@cache
def life(part: str, shape: float, scale: Any = 5) -> kn.Lifetime:
    """Return the lifetime of a part; ``scale`` is one number, or a tuple of one a component."""
    from scipy import stats

    return PARTS[part].lifetime([stats.weibull_min(shape, scale=x) for x in np.atleast_1d(scale)])


def mean_index(lifetime: kn.Lifetime) -> Sampled:
    """Return the mean index of the last time of the grid at which the part works."""
    alive = lifetime.sf(GRID)
    mean = alive.sum()
    error = ERRORS * np.sqrt((alive @ (2 * np.arange(len(GRID)) + 1) - mean**2) / RUNS)
    return Sampled(mean, mean - error, mean + error)


def one_index(lifetime: kn.Lifetime, grid: Any, shift: int = 0) -> Sampled:
    """Return the mean and the likely range of one such index, plus ``shift``."""
    alive = lifetime.sf(grid)
    return Sampled(
        alive.sum() + shift,
        int((alive > 1 - TAIL).sum()) + shift,
        int((alive > TAIL).sum()) + shift,
    )


def margin(shape: float) -> float:
    """Return the system's mean life over 1 / (1/mean of block 1 + 1/mean of block 2)."""
    whole, first, second = (life(part, shape).mean() for part in PARTS)
    return whole * (1 / first + 1 / second)


def _draw(part: str, index: Fraction) -> list[Any]:
    return [(index - 1) * Fraction(40, 99)]


TABLES = [
    Table(
        "weibull-table-states",
        "Whether each part works in the study's example states",
        ("part", "states"),
        {"works": "works"},
        lambda part, states: [Fraction(PARTS[part](list(map(int, states.split()))))],
        ("part", "states"),
    ),
    Table(
        "weibull-table-trajectories",
        "When two simulated systems are first seen failed, as an index into 20 times from 0 to 4",
        ("scale", "shape"),
        {"failure": "index"},
        lambda scale, shape: [
            one_index(life("system", float(shape), float(scale)), np.linspace(0, 4, 20), 1)
        ],
    ),
    Table(
        "weibull-table-draws",
        "One simulated life of each part, as an index into the grid (shape 15, scale 5)",
        ("part",),
        {"index": "index"},
        lambda part: [one_index(life(part, 15), GRID)],
        ("part",),
    ),
    Table(
        "weibull-table-days",
        "The same three lives, converted to days",
        ("part", "index"),
        {"days": "days"},
        _draw,
        ("part",),
    ),
    Table(
        "weibull-table-means",
        "The mean lives, read as indices into the grid and read as times (shape 15, scale 5)",
        ("part", "place"),
        {"as_index": "as an index", "as_time": "as a time"},
        lambda part, place: [mean_index(life(part, 15)), life(part, 15).mean()],
        ("part", "place"),
    ),
]


def _sides(x: Any) -> tuple[Any, Any]:
    """The bridge given that its middle component works, and given that it has failed."""
    return (x[0] | x[1]) & (x[3] | x[4]), (x[0] & x[3]) | (x[1] & x[4])


@claim("structure-of-block-1")
def structure_of_block_1() -> Cases:
    for x in states(5):
        closed, cut = _sides(x)
        yield equal(x[2] * closed + (1 - x[2]) * cut, BRIDGE(x), x=x)


@claim("structure-of-block-2")
def structure_of_block_2(repaired: bool) -> Cases:
    for x in states(4):
        others = (1 - x[2]) * (1 - x[3])
        yield equal(
            1 - (1 - x[0] * x[1]) * others if repaired else x[0] * x[1] * others, BRANCHES(x), x=x
        )


@claim("structure-of-the-system")
def structure_of_the_system(repaired: bool) -> Cases:
    for x, second, exact in zip(
        states(9), BRANCHES(states(9)[:, 5:]), PARTS["system"](states(9)), strict=True
    ):
        closed, cut = _sides(x)
        yield equal(
            x[2] * closed * (second if repaired else 1) + (1 - x[2]) * cut * second, exact, x=x
        )


@claim("effect-of-the-scale")
def effect_of_the_scale() -> Cases:
    t = np.arange(1.0, 21)
    pairs = [
        (2, 5, 20),
        (5, 5, 20),
        (5, (10, 2, 2, 2, 10, 10, 10, 10, 10), (10, 2, 2, 10, 2, 2, 2, 10, 2)),
    ]
    for shape, low, high in pairs:
        for time, a, b in zip(
            t,
            life("system", shape, low).logsf(t),
            life("system", shape, high).logsf(t),
            strict=True,
        ):
            yield rising(
                a, b, strictly=True, shape=shape, scales=(low, high), t=time, quantity="ln R"
            )


@claim("effect-of-the-shape")
def effect_of_the_shape() -> Cases:
    for t in (1, 2, 3, 4):
        yield rising(life("system", 0.1).sf(t), life("system", 5).sf(t), t=t)
    for t in (20, 25, 30, 35):
        yield rising(0.05, life("system", 0.1).sf(t), 0.15, t=t)


@claim("average-hazard")
def average_hazard() -> Cases:
    def curve(shape: float, scale: float, t: Any) -> Any:
        return -life("system", shape, scale).logsf(t) / t

    t = np.arange(5.0, 11)
    for time, *slopes in zip(
        t, *(np.diff(curve(shape, 5, t)) for shape in (2, 10, 15)), strict=False
    ):
        yield rising(0, *slopes, strictly=True, t=time)
    for scale in (2, 5):
        for before, after in pairwise(curve(0.1, scale, np.linspace(0.1, 10, 12))):
            yield rising(after, before, strictly=True, scale=scale)


@claim("quantile-function")
def quantile_function() -> Cases:
    from scipy import stats

    for shape, u in product((0.1, 1, 15), (0.1, 0.5, 0.9)):
        law = stats.weibull_min(shape, scale=5)
        yield equal(u, law.cdf(5 * (-log(1 - u)) ** (1 / shape)), 1e-12, shape=shape, u=u)
        yield equal(u, law.sf(5 * (-log(u)) ** (1 / shape)), 1e-12, shape=shape, u=u)


@claim("inequality-above-1")
def inequality_above_1() -> Cases:
    for shape in (1.01, 1.5, 2, 5, 15, 30, 60, 100):
        yield rising(1, margin(shape), shape=shape)


@claim("inequality-at-0.1")
def inequality_at_0_1() -> Cases:
    yield rising(margin(0.1), 1, strictly=True, shape=0.1)


@claim("inequality-below-1")
def inequality_below_1(repaired: bool) -> Cases:
    for shape in (0.1, 0.3, 0.5, 0.64, 0.66, 0.8, 1):
        sides = (1, margin(shape)) if repaired and shape > 0.65 else (margin(shape), 1)
        yield rising(*sides, strictly=True, shape=shape, quantity="μ (1/μ₁ + 1/μ₂)")
