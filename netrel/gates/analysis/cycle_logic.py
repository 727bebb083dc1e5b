"""The gates of one clock cycle, held as the netlist's own arrays and the few things that the cycle changes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from netrel.engines.wiring.graph import GateGraph
from netrel.model.logic.gate import Gate, plain_gate
from netrel.model.logic.gate_type import GateType
from netrel.model.netlists.arrays import GateArrays
from netrel.model.netlists.bulk import Numbers


class StoredValues(NamedTuple):
    """For each of the netlist's flip-flops, the input that holds its bit, and whether it shows the opposite of that."""

    inputs: Sequence[str]
    is_opposite: Sequence[bool]


@dataclass(frozen=True)
class CycleLogic:
    """The netlist's logic, with a buffer or an inverter in the place of each flip-flop.

    Attributes:
        arrays: The netlist's gates.
        order: Their rows in signal order, with the flip-flops first.
        stored: What the flip-flops read instead of their pins.
        box_wires: The gates that drive the outputs of triplicated boxes.
        changes: The gates that take the place of others, and those that are added, in signal order.
    """

    arrays: GateArrays
    order: Numbers
    stored: StoredValues
    box_wires: Mapping[str, Gate]
    changes: Mapping[str, Gate]

    @cached_property
    def gates(self) -> dict[str, Gate]:
        """All gates in signal order. For a large netlist, `graph` takes a small part of the time and memory."""
        gates = dict(self.box_wires)
        for row, source, is_opposite in zip(self.order, *self.stored, strict=False):
            net = self.arrays.nets[row]
            gates[net] = plain_gate(net, GateType.NOT if is_opposite else GateType.BUF, (source,))
        for gate in map(self.arrays.all_gates().__getitem__, self.order[len(self.stored.inputs) :]):
            gates[gate.net] = gate
        gates.update(self.changes)
        return gates

    def graph(self) -> GateGraph:
        """A new graph of the same gates, in which each net of the netlist keeps its row."""
        graph = GateGraph.of_netlist(self.arrays)
        flip_flop_rows = np.asarray(self.order)[: len(self.stored.inputs)]
        graph.put_wires(flip_flop_rows, graph.rows_of(self.stored.inputs), np.array(self.stored.is_opposite, np.bool_))
        graph.put([*self.box_wires.values(), *self.changes.values()])
        return graph
