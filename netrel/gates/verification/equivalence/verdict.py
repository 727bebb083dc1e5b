"""Whether two gate netlists are equivalent.

The answer is yes only with a proof by induction, and no only with inputs under which the two differ. Anything else
is undecided.
"""

from dataclasses import dataclass, replace

from netrel.gates.verification.equivalence import fpga_forms
from netrel.gates.verification.equivalence.boxes import unlike_boxes, unlike_supplies
from netrel.gates.verification.equivalence.divergence import find_divergence
from netrel.gates.verification.equivalence.gating import Gating
from netrel.gates.verification.equivalence.induction import Frames, Induction, Outcome
from netrel.gates.verification.equivalence.pairing import Pairing, by_name, coarser
from netrel.gates.verification.equivalence.ports import SIDES, Ports, match_ports
from netrel.gates.verification.transition_system import PinFacts, TransitionSystem
from netrel.model.clocking.tripled_ports import joined_ports, same_signal, tripled_inputs
from netrel.model.errors import listing
from netrel.model.logic.gate_type import GateType
from netrel.model.netlists.netlist import Netlist, design_of
from netrel.model.redundancy import ALARM, TRIPLICATION
from netrel.model.verdict import Equivalence


@dataclass(frozen=True)
class Proof:
    """The verdict and, where that is yes, the ports that were compared and what the induction has established.

    `steady` lists the gated clocks whose enables the proof takes to be steady while the clock is active.
    """

    verdict: Equivalence
    ports: Ports | None = None
    frames: Frames | None = None
    steady: tuple[str, ...] = ()


def check_equivalence(original: Netlist, other: Netlist) -> Equivalence:
    return _prove_in_plain_form(original, fpga_forms.with_port_indices(other, original), verdict_only=True).verdict


def prove_equivalence(original: Netlist, other: Netlist) -> Proof:
    """The proof from which masking goes on. Its second netlist has all of an FPGA's voters, marked or not."""
    other = fpga_forms.without_feed_throughs(fpga_forms.with_port_indices(other, original))
    proof = _prove_in_plain_form(original, other, verdict_only=False)
    if proof.frames is None:
        return proof
    with_voters = fpga_forms.with_found_voters(other, proof.frames.values[1])
    if with_voters is other:
        return proof
    second_proof = _prove_in_plain_form(original, with_voters, verdict_only=False)
    return second_proof if second_proof.frames else proof


def _prove_in_plain_form(original: Netlist, other: Netlist, *, verdict_only: bool) -> Proof:
    """What an FPGA's tools change only in form is first made alike.

    With `verdict_only` a quicker proof is tried first, from whose frames nothing can go on.
    """
    other = fpga_forms.with_plain_boxes(other)
    original, led_ports = fpga_forms.without_led_pins(fpga_forms.with_plain_boxes(original), other)
    proof = _prove_with_bits_inverted(original, other) or _prove_with_ports_joined(original, other, verdict_only)
    if proof.verdict.equivalent and led_ports:
        reason = (
            f"{proof.verdict.reason}; the second does not say which of the LED driver's pins is {listing(led_ports)}"
        )
        return replace(proof, verdict=Equivalence(True, reason, None))
    return proof


def _prove_with_bits_inverted(original: Netlist, other: Netlist) -> Proof | None:
    """A proof for an iCE40 netlist and a source in which bits start at 1. It has no frames for masking to go on."""
    first = fpga_forms.starting_at_zero(original, other)
    second = fpga_forms.starting_at_zero(other, original)
    if first is original and second is other:
        return None
    verdict = _prove_with_ports_joined(first, second, verdict_only=True).verdict
    return Proof(verdict) if verdict.equivalent else None


def _prove_with_ports_joined(original: Netlist, other: Netlist, verdict_only: bool) -> Proof:
    """Where only one netlist has three ports for a clock or reset, they are joined, and a proof says so."""
    joined = [name for name in tripled_inputs(original) if name in other.inputs]
    joined += [name for name in tripled_inputs(other) if name in original.inputs]
    if joined:
        original = joined_ports(original, joined)
        other = joined_ports(other, joined)
    gating = Gating(original, other)
    proof = _prove(original, other, gating, verdict_only)
    if not proof.verdict.equivalent:
        return proof

    conditions = []
    if joined:
        conditions.append(same_signal(joined))
    if gating.steady:
        conditions.append(
            f"the enable of {listing(gating.steady)}, which has no latch, changes only while its clock idles"
        )
    if not conditions:
        return proof
    reason = f"{proof.verdict.reason}; this assumes that {', and that '.join(conditions)}"
    return replace(proof, verdict=Equivalence(True, reason, None), steady=gating.steady)


def _prove(original: Netlist, other: Netlist, gating: Gating, verdict_only: bool) -> Proof:
    facts = PinFacts(original, other)
    gated = None
    if gating.first or gating.second:
        gated = (TransitionSystem(original, facts, gating.first), TransitionSystem(other, facts, gating.second))
    if gated and gating.is_flushed:
        machines = gated
    else:
        machines = (TransitionSystem(original, facts), TransitionSystem(other, facts))
    ports = match_ports(*machines)
    if isinstance(ports, str):
        return Proof(Equivalence(False, ports, None))

    named = by_name(machines)
    by_wiring = Induction(machines, ports).prove_by_wiring(named) if verdict_only else None
    outcome = by_wiring or _best_outcome(machines, ports, named)
    if outcome.frames is None and gated and machines is not gated:
        # Synthesis may have blurred the logic that flushes a gate, so that it was not recognised.
        second_try = _best_outcome(gated, ports, named)
        if second_try.frames:
            outcome = second_try
    if outcome.frames is None:
        return Proof(_without_proof(machines, ports, named, outcome))
    if unlike := unlike_supplies(original, other):
        return Proof(Equivalence(None, unlike, None))
    open_outputs = [design_of(netlist).undriven_outputs for netlist in (original, other)]
    if left_open := [net for mine, net in ports.outputs if net in open_outputs[1] and mine not in open_outputs[0]]:
        return Proof(Equivalence(None, f"only the second netlist leaves the output {listing(left_open)} open", None))
    if ports.clock and not ports.clock.rising:
        reason = f"they agree only if the implicit clock is the falling edge of '{ports.clock.net}'"
        return Proof(Equivalence(None, reason, None))
    reason = f"proven by {'SAT' if outcome.used_sat else 'structural hashing'}"
    copies = _taken_to_start_alike(outcome.frames)
    if copies:
        reason += f", from the moment when the copies of {listing(copies)} agree, as after a reset"
    if ports.added_alarm:
        when = "from then on, and may be 1 before" if copies else "without faults"
        reason += f"; '{ALARM}' stays 0 {when}"
    return Proof(Equivalence(True, reason, None), ports, outcome.frames)


def _best_outcome(machines: tuple[TransitionSystem, TransitionSystem], ports: Ports, named: Pairing) -> Outcome:
    """A proof if any guess gives one, and otherwise the outcome for the guess by name.

    A proof can leave a misnamed copy unpaired, since the other two outvote it. A later guess may then pair it too.
    """
    induction = Induction(machines, ports)
    best = induction.prove(named, is_rough=False)
    if _pairs_all(best):
        return best
    for guess in coarser(machines, named):
        outcome = induction.prove(guess, is_rough=True)
        if outcome.frames is None:
            continue
        if best.frames is None or len(outcome.frames.pairing.unpaired(1)) < len(best.frames.pairing.unpaired(1)):
            best = outcome
        if _pairs_all(best):
            break
    return best


def _pairs_all(outcome: Outcome) -> bool:
    """Whether this is a proof in which every bit of the second netlist has a partner."""
    return outcome.frames is not None and not outcome.frames.pairing.unpaired(1)


def _without_proof(
    machines: tuple[TransitionSystem, TransitionSystem], ports: Ports, named: Pairing, outcome: Outcome
) -> Equivalence:
    if unlike := unlike_boxes(machines, named.boxes):
        return Equivalence(None, unlike, None)
    failure = outcome.failure
    if failure and not (machines[0].bits or machines[1].bits):
        return Equivalence(False, f"{failure.subject} differs", failure.example)

    lenient = by_name(machines, lenient=True)
    if lenient != named and Induction(machines, ports).prove(lenient, is_rough=False).frames:
        lost = [bit for bit, bit_class in lenient.bits[1].items() if bit_class != named.bits[1][bit]]
        reason = f"the second gives {listing(lost)} no initial value; from the first's values the two behave alike"
        return Equivalence(None, reason, None)
    if lenient != named:
        failure = Induction(machines, ports).prove(lenient, is_rough=False).failure
    if failure is None:
        return Equivalence(None, outcome.obstacle or "no proof was found", None)

    found = find_divergence(machines, ports, lenient) if _start_is_settled(lenient) else None
    if found:
        run = "a random run" if found.is_random else "a run"
        reason = f"{found.subject} differs in cycle {found.cycle} of {run} from reset"
        if failure.subject != found.subject:
            reason += f"; {failure.subject} differs in the state given"
        return Equivalence(False, reason, failure.example)
    for side, name in enumerate(SIDES):
        if unpaired := lenient.unpaired(side):
            cause = f"only the {name} netlist has flip-flop {listing(unpaired)} with that initial value"
            return Equivalence(None, f"the flip-flops cannot be matched by name or behaviour: {cause}", None)
    reason = f"{failure.subject} differs in the state given, but no run from reset was found in which an output does"
    return Equivalence(None, reason, failure.example)


def _start_is_settled(pairing: Pairing) -> bool:
    """Whether each bit has an initial value or a partner. If not, a run may differ only by how it was started."""
    return all(pairing.bits[side][bit].start is not None for side in range(2) for bit in pairing.unpaired(side))


def _taken_to_start_alike(frames: Frames) -> list[str]:
    """The first netlist's bits whose copies have no initial value, and would matter if they started apart.

    They do not matter if only voters of all three read them: the design then acts as if it held their majority.
    """
    second, classes = frames.machines[1], frames.pairing.bits[1]
    if all(bit_class.start is not None for bit_class in classes.values()):
        return []
    copies: dict[str, set[str]] = {}
    origins = {}
    for bit_class, members in frames.pairing.members().items():
        own = {bit for side, bit in members if side == 1}
        if bit_class.start is None and len(own) > 1:
            copies |= dict.fromkeys(own, own)
            origins[bit_class] = members[0][1]
    if not copies:
        return []
    observed = [net for net in (*second.netlist.outputs, *second.box_reads.values()) if net != TRIPLICATION.flag_output]
    unvoted = [net for net in observed if net in copies]
    readings = []  # each gate with a copy that it reads, other than as a voter of all three
    for gate in second.readers_of(copies):
        voted = set(gate.inputs) if gate.type is GateType.VOTER else None
        readings += [(gate.net, pin) for pin in gate.inputs if pin in copies and copies[pin] != voted]
    if readings:
        in_use = second.feeding(observed)
        unvoted += [pin for reader, pin in readings if reader in in_use]
    return sorted({origins[classes[bit]] for bit in unvoted})
