"""The report on a hardening of gates, for the terminal and the page alike."""

from netrel.gates.analysis.result import Analysis
from netrel.gates.depth import depth_of
from netrel.gates.redundancy.hardening import Hardening
from netrel.model.errors import counted
from netrel.model.netlists.structure import stored_bits
from netrel.model.redundancy import DUPLICATION
from netrel.views import figures
from netrel.views.gates import (
    clock_words,
    configuration_words,
    delay_limits,
    flushing_words,
    fpga_resources,
    timing_words,
    upset_hardening,
)
from netrel.views.gates.box_words import box_facts
from netrel.views.gates.netlists import summary
from netrel.views.gates.words import (
    alarm_facts,
    area_text,
    basis,
    engine_text,
    only_stored_bits_fail,
    rate_facts,
    real_voter_facts,
)
from netrel.views.report import Fact, Listing, Report


def hardening_report(hardening: Hardening, with_curve: bool) -> Report:
    listings = fpga_resources.hardening_listings(hardening)
    listings += upset_hardening.listings(hardening) + configuration_words.hardening_listings(hardening)
    listings += timing_words.hardening_listings(hardening.analysis_before.netlist, hardening.analysis_after.netlist)
    if with_curve and hardening.curve:
        listings.append(_curve_listing(hardening))
    return Report(summary(hardening.analysis_before.netlist), hardening_facts(hardening), listings)


def hardening_facts(hardening: Hardening) -> list[Fact]:
    before = hardening.analysis_before
    after = hardening.analysis_after
    error_after = figures.error_text(hardening.after)
    if hardening.kind == DUPLICATION:
        error_after += "; wrong with no alarm"
    target = fpga_resources.goal_fact(hardening)
    if target is None:
        target = figures.target_fact(hardening.target, hardening.max_overhead, hardening.target_met)
    facts = [
        target,
        Fact("Error before", figures.error_text(hardening.before)),
        Fact("Error after" if hardening.target_met else "Reachable", error_after),
        *real_voter_facts(after, before),
    ]
    if hardening.shortfall:
        facts.append(Fact("Why", hardening.shortfall))
    return [
        *facts,
        *alarm_facts(after),
        *upset_hardening.outcome_facts(hardening),
        *configuration_words.hardening_facts(hardening),
        *_cost_facts(hardening),
        *flushing_words.flushing_facts(hardening),
        *rate_facts("FIT before", before),
        *rate_facts("FIT after", after),
        *upset_hardening.closing_facts(hardening),
        *clock_words.clock_facts(before.netlist),
        Fact("Equivalent", f"yes, {hardening.proof}"),
        *_engine_facts(before, after),
        *figures.assumption_facts(after.assumptions),
    ]


def _cost_facts(hardening: Hardening) -> list[Fact]:
    """What was added, and what that costs in area, depth and delay."""
    original = hardening.analysis_before.netlist
    hardened = hardening.analysis_after.netlist
    area = hardening.area
    added = f"{_protected_text(hardening)} {hardening.kind.participle}"
    if hardening.kind != DUPLICATION:
        added += f", {counted(len(hardening.netlist.voters) - len(original.voters), hardening.kind.checker)}"
    growth = f" (+{area.added / area.before:.0%})" if area.before else ""
    sizing = f", of which {area_text(hardening.sizing_area)} for speed" if hardening.sizing_area else ""
    facts = [
        Fact("Method", f"{hardening.method}: {added}"),
        Fact("Area", f"{area_text(area.before)} + {area_text(area.added)}{growth}{sizing}"),
    ]
    if hardening.target_met and area.added_lower_bound is not None:
        bound = area_text(area.added_lower_bound)
        facts.append(Fact("Lower bound", f"+ {bound}, in the model: {hardening.bound_model}"))
    facts.append(Fact("Depth", f"{depth_of(original):,} elements before, {depth_of(hardened):,} after"))
    facts += timing_words.hardening_facts(original, hardened)
    facts += fpga_resources.hardening_facts(hardening)
    facts += box_facts(hardening)
    return [*facts, *delay_limits.delay_limit_facts(hardening)]


def _protected_text(hardening: Hardening) -> str:
    """How much was protected. Where only flip-flops fail they are counted, since a second output is an element too."""
    elements = counted(len(hardening.protected), "element")
    before = hardening.analysis_before
    if not only_stored_bits_fail(before):
        return elements
    bit_of = stored_bits(before.netlist)
    bits = {bit_of[net] for net in hardening.protected if net in bit_of}
    flip_flops = counted(len(bits), "flip-flop")
    return flip_flops if len(bits) == len(hardening.protected) else f"{flip_flops} ({elements})"


def _engine_facts(before: Analysis, after: Analysis) -> list[Fact]:
    """One row for each analysis, or a single row where the two would only repeat each other."""
    first = engine_text(before)
    second = engine_text(after)
    if first == second:
        return [Fact("Engine", first, is_assumption=True)]
    return [Fact("Engine before", first, is_assumption=True), Fact("Engine after", second, is_assumption=True)]


def _curve_listing(hardening: Hardening) -> Listing:
    rows = [[area_text(point.added), figures.number(point.first_order)] for point in hardening.curve]
    title = f"The least first-order error found for each added area ({basis(hardening.analysis_before)})"
    return Listing(title, ["added area", "first order"], rows, word_columns=0)
