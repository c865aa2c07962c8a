"""Writing to the terminal. Results go to standard output; progress and notices to standard error."""

import re
import sys
from collections.abc import Iterable
from typing import TYPE_CHECKING

from rich import box
from rich.console import Console
from rich.padding import Padding
from rich.progress import BarColumn, Progress, TaskID, TextColumn, TimeElapsedColumn
from rich.table import Table as RichTable
from rich.text import Text

if TYPE_CHECKING:
    from followup.reports.document import Block, Table

STYLES = {
    "bad": "bold red",
    "warn": "bold yellow",
    "good": "green",
    "critical": "bold red",
    "warning": "bold yellow",
    "info": "bold",
}
_PIPED_WIDTH = 160
# Nobody reads more than this in a terminal.
MOST_ROWS = 2000
# Wrapping cells is slow, so a longer table has one line for each row.
_MOST_WRAPPED, _WIDEST_COLUMN = 300, 50


def text(content: str, style: str = "") -> Text:
    """Text as it is: no markup, and no control character that could steer the terminal."""
    return Text(_plain(content), style)


def _plain(content: str) -> str:
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", " ", content)


def _console(errors: bool = False) -> Console:
    TerminalProgress.clear()
    stream = sys.stderr if errors else sys.stdout
    return Console(file=stream, width=None if stream.isatty() else _PIPED_WIDTH, highlight=False)


def out(content: str = "", style: str = "") -> None:
    _console().print(text(content, style), soft_wrap=True)


def item(lead: str, rest: str) -> None:
    """An indented line. It is wrapped only for a screen, so that a search of saved output finds it whole."""
    line = Text.assemble(text(f"{lead}: " if lead else "", "bold"), text(rest))
    if sys.stdout.isatty():
        _console().print(Padding(line, (0, 0, 0, 2), expand=False))
    else:
        TerminalProgress.clear()
        print(f"  {line.plain}")


def say(content: str, lead: str = "Note") -> None:
    _console(errors=True).print(
        Text.assemble(text(f"{lead}: ", "bold red" if lead == "Error" else "bold"), text(content)), soft_wrap=True
    )


def raw(content: str) -> None:
    """Bytes, so that CSV keeps its own line ends on Windows."""
    TerminalProgress.clear()
    sys.stdout.flush()
    if hasattr(sys.stdout, "buffer"):
        sys.stdout.buffer.write(content.encode())
    else:
        # A program that calls the command may have redirected it to text.
        sys.stdout.write(content)
    sys.stdout.flush()


def draw(blocks: Iterable["Block"]) -> None:
    from followup.reports.document import Bullets, Heading, Paragraph, Table

    for number, block in enumerate(blocks):
        match block:
            case Heading():
                out(("\n" if number else "") + block.text, "bold underline" if block.level == 1 else "bold")
            case Paragraph():
                out(block.text, "dim" if block.small else "")
            case Bullets():
                for lead, rest in block.items:
                    item(lead, rest)
            case Table():
                _table(block)


def _table(table: "Table") -> None:
    (_wrapped if len(table.rows) <= _MOST_WRAPPED else _line_by_line)(table)
    notes = [(row[0], note) for row, note in zip(table.rows, table.notes, strict=False) if note]
    if notes:
        out()
    for lead, note in notes:
        item(lead, note)


def _line_by_line(table: "Table") -> None:
    rows = [[" ".join(_plain(cell).split()) for cell in row] for row in (table.header, *table.rows)]
    widths = [min(max(map(len, column)), _WIDEST_COLUMN) for column in zip(*rows, strict=True)]
    pads = [str.rjust if figures else str.ljust for figures in table.figures or [False] * len(widths)]
    lines = ["  ".join(pad(cell, width) for pad, cell, width in zip(pads, row, widths, strict=True)) for row in rows]
    out(lines[0], "bold")
    print("\n".join(["─" * len(lines[0]), *map(str.rstrip, lines[1:])]))


def _wrapped(table: "Table") -> None:
    from followup.reports.fields import tone

    drawn = RichTable(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for index, label in enumerate(table.header):
        figures = bool(table.figures) and table.figures[index]
        longest = max((len(row[index]) for row in table.rows), default=0)
        snug = max(longest, *map(len, label.split() or [""])) if longest <= 28 else None
        drawn.add_column(
            text(label),
            justify="right" if figures else "left",
            overflow="fold",
            width=snug,
            min_width=None if snug else 14,
        )
    for row in table.rows:
        drawn.add_row(*(text(cell, STYLES.get(tone(cell), "")) for cell in row))
    console = _console()
    # A table that cannot fit runs past the edge, where it is still whole, and is not squeezed into nonsense.
    console.width = max(console.width, sum((column.width or 30) + 2 for column in drawn.columns))
    console.print(drawn)


class TerminalProgress:
    """A bar on a screen, and a line for each step in a log."""

    _live: tuple[Progress, TaskID] | None = None

    def __init__(self) -> None:
        self._doing = ""

    def step(self, doing: str, done: int = 0, total: int | None = None) -> None:
        if not sys.stderr.isatty():
            if doing != self._doing:
                print(text(f"{doing}...").plain, file=sys.stderr, flush=True)
        elif TerminalProgress._live and doing == self._doing:
            bar, task = TerminalProgress._live
            bar.update(task, completed=done, total=total)
        else:
            columns = TextColumn("{task.description}", markup=False), BarColumn(), TimeElapsedColumn()
            bar = Progress(*columns, console=_console(errors=True), transient=True, redirect_stdout=False)
            TerminalProgress._live = bar, bar.add_task(text(doing).plain, completed=done, total=total)
            bar.start()
        self._doing = doing

    def notice(self, content: str) -> None:
        say(content)

    def close(self) -> None:
        self.clear()

    @classmethod
    def clear(cls) -> None:
        if cls._live:
            cls._live[0].stop()
            cls._live = None
