"""Random values for a circuit's inputs, and a sequential circuit run for many cycles on them."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from netrel.engines.activity.problem import BLOCK, WORDS, Machine
from netrel.engines.simulation.faults import assign_rows, simulate_with
from netrel.engines.simulation.rows import NO_FAULTS, ONES, ZERO, Arrays, Faults, Words, new_rows
from netrel.model.workload import Workload


def pack(bits: NDArray[np.bool_]) -> Words:
    """Turn [input, pattern] into rows of words, with pattern 0 in the lowest bit."""
    packed = np.ascontiguousarray(np.packbits(bits, axis=1, bitorder="little"))
    return packed.view("<u8").astype(np.uint64, copy=False)


def count_ones(words: Words) -> int:
    return int(np.unpackbits(words.view(np.uint8)).sum())


def differing(first: Words, second: Words) -> Words:
    """One row that marks the patterns on which two sets of rows differ anywhere."""
    differences: Words = np.bitwise_or.reduce(first ^ second, axis=0)
    return differences


def _constant_rows(levels: Sequence[int]) -> Words:
    """A row of zeros or of ones for each level."""
    words = np.where(np.array(levels, np.bool_), ONES, ZERO)
    return np.repeat(words[:, None], WORDS, axis=1)


def _positions_in(names: Sequence[str], others: Sequence[str]) -> dict[int, int]:
    """Map the position of each name that is also among `others` to its position there."""
    position_of = {name: position for position, name in enumerate(others)}
    return {row: position_of[name] for row, name in enumerate(names) if name in position_of}


def steps_to_typical_states(machine: Machine | None) -> int:
    """What plain Python would spend on running the machine, if there is one, for one block of patterns."""
    return len(machine.circuit) * machine.cycles if machine else 0


class Stimulus:
    """Draws a block of patterns, with a row for each of `names`.

    A state of the machine, if there is one, comes from running it. Any other input follows the workload's vector list
    if that names it, and is otherwise 1 with its own probability.
    """

    def __init__(self, names: Sequence[str], workload: Workload, machine: Machine | None = None) -> None:
        self._count = len(names)
        self._runner = Runner(machine, workload) if machine else None
        self._state_of_row = _positions_in(names, machine.states) if machine else {}

        vectors = workload.vectors
        self._vectors = vectors
        self._column_of_row = _positions_in(names, vectors.names) if vectors else {}
        self._cumulative_weights = np.cumsum(vectors.weights) if vectors else np.ones(1)

        self._biased: dict[int, float] = {}  # the rows for which fair random bits will not do
        for row, name in enumerate(names):
            chance = workload.probabilities.get(name, 0.5)
            if chance != 0.5 and row not in self._column_of_row:
                self._biased[row] = chance

    def draw(self, random: np.random.Generator) -> Words:
        rows: Words = random.bit_generator.random_raw((self._count, WORDS))
        for row, chance in self._biased.items():
            if chance == 0:
                rows[row] = ZERO
            elif chance == 1:
                rows[row] = ONES
            else:
                rows[row] = pack(random.random((1, BLOCK)) < chance)
        if self._column_of_row:
            landings = random.random(BLOCK) * self._cumulative_weights[-1]
            chosen = np.searchsorted(self._cumulative_weights, landings, side="right")
            listed_rows = list(self._column_of_row)
            rows[listed_rows] = self.listed(chosen)[listed_rows]
        if self._runner:
            states = self._runner.typical_states(random)
            rows[list(self._state_of_row)] = states[list(self._state_of_row.values())]
        return rows

    def listed(self, chosen: NDArray[np.int64]) -> Words:
        """The block whose patterns are the chosen vectors of the list. Inputs that the list does not name are 0."""
        rows = np.zeros((self._count, WORDS), np.uint64)
        if self._vectors and self._column_of_row:
            bits = self._vectors.bits[chosen][:, list(self._column_of_row.values())]
            rows[list(self._column_of_row)] = pack(bits.T)
        return rows


class Runner:
    """Clocks a machine on a block of independent runs. A state has a row for each of the machine's states.

    Attributes:
        machine: The sequential circuit.
        input_names: The inputs of its circuit that are not states, in the order in which `step` takes them.
        stimulus: Draws the rows of those inputs.
    """

    def __init__(self, machine: Machine, workload: Workload) -> None:
        self.machine = machine
        circuit = machine.circuit
        states = set(machine.states)
        self.input_names = [name for name in circuit.inputs if name not in states]
        self.stimulus = Stimulus(self.input_names, workload)

        self._arrays = Arrays.of(circuit)
        self._row_of = assign_rows(self._arrays)
        self._input_rows = self._row_of[[circuit.inputs[name] for name in self.input_names]]
        # A state that nothing reads is no input of the circuit.
        self._states_read = [index for index, name in enumerate(machine.states) if name in circuit.inputs]
        self._state_rows = self._row_of[[circuit.inputs[machine.states[index]] for index in self._states_read]]
        observed_rows = self._row_of[list(circuit.observed)]
        output_count = len(observed_rows) - len(states)
        self._output_rows = observed_rows[:output_count]
        self._next_rows = observed_rows[output_count:]

    def new_rows(self) -> Words:
        """Working memory for `step`."""
        return new_rows(int(self._row_of.max()) + 1)

    def step(self, rows: Words, inputs: Words, state: Words, faults: Faults = NO_FAULTS) -> tuple[Words, Words]:
        """Run one cycle, and return the outputs and the next state."""
        rows[self._input_rows] = inputs
        rows[self._state_rows] = state[self._states_read]
        simulate_with(self._arrays, self._row_of, rows, faults)
        return rows[self._output_rows], rows[self._next_rows]

    def reset_state(self, random: np.random.Generator, rows: Words) -> Words:
        """The initial values, after one cycle with any reset inputs active."""
        state = _constant_rows(self.machine.initial)
        resets = self.machine.resets
        active_levels = {row: resets[name] for row, name in enumerate(self.input_names) if name in resets}
        if active_levels:
            inputs = self.stimulus.draw(random)
            inputs[list(active_levels)] = _constant_rows(list(active_levels.values()))
            _, state = self.step(rows, inputs, state)
        return state

    def typical_states(self, random: np.random.Generator) -> Words:
        """A state for each run, taken at a random cycle of its own after reset, so that they are independent."""
        rows = self.new_rows()
        state = self.reset_state(random, rows)
        taken = state
        stops = random.integers(self.machine.cycles, size=(1, BLOCK))
        for cycle in range(1, self.machine.cycles):
            _, state = self.step(rows, self.stimulus.draw(random), state)
            stops_now = pack(stops == cycle)
            taken = (taken & ~stops_now) | (state & stops_now)
        return taken
