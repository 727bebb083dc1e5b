"""What a module declares: its parameters, nets and ports."""

import re
from collections.abc import Mapping, Sequence

from netrel.formats.hierarchy import MAX_WIDTH, ONE, ZERO, Module, spell_bits
from netrel.formats.verilog import syntax
from netrel.formats.verilog.expressions import CONSTANTS, Evaluator, Signal
from netrel.formats.verilog.syntax import Node, rtl_error
from netrel.model.design import bus_bits
from netrel.model.errors import InputError, suggestion

_DIRECTIONS = ("input", "output", "inout")
_BIT = re.compile(r"(.+)\[(-?[0-9]+)\]")
_MAX_DECLARED_BITS = 30_000_000


class Declarations:
    """Fills in the ports and buses of `module`. `statements` are the items that remain, which make its logic."""

    def __init__(self, tree: Node, overrides: Mapping[str, str], file: str) -> None:
        parts = list(tree.parts)
        attribute = parts.pop(0) if not isinstance(parts[0], syntax.Name) else ""
        name, parameter_ports, header, *items = parts
        self.module = Module(str(name), name.line, is_black_box="black" in attribute)
        self._file, self._given = file, overrides
        self._signals: dict[str, Signal] = {}
        self.evaluator = Evaluator(self.signal, name, file)
        self._parameters = self._bits = self._unnamed = 0
        self._directions: dict[str, tuple[str, int]] = {}
        self._supplies: dict[str, tuple[str, int]] = {}
        self.defparam_lines: dict[str, int] = {}
        self.defparams: dict[str, dict[str, str]] = {}
        self.statements: list[Node] = []  # declarations come first, since some tools write them last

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
        self._tie_supplies()
        self._ports([] if ports == [None] else ports)

    def _error(self, cause: str, line: int) -> InputError:
        return InputError(cause, self._file, line)

    def signal(self, name: str, line: int) -> Signal:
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

    def _tie_supplies(self) -> None:
        """Layout tools declare a power port as a supply too. It stays a port, and logic reads it as its level."""
        for name, (level, line) in self._supplies.items():
            nets = list(map(str, self._signals[name].bits))
            if self._directions.get(name, ("output",))[0] == "output":
                self.module.wires += [(net, level, line) for net in nets]
            else:
                self.module.levels |= dict.fromkeys(nets, level)

    def bounds(self, node: Node | None) -> tuple[int, int] | None:
        if node is None:
            return None
        left, right = map(self.evaluator.constant, node.parts)
        self._bits += abs(left - right)
        if abs(left - right) >= MAX_WIDTH or self._bits > _MAX_DECLARED_BITS:
            raise self._error(f"a bus may have {MAX_WIDTH:,} bits, and a module {_MAX_DECLARED_BITS:,}", node.line)
        return left, right

    def _parameter(self, kind: Node | None, name: syntax.Name, value: Node) -> None:
        words = kind.parts[:-1] if kind else ["parameter"]
        given = None
        if words[0] == "parameter":
            for key in (each for each in (str(self._parameters), str(name)) if each in self._given):
                given = self.module.parameters[key] = self._given[key]
            self._parameters += 1
        node = value if given is None else Node("string" if given[0] == '"' else "number", [given], name.line)
        bounds = (31, 0) if "integer" in words else self.bounds(kind.parts[-1] if kind else None)
        try:
            bits = self.evaluator.bits(node, bounds and abs(bounds[0] - bounds[1]) + 1)
        except InputError:
            if node.kind == "number" and "'" not in node.parts[0]:
                return  # a real number, such as a delay
            raise
        signed = bool({"signed", "integer"} & {*words}) or (not bounds and self.evaluator.is_signed(node))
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
                self.defparams.setdefault(instance, {})[str(parameter)] = self.spelt(value)
                self.defparam_lines[instance] = instance.line
        else:
            self.statements.append(item)

    def _declare(self, kinds: Node, name: syntax.Name, value: Node | None) -> None:
        words = {str(each) for each in kinds.parts if isinstance(each, str)}
        if odd := words & {"integer", "real"}:
            raise rtl_error(f"this '{min(odd)}'", self.module.name, self._file, name.line)
        if odd := words & {"wand", "wor"}:
            raise self._error(
                f"a '{min(odd)}' net has a logic of its own, which netrel does not model; use gates", name.line
            )
        bounds = self.bounds(next((each for each in kinds.parts if getattr(each, "kind", "") == "range"), None))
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
            self.statements.append(
                Node("first_value", [target, Node("number", [initial[1] or initial[2]], name.line)], name.line)
            )
        for kind in words & {"supply0", "supply1"}:
            self._supplies[name] = (ONE if kind[-1] == "1" else ZERO, name.line)
        for kind in words & {"tri0", "tri1"}:
            self.module.pulls |= dict.fromkeys(map(str, signal.bits), ONE if kind[-1] == "1" else ZERO)
        if value:
            is_variable = bool(words & {"reg", "logic", "var"})
            self.statements.append(Node("first_value" if is_variable else "assignment", [target, value], name.line))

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
            nets = self.targets(inside)[::-1] if inside else []
            if port and (loose := [net for net in nets if net not in module.directions]):
                hint = suggestion(loose[0], self._directions)
                raise self._error(f"port '{loose[0]}'{hint} is not declared as input, output or inout", port.line)
            module.ports.append((str(name) or f"port{number}", tuple(nets)))
            if inside and self.evaluator.is_signed(inside):
                module.signed.add(module.ports[-1][0])
        listed = {net for _, nets in module.ports for net in nets}
        for name, (direction, line) in self._directions.items():
            if listed.isdisjoint(self._signals[name].bits):
                raise self._error(f"{direction} '{name}' is not in the module's list of ports", line)

    def targets(self, node: Node) -> list[str]:
        bits = self.evaluator.bits(node)
        if not all(isinstance(bit, str) and bit not in CONSTANTS for bit in bits):
            raise self._error("only nets can be driven", node.line)
        return list(map(str, bits))

    def spelt(self, node: Node | None) -> str:
        if node is None or node.kind in ("number", "string"):
            return "".join(node.parts[0].split()) if node and node.kind == "number" else node.parts[0] if node else ""
        if node.kind == "prefix" and node.parts[1].kind == "number" and "." in node.parts[1].parts[0]:
            return str(node.parts[0] + node.parts[1].parts[0])
        self.evaluator.constant(node)
        return spell_bits(list(map(str, self.evaluator.bits(node))), self.evaluator.is_signed(node))

    def unnamed_net(self) -> str:
        while (net := f"expression{self._unnamed}") in self._signals:
            self._unnamed += 1
        self.signal(net, 0)
        return net
