"""The CSV tables of `allocate` and `vote`."""

import re
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from pathlib import Path

from netrel.formats.files import PathLike
from netrel.formats.table import Row, Table, heading, read_table
from netrel.model.errors import InputError, listing, locate
from netrel.model.probability import complement
from netrel.model.system import Channel, Part, Stage, System

_STAGE_COLUMNS = {
    **dict.fromkeys(("stage", "subsystem"), "stage"),
    **dict.fromkeys(("part", "option", "alternative", "component", "type"), "part"),
    **dict.fromkeys(("qopen", "qo", "open", "popen", "p0", "failopen", "q"), "open"),
    **dict.fromkeys(("qshort", "qs", "short", "pshort", "p1", "failshort"), "short"),
    **dict.fromkeys(("reliability", "r"), "reliability"),
}
_CHANNEL_COLUMNS = {
    **dict.fromkeys(("channel", "name"), "channel"),
    **dict.fromkeys(("falsetrip", "q", "spurious"), "false_trip"),
    **dict.fromkeys(("missedtrip", "p", "pfd"), "missed_trip"),
}
_SUMS = ("total", "subtotal", "grandtotal", "sum", "summe", "gesamt", "average", "mean")


def _table(
    path: PathLike, meanings: dict[str, str], needed: Sequence[set[str]], wanted: str
) -> tuple[Table, list[str]]:
    """The table without its sums, and a warning for each. The first of `needed` is the column that names a row."""

    def is_header(cells: Sequence[str]) -> bool:
        found = {meanings.get(heading(cell)) for cell in cells}
        return all(found & each for each in needed)

    table = read_table(path, is_header, wanted)
    label = table.columns(meanings)[min(needed[0])]
    sums = [row for row in table.rows if heading(row.cells[label]).removesuffix("s") in _SUMS]
    if len(sums) == len(table.rows):
        raise InputError("there are no rows below the header", table.file, table.header.line)
    warnings = [locate(f"ignoring the row {row.cells[label]!r} as a summary", table.file, row.line) for row in sums]
    return replace(table, rows=[row for row in table.rows if row not in sums]), warnings


def read_system(path: PathLike) -> System:
    table, warnings = _table(path, _STAGE_COLUMNS, [{"stage"}, {"open", "reliability"}], "'stage,q_open,q_short,cost'")
    columns = table.columns(_STAGE_COLUMNS)
    others = [k for k in range(len(table.header.cells)) if k not in columns.values() and not table.is_remark(k)]
    resources = [k for k in others if any(re.match(r"\W{0,2}[0-9.]", row.cells[k]) for row in table.rows)]
    names = [table.name(table.header, k) for k in resources]
    if len(set(map(heading, names))) < len(names):
        raise InputError("two resource columns have one name; rename one", table.file, table.header.line)
    amounts = [table.amounts(k) for k in resources]
    stages: dict[str, list[Part]] = {}
    for index, row in enumerate(table.rows):
        parts = stages.setdefault(table.name(row, columns["stage"]), [])
        has_name = "part" in columns and row.cells[columns["part"]]
        name = table.name(row, columns["part"]) if has_name else str(len(parts) + 1)
        if any(part.name == name for part in parts):
            raise table.error(row, columns["part"], f"this stage already has a part '{name}'")
        parts.append(Part(name, *_failures(table, row, columns), tuple(each[index] for each in amounts)))
    if ignored := [table.header.cells[k] for k in others if k not in resources]:
        warnings.append(
            locate(f"ignoring the column {listing(ignored)}, which has no numbers", table.file, table.header.line)
        )
    if "short" not in columns and (alike := [name for name in names if "short" in name.lower()]):
        raise InputError(f"if {listing(alike)} is a probability, head it 'q_short'", table.file, table.header.line)
    listed = tuple(Stage(name, tuple(parts)) for name, parts in stages.items())
    return System(Path(table.file).name.partition(".")[0], tuple(names), listed, table.file, tuple(warnings))


def _failures(table: Table, row: Row, columns: dict[str, int]) -> tuple[float, float]:
    short = table.probability(row, columns["short"]) if "short" in columns else 0.0
    column = columns.get("open", columns.get("reliability", 0))
    given = table.probability(row, column)
    opens = given if "open" in columns else float(Decimal(repr(complement(given))) - Decimal(repr(short)))
    if opens < 0 or opens >= complement(short):
        raise table.error(row, column, "the chances of failing open and short must add up to less than 1")
    return opens, short


def read_channels(path: PathLike) -> tuple[list[Channel], list[str]]:
    table, warnings = _table(
        path, _CHANNEL_COLUMNS, [{"channel"}, {"false_trip"}, {"missed_trip"}], "'channel,false_trip,missed_trip'"
    )
    columns = table.columns(_CHANNEL_COLUMNS)
    channels: dict[str, Channel] = {}
    for row in table.rows:
        if (name := table.name(row, columns["channel"])) in channels:
            raise table.error(row, columns["channel"], f"there is already a channel '{name}'")
        channels[name] = Channel(name, *(table.probability(row, columns[key]) for key in ("false_trip", "missed_trip")))
    return list(channels.values()), warnings
