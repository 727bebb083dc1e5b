"""Prove that two netlists compute the same. Ports, flip-flops and black boxes are matched by name."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from functools import lru_cache

from netrel.engines.circuit import Circuit, CircuitCompiler
from netrel.engines.equivalence import HashedLogic, Shapes, decide
from netrel.gates.cycle import ENABLE, box_pin, plain_name, state_input
from netrel.gates.matching import by_behaviour, by_name, by_other_names, unlike_boxes
from netrel.gates.redundancy import machine_of, reduce_netlist
from netrel.model.cell import Storage
from netrel.model.errors import listing
from netrel.model.function import FunctionBuilder
from netrel.model.gate import Gate, cell_of_flip_flop, logic_gate
from netrel.model.gate_type import Function, GateType
from netrel.model.names import MISMATCH
from netrel.model.netlist import Netlist, design_of
from netrel.model.verdict import Equivalence

_SIMULATED_CYCLES = 200


@dataclass
class _Side:
    """Circuits whose inputs have the names that both sides share, and each point to compare as (circuit, node)."""

    circuits: list[Circuit]
    points: dict[str, list[tuple[int, int]]]
    states: dict[str, list[Gate]]


def check_equivalence(original: Netlist, other: Netlist) -> Equivalence:
    """With flip-flops the proof is by induction: equal states give equal outputs and equal next states."""
    netlists = (original, other)
    reductions = [reduce_netlist(each) for each in netlists]
    outputs = [[name for name in each.cycle.outputs if not name.startswith(ENABLE)] for each in reductions]
    # A clock is an input in one format and implicit in another.
    shared = set(original.inputs) & set(other.inputs)
    inputs = [
        [
            net
            for net in netlist.inputs
            if net in shared or net in each.circuit.inputs or net not in each.controls.clocks
        ]
        for netlist, each in zip(netlists, reductions, strict=True)
    ]
    for noun, names in (("input", inputs), ("output", outputs)):
        if difference := _difference(noun, *names):
            return Equivalence(False, difference, None)
    if unlike := unlike_boxes(original, other):
        return Equivalence(None, unlike, None)
    first, second = by_name(original, other), by_name(other, original)
    sides = [_side(original, first), _side(other, second)]
    verdict = _compare(sides[0], sides[1], original)
    # Any pairing that passes the proof is right. One that fails it may only be a bad guess.
    for pair in (by_other_names, by_behaviour):
        if not verdict.equivalent and (better := pair(original, first, other, second)) != second:
            guessed, second = _compare(_side(original, first), _side(other, better), original), better
            verdict = guessed if guessed.equivalent else verdict
    if verdict.equivalent or not (original.flip_flops or other.flip_flops):
        return verdict
    if diverged := _diverge(netlists, sides, outputs[0]):
        return Equivalence(False, diverged, verdict.counterexample)
    if unmatched := _difference("flip-flop", sides[0].states, sides[1].states):
        return Equivalence(None, f"the flip-flops cannot be matched by name: {unmatched}", None)
    caveat = ", in a state that was not checked to be reachable" * (verdict.counterexample is not None)
    return replace(verdict, reason=verdict.reason + caveat)


def _difference(noun: str, first: Collection[str], second: Collection[str]) -> str | None:
    for which, has, lacks in (("first", first, set(second)), ("second", second, set(first))):
        if extra := [name for name in has if name not in lacks]:
            return f"only the {which} netlist has {noun} {listing(extra)}"
    return None


def _side(netlist: Netlist, shared: Mapping[str, str]) -> _Side:
    """`shared` gives each state the name that it has on both sides."""
    reduction = reduce_netlist(netlist)
    cycle = reduction.cycle
    names = [*cycle.outputs, *(f"next({shared[state]})" for state in cycle.states)]
    points: dict[str, list[tuple[int, int]]] = {}
    for name, node in zip(names, reduction.circuit.observed, strict=True):
        points.setdefault(name, []).append((0, node))
    circuits = [reduction.circuit]

    timing: dict[str, Gate] = {}
    wanted: list[tuple[str, str]] = []
    states: dict[str, list[Gate]] = {}
    for state, (net, *_) in cycle.states.items():
        states.setdefault(shared[state], []).append(gate := netlist.gates[net])
        storage, pins = cell_of_flip_flop(gate)[1], (*gate.inputs, net)
        for role, function in _timing_of(storage, len(pins)).items():
            timing[f"\0{role} {net}"] = logic_gate(f"\0{role} {net}", pins, function)
            wanted.append((f"{role}({shared[state]})", f"\0{role} {net}"))
    if MISMATCH in netlist.outputs and MISMATCH not in points:
        wanted.append((MISMATCH, MISMATCH))
    if wanted:
        circuits.append(CircuitCompiler({**cycle.gates, **timing}).compile([net for _, net in wanted]))
        for (name, _), node in zip(wanted, circuits[1].observed, strict=True):
            points.setdefault(name, []).append((1, node))

    renamed = {state_input(state): state_input(name) for state, name in shared.items()}
    for box in design_of(netlist).boxes:
        renamed |= {
            net: box_pin(box.instance, pin, bit, nets) for pin, nets in box.outputs for bit, net in enumerate(nets)
        }
    return _Side([replace(each, aliases=renamed) for each in circuits], points, states)


@lru_cache(maxsize=256)
def _timing_of(storage: Storage, pins: int) -> dict[str, Function]:
    """The clock, and clear and preset where each has its way."""
    roles = {"clock": storage.clock, "clear": storage.clear, "preset": storage.preset}
    if storage.clear and storage.preset:
        builder, names = FunctionBuilder(), list(map(str, range(pins)))
        clear, preset = (builder.apply(each, names) for each in (storage.clear, storage.preset))
        role, loser, winner = ("clear", clear, preset) if storage.both else ("preset", preset, clear)
        roles[role] = builder.finish(builder.add(GateType.AND, loser, builder.literal(winner, 0)), names)[1]
    return {role: function for role, function in roles.items() if function}


def _compare(first: _Side, second: _Side, original: Netlist) -> Equivalence:
    for state in first.states.keys() & second.states.keys():
        gates = [*first.states[state], *second.states[state]]
        if {0, 1} <= {gate.init for gate in gates}:
            return Equivalence(False, f"flip-flop '{state}' starts at 0 in one and at 1 in the other", None)
        if len({gate.type is GateType.LATCH for gate in gates}) > 1:
            return Equivalence(False, f"'{state}' is a latch in one and a flip-flop in the other", None)
        for name in (f"clear({state})", f"preset({state})"):
            for side, rest in ((first, second), (second, first)):
                if name in side.points and name not in rest.points:
                    rest.points[name] = []  # stands for never
    names = [name for name in first.points if name in second.points and not name.startswith(ENABLE)]
    # Where one side has only the implicit clock, the other's flip-flops must share one.
    clocked = {f"clock({state})" for state in first.states.keys() & second.states.keys()}
    lone_clocks = [
        [(name, *each[0]) for name, each in side.points.items() if name in clocked and name not in rest.points]
        for side, rest in ((first, second), (second, first))
    ]

    def values(prover: Shapes | HashedLogic) -> list[tuple[str, int, int]]:
        numbered = [[prover.add(circuit) for circuit in side.circuits] for side in (first, second)]
        found = []
        for name in names:
            each = [
                value
                for side, numbers in zip((first, second), numbered, strict=True)
                for value in [numbers[circuit][node] for circuit, node in side.points[name]] or [prover.zero]
            ]
            found += [(name, each[0], value) for value in each[1:] if value != each[0]]
        for clocks, numbers in zip(lone_clocks, numbered, strict=True):
            ticks = [(name, numbers[circuit][node]) for name, circuit, node in clocks]
            found += [(name, ticks[0][1], value) for name, value in ticks if value != ticks[0][1]]
        return found

    logic = HashedLogic()
    unequal = values(Shapes()) and values(logic)
    comparison = decide(logic, [logic.differ(one, other) for _, one, other in unequal])
    if comparison.verdict == "equal":
        lost = [
            state
            for state, gates in first.states.items()
            if gates[0].init is not None and any(each.init is None for each in second.states.get(state, ()))
        ]
        caveat = f", but the second gives {listing(lost)} no initial value" * bool(lost)
        return Equivalence(True, f"proven by {'SAT' if comparison.used_sat else 'structural hashing'}{caveat}", None)
    if comparison.position is None or comparison.inputs is None:
        return Equivalence(None, "the SAT solver reached its conflict budget", None)
    bits = dict.fromkeys([*original.inputs, *first.states], 0)
    bits |= {plain_name(net): int(value) for net, value in comparison.inputs.items()}
    return Equivalence(False, f"output '{unequal[comparison.position][0]}' differs", bits)


def _diverge(netlists: tuple[Netlist, Netlist], sides: list[_Side], outputs: list[str]) -> str | None:
    """Look for a difference at the ports themselves, which settles the matter whatever the flip-flops are called."""
    from netrel.engines.injection import first_divergence  # Numba is slow to import

    if any(
        design_of(each).box_outputs or any(each.gates[net].init is None for net in each.flip_flops) for each in netlists
    ):
        return None
    machines = []
    for netlist, side in zip(netlists, sides, strict=True):
        reduction = reduce_netlist(netlist)
        following = reduction.circuit.observed[len(reduction.cycle.outputs) :]
        circuit = replace(reduction.circuit, observed=[*(side.points[name][0][1] for name in outputs), *following])
        machine = machine_of(netlist, reduction.cycle, circuit, reduction.controls, _SIMULATED_CYCLES)
        machines.append(replace(machine, resets={}))
    found = first_divergence(*machines)
    return found and f"output '{outputs[found.output]}' differs in cycle {found.cycle} of a random run from reset"
