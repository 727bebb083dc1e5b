"""The commands. Each imports the library only when it runs, so that --help is quick."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer import Argument, Option

import netrel
from netrel.cli import flags, output
from netrel.cli.flags import Engine, Method

if TYPE_CHECKING:
    from netrel.api.options import Options


def _read(file: Path, format: str | None) -> "netrel.Netlist":
    netlist = netrel.read(file, format)
    output.warn(netlist.warnings)
    return netlist


def _options(arguments: dict[str, Any]) -> "Options":
    """Pick the library's options out of a command's arguments, which have the same names."""
    from netrel.api.options import Options

    chosen: Any = {name: arguments[name] for name in Options.__annotations__}
    return chosen  # type: ignore[no-any-return]


def _given(*paths: Path | None) -> list[Path]:
    return [path for path in paths if path is not None]


def analyze(
    file: flags.File,
    p: flags.P = None,
    p0: flags.P0 = None,
    p1: flags.P1 = None,
    voter_p: flags.VoterP = None,
    faults: flags.Faults = None,
    inputs: flags.Inputs = None,
    per_output: Annotated[bool, Option("--per-output", help="Also give the activities at each output.")] = False,
    show: Annotated[int, Option(min=0, metavar="N", help="Elements to list in the report; 0 for all.")] = 10,
    engine: flags.EngineChoice = Engine.auto,
    patterns: flags.Patterns = None,
    seed: flags.Seed = 0,
    jobs: flags.Jobs = None,
    format: flags.Format = None,
    json: flags.Json = False,
) -> None:
    """Find the error, and how much each element matters."""
    options = _options(locals())
    from netrel.views import records, terminal

    with output.working("Analysing"):
        analysis = netrel.analyze(_read(file, format), per_output=per_output, **options)
    output.warn(analysis.warnings)
    if json:
        output.show_json(records.analysis_record(analysis))
    else:
        output.show(terminal.analysis_report(analysis, show))


def harden(
    file: flags.File,
    out: Annotated[
        Path | None,
        Option("--output", "-o", metavar="OUT", help="The hardened netlist. Without it, only report."),
    ] = None,
    target: Annotated[float | None, Option(metavar="E", help="Bring the error down to this.")] = None,
    reduce: Annotated[float | None, Option(metavar="FACTOR", help="Divide the error by this.")] = None,
    max_overhead: Annotated[float | None, Option(metavar="PERCENT", help="Add at most this much area.")] = None,
    method: Annotated[
        Method, Option(help="classic triplicates the gates that matter most; full triplicates all.")
    ] = Method.classic,
    diagram: Annotated[Path | None, Option(metavar="PICTURE", help="Draw the result: .svg .png .pdf .dot")] = None,
    p: flags.P = None,
    p0: flags.P0 = None,
    p1: flags.P1 = None,
    voter_p: flags.VoterP = None,
    faults: flags.Faults = None,
    inputs: flags.Inputs = None,
    engine: flags.EngineChoice = Engine.auto,
    patterns: flags.Patterns = None,
    seed: flags.Seed = 0,
    jobs: flags.Jobs = None,
    format: flags.Format = None,
    json: flags.Json = False,
) -> None:
    """Add redundancy to meet an error target, and prove the result.

    Give one of --target, --reduce and --max-overhead. If it is out of reach, nothing is written.
    """
    options = _options(locals())
    from netrel.api.drawing import picture_of
    from netrel.formats import registry
    from netrel.formats.files import PathLike, check_destinations, write_files
    from netrel.views import records, terminal
    from netrel.views.rendering import picture_format

    netlist = _read(file, format)
    check_destinations(_given(out, diagram), _given(file, faults, inputs))
    out_format = registry.output_format(out, format) if out else "nrl"
    diagram_format = picture_format(diagram) if diagram else ""
    contents: dict[PathLike, bytes] = {}
    written = []
    with output.working("Hardening"):
        result = netrel.harden(
            netlist, target=target, reduce=reduce, max_overhead=max_overhead, method=method.value, **options
        )
        if out and result.target_met:
            contents[out] = registry.dumps(result.netlist, out_format).encode()
            written.append(("Netlist", str(out)))
        if diagram and result.target_met:
            contents[diagram], note = picture_of(result, diagram_format)
            written.append(("Diagram", f"{diagram} ({note})" if note else str(diagram)))
    write_files(contents)
    output.warn([*result.analysis_before.warnings, *result.analysis_after.warnings])
    if json:
        record = records.hardening_record(result, registry.voter_parts(result.netlist, out_format))
        output.show_json(record | {"written": list(map(str, contents))})
    else:
        nothing = ("Written", "nothing" + ("; give -o to keep the result" if result.target_met else ""))
        output.show(terminal.hardening_report(result, written or [nothing]))
    if not result.target_met:
        raise typer.Exit(output.ANSWER_IS_NO)


def verify(
    original: Annotated[Path, Argument(metavar="ORIGINAL", help="The netlist before hardening.")],
    hardened: Annotated[Path, Argument(metavar="HARDENED", help="The netlist to check against it.")],
    format: flags.Format = None,
    json: flags.Json = False,
) -> None:
    """Prove two netlists equivalent, and count the masked faults."""
    from netrel.views import records, terminal

    with output.working("Proving"):
        first = _read(original, format)
        result = netrel.verify(first, _read(hardened, format))
    if json:
        output.show_json(records.verification_record(result))
    else:
        output.show(terminal.verification_report(result, first))
    if not result.equivalent:
        raise typer.Exit(output.OUT_OF_BUDGET if result.equivalent is None else output.ANSWER_IS_NO)


def convert(
    file: flags.File,
    out: Annotated[Path, Option("--output", "-o", metavar="OUT", help="Its extension gives the format.")],
    format: flags.Format = None,
    json: flags.Json = False,
) -> None:
    """Write a netlist in another format."""
    from netrel.formats import registry
    from netrel.formats.files import check_destinations
    from netrel.views import records, terminal

    netlist = _read(file, format)
    check_destinations([out], [file])
    netrel.write(netlist, out, registry.output_format(out, format))
    if json:
        output.show_json(records.netlist_record(netlist) | {"written": [str(out)]})
    else:
        output.show(terminal.facts(terminal.summary(netlist), [("Netlist", str(out))]))


def draw(
    file: flags.File,
    out: Annotated[Path, Option("--output", "-o", metavar="PICTURE", help="A .svg, .png, .pdf or .dot file.")],
    p: flags.P = None,
    p0: flags.P0 = None,
    p1: flags.P1 = None,
    voter_p: flags.VoterP = None,
    faults: flags.Faults = None,
    inputs: flags.Inputs = None,
    engine: flags.EngineChoice = Engine.auto,
    patterns: flags.Patterns = None,
    seed: flags.Seed = 0,
    jobs: flags.Jobs = None,
    format: flags.Format = None,
    json: flags.Json = False,
) -> None:
    """Draw a netlist, with its gates shaded by activity."""
    options = _options(locals())
    from netrel.api.drawing import picture_of
    from netrel.formats.files import check_destinations, write_files
    from netrel.views import records, terminal
    from netrel.views.rendering import picture_format

    netlist = _read(file, format)
    check_destinations([out], _given(file, faults, inputs))
    out_format = picture_format(out)
    with output.working("Drawing"):
        analysis = netrel.analyze(netlist, **options)
        picture, note = picture_of(analysis, out_format)
    write_files({out: picture})
    output.warn(analysis.warnings)
    if json:
        output.show_json(records.netlist_record(netlist) | {"written": [str(out)]})
    else:
        output.show(terminal.facts(terminal.summary(netlist), [("Diagram", f"{out} ({note})" if note else str(out))]))
