"""Stronger drivers for the nets that hardening has loaded beyond the library's `max_capacitance`.

That limit holds whether or not a net is on a slow path.
"""

import math

import numpy as np

from netrel.gates.redundancy.sizing.editing import Group, parts_of
from netrel.gates.redundancy.sizing.speed import Estimator
from netrel.gates.redundancy.sizing.workshop import Workshop
from netrel.gates.timing.analysis import wiring_of
from netrel.model.logic.gate import Gate, is_mapped
from netrel.model.logic.gate_type import GateType
from netrel.model.netlists.netlist import Netlist, arrays_of
from netrel.model.redundancy import uncopied


def overloaded_nets(original: Netlist, hardened: Netlist, estimator: Estimator) -> list[str]:
    """The nets of the voters that have too much load, and of the gates that had not before hardening."""
    overloaded = _beyond_their_limits(hardened, estimator)
    overloaded_before = set(_beyond_their_limits(original, estimator)) if overloaded else set()
    nets = []
    for net in overloaded:
        before = net if net in original.gates else uncopied(net)
        if hardened.gates[net].type is GateType.VOTER or before not in overloaded_before:
            nets.append(net)
    return nets


def _beyond_their_limits(netlist: Netlist, estimator: Estimator) -> list[str]:
    def most_load(form: Gate) -> float:
        if form.cell is None or not is_mapped(form):
            return math.inf
        if form.type is GateType.VOTER:
            return estimator.most_load(parts_of(form)[-1].cell, None)
        return estimator.most_load(form.cell, form.pin)

    arrays = arrays_of(netlist)
    limits = np.array([most_load(form) for form in arrays.forms])[np.asarray(arrays.form_of)]
    loads = wiring_of(netlist).load_by_row[: arrays.gate_count]
    return [arrays.nets[row] for row in np.flatnonzero(loads > limits).tolist()]


def relieve(nets: list[str], hardened: Netlist, workshop: Workshop, room: float) -> bool:
    """Give each net the cheapest driver that may have its load, if any fits the room. Returns whether any changed."""
    loads = wiring_of(hardened).load_by_row
    relieved: set[Group] = set()
    for net in nets:
        group = workshop.editor.group(net)
        if group in relieved or not workshop.editor.is_open(group):
            continue
        load = float(loads[arrays_of(hardened).row_of[net]])
        strong_enough = []
        for replacement in workshop.replacements(group):
            if replacement.area <= room and workshop.can_drive(net, replacement.structure, load):
                strong_enough.append(replacement)
        if strong_enough:
            cheapest = min(strong_enough, key=lambda replacement: replacement.cost)
            workshop.editor.replace_cells(group, cheapest.structure)
            room -= cheapest.area
            relieved.add(group)
    return bool(relieved)
