"""The ``kofnlib`` command: ``verify`` judges our sources, and ``check`` a table of yours."""

import argparse
import json
import os
import sys
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from kofnlib import __version__
from kofnlib._progress import steps
from kofnlib.cli import check, output
from kofnlib.published import ledger
from kofnlib.review import checking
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
    check.add_arguments(own)
    for command in (verify, own):
        command.add_argument("--json", action="store_true", help="print JSON instead of text")
        command.add_argument("--report", type=Path, metavar="FILE.html", help="also write a page")
    return parser


def _run(arguments: argparse.Namespace) -> int:
    output.check_target(arguments.report)
    if arguments.command == "verify":
        progress = partial(steps, what="verifying", even=False)
        report = ledger.verify(arguments.prefixes, arguments.data, progress)
        title, lines, failed = "Verification report", output.verified(report), bool(report.problems)
        remarks, summary = output.conclusion(report), output.findings(report)
    else:
        judged = checking.judge(arguments.file, check.options(arguments))
        report, title = Report([judged]), f"Check of {arguments.file.name}"
        lines = output.checked(judged)
        failed = any(cell.verdict in ("mismatch", "untested") for cell in judged.cells)
        remarks, summary = [], []
    ignored = [
        f"Ignored in {table.id}: {item}." for table in report.tables for item in table.ignored
    ]
    if arguments.report:
        output.write_page(arguments.report, report, title, remarks + ignored)
    if arguments.json:
        print(json.dumps(report.as_json(), indent=1))
        output.say(ignored, sys.stderr)
    else:
        output.say([*lines, *ignored, *remarks, *summary], sys.stdout)
    sys.stdout.flush()
    return int(failed)


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit code."""
    try:
        return _run(_parser().parse_args(argv))
    except BadInput as error:
        output.say([f"kofnlib: error: {error}"], sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
