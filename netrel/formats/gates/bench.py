"""The ISCAS .bench format, with the LUT lines and constants that ABC writes."""

import io
import re
from collections.abc import Iterator
from dataclasses import replace
from functools import cache, partial
from itertools import chain, repeat
from typing import Any, NamedTuple

from lark import Token, Transformer

from netrel.formats import grammar
from netrel.formats.elaborate.hierarchy import Reading
from netrel.formats.export.lowering import on_one_clock
from netrel.formats.export.spelling import PARITY, spelt_compounds, spelt_forms, voter_nets
from netrel.formats.files import circuit_name, decode
from netrel.formats.roundtrip.annotations import Notes
from netrel.formats.roundtrip.compound import fold_compounds_in
from netrel.formats.roundtrip.escaping import escaped_names, written_names
from netrel.formats.roundtrip.note_writing import note_lines
from netrel.model.errors import InputError, counted, suggestion
from netrel.model.logic.function import MAX_TABLE_PINS, from_truth_table
from netrel.model.logic.gate import Gate, logic_gate
from netrel.model.logic.gate_type import PLAIN_TYPES, GateType, type_named
from netrel.model.netlists.arrays import GateArrays, form_of_gate
from netrel.model.netlists.bulk import numbers
from netrel.model.netlists.netlist import Netlist, arrays_of, computed_once
from netrel.model.redundancy import TRIPLICATION
from netrel.model.source import Source

_UNWRITABLE = re.compile(r"[\s=(),#\x00-\x1f\x7f-\x9f\ufeff]")
_CONSTANTS = {GateType.CONST0: "gnd", GateType.CONST1: "vdd"}
_WORDS = {gate_type: gate_type.value for gate_type in GateType} | {GateType.BUF: "BUFF"}
_COMPOUND = frozenset([GateType.VOTER, GateType.MAJ, GateType.MUX, GateType.CELL])
_ANY_PIN = "\0"
_LINES_AT_ONCE = 10_000  # all the lines of a large file would take several times the memory of its bytes


class _Statement(NamedTuple):
    """A line that declares a port or defines a net."""

    line: int
    word: str  # a gate type, INPUT or OUTPUT
    net: str
    pins: tuple[str, ...] | None  # None for a port


class _Run(NamedTuple):
    """Well-formed gates, one on each line, which the grammar takes as one token for speed."""

    first_line: int
    text: str


class _Statements(Transformer[Token, list[_Statement | _Run]]):
    """Has a method for each rule of `bench.lark`."""

    def start(self, children: list[_Statement | _Run]) -> list[_Statement | _Run]:
        return children

    def port(self, children: list[Any]) -> _Statement:
        word, net = children
        return _Statement(word.line, str(word), str(net), None)

    def gate(self, children: list[Any]) -> _Statement:
        net, word, *pins = children
        return _Statement(net.line, str(word), str(net), tuple(map(str, pins)))

    constant = gate

    def plain_gates(self, children: list[Any]) -> _Run:
        return _Run(children[0].line, str(children[0]))


class _Contents:
    """Collects the ports of a file, and its gates as columns. A gate in a run never becomes an object."""

    def __init__(self, file: str) -> None:
        self._file = file
        self.ports: dict[str, list[_Statement]] = {"INPUT": [], "OUTPUT": []}
        self.grounded_flip_flops: list[_Statement] = []
        self._nets: list[str] = []
        self._lines = numbers()
        self._pin_lists: list[str] = []  # names with commas between them, each list for one gate or several
        self._form_of = numbers()
        self._forms: dict[Gate, int] = {}  # with their positions
        self._plain_form = cache(partial(_plain_form, self._forms))

    def add(self, statement: _Statement) -> None:
        line, word, net, pins = statement
        if pins is None:
            if word.upper() not in self.ports:
                cause = f"syntax error: expected INPUT(...), OUTPUT(...) or 'net = GATE(...)', not '{word}'"
                raise InputError(cause, self._file, line)
            self.ports[word.upper()].append(statement)
            return
        if type_named(word):
            form = self._plain_form(word, len(pins) - 1)
        else:
            gate = _abc_gate(word, net, pins, self._file, line)
            form = self._forms.setdefault(form_of_gate(gate), len(self._forms))
            pins = gate.inputs
            if word.upper() == "DFFRSE":
                self.grounded_flip_flops.append(statement)
        self._nets.append(net)
        self._lines.append(line)
        self._form_of.append(form)
        if pins:
            self._pin_lists.append(",".join(pins))

    def add_run(self, run: _Run) -> None:
        """Each line is cut into three fields: the net, the type and the list of pins."""
        fields = run.text.replace(" ", "").replace(")\n", "=").replace("(", "=").split("=")
        nets, words, pin_lists = fields[:-1:3], fields[1::3], fields[2::3]
        lines = range(run.first_line, run.first_line + len(nets))
        if not all(map(type_named, set(words))):
            for line, word, net, pin_list in zip(lines, words, nets, pin_lists, strict=True):
                self.add(_Statement(line, word, net, tuple(pin_list.split(","))))
            return
        self._nets += nets
        self._lines.extend(lines)
        self._form_of.extend(map(self._plain_form, words, map(str.count, pin_lists, repeat(","))))
        self._pin_lists.append(",".join(pin_lists))

    def gates(self, inputs: list[str]) -> GateArrays:
        return GateArrays.of_names(
            nets=self._nets,
            forms=list(self._forms),
            form_of=self._form_of,
            pins=chain.from_iterable(map(str.split, self._pin_lists, repeat(","))),
            lines=self._lines,
            other_nets=inputs,
        )


def _plain_form(forms: dict[Gate, int], word: str, commas: int) -> int:
    """The position among `forms` for a type's word and the number of commas between its pins. A new form is added."""
    gate_type = type_named(word)
    assert gate_type
    return forms.setdefault(Gate("", gate_type, ("",) * (commas + 1)), len(forms))


def read(data: bytes, file: str, reading: Reading) -> Netlist:
    text = decode(data, file)
    contents = _Contents(file)
    for statement in grammar.parse("bench", _Statements, text, file):
        if isinstance(statement, _Run):
            contents.add_run(statement)
        else:
            contents.add(statement)
    ports = contents.ports
    inputs = [port.net for port in ports["INPUT"]]
    outputs = [port.net for port in ports["OUTPUT"]]
    arrays = contents.gates(inputs)
    if contents.grounded_flip_flops:
        _check_ground(contents.grounded_flip_flops, inputs, arrays, file)
    gates, warnings = fold_compounds_in(arrays, [*inputs, *outputs], file)
    input_lines = [port.line for port in ports["INPUT"]]
    output_lines = [port.line for port in ports["OUTPUT"]]
    source = Source(file, input_lines, output_lines, warnings)
    netlist = Netlist(inputs, outputs, gates, name=circuit_name(file), _source=source)
    return Notes(text, file, "#").applied(netlist)


def _check_ground(flip_flops: list[_Statement], inputs: list[str], gates: GateArrays, file: str) -> None:
    """ABC ties the other pins of a DFFRSE to gnd, which is 0 only if the file gives that name no other use."""
    signals = {*inputs, *gates.nets_where(lambda form: form.type is not GateType.CONST0)}
    for line, _, net, pins in flip_flops:
        if pins and not signals.isdisjoint(pins[1:]):
            raise InputError(f"gnd is a signal in this file, and netrel cannot model it on DFFRSE '{net}'", file, line)


def _abc_gate(word: str, net: str, pins: tuple[str, ...], file: str, line: int) -> Gate:
    """Read one of the gates that ABC has added to the format, and refuse any other word."""
    if word.upper() in ("DFF0", "DFF1"):
        return Gate(net, GateType.DFF, pins, line=line, init=int(word[-1]))
    if word.upper() == "DFFRSE":
        if [pin.lower() for pin in pins[1:]] != ["gnd"] * 4:
            raise InputError("DFFRSE is read only as ABC writes it, with gnd on the four pins after D", file, line)
        return Gate(net, GateType.DFF, pins[:1], line=line)
    lut = re.fullmatch(r"LUT\s+0x([0-9a-f]+)", word, re.IGNORECASE)
    if lut:
        return _lookup_table(int(lut[1], 16), net, pins, file, line)
    advice = f"use one of {', '.join(PLAIN_TYPES)}" if pins else f"to copy a net, write BUFF({word})"
    raise InputError(f"unknown gate type '{word}'{suggestion(word, PLAIN_TYPES)}; {advice}", file, line)


def _lookup_table(table: int, net: str, pins: tuple[str, ...], file: str, line: int) -> Gate:
    rows = 1 << len(pins)
    written_bits = max(rows, 4)  # ABC fills at least a hexadecimal digit, repeating a shorter table
    if len(pins) > MAX_TABLE_PINS or table.bit_length() > written_bits:
        cause = f"the table does not fit a LUT of {counted(len(pins), 'input')} (at most {MAX_TABLE_PINS})"
        raise InputError(cause, file, line)
    mask = (1 << rows) - 1
    return logic_gate(net, pins, from_truth_table(table & mask, len(pins)), line=line)


def write(netlist: Netlist) -> bytes:
    netlist, notes = _lowered(netlist)
    lines = ["# Written by netrel"]
    if netlist.voters:
        first, second, third = TRIPLICATION.copy_names("N")
        lines.append(f"# {first}, {second} and {third} are copies of gate N. Its voter is N with N_nrvote0 and so on.")
    lines += [f"# {note}" for note in (*notes, *note_lines(netlist))]
    lines += ["", *(f"INPUT({net})" for net in netlist.inputs)]
    lines += ["", *(f"OUTPUT({net})" for net in netlist.outputs)]
    written = io.BytesIO()
    written.write(("\n".join(lines) + "\n\n").encode())
    for text in _gate_lines(netlist):
        written.write(text.encode())
    return written.getvalue()


def _gate_lines(netlist: Netlist) -> Iterator[str]:
    """The lines of the gates, many at a time. Those between two compound gates are made together."""
    arrays = arrays_of(netlist)
    # What follows the net in the line of each form. No name holds the character that stands for a pin.
    endings = [_gate_line(replace(form, inputs=(_ANY_PIN,) * len(form.inputs))) for form in arrays.forms]

    def plain_lines(first: int, end: int) -> str:
        pieces = [""] * (2 * (end - first))
        pieces[::2] = arrays.nets[first:end]
        pieces[1::2] = [endings[form] for form in arrays.form_of[first:end]]
        pattern = "".join(pieces).replace("%", "%%").replace(_ANY_PIN, "%s")
        nets = arrays.nets
        return pattern % tuple([nets[pin] for pin in arrays.pins[arrays.first_pin[first] : arrays.first_pin[end]]])

    written = 0
    for row, lines in chain(_compound_lines(netlist), [(arrays.gate_count, "")]):
        for first in range(written, row, _LINES_AT_ONCE):
            yield plain_lines(first, min(first + _LINES_AT_ONCE, row))
        yield lines
        written = row + 1


def _compound_lines(netlist: Netlist) -> Iterator[tuple[int, str]]:
    """The row of each gate that does not fit, with the lines of its parts."""
    arrays = arrays_of(netlist)
    spelling = spelt_forms(netlist, _fits)
    if spelling is None:
        for row, parts in spelt_compounds(netlist, _fits):
            yield row, "".join(map(_gate_line, parts))
        return
    patterns = {form: "".join(map(_gate_line, parts)) for form, parts in spelling.parts.items()}
    for row in spelling.rows:
        yield row, patterns[arrays.form_of[row]].format(arrays.nets[row], *arrays.inputs_of(row))


def voter_parts(netlist: Netlist) -> dict[str, list[str]]:
    """Map each voter's name in the netlist to its gates' names in the file, which may be escaped."""
    written, _ = _lowered(netlist)
    return dict(zip(netlist.voters, voter_nets(written, _fits).values(), strict=True))


def _fits(gate: Gate) -> bool:
    """Whether ABC reads the gate. It takes an XOR only with two pins."""
    return gate.type not in _COMPOUND and (len(gate.inputs) == 2 or gate.type not in PARITY)


def _lowered(netlist: Netlist) -> tuple[Netlist, list[str]]:
    lowered = on_one_clock(netlist, "bench")
    if not _has_unwritable_names(lowered):
        return lowered, []
    return escaped_names(lowered, _UNWRITABLE, with_title=False)


@computed_once
def _has_unwritable_names(netlist: Netlist) -> bool:
    """The pattern is of single characters, so one search through all the names does for a search in each."""
    return _UNWRITABLE.search("".join(written_names(netlist, with_title=False))) is not None


def _gate_line(gate: Gate) -> str:
    if gate.type in _CONSTANTS:
        return f"{gate.net} = {_CONSTANTS[gate.type]}\n"
    word = "DFF1" if gate.init and gate.type is GateType.DFF else _WORDS[gate.type]
    return f"{gate.net} = {word}({', '.join(gate.inputs)})\n"
