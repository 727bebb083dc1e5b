"""The data of bit-parallel simulation. A row of WORDS 64-bit words holds one node's values on a block of patterns."""

import contextlib
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from netrel.engines.activity.problem import WORDS
from netrel.engines.circuit import Circuit, Floats, Indices
from netrel.engines.wiring.arrays import marked

# Typed constants, since Numba makes a float of an unsigned word that is combined with a plain integer.
ONES = np.uint64(0xFFFFFFFFFFFFFFFF)
ZERO = np.uint64(0)
ONE = np.uint64(1)

Words = NDArray[np.uint64]

INVERTED = 2  # the kind of fault that inverts a node; the kinds 0 and 1 are stuck at those values

_WORD_BYTES = 8
_CACHE_LINE_BYTES = 64


def new_rows(count: int) -> Words:
    """Rows of zeros, each of which starts at the start of a cache line."""
    words = np.zeros(count * WORDS + _CACHE_LINE_BYTES // _WORD_BYTES, np.uint64)
    bytes_to_next_line = -words.ctypes.data % _CACHE_LINE_BYTES
    start = bytes_to_next_line // _WORD_BYTES
    return words[start : start + count * WORDS].reshape(count, WORDS)


class RowPool:
    """Lends working memory to threads. It is used again, since the system is slow to hand out fresh pages."""

    def __init__(self, *counts: int) -> None:
        """Each loan is one array for each of these numbers of rows."""
        self._counts = counts
        self._idle: list[list[Words]] = []

    def __getstate__(self) -> dict[str, object]:
        """A cluster is sent no working memory."""
        return vars(self) | {"_idle": []}

    @contextlib.contextmanager
    def borrowed(self) -> Iterator[list[Words]]:
        """Rows that are zero at first, and later hold what the last borrower left."""
        try:
            memory = self._idle.pop()
        except IndexError:
            memory = list(map(new_rows, self._counts))
        yield memory
        self._idle.append(memory)


class Arrays(NamedTuple):
    """A circuit as Numba takes it. The indices are unsigned, which spares Numba its check for negative ones.

    Attributes:
        ops: The operation of each node.
        inverted: Whether each node's result is inverted.
        fanin_start: Node n's fanins are `fanins[fanin_start[n]:fanin_start[n + 1]]`.
        fanins: The fanins of all nodes, one node after the other. A position in this array is a *pin*.
        observed: Whether each node is observed.
    """

    ops: NDArray[np.int8]
    inverted: NDArray[np.bool_]
    fanin_start: NDArray[np.uint32]
    fanins: NDArray[np.uint32]
    observed: NDArray[np.bool_]

    @classmethod
    def of(cls, circuit: Circuit) -> "Arrays":
        nodes = circuit.as_arrays()
        return cls(
            ops=nodes.ops,
            inverted=nodes.inverted,
            fanin_start=nodes.start.view(np.uint32),
            fanins=nodes.fanins.view(np.uint32),
            observed=marked(np.array(circuit.observed, np.int32), len(circuit)),
        )


class Faults(NamedTuple):
    """The faults of one block, as parallel arrays in rising order of node.

    Attributes:
        nodes: The node that fails.
        patterns: The pattern on which it does, counted within the block.
        kinds: 0 or 1 for a node that is stuck at that value, or INVERTED.
    """

    nodes: Indices
    patterns: Indices
    kinds: Indices


NO_FAULTS = Faults(nodes=np.zeros(0, np.int32), patterns=np.zeros(0, np.int32), kinds=np.zeros(0, np.int32))


class Detections(NamedTuple):
    """What some blocks of random patterns showed.

    Attributes:
        counts: The patterns on which each fault showed, as an array [site, stuck value].
        word_sums: The weighted sum of the detections in each word of patterns, as an array [block, weighting, word].
        visits: The number of nodes visited, which measures the work.
    """

    counts: NDArray[np.int64]
    word_sums: Floats
    visits: int
