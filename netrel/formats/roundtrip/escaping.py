"""Percent-encode the characters that a format cannot have in a name. A note tells the reader to undo this."""

import re
from collections.abc import Callable
from dataclasses import replace
from urllib.parse import unquote

from netrel.model.netlists.design import BlackBox, Connection
from netrel.model.netlists.netlist import Netlist, arrays_of, design_of, nets_of
from netrel.model.netlists.rewriting import renamed, with_gates
from netrel.model.source import source_of, with_source

ESCAPED = "names are percent-encoded"
ESCAPED_IN_NOTES = "names in these comments are percent-encoded"

_SPACE = re.compile(r"\s")


def escaped_names(netlist: Netlist, unwritable: re.Pattern[str], with_title: bool = True) -> tuple[Netlist, list[str]]:
    """Write whatever `unwritable` matches in a name as %XX. Also return the note on that, if any name needed it.

    `with_title` says whether the format holds the netlist's own name.
    """
    if not any(map(unwritable.search, written_names(netlist, with_title))):
        return netlist, []

    def escape(name: str) -> str:
        return unwritable.sub(_percent_encoded, name.replace("%", "%25"))

    def escape_if_needed(name: str) -> str:
        """A black box has to fit its cell elsewhere, so its names change only where they must."""
        return escape(name) if unwritable.search(name) or unquote(name) != name else name

    # A module's text is written as it was read, which fixes the names of its box.
    escaped = with_cells_renamed(renamed(netlist, escape), escape_if_needed, lambda box: not box.verilog)
    return escaped, [f"netrel: {ESCAPED}"]


def escaped_for_notes(netlist: Netlist) -> tuple[Netlist, list[str]]:
    """Like `escaped_names`, for a format whose own names may hold spaces, so that only the notes need escapes."""
    escaped, notes = escaped_names(netlist, _SPACE, with_title=False)
    if not notes:
        return escaped, []
    return escaped, [f"netrel: {ESCAPED_IN_NOTES}"]


def _percent_encoded(found: re.Match[str]) -> str:
    return "".join(f"%{byte:02X}" for byte in found[0].encode(errors="surrogateescape"))


def written_names(netlist: Netlist, with_title: bool) -> list[str]:
    """Every name that a file of the netlist holds."""
    design = design_of(netlist)
    names = list(nets_of(netlist))
    if with_title:
        names.append(netlist.name)
    names += filter(None, arrays_of(netlist).instances)
    names += [name for name, _ in design.ports]
    for box in design.boxes:
        names.append(box.instance)
        if not box.verilog:
            names += _names_of_cell(box)
    return names


def without_verilog(netlist: Netlist) -> Netlist:
    """Drop the Verilog text of the black boxes, for a format that cannot hold it. Their names may then be escaped."""
    design = design_of(netlist)
    if not any(box.verilog for box in design.boxes):
        return netlist
    boxes = tuple(replace(box, verilog=()) for box in design.boxes)
    return with_gates(netlist, netlist.gates.values(), design=replace(design, boxes=boxes))


def _names_of_cell(box: BlackBox) -> list[str]:
    pins = [*dict(box.inputs), *dict(box.outputs), *(pin for pin, _, _ in box.declared)]
    return [box.cell, *pins, *dict(box.parameters)]


def with_cells_renamed(netlist: Netlist, rename: Callable[[str], str], applies: Callable[[BlackBox], bool]) -> Netlist:
    """Change the names of the cell, pins and parameters of each black box that `applies` selects."""
    design = design_of(netlist)
    boxes = tuple(_renamed_cell(box, rename) if applies(box) else box for box in design.boxes)
    if boxes == design.boxes:
        return netlist
    changed = with_gates(netlist, netlist.gates.values(), design=replace(design, boxes=boxes))
    return with_source(changed, replace(source_of(netlist), warnings=netlist.warnings))


def _renamed_cell(box: BlackBox, rename: Callable[[str], str]) -> BlackBox:
    if all(rename(name) == name for name in _names_of_cell(box)):
        return box

    def pins(connections: tuple[Connection, ...]) -> tuple[Connection, ...]:
        return tuple((rename(pin), nets) for pin, nets in connections)

    return replace(
        box,
        cell=rename(box.cell),
        inputs=pins(box.inputs),
        outputs=pins(box.outputs),
        clock_pins=tuple(map(rename, box.clock_pins)),
        two_way_pins=tuple(map(rename, box.two_way_pins)),
        parameters=tuple((rename(name), value) for name, value in box.parameters),
        declared=tuple((rename(pin), direction, width) for pin, direction, width in box.declared),
        ranges=tuple((rename(pin), left, right) for pin, left, right in box.ranges),
        verilog=(),  # an empty module, which is written afresh
    )
