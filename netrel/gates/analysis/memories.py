"""What voters cannot do for a memory: they outvote a wrong word, but never write the right one back."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace

from netrel.gates.analysis.flushing import Flushing
from netrel.gates.analysis.reduction import Reduction, reduce_netlist
from netrel.model.logic.gate import Gate
from netrel.model.logic.primitive import Resource
from netrel.model.netlists.box_triples import BoxTriple, blocks_used, box_triples
from netrel.model.netlists.netlist import Netlist, arrays_of, design_of
from netrel.model.netlists.structure import stored_bits
from netrel.model.notices import Notice
from netrel.model.records import record
from netrel.model.redundancy import DUPLICATION, TRIPLICATION, uncopied


@record
class MemoryNeedsScrubbing(Notice):
    """Nothing in the netlist repairs a wrong word in these `memories`.

    Attributes:
        memories: Their instances. The copies of a memory go by one name.
        is_block_ram: Whether they are block RAMs, whose inside is not analysed, and not LUT RAMs.
        is_tripled: Whether each has three copies that are outvoted.
        is_duplicated: Whether each has a twin, which the alarm compares it with.
    """

    memories: tuple[str, ...]
    is_block_ram: bool
    is_tripled: bool
    is_duplicated: bool = False


@record
class BoxCopiesNotCredited(Notice):
    """The three copies of each of these `boxes` are not proven to read the same values and to be outvoted."""

    boxes: tuple[str, ...]


def memory_notices(netlist: Netlist) -> list[Notice]:
    """A notice for each kind of memory that the netlist holds, and for copies of boxes that do not count as such."""
    reduction = reduce_netlist(netlist)
    notices: list[Notice] = []
    for is_block_ram, memories in ((True, _block_rams(netlist, reduction)), (False, _lut_rams(netlist, reduction))):
        for copies in sorted(set(memories.values())):
            names = tuple(name for name, count in memories.items() if count == copies)
            is_tripled, is_duplicated = copies == TRIPLICATION.copies, copies == DUPLICATION.copies
            notices.append(MemoryNeedsScrubbing(names, is_block_ram, is_tripled, is_duplicated))
    not_credited = tuple(triple.name for triple in box_triples(netlist) if triple not in reduction.cycle.boxes)
    if not_credited:
        notices.append(BoxCopiesNotCredited(not_credited))
    return notices


def _block_rams(netlist: Netlist, reduction: Reduction) -> dict[str, int]:
    """For each block RAM, the number of its copies."""
    name_of: dict[str, str] = {}
    for triple in reduction.cycle.boxes:
        name_of |= dict.fromkeys(triple.instances, triple.name)
    instances = [box.instance for box in design_of(netlist).boxes if Resource.RAM in blocks_used(box)]
    return dict(Counter(name_of.get(instance, instance) for instance in instances))


def _lut_rams(netlist: Netlist, reduction: Reduction) -> dict[str, int]:
    """For each LUT RAM, the number of its copies."""
    holding = {gate.net: gate for gate in arrays_of(netlist).gates_where(_holds_memory)}
    memories = {}
    for copies in reduction.cycle.states.values():
        if copies[0] in holding:
            instance = holding[copies[0]].instance or copies[0]
            memories[uncopied(instance) if len(copies) > 1 else instance] = len(copies)
    return memories


def _holds_memory(gate: Gate) -> bool:
    return bool(gate.cell and gate.cell.primitive and gate.cell.primitive.holds_memory)


def feeding_box_copies(netlist: Netlist) -> dict[str, set[str]]:
    """For each triplicated box, the gates in which a fault can reach one copy alone, in this cycle or a later one.

    Such a fault is outvoted. But the copy may store it, and nothing is known to flush it from there.
    """
    reduction = reduce_netlist(netlist)
    if not reduction.cycle.boxes:
        return {}
    # A wrong value behind a sound voter or a single flip-flop is outvoted there, or has already counted as a failure.
    singles = {copies[0] for copies in reduction.cycle.states.values() if len(copies) == 1}
    barriers = {net for net, leader in stored_bits(netlist).items() if leader in singles}
    barriers.update(reduction.sound_voters, reduction.triples)
    return {triple.name: _feeding_one_copy(netlist, triple, barriers) for triple in reduction.cycle.boxes}


def _feeding_one_copy(netlist: Netlist, triple: BoxTriple, barriers: set[str]) -> set[str]:
    reads = triple.reads(clocks=False).values()
    copies_reached: Counter[str] = Counter()
    for number in range(TRIPLICATION.copies):
        copies_reached.update(_cone(netlist, [nets[number] for nets in reads], barriers))
    return {net for net, count in copies_reached.items() if count == 1}


def _cone(netlist: Netlist, nets: Iterable[str], barriers: set[str]) -> set[str]:
    """The gates that feed the nets, through flip-flops too, back to the `barriers` and with them."""
    cone: set[str] = set()
    pending = list(nets)
    while pending:
        net = pending.pop()
        if net in netlist.gates and net not in cone:
            cone.add(net)
            if net not in barriers:
                pending += netlist.gates[net].inputs
    return cone


def with_lasting_boxes(flushing: Flushing, netlist: Netlist) -> Flushing:
    """Count each triplicated box that a fault can reach in one copy alone as a state that is never flushed."""
    for name, feeders in feeding_box_copies(netlist).items():
        if feeders:
            flushing = replace(
                flushing,
                lasting=(*flushing.lasting, name),
                splitting=flushing.splitting | feeders,
                feeding_lasting=flushing.feeding_lasting | feeders,
            )
    return flushing
