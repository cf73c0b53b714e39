"""SymPy symbols in place of probabilities, against sums over all states."""

import subprocess
import sys
from fractions import Fraction
from math import prod

import oracle
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

import kofnlib as kn
from kofnlib._importance import MEASURES

p, q = sympy.symbols("p q")
LINE = kn.consecutive(2, 3, kind="F")


def by_states(phi, chances):
    weights = (
        prod(a if up else 1 - a for a, up in zip(chances, x, strict=True))
        for x in oracle.states(len(chances))
        if phi(x)
    )
    return sympy.expand(sum(weights))


@pytest.mark.parametrize("n", [1, 2, 4])
def test_every_family_against_enumeration(n):
    symbols = sympy.symbols(f"p1:{n + 1}")
    for system, phi in oracle.every_system(n):
        exact = by_states(phi, symbols)
        assert system.reliability(symbols) == exact
        assert system.unreliability(list(symbols)) == 1 - exact
        assert system.importance(symbols).tolist() == [exact.diff(x) for x in symbols]
        assert system.reliability(p) == by_states(phi, [p] * n)
        assert system.reliability(q=q) == by_states(phi, [1 - q] * n)


@given(st.lists(st.integers(1, 9), min_size=5, max_size=5), st.sampled_from(MEASURES))
def test_substituting_gives_the_numeric_answer(tenths, measure):
    bridge, point = kn.from_paths(oracle.BRIDGE), [Fraction(x, 10) for x in tenths]
    found = bridge.importance([p, *point[1:]], measure=measure)
    expected = bridge.importance(point, measure=measure)
    assert [x.subs(p, point[0]) for x in found] == list(expected)


def test_expressions_numbers_and_batches():
    t = sympy.Symbol("t", positive=True)
    life = kn.parallel(2).reliability(sympy.exp(-t))
    assert sympy.integrate(life, (t, 0, sympy.oo)) == sympy.Rational(3, 2)
    assert LINE.reliability([p, Fraction(1, 3), 1]) == 2 * p / 3 + sympy.Rational(1, 3)
    assert LINE.reliability([p, 0.5, 1]).subs(p, 0.5) == pytest.approx(0.75)
    assert LINE.reliability([[p], [1]]).tolist() == [p + p**2 - p**3, 1]
    assert LINE.reliability([p, 1, q]) == 1
    assert LINE.reliability([p, False, True]) == p
    assert LINE.reliability(sympy.Rational(1, 2)) == 0.625


def test_a_markov_chain():
    a, b = sympy.symbols("a b")
    assert kn.parallel(3).unreliability(kn.Markov(p, a, b)) == sympy.expand((1 - p) * (1 - b) ** 2)
    assert kn.series(3).reliability(kn.Markov(Fraction(1, 2), a, 0)) == a**2 / 2


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: LINE.reliability([p, 2, p]), ValueError, r"lie in \[0, 1\], got 2"),
        (lambda: LINE.reliability([p, float("nan"), p]), ValueError, "got nan"),
        (lambda: LINE.reliability(sympy.Symbol("x", negative=True)), ValueError, "lie in"),
        (lambda: LINE.reliability([p, "1/2", p]), TypeError, "SymPy expressions, got '1/2'"),
        (lambda: LINE.reliability(p > 0), TypeError, "SymPy expressions"),
        (lambda: LINE.reliability([p, q]), ValueError, "length 3"),
        (lambda: LINE.reliability(p, copula=kn.Clayton(1)), TypeError, "without a copula"),
        (lambda: LINE.simulate(p), TypeError, "take symbols"),
        (lambda: kn.bounds.fu(LINE, p), TypeError, "take symbols"),
        (lambda: kn.parallel(40).reliability(sympy.symbols("p:40")), ValueError, "20,000"),
        (lambda: kn.series(101).reliability(sympy.symbols("p:101")), ValueError, "limit of 100"),
        (lambda: kn.consecutive(3, 10**9, kind="F").reliability(p), ValueError, "limit"),
        (lambda: kn.consecutive(3, 500, kind="F").importance(p), ValueError, "write out"),
    ],
)
def test_refusals(call, error, message):
    with pytest.raises(error, match=message):
        call()


def test_sympy_is_imported_only_when_needed():
    script = (
        "import sys, fractions, kofnlib as kn, kofnlib.cli, kofnlib.show;"
        "kn.series(2).importance(fractions.Fraction(1, 2)); print('sympy' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", script]).strip() == b"False"
