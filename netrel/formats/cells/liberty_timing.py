"""The timing tables of a Liberty library.

Tables are most of a library's text, and most runs need those of a few cells or of none. So the grammar skips them,
each cell's text is kept, and a cell is parsed again with its tables when it is first timed. A table that cannot be
read therefore never stops a library from loading: it becomes that cell's `problem`.
"""

import re
import zlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

from netrel.formats.cells import liberty_groups
from netrel.formats.cells.liberty_arcs import TIMING_GROUP, cell_timing
from netrel.formats.cells.liberty_groups import Group
from netrel.formats.cells.liberty_tables import attribute, numbers, units_of
from netrel.formats.cells.stored import restored_timing, stored_timing
from netrel.model.errors import InputError, locate
from netrel.model.logic.cell import Library
from netrel.model.timing.tables import CellSource, CellTiming, LibraryTiming
from netrel.model.timing.wires import Thresholds, WireLoad

_ANY_TABLE = re.compile(r"cell_(?:rise|fall)\s*\(|_constraint\s*\(")
# The word comes before the test of what precedes it, since a pattern that begins with a word is found far faster.
_HEADING = re.compile(
    r'cell(?<!\wcell)(?=\s*\(\s*(?:"(?P<quoted>[^"]*)"|(?P<bare>(?:\[[^\]\n]*\]|\\\S|[^\s()"])++))\s*\))'
)
_TIMING = re.compile(r"\btiming(?=\s*\()")
# Current-source and variation data, which can be ten times the size of the tables. The grammar skips `ccsn_` groups.
_UNUSED_DATA = re.compile(
    r"\b(?=(?:output_current_|receiver_capacitance\d|ocv_|ecsm_|compact_ccs_)\w+\s*\([^()]*\)\s*\{)"
)
_BRACES = re.compile(r'"[^"]*"|/\*.*?\*/|//[^\n]*|[{}]', re.DOTALL)  # with the strings and comments that hide them
_FASTEST_PACKING = 1


def timing_index(libraries: Sequence[Group], text: str) -> dict[str, Any] | None:
    """As plain data, each library without its cells, and where each cell stands. None if no cell has a table."""
    if not _ANY_TABLE.search(text):
        return None
    headers = []
    for library in libraries:
        headers.append(library._replace(groups=[group for group in library.groups if group.kind != "cell"]))
    places: dict[str, _Place] = {}
    for name, place in _cell_places(libraries, text):
        places.setdefault(name, place)
    return {"headers": headers, "places": places}


def timing_of(index: dict[str, Any], file: str, text_of: Callable[[], str]) -> LibraryTiming:
    """The timing of a file's libraries, given its `timing_index` and a function that returns its text."""
    libraries = [_LibraryText(text_of, file, liberty_groups.restored_group(header)) for header in index["headers"]]
    sources: dict[str, CellSource] = {}
    for name, (library, start, end, line) in index["places"].items():
        sources[name] = _CellText(libraries[library], slice(start, end), line)
    first = libraries[0].header
    try:
        return LibraryTiming(sources, _wire_load(first), (_thresholds(first, "rise"), _thresholds(first, "fall")))
    except InputError as error:
        return LibraryTiming(sources, problems=(locate(error.cause, file, error.line),))


def merged_timing(libraries: Sequence[Library]) -> LibraryTiming | None:
    """Each cell has the timing of the first file that defines it. The first file with tables gives the wire load."""
    timings = [library.timing for library in libraries if library.timing]
    if not timings:
        return None
    sources: dict[str, CellSource] = {}
    for library in reversed(libraries):
        for name in library.cells:
            sources.pop(name, None)
        if library.timing:
            sources.update(library.timing.sources)
    return replace(timings[0], sources=sources)


class _LibraryText:
    """One library of a `file`. `text_of` returns the file's text, and `header` is the library without its cells."""

    def __init__(self, text_of: Callable[[], str], file: str, header: Group) -> None:
        self.text_of = text_of
        self.file = file
        self.header = header

    @cached_property
    def header_text(self) -> str:
        """The units and templates decide what a cell's tables mean, so this is part of their key in the cache."""
        return repr(self.header)


class _CellText:
    """A cell's text up to the next cell, which is this `span` of the file and begins at `line`."""

    def __init__(self, library: _LibraryText, span: slice, line: int) -> None:
        self._library = library
        self._span = span
        self._line = line

    def _text(self) -> str:
        return self._library.text_of()[self._span]

    def read(self) -> CellTiming:
        key: list[str | bytes] = [f"cell at line {self._line}", self._library.header_text, self._text()]
        stored = liberty_groups.cached_data(key, self._parsed)
        if "cause" in stored:
            return CellTiming(problem=locate(stored["cause"], self._library.file, stored["line"]))
        return restored_timing(stored)

    def _parsed(self) -> dict[str, Any]:
        """The cell's timing as plain data, or else the cause and the line of its problem."""
        text = _TIMING.sub(TIMING_GROUP, _first_group(self._text()))
        text = _UNUSED_DATA.sub("ccsn_", text)
        lines_before = "\n" * (self._line - 1)  # so that errors have the file's line numbers
        try:
            groups = liberty_groups.parse(lines_before + text, self._library.file)
            return stored_timing(cell_timing(groups[0], self._library.header))
        except InputError as error:
            return {"cause": error.cause, "line": error.line or self._line}

    def __reduce__(self) -> tuple[Any, ...]:
        """A stored netlist holds its library, so the text is packed."""
        packed = zlib.compress(self._text().encode(errors="surrogatepass"), _FASTEST_PACKING)
        return _unpacked, (packed, self._library.file, self._line, self._library.header)


def _unpacked(packed: bytes, file: str, line: int, header: Group) -> _CellText:
    text = zlib.decompress(packed).decode(errors="surrogatepass")
    return _CellText(_LibraryText(lambda: text, file, header), slice(None), line)


class _Place(NamedTuple):
    """Where a cell stands: which of the file's libraries it is in, the `start` and `end` of its text, and its line."""

    library: int
    start: int
    end: int
    line: int


class _Heading(NamedTuple):
    """Where `cell (name)` stands in the text, if only in a comment."""

    start: int
    line: int


def _headings(text: str) -> dict[str, list[_Heading]]:
    """The headings of each name, in the order of the text."""
    headings: dict[str, list[_Heading]] = {}
    last = _Heading(0, 1)
    for match in _HEADING.finditer(text):
        last = _Heading(match.start(), last.line + text.count("\n", last.start, match.start()))
        name = match["bare"] if match["quoted"] is None else match["quoted"]
        headings.setdefault(name.strip(), []).append(last)
    return headings


def _cell_places(libraries: Sequence[Group], text: str) -> Iterator[tuple[str, _Place]]:
    headings = _headings(text)
    position = 0
    for number, library in enumerate(libraries):
        cells = []
        starts = []
        for cell in library.inner("cell"):
            if not cell.names:
                continue
            for heading in headings.get(cell.names[0].strip(), ()):
                if heading.start >= position and heading.line >= cell.line:
                    cells.append(cell)
                    starts.append(heading.start)
                    position = heading.start + 1
                    break
        for cell, (start, end) in zip(cells, pairwise([*starts, len(text)]), strict=True):
            yield cell.names[0], _Place(number, start, end, cell.line)


def _first_group(text: str) -> str:
    """The text up to the brace that closes its first group."""
    depth = 0
    for token in _BRACES.finditer(text):
        if token[0] == "{":
            depth += 1
        elif token[0] == "}":
            depth -= 1
            if depth <= 0:
                return text[: token.end()]
    return text


def _wire_load(library: Group) -> WireLoad | None:
    """As in OpenSTA, only `default_wire_load` chooses the model, and a selection by area does not."""
    name = library.attributes.get("default_wire_load")
    if not name:
        return None
    model = next((group for group in library.inner("wire_load") if group.names == [name]), None)
    if model is None:
        raise InputError(f"the default wire load '{name}' is not defined", line=library.line)
    lengths = []
    for statement in model.inner("fanout_length"):
        figures = numbers(statement)
        if len(figures) < 2:
            raise InputError("'fanout_length' needs a fanout and a length", line=statement.line)
        lengths.append((figures[0], figures[1]))
    units = units_of(library)
    return WireLoad(
        name=name,
        capacitance=attribute(model, "capacitance") * units.capacitance,
        resistance=attribute(model, "resistance") * units.resistance,
        lengths=tuple(sorted(lengths)),
        slope=attribute(model, "slope"),
    )


def _thresholds(library: Group, edge: str) -> Thresholds:
    usual = Thresholds()
    thresholds = Thresholds(
        low=attribute(library, f"slew_lower_threshold_pct_{edge}", 100 * usual.low) / 100,
        middle=attribute(library, f"output_threshold_pct_{edge}", 100 * usual.middle) / 100,
        high=attribute(library, f"slew_upper_threshold_pct_{edge}", 100 * usual.high) / 100,
        derate=attribute(library, "slew_derate_from_library", usual.derate),
    )
    # Thresholds only shape an edge on a wire with resistance. One at a rail is never crossed, so the usual ones serve.
    is_crossed = 0 < thresholds.low < thresholds.middle < thresholds.high < 1 and thresholds.derate > 0
    return thresholds if is_crossed else usual
