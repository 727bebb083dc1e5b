"""How a circuit's inputs are distributed."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from netrel.model.errors import counted


@dataclass(frozen=True, eq=False)
class VectorList:
    """Input vectors: `bits[vector, column]`, with weights that sum to 1."""

    names: tuple[str, ...]
    bits: NDArray[np.bool_]
    weights: NDArray[np.float64]


@dataclass(frozen=True)
class Workload:
    """The distribution of inputs and flip-flop states.

    Those named in `vectors` follow the list together. Each other is 1 independently, with its entry in
    `probabilities` or else with probability 1/2.
    """

    probabilities: Mapping[str, float] = field(default_factory=dict)
    vectors: VectorList | None = None
    origin: str | None = None  # in words, if the probabilities were measured
    warnings: tuple[str, ...] = ()

    @property
    def names(self) -> set[str]:
        return {*self.probabilities, *(self.vectors.names if self.vectors else ())}

    def in_words(self, inputs: Iterable[str], state: str = "1") -> str:
        if self.vectors:
            return f"a weighted list of {counted(len(self.vectors.weights), 'vector')}"
        if self.origin:
            return f"taken as independent, with probabilities from {self.origin}"
        others = sum(self.probabilities.get(net, 0.5) != 0.5 for net in inputs)
        exceptions = f", except {others:,} with their own" if others else ""
        return f"independent; each is {state} with probability 1/2{exceptions}"
