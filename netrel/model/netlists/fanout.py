"""Follow nets forwards to the gates that read them. A question about a few nets then visits only a few gates."""

from collections.abc import Container, Iterable, Iterator

from netrel.model.logic.gate import STORING, Gate
from netrel.model.netlists.bulk import Numbers, numbers, readers_of_rows
from netrel.model.netlists.netlist import Netlist, arrays_of, computed_once, rows_in_signal_order


class Readers:
    """The gates that read each row."""

    def __init__(self, netlist: Netlist) -> None:
        self._arrays = arrays_of(netlist)
        self._stores = [form.type in STORING for form in self._arrays.forms]
        self._first_reader, self._readers = readers_of_rows(self._arrays.first_pin, self._arrays.pins)

    def of_row(self, row: int) -> Numbers:
        """The rows of the gates that read this one, in rising order and once for each such pin."""
        return self._readers[self._first_reader[row] : self._first_reader[row + 1]]

    def logic_on_row(self, row: int) -> list[int]:
        """Those of them that are no flip-flops."""
        return [reader for reader in self.of_row(row) if not self._stores[self._arrays.form_of[reader]]]

    def of_net(self, net: str) -> list[Gate]:
        """The gates that read a net, in the netlist's order and once for each such pin."""
        row = self._arrays.row_of.get(net)
        return [] if row is None else list(map(self._arrays.gate, self.of_row(row)))


@computed_once
def readers_in(netlist: Netlist) -> Readers:
    return Readers(netlist)


@computed_once
def signal_ranks(netlist: Netlist) -> Numbers:
    """For each gate's row, its place in signal order."""
    order = rows_in_signal_order(netlist)
    ranks = numbers(order)
    for rank, row in enumerate(order):
        ranks[row] = rank
    return ranks


def logic_fed_by(netlist: Netlist, nets: Iterable[str]) -> list[Gate]:
    """The gates that these nets reach without passing a flip-flop, in signal order."""
    arrays, readers = arrays_of(netlist), readers_in(netlist)
    pending = [arrays.row_of[net] for net in nets if net in arrays.row_of]
    reached: set[int] = set()
    while pending:
        unseen = set(readers.logic_on_row(pending.pop())) - reached
        pending += unseen
        reached |= unseen
    return list(map(arrays.gate, sorted(reached, key=signal_ranks(netlist).__getitem__)))


class Cone(Container[str]):
    """Holds what `cone_of` gives: some nets, and all that feed them back to inputs and flip-flops.

    It searches forwards from each net that it is asked about, and keeps what it learns on the way.
    """

    def __init__(self, netlist: Netlist, ends: Iterable[str]) -> None:
        self._netlist = netlist
        self._ends = set(ends)
        self._is_inside: dict[int, bool] = {}

    def __contains__(self, net: object) -> bool:
        if net in self._ends:
            return True
        row_of = arrays_of(self._netlist).row_of
        return isinstance(net, str) and net in row_of and self._leads_to_an_end(row_of[net])

    def _leads_to_an_end(self, start: int) -> bool:
        if start in self._is_inside:
            return self._is_inside[start]
        nets, readers = arrays_of(self._netlist).nets, readers_in(self._netlist)
        path = [start]
        untried: list[Iterator[int]] = [iter(readers.logic_on_row(start))]  # the readers of each row on the path
        while path:
            reader = next(untried[-1], None)
            if reader is None:
                self._is_inside[path.pop()] = False
                untried.pop()
            elif nets[reader] in self._ends or self._is_inside.get(reader):
                self._is_inside |= dict.fromkeys(path, True)
                return True
            elif reader not in self._is_inside:
                path.append(reader)
                untried.append(iter(readers.logic_on_row(reader)))
        return False
