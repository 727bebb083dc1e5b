"""The conditions under which a netlist is analysed: how it fails, what it is doing, and the user's options."""

from dataclasses import dataclass, field, replace

from netrel.engines.activity.problem import Sampling
from netrel.gates.analysis.notices import (
    CopiesTakenAsIndependent,
    ResetsHalfActive,
    ResetsNotHeld,
    StatesNotStored,
    TestModesNotHeld,
    VotersHideDefects,
)
from netrel.gates.analysis.reduction import Reduction
from netrel.model.clocking.scan import Scan
from netrel.model.errors import listing
from netrel.model.faults import FaultModel
from netrel.model.netlists.netlist import Netlist, sources_of
from netrel.model.netlists.structure import cone_of
from netrel.model.notices import Notice
from netrel.model.recording import Recording
from netrel.model.redundancy import copy_origins, uncopied
from netrel.model.workload import Workload
from netrel.options.groups import ConditionOptions

# This many patterns give an activity to within 0.003 at 99% confidence.
_PATTERNS = 1 << 18

# A pattern costs much more in a large circuit, or if it is run for many cycles. A quarter of the patterns then only
# doubles the width of the intervals.
_PATTERNS_WHEN_COSTLY = 1 << 16
_LARGE = 20_000  # elements


@dataclass(frozen=True)
class Conditions:
    """Everything that an analysis depends on, apart from the netlist.

    Attributes:
        faults: The fault model, made from the options and the file of `--faults`.
        workload: The inputs' probabilities or vectors, made from the netlist's own and the file of `--inputs`.
        options: The user's options. Take faults and inputs from the two fields above, and all else from here.
        recordings: What was read from the files of `--replay`.
    """

    faults: FaultModel = field(default_factory=FaultModel)
    workload: Workload = field(default_factory=Workload)
    options: ConditionOptions = field(default_factory=ConditionOptions)
    recordings: tuple[Recording, ...] = ()

    def sampling(self, netlist: Netlist, size: int) -> Sampling:
        """How to sample a netlist that has `size` elements."""
        options = self.options
        if options.patterns is not None:
            patterns = int(options.patterns)  # a caller may write 1e6
        elif size > _LARGE or options.simulated_cycles:
            patterns = _PATTERNS_WHEN_COSTLY
        else:
            patterns = _PATTERNS
        # Hardening changes the number of gates, so its result is never measured on the patterns that chose the gates.
        stream = len(netlist.gates)
        is_fixed = options.patterns is not None
        return Sampling(patterns, options.seed, stream, options.threads, options.scheduler, fixed=is_fixed)

    def idle_resets(self, reduction: Reduction) -> dict[str, float]:
        """The resets that are held inactive because the workload does not mention them, each with that level.

        These are the asynchronous resets and, if the states are simulated from reset, the synchronous ones too.
        """
        controls = reduction.controls
        resets = controls.resets if self.options.simulated_cycles else controls.asynchronous
        return {net: 1.0 - level for net, level in resets.items() if net not in self.workload.names}

    def idle_test_modes(self, scan: Scan) -> dict[str, float]:
        """The scan enables and test modes that the workload does not mention, each with its level in service."""
        stated = self.workload.names
        return {net: float(level) for net, level in scan.idle_levels.items() if net not in stated}

    def half_active_resets(self, netlist: Netlist, reduction: Reduction) -> list[str]:
        """The synchronous resets that nothing holds inactive and that the workload does not mention."""
        settled = self._stated(netlist) | self.idle_resets(reduction).keys()
        return [reset.net for reset in reduction.controls.known_resets if reset.net not in settled]

    def reset_assumptions(self, netlist: Netlist, reduction: Reduction) -> dict[str, str]:
        """The assumption about resets, if there is one, as an entry of `Analysis.assumptions`."""
        resets = self.half_active_resets(netlist, reduction)
        if resets:
            return {"reset": f"the synchronous reset {listing(resets)} is active half the time"}
        return {}

    def notices(self, netlist: Netlist, reduction: Reduction) -> list[Notice]:
        """Where the conditions flatter the design, or cannot be applied as they were given."""
        notices = self._reset_notices(netlist, reduction) + self._state_notices(netlist, reduction)
        return notices + self.scan_notices(netlist, reduction.scan)

    def scan_notices(self, netlist: Netlist, scan: Scan) -> list[Notice]:
        """A design that is shifting masks the faults of its logic. A recording says for itself when that happens."""
        notices: list[Notice] = []
        stated = self.workload.names
        not_held = []
        for net in scan.untraced:
            cone = cone_of(netlist.gates, [net])
            if stated.isdisjoint(cone) and stated.isdisjoint(map(uncopied, cone)):
                not_held.append(net)
        if not_held and not self.recordings:
            notices.append(TestModesNotHeld(tuple(not_held)))
        if scan.has_chains and netlist.voters:
            notices.append(VotersHideDefects())
        return notices

    def _reset_notices(self, netlist: Netlist, reduction: Reduction) -> list[Notice]:
        """A design in reset masks its faults, so a reset that is active half the time flatters it."""
        notices: list[Notice] = []
        stated = self._stated(netlist)
        not_held = []
        for net, cone in reduction.controls.loose_resets.items():
            if stated.isdisjoint(cone) and stated.isdisjoint(map(uncopied, cone)):
                not_held.append(net)
        if not_held:
            notices.append(ResetsNotHeld(tuple(not_held)))
        half_active = self.half_active_resets(netlist, reduction)
        if half_active:
            notices.append(ResetsHalfActive(tuple(half_active)))
        return notices

    def _state_notices(self, netlist: Netlist, reduction: Reduction) -> list[Notice]:
        """What the workload says of the original's flip-flops is never dropped in silence."""
        notices: list[Notice] = []
        separate = _copies_that_are_states(self.workload, reduction)
        independent = [net for net in separate if net in self.workload.probabilities]
        if independent:
            notices.append(CopiesTakenAsIndependent(tuple(independent)))
        cycle = reduction.cycle
        not_stored = self.workload.names.difference(sources_of(netlist), cycle.states, cycle.box_sources, separate)
        if not_stored:
            notices.append(StatesNotStored(tuple(sorted(not_stored))))
        return notices

    def workload_for(self, reduction: Reduction) -> Workload:
        """The workload in terms of the reduced circuit's inputs, with the idle resets and test modes held inactive."""
        idle = self.idle_resets(reduction) | self.idle_test_modes(reduction.scan)
        probabilities = {**idle, **self.workload.probabilities}
        workload = replace(self.workload, probabilities=probabilities)
        return reduction.cycle.workload(workload.shared_with(_copies_that_are_states(workload, reduction)))

    def _stated(self, netlist: Netlist) -> set[str]:
        """The inputs and flip-flops whose values are given or simulated."""
        if not self.options.simulated_cycles:
            return self.workload.names
        return {*self.workload.names, *netlist.flip_flops, *copy_origins(netlist.flip_flops).values()}


def _copies_that_are_states(workload: Workload, reduction: Reduction) -> dict[str, list[str]]:
    """For each flip-flop of the workload that is no longer one state, its copies."""
    states = reduction.cycle.states
    wanted = workload.names - states.keys()
    copies: dict[str, list[str]] = {}
    if not wanted:
        return copies
    for copy, origin in copy_origins(states).items():
        if origin in wanted and origin not in reduction.circuit.inputs:
            copies.setdefault(origin, []).append(copy)
    return copies
