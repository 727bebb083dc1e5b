"""Reports for the terminal. Everything is a rich `Text`, so that a user's name is never read as markup."""

from collections.abc import Sequence

from rich.cells import cell_len
from rich.console import Group, RenderableType
from rich.table import Table
from rich.text import Text

from netrel.views.drawing.rendering import printable
from netrel.views.report import Listing, Report

_GAP = 2  # between the columns of a table
_LONG_WORD = 16  # a longer name is broken before any heading is
_NARROWEST = 4  # words in a narrower column could not be read


def render(report: Report, width: int) -> RenderableType:
    """The title, the facts in two columns, and then each table, for a screen of this width."""
    title = Text(printable(report.title), style="bold")
    facts = Table.grid(padding=(0, 2))
    facts.add_column(style="bold", no_wrap=True)
    facts.add_column(overflow="fold")
    for fact in report.facts:
        facts.add_row(_text(fact.title), _text(fact.words))
    tables = [_table(listing, width) for listing in report.brief_listings]
    return Group(title, facts, *tables)


def _table(listing: Listing, width: int) -> RenderableType:
    table = Table(box=None, pad_edge=False)
    widths = _narrowed_columns(listing, width)
    for position, heading in enumerate(listing.headings):
        holds_words = position < listing.word_columns
        table.add_column(
            _text(heading),
            justify="left" if holds_words else "right",
            overflow="fold",
            width=widths[position] if widths else None,
        )
    for row in listing.rows:
        table.add_row(*map(_text, row))
    blank_line = Text()
    return Group(blank_line, _text(listing.title), table)


def _narrowed_columns(listing: Listing, width: int) -> list[int] | None:
    """The column widths of a table that is too wide, or None to leave them to rich.

    Rich narrows all columns alike, and so breaks 1.019e-09 after its "e" while a column of words could still wrap.
    Here lines break at spaces first, then within headings, and then within names. Figures stay whole.
    """
    full_widths = []
    whole_words = []
    whole_cells = []
    whole_figures = []
    for position, heading in enumerate(listing.headings):
        cells = [printable(row[position]) for row in listing.rows if position < len(row)]
        full_widths.append(max(map(cell_len, [printable(heading), *cells])))
        longest = max(_longest_word(cells), _NARROWEST)
        holds_words = position < listing.word_columns
        whole_figures.append(_NARROWEST if holds_words else longest)
        whole_cells.append(min(longest, _LONG_WORD) if holds_words else longest)
        whole_words.append(max(whole_cells[-1], _longest_word([heading])))

    room = width - _GAP * (len(full_widths) - 1)
    if sum(full_widths) <= room:
        return None
    widths = [min(full_width, room) for full_width in full_widths]
    for least_widths in (whole_words, whole_cells, whole_figures):
        _narrow_the_widest(widths, least_widths, room)
    return widths if sum(widths) <= room else None


def _narrow_the_widest(widths: list[int], least_widths: Sequence[int], room: int) -> None:
    """Take from the widest column that can spare it, until the widths fit the room or none can."""
    while sum(widths) > room:
        can_spare = [position for position, least in enumerate(least_widths) if widths[position] > least]
        if not can_spare:
            return
        widths[max(can_spare, key=widths.__getitem__)] -= 1


def _longest_word(cells: Sequence[str]) -> int:
    return max(map(cell_len, " ".join(cells).split()), default=0)


def _text(words: str) -> Text:
    return Text(printable(words))
