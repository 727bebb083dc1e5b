"""Pictures."""

from netrel.api.reliability import analyze
from netrel.contacts.analysis import NetworkAnalysis
from netrel.contacts.hardening import NetworkHardening
from netrel.contacts.synthesis import Synthesis
from netrel.formats.files import PathLike, write_files
from netrel.gates.analysis import Analysis
from netrel.gates.hardening import Hardening
from netrel.model.errors import InputError
from netrel.model.netlist import Netlist
from netrel.model.network import ContactNetwork
from netrel.views import network_diagram, schematic
from netrel.views.rendering import picture_format

Result = Analysis | Hardening | NetworkAnalysis | NetworkHardening | Synthesis


def draw(subject: Netlist | ContactNetwork | Result, path: PathLike, *, chart: bool = False) -> None:
    """Write a diagram, or with `chart` the result's curves, as .svg, .png, .pdf or .dot.

    A bare netlist is first analysed with the defaults.
    """
    format = picture_format(path, chart)
    result = analyze(subject) if isinstance(subject, Netlist | ContactNetwork) else subject
    write_files({path: chart_of(result, format) if chart else picture_of(result, format)[0]})


def _analysis_of(synthesis: Synthesis) -> NetworkAnalysis:
    if synthesis.analysis is None:
        raise InputError(f"there is no network to draw: {synthesis.impossibility}")
    return synthesis.analysis


def picture_of(result: Result, format: str) -> tuple[bytes, str | None]:
    """The diagram, and a note if it shows only a part."""
    if isinstance(result, Hardening):
        return schematic.picture(schematic.of_hardening(result), format)
    if isinstance(result, Analysis):
        return schematic.picture(schematic.of_analysis(result), format)
    if isinstance(result, NetworkHardening):
        return network_diagram.draw(network_diagram.of_hardening(result), format), None
    analysis = _analysis_of(result) if isinstance(result, Synthesis) else result
    return network_diagram.draw(network_diagram.of_analysis(analysis), format), None


def chart_of(result: Result, format: str) -> bytes:
    from netrel.views import network_charts  # matplotlib is slow to import

    if isinstance(result, Analysis | Hardening):
        raise InputError("--plot is for contact networks")
    if isinstance(result, NetworkHardening):
        return network_charts.chart(result.analysis_after, result.analysis_before, format)
    return network_charts.chart(_analysis_of(result) if isinstance(result, Synthesis) else result, None, format)
