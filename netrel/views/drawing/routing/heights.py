"""Gives each slot its height on the page, so that as many wires as possible run straight.

This is the linear program of Gansner, Koutsofios, North and Vo (1993): keep each column's order, and make the
weighted sum of the wires' rises and falls least. Here the wires end at pins, height beyond the page's shape has a
price, and the parts of a region in neighbouring columns must face each other.
"""

from itertools import pairwise

import numpy as np

from netrel.model.errors import NetrelError
from netrel.views.drawing.routing.circuit import LANE_PITCH, SYMBOL_GAP
from netrel.views.drawing.routing.grid import Link, Slot, Terminal
from netrel.views.drawing.routing.regions import REGION_PADDING, runs_of

# The prices of one point: of a step in a long wire, of one in any other wire, and of height beyond the allowance.
_LANE_PRICE = 6.0
_WIRE_PRICE = 2.0
_HEIGHT_PRICE = 40.0
_GRAVITY = 0.001  # draws parts that no wire holds to the top

_LANE_GAP = 4.0  # between a lane and a symbol
_MIN_NECK = 8.0  # by which the parts of a region in neighbouring columns overlap


class _Program:
    """A linear program over variables that are not negative, with constraints on their differences."""

    def __init__(self) -> None:
        self._prices: list[float] = []
        self._rows: list[int] = []
        self._variables: list[int] = []
        self._factors: list[float] = []
        self._limits: list[float] = []

    def variable(self, price: float) -> int:
        self._prices.append(price)
        return len(self._prices) - 1

    def at_most(self, terms: dict[int, float], limit: float) -> None:
        for variable, factor in terms.items():
            self._rows.append(len(self._limits))
            self._variables.append(variable)
            self._factors.append(factor)
        self._limits.append(limit)

    def attract(self, first: int, second: int, difference: float, price: float) -> None:
        """Charge for each point by which `first - second` misses the difference.

        With d as the miss, |d| = 2 max(d, 0) - d, which takes only one variable and one constraint.
        """
        self.at_most({first: 1, second: -1, self.variable(2 * price): -1}, difference)
        self._prices[first] -= price
        self._prices[second] += price

    def solve(self) -> list[float]:
        from scipy.optimize import linprog  # SciPy is slow to import
        from scipy.sparse import coo_array

        shape = (len(self._limits), len(self._prices))
        matrix = coo_array((np.array(self._factors, float), (self._rows, self._variables)), shape)
        # The simplex method ends at a vertex, where wires are exactly straight and not just nearly.
        result = linprog(self._prices, A_ub=matrix, b_ub=self._limits, method="highs-ds")
        if not result.success:
            raise NetrelError(f"the symbols could not be placed ({result.message}); write a .dot file instead")
        values: list[float] = result.x.tolist()
        return values


def set_heights(columns: list[list[Slot]], links: list[Link], allowance: float) -> None:
    """Set the `top` of each slot in one band. The band is as tall as the `allowance` only if wires gain by it."""
    program = _Program()
    excess = program.variable(_HEIGHT_PRICE)
    top: dict[Slot, int] = {}
    for column in columns:
        top.update({slot: program.variable(_GRAVITY) for slot in column})
        for upper, lower in pairwise(column):
            program.at_most({top[upper]: 1, top[lower]: -1}, -upper.height - _gap(upper, lower))
        if column:
            program.at_most({top[column[-1]]: 1, excess: -1}, allowance - column[-1].height)
    for link in links:
        for sink in link.sinks:
            if sink.slot is not link.source.slot:
                difference = sink.offset - link.source.offset
                program.attract(top[link.source.slot], top[sink.slot], difference, _price(link, sink))
    for runs in runs_of(columns).values():
        for run, following in pairwise(runs):
            members = [slot for slot in run if not slot.on_border]
            for upper, lower in ((members[0], following[-1]), (following[0], members[-1])):
                program.at_most({top[upper]: 1, top[lower]: -1}, lower.height - _MIN_NECK)
    values = program.solve()
    for slot, variable in top.items():
        slot.top = values[variable]


def _price(link: Link, sink: Terminal) -> float:
    """The branches of a net share one upright wire, and so they share its price."""
    if link.source.slot.is_lane and sink.slot.is_lane:
        return _LANE_PRICE
    return _WIRE_PRICE / len(link.sinks)


def _gap(upper: Slot, lower: Slot) -> float:
    if upper.is_lane and lower.is_lane:
        return LANE_PITCH
    gap = _LANE_GAP if upper.is_lane or lower.is_lane else SYMBOL_GAP
    if upper.region != lower.region or upper.on_border != lower.on_border:
        gap += REGION_PADDING * sum(slot.region is not None for slot in (upper, lower))
    overhangs = [terminal.mark.rise - terminal.offset for terminal in (*lower.inputs, *lower.outputs)]
    return gap + max([0.0, *overhangs])
