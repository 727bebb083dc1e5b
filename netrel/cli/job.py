"""What every command does around its library call: read inputs, check destinations, write files, report."""

import os
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar

import netrel
from netrel.api.applicability import Rule, as_warnings, warnings_for
from netrel.cli import output
from netrel.cli.process import interrupt_deferred, leave_to_the_collector
from netrel.options.checks import check_options
from netrel.options.circuits import ReadOptions
from netrel.options.commands import DEFAULT_DEPTH, Command, DiagramOutput, PageOutput, PlotOutput, SchematicOutput
from netrel.options.declaration import FileRole, declarations, recast, values_of
from netrel.views.report import Fact, Report

if TYPE_CHECKING:
    from netrel.formats.files import PathLike
    from netrel.views.subjects import Result

Circuit: TypeAlias = "netrel.Netlist | netrel.ContactNetwork"
Record = TypeVar("Record", bound=Command)


class Job:
    """One run of a command. Its files are gathered in memory, and `finish` writes all of them or none.

    Making a job checks whatever can be checked before any input is read, so that no long run ends in a refusal.
    `rules` say when the command's own flags do not apply. `written` holds a row of the report for each file.
    """

    def __init__(self, command: Record, rules: Sequence[Rule[Record]] = ()) -> None:
        from netrel.formats.files import check_destinations
        from netrel.views.drawing.rendering import picture_format

        self._command: Command = command
        self._ignored_flags = warnings_for(rules, values_of(command), command)
        self._inputs = _files(command, FileRole.INPUT, FileRole.INPUT_IF_IT_EXISTS)
        self._diagram = command.diagram if isinstance(command, DiagramOutput) else None
        self._plot = command.plot if isinstance(command, PlotOutput) else None
        self._page = command.html if isinstance(command, PageOutput) else None
        self._contents: dict[PathLike, bytes] = {}
        self.written: list[Fact] = []

        check_destinations(_files(command, FileRole.OUTPUT, FileRole.BY_PRODUCT), self._inputs)
        check_options(command)
        self._diagram_format = picture_format(self._diagram, chart=False) if self._diagram else ""
        self._plot_format = picture_format(self._plot, chart=True) if self._plot else ""

    def read(self, file: Path, beside: Sequence[Path | None] = ()) -> Circuit:
        """Read a netlist and show its warnings. `beside` are the command's other netlists, which share --format."""
        from netrel.api.storage import read_netlist

        netlist = read_netlist(file, self._reading_options(file, beside))
        output.warn(netlist.warnings)
        return netlist

    def read_both(self, first_file: Path, second_file: Path) -> tuple[Circuit, Circuit]:
        """Read two files with the same flags, and warn only of a flag that applies to neither."""
        from netrel.api.storage import read_and_list_ignored

        first, first_ignored = read_and_list_ignored(first_file, self._reading_options(first_file, [second_file]))
        output.warn(first.warnings)
        second, second_ignored = read_and_list_ignored(second_file, self._reading_options(second_file, [first_file]))
        output.warn(second.warnings)
        output.warn(as_warnings({flag: reason for flag, reason in second_ignored.items() if flag in first_ignored}))
        return first, second

    def _reading_options(self, file: Path, beside: Sequence[Path | None]) -> ReadOptions:
        from netrel.formats.registry import names_format

        options = recast(self._command, ReadOptions)
        another_needs_format = any(other is not None and not names_format(other) for other in beside)
        if another_needs_format and names_format(file):
            return replace(options, format=None)  # it is meant for the other file
        return options

    @staticmethod
    def output_format(path: Path | None, stated: str | None, kind: type[Circuit]) -> str:
        """The format in which a circuit of this kind will be written. Without a file, it is netrel's own."""
        from netrel.formats import registry

        return registry.output_format(path, stated, kind) if path else "nrl"

    def add(self, title: str, path: Path, data: bytes, note: str | None = None) -> None:
        """Have `finish` write a file, and name it in the report under `title`."""
        self._contents[path] = data
        self.written.append(Fact(title, f"{path} ({note})" if note else str(path)))

    def add_netlist(self, netlist: Circuit, path: Path | None, format: str) -> None:
        """Add the netlist if a file is wanted, and warn of what the format does not keep."""
        from netrel.formats import registry

        if path:
            self.add("Netlist", path, registry.dumps(netlist, format))
            output.warn(registry.losses(netlist, format))

    def add_pictures(self, result: "Result", around: str | None = None, depth: int = DEFAULT_DEPTH) -> None:
        """Add the diagram and the plot, where the command asks for them."""
        if self._diagram:
            from netrel.views.pictures import picture_of

            every_copy = isinstance(self._command, SchematicOutput) and self._command.every_copy
            picture, note = picture_of(result, self._diagram_format, around, depth, every_copy)
            self.add("Diagram", self._diagram, picture, note)
        self.add_plot(result)

    def add_plot(self, result: "Result") -> None:
        if self._plot:
            from netrel.views.pictures import chart_of

            self.add("Plot", self._plot, chart_of(result, self._plot_format))

    def add_page(self, result: "Result", verdicts: Sequence[Fact] = ()) -> None:
        """Add the page, if the command asks for one. `verdicts` are on the command's own limits."""
        if self._page:
            from netrel.api.reports import page_of

            self.add("Report", self._page, page_of(result, self._inputs, verdicts))

    def finish(self, record: Callable[[], dict[str, Any]], report: Callable[[], Report]) -> None:
        """Write the files, and print the JSON `record` or the `report`. Only the one that is printed is made."""
        from netrel.formats.files import write_files

        output.warn(self._ignored_flags)
        for path in _files(self._command, FileRole.BY_PRODUCT):
            if path not in self._contents:
                output.warn([f"{path} is not written, since the answer is no"])
        # Some figures are computed only when they are shown. If that fails, no file must have been written.
        if self._command.json:
            text = output.json_text(record() | {"written": [str(path) for path in self._contents]})
        else:
            text = output.report_text(report())
        with interrupt_deferred():
            write_files(self._contents)
        output.show(text)
        leave_to_the_collector(record, report)  # they hold the results


def _files(command: Command, *roles: FileRole) -> list[Path]:
    """The files that the command names in any of these roles."""
    record: type = type(command)
    files = []
    for field in declarations(record):
        value = getattr(command, field.name)
        if field.flag.file not in roles or value is None:
            continue
        if field.flag.file is FileRole.INPUT_IF_IT_EXISTS and not os.path.isfile(str(value)):
            continue
        names = value if isinstance(value, list) else [value]
        files += [Path(str(name)) for name in names]
    return files
