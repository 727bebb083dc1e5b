"""The gates of a netlist with a few of them changed or added. The others are not copied."""

from collections.abc import Iterator, Mapping
from itertools import chain

from netrel.model.logic.gate import Gate
from netrel.model.netlists.editing import edited
from netrel.model.netlists.netlist import Netlist, arrays_of
from netrel.model.netlists.rewriting import with_gates


class EditedGates(Mapping[str, Gate]):
    """A changed gate keeps its place and its line, and added gates come last."""

    def __init__(self, netlist: Netlist) -> None:
        self._netlist = netlist
        self._before = netlist.gates
        self._edited: dict[str, Gate] = {}

    def __getitem__(self, net: str) -> Gate:
        return self._edited.get(net) or self._before[net]

    def __contains__(self, net: object) -> bool:
        return net in self._before or net in self._edited

    def __iter__(self) -> Iterator[str]:
        return chain(self._before, self._added_nets())

    def __len__(self) -> int:
        return len(self._before) + len(self._added_nets())

    def put(self, gate: Gate) -> None:
        self._edited[gate.net] = gate

    def netlist(self) -> Netlist:
        """The netlist with the gates as they now stand."""
        if self._added_nets():
            return with_gates(self._netlist, (dict(self._before.items()) | self._edited).values())
        return with_gates(self._netlist, edited(arrays_of(self._netlist), self._edited))

    def _added_nets(self) -> list[str]:
        return [net for net in self._edited if net not in self._before]
