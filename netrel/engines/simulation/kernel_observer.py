"""Runs the observability kernels on blocks of patterns."""

from collections.abc import Iterable

import numpy as np

from netrel.engines.activity.problem import WORDS
from netrel.engines.circuit import Circuit, Floats, Indices
from netrel.engines.simulation import observability
from netrel.engines.simulation.plan import ALWAYS, FIRST_ANSWER, planned
from netrel.engines.simulation.rows import ONES, Detections, RowPool, Words


class KernelObserver:
    """Finds the patterns on which the faults at `sites` show.

    Attributes:
        node_count: The number of nodes that are simulated.
    """

    def __init__(self, circuit: Circuit, sites: Indices) -> None:
        self._plan, self._input_nodes, self._sites = planned(circuit, sites)
        self.node_count = len(self._plan.is_parity)
        self._memory = RowPool(2 * self.node_count + 1, FIRST_ANSWER + len(self._plan.origins))

    def count(self, blocks: Iterable[Words], weightings: Floats) -> Detections:
        """The detections on these blocks of inputs. `weightings` is an array [weighting, site, stuck value]."""
        answer_rows = self._plan.answer_rows
        counts = np.zeros((len(self._sites), 2), np.int64)
        word_sums = []
        visits = 0
        with self._memory.borrowed() as (rows, observable):
            for inputs in blocks:
                visits += self.observe(inputs, rows, observable)
                sums = np.zeros((len(weightings), WORDS))
                observability.count_detections(self._sites, answer_rows, rows, observable, weightings, counts, sums)
                word_sums.append(sums)
        return Detections(counts, np.array(word_sums), visits)

    def weigh(self, blocks: Iterable[tuple[Words, Floats]]) -> Floats:
        """The weight of the patterns that detect each fault. Each block is its inputs and its `byte_weights`."""
        answer_rows = self._plan.answer_rows
        sums = np.zeros((len(self._sites), 2))
        with self._memory.borrowed() as (rows, observable):
            for inputs, byte_weights in blocks:
                self.observe(inputs, rows, observable)
                observability.weigh_detections(self._sites, answer_rows, rows, observable, byte_weights, sums)
        return sums

    def observe(self, inputs: Words, rows: Words, observable: Words) -> int:
        """Fill in the values and the observability for one block of inputs. Returns the number of nodes visited."""
        scratch = self.simulate(inputs, rows)
        observable[ALWAYS] = ONES
        return observability.find_observability(self._plan, rows, observable, scratch)

    def simulate(self, inputs: Words, rows: Words) -> observability.Scratch:
        """Fill in the nodes' fault-free values. Returns the kernel's working memory, which points to those."""
        rows[self._input_nodes] = inputs
        scratch = observability.Scratch.for_plan(self._plan)
        observability.simulate(self._plan, rows, scratch.row_of)
        return scratch
