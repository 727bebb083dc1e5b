"""What the engines ask of a BDD package."""

from collections.abc import Collection, Hashable
from typing import Any, Protocol, TypeVar

from netrel.engines.circuit import Algebra
from netrel.engines.runtime.work import WorkMeter
from netrel.model.engines import Engine
from netrel.model.errors import BudgetError

Function = TypeVar("Function")


class OutOfRoom(BudgetError):
    """The BDDs do not fit into a manager, though they may fit into a larger one."""

    def __init__(self) -> None:
        super().__init__("the BDDs outgrew their memory budget")


class Manager(Algebra[Function], Protocol):
    """A BDD package with the variables 0, 1, and so on.

    Attributes:
        meter: Takes the charge for every operation, and raises a BudgetError once the budget is spent.
        reorders: Whether `tidy` can change the order of the variables.
    """

    meter: WorkMeter
    reorders: bool

    def variable(self, index: int) -> Function:
        """The function that equals the variable of this number."""

    def identity(self, function: Function) -> Hashable:
        """A key that is equal for equal functions, for as long as the function is alive."""

    def branches(self, function: Function) -> tuple[int, Function, Function]:
        """The top variable, and the cofactors where it is 0 and where it is 1."""

    def share_of_ones(self, function: Function) -> float | None:
        """The probability of a 1 under uniform inputs, or None if the package has no quick way to find it."""

    def size(self, functions: Collection[Function]) -> int:
        """The number of their nodes, with shared ones counted once."""

    def order(self) -> list[int]:
        """The variables, from the top of the BDDs to the bottom."""

    def tidy(self, functions: Collection[Function], last: bool) -> int:
        """Give the package a chance to reorder its variables. It is called after each gate is built.

        `functions` are those still in use, and `last` says that no gate follows. Returns their size if the
        variables were reordered, and otherwise 0.
        """


def new_manager(engine: Engine, variables: int, meter: WorkMeter, memory: int) -> Manager[Any]:
    """An empty manager of the engine's BDD package. `memory` is its limit in bytes."""
    manager: Manager[Any] = engine.implementation()(variables, meter, memory)
    return manager
