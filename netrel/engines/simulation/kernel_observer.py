"""Runs the observability kernels on blocks of patterns."""

import contextlib
from collections.abc import Iterable, Iterator

import numpy as np

from netrel.engines.activity.problem import WORDS
from netrel.engines.circuit import Circuit, Floats, Indices
from netrel.engines.simulation import observability
from netrel.engines.simulation.plan import ALWAYS, FIRST_ANSWER, planned
from netrel.engines.simulation.rows import ONES, Detections, Words, new_rows


class KernelObserver:
    """Finds the patterns on which the faults at `sites` show.

    Attributes:
        node_count: The number of nodes that are simulated.
    """

    def __init__(self, circuit: Circuit, sites: Indices) -> None:
        self._plan, self._input_nodes, self._sites = planned(circuit, sites)
        self.node_count = len(self._plan.is_parity)
        self._idle_rows: list[tuple[Words, Words]] = []

    def __getstate__(self) -> dict[str, object]:
        """A cluster is sent no working memory."""
        return vars(self) | {"_idle_rows": []}

    def count(self, blocks: Iterable[Words], weightings: Floats) -> Detections:
        """The detections on these blocks of inputs. `weightings` is an array [weighting, site, stuck value]."""
        answer_rows = self._plan.answer_rows
        counts = np.zeros((len(self._sites), 2), np.int64)
        word_sums = []
        visits = 0
        with self._borrowed_rows() as (rows, observable):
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
        with self._borrowed_rows() as (rows, observable):
            for inputs, byte_weights in blocks:
                self.observe(inputs, rows, observable)
                observability.weigh_detections(self._sites, answer_rows, rows, observable, byte_weights, sums)
        return sums

    @contextlib.contextmanager
    def _borrowed_rows(self) -> Iterator[tuple[Words, Words]]:
        """Working memory for one thread. It is used again, since the system is slow to hand out fresh pages."""
        try:
            memory = self._idle_rows.pop()
        except IndexError:
            memory = self.new_rows()
        yield memory
        self._idle_rows.append(memory)

    def new_rows(self) -> tuple[Words, Words]:
        """Working memory: the rows for the nodes' values, and those for their observability."""
        observable = new_rows(FIRST_ANSWER + len(self._plan.origins))
        observable[ALWAYS] = ONES
        return new_rows(2 * self.node_count + 1), observable

    def observe(self, inputs: Words, rows: Words, observable: Words) -> int:
        """Fill in both sets of rows for one block of inputs. Returns the number of nodes visited."""
        scratch = self.simulate(inputs, rows)
        return observability.find_observability(self._plan, rows, observable, scratch)

    def simulate(self, inputs: Words, rows: Words) -> observability.Scratch:
        """Fill in the nodes' fault-free values. Returns the kernel's working memory, which points to those."""
        rows[self._input_nodes] = inputs
        scratch = observability.Scratch.for_plan(self._plan)
        observability.simulate(self._plan, rows, scratch.row_of)
        return scratch
