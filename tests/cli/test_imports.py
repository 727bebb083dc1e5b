"""What each everyday command does not import. On small inputs, importing is most of the time that a command takes."""

import shlex
import subprocess
import sys

import pytest

from tests.support.files import ROOT

HEAVY = ["numba", "scipy", "matplotlib", "networkx", "graphviz", "openpyxl", "distributed", "typer"]
PICTURES = ["netrel.views.pictures", "netrel.views.page", "netrel.views.drawing.scene"]
GATES = ["netrel.gates", "netrel.views.gates", "netrel.model.fpga.families"]
CONTACTS = ["netrel.contacts", "netrel.views.contacts"]
SYSTEMS = ["netrel.systems", "netrel.views.systems"]
BDD_PACKAGES = ["dd", "oxidd"]

NOT_IMPORTED = {
    "analyze netlists/bridge.nrl": [*GATES, *SYSTEMS, *BDD_PACKAGES, "pysat", "netrel.contacts.hardening"],
    "analyze netlists/hammock3x3.nrl --engine sweep --max-error 1 --json": [*GATES, *SYSTEMS, "pyeda", "rich"],
    "analyze netlists/cooling.csv --mission-time 1000": [*GATES, *SYSTEMS, *BDD_PACKAGES],
    "harden netlists/motor_interlock.nrl --reduce 100": [*GATES, *SYSTEMS, *BDD_PACKAGES],
    "synth --delta 1e-5 --p0 1e-3 --p1 1e-3": [*GATES, *SYSTEMS, *BDD_PACKAGES],
    "vote 2oo3 --false-trip 0.01 --missed-trip 0.02": ["netrel.gates", *CONTACTS],
    "allocate netlists/pump_station.csv --limit cost=70": [*GATES, *CONTACTS],
    "convert netlists/alu4.nrl -o {folder}/alu4.v": ["netrel.gates", "netrel.engines", *CONTACTS, *SYSTEMS],
    "analyze netlists/full_adder.nrl": [*CONTACTS, *SYSTEMS, "netrel.gates.redundancy"],
}
NEEDED = {"allocate": {"scipy"}}  # for its linear programs

# The command runs through the real entry point, and the modules are listed as it exits.
SCRIPT = """
import atexit, sys
from netrel.cli import main
atexit.register(lambda: print(*sys.modules, file=sys.stderr))
main()
"""


@pytest.mark.slow
@pytest.mark.parametrize("line", NOT_IMPORTED)
def test_a_command_imports_only_its_own_subject(tmp_path, line):
    arguments = [argument.format(folder=tmp_path) for argument in shlex.split(line)]
    done = subprocess.run(
        [sys.executable, "-c", SCRIPT, *arguments], cwd=ROOT, capture_output=True, text=True, timeout=120
    )
    assert done.returncode == 0, done.stderr
    imported = set(done.stderr.splitlines()[-1].split())
    assert "netrel.cli.commands" in imported
    unwanted = {*HEAVY, *PICTURES, *NOT_IMPORTED[line]} - NEEDED.get(arguments[0], set())
    assert not imported & unwanted
