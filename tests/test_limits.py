"""Work past a size limit is refused before it allocates: each call runs under a memory cap."""

import subprocess
import sys

import pytest

TOO_LARGE = [
    "window(30, 60, 1000, kind='F')",
    "window(5, 14, 1000, kind='F', circular=True)",
    "window(10**6, 10**7, 10**8, kind='F')",
    "consecutive(10**4, 10**6, kind='F', circular=True)",
    "consecutive(10**7, 10**9, kind='F')",
    "k_out_of_n(10**8, 10**9, kind='G')",
    "from_cuts(np.random.default_rng(0).integers(1, 201, (600, 3)))",
    "from_paths([{i} for i in range(1, 100_002)])",
    "from_paths([{1, 10**9}])",
    "consecutive(10**4, 10**9, kind='F').reliability(0.5)",
    "consecutive(3, 10**9, kind='F').reliability(Fraction(1, 2))",
    "consecutive(3, 10**9, kind='F').importance(0.5)",
    "consecutive(3, 10**9, kind='F').signature()",
    "consecutive(3, 10**9, kind='F').minimal_cuts()",
    "consecutive(3, 10**9, kind='F').simulate(0.5)",
    "consecutive(3, 10**9, kind='F').barlow_proschan()",
    "consecutive(3, 1000, kind='F').minimal_paths()",
    "k_out_of_n(500, 1000, kind='G').minimal_paths()",
    "series(10**9).reliability(0.5, copula=Clayton(-1e-10))",
    "consecutive(1000, 10**5, kind='F').reliability(np.linspace(0, 1, 10**5), copula=Frank(2))",
    "Gumbel(2).rvs(10**10)",
    "best_arrangement(series(11), 0.5)",
    "coherent_systems(6)",
    "bounds.sharp(consecutive(3, 10**9, kind='F'), 0.5)",
    "bounds.sharp(window(5, 12, 1000, kind='F'), 0.5)",
    "bounds.sharp(series(11), 0.5, assume='positive')",
    "bounds.sharp_laws(k_out_of_n(500, 1000, kind='G'), 0.5)",
    "bounds.best_known(series(10**9), 0.5)",
    "bounds.inclusion_exclusion(consecutive(2, 200, kind='G'), 0.5, order=9)",
]
SCRIPT = """
import resource, sys
from fractions import Fraction
import numpy as np
from kofnlib import *
used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + 600 * 2**20,) * 2)
for call in sys.argv[1:]:
    try:
        print("accepted", eval(call))
    except (ValueError, MemoryError) as error:
        print(repr(error))
"""


@pytest.fixture(scope="module")
def messages():
    done = subprocess.run(
        [sys.executable, "-c", SCRIPT, *TOO_LARGE], capture_output=True, text=True, check=True
    )
    return dict(zip(TOO_LARGE, done.stdout.splitlines(), strict=True))


@pytest.mark.skipif(sys.platform != "linux", reason="the memory cap needs Linux")
@pytest.mark.parametrize("call", TOO_LARGE)
def test_the_refusal_names_the_limit_and_a_way_out(call, messages):
    assert "above the limit of" in messages[call] and "; " in messages[call]
