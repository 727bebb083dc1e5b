"""Which JSON object and which report belong to each kind of subject.

This module only dispatches. The words and keys are in the folder of each subject, and a new kind of result needs one
row in `_VIEWS`. The rows name their functions, which are imported on first use, so that a command loads the views of
its own subject alone. Pictures are chosen in `pictures.py`, and the sections of the HTML page in `page/contents.py`.
"""

import pkgutil
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, cast

from netrel.formats.registry import voter_parts
from netrel.model.netlists.netlist import Netlist
from netrel.model.networks.network import ContactNetwork
from netrel.model.verdict import Verification
from netrel.views.records import Record
from netrel.views.report import Fact, Report

if TYPE_CHECKING:
    from netrel.contacts.analysis import NetworkAnalysis
    from netrel.gates.analysis.result import Analysis
    from netrel.gates.redundancy.hardening import Hardening
    from netrel.views.subjects import Subject

# The keys of an element that hold a pair, with the two columns that each fills in a CSV file.
_PAIR_COLUMNS = {
    "sa0_interval": ("sa0_low", "sa0_high"),
    "sa1_interval": ("sa1_low", "sa1_high"),
    "failed_interval": ("failed_low", "failed_high"),
    "latent_interval": ("latent_low", "latent_high"),
    "detected_interval": ("detected_low", "detected_high"),
    "ends": ("from", "to"),
}


class _View(NamedTuple):
    """How one kind of subject is shown. A function is given as "module:function", relative to `netrel.views`.

    Attributes:
        record: Makes its JSON object.
        words: Makes its report, or only the title if there is no more to say.
        detail: The argument of `report_of` that `words` takes after the subject, if any.
    """

    record: str
    words: str
    detail: str | None = None


# By the name of the subject's class, since the class itself could not be had without importing its analysis.
# A test checks each name against `subjects.Subject`, and each function against its class.
_VIEWS = {
    "Netlist": _View("gates.netlists:netlist_record", "gates.netlists:summary"),
    "Analysis": _View("gates.records:analysis_record", "gates.words:analysis_report", "most"),
    "Hardening": _View(
        "gates.hardening_records:hardening_record", "gates.hardening_words:hardening_report", "with_curve"
    ),
    "Verification": _View("gates.records:verification_record", "gates.verification:verification_report"),
    "BlockDiagram": _View("contacts.records:network_record", "contacts.block_words:summary"),
    "BlockAnalysis": _View("contacts.block_records:analysis_record", "contacts.block_words:analysis_report", "most"),
    "ContactNetwork": _View("contacts.records:network_record", "contacts.words:summary"),
    "NetworkAnalysis": _View("contacts.records:analysis_record", "contacts.words:analysis_report", "most"),
    "NetworkHardening": _View("contacts.records:hardening_record", "contacts.words:hardening_report"),
    "Synthesis": _View("contacts.records:synthesis_record", "contacts.words:synthesis_report"),
    "Allocation": _View("systems.allocation_records:allocation_record", "systems.allocation_words:allocation_report"),
    "Voting": _View("systems.records:voting_record", "systems.voting_words:voting_report"),
}


def _view_of(subject: "Subject") -> _View:
    """The view of the subject's nearest class. So a block diagram is not shown as the contact network that it is."""
    for kind in type(subject).__mro__:
        if kind.__name__ in _VIEWS:
            return _VIEWS[kind.__name__]
    raise TypeError(f"there is no view of a {type(subject).__name__}")


def _load(reference: str) -> Callable[..., Any]:
    """Import a function that a view names."""
    function: Callable[..., Any] = pkgutil.resolve_name(f"netrel.views.{reference}")
    return function


def record(subject: "Subject", out_format: str | None = None) -> Record:
    """The subject's JSON object. A hardening's voters have the gates of its file, if one is written in `out_format`."""
    view = _view_of(subject)
    keys: Record = _load(view.record)(subject)
    if view is _VIEWS["Hardening"]:
        keys["voters"] = _voter_records(cast("Hardening", subject).netlist, out_format)
    return keys


def _voter_records(netlist: Netlist, out_format: str | None) -> list[Record]:
    from netrel.views.gates.hardening_records import voter_records

    return voter_records(netlist, voter_parts(netlist, out_format))


def report_of(subject: "Subject", most: int = 0, with_curve: bool = False) -> Report:
    """The subject in words. `most` limits the elements listed, and 0 lists all.

    `with_curve` lists a hardening's curve of area against error.
    """
    view = _view_of(subject)
    details = {"most": most, "with_curve": with_curve}
    arguments = [details[view.detail]] if view.detail else []
    words: Report | str = _load(view.words)(subject, *arguments)
    return Report(words, []) if isinstance(words, str) else words


def report(subject: "Subject", more: Sequence[Fact], most: int = 0, with_curve: bool = False) -> Report:
    """The subject's report for the terminal, with `more` facts, such as the files written, after its own."""
    return report_of(subject, most, with_curve).with_facts(more)


def verification_report(verification: Verification, original: Netlist | ContactNetwork, more: Sequence[Fact]) -> Report:
    """Like `report`, but under the title of the original, which a verification does not hold."""
    from netrel.views.gates import verification as verification_words

    titled = verification_words.verification_report(verification, report_of(original).title)
    return titled.with_facts(more)


def element_table(analysis: "Analysis | NetworkAnalysis") -> bytes:
    """The elements as CSV, with the keys of their JSON objects as columns."""
    from netrel.formats.tables.table import csv_text

    rows = [_flattened(element) for element in record(analysis)["elements"]]
    # Rows differ in their keys: only the gates of real voters have "voter".
    columns: dict[str, None] = {}
    for row in rows:
        columns.update(dict.fromkeys(row))
    lines: list[list[Any]] = [list(columns) or ["net"]]
    for row in rows:
        lines.append([row.get(column) for column in columns])
    return csv_text(lines).encode()


def _flattened(element: Record) -> Record:
    """An element's plain values, and then each interval or pair of ends spread over two keys."""
    row = {key: value for key, value in element.items() if not isinstance(value, list | tuple | dict)}
    for key, columns in _PAIR_COLUMNS.items():
        if key in element and element[key] != ():  # a coil has no ends
            row.update(zip(columns, element[key], strict=True))
    return row
