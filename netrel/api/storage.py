"""Reading and writing."""

from collections.abc import Sequence

from netrel.formats import registry
from netrel.formats.files import PathLike, write_files
from netrel.model.errors import InputError
from netrel.model.netlist import Netlist
from netrel.model.network import ContactNetwork


def read(
    path: PathLike, format: str | None = None, *, terminals: Sequence[str | int] | None = None
) -> Netlist | ContactNetwork:
    """Read gates or contacts, gzipped or not. The format follows the extension unless it is named."""
    if terminals is not None and len(terminals) != 2:
        raise InputError("a network has two terminals")
    ends = None if terminals is None else (str(terminals[0]), str(terminals[1]))
    return registry.read(path, format, registry.Reading(ends))


def write(netlist: Netlist | ContactNetwork, path: PathLike, format: str | None = None) -> None:
    """Write gates or contacts atomically. The format follows the extension unless it is named."""
    write_files({path: registry.dumps(netlist, registry.checked_format(path, format, type(netlist)))})
