"""Which single faults a hardened netlist masks, and how it recovers from them."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from netrel.engines.activity import find_activities
from netrel.engines.circuit import CircuitCompiler
from netrel.engines.equivalence import HashedLogic
from netrel.engines.question import Question, Sampling
from netrel.engines.testability import can_show
from netrel.gates.conditions import Conditions
from netrel.gates.cycle import one_cycle, state_input
from netrel.gates.equivalence import check_equivalence
from netrel.gates.redundancy import machine_of, reduce_netlist
from netrel.model.errors import listing
from netrel.model.gate import STORING
from netrel.model.gate_type import GateType
from netrel.model.names import copy_origins, uncopied
from netrel.model.netlist import Netlist
from netrel.model.progress import rare_collections
from netrel.model.structure import port_aliases, stored_bits
from netrel.model.verdict import Injection, Verification
from netrel.model.workload import Workload

_SCREENING_PATTERNS = 1 << 15
_SMALL = 150  # exposed elements, which SAT decides sooner than Numba loads
_WARM_UP = 32  # cycles


@rare_collections()
def verify(original: Netlist, hardened: Netlist, conditions: Conditions, runs: int, cycles: int) -> Verification:
    equivalence = check_equivalence(original, hardened)
    shows = _single_faults(hardened, conditions)
    verdicts = _verdicts(original, hardened, shows, conditions) if equivalence.equivalent else {}
    controls = reduce_netlist(original).controls.untouched
    masked = {net for net, each in verdicts.items() if each == {False} and net not in controls}
    unmasked = tuple(net for net in original.elements if net not in masked)
    designs = (("original", original), ("hardened", hardened)) if runs else ()
    return Verification(
        equivalence.equivalent,
        equivalence.reason,
        equivalence.counterexample,
        masked=tuple(net for net in original.elements if net in masked),
        unmasked=unmasked,
        undecided=tuple(net for net in unmasked if True not in verdicts.get(net, ()) and net not in controls),
        useless_voters=tuple(
            net for net in hardened.voters if any(shows.get(pin) for pin in hardened.gates[net].inputs)
        ),
        injections=tuple(
            each for name, netlist in designs for each in _inject(name, netlist, conditions, runs, cycles)
        ),
        warnings=(f"the runs clock every flip-flop in every cycle, also {listing(gated)}, whose clock may stop",)
        if runs and (gated := reduce_netlist(original).controls.gated)
        else (),
    )


def _verdicts(
    original: Netlist, hardened: Netlist, shows: Mapping[str, bool | None], conditions: Conditions
) -> dict[str, set[bool | None]]:
    """For each of the original's elements, whether a fault can show in each thing that stands for it."""
    before, after = reduce_netlist(original), reduce_netlist(hardened)
    verdicts: dict[str, set[bool | None]] = {}
    aliases, in_use = port_aliases(original), after.protected.union(after.live)
    namesakes = []
    for net in filter(in_use.__contains__, hardened.elements):
        name = net if net in original.gates else uncopied(net)
        name = aliases.get(name, name)
        is_added_voter = hardened.gates[net].type is GateType.VOTER and name not in original.voters
        if name in original.gates and not is_added_voter:
            verdicts.setdefault(name, set()).add(shows.get(net, False))
            if uncopied(net) == net == name and not shows.get(net):
                namesakes.append(net)
    # Synthesis gives old names to other gates, so a name that is no copy's counts only with the same function.
    if namesakes := [net for net in namesakes if net in before.circuit.node_of and net in after.circuit.node_of]:
        logic = HashedLogic()
        first, second = logic.add(before.circuit), logic.add(after.circuit)
        for net in namesakes:
            if first[before.circuit.node_of[net]] != second[after.circuit.node_of[net]]:
                del verdicts[net]
    # It also sweeps away what never mattered, such as a flip-flop's unused QN. No redundancy goes with that.
    gone = set(original.elements).difference(verdicts, before.protected)
    showed = {} if gone.isdisjoint(before.exposed) else _single_faults(original, conditions)
    return verdicts | {net: {False} for net in gone if showed.get(net, False) is False}


def _single_faults(netlist: Netlist, conditions: Conditions) -> dict[str, bool | None]:
    """Whether a fault in each exposed element can show: by an example from simulation, or else by SAT."""
    reduction = reduce_netlist(netlist)
    circuit, nets = reduction.for_single_faults, reduction.exposed
    sites = np.array([circuit.node_of[net] for net in nets], np.int32)
    seen: Any = np.zeros(len(nets), np.bool_)
    if len(nets) > _SMALL:
        sampling = Sampling(_SCREENING_PATTERNS, jobs=conditions.jobs, scheduler=conditions.scheduler)
        seen = find_activities(Question(circuit, sites, Workload()), "sample", sampling)[0].low.any(axis=1)
    answers = can_show(circuit, sites[~seen].tolist())
    return {net: answers.get(site, True) for net, site in zip(nets, sites.tolist(), strict=True)}


def _inject(design: str, netlist: Netlist, conditions: Conditions, runs: int, cycles: int) -> list[Injection]:
    """Every flip-flop keeps its own value here, so that a copy which stays wrong is seen."""
    from netrel.engines.injection import upset_runs  # Numba is slow to import

    reduction = reduce_netlist(netlist)
    tripled_outputs = {
        name: reduction.cycle.gates[net].inputs
        for name, net in reduction.cycle.outputs.items()
        if net in reduction.cycle.outside_voters
    }
    cycle = one_cycle(netlist, reduction.controls, {}, tripled_outputs)
    circuit = CircuitCompiler(cycle.gates).compile([*cycle.outputs.values(), *cycle.next_states.values()])
    machine = machine_of(netlist, cycle, circuit, reduction.controls, _WARM_UP)
    workload = replace(conditions, cycles=_WARM_UP).workload_for(reduction)
    sampling = replace(conditions.sampling(netlist, 0), patterns=runs)
    copies, leaders = copy_origins(netlist.gates), stored_bits(netlist)
    groups: dict[str, list[int]] = {}
    for net in netlist.elements:
        gate = netlist.gates[net]
        site = state_input(leaders[net]) if net in leaders else net
        if site in circuit.node_of and net not in reduction.controls.outside and gate.type is not GateType.VOTER:
            group = "triplicated " * (net in copies) + ("flip-flops" if gate.type in STORING else "gates")
            groups.setdefault(group, []).append(circuit.node_of[site])

    def run(group: str, sites: Sequence[int]) -> Injection:
        counts = upset_runs(machine, workload, np.array(sites, np.int32), cycles, sampling).tolist()
        return Injection(design, group, len(sites), sampling.whole_patterns, tuple(counts[0]), tuple(counts[1]))

    return [run(group, sites) for group, sites in sorted(groups.items())]
