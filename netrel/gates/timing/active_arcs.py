"""The arcs and checks of a cell that apply to an instance, given the constants on its pins.

Where the library lacks a table that the cell's logic calls for, a table of zeros stands in, so that paths go on. The
result then says that it is incomplete.
"""

from collections.abc import Mapping, Sequence
from functools import lru_cache
from itertools import product
from typing import NamedTuple

from netrel.gates.timing.footprints import Footprint
from netrel.model.logic.cell import SUPPLY_PIN, Cell, Storage
from netrel.model.logic.function import MAX_TABLE_PINS, columns, evaluate_bits
from netrel.model.logic.gate_type import Function
from netrel.model.timing.tables import EDGES, RISE, ZERO_TABLE, Arc, CellTiming, Check, Condition

NO_CLOCK = ""  # the clock pin of a check that stands in for a missing one

Levels = tuple[int | None, ...]  # the constant on each input, or None where it can change


class ActiveArcs(NamedTuple):
    """The timing of the instances that have one footprint and the same constants.

    Attributes:
        pins: The footprint's pins, and then the open or internal ones through which arcs lead.
        arcs: The arcs that can carry an edge.
        checks: The checks that apply.
        starts: The outputs that have no arcs in the library, and so are taken to change at time 0.
        is_complete: Whether the library had every table.
    """

    pins: tuple[str, ...]
    arcs: tuple[Arc, ...]
    checks: tuple[Check, ...]
    starts: tuple[str, ...]
    is_complete: bool


@lru_cache(maxsize=4096)
def active_arcs(footprint: Footprint, levels: Levels, timing: CellTiming) -> ActiveArcs:
    constants = {pin: level for pin, level in zip(footprint.inputs, levels, strict=True) if level is not None}
    inner = _inner_pins(footprint, timing)
    pins = (*footprint.pins, *inner)
    driven = {*footprint.outputs, *footprint.two_way_pins, *inner}
    given = [arc for arc in timing.arcs if arc.source in pins and arc.target in driven]
    missing = _missing_arcs(footprint, timing)
    starts = _outputs_without_arcs(footprint, [*timing.arcs, *missing])
    unchecked = _unchecked_inputs(footprint, timing)

    arcs = [arc for arc in (*given, *missing) if _can_switch(arc, footprint.cell, levels, constants)]
    checks = []
    for check in timing.checks:
        is_connected = check.pin in pins and check.clock in pins
        if is_connected and check.clock not in constants and _truth(check.when, constants) != 0:
            checks.append(check)
    checks += [Check(pin, edge, NO_CLOCK, RISE, ZERO_TABLE) for pin, edge in product(unchecked, EDGES)]
    is_complete = footprint.is_free or not (missing or starts or unchecked)
    return ActiveArcs(pins, tuple(_without_overridden(arcs, constants)), tuple(checks), tuple(starts), is_complete)


def _inner_pins(footprint: Footprint, timing: CellTiming) -> list[str]:
    """The unconnected pins that arcs both reach and leave, as Q where only QN is used and is timed from Q."""
    sources = {arc.source for arc in timing.arcs}
    passed = [arc.target for arc in timing.arcs if arc.target in sources and arc.target not in footprint.pins]
    return list(dict.fromkeys(passed))


def _missing_arcs(footprint: Footprint, timing: CellTiming) -> list[Arc]:
    """Arcs of no delay from each input that an output's function reads, if no arc of the library leads that way."""
    cell = footprint.cell
    if cell is None:
        return []
    missing = []
    for output in footprint.outputs:
        function = cell.outputs[output]
        if isinstance(function, Storage):
            continue
        if cell.internal_pins and any(arc.target == output for arc in timing.arcs):
            continue  # the library times a clock gate as a whole, and not its latch and its gate
        timed = {arc.source for arc in timing.arcs if arc.target == output}
        timed |= {arc.source for arc in timing.arcs if arc.target in timed}  # by way of another output
        untimed = [cell.inputs[pin] for pin in cell.read_by(function) if cell.inputs[pin] not in timed]
        for source, source_edge, target_edge in product(untimed, EDGES, EDGES):
            missing.append(Arc(source, output, source_edge, target_edge, ZERO_TABLE, ZERO_TABLE, has_sense=False))
    return missing


def _outputs_without_arcs(footprint: Footprint, arcs: Sequence[Arc]) -> list[str]:
    """Of a flip-flop or a black box. Logic that has no arcs is a constant, and a two-way pin may only be read."""
    reached = {arc.target for arc in arcs} | {arc.source for arc in arcs if arc.source in footprint.two_way_pins}
    outputs = [pin for pin in footprint.outputs if pin not in reached]
    cell = footprint.cell
    if cell is None:
        return outputs
    return [pin for pin in outputs if isinstance(cell.outputs[pin], Storage) and pin not in cell.internal_pins]


def _unchecked_inputs(footprint: Footprint, timing: CellTiming) -> list[str]:
    """The data pins of a flip-flop that lack a set-up time, or the inputs of a black box that no table covers."""
    cell = footprint.cell
    if cell is None:
        if footprint.is_free:
            return []
        covered = timing.capacitances if timing.arcs or timing.checks else {}
        return [pin for pin in footprint.inputs if pin not in covered and not SUPPLY_PIN.fullmatch(pin)]
    data: set[int] = set()
    for output in footprint.outputs:
        storage = cell.outputs[output]
        if isinstance(storage, Storage):
            controls = cell.read_by(storage.clock, storage.clear, storage.preset)
            data |= set(cell.read_by(storage.next_state)).difference(controls)
    checked = {check.pin for check in timing.checks}.union(cell.internal_pins)
    return [cell.inputs[pin] for pin in sorted(data) if cell.inputs[pin] not in checked]


def _truth(condition: Condition | None, constants: Mapping[str, int]) -> int | None:
    """The value of a condition, if there is one and the constants decide it."""
    if condition is None:
        return None
    tables, possible_rows = columns(len(condition.pins))
    for pin, table in zip(condition.pins, tables, strict=True):
        if pin in constants:
            possible_rows &= table if constants[pin] else ~table
    true_rows = condition.table & possible_rows
    if true_rows == possible_rows:
        return 1
    return None if true_rows else 0


def _can_switch(arc: Arc, cell: Cell | None, levels: Levels, constants: Mapping[str, int]) -> bool:
    if arc.source in constants or _truth(arc.when, constants) == 0:
        return False
    if cell is None or arc.source not in cell.inputs or (arc.has_sense and not constants):
        return True
    function = cell.outputs.get(arc.target)
    if not isinstance(function, tuple) or len(levels) > MAX_TABLE_PINS:
        return True
    follows, opposes = _senses(function, levels, cell.inputs.index(arc.source))
    return follows if arc.source_edge == arc.target_edge else opposes


@lru_cache(maxsize=4096)
def _senses(function: Function, levels: Levels, pin: int) -> tuple[bool, bool]:
    """Whether a rise of the pin can make the function rise, and whether it can make it fall."""
    tables, ones = columns(len(levels))
    operands = [table if level is None else level * ones for table, level in zip(tables, levels, strict=True)]
    operands[pin] = 0
    while_low = evaluate_bits(function, operands, ones)
    operands[pin] = ones
    while_high = evaluate_bits(function, operands, ones)
    return bool(while_high & ~while_low), bool(while_low & ~while_high)


def _without_overridden(arcs: Sequence[Arc], constants: Mapping[str, int]) -> list[Arc]:
    """An arc without a condition is the default, and does not apply if another's condition is known to hold."""
    decided = {(arc.source, arc.target) for arc in arcs if _truth(arc.when, constants) == 1}
    return [arc for arc in arcs if arc.when is not None or (arc.source, arc.target) not in decided]
