"""Liberty libraries: each cell's area, pins and function.

A cell that does anything which netrel cannot model is made opaque, and is then a black box wherever it is used.
"""

import math
import re
from collections.abc import Callable, Iterator
from dataclasses import astuple, replace
from difflib import get_close_matches
from functools import cache, lru_cache, partial
from typing import Any

from netrel.formats.cells import liberty_groups
from netrel.formats.cells.lazy_cells import LazyCells
from netrel.formats.cells.liberty_banks import single_bits
from netrel.formats.cells.liberty_groups import Group
from netrel.formats.cells.liberty_outputs import output_of
from netrel.formats.cells.liberty_scan import with_test_pins
from netrel.formats.cells.liberty_statetable import latch_of
from netrel.formats.cells.liberty_storage import with_stored_bits
from netrel.formats.cells.liberty_timing import timing_index, timing_of
from netrel.formats.cells.stored import restored_cell, stored_cell
from netrel.formats.files import decode
from netrel.model.errors import InputError
from netrel.model.logic.cell import SUPPLY_PIN, Cell, Library, Storage

# A cell with any of these attributes is read like any other, but never chosen when netrel adds logic.
_SPECIAL_PURPOSE = (
    "dont_use",
    "is_level_shifter",
    "is_isolation_cell",
    "always_on",
    "pad_cell",
    "is_pad",
    "is_macro_cell",
)
# A cell with any of these is never copied or resized. Older libraries mark a level shifter only by its type or pins.
_SINGLE = ("dont_touch", "is_level_shifter", "is_isolation_cell")
_PINS_OF_SINGLE = ("level_shifter_data_pin", "level_shifter_enable_pin", "isolation_cell_enable_pin")
_PHYSICAL = ("is_filler_cell", "is_tap_cell", "is_decap_cell")
_UNMODELLED_GROUPS = ("memory", "include_file")
_STORES = ("ff", "latch", "ff_bank", "latch_bank")
_DIRECTIONS = ("input", "output", "inout", "internal")
_PIN_FUNCTIONS = ("function", "three_state", "state_function", "x_function")
_WEAK_DRIVERS = ("bus_hold", "pull_up", "pull_down")
_CACHED_ATTRIBUTES = 1024  # difflib is slow, and a library uses the same few names on every pin
_LIKE_A_MISSPELLING = 0.85  # difflib's ratio, which is 0.9 for one wrong letter in three_state


def read(data: bytes, file: str) -> Library:
    """A file that is in the cache is not even decoded, unless a cell is timed."""
    return _library(["library file", data], cache(partial(decode, data, file)), file)


def loads(text: str, file: str) -> Library:
    return _library(["library text", text], lambda: text, file)


def _library(key: list[str | bytes], text_of: Callable[[], str], file: str) -> Library:
    stored = liberty_groups.cached_data(key, lambda: _parsed(text_of(), file))
    builders = {name: partial(restored_cell, cell) for name, cell in stored["cells"].items()}
    timing = timing_of(stored["timing"], file, text_of) if stored["timing"] else None
    return Library(stored["name"], LazyCells(builders), timing=timing)


def _parsed(text: str, file: str) -> dict[str, Any]:
    """The library as plain data. Every cell is built, so that no library with an error is cached."""
    libraries = [group for group in liberty_groups.parse(text, file) if group.kind == "library"]
    cells: dict[str, Cell] = {}
    for group, library in _cell_groups(libraries):
        _add_cell(cells, group, library, file)
    if not cells:
        raise InputError("there is no 'library (...) { cell (...) { ... } }' in the file", file, 1)
    return {
        "name": libraries[0].names[0] if libraries[0].names else "",
        "cells": {name: stored_cell(cell) for name, cell in cells.items()},
        "timing": timing_index(libraries, text),
    }


def _cell_groups(libraries: list[Group]) -> Iterator[tuple[Group, Group]]:
    """Each cell that has a name, with its library."""
    for library in libraries:
        for group in library.inner("cell"):
            if group.names:
                yield group, library


def _add_cell(cells: dict[str, Cell], group: Group, library: Group, file: str) -> None:
    """A cell may be defined again, but only in the same way."""
    try:
        cell = _cell(group, library)
        earlier = cells.setdefault(cell.name, cell)
        if earlier is not cell and astuple(earlier) != astuple(cell):
            raise InputError("it is defined twice, and differently; remove one")
    except InputError as error:
        raise InputError(f"cell '{group.names[0]}': {error.cause}", file, error.line or group.line) from None


def _cell(group: Group, library: Group) -> Cell:
    """Start from an opaque cell, and give it functions only if every output can be modelled."""
    all_pins = _pins(group)
    supplies = _supplies_among(all_pins, group)
    pins = {name: pin for name, pin in all_pins.items() if name not in supplies}
    opaque = _opaque_cell(group, pins, supplies)

    ports = opaque.pin_order
    if len(ports) == 1 and opaque.opaque_outputs and _only_touches_its_net(pins[ports[0]], group):
        is_weak_driver = pins[ports[0]].attributes.get("driver_type") in _WEAK_DRIVERS
        return replace(opaque, inputs=ports, opaque_outputs=(), two_way_pins=ports if is_weak_driver else ())

    if _is_physical(group, pins):
        return replace(opaque, inputs=ports, opaque_outputs=(), two_way_pins=())

    if not opaque.two_way_pins and not _has_unmodelled_parts(group, pins):
        if not _has_several_parts(group):
            return with_test_pins(_simple_cell(opaque, group, pins), group, pins)
        compound = _compound_cell(opaque, group, pins, library)
        if compound:
            return compound
    return with_test_pins(opaque, group, pins)


def _has_several_parts(cell: Group) -> bool:
    """Whether there is more to the cell than single pins that show at most one stored bit."""
    stores = cell.inner("ff", "latch")
    if len(stores) > 1 or (stores and "clock_gating_integrated_cell" in cell.attributes):
        return True
    return bool(cell.inner("bus", "bundle", "statetable", "ff_bank", "latch_bank"))


def _compound_cell(opaque: Cell, group: Group, pins: dict[str, Group], library: Group) -> Cell | None:
    """A clock gate or a multi-bit flip-flop with its logic. Gives None for any other cell."""
    bits = single_bits(group, pins, library)
    if bits is None or _facing(bits.pins, "inout") or _has_unmodelled_parts(group, bits.pins):
        return None
    stores = bits.stores
    tables = group.inner("statetable")
    if tables:
        latch = latch_of(tables[0], bits.pins) if opaque.is_clock_gate and len(tables) == 1 else None
        if latch is None or len(stores) > 1:
            return None
        stores = stores or [latch]  # a library may describe the one latch in both ways
    if not stores:
        return None
    bitwise = replace(
        _opaque_cell(group, bits.pins, []),
        supply_pins=opaque.supply_pins,
        pin_order=opaque.pin_order,
        buses=tuple(bits.buses.items()),
    )
    cell = with_stored_bits(bitwise, bits.pins, stores)
    if cell is None:
        return None
    if cell.is_clock_gate and not cell.clock_pins:  # the library need not mark the pin that opens the latch
        clocks = [output.clock for output in cell.outputs.values() if isinstance(output, Storage)]
        cell = replace(cell, clock_pins=tuple(cell.inputs[pin] for pin in cell.read_by(*clocks)))
    return with_test_pins(cell, group, bits.pins)


def _simple_cell(opaque: Cell, group: Group, pins: dict[str, Group]) -> Cell:
    """The cell with its functions, or still opaque if any output cannot be modelled."""
    stores = group.inner("ff", "latch")
    store = stores[0] if stores else None
    defined = {name: pins[name] for name in _facing(pins, "output", "internal")}
    functions = {}
    for name in opaque.opaque_outputs:
        function = output_of(pins[name], opaque.inputs, defined, store)
        if function:
            functions[name] = function
    if len(functions) < len(opaque.opaque_outputs):
        return opaque
    return replace(opaque, outputs=functions, opaque_outputs=())


def _opaque_cell(group: Group, pins: dict[str, Group], supplies: list[str]) -> Cell:
    """The cell with its area and pins, and with nothing known of what its outputs do."""
    inputs = _facing(pins, "input")
    clock_pins = [name for name in inputs if pins[name].is_true("clock") or pins[name].is_true("clock_gate_clock_pin")]
    power_pins = []
    for pin in group.inner("pg_pin"):
        power_pins += pin.names
    is_pad = _is_pad(group, pins)
    stays_single = is_pad or _is_marked_single(group, pins)
    return Cell(
        group.names[0],
        inputs,
        {},
        _area(group),
        opaque_outputs=_facing(pins, "output", "inout"),
        two_way_pins=_facing(pins, "inout"),
        clock_pins=tuple(clock_pins),
        supply_pins=(*power_pins, *supplies),
        pin_order=_facing(pins, "input", "output", "inout"),
        is_clock_gate="clock_gating_integrated_cell" in group.attributes,
        gates_falling_edges="negedge" in group.attributes.get("clock_gating_integrated_cell", ""),
        avoid=stays_single or any(group.is_true(attribute) for attribute in _SPECIAL_PURPOSE),
        stays_single=stays_single,
        is_pad=is_pad,
    )


def _is_pad(cell: Group, pins: dict[str, Group]) -> bool:
    if cell.is_true("pad_cell") or cell.is_true("is_pad") or cell.is_true("auxiliary_pad_cell"):
        return True
    return any(pin.is_true("is_pad") for pin in pins.values())


def _is_marked_single(cell: Group, pins: dict[str, Group]) -> bool:
    if any(map(cell.is_true, _SINGLE)) or "level_shifter_type" in cell.attributes:
        return True
    return any(pin.is_true(attribute) for pin in pins.values() for attribute in _PINS_OF_SINGLE)


def _is_physical(cell: Group, pins: dict[str, Group]) -> bool:
    """Whether the library marks a fill, tap, decap or antenna cell. Its inout pins then drive nothing."""
    is_marked = any(map(cell.is_true, _PHYSICAL)) or "antenna_diode_type" in cell.attributes
    return is_marked and not _facing(pins, "output")


def _facing(pins: dict[str, Group], *directions: str) -> tuple[str, ...]:
    """The names of the pins that have one of these directions, in the library's order."""
    return tuple(name for name, pin in pins.items() if _direction(pin) in directions)


def _area(cell: Group) -> float:
    try:
        area = float(cell.attributes.get("area", 0))
    except ValueError:
        area = math.nan
    if not 0 <= area < math.inf:
        raise InputError(f"its area, {cell.attributes['area']!r}, is not a number of 0 or more")
    return area


def _pins(cell: Group) -> dict[str, Group]:
    """Each pin's group by its name. A pin that several groups describe has the attributes of them all."""
    pins: dict[str, Group] = {}
    for group in cell.inner("pin", "bus"):
        for name in group.names:
            if name in pins:
                pins[name] = group._replace(attributes=pins[name].attributes | group.attributes)
            else:
                pins[name] = group
    for bundle in cell.inner("bundle"):
        for members in bundle.inner("members"):
            pins |= dict.fromkeys(members.names, bundle)
    return pins


def _direction(pin: Group) -> str:
    """A bus may leave its direction to its bits. A pin without a known direction may both read and drive."""
    for group in (pin, *pin.groups):
        direction = group.attributes.get("direction", "").lower()
        if direction in _DIRECTIONS:
            return direction
    return "inout"


def _supplies_among(pins: dict[str, Group], cell: Group) -> list[str]:
    """Libraries older than pg_pin list their supplies among the signals.

    The name alone does not tell: a pin such as VSSEL is a signal if it is an output or the cell's logic reads it.
    """
    alike = [name for name in pins if SUPPLY_PIN.fullmatch(name)]
    if not alike:
        return []
    read = _names_in_logic(pins, cell)
    supplies = []
    for name in alike:
        is_output = _direction(pins[name]) == "output" or "function" in pins[name].attributes
        if name not in read and not is_output:
            supplies.append(name)
    return supplies


def _names_in_logic(pins: dict[str, Group], cell: Group) -> set[str]:
    """Every word in the cell's functions, its stored state and its state tables."""
    logic = []
    for pin in pins.values():
        logic += [pin.attributes.get(attribute, "") for attribute in _PIN_FUNCTIONS]
    for store in cell.inner(*_STORES):
        logic += [text for attribute, text in store.attributes.items() if attribute != "power_down_function"]
    for table in cell.inner("statetable"):
        logic += table.names
    return set(re.findall(r"\w+", " ".join(logic)))


def _only_touches_its_net(pin: Group, cell: Group) -> bool:
    """Whether a cell's only pin is that of a bus holder, a pull resistor or an antenna diode, and so is no driver."""
    if pin.kind != "pin" or pin.is_true("is_pad"):
        return False
    if pin.attributes.get("driver_type") in _WEAK_DRIVERS:
        # A tie cell may be described as a pull-up too, but it is an output that always has its function.
        is_tie = _direction(pin) == "output" and "function" in pin.attributes and "three_state" not in pin.attributes
        return not is_tie
    is_two_way = pin.attributes.get("direction", "").lower() == "inout"
    has_logic = "function" in pin.attributes or "state_function" in pin.attributes
    return is_two_way and not has_logic and not cell.is_true("is_macro_cell")


def _has_unmodelled_parts(cell: Group, pins: dict[str, Group]) -> bool:
    """Whether the cell has anything that could change its behaviour and that `output_of` would not see."""
    if cell.inner(*_UNMODELLED_GROUPS) or "contention_condition" in cell.attributes:
        return True
    attributes: set[str] = set()
    for pin in pins.values():
        attributes.update(pin.attributes)
    return "include_file" in attributes or any(map(_is_misspelt_three_state, attributes))


@lru_cache(maxsize=_CACHED_ATTRIBUTES)
def _is_misspelt_three_state(attribute: str) -> bool:
    """Libraries add attributes of their own, so an unknown one is no error. To miss this one would hide a tri-state."""
    is_close = get_close_matches(attribute.lower(), ["three_state"], cutoff=_LIKE_A_MISSPELLING)
    return attribute != "three_state" and bool(is_close)
