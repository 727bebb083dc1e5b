"""The inputs that put a design into a test mode, such as a scan enable. They are inactive in service.

Each test pin of a library cell is followed back through buffers, inverters and the voters that hardening puts among
them. Nothing is held on the far side of any other gate, since synthesis also uses scan cells as multiplexers.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field

from netrel.model.clocking.constants import settled_nets
from netrel.model.logic.function import of_type, truth_table
from netrel.model.logic.gate import STORING, Gate, function_of
from netrel.model.logic.gate_type import GateType
from netrel.model.netlists.netlist import Netlist, arrays_of, design_of
from netrel.model.netlists.pads import nets_driven_by_pads
from netrel.model.netlists.structure import buffer_chain

_MAJORITY = truth_table(of_type(GateType.MAJ, 3), 3)


@dataclass(frozen=True)
class Scan:
    """What was found of a netlist's test modes.

    Attributes:
        idle_levels: The level in service of each input that drives test pins. It may be the inner side of a pad.
        untraced: The other nets that drive test pins, and that those levels do not settle.
        has_chains: Whether any flip-flop has a scan enable that is not tied off.
    """

    idle_levels: dict[str, int] = field(default_factory=dict)
    untraced: tuple[str, ...] = ()
    has_chains: bool = False


def find_scan(netlist: Netlist) -> Scan:
    pins = dict.fromkeys(_test_pins(netlist))
    if not pins:
        return Scan()
    constants = settled_nets(netlist, {})
    wanted: dict[str, set[int]] = {}
    has_chains = False
    for net, active, is_clock_gate in pins:
        if net not in constants:
            source, inverted = _source_of(netlist, net)
            wanted.setdefault(source, set()).add(1 - (active ^ inverted))
            has_chains |= not is_clock_gate

    ports = {*netlist.inputs, *nets_driven_by_pads(netlist).difference(netlist.gates)}
    idle_levels = {net: min(levels) for net, levels in wanted.items() if net in ports and len(levels) == 1}
    settled = settled_nets(netlist, idle_levels)
    untraced = tuple(net for net, levels in wanted.items() if {settled.get(net)} != levels)
    return Scan(idle_levels, untraced, has_chains)


def _test_pins(netlist: Netlist) -> Iterator[tuple[str, int, bool]]:
    """The net on each test pin, its level during a test, and whether the pin is that of a clock gate."""
    design = design_of(netlist)
    if design.library is None:
        return
    for gate in arrays_of(netlist).gates_where(lambda form: form.cell and form.cell.test_pins):
        if gate.cell:
            for pin, active in gate.cell.test_pins:
                yield gate.inputs[gate.cell.inputs.index(pin)], active, gate.cell.is_clock_gate
    for box in design.boxes:
        cell = design.library.cells.get(box.cell)
        if cell:
            for pin, active in cell.test_pins:
                for net in dict(box.inputs).get(pin, ()):
                    yield net, active, cell.is_clock_gate


def _source_of(netlist: Netlist, net: str) -> tuple[str, int]:
    """The net that this one repeats, and whether it is inverted on the way.

    Invariant: every pending net, inverted as noted, is to have the value of `net`. A majority has it if its pins do.
    """
    chain, first_inverted = buffer_chain(netlist.gates, net)
    nearest = (chain[-1], first_inverted)
    sources = set()
    seen = {nearest}
    pending = [nearest]
    while pending:
        driver, inverted = pending.pop()
        gate = netlist.gates.get(driver)
        if gate is None or not _is_majority(gate):
            sources.add((driver, inverted))
            continue
        for pin in gate.inputs:
            chain, inverted_again = buffer_chain(netlist.gates, pin)
            earlier = (chain[-1], inverted ^ inverted_again)
            if earlier not in seen:
                seen.add(earlier)
                pending.append(earlier)
    return sources.pop() if len(sources) == 1 else nearest


def _is_majority(gate: Gate) -> bool:
    return gate.type not in STORING and len(gate.inputs) == 3 and truth_table(function_of(gate), 3) == _MAJORITY
