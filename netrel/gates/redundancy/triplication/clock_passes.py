"""The steps that --flush-gated and --triple-clocks add once a netlist is triplicated, and the warnings about clocks."""

from netrel.gates.analysis.reduction import reduce_netlist
from netrel.gates.gating.gated_clocks import Obstacle, gated_clocks
from netrel.gates.gating.requests import find_requests, flushed_flip_flops
from netrel.gates.redundancy.notices import CopiesBehindGatedClock
from netrel.gates.redundancy.triplication.clock_copies import copy_numbers, find_networks, with_copied_clocks
from netrel.gates.redundancy.triplication.gate_flushing import obstacles_to_flushing, with_flushed_gates
from netrel.model.clocking.tripled_ports import control_nets, tripled_inputs, wired_inputs
from netrel.model.errors import InputError, listing
from netrel.model.netlists.netlist import Netlist
from netrel.model.netlists.structure import cone_of, stored_bits
from netrel.model.notices import Notice
from netrel.model.records import record
from netrel.model.redundancy import TRIPLICATION
from netrel.options.circuits import HardeningOptions


@record
class GatesCouldBeFlushed(Notice):
    """An upset stays in these `flip_flops` until their gated clock ticks, and --flush-gated would mend that."""

    flip_flops: tuple[str, ...]


@record
class GatesFlushed(Notice):
    """These gated `clocks` open on a mismatch, and the flip-flops behind them now hold their values by logic."""

    clocks: tuple[str, ...]


@record
class GatesNotFlushed(Notice):
    """These gated `clocks` have copies behind them, and were left as they are because of the `obstacle`."""

    clocks: tuple[str, ...]
    obstacle: Obstacle


@record
class NothingToFlush(Notice):
    """No triplicated flip-flop has a gated clock."""


@record
class NoClockToTriple(Notice):
    """No triplicated flip-flop has a clock or reset pin."""


@record
class ClockSourcesShared(Notice):
    """All three networks start from these single `sources`."""

    sources: tuple[str, ...]


@record
class SinglesOnFirstNetwork(Notice):
    """These `flip_flops` have no copies, and share the first of three networks."""

    flip_flops: tuple[str, ...]


def check_clock_options(netlist: Netlist, options: HardeningOptions) -> None:
    """Refuse the two flags with --detect, and a netlist that has three ports for a clock already."""
    for flag, is_given in (("--flush-gated", options.flush_gated), ("--triple-clocks", options.triple_clocks)):
        if is_given and options.detect:
            raise InputError(f"{flag} is for triplication, and --detect duplicates; leave out one of them")
    tripled = tripled_inputs(netlist)
    if tripled:
        raise InputError(f"an earlier hardening has given {listing(list(tripled))} three ports; harden the original")


def with_clock_options(netlist: Netlist, options: HardeningOptions) -> Netlist:
    """The triplicated netlist with what the two flags add. Tripled ports are still joined."""
    if options.flush_gated:
        netlist = with_flushed_gates(netlist)
    if options.triple_clocks:
        netlist = with_copied_clocks(netlist)
    return netlist


def clock_notices(hardened: Netlist, options: HardeningOptions) -> list[Notice]:
    """What the user should know about the clocks of the copies. `hardened` has its ports joined."""
    if options.detect:
        return []
    notices = _gating_notices(hardened, options)
    if options.triple_clocks:
        notices += _network_notices(hardened)
    return notices


def _gating_notices(netlist: Netlist, options: HardeningOptions) -> list[Notice]:
    reduction = reduce_netlist(netlist)
    states = reduction.cycle.states
    state_of = {nets[0]: state for state, nets in states.items() if len(nets) == TRIPLICATION.copies}
    gated = [net for net in reduction.controls.gated if net in state_of]
    if not gated:
        return [NothingToFlush()] if options.flush_gated else []

    notices: list[Notice] = []
    opened: list[str] = []
    for request in find_requests(netlist, states.values()):
        opened += request.gates
    if opened and options.flush_gated:
        notices.append(GatesFlushed(tuple(opened)))
    flushed = flushed_flip_flops(netlist, states.values())
    waiting = dict.fromkeys(net for net in gated if net not in flushed)
    if not waiting:
        return notices

    obstacles = obstacles_to_flushing(netlist)
    left: dict[Obstacle | None, list[str]] = {}
    for gate in gated_clocks(netlist):
        if gate.net not in opened and not waiting.keys().isdisjoint(gate.flip_flops):
            left.setdefault(obstacles[gate.net], []).append(gate.net)
    names = tuple(state_of[net] for net in waiting)
    if not options.flush_gated:
        return [GatesCouldBeFlushed(names) if None in left else CopiesBehindGatedClock(names)]
    notices += [GatesNotFlushed(tuple(clocks), obstacle) for obstacle, clocks in left.items() if obstacle]
    return [*notices, CopiesBehindGatedClock(names)]


def _network_notices(netlist: Netlist) -> list[Notice]:
    networks = find_networks(netlist)
    if not networks.inputs and not networks.shared:
        return [NoClockToTriple()]
    notices: list[Notice] = []
    if networks.shared:
        notices.append(ClockSourcesShared(tuple(sorted(networks.shared))))

    numbers = copy_numbers(netlist)
    ports = wired_inputs(netlist)
    singles = []
    for net in dict.fromkeys(stored_bits(netlist).values()):
        if net not in numbers and not ports.keys().isdisjoint(cone_of(netlist.gates, control_nets(netlist.gates[net]))):
            singles.append(net)
    if singles:
        notices.append(SinglesOnFirstNetwork(tuple(singles)))
    return notices
