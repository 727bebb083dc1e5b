"""A design in reset masks its faults, so a reset left at 1/2 would flatter it."""

import pytest

import netrel
from tests.support.files import load


def design(reset):
    return load(
        f"""module m(input clk, a, r1, r2, output reg p, output o); reg s; wire r; {reset}
        xor (n, a, p); always @(posedge clk or negedge r) if (!r) p <= 0; else p <= n; endmodule""",
        "v",
    )


@pytest.mark.parametrize(
    "reset",
    [
        "and (r, r1, r2); assign o = a;",
        "not (k, r2); nor (r, r1, k); assign o = a;",
        "assign r = r1; assign o = r1;",
        "always @(posedge clk or negedge r1) if (!r1) s <= 0; else s <= 1; and (r, s, r2); assign o = a;",
    ],
)
def test_a_reset_is_inactive_however_it_arrives(reset):
    netlist = design(reset)
    for each in (netlist, netrel.harden(netlist, method="full", exclude="n").netlist):
        analysis = netrel.analyze(each)
        (xor,) = (element for element in analysis.elements if element.net == "n")
        assert (xor.sa0 + xor.sa1, analysis.warnings) == (1, ())


def test_a_reset_that_is_data_too_draws_a_warning_until_it_is_stated():
    netlist = design("and (r, r1, a); assign o = r2;")
    assert "'a' can reset flip-flops" in netrel.analyze(netlist).warnings[0]
    assert netrel.analyze(netlist, inputs={"a": 0.99}).warnings == ()
