"""The fault probabilities of a netlist's gates, held as a number for each gate, since few of them differ."""

from collections.abc import Callable, Iterable
from itertools import repeat

from netrel.model.logic.gate import Gate
from netrel.model.netlists.arrays import GateArrays
from netrel.model.netlists.bulk import numbers
from netrel.model.probability import NEVER_FAILS, StuckAt


class GateFaults:
    """Starts with what a function gives for each form of gate, and is then changed gate by gate.

    Attributes:
        kinds: The probabilities that gates have or had. Two of them may be equal.
        kind_of: For each gate's row in the netlist's arrays, the position of its probabilities in `kinds`.
    """

    def __init__(self, arrays: GateArrays, of_form: Callable[[Gate], StuckAt]) -> None:
        self._arrays = arrays
        self.kinds = list(map(of_form, arrays.forms))
        self.kind_of = numbers(arrays.form_of)
        self._added_kinds: dict[StuckAt, int] = {}

    def __getitem__(self, net: str) -> StuckAt:
        return self.kinds[self.kind_of[self._arrays.row_of[net]]]

    def __setitem__(self, net: str, fault: StuckAt) -> None:
        if fault not in self._added_kinds:
            self._added_kinds[fault] = len(self.kinds)
            self.kinds.append(fault)
        self.kind_of[self._arrays.row_of[net]] = self._added_kinds[fault]

    def never_fail(self, nets: Iterable[str]) -> None:
        for net in nets:
            self[net] = NEVER_FAILS

    def only_fail(self, nets: Iterable[str]) -> None:
        """Let no gate fail but these. A net that has no gate is passed over."""
        arrays = self._arrays
        before = self.kind_of
        self.kind_of = numbers(repeat(len(self.kinds), len(before)))
        self.kinds.append(NEVER_FAILS)
        for net in nets:
            row = arrays.row_of.get(net, arrays.gate_count)
            if row < arrays.gate_count:
                self.kind_of[row] = before[row]

    def change_all(self, change: Callable[[StuckAt], StuckAt]) -> None:
        """Apply a function to the probabilities that some gate has, and to no others."""
        for kind in set(self.kind_of):
            self.kinds[kind] = change(self.kinds[kind])
        self._added_kinds = {}

    def by_net(self) -> dict[str, StuckAt]:
        return dict(zip(self._arrays.nets, map(self.kinds.__getitem__, self.kind_of), strict=False))
