"""The limits that a script can set with --max-error and the --require flags, and whether they are met."""

from typing import TYPE_CHECKING

import netrel
from netrel.model.records import record
from netrel.options.commands import VerifyCommand
from netrel.views.report import Fact

if TYPE_CHECKING:
    from netrel.results import NetworkAnalysis


@record
class Limit:
    """`asked` is the limit in words. `shortfall` says why it is not met, and is None if it is."""

    asked: str
    shortfall: str | None

    @property
    def met(self) -> bool:
        return self.shortfall is None

    def as_fact(self, title: str) -> Fact:
        """The row of the report that gives the verdict."""
        verdict = "met" if self.met else f"NOT MET; {self.shortfall}"
        return Fact(title, f"{self.asked}: {verdict}", met=self.met)


def unconfirmed_cells(*netlists: "netrel.Netlist | netrel.ContactNetwork") -> list[str]:
    """The cells that were taken as black boxes without the user's word. No limit is met while there are any."""
    from netrel.model.netlists.netlist import design_of

    cells: list[str] = []
    for netlist in netlists:
        if isinstance(netlist, netrel.Netlist):
            cells += design_of(netlist).unconfirmed_cells
    return list(dict.fromkeys(cells))


def _why_unconfirmed(cells: list[str]) -> str:
    from netrel.views.gates.hardening_notices import why_unconfirmed  # a limit on contacts loads no gate analysis

    return why_unconfirmed(cells)


def error_limit(analysis: "netrel.Analysis | NetworkAnalysis", max_error: float) -> Limit:
    """The limit is held against the upper end of the error's interval, so that a lucky sample cannot meet it."""
    from netrel.model.networks.block_diagram import BlockDiagram

    causes = []
    if not analysis.error.high <= max_error:  # written so that NaN fails
        is_block_diagram = isinstance(analysis.netlist, BlockDiagram)
        figure = "the system fails with probability" if is_block_diagram else "the error may be as high as"
        causes.append(f"{figure} {analysis.error.high:.6g}")
    if _passes_over_own_figures(analysis):
        causes.append("the error rests on the default --p, not on the file's figures; give p0 and p1, or another --p")
    unconfirmed = unconfirmed_cells(analysis.netlist)
    if unconfirmed:
        causes.append(_why_unconfirmed(unconfirmed))
    return Limit(f"{max_error:g}", "; ".join(causes) or None)


def _passes_over_own_figures(analysis: "netrel.Analysis | NetworkAnalysis") -> bool:
    """Whether a contact has a reliability, which only h uses, and fault probabilities that nobody chose."""
    from netrel.model.probability import DEFAULT_FAULT
    from netrel.model.source import source_of

    network = analysis.netlist
    if not (source_of(network).has_unused_reliabilities and isinstance(network, netrel.ContactNetwork)):
        return False
    contacts = network.contacts
    for element in analysis.elements:
        has_figure = element.net in contacts and contacts[element.net].closed is not None
        if has_figure and (element.p0, element.p1) == (DEFAULT_FAULT.p0, DEFAULT_FAULT.p1):
            return True
    return False


def coverage_limits(result: "netrel.Verification", command: VerifyCommand, unconfirmed: list[str]) -> dict[str, Limit]:
    """The limits that were asked for, by the word for the elements that each counts."""
    asked = {}
    if command.require_masked:
        asked["masked"] = _coverage_limit(result, len(result.masked), command.require_masked, "masked", unconfirmed)
    if command.require_detected:
        proven = len(result.detected)
        asked["detected"] = _coverage_limit(result, proven, command.require_detected, "detected", unconfirmed)
    return asked


def _coverage_limit(
    result: "netrel.Verification", proven: int, required: int, word: str, unconfirmed: list[str]
) -> Limit:
    """The `proven` elements count only if the netlists are also proven equivalent."""
    causes = []
    if result.equivalent is not True:
        causes.append("the netlists are not proven equivalent")
    elif proven < required:
        causes.append(f"the proof covers only {proven:,}")
    if unconfirmed:
        causes.append(_why_unconfirmed(unconfirmed))
    return Limit(f"{required:,} {word}", "; ".join(causes) or None)
