"""What a netlist's wiring and names say about it."""

from collections.abc import Iterable, Mapping, Sequence

from netrel.model.logic.function import literal_of
from netrel.model.logic.gate import STORING, Gate, cell_of_flip_flop, function_of
from netrel.model.logic.gate_type import GateType
from netrel.model.netlists.netlist import Netlist, arrays_of, computed_once, design_of, instances_of
from netrel.model.redundancy import ALARM, DUPLICATION, copy_origins, kind_of_copy


def buffer_chain(gates: Mapping[str, Gate], net: str) -> tuple[list[str], int]:
    """The nets back through buffers and inverters, ending with their source, and whether they invert."""
    chain, inverted = [net], 0
    while True:
        gate = gates.get(chain[-1])
        if gate is None or gate.type in STORING or len(gate.inputs) != 1:
            return chain, inverted
        literal = literal_of(function_of(gate), 1)
        if literal is None:  # a constant
            return chain, inverted
        chain.append(gate.inputs[0])
        _, active_level = literal
        inverted ^= 1 - active_level


def is_wire(gate: Gate) -> bool:
    """Whether the gate is only a second name for its input."""
    return gate.free and gate.type is GateType.BUF


def is_buffer_or_constant(gate: Gate) -> bool:
    return gate.type is GateType.BUF or not gate.inputs


def behind_wiring(gates: Mapping[str, Gate], net: str) -> str:
    """The net for which this one is a second name, or else the net itself."""
    while net in gates and is_wire(gates[net]):
        net = gates[net].inputs[0]
    return net


def cone_of(gates: Mapping[str, Gate], nets: Iterable[str]) -> set[str]:
    """The nets, and all that feed them back to inputs and flip-flops."""
    cone = set(nets)
    pending = list(cone)
    while pending:
        gate = gates.get(pending.pop())
        if gate and gate.type not in STORING:
            unseen = set(gate.inputs) - cone
            pending += unseen
            cone |= unseen
    return cone


@computed_once
def stored_bits(netlist: Netlist) -> Mapping[str, str]:
    """Map each flip-flop to the one that stands for its bit, since a cell's Q and QN are the same bit."""
    shared = instances_of(netlist) if design_of(netlist).library else {}
    if not shared:
        return {net: net for net in netlist.flip_flops}
    leaders = {}
    for net in netlist.flip_flops:
        if net not in shared:
            leaders[net] = net
        elif net not in leaders:
            for outputs in outputs_by_bit(shared[net]):
                leaders |= {output.net: outputs[0].net for output in outputs}
    return {net: leaders[net] for net in netlist.flip_flops}


def outputs_by_bit(outputs: Sequence[Gate]) -> list[list[Gate]]:
    """The outputs of one instance that show each of its stored bits. The one that stands for the bit comes first."""
    by_bit: dict[int, list[Gate]] = {}
    for gate in outputs:
        if gate.type in STORING:
            by_bit.setdefault(cell_of_flip_flop(gate)[1].bit, []).append(gate)
    for gates in by_bit.values():
        gates.sort(key=lambda gate: (is_internal(gate), cell_of_flip_flop(gate)[1].inverted))
    return list(by_bit.values())


def is_internal(gate: Gate) -> bool:
    """Whether the gate's net lies inside a library cell, where nothing can be connected to it or put into it."""
    return gate.cell is not None and gate.pin in gate.cell.internal_pins


def internal_nets(netlist: Netlist) -> set[str]:
    """The nets inside library cells. Each copy of such a cell reads its own, and they take no voter or comparator."""
    return set(arrays_of(netlist).nets_where(lambda form: form.type in STORING and is_internal(form)))


def flip_flops_with_cells(netlist: Netlist) -> list[Gate]:
    """All flip-flops and latches but the plain ones, which have only a data pin and run on the implicit clock."""
    return arrays_of(netlist).gates_where(lambda form: form.cell and form.type in STORING)


def count_flip_flops(netlist: Netlist) -> int:
    """A cell's second output, such as QN, counts as a gate."""
    return len(set(stored_bits(netlist).values()))


@computed_once
def named_copies(netlist: Netlist) -> Mapping[str, str]:
    """What `copy_origins` gives for the nets of all gates."""
    return copy_origins(netlist.gates)


@computed_once
def origins_of(netlist: Netlist) -> dict[str, str]:
    """Map each copy that hardening made to the name of the gate that it copies."""
    inputs = set(netlist.inputs)
    origins = named_copies(netlist)

    def was_replaced(origin: str) -> bool:
        """A gate that is still there under that name shows that the 'copies' are the user's own."""
        gate = netlist.gates.get(origin)
        if gate is None:
            return origin not in inputs
        if origins.get(origin) == origin:  # it stays as the first copy
            return ALARM in netlist.outputs
        return gate.type is GateType.VOTER or gate.free

    replaced = set(filter(was_replaced, set(origins.values())))
    return {copy: origin for copy, origin in origins.items() if origin in replaced}


def has_alarm(netlist: Netlist) -> bool:
    """Whether the netlist has the output and the twins of duplication. Without twins, the output is the user's own."""
    return ALARM in netlist.outputs and any(DUPLICATION.tag in net for net in netlist.gates)


def alarm_logic(netlist: Netlist) -> set[str]:
    """The comparators and the tree behind them: the gates that serve only the alarm, and are not copies."""
    if not has_alarm(netlist):
        return set()
    gates = netlist.gates
    others = [net for net in netlist.outputs if net != ALARM]
    others += design_of(netlist).box_inputs
    others += named_copies(netlist)
    others += [net for net in gates if kind_of_copy(net)]  # another tool may have renamed a twin's original
    for net in netlist.flip_flops:
        others += [net, *gates[net].inputs]
    return cone_of(gates, [ALARM]).intersection(gates) - cone_of(gates, others)


def port_aliases(netlist: Netlist) -> dict[str, str]:
    """Map each output that is only a second name to its net. Other tools may keep either name."""
    wires = (netlist.gates.get(net) for net in netlist.outputs)
    return {gate.net: gate.inputs[0] for gate in wires if gate and is_wire(gate)}
