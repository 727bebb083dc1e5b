"""How a stage of parallel units fails, and the ways to fill one."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from netrel.engines.circuit import Floats
from netrel.engines.knapsack import undominated
from netrel.model.errors import BudgetError
from netrel.model.system import Part, Stage

Counts = NDArray[np.int64]

MAX_UNITS = 100_000
_MAX_MIXTURES = 3_000_000


def best_real_count(part: Part) -> float:
    """m*, at which one more unit's risk of a short equals its help. Infinite if the part never shorts."""
    if part.q_open == 0:
        return 0.0
    if part.q_short == 0:
        return math.inf
    sound = math.log1p(-part.q_short)
    return math.log(sound / math.log(part.q_open)) / (math.log(part.q_open) - sound)


def best_count(part: Part) -> int | None:
    if (real := best_real_count(part)) == math.inf:
        return None
    counts = np.array([[max(math.floor(real), 1)], [max(math.ceil(real), 1)]])
    return int(counts[losses([part], counts).argmin(), 0])


def _logs(parts: Sequence[Part], counts: Counts) -> tuple[Floats, Floats]:
    """The logs of the chances that all units are open, and that none is short."""
    opens: Floats = np.log([max(part.q_open, 5e-324) for part in parts])
    sound: Floats = np.log1p([-part.q_short for part in parts])
    return counts.astype(np.float64) @ opens, counts.astype(np.float64) @ sound


def losses(parts: Sequence[Part], counts: Counts) -> Floats:
    """-log R for each row of counts. These add along the series, and keep the digits of a tiny unreliability."""
    all_open, none_short = _logs(parts, counts)
    ratio = np.exp(all_open - none_short)
    each: Floats = -none_short - np.log1p(-np.minimum(np.where(ratio < 1e-320, 0.0, ratio), 1 - 2.0**-53))
    return each


@dataclass(frozen=True, eq=False)
class Fillings:
    """The ways to fill one stage: `counts[way, part]`, and `table[way]` with the loss and then each resource."""

    counts: Counts
    table: Floats


def fillings(
    stage: Stage, uses: Floats, most: Sequence[int], room: Floats, max_units: int | None, mix: bool
) -> Fillings:
    """`uses[part, resource]`. No part is taken more than `most` times, and no resource beyond its `room`."""
    size = len(stage.parts)
    singles = [np.arange(1, count + 1)[:, None] * np.eye(size, dtype=np.int64)[part] for part, count in enumerate(most)]
    counts = np.concatenate(singles)
    if mix and size > 1:
        counts = np.zeros((0, size), np.int64)
        for alone in singles:
            if len(counts) * len(alone) > _MAX_MIXTURES:
                raise BudgetError(f"stage '{stage.name}' has too many mixtures; set --max-units")
            counts = np.concatenate([counts, alone, (counts[:, None] + alone).reshape(-1, size)])
            counts = counts[(counts @ uses <= room).all(axis=1) & (counts.sum(axis=1) <= (max_units or MAX_UNITS))]
            all_open, none_short = _logs(stage.parts, counts)
            if len(counts) > 2000 and alone is not singles[-1]:
                taken = counts.sum(axis=1) * bool(max_units)
                counts = counts[undominated(np.column_stack([all_open, -none_short, taken, counts @ uses]))]
    counts = counts[(counts @ uses <= room).all(axis=1)]
    table = np.column_stack([losses(stage.parts, counts), counts @ uses])
    kept = undominated(table) if len(table) else np.zeros(0, np.int64)
    return Fillings(counts[kept], table[kept])
