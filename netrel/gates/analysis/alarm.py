"""One clock cycle of a netlist with an alarm, in which only a wrong result with no alarm is an error.

The engines ask whether an observed net differs from its value without faults. So the cycle gets a *reference*, a copy
of its logic that never fails, and each observed net is replaced with one that follows the reference while the alarm
is 1. That net is wrong exactly if the result is wrong and the alarm is 0, for any number of faults.

Two flip-flops that are compared with each other are one state. If only one of them takes a wrong value, the alarm
rises in the next cycle, which is the first in which that value can be used. So their next value is wrong only if
both are.

Single faults need less. An element is *covered* if all its paths first meet comparators, and all on the same side:
it cannot make a result wrong without raising the alarm. If no other element can raise the alarm, their activities are
those of the plain cycle.

Invariant: the output counts as an alarm only if it is proven to be 0 while nothing fails.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

from netrel.engines.circuit import CircuitCompiler
from netrel.engines.proof.equivalence import HashedLogic, decide
from netrel.gates.analysis.cycle import VIRTUAL, Cycle, one_cycle
from netrel.gates.analysis.triples import flip_flop_pairs
from netrel.gates.comparators import FIRST, ONE_SIDE, SECOND, UNCHECKED, Pair, compared_pairs, sides_of
from netrel.gates.fpga.compared_memories import memory_pairs
from netrel.model.clocking.controls import Controls
from netrel.model.logic.gate import Gate, rewired
from netrel.model.logic.gate_type import GateType
from netrel.model.netlists.netlist import Netlist
from netrel.model.netlists.structure import alarm_logic, buffer_chain, cone_of
from netrel.model.redundancy import ALARM

_REFERENCE = VIRTUAL + "reference "
_GUARDED = VIRTUAL + "guarded "
_BOTH_WRONG = VIRTUAL + "both wrong "

_CONFLICTS = 20_000  # to prove the alarm silent. netrel's own results need no solver


@dataclass(frozen=True)
class AlarmedCycle:
    """One clock cycle of a netlist whose alarm is silent without faults.

    Attributes:
        plain: The cycle without its alarm, which observes the first flip-flop of each pair.
        guarded: The cycle whose observed nets are wrong only while the alarm is 0.
        exposed: The elements whose single faults are not proven either harmless or detected.
        for_single_faults: The simpler of the two cycles that gives those elements their true activities.
        watching_pairs: The nets through which a difference between two paired flip-flops reaches the alarm.
    """

    plain: Cycle
    guarded: Cycle
    exposed: tuple[str, ...]
    for_single_faults: Cycle
    watching_pairs: frozenset[str]


def alarmed_cycle(netlist: Netlist, controls: Controls) -> AlarmedCycle | None:
    """None if the alarm is not proven silent without faults. It must then be right, like any other output."""
    pairs = compared_pairs(netlist)
    paired = flip_flop_pairs(netlist, pairs) | memory_pairs(netlist, pairs)
    whole = one_cycle(netlist, controls, paired, {})
    plain = replace(whole, outputs={name: net for name, net in whole.outputs.items() if name != ALARM})

    working = cone_of(plain.gates, plain.observed_nets)
    path_ends = _first_comparator_sides(plain, pairs)
    exposed = tuple(net for net in netlist.elements if net in working and path_ends[net] not in ONE_SIDE)
    guarded = _guarded(plain, working)
    if _is_silent(plain, whatever=set(exposed)):
        for_single_faults = plain
    elif _is_silent(plain, whatever=()):
        for_single_faults = guarded
    else:
        return None
    return AlarmedCycle(plain, guarded, exposed, for_single_faults, _watching_pairs(netlist, pairs))


def _watching_pairs(netlist: Netlist, pairs: Sequence[Pair]) -> frozenset[str]:
    """The alarm's own logic, each compared flip-flop, and any buffers between the two."""
    nets = alarm_logic(netlist)
    flip_flops = set(netlist.flip_flops)
    for net in sides_of(pairs):
        chain, _ = buffer_chain(netlist.gates, net)
        if chain[-1] in flip_flops:
            nets.update(chain)
    return frozenset(nets)


def _first_comparator_sides(cycle: Cycle, pairs: Sequence[Pair]) -> dict[str, int]:
    """For each net, the sides on which its paths first meet a comparator, and `UNCHECKED` if one meets none."""
    path_ends = dict.fromkeys(cycle.outputs.values(), UNCHECKED)
    for state, net in cycle.next_states.items():
        twin = cycle.twin_next_states.get(state)
        if twin is None:
            path_ends[net] = UNCHECKED
        else:
            path_ends[net] = path_ends.get(net, 0) | FIRST
            path_ends[twin] = path_ends.get(twin, 0) | SECOND

    sides = sides_of(pairs)
    path_ends |= sides
    for net, gate in reversed(cycle.gates.items()):
        if net not in path_ends:
            continue
        for pin in gate.inputs:
            if pin not in sides:
                path_ends[pin] = path_ends.get(pin, 0) | path_ends[net]
    return path_ends


def _is_silent(cycle: Cycle, whatever: Collection[str]) -> bool:
    """Whether the alarm is 0 and paired flip-flops stay equal, for any values of the nets in `whatever`."""
    gates = {net: gate for net, gate in cycle.gates.items() if net not in whatever}
    firsts = [cycle.next_states[state] for state in cycle.twin_next_states]
    seconds = list(cycle.twin_next_states.values())
    circuit = CircuitCompiler(gates).compile([ALARM, *firsts, *seconds])
    logic = HashedLogic()
    literals = logic.add(circuit)

    conditions = [literals[circuit.node_of[ALARM]]]
    for first, second in zip(firsts, seconds, strict=True):
        conditions.append(logic.differ(literals[circuit.node_of[first]], literals[circuit.node_of[second]]))
    return decide(logic, conditions, _CONFLICTS).verdict == "equal"


def _guarded(cycle: Cycle, working: Collection[str]) -> Cycle:
    """Add the reference for the `working` nets, on which the results depend, and observe those through the alarm."""
    gates = {}
    reference_of = {net: _REFERENCE + net for net in cycle.gates if net in working}
    for net, reference in reference_of.items():
        gate = cycle.gates[net]
        gates[reference] = rewired(gate, reference, tuple(reference_of.get(pin, pin) for pin in gate.inputs), None)

    def guard(net: str, right: str) -> str:
        gates[_GUARDED + net] = Gate(_GUARDED + net, GateType.MUX, (ALARM, right, net))
        return _GUARDED + net

    outputs = {name: guard(net, reference_of.get(net, net)) for name, net in cycle.outputs.items()}
    next_states = {}
    for state, net in cycle.next_states.items():
        right = reference_of.get(net, net)
        stored = net
        if state in cycle.twin_next_states:
            # The majority of the two copies and the right value is wrong only if both copies are.
            stored = _BOTH_WRONG + state
            gates[stored] = Gate(stored, GateType.MAJ, (net, cycle.twin_next_states[state], right))
        next_states[state] = guard(stored, right)
    return replace(cycle.with_gates(gates), outputs=outputs, next_states=next_states)


def feeding_pairs(cycle: Cycle) -> set[str]:
    """The nets whose faults can leave the two flip-flops of a pair with different values."""
    firsts = [cycle.next_states[state] for state in cycle.twin_next_states]
    return cone_of(cycle.gates, [*firsts, *cycle.twin_next_states.values()])
