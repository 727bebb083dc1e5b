"""Write gates that a format lacks as several plain ones, and know them again when reading.

The inner nets of such a gate are named after it: `y_nrvote0`, `y_nrmux1`. A reader folds them back into one
element only if both the names and the wiring are right. So a majority in the user's own logic is never
taken for a voter, and neither is a voter that has been rewired.
"""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from math import isqrt

from netrel.model.errors import listing, locate
from netrel.model.gate import Gate, GateType, definition, pin_count_problem
from netrel.model.names import NamePool
from netrel.model.netlist import Netlist, nets_of

_TAGS = {
    GateType.VOTER: "vote",
    GateType.MAJ: "maj",
    GateType.MUX: "mux",
    GateType.XOR: "xor",
    GateType.XNOR: "xnor",
}
_TYPES = {tag: gate_type for gate_type, tag in _TAGS.items()}
_INNER_NET = re.compile(rf"(.+)_nr({'|'.join(_TYPES)})([0-9]{{1,9}})(_[0-9]+)?")
_PARITY = (GateType.XOR, GateType.XNOR)


def spell_compounds(netlist: Netlist) -> Iterator[list[Gate]]:
    """For each element, plain gates of which the last drives its net. An XOR has two pins, as ABC requires."""
    pool = NamePool(nets_of(netlist))
    for gate in netlist.gates.values():
        if gate.type not in _TAGS or (gate.type in _PARITY and len(gate.inputs) == 2):
            yield [gate]
        elif len(gate.inputs) == 1:
            yield [Gate(gate.net, GateType.BUF if gate.type is GateType.XOR else GateType.NOT, gate.inputs)]
        else:
            steps = definition(gate.type, len(gate.inputs))
            inner = pool.fresh_group([f"{gate.net}_nr{_TAGS[gate.type]}{k}" for k in range(len(steps) - 1)])
            operands = [*gate.inputs, *inner]
            yield [
                Gate(net, step_type, tuple(operands[pin] for pin in pins))
                for net, (step_type, pins) in zip([*inner, gate.net], steps, strict=True)
            ]


def fold_compounds(gates: list[Gate], ports: Iterable[str], file: str) -> tuple[list[Gate], list[str]]:
    """Undo `spell_compounds`. Also returns a warning if a group is named as a compound but is not one."""
    groups: dict[tuple[str, str, str | None], dict[int, Gate]] = {}
    for gate in gates:
        if "_nr" in gate.net and (match := _INNER_NET.fullmatch(gate.net)):
            groups.setdefault((match[1], match[2], match[4]), {})[int(match[3])] = gate
    by_net = {gate.net: gate for gate in gates}
    if not groups or len(by_net) < len(gates):  # a twice-driven net must reach the netlist's own check
        return gates, []
    uses = Counter(pin for gate in gates for pin in gate.inputs)
    uses.update(ports)
    folded: dict[str, Gate | None] = {}
    misfits: list[Gate] = []
    for (net, tag, _), inner in groups.items():
        parts = [*(inner[index] for index in sorted(inner)), *([by_net[net]] if net in by_net else [])]
        untouched = net in by_net and not any(part.net in folded for part in parts)
        if untouched and (pins := _match(_TYPES[tag], parts, uses)):
            folded |= dict.fromkeys((part.net for part in parts), None)
            folded[net] = Gate(net, _TYPES[tag], pins, None, parts[-1].line)
        else:
            misfits.append(parts[-1])
    misfits = [gate for gate in misfits if gate.net not in folded]
    warnings = []
    if misfits:
        names = listing(gate.net for gate in misfits)
        message = f"{names}: named as a voter or compound gate but wired otherwise, so read as ordinary gates"
        warnings.append(locate(message, file, misfits[0].line))
    return [kept for gate in gates if (kept := folded.get(gate.net, gate))], warnings


def _match(gate_type: GateType, parts: list[Gate], uses: Counter[str]) -> tuple[str, ...] | None:
    """Return the compound's pins if `parts` are exactly its definition and nothing else reads inside it."""
    # A majority of 2k - 1 pins has 2k(k - 1) steps. A MUX has as many as a majority of 3.
    count = len(parts) + 1 if gate_type in _PARITY else isqrt(2 * len(parts) + 1)
    if pin_count_problem(gate_type, count) or len(steps := definition(gate_type, count)) != len(parts):
        return None
    operands = {count + index: part.net for index, part in enumerate(parts)}
    inner_uses = dict.fromkeys((part.net for part in parts[:-1]), 0)
    for part, (step_type, pins) in zip(parts, steps, strict=True):
        if part.type is not step_type or len(part.inputs) != len(pins):
            return None
        for net, pin in zip(part.inputs, pins, strict=True):
            if operands.setdefault(pin, net) != net:
                return None
            if pin >= count:
                inner_uses[net] += 1
    if any(uses[net] != expected for net, expected in inner_uses.items()):
        return None
    return tuple(operands[pin] for pin in range(count))
