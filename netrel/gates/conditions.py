"""The conditions under which a netlist is analysed, and their statement in words."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field

from netrel.engines.question import Sampling
from netrel.model.faults import FaultModel, describe_faults
from netrel.model.netlist import Netlist
from netrel.model.probability import NEVER_FAILS, StuckAt
from netrel.model.workload import Workload

_PATTERNS = 1 << 18
_PATTERNS_WHEN_LARGE = 1 << 16
_LARGE = 20_000  # elements


@dataclass(frozen=True)
class Conditions:
    faults: FaultModel = field(default_factory=FaultModel)
    workload: Workload = field(default_factory=Workload)
    engine: str = "auto"
    patterns: int | None = None
    seed: int = 0
    jobs: int = 1

    def sampling(self, netlist: Netlist, live_elements: int) -> Sampling:
        patterns = self.patterns or (_PATTERNS if live_elements <= _LARGE else _PATTERNS_WHEN_LARGE)
        # Hardening changes the count, so its result is never measured on the patterns that chose the gates.
        return Sampling(patterns, self.seed, stream=len(netlist.gates), jobs=self.jobs)

    def in_words(self, netlist: Netlist, faults: Mapping[str, StuckAt]) -> dict[str, str]:
        voters = set(netlist.voters)
        of_gates = Counter(fault for net, fault in faults.items() if net not in voters)
        words = {
            "faults": f"independent; {describe_faults(of_gates, self.faults.default, 'element')}",
            "inputs": self.workload.in_words(netlist.inputs),
        }
        if netlist.flip_flops:
            stated = {
                *self.workload.probabilities,
                *(self.workload.vectors.names if self.workload.vectors else ()),
            }
            others = "" if stated <= set(netlist.inputs) else " unless stated"
            words["state"] = f"one clock cycle; each flip-flop holds 1 with probability 1/2{others}"
        if voters:
            of_voters = Counter(faults[net] for net in netlist.voters)
            words["voters"] = (
                "each is one element that never fails (a hardened cell)"
                if set(of_voters) == {NEVER_FAILS}
                else "one element each; " + describe_faults(of_voters, of_voters.most_common(1)[0][0], "voter")
            )
        return words
