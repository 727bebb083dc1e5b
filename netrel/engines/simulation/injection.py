"""Fault injection: a sequential circuit is run for many cycles after one upset, beside a run without it."""

import numpy as np
from numpy.typing import NDArray

from netrel.engines.activity.problem import BLOCK, Machine, Sampling
from netrel.engines.circuit import Indices
from netrel.engines.runtime.workers import run_blocks
from netrel.engines.simulation.allowance import PLAIN_WORK
from netrel.engines.simulation.faults import sorted_faults
from netrel.engines.simulation.rows import INVERTED, NO_FAULTS
from netrel.engines.simulation.stimulus import Runner, count_ones, differing
from netrel.model.workload import Workload


class _Upsets:
    """The task of following blocks of runs, each run with an upset of its own."""

    def __init__(
        self, machine: Machine, workload: Workload, sites: Indices, cycles: int, sampling: Sampling, has_alarm: bool
    ) -> None:
        self._runner = Runner(machine, workload)
        self._sites = sites
        self._cycles = cycles
        self._sampling = sampling
        self._has_alarm = has_alarm

    def __call__(self, blocks: range) -> NDArray[np.int64]:
        runner = self._runner
        rows = runner.new_rows()
        counts = np.zeros((3, self._cycles), np.int64)
        for block in blocks:
            random = self._sampling.random("upsets", block)
            good_state = bad_state = runner.typical_states(random)
            upsets = sorted_faults(random.choice(self._sites, BLOCK), np.arange(BLOCK), np.full(BLOCK, INVERTED))
            ever_wrong = np.zeros_like(rows[0])
            ever_alarmed = np.zeros_like(rows[0])
            for cycle in range(self._cycles):
                inputs = runner.stimulus.draw(random)
                good_outputs, good_state = runner.step(rows, inputs, good_state)
                # An upset state input is written over at the next step, as a real one is at the clock edge.
                faults = upsets if cycle == 0 else NO_FAULTS
                bad_outputs, bad_state = runner.step(rows, inputs, bad_state, faults)
                if self._has_alarm:
                    ever_alarmed |= bad_outputs[-1]
                ever_wrong |= differing(good_outputs, bad_outputs) & ~ever_alarmed
                counts[0, cycle] += count_ones(ever_wrong)
                counts[1, cycle] += count_ones(differing(good_state, bad_state))
                counts[2, cycle] += count_ones(ever_alarmed)
        return counts


def upset_runs(
    machine: Machine, workload: Workload, sites: Indices, cycles: int, sampling: Sampling, has_alarm: bool = False
) -> NDArray[np.int64]:
    """Follow runs from typical states, each of which inverts one of `sites` in its first cycle.

    Returns three rows with a count for each cycle: the runs in which an output has been wrong by then, those in which
    a stored bit is still wrong after it, and those in which the alarm has risen. With `has_alarm` the last output is
    the alarm, and a wrong output counts only if that was 0 up to and in its cycle.
    """
    PLAIN_WORK.foresee(sampling.blocks * len(machine.circuit) * (2 * cycles + machine.cycles))
    task = _Upsets(machine, workload, sites, cycles, sampling, has_alarm)
    size = len(machine.circuit) * (cycles + machine.cycles)
    results = run_blocks("Injecting upsets", task, range(sampling.blocks), size, sampling)
    return sum(results, np.zeros((3, cycles), np.int64))
