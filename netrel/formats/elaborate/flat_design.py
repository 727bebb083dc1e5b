"""The contents of every instance in one name space: what `flattening` fills and `assembly` reads."""

from typing import NamedTuple

from netrel.formats.elaborate.box_pins import OpenBox
from netrel.formats.elaborate.hierarchy import Module, Warnings, Wire
from netrel.model.errors import InputError
from netrel.model.logic.gate import Gate
from netrel.model.netlists.attributes import DONT_TOUCH, Attributes, has_flag
from netrel.model.netlists.file_names import ModuleUse


class Pull(NamedTuple):
    """A resistor that gives `net` the constant `level` unless something drives it."""

    net: str
    level: str


class Twin(NamedTuple):
    """An escaped name such as `\\a[3]` that a port lists at `line`, and the bit of the bus `a` that is spelt alike."""

    escaped: str
    bit: str
    line: int


class FlatDesign:
    """A design without hierarchy, in which a net may still have several names and constants still stand for nets.

    `top` supplies the ports, and `port_nets` lists their nets once each. `boxes` are the black boxes. The other
    collections gather the fields of the same names from every `Module`, with the names that nets have once flat.
    """

    def __init__(self, top: Module, file: str, warnings: Warnings, separator: str = ".") -> None:
        self.top = top
        self.separator = separator  # between the levels of a flat name
        self.file = file
        self.warnings = warnings
        self.port_nets = list(dict.fromkeys(top.port_nets()))
        self.gates: list[Gate] = []
        self.wires: list[Wire] = []
        self.boxes: list[OpenBox] = []
        self.buses: dict[str, tuple[int, int]] = {}
        self.inits: dict[str, int] = {}
        self.levels: dict[str, str] = {}
        self.pulls: list[Pull] = []
        self.weak: dict[str, int] = {}
        self.twins: list[Twin] = []
        self.uses: list[ModuleUse] = []
        self.net_attributes: dict[str, Attributes] = {}
        self.instance_attributes: dict[str, Attributes] = {}
        self.box_attributes: dict[str, Attributes] = {}  # of the black boxes' modules
        self.lost_attributes: dict[str, int] = {}  # those of module instances that nothing takes over, with a line
        self._net_names = set(top.nets())
        self._instance_names: dict[str, int] = {}  # how often each has been wanted

    def warn(self, message: str, line: int | None) -> None:
        self.warnings.setdefault(message, line)

    def error(self, cause: str, line: int | None) -> InputError:
        return InputError(cause, self.file, line)

    def new_net(self, wanted: str) -> str:
        """Reserve a name for a net. It gets a suffix if another net has it."""
        name = wanted
        attempt = 1
        while name in self._net_names:
            attempt += 1
            name = f"{wanted}_{attempt}"
        self._net_names.add(name)
        return name

    def new_instance(self, wanted: str) -> str:
        """Reserve a name for an instance. Gates that share one count as one cell, so a repeated name gets a suffix."""
        name = wanted
        uses = self._instance_names
        while name in uses:
            uses[wanted] += 1
            name = f"{wanted}_{uses[wanted]}"
        uses[name] = 1
        return name

    def marked_wires(self) -> list[str]:
        """The nets marked dont_touch, which keep their names. Ports are left out, since they keep theirs anyway."""
        marked = [net for net, attributes in self.net_attributes.items() if has_flag(attributes, DONT_TOUCH)]
        return [net for net in marked if net not in self.top.directions]

    def driven_nets(self) -> set[str]:
        """The nets that a gate drives, or a pin that is stated to be a black box's output."""
        driven = {gate.net for gate in self.gates}
        for box in self.boxes:
            driven.update(box.nets_facing("output"))
        return driven
