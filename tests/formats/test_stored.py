"""Files as earlier releases wrote them. They must always read to the same figures."""

import pytest

import netrel
from tests.support.files import LIBRARY, ROOT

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


@pytest.mark.parametrize("format", ["v", "blif", "aag", "json"])
def test_version_1_hardened_netlists_for_design_flows(format):
    netlist = netrel.read(STORED / "v1" / f"hardened.{format}")
    assert (netlist.inputs, netlist.outputs) == (("clk", "rst", "en", "a[1]", "a[0]"), ("q", "y"))
    assert (sorted(netlist.voters), netlist.area, netlist.warnings) == (["n", "q"], 18, ())
    assert [netlist.gates[net].init for net in netlist.flip_flops] == [1, 1, 1]
    assert netrel.analyze(netlist).error.value == pytest.approx(5.000022499978438e-07, rel=1e-12, abs=0)


def test_version_1_mapped_netlist():
    netlist = netrel.read(STORED / "v1" / "hardened_mapped.v", liberty=LIBRARY)
    assert (netlist.voters, netlist.area, netlist.warnings) == (("q", "y"), 138, ())
    assert netrel.analyze(netlist).error.value == pytest.approx(5.00005374986516e-07, rel=1e-12, abs=0)
