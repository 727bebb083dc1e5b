"""The proven best number of units for each stage."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from netrel.engines.knapsack import best_choice
from netrel.model.errors import InputError
from netrel.model.system import System
from netrel.systems.stages import MAX_UNITS, Counts, best_count, fillings

_DIGITS = 13  # of a resource; with these, sums of whole quanta are exact in floating point


@dataclass(frozen=True)
class Request:
    """Resources go by their number. With `max_loss`, the least of `cheapest` is sought instead of the least loss."""

    limits: Mapping[int, Decimal]
    max_loss: float | None = None
    cheapest: int = 0
    mix: bool = False
    max_units: int | None = None


def least_use(system: System, resource: int) -> Decimal:
    return sum((min(part.uses[resource] for part in stage.parts) for stage in system.stages), Decimal(0))


def optimum(system: System, request: Request) -> list[Counts] | None:
    """For each stage, how many of each part. None if nothing fits."""
    counted = list(dict.fromkeys([*([request.cheapest] if request.max_loss is not None else []), *request.limits]))
    quanta = [_quantum(system, resource, request.limits.get(resource)) for resource in counted]
    limits = np.array(
        [
            math.floor(request.limits[k] / q) if k in request.limits else math.inf
            for k, q in zip(counted, quanta, strict=True)
        ],
        np.float64,
    )
    uses = [
        np.array(
            [[round(part.uses[k] / q) for k, q in zip(counted, quanta, strict=True)] for part in stage.parts],
            np.float64,
        )
        for stage in system.stages
    ]
    spare = limits - sum(each.min(axis=0) for each in uses)
    ways = []
    for stage, use in zip(system.stages, uses, strict=True):
        room = spare + use.min(axis=0)
        most = []
        for part, row in zip(stage.parts, use, strict=True):
            bounds = [
                best_count(part),
                request.max_units,
                *(int(each) for each in room[row > 0] / row[row > 0] if each < math.inf),
            ]
            has_price = request.max_loss is not None and row[0] > 0
            if not has_price and all(bound is None for bound in bounds):
                mend = f"give a limit such as --limit {system.resources[0]}=100, or" if system.resources else "give"
                raise InputError(
                    f"nothing bounds stage '{stage.name}', which gains from every further unit; {mend} --max-units",
                    system.file,
                )
            # Beyond this, another unit changes nothing that a float can hold.
            negligible = max((request.max_loss or 0) * 1e-17, 1e-300)
            bounds.append(math.ceil(math.log(negligible) / math.log(part.q_open)) if part.q_open else 1)
            most.append(max(min(MAX_UNITS, *(bound for bound in bounds if bound is not None)), 0))
        ways.append(fillings(stage, use, most, room, request.max_units, request.mix))
    limited = [1 + position for position, resource in enumerate(counted) if resource in request.limits]
    columns, bounds_in_order = [0, *limited], limits[np.isfinite(limits)]
    if request.max_loss is not None:
        columns, bounds_in_order = [1, 0, *limited], np.concatenate([[request.max_loss * (1 + 1e-13)], bounds_in_order])
    choice = best_choice([each.table[:, columns] for each in ways], bounds_in_order)
    return None if choice is None else [each.counts[way] for each, way in zip(ways, choice, strict=True)]


def _quantum(system: System, resource: int, limit: Decimal | None) -> Decimal:
    """The unit of the last digit that was typed, so that 0.1 + 0.2 fits a limit of 0.3."""
    amounts = [part.uses[resource].normalize() for stage in system.stages for part in stage.parts]
    finest = min(int(each.as_tuple().exponent) for each in amounts)
    return Decimal(10) ** max(finest, min(max(amounts) * MAX_UNITS, limit or max(amounts)).adjusted() - _DIGITS)
