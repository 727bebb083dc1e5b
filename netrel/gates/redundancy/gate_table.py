"""A netlist's gates as the rows of arrays, which is how costs and choices are held."""

from collections.abc import Iterable
from functools import cached_property
from itertools import compress, count, repeat
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from netrel.engines.circuit import Floats
from netrel.engines.wiring.arrays import gate_flags, pins_of
from netrel.model.clocking.synchronisers import find_synchronisers
from netrel.model.fpga.routes import routes_of
from netrel.model.netlists.netlist import Netlist, arrays_of, instances_of

Mask = NDArray[np.bool_]
Rows = NDArray[np.int64]


class Wires(NamedTuple):
    """For each input pin that a gate drives, the row of that gate in `drivers` and of the pin's own in `readers`."""

    drivers: Rows
    readers: Rows


class GateTable:
    """A row for each gate in the file's order. That includes plain wiring, which is no element and cannot fail.

    Attributes:
        netlist: The netlist that is to be hardened.
        nets: For each row, the net that its gate drives.
        is_free: For each row, whether it is plain wiring.
        unit_of: For each row, the first of the same instance, synchroniser or chain of dedicated routes. Such a
            unit is copied whole or not at all.
    """

    def __init__(self, netlist: Netlist) -> None:
        self.netlist = netlist
        self._arrays = arrays_of(netlist)
        self.nets = list(self._arrays.gate_nets())
        self.is_free = gate_flags(self._arrays, lambda form: form.free)
        self.unit_of = np.arange(len(self.nets))
        for net, outputs in instances_of(netlist).items():
            self.unit_of[self.row_of[net]] = self.row_of[outputs[0].net]
        for synchroniser in find_synchronisers(netlist):
            if synchroniser.can_be_copied:
                rows = [self.row_of[net] for net in synchroniser.nets]
                self.unit_of[rows] = self.unit_of[rows[0]]
        self._join_units(routes_of(netlist).chains)

    def _join_units(self, chains: Iterable[Iterable[str]]) -> None:
        """Make one unit of all that each chain touches. Two chains may end in the same synchroniser."""
        joined_to = np.arange(len(self))
        for nets in chains:
            units = joined_to[self.unit_of[[self.row_of[net] for net in nets]]]
            joined_to[np.isin(joined_to, units)] = units.min()
        self.unit_of = joined_to[self.unit_of]

    def __len__(self) -> int:
        return len(self.nets)

    @cached_property
    def row_of(self) -> dict[str, int]:
        """The row of each gate's net."""
        return dict(zip(self.nets, count()))

    def mask(self, nets: Iterable[str]) -> Mask:
        """Mark the rows of these nets. A net that no gate drives, such as an input, has no row."""
        rows = np.fromiter(map(self._arrays.row_of.get, nets, repeat(len(self))), np.int64)
        return self.among(rows[rows < len(self)])

    def among(self, rows: Rows) -> Mask:
        """Mark the rows that are listed."""
        return np.bincount(rows, minlength=len(self)) > 0

    def whole_units(self, mask: Mask) -> Mask:
        """Mark all rows of each unit of which any is marked."""
        marked: Mask = self.among(self.unit_of[mask])[self.unit_of]
        return marked

    def nets_in(self, mask: Mask) -> list[str]:
        return list(compress(self.nets, mask.tolist()))

    def spread(self, of_elements: Floats, of_wiring: float) -> Floats:
        """Turn an array [element, stuck value] into one with a row for each gate."""
        of_gates = np.full((len(self), 2), of_wiring)
        of_gates[~self.is_free] = of_elements
        return of_gates

    @cached_property
    def wires(self) -> Wires:
        pins = pins_of(self._arrays)
        drivers = pins.items.astype(np.int64)
        readers = np.repeat(np.arange(len(self)), pins.lengths[: len(self)])
        is_driven = drivers < len(self)
        return Wires(drivers[is_driven], readers[is_driven])

    @cached_property
    def is_read(self) -> Mask:
        """For each row, whether some gate reads its net."""
        return self.among(self.wires.drivers)
