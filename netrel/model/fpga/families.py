"""The families of FPGAs that netrel knows. Another is one more table, and its name in `_TABLES`."""

import importlib
from collections.abc import Collection, Iterator, Mapping
from functools import cache

from netrel.model.fpga.family import Family
from netrel.model.logic.cell import Library
from netrel.model.logic.function import of_type, truth_table
from netrel.model.logic.gate_type import GateType
from netrel.model.netlists.netlist import Netlist, design_of

_TABLES = ("xilinx", "ice40", "ecp5")  # modules of this package, each with a `FAMILY`


class _Families(Mapping[str, Family]):
    """Imports a table when it is first asked for, since only the netlists of FPGAs need any."""

    def __init__(self) -> None:
        self._imported: dict[str, Family] = {}

    def __getitem__(self, name: str) -> Family:
        if name in _TABLES and name not in self._imported:
            self._imported[name] = importlib.import_module(f"{__package__}.{name}").FAMILY
        return self._imported[name]

    def __iter__(self) -> Iterator[str]:
        return iter(_TABLES)

    def __len__(self) -> int:
        return len(_TABLES)


FAMILIES: Mapping[str, Family] = _Families()

# The gates of which added logic is built, by their number of inputs.
_READY_MADE = {
    1: (GateType.BUF, GateType.NOT),
    2: (GateType.AND, GateType.OR, GateType.XOR, GateType.NAND, GateType.NOR, GateType.XNOR),
    3: (GateType.MAJ, GateType.MUX, GateType.AND, GateType.OR),
}


def family_named(name: str) -> Family:
    return FAMILIES[name]


def family_of(netlist: Netlist) -> Family | None:
    """The family whose primitives the netlist is made of, or None if it is not an FPGA's."""
    library = design_of(netlist).library
    return FAMILIES[library.family] if library and library.family else None


def families_with(cell: str, pins: Collection[str]) -> list[Family]:
    """The families that have a primitive of this name with all these pins."""
    return [family for family in FAMILIES.values() if cell in family.primitives and family.pins(cell).issuperset(pins)]


@cache
def library_of(family: Family) -> Library:
    """The family as a library, whose cells are LUTs for the usual gates. A key is a LUT's name and its table."""
    cells = {}
    for inputs, gate_types in _READY_MADE.items():
        for gate_type in gate_types:
            table = truth_table(of_type(gate_type, inputs), inputs)
            cell = family.lut(table, inputs)
            cells[f"{cell.name}/{table:0{1 << inputs}b}"] = cell
    return Library(family.title, cells, family=family.name)
