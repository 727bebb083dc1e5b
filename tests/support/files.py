"""Small netlists from strings, the examples, and ABC."""

import importlib.util
import subprocess
from pathlib import Path

import pytest

from netrel.formats import registry

ROOT = Path(__file__).resolve().parents[2]
EXAMPLES = ROOT / "netlists"
GATE_EXAMPLES = [EXAMPLES / f"{name}.nrl" for name in ("full_adder", "alu4", "comparator4", "parity41")]


def nrl(text):
    """Read .nrl text in which ';' ends a line."""
    return registry.loads(text.replace(";", "\n").encode(), "nrl", "test.nrl")


def bench(text):
    return registry.loads(text.replace(";", "\n").encode(), "bench", "test.bench")


def abc(script, folder):
    spec = importlib.util.find_spec("pyosys")
    if spec is None:
        pytest.skip("pyosys, which holds ABC, is not installed")
    program = Path(spec.origin).with_name("yosys-abc")
    return subprocess.run([program, "-s", "-c", script], cwd=folder, capture_output=True, text=True, check=True).stdout


def abc_equivalent(first, second, folder, command="cec"):
    report = abc(f'{command} "{first}" "{second}"', folder)
    assert "Networks are equivalent" in report or "NOT EQUIVALENT" in report, report
    return "Networks are equivalent" in report
