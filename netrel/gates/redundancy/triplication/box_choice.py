"""Which block RAMs and DSP blocks are triplicated.

The inside of a box is not analysed, so no figure can speak for copying it. The method "full" copies all that it can,
and the others those that `--include` names. Boxes that a cascade joins are copied together or not at all.
"""

from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto

from netrel.gates.fpga.resources import resource_limits_of
from netrel.model.fpga.routes import routes_of
from netrel.model.goal import Area, CurvePoint
from netrel.model.logic.primitive import Resource
from netrel.model.names import glob_pattern
from netrel.model.netlists.attributes import DONT_TOUCH, has_flag
from netrel.model.netlists.box_triples import blocks_used, box_triples, can_have_copies, driven_nets
from netrel.model.netlists.design import BlackBox
from netrel.model.netlists.marks import instance_attributes
from netrel.model.netlists.netlist import Netlist, design_of
from netrel.model.netlists.structure import buffer_chain
from netrel.model.notices import Notice
from netrel.model.records import record
from netrel.model.redundancy import TRIPLICATION
from netrel.options.circuits import HardeningOptions
from netrel.options.repeated import all_given


class WhySingle(Enum):
    """What keeps a box single although the options ask for copies."""

    KIND = auto()  # it is no block RAM or DSP block
    DETECT = auto()
    HORIZON = auto()
    CONFIGURATION = auto()  # --fault-model config
    MARKED = auto()  # dont_touch
    ROUTE = auto()  # a dedicated route ties it to something that has no copies
    LIMIT = auto()  # --max-resource


@record
class BoxesLeftSingle(Notice):
    """The options ask for copies of these `boxes`, and `cause` says why they have none."""

    boxes: tuple[str, ...]
    cause: WhySingle


@record
class BoxesBetweenClocks(Notice):
    """These triplicated `boxes` have two clocks, so timing that no proof sees may make their copies differ."""

    boxes: tuple[str, ...]


@dataclass(frozen=True)
class BoxChoice:
    """The `instances` that are to be triplicated, in the file's order, and the `notices` about the choice."""

    instances: tuple[str, ...] = ()
    notices: tuple[Notice, ...] = ()


def boxes_matching(netlist: Netlist, globs: Iterable[str]) -> list[str]:
    """The instances of the FPGA's boxes that any of the globs matches."""
    instances = [box.instance for box in design_of(netlist).boxes if box.primitive]
    patterns = [glob_pattern(glob) for glob in globs]
    return [instance for instance in instances if any(pattern.fullmatch(instance) for pattern in patterns)]


def choose_boxes(netlist: Netlist, options: HardeningOptions) -> BoxChoice:
    """Under a limit on block RAMs or DSP blocks, the boxes that come first in the file get their copies."""
    boxes = {box.instance: box for box in design_of(netlist).boxes}
    excluded = set(boxes_matching(netlist, all_given(options.exclude)))
    for triple in box_triples(netlist):  # these have their copies
        excluded.update(triple.instances)
    if options.method == "full":
        asked_for = [instance for instance, box in boxes.items() if can_have_copies(box)]
    else:
        asked_for = boxes_matching(netlist, all_given(options.include))
    wanted = [instance for instance in asked_for if instance not in excluded]

    limits = {limit.resource: limit.most for limit in resource_limits_of(netlist, options)}
    used = _blocks(boxes.values())
    chosen: set[str] = set()
    left_single: dict[WhySingle, list[str]] = {}
    for chain in _chains_of(netlist, wanted):
        members = [boxes[instance] for instance in chain]
        cause = _obstacle(netlist, members, excluded, options)
        added = _blocks(members * (TRIPLICATION.copies - 1))
        if cause is None and any(used[kind] + added[kind] > limits[kind] for kind in added if kind in limits):
            cause = WhySingle.LIMIT
        if cause is None:
            chosen.update(chain)
            used += added
        else:
            left_single.setdefault(cause, []).extend(instance for instance in chain if instance in wanted)

    copied = tuple(instance for instance in boxes if instance in chosen)
    notices: list[Notice] = [BoxesLeftSingle(tuple(instances), cause) for cause, instances in left_single.items()]
    between_clocks = tuple(instance for instance in copied if len(_clocks_of(netlist, boxes[instance])) > 1)
    if between_clocks:
        notices.append(BoxesBetweenClocks(between_clocks))
    return BoxChoice(copied, tuple(notices))


def area_with_boxes(area: Area, netlist: Netlist, instances: Collection[str]) -> Area:
    """The selection's model knows only gates, so its bound lacks the copies of these boxes, which every choice has."""
    if area.added_lower_bound is None or not instances:
        return area
    return replace(area, added_lower_bound=min(area.added_lower_bound + _added_area(netlist, instances), area.added))


def curve_with_boxes(
    curve: Iterable[CurvePoint], netlist: Netlist, instances: Collection[str]
) -> tuple[CurvePoint, ...]:
    """The same for the areas of a curve."""
    added = _added_area(netlist, instances)
    return tuple(replace(point, added=point.added + added) for point in curve)


def _added_area(netlist: Netlist, instances: Collection[str]) -> float:
    areas = [box.area or 0.0 for box in design_of(netlist).boxes if box.instance in instances]
    return (TRIPLICATION.copies - 1) * sum(areas)


def _clocks_of(netlist: Netlist, box: BlackBox) -> set[str]:
    """The sources of the box's clocks. The clock of a port that is not used is tied, and is left out."""
    sources: set[str] = set()
    for pin, nets in box.inputs:
        if pin in box.clock_pins:
            sources.update(buffer_chain(netlist.gates, net)[0][-1] for net in nets)
    constants = {net for net in sources if net in netlist.gates and not netlist.gates[net].inputs}
    return sources - constants


def _chains_of(netlist: Netlist, instances: Sequence[str]) -> list[tuple[str, ...]]:
    """The sets of cascaded boxes that hold these, each once. A box without a cascade is a set by itself."""
    if not instances:
        return []
    chain_of: dict[str, tuple[str, ...]] = {}
    for chain in routes_of(netlist).box_chains:
        chain_of |= dict.fromkeys(chain, chain)
    return list(dict.fromkeys(chain_of.get(instance, (instance,)) for instance in instances))


def _blocks(boxes: Iterable[BlackBox]) -> Counter[Resource]:
    counts: Counter[Resource] = Counter()
    for box in boxes:
        counts.update(blocks_used(box))
    return counts


def _obstacle(
    netlist: Netlist, chain: Sequence[BlackBox], excluded: set[str], options: HardeningOptions
) -> WhySingle | None:
    if not any(map(can_have_copies, chain)):
        return WhySingle.KIND
    if options.detect:
        return WhySingle.DETECT
    if options.horizon is not None:
        return WhySingle.HORIZON
    if options.fault_model == "config":
        return WhySingle.CONFIGURATION
    if any(has_flag(instance_attributes(netlist, box.instance), DONT_TOUCH) for box in chain):
        return WhySingle.MARKED
    if any(box.instance in excluded or not can_have_copies(box) for box in chain) or _is_tied_down(netlist, chain):
        return WhySingle.ROUTE
    return None


def _is_tied_down(netlist: Netlist, chain: Sequence[BlackBox]) -> bool:
    """Whether a dedicated route joins the chain to a gate or a port, where it would need a voter."""
    routes = routes_of(netlist)
    driven: set[str] = set()
    cascades: set[str] = set()
    for box in chain:
        driven.update(driven_nets(box))
        cascades.update(routes.box_pins.get(box.instance, ()))
    is_tied_to_gate = any(box.instance in routes.single_boxes for box in chain)
    ends_at_port = not driven.isdisjoint(routes.confined.intersection(netlist.outputs))
    return is_tied_to_gate or ends_at_port or not cascades <= driven
