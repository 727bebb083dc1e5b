"""Which nets are constant while some inputs are held."""

from collections.abc import Iterable, Mapping
from functools import lru_cache
from heapq import heappop, heappush

from netrel.model.logic.function import columns, evaluate_bits, pins_read
from netrel.model.logic.gate import STORING, function_of
from netrel.model.logic.gate_type import Function
from netrel.model.netlists.fanout import readers_in, signal_ranks
from netrel.model.netlists.netlist import Netlist, arrays_of, rows_in_signal_order

_MAX_FREE_PINS = 16  # above which a truth table is too large to be worth making


@lru_cache(maxsize=4096)
def level_of(function: Function, pins: tuple[int | None, ...]) -> int | None:
    """The function's value, if it is shown to be the same whatever the pins that are None carry."""
    read = pins_read(function, len(pins))
    pins = tuple(level if pin in read else 0 for pin, level in enumerate(pins))  # a pin that is not read needs no table
    free_count = pins.count(None)
    if free_count > _MAX_FREE_PINS:
        return None
    tables, ones = columns(free_count)
    free_tables = iter(tables)
    operands = []
    for level in pins:
        if level is None:
            operands.append(next(free_tables))
        else:
            operands.append(ones if level else 0)
    table = evaluate_bits(function, operands, ones)
    if table == 0:
        return 0
    return 1 if table == ones else None


def settled_nets(netlist: Netlist, held: Mapping[str, int]) -> dict[str, int]:
    """The level of each net that follows from `held` and from constants, gate by gate and within one cycle."""
    arrays, readers = arrays_of(netlist), readers_in(netlist)
    order, ranks = rows_in_signal_order(netlist), signal_ranks(netlist)
    settled = dict(held)
    pending: list[int] = []  # a heap of the ranks of the gates that are still to be tried
    seen: set[int] = set()

    def add(rows: Iterable[int]) -> None:
        for row in rows:
            if row not in seen:
                seen.add(row)
                heappush(pending, ranks[row])

    add(arrays.rows_where(lambda form: not form.inputs and form.type not in STORING))
    for net in held:
        if net in arrays.row_of:
            add(readers.logic_on_row(arrays.row_of[net]))
    while pending:
        row = order[heappop(pending)]
        gate = arrays.gate(row)
        level = level_of(function_of(gate), tuple(map(settled.get, gate.inputs)))
        if level is not None:
            settled[gate.net] = level
            add(readers.logic_on_row(row))
    return settled
