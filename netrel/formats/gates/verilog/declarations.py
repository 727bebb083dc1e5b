"""What a module declares: its parameters, nets and ports. They are read first, since some tools write them last."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from netrel.formats.elaborate.bits import ONE, ZERO
from netrel.formats.elaborate.hierarchy import Module, Wire
from netrel.formats.gates.verilog.expressions import Signal
from netrel.formats.gates.verilog.parameters import Parameters
from netrel.formats.gates.verilog.scope import BIT_NAME, Scope
from netrel.formats.gates.verilog.syntax import Name, Node, is_whole_name, reference
from netrel.formats.gates.verilog.text.attributes import carried
from netrel.model.errors import suggestion
from netrel.model.netlists.design import bus_bits

_DIRECTIONS = ("input", "output", "inout")
_VARIABLES = {"reg", "logic", "var"}
_NUMERIC_VARIABLES = {"integer", "real"}
_NETS_WITH_LOGIC = {"wand", "wor", "triand", "trior", "trireg"}
_SUPPLY_LEVELS = {"supply0": ZERO, "supply1": ONE}
_PULL_LEVELS = {"tri0": ZERO, "tri1": ONE}
_INIT_ATTRIBUTE = re.compile(r"init(?: = ?|=)([\w']+)")


class _Declared(NamedTuple):
    """A `value` that a name was declared with, which is a direction or a supply's level, and the `line`."""

    value: str
    line: int


class Declarations:
    """Reads the declarations of a module's tree, for the parameter values in `overrides`.

    Attributes:
        scope: The declared names. Its `module` has its ports and buses.
        parameters: The module's parameters and `defparam` statements.
        statements: The items that remain, which make the logic. A declaration with a value adds one of the kinds
            "assignment" for a net, "initial_value" for a variable, or "init_attribute". Its parts are target and value.
    """

    def __init__(self, tree: Node, overrides: Mapping[str, str], file: str, is_black_box: bool = False) -> None:
        has_attribute = not isinstance(tree.parts[0], Name)
        name, parameter_ports, header, *items = tree.parts[1:] if has_attribute else tree.parts
        self._module = Module(str(name), name.line, is_black_box=is_black_box, is_elaborated=True)
        if has_attribute:
            self._module.attributes = carried(tree.parts[0])
        self.scope = Scope(self._module, file)
        self.parameters = Parameters(self.scope, overrides)
        self.statements: list[Node] = []
        self._directions: dict[str, _Declared] = {}
        self._supplies: dict[str, _Declared] = {}
        self._attributes: list[tuple[str, str]] = []  # each name that is declared with an attribute, and its text

        if parameter_ports:
            self._declare_header_parameters(parameter_ports)
        ports = _header_ports(header)
        self._declare_header_ports(ports)
        for item in items:
            self._take_item(item)
        for item in items:
            if item.kind == "overrides":
                self.parameters.add_defparams(item)
        self._name_escaped_bits_apart()
        self._mark_nets()
        self._tie_supplies()
        self._make_ports(ports)

    def _declare_header_parameters(self, parameter_ports: Node) -> None:
        """A parameter without a type has that of the one before it."""
        current_type = None
        for parameter in parameter_ports.parts:
            own_type, name, default = parameter.parts
            if own_type:
                current_type = own_type
            self.parameters.declare(current_type, name, default)

    def _declare_header_ports(self, ports: Sequence[Node | None]) -> None:
        """In a header such as `(input a, b)`, a port without keywords has those of the one before it."""
        kinds = None
        for port in filter(None, ports):
            if port.kind == "typed_port":
                kinds, name, value = port.parts
                self._declare(kinds, name, value)
            elif kinds:
                value = port.parts[1] if port.kind == "initialised_port" else None
                self._declare(kinds, port.parts[0], value)

    def _take_item(self, item: Node) -> None:
        if item.kind == "plain_wires":
            for name in item.parts:
                self.scope.signals.setdefault(name, Signal([name]))
        elif item.kind == "declaration":
            kinds, *names = item.parts
            for declared in names:
                self._declare(kinds, *declared.parts)
        elif item.kind == "parameters":
            parameter_type, *assignments = item.parts
            for assignment in assignments:
                self.parameters.declare(parameter_type, *assignment.parts)
        elif item.kind != "overrides":
            self.statements.append(item)

    def _declare(self, kinds: Node, name: Name, value: Node | None) -> None:
        """Declare a net or a variable. `kinds` has its attribute, keywords, strength, range and delay."""
        line = name.line
        keywords = {str(part) for part in kinds.parts if isinstance(part, str)}
        self._refuse_unmodelled(keywords, line)
        range_node = None
        for part in kinds.parts:
            if isinstance(part, Node) and part.kind == "range":
                range_node = part
            elif isinstance(part, Node):
                self.scope.note_delay(line)
        signal = self._enter_signal(name, self.scope.bounds(range_node))
        signal.signed |= "signed" in keywords
        for direction in keywords.intersection(_DIRECTIONS):
            earlier = self._directions.setdefault(name, _Declared(direction, line)).value
            if earlier != direction:
                raise self.scope.error(f"'{name}' is declared as both {earlier} and {direction}", line)
        for keyword in keywords.intersection(_SUPPLY_LEVELS):
            self._supplies[name] = _Declared(_SUPPLY_LEVELS[keyword], line)
        for keyword in keywords.intersection(_PULL_LEVELS):
            self.scope.pull(self._nets(name), _PULL_LEVELS[keyword], line)
        for part in kinds.parts:
            if getattr(part, "type", None) == "STRENGTH":
                self.scope.note_strength(part, self._nets(name), line)

        attribute = kinds.parts[0]
        if attribute:
            self._attributes.append((name, attribute))
        init = _INIT_ATTRIBUTE.search(attribute) if attribute else None
        if init:
            number = Node("number", [init[1]], line)
            self.statements.append(Node("init_attribute", [reference(name, line), number], line))
        if value:
            kind = "initial_value" if keywords & _VARIABLES else "assignment"
            self.statements.append(Node(kind, [reference(name, line), value], line))

    def _refuse_unmodelled(self, keywords: set[str], line: int) -> None:
        numeric = keywords & _NUMERIC_VARIABLES
        if numeric:
            raise self.scope.rtl_error(f"this '{min(numeric)}'", line)
        with_logic = keywords & _NETS_WITH_LOGIC
        if with_logic and not self._module.is_black_box:
            cause = f"a '{min(with_logic)}' net has a logic of its own, which netrel does not model"
            raise self.scope.error(f"{cause}; use gates, or put it in a module and declare that a black box", line)

    def _enter_signal(self, name: Name, bounds: tuple[int, int] | None) -> Signal:
        """A name may be declared twice, as in `output [3:0] q; reg [3:0] q;`."""
        signals = self.scope.signals
        if bounds is None:
            return signals.setdefault(name, Signal([str(name)]))
        earlier = signals.get(name)
        if earlier and earlier.bounds and earlier.bounds != bounds:
            raise self.scope.error(f"'{name}' is declared with two different ranges", name.line)
        self._module.buses[str(name)] = bounds
        signals[name] = Signal(bus_bits(name, *bounds)[::-1], bounds, signed=earlier is not None and earlier.signed)
        return signals[name]

    def _nets(self, name: str) -> list[str]:
        return [str(bit) for bit in self.scope.signals[name].bits]

    def _name_escaped_bits_apart(self) -> None:
        """Only now are all buses known, with whose bits an escaped name may clash."""
        for name, signal in self.scope.signals.items():
            if name[-1] == "]" and signal.bits == [name]:
                net = self.scope.scalar_net(name)
                if net != name:
                    signal.bits = [net]

    def _mark_nets(self) -> None:
        for name, text in self._attributes:
            attributes = carried(text)
            if attributes:
                self._module.add_net_attributes(self._nets(name), attributes)

    def _tie_supplies(self) -> None:
        """Layout tools declare a power port as a supply too. It stays a port, and logic reads it as its level."""
        for name, (level, line) in self._supplies.items():
            if name in self._directions and self._directions[name].value != "output":
                self._module.levels |= dict.fromkeys(self._nets(name), level)
            else:
                self._module.wires += [Wire(net, level, line) for net in self._nets(name)]

    def _make_ports(self, ports: Sequence[Node | None]) -> None:
        module = self._module
        for name, (direction, line) in self._directions.items():
            nets = self._nets(name)
            module.directions |= dict.fromkeys(nets, direction)
            module.lines |= dict.fromkeys(nets, line)
        for position, port in enumerate(ports):
            stand_in = f"port{position}"
            if port is None:
                module.ports.append((stand_in, ()))
            else:
                self._add_port(port, stand_in)
        listed = set(module.port_nets())
        for name, (direction, line) in self._directions.items():
            if listed.isdisjoint(self.scope.signals[name].bits):
                raise self.scope.error(f"{direction} '{name}' is not in the module's list of ports", line)

    def _add_port(self, port: Node, stand_in: str) -> None:
        """Add one port of the header. If it has no name, it is called `stand_in`."""
        module = self._module
        name, inside = _name_and_expression(port, stand_in)
        nets = self.scope.targets(inside)[::-1] if inside else []
        # netrel writes a port without a name as .port3(a[1:0]). That is no name of its own, so its nets keep theirs.
        is_single_net = len(nets) == 1 and is_whole_name(inside)
        if port.kind == "named_port" and (name != stand_in or is_single_net):
            module.named_ports.add(name)
            self._note_split_bus(name, nets)
        for net in nets:
            if net not in module.directions:
                hint = suggestion(net, self._directions)
                raise self.scope.error(f"port '{net}'{hint} is not declared as input, output or inout", port.line)
        module.ports.append((name, tuple(nets)))
        if inside and self.scope.evaluator.is_signed(inside):
            module.signed.add(name)

    def _note_split_bus(self, name: str, nets: list[str]) -> None:
        """Design Compiler lists a bus port's bits as escaped names, and may then use them as bits of the bus."""
        indices = []
        for net in nets:
            bit = BIT_NAME.fullmatch(net.removeprefix("\\"))
            if bit is None or bit["bus"] != name:
                return
            indices.append(int(bit["index"]))
        if not indices:
            return
        bounds = (indices[0], indices[-1])
        self._module.twins += [(net, net.removeprefix("\\")) for net in nets if net.startswith("\\")]
        if name not in self.scope.signals and tuple(nets) == bus_bits(name, *bounds):
            self.scope.split_buses[name] = Signal(nets[::-1], bounds)


def _header_ports(header: Node | None) -> list[Node | None]:
    """The entries of a header, with None for an empty one. The header `()` has no ports, not one that is empty."""
    if header is None:
        return []
    ports = [port.parts[0] if port.parts else None for port in header.parts]
    return [] if ports == [None] else ports


def _name_and_expression(port: Node, stand_in: str) -> tuple[str, Node | None]:
    """The name by which the outside knows a port, and what the port is connected to inside."""
    if port.kind == "named_port":
        name, inside = port.parts
        return str(name), inside
    if port.kind == "concatenation" or (port.kind == "reference" and not is_whole_name(port)):
        return stand_in, port
    name = port.parts[1] if port.kind == "typed_port" else port.parts[0]
    return str(name), reference(name, port.line)
