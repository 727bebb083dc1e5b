"""The arrays of a triplicated netlist, which follow from the original's by arithmetic.

Each gate of the original has a place, and so does each net that a copied box drives. A place holds the gate or its
three copies, then the net's three voters if it has those, and then its single voter. The nets with no gate come last.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from netrel.gates.redundancy.gate_table import Mask, Rows
from netrel.model.logic.gate import Gate
from netrel.model.netlists.arrays import NO_LINE, GateArrays
from netrel.model.netlists.bulk import Numbers, numbers
from netrel.model.redundancy import TRIPLICATION

_COPIES = range(TRIPLICATION.copies)

Names = Sequence[Sequence[str]]  # for each number of a copy, a list of names


class Plan(NamedTuple):
    """What becomes of each net of the original. Each mask has an entry for each of its rows.

    Attributes:
        box_outputs: The rows of the nets that copied boxes drive.
        is_copied: Whether the net has three copies. Those of `box_outputs` all have.
        is_voted_inside: Whether the copies of its readers read a voter, and not their own copy of it.
        has_single_voter: Whether a voter takes over its name. Only a copied net has any voter.
        has_three_voters: Whether each copy of its readers has a voter of its own.
        shares_voter: Whether the first of those takes over the name, in place of a single voter.
    """

    box_outputs: Rows
    is_copied: Mask
    is_voted_inside: Mask
    has_single_voter: Mask
    has_three_voters: Mask
    shares_voter: Mask


class Layout:
    """Where each copy and voter stands among the rows of the new netlist.

    Attributes:
        copied: The original's rows that have copies, in the order of their places.
        with_three_voters: Those of them that have three voters.
        copy_rows: [copy, original's row] The row of that copy.
        read_rows: [copy, original's row] The row that this copy of a reader reads.
        last_voters: The row of the last voter in each place that has any.
    """

    def __init__(self, originals: GateArrays, plan: Plan) -> None:
        self._originals = originals
        self._plan = plan
        has_gate = np.arange(len(originals.nets)) < originals.gate_count
        places = np.concatenate([np.flatnonzero(has_gate), plan.box_outputs])
        self.copied = places[plan.is_copied[places]]
        self.with_three_voters = places[plan.has_three_voters[places]]
        self._with_single_voter = places[plan.has_single_voter[places]]

        own_counts = np.where(plan.is_copied, len(_COPIES), 1)
        gate_counts = np.where(has_gate, own_counts, 0)
        voter_counts = len(_COPIES) * plan.has_three_voters + plan.has_single_voter
        ends = np.zeros(len(has_gate), np.int32)
        ends[places] = np.cumsum((gate_counts + voter_counts)[places])
        self._gate_count = int(ends.max(initial=0))
        self._first_voter = (ends - voter_counts).astype(np.int32)
        self._single_voter = ends - 1
        self.last_voters = self._single_voter[places[voter_counts[places] > 0]]

        self._first_row = (self._first_voter - gate_counts).astype(np.int32)
        gateless_counts = own_counts[~has_gate]
        self._first_row[~has_gate] = self._gate_count + np.cumsum(gateless_counts) - gateless_counts
        self._row_count = self._gate_count + int(gateless_counts.sum())

        # A name that is gone gets a row that does not exist, so that no netlist can be made in which a pin reads it.
        self._named_row = np.where(plan.is_copied, self._row_count, self._first_row).astype(np.int32)
        self._named_row[plan.has_single_voter] = self._single_voter[plan.has_single_voter]
        self._named_row[plan.shares_voter] = self._first_voter[plan.shares_voter]
        copy_numbers = np.array(_COPIES, np.int32)[:, np.newaxis]
        self.copy_rows = self._first_row + copy_numbers
        self.read_rows = np.where(plan.is_copied & ~plan.is_voted_inside, self.copy_rows, self._named_row)
        self.read_rows[:, plan.has_three_voters] = self._first_voter[plan.has_three_voters] + copy_numbers

    def nets(self, of_copies: Names, of_voters: Names) -> list[str]:
        """The net of each new row. The names are in the order of `copied` and of `with_three_voters`."""
        nets = np.empty(self._row_count, object)
        for copy in _COPIES:
            nets[self._first_row[self.copied] + copy] = of_copies[copy]
            nets[self._first_voter[self.with_three_voters] + copy] = of_voters[copy]
        keeps_name = self._named_row < self._row_count
        nets[self._named_row[keeps_name]] = np.array(self._originals.nets, object)[keeps_name]
        listed: list[str] = nets.tolist()
        return listed

    def instances(self, of_copies: Sequence[Sequence[str | None]]) -> list[str | None]:
        """The instance of each new gate. The names are in the order of `copied`, as far as those have gates."""
        if not self._originals.instances:
            return []
        instances = np.empty(self._gate_count, object)
        instances[self._first_row[: self._originals.gate_count]] = self._originals.instances
        for copy in _COPIES:
            instances[self._first_row[self._copied_gates] + copy] = of_copies[copy]
        listed: list[str | None] = instances.tolist()
        return listed

    def arrays(
        self, nets: list[str], instances: Sequence[str | None], voter_form: Callable[[int, bool], Gate]
    ) -> GateArrays:
        """`voter_form` gives the form of a voter from the original's row, and from whether it is one of three."""
        originals = self._originals
        voters = [self._single_voter[self._with_single_voter]]
        voted = [self._with_single_voter]
        voter_forms = [voter_form(row, False) for row in self._with_single_voter.tolist()]
        forms_of_three = [voter_form(row, True) for row in self.with_three_voters.tolist()]
        for copy in _COPIES:
            voters.append(self._first_voter[self.with_three_voters] + copy)
            voted.append(self.with_three_voters)
            voter_forms += forms_of_three

        # A form is slow to hash, and equal ones are mostly one object.
        distinct = {id(form): form for form in voter_forms}
        positions = {key: position for position, key in enumerate(distinct, start=len(originals.forms))}
        forms = [*originals.forms, *distinct.values()]
        form_of = self._copied_values(originals.form_of, 0)
        form_of[np.concatenate(voters)] = [positions[id(form)] for form in voter_forms]
        pin_counts = np.array([len(form.inputs) for form in forms], np.int32)[form_of]
        pins = self._pins(pin_counts, np.concatenate(voters), np.concatenate(voted))
        lines = self._copied_values(originals.lines, NO_LINE)
        return GateArrays(nets, forms, _packed(form_of), _packed(pins), _packed(lines), instances)

    @property
    def _copied_gates(self) -> Rows:
        rows: Rows = self.copied[self.copied < self._originals.gate_count]
        return rows

    def _copied_values(self, of_originals: Numbers, of_voters: int) -> NDArray[np.int32]:
        """For each new gate, the value that its original has."""
        values = np.full(self._gate_count, of_voters, np.int32)
        values[self._first_row[: self._originals.gate_count]] = of_originals
        copied = self._copied_gates
        values[self.copy_rows[:, copied]] = np.asarray(of_originals)[copied]
        return values

    def _pins(self, pin_counts: NDArray[np.int32], voters: Rows, voted: Rows) -> NDArray[np.int32]:
        """The rows on all new pins. Each of the `voters` reads the copies of its row in `voted`."""
        first_pin = np.cumsum(pin_counts, dtype=np.int32) - pin_counts
        pins = np.empty(int(pin_counts.sum()), np.int32)
        drivers = np.asarray(self._originals.pins)
        old_first_pin = np.asarray(self._originals.first_pin)
        readers = np.repeat(np.arange(len(self._originals.nets), dtype=np.int32), np.diff(old_first_pin))
        positions = np.arange(len(drivers), dtype=np.int32) - old_first_pin[readers]

        is_single = ~self._plan.is_copied[readers]
        single_readers = self._first_row[readers[is_single]]
        pins[first_pin[single_readers] + positions[is_single]] = self._named_row[drivers[is_single]]
        first_copies = self._first_row[readers[~is_single]]
        positions, drivers = positions[~is_single], drivers[~is_single]
        for copy in _COPIES:
            pins[first_pin[first_copies + copy] + positions] = self.read_rows[copy][drivers]
            pins[first_pin[voters] + copy] = self.copy_rows[copy][voted]
        return pins


def followed_by(arrays: GateArrays, gates: Sequence[Gate]) -> GateArrays:
    """The arrays with more gates behind their own. These may read any of the nets, and each other."""
    if not gates:
        return arrays
    added = GateArrays.of(gates)
    nets = [*arrays.gate_nets(), *added.gate_nets(), *arrays.nets[arrays.gate_count :]]
    row_of = {net: row for row, net in enumerate(nets) if net in added.row_of}
    old_pins = np.asarray(arrays.pins)
    pins = _packed(np.where(old_pins < arrays.gate_count, old_pins, old_pins + added.gate_count))
    pins.extend(row_of[added.nets[pin]] for pin in added.pins)
    form_of = arrays.form_of + numbers(len(arrays.forms) + form for form in added.form_of)
    instances = [*(arrays.instances or [None] * arrays.gate_count), *(gate.instance for gate in gates)]
    return GateArrays(nets, [*arrays.forms, *added.forms], form_of, pins, arrays.lines + added.lines, instances)


def _packed(values: NDArray[np.int32]) -> Numbers:
    return numbers(values.astype(np.int32, copy=False).tobytes())
