"""The depth of a netlist that may be large."""

from netrel.engines.runtime.adaptive import Adaptive
from netrel.model.netlists.netlist import Netlist, add_levels, arrays_of, depth_by

_ADD_LEVELS = Adaptive(add_levels)


def depth_of(netlist: Netlist) -> int:
    """The same as `Netlist.depth`, by the same loop, which is compiled where that pays. The model cannot do that."""
    return depth_by(netlist, _ADD_LEVELS.for_work(arrays_of(netlist).gate_count))
