"""Yosys's own cells, whose names begin with $. They appear in its JSON, BLIF and Verilog alike."""

import re
from dataclasses import replace

from netrel.formats.functions import parse_function
from netrel.formats.hierarchy import ONE, ZERO, Instance, Module, number_bits, value_of
from netrel.formats.verilog.syntax import yosys_hint
from netrel.model.cell import Register
from netrel.model.design import bus_bits
from netrel.model.errors import InputError
from netrel.model.function import MAX_TABLE_PINS, FunctionBuilder, Term, from_cover, from_truth_table
from netrel.model.gate import Gate, logic_gate, register_gate
from netrel.model.gate_type import GateType

_GATES = {
    "BUF": "A",
    "NOT": "!A",
    "AND": "A B",
    "NAND": "!(A B)",
    "OR": "A + B",
    "NOR": "!(A + B)",
    "XOR": "A ^ B",
    "XNOR": "!(A ^ B)",
    "ANDNOT": "A !B",
    "ORNOT": "A + !B",
    "MUX": "S B + !S A",
    "NMUX": "!(S B + !S A)",
    "AOI3": "!(A B + C)",
    "OAI3": "!((A + B) C)",
    "AOI4": "!(A B + C D)",
    "OAI4": "!((A + B) (C + D))",
}
for _size in (2, 3, 4):
    _GATES[f"MUX{1 << _size}"] = " + ".join(
        " ".join(["ABCDEFGHIJKLMNOP"[row], *("!" * (~row >> bit & 1) + "STUV"[bit] for bit in range(_size))])
        for row in range(1 << _size)
    )
# What each letter after a flip-flop's family stands for: a pin's active level, or V for the reset value.
_FAMILIES = {
    "FF": [""],
    "DFF": ["C", "CRV"],
    "DFFE": ["CE", "CRVE"],
    "SDFF": ["CRV"],
    "SDFFE": ["CRVE"],
    "SDFFCE": ["CRVE"],
    "DFFSR": ["CSR"],
    "DFFSRE": ["CSRE"],
    "DLATCH": ["C", "CRV"],
    "DLATCHSR": ["CSR"],
}
_WORD_PINS = {"CLK": "C", "EN": "E", "ARST": "R", "SRST": "R", "CLR": "R", "SET": "S"}
_WORD_REGISTERS = re.compile(r"\$(?:ff|[as]?dffe?|sdffce|dffsre?|a?dlatch|dlatchsr)")
_BITWISE = {
    "$not": "NOT",
    "$buf": "BUF",
    "$pos": "BUF",
    "$and": "AND",
    "$or": "OR",
    "$xor": "XOR",
    "$xnor": "XNOR",
    "$mux": "MUX",
}
_REDUCING = {
    "$reduce_and": "AND",
    "$reduce_or": "OR",
    "$reduce_bool": "OR",
    "$reduce_xor": "XOR",
    "$reduce_xnor": "XNOR",
    "$logic_not": "NOR",
}


def is_internal(cell: str) -> bool:
    return cell.startswith("$") and not cell.startswith(("$paramod", "$abstract"))


def name_of(register: Register) -> tuple[str, dict[str, str]]:
    """The cell's name, and its name for each of the register's pins."""
    for family, shapes in _FAMILIES.items():
        for shape in shapes:
            marks = "".join(
                str(register.reset_value) if pin == "V" else "NP"[register.levels.get(pin, 0)] for pin in shape
            )
            if _register(family, marks) == register:
                return f"$_{family}_{marks}_".replace("__", "_"), _pin_names(register)
    raise AssertionError(register)


def _pin_names(register: Register) -> dict[str, str]:
    return {pin: "E" if pin == "C" and register.is_latch else pin for pin in ("D", *register.levels)}


def _register(family: str, marks: str) -> Register | None:
    shape = next((each for each in _FAMILIES.get(family, ()) if len(each) == len(marks)), None)
    if shape is None:
        return None
    level = {pin: int(mark in "P1") for pin, mark in zip(shape, marks, strict=True)}
    levels = (level.get("C"), level.get("E"), level.get("R"), level.get("S"), level.get("V", 0))
    return Register(*levels, "R" in level and family[0] != "S", family == "SDFFCE", "LATCH" in family)


def module_for(instance: Instance, file: str) -> Module:
    """A module that means what the instance does, with a port for each of its connections."""
    cell = instance.cell
    module = Module(cell, instance.line)
    pins: dict[str, list[str]] = {}  # lowest bit first
    for pin, nets in instance.connections:
        module.ports.append((str(pin), bus_bits(str(pin), len(nets) - 1, 0) if len(nets) > 1 else (str(pin),)))
        module.directions |= dict.fromkeys(module.ports[-1][1], "output" if pin in ("Y", "Q") else "input")
        pins[str(pin)] = list(module.ports[-1][1][::-1])
    try:
        gates = _fine(cell, pins) if cell.startswith("$_") else _word_level(instance, pins)
    except (KeyError, IndexError, ValueError, TypeError) as error:
        what = (
            error.cause
            if isinstance(error, InputError)
            else f"a pin or parameter is missing or of the wrong size ({error})"
        )
        raise InputError(f"cannot read the {cell} cell '{instance.name}': {what}", file, instance.line) from None
    if gates is None:
        if re.fullmatch(r"\$_?(?:TBUF_|tribuf|SR_\w+|sr|ALDFF\w+|aldffe?)", cell):
            raise InputError(
                f"netrel does not model {cell}; keep it as it is with --black-box '{cell}'", file, instance.line
            )
        hint = yosys_hint(file, "TOP", "read_json" if file.endswith(".json") else "read_verilog -icells")
        raise InputError(f"{cell} is not a gate, and netrel reads gate netlists; {hint}", file, instance.line)
    module.gates = [replace(gate, line=instance.line) for gate in gates]
    return module


def _one_gate(name: str, net: str, nets: dict[str, str]) -> Gate:
    builder = FunctionBuilder()
    pins, function = builder.finish(parse_function(_GATES[name], builder))
    return logic_gate(net, [nets[pin] for pin in pins], function)


def _fine(cell: str, pins: dict[str, list[str]]) -> list[Gate] | None:
    family, _, marks = cell[2:-1].partition("_")
    nets = {pin: each[0] for pin, each in pins.items()}
    if family in _GATES:
        return [_one_gate(family, nets["Y"], nets)]
    if register := _register(family, marks):
        return [
            register_gate(
                nets["Q"], register, {pin: nets[name] for pin, name in _pin_names(register).items()}, init=None
            )
        ]
    return None


def _word_level(instance: Instance, pins: dict[str, list[str]]) -> list[Gate] | None:
    cell = instance.cell

    def bits(name: str) -> list[str]:
        return number_bits(
            instance.parameters.get(name, "0") if name.endswith("SIGNED") else instance.parameters[name]
        )[0]

    def extended(pin: str, width: int) -> list[str]:
        is_signed = all(ONE in bits(f"{each}_SIGNED") for each in "AB" if each in pins)
        return (pins[pin] + [pins[pin][-1] if is_signed or pin == "S" else ZERO] * width)[:width]

    if cell == "$scopeinfo":
        return []
    if _WORD_REGISTERS.fullmatch(cell):
        is_latch = "latch" in cell
        names = {"C" if is_latch and pin == "EN" else _WORD_PINS[pin]: pin for pin in pins if pin in _WORD_PINS}
        level = {pin: int(ONE in bits(f"{name}_POLARITY")) for pin, name in names.items()}
        values = [*(bits(f"{names['R']}_VALUE") if names.get("R", "CLR") != "CLR" else ()), *[ZERO] * len(pins["Q"])]
        levels = (level.get("C"), level.get("E"), level.get("R"), level.get("S"))
        kind = Register(*levels, 0, "R" in names and "SRST" not in pins, cell == "$sdffce", is_latch)
        wired = {
            pin: pins[name] * (len(pins["Q"]) if len(pins[name]) == 1 else 1)
            for pin, name in (names | {"D": "D"}).items()
        }
        return [
            register_gate(
                net,
                replace(kind, reset_value=int(values[bit] == ONE)),
                {pin: each[bit] for pin, each in wired.items()},
                init=None,
            )
            for bit, net in enumerate(pins["Q"])
        ]
    if cell in _BITWISE:
        operands = {pin: extended(pin, len(pins["Y"])) for pin in pins if pin != "Y"}
        return [
            _one_gate(_BITWISE[cell], net, {pin: each[bit] for pin, each in operands.items()})
            for bit, net in enumerate(pins["Y"])
        ]
    builder, inputs = FunctionBuilder(), pins.get("A", [])
    term: Term
    if cell in _REDUCING:
        term = builder.add(GateType(_REDUCING[cell]), *inputs)
    elif cell in ("$logic_and", "$logic_or"):
        term = builder.add(GateType(cell[7:].upper()), *(builder.add(GateType.OR, *pins[pin]) for pin in "AB"))
    elif cell in ("$eq", "$ne"):
        pairs = zip(*(extended(pin, max(len(inputs), len(pins["B"]))) for pin in "AB"), strict=True)
        term = builder.add(
            GateType.NOR if cell == "$eq" else GateType.OR, *(builder.add(GateType.XOR, *pair) for pair in pairs)
        )
    elif cell == "$lut" and len(inputs) <= MAX_TABLE_PINS:
        table = value_of([ONE if bit == ONE else ZERO for bit in bits("LUT")[: 1 << len(inputs)]])
        return [logic_gate(pins["Y"][0], inputs, from_truth_table(table or 0, len(inputs)))]
    elif cell == "$sop":
        size, table_bits = 2 * len(inputs), bits("TABLE")
        table_bits += [ZERO] * size
        starts = range(0, min((value_of(bits("DEPTH")) or 0) * size, len(table_bits)), size)
        rows = [
            "".join("-01x"[value_of(table_bits[at : at + 2]) or 0] for at in range(start, start + size, 2))
            for start in starts
        ]
        term = builder.apply(from_cover(tuple(row for row in rows if "x" not in row), len(inputs)), inputs)
    else:
        return None
    padding = [Gate(net, GateType.CONST0, (), free=True) for net in pins["Y"][1:]]
    return [logic_gate(pins["Y"][0], *builder.finish(term)), *padding]
