"""One clock cycle of a netlist as combinational logic, since the engines know nothing of flip-flops.

Each stored bit becomes an input, which holds its present value, and an observed net, which holds its next value. A
cycle goes wrong if any output or any next value does.

What a box drives is an input too, and what it reads is observed. The three copies of a box drive one value, and the
cycle goes wrong if two of them read anything wrong, on the same pin or on different ones.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache

from netrel.gates.analysis.cycle_logic import CycleLogic, StoredValues
from netrel.gates.gating.requests import is_opposite, resting_requests
from netrel.model.clocking.controls import Controls
from netrel.model.logic.cell import Storage
from netrel.model.logic.function import FunctionBuilder
from netrel.model.logic.gate import Gate, cell_of_flip_flop, logic_gate, plain_gate
from netrel.model.logic.gate_type import Function, GateType
from netrel.model.netlists.box_triples import BoxTriple, nets_by_bit
from netrel.model.netlists.netlist import Netlist, arrays_of, design_of, rows_in_signal_order
from netrel.model.netlists.structure import stored_bits
from netrel.model.redundancy import DUPLICATION, VOTER_FLAGS, uncopied
from netrel.model.workload import Workload

# The prefixes of the nets that the model adds. No file can put a NUL in a name, so these collide with none.
VIRTUAL = "\0"
_STATE = VIRTUAL + "state "
_NEXT = VIRTUAL + "next "
_VOTED = VIRTUAL + "voted "
_BOX = VIRTUAL + "box "
_DEVIATES = VIRTUAL + "deviates "

# Beside the pins of a triplicated box, the observed name for two copies that read wrong values on different pins.
_TWO_COPIES = "(two copies)"

# How the name of an observed clock enable starts. The net and a closing bracket follow.
ENABLE = "clock enable("

_PLAIN_WIRE = ((GateType.BUF, (0,)),)  # the function that passes its one pin on

# For the name of a state, an output or a voter, the nets of its copies.
Triples = Mapping[str, tuple[str, ...]]


@dataclass(frozen=True)
class Cycle:
    """The logic of one clock cycle.

    A flip-flop becomes a buffer behind the input of its state, so that it still fails at its output. A state has one
    flip-flop, two that are compared, or three. The next value of three is their majority, and so is the value of a
    tripled output.

    Attributes:
        logic: Its gates, with no flip-flops.
        outputs: The net of each output, black-box input and clock enable, by the name that reports give it.
        states: The flip-flops of each state.
        next_states: The net that holds the next value of each state.
        outside_voters: For the net of each majority that the model adds, the name of its state or output.
        twin_next_states: For each state with two flip-flops, the next value of the second. `next_states` has the first.
        boxes: The triplicated boxes.
        box_majorities: For the net of each majority at an input of those, the name of the box.
        box_sources: For each net that they drive, and for its original's name, the input that stands for all copies.
    """

    logic: CycleLogic
    outputs: dict[str, str]
    states: Triples
    next_states: dict[str, str]
    outside_voters: Mapping[str, str]
    twin_next_states: Mapping[str, str] = field(default_factory=dict)
    boxes: tuple[BoxTriple, ...] = ()
    box_majorities: Mapping[str, str] = field(default_factory=dict)
    box_sources: Mapping[str, str] = field(default_factory=dict)

    @property
    def gates(self) -> dict[str, Gate]:
        """The gates in signal order, which must not be changed."""
        return self.logic.gates

    def with_gates(self, gates: Mapping[str, Gate]) -> "Cycle":
        """The same with these gates, each in the place of its net's own or else after all others."""
        return replace(self, logic=replace(self.logic, changes={**self.logic.changes, **gates}))

    @property
    def observed(self) -> dict[str, str]:
        """The net of everything that must be right, by the name that reports give it."""
        return self.outputs | {f"next({state})": net for state, net in self.next_states.items()}

    @property
    def observed_nets(self) -> list[str]:
        """The nets of the outputs and then of the next states, which is the order that a `Machine` expects."""
        return [*self.outputs.values(), *self.next_states.values()]

    def workload(self, stated: Workload) -> Workload:
        """Move what a workload says of flip-flops and of triplicated boxes to the inputs that stand for them."""
        renamed = {**self.box_sources, **{state: state_input(state) for state in self.states}}
        vectors = stated.vectors
        if vectors:
            vectors = replace(vectors, names=tuple(renamed.get(name, name) for name in vectors.names))
        probabilities = {renamed.get(name, name): chance for name, chance in stated.probabilities.items()}
        return Workload(probabilities, vectors)


def state_input(state: str) -> str:
    """The net that holds the present value of a state."""
    return _STATE + state


def one_cycle(
    netlist: Netlist, controls: Controls, flip_flops: Triples, outputs: Triples, boxes: Sequence[BoxTriple] = ()
) -> Cycle:
    """Each triple or pair of `flip_flops` becomes one state, and each triple of `outputs` or `boxes` one of those."""
    builder = _CycleBuilder(netlist)
    for triple in boxes:
        builder.add_box_outputs(triple)
    states, stored = _states_of(netlist, flip_flops)
    # A mismatch only adds ticks, and here every flip-flop ticks in every cycle.
    builder.changes |= resting_requests(netlist, flip_flops)

    observed = {}
    for name in _output_names(netlist, outputs):
        observed[name] = builder.add_majority(name, _VOTED + name, outputs.get(name, [name]))
    observed |= _single_box_inputs(netlist, boxes)
    for triple in boxes:
        observed |= builder.add_box_inputs(triple)
    observed |= {f"{ENABLE}{net})": net for net in controls.enables}

    next_states = {}
    twin_next_states = {}
    for state, copies in states.items():
        next_values = [builder.add_next_value(copy) for copy in copies]
        if len(copies) == DUPLICATION.copies:
            next_states[state], twin_next_states[state] = next_values
        else:
            next_states[state] = builder.add_majority(state, _VOTED + _NEXT + state, next_values)
    return Cycle(
        logic=CycleLogic(arrays_of(netlist), rows_in_signal_order(netlist), stored, builder.box_wires, builder.changes),
        outputs=observed,
        states=states,
        next_states=next_states,
        outside_voters=builder.outside_voters,
        twin_next_states=twin_next_states,
        boxes=tuple(boxes),
        box_majorities=builder.box_majorities,
        box_sources=builder.box_sources,
    )


class _CycleBuilder:
    """Collects the fields of a Cycle and of its logic, under their own names."""

    def __init__(self, netlist: Netlist) -> None:
        self._netlist = netlist
        self._arrays = arrays_of(netlist)
        self._next_functions: dict[int, tuple[tuple[int, ...], Function]] = {}  # by form
        self.box_wires: dict[str, Gate] = {}
        self.changes: dict[str, Gate] = {}
        self.outside_voters: dict[str, str] = {}
        self.box_majorities: dict[str, str] = {}
        self.box_sources: dict[str, str] = {}

    def add_box_outputs(self, triple: BoxTriple) -> None:
        """Wire the same output of all copies to one input."""
        for box in triple.copies:
            for bit, net in nets_by_bit(box, box.outputs).items():
                source = f"{_BOX}{triple.name}/{bit}"
                self.box_wires[net] = Gate(net, GateType.BUF, (source,), free=True)
                self.box_sources[net] = source
                original = self._netlist.gates.get(uncopied(net))
                if original is None or original.type is GateType.VOTER:
                    self.box_sources.setdefault(uncopied(net), source)

    def add_box_inputs(self, triple: BoxTriple) -> dict[str, str]:
        """Return the nets, by name, that are all right exactly if at most one copy reads anything wrong.

        These are the majority at each pin, and the majority of whether each copy deviates from that at any pin.
        """
        observed = {}
        deviations: list[list[str]] = [[] for _ in triple.copies]
        for bit, nets in triple.reads(clocks=False).items():
            name = f"{triple.name}/{bit}"
            if len(set(nets)) == 1:
                observed[name] = nets[0]
                continue
            majority = observed[name] = self._add_box_majority(triple, name, nets)
            for number, net in enumerate(nets):
                deviation = f"{_DEVIATES}{number} {name}"
                self.changes[deviation] = Gate(deviation, GateType.XOR, (net, majority))
                deviations[number].append(deviation)
        if len(deviations[0]) > 1:
            anywhere = [f"{_DEVIATES}{instance}" for instance in triple.instances]
            for net, at_pins in zip(anywhere, deviations, strict=True):
                self.changes[net] = Gate(net, GateType.OR, tuple(at_pins))
            name = f"{triple.name}/{_TWO_COPIES}"
            observed[name] = self._add_box_majority(triple, name, anywhere)
        return observed

    def _add_box_majority(self, triple: BoxTriple, name: str, copies: Sequence[str]) -> str:
        net = _VOTED + _BOX + name
        self.changes[net] = Gate(net, GateType.VOTER, tuple(copies))
        self.box_majorities[net] = triple.name
        return net

    def add_majority(self, name: str, voted_net: str, copies: Sequence[str]) -> str:
        """Return the net with the majority of the copies of a state or output. It is `voted_net` if they differ."""
        if len(set(copies)) == 1:
            return copies[0]
        self.changes[voted_net] = plain_gate(voted_net, GateType.VOTER, tuple(copies))
        self.outside_voters[voted_net] = name
        return voted_net

    def add_next_value(self, flip_flop: str) -> str:
        """Return the net with the value that the flip-flop holds in the next cycle."""
        arrays = self._arrays
        row = arrays.row_of[flip_flop]
        pins = [*arrays.inputs_of(row), flip_flop]  # the last is its present value
        form = arrays.form_of[row]
        if form not in self._next_functions:
            _, storage = cell_of_flip_flop(arrays.forms[form])
            self._next_functions[form] = _next_value_function(storage, len(pins))
        pins_read, function = self._next_functions[form]
        if function == _PLAIN_WIRE:
            return pins[pins_read[0]]
        net = _NEXT + flip_flop
        self.changes[net] = logic_gate(net, [pins[pin] for pin in pins_read], function)
        return net


def _states_of(netlist: Netlist, flip_flops: Triples) -> tuple[dict[str, tuple[str, ...]], StoredValues]:
    """The flip-flops of each state, and the input from which each flip-flop gets its value."""
    # A cell with both Q and QN stores one bit, for which one of the two, the leader, stands.
    leaders = stored_bits(netlist)
    state_of = _owners(flip_flops)
    owners = [state_of.get(leader, leader) for leader in leaders.values()]
    states = {state: flip_flops.get(state, (state,)) for state in dict.fromkeys(owners)}
    inputs = {state: state_input(state) for state in states}
    inverted = [net != leader and is_opposite(netlist, net, leader) for net, leader in leaders.items()]
    return states, StoredValues([inputs[state] for state in owners], inverted)


@lru_cache(maxsize=1024)
def _next_value_function(storage: Storage, pin_count: int) -> tuple[tuple[int, ...], Function]:
    """The pins on which a flip-flop's next value depends, and its function of them, with clear and preset folded in."""
    builder = FunctionBuilder()
    pins = [str(pin) for pin in range(pin_count)]
    value = builder.apply(storage.next_state, pins)
    # The override that is applied last wins while both are active.
    overrides = [(storage.clear, 0), (storage.preset, 1)]
    if not storage.both:
        overrides.reverse()
    for condition, forced_level in overrides:
        if condition:
            active = builder.literal(builder.apply(condition, pins), forced_level)
            value = builder.add(GateType.OR if forced_level else GateType.AND, active, value)
    pins_read, function = builder.finish(value)
    return tuple(int(pin) for pin in pins_read), function


def _owners(triples: Triples) -> dict[str, str]:
    """For each copy, the name of its triple."""
    owners: dict[str, str] = {}
    for name, copies in triples.items():
        owners.update(dict.fromkeys(copies, name))
    return owners


def _output_names(netlist: Netlist, tripled: Triples) -> list[str]:
    """The outputs that must be right, with one name for each triple. A flag only reports faults, so it is left out."""
    output_of = _owners(tripled)
    flags = VOTER_FLAGS if netlist.voters else frozenset()
    names = [output_of.get(net, net) for net in netlist.outputs if net not in flags]
    return list(dict.fromkeys(names))


def _single_box_inputs(netlist: Netlist, triples: Sequence[BoxTriple]) -> dict[str, str]:
    """The net at each bit that a box without copies reads, other than its clocks, by a name such as `ram/addr[3]`."""
    copies = _owners({triple.name: triple.instances for triple in triples})
    observed = {}
    for box in design_of(netlist).boxes:
        if not box.signals or box.instance in copies:
            continue
        for pin, nets in box.inputs:
            if pin in box.clock_pins:
                continue
            for position, net in enumerate(nets):  # the highest bit comes first
                index = f"[{len(nets) - 1 - position}]" if len(nets) > 1 else ""
                observed[f"{box.instance}/{pin}{index}"] = net
    return observed
