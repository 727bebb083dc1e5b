"""Reliable circuits from unreliable parts.

The names in `__all__` are the public API. Everything in the subpackages is internal.
"""

import importlib
from typing import TYPE_CHECKING

from netrel.model.version import __version__

if TYPE_CHECKING:
    from netrel.api.drawing import draw
    from netrel.api.reliability import analyze, harden, synth, verify
    from netrel.api.storage import read, write
    from netrel.contacts.analysis import NetworkAnalysis
    from netrel.contacts.hardening import NetworkHardening
    from netrel.contacts.synthesis import Synthesis
    from netrel.gates.analysis import Analysis
    from netrel.gates.hardening import Hardening
    from netrel.model.errors import BudgetError, InputError, NetrelError
    from netrel.model.gate import Gate
    from netrel.model.gate_type import GateType
    from netrel.model.netlist import Netlist
    from netrel.model.network import Contact, ContactNetwork
    from netrel.model.probability import ErrorFigure, StuckAt
    from netrel.model.verdict import Verification

__all__ = [
    "Analysis",
    "BudgetError",
    "Contact",
    "ContactNetwork",
    "ErrorFigure",
    "Gate",
    "GateType",
    "Hardening",
    "InputError",
    "Netlist",
    "NetrelError",
    "NetworkAnalysis",
    "NetworkHardening",
    "StuckAt",
    "Synthesis",
    "Verification",
    "__version__",
    "analyze",
    "draw",
    "harden",
    "read",
    "synth",
    "verify",
    "write",
]

# Imported on first use, so that `netrel --help` does not wait for numpy and lark.
_HOMES = {
    "api.drawing": ("draw",),
    "api.reliability": ("analyze", "harden", "synth", "verify"),
    "api.storage": ("read", "write"),
    "contacts.analysis": ("NetworkAnalysis",),
    "contacts.hardening": ("NetworkHardening",),
    "contacts.synthesis": ("Synthesis",),
    "model.network": ("Contact", "ContactNetwork"),
    "gates.analysis": ("Analysis",),
    "gates.hardening": ("Hardening",),
    "model.verdict": ("Verification",),
    "model.errors": ("BudgetError", "InputError", "NetrelError"),
    "model.gate": ("Gate",),
    "model.gate_type": ("GateType",),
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
