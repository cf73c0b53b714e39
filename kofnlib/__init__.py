"""Reliability of consecutive-k-out-of-n systems and their relatives.

>>> import kofnlib as kn
>>> pipeline = kn.consecutive(2, 10, kind="F")
>>> round(pipeline.reliability(0.95), 4)
0.9786
"""

from kofnlib import bounds
from kofnlib.arrangement import Arrangement, best_arrangement
from kofnlib.copulas.archimedean import Clayton, Frank, Gumbel
from kofnlib.copulas.base import Copula
from kofnlib.copulas.basic import Comonotone, Countermonotone, Independence
from kofnlib.copulas.elliptical import Gaussian, Student
from kofnlib.enumeration import coherent_systems
from kofnlib.lattices import lattice
from kofnlib.lifetime import Lifetime
from kofnlib.machines import from_machine, weighted
from kofnlib.markov import Markov
from kofnlib.repair import Repairable
from kofnlib.structures import (
    consecutive,
    from_cuts,
    from_paths,
    k_out_of_n,
    parallel,
    series,
    window,
)
from kofnlib.system import Estimate, System

__version__ = "1.1.0"

__all__ = [
    "Arrangement",
    "Clayton",
    "Comonotone",
    "Copula",
    "Countermonotone",
    "Estimate",
    "Frank",
    "Gaussian",
    "Gumbel",
    "Independence",
    "Lifetime",
    "Markov",
    "Repairable",
    "Student",
    "System",
    "best_arrangement",
    "bounds",
    "coherent_systems",
    "consecutive",
    "from_cuts",
    "from_machine",
    "from_paths",
    "k_out_of_n",
    "lattice",
    "parallel",
    "series",
    "weighted",
    "window",
]
