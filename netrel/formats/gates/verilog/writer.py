"""Write structural Verilog-2001 in which the redundancy survives synthesis.

`export.packaging` divides the netlist into modules, and this prints them. What Verilog cannot say, such as the fault
rates, goes into `// netrel:` comments that the reader takes up again.
"""

from collections.abc import Iterator, Mapping, Sequence

from netrel.formats.elaborate.attributes import KEEP
from netrel.formats.elaborate.bits import ONE, ZERO
from netrel.formats.elaborate.hierarchy import Instance, Module
from netrel.formats.export.packaging import PRIMITIVES, Package, compact_package
from netrel.formats.export.repeats import Repeat, nets_of_instances, spelt_out
from netrel.formats.export.spelling import spelt
from netrel.formats.gates.verilog.text.attributes import spelt_attributes
from netrel.formats.gates.verilog.text.identifiers import UNWRITABLE, identifier
from netrel.formats.roundtrip.escaping import escaped_names
from netrel.formats.roundtrip.gate_kinds import with_simplest_forms
from netrel.formats.roundtrip.note_writing import note_lines
from netrel.model.fpga.families import family_of
from netrel.model.logic.function import OPPOSITE
from netrel.model.logic.gate import STORING, Gate, cell_of_flip_flop, function_of
from netrel.model.logic.gate_type import GateType
from netrel.model.netlists.attributes import Attributes
from netrel.model.netlists.design import BlackBox, bus_bits
from netrel.model.netlists.netlist import Netlist, design_of
from netrel.model.netlists.structure import is_buffer_or_constant

EXTERNAL_BOXES = "NETREL_EXTERNAL_BOXES"  # the macro that leaves the black boxes' modules out of a written file

_KEPT = "(* keep, dont_touch = 1 *)"  # on the instance of a copy or a voter

# What joins the operands of each step that does not invert. The other steps are the opposites of these.
_OPERATORS = {GateType.AND: " & ", GateType.OR: " | ", GateType.XOR: " ^ ", GateType.BUF: "", GateType.CONST0: ""}
_MAX_PORTS_ON_ONE_LINE = 6  # a longer header is easier to read with a line for each port
_MAX_EXPRESSION_GROWTH = 8  # over the size of a function. Repeating shared steps can make it exponential.
_GAP = "\0"  # stands for a name in a template, since no name can hold it


def write(netlist: Netlist) -> bytes:
    """The contents of a Verilog file."""
    return dumps(netlist).encode()


def dumps(netlist: Netlist) -> str:
    """The notes, the top module, the modules that it uses, and last the black boxes."""
    modules, notes, instances = _package_of(netlist)
    top, *submodules = modules
    design = design_of(netlist)
    lines = ["// Written by netrel"]
    if any(module.keep for module in modules):
        lines.append(
            "// Each copy and voter is a keep_hierarchy module of its own. Synthesis would merge them otherwise."
        )
    lines += [f"// {note}" for note in notes]
    lines += ["", _ModuleWriter(top, instances, dict(design.inner_names), family_of(netlist) is not None).text()]
    box_texts = _original_modules(design.boxes)
    for cell, attributes in design.attributes.box_modules.items():
        if cell in box_texts:
            box_texts[cell] = spelt_attributes(attributes.items()) + box_texts[cell]
    for module in submodules:
        text = _ModuleWriter(module, module.instances, {}).text()
        if module.is_black_box:
            box_texts.setdefault(module.name, text)
        else:
            lines += ["", text]
    if box_texts:
        lines += [
            "",
            "// Black boxes. Define this macro to take their modules from another file.",
            f"`ifndef {EXTERNAL_BOXES}",
            "\n\n".join(box_texts.values()),
            "`endif",
        ]
    return "\n".join(lines) + "\n"


def modules_of(netlist: Netlist) -> tuple[list[Module], list[str]]:
    """The modules that are written, the top one first, and the notes that go with them."""
    modules, notes, instances = _package_of(netlist)
    modules[0].instances = spelt_out(instances)
    return modules, notes


def _package_of(netlist: Netlist) -> Package:
    netlist, name_notes = escaped_names(netlist, UNWRITABLE)
    modules, package_notes, instances = compact_package(spelt(with_simplest_forms(netlist), _fits_an_expression))
    design = design_of(netlist)
    top = modules[0]
    top.wires = [wire for wire in top.wires if wire.target not in design.undriven_outputs]
    top.pulls = {net: ONE if level else ZERO for net, level in design.pulls}
    gate_notes = note_lines(netlist, is_buffer_or_constant)
    return Package(modules, [*name_notes, *package_notes, *gate_notes], instances)


def _original_modules(boxes: Sequence[BlackBox]) -> dict[str, str]:
    """The text that the file gave for each black box and what is below it, if it suits every instance."""
    unsuited = {box.cell for box in boxes if not box.verilog}
    texts: dict[str, str] = {}
    for box in boxes:
        if box.cell not in unsuited:
            texts.update(box.verilog)
    return texts


def _fits_an_expression(gate: Gate) -> bool:
    """Whether a gate can be written in one statement. An expression has to repeat whatever its function uses twice."""
    if gate.type not in (GateType.MAJ, GateType.CELL):
        return True
    if gate.cell and gate.cell.area is not None:  # a library's cell is written as an instance
        return True
    expression_sizes = [1] * len(gate.inputs)
    function_size = 0
    for _, operands in function_of(gate):
        expression_sizes.append(1 + sum(expression_sizes[operand] for operand in operands))
        function_size += 1 + len(operands)
    return expression_sizes[-1] <= _MAX_EXPRESSION_GROWTH * function_size


def _expression(gate: Gate, inputs: Sequence[str]) -> str:
    """A gate's function on its inputs, which are spelt already."""
    terms = list(inputs)
    for step_type, operands in function_of(gate):
        is_inverted = step_type not in _OPERATORS
        operator = _OPERATORS[OPPOSITE[step_type] if is_inverted else step_type]
        text = operator.join(terms[operand] for operand in operands) if operands else "1'b0"
        if len(operands) > 1 or text.startswith("~"):
            text = f"({text})"
        terms.append(f"~{text}" if is_inverted else text)
    result = terms[-1]
    return result[1:-1] if result.startswith("(") else result


class _ModuleWriter:
    """Prints a module with these instances. `inner_names` are the names that its ports' nets had when it was read."""

    def __init__(
        self,
        module: Module,
        instances: Sequence[Instance | Repeat],
        inner_names: Mapping[str, str],
        for_fpga: bool = False,
    ) -> None:
        self._module = module
        self._instances = instances
        self._all_nets = list(module.nets(nets_of_instances(instances)))
        self._for_fpga = for_fpga
        self._spelling = {ZERO: "1'b0", ONE: "1'b1"}  # of the constants, the buses' bits and the nets written so far
        self._bus_of: dict[str, str] = {}
        self._templates: dict[int, str] = {}  # by the `id` of the instance that is repeated
        self._bits = {bus: bus_bits(bus, *bounds) for bus, bounds in module.buses.items()}
        for bus, bits in self._bits.items():
            for net in bits:
                self._bus_of[net] = bus
                self._spelling[net] = identifier(bus) + net.removeprefix(bus)
                self._spelling["\\" + net] = identifier(net)  # a scalar whose escaped name is spelt like this bit
        if inner_names:
            self._restore(inner_names)
        for net in self._all_nets:
            if net not in self._spelling:
                self._spelling[net] = identifier(net)
        # A net that is alone on a pin is written as its bus if that has no other bit.
        whole_buses = {bits[0]: self._nets(bits) for bits in self._bits.values() if len(bits) == 1}
        self._spelling_on_pin = self._spelling | whole_buses

    def _restore(self, inner_names: Mapping[str, str]) -> None:
        """Write a port that was joined from single nets with those nets again, unless a name has been taken since."""
        module = self._module
        taken = {*self._all_nets, *module.buses}
        taken.update(instance.name for instance in self._instances)
        taken.update(gate.instance for gate in module.gates if gate.instance)
        for _, nets in module.ports:
            names = [inner_names.get(net, net) for net in nets]
            if taken.isdisjoint(names) and not UNWRITABLE.search("".join(names)):
                for net, name in zip(nets, names, strict=True):
                    self._spelling[net] = identifier(name)
                    self._bus_of.pop(net, None)

    def _spelt(self, attributes: Attributes) -> str:
        return spelt_attributes(attributes.items(), self._for_fpga) if attributes else ""

    def _net(self, net: str) -> str:
        if net not in self._spelling:
            self._spelling[net] = identifier(net)
        return self._spelling[net]

    def _nets(self, nets: Sequence[str]) -> str:
        """A connection: nothing, a whole bus, one net, or a concatenation."""
        if not nets:
            return ""
        bus = self._bus_of.get(nets[0])
        if bus and tuple(nets) == self._bits[bus]:
            return identifier(bus)
        if len(nets) == 1:
            return self._net(nets[0])
        return "{" + ", ".join(map(self._net, nets)) + "}"

    def text(self) -> str:
        lines = list(self._header())
        indented = "\n  ".join(["\n".join(lines), *self._declarations(), *self._statements()])
        return f"{indented}\nendmodule"

    def _header(self) -> Iterator[str]:
        module = self._module
        if module.attributes:
            yield self._spelt(module.attributes).rstrip()
        if module.keep:
            yield "(* keep_hierarchy *)"
        elif module.is_black_box:
            yield "(* blackbox *)"
        ports = [self._port(name, nets) for name, nets in module.ports]
        if len(ports) > _MAX_PORTS_ON_ONE_LINE:
            yield f"module {identifier(module.name)} ("
            yield ",\n".join(f"  {port}" for port in ports)
            yield ");"
        else:
            yield f"module {identifier(module.name)} ({', '.join(ports)});"

    def _port(self, name: str, nets: Sequence[str]) -> str:
        inside = self._nets(nets)
        if inside in (identifier(name), self._net(name)):
            return inside
        return f".{identifier(name)}({inside})"

    def _declarations(self) -> Iterator[str]:
        module = self._module
        for name, value in module.parameters.items():
            yield f"parameter {identifier(name)} = {value};"
        registers = {gate.net for gate in module.gates if gate.type in STORING}
        declared = set()
        special_nets = {*self._bus_of, *module.buses, *module.directions, *module.signed, *module.inits}
        special_nets.update(module.net_attributes)
        for net in self._all_nets:
            if net not in special_nets:  # nearly every net of a large module
                yield f"wire {self._spelling[net]};"
                continue
            name = self._bus_of.get(net, net)
            if name not in declared:
                declared.add(name)
                yield from self._net_declaration(
                    net, name, {} if net in registers else module.net_attributes.get(net, {})
                )
        for gate in module.gates:
            if gate.type in STORING:
                initial_value = "" if gate.init is None else f" = 1'b{gate.init}"
                attributes = self._spelt(module.net_attributes.get(gate.net, {}))
                yield f"{attributes}reg {self._net(gate.net)}{initial_value};"

    def _net_declaration(self, net: str, name: str, attributes: Attributes) -> Iterator[str]:
        """Declare a net, or the whole bus `name` if the net is a bit of one."""
        module = self._module
        kind = module.directions.get(net, "wire")
        if name in module.signed:
            kind += " signed"
        if net in self._bus_of:
            left, right = module.buses[name]
            bits = self._bits[name]
            declared = f"[{left}:{right}] {identifier(name)}"
        else:
            bits = (net,)
            declared = self._net(net)
        if not module.inits.keys().isdisjoint(bits):  # of a library's flip-flop, as Yosys marks it
            digits = "".join(str(module.inits.get(bit, "x")) for bit in bits)
            yield f"(* init = {len(bits)}'b{digits} *)"
        yield f"{self._spelt(attributes)}{kind} {declared};"

    def _statements(self) -> Iterator[str]:
        module = self._module
        for net, level in module.pulls.items():
            resistor = "pullup" if level == ONE else "pulldown"
            yield f"{resistor} ({self._net(net)});"
        for target, source, _ in module.wires:
            yield f"assign {self._net(target)} = {self._net(source)};"
        for gate in module.gates:
            yield self._register(gate) if gate.type in STORING else self._gate(gate)
        for instance in self._instances:
            yield self._repeat(instance) if isinstance(instance, Repeat) else self._instance(instance)

    def _gate(self, gate: Gate) -> str:
        output = self._net(gate.net)
        inputs = [self._net(net) for net in gate.inputs]
        if gate.type in PRIMITIVES:
            name = f" {identifier(gate.instance)}" if gate.instance else ""
            attributes = self._spelt(self._module.gate_attributes.get(gate.net, {}))
            return f"{attributes}{gate.type.lower()}{name} ({', '.join([output, *inputs])});"
        if not gate.inputs and gate.cell is None:  # as a buffer, so that it stays an element that can fail
            level = ONE if gate.type is GateType.CONST1 else ZERO
            return f"buf ({output}, {self._net(level)});"
        if gate.type is GateType.MUX:
            select, if_high, if_low = inputs
            return f"assign {output} = {select} ? {if_high} : {if_low};"
        return f"assign {output} = {_expression(gate, inputs)};"

    def _register(self, gate: Gate) -> str:
        """An `always` block of the form that `registers` reads, with the pins that it describes."""
        cell = cell_of_flip_flop(gate)[0]
        register = cell.register
        assert register
        nets = dict(zip(cell.inputs, map(self._net, gate.inputs), strict=True))
        tests = {}
        for pin, level in register.levels.items():
            tests[pin] = f"if ({nets[pin]}) " if level else f"if (!{nets[pin]}) "
        operator = "=" if register.is_latch else "<="
        store = f"{self._net(gate.net)} {operator}"
        resets = ""
        for pin, value in (("R", register.reset_value), ("S", 1)):
            if pin in tests:
                resets += f"{tests[pin]}{store} 1'b{value}; else "
        enable = tests.get("C" if register.is_latch else "E", "")
        controls = enable + resets if register.enable_first else resets + enable
        body = f"{controls}{store} {nets['D']};"
        if register.is_latch:
            return f"always @* {body}"
        event_pins = ("C", "R", "S") if register.asynchronous else ("C",)
        events = []
        for pin in event_pins:
            if pin in nets:
                edge = "posedge" if register.levels[pin] else "negedge"
                events.append(f"{edge} {nets[pin]}")
        return f"always @({' or '.join(events)}) {body}"

    def _instance(self, instance: Instance) -> str:
        connected = [self._nets(nets) for _, nets in instance.connections]
        return self._instance_with(instance, identifier(instance.name), connected)

    def _repeat(self, repeat: Repeat) -> str:
        """The text of the first such instance is made once, with gaps for the name and the nets."""
        first, name, nets = repeat
        template = self._templates.get(id(first))
        if template is None:
            connected = [_GAP] * len(nets) + [self._nets(supply) for _, supply in first.connections[len(nets) :]]
            template = self._instance_with(first, _GAP, connected).replace("%", "%%").replace(_GAP, "%s")
            self._templates[id(first)] = template
        return template % (identifier(name), *map(self._spelling_on_pin.__getitem__, nets))

    def _instance_with(self, instance: Instance, name: str, connected: Sequence[str]) -> str:
        """An instance, given the text of its name and of each of its connections."""
        head = identifier(instance.cell)
        if instance.attributes:
            head = self._spelt(instance.attributes) + head
        if instance.keep and KEEP not in instance.attributes:  # a primitive has its family's marks already
            head = f"{_KEPT} {head}"
        if instance.parameters:
            values = []
            for key, value in instance.parameters.items():
                values.append(value if key.isdigit() else f".{identifier(key)}({value})")
            head += f" #({', '.join(values)})"
        pins = []
        for (pin, _), text in zip(instance.connections, connected, strict=True):
            pins.append(text if pin is None else f".{identifier(pin)}({text})")
        return f"{head} {name} ({', '.join(pins)});"
