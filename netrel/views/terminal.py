"""Short reports for the terminal. Everything is `Text`, so that a user's name is never read as markup."""

from collections.abc import Iterable, Sequence

from rich.console import Group, RenderableType
from rich.table import Table
from rich.text import Text

from netrel.gates.analysis import Activity, Analysis
from netrel.gates.hardening import Hardening
from netrel.gates.verification import Verification
from netrel.model.errors import counted
from netrel.model.netlist import Netlist
from netrel.views import figures

Fact = tuple[str, str]


def facts(title: str, rows: Iterable[Fact]) -> RenderableType:
    grid = Table.grid(padding=(0, 2))
    grid.add_column(style="bold", no_wrap=True)
    grid.add_column(overflow="fold")
    for subject, words in rows:
        grid.add_row(Text(subject), Text(words))
    return Group(Text(title, style="bold"), grid)


def table(title: str, headings: Sequence[str], rows: Iterable[Sequence[str]], names: int) -> RenderableType:
    """The first `names` columns hold words, and the rest figures."""
    grid = Table(box=None, pad_edge=False)
    for position, heading in enumerate(headings):
        grid.add_column(Text(heading), justify="left" if position < names else "right", overflow="fold")
    for row in rows:
        grid.add_row(*map(Text, row))
    return Group(Text(), Text(title), grid)


def summary(netlist: Netlist) -> str:
    gates = len(netlist.gates) - len(netlist.flip_flops) - len(netlist.voters)
    sizes = [
        counted(len(netlist.inputs), "input"),
        counted(len(netlist.outputs), "output"),
        counted(gates, "gate"),
    ]
    sizes += [
        counted(len(nets), noun)
        for nets, noun in ((netlist.flip_flops, "flip-flop"), (netlist.voters, "voter"))
        if nets
    ]
    return f"{netlist.name}: {', '.join(sizes)}"


def _conditions(analysis: Analysis) -> list[Fact]:
    rows = [(subject.capitalize(), words) for subject, words in analysis.assumptions.items()]
    if weak := analysis.error_with_weak_voters:
        rows.append(("", f"with voters as weak as other gates, the error is {figures.error_text(weak)}"))
    return rows


def _activity_cells(activity: Activity) -> list[str]:
    return [
        figures.activity_text(activity.sa0, activity.sa0_interval),
        figures.activity_text(activity.sa1, activity.sa1_interval),
    ]


def analysis_report(analysis: Analysis, most: int) -> RenderableType:
    head = [
        ("Error", figures.error_text(analysis.error)),
        ("First order", f"{figures.number(analysis.error.first_order)} ({figures.standing(analysis)})"),
        ("Engine", figures.engine_text(analysis)),
        *_conditions(analysis),
    ]
    shown = analysis.elements[: most or None]
    rows = []
    for element in shown:
        share = f"{element.contribution / analysis.error.first_order:.1%}" if element.contribution else ""
        rows.append(
            [
                element.net,
                element.type,
                *_activity_cells(element),
                figures.number(element.contribution),
                share,
            ]
        )
        for output, activity in (element.per_output or {}).items():
            rows.append([f"  at {output}", "", *_activity_cells(activity), "", ""])
    title = "Elements, largest contribution first"
    if len(shown) < len(analysis.elements):
        title += f" ({len(shown):,} of {len(analysis.elements):,}; --show 0 lists all)"
    headings = ["net", "type", "stuck-at-0", "stuck-at-1", "contribution", "share"]
    return Group(facts(summary(analysis.netlist), head), table(title, headings, rows, names=2))


def target_fact(target: float | None, met: bool) -> Fact:
    if target is None:
        return ("Target", "none" if met else "the area limit is NOT MET")
    return ("Target", f"{figures.number(target)}: {'met' if met else 'NOT MET'}")


def hardening_report(hardening: Hardening, written: Sequence[Fact]) -> RenderableType:
    before, after, area = hardening.analysis_before, hardening.analysis_after, hardening.area
    voters = len(hardening.netlist.voters) - len(before.netlist.voters)
    triplicated = counted(len(hardening.triplicated), "element")
    growth = f" (+{area.added / area.before:.0%})" if area.before else ""
    engines = [figures.engine_text(before), figures.engine_text(after)]
    rows = [
        target_fact(hardening.target, hardening.target_met),
        ("Error before", figures.error_text(hardening.before)),
        ("Error after" if hardening.target_met else "Reachable", figures.error_text(hardening.after)),
        *([("Why", hardening.shortfall)] if hardening.shortfall else []),
        ("Method", f"{hardening.method}: {triplicated} triplicated, {counted(voters, 'voter')}"),
        ("Area", f"{area.before:,} + {area.added:,}{growth}"),
        ("Equivalent", f"yes, {hardening.proof}"),
        *(
            [("Engine", engines[0])]
            if engines[0] == engines[1]
            else zip(("Engine before", "Engine after"), engines, strict=True)
        ),
        *_conditions(after),
        *written,
    ]
    return facts(summary(before.netlist), rows)


def verification_report(verification: Verification, original: Netlist) -> RenderableType:
    verdict = {True: "yes", False: "NO", None: "UNDECIDED"}[verification.equivalent]
    rows = [("Equivalent", f"{verdict}, {verification.reason}")]
    if verification.counterexample is not None:
        rows.append(("Where", " ".join(f"{net}={bit}" for net, bit in verification.counterexample.items())))
    if verification.equivalent:
        rows.append(
            (
                "Masked",
                f"{counted(len(verification.masked), 'element')}: no single fault there can show (proven)",
            )
        )
        rows.append(("Unmasked", f"{counted(len(verification.unmasked), 'element')}: no such proof"))
    return facts(summary(original), rows)
