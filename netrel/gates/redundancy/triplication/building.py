"""Build the netlist in which chosen elements are triplicated."""

from collections.abc import Collection, Hashable, Iterable, Mapping
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from netrel.gates.redundancy.added_cells import port_drivers
from netrel.gates.redundancy.gate_table import Mask
from netrel.gates.redundancy.triplication.box_copies import CopiedBoxes
from netrel.gates.redundancy.triplication.layout import Layout, followed_by
from netrel.gates.redundancy.triplication.mismatch import MISMATCH, detector_gates
from netrel.gates.redundancy.triplication.planning import gates_to_copy, plan_for, with_voted_holds
from netrel.gates.redundancy.triplication.style import Style
from netrel.model.clocking.controls import known_resets
from netrel.model.errors import InputError, listing
from netrel.model.logic.gate import Gate
from netrel.model.logic.gate_type import GateType
from netrel.model.logic.voters import Structure, cell_of_structure, usual_structure
from netrel.model.names import NamePool
from netrel.model.netlists.arrays import GateArrays
from netrel.model.netlists.design import Design
from netrel.model.netlists.netlist import Netlist, arrays_of, design_of, names_in_use
from netrel.model.netlists.pads import padded_outputs
from netrel.model.netlists.rewriting import with_gates
from netrel.model.netlists.structure import has_alarm
from netrel.model.redundancy import TRIPLED_VOTER, TRIPLICATION, copy_origins

_PLAIN_STYLE = Style()
_ENDINGS = TRIPLICATION.copy_names("")  # what each copy adds to the name of its original


def check_ports(netlist: Netlist, style: Style) -> None:
    """Refuse a netlist whose outputs would be confused with those that triplication adds."""
    if has_alarm(netlist):
        raise InputError("the netlist was hardened with --detect, and takes no voters besides; harden the original")
    has_flag = MISMATCH in netlist.outputs
    if has_flag and not netlist.voters:
        raise InputError(f"the output '{MISMATCH}' has a name that hardening keeps for itself; rename it")
    if style.triple_outputs and (has_flag or copy_origins(netlist.outputs)):
        raise InputError("an earlier hardening has added ports; leave out --triple-outputs, or harden the original")
    padded = padded_outputs(netlist) if style.triple_outputs else []
    if padded:
        cause = f"the output {listing(padded)} has one pad, and --triple-outputs would need three"
        raise InputError(f"{cause}; leave it out, or harden the core without its pads")


def triplicate(
    netlist: Netlist,
    chosen: Collection[str],
    voted: Collection[str] = (),
    style: Style = _PLAIN_STYLE,
    structures: Mapping[str, Structure] | None = None,
    tripled_structure: Structure | None = None,
) -> Netlist:
    """Replace each chosen element with three copies, wired copy to copy where they are neighbours.

    A voter takes over the element's net where the signal leaves the triplicated logic, so ports and all other gates
    stay as they are. Every reader of a net in `voted` reads a voter, and so does every reader of the flip-flops that
    the style has voted. `structures` says how to build the single voter of a net, and `tripled_structure` each of three
    voters. Both default to the usual structure.

    A synchroniser is copied whole if any part of it is chosen, and is voted only after its last stage. An FPGA's
    chain is copied whole too, and its dedicated routes go from copy to copy.
    """
    builder = _Builder(netlist, gates_to_copy(netlist, chosen, style), voted, style)
    builder.add_logic(structures or {}, tripled_structure)
    if style.triple_outputs:
        builder.triple_outputs()
    if style.mismatch:
        builder.add_mismatch_output()
    gates, outputs, design = builder.finish()
    del builder  # its tables are as large as the netlist that is about to be checked
    return with_gates(netlist, gates, outputs, design)


class _Builder:
    """Collects the gates, outputs and ports of one triplicated netlist."""

    _logic: GateArrays  # the gates, copies and voters, once they have been added

    def __init__(self, netlist: Netlist, tripled: Mask, voted: Collection[str], style: Style) -> None:
        self._netlist = netlist
        self._design = design_of(netlist)
        self._outputs = list(netlist.outputs)
        self._port_gates: list[Gate] = []  # those that the added outputs need
        self._pool = NamePool(names_in_use(netlist))
        self._originals = arrays_of(netlist)
        if not style.keep_enables:
            self._originals, tripled = with_voted_holds(netlist, tripled, self._pool)
        self._boxes = CopiedBoxes(netlist, style.boxes)
        self._plan = plan_for(netlist, self._originals, tripled, self._boxes, voted, style)
        self._layout = Layout(self._originals, self._plan)

    def _name_copies(self, original: str) -> list[str]:
        return self._pool.fresh_group(TRIPLICATION.copy_names(original))

    def add_logic(self, structures: Mapping[str, Structure], tripled_structure: Structure | None) -> None:
        """Add each gate, or its copies and voters, in the original order."""
        originals = self._originals
        forms: dict[Hashable, Gate] = {}

        def voter_form(row: int, is_one_of_three: bool) -> Gate:
            structure = tripled_structure if is_one_of_three else structures.get(originals.nets[row])
            supplies = originals.forms[originals.form_of[row]].supplies if row < originals.gate_count else ()
            if (structure, supplies) not in forms:
                cell = cell_of_structure(structure or usual_structure(self._design.library))
                pins = ("",) * TRIPLICATION.copies
                forms[structure, supplies] = Gate("", GateType.VOTER, pins, cell=cell, supplies=supplies)
            return forms[structure, supplies]

        self._logic = self._layout.arrays(*self._new_names(), voter_form)

    def _new_names(self) -> tuple[list[str], list[str | None]]:
        """The nets and the instances of the new rows. All names are taken at once, which is much quicker."""
        originals, layout = self._originals, self._layout
        copied = layout.copied.tolist()
        stems = list(map(originals.nets.__getitem__, copied))
        stems += [originals.nets[row] + TRIPLED_VOTER for row in layout.with_three_voters.tolist()]
        net_count = len(stems)
        instances = []
        if originals.instances:
            instances = [originals.instances[row] for row in copied if row < originals.gate_count]
            stems += dict.fromkeys(filter(None, instances))

        of_copies, of_voters, of_instances = [], [], []
        for names in self._pool.fresh_columns(stems, _ENDINGS):
            of_copies.append(names[: len(copied)])
            of_voters.append(names[len(copied) : net_count])
            new_instance = dict(zip(stems[net_count:], names[net_count:], strict=True))
            of_instances.append([new_instance[name] if name else name for name in instances])
        return layout.nets(of_copies, of_voters), layout.instances(of_instances)

    def _new_nets(self, new_rows: NDArray[np.int32], nets: Iterable[str]) -> dict[str, list[str]]:
        """For each of these nets that has copies, the three nets that a table [copy, original's row] gives for it."""
        found = {}
        for net in nets:
            row = self._originals.row_of[net]
            if self._plan.is_copied[row]:
                found[net] = [self._logic.nets[new_row] for new_row in new_rows[:, row].tolist()]
        return found

    def triple_outputs(self) -> None:
        """Replace each output with three. One that is not triplicated is wired to all three of its ports."""
        copies_of = self._new_nets(self._layout.copy_rows, self._netlist.outputs)
        self._outputs = []
        for net in dict.fromkeys(self._netlist.outputs):
            if net not in copies_of:
                copies_of[net] = self._name_copies(net)
                self._port_gates += port_drivers(self._netlist, net, copies_of[net], self._pool)
            self._outputs += copies_of[net]

        ports: list[tuple[str, tuple[str, ...]]] = []
        for name, nets in self._design.ports:
            if all(net in copies_of for net in nets):
                for net in nets:
                    ports += [(copy, (copy,)) for copy in copies_of[net]]
            else:
                ports.append((name, nets))
        self._design = replace(self._design, ports=tuple(ports))

    def add_mismatch_output(self) -> None:
        """Add the flag and its logic, unless there is no voter to watch."""
        watched = list(map(self._logic.gate, self._layout.last_voters.tolist()))  # one for each voted net
        if not watched:
            return
        if self._pool.fresh(MISMATCH) != MISMATCH:
            raise InputError(f"the netlist already uses the name '{MISMATCH}'; leave out --mismatch")
        self._port_gates += detector_gates(watched, self._design.library, self._pool)
        self._outputs.append(MISMATCH)
        if self._design.ports:  # otherwise the ports follow from the inputs and outputs
            self._design = replace(self._design, ports=(*self._design.ports, (MISMATCH, (MISMATCH,))))

    def finish(self) -> tuple[GateArrays, list[str], Design]:
        """The gates, the outputs and the design of the new netlist."""
        copies = self._new_nets(self._layout.copy_rows, [*self._design.box_inputs, *self._boxes.driven])
        read_by_copies = self._new_nets(self._layout.read_rows, self._boxes.read)
        boxes = self._boxes.with_copies(self._name_copies, copies, read_by_copies)
        design = replace(self._design, boxes=boxes, resets=known_resets(self._netlist))
        return followed_by(self._logic, self._port_gates), self._outputs, design
