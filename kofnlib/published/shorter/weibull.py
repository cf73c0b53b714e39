"""The case study: a bridge in series with a block of three branches, with Weibull lifetimes."""

from fractions import Fraction
from functools import cache
from itertools import pairwise, product
from math import log
from typing import Any

import numpy as np

import kofnlib as kn
from kofnlib.published.samples import states
from kofnlib.review.claims import Cases, Register, equal, rising
from kofnlib.review.numbers import Sampled
from kofnlib.review.tables import Table

claim = Register("weibull")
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


@claim(
    "structure-of-block-1",
    "Block 1 is the bridge, written by pivoting on component 3.",
    "all 32 states",
)
def structure_of_block_1() -> Cases:
    for x in states(5):
        closed, cut = _sides(x)
        yield equal(x[2] * closed + (1 - x[2]) * cut, BRIDGE(x), x=x)


@claim(
    "structure-of-block-2",
    "Block 2 is x₆x₇ (1 − x₈)(1 − x₉).",
    "all 16 states",
    fault="A bracket of the code closes too early. The result contradicts the study's prose and "
    "its own second example.",
    repair="1 − (1 − x₆x₇)(1 − x₈)(1 − x₉).",
    slip=True,
)
def structure_of_block_2(repaired: bool) -> Cases:
    for x in states(4):
        others = (1 - x[2]) * (1 - x[3])
        yield equal(
            1 - (1 - x[0] * x[1]) * others if repaired else x[0] * x[1] * others, BRANCHES(x), x=x
        )


@claim(
    "structure-of-the-system",
    "In the code for the state and for the survival function, block 2 multiplies only the term "
    "where component 3 has failed.",
    "all 512 states",
    fault="The brackets around block 1 are lost, so the system could work with block 2 down.",
    repair="multiply the whole of block 1 by block 2.",
    slip=True,
)
def structure_of_the_system(repaired: bool) -> Cases:
    for x, second, exact in zip(
        states(9), BRANCHES(states(9)[:, 5:]), PARTS["system"](states(9)), strict=True
    ):
        closed, cut = _sides(x)
        yield equal(
            x[2] * closed * (second if repaired else 1) + (1 - x[2]) * cut * second, exact, x=x
        )


@claim(
    "effect-of-the-scale",
    "Survival falls faster with scale 5 than with scale 20, and the sixth simulation lies "
    "above the fifth.",
    "the times 1 to 20",
    remark="The prose gives the first study both shape 5 and shape 2; we test both. For the "
    "fifth we follow the prose, since the code lists ten scales.",
)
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


@claim(
    "effect-of-the-shape",
    "With shape 0.1, survival first falls faster than with shape 5, then lingers near 0.1.",
    "scale 5; the times 1 to 4 for the fall, and 20 to 35 for a level from 0.05 to 0.15",
)
def effect_of_the_shape() -> Cases:
    for t in (1, 2, 3, 4):
        yield rising(life("system", 0.1).sf(t), life("system", 5).sf(t), t=t)
    for t in (20, 25, 30, 35):
        yield rising(0.05, life("system", 0.1).sf(t), 0.15, t=t)


@claim(
    "average-hazard",
    "−ln R(t)/t climbs faster for a larger shape above 1, and falls for shape 0.1.",
    "shapes 2, 10 and 15 from t = 5 to 10; shape 0.1 from t = 0.1 to 10, at scales 2 and 5",
    remark="The prose gives the small shapes scale 5 and the code scale 2. Its level of about "
    "0.5 for shapes 0.5 and 0.7 is read off a picture, and is not judged.",
)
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


@claim(
    "quantile-function",
    "The Weibull quantile is λ(−ln(1 − u))^(1/β), and u may stand for 1 − u when sampling.",
    "three shapes and three levels, to 1e-12",
)
def quantile_function() -> Cases:
    from scipy import stats

    for shape, u in product((0.1, 1, 15), (0.1, 0.5, 0.9)):
        law = stats.weibull_min(shape, scale=5)
        yield equal(u, law.cdf(5 * (-log(1 - u)) ** (1 / shape)), 1e-12, shape=shape, u=u)
        yield equal(u, law.sf(5 * (-log(u)) ** (1 / shape)), 1e-12, shape=shape, u=u)


@claim(
    "inequality-above-1",
    "For shapes above 1, μ ≥ 1/(1/μ₁ + 1/μ₂).",
    "eight shapes from 1.01 to 100, with exact means",
)
def inequality_above_1() -> Cases:
    for shape in (1.01, 1.5, 2, 5, 15, 30, 60, 100):
        yield rising(1, margin(shape), shape=shape)


@claim("inequality-at-0.1", "The inequality fails at shape 0.1.", "that shape, with exact means")
def inequality_at_0_1() -> Cases:
    yield rising(margin(0.1), 1, strictly=True, shape=0.1)


@claim(
    "inequality-below-1",
    "The inequality does not hold for shapes up to 1.",
    "seven shapes from 0.1 to 1, with exact means",
    fault="The study announces this, then samples one shape. The inequality starts to hold "
    "well below 1.",
    repair="it fails only for shapes below about 0.65.",
)
def inequality_below_1(repaired: bool) -> Cases:
    for shape in (0.1, 0.3, 0.5, 0.64, 0.66, 0.8, 1):
        sides = (1, margin(shape)) if repaired and shape > 0.65 else (margin(shape), 1)
        yield rising(*sides, strictly=True, shape=shape, quantity="μ (1/μ₁ + 1/μ₂)")
