"""What the user must know before trusting a netlist's delay."""

from netrel.gates.timing.analysis import PathStep, has_timing, table_problems, time_netlist
from netrel.model.netlists.netlist import Netlist, design_of
from netrel.model.notices import Notice
from netrel.model.records import record


@record
class UnreadableTable(Notice):
    """`problem` is the reader's message, with its file and line."""

    problem: str


@record
class UntimedCells(Notice):
    """These cells, types of gate and black boxes lack tables, and count as taking no time."""

    names: tuple[str, ...]


@record
class UntimedLoops(Notice):
    """Loops that no clock times were cut at these cells."""

    cells: tuple[str, ...]


@record
class Overloaded(Notice):
    """A cell on the worst path drives more than its `limit` in pF, so its delay is usually beyond its tables."""

    step: PathStep
    limit: float


def timing_notices(netlist: Netlist) -> list[Notice]:
    if not has_timing(netlist):
        return [UnreadableTable(problem) for problem in table_problems(netlist)]
    timing = time_netlist(netlist)
    notices: list[Notice] = [UnreadableTable(problem) for problem in timing.problems]
    if timing.untimed:
        notices.append(UntimedCells(timing.untimed))
    if timing.loops:
        notices.append(UntimedLoops(timing.loops))
    return notices + _overloads(netlist, timing.path)


def _overloads(netlist: Netlist, path: tuple[PathStep, ...]) -> list[Notice]:
    """Only the worst is given, since one warning is enough to show that the netlist needs buffers."""
    library = design_of(netlist).library
    overloads = []
    for step in path:
        cell = library.timing.cell(step.cell) if library and library.timing else None
        limit = max(cell.max_capacitance.values(), default=0.0) if cell else 0.0
        if 0 < limit < step.load:
            overloads.append(Overloaded(step, limit))
    if not overloads:
        return []
    return [max(overloads, key=lambda overload: overload.step.load / overload.limit)]
