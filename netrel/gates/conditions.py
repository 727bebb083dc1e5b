"""The conditions under which a netlist is analysed, and their statement in words."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from netrel.engines.question import Sampling
from netrel.gates.redundancy import Reduction
from netrel.model.errors import counted, listing
from netrel.model.faults import FaultModel, describe_faults
from netrel.model.gate_type import GateType
from netrel.model.names import MISMATCH
from netrel.model.netlist import Netlist, design_of
from netrel.model.probability import NEVER_FAILS, StuckAt
from netrel.model.workload import Workload

_PATTERNS = 1 << 18
_PATTERNS_WHEN_LARGE = 1 << 16
_LARGE = 20_000  # elements


@dataclass(frozen=True)
class Conditions:
    """With `cycles`, states come from running that long from reset. `clock` is in hertz."""

    faults: FaultModel = field(default_factory=FaultModel)
    workload: Workload = field(default_factory=Workload)
    engine: str = "auto"
    patterns: int | None = None
    seed: int = 0
    jobs: int = 1
    scheduler: str | None = None
    cycles: int | None = None
    clock: float | None = None

    def sampling(self, netlist: Netlist, size: int) -> Sampling:
        patterns = self.patterns or (_PATTERNS_WHEN_LARGE if size > _LARGE or self.cycles else _PATTERNS)
        # Hardening changes the count, so its result is never measured on the patterns that chose the gates.
        return Sampling(patterns, self.seed, len(netlist.gates), self.jobs, self.scheduler, self.patterns is not None)

    def idle_resets(self, reduction: Reduction) -> dict[str, float]:
        """Resets that the workload does not mention, at their inactive level."""
        controls = reduction.controls
        resets = controls.resets if self.cycles else controls.asynchronous
        return {net: 1.0 - level for net, level in resets.items() if net not in self.workload.names}

    def reset_warnings(self, netlist: Netlist, reduction: Reduction) -> list[str]:
        """A design in reset masks its faults, so a reset that is active half the time flatters it."""
        stated = self.workload.names | set(netlist.flip_flops if self.cycles else ())
        if not (loose := [net for net, cone in reduction.controls.loose_resets.items() if stated.isdisjoint(cone)]):
            return []
        cause = f"{listing(loose)} can reset flip-flops, which masks faults, and is not held inactive"
        return [f"{cause}; if that is rare in use, say so with --inputs"]

    def workload_for(self, reduction: Reduction) -> Workload:
        probabilities = {**self.idle_resets(reduction), **self.workload.probabilities}
        return reduction.cycle.workload(replace(self.workload, probabilities=probabilities))

    def in_words(self, netlist: Netlist, reduction: Reduction, faults: Mapping[str, StuckAt]) -> dict[str, str]:
        voters, outside = set(netlist.voters), reduction.controls.outside
        ways = () if self.faults.flips else ("at 0", "at 1")
        of_gates = Counter(faults[net] for net in netlist.elements if net not in voters and net not in outside)
        default = self.faults.acting(self.faults.default)
        words = {
            "faults": f"independent; {describe_faults(of_gates, default, 'element', ways)}",
            "inputs": self.workload.in_words(netlist.inputs),
        }
        if idle := self.idle_resets(reduction):
            words["inputs"] += f"; the reset {listing(idle)} is inactive"
        if netlist.flip_flops:
            words["state"] = f"one clock cycle; {self._state_words(netlist)}"
        if cells := [net for net in outside if not netlist.gates[net].free]:
            words["clock"] = f"faults in {counted(len(cells), 'cell')} of the clock and reset networks are left out"
        if boxes := [box for box in design_of(netlist).boxes if box.signals]:
            words["boxes"] = (
                f"{len(boxes):,} black: they never fail, what they read must be right, and they drive random bits"
            )
        if voters:
            of_voters = Counter(faults[net] for net in netlist.voters)
            words["voters"] = (
                "each is one element that never fails (a hardened cell)"
                if set(of_voters) == {NEVER_FAILS}
                else "one element each; " + describe_faults(of_voters, of_voters.most_common(1)[0][0], "voter", ways)
            )
        tripled = len(
            set(reduction.cycle.outputs) & set(reduction.cycle.outside_voters.values()) - set(netlist.outputs)
        )
        notes = [f"{counted(tripled, 'tripled output')} voted outside, without fault"] * bool(tripled)
        notes += [f"'{MISMATCH}' is a flag, and does not count"] * (MISMATCH in netlist.outputs and bool(voters))
        if notes:
            words["outputs"] = "; ".join(notes)
        if self.clock:
            words["rate"] = (
                f"faults are drawn afresh in each of {self.clock:g} cycles a second; a wrong cycle is a failure"
            )
        return words

    def _state_words(self, netlist: Netlist) -> str:
        has_latches = any(netlist.gates[net].type is GateType.LATCH for net in netlist.flip_flops)
        latches = "; a latch counts as a flip-flop" * has_latches
        if self.cycles:
            return f"the state is one of the first {self.cycles:,} after reset, from simulation{latches}"
        others = "" if self.workload.names <= set(netlist.inputs) else " unless stated"
        return f"each flip-flop holds 1 with probability 1/2{others}{latches}"
