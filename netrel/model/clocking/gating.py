"""Which of the signals that meet in the logic before a clock pin are clocks.

A gate and a multiplexer are told apart by what they do. A clock that is held at one level stops the output of a gate,
so all else that the gate reads is an enable. A multiplexer can shut that clock out and pass another signal, which is
then a clock too. Where no signal is known to be a clock, an AND of two inputs says nothing about which is which.
"""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from typing import NamedTuple

from netrel.model.clocking.constants import level_of
from netrel.model.logic.function import columns, evaluate_bits
from netrel.model.logic.gate import STORING, Gate, function_of
from netrel.model.logic.gate_type import GateType

_MAX_SOURCES = 14  # of logic whose truth table is searched


class ClockLogic(NamedTuple):
    """The `gates` that drive one clock net, in signal order and ending with its own, and the `sources` they read."""

    gates: list[Gate]
    sources: list[str]

    @property
    def output(self) -> str:
        return self.gates[-1].net

    @property
    def is_small(self) -> bool:
        """Whether its truth table can be searched."""
        return len(self.sources) <= _MAX_SOURCES


def is_plain_logic(gate: Gate | None) -> bool:
    """Whether a clock is followed back through this gate. It starts anew at an input, a flip-flop or a voter."""
    return gate is not None and gate.type not in STORING and gate.type is not GateType.VOTER


def logic_before(
    gates: Mapping[str, Gate], net: str, clocks: Collection[str], rank: Callable[[str], int]
) -> ClockLogic:
    """Follow a net back to inputs, flip-flops and other `clocks`. `rank` gives each gate's place in signal order."""
    logic = [gates[net]]
    sources = []
    seen = {net}
    for gate in logic:  # the list grows as it is read
        for pin in gate.inputs:
            if pin in seen:
                continue
            seen.add(pin)
            if pin not in clocks and is_plain_logic(gates.get(pin)):
                logic.append(gates[pin])
            else:
                sources.append(pin)
    return ClockLogic(sorted(logic, key=lambda gate: rank(gate.net)), sources)


def reached_from(nets: Iterable[str], gates: Iterable[Gate]) -> set[str]:
    """The nets, and those that they feed among `gates`, which are in signal order."""
    reached = set(nets)
    for gate in gates:
        if not reached.isdisjoint(gate.inputs):
            reached.add(gate.net)
    return reached


def stopped_by(clocks: Collection[str], gates: Sequence[Gate]) -> set[str]:
    """The nets that stand still while the clocks are all low, or while they are all high, whatever else happens."""
    stopped: set[str] = set()
    for held in (0, 1):
        levels = dict.fromkeys(clocks, held)
        for gate in gates:
            level = level_of(function_of(gate), tuple(map(levels.get, gate.inputs)))
            if level is not None:
                levels[gate.net] = level
        stopped.update(levels)
    return stopped


def passes_alone(logic: ClockLogic, source: str, clocks: Collection[str]) -> bool:
    """Whether the other sources can be set so that the output follows this one, and ignores the clocks."""
    low = dict.fromkeys(clocks, 0)
    high = dict.fromkeys(clocks, 1)
    at_0 = _table(logic, low | {source: 0})
    at_1 = _table(logic, low | {source: 1})
    feels_clocks = (at_0 ^ _table(logic, high | {source: 0})) | (at_1 ^ _table(logic, high | {source: 1}))
    return bool((at_0 ^ at_1) & ~feels_clocks)


def multiplexed_sources(logic: ClockLogic) -> list[str]:
    """The signals among which the logic only chooses, or none if it does more than that.

    A select input can make the output both rise and fall as it rises. The data inputs cannot.
    """
    if not logic.is_small:
        return []
    data = []
    for source in logic.sources:
        at_0 = _table(logic, {source: 0})
        at_1 = _table(logic, {source: 1})
        if bool(at_0 & ~at_1) != bool(at_1 & ~at_0):
            data.append(source)
    if len(data) > 1 and all(passes_alone(logic, source, set(data) - {source}) for source in data):
        return data
    return []


def _table(logic: ClockLogic, held: Mapping[str, int]) -> int:
    """The truth table of the output over the sources that are not held."""
    free = [source for source in logic.sources if source not in held]
    tables, ones = columns(len(free))
    values = dict(zip(free, tables, strict=True))
    values |= {source: ones if level else 0 for source, level in held.items()}
    for gate in logic.gates:
        values[gate.net] = evaluate_bits(function_of(gate), [values[pin] for pin in gate.inputs], ones)
    return values[logic.output]
