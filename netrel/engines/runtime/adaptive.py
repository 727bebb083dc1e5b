"""Loops that run as plain Python while the work is small, so that a small job never waits for Numba."""

import sys
from collections.abc import Callable, Sequence
from typing import Any, Generic, ParamSpec, SupportsInt, TypeVar

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")
Helper = Callable[..., Any]

_STEPS_BEFORE_COMPILING = 1_000_000  # about as long as it takes to import Numba and to load a first kernel
_LATER_KERNEL_SHARE = 0.1  # what is left of that once Numba has been imported


def popcount(word: SupportsInt) -> int:
    """The number of ones in a word. The compiled form of a function calls `jit.popcount` in its place."""
    return int(word).bit_count()


class PlainWork:
    """The steps asked of one kind of loop in this process. A step takes Python about half a microsecond."""

    def __init__(self) -> None:
        self._steps = 0

    def allows(self, steps: int) -> bool:
        """Count these steps too, and say whether all together are still too few to pay for a compiled kernel."""
        self._steps += steps
        share = _LATER_KERNEL_SHARE if "numba" in sys.modules else 1
        return self._steps < share * _STEPS_BEFORE_COMPILING


class Adaptive(Generic[Arguments, Result]):
    """A function that is compiled once the steps of all its calls would have paid for that.

    Both forms do the same floating-point operations in the same order, so they agree to the bit.

    The function may call `popcount`, and plain functions of its own module that are listed here. Each of the `inlined`
    is compiled into its callers, and each of the `called` is compiled once.
    """

    def __init__(
        self, function: Callable[Arguments, Result], inlined: Sequence[Helper] = (), called: Sequence[Helper] = ()
    ) -> None:
        self._plain = function
        self._inlined = inlined
        self._called = called
        self._compiled: Callable[Arguments, Result] | None = None
        self._work = PlainWork()

    def for_work(self, steps: int) -> Callable[Arguments, Result]:
        """The form of the function to use for a call of about this many steps."""
        if self._work.allows(steps):
            return self._plain
        if self._compiled is None:
            from netrel.engines.runtime.jit import kernel_with_helpers

            self._compiled = kernel_with_helpers(self._plain, self._inlined, self._called)
        return self._compiled
