"""The claims of sections 1.2.2 and 1.2.3: associated variables.

A joint law on a grid is an array of integer weights, with one axis for each variable.
"""

from collections.abc import Iterator
from fractions import Fraction
from functools import cache
from itertools import combinations, combinations_with_replacement, product
from math import prod

import numpy as np

import kofnlib as kn
from kofnlib._checks import Array
from kofnlib.published.megraoui.reliability import expectation
from kofnlib.published.megraoui.structures import coproduct, either, in_words, increasing, support
from kofnlib.published.register import Register
from kofnlib.published.samples import Law, associated_laws, states, systems
from kofnlib.review.cases import Cases, rising, true, write
from kofnlib.review.polynomials import inequality, unequal

claim = Register("megraoui", __file__)
#: Three binary variables, and two variables with the values 0, 1 and 2.
CUBE, SQUARE = (2, 2, 2), (3, 3)


def _in_words(weights: Array) -> str:
    """Write a law by its points and their weights."""
    if weights.max() == 1:
        return f"uniform on {support(weights)}"
    return f"weights {write(weights[weights > 0])} on {support(weights)}"


def _covariances(weights: Array, functions: Array) -> Array:
    """Return the covariance of every two functions, times the square of the total weight.

    Each function is a row of values on the grid.
    """
    w = weights.ravel()
    sums = functions @ w
    return np.asarray(w.sum() * (functions * w) @ functions.T - sums[:, None] * sums)


def is_associated(weights: Array) -> bool:
    """Check the definition, on every pair of non-decreasing binary functions."""
    return bool(_covariances(weights, increasing(weights.shape)).min() >= 0)


def _is_pairwise_positive(weights: Array) -> bool:
    """Check a weaker hypothesis: no two of the variables have a negative covariance."""
    variables = np.indices(weights.shape).reshape(weights.ndim, -1)
    return bool(_covariances(weights, variables).min() >= 0)


@cache
def _uniform_laws(shape: tuple[int, ...], pairwise: bool = False) -> list[Array]:
    """Return the associated laws that are uniform on some subset of the grid."""
    hypothesis = _is_pairwise_positive if pairwise else is_associated
    every = states(prod(shape))[1:].reshape(-1, *shape)
    return [weights for weights in every if hypothesis(weights)]


@claim("lemma-1")
def lemma_1(near_miss: bool) -> Cases:
    for shape in (CUBE, SQUARE):
        functions = increasing(shape, values=(-1, 0, 3))
        for weights in _uniform_laws(shape, pairwise=near_miss):
            scaled = _covariances(weights, functions)
            worst = divmod(scaled.argmin(), len(functions))
            least = Fraction(int(scaled[worst]), int(weights.sum()) ** 2)
            f, g = (functions[row][weights.ravel() > 0] for row in worst)
            found = f"f and g, with these values at those points, have the covariance {least}"
            yield true(least >= 0, found, law=_in_words(weights), f=f, g=g)


@claim("properties-of-association")
def properties_of_association(near_miss: bool) -> Cases:
    for weights, left_out in product(_uniform_laws(CUBE), range(3)):
        yield true(is_associated(weights.sum(axis=left_out)), "P1 fails", law=_in_words(weights))

    for first, second in combinations_with_replacement(_uniform_laws((2, 2)), 2):
        together = np.multiply.outer(first, second)
        yield true(is_associated(together), "P2 and P5 fail", law=_in_words(together))

    for single in list(product(range(3), repeat=4))[1:]:
        yield true(is_associated(np.array(single)), "P3 fails", weights=single)

    x = states(3)
    functions = {"first": x[:, 0], "min": x.min(axis=1), "max": x.max(axis=1), "sum": x.sum(axis=1)}
    for weights, (f, g) in product(_uniform_laws(CUBE), combinations(functions, 2)):
        image = np.zeros((4, 4), dtype=int)
        np.add.at(image, (functions[f], functions[g]), weights.ravel())
        if near_miss:
            image, g = np.flip(image, axis=1), f"3 - {g}"
        yield true(
            is_associated(image), "f and g are not associated", law=_in_words(weights), f=f, g=g
        )


@claim("theorem-3")
def theorem_3(near_miss: bool) -> Cases:
    events = [f for f in increasing(CUBE) if f.min() < f.max()]
    for f, g in combinations_with_replacement(events, 2):
        covariance = expectation(f * g, 3) - expectation(f, 3) * expectation(g, 3)
        f_on, g_on = (in_words(h.reshape(CUBE)) for h in (f, g))
        yield inequality(0, covariance, strictly=near_miss, p=unequal(3), f=f_on, g=g_on)


@claim("theorem-4")
def theorem_4(near_miss: bool) -> Cases:
    for weights in _uniform_laws(CUBE):
        complements = np.flip(weights, axis=0 if near_miss else (0, 1, 2))
        found = f"the new variables, {_in_words(complements)}, are not associated"
        yield true(is_associated(complements), found, law=_in_words(weights))


@claim("theorem-5")
def theorem_5(near_miss: bool) -> Cases:
    every = np.indices((3,) * 9).reshape(9, -1).T[1:]
    s, t = np.indices(SQUARE).reshape(2, -1)
    uncorrelated = every[every.sum(axis=1) * (every @ (s * t)) == (every @ s) * (every @ t)]
    for weights in uncorrelated.reshape(-1, *SQUARE):
        if near_miss or is_associated(weights):
            from_margins = np.outer(weights.sum(axis=1), weights.sum(axis=0))
            independent = (weights * weights.sum() == from_margins).all()
            yield true(
                independent, "S and T are uncorrelated, but dependent", law=_in_words(weights)
            )


@claim("theorem-6")
def theorem_6(near_miss: bool) -> Cases:
    laws = [Law(3, weights.ravel()) for weights in _uniform_laws(CUBE, pairwise=near_miss)]
    laws += [law for n in range(1, 6) for law in associated_laws(n)]
    for law in laws:
        everyone, p = range(1, law.n + 1), law.p
        yield rising(prod(p), law.all_work(everyone), inequality="first", law=law)
        yield rising(law.one_works(everyone), coproduct(p), inequality="second", law=law)


def _associated_systems() -> Iterator[tuple[kn.System, Law, str]]:
    """Pair each coherent system with associated laws and their names."""
    for n in range(1, 5):
        for law in associated_laws(n):
            name = "independent states, each with p = 1/2" if np.ptp(law.weights) == 0 else str(law)
            for s in systems(n, least=n):
                yield s, law, name


@claim("theorem-7")
def theorem_7(repaired: bool) -> Cases:
    for s, law, name in _associated_systems():
        p = law.p
        yield rising(prod(p), law.reliability(s), either(p, repaired), system=s, law=name)


@claim("theorem-8")
def theorem_8(repaired: bool) -> Cases:
    for s, law, name in _associated_systems():
        lower = prod(law.one_works(cut) for cut in s.minimal_cuts())
        upper = either((law.all_work(path) for path in s.minimal_paths()), repaired)
        yield rising(lower, law.reliability(s), upper, system=s, law=name)


@claim("remark-1")
def remark_1(repaired: bool) -> Cases:
    for s in systems():
        p = unequal(s.n)
        lower = prod(either((p[i - 1] for i in cut), repaired) for cut in s.minimal_cuts())
        upper = either((prod(p[i - 1] for i in path) for path in s.minimal_paths()), repaired)
        yield inequality(lower, s.reliability(p), upper, system=s, p=p)
