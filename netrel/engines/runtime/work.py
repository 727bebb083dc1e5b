"""Budgets that count work instead of time, so that the outcome does not depend on the machine's load."""

import math
import threading

from netrel.model.errors import BudgetError

_LIMITS = threading.Lock()


class WorkMeter:
    """Adds up work, and raises a BudgetError with the given message once it exceeds the limit.

    Attributes:
        limit: The budget, in whatever unit the engine counts.
        spent: The work so far.
        step_limit: The most that may be spent after a call of `start_step`, and before the next.
    """

    def __init__(
        self, limit: float, message: str = "the BDDs outgrew their work budget", step_limit: float = math.inf
    ) -> None:
        self.limit = limit
        self.spent = 0.0
        self.step_limit = step_limit
        self._end_of_step = math.inf
        self._message = message

    def start_step(self) -> None:
        self._end_of_step = self.spent + self.step_limit

    def foresee(self, work: float) -> None:
        """Raise the BudgetError now if one step could not afford so much work."""
        if work > self.step_limit:
            raise BudgetError(self._message)

    def add(self, work: float) -> None:
        """Charge the work of other meters, which have checked their steps themselves."""
        self._end_of_step = math.inf
        self.spend(work)

    def lower_limit(self, limit: float) -> None:
        """Another thread may call this."""
        with _LIMITS:
            self.limit = min(self.limit, limit)

    def stop(self) -> None:
        """Make the next charge fail. Another thread may call this."""
        self.lower_limit(-math.inf)

    def spend(self, work: float) -> None:
        self.spent += work
        if self.spent > self.limit or self.spent > self._end_of_step:
            raise BudgetError(self._message)
