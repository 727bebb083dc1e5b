"""The netlist while it is being sized: what may be changed, and the changes themselves.

Invariants: all copies of an element have the same cell, and buffers come in threes, one for each copy of their readers.
So the copies stay alike, and no change adds an element whose fault alone can show.
"""

from collections import defaultdict
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

from netrel.gates.redundancy.sizing.edited_gates import EditedGates
from netrel.model.clocking.controls import find_controls
from netrel.model.clocking.synchronisers import synchroniser_nets
from netrel.model.logic.cell import Cell, RecipeStep
from netrel.model.logic.gate import STORING, Gate, cell_gate, is_mapped
from netrel.model.logic.gate_type import GateType
from netrel.model.logic.mapping import area_of
from netrel.model.logic.voters import Structure, cell_of_structure, structure_of
from netrel.model.names import NamePool
from netrel.model.netlists.marks import marked_nets
from netrel.model.netlists.netlist import Netlist, arrays_of, design_of, instances_of, names_in_use
from netrel.model.netlists.structure import behind_wiring, origins_of
from netrel.model.netlists.untouchable import untouchable
from netrel.model.redundancy import TRIPLICATION, uncopied

BUFFER_SUFFIX = "_buf"  # the buffers of the net y drive y_buf_tmr0, y_buf_tmr1 and y_buf_tmr2

Group = tuple[str, ...]  # the nets of the copies of one gate, or the net of a gate that has none


class Reader(NamedTuple):
    """The pin at one position of each of three `copies`."""

    copies: Group
    pin: int


def parts_of(gate: Gate) -> Structure:
    """A voter's structure, or any other cell as a structure of one part."""
    if gate.type is GateType.VOTER:
        return structure_of(gate)
    assert gate.cell is not None
    return (RecipeStep(gate.cell, tuple(range(len(gate.inputs)))),)


class Editor:
    """Holds the `gates` as they now stand."""

    def __init__(self, original: Netlist, hardened: Netlist) -> None:
        self._original = original
        self._hardened = hardened
        self.gates = EditedGates(hardened)
        self._outputs = {net: tuple(gate.net for gate in gates) for net, gates in instances_of(hardened).items()}
        self._frozen = _frozen(original, hardened)
        self._marked = {behind_wiring(self.gates, net) for net in marked_nets(original)}

        # The user has chosen these voters. Their readers may still get buffers.
        library = design_of(hardened).library
        self._given_voters = set(hardened.voters if library and library.voter_cell else original.voters)

        copies_of: dict[str, list[str]] = defaultdict(list)
        for copy, origin in origins_of(hardened).items():
            copies_of[origin].append(copy)
        self._groups: dict[str, Group] = {}
        for copies in copies_of.values():
            self._groups.update(dict.fromkeys(copies, tuple(sorted(copies))))

    @cached_property
    def _pool(self) -> NamePool:
        return NamePool([*names_in_use(self._original), *names_in_use(self._hardened)])

    def netlist(self) -> Netlist:
        return self.gates.netlist()

    def group(self, net: str) -> Group:
        return self._groups.get(net, (net,))

    def outputs(self, net: str) -> tuple[str, ...]:
        """The nets of all outputs of the instance that drives this one."""
        return self._outputs.get(net, (net,))

    def driven_by(self, group: Group) -> list[str]:
        """The nets of all outputs of the group's instances."""
        nets: list[str] = []
        for copy in group:
            nets += self.outputs(copy)
        return nets

    def is_open(self, group: Group) -> bool:
        """Whether these are equal cells of the library, which nothing puts out of bounds."""
        gates = [self.gates[net] for net in self.driven_by(group)]
        if any(gate.net in self._frozen or gate.free or not is_mapped(gate) for gate in gates):
            return False
        return len({parts_of(gate) for gate in gates}) == 1

    def may_replace(self, group: Group) -> bool:
        if not self._given_voters.isdisjoint(group):
            return False
        return not any(part.cell.avoid for part in parts_of(self.gates[group[0]]))

    def may_buffer(self, group: Group) -> bool:
        """A net that the user has marked `dont_touch` keeps its readers."""
        return not any(net in self._marked or uncopied(net) in self._marked for net in group)

    def least_area(self, group: Group) -> float:
        """The area of one copy before any sizing, which sizing does not go below."""
        built = self._hardened.gates.get(group[0])
        return area_of(parts_of(built)) if built else 0.0

    def triplicated_readers(self) -> dict[Group, list[Reader]]:
        """For a net or its three copies, the pins of triplicated logic that could read buffers instead."""
        readers: dict[Group, list[Reader]] = defaultdict(list)
        for net, copies in self._groups.items():
            gate = self.gates[net]
            if net != copies[0] or len(copies) != TRIPLICATION.copies or net != self.outputs(net)[0]:
                continue
            if gate.type in STORING or gate.type is GateType.VOTER or gate.free:
                continue
            for pin in range(len(gate.inputs)):
                source = self.group(behind_wiring(self.gates, gate.inputs[pin]))
                readers[source].append(Reader(copies, pin))
        return readers

    def sources(self, reader: Reader) -> list[str]:
        """The net that each copy reads."""
        return [behind_wiring(self.gates, self.gates[copy].inputs[reader.pin]) for copy in reader.copies]

    def replace_cells(self, group: Group, structure: Structure) -> None:
        for net in self.driven_by(group):
            gate = self.gates[net]
            cell = cell_of_structure(structure) if gate.type is GateType.VOTER else structure[0].cell
            self.gates.put(replace(gate, cell=cell))

    def add_buffers(self, readers: list[Reader], buffer: Cell) -> None:
        """Put three buffers before these readers, which must all have the same sources."""
        sources = self.sources(readers[0])
        stem = self._pool.fresh(uncopied(sources[0]) + BUFFER_SUFFIX)
        buffered = tuple(self._pool.fresh_group(TRIPLICATION.copy_names(stem)))
        supplies = self.gates[readers[0].copies[0]].supplies
        (output,) = buffer.outputs
        for index, net in enumerate(buffered):
            self.gates.put(cell_gate(net, buffer, output, [sources[index]], supplies=supplies))
            self._groups[net] = buffered
            for reader in readers:
                self._connect(reader.copies[index], reader.pin, net)

    def _connect(self, reader: str, pin: int, net: str) -> None:
        for output in self.outputs(reader):
            gate = self.gates[output]
            self.gates.put(replace(gate, inputs=(*gate.inputs[:pin], net, *gate.inputs[pin + 1 :])))


def _frozen(original: Netlist, hardened: Netlist) -> set[str]:
    """The gates that keep their cells and their wiring."""
    frozen = {*untouchable(original), *untouchable(hardened)}
    frozen.update(find_controls(original).untouched, find_controls(hardened).untouched)
    synchronisers = synchroniser_nets(original)
    if synchronisers:
        for net in arrays_of(hardened).nets_where(lambda form: form.type is not GateType.VOTER):
            if net in synchronisers or uncopied(net) in synchronisers:
                frozen.add(net)
    return frozen
