"""A hardening of gates as the JSON object that scripts rely on. Keys may be added here, never renamed or removed."""

from collections.abc import Mapping
from dataclasses import asdict

from netrel.gates.depth import depth_of
from netrel.gates.redundancy.hardening import Hardening
from netrel.model.netlists.netlist import Netlist, arrays_of, design_of
from netrel.model.redundancy import DUPLICATION
from netrel.views.gates import (
    clock_words,
    configuration_records,
    delay_limits,
    flushing_words,
    fpga_resources,
    timing_records,
    upset_records,
)
from netrel.views.gates.box_words import box_keys
from netrel.views.gates.records import alarm_key, method_keys
from netrel.views.records import Record, error_record, outcome_record


def hardening_record(hardening: Hardening) -> Record:
    """Every key but "voters", which depends on the format that is written: see `voter_records`."""
    before = hardening.analysis_before
    after = hardening.analysis_after
    rates = None
    if before.rate and after.rate:
        rates = {"before": asdict(before.rate), "after": asdict(after.rate)}
    return {
        "method": hardening.method,
        **outcome_record(hardening),
        "bound_model": hardening.bound_model,
        "depth": {"before": depth_of(before.netlist), "after": depth_of(after.netlist)},
        **timing_records.hardening_keys(before.netlist, after.netlist),
        **fpga_resources.hardening_keys(hardening),
        **box_keys(hardening),
        **delay_limits.delay_limit_keys(hardening),
        "sizing_area": hardening.sizing_area,
        "rate": rates,
        "curve": list(map(asdict, hardening.curve)),
        "classic_curve": list(map(asdict, hardening.classic_curve)),
        "real_voters": after.real_voters,
        "after_with_real_voters": error_record(after.error_with_real_voters),
        "after_with_weak_voters": error_record(after.error_with_weak_voters),
        **method_keys(after),
        "seed": after.seed,
        "before_measured_with": method_keys(before),
        "assumptions": dict(after.assumptions),
        "unconfirmed_black_boxes": design_of(after.netlist).unconfirmed_cells,
        **clock_words.clock_keys(before.netlist),
        **upset_records.hardening_keys(hardening),
        **configuration_records.hardening_keys(hardening),
        "triplicated": list(hardening.triplicated),
        **flushing_words.flushing_keys(hardening),
        **_detection_keys(hardening),
        **alarm_key("alarm_after", after),
    }


def _detection_keys(hardening: Hardening) -> Record:
    if hardening.kind != DUPLICATION:
        return {}
    return {"duplicated": list(hardening.protected)}


def voter_records(netlist: Netlist, voter_parts: Mapping[str, list[str]]) -> list[Record]:
    """`voter_parts` names the gates that spell out each voter in the written file."""
    arrays = arrays_of(netlist)
    return [
        {"net": net, "gates": gates, "inputs": arrays.inputs_of(arrays.row_of[net])}
        for net, gates in voter_parts.items()
    ]
