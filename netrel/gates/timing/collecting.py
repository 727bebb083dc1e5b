"""Find the cells of a netlist, for all gates of one form at a time.

A voter becomes its parts, the gates of a cell with several outputs become one instance, and the two names that a free
buffer joins become one net. A net is its row in the netlist's arrays, and the inner nets of voters get further rows.

Each gate and box has a place. The logic comes first, in signal order, then the flip-flops, and then the black boxes.
"""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from netrel.engines.timing.graph import Integers
from netrel.gates.timing.footprints import Footprint, footprint_of_box, footprint_of_gate, footprint_of_part
from netrel.model.logic.gate import VOTER, Gate
from netrel.model.logic.voters import structure_of
from netrel.model.netlists.design import BlackBox
from netrel.model.netlists.netlist import Netlist, arrays_of, design_of, instances_of, rows_in_signal_order
from netrel.model.netlists.structure import is_wire

_RANKS_IN_A_PLACE = 1 << 32  # more than any gate has parts or any box has pins
_UNSEEN = np.iinfo(np.int64).max


class Cells(NamedTuple):
    """Instances of one footprint: a rank that sorts each by its place and its part, and an array [instance, pin]."""

    ranks: Integers
    nets: Integers


class Collection:
    """The cells of one netlist.

    Attributes:
        cells: The instances of each footprint, in several lots.
        root: For each row of the netlist, the net for which it is a second name, or else itself.
        namesakes: For each row, the netlist's row whose name it has. The inner nets of a voter have the voter's.
        first_seen: For each row, a rank that sorts it by the first place and pin at which it is connected.
    """

    def __init__(self, netlist: Netlist) -> None:
        arrays = arrays_of(netlist)
        self._arrays = arrays
        self._pins = np.asarray(arrays.pins)
        self._first_pin = np.asarray(arrays.first_pin)
        self._order = np.roll(np.array(rows_in_signal_order(netlist), dtype=np.int64), -len(netlist.flip_flops))
        self._place = np.argsort(self._order)
        self._boxes = design_of(netlist).boxes
        self._inner_nets: list[Integers] = []  # the voter of each, in several lots
        self._row_count = len(arrays.nets)
        self._sightings: list[tuple[Integers, Integers]] = []  # places, with an array [place, pin] of their nets
        self.cells: dict[Footprint, list[Cells]] = defaultdict(list)
        self.root = np.arange(len(arrays.nets))

        self._join_wires()
        self._add_gates(added_rows=self._add_siblings(netlist))
        for place, box in enumerate(self._boxes, arrays.gate_count):
            self._add_box(box, place)
        ports = [arrays.row_of[net] for net in (*netlist.inputs, *netlist.outputs)]
        self._sightings.append((np.array([arrays.gate_count + len(self._boxes)]), self.root[ports].reshape(1, -1)))

        self.namesakes = np.concatenate([np.arange(len(arrays.nets)), *self._inner_nets])
        self.first_seen = np.full(self._row_count, _UNSEEN)
        for places, nets in self._sightings:
            ranks = _RANKS_IN_A_PLACE * places.reshape(-1, 1) + np.arange(nets.shape[1])
            np.minimum.at(self.first_seen, nets.ravel(), ranks.ravel())

    def instance_name(self, rank: int) -> str | None:
        place = rank // _RANKS_IN_A_PLACE
        if place >= self._arrays.gate_count:
            return self._boxes[place - self._arrays.gate_count].instance
        return self._arrays.gate(int(self._order[place])).instance

    def _inputs(self, rows: Integers, count: int) -> Integers:
        """An array [gate, pin] of the nets that these gates read."""
        nets: Integers = self.root[self._pins[self._first_pin[rows].reshape(-1, 1) + np.arange(count)]]
        return nets

    def _join_wires(self) -> None:
        wires = np.array(self._arrays.rows_where(is_wire), dtype=np.int64)
        self.root[wires] = self._pins[self._first_pin[wires]]
        while True:  # each round halves the chains of wires
            further = self.root[self.root[wires]]
            if np.array_equal(further, self.root[wires]):
                break
            self.root[wires] = further
        self._sightings.append((self._place[wires], np.column_stack([self.root[wires], wires])))

    def _add_siblings(self, netlist: Netlist) -> list[int]:
        """Add each instance that has several gates, in the place of the first. Returns the rows of all those gates."""
        row_of = self._arrays.row_of
        siblings = instances_of(netlist)
        lots: dict[tuple[int, tuple[str, ...]], list[list[int]]] = defaultdict(list)
        for net, gates in siblings.items():
            if net == gates[0].net:
                rows = [row_of[gate.net] for gate in gates]
                first = min(rows, key=self._place.item)
                lots[self._arrays.form_of[first], tuple(gate.pin for gate in gates)].append([first, *rows])
        for (form, pins), lot in lots.items():
            table = np.array(lot, dtype=np.int64)
            self._add_instances(self._arrays.forms[form], pins, table[:, 0], table[:, 1:])
        return [row_of[net] for net in siblings]

    def _add_gates(self, added_rows: list[int]) -> None:
        rows = np.delete(np.arange(self._arrays.gate_count), added_rows)
        forms = np.asarray(self._arrays.form_of)[rows]
        ends = np.cumsum(np.bincount(forms, minlength=len(self._arrays.forms)))
        lots = np.split(rows[np.argsort(forms, kind="stable")], ends[:-1])
        for form, lot in zip(self._arrays.forms, lots, strict=False):  # without gates, there is still one empty lot
            if is_wire(form) or not len(lot):
                continue
            if form.type is VOTER:
                self._add_voters(form, lot)
            else:
                self._add_instances(form, (form.pin,), lot, lot)

    def _add_instances(self, form: Gate, output_pins: tuple[str, ...], rows: Integers, driven: Integers) -> None:
        places = self._place[rows]
        nets = np.column_stack([self._inputs(rows, len(form.inputs)), driven])
        self._sightings.append((places, nets))
        self.cells[footprint_of_gate(form, output_pins)].append(Cells(_RANKS_IN_A_PLACE * places, nets))

    def _add_voters(self, form: Gate, rows: Integers) -> None:
        structure = structure_of(form)
        places = self._place[rows]
        inner_count = len(structure) - 1
        inner = self._row_count + np.arange(len(rows) * inner_count).reshape(len(rows), inner_count)
        self._row_count += inner.size
        self._inner_nets.append(np.repeat(rows, inner_count))
        nets = np.column_stack([self._inputs(rows, len(form.inputs)), inner, rows])  # as operands number them
        self._sightings.append((places, nets))
        for part, (cell, operands) in enumerate(structure):
            own_nets = nets[:, [*operands, len(form.inputs) + part]]
            self.cells[footprint_of_part(form, cell)].append(Cells(_RANKS_IN_A_PLACE * places + part, own_nets))

    def _add_box(self, box: BlackBox, place: int) -> None:
        rows = []
        for _, connected in (*box.inputs, *box.outputs):
            rows += [self._arrays.row_of[net] for net in connected]
        if rows:
            places = np.array([place])
            nets = self.root[rows].reshape(1, -1)
            self._sightings.append((places, nets))
            self.cells[footprint_of_box(box)].append(Cells(_RANKS_IN_A_PLACE * places, nets))
