"""Against the known activities of ISCAS-85."""

import csv

import pytest
from scipy.stats import binom

import netrel


def load(shared, name):
    with open(shared / "reference" / "activity" / f"{name}.csv") as stream:
        known = {row["net"]: (float(row["sa0"]), float(row["sa1"])) for row in csv.DictReader(stream)}
    return netrel.read(shared / "corpus" / "iscas85" / f"{name}.bench"), known


@pytest.mark.parametrize(
    ("name", "engine"),
    [
        ("c17", "pyeda"),
        ("c432", "cudd"),
        *(pytest.param(name, "cudd", marks=pytest.mark.slow) for name in ("c499", "c880", "c1908")),
        *(pytest.param(name, "exact", marks=pytest.mark.slow) for name in ("c1908", "c7552")),
    ],
)
def test_exact_engines_match(shared, name, engine):
    netlist, known = load(shared, name)
    elements = netrel.analyze(netlist, engine=engine).elements
    assert {element.net for element in elements} == set(known)
    for element in elements:
        assert (element.sa0, element.sa1) == pytest.approx(known[element.net], rel=1e-12, abs=0)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["c432", "c499", "c880", "c1908", "c3540", "c7552"])
def test_sampled_intervals_cover_at_their_rate(shared, name):
    netlist, known = load(shared, name)
    total = 5e-13 * sum(map(sum, known.values()))
    runs = 200 if len(known) < 500 else 30
    misses = total_misses = 0
    for seed in range(runs):
        analysis = netrel.analyze(netlist, engine="sample", patterns=4096, seed=seed, p=1e-12)
        total_misses += not analysis.error.low <= total <= analysis.error.high
        for element in analysis.elements:
            for (low, high), truth in zip(
                (element.sa0_interval, element.sa1_interval), known[element.net], strict=True
            ):
                misses += not low <= truth <= high
    # Faults share patterns, so misses come in clumps and their rate scatters more than a binomial's.
    assert 0.001 < misses / (2 * runs * len(known)) < 0.0125
    assert total_misses <= binom.ppf(0.999, runs, 0.01)
