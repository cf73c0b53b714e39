"""Figures for the chapters. Nothing else in the library imports this module."""

from kofnlib.plot.diagrams import draw
from kofnlib.plot.figures import curves, density, figure, show, slider

__all__ = ["curves", "density", "draw", "figure", "show", "slider"]
