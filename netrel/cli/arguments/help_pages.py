"""The layout of a command's --help: its flags under headings, and two examples at the end."""

from typing import Any, NamedTuple

from typer.core import TyperCommand

from netrel.options.declaration import Heading

_ARGUMENTS = "Arguments"
_EXAMPLE_FOLDER = "netlists/"


class Example(NamedTuple):
    """A command line, and what it is for. It runs as it stands at the top of netrel's source tree."""

    purpose: str
    line: str


EXAMPLES = {
    "analyze": (
        Example("Gates: what becomes of an upset in each flip-flop", "netlists/counter4.nrl --upsets --horizon 20"),
        Example("A contact network, with a picture", "netlists/motor_interlock.nrl --diagram interlock.svg"),
    ),
    "harden": (
        Example("Gates, with voters that can fail too", "netlists/alu4.nrl --real-voters --reduce 1.5 -o alu4_hard.v"),
        Example("Contacts: a hundredth of the error", "netlists/motor_interlock.nrl --reduce 100 -o hard.nrl"),
    ),
    "synth": (
        Example("From contacts that stick open or closed", "--delta 1e-5 --p0 1e-3 --p1 1e-3 -o quad.nrl"),
        Example("From contacts that move early or late", "--delta 1e-3 --timing 0.01 0.01 0.01 0.01"),
    ),
    "verify": (
        Example("Check the file from the first example of 'netrel harden --help'", "netlists/alu4.nrl alu4_hard.v"),
        Example("Also inject an upset in each of 1,000 runs", "netlists/alu4.nrl alu4_hard.v --inject 1000"),
    ),
    "convert": (
        Example("Gates to Verilog", "netlists/alu4.nrl -o alu4.v"),
        Example("Contacts to GraphML", "netlists/bridge.nrl -o bridge.graphml"),
    ),
    "draw": (
        Example("A whole netlist", "netlists/full_adder.nrl -o adder.svg"),
        Example("Only the gates near one net", "netlists/alu4.nrl --around c2 --depth 2 -o around.svg"),
    ),
    "allocate": (
        Example("The most reliable design within a budget", "netlists/pump_station.csv --limit cost=70"),
        Example("The cheapest design that is reliable enough", "netlists/pump_station.csv --target 0.99"),
    ),
    "vote": (
        Example("Two channels out of three must trip", "2oo3 --false-trip 0.01 --missed-trip 0.02"),
        Example("The best schemes for three channels", "--design --channels 3 --false-trip 0.01 --missed-trip 0.02"),
    ),
}


class CommandWithHeadings(TyperCommand):
    """Typer groups flags only in its boxed style, which is slow to import and hard to search, so this does it.

    The context and the formatter are Click's. Their classes are in Click or inside Typer, depending on its version.
    """

    def format_options(self, ctx: Any, formatter: Any) -> None:
        sections: dict[str, list[tuple[str, str]]] = {_ARGUMENTS: []}
        sections |= {heading.value: [] for heading in Heading}
        required_first = sorted(self.get_params(ctx), key=lambda parameter: not parameter.required)
        for parameter in required_first:
            row = parameter.get_help_record(ctx)
            if row is not None:  # a hidden flag has none
                sections[_heading_of(parameter)].append(row)
        for title, rows in sections.items():
            if rows:
                with formatter.section(title):
                    formatter.write_dl(rows)

    def format_epilog(self, ctx: Any, formatter: Any) -> None:
        examples = EXAMPLES[str(self.name)]
        with formatter.section("Examples"):
            if any(_EXAMPLE_FOLDER in example.line for example in examples):
                formatter.write(f"  # {_EXAMPLE_FOLDER} is in netrel's source tree; pip does not install it.\n\n")
            for example in examples:
                # Written without wrapping, so that a line can be copied whole.
                formatter.write(f"  # {example.purpose}\n  netrel {self.name} {example.line}\n")


def _heading_of(parameter: Any) -> str:
    if parameter.param_type_name == "argument":
        return _ARGUMENTS
    return getattr(parameter, "rich_help_panel", None) or Heading.COMMON.value  # --help itself has no heading
