"""``kofnlib check`` in a notebook cell, where a pasted table is text and never code."""

import argparse
import base64
import shlex
from pathlib import Path
from typing import NoReturn

from IPython.core.error import UsageError
from IPython.core.magic import no_var_expand

from kofnlib.cli import check as command
from kofnlib.cli import output
from kofnlib.review import BadInput, Result, checking, page, sources, text


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise BadInput(message)


class _Offered(Result):
    """A result that ends with its report, held whole in a link."""

    def _repr_html_(self) -> str:
        report = base64.b64encode(page.of_check(self._judged).encode("utf-8", "replace")).decode()
        link = f'<a download="report.html" href="data:text/html;base64,{report}">'
        return f'{super()._repr_html_()}<p class="kn-screen">{link}Download this report</a></p>'


def _words(line: str) -> list[str]:
    lexer = shlex.shlex(line, posix=True)
    lexer.whitespace_split = True
    lexer.commenters = lexer.escape = ""  # a column may be called #2, and a path may hold a \
    try:
        return list(lexer)
    except ValueError:
        raise BadInput("a quotation mark in the options is never closed") from None


def _judge(line: str, table: str | None) -> Result:
    parser = _Parser(prog="%check", allow_abbrev=False, add_help=False)
    command.add_arguments(parser)
    parser.add_argument("--report", type=Path)
    parser.add_argument("file", nargs="?", default="-")
    arguments = parser.parse_args(_words(line))
    if table is None and arguments.file == "-":
        raise BadInput("name a file, or begin the cell with %%check and paste the table below")
    if table is not None and arguments.file != "-":
        raise BadInput(f"give either a file or a pasted table, not {arguments.file!r} and a table")
    page.check_target(arguments.report)
    source = command.source(arguments) if table is None else sources.pasted(table)
    judged = checking.judge(source, command.options(arguments))
    if arguments.report:
        page.write(arguments.report, page.of_check(judged))
    return _Offered(judged)


@no_var_expand
def check(line: str, cell: str | None = None) -> Result:
    """Judge the file of ``%check FILE OPTIONS``, or the table pasted under ``%%check OPTIONS``.

    The options are those of ``kofnlib check``, but for ``--json``.
    """
    try:
        return _judge(line, cell)
    except BadInput as error:  # IPython shows a UsageError with no traceback
        raise UsageError("\n".join(map(text.harmless, output.explained(error)))) from None
