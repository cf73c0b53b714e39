import numpy as np
import oracle
import pytest
from hypothesis import given
from scipy.optimize import linprog

import kofnlib as kn
from kofnlib import bounds

ASSUMPTIONS = {"nothing": [], "positive": [0, 1], "lower-orthant": [0], "upper-orthant": [1]}


def orthant_rows(states, p, assume):
    """Yield each event "all of a set are in one state", and its probability if independent."""
    for state in ASSUMPTIONS[assume]:
        for members in np.array(oracle.states(len(p)), dtype=bool):
            yield (
                (states[:, members] == state).all(axis=1),
                np.prod((p if state else 1 - p)[members]),
            )


def full_program(phi, p, assume):
    states = np.array(oracle.states(len(p)))
    rows = [(np.ones(len(states)), 0), *orthant_rows(states, p, assume)]
    program = {
        "A_eq": np.vstack([np.ones(len(states)), states.T]),
        "b_eq": [1, *p],
        "A_ub": [-1.0 * event for event, _ in rows],
        "b_ub": [-floor for _, floor in rows],
    }
    cost = np.array([phi(x) for x in states])
    return linprog(cost, **program).fun, -linprog(-cost, **program).fun


def check_laws(system, phi, p, assume):
    found = bounds.sharp(system, p, assume=assume)
    for bound, (states, masses) in zip(
        found, bounds.sharp_laws(system, p, assume=assume), strict=True
    ):
        assert masses.min() >= 0 and masses.sum() == pytest.approx(1, abs=1e-8)
        assert masses @ states == pytest.approx(p, abs=1e-8)
        assert masses @ [phi(x) for x in states] == pytest.approx(bound, abs=1e-8)
        assert all(
            masses @ event >= floor - 1e-8 for event, floor in orthant_rows(states, p, assume)
        )
    return found


@pytest.mark.parametrize("assume", ASSUMPTIONS)
@given(case=oracle.cases(5))
def test_against_the_full_program(case, assume):
    system, phi, p = case[0], case[1], np.array(case[2], dtype=float)
    assert check_laws(system, phi, p, assume) == pytest.approx(
        full_program(phi, p, assume), abs=1e-8
    )


@pytest.mark.parametrize("level", [0.2, 0.6, 0.9])
def test_every_family_from_marginals_alone(level):
    p = level + np.array([0.05, -0.1, 0, 0.08, -0.03])
    for system, phi in oracle.every_system(5):
        assert bounds.sharp(system, p) == pytest.approx(
            full_program(phi, p, "nothing"), abs=1e-9
        ), system


def test_the_law_of_a_long_line():
    p = np.random.default_rng(0).uniform(0.995, 0.9999, 300)
    found = check_laws(kn.consecutive(3, 300, kind="F"), oracle.consecutive(3, "F"), p, "nothing")
    assert 0 < found.lower < 1


def test_a_large_k_out_of_n():
    assert bounds.sharp(kn.k_out_of_n(500, 1000, kind="G"), 0.3) == pytest.approx((0, 0.6))


def test_the_thesis_example():
    system, p = kn.consecutive(2, 3, kind="G"), np.exp(-np.outer([0.1, 10], [1, 2, 3]))
    lower, upper = bounds.sharp(system, p, assume="positive")
    assert lower == oracle.close(np.exp([-0.3, -30])) and upper == oracle.close(np.exp([-0.2, -20]))


@pytest.mark.parametrize(
    "system",
    [
        kn.consecutive(8, 14, kind="G"),
        kn.consecutive(8, 14, kind="F"),
        kn.consecutive(3, 40, kind="G"),
        kn.consecutive(3, 40, kind="F", circular=True),
        kn.consecutive(600, 1000, kind="G"),
    ],
    ids=repr,
)
def test_best_known_is_valid_and_no_wider_than_theorem_21(system):
    p = np.array([[0.3], [0.8], [0.999]]) * np.linspace(0.99, 1, system.n)
    lower, upper = bounds.best_known(system, p)
    for copula in (None, kn.Comonotone(), *([kn.Clayton(2)] if system.n < 100 else [])):
        exact = system.reliability(p, copula=copula)
        assert (lower <= exact + 1e-9).all() and (exact <= upper + 1e-9).all()
    if "'G'" in repr(system) and system.n != 40:
        theorem = bounds.megraoui(system, p)
        assert (lower >= theorem.lower).all() and (upper <= theorem.upper).all()
        assert (upper - lower < theorem.upper - theorem.lower).any()
