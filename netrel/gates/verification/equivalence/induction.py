"""Prove two netlists equivalent by induction over time, with register correspondence.

The stored bits of both netlists are divided into classes, and the boxes into pairs. Suppose that the bits of each
class are equal, and that paired boxes drive equal values. If it follows that the bits of each class have equal next
values, clocks, clears and presets, and that paired boxes read equal values on every pin, then the supposition
stays true after any event. If the outputs are then equal too, they always are.

A class for which the step fails is split by the values that tell its members apart, and the step is tried again
(C. van Eijk, "Sequential equivalence checking based on structural similarities", IEEE Transactions on CAD, 2000).
Only `_claims`, `WiredValues` and the solver have to be right. All else here merely searches.
"""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

from netrel.engines.proof.equivalence import HashedLogic, decide
from netrel.gates.verification.equivalence.boxes import compared_box_pins, unlike_boxes
from netrel.gates.verification.equivalence.pairing import BitClass, Members, Pairing, one_to_one
from netrel.gates.verification.equivalence.ports import Ports
from netrel.gates.verification.equivalence.wiring import WiredValues
from netrel.gates.verification.transition_system import Behaviour, TransitionSystem, Values
from netrel.gates.verification.values import Evaluator, Logic, Patterns
from netrel.model.logic.gate_type import GateType
from netrel.model.redundancy import ALARM, TRIPLICATION

# Gates evaluated while one guess is refined, which is about a minute. A first check is made whatever it costs.
_REFINEMENT_WORK = 8_000_000

ALARM_SUBJECT = f"output '{ALARM}', which must be 0 without faults,"


@dataclass(frozen=True)
class Frames:
    """Both netlists at one moment, under the supposition that `pairing` holds. `clock` is the implicit clock."""

    machines: tuple[TransitionSystem, TransitionSystem]
    pairing: Pairing
    evaluator: Evaluator
    values: tuple[Values, Values]
    clock: int

    @classmethod
    def of(
        cls, machines: tuple[TransitionSystem, TransitionSystem], ports: Ports, pairing: Pairing, evaluator: Evaluator
    ) -> "Frames":
        logic = evaluator.logic
        first, second = (
            machine.evaluate(evaluator, logic.input, _state(logic, bits), boxes)
            for machine, bits, boxes in zip(machines, pairing.bits, pairing.boxes, strict=True)
        )
        return cls(machines, pairing, evaluator, (first, second), _implicit_clock(logic, ports))

    def behaviour(self, side: int, bit: str) -> Behaviour:
        """A latch that is closed keeps its value, so its data count only while it is open."""
        machine = self.machines[side]
        behaviour = machine.behaviour_at_ticks(self.evaluator, bit, self.values[side], self.clock)
        if machine.bits[bit].type is not GateType.LATCH:
            return behaviour
        return behaviour._replace(next=self.evaluator.select(behaviour.clock, behaviour.next, self.values[side][bit]))


def _state(logic: Logic, classes: Mapping[str, BitClass]) -> Values:
    """The value of each bit, which is that of its class."""
    value_of = {}
    for bit_class in dict.fromkeys(classes.values()):
        if bit_class.constant:
            value_of[bit_class] = logic.one if bit_class.start else logic.zero
        else:
            value_of[bit_class] = logic.input(bit_class.variable)
    return dict(zip(classes, map(value_of.__getitem__, classes.values()), strict=True))


def _implicit_clock(logic: Logic, ports: Ports) -> int:
    clock = logic.input(ports.clock_variable)
    return logic.negate(clock) if ports.clock and not ports.clock.rising else clock


class Claim(NamedTuple):
    """Two values that must be equal. One that is `observed` is about an output or a box, and no split can mend it."""

    subject: str
    one: int
    other: int
    observed: bool


class Failure(NamedTuple):
    """A claim that is false, with the values of the inputs and of the first netlist's bits for which it is."""

    subject: str
    example: dict[str, int]


@dataclass(frozen=True)
class Outcome:
    """A proof has its `frames`. Otherwise `failure` is the first claim that failed, or `obstacle` says what kept
    the proof from an answer.
    """

    frames: Frames | None = None
    used_sat: bool = False
    failure: Failure | None = None
    obstacle: str | None = None


def observed_nets(
    machines: tuple[TransitionSystem, TransitionSystem], ports: Ports, pairing: Pairing
) -> list[tuple[str, str, str]]:
    """Each output and each pin that a box reads: in words, and as a net of each netlist.

    The boxes must be paired one to one.
    """
    nets = [(f"output '{one}'", one, other) for one, other in ports.outputs]
    return nets + compared_box_pins(machines, pairing.boxes)


def _claims(frames: Frames, ports: Ports, classes: Members) -> list[Claim]:
    """Those of the induction step, for all that is observed and for these classes, that do not hold by structure."""
    zero = frames.evaluator.logic.zero
    first, second = frames.values
    observed = observed_nets(frames.machines, ports, frames.pairing)
    claims = [Claim(subject, first[one], second[other], True) for subject, one, other in observed]
    if ports.dropped_flag:
        claims.append(Claim(f"output '{TRIPLICATION.flag_output}'", first[TRIPLICATION.flag_output], zero, True))
    if ports.added_alarm:
        claims.append(Claim(ALARM_SUBJECT, second[ALARM], zero, True))
    for bit_class, members in classes.items():
        if bit_class.constant:
            claims += [Claim(f"'next({bit})'", _changes(frames, side, bit), zero, False) for side, bit in members]
            continue
        leader = frames.behaviour(*members[0])
        for side, bit in members[1:]:
            for role, one, other in zip(Behaviour._fields, leader, frames.behaviour(side, bit), strict=True):
                if one != other:
                    claims.append(Claim(f"'{role}({members[0][1]})'", one, other, False))
    return [claim for claim in claims if claim.one != claim.other]


def _changes(frames: Frames, side: int, bit: str) -> int:
    """Where a bit could leave the value that it has."""
    logic, behaviour, value = frames.evaluator.logic, frames.behaviour(side, bit), frames.values[side][bit]
    rises = logic.disjoin(behaviour.preset, behaviour.forced_high)
    falls = logic.disjoin(behaviour.clear, behaviour.forced_low)
    forced = logic.disjoin(frames.evaluator.select(value, falls, rises), behaviour.unknown)
    return logic.disjoin(logic.differ(behaviour.next, value), forced)


class Induction:
    def __init__(self, machines: tuple[TransitionSystem, TransitionSystem], ports: Ports) -> None:
        self._machines, self._ports = machines, ports
        self._work = 0
        self._rounds = 0

    def prove_by_wiring(self, pairing: Pairing) -> Outcome | None:
        """A proof that takes the gates as they stand, which settles a triplicated netlist in one quick pass.

        None says nothing about the netlists. The frames hold no formulas, so no other proof can go on from them.
        """
        machines = self._machines
        if pairing.unpaired(1) or unlike_boxes(machines, pairing.boxes):
            return None
        logic = HashedLogic()
        evaluator = Evaluator(logic)
        sources = []
        for machine, bits, boxes in zip(machines, pairing.bits, pairing.boxes, strict=True):
            sources.append(machine.source_values(evaluator, logic.input, _state(logic, bits), boxes))
        wired = WiredValues(machines, sources, logic)
        first, second = wired.values
        frames = Frames(machines, pairing, evaluator, (first, second), _implicit_clock(logic, self._ports))

        # A class needs no claim if its bits are the same cell on the same values, unless it is said to be constant.
        doubtful = wired.states_wired_unlike() | {logic.zero, logic.one}
        classes: Members = {}
        for side, bits in enumerate(pairing.bits):
            for bit, bit_class in bits.items():
                if sources[side][bit] in doubtful:
                    classes.setdefault(bit_class, []).append((side, bit))
        return None if _claims(frames, self._ports, classes) else Outcome(frames)

    def prove(self, pairing: Pairing, is_rough: bool) -> Outcome:
        """A rough guess is first refined by simulation, which is much cheaper than asking the solver."""
        self._work = 0
        if is_rough:
            pairing = self._refined(pairing, None, split_boxes=True)
            pairing = replace(pairing, boxes=one_to_one(pairing.boxes))
        if obstacle := unlike_boxes(self._machines, pairing.boxes):
            return Outcome(obstacle=obstacle)

        failure = None
        while self._work <= _REFINEMENT_WORK:
            pairing = _without_unknown_twins(pairing)
            logic = HashedLogic()
            frames = Frames.of(self._machines, self._ports, pairing, Evaluator(logic))
            claims = _claims(frames, self._ports, pairing.members())
            comparison = decide(logic, [logic.differ(claim.one, claim.other) for claim in claims])
            self._work += frames.evaluator.work + comparison.work
            if comparison.verdict == "equal":
                return Outcome(frames, comparison.used_sat)
            if comparison.position is None or comparison.inputs is None:
                return Outcome(failure=failure, obstacle="the SAT solver reached its conflict budget")
            claim = claims[comparison.position]
            failure = failure or Failure(claim.subject, self._readable(pairing, comparison.inputs))
            if claim.observed:
                return Outcome(failure=failure)
            pairing = self._refined(pairing, comparison.inputs, split_boxes=False)
        return Outcome(failure=failure, obstacle="the search for flip-flops that correspond reached its budget")

    def _readable(self, pairing: Pairing, example: Mapping[str, bool]) -> dict[str, int]:
        """The solver's example under the first netlist's own names."""
        first = self._machines[0]
        frames = Frames.of(self._machines, self._ports, pairing, Evaluator(Patterns(example=example)))
        return {net: frames.values[0][net] & 1 for net in (*first.netlist.inputs, *first.bits, *first.drivers)}

    def _refined(self, pairing: Pairing, example: Mapping[str, bool] | None, split_boxes: bool) -> Pairing:
        """Split the classes on random patterns, and at first on the solver's example, until no more split."""
        while self._work <= _REFINEMENT_WORK:
            self._rounds += 1
            evaluator = Evaluator(Patterns(self._rounds, example))
            frames = Frames.of(self._machines, self._ports, pairing, evaluator)
            finer = Pairing(_split_bits(frames), _split_boxes(frames) if split_boxes else pairing.boxes)
            self._work += evaluator.work
            if _fineness(finer) == _fineness(pairing):
                break
            pairing, example = finer, None
        return pairing


def _fineness(pairing: Pairing) -> tuple[int, int, int]:
    members = pairing.members()
    constants = sum(len(bits) for bit_class, bits in members.items() if bit_class.constant)
    return len(members), constants, len({*pairing.boxes[0].values(), *pairing.boxes[1].values()})


def _split_bits(frames: Frames) -> tuple[dict[str, BitClass], dict[str, BitClass]]:
    numbers: dict[Hashable, int] = {}
    classes: tuple[dict[str, BitClass], dict[str, BitClass]] = ({}, {})
    for side, machine in enumerate(frames.machines):
        for bit, old in frames.pairing.bits[side].items():
            if old.constant and not _changes(frames, side, bit):
                classes[side][bit] = old
                continue
            number = numbers.setdefault((old, frames.behaviour(side, bit)), len(numbers))
            classes[side][bit] = BitClass(str(number), old.start, machine.bits[bit].type is GateType.LATCH)
    return classes


def _split_boxes(frames: Frames) -> tuple[dict[str, str], dict[str, str]]:
    numbers: dict[Hashable, int] = {}
    labels: tuple[dict[str, str], dict[str, str]] = ({}, {})
    for side, machine in enumerate(frames.machines):
        readings: dict[str, set[tuple[str, int]]] = {instance: set() for instance in machine.boxes}
        for place, net in machine.box_reads.items():
            readings[place.box].add((place.pin, frames.values[side][net]))
        for instance, old in frames.pairing.boxes[side].items():
            labels[side][instance] = str(numbers.setdefault((old, frozenset(readings[instance])), len(numbers)))
    return labels


def _without_unknown_twins(pairing: Pairing) -> Pairing:
    """Bits with no initial value start alike only as copies of one of the first netlist's. Part all others."""
    second = dict(pairing.bits[1])
    for bit in pairing.unpaired(1):
        if second[bit].start is None:
            second[bit] = second[bit]._replace(name=f"\0alone {bit}")
    return replace(pairing, bits=(pairing.bits[0], second))
