"""Which flip-flop or black box of one netlist stands for which of another."""

import re
from collections.abc import Mapping

from netrel.gates.redundancy import reduce_netlist
from netrel.model.names import uncopied
from netrel.model.netlist import Netlist, design_of
from netrel.model.structure import port_aliases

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
