"""Figures for the chapters. Nothing else in the library imports this module."""

import logging
import sys

if sys.platform == "emscripten":  # there Matplotlib announces its font cache at every start
    logging.getLogger("matplotlib.font_manager").addFilter(lambda x: "font cache" not in str(x.msg))

from kofnlib.plot.chains import chain
from kofnlib.plot.components import states
from kofnlib.plot.diagrams import draw
from kofnlib.plot.figures import curves, density, figure, show, slider
from kofnlib.plot.grids import heat

__all__ = ["chain", "curves", "density", "draw", "figure", "heat", "show", "slider", "states"]
