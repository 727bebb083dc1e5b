"""Reports for a pipe or a file, laid out as `terminal` does it, but without rich.

Rich takes longer to load than a small job takes to run, and longer to lay out a long table than to compute it. What it
does better, which is styles, wrapping and characters that are not one column wide, is still left to it.
"""

from collections.abc import Sequence
from itertools import zip_longest

from netrel.views.drawing.rendering import printable
from netrel.views.report import Report

_GAP = "  "
_LAST_SIMPLE_CHARACTER = "\u02ff"  # up to here, every printable character is one column wide


def plain_text(report: Report, width: int) -> str | None:
    """The report's lines, or None if one would have to be wrapped, or has a character of uncertain width."""
    lines = [printable(report.title)]
    lines += _aligned([(fact.title, fact.words) for fact in report.facts], word_columns=2)
    for listing in report.brief_listings:
        lines += ["", printable(listing.title)]
        lines += _aligned([listing.headings, *listing.rows], listing.word_columns)
    text = "\n".join(line.rstrip() for line in lines)
    is_simple = text.isascii() or max(text) <= _LAST_SIMPLE_CHARACTER
    return text if is_simple and max(map(len, lines)) < width else None


def _aligned(rows: Sequence[Sequence[str]], word_columns: int) -> list[str]:
    """Pad the cells to their columns. The first `word_columns` are aligned left, and the others right."""
    columns = []
    for position, column in enumerate(zip_longest(*rows, fillvalue="")):
        cells = [printable(cell) for cell in column]
        width = max(map(len, cells))
        if position < word_columns:
            columns.append([cell.ljust(width) for cell in cells])
        else:
            columns.append([cell.rstrip().rjust(width) for cell in cells])
    return [_GAP.join(cells) for cells in zip(*columns, strict=True)]
