"""What is said of a gate netlist, in the terminal and on a page alike."""

from netrel.gates.analysis import Activity, Analysis
from netrel.gates.hardening import Hardening
from netrel.model.errors import counted
from netrel.model.netlist import Netlist
from netrel.model.verdict import Verification
from netrel.views import figures
from netrel.views.figures import Fact, Listing


def summary(netlist: Netlist) -> str:
    gates = len(netlist.gates) - len(netlist.flip_flops) - len(netlist.voters)
    sizes = [counted(len(netlist.inputs), "input"), counted(len(netlist.outputs), "output"), counted(gates, "gate")]
    optional = ((netlist.flip_flops, "flip-flop"), (netlist.voters, "voter"))
    sizes += [counted(len(nets), noun) for nets, noun in optional if nets]
    return f"{netlist.name}: {', '.join(sizes)}"


def standing(analysis: Analysis) -> str:
    return "exact" if analysis.exact else "sampled"


def engine_text(analysis: Analysis) -> str:
    sample = f"{analysis.patterns or 0:,} patterns, seed {analysis.seed}"
    if not analysis.exact:
        return f"{analysis.engine}: activities are sampled, not exact ({sample})"
    rest = f"; multiple faults are sampled ({sample})" if analysis.patterns else ""
    return f"{analysis.engine}: activities are exact{rest}"


def _conditions(analysis: Analysis) -> list[Fact]:
    rows = figures.assumption_facts(analysis.assumptions)
    if weak := analysis.error_with_weak_voters:
        rows.append(("", f"with voters as weak as other gates, the error is {figures.error_text(weak)}"))
    return rows


def _activity_cells(activity: Activity) -> list[str]:
    return [
        figures.activity_text(activity.sa0, activity.sa0_interval),
        figures.activity_text(activity.sa1, activity.sa1_interval),
    ]


def analysis_facts(analysis: Analysis) -> list[Fact]:
    return [
        ("Error", figures.error_text(analysis.error)),
        ("First order", f"{figures.number(analysis.error.first_order)} ({standing(analysis)})"),
        ("Engine", engine_text(analysis)),
        *_conditions(analysis),
    ]


def element_listing(analysis: Analysis, most: int) -> Listing:
    rows = []
    for element in analysis.elements[: most or None]:
        share = f"{element.contribution / analysis.error.first_order:.1%}" if element.contribution else ""
        rows.append([element.net, element.type, *_activity_cells(element), figures.number(element.contribution), share])
        for output, activity in (element.per_output or {}).items():
            rows.append([f"  at {output}", "", *_activity_cells(activity), "", ""])
    title = figures.ranked_title("Elements", most, len(analysis.elements))
    return Listing(title, ["net", "type", "stuck-at-0", "stuck-at-1", "contribution", "share"], rows, 2)


def hardening_facts(hardening: Hardening) -> list[Fact]:
    before, after, area = hardening.analysis_before, hardening.analysis_after, hardening.area
    voters = len(hardening.netlist.voters) - len(before.netlist.voters)
    triplicated = counted(len(hardening.triplicated), "element")
    growth = f" (+{area.added / area.before:.0%})" if area.before else ""
    engines = [("Engine before", engine_text(before)), ("Engine after", engine_text(after))]
    return [
        figures.target_fact(hardening.target, hardening.target_met),
        ("Error before", figures.error_text(hardening.before)),
        ("Error after" if hardening.target_met else "Reachable", figures.error_text(hardening.after)),
        *([("Why", hardening.shortfall)] if hardening.shortfall else []),
        ("Method", f"{hardening.method}: {triplicated} triplicated, {counted(voters, 'voter')}"),
        ("Area", f"{area.before:,} + {area.added:,}{growth}"),
        ("Equivalent", f"yes, {hardening.proof}"),
        *([("Engine", engines[0][1])] if engines[0][1] == engines[1][1] else engines),
        *_conditions(after),
    ]


def verification_facts(verification: Verification) -> list[Fact]:
    verdict = {True: "yes", False: "NO", None: "UNDECIDED"}[verification.equivalent]
    rows = [("Equivalent", f"{verdict}, {verification.reason}")]
    if verification.counterexample is not None:
        rows.append(("Where", " ".join(f"{net}={bit}" for net, bit in verification.counterexample.items())))
    if verification.equivalent:
        masked, unmasked = (counted(len(nets), "element") for nets in (verification.masked, verification.unmasked))
        rows += [
            ("Masked", f"{masked}: no single fault there can show (proven)"),
            ("Unmasked", f"{unmasked}: no such proof"),
        ]
    return rows
