"""Reading and writing."""

import os
from collections.abc import Sequence
from typing import TYPE_CHECKING

from netrel.formats import registry
from netrel.formats.files import PathLike, extension, write_files
from netrel.formats.hierarchy import Reading
from netrel.model import mapping
from netrel.model.errors import InputError
from netrel.model.netlist import Netlist, design_of
from netrel.model.network import ContactNetwork
from netrel.model.progress import rare_collections, stage
from netrel.model.rewriting import with_source_warnings

if TYPE_CHECKING:
    from netrel.systems.voting import Voting


def read(
    path: PathLike,
    format: str | None = None,
    *,
    terminals: Sequence[str | int] | None = None,
    top: str | None = None,
    liberty: PathLike | Sequence[PathLike] | None = None,
    black_box: Sequence[str] | None = None,
    voter_cell: str | None = None,
) -> Netlist | ContactNetwork:
    """Read gates or contacts, gzipped or not. The format follows the extension unless it is named.

    `liberty` is one or more Liberty or genlib files. `black_box` holds globs over cells to keep as they are.
    """
    if terminals is not None and len(terminals) != 2:
        raise InputError("a network has two terminals")
    if voter_cell and not liberty:
        raise InputError("--voter-cell names a library's cell; give the library with --liberty")
    ends = None if terminals is None else (str(terminals[0]), str(terminals[1]))
    with stage("Reading"), rare_collections():
        library = None
        if liberty:
            library = registry.read_library(
                [liberty] if isinstance(liberty, str | os.PathLike) else liberty, voter_cell
            )
            if voter_cell:
                mapping.voter_cell(library)  # so that a wrong name is reported at once
        boxes = [black_box] if isinstance(black_box, str) else black_box or ()
        netlist = registry.read(path, format, Reading(ends, top, library, boxes))
    if library and isinstance(netlist, Netlist) and design_of(netlist).library is None:
        with_source_warnings(netlist, [("no cell comes from the library, so areas count gates", 0)])
    return netlist


def write(
    netlist: "Netlist | ContactNetwork | Voting", path: PathLike, format: str | None = None, *, contacts: bool = False
) -> tuple[str, ...]:
    """Write gates or contacts atomically, and return warnings about what the format does not keep.

    The format follows the extension unless it is named. "sdc" and "tcl" give the set_dont_touch constraints that
    go with a Verilog file. A voting result gives its scheme: as gates, as `contacts`, or in "xml" as a fault tree.
    """
    if not isinstance(netlist, Netlist | ContactNetwork):
        if not hasattr(netlist, "chosen"):
            from netrel.api.options import check_circuit

            check_circuit(netlist)
        write_files({path: scheme_file(netlist, path, format, contacts)})
        return ()
    if isinstance(netlist, Netlist) and (format or extension(path)) in ("sdc", "tcl"):
        from netrel.formats.verilog.writer import constraints

        write_files({path: constraints(netlist).encode()})
        return ()
    format = registry.checked_format(path, format, type(netlist))
    with rare_collections():
        write_files({path: registry.dumps(netlist, format)})
    return tuple(registry.losses(netlist, format))


def scheme_file(voting: "Voting", path: PathLike, format: str | None, contacts: bool) -> bytes:
    from netrel.formats import open_psa, schemes
    from netrel.systems.trips import own_chances

    if (chosen := voting.chosen) is None:
        raise InputError("there is no one scheme to write; name one, or give limits to design one")
    if (format or extension(path)) in ("xml", "opsa"):
        ways = ([each.false_trip for each in chosen.channels], [each.missed_trip for each in chosen.channels])
        false_trips, missed_trips = (
            (common, own_chances(way, common)) for way, common in zip(ways, chosen.common, strict=True)
        )
        return open_psa.dumps(chosen.scheme, false_trips, missed_trips).encode()
    as_contacts = contacts or registry.format_of(path, format) in ("csv", "graphml", "gml")
    netlist = schemes.as_contacts(chosen.scheme) if as_contacts else schemes.as_gates(chosen.scheme)
    return registry.dumps(netlist, registry.checked_format(path, format, type(netlist)))
