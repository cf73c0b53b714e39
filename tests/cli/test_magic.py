"""``%check`` and ``%%check``, in a real IPython shell."""

import base64
import re
from pathlib import Path

import pytest
from IPython.core.error import UsageError
from IPython.core.interactiveshell import InteractiveShell
from traitlets.config import Config

from kofnlib.cli import main

PAPER = Path(__file__).parents[2] / "examples" / "paper.tex"
TABLE = "n,k,p,R\n3,2,0.5,0.625\n4,2,0.5,0.25\n"  # 8 of the 16 states of 4 components work


@pytest.fixture(scope="module")
def shell():
    running = InteractiveShell(config=Config({"HistoryManager": {"enabled": False}}))
    running.run_line_magic("load_ext", "kofnlib.cli")
    return running


def verdicts(result):
    return [cell.verdict for cell in result.cells]


def test_a_pasted_table_is_judged(shell):
    assert verdicts(shell.run_cell_magic("check", "--kind F", TABLE)) == ["match", "mismatch"]


def test_the_link_holds_the_report_that_the_command_writes(shell, tmp_path):
    options = ["--kind", "F", "--value", "reliability"]
    main(["check", str(PAPER), *options, "--report", str(tmp_path / "command.html")])
    line = f'"{PAPER}" {" ".join(options)} --report "{tmp_path / "magic.html"}"'
    linked = re.search(r'base64,([^"]+)', shell.run_line_magic("check", line)._repr_html_())[1]
    written = [(tmp_path / name).read_bytes() for name in ("command.html", "magic.html")]
    assert written == [base64.b64decode(linked)] * 2


def test_options_and_cells_stay_text(shell, tmp_path):
    path = tmp_path / r"{1+1} $x a\b.csv"
    path.write_text('n,k,p,ours,<b>\n3,2,0.5,0.625,"""; 1/0"""\n')
    result = shell.run_line_magic("check", f'"{path}" --kind F --column #4=reliability')
    assert verdicts(result) == ["match"] and "<b>" not in result._repr_html_()


@pytest.mark.parametrize(
    ("line", "table", "cause"),
    [
        ("", TABLE, "--kind F or --kind G\n  Read as"),
        ("--knid F", TABLE, "unrecognized arguments: --knid"),
        ("paper.csv --kind F", TABLE, "either a file or a pasted table"),
        ('--column "R=', TABLE, "never closed"),
        ("--kind F", None, "name a file"),
        ("- --kind F", None, "name a file"),
        ("absent.csv", None, "cannot read absent.csv"),
    ],
)
def test_bad_input_gets_its_cause_and_no_traceback(shell, line, table, cause):
    with pytest.raises(UsageError, match=cause):
        shell.find_line_magic("check")(line, table)
