"""A netlist as the cells that are written out, on numbered nets.

Instances and nets are numbered in signal order. Among paths that are equally slow, as those through three copies are,
that order decides which one is reported.
"""

from typing import NamedTuple

import numpy as np

from netrel.engines.timing.graph import Floats, Integers
from netrel.gates.timing.collecting import Collection
from netrel.gates.timing.footprints import Footprint
from netrel.model.clocking.constants import level_of
from netrel.model.netlists.netlist import Netlist, arrays_of

CHANGES = -1  # in place of the level of a net that is not constant

_NO_DRIVER = -1
_NOTHING = np.zeros(0, dtype=np.int64)  # joined to each list of arrays, since a netlist may have no cells


class Instance(NamedTuple):
    """One cell, with the number of the net on each of its footprint's pins."""

    footprint: Footprint
    nets: list[int]


class Family(NamedTuple):
    """All the instances of one footprint: their numbers in rising order, and an array [instance, pin] of nets."""

    footprint: Footprint
    instances: Integers
    nets: Integers

    @property
    def inputs(self) -> Integers:
        return self.nets[:, : len(self.footprint.inputs)]

    @property
    def outputs(self) -> Integers:
        return self.nets[:, len(self.footprint.inputs) :]


class Layout:
    """The instances of a netlist.

    Attributes:
        families: The instances of each footprint.
        instance_count: How many instances there are.
        net_count: How many nets there are.
        number_of_row: The number of the net in each row of the netlist's arrays.
        levels: For each net, its level if it is tied or follows from tied ones, and otherwise CHANGES.
    """

    def __init__(self, netlist: Netlist) -> None:
        self._arrays = arrays_of(netlist)
        self._collection = Collection(netlist)
        self._namesakes = _NOTHING  # for each net, the netlist's row whose name it has
        self._number_nets()
        self._number_instances()
        self._driver = np.full(self.net_count, _NO_DRIVER)
        for family in self.families:
            drivers = np.repeat(family.instances, len(family.footprint.outputs))
            np.maximum.at(self._driver, family.outputs.ravel(), drivers)  # several boxes may drive one net
        self.levels = np.full(self.net_count, CHANGES)
        self._spread_constants()

    def number(self, net: str) -> int:
        return self.number_of_row.item(self._arrays.row_of[net])

    def has_net(self, net: str) -> bool:
        return net in self._arrays.row_of

    def net_name(self, number: int) -> str:
        """The inner nets of a voter or of a cell have the name of its output."""
        return self._arrays.nets[int(self._namesakes[number])]

    def by_name(self, by_number: Floats) -> dict[str, float]:
        """A figure for each of the netlist's nets, given one for each number."""
        names = map(self._arrays.nets.__getitem__, self._named_rows.tolist())
        return dict(zip(names, by_number[self.number_of_row[self._named_rows]].tolist(), strict=True))

    def instance(self, number: int) -> Instance:
        family = self.families[self._family_of[number]]
        return Instance(family.footprint, family.nets[self._position_in_family[number]].tolist())

    def instance_name(self, number: int) -> str | None:
        return self._collection.instance_name(int(self._ranks[number]))

    def driver(self, net: int) -> int | None:
        """The instance that drives a net at one of its footprint's pins."""
        if net >= len(self._driver) or self._driver[net] == _NO_DRIVER:
            return None
        return int(self._driver[net])

    def new_nets(self, beside: Integers, count: int) -> Integers:
        """Add this many nets for each of the given ones, whose names they take. Returns an array [given, new]."""
        numbers = self.net_count + np.arange(len(beside) * count).reshape(len(beside), count)
        self._namesakes = np.concatenate([self._namesakes, np.repeat(self._namesakes[beside], count)])
        self.net_count += numbers.size
        return numbers

    def _number_nets(self) -> None:
        collection = self._collection
        rows = np.argsort(collection.first_seen, kind="stable")
        self._named_rows = rows[rows < len(collection.root)]
        is_own_net = np.ones(len(rows), dtype=np.bool_)
        is_own_net[: len(collection.root)] = collection.root == np.arange(len(collection.root))
        rows = rows[is_own_net[rows]]
        self.net_count = len(rows)
        self._namesakes = collection.namesakes[rows]
        self._number_of_root = np.zeros(len(is_own_net), dtype=np.int64)
        self._number_of_root[rows] = np.arange(len(rows))
        self.number_of_row: Integers = self._number_of_root[collection.root]

    def _number_instances(self) -> None:
        cells = self._collection.cells
        ranks = {footprint: np.concatenate([lot.ranks for lot in lots]) for footprint, lots in cells.items()}
        self._ranks = np.sort(np.concatenate([_NOTHING, *ranks.values()]))
        self.instance_count = len(self._ranks)
        self._family_of = np.zeros(self.instance_count, dtype=np.int64)
        self._position_in_family = np.zeros(self.instance_count, dtype=np.int64)
        self.families: list[Family] = []
        for footprint, lots in cells.items():
            order = np.argsort(ranks[footprint])
            instances = np.searchsorted(self._ranks, ranks[footprint][order])
            nets = self._number_of_root[np.concatenate([lot.nets for lot in lots])[order]]
            self._family_of[instances] = len(self.families)
            self._position_in_family[instances] = np.arange(len(instances))
            self.families.append(Family(footprint, instances, nets))

    def _spread_constants(self) -> None:
        """Start from the cells without inputs. Each round looks at the readers of the nets that the last one tied."""
        logic = [family for family in self.families if family.footprint.cell is not None]
        touched = np.concatenate([_NOTHING, *(family.instances for family in logic if not family.footprint.inputs)])
        read = np.concatenate([_NOTHING, *(family.inputs.ravel() for family in logic)])
        readers = np.concatenate([_NOTHING, *(family.instances.repeat(family.inputs.shape[1]) for family in logic)])
        while len(touched):
            is_newly_tied = np.zeros(self.net_count, dtype=np.bool_)
            for number in np.unique(touched).tolist():
                is_newly_tied[self._tie_outputs(self.instance(number))] = True
            touched = readers[is_newly_tied[read]]

    def _tie_outputs(self, instance: Instance) -> list[int]:
        """Note the level of each output that the constants on the inputs decide. Returns those that had none yet."""
        footprint = instance.footprint
        assert footprint.cell is not None
        input_count = len(footprint.inputs)
        levels = known_levels(self.levels[instance.nets[:input_count]])
        tied = []
        for pin, net in zip(footprint.outputs, instance.nets[input_count:], strict=True):
            function = footprint.cell.outputs[pin]
            level = level_of(function, levels) if isinstance(function, tuple) else None
            if level is not None and self.levels[net] == CHANGES:
                self.levels[net] = level
                tied.append(net)
        return tied


def known_levels(levels: Integers) -> tuple[int | None, ...]:
    """The same levels, with None for a net that changes."""
    return tuple(None if level == CHANGES else level for level in levels.tolist())
