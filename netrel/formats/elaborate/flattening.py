"""Flatten modules into one netlist. What was called `x` inside the instance `u` is named `u.x`, or `u/x` in EDIF.

The modules that netrel's writers put around copies and voters are undone here: the only cell in a wrapper takes the
wrapper's instance name, and a voter's module becomes one gate again.
"""

import re
from collections.abc import Mapping
from dataclasses import replace

from netrel.formats.elaborate.assembly import assemble
from netrel.formats.elaborate.attributes import KEEP, handed_down, without
from netrel.formats.elaborate.binding import Binder
from netrel.formats.elaborate.bits import FLOATING, ONE, UNKNOWN, ZERO, is_constant
from netrel.formats.elaborate.box_pins import BoxOpener, Pins
from netrel.formats.elaborate.cell_pins import single_pins, with_read_ports_apart
from netrel.formats.elaborate.connections import connected, with_bus_pins
from netrel.formats.elaborate.flat_design import FlatDesign, Pull, Twin
from netrel.formats.elaborate.hierarchy import Instance, Module, Modules, Reading, Wire, instance_name_for
from netrel.formats.elaborate.joining import join_wires
from netrel.formats.elaborate.plain_cells import PlainCells
from netrel.formats.elaborate.port_names import with_port_names
from netrel.formats.elaborate.primitives import constant_of, with_idle_levels
from netrel.formats.elaborate.survey import Meanings, survey
from netrel.formats.gates.yosys.cells import is_internal
from netrel.formats.roundtrip.annotations import Notes
from netrel.formats.roundtrip.compound import as_voter
from netrel.model.errors import listing
from netrel.model.fpga.families import library_of
from netrel.model.logic.cell import Cell
from netrel.model.logic.gate import STORING, Gate, cell_gate, rewired
from netrel.model.logic.gate_type import GateType
from netrel.model.netlists.attributes import ASYNC_REG, DONT_TOUCH, Attributes, has_flag
from netrel.model.netlists.file_names import ModuleUse
from netrel.model.netlists.netlist import Netlist

VOTER_MODULE = "_nrvoter"  # ends the name of a module that netrel wrote as a voter, unless a suffix follows
_KEPT_MODULE = "_nrkeep_"  # in the name of a module that netrel wrote around a copy
_WRAPPER = re.compile(r".*_nr(?:keep|reg|gate)_.*|dff|\$.*")  # netrel's wrappers, ISCAS-89's flip-flop, Yosys's cells

_NOTES_ON_NETS = ("input", "fault", "wire", "voter", "port", "init")  # the notes whose first word is a net


def flatten(
    modules: Modules,
    file: str,
    reading: Reading,
    notes: Notes,
    warnings: Mapping[str, int | None] | None = None,
    separator: str = ".",
) -> Netlist:
    """The netlist of a file's top module.

    `warnings` are those that the reader has found already, with their lines. `separator` stands between the levels
    of a flat name.
    """
    binder = Binder(modules, file, reading, dict(warnings or {}))
    noted_nets: set[str] = set()
    for subject in _NOTES_ON_NETS:
        noted_nets.update(words[0] for words in notes.about(subject))
    top, inner_names = with_port_names(binder.top(), file, noted_nets)
    meanings = survey(top, binder, reading.library)
    flat = FlatDesign(top, file, binder.warnings, separator)
    _Flattener(binder, meanings).expand(top, _Scope(flat, "", {}, {}))
    family = binder.primitives.family
    return assemble(flat, library_of(family) if family else reading.library, notes, inner_names)


class _Scope:
    """The inside of one instance of a module, which is being copied into `flat`.

    `path` is the instance's flat name, and is empty for the top, whose nets keep their names. `port_nets` gives the
    net outside for each net of a port that is connected. `attributes` are those that all cells inside take over.
    """

    def __init__(self, flat: FlatDesign, path: str, port_nets: Mapping[str, str], attributes: Attributes) -> None:
        self.flat = flat
        self.attributes = attributes
        self.path = path
        self.is_top = not path
        self.prefix = path + flat.separator if path else ""
        self.flat_names = dict(port_nets)

    def net(self, local: str) -> str:
        """The flat name of one of the module's nets, which is reserved on first use."""
        if self.is_top or is_constant(local):
            return local
        if local not in self.flat_names:
            self.flat_names[local] = self.flat.new_net(self.prefix + local)
        return self.flat_names[local]

    def nets(self, local: tuple[str, ...]) -> tuple[str, ...]:
        return local if self.is_top else tuple(map(self.net, local))

    def mark(self, instance: str, own: Attributes, stores: bool) -> None:
        """Give a flat instance its own attributes and those from above. Only what `stores` a bit takes ASYNC_REG."""
        if own or self.attributes:
            inherited = self.attributes if stores else without(self.attributes, ASYNC_REG)
            if own or inherited:
                self.flat.instance_attributes[instance] = _merged(own, inherited)


def _merged(own: Attributes, inherited: Attributes) -> Attributes:
    """An object's own value counts, except that nothing inside a module marked dont_touch can opt out."""
    if has_flag(inherited, DONT_TOUCH):
        own = without(own, DONT_TOUCH)
    return {**without(inherited, *map(str.lower, own)), **own}


class _Flattener:
    """Copies modules into a flat design, depth first. `meanings` is the survey's answer for every instance."""

    def __init__(self, binder: Binder, meanings: Meanings) -> None:
        self._binder = binder
        self._meanings = meanings
        self._plain_cells = PlainCells(binder)
        self._boxes = BoxOpener(binder)
        self._voters: dict[Module, Gate | None] = {}

    def expand(self, module: Module, scope: _Scope) -> None:
        """Add everything in and below a module to the scope's design."""
        wrapper_name = None
        if not scope.is_top:
            if _KEPT_MODULE in module.name and not (module.gates or module.instances):
                module = _with_buffers(module)
            if len(module.gates) + len(module.instances) == 1 and _WRAPPER.fullmatch(module.name):
                wrapper_name = scope.path
        _copy_gates(module, scope, wrapper_name)
        _copy_net_properties(module, scope)
        for instance in module.instances:
            self._add_instance(instance, scope, wrapper_name)

    def _add_instance(self, written: Instance, scope: _Scope, wrapper_name: str | None) -> None:
        """Add an instance, or each one of an array, as a cell's gates, a module's contents or a black box."""
        binder = self._binder
        flat = scope.flat
        meaning = self._meanings[id(written)]
        if isinstance(meaning, Cell) and (plain := self._plain_cells.match(written, meaning)):
            pattern, nets = plain
            name = flat.new_instance(wrapper_name or scope.prefix + written.name)
            flat.gates += pattern.gates(scope.nets(nets), name, written.line)
            scope.mark(name, written.attributes, stores=pattern.stores)
            return
        if isinstance(meaning, Module) and meaning.is_black_box:
            written, meaning = with_bus_pins(written, meaning)
        for instance in connected(written, meaning, binder):
            name = wrapper_name or scope.prefix + instance.name
            pins = {str(pin): scope.nets(nets) for pin, nets in instance.connections}
            if isinstance(meaning, Cell) and meaning.outputs and not binder.is_declared_box(meaning.name):
                self._add_cell(instance, name, meaning, pins, scope)
            elif isinstance(meaning, Module) and not meaning.is_black_box:
                self._add_module(instance, name, meaning, pins, scope)
            else:
                name = flat.new_instance(name)
                flat.boxes.append(self._boxes.opened(instance, name, meaning, pins))
                scope.mark(name, instance.attributes, stores=True)
                if isinstance(meaning, Module) and meaning.attributes:
                    flat.box_attributes[meaning.name] = meaning.attributes

    def _add_cell(self, instance: Instance, name: str, cell: Cell, pins: Pins, scope: _Scope) -> None:
        """A library cell becomes one gate for each output that is connected, and at least one."""
        flat = scope.flat
        pins = single_pins(cell, with_idle_levels(cell, pins), name, flat, instance.line)
        net_on = {}
        for pin, nets in pins.items():
            if len(nets) > 1 and not is_constant(nets[0]):  # a plain 0 or 1 has 32 bits
                cause = f"pin '{pin}' of '{instance.name}' takes one bit, but is given {len(nets)}"
                raise flat.error(cause, instance.line)
            if nets and nets[-1] != FLOATING:
                net_on[pin] = nets[-1]
        primitive = cell.primitive
        if primitive and not cell.inputs:
            flat.wires += [Wire(net, constant_of(cell), instance.line) for net in net_on.values()]
            return
        inits = dict(primitive.inits) if primitive else {}
        if instance.parameters and not primitive:
            cause = f"the library's '{cell.name}' has no parameters, so {listing(instance.parameters)} is ignored"
            mend = "if that changes its logic, keep the cell with --black-box"
            self._binder.warn(f"{cause} and not written; {mend}", instance.line)
        name = flat.new_instance(name)
        inputs = tuple(net_on[pin] if pin in net_on else flat.new_net(f"{name}.{pin}") for pin in cell.inputs)
        supplies = tuple(
            (pin, net) for pin, net in net_on.items() if pin not in cell.inputs and pin not in cell.outputs
        )
        outputs = {pin: net_on[pin] for pin in cell.outputs if pin in net_on}
        if not outputs:
            first = next(iter(cell.outputs))
            outputs[first] = flat.new_net(f"{name}.{first}")
        gates = []
        for pin, net in outputs.items():
            init = inits.get(pin)
            gate = cell_gate(net, cell, pin, inputs, line=instance.line, init=init, instance=name, supplies=supplies)
            gates.append(gate)
        flat.gates += with_read_ports_apart(cell, gates)
        scope.mark(name, instance.attributes, stores=gate.type in STORING)

    def _add_module(self, instance: Instance, name: str, module: Module, pins: Pins, scope: _Scope) -> None:
        flat = scope.flat
        port_nets = self._connect_ports(instance, module, pins, flat)
        attributes = _handed_down(instance, module, scope)
        if _is_named_as_voter(module):
            voter = self._voter(module)
            if voter and port_nets.keys() >= {voter.net, *voter.inputs}:
                flat.gates.append(_placed_voter(voter, name, port_nets, instance.line))
                if attributes:
                    flat.instance_attributes[name] = attributes
                return
            cause = f"'{module.name}' is named as a voter but is no majority, so it is ordinary logic"
            self._binder.warn(cause, module.line)
        inside = _Scope(flat, name, port_nets, attributes)
        self.expand(module, inside)
        if not _WRAPPER.fullmatch(module.name):
            held = [part.name for part in module.instances]
            held += [gate.instance for gate in module.gates if gate.instance]
            flat.uses.append(ModuleUse(name, instance.name, tuple(held), inside.flat_names))

    def _connect_ports(self, instance: Instance, module: Module, pins: Pins, flat: FlatDesign) -> dict[str, str]:
        """The net outside for each net of the module's ports. The two sides are aligned at their lowest bits."""
        port_nets: dict[str, str] = {}
        for pin, inside in module.ports:
            outside = pins.get(pin, ())
            if not outside:
                continue
            direction = module.directions[inside[0]] if inside else None
            if direction == "output":
                if ZERO in outside or ONE in outside:
                    cause = f"output '{pin}' of '{instance.name}' is tied to a constant; connect it to a net"
                    raise flat.error(cause, instance.line)
                outside = tuple(FLOATING if net == UNKNOWN else net for net in outside)
            if len(outside) != len(inside) and not is_constant(outside[0]):
                sizes = f"{len(outside)} bits meet the {len(inside)} of port '{pin}'"
                self._binder.warn(f"on '{instance.name}', {sizes}; the lowest bits are joined", instance.line)
            surplus = len(outside) - len(inside)
            if direction == "input" and surplus < 0:
                outside = (ZERO,) * -surplus + outside
            elif direction == "output" and surplus > 0:
                fill = outside[surplus] if pin in module.signed else ZERO
                flat.wires += [Wire(net, fill, instance.line) for net in outside[:surplus]]
            for local, net in zip(reversed(inside), reversed(outside), strict=False):
                # One net inside may stand in several ports, and then joins the nets outside.
                if net != FLOATING and port_nets.setdefault(local, net) != net:
                    flat.wires.append(Wire(net, port_nets[local], instance.line))
        return port_nets

    def _voter(self, module: Module) -> Gate | None:
        """The module as one voter on its own ports, or None if its logic is not a majority."""
        if module not in self._voters:
            inside = FlatDesign(module, self._binder.file, warnings={})
            self.expand(module, _Scope(inside, "", {}, {}))
            self._voters[module] = _as_one_voter(inside)
        return self._voters[module]


def _is_named_as_voter(module: Module) -> bool:
    return module.name.endswith(VOTER_MODULE) or VOTER_MODULE + "_" in module.name


def _handed_down(instance: Instance, module: Module, scope: _Scope) -> Attributes:
    """The attributes that the contents of a module instance take over."""
    if not (instance.attributes or module.attributes or scope.attributes):
        return {}
    is_kept = _KEPT_MODULE in module.name or _is_named_as_voter(module)
    # On the instance of a copy or a voter, these two marks are netrel's own.
    own = without(instance.attributes, KEEP, DONT_TOUCH) if is_kept else instance.attributes
    attributes = _merged(_merged(own, module.attributes), scope.attributes)
    taken, lost = handed_down(attributes, module, is_one_cell=is_kept or is_internal(module.name))
    for name in lost:
        scope.flat.lost_attributes.setdefault(name, instance.line)
    return taken


def _copy_gates(module: Module, scope: _Scope, wrapper_name: str | None) -> None:
    flat = scope.flat
    for gate in module.gates:
        name = gate.instance
        if wrapper_name:
            name = flat.new_instance(wrapper_name)
        elif name:
            name = flat.new_instance(scope.prefix + name)
        own = module.gate_attributes.get(gate.net, {})
        if (own or scope.attributes) and not gate.free:
            # Attributes are kept by the name of an instance, so this gate needs one.
            name = name or flat.new_instance(scope.prefix + instance_name_for(gate.net))
            scope.mark(name, own, stores=gate.type in STORING)
        if not scope.is_top or name != gate.instance:
            gate = rewired(gate, scope.net(gate.net), scope.nets(gate.inputs), name)
        flat.gates.append(gate)


def _copy_net_properties(module: Module, scope: _Scope) -> None:
    """Copy the wires, and all that a module says about its nets."""
    flat = scope.flat
    flat.wires += [Wire(scope.net(target), scope.net(source), line) for target, source, line in module.wires]
    flat.inits |= {scope.net(net): value for net, value in module.inits.items()}
    flat.levels |= {scope.net(net): level for net, level in module.levels.items()}
    flat.pulls += [Pull(scope.net(net), level) for net, level in module.pulls.items()]
    flat.weak |= {scope.net(net): line for net, line in module.weak.items()}
    flat.buses |= {scope.prefix + name: bounds for name, bounds in module.buses.items()}
    for local, attributes in module.net_attributes.items():
        # The top's aliases are resolved last, since a note may yet make one the net's name again.
        net = local if scope.is_top else scope.net(module.aliases.get(local, local))
        if not is_constant(net):
            flat.net_attributes[net] = {**attributes, **flat.net_attributes.get(net, {})}
    if module.twins:
        used = set(module.nets())
        for escaped, bit in module.twins:
            if bit in used:
                flat.twins.append(Twin(scope.net(escaped), scope.net(bit), module.line))


def _with_buffers(module: Module) -> Module:
    """Synthesis turns a kept buffer or tie cell into a wire, but the copy behind those ports is still there."""
    sources = {wire.target: wire.source for wire in module.wires}
    gates = []
    for net, direction in module.directions.items():
        if direction == "output" and net in sources:
            source = net
            for _ in range(len(sources)):  # bounded, since wires may form a loop
                source = sources.get(source, source)
            gates.append(Gate(net, GateType.BUF, (source,), line=module.line))
    return replace(module, gates=gates, wires=[])


def _as_one_voter(inside: FlatDesign) -> Gate | None:
    """The voter that a flattened module amounts to, with its inputs in the order of the ports."""
    gates = {gate.net: gate for gate in join_wires(inside).gates}
    outputs = [net for net, direction in inside.top.directions.items() if direction == "output"]
    if len(outputs) != 1 or inside.boxes:
        return None
    voter = as_voter(gates, outputs[0])
    if voter and set(voter.inputs) <= set(inside.port_nets):
        return replace(voter, inputs=tuple(sorted(voter.inputs, key=inside.port_nets.index)))
    return voter


def _placed_voter(voter: Gate, name: str, port_nets: Mapping[str, str], line: int) -> Gate:
    """A module's voter on the nets outside one instance of it."""
    return replace(
        voter,
        net=port_nets[voter.net],
        inputs=tuple(port_nets[net] for net in voter.inputs),
        supplies=tuple((pin, port_nets[net]) for pin, net in voter.supplies if net in port_nets),
        instance=name,
        line=line,
    )
