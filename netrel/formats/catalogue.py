"""The table of the netlist formats. Whatever depends on a format asks its record, and never tests its name.

To add a format, write a module with a function `read` and, if it can be written, a function `write`. Then add one
`Format` to `FORMATS`. The functions are named by strings and imported on first use, so that `--help` can read this
table without loading a parser.
"""

from collections.abc import Iterable
from enum import Flag, auto

from netrel.model.records import record


class Keeps(Flag):
    """What a format can hold beyond plain gates and flip-flops. Writing warns of whatever it cannot."""

    NOTHING = 0
    CLOCKS = auto()  # clock nets and their edges, as opposed to one implicit clock
    UNKNOWN_INITIAL_VALUES = auto()
    CELLS = auto()  # modules, library cells and black boxes
    OPEN_OUTPUTS = auto()  # outputs that nothing drives
    PULL_RESISTORS = auto()
    BOX_TEXT = auto()  # the Verilog text of a black box's module
    KEPT_INSTANCES = auto()  # an instance for each copy and voter, which set_dont_touch constraints can name
    ATTRIBUTES = auto()  # the user's attributes of modules, nets and instances
    PRIMITIVES = auto()  # an FPGA's primitives as instances, with their parameters and attributes
    PROPERTIES = auto()  # EDIF's properties with their types and owners, also those of dissolved levels


@record
class Format:
    """One file format for gates, for contacts or for both.

    Functions are given as "module:function", where the module's name is relative to `netrel.formats`.

    Attributes:
        name: The main extension, without its dot. It is also the value of `--format`.
        reader: A function `(data: bytes, file: str, reading: Reading)` that returns a netlist or a contact network.
            The data is already unpacked, and `file` is the name to give in messages.
        writer: A function that takes a netlist or a contact network and returns bytes. A read-only format has none.
        other_extensions: Further extensions that mean this format.
        holds_gates: Whether a file can hold a gate netlist.
        holds_contacts: Whether a file can hold a contact network.
        keeps: What a written file keeps of a gate netlist.
        own_losses: A function that takes a netlist and returns the warnings that do not follow from `keeps`.
        network_losses: A function that takes a contact network and returns the warnings for it. Without one, the
            format keeps the contacts or blocks, and nothing that is stated about the relays.
        voter_parts: A function that takes a netlist and maps each voter to the nets of the gates that are written
            for it. Without one, a voter is written as one element.
        yosys_command: How Yosys reads the format, for advice on files that must be synthesised first.
    """

    name: str
    reader: str
    writer: str | None = None
    other_extensions: tuple[str, ...] = ()
    holds_gates: bool = True
    holds_contacts: bool = False
    keeps: Keeps = Keeps.NOTHING
    own_losses: str | None = None
    network_losses: str | None = None
    voter_parts: str | None = None
    yosys_command: str | None = None

    @property
    def extensions(self) -> tuple[str, ...]:
        return (self.name, *self.other_extensions)


_MAPPED_DESIGNS = Keeps.CLOCKS | Keeps.UNKNOWN_INITIAL_VALUES | Keeps.CELLS | Keeps.OPEN_OUTPUTS
_MARKED_DESIGNS = _MAPPED_DESIGNS | Keeps.KEPT_INSTANCES | Keeps.ATTRIBUTES | Keeps.PRIMITIVES

# Messages and help texts list the formats in this order.
FORMATS = (
    Format(
        name="nrl",
        reader="nrl.reader:read",
        writer="nrl.writer:write",
        holds_contacts=True,
        keeps=Keeps.CLOCKS | Keeps.UNKNOWN_INITIAL_VALUES,
        network_losses="nrl.writer:network_losses",
        voter_parts="nrl.writer:voter_parts",
    ),
    Format(
        name="bench",
        reader="gates.bench:read",
        writer="gates.bench:write",
        voter_parts="gates.bench:voter_parts",
    ),
    Format(
        name="v",
        reader="gates.verilog.reader:read",
        writer="gates.verilog.writer:write",
        other_extensions=("verilog", "sv", "vg", "vqm", "gv", "vm"),
        keeps=_MARKED_DESIGNS | Keeps.PULL_RESISTORS | Keeps.BOX_TEXT,
        yosys_command="read_verilog -icells",
    ),
    Format(
        name="blif",
        reader="gates.blif.reader:read",
        writer="gates.blif.writer:write",
        keeps=_MAPPED_DESIGNS,
        voter_parts="gates.blif.writer:voter_parts",
        yosys_command="read_blif -wideports",
    ),
    Format(
        name="eblif",
        reader="gates.blif.reader:read",
        writer="gates.blif.extended:write",
        keeps=_MAPPED_DESIGNS | Keeps.PRIMITIVES,
        voter_parts="gates.blif.extended:voter_parts",
        yosys_command="read_blif -wideports",
    ),
    Format(
        name="aig",
        reader="gates.aiger.reader:read",
        writer="gates.aiger.writer:write_binary",
        other_extensions=("aiger",),
        keeps=Keeps.UNKNOWN_INITIAL_VALUES,
        own_losses="gates.aiger.writer:losses",
        voter_parts="gates.aiger.writer:voter_parts",
    ),
    Format(
        name="aag",
        reader="gates.aiger.reader:read",
        writer="gates.aiger.writer:write_ascii",
        keeps=Keeps.UNKNOWN_INITIAL_VALUES,
        own_losses="gates.aiger.writer:losses",
        voter_parts="gates.aiger.writer:voter_parts",
    ),
    Format(
        name="json",
        reader="gates.yosys.reader:read",
        writer="gates.yosys.writer:write",
        keeps=_MARKED_DESIGNS,
        yosys_command="read_json",
    ),
    Format(
        name="edf",
        reader="gates.edif.reader:read",
        writer="gates.edif.writer:write",
        other_extensions=("edif", "edn"),
        keeps=_MAPPED_DESIGNS | Keeps.ATTRIBUTES | Keeps.PRIMITIVES | Keeps.PROPERTIES,
        own_losses="gates.edif.losses:losses",
    ),
    Format(
        name="csv",
        reader="contacts.contact_csv:read",
        writer="contacts.contact_csv:write",
        other_extensions=("tsv",),
        holds_gates=False,
        holds_contacts=True,
    ),
    Format(
        name="xlsx",
        reader="contacts.contact_csv:read",
        other_extensions=("xlsm",),
        holds_gates=False,
        holds_contacts=True,
    ),
    Format(
        name="graphml",
        reader="contacts.graphml:read",
        writer="contacts.graphml:write",
        holds_gates=False,
        holds_contacts=True,
    ),
    Format(
        name="gml",
        reader="contacts.gml:read",
        writer="contacts.gml:write",
        holds_gates=False,
        holds_contacts=True,
    ),
)


def find_format(extension: str) -> Format | None:
    """Return the format that has this name or extension, which is in lower case and has no dot."""
    for format in FORMATS:
        if extension in format.extensions:
            return format
    return None


def gate_formats() -> list[Format]:
    return [format for format in FORMATS if format.holds_gates]


def contact_formats() -> list[Format]:
    return [format for format in FORMATS if format.holds_contacts]


def extension_list(formats: Iterable[Format], separator: str = ", ") -> str:
    """List the main extensions for a message or a help text, as in ".nrl, .bench"."""
    return separator.join(f".{format.name}" for format in formats)
