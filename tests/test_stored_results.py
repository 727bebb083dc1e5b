"""Netlists and results as earlier releases pickled them. They must always open whole."""

import gzip
import json
import pickle

import pytest

import netrel
from netrel.model.former_names import FORMER_NAMES, former_class
from tests.support.files import EXAMPLES, ROOT
from tests.support.stored_results import attributes, flattened, make_results

STORED = ROOT / "tests/stored"
RELEASES = ["v1", "v2"]  # the commits 0d763db and cf21de0
# The first holds the results as they were made, and the second after all their attributes had been read.
PICKLES = ["results.pickle.gz", "used_results.pickle.gz"]


def unpickled(release, name):
    return pickle.loads(gzip.decompress((STORED / release / name).read_bytes()))


def expected_of(release):
    return json.loads(gzip.decompress((STORED / release / "results.json.gz").read_bytes()))


@pytest.mark.parametrize("release", ["v1", pytest.param("v2", marks=pytest.mark.slow)])
@pytest.mark.parametrize("name", PICKLES)
def test_every_attribute_keeps_its_value(release, name):
    results = unpickled(release, name)
    for stored in (results, pickle.loads(pickle.dumps(results))):
        found = flattened({kind: attributes(result) for kind, result in stored.items()})
        for path, value in flattened(expected_of(release)).items():
            assert found[path] == (pytest.approx(value, rel=1e-9) if isinstance(value, float) else value), path


@pytest.mark.slow
@pytest.mark.parametrize("release", RELEASES)
def test_stored_results_can_be_shown_and_written(tmp_path, release):
    results = unpickled(release, PICKLES[0])
    for kind, result in results.items():
        assert result._repr_html_(), kind
        if not isinstance(result, netrel.Netlist | netrel.ContactNetwork | netrel.Verification):
            netrel.report(result, tmp_path / "page.html")
            assert "</html>" in (tmp_path / "page.html").read_text(), kind
    netrel.write(results["mapped hardening"].netlist, tmp_path / "hard.v")
    again = netrel.read(tmp_path / "hard.v", liberty=EXAMPLES / "tiny.lib", black_box=["RAM"])
    assert netrel.verify(results["mapped netlist"], again).equivalent
    assert netrel.analyze(results["netlist"]).error.value == pytest.approx(results["analysis"].error.value)


@pytest.mark.slow
def test_new_results_have_every_attribute_of_the_first_release(tmp_path):
    def names(results):
        """Each path without the places in lists and mappings, whose content may have been corrected."""
        paths = [
            [step for step in path.split("/") if step.isidentifier() or " " in step] for path in flattened(results)
        ]
        return {tuple(path[:length]) for path in paths for length in range(len(path) + 1)}

    fresh = {kind: attributes(result) for kind, result in make_results(EXAMPLES, tmp_path).items()}
    assert names(expected_of("v1")) - names(fresh) == set()


def test_every_former_name_leads_to_a_class():
    for module, names in FORMER_NAMES.items():
        for name in names:
            assert isinstance(former_class(module, name), type)
            assert pickle.loads(f"c{module}\n{name}\n.".encode()) is former_class(module, name)
