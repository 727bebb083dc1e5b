"""The row of each net of a graph."""

import copy
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import chain, repeat

import numpy as np

from netrel.engines.wiring.arrays import ABSENT, Indices


class NetRows(Mapping[str, int]):
    """Numbers nets in the order in which they are added. It starts from a numbering that it shares and never changes.

    That spares a large netlist a second dictionary of its nets.
    """

    def __init__(self, nets: Sequence[str], row_of: Mapping[str, int]) -> None:
        self._shared_nets = nets
        self._shared_rows = row_of
        self._added_nets: list[str] = []
        self._added_rows: dict[str, int] = {}

    def __getitem__(self, net: str) -> int:
        row = self._shared_rows.get(net)
        return self._added_rows[net] if row is None else row

    def __iter__(self) -> Iterator[str]:
        return chain(self._shared_nets, self._added_nets)

    def __len__(self) -> int:
        return len(self._shared_nets) + len(self._added_nets)

    def copy(self) -> "NetRows":
        duplicate = copy.copy(self)
        duplicate._added_nets = self._added_nets.copy()
        duplicate._added_rows = self._added_rows.copy()
        return duplicate

    def nets_at(self, rows: Indices) -> list[str]:
        shared, added = self._shared_nets, self._added_nets
        first_added = len(shared)
        return [shared[row] if row < first_added else added[row - first_added] for row in rows.tolist()]

    def rows_of(self, nets: Collection[str]) -> Indices:
        """The row of each net. A net that has none gets the next."""
        rows = np.fromiter(map(self._shared_rows.get, nets, repeat(ABSENT)), np.int32, len(nets))
        unshared = np.flatnonzero(rows == ABSENT)
        if len(unshared):
            others = list(map(list(nets).__getitem__, unshared.tolist()))
            new = [net for net in dict.fromkeys(others) if net not in self._added_rows]
            self._added_rows.update(zip(new, range(len(self), len(self) + len(new)), strict=True))
            self._added_nets += new
            rows[unshared] = list(map(self._added_rows.__getitem__, others))
        return rows
