"""From sets to a diagram, in the numbered order or another, and back."""

import pickle
import random
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import combinations, product
from math import prod

import numpy as np
import oracle
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import kofnlib as kn
from kofnlib.engine import listing, sets
from kofnlib.engine.diagram import Recipe

inner = st.integers(1, 11).map(lambda top: Fraction(top, 12))
FAR_PAIRS = [{i, i + 40} for i in range(1, 41)]


@st.composite
def reordered(draw, most=6):
    """A system that is made to read in a random order, its definition, and probabilities."""
    system, phi, p = draw(oracle.cases(most, inner))
    paths, n = system._rule.sets, system.n
    diagram = sets._Attempt(paths, n, draw(st.permutations(range(n)))).build(sets.MAX_STEPS)
    diagram = replace(diagram, recipe=Recipe(partial(sets._by_number, paths, n)))
    system = kn.System(diagram, system._rule)
    return (system.dual(), oracle.dual(phi), p) if draw(st.booleans()) else (system, phi, p)


def under_chain(phi, n, first, after):
    def chance(x):
        works = [first, *(after[before] for before in x[:-1])]
        return prod(p if state else 1 - p for p, state in zip(works, x, strict=True))

    return sum(chance(x) for x in oracle.states(n) if phi(x))


@given(st.lists(st.sets(st.integers(1, 9), min_size=2, max_size=5), min_size=1, max_size=25))
def test_the_diagram_is_right_and_has_no_spare_node(paths):
    diagram, phi = kn.from_paths(paths, 9)._diagram, oracle.from_paths(paths)
    table = np.array([phi(x) for x in oracle.states(9)])
    assert diagram.order is None
    assert (diagram.works(np.array(oracle.states(9)).T) == table).all()
    futures = [len(np.unique(table.reshape(2**i, -1), axis=0)) for i in range(9)]
    assert [segment.width for segment in diagram.segments] == futures


@given(reordered())
def test_exact_quantities_go_by_number(case):
    system, phi, p = case
    n, states = system.n, oracle.states(system.n)
    paths, cuts = oracle.minimal_paths(phi, n), oracle.minimal_paths(oracle.dual(phi), n)
    assert system(states).tolist() == [phi(x) for x in states]
    assert (system.minimal_paths(), system.minimal_cuts()) == (paths, cuts)
    assert system.failure_time(p) == float(max(min(p[i - 1] for i in path) for path in paths))
    assert system.reliability(p) == oracle.reliability(phi, p)
    batch = np.array([p, p[::-1]], dtype=float)
    assert system.reliability(batch) == oracle.close([oracle.reliability(phi, x) for x in batch])
    symbols = sympy.symbols(f"p:{n}")
    at_p = dict(zip(symbols, p, strict=True))
    assert system.reliability(symbols).subs(at_p) == oracle.reliability(phi, p)
    by_failures = [[phi(x) for x in states if x.count(0) == j] for j in range(1, n + 1)]
    assert system.signature("tail") == tuple(Fraction(sum(x), len(x)) for x in by_failures)


@given(reordered())
def test_importances_go_by_number(case):
    system, phi, p = case
    n, risk = system.n, 1 - oracle.reliability(phi, p)
    cuts = oracle.minimal_paths(oracle.dual(phi), n)
    for i in range(n):
        down, up = (1 - oracle.reliability(phi, [*p[:i], x, *p[i + 1 :]]) for x in (0, 1))
        own = oracle.from_paths([cut for cut in cuts if i + 1 in cut])
        expected = {
            "birnbaum": down - up,
            "criticality": (down - up) * (1 - p[i]) / risk,
            "fussell-vesely": oracle.reliability(own, [1 - x for x in p]) / risk,
            "risk-achievement": down / risk,
            "risk-reduction": risk / up if up else np.inf,
        }
        for measure, value in expected.items():
            assert system.importance(p, measure=measure)[i] == value


@given(reordered(4), reordered(4))
def test_blocks_and_chains_go_by_number(first, second):
    (a, phi_a, p_a), (b, phi_b, p_b) = first, second
    system = kn.series(kn.parallel(a, kn.series(1)), b)

    def phi(x):
        return (phi_a(x[: a.n]) | x[a.n]) & phi_b(x[a.n + 1 :])

    p, after = [*p_a, Fraction(1, 7), *p_b], (Fraction(1, 3), Fraction(4, 5))
    chain = kn.Markov(p[0], after_working=after[1], after_failed=after[0])
    assert system.reliability(p) == oracle.reliability(phi, p)
    assert system.minimal_paths() == oracle.minimal_paths(phi, system.n)
    assert system.reliability(chain) == under_chain(phi, system.n, p[0], after)
    assert a.reliability(chain) == under_chain(phi_a, a.n, p[0], after)


@settings(max_examples=10)
@given(reordered(5))
def test_laws_and_bounds_do_not_depend_on_the_order(case):
    system, phi, p = case
    plain, p = kn.from_paths(oracle.minimal_paths(phi, system.n), system.n), np.array(p, float)
    lives = [stats.expon(scale=x) for x in p]
    for quantity in (
        lambda s: s.simulate(p, size=500).value,
        lambda s: s.reliability(p, copula=kn.Clayton(2)),
        lambda s: s.reliability(p, copula=kn.Gaussian(0.4)),
        lambda s: s.lifetime(lives).hazard([0.3, 900]),
        lambda s: s.lifetime(lives).rvs(3, random_state=0),
        lambda s: s.barlow_proschan(lives),
        lambda s: tuple(kn.bounds.sharp(s, p)),
        lambda s: tuple(kn.bounds.best_known(s, p)),
        lambda s: kn.best_arrangement(s, p).reliability,
    ):
        assert quantity(system) == pytest.approx(quantity(plain), rel=1e-7, abs=1e-9)
    for law, bound in zip(kn.bounds.sharp_laws(system, p), kn.bounds.sharp(plain, p), strict=True):
        assert law.probabilities @ law.states == pytest.approx(p, abs=1e-7)
        assert law.probabilities @ [phi(x) for x in law.states] == pytest.approx(bound, abs=1e-7)


def fault_tree(seed, shared=5, trains=12):
    """Return the cuts and q of a tree in random numbering, and its Q by conditioning.

    The top is an OR of 2-out-of-3 gates. Each input is an OR of its own events, of an AND of two,
    and of a shared event. Given the shared events, the gates are independent.
    """
    rng = random.Random(seed)
    n = shared + trains * 3 * 5
    unused, q = rng.sample(range(1, n + 1), n), [0, *(rng.uniform(0.01, 0.05) for _ in range(n))]
    common = [unused.pop() for _ in range(shared)]

    def any_of():
        own = [{unused.pop() for _ in range(size)} for size in (1, 1, 1, 2)]
        return [*own, {rng.choice(common)}]

    gates, risk = [[any_of() for _ in range(3)] for _ in range(trains)], 0
    cuts = [x | y for gate in gates for a, b in combinations(gate, 2) for x in a for y in b]
    for failed in product((0, 1), repeat=shared):
        known, works = dict(enumerate(q)) | dict(zip(common, failed, strict=True)), 1
        for gate in gates:
            a, b, c = (prod(1 - prod(known[i] for i in cut) for cut in one) for one in gate)
            works *= a * b + a * c + b * c - 2 * a * b * c
        chance = prod(q[i] if known[i] else 1 - q[i] for i in common)
        risk += chance * (1 - works)
    return rng.sample(cuts, len(cuts)), q[1:], risk


@pytest.mark.parametrize("seed", range(3))
def test_a_fault_tree_in_random_numbering(seed):
    cuts, q, risk = fault_tree(seed)
    system = kn.from_cuts(cuts)
    assert system._diagram.order is not None and system._diagram.width < 1000
    assert system.unreliability(q=q) == oracle.close(risk)
    minimal = {frozenset(cut) for cut in cuts if not any(other < cut for other in cuts)}
    assert system.minimal_cuts() == sorted(minimal, key=lambda cut: (len(cut), sorted(cut)))


def test_far_pairs_are_read_together():
    p = [Fraction(1, 2 + i) for i in range(80)]
    system = pickle.loads(pickle.dumps(kn.from_paths(FAR_PAIRS)))
    assert system._diagram.width == 3
    assert system.unreliability(p) == prod(1 - p[i] * p[i + 40] for i in range(40))


def test_a_long_shuffled_line_is_found_again():
    number = np.random.default_rng(0).permutation(1200) + 1
    q = np.linspace(0.01, 0.1, 1200)
    system = kn.from_cuts(np.lib.stride_tricks.sliding_window_view(number, 3))
    assert system.unreliability(q=q) == oracle.close(
        1 - float(oracle.line_reliability(3, q[number - 1]))
    )


def test_a_wide_but_good_numbering_is_kept():
    cuts = kn.window(4, 10, 40, kind="F").minimal_cuts()
    assert kn.from_cuts(cuts)._diagram.order is None


def test_the_numbered_diagram_comes_back_from_deep_inside():
    system = kn.from_paths([{i, i + 13} for i in range(1, 14)])
    chain, expected = kn.Markov(0.3, 0.3, 0.3), 1 - 0.91**13
    assert system._diagram.order is not None
    long = kn.series(system, kn.parallel(10**9))
    assert long.reliability(0.3) == oracle.close(expected)
    diagram = system._diagram
    for _ in range(2000):
        diagram = diagram.dual()
    assert kn.System(diagram, system._rule).reliability(chain) == oracle.close(expected)


def test_long_sets_need_no_deep_recursion():
    long, other = frozenset(range(1, 3000)), frozenset([*range(2, 3000), 3000])
    system = kn.from_paths([long, other, long | other])
    assert system.minimal_paths() == [long, other]
    assert system.reliability(0.999) == oracle.close(0.999**2999 * 1.001)


def test_both_ways_of_listing_agree():
    for system, phi in oracle.every_system(5):
        expected = sorted(sorted(i - 1 for i in path) for path in oracle.minimal_paths(phi, 5))
        for way in (listing._by_shadows, listing._by_differences):
            assert sorted(listing._each_set(*way(system._diagram))) == expected


def test_refusals_name_the_limit_and_a_way_out(monkeypatch):
    rng = random.Random(0)
    monkeypatch.setattr(sets, "MAX_STEPS", 10**5)
    monkeypatch.setattr(sets, "ROUNDS", (10**4, 10**4, 10**5))
    monkeypatch.setattr(listing, "MAX_STEPS", 10)
    with pytest.raises(ValueError, match="best order .* above the limit of .*; use fewer sets"):
        kn.from_cuts([rng.sample(range(1, 41), 3) for _ in range(80)])
    with pytest.raises(ValueError, match="Markov chain .* above the limit of .*; number the"):
        kn.from_paths(FAR_PAIRS).reliability(kn.Markov(0.5, 0.6, 0.4))
    with pytest.raises(ValueError, match="above the limit of 10 partial results; reliability"):
        kn.consecutive(3, 12, kind="F").minimal_paths()


@pytest.mark.parametrize("member", [True, 2.0, "2", None])
def test_a_member_that_is_no_integer_is_refused_among_good_ones(member):
    with pytest.raises(TypeError, match="a component in cuts must be an integer"):
        kn.from_cuts([[1, 2], [1, 2, member]])
