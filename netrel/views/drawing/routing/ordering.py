"""Orders the slots of each column so that few wires cross, and so that each region's members stand together.

Graphviz gives the first order. It knows neither pins nor regions, so barycentre sweeps follow (Sugiyama, Tagawa and
Toda, 1981), and then sifting. Regions have the same order in every column, which is
what lets each be one shape.
"""

from bisect import bisect_right, insort
from itertools import groupby
from statistics import fmean
from typing import NamedTuple

import networkx as nx

from netrel.views.drawing.layout import rank
from netrel.views.drawing.routing.grid import Grid, Slot, Terminal
from netrel.views.drawing.routing.sifting import sift

# More of any of these removes few further crossings.
_SWEEPS = 12
_POLISHED = 2  # of the sweeps' orders, the best are sifted
_SIFTING_ROUNDS = 2


class _Attempt(NamedTuple):
    crossings: int
    columns: list[list[Slot]]


def order(grid: Grid) -> None:
    _order_by_graphviz(grid)
    neighbours: dict[Slot, list[Terminal]] = {slot: [] for slot in grid.slots()}
    for link in grid.links:
        for sink in link.sinks:
            neighbours[sink.slot].append(link.source)
            neighbours[link.source.slot].append(sink)
    tried = []
    for sweep in range(_SWEEPS + 1):
        region_places = _region_places(grid)
        side = -1 if sweep % 2 else 1
        for column in grid.columns[::-side]:
            wishes = {slot: float(slot.order) for slot in column}
            if sweep:  # the first pass only gathers the regions
                wishes = _barycentres(grid, column, neighbours, side)
            _sort(column, wishes, region_places)
        tried.append(_attempt(grid))
    polished = []
    for attempt in sorted(tried, key=lambda attempt: attempt.crossings)[:_POLISHED]:
        _restore(grid, attempt)
        for column in (*grid.columns, *reversed(grid.columns)) * _SIFTING_ROUNDS:
            sift(column, neighbours)
            _number(column)
        _untwist(grid, neighbours)
        polished.append(_attempt(grid))
    _restore(grid, min(polished, key=lambda attempt: attempt.crossings))


def _attempt(grid: Grid) -> _Attempt:
    _swap_pins(grid)
    return _Attempt(_crossings(grid), [list(column) for column in grid.columns])


def _restore(grid: Grid, attempt: _Attempt) -> None:
    grid.columns = attempt.columns
    for column in grid.columns:
        _number(column)
    _swap_pins(grid)


def _number(column: list[Slot]) -> None:
    for place, slot in enumerate(column):
        slot.order = place


def _order_by_graphviz(grid: Grid) -> None:
    """Every edge joins neighbouring columns, so Graphviz finds the same layers again in each connected part."""
    number = {slot: index for index, slot in enumerate(grid.slots())}
    graph = nx.DiGraph()
    graph.add_nodes_from(number.values())
    for link in grid.links:
        for sink in link.sinks:
            if sink.slot.column != link.source.slot.column:
                graph.add_edge(*sorted((number[link.source.slot], number[sink.slot])))
    ranks = rank(len(number), [(tail, head, 1) for tail, head in graph.edges], ordered=True)
    part = {}
    for index, nodes in enumerate(nx.weakly_connected_components(graph)):
        part.update(dict.fromkeys(nodes, index))
    for column in grid.columns:
        column.sort(key=lambda slot: (part[number[slot]], ranks[number[slot]].order))
        _number(column)


def _barycentres(
    grid: Grid, column: list[Slot], neighbours: dict[Slot, list[Terminal]], side: int
) -> dict[Slot, float]:
    """The mean place of each slot's neighbours in the column on one `side`.

    A slot with none follows its region, or else the slot above it.
    """
    wishes = {}
    for slot in column:
        places = [other.place for other in neighbours[slot] if other.slot.column == slot.column + side]
        if not places and slot.region is not None and 0 <= slot.column + side < len(grid.columns):
            places = [other.order for other in grid.columns[slot.column + side] if other.region == slot.region]
        if places:
            wishes[slot] = fmean(places)
    previous = min(wishes.values(), default=0.0)
    for slot in column:
        previous = wishes.setdefault(slot, previous)
    for slot in column:
        # Where feedback turns round, its lane belongs next to the symbol that it leaves or enters.
        if slot.is_lane and all(other.slot.column != slot.column + side for other in neighbours[slot]):
            wishes[slot] = fmean(wishes[other.slot] for other in neighbours[slot] if other.slot.column == slot.column)
    return wishes


def _region_places(grid: Grid) -> dict[int, float]:
    """How far down its columns each region stands on average."""
    shares: dict[int, list[float]] = {}
    for slot in grid.slots():
        if slot.region is not None:
            shares.setdefault(slot.region, []).append((slot.order + 0.5) / len(grid.columns[slot.column]))
    return {region: fmean(values) for region, values in shares.items()}


def _sort(column: list[Slot], wishes: dict[Slot, float], region_places: dict[int, float]) -> None:
    """Sort by the wishes, changed as little as gathering the regions allows. Lanes may pass through a region."""
    from scipy.optimize import isotonic_regression  # SciPy is slow to import

    column.sort(key=wishes.__getitem__)
    if any(slot.region is not None for slot in column):
        solid = _gathered([slot for slot in column if not slot.is_lane], wishes, region_places)
        fitted = isotonic_regression([wishes[slot] for slot in solid]).x
        wishes.update(zip(solid, fitted.tolist(), strict=True))
        column[:] = sorted([*solid, *(slot for slot in column if slot.is_lane)], key=wishes.__getitem__)
    _number(column)


def _gathered(slots: list[Slot], wishes: dict[Slot, float], region_places: dict[int, float]) -> list[Slot]:
    """The sorted slots with each region as one run, and the runs in the regions' order."""
    runs: dict[int, list[Slot]] = {}
    units = []
    for slot in slots:
        if slot.region is None:
            units.append([slot])
        else:
            runs.setdefault(slot.region, []).append(slot)
    units += runs.values()
    units.sort(key=lambda unit: fmean(wishes[slot] for slot in unit))
    regions = iter(sorted(runs, key=lambda region: (region_places[region], region)))
    gathered = []
    for unit in units:
        gathered += unit if unit[0].region is None else _border_outermost(runs[next(regions)])
    return gathered


def _border_outermost(run: list[Slot]) -> list[Slot]:
    """The outline can reach a border symbol only above or below the members, so each goes to the nearer end."""
    members = [slot for slot in run if not slot.on_border]
    above: list[Slot] = []
    below: list[Slot] = []
    passed = 0
    for slot in run:
        if not slot.on_border:
            passed += 1
        elif 2 * passed < len(members):
            above.append(slot)
        else:
            below.append(slot)
    return [*above, *members, *below]


def _untwist(grid: Grid, neighbours: dict[Slot, list[Terminal]]) -> None:
    """Keep lanes that run side by side in their order. They then cross only where one of them turns off anyway."""
    for column in grid.columns:
        previous = {}
        for slot in column:
            for other in neighbours[slot]:
                if slot.is_lane and other.slot.column < slot.column:
                    previous[slot] = other.place
        untwisted: list[Slot] = []
        for is_bundle, group in groupby(column, key=previous.__contains__):
            slots = list(group)
            untwisted += sorted(slots, key=previous.__getitem__) if is_bundle else slots
        column[:] = untwisted
        _number(column)


def _swap_pins(grid: Grid) -> None:
    """Give the wires into a symbol with swappable inputs the pins in the order in which they arrive."""
    arriving: dict[Slot, list[tuple[float, Terminal]]] = {}
    for link in grid.links:
        for sink in link.sinks:
            if sink.slot.symbol and sink.slot.symbol.swappable:
                place = link.source.place
                if link.source.slot.column == sink.slot.column:  # feedback comes from above or below all the others
                    place = -1.0 if link.source.slot.order < sink.slot.order else float("inf")
                arriving.setdefault(sink.slot, []).append((place, sink))
    for wires in arriving.values():
        offsets = sorted(sink.offset for _, sink in wires)
        wires.sort(key=lambda wire: wire[0])
        for (_, sink), offset in zip(wires, offsets, strict=True):
            sink.offset = offset


def _crossings(grid: Grid) -> int:
    """How many pairs of connections would cross if they were straight lines."""
    channels: dict[int, list[tuple[float, float]]] = {}
    for link in grid.links:
        for sink in link.sinks:
            left, right = sorted((link.source, sink), key=lambda terminal: terminal.slot.column)
            if left.slot.column != right.slot.column:
                channels.setdefault(link.channel, []).append((left.place, right.place))
    count = 0
    for lines in channels.values():
        ends: list[float] = []
        for _, end in sorted(lines):
            count += len(ends) - bisect_right(ends, end)
            insort(ends, end)
    return count
