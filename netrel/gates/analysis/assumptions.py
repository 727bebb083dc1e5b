"""What the figures of an analysis assume, as the phrases that its result carries."""

from collections import Counter

import numpy as np

from netrel.engines.wiring.arrays import marked
from netrel.gates.analysis.conditions import Conditions
from netrel.gates.analysis.reduction import Reduction
from netrel.model.clocking.tripled_ports import port_assumptions
from netrel.model.errors import counted, listing
from netrel.model.faults import FaultModel, describe_faults
from netrel.model.fpga.spare_bits import spare_bits
from netrel.model.gate_faults import GateFaults
from netrel.model.logic.gate import is_fpga_buffer
from netrel.model.logic.gate_type import GateType
from netrel.model.netlists.netlist import Netlist, arrays_of, design_of
from netrel.model.netlists.structure import stored_bits
from netrel.model.probability import NEVER_FAILS
from netrel.model.redundancy import ALARM, VOTER_FLAGS


def assumptions_of(
    conditions: Conditions, netlist: Netlist, reduction: Reduction, faults: GateFaults
) -> dict[str, str]:
    """A phrase for each topic that applies to this netlist, in the order in which reports show them."""
    phrases = {
        "faults": _faults_phrase(conditions.faults, netlist, reduction, faults),
        "inputs": _inputs_phrase(conditions, netlist, reduction),
        "state": _state_phrase(conditions, netlist),
        **conditions.reset_assumptions(netlist, reduction),
        "clock": _clock_phrase(netlist, reduction),
        "buffers": _buffers_phrase(netlist, faults),
        "boxes": _boxes_phrase(conditions, netlist, reduction),
        "voters": _voters_phrase(conditions.faults, netlist, faults),
        "outputs": _outputs_phrase(netlist, reduction),
    }
    return {topic: phrase for topic, phrase in phrases.items() if phrase is not None} | port_assumptions(netlist)


def _ways_to_fail(model: FaultModel) -> tuple[str, ...]:
    return () if model.flips else ("at 0", "at 1")


def _faults_phrase(model: FaultModel, netlist: Netlist, reduction: Reduction, faults: GateFaults) -> str:
    default = model.acting(model.default)
    if model.upsets:
        counts = Counter(faults[net] for net in set(stored_bits(netlist).values()) - spare_bits(netlist))
        return f"independent; gates never fail, and {describe_faults(counts, default, 'flip-flop or latch', ())}"
    arrays = arrays_of(netlist)
    is_counted = marked(reduction.element_rows[~reduction.is_voter], arrays.gate_count)
    described_elsewhere = (*reduction.controls.outside, *_unfailing_buffers(netlist, faults), *spare_bits(netlist))
    is_counted[[arrays.row_of[net] for net in described_elsewhere]] = False
    counts = Counter()
    for kind, count in enumerate(np.bincount(np.asarray(faults.kind_of)[is_counted]).tolist()):
        if count:
            counts[faults.kinds[kind]] += count
    return f"independent; {describe_faults(counts, default, 'element', _ways_to_fail(model))}"


def _unfailing_buffers(netlist: Netlist, faults: GateFaults) -> list[str]:
    return [net for net in arrays_of(netlist).nets_where(is_fpga_buffer) if faults[net] == NEVER_FAILS]


def _buffers_phrase(netlist: Netlist, faults: GateFaults) -> str | None:
    buffers = _unfailing_buffers(netlist, faults)
    if not buffers:
        return None
    return (
        f"faults in {counted(len(buffers), 'I/O or clock buffer')} are left out; --faults can give them a probability"
    )


def _inputs_phrase(conditions: Conditions, netlist: Netlist, reduction: Reduction) -> str:
    phrase = conditions.workload.in_words(netlist.inputs)
    idle_resets = conditions.idle_resets(reduction)
    if idle_resets:
        phrase += f"; the reset {listing(idle_resets)} is inactive"
    idle_test_modes = conditions.idle_test_modes(reduction.scan)
    if idle_test_modes:
        phrase += f"; the scan enable or test mode {listing(idle_test_modes)} is inactive"
    return phrase


def _state_phrase(conditions: Conditions, netlist: Netlist) -> str | None:
    if not netlist.flip_flops:
        return None
    clauses = ["one clock cycle"]
    cycles = conditions.options.simulated_cycles
    if cycles:
        clauses.append(f"the state is one of the first {cycles:,} after reset, from simulation")
    elif conditions.workload.names <= set(netlist.inputs):
        clauses.append("each flip-flop holds 1 with probability 1/2")
    else:
        clauses.append("each flip-flop holds 1 with probability 1/2 unless stated")
    if any(form.type is GateType.LATCH for form in arrays_of(netlist).forms):
        clauses.append("a latch counts as a flip-flop")
    spare = spare_bits(netlist)
    if spare:
        clauses.append(f"{counted(len(spare), 'bit')} of LUT RAM or shift registers cannot be read, and cannot fail")
    return "; ".join(clauses)


def _clock_phrase(netlist: Netlist, reduction: Reduction) -> str | None:
    cells = [net for net in reduction.controls.outside if not netlist.gates[net].free]
    if not cells:
        return None
    return f"faults in {counted(len(cells), 'cell')} of the clock and reset networks are left out"


def _boxes_phrase(conditions: Conditions, netlist: Netlist, reduction: Reduction) -> str | None:
    design = design_of(netlist)
    boxes = [box for box in design.boxes if box.signals]
    if not boxes:
        return None
    driven = "what was recorded" if conditions.recordings else "random bits"
    phrase = f"{len(boxes):,} black: they never fail, what they read must be right, and they drive {driven}"
    if any(box.primitive for box in boxes):
        phrase += "; their inside is not analysed"
    tripled = [triple.name for triple in reduction.cycle.boxes]
    if tripled:
        phrase += f"; the three copies of {listing(tripled)} drive the same bits, and one of them may read wrong values"
    if design.unconfirmed_cells:
        phrase += (
            f"; the logic of {listing(design.unconfirmed_cells)} is not analysed, and no --black-box confirms that"
        )
    return phrase


def _voters_phrase(model: FaultModel, netlist: Netlist, faults: GateFaults) -> str | None:
    if not netlist.voters:
        return None
    if model.real_voters:
        return "real: each gate or cell of a voter fails like any other element"
    counts = Counter(map(faults.__getitem__, netlist.voters))
    if set(counts) == {NEVER_FAILS}:
        return "each is one element that never fails (a hardened cell)"
    commonest = counts.most_common(1)[0][0]
    return "one element each; " + describe_faults(counts, commonest, "voter", _ways_to_fail(model))


def _outputs_phrase(netlist: Netlist, reduction: Reduction) -> str | None:
    cycle = reduction.cycle
    clauses = []
    if reduction.alarm:
        clauses.append(f"a wrong result counts only while '{ALARM}' is 0, and a false alarm is no error")
        if cycle.twin_next_states:
            clauses.append("one wrong copy of a flip-flop raises the alarm in the next cycle, and does not count")
    voted_outside = set(cycle.outputs) & set(cycle.outside_voters.values())
    tripled = voted_outside - set(netlist.outputs)
    if tripled:
        clauses.append(f"{counted(len(tripled), 'tripled output')} voted outside, without fault")
    if netlist.voters:
        for flag in sorted(VOTER_FLAGS.intersection(netlist.outputs)):
            clauses.append(f"'{flag}' is a flag, and does not count")
    return "; ".join(clauses) if clauses else None
