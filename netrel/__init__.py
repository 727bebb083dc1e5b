"""Reliable circuits from unreliable parts.

The names in `__all__` are the public API. Everything in the subpackages is internal.
"""

import importlib
from typing import TYPE_CHECKING

from netrel.model.version import __version__

if TYPE_CHECKING:
    from netrel.api.drawing import draw
    from netrel.api.reliability import analyze, harden, verify
    from netrel.api.storage import read, write
    from netrel.gates.analysis import Analysis
    from netrel.gates.hardening import Hardening
    from netrel.gates.verification import Verification
    from netrel.model.errors import BudgetError, InputError, NetrelError
    from netrel.model.gate import Gate, GateType
    from netrel.model.netlist import Netlist
    from netrel.model.probability import ErrorFigure, StuckAt

__all__ = [
    "Analysis",
    "BudgetError",
    "ErrorFigure",
    "Gate",
    "GateType",
    "Hardening",
    "InputError",
    "Netlist",
    "NetrelError",
    "StuckAt",
    "Verification",
    "__version__",
    "analyze",
    "draw",
    "harden",
    "read",
    "verify",
    "write",
]

# Imported on first use, so that `netrel --help` does not wait for numpy and lark.
_HOMES = {
    "api.drawing": ("draw",),
    "api.reliability": ("analyze", "harden", "verify"),
    "api.storage": ("read", "write"),
    "gates.analysis": ("Analysis",),
    "gates.hardening": ("Hardening",),
    "gates.verification": ("Verification",),
    "model.errors": ("BudgetError", "InputError", "NetrelError"),
    "model.gate": ("Gate", "GateType"),
    "model.netlist": ("Netlist",),
    "model.probability": ("ErrorFigure", "StuckAt"),
}

if not TYPE_CHECKING:  # or a type checker would accept any misspelt name

    def __getattr__(name: str) -> object:
        for home, names in _HOMES.items():
            if name in names:
                return getattr(importlib.import_module(f"netrel.{home}"), name)
        raise AttributeError(f"module 'netrel' has no attribute '{name}'")

    def __dir__() -> list[str]:
        return list(__all__)
