"""Rewrite what a format cannot hold in terms that it can, or refuse where that would change the circuit."""

from collections.abc import Callable
from dataclasses import replace

from netrel.model.clocking.controls import known_resets
from netrel.model.clocking.scan import find_scan
from netrel.model.errors import InputError, listing
from netrel.model.logic.cell import Register, Storage
from netrel.model.logic.function import FunctionBuilder, Term, literal_of
from netrel.model.logic.gate import STORING, Gate, cell_of_flip_flop, function_of, is_mapped, logic_gate, register_gate
from netrel.model.logic.gate_type import GateType
from netrel.model.logic.voters import without_library
from netrel.model.names import NamePool
from netrel.model.netlists.design import BlackBox, Design
from netrel.model.netlists.netlist import Netlist, arrays_of, design_of, file_of, nets_of
from netrel.model.netlists.rewriting import with_gates
from netrel.model.netlists.structure import buffer_chain, stored_bits

_ELSEWHERE = "write .v, .json or .blif instead"


def unmapped(netlist: Netlist, format: str) -> Netlist:
    """Replace each library cell by the logic that it computes, which is still one element.

    A black box that carries signals cannot be replaced, and is refused. `format` is the name to give in that message.
    """
    design = design_of(netlist)
    boxes = [box.instance for box in design.boxes if box.signals]
    if boxes:
        raise InputError(f".{format} cannot hold the black box {listing(boxes)}; {_ELSEWHERE}", file_of(netlist))
    if not (design.library or design.boxes):
        return netlist
    return _as_logic(netlist, boxes=())


def without_primitives(netlist: Netlist) -> Netlist:
    """Replace an FPGA's primitives by their logic. Its boxes stay, and get pins by which a file can declare them."""
    return _as_logic(netlist, tuple(map(_declared, design_of(netlist).boxes)))


def _declared(box: BlackBox) -> BlackBox:
    if box.declared:
        return box
    pins = []
    for direction, connections in (("input", box.inputs), ("output", box.outputs)):
        for pin, nets in connections:
            pins.append((pin, "inout" if pin in box.two_way_pins else direction, len(nets)))
    return replace(box, declared=tuple(pins), primitive=None)


def _as_logic(netlist: Netlist, boxes: tuple[BlackBox, ...]) -> Netlist:
    design = design_of(netlist)

    # Only the cells say which inputs are scan enables, so their levels in service go on as probabilities.
    idle_levels = find_scan(netlist).idle_levels
    probabilities = {net: float(idle_levels[net]) for net in netlist.inputs if net in idle_levels}
    probabilities.update(netlist.input_probabilities)

    netlist = with_registers(netlist, lambda gate: not is_mapped(gate))
    plain_design = Design(
        design.ports,
        design.buses,
        inouts=design.inouts if boxes else frozenset(),
        boxes=boxes,
        undriven_outputs=design.undriven_outputs,
        resets=design_of(netlist).resets,
    )
    return Netlist(
        netlist.inputs,
        netlist.outputs,
        map(_unmapped_gate, netlist.gates.values()),
        name=netlist.name,
        input_probabilities=probabilities,
        default_fault=netlist.default_fault,
        _design=plain_design,
    )


def _unmapped_gate(gate: Gate) -> Gate:
    if gate.type is GateType.VOTER:
        return replace(gate, cell=without_library(gate))
    if not is_mapped(gate) or gate.type in STORING:
        return gate
    inputs = gate.inputs
    function = function_of(gate)
    if gate.cell and gate.cell.primitive and len(gate.cell.outputs) > 1:
        # An output reads only some pins. The others, such as the data that a RAM is to store, may depend on it.
        builder = FunctionBuilder()
        inputs, function = builder.finish(builder.apply(function, inputs))
    return logic_gate(gate.net, inputs, function, fault=gate.fault, free=gate.free)


def with_registers(netlist: Netlist, fits: Callable[[Gate], bool], implicit_clock: bool = False) -> Netlist:
    """Replace each flip-flop that does not fit by one that has only a clock and asynchronous pins.

    Enables and synchronous resets become free logic in front of it, so the number of elements stays the same. That
    logic hides the resets, so they are recorded in the design. With `implicit_clock`, the clock pin goes too.
    """
    misfits = {net for net in netlist.flip_flops if not fits(netlist.gates[net])}
    if not misfits:
        return netlist
    pool = NamePool(nets_of(netlist))
    first_outputs = stored_bits(netlist)
    gates: list[Gate] = []
    for net, gate in netlist.gates.items():
        if net not in misfits:
            gates.append(gate)
        elif first_outputs[net] == net:
            gates += _plain_register(gate, pool, implicit_clock)
        else:
            gates.append(_second_output(gate, netlist.gates[first_outputs[net]]))
    return with_gates(netlist, gates, design=replace(design_of(netlist), resets=known_resets(netlist)))


def _storage_of(flip_flop: Gate) -> Storage:
    _, storage = cell_of_flip_flop(flip_flop)
    return storage


def _second_output(gate: Gate, first: Gate) -> Gate:
    """Return a flip-flop's second output, such as QN, as a gate behind its first."""
    is_same = _storage_of(gate).inverted == _storage_of(first).inverted
    return Gate(gate.net, GateType.BUF if is_same else GateType.NOT, (first.net,), gate.fault)


def _plain_register(gate: Gate, pool: NamePool, implicit_clock: bool) -> list[Gate]:
    """Return the free gates that compute a plain register's pins, and then the register."""
    storage = _storage_of(gate)
    builder = FunctionBuilder()
    functions = {
        "D": storage.next_state,
        "C": None if implicit_clock else storage.clock,
        "R": storage.clear,
        "S": storage.preset,
    }
    operands = (*gate.inputs, gate.net)  # the stored value follows the pins
    terms: dict[str, Term] = {pin: builder.apply(function, operands) for pin, function in functions.items() if function}
    reset_value = 0
    if "S" in terms and "R" not in terms:  # a lone preset is a reset to 1
        terms["R"] = terms.pop("S")
        reset_value = 1
    elif storage.both and "S" in terms:  # in this cell the preset wins, but in a register the reset does
        terms["R"] = builder.add(GateType.AND, terms["R"], builder.literal(terms["S"], 0))

    gates = []
    pins = {}
    levels = {}
    for pin, term in terms.items():
        nets, function = builder.finish(term)
        literal = literal_of(function, len(nets))
        level = literal[1] if literal else None
        # A net can go straight to a control pin at either level, but to D only if it is not inverted.
        if level == 1 or (level == 0 and pin != "D"):
            pins[pin] = nets[0]
            levels[pin] = level
        else:
            pins[pin] = pool.fresh(f"{gate.net}_{pin}")
            levels[pin] = 1
            gates.append(logic_gate(pins[pin], nets, function, free=True))
    register = Register(
        clock=levels.get("C"),
        reset=levels.get("R"),
        preset=levels.get("S"),
        reset_value=reset_value,
        asynchronous="R" in pins,
        is_latch=storage.is_latch,
    )
    return [*gates, register_gate(gate.net, register, pins, fault=gate.fault, init=gate.init, instance=gate.instance)]


def _clock_literal(flip_flop: Gate) -> tuple[int, int] | None:
    """Return the number and the active level of the clock pin, if one pin alone is the clock."""
    clock = _storage_of(flip_flop).clock
    return literal_of(clock, len(flip_flop.inputs) + 1) if clock else None


def is_on_falling_edge(gate: Gate) -> bool:
    literal = _clock_literal(gate)
    return literal is not None and literal[1] == 0


def on_one_clock(netlist: Netlist, format: str) -> Netlist:
    """Lower a netlist for a format whose only storage is a flip-flop on one implicit clock."""
    netlist = unmapped(netlist, format)
    if not any(form.cell and form.type in STORING for form in arrays_of(netlist).forms):
        return netlist
    _check_one_clock(netlist, format)
    return with_registers(netlist, lambda gate: gate.cell is None, implicit_clock=True)


def _check_one_clock(netlist: Netlist, format: str) -> None:
    """Refuse the first flip-flop that would behave differently on the implicit clock."""

    def refusal(what: str, gate: Gate) -> InputError:
        return InputError(f".{format} cannot hold {what} '{gate.net}'; {_ELSEWHERE}", file_of(netlist), gate.line)

    edges: set[tuple[str, int]] = set()  # each clock's source, with the level that it changes to
    for net in netlist.flip_flops:
        gate = netlist.gates[net]
        storage = _storage_of(gate)
        if storage.is_latch:
            raise refusal("the latch", gate)
        if storage.clear or storage.preset:
            raise refusal("the asynchronous reset of", gate)
        literal = _clock_literal(gate)
        if literal is None:
            continue
        pin, level = literal
        chain, inverted = buffer_chain(netlist.gates, gate.inputs[pin])
        source = chain[-1]
        edges.add((source, level ^ inverted))
        if len(edges) > 1:
            raise refusal("the second clock of", gate)
        if source in netlist.gates:
            raise refusal("the derived clock of", gate)
