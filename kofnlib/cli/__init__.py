"""The ``kofnlib`` command: ``verify`` judges our sources, and ``check`` a table of yours."""

import argparse
import json
import os
import sys
from collections.abc import Sequence
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Any

from kofnlib import __version__
from kofnlib._progress import steps
from kofnlib.cli import check, output
from kofnlib.published import ledger
from kofnlib.review import Result, checking, page, text
from kofnlib.review.grids import BadInput
from kofnlib.review.report import Report


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="kofnlib", description="Judge published numbers on consecutive-k-out-of-n systems."
    )
    parser.add_argument("--version", action="version", version=f"kofnlib {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)
    verify = commands.add_parser(
        "verify",
        help="judge the tables and theorems of the book's sources",
        epilog="Exits 0 if every disagreement is explained, 1 if one is not, an explanation "
        "no longer applies or a control passes, and 2 on bad input.",
    )
    verify.add_argument("prefixes", nargs="*", metavar="ID_PREFIX", help="such as megraoui-table")
    verify.add_argument("--data", type=Path, metavar="DIR", help="your own copy of the data folder")
    own = commands.add_parser(
        "check",
        help="judge a table of your own",
        description=check.DESCRIPTION,
        epilog="Exits 0 if no cell disagrees, 1 if one does, and 2 on bad input.",
        allow_abbrev=False,
    )
    own.add_argument("file", metavar="FILE", help="or - for standard input")
    check.add_arguments(own)
    for command in (verify, own):
        command.add_argument("--json", action="store_true", help="print JSON instead of text")
        command.add_argument("--report", type=Path, metavar="FILE.html", help="also write a page")
    return parser


def _run(arguments: argparse.Namespace) -> int:
    page.check_target(arguments.report)
    if arguments.command == "verify":
        progress = partial(steps, what="verifying", even=False)
        report = ledger.verify(arguments.prefixes, arguments.data, progress)
        ignored = [line for table in report.tables for line in text.ignored(table)]
        remarks, failed = output.conclusion(report), bool(report.problems)
        lines = chain(output.verified(report), ignored, remarks, output.findings(report))
        html = partial(page.of_verify, report, remarks + ignored)
    else:
        judged = checking.judge(check.source(arguments), check.options(arguments))
        report, ignored, failed = Report([judged]), text.ignored(judged), not Result(judged).passed
        lines, html = chain(text.checked(judged), ignored), partial(page.of_check, judged)
    if arguments.report:
        page.write(arguments.report, html())
    if arguments.json:
        print(json.dumps(report.as_json(), indent=1))
        output.say(ignored, sys.stderr)
    else:
        output.say(lines, sys.stdout)
    sys.stdout.flush()
    return int(failed)


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit code."""
    try:
        return _run(_parser().parse_args(argv))
    except BadInput as error:
        cause, *notes = output.explained(error)
        output.say([f"kofnlib: error: {cause}", *notes], sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141


def load_ipython_extension(shell: Any) -> None:
    """Add ``%check`` and ``%%check`` to a notebook that runs ``%load_ext kofnlib.cli``."""
    from kofnlib.cli import magic  # it needs IPython, which the command does not

    shell.register_magic_function(magic.check, "line_cell")
