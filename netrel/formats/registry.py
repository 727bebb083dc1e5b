"""Choose a format by its name or a file's extension, and read or write through its record in `catalogue`."""

import hashlib
import os
import pkgutil
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from netrel.formats import catalogue
from netrel.formats.catalogue import Format, Keeps, extension_list, find_format
from netrel.formats.elaborate.hierarchy import Reading
from netrel.formats.files import PathLike, decode, extension, extension_in_archive, read_bytes
from netrel.model.errors import InputError
from netrel.model.logic.cell import Library
from netrel.model.netlists.netlist import Netlist
from netrel.model.networks.network import ContactNetwork, relay_statements
from netrel.model.source import source_of, with_source

_LIBRARY_EXTENSIONS = ("lib", "genlib")
_DEFAULT_READING = Reading()


def format_record(path: PathLike, stated: str | None = None) -> Format:
    """Return the stated format, or else the one that the file's extension names, or that of the file in an archive."""
    name = (stated or extension(path)).lower().removeprefix(".")
    if not stated and find_format(name) is None:
        name = extension_in_archive(path) or name
    format = find_format(name)
    if format is not None:
        return format
    if name in _LIBRARY_EXTENSIONS:
        raise InputError("this is a cell library; give it with --liberty, beside a netlist", os.fspath(path))
    cause = f"'{name}' is not a netlist format that netrel knows" if name else "the name has no extension"
    advice = f"use one of {extension_list(catalogue.FORMATS)}"
    if not stated:
        advice += ", or name the format"
    raise InputError(f"{cause}; {advice}", os.fspath(path))


def format_of(path: PathLike, stated: str | None = None) -> str:
    """Return the name of the format that `format_record` chooses."""
    return format_record(path, stated).name


def names_format(path: PathLike) -> bool:
    """Whether the file's extension is that of a netlist format."""
    return find_format(extension(path)) is not None


def output_format(path: PathLike, stated: str | None, kind: type[Netlist | ContactNetwork]) -> str:
    """Like `checked_format`, but the stated format counts only if the extension names none."""
    return checked_format(path, None if names_format(path) else stated, kind)


def checked_format(path: PathLike, stated: str | None, kind: type[Netlist | ContactNetwork]) -> str:
    """Return the name of an output's format, and refuse a format in which this kind of circuit cannot be written."""
    format = format_record(path, stated)
    _writer_of(format, kind, os.fspath(path))
    return format.name


def _writer_of(format: Format, kind: type[Netlist | ContactNetwork], file: str | None = None) -> str:
    """Return the reference to the format's writer, or say why it has none for this kind of circuit."""
    if issubclass(kind, Netlist):
        content, fitting = "gates", catalogue.gate_formats()
    else:
        content, fitting = "contacts", catalogue.contact_formats()
    advice = f"use one of {extension_list(other for other in fitting if other.writer)}"
    if format not in fitting:
        raise InputError(f".{format.name} cannot hold {content}; {advice}", file)
    if format.writer is None:
        raise InputError(f"netrel reads .{format.name} but cannot write it; {advice}", file)
    return format.writer


def _load(reference: str) -> Callable[..., Any]:
    """Import a function that a format's record names."""
    function: Callable[..., Any] = pkgutil.resolve_name(f"netrel.formats.{reference}")
    return function


def _named(name: str) -> Format:
    format = find_format(name)
    if format is None:
        known = extension_list(catalogue.FORMATS)
        raise InputError(f"'{name}' is not a netlist format that netrel knows; use one of {known}")
    return format


def read(path: PathLike, format: str | None, reading: Reading) -> Netlist | ContactNetwork:
    """Read a file, and record its name and digest in the circuit's source."""
    data = read_bytes(path)
    circuit = loads(data, format_of(path, format), os.fspath(path), reading)
    # The digest is that of the file as it lies on disk. Only a packed file is read again, since a pipe cannot be.
    is_packed = os.path.isfile(path) and os.path.getsize(path) != len(data)
    digest = hashlib.sha256(Path(path).read_bytes() if is_packed else data).hexdigest()
    return with_source(circuit, replace(source_of(circuit), file=os.fspath(path), sha256=digest))


def loads(data: bytes, format: str, file: str, reading: Reading = _DEFAULT_READING) -> Netlist | ContactNetwork:
    """Read the unpacked content of a file. `file` is its name for messages."""
    record = _named(format)
    if not record.holds_contacts:
        refuse_terminals(reading, file)
    circuit: Netlist | ContactNetwork = _load(record.reader)(data, file, reading)
    return circuit


def refuse_terminals(reading: Reading, file: str) -> None:
    """Refuse --terminals for a file that is known to hold gates."""
    if reading.terminals:
        raise InputError("--terminals is for contact networks, and this file holds gates", file)


def dumps(subject: Netlist | ContactNetwork, format: str) -> bytes:
    """Return the content of a file of this format."""
    data: bytes = _load(_writer_of(_named(format), type(subject)))(subject)
    return data


def losses(subject: Netlist | ContactNetwork, format: str) -> list[str]:
    """Return warnings about what a file of this format will not keep."""
    record = _named(format)
    if isinstance(subject, ContactNetwork):
        return _network_losses(subject, record)
    from netrel.formats.export.losses import design_losses, element_losses
    from netrel.formats.gates.edif.losses import property_losses

    warnings = design_losses(subject, record)
    if Keeps.PROPERTIES not in record.keeps:
        warnings += property_losses(subject, record.name)
    if record.own_losses:
        warnings += _load(record.own_losses)(subject)
    return warnings + element_losses(subject, record)


def _network_losses(network: ContactNetwork, format: Format) -> list[str]:
    if format.network_losses:
        warnings: list[str] = _load(format.network_losses)(network)
        return warnings
    lost = relay_statements(network)
    return [f".{format.name} does not keep {', '.join(lost)}; write .nrl to keep everything"] if lost else []


def voter_parts(netlist: Netlist, format: str | None) -> dict[str, list[str]]:
    """For each voter, return the nets of the gates that make it up in a file of this format.

    With no format, they are those of netrel's own language. If that cannot hold the netlist, a voter is one gate.
    """
    if format is None:
        from netrel.formats.nrl.writer import can_hold

        reference = _named("nrl").voter_parts if can_hold(netlist) else None
    else:
        reference = _named(format).voter_parts
    if reference is None:
        return {net: [net] for net in netlist.voters}
    parts: dict[str, list[str]] = _load(reference)(netlist)
    return parts


def read_library(paths: Sequence[PathLike], voter_cell: str | None = None) -> Library:
    """Read Liberty and genlib files into one library. Of two cells with one name, the earlier file's is kept."""
    from netrel.formats.cells import lazy_cells, liberty_timing

    libraries = [_one_library(path) for path in paths]
    cells = lazy_cells.merged_cells([library.cells for library in libraries])
    return Library(libraries[0].name, cells, voter_cell, liberty_timing.merged_timing(libraries))


def _one_library(path: PathLike) -> Library:
    from netrel.formats.cells import liberty

    file = os.fspath(path)
    data = read_bytes(path)
    is_plainly_liberty = b"{" in data and b"library" in data  # and so need not be decoded to tell
    if extension(path) == "genlib" or not is_plainly_liberty:
        from netrel.formats.cells import genlib

        text = decode(data, file)
        if extension(path) == "genlib" or ("{" not in text and "GATE" in text):
            return genlib.loads(text, file)
    return liberty.read(data, file)
