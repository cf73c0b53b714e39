from fractions import Fraction
from math import comb

import numpy as np
import oracle
import pytest
from hypothesis import given

import kofnlib as kn


@pytest.mark.parametrize("n", range(1, 9))
def test_every_family_matches_its_definition(n):
    states = oracle.states(n)
    for system, phi in oracle.every_system(n):
        expected = [phi(x) for x in states]
        assert system(states).tolist() == expected, system
        assert system.dual()(states).tolist() == [1 - x for x in reversed(expected)], system


@pytest.mark.parametrize("n", range(1, 7))
def test_minimal_sets_of_every_family(n):
    for system, phi in oracle.every_system(n):
        assert system.minimal_paths() == oracle.minimal_paths(phi, n), system
        assert system.minimal_cuts() == oracle.minimal_paths(oracle.dual(phi), n), system


@given(oracle.cases())
def test_sets_round_trip(case):
    system, phi, _ = case
    states = oracle.states(system.n)
    assert system(states).tolist() == [phi(x) for x in states]
    assert system.minimal_paths() == oracle.minimal_paths(phi, system.n)
    assert (kn.from_cuts(system.minimal_cuts(), system.n)(states) == system(states)).all()


@given(oracle.cases(3), oracle.cases(3))
def test_blocks_nest(first, second):
    (a, phi_a, _), (b, phi_b, _) = first, second
    ring, phi_ring = (
        kn.consecutive(2, 4, kind="F", circular=True),
        oracle.consecutive(2, "F", 1, True),
    )

    def phi(x):
        return phi_a(x[: a.n]) & (phi_ring(x[a.n : a.n + 4]) | phi_b(x[a.n + 4 :]))

    system = kn.series(a, kn.parallel(ring, b))
    assert system(oracle.states(system.n)).tolist() == [phi(x) for x in oracle.states(system.n)]
    assert system.minimal_paths() == oracle.minimal_paths(phi, system.n)


def working_states(system):
    return system.reliability(Fraction(1, 2)) * 2**system.n


def test_counts_from_the_oeis():
    runs = [working_states(kn.consecutive(3, n, kind="F")) for n in range(3, 11)]
    assert runs == [7, 13, 24, 44, 81, 149, 274, 504]  # A000073
    windows = [working_states(kn.window(3, 4, n, kind="F")) for n in range(5, 11)]
    assert windows == [19, 33, 57, 97, 166, 285]  # A118647
    assert [len(kn.coherent_systems(n)) for n in range(1, 6)] == [1, 2, 5, 20, 180]  # A006602


def test_long_lists_of_sets():
    assert len(kn.consecutive(40, 3000, kind="F").minimal_cuts()) == 2961
    paths = kn.k_out_of_n(6, 13, kind="G").minimal_paths()
    assert len(paths) == comb(13, 6)
    assert kn.from_paths(paths).reliability(0.5) == oracle.close(
        sum(comb(13, j) for j in range(6, 14)) / 2**13
    )


def test_a_wide_window_with_a_large_k_is_small():
    system, phi = kn.window(59, 60, 70, kind="F"), oracle.window(59, 60, "F")
    states = (np.random.default_rng(0).random((300, 70)) < 0.04).astype(int)
    assert system(states).tolist() == [phi(x) for x in states]


def test_repr_rebuilds_the_system():
    built = kn.series(
        kn.from_cuts([{1, 2}], n=3), kn.window(2, 3, 4, kind="G", circular=True)
    ).dual()
    again = eval(repr(built), vars(kn).copy())
    assert (again(oracle.states(7)) == built(oracle.states(7))).all()
    summary = kn.consecutive(2, 3, kind="G")._repr_html_()
    assert "works when 2 neighbours work" in summary and "{2}, {1, 3}" in summary


@pytest.mark.parametrize(
    ("call", "error", "text"),
    [
        ("consecutive(4, 3, kind='F')", ValueError, "k must be an integer from 1 to 3, got 4"),
        ("consecutive(2, 5, kind='F', r=3)", ValueError, "r = 3"),
        ("consecutive(2, 5)", TypeError, "kind"),
        ("consecutive(2, 5, kind='H')", ValueError, "'F', 'G', got 'H'"),
        ("consecutive(2, 5, kind='F', circular='no')", TypeError, "circular"),
        ("consecutive(2.5, 5, kind='F')", TypeError, "k must .* got 2.5"),
        ("k_out_of_n(0, 5, kind='F')", ValueError, "k must"),
        ("window(3, 2, 5, kind='F')", ValueError, "k must"),
        ("window(2, 6, 5, kind='F')", ValueError, "m must"),
        ("series()", TypeError, "number of components"),
        ("series(0)", ValueError, "at least 1"),
        ("series(True)", TypeError, "got True"),
        ("parallel(series(2), 3)", TypeError, "System"),
        ("from_paths([])", ValueError, "non-empty"),
        ("from_paths([set()])", ValueError, "non-empty"),
        ("from_paths([{0, 1}])", ValueError, "got 0"),
        ("from_cuts([1, 2])", TypeError, "set of components"),
        ("from_cuts([{4}], n=3)", ValueError, "got 4"),
    ],
)
def test_bad_input(call, error, text):
    with pytest.raises(error, match=text):
        eval(call, vars(kn).copy())
