"""Brute-force answers. They share nothing with the engines but the netlist's data."""

import itertools
import math

import numpy as np

FUNCTIONS = {
    "AND": lambda pins: sum(pins) == len(pins),
    "NAND": lambda pins: sum(pins) != len(pins),
    "OR": lambda pins: sum(pins) > 0,
    "NOR": lambda pins: sum(pins) == 0,
    "XOR": lambda pins: sum(pins) % 2 == 1,
    "XNOR": lambda pins: sum(pins) % 2 == 0,
    "NOT": lambda pins: pins[0] == 0,
    "BUF": lambda pins: pins[0] == 1,
    "MAJ": lambda pins: 2 * sum(pins) > len(pins),
    "VOTER": lambda pins: sum(pins) >= 2,
    "MUX": lambda pins: pins[0] * pins[1] + (1 - pins[0]) * pins[2] == 1,
    "CONST0": lambda pins: False,
    "CONST1": lambda pins: True,
}


def simulate(netlist, values, stuck=None):
    """Every net's value. `values` gives inputs and flip-flops; `stuck` maps a net to 0, 1 or -1 for working.

    Values and faults may be arrays, which broadcast.
    """
    stuck = stuck or {}
    known = {}

    def value(net):
        if net not in known:
            gate = netlist.gates.get(net)
            if gate is None or gate.type == "DFF":
                result = values.get(net, 0)
            else:
                result = FUNCTIONS[gate.type]([value(pin) for pin in gate.inputs])
            fault = stuck.get(net, -1)
            known[net] = np.where(fault >= 0, fault, result).astype(np.int8)
        return known[net]

    return {net: value(net) for net in (*netlist.inputs, *netlist.gates)}


def distribution(netlist, probabilities=None):
    """All vectors over inputs and flip-flops as {net: array}, with their weights."""
    names = [*netlist.inputs, *netlist.flip_flops]
    rows = list(itertools.product((0, 1), repeat=len(names)))
    chances = [(probabilities or {}).get(name, 0.5) for name in names]
    weights = [math.prod(p if bit else 1 - p for bit, p in zip(row, chances, strict=True)) for row in rows]
    return {name: np.array([row[k] for row in rows]) for k, name in enumerate(names)}, np.array(weights)


def observed(netlist):
    return [*netlist.outputs, *(netlist.gates[net].inputs[0] for net in netlist.flip_flops)]


def _wrong(netlist, values, stuck, outputs):
    good, bad = simulate(netlist, values), simulate(netlist, values, stuck)
    return sum((good[net] != bad[net]).astype(int) for net in outputs or observed(netlist)) > 0


def activities(netlist, vectors=None, outputs=None):
    values, weights = vectors or distribution(netlist)
    return {
        net: tuple(float((_wrong(netlist, values, {net: s}, outputs) * weights).sum()) for s in (0, 1))
        for net in netlist.gates
    }


def error(netlist, faults, vectors=None):
    """Sum over all 3^N fault sets. `faults` maps a net to (p0, p1)."""
    values, weights = vectors or distribution(netlist)
    nets = [net for net in netlist.gates if sum(faults[net]) > 0]
    cases = np.array(list(itertools.product((-1, 0, 1), repeat=len(nets)))).reshape(3 ** len(nets), len(nets))
    chance = np.ones(len(cases))
    for k, net in enumerate(nets):
        chance *= np.array([*faults[net], 1 - sum(faults[net])])[cases[:, k]]
    wrong = _wrong(netlist, values, {net: cases[:, [k]] for k, net in enumerate(nets)}, None)
    return float((wrong * weights * chance[:, None]).sum())


def faults_of(analysis):
    return {element.net: (element.p0, element.p1) for element in analysis.elements}


def truth_table(netlist):
    values, weights = distribution(netlist)
    result = simulate(netlist, values)
    return [np.broadcast_to(result[net], weights.shape).tolist() for net in netlist.outputs]
