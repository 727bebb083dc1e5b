"""The elements that hardening must leave as they are, because of their cell or of the user's marks."""

from netrel.model.logic.gate import STORING
from netrel.model.netlists.attributes import DONT_TOUCH, has_flag
from netrel.model.netlists.marks import marked_nets
from netrel.model.netlists.netlist import Netlist, arrays_of, design_of


def untouchable(netlist: Netlist) -> set[str]:
    """The gates that are never copied or resized."""
    by_cell = set(arrays_of(netlist).nets_where(lambda form: form.cell and form.cell.stays_single))
    return by_cell | marked_dont_touch(netlist)


def marked_dont_touch(netlist: Netlist) -> set[str]:
    """The gates whose instance or register the user has marked, with the other outputs of the same cells.

    Synthesis moves a register's attributes to the wire that it drives, so a mark on that wire counts as the register's.
    """
    table = design_of(netlist).attributes
    nets = {net for net in marked_nets(netlist) if netlist.gates[net].type in STORING}
    instances = {name for name, attributes in table.instances.items() if has_flag(attributes, DONT_TOUCH)}
    for net in nets:
        instance = netlist.gates[net].instance
        if instance:
            instances.add(instance)
    if instances:
        nets.update(net for net, gate in netlist.gates.items() if gate.instance in instances)
    return nets
