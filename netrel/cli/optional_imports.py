"""Keep libraries from importing large packages that they can do without, for features that netrel does not use.

Only the command does this. A program that imports netrel might use those features itself.
"""

import inspect
import sys
from collections.abc import Sequence
from types import ModuleType

# Each package, and the module that tries to import it and goes on without it. Anyone else still gets the package.
_DECLINED = {
    "networkx": "dd._utils",  # to export a BDD as a graph
    "coverage": "numba.misc.coverage_support",  # to report which lines were compiled
}


class _Decliner:
    """A finder for Python's import system, which is asked first and finds nothing."""

    def find_spec(self, fullname: str, path: Sequence[str] | None, target: ModuleType | None = None, /) -> None:
        if fullname not in _DECLINED:
            return
        frame = inspect.currentframe()
        while frame is not None:
            if frame.f_globals.get("__name__") == _DECLINED[fullname]:
                raise ModuleNotFoundError(f"netrel does not load {fullname} for {_DECLINED[fullname]}", name=fullname)
            frame = frame.f_back


def decline_optional_imports() -> None:
    sys.meta_path.insert(0, _Decliner())
