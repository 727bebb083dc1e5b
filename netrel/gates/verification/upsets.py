"""Sampled runs with one upset each: how a netlist recovers, and a check on the proofs of masking and detection."""

from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from netrel.engines.circuit import CircuitCompiler
from netrel.gates.analysis.conditions import Conditions
from netrel.gates.analysis.cycle import ENABLE, Triples, one_cycle, state_input
from netrel.gates.analysis.reduction import machine_of, reduce_netlist
from netrel.gates.gating.requests import resting_requests
from netrel.model.logic.gate import STORING
from netrel.model.logic.gate_type import GateType
from netrel.model.netlists.netlist import Netlist
from netrel.model.netlists.structure import alarm_logic, has_alarm, stored_bits
from netrel.model.redundancy import ALARM, DUPLICATION, copy_origins, kind_of_copy
from netrel.model.verdict import Injection

_WARM_UP = 32  # cycles


class Upsets:
    """Every flip-flop keeps its own value here, so that a copy which stays wrong is seen."""

    def __init__(
        self, netlist: Netlist, voted_outputs: Triples, conditions: Conditions, runs: int, cycles: int
    ) -> None:
        self._netlist, self._cycles = netlist, cycles
        reduction = reduce_netlist(netlist)
        self._controls = reduction.controls
        cycle = one_cycle(netlist, reduction.controls, {}, voted_outputs, reduction.cycle.boxes)
        # These runs clock every flip-flop in every cycle, so a request for a tick would only show as a wrong enable.
        self._cycle = cycle.with_gates(resting_requests(netlist, reduction.cycle.states))
        self._has_alarm = has_alarm(netlist)
        self._outputs = dict(self._cycle.outputs)
        if self._has_alarm:
            del self._outputs[ALARM]
        self._workload = replace(
            conditions, options=replace(conditions.options, states="reset", cycles=_WARM_UP)
        ).workload_for(reduction)
        self._sampling = replace(conditions.sampling(netlist, 0), patterns=runs)

    def by_group(self, design: str) -> list[Injection]:
        netlist, copies = self._netlist, copy_origins(self._netlist.gates)
        comparing = alarm_logic(netlist)
        groups: dict[str, list[str]] = {}
        for net in netlist.elements:
            gate = netlist.gates[net]
            if net not in self._controls.outside and gate.type is not GateType.VOTER:
                group = "flip-flops" if gate.type in STORING else "gates"
                redundancy = DUPLICATION if copies.get(net) == net else kind_of_copy(net)
                if net in comparing:
                    group = "alarm logic"
                elif redundancy and net in copies:
                    group = f"{redundancy.participle} {group}"
                groups.setdefault(group, []).append(net)
        outputs = list(self._outputs.values())
        injections = []
        for group, nets in sorted(groups.items()):
            injection = self._run(design, group, nets, outputs, with_alarm=self._has_alarm)
            if injection:
                injections.append(injection)
        return injections

    def any_shows(self, nets: Collection[str]) -> bool:
        """Whether an upset in one of these elements made an output or a box's input wrong."""
        return self._any_wrong(nets, with_alarm=False)

    def any_escapes_alarm(self, nets: Collection[str]) -> bool:
        """Whether an upset in one of these elements did so with no alarm before or in that cycle."""
        return self._has_alarm and self._any_wrong(nets, with_alarm=True)

    def _any_wrong(self, nets: Collection[str], *, with_alarm: bool) -> bool:
        leaders = stored_bits(self._netlist)
        # An upset of a cell's second output is made in its stored bit, which is another element.
        nets = [net for net in nets if leaders.get(net, net) == net]
        outputs = [net for name, net in self._outputs.items() if not name.startswith(ENABLE)]
        injection = self._run("", "", nets, outputs, with_alarm=with_alarm)
        return injection is not None and injection.wrong_outputs[-1] > 0

    def _run(
        self, design: str, group: str, nets: Sequence[str], outputs: Sequence[str], *, with_alarm: bool
    ) -> Injection | None:
        from netrel.engines.simulation.injection import upset_runs  # Numba is slow to import

        if with_alarm:
            outputs = [*outputs, ALARM]
        cycle, leaders = self._cycle, stored_bits(self._netlist)
        circuit = CircuitCompiler(cycle.gates).compile([*outputs, *cycle.next_states.values()])
        places = [state_input(leaders[net]) if net in leaders else net for net in nets]
        sites = np.array([circuit.node_of[place] for place in places if place in circuit.node_of], np.int32)
        if not len(sites):
            return None
        machine = machine_of(self._netlist, cycle, circuit, self._controls, _WARM_UP)
        counts = upset_runs(machine, self._workload, sites, self._cycles, self._sampling, has_alarm=with_alarm)
        wrong_outputs, wrong_state, alarms = map(tuple, counts.tolist())
        runs = self._sampling.whole_patterns
        return Injection(design, group, len(sites), runs, wrong_outputs, wrong_state, alarms if with_alarm else ())
