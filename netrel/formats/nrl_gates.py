"""Gate netlists in the .nrl language."""

from collections.abc import Iterator
from itertools import count, groupby

from netrel.formats.nrl_syntax import (
    VERSION,
    Bus,
    Call,
    Name,
    Statement,
    fault_of,
    fault_text,
    names_in,
    settings_of,
    spell,
)
from netrel.model.errors import InputError, suggestion
from netrel.model.gate import Gate, GateType, type_named
from netrel.model.names import NamePool
from netrel.model.netlist import Netlist, Source
from netrel.model.probability import check_probability

_CONSTANTS = {"0": GateType.CONST0, "1": GateType.CONST1}


def build(statements: list[Statement], file: str, name: str) -> Netlist:
    inputs: list[Name] = []
    outputs: list[Name] = []
    probabilities: dict[str, float] = {}
    default_fault = None
    seen: set[str] = set()
    for statement in statements:
        names = names_in(statement, file)
        if statement.keyword in seen & {"circuit", "faults"}:
            raise InputError(f"a file has one '{statement.keyword}' line; remove one", file, statement.line)
        seen.add(statement.keyword)
        if statement.keyword == "circuit":
            name = names[0].text
        elif statement.keyword == "faults":
            default_fault = fault_of(statement, file)
        elif statement.keyword == "output":
            outputs += names
        elif statement.keyword == "input":
            inputs += names
            if settings := settings_of(statement, ("p",), file):
                p = check_probability(settings["p"], "p", file, statement.line)
                probabilities |= {net.text: p for net in names}

    assignments = [statement for statement in statements if statement.keyword == "="]
    driven = {net.text for net in inputs} | {names_in(each, file)[0].text for each in assignments}
    # Undriven names are taken too, or a misspelt net could meet the name of an inner gate.
    used = {net.text for each in assignments for net in _operand_names(each)} | {net.text for net in outputs}
    flattener = _Flattener(file, driven, NamePool(driven | used))
    return Netlist(
        [net.text for net in inputs],
        [net.text for net in outputs],
        [gate for assignment in assignments for gate in flattener.gates(assignment)],
        name=name,
        input_probabilities=probabilities,
        default_fault=default_fault,
        _source=Source(file, [net.line for net in inputs], [net.line for net in outputs]),
    )


def _operand_names(assignment: Statement) -> Iterator[Name]:
    pending: list[Call | Name | Bus | None] = [assignment.expression]
    while pending:
        item = pending.pop()
        if isinstance(item, Call):
            pending += item.arguments
        elif isinstance(item, Name):
            yield item


class _Flattener:
    """Turns an assignment into gates: the outermost drives its net, and the inner ones `net_1`, `net_2`..."""

    def __init__(self, file: str, driven: set[str], pool: NamePool) -> None:
        self._file = file
        self._driven = driven
        self._pool = pool

    def gates(self, assignment: Statement) -> list[Gate]:
        assert assignment.expression is not None
        target = names_in(assignment, self._file)[0].text
        fault = fault_of(assignment, self._file)
        root = self._resolve(assignment.expression)
        if isinstance(root, Name):
            root = Call("BUF", [root], root.line)
        numbers = count(1)
        gates = []
        stack: list[tuple[Call, Iterator[Call | Name | Bus], list[str]]] = [(root, iter(root.arguments), [])]
        while stack:
            call, arguments, pins = stack[-1]
            argument = next(arguments, None)
            if argument is None:
                stack.pop()
                net = self._pool.fresh(f"{target}_{next(numbers)}") if stack else target
                gates.append(Gate(net, self._type_of(call), tuple(pins), fault, call.line))
                if stack:
                    stack[-1][2].append(net)
            elif isinstance(argument, Bus):
                pins += [bit.text for bit in argument.bits(self._file)]
            elif isinstance(operand := self._resolve(argument), Name):
                pins.append(operand.text)
            else:
                stack.append((operand, iter(operand.arguments), []))
        return gates

    def _resolve(self, operand: Call | Name) -> Call | Name:
        """Turn a bare 0 or 1 into its constant."""
        if isinstance(operand, Call) or operand.quoted or operand.text not in _CONSTANTS:
            return operand
        if operand.text in self._driven:
            constant = _CONSTANTS[operand.text].lower()
            cause = f'{operand.text} could be the net or the constant; write "{operand.text}" or {constant}()'
            raise InputError(cause, self._file, operand.line)
        return Call(_CONSTANTS[operand.text], [], operand.line)

    def _type_of(self, call: Call) -> GateType:
        if gate_type := type_named(call.function):
            return gate_type
        known = [gate_type.lower() for gate_type in GateType]
        cause = f"unknown gate type '{call.function}'{suggestion(call.function, known)}"
        raise InputError(f"{cause}; use one of {', '.join(known)}", self._file, call.line)


def dumps(netlist: Netlist) -> str:
    lines = [f"nrl {VERSION}", f"circuit {spell(netlist.name)}"]
    if netlist.default_fault:
        lines.append(f"faults {fault_text(netlist.default_fault)}")
    lines.append("")
    for p, nets in groupby(netlist.inputs, netlist.input_probabilities.get):
        lines.append(_declaration("input", list(nets)) + ("" if p is None else f" @ p={p!r}"))
    lines += [_declaration("output", list(netlist.outputs)), ""]
    for gate in netlist.gates.values():
        line = f"{spell(gate.net)} = {gate.type.lower()}({', '.join(map(spell, gate.inputs))})"
        lines.append(f"{line} @ {fault_text(gate.fault)}" if gate.fault else line)
    return "\n".join(lines) + "\n"


def _declaration(keyword: str, nets: list[str]) -> str:
    rows = [", ".join(map(spell, nets[start : start + 10])) for start in range(0, len(nets), 10)]
    return f"{keyword} " + ",\n    ".join(rows)
