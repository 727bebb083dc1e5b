"""Read structural Verilog: each module becomes gates, wires and instances, which `hierarchy` then flattens."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache

from netrel.formats.annotations import Notes
from netrel.formats.flattening import flatten
from netrel.formats.hierarchy import FLOATING, MAX_WIDTH, ONE, ZERO, Instance, Module, Reading, spell_bits
from netrel.formats.verilog import syntax
from netrel.formats.verilog.expressions import CONSTANTS, IMPOSSIBLE, Evaluator, Signal
from netrel.formats.verilog.preprocess import ModuleText, modules_of
from netrel.formats.verilog.registers import RegisterReader
from netrel.formats.verilog.syntax import Node, rtl_error
from netrel.model.cell import Register
from netrel.model.design import bus_bits
from netrel.model.errors import InputError, suggestion
from netrel.model.function import FunctionBuilder, Term
from netrel.model.gate import Gate, logic_gate, register_gate
from netrel.model.gate_type import Function, GateType
from netrel.model.netlist import Netlist

_PRIMITIVES = {name: GateType(name.upper()) for name in ("and", "nand", "or", "nor", "xor", "xnor", "buf", "not")}
_SWITCHES = re.compile(r"(?:buf|not)if[01]|r?(?:[npc]mos|tran(?:if[01])?)|pull(?:up|down)")
_OPERATORS = {"&": ("all_of", GateType.AND), "|": ("any_of", GateType.OR), "^": ("odd_of", GateType.XOR)}
_DIRECTIONS = ("input", "output", "inout")
_BIT = re.compile(r"(.+)\[(-?[0-9]+)\]")
_MAX_DECLARED_BITS = 30_000_000


def loads(text: str, file: str, reading: Reading) -> Netlist:
    notes = Notes(text, file, "//")
    return notes.applied(flatten(_Modules(modules_of(text, file), file), file, reading, notes))


class _Modules:
    """Parses a module only when it is needed, so that one which is not used cannot be in the way."""

    def __init__(self, texts: list[ModuleText], file: str) -> None:
        self._file = file
        self._texts: dict[str, ModuleText] = {}
        for text in texts:
            if self._texts.setdefault(text.name, text).text.split() != text.text.split():
                raise InputError(f"module '{text.name}' is defined twice", file, text.line + _leading_lines(text))
        self.names = list(self._texts)
        self._trees: dict[str, Node] = {}
        self._made: dict[tuple[str, tuple[tuple[str, str], ...]], Module] = {}

    def top_candidates(self) -> list[str]:
        marked = [name for name, each in self._texts.items() if re.match(r"\s*\(\* [^*]*\btop\b", each.text)]
        if marked or len(self.names) == 1:
            return marked or self.names
        used = {
            word.removeprefix("\\")
            for each in self._texts.values()
            for word in re.findall(r"(?<![\w$.])(\\\S+|[\w$]+)(?=\s*#|\s+(?:\\\S+|[\w$]+)\s*[(\[])", each.text)
            if word.removeprefix("\\") != each.name
        }
        return [name for name in self.names if name not in used]

    def module(self, name: str, parameters: Mapping[str, str]) -> Module | None:
        if (text := self._texts.get(name)) is None:
            return None
        if (key := (name, tuple(parameters.items()))) not in self._made:
            if name == "dff" and syntax.has_switches(text) and re.search(r"\(\s*CK\s*,\s*Q\s*,\s*D\s*\)", text.text):
                self._made[key] = iscas_flip_flop(clocked=True)
            else:
                if name not in self._trees:
                    self._trees[name] = syntax.parse(text, self._file)
                self._made[key] = _Elaborator(self._trees[name], parameters, self._file).module
        return self._made[key]

    def fallback(self, instance: Instance) -> Module | None:
        """Some ISCAS-89 files use `dff` without defining it, as (Q, D) or (CK, Q, D)."""
        if instance.cell == "dff" and [pin for pin, _ in instance.connections] in ([None] * 2, [None] * 3):
            return iscas_flip_flop(clocked=len(instance.connections) == 3)
        return None


def iscas_flip_flop(clocked: bool) -> Module:
    gate = register_gate("Q", Register(clock=1 if clocked else None), {"D": "D", "C": "CK"}, init=None)
    directions = {"CK": "input", "Q": "output", "D": "input"}
    return Module("dff", 0, [(pin, (pin,)) for pin in list(directions)[not clocked :]], directions, gates=[gate])


def _leading_lines(text: ModuleText) -> int:
    return text.text[: len(text.text) - len(text.text.lstrip())].count("\n")


class _Elaborator:
    def __init__(self, tree: Node, overrides: Mapping[str, str], file: str) -> None:
        parts = list(tree.parts)
        attribute = parts.pop(0) if not isinstance(parts[0], syntax.Name) else ""
        name, parameter_ports, header, *items = parts
        self.module = Module(str(name), name.line, is_black_box="black" in attribute)
        self._file, self._given = file, overrides
        self._signals: dict[str, Signal] = {}
        self._evaluator = Evaluator(self._signal, name, file)
        self._parameters = self._bits = self._unnamed = 0
        self._directions: dict[str, tuple[str, int]] = {}
        self._defparams: dict[str, dict[str, str]] = {}
        self._later: list[Node] = []  # declarations come first, since some tools write them last

        kind = None
        for each in parameter_ports.parts if parameter_ports else ():
            self._parameter(kind := each.parts[0] or kind, *each.parts[1:])
        ports = [next(iter(each.parts), None) for each in header.parts] if header else []
        kinds = None
        for port in filter(None, ports):
            if port.kind == "typed_port":
                self._declare(kinds := port.parts[0], *port.parts[1:])
            elif kinds:
                self._declare(kinds, port.parts[0], port.parts[1] if port.kind == "initialised_port" else None)
        for item in items:
            self._declaration(item)
        self._name_escaped_bits_apart()
        self._ports([] if ports == [None] else ports)
        if not self.module.is_black_box:
            for item in self._later:
                getattr(self, f"_{item.kind}")(item)
            self.module.is_black_box = not self._later and "output" in self.module.directions.values()

    def _error(self, cause: str, line: int) -> InputError:
        return InputError(cause, self._file, line)

    def _signal(self, name: str, line: int) -> Signal:
        """A name that is not declared is a wire of one bit."""
        if name not in self._signals:
            self._signals[name] = Signal([self._scalar(name)])
        return self._signals[name]

    def _scalar(self, name: str) -> str:
        """The escaped name a[3] is not bit 3 of the bus a, so where both exist it keeps its backslash."""
        bit = _BIT.fullmatch(name) if name[-1] == "]" else None
        return "\\" + name if bit and bit[1] in self.module.buses else str(name)

    def _name_escaped_bits_apart(self) -> None:
        for name, signal in self._signals.items():
            if signal.bits == [name] and (net := self._scalar(name)) != name:
                signal.bits = [net]

    def _bounds(self, node: Node | None) -> tuple[int, int] | None:
        if node is None:
            return None
        left, right = map(self._evaluator.constant, node.parts)
        self._bits += abs(left - right)
        if abs(left - right) >= MAX_WIDTH or self._bits > _MAX_DECLARED_BITS:
            raise self._error(f"a bus may have {MAX_WIDTH:,} bits, and a module {_MAX_DECLARED_BITS:,}", node.line)
        return left, right

    def _parameter(self, kind: Node | None, name: syntax.Name, value: Node) -> None:
        words = kind.parts[:-1] if kind else ["parameter"]
        given = None
        if words[0] == "parameter":
            given = self._given.get(name, self._given.get(str(self._parameters)))
            self._parameters += 1
        node = value if given is None else Node("string" if given[0] == '"' else "number", [given], name.line)
        bounds = (31, 0) if "integer" in words else self._bounds(kind.parts[-1] if kind else None)
        try:
            bits = self._evaluator.bits(node, bounds and abs(bounds[0] - bounds[1]) + 1)
        except InputError:
            if node.kind == "number" and "'" not in node.parts[0]:
                return  # a real number, such as a delay
            raise
        signed = bool({"signed", "integer"} & {*words}) or (not bounds and self._evaluator.is_signed(node))
        self._signals[name] = Signal(bits, bounds or (len(bits) - 1, 0), signed)

    def _declaration(self, item: Node) -> None:
        if item.kind == "plain_wire":
            self._signals.setdefault(item.parts, Signal([item.parts]))
        elif item.kind == "declaration":
            for each in item.parts[1:]:
                self._declare(item.parts[0], *each.parts)
        elif item.kind == "parameters":
            for each in item.parts[1:]:
                self._parameter(item.parts[0], *each.parts)
        elif item.kind == "overrides":
            for instance, parameter, value in (each.parts for each in item.parts):
                self._defparams.setdefault(instance, {})[str(parameter)] = self._spelt(value)
        else:
            self._later.append(item)

    def _declare(self, kinds: Node, name: syntax.Name, value: Node | None) -> None:
        words = {str(each) for each in kinds.parts if isinstance(each, str)}
        if odd := words & {"integer", "real"}:
            raise rtl_error(f"this '{min(odd)}'", self.module.name, self._file, name.line)
        if odd := words & {"wand", "wor", "tri0", "tri1"}:
            raise self._error(
                f"a '{min(odd)}' net has a logic of its own, which netrel does not model; use gates", name.line
            )
        bounds = self._bounds(next((each for each in kinds.parts if getattr(each, "kind", "") == "range"), None))
        earlier = self._signals.get(name)
        if earlier and earlier.bounds and bounds and earlier.bounds != bounds:
            raise self._error(f"'{name}' is declared with two different ranges", name.line)
        if bounds:
            self.module.buses[str(name)] = bounds
            self._signals[name] = Signal(bus_bits(name, *bounds)[::-1], bounds, bool(earlier and earlier.signed))
        signal = self._signals.setdefault(name, Signal([str(name)]))
        signal.signed |= "signed" in words
        target = Node("reference", [name], name.line)
        for direction in words.intersection(_DIRECTIONS):
            if self._directions.setdefault(name, (direction, name.line))[0] != direction:
                raise self._error(
                    f"'{name}' is declared as both {self._directions[name][0]} and {direction}", name.line
                )
        if initial := re.search(r"init = ?([\w']+)|init=([\w']+)", kinds.parts[0] or ""):
            self._later.append(
                Node("first_value", [target, Node("number", [initial[1] or initial[2]], name.line)], name.line)
            )
        if supply := words & {"supply0", "supply1"}:
            value = Node("number", ["'" + min(supply)[-1]], name.line)
        if value:
            is_variable = bool(words & {"reg", "logic", "var"})
            self._later.append(Node("first_value" if is_variable else "assignment", [target, value], name.line))

    def _ports(self, ports: Sequence[Node | None]) -> None:
        module = self.module
        for name, (direction, line) in self._directions.items():
            module.directions |= dict.fromkeys(map(str, self._signals[name].bits), direction)
            module.lines |= dict.fromkeys(map(str, self._signals[name].bits), line)
        for number, port in enumerate(ports):
            name, inside = "", port
            if port and port.kind == "named_port":
                name, inside = port.parts
            elif port and port.kind != "concatenation" and not (port.kind == "reference" and len(port.parts) > 1):
                name = port.parts[port.kind == "typed_port"]
                inside = Node("reference", [name], port.line)
            nets = self._targets(inside)[::-1] if inside else []
            if port and (loose := [net for net in nets if net not in module.directions]):
                hint = suggestion(loose[0], self._directions)
                raise self._error(f"port '{loose[0]}'{hint} is not declared as input, output or inout", port.line)
            module.ports.append((str(name) or f"port{number}", tuple(nets)))
        listed = {net for _, nets in module.ports for net in nets}
        for name, (direction, line) in self._directions.items():
            if listed.isdisjoint(self._signals[name].bits):
                raise self._error(f"{direction} '{name}' is not in the module's list of ports", line)

    def _targets(self, node: Node) -> list[str]:
        bits = self._evaluator.bits(node)
        if not all(isinstance(bit, str) and bit not in CONSTANTS for bit in bits):
            raise self._error("only nets can be driven", node.line)
        return list(map(str, bits))

    def _drive(self, net: str, bit: Term, line: int) -> None:
        pins, function = self._evaluator.builder.finish(bit)
        if impossible := [pin[1:] for pin in pins if pin in IMPOSSIBLE]:
            if "tri-state" in impossible[0]:
                raise self._error("netrel does not model tri-state drivers; put this one in a black box", line)
            raise rtl_error(impossible[0], self.module.name, self._file, line)
        if not isinstance(bit, str):
            self.module.gates.append(logic_gate(net, pins, function, line=line))
        elif bit != FLOATING:
            self.module.wires.append((net, bit, line))

    def _nets(self, node: Node | None) -> tuple[str, ...]:
        """What a pin is connected to, highest bit first. An expression there gets a net of its own."""
        nets = []
        for bit in self._evaluator.bits(node)[::-1] if node else ():
            if not isinstance(bit, str) or bit in IMPOSSIBLE:
                while (net := f"expression{self._unnamed}") in self._signals:
                    self._unnamed += 1
                self._signal(net, 0)
                self._drive(net, bit, node.line if node else 0)
                bit = net
            nets.append(bit)
        return tuple(nets)

    def _assignments(self, item: Node) -> None:
        for each in item.parts:
            if getattr(each, "kind", "") == "assignment":
                self._assignment(each)

    def _assignment(self, item: Node) -> None:
        targets = self._targets(item.parts[0])
        for net, bit in zip(targets, self._evaluator.bits(item.parts[1], len(targets)), strict=True):
            self._drive(net, bit, item.line)

    def _first_value(self, item: Node) -> None:
        targets = self._targets(item.parts[0])
        values = zip(targets, self._evaluator.bits(item.parts[1], len(targets)), strict=True)
        self.module.inits |= {net: int(bit == ONE) for net, bit in values if bit in (ZERO, ONE)}

    def _registers(self, item: Node) -> RegisterReader:
        refusal = rtl_error(f"this '{item.parts[0]}' block", self.module.name, self._file, item.line)
        return RegisterReader(self._evaluator, self._targets, refusal)

    def _always(self, item: Node) -> None:
        self.module.gates += self._registers(item).gates(item)

    def _initial(self, item: Node) -> None:
        for net, rule in self._registers(item).stores(item.parts[1]).items():
            if rule[0][0] or rule[0][1] not in CONSTANTS:
                raise rtl_error("this 'initial' block", self.module.name, self._file, item.line)
            self.module.inits |= {net: int(rule[0][1] == ONE)} if rule[0][1] in (ZERO, ONE) else {}

    def _spelt(self, node: Node | None) -> str:
        if node is None or node.kind in ("number", "string"):
            return "".join(node.parts[0].split()) if node and node.kind == "number" else node.parts[0] if node else ""
        if node.kind == "prefix" and node.parts[1].kind == "number" and "." in node.parts[1].parts[0]:
            return str(node.parts[0] + node.parts[1].parts[0])
        self._evaluator.constant(node)
        return spell_bits(list(map(str, self._evaluator.bits(node))), self._evaluator.is_signed(node))

    def _plain_gate(self, item: Node) -> None:
        cell, name, *nets = item.parts
        pins: list[tuple[str | None, tuple[str, ...]]] = [
            (None, tuple(map(str, self._signal(net, 0).bits[::-1]))) for net in nets
        ]
        self._primitive(Instance(name, cell, pins, item.line))

    def _plain_assignment(self, item: Node) -> None:
        target, first_sign, first, operator, second_sign, second = item.parts
        signals = [self._signal(name, 0) for name in (target, first, second)]
        if any(signal.bounds for signal in signals):
            names = [Node("reference", [name], item.line) for name in (target, first, second)]
            left, right = (
                Node("prefix", [sign, name], item.line) if sign else name
                for sign, name in zip((first_sign, second_sign), names[1:], strict=True)
            )
            self._assignment(
                Node(
                    "assignment",
                    [names[0], Node(_OPERATORS[operator][0], [left, operator, right], item.line)],
                    item.line,
                )
            )
        else:
            net, *inputs = (str(signal.bits[0]) for signal in signals)
            self.module.gates.append(
                logic_gate(net, inputs, _two_pins(operator, first_sign, second_sign), line=item.line)
            )

    def _plain_instance(self, item: Node) -> None:
        cell, name, pins = item.parts
        connections: list[tuple[str | None, tuple[str, ...]]] = []
        for pin, net, bit in pins:
            signal = self._signal(net, item.line)
            if bit or signal.bounds:
                select = [Node("number", [bit], item.line)] if bit else []
                connections.append((pin, self._nets(Node("reference", [net, *select], item.line))))
            else:
                connections.append((pin, (str(signal.bits[0]),)))
        self.module.instances.append(Instance(name, cell, connections, item.line, self._defparams.get(name, {})))

    def _instances(self, item: Node) -> None:
        _, cell, _, delay, *instances = item.parts
        if _SWITCHES.fullmatch(cell):
            raise self._error(
                f"netrel does not model '{cell}'; put it in a module, and declare that a black box", item.line
            )
        parameters: dict[str, str] = {}
        given = delay.parts[0] if delay and cell not in _PRIMITIVES else None
        for position, each in enumerate(given.parts if getattr(given, "kind", "") == "connections" else ()):  # type: ignore[union-attr]
            pin, value = _pin_and_value(each)
            parameters |= {pin or str(position): self._spelt(value)} if value else {}
        for name, bounds, connections in (each.parts for each in instances):
            pins = [(pin, self._nets(value)) for pin, value in map(_pin_and_value, connections.parts)]
            line = getattr(name, "line", 0) or connections.line or item.line
            if name is None and cell not in _PRIMITIVES:
                raise self._error(f"this instance of '{cell}' has no name", line)
            instance = Instance(str(name or ""), str(cell), [] if pins == [(None, ())] else pins, line)
            instance = replace(
                instance, parameters=parameters | self._defparams.get(instance.name, {}), array=self._bounds(bounds)
            )
            if cell in _PRIMITIVES:
                self._primitive(instance)
            else:
                self.module.instances.append(instance)

    def _primitive(self, instance: Instance) -> None:
        gate_type = _PRIMITIVES[instance.cell]
        if len(instance.connections) < 2 or any(pin or not nets for pin, nets in instance.connections):
            raise self._error(
                f"wrong pin count: '{instance.cell}' takes an output and then inputs, by position", instance.line
            )
        for each in instance.unrolled([1] * len(instance.connections), self._file):
            if any(len(nets) > 1 and nets[0] not in CONSTANTS for _, nets in each.connections):
                raise self._error(f"a pin of '{instance.cell}' takes one bit, not a bus", instance.line)
            nets = [nets[-1] for _, nets in each.connections]
            outputs = len(nets) - 1 if gate_type in (GateType.BUF, GateType.NOT) else 1
            for number, net in enumerate(nets[:outputs]):
                name = each.name if number == 0 else ""
                self.module.gates.append(
                    Gate(net, gate_type, tuple(nets[outputs:]), line=each.line, instance=name or None)
                )


@cache
def _two_pins(operator: str, *signs: str) -> Function:
    builder = FunctionBuilder()
    operands = (builder.literal(pin, not sign) for pin, sign in zip("ab", signs, strict=True))
    return builder.finish(builder.add(_OPERATORS[operator][1], *operands), "ab")[1]


def _pin_and_value(connection: Node) -> tuple[str | None, Node | None]:
    inner = connection.parts[0]
    return (str(inner.parts[0]), inner.parts[1]) if inner and inner.kind == "named_port" else (None, inner)
