"""Write AIGER. Equal ANDs are not merged, although most readers will merge them."""

import re
from collections.abc import Sequence
from functools import reduce

from netrel.formats.annotations import escaped_names, note_lines, voter_notes
from netrel.formats.lowering import on_one_clock
from netrel.model.function import OPPOSITE
from netrel.model.gate import function_of
from netrel.model.gate_type import GateType
from netrel.model.names import copy_origins
from netrel.model.netlist import Netlist, design_of, in_signal_order

_SPACE = re.compile(r"\s")


def is_hardened(netlist: Netlist) -> bool:
    return bool(netlist.voters or copy_origins(netlist.gates))


class _Ands:
    def __init__(self, sources: int) -> None:
        self.first = 2 * sources + 2
        self.rows: list[tuple[int, int]] = []

    def conjoin(self, left: int, right: int) -> int:
        self.rows.append((max(left, right), min(left, right)))
        return self.first + 2 * len(self.rows) - 2

    def differ(self, left: int, right: int) -> int:
        return self.conjoin(self.conjoin(left, right) ^ 1, self.conjoin(left ^ 1, right ^ 1) ^ 1)

    def step(self, step_type: GateType, operands: list[int]) -> int:
        inverted = step_type not in (GateType.AND, GateType.OR, GateType.XOR, GateType.BUF, GateType.CONST0)
        plain = OPPOSITE[step_type] if inverted else step_type
        if plain is GateType.OR:
            return reduce(self.conjoin, [each ^ 1 for each in operands]) ^ (not inverted)
        return (reduce(self.differ if plain is GateType.XOR else self.conjoin, operands) if operands else 0) ^ inverted


def dumps(netlist: Netlist, binary: bool) -> bytes:
    properties, hardened = design_of(netlist).properties, is_hardened(netlist)
    netlist = on_one_clock(netlist, "aig" if binary else "aag")
    netlist, notes = escaped_names(netlist, _SPACE) if hardened else (netlist, [])
    stored = netlist.flip_flops
    literals = {net: 2 * k + 2 for k, net in enumerate([*netlist.inputs, *stored])}
    ands = _Ands(len(literals))
    for gate in in_signal_order(netlist)[len(stored) :]:
        values, made = [literals.get(pin, 0) for pin in gate.inputs], len(ands.rows)
        for step_type, operands in function_of(gate):
            values.append(ands.step(step_type, [values[operand] for operand in operands]))
        literals[gate.net] = values[-1]
        if hardened:  # each gate gets an AND of its own, which a comment can name
            if values[-1] < ands.first + 2 * made:
                literals[gate.net] = ands.conjoin(values[-1], 1)
            notes.append(f"netrel: net {literals[gate.net]} {gate.net}")
    notes += [*note_lines(netlist), *voter_notes(netlist)] if hardened else []

    sections = {kind: [net for net in netlist.outputs if properties.get(net, "o") == kind] for kind in "obc"}
    extra = [len(sections["b"]), len(sections["c"])][: 2 if sections["c"] else bool(sections["b"])]
    counts = [
        ands.first // 2 - 1 + len(ands.rows),
        len(netlist.inputs),
        len(stored),
        len(sections["o"]),
        len(ands.rows),
        *extra,
    ]
    rows: list[Sequence[object]] = [
        ["aig" if binary else "aag", *counts],
        *([] if binary else ([literals[net]] for net in netlist.inputs)),
    ]
    for gate in map(netlist.gates.__getitem__, stored):
        init = [] if gate.init == 0 else [literals[gate.net] if gate.init is None else 1]
        rows.append([*[literals[gate.net]] * (not binary), literals[gate.inputs[0]], *init])
    rows += [[literals[net]] for nets in sections.values() for net in nets]
    packed = bytearray()
    for literal, (left, right) in zip(range(ands.first, ands.first + 2 * len(ands.rows), 2), ands.rows, strict=True):
        if binary:
            packed += _seven_bits(literal - left) + _seven_bits(left - right)
        else:
            rows.append([literal, left, right])
    symbols = [
        f"{kind}{k} {net}"
        for kind, nets in {"i": netlist.inputs, "l": stored, **sections}.items()
        for k, net in enumerate(nets)
    ]
    # A capital, since ABC takes some small letters after the "c" for data of its own.
    trailer = "\n".join([*symbols, "c", "Written by netrel", *notes, ""])
    return "".join(" ".join(map(str, row)) + "\n" for row in rows).encode() + bytes(packed) + trailer.encode()


def _seven_bits(number: int) -> bytes:
    groups = [number >> shift & 0x7F | 0x80 for shift in range(0, max(number.bit_length(), 1), 7)]
    return bytes([*groups[:-1], groups[-1] & 0x7F])
