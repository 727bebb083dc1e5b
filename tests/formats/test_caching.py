"""The cache of parsed libraries only saves time: whatever state it is in, a library reads the same."""

import os
import pickle
from dataclasses import astuple

import pytest
from lark import Lark, Transformer, UnexpectedInput

from netrel.formats import caching, grammar, parser_tables, registry
from netrel.formats.cells import liberty, liberty_groups
from netrel.model.errors import InputError
from tests.support.files import ROOT

TABLES = 'cell_rise (scalar) { values ("0.25"); } rise_transition (scalar) { values ("0.5"); }'
LIBRARY = f"""library (small) {{
  /* cell (inv) is the one to use, and \udce9 is not UTF-8 */
  cell (inv) {{
    area : 2;
    pin (A) {{ direction : input; capacitance : 0.125; }}
    pin (Y) {{ direction : output; function : "!A"; timing () {{ related_pin : A; {TABLES} }} }}
  }}
  test_cell (bad) {{ }} cell ( "bad" ) {{
    pin (A) {{ direction : input; }}
    pin (Y) {{ direction : output; function : "A";
      timing () {{ related_pin : A; {TABLES.replace("0.25", "slow")} }} }}
  }}
}}
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    read()  # so that the parsers are made, and their tables are not among the entries
    monkeypatch.setenv("NETREL_CACHE_DIR", str(tmp_path / "cache"))
    return tmp_path / "cache" / "parsed"


@pytest.fixture
def parses(monkeypatch):
    """The texts that were really parsed."""
    texts = []
    parse = liberty_groups.parse
    monkeypatch.setattr(liberty_groups, "parse", lambda text, file: texts.append(text) or parse(text, file))
    return texts


def contents(library):
    return {name: (astuple(cell), astuple(library.timing.cell(name))) for name, cell in library.cells.items()}


def read(text=LIBRARY, file="small.lib"):
    return contents(liberty.loads(text, file))


def test_a_second_reading_parses_nothing_and_gives_the_same(parses):
    first = read()
    assert len(parses) == 3
    assert read() == first
    assert len(parses) == 3


def test_a_cached_cell_has_its_tables_and_its_problem_the_present_file_and_line():
    read()
    timing = liberty.loads(LIBRARY, "renamed.lib").timing
    assert timing.cell("inv").delay(0, 0) == 0.25
    assert timing.cell("bad").problem.startswith("renamed.lib:11:")
    assert liberty.loads("\n\n" + LIBRARY, "moved.lib").timing.cell("bad").problem.startswith("moved.lib:13:")


def test_an_edited_library_is_read_afresh():
    read()
    library = liberty.loads(LIBRARY.replace("area : 2", "area : 3").replace("0.25", "0.75"), "small.lib")
    assert library.cells["inv"].area == 3
    assert library.timing.cell("inv").delay(0, 0) == 0.75


def test_a_cell_is_timed_afresh_when_only_its_units_change():
    read()
    library = liberty.loads(LIBRARY.replace("(small) {", '(small) { time_unit : "1ps";'), "small.lib")
    assert library.timing.cell("inv").delay(0, 0) == pytest.approx(0.00025)


def test_other_code_does_not_use_the_entries(parses, monkeypatch):
    read()
    monkeypatch.setattr(caching, "_code_digest", lambda: "another version")
    read()
    assert len(parses) == 6


@pytest.mark.parametrize(("right", "wrong"), [("area : 2", "area : big"), ("area : 2", "area 2")])
def test_an_error_is_the_same_the_second_time(right, wrong):
    messages = []
    for _ in range(2):
        with pytest.raises(InputError, match=r"small\.lib:[34]:") as caught:
            read(LIBRARY.replace(right, wrong))
        messages.append(str(caught.value))
    assert messages[0] == messages[1]


@pytest.mark.parametrize(
    "damage", [lambda _: b"", lambda data: data[:-9], lambda data: data.replace(b'"A"', b'"B"'), lambda _: b"\xff\n["]
)
def test_a_damaged_entry_is_replaced(folder, damage):
    expected = read()
    whole = {entry: entry.read_bytes() for entry in folder.iterdir()}
    for entry, data in whole.items():
        entry.write_bytes(damage(data))
    assert read() == expected
    assert {entry: entry.read_bytes() for entry in folder.iterdir()} == whole


def test_one_entry_cannot_pass_for_another(folder):
    expected = read()
    first, *others = folder.iterdir()
    for entry in others:
        entry.write_bytes(first.read_bytes())
    assert read() == expected


def test_a_folder_that_cannot_be_made_is_passed_over(tmp_path, monkeypatch):
    expected = read()
    (tmp_path / "file").write_text("")
    monkeypatch.setenv("NETREL_CACHE_DIR", str(tmp_path / "file" / "cache"))
    assert read() == expected


def test_a_failed_write_leaves_nothing_behind(folder, monkeypatch):
    def refuse(*_):
        raise OSError("the disk is full")

    monkeypatch.setattr(os, "replace", refuse)
    assert set(read()) == {"inv", "bad"}
    assert not list(folder.iterdir())


def test_an_empty_variable_switches_the_cache_off(tmp_path, monkeypatch, parses):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("NETREL_CACHE_DIR", "")
    assert read() == read()
    assert len(parses) == 6
    assert not list(tmp_path.iterdir())


def test_a_pickled_library_needs_no_cache(monkeypatch):
    expected = read()
    stored = pickle.dumps(liberty.loads(LIBRARY, "small.lib"))
    monkeypatch.setenv("NETREL_CACHE_DIR", "")
    assert contents(pickle.loads(stored)) == expected


def test_only_the_oldest_entries_make_room(folder, monkeypatch):
    monkeypatch.setattr(caching, "_MOST_BYTES", 150)
    folder.mkdir(parents=True)
    notes, old, new = folder / "notes.txt", folder / f"{'a' * 64}.entry", folder / f"{'b' * 64}.entry"
    for second, path in enumerate([notes, old, new]):
        path.write_bytes(bytes(100))
        os.utime(path, (second, second))
    read()
    assert (notes.exists(), old.exists(), new.exists()) == (True, False, True)


def test_a_cached_library_builds_only_the_cells_in_use(monkeypatch):
    read()
    built = []
    build = liberty.restored_cell
    monkeypatch.setattr(liberty, "restored_cell", lambda stored: built.append(stored["name"]) or build(stored))
    cells = liberty.loads(LIBRARY, "small.lib").cells
    assert list(cells) == ["inv", "bad"]
    assert ("bad" in cells, "other" in cells, cells.get("other")) == (True, False, None)
    assert cells["inv"] is cells["inv"]
    assert built == ["inv"]


def test_a_pickle_holds_every_cell_of_merged_libraries_once(tmp_path):
    first, second = tmp_path / "first.lib", tmp_path / "second.lib"
    first.write_text(LIBRARY, errors="replace")
    second.write_text(LIBRARY.replace("area : 2", "area : 3").replace('"bad"', "other"), errors="replace")
    library = registry.read_library([first, second])
    inverter, stored = pickle.loads(pickle.dumps((library.cells["inv"], library)))
    assert type(stored.cells) is dict
    assert sorted(stored.cells) == ["bad", "inv", "other"]
    assert stored.cells["inv"] is inverter
    assert inverter.area == 2


def outcome(parser, text):
    try:
        return parser.parse(text)
    except UnexpectedInput as error:
        return type(error), error.pos_in_stream, getattr(error, "accepts", None), getattr(error, "allowed", None)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("bench", "INPUT(a)\nOUTPUT(y)\ny = NAND(a, a)\n"),
        ("function", "!(A & B') | C ^ D"),
        ("liberty", LIBRARY),
        pytest.param("nrl", (ROOT / "netlists/bridge.nrl").read_text(), marks=pytest.mark.slow, id="nrl"),
        pytest.param(
            "verilog",
            "module m (input [1:0] a, output y); wire w; c #(1) u (.A(a[0]), .B()); assign y = w ? ~a[1] : 0;endmodule",
            marks=pytest.mark.slow,
        ),
    ],
    ids=lambda value: value[:7].strip(),
)
def test_a_parser_from_the_cache_gives_the_same_trees_and_errors(name, text, monkeypatch):
    rules = grammar.grammar_text(name)
    fresh = Lark(rules, parser="lalr")
    parser_tables.cached_parser(rules, Transformer())
    monkeypatch.setattr(Lark, "__init__", None)  # so that no tables can be made again
    loaded = parser_tables.cached_parser(rules, Transformer())
    assert loaded.parse(text) == fresh.parse(text)
    for position in range(0, len(text), 7):
        for damaged in (text[:position], text[:position] + ")" + text[position:]):
            assert outcome(loaded, damaged) == outcome(fresh, damaged)


def test_a_parser_is_made_afresh_if_lark_cannot_load_its_tables(monkeypatch):
    monkeypatch.delattr(Lark, "load")
    assert parser_tables.cached_parser('start: "a"', Transformer()).parse("a").data == "start"
