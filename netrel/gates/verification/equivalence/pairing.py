"""Guess which stored bits and boxes of two netlists correspond.

A guess need not be right: the induction proves it, or splits it until it holds. It must only respect the initial
values, since the induction starts from them.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

from netrel.gates.verification.equivalence.boxes import parameters_of
from netrel.gates.verification.transition_system import TransitionSystem
from netrel.model.logic.gate_type import GateType
from netrel.model.netlists.netlist import aliases_of, arrays_of
from netrel.model.netlists.structure import port_aliases
from netrel.model.redundancy import stem_of


class BitClass(NamedTuple):
    """Stored bits that are claimed always to hold the same value.

    `start` is their initial value, or None if that is unknown. The bits of a `constant` class keep that value.
    """

    name: str
    start: int | None
    is_latch: bool = False
    constant: bool = False

    @property
    def variable(self) -> str:
        return f"\0state {self.start} {self.is_latch} {self.name}"


Members = dict[BitClass, list[tuple[int, str]]]


@dataclass(frozen=True)
class Pairing:
    """For each of the two netlists, the class of each stored bit and the label of each box."""

    bits: tuple[dict[str, BitClass], dict[str, BitClass]]
    boxes: tuple[dict[str, str], dict[str, str]]

    def members(self) -> Members:
        """The side and net of each class's bits, those of the first netlist first."""
        members: Members = {}
        for side, classes in enumerate(self.bits):
            for bit, bit_class in classes.items():
                members.setdefault(bit_class, []).append((side, bit))
        return members

    def unpaired(self, side: int) -> list[str]:
        """The bits of one netlist whose class has none of the other's."""
        theirs = set(self.bits[1 - side].values())
        return [bit for bit, bit_class in self.bits[side].items() if bit_class not in theirs]


def by_name(machines: tuple[TransitionSystem, TransitionSystem], lenient: bool = False) -> Pairing:
    """Pair bits by their names, their nets' other names or their instances, and boxes by their instances.

    A bit of the first netlist that has no initial value may start as its partner does. A bit of the second may not
    choose its value, unless the pairing is `lenient`.
    """
    first, second = machines
    names = [_likeliest_names(first), _likeliest_names(second)]
    if not set(names[0].values()).issuperset(names[1].values()):
        known = _names_by_clue(first)
        for bit, clues in _clues(second).items():
            names[1][bit] = _known_name(clues, known)

    @cache
    def usual_starts(side: int) -> dict[str, int | None]:
        return _usual_starts(machines[side], names[side])

    class_of = cache(BitClass)  # so that the copies share one object
    classes: tuple[dict[str, BitClass], dict[str, BitClass]] = ({}, {})
    for side, machine in enumerate(machines):
        arrays = arrays_of(machine.netlist)
        kinds = [(form.init, form.type is GateType.LATCH) for form in arrays.forms]
        for (bit, row), name in zip(machine.bit_rows.items(), names[side].values(), strict=True):
            start, is_latch = kinds[arrays.form_of[row]]
            if start is None and (side == 0 or lenient):
                start = usual_starts(1 - side).get(name)
            classes[side][bit] = class_of(name, start, is_latch)
    return Pairing(classes, ({box: box for box in first.boxes}, {box: box for box in second.boxes}))


def _known_name(clues: list[str], known: Mapping[str, str]) -> str:
    """The name of the first netlist's bit to which the likeliest clue leads, or else the likeliest clue itself."""
    for clue in clues:
        if clue in known:
            return known[clue]
    return clues[0]


def coarser(machines: tuple[TransitionSystem, TransitionSystem], named: Pairing) -> Iterator[Pairing]:
    """Pairings that trust fewer names, and leave it to the induction to tell bits apart by their behaviour."""
    unpaired = (set(named.unpaired(0)), set(named.unpaired(1)))
    everything = (set(machines[0].bits), set(machines[1].bits))
    lone_boxes = machines[0].boxes.keys() ^ machines[1].boxes.keys()
    if (any(unpaired) or lone_boxes) and unpaired != everything:
        yield _lumped(machines, named, unpaired, lone_boxes)
    if any(everything) or machines[0].boxes:
        yield _lumped(machines, named, everything, machines[0].boxes.keys() | machines[1].boxes.keys())


def _lumped(
    machines: tuple[TransitionSystem, TransitionSystem],
    named: Pairing,
    bits: tuple[set[str], set[str]],
    boxes: set[str],
) -> Pairing:
    """`named`, with the given bits in one class for each initial value, and the given boxes in one for each cell."""
    second_starts_known = all(gate.init is not None for gate in machines[1].bits.values())
    classes = (dict(named.bits[0]), dict(named.bits[1]))
    labels = (dict(named.boxes[0]), dict(named.boxes[1]))
    for side, machine in enumerate(machines):
        for bit in bits[side]:
            start = machine.bits[bit].init
            if start is None and second_starts_known:
                start = classes[side][bit].start or 0
            if start is None:
                classes[side][bit] = BitClass("\0", None, classes[side][bit].is_latch)
            else:
                classes[side][bit] = BitClass("\0", start, constant=True)
        for instance, box in machine.boxes.items():
            if instance in boxes:
                labels[side][instance] = f"\0{box.cell} {parameters_of(box)}"
    return Pairing(classes, labels)


def one_to_one(labels: tuple[dict[str, str], dict[str, str]]) -> tuple[dict[str, str], dict[str, str]]:
    """Pair the boxes of each label, by name where that fits and otherwise in order.

    Two equal boxes with equal inputs may still differ, as two random generators do, so no box gets two partners.
    """
    first, second = labels
    waiting: dict[str, list[str]] = {}
    for instance, label in first.items():
        if second.get(instance) != label:
            waiting.setdefault(label, []).append(instance)
    paired = {}
    for instance, label in second.items():
        if first.get(instance) == label:
            paired[instance] = instance
        elif waiting.get(label):
            paired[instance] = waiting[label].pop(0)
        else:
            paired[instance] = f"\0{instance}"
    return {instance: instance for instance in first}, paired


def _likeliest_names(machine: TransitionSystem) -> dict[str, str]:
    """What each bit is most likely to be called in another netlist."""
    stems = dict(zip(machine.bit_rows, map(stem_of, machine.bit_rows), strict=True))
    return stems | {bit: stem_of(voter) for bit, voter in _voters_of_renamed_copies(machine, stems)}


def _clues(machine: TransitionSystem) -> dict[str, list[str]]:
    """All that each bit might be called in another netlist, the likeliest first."""
    netlist = machine.netlist
    stems = {bit: stem_of(bit) for bit in machine.bits}
    clues = {bit: [stem] for bit, stem in stems.items()}
    for bit, voter in _voters_of_renamed_copies(machine, stems):
        clues[bit].insert(0, stem_of(voter))
    for alias, net in (port_aliases(netlist) | dict(aliases_of(netlist))).items():
        if net in clues:
            clues[net].append(stem_of(alias))
    for bit, gate in machine.bits.items():
        if gate.instance:
            clues[bit].append(f"\0instance {stem_of(gate.instance)}")
    return clues


def _names_by_clue(machine: TransitionSystem) -> dict[str, str]:
    """The likeliest name of the bit to which each clue leads. Of two bits, the one for which it is likelier has it."""
    all_clues = _clues(machine).values()
    known: dict[str, str] = {}
    for rank in range(max(map(len, all_clues), default=0)):
        for clues in all_clues:
            if rank < len(clues):
                known.setdefault(clues[rank], clues[0])
    return known


def _voters_of_renamed_copies(machine: TransitionSystem, stems: Mapping[str, str]) -> Iterator[tuple[str, str]]:
    """Each bit that a voter reads beside others that are not named as copies of the same, with that voter."""
    arrays = arrays_of(machine.netlist)
    stem_of_row = dict(zip(machine.bit_rows.values(), stems.values(), strict=True))
    for voter in arrays.rows_where(lambda form: form.type is GateType.VOTER):
        pin_stems = set(map(stem_of_row.get, arrays.pins_of(voter)))
        if len(pin_stems) > 1 and None not in pin_stems:
            for bit in arrays.inputs_of(voter):
                yield bit, arrays.nets[voter]


def _usual_starts(machine: TransitionSystem, names: Mapping[str, str]) -> dict[str, int | None]:
    """The most common initial value among the bits of each name."""
    starts_of: dict[str, list[int | None]] = {}
    arrays = arrays_of(machine.netlist)
    for bit, row in machine.bit_rows.items():
        starts_of.setdefault(names[bit], []).append(arrays.forms[arrays.form_of[row]].init)
    return {name: max(dict.fromkeys(starts), key=starts.count) for name, starts in starts_of.items()}
