"""The layout for pipes and files, against that of rich."""

import random

import pytest
from rich.cells import cell_len

from netrel.cli.output import report_text, rich_text
from netrel.views.plain_text import plain_text
from netrel.views.report import Fact, Listing, Report

WIDTH = 60
WORDS = ["", "", "a", "net[3]", "[bold]", "5.0e-13", "two  words", " padded ", " ", "µs", ":smile:", "some more words"]


@pytest.fixture(autouse=True)
def no_styles(monkeypatch):
    for name in ("FORCE_COLOR", "TTY_COMPATIBLE"):
        monkeypatch.delenv(name, raising=False)


def random_report(generator):
    facts = [Fact(*generator.choices(WORDS, k=2)) for _ in range(generator.randrange(4))]
    listings = []
    for _ in range(generator.randrange(3)):
        columns = generator.randint(2, 5)
        headings, *rows = [generator.choices(WORDS, k=columns) for _ in range(generator.randint(1, 4))]
        listings.append(Listing(generator.choice(WORDS), headings, rows, generator.randint(0, columns)))
    return Report(generator.choice(WORDS[2:8]), facts, listings)


@pytest.mark.slow
def test_random_reports_are_laid_out_as_rich_does_it():
    generator = random.Random(1)
    compared = 0
    for _ in range(200):
        report = random_report(generator)
        text = plain_text(report, WIDTH)
        if text is not None:
            assert text == rich_text(report, WIDTH), report
            compared += 1
    assert compared > 100


def test_every_character_that_is_accepted_is_one_column_wide():
    for code in range(0x400):
        text = plain_text(Report(f"{chr(code)}.", []), WIDTH)
        assert text is None or cell_len(text) == 2


@pytest.mark.parametrize("name", ["继电器", "e\N{COMBINING ACUTE ACCENT}", "tab\there", "long " * 300])
def test_wide_characters_and_long_lines_are_left_to_rich(name):
    report = Report("title", [Fact(name[:9], name), Fact("next", "row")])
    assert plain_text(report, 1000) is None
    assert report_text(report) == rich_text(report, 1000)
