"""A cell and its timing come back from the cache's plain data as they were."""

import json

from netrel.formats.cells import liberty, liberty_groups, stored
from netrel.formats.cells.liberty_arcs import TIMING_GROUP, cell_timing
from netrel.model.timing.tables import ZERO_TABLE, CellTiming, Check, Condition
from tests.support.files import ROOT
from tests.support.timed_library import Habits, library_text


def through_json(data):
    return json.loads(json.dumps(data))


def test_every_kind_of_cell_comes_back():
    (library,) = liberty_groups.parse((ROOT / "tests/cases/library/chip.lib").read_text(), "chip.lib")
    for group in library.inner("cell"):
        cell = liberty._cell(group, library)
        assert repr(stored.restored_cell(through_json(stored.stored_cell(cell)))) == repr(cell)


def test_every_kind_of_arc_and_check_comes_back():
    (library,) = liberty_groups.parse(library_text(Habits()).replace("timing (", f"{TIMING_GROUP} ("), "timed.lib")
    timings = [cell_timing(group, library) for group in library.inner("cell")]
    assert any(timing.arcs and timing.checks for timing in timings)
    for timing in timings:
        assert repr(stored.restored_timing(through_json(stored.stored_timing(timing)))) == repr(timing)


def test_a_condition_on_many_pins_comes_back():
    when = Condition(tuple("ABCDEFGHIJKLMNOP"), 1 << 65535)
    timing = CellTiming(checks=(Check("D", 0, "CK", 0, ZERO_TABLE, when),))
    assert stored.restored_timing(through_json(stored.stored_timing(timing))).checks[0].when.table.bit_length() == 65536
