"""Which gates get copies and which nets get voters, once the elements have been chosen."""

from collections.abc import Collection
from itertools import repeat

import numpy as np

from netrel.gates.redundancy.gate_table import Mask
from netrel.gates.redundancy.triplication.box_copies import CopiedBoxes, read_by_single_boxes
from netrel.gates.redundancy.triplication.holding import refreshable_flip_flops, without_hold
from netrel.gates.redundancy.triplication.layout import Plan
from netrel.gates.redundancy.triplication.style import Style
from netrel.gates.redundancy.triplication.voted_state import never_voted, voted_state
from netrel.model.clocking.synchronisers import inner_synchroniser_nets, with_whole_synchronisers
from netrel.model.fpga.families import family_of
from netrel.model.fpga.routes import routes_of, with_whole_chains
from netrel.model.logic.gate import Gate
from netrel.model.names import NamePool
from netrel.model.netlists.arrays import GateArrays
from netrel.model.netlists.marks import marked_nets
from netrel.model.netlists.netlist import Netlist, arrays_of, design_of, instances_of


def nets_leaving_logic(netlist: Netlist, style: Style) -> set[str]:
    """The nets that single boxes and single ports read, and that must therefore be voted if they are triplicated.

    So must the nets that are marked dont_touch, which keep their names on a voter.
    """
    marked = marked_nets(netlist) - inner_synchroniser_nets(netlist) - routes_of(netlist).confined
    nets = set(read_by_single_boxes(netlist, style.boxes)) | marked
    if not style.triple_outputs:
        nets.update(netlist.outputs)
    return nets


def _mask(arrays: GateArrays, nets: Collection[str]) -> Mask:
    """Mark the rows of these nets, as far as they have any."""
    no_row = len(arrays.nets)
    marked = np.zeros(no_row + 1, np.bool_)
    marked[np.fromiter(map(arrays.row_of.get, nets, repeat(no_row)), np.int32, len(nets))] = True
    return marked[:no_row]


def _read_by(arrays: GateArrays, is_reader: Mask) -> Mask:
    """Mark the rows that the marked ones read."""
    is_read = np.zeros(len(arrays.nets), np.bool_)
    is_read[np.asarray(arrays.pins)[np.repeat(is_reader, np.diff(arrays.first_pin))]] = True
    return is_read


def gates_to_copy(netlist: Netlist, chosen: Collection[str], style: Style) -> Mask:
    """The chosen gates with the other outputs of their instances, but without wiring that need not be copied."""
    arrays = arrays_of(netlist)
    whole = with_whole_synchronisers(netlist, chosen)
    tripled = _mask(arrays, with_whole_chains(netlist, whole) if routes_of(netlist).chains else whole)
    tripled[arrays.gate_count :] = False
    for net, outputs in instances_of(netlist).items():
        if net == outputs[0].net:
            rows = [arrays.row_of[gate.net] for gate in outputs]
            tripled[rows] = tripled[rows].any()
    if style.triple_outputs:
        return tripled

    # Wiring that only leads to a port may as well read a voter, unless that would take one for each of its pins.
    wiring = _mask(arrays, arrays.nets_where(lambda form: form.free and len(form.inputs) == 1))
    return tripled & ~(wiring & _mask(arrays, netlist.outputs) & ~_read_by(arrays, tripled))


def with_voted_holds(netlist: Netlist, tripled: Mask, pool: NamePool) -> tuple[GateArrays, Mask]:
    """The netlist's gates with a multiplexer for the enable of each flip-flop that is to be copied, and which of all
    these are to be copied. The multiplexers are.
    """
    arrays = arrays_of(netlist)
    shared = instances_of(netlist)
    replacements: dict[str, list[Gate]] = {}
    copied = []
    for net in refreshable_flip_flops(netlist):
        if not tripled[arrays.row_of[net]] or net in replacements:
            continue
        outputs = shared.get(net, [netlist.gates[net]])
        new_gates = without_hold(outputs, design_of(netlist).library, pool)
        if new_gates:
            for output in outputs:
                replacements[output.net] = []
            replacements[net] = new_gates
            copied += [gate.net for gate in new_gates if not gate.free]
    if not replacements:
        return arrays, tripled

    gates: list[Gate] = []
    for gate in arrays:
        gates += replacements.get(gate.net, (gate,))
    copied += [arrays.nets[row] for row in np.flatnonzero(tripled).tolist()]
    with_holds = GateArrays.of(gates, arrays.nets[arrays.gate_count :])
    return with_holds, _mask(with_holds, copied)


def plan_for(
    netlist: Netlist, originals: GateArrays, tripled: Mask, boxes: CopiedBoxes, voted: Collection[str], style: Style
) -> Plan:
    """Decide which nets get voters. A net's single voter keeps the net's name, and its three voters get new ones."""
    is_box_output = _mask(originals, boxes.driven)
    is_copied = tripled | is_box_output
    read_inside = _read_by(originals, tripled) | _mask(originals, boxes.read)
    read_outside = _read_by(originals, ~tripled) | _mask(originals, nets_leaving_logic(netlist, style))
    voted_inside = _mask(originals, voted) & ~_mask(originals, never_voted(netlist))
    voted_inside |= _mask(originals, voted_state(netlist, style)) | (read_inside & is_box_output)

    nowhere = np.zeros_like(tripled)
    has_single_voter = is_copied & (read_outside if style.triple_voters else read_outside | voted_inside)
    has_three_voters = is_copied & voted_inside & read_inside if style.triple_voters else nowhere
    shares_voter = nowhere
    if style.triple_voters and family_of(netlist) is not None:
        # On an FPGA the first of the three serves the single readers too, which saves a LUT. A fault in that voter then
        # does what one in the single voter did, and also reaches one copy, which the other two outvote. That holds only
        # if the single readers feed no copies, so any other net keeps its fourth voter.
        feeds_copies = _feeding_through(originals, ~tripled, read_inside)
        shares_voter = has_three_voters & has_single_voter & ~feeds_copies
    box_outputs = np.array([originals.row_of[net] for net in boxes.driven], np.int64)
    return Plan(box_outputs, is_copied, voted_inside, has_single_voter & ~shares_voter, has_three_voters, shares_voter)


def _feeding_through(arrays: GateArrays, is_single: Mask, is_end: Mask) -> Mask:
    """Mark the rows from which a path of one or more single gates leads to one of the ends."""
    feeds = np.zeros_like(is_single)
    pending = np.flatnonzero(is_end & is_single).tolist()
    while pending:
        for pin in arrays.pins_of(pending.pop()):
            if not feeds[pin]:
                feeds[pin] = True
                if is_single[pin]:
                    pending.append(pin)
    return feeds
