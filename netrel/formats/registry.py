"""Choose a format by name or extension."""

import os
from dataclasses import dataclass
from pathlib import Path

from netrel.formats import bench, contact_csv, edge_list, gml, graphml, nrl_contacts, nrl_gates, nrl_syntax
from netrel.formats.compound import spell_compounds
from netrel.formats.files import PathLike, decode, extension, read_bytes
from netrel.model.errors import InputError
from netrel.model.netlist import Netlist
from netrel.model.network import ContactNetwork

_GATE_WRITERS = {"nrl": nrl_gates.dumps, "bench": bench.dumps}
_NETWORK_WRITERS = {"nrl": nrl_contacts.dumps, "csv": contact_csv.dumps, "graphml": graphml.dumps, "gml": gml.dumps}
FORMATS = tuple(_GATE_WRITERS | _NETWORK_WRITERS)


@dataclass(frozen=True)
class Reading:
    """What a file may not say for itself."""

    terminals: tuple[str, str] | None = None


def _extensions(formats: tuple[str, ...]) -> str:
    return ", ".join(f".{each}" for each in formats)


def format_of(path: PathLike, stated: str | None = None) -> str:
    name = (stated or extension(path)).lower().removeprefix(".")
    if name not in FORMATS:
        what = f"'{name}' is not a netlist format that netrel knows" if name else "the name has no extension"
        raise InputError(f"{what}; use one of {_extensions(FORMATS)}, or name the format", os.fspath(path))
    return name


def output_format(path: PathLike, stated: str | None, kind: type[Netlist | ContactNetwork]) -> str:
    """An output follows its extension, and a stated format only where that says nothing."""
    return checked_format(path, None if extension(path) in FORMATS else stated, kind)


def checked_format(path: PathLike, stated: str | None, kind: type[Netlist | ContactNetwork]) -> str:
    name = format_of(path, stated)
    what, fitting = ("gates", tuple(_GATE_WRITERS)) if kind is Netlist else ("contacts", tuple(_NETWORK_WRITERS))
    if name not in fitting:
        raise InputError(f".{name} cannot hold {what}; use one of {_extensions(fitting)}", os.fspath(path))
    return name


def read(path: PathLike, format: str | None, reading: Reading) -> Netlist | ContactNetwork:
    data = read_bytes(path)
    return loads(data, format_of(path, format), os.fspath(path), reading)


def loads(data: bytes, format: str, file: str, reading: Reading = Reading()) -> Netlist | ContactNetwork:
    stem = Path(Path(file).name.removesuffix(".gz")).stem
    name = "".join(letter if letter.isprintable() else "_" for letter in stem) or "circuit"
    if format == "graphml":
        return edge_list.to_network(graphml.loads(data, file), name, reading.terminals)
    text = decode(data, file)
    if format in ("csv", "gml"):
        listed = contact_csv.loads(text, file) if format == "csv" else gml.loads(text, file)
        return edge_list.to_network(listed, name, reading.terminals)
    statements = nrl_syntax.parse(text, file) if format == "nrl" else []
    if any(statement.keyword in nrl_contacts.KEYWORDS for statement in statements):
        return nrl_contacts.build(statements, file, name, reading.terminals)
    if reading.terminals:
        raise InputError("--terminals is for contact networks, and this file holds gates", file)
    return nrl_gates.build(statements, file, name) if format == "nrl" else bench.loads(text, file, name)


def dumps(subject: Netlist | ContactNetwork, format: str) -> bytes:
    if isinstance(subject, Netlist):
        return _GATE_WRITERS[format](subject).encode()
    return _NETWORK_WRITERS[format](subject).encode()


def voter_parts(netlist: Netlist, format: str) -> dict[str, list[str]]:
    """For each voter, the nets of the gates that make it up in a file of this format."""
    parts = {net: [net] for net in netlist.voters}
    if format == "bench":
        spelt = (gates for gates in spell_compounds(netlist) if gates[-1].net in parts)
        parts |= {gates[-1].net: [gate.net for gate in gates] for gates in spelt}
    return parts
