"""The delay and slew of every arc and wire.

A library's tables hold for a load that is only a capacitance. A wire's resistance hides part of the load from the
driver, and gives the edge a tail. The method is that of Dartu, Menezes and Pileggi, "Performance computation for
precharacterized CMOS gates with RC loads" (IEEE Transactions on CAD 15(5), 1996):

1. The driver is a voltage ramp behind a resistance, which is the slope of its delay against the load.
2. The ramp is so long that, into a capacitance, the first half of the edge takes as long as the slew table says.
3. The effective capacitance draws as much charge from that ramp as the pi model does. The delay is the table's there.
4. The slew is measured on the ramp's response in the pi model, and at a reader after the wire's time constant too.

Where several arcs drive a node, its readers see the slowest edge. The copies of a gate and the bits of a bus pose the
same problems again and again, so recent answers are kept, each with all the figures that it depends on.

The kernels share this file because Numba's cache does not notice a change in another.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from netrel.engines.runtime.jit import tight_kernel
from netrel.engines.timing.graph import Floats, TimingGraph
from netrel.engines.timing.loads import Loads
from netrel.model.timing.tables import ArcRole
from netrel.model.timing.wires import Thresholds

_LAUNCH = int(ArcRole.LAUNCH)
_NEGLIGIBLE = 1e-3  # a resistance, capacitance or time that is this share of another is left out beside it
_TOLERANCE = 1e-4  # relative, for the iterations
_MOST_ITERATIONS = 40
_LEAST_DRIVE_RESISTANCE = 1e-5  # below this, the delay does not depend on the load
_SLOPE_FROM = 0.75  # the shares of the load between which the driver's resistance is measured
_SLOPE_TO = 0.825
_LONGEST_WINDOW = 1.4  # in ramps, over which the charges are compared
_RAMPS = np.geomspace(1e-2, 1e4, 400)  # in time constants, at which step 2 is solved in advance

# The columns of a node's waveform. Its transfer function is (1 + s zero) / ((1 + s slow) (1 + s fast)).
_SLEW, _RAMP, _ZERO, _SLOW, _FAST, _MIDDLE = range(6)
_IDEAL = -1.0  # in place of the ramp of a node that no cell drives
_LUMPED = 0.0  # in place of the ramp where the table's slew is taken as it is

# A row of a memo holds the figures of a problem, and then its answer.
_MEMO_ROWS = 1 << 12  # few enough to stay in the processor's cache
_FIGURES = 7
_MEMO_COLUMNS = 14
_SCATTER = 1e10  # brings the differences between figures above 1, so that they choose different rows
_LARGEST_MIX = 1e8  # beyond which that would overflow an integer

_Problem = tuple[float, float, float, float, float, float, float]
_Response = tuple[float, float, float, float, float, float]  # three time constants, and the weight of each
_Levels = tuple[float, float, float, float]  # as in `Thresholds`
_Waveform = tuple[float, float, float, float, float, float]


class Delays(NamedTuple):
    """The delay of each arc, the wire's delay to each terminal, the slew of each node, and each check's set-up time."""

    arc: Floats
    wire: Floats
    slew: Floats
    setup: Floats


def delays_of(graph: TimingGraph, loads: Loads, thresholds: tuple[Thresholds, Thresholds], passes: int) -> Delays:
    """The arcs are in signal order. Where they form loops, a second of the `passes` brings the slews round."""
    levels = np.array(thresholds, dtype=np.float64)
    fits = np.array([_fitted_halves(edge.low, edge.middle) for edge in thresholds])
    waveforms = np.zeros((graph.nodes, _MIDDLE + 1))
    waveforms[:, _RAMP] = _IDEAL
    arc_delay = np.zeros(len(graph.arcs.source))
    at_terminal = np.empty((len(graph.pins.node), 2))
    memos = np.full((2, len(thresholds), _MEMO_ROWS, _MEMO_COLUMNS), np.nan)  # of wires and of arcs, for each edge
    for _ in range(passes):
        at_terminal.fill(np.nan)
        _time_arcs(graph, loads, levels, fits, memos, waveforms, at_terminal, arc_delay)
    setup = np.zeros(len(graph.checks.terminal))
    _time_checks(graph, loads.elmore, levels, waveforms, at_terminal, setup)
    return Delays(arc_delay, np.nan_to_num(at_terminal[:, 0]), waveforms[:, _SLEW].copy(), setup)


@lru_cache(maxsize=8)
def _fitted_halves(low: float, middle: float) -> Floats:
    """The time from `low` to `middle` for each of `_RAMPS` through a time constant of 1, and then those ramps."""
    response = _response(0.0, 1.0, 0.0, 0.0)
    halves = [_crossing(middle, ramp, response) - _crossing(low, ramp, response) for ramp in _RAMPS]
    return np.concatenate([np.maximum.accumulate(halves), _RAMPS])


@tight_kernel
def _segment(numbers: Floats, start: int, count: int, value: float) -> tuple[int, float]:
    """In an axis of `count` points from `start`: the point from which a value is reckoned, and how far on it lies."""
    if count == 1:
        return 0, 0.0
    first = 0
    last = count - 1
    while last - first > 1:
        between = (first + last) // 2
        if value >= numbers[start + between]:
            first = between
        else:
            last = between
    return first, (value - numbers[start + first]) / (numbers[start + last] - numbers[start + first])


@tight_kernel
def _look_up(tables: Floats, start: int, row_value: float, column_value: float) -> float:
    """As `Table.at`, for the packed table at `start`."""
    rows = int(tables[start])
    columns = int(tables[start + 1])
    row, down = _segment(tables, start + 2, rows, row_value)
    column, across = _segment(tables, start + 2 + rows, columns, column_value)
    corner = start + 2 + rows + columns + row * columns + column
    right = 1 if columns > 1 else 0
    below = columns if rows > 1 else 0
    upper = tables[corner] * (1 - across) + tables[corner + right] * across
    lower = tables[corner + below] * (1 - across) + tables[corner + below + right] * across
    return float(upper * (1 - down) + lower * down)


@tight_kernel
def _weight(own: float, zero: float, second: float, third: float) -> float:
    """The share of one time constant in the step response, by partial fractions."""
    if own == 0:
        return 0.0
    return own * (own - zero) / ((own - second) * (own - third))


@tight_kernel
def _response(zero: float, slow: float, fast: float, wire: float) -> _Response:
    """A time constant of 0 is absent."""
    if wire > 0 and min(abs(wire - slow), abs(wire - fast)) < _TOLERANCE * wire:
        wire *= 1 + _NEGLIGIBLE  # partial fractions need distinct poles
    return (
        slow,
        fast,
        wire,
        _weight(slow, zero, fast, wire),
        _weight(fast, zero, slow, wire),
        _weight(wire, zero, slow, fast),
    )


@tight_kernel
def _endless_ramp(time: float, response: _Response) -> tuple[float, float]:
    """The response to a ramp of slope 1 that starts at time 0, and the slope of that response."""
    if time <= 0:
        return 0.0, 0.0
    level = time
    slope = 1.0
    for pole in range(3):
        constant = response[pole]
        if constant > 0:
            remaining = math.exp(-time / constant)
            level -= response[pole + 3] * constant * (1 - remaining)
            slope -= response[pole + 3] * remaining
    return level, slope


@tight_kernel
def _crossing(level: float, ramp: float, response: _Response) -> float:
    """When the response to a ramp from 0 to 1 reaches the level. This is Newton's method, kept within a bracket."""
    lag = response[0] + response[1] + response[2]
    early = 0.0
    late = ramp + lag / (1 - level)
    time = level * ramp - lag * math.log(1 - level)
    for _ in range(_MOST_ITERATIONS):
        started, started_slope = _endless_ramp(time, response)
        ended, ended_slope = _endless_ramp(time - ramp, response)
        excess = started - ended - level * ramp
        if excess > 0:
            late = time
        else:
            early = time
        slope = started_slope - ended_slope
        better = time - excess / slope if slope > 0 else -1.0
        if not early <= better <= late:
            better = (early + late) / 2
        elif abs(better - time) <= _TOLERANCE * time:
            return better
        time = better
    return time


@tight_kernel
def _measured_slew(ramp: float, response: _Response, levels: _Levels) -> float:
    low, _, high, derate = levels
    return (_crossing(high, ramp, response) - _crossing(low, ramp, response)) / derate


@tight_kernel
def _fitted_ramp(slew: float, constant: float, levels: _Levels, fit: Floats) -> float:
    """Step 2. If even a step through this time constant is slower than the slew, it gives the shortest ramp.

    It gives 0 for a slew of 0, to which nothing can be fitted.
    """
    if slew <= 0:
        return 0.0
    low, middle, high, derate = levels
    half = slew * derate * (middle - low) / (high - low) / constant
    count = len(fit) // 2
    if half <= fit[0]:
        return float(constant * fit[count])
    point, onward = _segment(fit, 0, count, half)
    return float(constant * (fit[count + point] * (1 - onward) + fit[count + point + 1] * onward))


@tight_kernel
def _charge(constant: float, window: float) -> float:
    """The charge that a ramp of slope 1 puts into a capacitance within the window, times the resistance."""
    if constant == 0:
        return 0.0
    return constant * (window - constant * (1 - math.exp(-window / constant)))


@tight_kernel
def _driven(
    tables: Floats, arc: tuple[int, int], slew_in: float, pi: tuple[float, float, float], levels: _Levels, fit: Floats
) -> tuple[float, _Waveform]:
    """The delay of one arc into a pi model, and the waveform at its output. `arc` gives its two tables."""
    delays, slews = arc
    near, resistance, far = pi
    total = near + far
    slew = max(_look_up(tables, slews, slew_in, total), 0.0)
    lumped = _look_up(tables, delays, slew_in, total), (slew, _LUMPED, 0.0, 0.0, 0.0, 0.0)
    if far <= _NEGLIGIBLE * near:
        return lumped
    rise = _look_up(tables, delays, slew_in, _SLOPE_TO * total) - _look_up(tables, delays, slew_in, _SLOPE_FROM * total)
    drive = abs(rise) / ((_SLOPE_TO - _SLOPE_FROM) * total)
    if drive < _LEAST_DRIVE_RESISTANCE or resistance < _NEGLIGIBLE * drive:
        return lumped

    is_all_far = near < _NEGLIGIBLE * far
    zero = resistance * far
    pole_sum = drive * total + zero
    pole_product = 0.0 if is_all_far else drive * near * zero
    slow = (pole_sum + math.sqrt(pole_sum**2 - 4 * pole_product)) / 2
    fast = pole_product / slow
    response = _response(zero, slow, fast, 0.0)

    low, middle, high, derate = levels
    constant = drive * total  # of the effective capacitance
    ramp = _fitted_ramp(slew, constant, levels, fit)
    for _ in range(_MOST_ITERATIONS):
        if is_all_far or ramp == 0:
            break
        window = min(slew * derate / (high - low), _LONGEST_WINDOW * ramp)
        excess = _charge(constant, window) - response[3] * _charge(slow, window) - response[4] * _charge(fast, window)
        remaining = math.exp(-window / constant)
        step = excess / (window * (1 + remaining) - 2 * constant * (1 - remaining))
        constant = min(max(constant - step, constant / 2), drive * total)
        slew = _look_up(tables, slews, slew_in, constant / drive)
        ramp = _fitted_ramp(slew, constant, levels, fit)
        if abs(step) <= _TOLERANCE * constant:
            break
    if ramp == 0:
        return lumped

    delay = _look_up(tables, delays, slew_in, constant / drive)
    at_middle = _crossing(middle, ramp, response)
    if is_all_far:  # the ramp was fitted to the whole load, so the waveform tells how much the resistance hides
        delay += at_middle - _crossing(middle, ramp, _response(0.0, constant, 0.0, 0.0))
    return delay, (_measured_slew(ramp, response, levels), ramp, zero, slow, fast, at_middle)


@tight_kernel
def _after_wire(waveform: Floats, elmore: float, levels: _Levels) -> tuple[float, float]:
    """The wire's delay to a reader, and the slew there."""
    low, middle, high, derate = levels
    slew = waveform[_SLEW]
    ramp = waveform[_RAMP]
    if ramp == _IDEAL:
        return -elmore * math.log(1 - middle), elmore * math.log((1 - low) / (1 - high)) / derate
    if ramp == _LUMPED or elmore <= _NEGLIGIBLE * slew:
        return elmore, slew
    response = _response(waveform[_ZERO], waveform[_SLOW], waveform[_FAST], elmore)
    return _crossing(middle, ramp, response) - waveform[_MIDDLE], max(slew, _measured_slew(ramp, response, levels))


@tight_kernel
def _levels_of(levels: Floats, node: int) -> _Levels:
    edge = node % 2
    return levels[edge, 0], levels[edge, 1], levels[edge, 2], levels[edge, 3]


@tight_kernel
def _recalled(memo: Floats, problem: _Problem) -> tuple[Floats, bool]:
    """The room for a problem's answer, and whether it holds the answer. If not, the caller must fill it in."""
    mixed = 0.0
    for figure in problem:
        mixed = mixed / 3 + figure
    digits = int(mixed * _SCATTER) if abs(mixed) < _LARGEST_MIX else 0
    row = memo[digits % _MEMO_ROWS]
    is_known = True
    for column in range(_FIGURES):
        is_known &= row[column] == problem[column]
        row[column] = problem[column]
    return row[_FIGURES:], is_known


@tight_kernel
def _time_arcs(
    graph: TimingGraph,
    loads: Loads,
    levels: Floats,
    fits: Floats,
    memos: Floats,
    waveforms: Floats,
    at_terminal: Floats,
    arc_delay: Floats,
) -> None:
    """Fill in `arc_delay`, the `waveforms` of the nodes, and the wire's delay and the slew `at_terminal`."""
    arcs = graph.arcs
    for arc in range(len(arc_delay)):
        terminal = arcs.source[arc]
        slew_in = 0.0  # of an ideal clock
        if arcs.role[arc] != _LAUNCH:
            if math.isnan(at_terminal[terminal, 0]):
                source = graph.pins.node[terminal]
                wave, elmore = waveforms[source], loads.elmore[terminal]
                problem = (wave[_SLEW], wave[_RAMP], wave[_ZERO], wave[_SLOW], wave[_FAST], wave[_MIDDLE], elmore)
                answer, is_known = _recalled(memos[0, source % 2], problem)
                if not is_known:
                    answer[0], answer[1] = _after_wire(wave, elmore, _levels_of(levels, source))
                at_terminal[terminal, 0] = answer[0]
                at_terminal[terminal, 1] = answer[1]
            slew_in = at_terminal[terminal, 1]

        node = arcs.target[arc]
        pi = (loads.near[node], loads.resistance[node], loads.far[node])
        own_tables = (arcs.delay[arc], arcs.slew[arc])
        problem = (float(own_tables[0]), float(own_tables[1]), slew_in, pi[0], pi[1], pi[2], 0.0)
        answer, is_known = _recalled(memos[1, node % 2], problem)  # the waveform, and last the delay
        if not is_known:
            delay, waveform = _driven(graph.tables, own_tables, slew_in, pi, _levels_of(levels, node), fits[node % 2])
            answer[-1] = delay
            for column in range(len(waveform)):
                answer[column] = waveform[column]
        arc_delay[arc] = answer[-1]
        if answer[_SLEW] >= waveforms[node, _SLEW]:
            for column in range(_MIDDLE + 1):
                waveforms[node, column] = answer[column]


@tight_kernel
def _time_checks(
    graph: TimingGraph, elmore: Floats, levels: Floats, waveforms: Floats, at_terminal: Floats, setup: Floats
) -> None:
    """Fill in each check's `setup`, and the wire's delay to its terminal."""
    for check in range(len(setup)):
        terminal = graph.checks.terminal[check]
        node = graph.pins.node[terminal]
        wire, slew = _after_wire(waveforms[node], elmore[terminal], _levels_of(levels, node))
        at_terminal[terminal, 0] = wire
        setup[check] = _look_up(graph.tables, graph.checks.setup[check], 0.0, slew)
