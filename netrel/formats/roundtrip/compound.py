"""Know the compound gates of `export.spelling` again when reading, and fold each back into one element.

A group of gates is folded only if both its names and its wiring are right. So a majority in the user's own logic is
never taken for a voter, and neither is a voter that has been rewired. A voter keeps the structure that it is read
with, and its gates may be compounds themselves.
"""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import chain
from math import isqrt
from typing import NamedTuple

from netrel.formats.export.spelling import INNER_MARK, LOGIC_TAG, PARITY, TAGS
from netrel.formats.roundtrip.lut_voters import with_lut_voters
from netrel.model.errors import listing, locate
from netrel.model.logic.cell import Cell, RecipeStep
from netrel.model.logic.function import FunctionBuilder, Term, truth_table
from netrel.model.logic.gate import STORING, Gate, function_of, is_mapped, logic_gate
from netrel.model.logic.gate_type import Function, GateType, definition, pin_count_problem
from netrel.model.logic.mapping import MAJORITY, VOTER_PINS
from netrel.model.logic.voters import INNER_TAG, cell_of_structure, inner_tag, plain_part, structure_of
from netrel.model.netlists.arrays import GateArrays
from netrel.model.netlists.editing import edited
from netrel.model.redundancy import has_copy_tag, uncopied

_TYPE_OF_TAG = {tag: gate_type for gate_type, tag in TAGS.items()}
_PLAIN_VOTER_TAG = TAGS[GateType.VOTER]
_ANY_VOTER_TAG = "voter"  # admits a majority of any structure
_VOTER_TAGS = (_PLAIN_VOTER_TAG, _ANY_VOTER_TAG)
_TAG_PATTERN = "|".join([*_TYPE_OF_TAG, _ANY_VOTER_TAG, LOGIC_TAG])
_INNER_NET = re.compile(rf"(?P<net>.+)_nr(?P<tag>{_TAG_PATTERN})(?P<number>[0-9]{{1,9}})(?P<suffix>_[0-9]+)?")


class _GroupName(NamedTuple):
    """What the inner nets of one compound share: its net, its tag, and a suffix if their plain names were taken."""

    net: str
    tag: str
    suffix: str | None = None


# For each compound, its inner nets by their numbers.
_Groups = dict[_GroupName, dict[int, str]]


class _Cone(NamedTuple):
    """The gates behind a net in signal order, the nets that they read from outside, and their function of those."""

    gates: list[Gate]
    pins: tuple[str, ...]
    function: Function


def fold_compounds(
    gates: list[Gate], ports: Iterable[str], file: str, voters: Sequence[str] = ()
) -> tuple[list[Gate], list[str]]:
    """Return the gates with each compound as one, and a warning if a group is named as a compound but is not one.

    `voters` are the nets that the file marks as voters.
    """
    gates = with_lut_voters(gates)
    compound_groups, voter_groups = _groups_by_name(gates, voters)
    if not (compound_groups or voter_groups):
        return gates, []
    if len({gate.net for gate in gates}) < len(gates):  # a twice-driven net must reach the netlist's own check
        return gates, []
    ports = list(ports)
    misfits: list[Gate] = []
    for groups in (compound_groups, voter_groups):  # voters last, since their gates may be compounds
        if groups:
            gates, unfolded = _fold(gates, ports, groups, set(voters))
            misfits += unfolded
    if not misfits:
        return gates, []
    names = listing(gate.net for gate in misfits)
    message = f"{names}: named as a voter or compound gate but wired otherwise, so read as ordinary gates"
    return gates, [locate(message, file, misfits[0].line)]


def fold_compounds_in(arrays: GateArrays, ports: Iterable[str], file: str) -> tuple[GateArrays, list[str]]:
    """The same for gates of no library. Only those that are named as parts of a compound become objects."""
    matches = [_INNER_NET.fullmatch(net) for net in arrays.gate_nets() if INNER_MARK in net]
    names = set()
    for match in filter(None, matches):
        names.update([match.string, match["net"]])
    if not names or len(arrays.row_of) < len(arrays.nets):  # a twice-driven net must reach the netlist's own check
        return arrays, []
    rows = {arrays.row_of[net] for net in names if net in arrays.row_of}
    parts = [arrays.gate(row) for row in sorted(rows) if row < arrays.gate_count]

    # To the parts, a pin of any other gate is as good as a port.
    reads = Counter(map(arrays.nets.__getitem__, filter(rows.__contains__, arrays.pins))) - _count_uses(parts)
    folded, warnings = fold_compounds(parts, [*ports, *reads], file)
    changes: dict[str, Gate | None] = dict.fromkeys(part.net for part in parts)
    changes |= {gate.net: gate for gate in folded}
    return edited(arrays, changes), warnings


def _groups_by_name(gates: list[Gate], marked_voters: Sequence[str]) -> tuple[_Groups, _Groups]:
    """Collect the nets that are named as the inside of a compound gate, and those named as the inside of a voter."""
    compounds: _Groups = {}
    voters: _Groups = {}
    for gate in gates:
        if INNER_MARK not in gate.net:  # much faster than the pattern, and true of most nets
            continue
        match = _INNER_NET.fullmatch(gate.net)
        if match:
            name = _GroupName(match["net"], match["tag"], match["suffix"])
            groups = voters if name.tag in _VOTER_TAGS else compounds
            groups.setdefault(name, {})[int(match["number"])] = gate.net
    with_inner_nets = {name.net for name in voters}
    for net in marked_voters:
        if net not in with_inner_nets:
            voters[_GroupName(net, _PLAIN_VOTER_TAG)] = {}
    return compounds, voters


def _fold(gates: list[Gate], ports: list[str], groups: _Groups, marked: set[str]) -> tuple[list[Gate], list[Gate]]:
    """Return the gates with each group as one, and the last gate of each group that is not what its names say."""
    by_net = {gate.net: gate for gate in gates}
    uses = _count_uses(gates)
    uses.update(ports)
    folded: dict[str, Gate | None] = {}  # an inner net maps to None, since its gate goes
    misfits: list[Gate] = []
    for (net, tag, _), numbered in groups.items():
        inner = [by_net[numbered[number]] for number in sorted(numbered) if numbered[number] in by_net]
        parts = [*inner, by_net[net]] if net in by_net else inner
        inner_uses = _count_uses(parts)
        is_private = all(uses[part.net] == inner_uses[part.net] and part.net not in folded for part in inner)
        whole = None
        if net in by_net and net not in folded and is_private:
            whole = _as_one_gate(tag, parts, is_marked=net in marked)
        if whole:
            for part in inner:
                folded[part.net] = None
            folded[net] = replace(whole, fault=by_net[net].fault, free=by_net[net].free)
        else:
            misfits += parts[-1:]
    kept = [folded.get(gate.net, gate) for gate in gates]
    return [gate for gate in kept if gate], [gate for gate in misfits if gate.net not in folded]


def _count_uses(gates: list[Gate]) -> Counter[str]:
    return Counter(chain.from_iterable(gate.inputs for gate in gates))


def _as_one_gate(tag: str, parts: list[Gate], is_marked: bool) -> Gate | None:
    """Return the gate that the parts make up, or None if they are not what the tag says."""
    root = parts[-1]
    by_net = {part.net: part for part in parts}
    if tag == LOGIC_TAG:
        cone = None if any(is_mapped(part) for part in parts) else _cone(by_net, root.net)
        if cone is None:
            return None
        return logic_gate(root.net, cone.pins, cone.function, line=root.line, instance=root.instance)
    if tag in _TYPE_OF_TAG:
        pins = _pins_if_defined_by(_TYPE_OF_TAG[tag], parts)
        if pins:
            return Gate(root.net, _TYPE_OF_TAG[tag], pins, line=root.line, instance=root.instance)
    if tag not in _VOTER_TAGS:
        return None
    voter = as_voter(by_net, root.net)
    if voter is None or is_marked or tag == _ANY_VOTER_TAG:
        return voter
    # Without a mark, the plain tag stands only for the structures that are written with it.
    structure = structure_of(voter)
    return voter if len(structure) == len(parts) and inner_tag(structure) == INNER_TAG else None


def _pins_if_defined_by(gate_type: GateType, parts: list[Gate]) -> tuple[str, ...] | None:
    """Return the compound's pins if `parts` are exactly the steps of its type's definition."""
    # A majority of 2k - 1 pins has 2k(k - 1) steps. A MUX has as many as a majority of 3.
    pin_count = len(parts) + 1 if gate_type in PARITY else isqrt(2 * len(parts) + 1)
    if pin_count_problem(gate_type, pin_count):
        return None
    steps = definition(gate_type, pin_count)
    if len(steps) != len(parts):
        return None
    operand_nets = {pin_count + index: part.net for index, part in enumerate(parts)}
    for part, (step_type, operands) in zip(parts, steps, strict=True):
        if part.type is not step_type or len(part.inputs) != len(operands):
            return None
        for net, operand in zip(part.inputs, operands, strict=True):
            if operand_nets.setdefault(operand, net) != net:
                return None
    pins = tuple(operand_nets[pin] for pin in range(pin_count))
    return pins if {part.net for part in parts}.isdisjoint(pins) else None


def _cone(gates: Mapping[str, Gate], net: str) -> _Cone | None:
    """Compose the function of a net, depth first. The result is None unless the gates are sound combinational logic."""
    builder = FunctionBuilder()
    terms: dict[str, Term] = {}
    order: list[Gate] = []
    stack = [net]
    visiting = set()
    while stack:
        gate = gates[stack[-1]]
        waiting = [pin for pin in gate.inputs if pin in gates and pin not in terms]
        if waiting:
            if gate.net in visiting:
                return None  # a loop, which the netlist's own check will report
            visiting.add(gate.net)
            stack += reversed(waiting)
            continue
        if gate.type in STORING:
            return None
        if gate.cell is None and pin_count_problem(gate.type, len(gate.inputs)):
            return None  # the netlist's own check will report this too
        stack.pop()
        if gate.net not in terms:
            terms[gate.net] = builder.apply(function_of(gate), [terms.get(pin, pin) for pin in gate.inputs])
            order.append(gate)
    pins, function = builder.finish(terms[net])
    return _Cone(order, pins, function)


def as_voter(gates: Mapping[str, Gate], net: str) -> Gate | None:
    """Return one voter in place of `gates`, if together they are a majority of three."""
    cone = _cone(gates, net) if net in gates else None
    pin_count = len(VOTER_PINS)
    if cone is None or len(cone.pins) != pin_count or truth_table(cone.function, pin_count) != MAJORITY:
        return None
    root = gates[net]
    pins = _voter_pins(cone, root)
    supplies: dict[str, str] = {}
    for gate in cone.gates:
        supplies.update(gate.supplies)
    cell = _voter_cell(cone.gates, pins)
    return Gate(
        net, GateType.VOTER, pins, line=root.line, instance=root.instance, cell=cell, supplies=tuple(supplies.items())
    )


def _voter_pins(cone: _Cone, root: Gate) -> tuple[str, ...]:
    """Put a voter's pins in order. All voters of copies must have each copy on the same pin."""
    is_one_gate = len(cone.gates) == 1 and sorted(root.inputs) == sorted(cone.pins)
    originals = {uncopied(pin) for pin in cone.pins}
    if is_one_gate and len(originals) > 1:
        return root.inputs
    if all(has_copy_tag(pin) for pin in cone.pins) or set(cone.pins) == set(VOTER_PINS):
        return tuple(sorted(cone.pins))
    return cone.pins


def _voter_cell(gates: list[Gate], pins: tuple[str, ...]) -> Cell | None:
    """Return the cell that records how these gates, which are in signal order, make a voter."""
    elements = [gate for gate in gates if not (gate.free and gate.type is GateType.BUF)]
    if len(elements) == 1 and not is_mapped(elements[0]):
        return None
    numbers = {pin: number for number, pin in enumerate(pins)}
    parts: list[RecipeStep] = []
    for gate in gates:
        operands = tuple(numbers[pin] for pin in gate.inputs)
        follows_lone_gate = len(elements) == 2 and gate is gates[-1]  # the buffer that `written_voter` adds
        if gate.type is GateType.BUF and (gate.free or follows_lone_gate):
            numbers[gate.net] = operands[0]
            continue
        numbers[gate.net] = len(pins) + len(parts)
        if gate.cell and is_mapped(gate) and len(gate.cell.outputs) == 1:
            parts.append(RecipeStep(gate.cell, operands))
        else:
            parts.append(plain_part(function_of(gate), operands))
    return cell_of_structure(tuple(parts))
