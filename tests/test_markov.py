from fractions import Fraction as Fr
from math import prod

import numpy as np
import oracle
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracle import close

import kofnlib as kn


def by_enumeration(phi, n, works):
    """``works(past)`` is the probability that the next component works."""
    laws = (
        [works(x[:i]) if x[i] else 1 - works(x[:i]) for i in range(n)]
        for x in oracle.states(n)
        if phi(x)
    )
    return sum(map(prod, laws))


def trailing_failures(past):
    return len(past) - len("".join(map(str, past)).rstrip("0"))


def weighted(past):
    return Fr(1 + past[0] + 2 * past[1] + 4 * past[2], 9)


RUN = [Fr(9, 10), Fr(2, 3), Fr(1, 5)]
CHAINS = [
    (
        kn.Markov(Fr(1, 3), Fr(4, 5), Fr(2, 7)),
        lambda x: (Fr(2, 7), Fr(4, 5))[x[-1]] if x else Fr(1, 3),
    ),
    (kn.Markov.from_run(RUN), lambda x: RUN[min(trailing_failures(x), 2)]),
    (kn.Markov.from_history(weighted, 3), lambda x: weighted(((1, 1, 1) + x)[-3:])),
]


@pytest.mark.parametrize(("chain", "works"), CHAINS)
@pytest.mark.parametrize("n", [1, 2, 6])
def test_every_family(n, chain, works):
    for system, phi in oracle.every_system(n):
        exact = by_enumeration(phi, n, works)
        assert (system.reliability(chain), system.unreliability(chain)) == (exact, 1 - exact), (
            system
        )


@given(oracle.cases(), st.lists(oracle.fractions, min_size=6, max_size=6))
def test_probabilities_by_position(case, others):
    (system, phi, up), down = case, others[: case[0].n]
    exact = by_enumeration(phi, system.n, lambda x: (down, up)[x[-1]][len(x)] if x else up[0])
    assert system.reliability(kn.Markov(up[0], up, down)) == exact
    if system.n > 1:
        assert system.reliability(kn.Markov(up[0], up[1:], down[1:])) == exact


def test_long_chains_and_batches():
    line = kn.series(kn.consecutive(3, 700, kind="F", r=2), kn.parallel(4))
    exact = float(line.unreliability(kn.Markov(Fr(1, 2), Fr(15, 16), Fr(3, 4))))
    assert line.unreliability(kn.Markov(0.5, 0.9375, 0.75)) == close(exact)
    assert line.unreliability(kn.Markov([0.5, 0.5], np.full(703, 0.9375), 0.75)) == close(
        [exact] * 2
    )
    assert kn.series(10**9).reliability(kn.Markov(0.5, 1 - 2**-30, 0)) == close(
        0.5 * np.exp((10**9 - 1) * np.log1p(-(2**-30)))
    )
    assert kn.series(2).reliability(kn.Markov(1, Fr(1, 3), 0)) == Fr(1, 3)


def test_bad_input():
    with pytest.raises(ValueError, match="after_failed must lie"):
        kn.Markov(0.5, 0.5, 2)
    with pytest.raises(ValueError, match="after_working must have length 1, 4 or 5, got 3"):
        kn.series(5).reliability(kn.Markov(0.5, [0.5] * 3, 0.5))
    with pytest.raises(TypeError, match="neither q nor copula"):
        kn.series(5).reliability(kn.Markov(0.5, 0.5, 0.5), copula=kn.Clayton(1))
    with pytest.raises(ValueError, match="order"):
        kn.Markov.from_history(weighted, 40)
    with pytest.raises(ValueError, match="after_failures"):
        kn.Markov.from_run([])


@given(oracle.cases(), st.lists(oracle.fractions, min_size=3, max_size=3))
def test_failure_probabilities_give_the_same_chain(case, values):
    system, rest = case[0], [1 - x for x in values]
    for build in (
        lambda x, **form: kn.Markov(*x, **form),
        kn.Markov.from_run,
        lambda x, **form: kn.Markov.from_history(lambda past: x[sum(past)], 2, **form),
    ):
        assert system.reliability(build(rest, failure=True)) == system.reliability(build(values))


@pytest.mark.parametrize("tiny", [1e-12, 1e-20, 1e-90])
def test_tiny_failure_probabilities_keep_their_digits(tiny):
    first, after = Fr(3 * tiny), {1: Fr(tiny), 0: Fr(1e-3)}
    exact = 1 - by_enumeration(
        oracle.consecutive(2, "F", r=2), 7, lambda x: 1 - (after[x[-1]] if x else first)
    )
    chain = kn.Markov(3 * tiny, after_working=tiny, after_failed=1e-3, failure=True)
    assert kn.consecutive(2, 7, kind="F", r=2).unreliability(chain) == close(float(exact))
    assert eval(repr(chain), vars(kn))._failure


def test_failure_is_a_flag():
    with pytest.raises(TypeError, match="failure must be True or False, got 'yes'"):
        kn.Markov(0.1, 0.1, 0.1, failure="yes")


def test_a_batch_that_only_broadcasting_makes_large():
    rng, system = np.random.default_rng(0), kn.consecutive(2, 40, kind="F")
    first, working, failed = rng.random((30, 1)), rng.random((200, 39)), rng.random(40)
    found = system.reliability(kn.Markov(first, working, failed))
    assert found.shape == (30, 200)
    for i, j in [(0, 0), (7, 199), (29, 101)]:
        alive = np.array([1 - first[i, 0], first[i, 0]])  # the last one has failed, or works
        for a, b in zip(failed[1:], working[j], strict=True):
            alive = np.array([alive[1] * (1 - b), alive @ [a, b]])
        assert found[i, j] == close(alive.sum())
