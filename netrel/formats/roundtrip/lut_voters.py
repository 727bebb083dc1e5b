"""Know the voters of a hardened FPGA netlist again, and tell netrel's keep marks from the user's.

Nothing but names and wiring is needed, so this works in every format. A voter is a LUT that computes the majority of
three nets, where either these are named as the copies of one net or the LUT is named as a voter. The carry of a full
adder is a majority too, and has neither kind of name.
"""

from collections.abc import Mapping
from dataclasses import replace

from netrel.model.fpga.families import family_named, family_of, library_of
from netrel.model.logic.cell import Cell, RecipeStep
from netrel.model.logic.function import columns, evaluate_bits
from netrel.model.logic.gate import Gate, function_of
from netrel.model.logic.gate_type import GateType
from netrel.model.logic.mapping import MAJORITY, VOTER_PINS, voter_cell, voter_of
from netrel.model.netlists.netlist import Netlist, design_of
from netrel.model.netlists.rewriting import with_gates
from netrel.model.netlists.structure import alarm_logic, named_copies
from netrel.model.redundancy import copy_origins, has_copy_tag
from netrel.model.source import source_of, with_source

VOTER_SUFFIX = "_nrvoter"  # in the name of a voter's instance

_LEVELS = {GateType.CONST0: 0, GateType.CONST1: 1}
_PIN_COUNT = len(VOTER_PINS)


def with_lut_voters(gates: list[Gate]) -> list[Gate]:
    """Return the gates with a voter in place of each LUT that is one."""
    candidates = [gate for gate in gates if _may_be_voter(gate)]
    if not candidates:
        return gates
    levels = {gate.net: _LEVELS[gate.type] for gate in gates if gate.free and gate.type in _LEVELS}
    voters = {id(gate): _as_voter(gate, levels) for gate in candidates}
    return [voters.get(id(gate)) or gate for gate in gates]


def _is_named_as_voter(gate: Gate) -> bool:
    return VOTER_SUFFIX in (gate.instance or "")


def _may_be_voter(gate: Gate) -> bool:
    cell = gate.cell
    if not (cell and cell.primitive and cell.primitive.luts) or gate.type is not GateType.CELL:
        return False
    return len(cell.outputs) == 1 and (_is_named_as_voter(gate) or any(map(has_copy_tag, gate.inputs)))


def _as_voter(lut: Gate, levels: Mapping[str, int]) -> Gate | None:
    """The voter that a LUT is, if any. `levels` are the constant nets, to which spare pins are tied."""
    pins = tuple(net for net in dict.fromkeys(lut.inputs) if net not in levels)
    if len(pins) != _PIN_COUNT:
        return None
    origins = copy_origins(pins)
    if len(origins) != _PIN_COUNT and not _is_named_as_voter(lut):
        return None
    tables, all_rows = columns(_PIN_COUNT)
    table_of = dict(zip(pins, tables, strict=True))
    operands = [table_of[net] if net in table_of else levels[net] * all_rows for net in lut.inputs]
    if evaluate_bits(function_of(lut), operands, all_rows) != MAJORITY:
        return None

    # All voters of copies have each copy on the same pin, however a router has exchanged the LUT's inputs.
    inputs = tuple(sorted(pins)) if origins else pins
    return Gate(lut.net, GateType.VOTER, inputs, lut.fault, lut.line, instance=lut.instance, cell=_voter_cell(lut))


def _voter_cell(lut: Gate) -> Cell:
    """The family's usual voter, unless the LUT is another primitive of just three pins."""
    assert lut.cell
    assert lut.cell.primitive
    usual = voter_cell(library_of(family_named(lut.cell.primitive.family)))
    if len(lut.inputs) > _PIN_COUNT or lut.cell.name == usual.parts[-1].cell.name:
        return usual
    return voter_of((RecipeStep(lut.cell, tuple(range(_PIN_COUNT))),))


def redundant_nets(netlist: Netlist) -> set[str]:
    """The nets of the copies, the voters and the logic behind an alarm, which synthesis must leave alone."""
    return {*named_copies(netlist), *netlist.voters, *alarm_logic(netlist)}


def redundant_boxes(netlist: Netlist) -> set[str]:
    """The instances of the black boxes that are copies."""
    return set(copy_origins(box.instance for box in design_of(netlist).boxes))


def without_keep_marks(netlist: Netlist) -> Netlist:
    """Drop the marks that a writer put on an FPGA's copies and voters. They would pass for the user's dont_touch."""
    design = design_of(netlist)
    table = design.attributes.instances
    family = family_of(netlist) if table else None
    if family is None:
        return netlist
    marks = {"keep", *map(str.lower, dict(family.keep))}
    instances = {netlist.gates[net].instance for net in redundant_nets(netlist)} | redundant_boxes(netlist)
    unmarked = {}
    for instance, attributes in table.items():
        if instance in instances and marks <= set(map(str.lower, attributes)):
            unmarked[instance] = {name: value for name, value in attributes.items() if name.lower() not in marks}
    if not unmarked:
        return netlist
    design = replace(design, attributes=replace(design.attributes, instances={**table, **unmarked}))
    changed = with_gates(netlist, netlist.gates.values(), design=design)
    return with_source(changed, replace(source_of(netlist), warnings=netlist.warnings))
