"""What each driver sees of its net, by a wire-load model.

Each reader has a branch of its own, with an equal share of the wire. The pins and these branches reduce to a pi model:
a capacitance at the driver, a resistance, and a capacitance behind it.
That model has the same first three moments of admittance as the net (O'Brien and Savarino, ICCAD 1989).
"""

from typing import NamedTuple

import numpy as np

from netrel.engines.timing.graph import Floats, Integers, Pins
from netrel.model.timing.wires import WireLoad


class Loads(NamedTuple):
    """`near`, `resistance` and `far` are each node's pi model, and `elmore` is each terminal's time constant."""

    fanout: Integers
    near: Floats
    resistance: Floats
    far: Floats
    elmore: Floats


def loads_of(pins: Pins, nodes: int, wire_load: WireLoad | None) -> Loads:
    def sum_by_node(values: Floats) -> Floats:
        return np.bincount(pins.node, values, nodes).astype(np.float64, copy=False)

    fanout = np.bincount(pins.node[pins.reads], minlength=nodes)
    total = sum_by_node(pins.capacitance)
    if wire_load is None:
        return Loads(fanout, total, np.zeros(nodes), np.zeros(nodes), np.zeros(len(pins.node)))

    nodes_with_fanout = np.bincount(fanout)
    length_for_fanout = np.zeros(len(nodes_with_fanout))
    for count in np.flatnonzero(nodes_with_fanout).tolist():
        length_for_fanout[count] = wire_load.length(count)
    length = length_for_fanout[fanout]
    capacitance = length * wire_load.capacitance
    resistance = length * wire_load.resistance
    total = total + capacitance
    branches = np.maximum(fanout, 1)
    branch_capacitance = (pins.capacitance + (capacitance / branches)[pins.node]) * pins.reads
    elmore = (resistance / branches)[pins.node] * branch_capacitance
    second_moment = sum_by_node(elmore * branch_capacitance)
    third_moment = sum_by_node(elmore**2 * branch_capacitance)
    has_wire = third_moment > 0
    far = np.divide(second_moment**2, third_moment, out=np.zeros(nodes), where=has_wire)
    pi_resistance = np.divide(third_moment**2, second_moment**3, out=np.zeros(nodes), where=has_wire)
    return Loads(fanout, np.maximum(total - far, 0), pi_resistance, far, elmore)
