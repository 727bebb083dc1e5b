"""A netlist as the proofs see it, with nothing left out: every clock, reset and box pin is a function.

The free variables are the inputs, the stored bits, and the nets that boxes drive. Nothing here reads a name for
its meaning, and nothing assumes that the netlist has any redundancy.

Three boxes that seem to be copies of one block RAM or DSP block are taken as one box that reads each pin three times.
That is a supposition like the pairing of flip-flops: the induction must prove that all three read the same values.
"""

from collections import Counter
from collections.abc import Callable, Collection, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

from netrel.gates.analysis.reduction import reduce_netlist
from netrel.gates.verification.values import Evaluator
from netrel.model.logic.cell import SUPPLY_PIN, Cell
from netrel.model.logic.gate import STORING, Gate, cell_of_flip_flop
from netrel.model.logic.gate_type import Function, GateType
from netrel.model.netlists.box_triples import BoxTriple, box_triples
from netrel.model.netlists.design import BlackBox
from netrel.model.netlists.fanout import readers_in
from netrel.model.netlists.netlist import (
    Netlist,
    arrays_of,
    combinational_gates,
    design_of,
    flip_flop_rows,
    instances_of,
)
from netrel.model.netlists.structure import stored_bits

Values = dict[str, int]  # by net


class Behaviour(NamedTuple):
    """All that decides a stored bit. Two bits of one kind that start alike and agree in these stay alike.

    `clear` and `preset` are each true only where that one has its way. The last three say where both are active
    and the output then shows something other than the stored bit.
    """

    next: int
    clock: int
    clear: int
    preset: int
    forced_low: int
    forced_high: int
    unknown: int


class BoxPin(NamedTuple):
    """One bit of a box's pin. `box` is the instance's name. An input of a triplicated box also names its `copy`."""

    box: str
    pin: str
    copy: str | None = None

    def __str__(self) -> str:
        return f"{self.copy or self.box}/{self.pin}"


class PinFacts:
    """What any of the netlists says of its boxes' pins, since one file may declare a cell that another only uses."""

    def __init__(self, *netlists: Netlist) -> None:
        self._two_way: set[tuple[str, str]] = set()
        self._declared: dict[tuple[str, str], BlackBox] = {}
        self._instances: Counter[str] = Counter()
        for netlist in netlists:
            for box in design_of(netlist).boxes:
                self._instances[box.instance] += 1
                self._two_way.update((box.cell, pin.partition("[")[0]) for pin in box.two_way_pins)
                if box.ranges:
                    self._declared.setdefault((box.cell, box.instance), box)
                    self._declared.setdefault((box.cell, ""), box)

    def triples_of(self, netlist: Netlist) -> list[BoxTriple]:
        """The netlist's boxes that are to be taken as copies of one.

        Three that another netlist has too can also be compared one to one. That is the better guess unless they are
        known to read the same values.
        """
        triples = []
        for triple in box_triples(netlist):
            is_in_both = all(self._instances[instance] > 1 for instance in triple.instances)
            if not is_in_both or triple in reduce_netlist(netlist).cycle.boxes:
                triples.append(triple)
        return triples

    def is_two_way(self, box: BlackBox, pin: str) -> bool:
        return (box.cell, pin.partition("[")[0]) in self._two_way

    def bits(self, box: BlackBox, pin: str, width: int) -> list[BoxPin]:
        """The most significant first. A bus of one bit goes by the pin's own name."""
        declared = box
        if not box.ranges:
            declared = self._declared.get((box.cell, box.instance)) or self._declared.get((box.cell, ""), box)
        return [BoxPin(box.instance, name.removesuffix("[0]")) for name in declared.bit_names(pin, width)]


class TransitionSystem:
    """`bits` are the flip-flops and latches, and `gates` is all other logic in signal order.

    A cell's second output, such as QN, is among `gates` as an inverter behind the first. `drivers` gives the box
    pins that may drive each net, and `box_reads` the net that each box pin reads. `enables` gives, for some
    flip-flops, a gate that is known to be 1 just before each of their ticks. Each of `box_triples` is one of `boxes`,
    under its own name. `bit_rows` gives the row of each of `bits` in the netlist's arrays.
    """

    def __init__(self, netlist: Netlist, facts: PinFacts, enables: Mapping[str, Gate] | None = None) -> None:
        self.netlist = netlist
        self.enables = enables or {}
        self._pins_read: dict[tuple[Cell | None, str], list[int]] = {}
        self._second_outputs = _second_outputs(netlist)
        self.bit_rows = dict(zip(netlist.flip_flops, flip_flop_rows(netlist), strict=True))
        for gate in self._second_outputs:
            del self.bit_rows[gate.net]

        design = design_of(netlist)
        self.boxes: dict[str, BlackBox] = {box.instance: box for box in design.boxes if box.signals}
        self.box_triples = facts.triples_of(netlist)
        self._triple_of: dict[str, str] = {}
        for triple in self.box_triples:
            for instance in triple.instances:
                self._triple_of[instance] = triple.name
                del self.boxes[instance]
            self.boxes[triple.name] = triple.copies[0]
        self.drivers: dict[str, list[BoxPin]] = {net: [] for net in design.box_outputs}
        self.box_reads: dict[BoxPin, str] = {}
        self._keepers: dict[str, list[str]] = {}
        self._connect_boxes(facts)

    def _connect_boxes(self, facts: PinFacts) -> None:
        design = design_of(self.netlist)
        # The outside world may drive an inout port too.
        self.drivers |= {net: [] for net in design.inouts if net in self.netlist.inputs}
        for net, level in design.pulls:
            self.drivers.setdefault(net, [])
            self._keepers.setdefault(net, []).append(f"pull {level}")
        sensing: dict[BoxPin, str] = {}
        for box in design.boxes:
            driven_pins = dict(box.outputs)
            for pin, nets in (*box.inputs, *box.outputs):
                is_two_way = facts.is_two_way(box, pin)
                for place, net in zip(facts.bits(box, pin, len(nets)), nets, strict=True):
                    drives = net in self.drivers and (pin in driven_pins or is_two_way)
                    if box.instance in self._triple_of:
                        self._connect_copy(place, net, drives)
                    elif not box.signals:
                        if drives:
                            self._keepers.setdefault(net, []).append(f"{box.cell}/{pin}")
                    elif not drives:
                        self.box_reads[place] = net
                    else:
                        self.drivers[net].append(place)
                        if is_two_way:
                            sensing[place] = net
        for place, net in sensing.items():
            if len(self.drivers[net]) > 1 or net in design.inouts or net in self._keepers:
                self.box_reads[place] = net

    def _connect_copy(self, place: BoxPin, net: str, drives: bool) -> None:
        name = self._triple_of[place.box]
        if drives:
            self.drivers[net].append(BoxPin(name, place.pin))
        else:
            self.box_reads[BoxPin(name, place.pin, copy=place.box)] = net

    @cached_property
    def bits(self) -> dict[str, Gate]:
        gate_of = arrays_of(self.netlist).gate
        return {bit: gate_of(row) for bit, row in self.bit_rows.items()}

    @cached_property
    def gates(self) -> list[Gate]:
        return [*self._second_outputs, *combinational_gates(self.netlist)]

    @cached_property
    def has_implicit_clock(self) -> bool:
        forms = [form for form in arrays_of(self.netlist).forms if form.type in STORING]
        return any(cell_of_flip_flop(form)[1].clock is None for form in forms)

    @cached_property
    def by_net(self) -> dict[str, Gate]:
        return self.bits | {gate.net: gate for gate in self.gates}

    def readers_of(self, nets: Collection[str]) -> list[Gate]:
        """Those of `by_net` that read any of these nets, which must be bits."""
        index = readers_in(self.netlist)
        rows: set[int] = set()
        for net in nets:
            rows.update(index.of_row(self.bit_rows[net]))
        gates = map(arrays_of(self.netlist).gate, rows)
        readers = [gate for gate in gates if gate.type not in STORING or gate.net in self.bit_rows]
        return readers + [gate for gate in self._second_outputs if gate.inputs[0] in nets]

    def feeding(self, nets: Collection[str], barred: Collection[str] = ()) -> set[str]:
        """The nets, and all that feed them in this cycle or an earlier one without passing a `barred` net."""
        found = set(nets)
        pending = list(found)
        while pending:
            gate = self.by_net.get(pending.pop())
            if gate is None:
                continue
            for pin in gate.inputs:
                if pin not in found and pin not in barred:
                    found.add(pin)
                    pending.append(pin)
        return found

    def evaluate(
        self, evaluator: Evaluator, variable: Callable[[str], int], state: Values, box_labels: Mapping[str, str]
    ) -> Values:
        """Every net's value."""
        values = self.source_values(evaluator, variable, state, box_labels)
        evaluator.add_gates(combinational_gates(self.netlist), values)
        return values

    def source_values(
        self, evaluator: Evaluator, variable: Callable[[str], int], state: Values, box_labels: Mapping[str, str]
    ) -> Values:
        """The value of each flip-flop's output, and of each net that has no gate.

        A net that boxes drive is a variable named after all that is attached to it, with each box called by its
        label. So two such nets are equal only if the same pins of paired boxes drive them.
        """
        values = _Values(variable)
        for net in self.netlist.inputs:
            values[net] = variable(net)
        for net in self.drivers:
            if attached := self._attached(net, box_labels):
                values[net] = variable(" & ".join(attached))
        values.update(state)
        evaluator.add_gates(self._second_outputs, values)
        return values

    def _attached(self, net: str, box_labels: Mapping[str, str]) -> list[str]:
        attached = [f"\0{box_labels[place.box]}/{place.pin}" for place in self.drivers[net]]
        attached += [f"\0{keeper}" for keeper in self._keepers.get(net, ())]
        if attached and (net in design_of(self.netlist).inouts or net in self.netlist.inputs):
            attached.append(f"\0port {net}")
        return sorted(attached)

    def _pins_read_by(self, bit: str) -> list[int]:
        """A bit of a LUT RAM lists hundreds of pins, and depends on only a few."""
        gate = self.bits[bit]
        output = (gate.cell, gate.pin)
        if output not in self._pins_read:
            cell, storage = cell_of_flip_flop(gate)
            self._pins_read[output] = cell.read_by(storage.next_state, storage.clock, storage.clear, storage.preset)
        return self._pins_read[output]

    def nets_read_by(self, net: str) -> Sequence[str]:
        """The inputs of a gate, or those on which a stored bit depends."""
        inputs = self.by_net[net].inputs
        return [inputs[pin] for pin in self._pins_read_by(net)] if net in self.bits else inputs

    def behaviour(self, evaluator: Evaluator, bit: str, values: Mapping[str, int], implicit_clock: int) -> Behaviour:
        gate, logic = self.bits[bit], evaluator.logic
        storage = cell_of_flip_flop(gate)[1]
        operands = [logic.zero] * len(gate.inputs) + [values[bit]]
        for pin in self._pins_read_by(bit):
            operands[pin] = values[gate.inputs[pin]]
        evaluator.work += 1

        def value(function: Function | None, if_absent: int) -> int:
            return if_absent if function is None else evaluator.function(function, operands)

        clear, preset = value(storage.clear, logic.zero), value(storage.preset, logic.zero)
        both = logic.conjoin(clear, preset)
        if storage.both:
            clear = logic.conjoin(clear, logic.negate(preset))
        else:
            preset = logic.conjoin(preset, logic.negate(clear))
        return Behaviour(
            next=value(storage.next_state, logic.zero),
            clock=value(storage.clock, implicit_clock),
            clear=clear,
            preset=preset,
            forced_low=both if storage.while_both == "0" else logic.zero,
            forced_high=both if storage.while_both == "1" else logic.zero,
            unknown=both if storage.while_both == "X" else logic.zero,
        )

    def behaviour_at_ticks(
        self, evaluator: Evaluator, bit: str, values: Mapping[str, int], implicit_clock: int
    ) -> Behaviour:
        """As `behaviour`, but where the bit cannot be clocked its next value is taken to be its present one."""
        behaviour = self.behaviour(evaluator, bit, values, implicit_clock)
        enable = self.enables.get(bit)
        if enable is None:
            return behaviour
        is_enabled = evaluator.gate(enable, [values[net] for net in enable.inputs])
        return behaviour._replace(next=evaluator.select(is_enabled, behaviour.next, values[bit]))


def _second_outputs(netlist: Netlist) -> list[Gate]:
    """A buffer or an inverter for each output of a flip-flop that always follows another, as QN follows Q."""
    followers = []
    for net, leader in stored_bits(netlist).items() if instances_of(netlist) else ():
        if net == leader:
            continue
        gate, leader_gate = netlist.gates[net], netlist.gates[leader]
        storage = cell_of_flip_flop(gate)[1]
        leader_storage = cell_of_flip_flop(leader_gate)[1]
        opposite = storage.inverted != leader_storage.inverted
        starts_in_step = gate.init is None or leader_gate.init in (None, gate.init ^ opposite)
        if starts_in_step and not (storage.while_both or leader_storage.while_both):
            followers.append(Gate(net, GateType.NOT if opposite else GateType.BUF, (leader,)))
    return followers


class _Values(dict[str, int]):
    """Gives a value to the nets that nothing drives. They all float alike, unless they are named as supplies."""

    def __init__(self, variable: Callable[[str], int]) -> None:
        super().__init__()
        self._variable = variable

    def __missing__(self, net: str) -> int:
        return self._variable(f"\0supply {net}" if SUPPLY_PIN.fullmatch(net) else "\0floating")
