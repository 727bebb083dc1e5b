"""What a proof found."""

from collections.abc import Mapping
from dataclasses import dataclass


@dataclass(frozen=True)
class Equivalence:
    """`equivalent` is True, False, or None for undecided. `reason` says how it was proven, or what differs."""

    equivalent: bool | None
    reason: str
    counterexample: Mapping[str, int] | None


@dataclass(frozen=True)
class Verification(Equivalence):
    """`masked` holds the original's elements whose single faults are proven harmless, `unmasked` the rest."""

    masked: tuple[str, ...]
    unmasked: tuple[str, ...]
