"""What became of each configuration bit, and the counts for each instance and for the whole."""

from dataclasses import dataclass, field
from enum import StrEnum
from functools import cached_property, partial
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from netrel.model.records import record


class BitOutcome(StrEnum):
    """What is known of one bit when it alone is upset."""

    SENSITIVE = "sensitive"  # an observed output went wrong, with no alarm before or in that cycle
    DETECTED = "detected"  # the alarm rose, and no output went wrong before it
    HARMLESS = "harmless"  # proven for all inputs
    NOT_SEEN = "not_seen"  # no output went wrong under this workload, but one may under another
    NOT_RUN = "not_run"  # the workload exercises it, but it was left out of the sample


OUTCOMES = tuple(BitOutcome)  # arrays hold an outcome as its position here


@dataclass(frozen=True, slots=True)
class ConfigurationBit:
    """One bit of a look-up table, or the connection of one pin.

    Attributes:
        instance: The name of the instance, or of its net if it has none.
        cell: The name of its primitive.
        net: The net that it drives, or the first of them.
        kind: "lut" or "connection".
        parameter: The parameter that holds a LUT bit. An inverter or buffer is a LUT with none.
        address: The number of a LUT bit within that parameter.
        pin: The pin of a connection.
        outcome: What is known of it.
        persistent: Whether it is sensitive, and a stored bit is still wrong when the cycles after the scrub are over.
        latent: Whether it leaves a stored bit wrong in that way, although no output went wrong.
        first_failure: The cycle of the trace or random run in which an output first went wrong, counted from 0.
    """

    instance: str
    cell: str
    net: str
    kind: Literal["lut", "connection"]
    parameter: str | None
    address: int | None
    pin: str | None
    outcome: BitOutcome
    persistent: bool
    latent: bool
    first_failure: int | None


@dataclass(frozen=True, slots=True)
class BitCounts:
    """How many `bits` there are, and how many have each outcome.

    The `persistent` bits are among the `sensitive`, and the `latent` among those `not_seen`.
    """

    bits: int
    sensitive: int
    detected: int
    harmless: int
    not_seen: int
    not_run: int
    persistent: int
    latent: int


@dataclass(frozen=True, slots=True)
class InstanceBits:
    """The bits of one instance.

    Attributes:
        instance: Its name, or that of its net if it has none.
        cell: The name of its primitive.
        net: The net that it drives, or the first of them.
        total: The counts of all its bits.
        lut_bits: Those of its tables' bits.
        connections: Those of its connections.
    """

    instance: str
    cell: str
    net: str
    total: BitCounts
    lut_bits: BitCounts
    connections: BitCounts


@record
class ScrubWorkload:
    """One trace, or the random inputs.

    Attributes:
        file: The trace's file, or None for random inputs.
        cycles: How many cycles it has.
        intervals: Through how many scrub intervals each bit was run.
        recovery: The fewest cycles that were followed after a scrub.
    """

    file: str | None
    cycles: int
    intervals: int
    recovery: int


class Layout(NamedTuple):
    """The bits of one instance in their order: each table as its parameter and size, and then the connected `pins`."""

    instance: str
    cell: str
    net: str
    tables: tuple[tuple[str, int], ...]
    pins: tuple[str, ...]

    @property
    def lut_bits(self) -> int:
        return sum(size for _, size in self.tables)

    @property
    def size(self) -> int:
        return self.lut_bits + len(self.pins)


class Findings(NamedTuple):
    """An entry for each bit: its `outcome`, whether a stored bit `ends_wrong`, and its `first_failure` or -1."""

    outcome: NDArray[np.uint8]
    ends_wrong: NDArray[np.bool_]
    first_failure: NDArray[np.int64]

    def has(self, outcome: BitOutcome) -> NDArray[np.bool_]:
        matches: NDArray[np.bool_] = self.outcome == OUTCOMES.index(outcome)
        return matches

    def marks(self) -> NDArray[np.bool_]:
        """An array [bit, field of `BitCounts`]: whether the bit counts there."""
        persistent = self.ends_wrong & self.has(BitOutcome.SENSITIVE)
        latent = self.ends_wrong & self.has(BitOutcome.NOT_SEEN)
        return np.column_stack([np.ones_like(latent), *map(self.has, OUTCOMES), persistent, latent])


@dataclass(frozen=True, eq=False)
class ConfigurationReport:
    """The configuration bits of an FPGA netlist, and what each does when it is upset until the next scrub.

    Attributes:
        family: The family of the primitives.
        p: The probability that one bit is upset in one scrub interval.
        horizon: The cycles from an upset to the scrub.
        workloads: What the bits were run under. A bit is sensitive if it is so in any interval of any of them.
        sensitive: The number of sensitive bits. If the bits were sampled, it is an estimate.
        sensitive_interval: Its lower and upper limit, with 99% confidence. Both equal it unless the bits were sampled.
        second_order: The probability of two or more upsets in one interval. The upper end of the error counts all
            of those as failures.
        any_workload: An upper bound on the error under any workload, which counts every bit not proven harmless.
    """

    family: str
    p: float
    horizon: int
    workloads: tuple[ScrubWorkload, ...]
    sensitive: float
    sensitive_interval: tuple[float, float]
    second_order: float
    any_workload: float
    layouts: tuple[Layout, ...] = field(repr=False)
    findings: Findings = field(repr=False)

    @property
    def is_sampled(self) -> bool:
        """Whether some bits were left out, so that the counts are those of a sample."""
        return self.total.not_run > 0

    @cached_property
    def total(self) -> BitCounts:
        """The counts of all bits."""
        return BitCounts(*self._counts.sum(axis=(0, 1)).tolist())

    @cached_property
    def lut_bits(self) -> BitCounts:
        """The counts of the bits of look-up tables."""
        return BitCounts(*self._counts[:, 0].sum(axis=0).tolist())

    @cached_property
    def connections(self) -> BitCounts:
        """The counts of the connections."""
        return BitCounts(*self._counts[:, 1].sum(axis=0).tolist())

    @cached_property
    def instances(self) -> tuple[InstanceBits, ...]:
        """Every instance that has bits, with the most sensitive bits first."""
        rows = []
        totals = self._counts.sum(axis=1).tolist()
        for layout, total, (luts, pins) in zip(self.layouts, totals, self._counts.tolist(), strict=True):
            counts = (BitCounts(*total), BitCounts(*luts), BitCounts(*pins))
            rows.append(InstanceBits(layout.instance, layout.cell, layout.net, *counts))
        return tuple(sorted(rows, key=lambda row: -row.total.sensitive))

    @cached_property
    def bits(self) -> tuple[ConfigurationBit, ...]:
        """Every bit, instance by instance in the order of the netlist."""
        return self.bits_where(np.ones(len(self.findings.outcome), np.bool_))

    def bits_where(self, wanted: NDArray[np.bool_]) -> tuple[ConfigurationBit, ...]:
        """The bits for which an array in the order of `bits` is true."""
        starts = np.cumsum([0, *(layout.size for layout in self.layouts)])
        numbers = np.flatnonzero(wanted)
        owners = np.searchsorted(starts, numbers, side="right") - 1
        columns = (owners, numbers - starts[owners], *(values[numbers] for values in self.findings))
        rows = zip(*(column.tolist() for column in columns), strict=True)
        return tuple(_bit_of(self.layouts[owner], *rest) for owner, *rest in rows)

    @cached_property
    def _counts(self) -> NDArray[np.int64]:
        """An array [instance, LUT bits or connections, field of `BitCounts`]."""
        marks = self.findings.marks()
        sums = np.zeros((len(marks) + 1, marks.shape[1]), np.int64)
        np.cumsum(marks, axis=0, out=sums[1:])
        sizes = np.array([(layout.lut_bits, len(layout.pins)) for layout in self.layouts], np.int64).reshape(-1, 2)
        ends = np.cumsum(sizes).reshape(-1, 2)
        counts: NDArray[np.int64] = sums[ends] - sums[ends - sizes]
        return counts


def _bit_of(layout: Layout, position: int, code: int, ends_wrong: bool, first_failure: int) -> ConfigurationBit:
    """The bit at this position among those of the instance."""
    outcome = OUTCOMES[code]
    is_sensitive = outcome is BitOutcome.SENSITIVE
    make_bit = partial(
        ConfigurationBit,
        layout.instance,
        layout.cell,
        layout.net,
        outcome=outcome,
        persistent=ends_wrong and is_sensitive,
        latent=ends_wrong and outcome is BitOutcome.NOT_SEEN,
        first_failure=first_failure if is_sensitive else None,
    )
    for parameter, size in layout.tables:
        if position < size:
            return make_bit(kind="lut", parameter=parameter or None, address=position, pin=None)
        position -= size
    return make_bit(kind="connection", parameter=None, address=None, pin=layout.pins[position])
