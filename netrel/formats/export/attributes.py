"""Decide what the user's attributes stand on in a written file, and find those that have no place there."""

import re

from netrel.formats.elaborate.attributes import KEEP, without
from netrel.model.errors import listing
from netrel.model.logic.gate import STORING, Gate, is_mapped
from netrel.model.logic.gate_type import GateType
from netrel.model.netlists.attributes import ASYNC_REG, Attributes, is_placement
from netrel.model.netlists.design import bus_bits
from netrel.model.netlists.marks import instance_attributes, net_attributes
from netrel.model.netlists.netlist import Netlist, arrays_of, design_of, nets_of
from netrel.model.netlists.structure import named_copies
from netrel.model.redundancy import uncopied

# Synthesis puts these on half of the LUTs. They name no site, and the tool pairs the copies anew.
_PAIRING_HINT = re.compile(r"h?lutnm|soft_hlutnm|pk_hlutnm", re.IGNORECASE)


class WrittenAttributes:
    """The attributes of one netlist, sorted for a format in which a bus is declared once for all its bits.

    Attributes:
        nets: What each net's declaration carries. All bits of one bus have the same.
    """

    def __init__(self, netlist: Netlist) -> None:
        self._netlist = netlist
        self._design = design_of(netlist)
        self._replaced_nets: set[str] = set()
        self.nets: dict[str, Attributes] = {}
        self._of_single_bits: dict[str, Attributes] = {}  # what a bit has and the rest of its bus lacks
        if self._design.attributes.nets:
            self._replaced_nets = _replaced_nets(netlist)
            self._declare_nets()

    def _declare_nets(self) -> None:
        of_nets = {net: self._of_net(net) for net in nets_of(self._netlist)}
        for bus, bounds in self._design.buses.items():
            bits = [bit for bit in bus_bits(bus, *bounds) if bit in of_nets]
            if not bits:
                continue
            shared = dict(of_nets[bits[0]])
            for bit in bits:
                shared = {name: value for name, value in shared.items() if of_nets[bit].get(name) == value}
            for bit in bits:
                if of_nets[bit] != shared:
                    self._of_single_bits[bit] = {
                        name: value for name, value in of_nets[bit].items() if name not in shared
                    }
                of_nets[bit] = shared
        self.nets = {net: attributes for net, attributes in of_nets.items() if attributes}

    def _of_net(self, net: str) -> Attributes:
        """A net that has been copied loses its site, which was its register's or its port's, unless it is a port."""
        attributes = net_attributes(self._netlist, net)
        if attributes and net in self._replaced_nets:
            return {name: value for name, value in attributes.items() if not is_placement(name)}
        return attributes

    def has_any(self, gate: Gate) -> bool:
        """Whether the instance or the register of a gate with one output carries any attribute."""
        return bool(self.of_instance([gate]) or self.of_register(gate))

    def of_instance(self, outputs: list[Gate]) -> Attributes:
        """What a cell's instance carries. A library's flip-flop takes what its bit of a bus cannot."""
        attributes = instance_attributes(self._netlist, outputs[0].instance)
        for gate in outputs:
            if gate.net in self._of_single_bits and gate.type in STORING and is_mapped(gate):
                attributes = {**self._of_single_bits[gate.net], **attributes}
        return attributes

    def of_register(self, gate: Gate) -> Attributes:
        """What the `reg` of a flip-flop of no library carries. Synthesis looks for ASYNC_REG there."""
        if gate.type not in STORING or is_mapped(gate):
            return {}
        of_instance = instance_attributes(self._netlist, gate.instance)
        attributes = {name: value for name, value in of_instance.items() if name.lower() == ASYNC_REG}
        return attributes | dict(net_attributes(self._netlist, gate.net))

    def losses(self, declares_buses: bool = True) -> list[str]:
        """Warn of the attributes that even a format with attributes cannot be given.

        Without `declares_buses`, each bit of a bus is a net of its own, which can carry its own attributes.
        """
        warnings = []
        placed = self._placed_and_copied()
        if placed:
            warnings.append(
                f"copies cannot share a site, so the placement attributes of {listing(placed)} are not written; "
                "place the copies anew, or mark the element dont_touch to keep it single"
            )
        flip_flops = set(self._netlist.flip_flops)
        bits = [bit for bit in self._of_single_bits if bit not in flip_flops and not self._is_voted_register(bit)]
        if bits and declares_buses:
            warnings.append(f"a bus is declared once, so the attributes of only {listing(bits)} are not written")
        return warnings

    def _is_voted_register(self, net: str) -> bool:
        """Whether the net is a voter of flip-flops, which carry its attributes themselves."""
        gates = self._netlist.gates
        if net not in gates or gates[net].type is not GateType.VOTER:
            return False
        return all(pin in gates and gates[pin].type in STORING for pin in gates[net].inputs)

    def _placed_and_copied(self) -> list[str]:
        """The instances and nets with a site whose place copies have taken."""
        table = self._design.attributes
        instances = set(filter(None, arrays_of(self._netlist).instances))
        replaced = {uncopied(name) for name in instances} - instances
        names = [name for name, own in table.instances.items() if name in replaced and any(map(_names_a_site, own))]
        names += [net for net, own in table.nets.items() if net in self._replaced_nets and any(map(_names_a_site, own))]
        return names


def _names_a_site(attribute: str) -> bool:
    return is_placement(attribute) and not _PAIRING_HINT.fullmatch(attribute)


def _replaced_nets(netlist: Netlist) -> set[str]:
    """The nets whose place copies have taken, and that are no ports. A duplicated net stays as its own first copy."""
    origins = named_copies(netlist)
    return set(origins.values()).difference(origins, netlist.inputs, netlist.outputs)


def attribute_names(netlist: Netlist, of_instances: bool = True) -> list[str]:
    """The name of every attribute that the user has given, once. Yosys itself puts `keep` on the pads that it adds."""
    table = design_of(netlist).attributes
    names = dict.fromkeys(table.top)
    instances = table.instances if of_instances else {}
    for owner, attributes in (*instances.items(), *table.nets.items()):
        is_made_by_yosys = owner.startswith("$")
        names |= dict.fromkeys(without(attributes, KEEP) if is_made_by_yosys else attributes)
    return list(names)
