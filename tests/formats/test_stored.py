"""Files as earlier releases wrote them. They must always read to the same figures."""

import pytest

import netrel
from tests.support.files import ROOT

STORED = ROOT / "tests" / "stored"


@pytest.mark.parametrize("name", ["hardened.nrl", "hardened.bench"])
def test_version_1_hardened_netlists(name):
    netlist = netrel.read(STORED / "v1" / name)
    assert (netlist.voters, len(netlist.gates), netlist.warnings) == (("m", "y", "w"), 16, ())
    assert netrel.analyze(netlist).error.value == pytest.approx(2.454203877053483e-4, rel=1e-12, abs=0)


@pytest.mark.parametrize("format", ["nrl", "csv", "graphml", "gml"])
def test_version_1_hardened_networks(format):
    network = netrel.read(STORED / "v1" / f"interlock.{format}")
    assert (network.area, network.terminals, network.warnings) == (20, ("supply", "coil"), ())
    assert netrel.analyze(network).error.value == pytest.approx(4.619895904103301e-07, rel=1e-12, abs=0)
