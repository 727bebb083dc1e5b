"""Choose a netlist's format by name or extension."""

import os
from pathlib import Path

from netrel.formats import bench, nrl_gates, nrl_syntax
from netrel.formats.compound import spell_compounds
from netrel.formats.files import PathLike, extension, read_text
from netrel.model.errors import InputError
from netrel.model.netlist import Netlist

FORMATS = ("bench", "nrl")


def format_of(path: PathLike, stated: str | None = None) -> str:
    name = (stated or extension(path)).lower().removeprefix(".")
    if name not in FORMATS:
        what = f"'{name}' is not a netlist format that netrel knows" if name else "the name has no extension"
        known = " or ".join(f".{each}" for each in FORMATS)
        raise InputError(f"{what}; use {known}, or name the format", os.fspath(path))
    return name


def output_format(path: PathLike, input_format: str | None) -> str:
    """An output follows its extension, and the input's stated format only where that says nothing."""
    return format_of(path, None if extension(path) in FORMATS else input_format)


def loads(text: str, format: str, file: str) -> Netlist:
    stem = Path(Path(file).name.removesuffix(".gz")).stem
    name = "".join(letter if letter.isprintable() else "_" for letter in stem) or "circuit"
    if format == "bench":
        return bench.loads(text, file, name)
    return nrl_gates.build(nrl_syntax.parse(text, file), file, name)


def read(path: PathLike, format: str | None = None) -> Netlist:
    text = read_text(path)
    return loads(text, format_of(path, format), os.fspath(path))


def dumps(netlist: Netlist, format: str) -> str:
    return bench.dumps(netlist) if format == "bench" else nrl_gates.dumps(netlist)


def voter_parts(netlist: Netlist, format: str) -> dict[str, list[str]]:
    """For each voter, the nets of the gates that make it up in a file of this format."""
    parts = {net: [net] for net in netlist.voters}
    if format == "bench":
        spelt = (gates for gates in spell_compounds(netlist) if gates[-1].net in parts)
        parts |= {gates[-1].net: [gate.net for gate in gates] for gates in spelt}
    return parts
