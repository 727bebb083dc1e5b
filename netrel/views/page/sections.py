"""What each kind of result shows below its answer."""

from collections.abc import Collection

from netrel.contacts.analysis import NetworkAnalysis
from netrel.contacts.hardening import NetworkHardening
from netrel.gates.analysis import Analysis
from netrel.gates.hardening import Hardening
from netrel.model.errors import BudgetError
from netrel.views import network_diagram, schematic
from netrel.views.excerpt import Chooser
from netrel.views.overview import overview
from netrel.views.page import elements, markup
from netrel.views.scene import svg

_NEIGHBOURS = '<figure id="neighbours" hidden><figcaption></figcaption><svg role="img"></svg></figure>'


def gate_sections(result: Analysis | Hardening) -> str:
    before = result if isinstance(result, Analysis) else result.analysis_before
    views = [("before" if isinstance(result, Hardening) else "netlist", schematic.of_analysis(before))]
    triplicated: Collection[str] | None = None
    if isinstance(result, Hardening):
        views.append(("after", schematic.of_hardening(result)))
        triplicated = result.triplicated
    pictures, is_large = "", False
    for name, subject in views:
        chooser = Chooser(subject.netlist, subject.activity)
        excerpt = chooser.whole() if chooser.fits() else chooser.most_active()
        scene = schematic.scene_of(subject, excerpt)
        scene.add_heading("", [], [schematic.legend_of(subject)])
        title = "Schematic" if name == "netlist" else f"Schematic {name} hardening"
        pictures += markup.section(title, markup.viewer(svg(scene), excerpt.note, name))
        is_large |= excerpt.note is not None
    folded = (
        markup.section("The whole design, folded", markup.viewer(svg(overview(before, triplicated or ()))))
        if is_large
        else ""
    )
    table = elements.gate_table(before, triplicated, with_wiring=is_large) + _NEIGHBOURS * is_large
    return folded + markup.section("Elements", table) + pictures


def network_picture(title: str, diagram: network_diagram.NetworkDiagram, name: str) -> str:
    try:
        return markup.section(title, markup.viewer(svg(network_diagram.scene_of(diagram, captions=False)), None, name))
    except BudgetError as error:
        return markup.section(title, f"<p>Not drawn: {markup.text(str(error))}.</p>")


def network_sections(result: NetworkAnalysis | NetworkHardening) -> str:
    if isinstance(result, NetworkAnalysis):
        picture = network_picture("Network", network_diagram.of_analysis(result), "netlist")
        return picture + markup.section("Contacts", elements.contact_table(result, before_hardening=False))
    return (
        network_picture("Network before hardening", network_diagram.of_analysis(result.analysis_before), "before")
        + network_picture("Network after hardening", network_diagram.of_hardening(result), "after")
        + markup.section("Contacts", elements.contact_table(result.analysis_before, before_hardening=True))
    )
