"""The arrays that hold wiring and nodes, and the read-only views through which a large circuit shows them."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from itertools import chain, pairwise
from typing import NamedTuple, overload

import numpy as np
from numpy.typing import NDArray

from netrel.model.logic.gate import Gate
from netrel.model.netlists.arrays import GateArrays

# The operations of nodes. They are plain integers because the Numba kernels read them from arrays.
INPUT, AND, OR, XOR = range(4)

ABSENT = -1  # in place of a row, a node or a position

Indices = NDArray[np.int32]
Flags = NDArray[np.bool_]


def looked_up(numbers: Mapping[str, int], names: Collection[str]) -> Indices:
    """The number of each name. Raises a KeyError for one that has none."""
    return np.fromiter(map(numbers.__getitem__, names), np.int32, len(names))


def marked(positions: Indices, count: int) -> Flags:
    """So many flags, of which those at the positions are set."""
    flags = np.zeros(count, np.bool_)
    flags[positions] = True
    return flags


def starts_of(lengths: Indices) -> Indices:
    """Where each of some lists starts if they are put end to end, and where the last ends."""
    starts = np.zeros(len(lengths) + 1, np.int32)
    np.cumsum(lengths, out=starts[1:])
    return starts


class Lists(NamedTuple):
    """Lists of numbers, end to end. List n is `items[start[n]:start[n + 1]]`."""

    start: Indices
    items: Indices

    @classmethod
    def of(cls, lists: Collection[Sequence[int]]) -> "Lists":
        lengths = np.fromiter(map(len, lists), np.int32, len(lists))
        return cls(starts_of(lengths), np.fromiter(chain.from_iterable(lists), np.int32))

    @property
    def lengths(self) -> Indices:
        return np.diff(self.start)

    @property
    def steps(self) -> int:
        """The work of one pass over all the lists."""
        return len(self.start) + len(self.items)

    def at(self, positions: Indices) -> "Lists":
        """The lists at these positions."""
        firsts = self.start[positions]
        return Lists.gathered(self.items, firsts, self.start[positions + 1] - firsts)

    @classmethod
    def gathered(cls, items: Indices, firsts: Indices, lengths: Indices) -> "Lists":
        """The lists that start at these places of `items`, and have these lengths."""
        start = starts_of(lengths)
        return cls(start, items[np.repeat(firsts - start[:-1], lengths) + np.arange(start[-1], dtype=np.int32)])

    def as_tuples(self) -> list[tuple[int, ...]]:
        items = tuple(self.items.tolist())
        return [items[first:end] for first, end in pairwise(self.start.tolist())]


def pins_of(arrays: GateArrays) -> Lists:
    """For each row of a netlist's arrays, the rows that it reads."""
    return Lists(np.asarray(arrays.first_pin), np.asarray(arrays.pins))


def gate_flags(arrays: GateArrays, test: Callable[[Gate], object]) -> Flags:
    """For each gate of a netlist's arrays, whether its form passes the test."""
    passes: Flags = np.array([bool(test(form)) for form in arrays.forms], np.bool_)[np.asarray(arrays.form_of)]
    return passes


class Nodes(NamedTuple):
    """The nodes of a circuit. Node n reads `fanins[start[n]:start[n + 1]]`."""

    ops: NDArray[np.int8]
    inverted: Flags
    start: Indices
    fanins: Indices

    @classmethod
    def blank(cls, nodes: int, fanins: int) -> "Nodes":
        """Room for this many nodes, which have this many fanins in all."""
        start = np.zeros(nodes + 1, np.int32)
        return cls(np.zeros(nodes, np.int8), np.zeros(nodes, np.bool_), start, np.zeros(fanins, np.int32))

    def first(self, count: int) -> "Nodes":
        """A copy of the first nodes, so that the room for the rest can be freed."""
        fanins = self.fanins[: self.start[count]].copy()
        return Nodes(self.ops[:count].copy(), self.inverted[:count].copy(), self.start[: count + 1].copy(), fanins)


class PackedFanins(Sequence[tuple[int, ...]]):
    """The fanins of each node, in an eighth of the memory that a list of tuples takes."""

    def __init__(self, lists: Lists) -> None:
        self.lists = lists

    def __len__(self) -> int:
        return len(self.lists.start) - 1

    @overload
    def __getitem__(self, node: int) -> tuple[int, ...]: ...
    @overload
    def __getitem__(self, node: slice) -> Sequence[tuple[int, ...]]: ...
    def __getitem__(self, node: int | slice) -> tuple[int, ...] | Sequence[tuple[int, ...]]:
        if isinstance(node, slice):
            return self.lists.as_tuples()[node]
        if node < 0:
            node = range(len(self))[node]
        start, items = self.lists
        return tuple(items[start[node] : start[node + 1]].tolist())

    def __iter__(self) -> Iterator[tuple[int, ...]]:
        return iter(self.lists.as_tuples())


class NodeMap(Mapping[str, int]):
    """The node of each net, in the order of the nodes. It shares the names with the graph that was compiled.

    Attributes:
        row_of: The row of each net of that graph. It lists them in the order of their rows, and may gain more.
        node_of_row: The node of each row, or ABSENT.
    """

    def __init__(self, row_of: Mapping[str, int], node_of_row: Indices) -> None:
        self.row_of = row_of
        self.node_of_row = node_of_row

    def __getitem__(self, net: str) -> int:
        row = self.row_of[net]
        node = self.node_of_row.item(row) if row < len(self.node_of_row) else ABSENT
        if node == ABSENT:
            raise KeyError(net)
        return node

    def __iter__(self) -> Iterator[str]:
        nets = list(self.row_of)
        rows = np.flatnonzero(self.node_of_row != ABSENT)
        by_node = rows[np.argsort(self.node_of_row[rows], kind="stable")]
        return map(nets.__getitem__, by_node.tolist())

    def __len__(self) -> int:
        return int(np.count_nonzero(self.node_of_row != ABSENT))

    def nodes_of(self, nets: Collection[str]) -> Indices:
        """The node of each of these nets. Raises a KeyError for one that has none."""
        rows = looked_up(self.row_of, nets)
        if (rows >= len(self.node_of_row)).any() or (self.node_of_row[rows] == ABSENT).any():
            raise KeyError(next(net for net in nets if net not in self))
        return self.node_of_row[rows]
