"""Which diagram and which chart belong to each kind of result."""

from netrel.contacts.analysis import NetworkAnalysis
from netrel.contacts.diagrams.result import BlockAnalysis
from netrel.contacts.hardening import NetworkHardening
from netrel.contacts.synthesis import Synthesis
from netrel.gates.analysis.result import Analysis
from netrel.gates.redundancy.hardening import Hardening
from netrel.model.errors import InputError
from netrel.systems.allocation import Allocation
from netrel.systems.voting import Voting, standard_schemes
from netrel.views.contacts import diagram as network_diagram
from netrel.views.subjects import Result


def picture_of(
    result: Result, format: str, around: str | None = None, depth: int = 2, every_copy: bool = False
) -> tuple[bytes, str | None]:
    """The diagram, and a note if it shows only a part. `around` keeps only the gates within `depth` of that net."""
    if isinstance(result, Analysis | Hardening):
        from netrel.views.schematics import schematic

        drawn = schematic.of_analysis(result) if isinstance(result, Analysis) else schematic.of_hardening(result)
        return schematic.draw(drawn, format, around, depth, every_copy)
    if every_copy:
        raise InputError("--every-copy is for gates; other pictures show every element anyway")
    if isinstance(result, BlockAnalysis | Allocation | Voting):
        if around is not None:
            raise InputError("--around is for gates, and this is drawn as blocks")
        from netrel.views.blocks import pictures as block_pictures

        return block_pictures.draw(result, format), None
    if around is not None:
        raise InputError("--around is for gates, and this is a contact network")
    return network_diagram.draw(network_diagram_of(result), format), None


def network_diagram_of(result: NetworkAnalysis | NetworkHardening | Synthesis) -> network_diagram.NetworkDiagram:
    """The contact network that a result is about, ready to be drawn."""
    if isinstance(result, NetworkHardening):
        return network_diagram.of_hardening(result)
    return network_diagram.of_analysis(_analysis_of(result))


def chart_of(result: Result, format: str) -> bytes:
    """The result's curves."""
    # matplotlib is slow to import.
    from netrel.views.contacts import block_charts
    from netrel.views.contacts import charts as network_charts
    from netrel.views.gates import charts as gate_charts
    from netrel.views.systems import charts as system_charts
    from netrel.views.systems import design_charts

    match result:
        case Analysis():
            if result.upsets:
                return gate_charts.followed([result.upsets], result.netlist.name, format)
            return gate_charts.concentration(result, format)
        case Hardening():
            before = result.analysis_before.upsets
            after = result.analysis_after.upsets
            if before and after:
                return gate_charts.followed([before, after], result.netlist.name, format, result)
            if not result.curve:
                raise InputError("this result has no curve to plot; harden with curve=True")
            return gate_charts.area_against_error(result, format)
        case BlockAnalysis():
            return block_charts.chart(result, format)
        case NetworkAnalysis() | Synthesis():
            return network_charts.chart(_analysis_of(result), None, format)
        case NetworkHardening():
            return network_charts.chart(result.analysis_after, result.analysis_before, format)
        case Allocation():
            if result.shortfall:
                raise InputError(f"there is no design to plot: {result.shortfall}")
            return system_charts.cost_against_reliability(result, format)
        case Voting() if not result.has_chart:
            raise InputError("a chart needs both --false-trip and --missed-trip, or else --lambda-du")
        case Voting() if result.safety_design:
            return design_charts.safety_chart(result.safety, result.safety_design, format)
        case Voting():
            standard = standard_schemes(result.channels, result.betas or result.beta)
            return system_charts.false_against_missed(result, standard, format)


def _analysis_of(result: NetworkAnalysis | Synthesis) -> NetworkAnalysis:
    if isinstance(result, NetworkAnalysis):
        return result
    if result.analysis is None:
        raise InputError(f"there is no network to draw: {result.impossibility}")
    return result.analysis
