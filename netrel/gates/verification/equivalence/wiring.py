"""The values of two netlists' nets as far as their wiring alone shows them, found on the netlists' own arrays."""

from collections.abc import Hashable, Mapping, Sequence

import numpy as np

from netrel.engines.proof import numbering
from netrel.engines.proof.equivalence import HashedLogic
from netrel.engines.wiring.arrays import Indices, looked_up
from netrel.gates.verification.transition_system import TransitionSystem, Values
from netrel.model.logic.function import truth_table
from netrel.model.logic.gate import STORING, Gate, function_of
from netrel.model.logic.gate_type import GateType
from netrel.model.netlists.arrays import GateArrays
from netrel.model.netlists.netlist import arrays_of, rows_in_signal_order

# By the number of pins and the truth table. Buffers and inverters dissolve, and constants are known.
_SMALL_FUNCTIONS = {
    (0, 0b0): numbering.ZERO,
    (0, 0b1): numbering.ONE,
    (1, 0b00): numbering.ZERO,
    (1, 0b11): numbering.ONE,
    (1, 0b10): numbering.BUFFER,
    (1, 0b01): numbering.INVERTER,
}


class WiredValues:
    """Numbers the rows of both netlists together, those of the second behind those of the first.

    Attributes:
        values: For each netlist, the value of each net.
    """

    def __init__(
        self, machines: Sequence[TransitionSystem], sources: Sequence[Mapping[str, int]], logic: HashedLogic
    ) -> None:
        """`sources` give the value of each flip-flop's output, and of each net that has no gate."""
        self._machines = machines
        both = [arrays_of(machine.netlist) for machine in machines]
        self._rows = _joined(both)
        self._numbers = np.zeros(len(self._rows.functions), np.int32)
        self._offsets = (0, len(both[0].nets))
        logic_rows = []
        self.values: list[Values] = []
        for machine, arrays, known, offset in zip(machines, both, sources, self._offsets, strict=True):
            flip_flops = machine.netlist.flip_flops
            order = np.asarray(rows_in_signal_order(machine.netlist))
            numbers = self._numbers[offset : offset + len(arrays.nets)]
            numbers[order[: len(flip_flops)]] = looked_up(known, flip_flops)
            numbers[arrays.gate_count :] = looked_up(known, arrays.nets[arrays.gate_count :])
            logic_rows.append(order[len(flip_flops) :] + offset)
            self.values.append(_ValuesByName(arrays.row_of, numbers, known))
        first_variable = logic.new_variables(len(self._numbers))
        numbering.number_rows(self._rows, np.concatenate(logic_rows), self._numbers, self._numbers, first_variable)

    def states_wired_unlike(self) -> set[int]:
        """The values of the stored bits, but for those whose bits are all one output of one cell on equal values."""
        bit_rows = []
        for machine, offset in zip(self._machines, self._offsets, strict=True):
            bit_rows.append(np.fromiter(machine.bit_rows.values(), np.int32) + offset)
        rows = np.concatenate(bit_rows)
        wirings = np.zeros_like(self._numbers)
        numbering.number_rows(self._rows, rows, self._numbers, wirings, first_variable=1)
        states, firsts, state_of_bit = np.unique(self._numbers[rows], return_index=True, return_inverse=True)
        differs = wirings[rows] != wirings[rows[firsts]][state_of_bit]
        return set(states[state_of_bit[differs]].tolist())


def _joined(both: Sequence[GateArrays]) -> numbering.Rows:
    opaque: dict[Hashable, int] = {}
    functions = []
    for arrays in both:
        of_forms = np.array([_function_number(form, opaque) for form in arrays.forms], np.int32)
        functions.append(of_forms[np.asarray(arrays.form_of)])
        functions.append(np.zeros(len(arrays.nets) - arrays.gate_count, np.int32))  # never looked at
    first, second = both
    first_pin = [np.asarray(first.first_pin)[:-1], np.asarray(second.first_pin) + len(first.pins)]
    pins = [np.asarray(first.pins), np.asarray(second.pins) + len(first.nets)]
    return numbering.Rows(np.concatenate(functions), np.concatenate(first_pin), np.concatenate(pins))


def _function_number(form: Gate, opaque: dict[Hashable, int]) -> int:
    """Cells of one function get one number, since sizing puts one in another's place."""
    pin_count = len(form.inputs)
    key: Hashable
    if form.type in STORING:
        key = (form.type, form.cell, form.pin, pin_count)
    elif form.type is GateType.VOTER and pin_count == 3:
        return numbering.VOTER
    elif pin_count <= 1:
        return _SMALL_FUNCTIONS[pin_count, truth_table(function_of(form), pin_count)]
    else:
        key = (function_of(form), pin_count)
    return opaque.setdefault(key, numbering.FIRST_OPAQUE + len(opaque))


class _ValuesByName(dict[str, int]):
    """Fetches the value of a net when it is asked for. One without a row has its value from the `sources`."""

    def __init__(self, row_of: Mapping[str, int], numbers: Indices, sources: Mapping[str, int]) -> None:
        super().__init__()
        self._row_of = row_of
        self._numbers = numbers
        self._sources = sources

    def __missing__(self, net: str) -> int:
        row = self._row_of.get(net)
        return self._sources[net] if row is None else self._numbers.item(row)
