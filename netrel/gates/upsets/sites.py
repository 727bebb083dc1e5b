"""The elements that are upset, with the probabilities of their faults."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from netrel.engines.circuit import Floats
from netrel.engines.upsets.runs import Outcome
from netrel.gates.analysis.analyzer import with_weak_voters
from netrel.gates.analysis.conditions import Conditions
from netrel.gates.analysis.reduction import fault_table, reduce_netlist
from netrel.model.netlists.netlist import Netlist
from netrel.model.netlists.structure import stored_bits

# The sets of fault probabilities that one simulation serves. The last two are there only if the netlist has voters.
STATED, WEAK_VOTERS, REAL_VOTERS = range(3)


class Sites:
    """A netlist's failing elements under some conditions.

    Attributes:
        nets: The elements that are upset.
        rows: The place of each among the netlist's elements.
        weights: [set of faults, site, forced value]: the probability of that fault.
        faults: The stated probabilities of every gate.
        rule_warnings: The warnings about rules for those that select nothing.
        counted: The outcomes that count as an error.
    """

    def __init__(self, netlist: Netlist, conditions: Conditions, has_alarm: bool) -> None:
        self._netlist = netlist
        self._model = conditions.faults
        self._has_alarm = has_alarm
        self.counted = [Outcome.FAILED, Outcome.LATENT] if conditions.options.counts_latent else [Outcome.FAILED]
        reduction = reduce_netlist(netlist)
        self.faults, self.rule_warnings = self._model.of_gates(netlist)
        self.faults.never_fail(reduction.controls.outside)

        if self._model.upsets:
            self.nets = [net for net in dict.fromkeys(stored_bits(netlist).values()) if not netlist.gates[net].free]
        else:
            self.nets = [net for net in netlist.elements if net not in reduction.controls.outside]
        row_of = {net: row for row, net in enumerate(netlist.elements)}
        self.rows = np.array([row_of[net] for net in self.nets], np.int64)
        gate_rows = reduction.element_rows[self.rows]
        self.weights = np.array([table[gate_rows] for table in self._fault_tables(fault_table(self.faults))])
        protected = reduction.protected
        self._may_fail = np.array([net not in protected for net in self.nets], np.bool_)

    @property
    def faults_per_cycle(self) -> float:
        """A flip has both stuck-at probabilities, of which one acts. A stuck-at fault has one, and may do nothing."""
        total = float(self.weights[STATED].sum())
        return total / 2 if self._model.flips else total

    def possible(self, outcomes: Sequence[Outcome]) -> Floats:
        """1 for each site that may have one of these outcomes, and 0 where that is ruled out."""
        possible = np.zeros(len(self.nets), np.bool_)
        if Outcome.FAILED in outcomes:
            possible |= self._may_fail
        if Outcome.LATENT in outcomes and self._netlist.flip_flops:
            possible[:] = True
        if Outcome.DETECTED in outcomes and self._has_alarm:
            possible[:] = True
        return possible.astype(np.float64)

    def by_element(self, by_site: Floats) -> Floats:
        """An array by site, with rows of zeros added for the other elements."""
        array = np.zeros((len(self._netlist.elements), *by_site.shape[1:]))
        array[self.rows] = by_site
        return array

    def _fault_tables(self, stated: Floats) -> list[Floats]:
        model = self._model
        if not self._netlist.voters:
            return [stated]
        if model.upsets:  # a voter has no flip-flop, so how it is built makes no difference
            return [stated] * 3
        real, _ = replace(model, real_voters=True, voter=None).of_gates(self._netlist)
        return [stated, with_weak_voters(self._netlist, stated, model.acting(model.default)), fault_table(real)]
