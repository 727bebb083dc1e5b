"""Choose a netlist's format by name or extension."""

import os
from pathlib import Path

from netrel.formats import bench, nrl_gates, nrl_syntax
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
