"""Systems and copulas built alike are equal, and can be keys."""

import pickle
from itertools import product

import numpy as np
import pytest

import kofnlib as kn

MATRIX = [[1, 0.2, 0.3], [0.2, 1, 0.4], [0.3, 0.4, 1]]


def everything():
    systems = [kn.series(4), kn.series(5), kn.parallel(4), kn.k_out_of_n(2, 4, kind="F")]
    for kind, circular in product("FG", (False, True)):
        systems += [kn.consecutive(2, 5, kind=kind, r=r, circular=circular) for r in (1, 2)]
        systems += [kn.window(2, m, 5, kind=kind, circular=circular) for m in (3, 4)]
    systems += [kn.from_paths([{1, 2}, {3}]), kn.from_paths([{1, 2}, {3}], 4)]
    systems += [kn.from_cuts([{1, 2}, {3}]), kn.from_cuts([{1}, {2, 3}])]
    systems += [kn.series(*systems[1:3]), kn.series(*systems[2:0:-1]), kn.parallel(*systems[1:3])]
    copulas = [family(theta) for family in (kn.Clayton, kn.Frank, kn.Gumbel) for theta in (2, 3)]
    copulas += [copula.survival() for copula in copulas]
    copulas += [kn.Independence(), kn.Comonotone(), kn.Countermonotone()]
    for rho in (0.2, 0.3, MATRIX, np.eye(3)):
        copulas += [kn.Gaussian(rho), kn.Student(rho, 3), kn.Student(rho, 4)]
    return systems + copulas


def test_each_equals_its_like_and_nothing_else():
    first = everything()
    for second in (everything(), pickle.loads(pickle.dumps(first))):
        assert np.array_equal([[a == b for a in first] for b in second], np.eye(len(first)))
        assert len({*first, *second}) == len(first)


@pytest.mark.parametrize(
    ("one", "other"),
    [
        (kn.from_cuts([[2, 1], [3]]), kn.from_cuts([{3}, {1, 2}, {3}], n=3)),
        (kn.from_cuts([{1, 2}, {3}]).dual(), kn.from_paths([{1, 2}, {3}])),
        (kn.consecutive(np.int64(2), 5, kind="F", r=1), kn.consecutive(2, 5, kind="G").dual()),
        (kn.Clayton(2), kn.Clayton(2.0).survival().survival()),
    ],
)
def test_the_spelling_does_not_matter(one, other):
    assert one == other and hash(one) == hash(other) and one != repr(other)


def test_deeply_nested_blocks_can_be_hashed():
    system = kn.series(1)
    for _ in range(2000):
        system = kn.series(system)
    assert system in {system}
