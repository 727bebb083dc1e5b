"""Write gates or contacts in the .nrl language."""

from collections.abc import Sequence
from itertools import groupby

from netrel.formats.export.lowering import unmapped, with_registers
from netrel.formats.export.spelling import spelt_gates, voter_nets
from netrel.formats.nrl.assignments import RESET_PINS, UNKNOWN_INIT, ResetKind
from netrel.formats.nrl.syntax import (
    VERSION,
    fault_text,
    spell,
)
from netrel.formats.roundtrip.escaping import escaped_for_notes
from netrel.formats.roundtrip.note_writing import kind_notes, reset_notes
from netrel.model.logic.gate import STORING, Gate
from netrel.model.logic.gate_type import GateType
from netrel.model.netlists.netlist import Netlist, design_of
from netrel.model.networks.block_diagram import BlockDiagram
from netrel.model.networks.network import Contact, ContactNetwork

_NETS_PER_LINE = 10
_RESET_WORDS = {kind: word for word, kind in RESET_PINS.items()}
_BLOCKS_AS_CONTACTS = (
    ".nrl holds a block diagram only as relay contacts, whose error is NOT the chance that the system fails, and loses "
    "failing nodes, shared parts and directions; write .csv, .graphml or .gml to keep the diagram"
)


def write(circuit: Netlist | ContactNetwork) -> bytes:
    if isinstance(circuit, BlockDiagram):
        circuit = circuit.as_contacts()
    lines = _netlist_lines(circuit) if isinstance(circuit, Netlist) else _network_lines(circuit)
    return ("\n".join(lines) + "\n").encode()


def network_losses(network: ContactNetwork) -> list[str]:
    return [_BLOCKS_AS_CONTACTS] if isinstance(network, BlockDiagram) else []


def can_hold(netlist: Netlist) -> bool:
    """The language needs an output, and has no word for a black box that carries signals."""
    return bool(netlist.outputs) and not any(box.signals for box in design_of(netlist).boxes)


def voter_parts(netlist: Netlist) -> dict[str, list[str]]:
    return voter_nets(unmapped(netlist, "nrl"), _fits)


def _fits(gate: Gate) -> bool:
    has_structure = gate.type is GateType.VOTER and gate.cell is not None  # voter() means three ANDs and an OR
    return gate.type is not GateType.CELL and not has_structure


def _register_fits(gate: Gate) -> bool:
    """The language has no word for a reset that acts only while the flip-flop is enabled."""
    return not (gate.cell and gate.cell.register and gate.cell.register.enable_first)


def _netlist_lines(netlist: Netlist) -> list[str]:
    netlist = with_registers(unmapped(netlist, "nrl"), _register_fits)
    lines = [f"nrl {VERSION}", f"circuit {spell(netlist.name)}"]
    if netlist.default_fault:
        lines.append(f"faults {fault_text(netlist.default_fault)}")
    if reset_notes(netlist) or kind_notes(netlist):
        escaped, escape_notes = escaped_for_notes(netlist)
        lines += [f"# {note}" for note in (*escape_notes, *reset_notes(escaped), *kind_notes(escaped))]
    lines.append("")
    for p, nets in groupby(netlist.inputs, netlist.input_probabilities.get):
        lines.append(_with_probability(_port_list("input", list(nets)), p))
    lines += [_port_list("output", netlist.outputs), ""]
    lines += [_assignment(gate) for gate in spelt_gates(netlist, _fits)]
    return lines


def _port_list(keyword: str, nets: Sequence[str]) -> str:
    rows = [_name_list(nets[start : start + _NETS_PER_LINE]) for start in range(0, len(nets), _NETS_PER_LINE)]
    return f"{keyword} " + ",\n    ".join(rows)


def _assignment(gate: Gate) -> str:
    call = f"{gate.type.lower()}({', '.join(_arguments(gate))})"
    if gate.free:
        call = f"wire({call})"
    settings = []
    if gate.fault:
        settings.append(fault_text(gate.fault))
    if gate.type in STORING and gate.init != 0:
        settings.append(f"init={UNKNOWN_INIT if gate.init is None else 1}")
    return _with_settings(f"{spell(gate.net)} = {call}", settings)


def _arguments(gate: Gate) -> list[str]:
    """A register's pins after the first are named, and marked with ~ if they are active low."""
    nets = [spell(net) for net in gate.inputs]
    register = gate.cell.register if gate.cell else None
    if register is None:
        return nets
    reset_word = _RESET_WORDS[ResetKind(register.reset_value, register.asynchronous)]
    words = {"C": "clock", "E": "enable", "R": reset_word, "S": "preset"}
    arguments = [nets[0]]
    for (pin, level), net in zip(register.levels.items(), nets[1:], strict=True):
        arguments.append(f"{words[pin]}={net}" if level else f"{words[pin]}=~{net}")
    return arguments


def _network_lines(network: ContactNetwork) -> list[str]:
    lines = [f"nrl {VERSION}", f"network {spell(network.name)}", f"terminals {_name_list(network.terminals)}"]
    if network.default_fault:
        lines.append(f"faults {fault_text(network.default_fault)}")
    for p, relays in groupby(network.relays, network.relay_probabilities.get):
        lines.append(_with_probability(f"relay {_name_list(list(relays))}", p))
    lines += _relay_lines(network)
    linked_nodes: set[str] = set()
    for contact in network.contacts.values():
        linked_nodes.update(contact.ends)
    lines += [f"node {spell(node)}" for node in network.nodes if node not in linked_nodes]
    lines.append("")
    lines += [_link(name, contact) for name, contact in network.contacts.items()]
    for cause in network.common_causes:
        lines.append(f"{_port_list('common', cause.contacts)} @ beta={cause.beta!r}")
    return lines


def _relay_lines(network: ContactNetwork) -> list[str]:
    lines = []
    followers: dict[str, list[str]] = {}
    for separate_relay, command in network.separate_relays.items():
        followers.setdefault(command, []).append(separate_relay)
    for command, relays in followers.items():
        lines.append(f"{_port_list('relay', relays)} follows {spell(command)}")
    if network.safe_relays:
        lines.append(_port_list("safe", network.safe_relays))
    if network.default_coil_fault:
        lines.append(f"coils @ {fault_text(network.default_coil_fault)}")
    lines += [f"coil {spell(relay)} @ {fault_text(fault)}" for relay, fault in network.coil_faults.items()]
    if network.beta is not None:
        lines.append(f"common @ beta={network.beta!r}")
    if network.function:
        lines.append(f"function {network.function.text}")
    return lines


def _link(name: str, contact: Contact) -> str:
    ends = " -- ".join(spell(end) for end in contact.ends)
    relay = f"~{spell(contact.coil)}" if contact.normally_closed else spell(contact.coil)
    settings = []
    if contact.fault:
        settings.append(fault_text(contact.fault))
    if contact.closed is not None:
        settings.append(f"closed={contact.closed!r}")
    return _with_settings(f"{spell(name)}: {ends} = {relay}", settings)


def _name_list(names: Sequence[str]) -> str:
    return ", ".join(spell(name) for name in names)


def _with_probability(statement: str, p: float | None) -> str:
    return statement if p is None else f"{statement} @ p={p!r}"


def _with_settings(statement: str, settings: list[str]) -> str:
    return f"{statement} @ {', '.join(settings)}" if settings else statement
