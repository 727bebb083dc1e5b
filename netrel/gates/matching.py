"""Which flip-flop or black box of one netlist stands for which of another."""

import hashlib
import operator
import re
from collections.abc import Mapping

from netrel.engines.circuit import evaluate
from netrel.gates.cycle import state_input
from netrel.gates.redundancy import reduce_netlist
from netrel.model.names import uncopied
from netrel.model.netlist import Netlist, design_of
from netrel.model.structure import port_aliases

_MOST_ROUNDS = 100
_PATTERN_BYTES = 512
_NUMBER = re.compile(r"(?:[0-9]*'s?([bodh]))?([0-9a-f_]{1,4000})")
_BASES = {"b": 2, "o": 8, "d": 10, "h": 16, None: 10}


def by_name(netlist: Netlist, other: Netlist) -> dict[str, str]:
    """Give each state the name that it shares with the other netlist, if there is one."""
    theirs = reduce_netlist(other).cycle.states
    ports = {net: port for port, net in port_aliases(netlist).items() if port in theirs and net not in theirs}
    # Copies that no longer form a triple must each follow the original's flip-flop.
    return {
        state: state if state in theirs else ports.get(uncopied(state), uncopied(state))
        for state in reduce_netlist(netlist).cycle.states
    }


def by_other_names(
    original: Netlist, first: Mapping[str, str], other: Netlist, second: Mapping[str, str]
) -> dict[str, str]:
    """`second`, with the states that found no partner paired by another name of their net, or by their instance."""
    taken, known = set(second.values()), set(first.values())
    partners = {
        clue: first[state] for state, clues in _clues(original).items() if first[state] not in taken for clue in clues
    }
    paired = dict(second)
    for state, clues in _clues(other).items():
        found = next((partners[clue] for clue in clues if clue in partners and partners[clue] not in taken), None)
        if found and second[state] not in known:
            paired[state] = found
            taken.add(found)
    return paired


def _clues(netlist: Netlist) -> dict[str, list[tuple[str, str]]]:
    names: dict[str, list[str]] = {}
    for alias, net in netlist._source.aliases.items():
        names.setdefault(net, []).append(alias)
    clues = {}
    for state, (net, *_) in reduce_netlist(netlist).cycle.states.items():
        clues[state] = [("net", name) for name in (state, *names.get(net, ()))]
        if instance := netlist.gates[net].instance:
            clues[state].append(("instance", uncopied(instance)))
    return clues


def by_behaviour(
    original: Netlist, first: Mapping[str, str], other: Netlist, second: Mapping[str, str]
) -> dict[str, str]:
    """`second`, with the remaining states paired by their next values on random patterns.

    States that cannot yet be told apart get the same values, and each round tells more of them apart.
    """
    known = set(first.values()) & set(second.values())
    sides = ((original, first), (other, second))
    labels = [{state: "" for state, name in names.items() if name not in known} for _, names in sides]
    kinds = 0
    for _ in range(_MOST_ROUNDS if all(labels) else 0):
        labels = [_refined(*side, each) for side, each in zip(sides, labels, strict=True)]
        previous, kinds = kinds, len({label for each in labels for label in each.values()})
        if kinds == previous:
            break
    waiting: dict[str, list[str]] = {}
    for state, label in labels[0].items():
        waiting.setdefault(label, []).append(first[state])
    return {**second} | {state: waiting[label].pop(0) for state, label in labels[1].items() if waiting.get(label)}


class _Patterns:
    """Boolean functions as their values on `_PATTERN_BYTES` of patterns."""

    zero, one = 0, (1 << 8 * _PATTERN_BYTES) - 1
    conjoin, disjoin, differ = staticmethod(operator.and_), staticmethod(operator.or_), staticmethod(operator.xor)

    def negate(self, operand: int) -> int:
        return operand ^ self.one


def _refined(netlist: Netlist, names: Mapping[str, str], labels: Mapping[str, str]) -> dict[str, str]:
    reduction, algebra = reduce_netlist(netlist), _Patterns()
    circuit, cycle = reduction.circuit, reduction.cycle
    seeds = {state_input(state): f"\0{labels[state]}" if state in labels else name for state, name in names.items()}
    inputs = {node: seeds.get(net, net).encode(errors="replace") for net, node in circuit.inputs.items()}
    values: list[int] = []
    for node, (op, invert, pins) in enumerate(zip(circuit.ops, circuit.inverted, circuit.fanins, strict=True)):
        if node in inputs:
            values.append(int.from_bytes(hashlib.shake_128(inputs[node]).digest(_PATTERN_BYTES)))
        else:
            values.append(evaluate(algebra, op, invert, [values[pin] for pin in pins]))
    following = dict(zip(cycle.next_states, circuit.observed[len(cycle.outputs) :], strict=True))
    return {
        state: hashlib.sha1(f"{label} {values[following[state]]:x}".encode()).hexdigest()
        for state, label in labels.items()
    }


def unlike_boxes(original: Netlist, other: Netlist) -> str | None:
    """The proof takes boxes of one name to behave alike. Says why it may not."""
    boxes = {box.instance: box for box in design_of(original).boxes if box.signals}
    for box in (box for box in design_of(other).boxes if box.instance in boxes):
        first = boxes[box.instance]
        if first.cell != box.cell:
            return f"the black box '{box.instance}' is a '{first.cell}' in one and a '{box.cell}' in the other"
        values = [{name: _value(text) for name, text in each.parameters} for each in (first, box)]
        if values[0] != values[1]:
            return f"the black box '{box.instance}' has other parameters in one than in the other"
    return None


def _value(text: str) -> int | str:
    """Tools respell numbers."""
    match = _NUMBER.fullmatch(text.lower())
    try:
        return int(match[2].replace("_", ""), _BASES[match[1]]) if match else text
    except ValueError:
        return text
