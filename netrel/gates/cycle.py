"""One clock cycle of a netlist as combinational logic."""

from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace

from netrel.model.gate import Gate, GateType
from netrel.model.netlist import Netlist
from netrel.model.workload import Workload

# No file can put a NUL in a name, so these collide with none.
_STATE = "\0state "
_NEXT = "\0next "


@dataclass(frozen=True)
class Cycle:
    """`logic` has an input for each bit of state and an output for its next value, after the real ports.

    A flip-flop becomes a buffer behind its state input, so that it still fails at its output. Three
    flip-flops that feed only one voter hold one bit of state, named after the voter, and its next value is
    the majority of their inputs: one wrong copy is outvoted in the next cycle.
    """

    logic: Netlist
    states: tuple[str, ...]
    next_state_voters: Mapping[str, str]  # the majority of a triple's inputs -> the triple's voter

    def workload(self, stated: Workload) -> Workload:
        """Move what a workload says of flip-flops to their state inputs."""
        renamed = {state: state_input(state) for state in self.states}
        vectors = stated.vectors
        if vectors:
            vectors = replace(vectors, names=tuple(renamed.get(name, name) for name in vectors.names))
        return Workload({renamed.get(name, name): p for name, p in stated.probabilities.items()}, vectors)


def state_input(state: str) -> str:
    return _STATE + state


def next_state(state: str) -> str:
    return _NEXT + state


def is_next_state(net: str) -> bool:
    return net.startswith(_NEXT)


def plain_name(net: str) -> str:
    return net.removeprefix(_STATE).removeprefix(_NEXT)


def port_label(net: str) -> str:
    return f"next({plain_name(net)})" if is_next_state(net) else net


def private_triples(netlist: Netlist) -> dict[str, tuple[Gate, ...]]:
    """Each voter whose inputs are three different elements that nothing else reads, with those elements."""
    if not netlist.voters:
        return {}
    uses = Counter(pin for gate in netlist.gates.values() for pin in gate.inputs)
    uses.update(netlist.outputs)
    return {
        voter: tuple(netlist.gates[pin] for pin in netlist.gates[voter].inputs)
        for voter in netlist.voters
        if all(uses[pin] == 1 and pin in netlist.gates for pin in netlist.gates[voter].inputs)
    }


def one_cycle(netlist: Netlist, ungrouped: Collection[str] = ()) -> Cycle:
    """The flip-flops behind a voter in `ungrouped` count as three separate bits of state."""
    if not netlist.flip_flops:
        return Cycle(netlist, (), {})
    state_of = {net: net for net in netlist.flip_flops}
    for voter, copies in private_triples(netlist).items():
        if voter not in ungrouped and all(copy.type is GateType.DFF for copy in copies):
            state_of |= {copy.net: voter for copy in copies}
    next_values: dict[str, list[str]] = {}
    for net, state in state_of.items():
        next_values.setdefault(state, []).append(netlist.gates[net].inputs[0])
    gates = [
        Gate(net, GateType.BUF, (state_input(state_of[net]),)) if net in state_of else gate
        for net, gate in netlist.gates.items()
    ]
    voters = {}
    for state, pins in next_values.items():
        if len(set(pins)) == 1:
            gates.append(Gate(next_state(state), GateType.BUF, (pins[0],)))
        else:
            gates.append(Gate(next_state(state), GateType.VOTER, tuple(pins)))
            voters[next_state(state)] = state
    inputs = [*netlist.inputs, *map(state_input, next_values)]
    outputs = [*netlist.outputs, *map(next_state, next_values)]
    return Cycle(Netlist(inputs, outputs, gates), tuple(next_values), voters)
