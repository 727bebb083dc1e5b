"""The ISCAS .bench format.

Probabilities have no place in the format, so they travel in comments that begin `# netrel:`.
"""

import re
from dataclasses import replace
from typing import Any, NamedTuple

from lark import Token, Transformer

from netrel.formats import grammar
from netrel.formats.compound import fold_compounds, spell_compounds
from netrel.model.errors import InputError, suggestion
from netrel.model.gate import Gate, GateType, type_named
from netrel.model.netlist import Netlist, Source, file_of, nets_of
from netrel.model.probability import StuckAt, check_probability, stated_fault

_WRITABLE_NAME = re.compile(r"[^\s=(),#\x00-\x1f\x7f-\x9f\ufeff]+")
_ANNOTATION = re.compile(r"^[ \t]*# netrel: (input|fault|faults) (.*)$", re.MULTILINE)
_LUT_LINE = re.compile(r"^[^#\n=]*=\s*LUT\s+0x", re.MULTILINE)
_CONSTANTS = {GateType.CONST0: "gnd", GateType.CONST1: "vdd"}


class _Statement(NamedTuple):
    line: int
    word: str  # a gate type, INPUT or OUTPUT
    net: str
    pins: tuple[str, ...] | None  # None for a port


class _Statements(Transformer[Token, list[_Statement]]):
    def start(self, children: list[_Statement]) -> list[_Statement]:
        return children

    def port(self, children: list[Any]) -> _Statement:
        return _Statement(children[0].line, str(children[0]), str(children[1]), None)

    def gate(self, children: list[Any]) -> _Statement:
        return _Statement(children[0].line, str(children[1]), str(children[0]), tuple(map(str, children[2:])))

    constant = gate

    def plain_gate(self, children: list[Any]) -> _Statement:
        net, _, call = children[0].replace(" ", "").partition("=")
        word, _, pins = call[:-2].partition("(")
        return _Statement(children[0].line, word, net, tuple(pins.split(",")))


def loads(text: str, file: str, name: str) -> Netlist:
    ports: dict[str, list[_Statement]] = {"INPUT": [], "OUTPUT": []}
    gates = []
    for statement in _parse(text, file):
        line, word, net, pins = statement
        if pins is None:
            if word.upper() not in ports:
                cause = f"syntax error: expected INPUT(...), OUTPUT(...) or 'net = GATE(...)', not '{word}'"
                raise InputError(cause, file, line)
            ports[word.upper()].append(statement)
        elif gate_type := type_named(word):
            gates.append(Gate(net, gate_type, pins, None, line))
        else:
            mend = f"use one of {', '.join(GateType)}" if pins else f"to copy a net, write BUFF({word})"
            raise InputError(f"unknown gate type '{word}'{suggestion(word, GateType)}; {mend}", file, line)
    inputs = [port.net for port in ports["INPUT"]]
    outputs = [port.net for port in ports["OUTPUT"]]
    gates, warnings = fold_compounds(gates, [*inputs, *outputs], file)
    probabilities, default_fault, gates = _read_annotations(text, file, set(inputs), gates)
    lines = [[port.line for port in ports[direction]] for direction in ("INPUT", "OUTPUT")]
    return Netlist(
        inputs,
        outputs,
        gates,
        name=name,
        input_probabilities=probabilities,
        default_fault=default_fault,
        _source=Source(file, lines[0], lines[1], warnings),
    )


def _parse(text: str, file: str) -> list[_Statement]:
    try:
        statements: list[_Statement] = grammar.parse("bench", _Statements, text, file)
    except InputError as error:
        if error.line and _LUT_LINE.match(text.split("\n")[error.line - 1]):
            cause = "unknown gate type 'LUT'; have ABC write plain gates with 'strash; write_bench -l'"
            raise InputError(cause, file, error.line) from None
        raise
    return statements


def _read_annotations(
    text: str, file: str, inputs: set[str], gates: list[Gate]
) -> tuple[dict[str, float], StuckAt | None, list[Gate]]:
    probabilities: dict[str, float] = {}
    default_fault = None
    faults: dict[str, StuckAt] = {}
    nets = {gate.net for gate in gates}
    line, position = 1, 0
    for match in _ANNOTATION.finditer(text):
        line, position = line + text.count("\n", position, match.start()), match.start()
        subject, words = match[1], match[2].split()
        net = words.pop(0) if words and subject != "faults" else ""
        try:
            settings = {key: float(number) for key, number in (word.split("=") for word in words)}
        except ValueError:
            settings = {}
        if not settings or not settings.keys() <= ({"p"} if subject == "input" else {"p", "p0", "p1"}):
            raise InputError("cannot read the probabilities in this '# netrel:' comment", file, line)
        if subject != "faults" and net not in (inputs if subject == "input" else nets):
            kind = "an input" if subject == "input" else "a gate"
            raise InputError(f"this '# netrel:' comment names {net!r}, which is not {kind}", file, line)
        if subject == "input":
            probabilities[net] = check_probability(settings["p"], "p", file, line)
            continue
        fault = stated_fault(settings.get("p"), settings.get("p0"), settings.get("p1"), file, line)
        if subject == "fault":
            faults[net] = fault
        else:
            default_fault = fault
    gates = [replace(gate, fault=faults[gate.net]) if gate.net in faults else gate for gate in gates]
    return probabilities, default_fault, gates


def dumps(netlist: Netlist) -> str:
    for net in nets_of(netlist):
        if not _WRITABLE_NAME.fullmatch(net):
            cause = f"the name {net!r} cannot be written in .bench, which has no way to quote it"
            raise InputError(f"{cause}; rename the net or write .nrl", file_of(netlist))
    lines = ["# Written by netrel"]
    if netlist.voters:
        lines.append("# N_tmr0, N_tmr1 and N_tmr2 are copies of gate N. Its voter is N with N_nrvote0 to N_nrvote2.")
    if fault := netlist.default_fault:
        lines.append(f"# netrel: faults p0={fault.p0!r} p1={fault.p1!r}")
    lines += [f"# netrel: input {net} p={p!r}" for net, p in netlist.input_probabilities.items()]
    for gate in netlist.gates.values():
        if fault := gate.fault:
            lines.append(f"# netrel: fault {gate.net} p0={fault.p0!r} p1={fault.p1!r}")
    lines += ["", *(f"INPUT({net})" for net in netlist.inputs)]
    lines += ["", *(f"OUTPUT({net})" for net in netlist.outputs)]
    lines += ["", *(_gate_line(gate) for parts in spell_compounds(netlist) for gate in parts)]
    return "\n".join(lines) + "\n"


def _gate_line(gate: Gate) -> str:
    if gate.type in _CONSTANTS:
        return f"{gate.net} = {_CONSTANTS[gate.type]}"
    word = "BUFF" if gate.type is GateType.BUF else gate.type.value
    return f"{gate.net} = {word}({', '.join(gate.inputs)})"
