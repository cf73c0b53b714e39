"""The arguments of ``kofnlib check``."""

import argparse
from pathlib import Path

from kofnlib.review import columns, sources
from kofnlib.review.options import CONSTANTS, NAMES, Options, from_keywords

DESCRIPTION = (
    "FILE holds a table as it is printed: LaTeX, Markdown, HTML, columns aligned with spaces, CSV, "
    f"TSV or xlsx. {columns.CHOICES} For a plain k-out-of-n system, give --m n."
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the options of the command."""
    parser.add_argument("--table", metavar="N", help="the table, if the file holds several")
    parser.add_argument("--sheet", metavar="NAME", help="the worksheet, if several hold a table")
    layout = parser.add_argument_group("what the header does not say")
    layout.add_argument(
        "--column",
        action="append",
        metavar="HEADER=NAME",
        help="the meaning of a header, or of the column #N; NAME may be ignore",
    )
    layout.add_argument("--across", metavar="NAME", help="the input whose values head the columns")
    layout.add_argument("--down", metavar="NAME", help="the input in the first column")
    layout.add_argument("--value", metavar="NAME", help="what the cells of a grid claim")
    layout.add_argument("--percent", action="store_true", help="the claims are percentages")
    constant = parser.add_argument_group("a column that is constant")
    for name in (name for name in CONSTANTS if name != "circular"):
        constant.add_argument(
            f"--{name.replace('_', '-')}", metavar="F|G" if name == "kind" else "X"
        )
    constant.add_argument("--circular", action="store_const", const="yes")
    model = parser.add_argument_group("lifetimes (for t or mttf) and dependence")
    model.add_argument(
        "--lifetime",
        action="append",
        metavar="SPEC",
        help="such as expon, expon:rate=2 or weibull:shape=2,scale=5; once, or once a component",
    )
    model.add_argument("--rates", metavar="A,B,...", help="exponential lifetimes with these rates")
    model.add_argument("--copula", metavar="SPEC", help="such as clayton:1 or student:0.5,4")
    model.add_argument("--survival", action="store_true", help="couple the survivals, not failures")


def source(arguments: argparse.Namespace) -> sources.Source:
    """Return the file that the command line names."""
    return sources.standard_input() if arguments.file == "-" else sources.load(Path(arguments.file))


def options(arguments: argparse.Namespace) -> Options:
    """Return what the command line says about the table."""
    return from_keywords({name: getattr(arguments, name) for name in NAMES})
