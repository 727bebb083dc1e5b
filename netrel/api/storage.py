"""Reading and writing."""

from netrel.formats import registry
from netrel.formats.files import PathLike, write_files
from netrel.model.netlist import Netlist


def read(path: PathLike, format: str | None = None) -> Netlist:
    """Read a netlist, gzipped or not. The format follows the extension unless it is named."""
    return registry.read(path, format)


def write(netlist: Netlist, path: PathLike, format: str | None = None) -> None:
    """Write a netlist atomically. The format follows the extension unless it is named."""
    write_files({path: registry.dumps(netlist, registry.format_of(path, format)).encode()})
