"""Count the device's resources that a netlist takes, and read the limits of `--max-resource`."""

import math
import re
from collections import Counter

from netrel.model.errors import InputError, suggestion
from netrel.model.fpga.placed import Placed, is_fpga, placed_instances
from netrel.model.logic.gate import STORING
from netrel.model.logic.primitive import Resource
from netrel.model.netlists.design import BlackBox
from netrel.model.netlists.netlist import Netlist, design_of, file_of
from netrel.model.records import record
from netrel.options.circuits import HardeningOptions
from netrel.options.repeated import all_given

_LIMIT = re.compile(r"\s*(?P<kind>[\w-]+)\s*=\s*(?:(?P<count>[0-9]{1,12})|\+(?P<percent>[0-9]{1,9}(?:\.[0-9]+)?)%)\s*")
_ROUNDING_ROOM = 1 + 1e-12  # keeps 15% of 40 from coming out just under 6


@record
class ResourceLimit:
    """The result may take at `most` so many of a `resource`, of which the original takes `before`."""

    resource: Resource
    most: int
    before: int


def uses_of(instance: Placed) -> tuple[tuple[Resource, int], ...]:
    """What one instance takes. A plain gate among the primitives counts as the LUT or flip-flop that it will become."""
    if instance.primitive is not None:
        return instance.primitive.uses
    if instance.is_box:
        return ()
    is_stored = instance.gates[0].type in STORING
    return ((Resource.FLIP_FLOP if is_stored else Resource.LUT, 1),)


def resources_of(netlist: Netlist) -> Counter[Resource]:
    """How many of each resource the netlist takes."""
    totals: Counter[Resource] = Counter()
    for instance in placed_instances(netlist):
        for resource, count in uses_of(instance):
            totals[resource] += count
    return totals


def unanalysed_boxes(netlist: Netlist) -> dict[Resource, Counter[str]]:
    """The cells whose insides no figure covers: how many there are of each, by the kind of resource."""
    found: dict[Resource, Counter[str]] = {}
    for box in design_of(netlist).boxes:
        if box.signals:
            found.setdefault(_kind_of(box), Counter())[box.cell] += 1
    return {kind: found[kind] for kind in Resource if kind in found}


def _kind_of(box: BlackBox) -> Resource:
    if box.primitive is None or not box.primitive.uses:
        return Resource.OTHER
    resource, _ = box.primitive.uses[0]
    return resource


def resource_limits_of(netlist: Netlist, options: HardeningOptions) -> tuple[ResourceLimit, ...]:
    """The limits that the options give. Of two for one resource, the stricter holds."""
    texts = all_given(options.max_resource)
    if not texts:
        return ()
    if not is_fpga(netlist):
        cause = "--max-resource counts an FPGA's primitives, and the netlist has none"
        raise InputError(f"{cause}; limit its area with --max-overhead", file_of(netlist))
    before = resources_of(netlist)
    strictest: dict[Resource, ResourceLimit] = {}
    for text in texts:
        limit = _parsed_limit(text, before)
        if limit.resource not in strictest or limit.most < strictest[limit.resource].most:
            strictest[limit.resource] = limit
    return tuple(strictest.values())


def _parsed_limit(text: str, before: Counter[Resource]) -> ResourceLimit:
    match = _LIMIT.fullmatch(text)
    if match is None:
        raise InputError(f"--max-resource {text!r} is neither a total such as lut=5280 nor a growth such as lut=+50%")
    kinds = [resource.value for resource in Resource]
    kind = match["kind"].lower().replace("-", "_")
    if kind not in kinds:
        cause = f"--max-resource takes {', '.join(kinds)}, and not '{kind}'"
        raise InputError(cause + suggestion(kind, kinds))
    resource = Resource(kind)
    if match["count"]:
        most = int(match["count"])
    else:
        most = math.floor(before[resource] * (1 + float(match["percent"]) / 100) * _ROUNDING_ROOM)
    return ResourceLimit(resource, most, before[resource])
