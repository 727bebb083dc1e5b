"""Reading and writing."""

import os
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from netrel.api import signatures
from netrel.api.applicability import Rule, as_warnings, reasons
from netrel.formats import registry
from netrel.formats.catalogue import Format, Keeps
from netrel.formats.elaborate.hierarchy import Reading
from netrel.formats.files import PathLike, extension, write_files
from netrel.model.errors import InputError, suggestion
from netrel.model.logic import mapping
from netrel.model.names import glob_pattern
from netrel.model.netlists.netlist import Netlist, aliases_of, design_of, file_of, nets_of
from netrel.model.netlists.rewriting import with_gates
from netrel.model.networks.block_diagram import BlockDiagram
from netrel.model.networks.network import ContactNetwork
from netrel.model.progress import infrequent_garbage_collection, stage
from netrel.model.records import record
from netrel.model.source import source_of, with_source, with_source_warnings
from netrel.model.units import parse_hours
from netrel.options.checks import check_options
from netrel.options.circuits import ReadOptions
from netrel.options.declaration import from_keywords, values_of
from netrel.options.repeated import all_given

if TYPE_CHECKING:
    import networkx as nx

    from netrel.systems.voting import Voting

FAULT_TREE_FORMATS = ("xml", "opsa")

_CONSTRAINT_FORMATS = ("sdc", "tcl")
_NO_LINE = 0  # for a warning about the whole file


@record
class _FileRead:
    """A file that has been read. Each glob of `black_box` is judged by itself, as `glob`."""

    format: Format
    netlist: Netlist | ContactNetwork
    glob: str = ""


def _uses_no_library(file: _FileRead) -> bool:
    return isinstance(file.netlist, Netlist) and design_of(file.netlist).library is None


def _matches_no_box(file: _FileRead) -> bool:
    boxes = design_of(file.netlist).boxes if isinstance(file.netlist, Netlist) else ()
    matches = glob_pattern(file.glob).fullmatch
    return not any(matches(box.cell) for box in boxes)


_READING_RULES: tuple[Rule[_FileRead], ...] = (
    Rule(
        ("top", "black_box", "liberty", "voter_cell"),
        lambda file: isinstance(file.netlist, ContactNetwork),
        "a contact network has no modules or cells",
    ),
    Rule(
        ("top", "black_box"),
        lambda file: Keeps.CELLS not in file.format.keeps,
        "this format has no modules or cells",
    ),
    Rule(("clock_net",), lambda file: isinstance(file.netlist, ContactNetwork), "a contact network has no clocks"),
    Rule(("liberty", "voter_cell"), _uses_no_library, "no cell comes from the library, so areas count gates"),
    Rule(("black_box",), _matches_no_box, "it matches the name of no cell or module that the design uses"),
)


@signatures.of_read(ReadOptions)
def read(path: PathLike, format: str | None = None, **keywords: Any) -> Netlist | ContactNetwork:
    """Read gates or contacts, gzipped or not. The format follows the extension unless it is named.

    `liberty` is one or more Liberty or genlib files. `black_box` holds globs over cells to keep as they are.
    `clock_net` names the nets that are clocks, where the structure leaves that in doubt.
    """
    return read_netlist(path, from_keywords(ReadOptions, {"format": format, **keywords}))


def read_netlist(path: PathLike, options: ReadOptions) -> Netlist | ContactNetwork:
    """Read a file. The options that do not apply to it are named in the netlist's warnings."""
    netlist, ignored = read_and_list_ignored(path, options)
    return with_source_warnings(netlist, [(warning, _NO_LINE) for warning in as_warnings(ignored)])


def read_and_list_ignored(path: PathLike, options: ReadOptions) -> tuple[Netlist | ContactNetwork, dict[str, str]]:
    """Read a file. The flags that do not apply come back with their reasons, as they may be for another file."""
    check_options(options)
    terminals = None
    if options.terminals is not None:
        if len(options.terminals) != 2:
            raise InputError("a network has two terminals")
        terminals = (str(options.terminals[0]), str(options.terminals[1]))
    if options.voter_cell and not options.liberty:
        raise InputError("--voter-cell names a library's cell; give the library with --liberty")
    mission_hours = _mission_hours(options.mission_time)
    with stage("Reading"), infrequent_garbage_collection():
        library = None
        if options.liberty:
            library = registry.read_library(all_given(options.liberty), options.voter_cell)
            if options.voter_cell:
                mapping.voter_cell(library)  # so that a wrong name is reported at once
        reading = Reading(terminals, options.top, library, options.black_box_globs, options.one_way, mission_hours)
        netlist = registry.read(path, options.format, reading)
        if not isinstance(netlist, BlockDiagram):
            _refuse_block_flags(options, path)
        if options.clock_net and isinstance(netlist, Netlist):
            netlist = _with_named_clocks(netlist, options.clock_net)
    return netlist, _ignored_flags(options, registry.format_record(path, options.format), netlist)


def _mission_hours(given: float | str | None) -> float | None:
    if given is None:
        return None
    try:
        hours = parse_hours(str(given))
    except InputError as error:
        raise InputError(f"--mission-time: {error.cause}") from None
    if hours == 0:
        raise InputError("--mission-time must be above 0")
    return hours


def _refuse_block_flags(options: ReadOptions, path: PathLike) -> None:
    """An answer that passed over one of these flags would be better than the truth."""
    if options.one_way or options.mission_time is not None:
        flag = "--one-way" if options.one_way else "--mission-time"
        cause = f"{flag} is for a block diagram, whose parts have a reliability, an MTBF or a failure rate"
        raise InputError(f"{cause}; this file is not one", os.fspath(path))


def block_diagram_of(graph: "nx.Graph", terminals: Sequence[object] | None) -> BlockDiagram | None:
    """A networkx graph as a block diagram, or None if it gives no figures of parts."""
    from netrel.formats.contacts.block_sources import of_networkx

    return of_networkx(graph, terminals)


def _with_named_clocks(netlist: Netlist, names: Sequence[str]) -> Netlist:
    """The same netlist, in which these nets count as clocks. A net may go by any name that the file gave it."""
    nets = set(nets_of(netlist))
    clocks = []
    for name in all_given(names):
        net = name if name in nets else aliases_of(netlist).get(name)
        if net is None:
            raise InputError(f"--clock-net '{name}' names no net{suggestion(name, sorted(nets))}", file_of(netlist))
        clocks.append(net)
    design = replace(design_of(netlist), named_clocks=tuple(dict.fromkeys(clocks)))
    return with_source(with_gates(netlist, netlist.gates.values(), design=design), source_of(netlist))


def _ignored_flags(options: ReadOptions, format: Format, netlist: Netlist | ContactNetwork) -> dict[str, str]:
    """The reason for each flag that does not apply. Each glob of --black-box counts as a flag of its own."""
    values = values_of(options) | {"black_box": None, "liberty": bool(options.liberty)}
    ignored = reasons(_READING_RULES, values, _FileRead(format, netlist))
    for glob in options.black_box_globs:
        only_this_glob = dict.fromkeys(values) | {"black_box": glob}
        for flag, reason in reasons(_READING_RULES, only_this_glob, _FileRead(format, netlist, glob)).items():
            ignored[f"{flag} '{glob}'"] = reason
    return ignored


def write(
    netlist: "Netlist | ContactNetwork | Voting", path: PathLike, format: str | None = None, *, contacts: bool = False
) -> tuple[str, ...]:
    """Write gates or contacts atomically, and return warnings about what the format does not keep.

    The format follows the extension unless it is named. "sdc" and "tcl" give the set_dont_touch constraints that
    go with a Verilog file. A voting result gives its scheme: as gates, as `contacts`, or in "xml" as a fault tree.
    """
    if not isinstance(netlist, Netlist | ContactNetwork):
        # These imports bring in the analyses, which reading and writing a netlist do not wait for.
        from netrel.api.conditions import check_circuit
        from netrel.systems.voting import Voting

        if not isinstance(netlist, Voting):
            check_circuit(netlist)
        write_files({path: scheme_file(netlist, path, format, contacts)})
        return ()
    if isinstance(netlist, Netlist) and (format or extension(path)) in _CONSTRAINT_FORMATS:
        from netrel.formats.constraints.keeping import constraints

        write_files({path: constraints(netlist).encode()})
        return ()
    format = registry.checked_format(path, format, type(netlist))
    with infrequent_garbage_collection():
        write_files({path: registry.dumps(netlist, format)})
    return tuple(registry.losses(netlist, format))


def scheme_file(voting: "Voting", path: PathLike, format: str | None, contacts: bool) -> bytes:
    """The chosen scheme as a fault tree, as contacts or as gates, according to the format."""
    from netrel.api.voting import files

    if (format or extension(path)) in FAULT_TREE_FORMATS:
        return files.fault_tree(voting)
    return files.netlist_file(voting, path, format, contacts)
