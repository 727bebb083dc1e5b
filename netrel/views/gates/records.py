"""Results as the JSON objects that scripts rely on. Keys may be added here, never renamed or removed."""

from dataclasses import asdict

from netrel.gates.analysis.result import Activity, Analysis, Element, FollowedElement, VoterGate
from netrel.gates.depth import depth_of
from netrel.model.netlists.netlist import design_of
from netrel.model.verdict import Verification
from netrel.views.gates import (
    clock_words,
    configuration_records,
    fpga_resources,
    timing_records,
    upset_records,
)
from netrel.views.gates.netlists import netlist_record
from netrel.views.records import Record, error_record


def _activity(activity: Activity) -> Record:
    return {
        "sa0": activity.sa0,
        "sa1": activity.sa1,
        "sa0_interval": list(activity.sa0_interval),
        "sa1_interval": list(activity.sa1_interval),
    }


def _element(element: Element) -> Record:
    record = {
        "net": element.net,
        "type": element.type,
        **_activity(element),
        "p0": element.p0,
        "p1": element.p1,
        "contribution": element.contribution,
        "exact": element.exact,
        "instance": element.instance,
    }
    if isinstance(element, VoterGate):
        record["voter"] = element.voter
    if isinstance(element, FollowedElement):
        record |= upset_records.element_keys(element)
    if element.per_output is not None:
        record["per_output"] = {output: _activity(activity) for output, activity in element.per_output.items()}
    return record


def method_keys(analysis: Analysis) -> Record:
    """The keys that say how the figures were found."""
    return {"engine": analysis.engine, "exact": analysis.exact, "patterns": analysis.patterns}


def alarm_key(key: str, analysis: Analysis) -> Record:
    return {key: asdict(analysis.alarm)} if analysis.alarm else {}


def analysis_record(analysis: Analysis) -> Record:
    return {
        **netlist_record(analysis.netlist),
        **method_keys(analysis),
        "seed": analysis.seed,
        "error": error_record(analysis.error),
        "rate": asdict(analysis.rate) if analysis.rate else None,
        "depth": depth_of(analysis.netlist),
        **timing_records.analysis_keys(analysis.netlist),
        **fpga_resources.analysis_keys(analysis.netlist),
        "real_voters": analysis.real_voters,
        "error_with_real_voters": error_record(analysis.error_with_real_voters),
        "error_with_weak_voters": error_record(analysis.error_with_weak_voters),
        "assumptions": dict(analysis.assumptions),
        "unconfirmed_black_boxes": design_of(analysis.netlist).unconfirmed_cells,
        **clock_words.clock_keys(analysis.netlist),
        **alarm_key("alarm", analysis),
        **upset_records.followed_keys(analysis),
        **configuration_records.analysis_keys(analysis),
        "elements": [_element(element) for element in analysis.elements],
    }


def verification_record(verification: Verification) -> Record:
    example = verification.counterexample
    return {
        "equivalent": verification.equivalent,
        "reason": verification.reason,
        "counterexample": None if example is None else dict(example),
        "masked": len(verification.masked),
        "unmasked": len(verification.unmasked),
        "unmasked_elements": list(verification.unmasked),
        "detected": len(verification.detected),
        "detected_elements": list(verification.detected),
        "undecided": len(verification.undecided),
        "undecided_elements": list(verification.undecided),
        "useless_voters": list(verification.useless_voters),
        "injections": list(map(asdict, verification.injections)),
        "assumptions": dict(verification.assumptions or {}),
    }
