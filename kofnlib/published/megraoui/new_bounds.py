"""The claims of chapter 4: the thesis's own bounds."""

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import cache
from itertools import combinations, combinations_with_replacement, product
from math import prod
from typing import Any

import numpy as np

import kofnlib as kn
from kofnlib._checks import Array
from kofnlib.published.megraoui import formulas
from kofnlib.published.register import Register
from kofnlib.published.samples import Law, laws, sizes, states
from kofnlib.review.cases import Case, Cases, equal, rising, true, write
from kofnlib.review.polynomials import divisible, identity, inequality, is_positive, symbols

claim = Register("megraoui", __file__)

#: A pair of bounds, from k and the failure probabilities.
Bounds = Callable[[int, Sequence[Any]], tuple[Any, Any]]
#: Reliabilities of five components. A shorter line takes the first n.
IDENTICAL = [(Fraction(3, 4),) * 5, (Fraction(19, 20),) * 5]
UNEQUAL = [
    tuple(Fraction(percent, 100) for percent in percents)
    for percents in ((95, 80, 90, 85, 75), (60, 70, 50, 10, 5))
]
ORDERS = ("lower-orthant", "upper-orthant")
#: The accuracy of a linear program.
TOLERANCE = 1e-8
#: The total mass of a law in a program, so that the solver's slack is far below that accuracy.
MASS = 10_000


def _short(most: int) -> Iterator[tuple[int, int]]:
    """Yield each (n, k) with k <= n <= 2k, up to n = ``most``."""
    return ((n, k) for n, k in sizes(most) if 2 * k >= n)


def _largest(values: Sequence[Any]) -> Any:
    """Return the largest of some numbers, or the polynomial that is largest throughout."""
    return next(a for a in values if all(is_positive(a - b, strictly=False) for b in values))


def new_bounds(k: int, q: Sequence[Any]) -> tuple[Any, Any]:
    """Return B_L of (4.2) and B_U of (4.1). Here m counts from 0."""
    n = len(q)
    lower = (
        (k - n)
        + sum(_largest(q[m : m + k + 1]) for m in range(n - k))
        + sum(prod(1 - q_j for q_j in q[m : m + k]) for m in range(n - k + 1))
    )
    upper = (
        1
        + sum(q[m + k] * (1 - _largest(q[m : m + k])) for m in range(n - k))
        - _largest(q[n - k :])
    )
    return lower, upper


def _identical_bounds(k: int, q: Sequence[Any]) -> tuple[Any, Any]:
    """Return the two sides of (4.3)."""
    return formulas.corollary_4(k, len(q), q[0])


def _clipped(bounds: Bounds) -> Bounds:
    def clipped(k: int, q: Sequence[Any]) -> tuple[Any, Any]:
        lower, upper = bounds(k, q)
        return max(lower, 0), min(upper, 1)

    return clipped


@cache
def _orthants(n: int, order: str) -> dict[tuple[int, ...], Array]:
    """For each set of components, mark the states in which all fail (lower) or work (upper)."""
    happens = states(n) == (order == "upper-orthant")
    sets = (s for size in range(1, n + 1) for s in combinations(range(n), size))
    return {s: happens[:, s].all(axis=1) for s in sets}


def _has_order(n: int, weights: Array, order: str) -> Any:
    """Check that each set fails or works together at least as often as by chance.

    ``weights`` are those of one law, or of one law in each row.
    """
    total = weights.sum(axis=-1)
    mass = {s: weights @ event for s, event in _orthants(n, order).items()}
    enough = [mass[s] * total ** (len(s) - 1) >= prod(mass[j,] for j in s) for s in mass]
    return np.all(enough, axis=0)


def _under_parity(bounds: Bounds, n: int) -> Case:
    """Try the lower bound, with k = 3, on a law of n = 3 or 4 states that is easy to sum."""
    x = states(n)
    weights = (x[:, 2] == x[:, 0] ^ x[:, 1]).astype(int)
    if n == 4:
        weights *= np.where(x[:, 3], 1, 9)
    law = Law(n, weights)
    q = [1 - p_j for p_j in law.p]
    lower, _ = bounds(3, q)
    exact = law.reliability(kn.consecutive(3, n, kind="G"))
    return true(
        lower <= exact or not _has_order(n, weights, "lower-orthant"),
        f"let components {'1, 2 and 4' if n == 4 else '1 and 2'} be independent, and let 3 work "
        "when exactly one of 1 and 2 does. That is lower orthant dependent. The lower bound is "
        f"{write(lower)}, but R = {write(exact)}",
        n=n,
        k=3,
        q=q,
    )


@cache
def _extremes(k: int, p: tuple[Fraction, ...], order: str) -> tuple[float, float]:
    """Return the least and the greatest R over all joint laws with this orthant order.

    The unknowns are the masses of the states. Each set's event is at least as likely as by
    chance, and exactly so for one component. The last row fixes the total.
    """
    from scipy.optimize import LinearConstraint, milp

    n, events = len(p), _orthants(len(p), order)
    alone = [float(p_j if order == "upper-orthant" else 1 - p_j) for p_j in p]
    at_least = [MASS * prod(alone[j] for j in s) for s in events]
    at_most = [mass if len(s) == 1 else np.inf for s, mass in zip(events, at_least, strict=True)]
    rows = np.vstack([*events.values(), np.ones(2**n)])
    allowed = LinearConstraint(rows, [*at_least, MASS], [*at_most, MASS])
    works = kn.consecutive(k, n, kind="G")(states(n)).astype(float)
    least, greatest = (sign * milp(sign * works, constraints=allowed).fun for sign in (1, -1))
    return float(least) / MASS, float(greatest) / MASS


def _under_every_law(
    bounds: Bounds,
    vectors: Sequence[tuple[Fraction, ...]],
    either_will_do: Callable[[int, int], bool],
) -> Cases:
    """Try both bounds under each order; B_L under the lower only if ``either_will_do(n, k)``."""
    for (n, k), vector, order in product(_short(5), vectors, ORDERS):
        p = vector[:n]
        q = [1 - p_j for p_j in p]
        lower, upper = bounds(k, q)
        least, greatest = _extremes(k, p, order)
        where: dict[str, Any] = {"n": n, "k": k, "q": q, "dependence": order}
        yield rising(greatest, upper, within=TOLERANCE, **where, sides="the greatest R and B_U")
        if order == "upper-orthant" or either_will_do(n, k):
            yield rising(lower, least, within=TOLERANCE, **where, sides="B_L and the least R")


@claim("theorem-21")
def theorem_21(repaired: bool) -> Cases:
    if not repaired:
        yield _under_parity(new_bounds, n=4)
    yield from _under_every_law(
        new_bounds, IDENTICAL + UNEQUAL, lambda n, k: not repaired or k <= 2
    )


@claim("corollary-4")
def corollary_4(repaired: bool) -> Cases:
    if not repaired:
        yield _under_parity(_identical_bounds, n=3)
    yield from _under_every_law(
        _identical_bounds, IDENTICAL, lambda n, k: not repaired or k <= 2 or n > k
    )


@claim("remark-17")
def remark_17(repaired: bool) -> Cases:
    if not repaired:
        yield _under_parity(_clipped(new_bounds), n=4)
    yield from _under_every_law(
        _clipped(new_bounds), IDENTICAL + UNEQUAL, lambda n, k: not repaired or k <= 2
    )
    yield from _under_every_law(
        _clipped(_identical_bounds), IDENTICAL, lambda n, k: not repaired or k <= 2 or n > k
    )


@claim("property-3")
def property_3(near_miss: bool) -> Cases:
    for n in range(1, 6):
        for law in laws(n):
            q = [1 - p_j for p_j in law.p]
            some_fail = 1 - law.all_work(range(1, n + 1))
            upper = 1 - prod(law.p) if near_miss else min(sum(q), 1)
            yield rising(max(q), some_fail, upper, law=law)


@claim("formula-4.6")
def formula_4_6(near_miss: bool) -> Cases:
    """Each side is a mean over the states, so to agree on each state is to agree under any law."""
    for n, k in sizes(7):
        if n > (2 * k + 1 if near_miss else 2 * k):
            continue
        works = kn.consecutive(k, n, kind="G")(states(n))
        for x, exact in zip(states(n).tolist(), works.tolist(), strict=True):
            runs = [all(x[m : m + k]) for m in range(n - k + 1)]
            longer = [all(x[m : m + k + 1]) for m in range(n - k)]
            broken, longer_broken = [not run for run in runs], [not run for run in longer]
            failed = [1 - x[m + k] for m in range(n - k)]
            forms = {
                "4.6": sum(runs) - sum(longer),
                "4.9": 1 + sum(longer_broken) - sum(broken),
                "4.13": 1
                + sum(failed[m] - failed[m] * broken[m] for m in range(n - k))
                - broken[-1],
            }
            for number, value in forms.items():
                yield equal(value, exact, n=n, k=k, x=x, formula=number)


@cache
def _positive_laws() -> list[Law]:
    """Return the laws of three states, with up to 6 equal atoms, that have an orthant order.

    Those with both orders come first, since a failure among them says the most.
    """
    atoms = (a for count in range(1, 7) for a in combinations_with_replacement(range(8), count))
    weights = np.array([np.bincount(a, minlength=8) for a in atoms])
    lower, upper = (_has_order(3, weights, order) for order in ORDERS)
    return [Law(3, row) for row in (*weights[lower & upper], *weights[lower ^ upper])]


@claim("theorem-21-proof")
def theorem_21_proof(repaired: bool) -> Cases:
    failed = 1 - states(3)
    a, b = failed[:, 2], failed[:, :2].any(axis=1)
    for law in _positive_laws():
        q = [1 - p_j for p_j in law.p]
        both, by_chance, used = law.mean(a * b), q[2] * law.mean(b), q[2] * max(q[:2])
        yield true(
            both >= used if repaired else both >= by_chance >= used,
            f"P(A and B) = {both}, P(A) P(B) = {by_chance}, and the last term is {used}",
            k=2,
            m=1,
            law=law,
        )


@claim("remark-18")
def remark_18(near_miss: bool) -> Cases:
    (q,) = symbols("q")
    for n, k in _short(10):
        printed = formulas.corollary_4(k, n + 1 if near_miss else n, q)
        yield identity(printed, new_bounds(k, [q] * n), n=n, k=k, q=q)


def _exponential(x: Any, rates: Sequence[int]) -> list[Any]:
    """Return the failure probabilities of exponential lifetimes at the time t = -ln x."""
    return [1 - x**rate for rate in rates]


def _under_clayton(q: Sequence[Any], couples_survival: bool = False) -> Any:
    """Return P(1 and 2 work) + P(2 and 3 work) - P(all three work)."""

    def all_work(members: Sequence[Any]) -> Any:
        if couples_survival:
            return formulas.clayton([1 - q_j for q_j in members])
        sets = (s for size in range(len(members) + 1) for s in combinations(members, size))
        return sum((-1) ** len(s) * formulas.clayton(s) for s in sets)

    return all_work(q[:2]) + all_work(q[1:]) - all_work(q)


@claim("formula-4.23")
def formula_4_23(near_miss: bool) -> Cases:
    (x,) = symbols("x")
    q = _exponential(divisible(x), (1, 2, 3))
    printed = formulas.formula_4_23(*(1 - q_j for q_j in q))
    yield identity(printed, _under_clayton(q, couples_survival=near_miss), x=x)


@claim("formula-4.24")
def formula_4_24(near_miss: bool) -> Cases:
    (x,) = symbols("x")
    q1, q2, q3 = q = _exponential(divisible(x), (3, 2, 1) if near_miss else (1, 2, 3))
    lower, upper = -1 + q3 + (1 - q1) * (1 - q2) + (1 - q2) * (1 - q3), 1 - q3 * q2
    yield identity((lower, upper), new_bounds(2, q), x=x, sides="(B_L, B_U), reduced and in full")
    yield inequality(0, lower, _under_clayton(q), upper, 1, x=x, sides="0, B_L, R, B_U and 1")


@claim("comparison-with-g1")
def comparison_with_g1(near_miss: bool) -> Cases:
    (x,) = symbols("x")
    for n in (3, 4):
        q = _exponential(x, [1] * n if near_miss else range(1, n + 1))
        p = [1 - q_j for q_j in q]
        upper = p[-1] + sum(q[m + 2] * p[m + 1] for m in range(n - 2))
        yield identity(upper, new_bounds(2, q)[1], n=n, x=x, sides="B_U, reduced and in full")
        yield inequality(upper, sum(p) / 2, n=n, x=x, sides="B_U and half the sum of the p_j")


def gap(k: int, n: int, q: Any) -> Any:
    """Return I of (4.25)."""
    return (n - k + 1) - q - (n - k) * q**2 - (n - k + 1) * (1 - q) ** k


@claim("formula-4.25")
def formula_4_25(near_miss: bool) -> Cases:
    (q,) = symbols("q")
    for n, k in _short(10):
        lower, upper = new_bounds(k, [q] * n)
        printed = gap(k + 1, n + 1, q) if near_miss else gap(k, n, q)
        yield identity(printed, upper - lower, n=n, k=k, q=q)


@claim("effect-of-n-minus-k")
def effect_of_n_minus_k(near_miss: bool) -> Cases:
    (q,) = symbols("q")
    for n, k in _short(12):
        # The gap is at most a multiple of 1 - q, so it closes with time.
        yield inequality(0, gap(k, n, q), (2 * (n - k) + 1) * (1 - q), n=n, k=k, q=q)
        if n == k:
            continue
        for new_n, new_k in ((n - 1, k), (n + 1, k + 2) if near_miss else (n, k + 1)):
            sides = f"I at (n = {new_n}, k = {new_k}) and I here"
            tie = (k, new_k) == (1, 2)
            smaller, larger = gap(new_k, new_n, q), gap(k, n, q)
            yield inequality(smaller, larger, strictly=not tie, n=n, k=k, q=q, sides=sides)
