"""The few scans over all of a netlist's arrays that every job makes.

Each has a plain form for a small netlist, which need not load NumPy then, and a form in NumPy that is ten or more times
quicker for a large one. Both give the same, and a test compares them.
"""

import sys
from array import array
from collections.abc import Iterable, Sequence
from itertools import accumulate, chain, compress, count, pairwise
from typing import TypeAlias

Numbers: TypeAlias = "array[int]"  # of 32 bits each

_GATES_WORTH_LOADING = 50_000  # NumPy loads in a small part of the time that reading so many takes
_GATES_WORTH_CALLING = 1_000  # once it is loaded


def numbers(values: Iterable[int] | bytes = ()) -> Numbers:
    """An array of these integers, or of the bytes of such an array."""
    return array("i", values)


def _is_worth_numpy(gate_count: int) -> bool:
    return gate_count >= (_GATES_WORTH_CALLING if "numpy" in sys.modules else _GATES_WORTH_LOADING)


def running_totals(sizes: Sequence[int], form_of: Numbers) -> Numbers:
    """0, and then for each gate the sum of the `sizes` of its form and of those of all gates before it."""
    if not _is_worth_numpy(len(form_of)):
        return numbers(accumulate(map(sizes.__getitem__, form_of), initial=0))
    import numpy as np

    totals = np.cumsum(np.array(sizes, np.int32)[np.asarray(form_of)], dtype=np.int32)
    return numbers([0]) + numbers(totals.tobytes())


def rows_with_forms(is_wanted: Sequence[bool], form_of: Numbers) -> list[int]:
    """The rows of the gates whose form is wanted."""
    if not any(is_wanted):
        return []
    if not _is_worth_numpy(len(form_of)):
        return list(compress(count(), map(is_wanted.__getitem__, form_of)))
    import numpy as np

    rows: list[int] = np.flatnonzero(np.array(is_wanted)[np.asarray(form_of)]).tolist()
    return rows


def rows_with_repeated_pins(first_pin: Numbers, pins: Numbers) -> list[int]:
    """The rows that read some row on more than one pin."""
    if not _is_worth_numpy(len(first_pin)):
        return [row for row, (first, end) in enumerate(pairwise(first_pin)) if len(set(pins[first:end])) < end - first]
    import numpy as np

    row_count = len(first_pin) - 1
    wires = np.repeat(np.arange(row_count, dtype=np.int64) * row_count, np.diff(first_pin))
    wires += pins
    wires.sort()
    rows: list[int] = np.unique(wires[1:][wires[1:] == wires[:-1]] // row_count).tolist()
    return rows


def rows_that_may_read_ahead(
    first_pin: Numbers, pins: Numbers, is_waiting: bytearray, gate_count: int
) -> Iterable[int]:
    """In rising order, at least those gates that read a waiting row which does not come before their own."""
    if not _is_worth_numpy(gate_count):
        return range(gate_count)
    import numpy as np

    drivers = np.asarray(pins)
    readers = np.repeat(np.arange(len(first_pin) - 1, dtype=np.int32), np.diff(first_pin))
    reads_ahead = np.zeros(gate_count, np.bool_)
    reads_ahead[readers[(drivers >= readers) & np.array(is_waiting, np.bool_)[drivers]]] = True
    rows: list[int] = np.flatnonzero(reads_ahead).tolist()
    return rows


def readers_of_rows(first_pin: Numbers, pins: Numbers) -> tuple[Numbers, Numbers]:
    """Where each row's readers start, and all those readers end to end. A row's own are in rising order."""
    row_count = len(first_pin) - 1
    if not _is_worth_numpy(row_count):
        lists: list[list[int]] = [[] for _ in range(row_count)]
        for row, (first, end) in enumerate(pairwise(first_pin)):
            for driver in pins[first:end]:
                lists[driver].append(row)
        return numbers(accumulate(map(len, lists), initial=0)), numbers(chain.from_iterable(lists))
    import numpy as np

    drivers = np.asarray(pins)
    wires = drivers.astype(np.int64) * row_count + np.repeat(np.arange(row_count), np.diff(first_pin))
    wires.sort()
    ends = np.cumsum(np.bincount(drivers, minlength=row_count), dtype=np.int32)
    return numbers([0]) + numbers(ends.tobytes()), numbers((wires % row_count).astype(np.int32).tobytes())
