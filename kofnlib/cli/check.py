"""The arguments of ``kofnlib check``."""

import argparse
from dataclasses import fields
from pathlib import Path

from kofnlib.review import columns
from kofnlib.review.inputs import Options

DESCRIPTION = (
    "FILE (CSV, TSV or xlsx) has the columns n and k; optionally r, m, kind and circular; one of "
    "p, q and t; and the claimed reliability, unreliability, NAME_lower or NAME_upper, where NAME "
    f"is one of {', '.join(columns.BOUNDS)}. For a plain k-out-of-n system, give --m n."
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the options of the command."""
    parser.add_argument("file", type=Path, metavar="FILE")
    parser.add_argument("--sheet", metavar="NAME", help="the worksheet, if several hold a table")
    constant = parser.add_argument_group("a column that is constant")
    for name in ("n", "k", "r", "m", "p", "q", "t"):
        constant.add_argument(f"--{name}")
    constant.add_argument("--kind", metavar="F|G")
    constant.add_argument("--circular", action="store_const", const="yes")
    model = parser.add_argument_group("lifetimes (for a column t) and dependence")
    model.add_argument(
        "--lifetime",
        action="append",
        metavar="SPEC",
        help="such as expon, expon:rate=2 or weibull:shape=2,scale=5; once, or once a component",
    )
    model.add_argument("--rates", metavar="A,B,...", help="exponential lifetimes with these rates")
    model.add_argument("--copula", metavar="SPEC", help="such as clayton:1 or student:0.5,4")
    model.add_argument("--survival", action="store_true", help="couple the survivals, not failures")


def options(arguments: argparse.Namespace) -> Options:
    """Return what the command line says about the table."""
    return Options(**{field.name: getattr(arguments, field.name) for field in fields(Options)})
