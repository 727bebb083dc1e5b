"""Tables that are wider than the terminal."""

from collections import Counter

import pytest
from rich.cells import cell_len

from netrel.cli.output import rich_text
from netrel.views.report import Listing, Report

HEADINGS = ["contact", "type", "relay", "between", "activity open", "activity closed", "contribution", "share"]
ROWS = [
    ["thermostat.1", "NO", "thermostat", "supply and a", "0.3956", "0.5934", "4.549e-04", "49.1%"],
    ["too_hot.1", "NC", "过热继电器", "a and heater", "5.994e-03", "4.060e-04", "4.056e-04", "43.8%"],
]


@pytest.fixture(autouse=True)
def no_styles(monkeypatch):
    for name in ("FORCE_COLOR", "TTY_COMPATIBLE"):
        monkeypatch.delenv(name, raising=False)


def laid_out(width, rows=ROWS):
    return rich_text(Report("", [], [Listing("", HEADINGS, rows, 4)]), width)


def test_names_stay_whole_in_eighty_columns():
    assert {"thermostat.1", "thermostat", "过热继电器"} <= set(laid_out(80).split())


def test_a_long_name_is_broken_before_the_headings_are():
    rows = [["core.pipeline.decode." * 4, *ROWS[0][1:]]]
    assert "contribution" in laid_out(90, rows).split()


@pytest.mark.parametrize("width", range(62, 100, 3))
def test_figures_stay_whole_and_nothing_is_lost(width):
    text = laid_out(width)
    assert max(map(cell_len, text.splitlines())) <= width
    for row in ROWS:
        assert set(row[4:]) <= set(text.split())
    assert Counter("".join(text.split())) == Counter("".join(laid_out(200).split()))


def test_nothing_is_lost_where_even_the_figures_do_not_fit():
    assert Counter("".join(laid_out(50).split())) == Counter("".join(laid_out(200).split()))
