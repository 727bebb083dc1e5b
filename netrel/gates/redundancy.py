"""What a netlist's structure proves about its redundancy."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np

from netrel.engines.circuit import Circuit, Floats, compile_circuit
from netrel.engines.equivalence import HashedLogic
from netrel.gates.cycle import Cycle, is_next_state, one_cycle, private_triples
from netrel.model.gate import Gate, GateType
from netrel.model.netlist import Netlist, in_signal_order, with_gates
from netrel.model.probability import StuckAt

_UNVOTED = 8  # beside 1, 2 and 4, for the three pins of a voter


@dataclass(frozen=True)
class Reduction:
    """A netlist cut down to what the engines must look at, with the same error to all orders.

    Three equal gates with their own voter act as one gate that fails less often. Each such triple is folded
    into its voter in `logic`. `live` lists the elements of `logic` that reach an output, and `exposed`
    those among them that are not proven masked. A single fault in any other element does no harm.
    """

    cycle: Cycle
    logic: Netlist
    circuit: Circuit
    triples: Mapping[str, tuple[str, ...]]
    live: tuple[str, ...]
    exposed: tuple[str, ...]

    @property
    def protected(self) -> set[str]:
        """The elements that matter but are outvoted."""
        return {copy for copies in self.triples.values() for copy in copies} | (set(self.live) - set(self.exposed))

    def effective_faults(self, faults: Mapping[str, StuckAt]) -> Floats:
        """An array [live element, stuck value], in which a folded voter also stands for its copies."""

        def array(nets: Collection[str]) -> Floats:
            return np.array([(faults[net].p0, faults[net].p1) for net in nets]).reshape(-1, 2)

        effective = array(self.live)
        folded = [position for position, net in enumerate(self.live) if net in self.triples]
        copies = [array([self.triples[self.live[position]][k] for position in folded]) for k in range(3)]
        effective[folded] = voted_faults(copies[0], copies[1], copies[2], effective[folded])
        return effective


def voted_faults(first: Floats, second: Floats, third: Floats, voter: Floats) -> Floats:
    """A triple is stuck at a value if its voter is, or if the voter works and two copies are.

    Two copies stuck at different values leave the decision to the third.
    """
    outvoted = first * second + third * (first * (1 - second) + second * (1 - first))
    voted: Floats = voter + np.maximum(1 - voter.sum(axis=-1, keepdims=True), 0.0) * outvoted
    return voted


def reduce_netlist(netlist: Netlist) -> Reduction:
    ungrouped: set[str] = set()
    while True:
        cycle = one_cycle(netlist, ungrouped)
        logic, triples = _fold_triples(cycle.logic)
        circuit = compile_circuit(logic)
        sound = _sound_voters(logic, circuit)
        # Flip-flops fed by different functions need not hold the same value, so they are no triple.
        unsound = {voter for net, voter in cycle.next_state_voters.items() if net not in sound}
        if not unsound:
            break
        ungrouped |= unsound
    masked = _masked(logic, sound)
    live = tuple(net for net in netlist.gates if net in circuit.node_of)
    return Reduction(cycle, logic, circuit, triples, live, tuple(net for net in live if net not in masked))


def _fold_triples(logic: Netlist) -> tuple[Netlist, dict[str, tuple[str, ...]]]:
    triples = {
        voter: tuple(copy.net for copy in copies)
        for voter, copies in private_triples(logic).items()
        if len({(copy.type, copy.inputs) for copy in copies}) == 1
        and copies[0].type is not GateType.VOTER
        and not is_next_state(voter)
    }
    if not triples:
        return logic, {}
    replaced: dict[str, Gate | None] = {}
    for voter, copies in triples.items():
        replaced |= dict.fromkeys(copies, None)
        replaced[voter] = Gate(voter, logic.gates[copies[0]].type, logic.gates[copies[0]].inputs)
    gates = [kept for net, gate in logic.gates.items() if (kept := replaced.get(net, gate))]
    return with_gates(logic, gates), triples


def _sound_voters(logic: Netlist, circuit: Circuit) -> set[str]:
    """The voters whose three inputs are provably the same function."""
    voters = [logic.gates[net] for net in logic.voters if net in circuit.node_of]
    literals = HashedLogic().add(circuit) if voters else []
    return {voter.net for voter in voters if len({literals[circuit.node_of[pin]] for pin in voter.inputs}) == 1}


def _masked(logic: Netlist, sound_voters: set[str]) -> set[str]:
    """The nets whose every path to an output first meets a sound voter, and always on the same pin.

    A fault there leaves the other two pins of each voter right, so by induction every voter is right.
    """
    reaches = dict.fromkeys(logic.outputs, _UNVOTED)
    for gate in reversed(in_signal_order(logic)):
        if ends := reaches.get(gate.net):
            for position, pin in enumerate(gate.inputs):
                reaches[pin] = reaches.get(pin, 0) | (1 << position if gate.net in sound_voters else ends)
    return {net for net, ends in reaches.items() if ends in (1, 2, 4)}
