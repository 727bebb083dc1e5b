"""Modules and instances, as Verilog, BLIF and Yosys JSON all have them.

Readers fill these records, `flattening` consumes them, and writers get them back from `export.packaging`.
"""

import hashlib
import re
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple, Protocol

from netrel.formats.elaborate.bits import RESERVED
from netrel.model.errors import InputError
from netrel.model.logic.cell import Library
from netrel.model.logic.gate import Gate
from netrel.model.netlists.attributes import Attributes
from netrel.model.netlists.design import Connection

Warnings = dict[str, int | None]  # each message, with the line where it first applied
PinConnection = tuple[str | None, tuple[str, ...]]  # a pin, or None by position, and its nets from the highest bit down


@dataclass(frozen=True)
class Reading:
    """What the user tells a reader, because a file may not say it for itself.

    Attributes:
        terminals: The two ends of a contact network.
        top: The name of the top module.
        library: The cells that instances may use. A library cell takes precedence over a module of the same name.
        black_boxes: Globs over the names of cells that are kept as they are, without their logic being read.
        one_way: Whether the links of a block diagram carry only in the directions that the file gives.
        mission_hours: The time over which the parts of a block diagram must not fail.
    """

    terminals: tuple[str, str] | None = None
    top: str | None = None
    library: Library | None = None
    black_boxes: Sequence[str] = ()
    one_way: bool = False
    mission_hours: float | None = None


class Expression(str):
    """A parameter's value that operators compute, spelt at its own width.

    The width of the parameter that takes it can change it: 4'hF + 4'h1 is 0 by itself, and 16 in a byte.

    Attributes:
        tree: The expression, with numbers in place of names, so that it can be evaluated again at another width.
        varies: Whether a wider parameter was seen to get another value.
    """

    tree: Hashable
    varies: bool


class Definition(NamedTuple):
    """What a file says about the inside of a black box.

    Attributes:
        body: A digest of its logic, by which a proof compares two boxes. It is empty if the file gives no logic.
        verilog: The name and the text of its module and of each module below it, for writing them back.
    """

    body: str = ""
    verilog: tuple[tuple[str, str], ...] = ()


class Wire(NamedTuple):
    """An assignment without logic at `line`. The net `target` is another name for the net or constant `source`."""

    target: str
    source: str
    line: int


class VisibleSignal(NamedTuple):
    """What a name around an instance stands for: its nets from the highest bit down, and whether they are signed."""

    nets: tuple[str, ...]
    signed: bool


@dataclass
class Instance:
    """One use of a cell or a module.

    Attributes:
        name: Its name inside the module that holds it.
        cell: The name of the cell or module that it uses.
        connections: Each pin with its nets.
        line: Where the file has it.
        parameters: Values spelt as in Verilog. One that goes by position is named by its number, from "0".
        array: The left and right index, if this is an array of instances.
        directions: The direction of each pin, where the instance itself states it, as in Yosys JSON.
        keep: Whether a writer marks it, so that synthesis leaves it alone.
        control: The clock of a BLIF `.mlatch`, which names no pin for it.
        signed: The positions of the connections whose top bit repeats to fill a wider port.
        wildcard: The names that `.*` can connect, or None if the instance does not use it.
        attributes: The user's attributes on it.
    """

    name: str
    cell: str
    connections: list[PinConnection]
    line: int
    parameters: dict[str, str] = field(default_factory=dict)
    array: tuple[int, int] | None = None
    directions: Mapping[str, str] = field(default_factory=dict)
    keep: bool = False
    control: str | None = None
    signed: tuple[int, ...] = ()
    wildcard: Mapping[str, VisibleSignal] | None = None
    attributes: Attributes = field(default_factory=dict)

    @property
    def copies(self) -> int:
        """How many instances this stands for."""
        if self.array is None:
            return 1
        left, right = self.array
        return abs(left - right) + 1

    def unrolled(self, widths: Sequence[int], file: str) -> list["Instance"]:
        """The single instances of an array, given the width of each connection's pin.

        They share each connection that is as wide as its pin, and divide the others among them.
        """
        if self.array is None:
            return [self]
        for (_, nets), width in zip(self.connections, widths, strict=True):
            if len(nets) not in (0, width, width * self.copies):
                cause = f"{len(nets)} bits cannot be shared among the {self.copies} instances '{self.name}'"
                raise InputError(cause, file, self.line)
        left, right = self.array
        step = -1 if left >= right else 1
        instances = []
        for position, index in enumerate(range(left, right + step, step)):
            connections = []
            for (pin, nets), width in zip(self.connections, widths, strict=True):
                share = nets[position * width : (position + 1) * width] if len(nets) > width else nets
                connections.append((pin, share))
            instances.append(replace(self, name=f"{self.name}[{index}]", array=None, connections=connections))
        return instances


@dataclass(eq=False)
class Module:
    """One module, for one set of parameter values. Modules compare and hash by identity.

    Attributes:
        name: Its name in the file.
        line: Where it begins.
        ports: Each port in order, with its nets from the highest bit down.
        directions: "input", "output" or "inout" for each net of a port.
        lines: Where each net of a port is declared.
        buses: The left and right index of each bus. Bit 3 of the bus `a` is the net `a[3]`.
        gates: The logic that the module states directly.
        wires: Its assignments without logic.
        instances: The cells and modules that it uses.
        inits: The initial value of each net that has one.
        parameters: The values that an instance set, for which this is the module's logic.
        levels: The constant of each port that is declared as a supply.
        pulls: The constant that each pulled net has unless something drives it.
        extra_outputs: Inputs that are outputs too, as BLIF allows.
        signed: The ports whose top bit repeats to fill a wider net.
        aliases: Names that nothing uses, with the net that each stands for.
        is_black_box: Whether only its ports count.
        keep: Whether a writer marks it, so that synthesis does not flatten it.
        warnings: Those that are given if the module is used.
        settable: Each parameter that can be set, in order, with its value if an `Expression` set it.
        is_elaborated: Whether its ports are as wide as the instance's parameters make them.
        named_ports: The ports that the header writes as `.name(nets)`.
        weak: The nets whose driver cannot overcome a pull resistor, with the driver's line.
        twins: Pairs of an escaped name that a port lists and the bit of a bus that is spelt like it.
        attributes: The user's attributes on the module itself.
        net_attributes: Those on each wire, port or register, bit by bit. Names in `aliases` may have some too.
        gate_attributes: Those on each of `gates`, by the net that it drives.
    """

    name: str
    line: int
    ports: list[Connection] = field(default_factory=list)
    directions: dict[str, str] = field(default_factory=dict)
    lines: dict[str, int] = field(default_factory=dict)
    buses: dict[str, tuple[int, int]] = field(default_factory=dict)
    gates: list[Gate] = field(default_factory=list)
    wires: list[Wire] = field(default_factory=list)
    instances: list[Instance] = field(default_factory=list)
    inits: dict[str, int] = field(default_factory=dict)
    parameters: dict[str, str] = field(default_factory=dict)
    levels: dict[str, str] = field(default_factory=dict)
    pulls: dict[str, str] = field(default_factory=dict)
    extra_outputs: list[str] = field(default_factory=list)
    signed: set[str] = field(default_factory=set)
    aliases: dict[str, str] = field(default_factory=dict)
    is_black_box: bool = False
    keep: bool = False
    warnings: Warnings = field(default_factory=dict)
    settable: dict[str, str | None] = field(default_factory=dict)
    is_elaborated: bool = False
    named_ports: set[str] = field(default_factory=set)
    weak: dict[str, int] = field(default_factory=dict)
    twins: list[tuple[str, str]] = field(default_factory=list)
    attributes: Attributes = field(default_factory=dict)
    net_attributes: dict[str, Attributes] = field(default_factory=dict)
    gate_attributes: dict[str, Attributes] = field(default_factory=dict)

    def add_net_attributes(self, nets: Iterable[str], attributes: Attributes) -> None:
        """A net may be declared twice, with attributes each time."""
        for net in nets:
            self.net_attributes[net] = {**self.net_attributes.get(net, {}), **attributes}

    def direction_of(self, net: str) -> str:
        """The direction of a port's net. BLIF lists an inout as both an input and an output."""
        return "inout" if net in self.extra_outputs else self.directions[net]

    @property
    def is_empty(self) -> bool:
        return not (self.gates or self.wires or self.instances or self.pulls or self.levels)

    def port_nets(self) -> list[str]:
        """The nets of all ports in order. A net that stands in several ports is repeated."""
        return nets_of(self.ports)

    def nets(self, further: Iterable[str] = ()) -> Iterator[str]:
        """Every net once, those of the ports first and any `further` ones last, without the constants."""
        nets = self.port_nets()
        for gate in self.gates:
            nets.append(gate.net)
            nets += gate.inputs
        for target, source, _ in self.wires:
            nets += (target, source)
        for instance in self.instances:
            for _, connected in instance.connections:
                nets += connected
        nets += further
        return (net for net in dict.fromkeys(nets) if net[0] != RESERVED)


def instance_name_for(net: str) -> str:
    """A name for the instance of a gate that has none, after the net that it drives."""
    stem = re.sub(r"\W+", "_", net, flags=re.ASCII).rstrip("_")
    return f"{stem}_i"


def nets_of(connections: Sequence[PinConnection]) -> list[str]:
    """The nets of several ports or pins, in one list."""
    found: list[str] = []
    for _, nets in connections:
        found += nets
    return found


class Modules(Protocol):
    """The modules of one file, which a reader hands to `flatten`. `names` lists them in the file's order."""

    names: list[str]

    def top_candidates(self) -> list[str]:
        """The modules that the file marks as the top, or else those that no other module uses."""

    def module(self, name: str, parameters: Mapping[str, str]) -> Module | None:
        """The module with these parameters set, or None if the file does not define it."""

    def interface(self, name: str, parameters: Mapping[str, str]) -> Module | None:
        """The module as a black box. Its logic need not be anything that netrel can read."""

    def definition(self, name: str) -> Definition:
        """What the file says about the inside of a module that is kept as a black box."""

    def fallback(self, instance: Instance) -> Module | None:
        """What an instance means if nothing else defines its cell."""


class ModuleList:
    """`Modules` for a format whose modules take no parameters. `marked` are those that the file calls the top."""

    def __init__(self, modules: Sequence[Module], marked: Sequence[str] = ()) -> None:
        self._modules = {module.name: module for module in modules}
        self._marked = list(marked)
        self.names = list(self._modules)

    def top_candidates(self) -> list[str]:
        if self._marked:
            return self._marked
        used: set[str] = set()
        for name in self.names:
            used.update(cell for cell in self._cells_in(name) if cell != name)
        return [name for name in self.names if name not in used]

    def module(self, name: str, parameters: Mapping[str, str]) -> Module | None:
        return self._modules.get(name)

    def interface(self, name: str, parameters: Mapping[str, str]) -> Module | None:
        if name not in self._modules:
            return None
        return replace(self._modules[name], is_black_box=True, warnings={})

    def definition(self, name: str) -> Definition:
        if name not in self._modules or self._modules[name].is_empty:
            return Definition()
        contents = [_contents(self._modules[used]) for used in with_submodules(name, self._cells_in)]
        return Definition(digest(repr(contents)))

    def _cells_in(self, name: str) -> list[str]:
        return [instance.cell for instance in self._modules[name].instances if instance.cell in self._modules]

    def fallback(self, instance: Instance) -> Module | None:
        return None


def _contents(module: Module) -> object:
    """What decides a module's behaviour, without line numbers. Digests of its `repr` are stored, so keep its shape."""
    gates = []
    for gate in module.gates:
        logic = gate.cell.outputs if gate.cell else None
        gates.append((gate.net, gate.type, gate.inputs, gate.init, logic))
    instances = [(instance.cell, instance.connections, instance.parameters) for instance in module.instances]
    wires = [(target, source) for target, source, _ in module.wires]
    return module.name, module.ports, module.directions, module.inits, gates, wires, instances


def digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="backslashreplace")).hexdigest()


def with_submodules(name: str, used_by: Callable[[str], Sequence[str]]) -> list[str]:
    """The module, and then every module below it once, breadth first."""
    names = [name]
    seen = {name}
    for parent in names:
        for child in used_by(parent):
            if child not in seen:
                seen.add(child)
                names.append(child)
    return names
