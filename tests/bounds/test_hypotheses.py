"""Each bound holds for the law that it is given, or refuses it."""

from fractions import Fraction
from itertools import product

import numpy as np
import oracle
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

import kofnlib as kn
from kofnlib import bounds

ANY_COPULA = [bounds.barlow_proschan, bounds.miziula_g2, bounds.chung_erdos]
ANY_COPULA += [bounds.inclusion_exclusion]
ON_RUNS = [bounds.fu, bounds.stein_chen, bounds.clumps, bounds.muselli]
ASSOCIATED = [kn.Independence(), kn.Comonotone(), kn.Clayton(2), kn.Frank(4), kn.Gumbel(1.5)]
ASSOCIATED += [kn.Gaussian(0), kn.Gaussian(0.6)]
NEGATIVE = [kn.Countermonotone(), kn.Clayton(-0.4), kn.Frank(-0.5), kn.Gaussian(-0.3)]
NEGATIVE += [kn.Student(-0.3, 4)]
COPULAS = [*ASSOCIATED, *NEGATIVE, kn.Student(0, 2), kn.Student(0.3, 4)]
COPULAS += [c.survival() for c in COPULAS if c.survival() is not c]
extremes = st.sampled_from([0, 1, 1e-20, 6e-17, 1e-10, 0.1, 0.5, 0.7, 1 - 1e-10])


def encloses(found, exact, rel):
    lower, upper = found
    return np.all((lower <= upper) & (lower <= exact * (1 + rel)) & (exact * (1 - rel) <= upper))


@pytest.mark.parametrize("copula", COPULAS, ids=repr)
def test_every_family_of_copulas(copula):
    points = np.array([[0.99, 0.05, 0.6], [0.9, 0.5, 1 - 1e-9], [1e-9, 0.3, 1], [0.2, 0, 0.8]])
    systems = [kn.series(2), kn.parallel(2), kn.consecutive(2, 3, kind="F")]
    in_three = copula.tau() >= 0 or "Clayton" in repr(copula) or "Frank" in repr(copula)
    for system in systems[: 2 + in_three]:
        p = points[:, : system.n]
        exact = system.reliability(p, copula=copula)
        for bound in ANY_COPULA:
            assert encloses(bound(system, p, copula=copula), exact, 1e-7), (bound, system)
        for bound in (bounds.frechet, bounds.miziula_g1, bounds.sharp):
            assert encloses(bound(system, p), exact, 1e-7), (bound, system)
        if copula in ASSOCIATED or copula.survival() in ASSOCIATED:
            assert encloses(bounds.esary_proschan(system, p, copula=copula), exact, 1e-7), system
        else:
            with pytest.raises(ValueError, match="associated.*barlow_proschan"):
                bounds.esary_proschan(system, p, copula=copula)


def test_a_positive_tau_does_not_make_components_associated():
    system, p, copula = kn.series(2), [0.99, 0.05], kn.Student(0.3, 4)
    assert system.reliability(p, copula=copula) == pytest.approx(0.04912, abs=5e-6)
    for batch in (p, [[0.9, 0.9], p]):
        with pytest.raises(ValueError, match="one side of 1/2"):
            bounds.esary_proschan(system, batch, copula=copula)


@pytest.mark.parametrize("copula", [kn.Student(0, 1), kn.Student(0.3, 4)], ids=repr)
def test_student_is_associated_on_either_side_of_a_half(copula):
    low = np.array(list(product([1e-6, 0.05, 0.5], repeat=2)))
    for system, p in product([kn.series(2), kn.parallel(2)], [low, 1 - low, low[:, :1]]):
        found = bounds.esary_proschan(system, p, copula=copula)
        assert encloses(found, system.reliability(p, copula=copula), 1e-7)


OPPOSED_ENDS = kn.Gaussian([[1, 0.3, -0.2], [0.3, 1, 0.4], [-0.2, 0.4, 1]])


@pytest.mark.parametrize(
    ("system", "p", "copula"),
    [
        (kn.series(1), 0.3, kn.Countermonotone()),
        (kn.series(2), [1, 0.05], kn.Frank(-3)),
        (kn.series(3), [0, 0.99, 0.05], kn.Student(0.3, 4)),
        (kn.parallel(3), [1, 0.99, 0.05], kn.Student(0.3, 4)),
        (kn.from_paths([{1, 2}], 3), [0.9, 0.8, 0.05], kn.Student(0.3, 4)),
        (kn.from_paths([{1, 2}], 3), [0.9, 0.2, 0.5], OPPOSED_ENDS),
    ],
)
def test_only_the_components_that_matter_must_be_associated(system, p, copula):
    found = bounds.esary_proschan(system, p, copula=copula)
    assert encloses(found, system.reliability(p, copula=copula), 1e-7)


def test_one_negative_correlation_is_refused():
    with pytest.raises(ValueError, match="associated"):
        bounds.esary_proschan(kn.from_paths([{1, 3}]), 0.5, copula=OPPOSED_ENDS)


class Twins(kn.Copula):
    """Variable 1 is independent of variables 2 and 3, which are equal."""

    _check_dimension = _log_pdf = _draw = _tails = _tau = lambda *_: 0

    def _mass(self, diagram, q, p, works):
        total, (q, p) = 0, (np.broadcast_to(x, (3, x.shape[1])) for x in (q, p))
        for x in oracle.states(3):
            one, two, three = ((q, p)[state][i] for i, state in enumerate(x))
            pair = np.minimum(two, three) if x[1] == x[2] else np.maximum(two + three - 1, 0)
            total = total + one * pair * (diagram.works(np.array(x)[:, None])[0] == works)
        return total


@pytest.mark.parametrize("copula", [Twins(), Twins().survival()])
def test_nothing_is_assumed_of_an_unknown_copula(copula):
    line, p = kn.consecutive(2, 3, kind="G"), [0.5, 0.8, 0.6]
    assert bounds.barlow_proschan(line, p, copula=copula) == pytest.approx((0.6, 0.8))
    assert bounds.miziula_g2(line, p, copula=copula).lower == pytest.approx((0.4 + 0.6) / 2)
    with pytest.raises(ValueError, match="associated"):
        bounds.esary_proschan(line, p, copula=copula)


def test_a_markov_chain_is_refused():
    with pytest.raises(TypeError, match="Markov chain; System.reliability"):
        bounds.cai(kn.consecutive(2, 3, kind="F"), kn.Markov(0.9, 0.9, 0.5))


@pytest.mark.parametrize(
    ("bound", "lower_needs", "upper_needs"),
    [
        (bounds.megraoui, "upper-orthant", "upper-orthant"),
        (bounds.megraoui, "upper-orthant", "lower-orthant"),
        (bounds.orthant, "upper-orthant", "lower-orthant"),
        (bounds.series_parallel, "upper-orthant", "lower-orthant"),
        (bounds.frechet, "nothing", "nothing"),
        (bounds.miziula_g1, "nothing", "nothing"),
    ],
)
def test_the_stated_hypothesis_is_enough(bound, lower_needs, upper_needs):
    """The laws that attain the sharp bounds are the hardest cases."""
    for k, n in [(1, 2), (2, 3), (2, 4), (3, 3), (3, 5)]:
        system = kn.consecutive(k, n, kind="G")
        for p in np.random.default_rng(n).random((2, n)) ** [[1], [0.2]]:
            worst = bounds.sharp_laws(system, p, assume=lower_needs)[0]
            best = bounds.sharp_laws(system, p, assume=upper_needs)[1]
            least, most = (law.probabilities @ system(law.states) for law in (worst, best))
            lower, upper = bound(system, p)
            assert lower <= least + 1e-9 and most <= upper + 1e-9


def exactly(phi, name, values):
    return oracle.reliability(
        phi, [Fraction(x) if name == "p" else 1 - Fraction(x) for x in values]
    )


@given(oracle.cases(4, extremes), st.sampled_from("pq"))
def test_rounding_never_crosses_the_exact_value(case, name):
    system, phi, values = case
    general = [bounds.series_parallel, bounds.orthant, bounds.frechet, bounds.miziula_g1]
    for bound in [*general, *ANY_COPULA, bounds.esary_proschan, bounds.sharp, bounds.best_known]:
        found = bound(system, **{name: values})
        assert encloses(found, exactly(phi, name, values), 1e-13), bound


@given(st.lists(extremes, min_size=3, max_size=6), st.integers(1, 3), st.sampled_from("pq"))
@example([0.5, 1e-20, 1e-20, 1e-20], 2, "p")
def test_rounding_on_a_line(values, k, name):
    n, phi = len(values), oracle.consecutive(k, "F")
    system, same = kn.consecutive(k, n, kind="F"), exactly(phi, name, values[:1] * n)
    assert encloses(bounds.cai(system, **{name: values}), exactly(phi, name, values), 1e-13)
    for bound in [*ON_RUNS, bounds.cai, bounds.best_known]:
        assert encloses(bound(system, **{name: values[0]}), same, 1e-13), bound


@pytest.mark.parametrize(
    ("bound", "system"),
    [
        (bounds.clumps, kn.consecutive(150, 151, kind="F")),
        (bounds.best_known, kn.consecutive(6, 12, kind="F")),
        (bounds.frechet, kn.series(kn.parallel(2))),
        (bounds.sharp, kn.parallel(7)),
    ],
)
def test_a_tiny_reliability_is_enclosed(bound, system):
    p = np.logspace(-20, -14, 25)[:, None]
    for copula in [None, kn.Comonotone()][: 1 + (bound is not bounds.clumps)]:
        assert encloses(bound(system, p), system.reliability(p, copula=copula), 1e-12)


def test_a_long_alternating_sum_stays_on_the_safe_side():
    for p in (0.9, 0.97):
        found = bounds.inclusion_exclusion(kn.parallel(14), p, order=15, clip=False)
        assert encloses(found, 1 - (1 - Fraction(p)) ** 14, 0)
        assert found.upper - found.lower < 1e-10
