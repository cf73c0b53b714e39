"""Copulas that stay accurate at extreme arguments and parameters. Use them from ``kofnlib``."""
