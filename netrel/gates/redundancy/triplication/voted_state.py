"""Which stored values are voted even inside triplicated logic, so that a wrong copy is flushed.

All of this depends only on the original netlist, and not on what is chosen. A loop that is not triplicated all the way
round has a voter where it leaves the region, and one that is passes through a net that is listed here. The selection
builds many netlists from one original, so the answers are kept for as long as that lives.
"""

from collections.abc import Collection, Mapping
from weakref import WeakKeyDictionary

from netrel.engines.selection.feedback_set import feedback_vertex_set
from netrel.gates.analysis.reduction import reduce_netlist
from netrel.gates.gating.wiring import nets_read
from netrel.gates.redundancy.triplication.holding import refreshable_flip_flops
from netrel.gates.redundancy.triplication.style import VOTE_AFTER_ALL, Style
from netrel.model.clocking.synchronisers import inner_synchroniser_nets, synchroniser_nets
from netrel.model.fpga.routes import dedicated_nets
from netrel.model.netlists.netlist import Netlist, arrays_of, design_of, instances_of
from netrel.model.netlists.structure import internal_nets

# The flip-flops of one tangle of loops may have paths between most pairs of them. Beyond so many pairs, which take
# some seconds and some hundred megabytes, all of them are voted.
_MAX_PAIRS = 3_000_000

_never_voted: WeakKeyDictionary[Netlist, frozenset[str]] = WeakKeyDictionary()
_voted_state: WeakKeyDictionary[Netlist, dict[Style, frozenset[str]]] = WeakKeyDictionary()


def never_voted(netlist: Netlist) -> frozenset[str]:
    """The nets that go from copy to copy even behind a flip-flop.

    They are spare outputs, the nets inside synchronisers, and an FPGA's dedicated routes.
    """
    if netlist not in _never_voted:
        _never_voted[netlist] = frozenset(
            _spare_outputs(netlist) | inner_synchroniser_nets(netlist) | dedicated_nets(netlist)
        )
    return _never_voted[netlist]


def voted_state(netlist: Netlist, style: Style) -> frozenset[str]:
    """The outputs of flip-flops and memories that every reader reads through a voter, if they are triplicated."""
    by_style = _voted_state.setdefault(netlist, {})
    if style not in by_style:
        voted = {*netlist.flip_flops, *_memory_outputs(netlist)} - never_voted(netlist)
        if style.vote_after != VOTE_AFTER_ALL:
            required = voted & _voted_regardless_of_loops(netlist, style)
            voted = required | _cutting_loops(netlist, voted - required, already_cut=required)
        by_style[style] = frozenset(voted)
    return by_style[style]


def _spare_outputs(netlist: Netlist) -> set[str]:
    """The outputs of flip-flops that nothing reads, such as QN, where another output of the same cell is read.

    These need no voter, and nor do the nets inside a cell.
    """
    shared = instances_of(netlist)
    if not shared:
        return internal_nets(netlist)
    read = _nets_with_readers(netlist)
    unread = [net for net in netlist.flip_flops if net in shared and net not in read]
    return internal_nets(netlist) | {net for net in unread if any(output.net in read for output in shared[net])}


def _nets_with_readers(netlist: Netlist) -> set[str]:
    arrays = arrays_of(netlist)
    return {*netlist.outputs, *design_of(netlist).box_inputs, *map(arrays.nets.__getitem__, arrays.pins)}


def _memory_outputs(netlist: Netlist) -> set[str]:
    """The outputs in use of an FPGA's shift registers and LUT RAM, whose bits no voter can reach."""
    shared = instances_of(netlist)
    outputs: set[str] = set()
    for net in internal_nets(netlist):
        cell = netlist.gates[net].cell
        if cell and cell.primitive and net not in outputs:
            outputs.update(gate.net for gate in shared.get(net, ()))
    return outputs & _nets_with_readers(netlist) if outputs else outputs


def _voted_regardless_of_loops(netlist: Netlist, style: Style) -> set[str]:
    """The flip-flops that need their voter for a reason of their own.

    The copies of a synchroniser may settle in different cycles without any fault. A flip-flop with a gated clock may
    keep an upset for long, and the mismatch that opens its gate is taken from its voter. A hold multiplexer reads one.
    """
    required = {*synchroniser_nets(netlist), *reduce_netlist(netlist).controls.gated}
    if not style.keep_enables:
        shared = instances_of(netlist)
        for net in refreshable_flip_flops(netlist):
            required.add(net)
            required.update(gate.net for gate in shared.get(net, ()))
    return required


def _cutting_loops(netlist: Netlist, candidates: Collection[str], already_cut: Collection[str]) -> set[str]:
    """Few of the `candidates`, among which is one of every loop that has any.

    A black box ends a loop too, since its inputs or its outputs are voted. A flip-flop that holds its value through
    its enable has no wire on which a voter could stand, so that is not a loop here.
    """
    if not candidates:
        return set()
    import networkx as nx  # slow to import, and most runs do without it

    drivers = {net: nets_read(gate) for net, gate in netlist.gates.items() if net not in already_cut}
    graph = nx.DiGraph()
    for net, pins in drivers.items():
        graph.add_edges_from((pin, net) for pin in pins if pin in drivers)

    position = {net: index for index, net in enumerate(drivers)}  # so that the choice is the same in every run
    cut: set[str] = set()
    for tangle in nx.strongly_connected_components(graph):
        stored = sorted((net for net in tangle if net in candidates), key=position.__getitem__)
        if len(tangle) == 1:
            cut.update(net for net in stored if net in drivers[net])
        elif stored:
            cut |= _cutting_tangle(stored, {net: tangle.intersection(drivers[net]) for net in tangle})
    return cut


def _cutting_tangle(stored: list[str], drivers: Mapping[str, set[str]]) -> set[str]:
    """The same for nets that all lead to one another. `stored` are the candidates, and `drivers` the wires."""
    sources = _sources_of(stored, drivers)
    feeding_itself = 0
    for index, bits in enumerate(sources):
        feeding_itself |= bits & (1 << index)
    # Most flip-flops of a dense tangle feed themselves. Taking those out first leaves few pairs to be listed.
    remaining = [0 if feeding_itself >> index & 1 else bits & ~feeding_itself for index, bits in enumerate(sources)]
    if sum(bits.bit_count() for bits in remaining) > _MAX_PAIRS:
        return set(stored)
    chosen = feedback_vertex_set([_set_bits(bits) for bits in remaining])
    return {stored[index] for index in (*_set_bits(feeding_itself), *chosen)}


def _sources_of(stored: list[str], drivers: Mapping[str, set[str]]) -> list[int]:
    """For each of `stored`, a bit for each of them from which a path leads to it through none of the others."""
    import networkx as nx

    bits_of = {net: 1 << index for index, net in enumerate(stored)}
    between = nx.DiGraph()
    for net, pins in drivers.items():
        if net not in bits_of:
            between.add_node(net)
            between.add_edges_from((pin, net) for pin in pins if pin not in bits_of)

    def bits_at_pins(nets: Collection[str]) -> int:
        bits = 0
        for net in nets:
            for pin in drivers[net]:
                bits |= bits_of.get(pin, 0)
        return bits

    # The nets between may still hold a loop, of bits that can take no voter. All nets of one have the same sources.
    groups = nx.condensation(between)
    for group in nx.topological_sort(groups):
        members = groups.nodes[group]["members"]
        bits_of |= dict.fromkeys(members, bits_at_pins(members))
    return [bits_at_pins([net]) for net in stored]


def _set_bits(bits: int) -> list[int]:
    """The positions of the ones in a number."""
    positions = []
    while bits:
        lowest = bits & -bits
        positions.append(lowest.bit_length() - 1)
        bits ^= lowest
    return positions
