"""Compose the notes that carry what a format has no place for. `annotations` lists them and reads them back.

The functions return the text of each note. A writer puts its format's comment mark in front.
"""

import re
from collections.abc import Callable

from netrel.formats.roundtrip.aliases import second_names
from netrel.formats.roundtrip.gate_kinds import easily_mistaken_gates
from netrel.model.logic.gate import Gate
from netrel.model.netlists.netlist import Netlist, arrays_of, design_of
from netrel.model.redundancy import uncopied

_ORDINARY_NAME = re.compile(r"\w+(?:\[[0-9]+\])?")


def note_lines(
    netlist: Netlist, is_wiring_anyway: Callable[[Gate], bool] = lambda gate: False, sees_drivers: bool = True
) -> list[str]:
    """Return the notes on probabilities, wiring, second names, gate types and resets.

    `is_wiring_anyway` says which free gates a reader of the format takes for wiring without being told.
    `sees_drivers` is false for a format in which all the names of one net are alike.
    """
    lines = []
    if netlist.default_fault:
        lines.append(f"netrel: faults p0={netlist.default_fault.p0!r} p1={netlist.default_fault.p1!r}")
    lines += [f"netrel: input {net} p={p!r}" for net, p in netlist.input_probabilities.items()]
    for gate in arrays_of(netlist).gates_where(lambda form: form.fault or form.free):
        if gate.fault and not gate.free:
            lines.append(f"netrel: fault {gate.net} p0={gate.fault.p0!r} p1={gate.fault.p1!r}")
        if gate.free and not is_wiring_anyway(gate):
            lines.append(f"netrel: wire {gate.net}")
    for alias, net in second_names(netlist).items():
        # Among ordinary names, a reader that can see which one is driven keeps that one.
        is_ordinary = _ORDINARY_NAME.fullmatch(net) and uncopied(alias) == alias and "_reg[" not in net
        is_obvious = sees_drivers and net in netlist.gates and is_ordinary
        if is_wiring_anyway(netlist.gates[alias]) and not is_obvious:
            lines.append(f"netrel: alias {alias} {net}")
    return [*lines, *kind_notes(netlist), *reset_notes(netlist)]


def kind_notes(netlist: Netlist) -> list[str]:
    return [kind_note(gate) for gate in easily_mistaken_gates(netlist)]


def kind_note(gate: Gate) -> str:
    """Return the note for a gate whose function a reader can see, but not its type or the order of its pins."""
    return " ".join(["netrel: kind", gate.net, gate.kind, *gate.inputs])


def reset_notes(netlist: Netlist) -> list[str]:
    notes = []
    for net, role, active in design_of(netlist).resets:
        level = "" if active is None else f" {active}"
        notes.append(f"netrel: reset {net} {role}{level}")
    return notes


def voter_notes(netlist: Netlist) -> list[str]:
    return [f"netrel: voter {net}" for net in netlist.voters]
