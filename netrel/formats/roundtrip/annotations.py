"""Read the notes that carry what a format has no place for.

A note is a comment that begins `netrel:`, so other tools skip it. `note_writing` and `escaping` write most of them.

    faults p0=X p1=Y        the default fault of the netlist
    fault NET p0=X p1=Y     the fault of one element
    input NET p=X           the chance that an input is 1
    init NET 0|1            a flip-flop's initial value
    wire NET                this gate is wiring, and no element
    voter NET               this gate is a voter
    kind NET TYPE PIN...    the type and pins that a gate had
    alias NAME NET          a second name of a net
    port NET                an output that was added because a port cannot be listed twice
    reset NET ROLE [0|1]    a reset that the written logic hides
    net LITERAL NET         in AIGER, the literal of an element
"""

import re
from collections.abc import Collection
from dataclasses import replace
from functools import partial
from typing import NamedTuple
from urllib.parse import unquote

from netrel.formats.roundtrip.aliases import with_own_names
from netrel.formats.roundtrip.escaping import ESCAPED, ESCAPED_IN_NOTES, with_cells_renamed
from netrel.formats.roundtrip.gate_kinds import as_kind
from netrel.formats.roundtrip.lut_voters import without_keep_marks
from netrel.model.clocking.resets import LOOSE, ROLES
from netrel.model.errors import InputError, listing
from netrel.model.logic.gate import STORING, Gate
from netrel.model.logic.gate_type import GateType
from netrel.model.netlists.design import BlackBox, KnownReset
from netrel.model.netlists.editing import edited
from netrel.model.netlists.netlist import Netlist, arrays_of, design_of, sources_of
from netrel.model.netlists.rewriting import renamed
from netrel.model.probability import StuckAt, check_probability, stated_fault
from netrel.model.redundancy import copy_origins
from netrel.model.source import source_of, with_source_warnings

_SETTINGS = {"input": {"p"}, "fault": {"p", "p0", "p1"}, "faults": {"p", "p0", "p1"}}
_SUBJECT = (
    rf"input|faults?|wire|voter|port|net|init|(?:reset|kind|alias)(?= )|(?:{ESCAPED}|{ESCAPED_IN_NOTES})(?=[ \t]*$)"
)
_USED_WHILE_READING = ("voter", "net", "alias", ESCAPED_IN_NOTES)  # the others change the finished netlist
_PROBABILITY = re.compile(r"\bp[01]?=")
_ADDED_PORT = re.compile(r"_out(?:_[0-9]+)?$")


class _Note(NamedTuple):
    """One note: its first word, the words after that, and its line."""

    subject: str
    words: list[str]
    line: int


class Notes:
    """The notes in a file's text, where a comment begins with the mark `comment`.

    If `subjects` are given, notes on any other subject are plain comments. `voters` are the nets marked as voters.
    """

    def __init__(self, text: str, file: str, comment: str, subjects: Collection[str] = ()) -> None:
        self._file = file
        self._warnings: list[tuple[str, int]] = []
        notes = self._find(text, comment)
        if any(note.subject == ESCAPED_IN_NOTES for note in notes):
            notes = [self._decoded_note(note) for note in notes]
        if subjects:
            notes = [note for note in notes if note.subject in subjects]
        self._notes = notes
        self.voters = [words[0] for words in self.about("voter")]

    def _find(self, text: str, comment: str) -> list[_Note]:
        if "netrel: " not in text:  # much faster than the pattern
            return []
        notes = []
        line = 1
        position = 0
        for match in re.finditer(rf"^[ \t]*{comment} ?netrel: ({_SUBJECT})? ?(.*)$", text, re.MULTILINE):
            line += text.count("\n", position, match.start())
            position = match.start()
            subject, rest = match.groups()
            if subject:
                notes.append(_Note(subject, rest.split(), line))
            elif _PROBABILITY.search(rest):
                self._warnings.append(("this 'netrel:' comment is not understood, so its figure is left out", line))
        return notes

    def about(self, subject: str) -> list[list[str]]:
        """Return the words of each note on the subject."""
        return [note.words for note in self._notes if note.subject == subject and note.words]

    def with_own_names(self, gates: list[Gate], boxes: list[BlackBox]) -> tuple[list[Gate], list[BlackBox]]:
        """Apply the alias notes. A reader calls this after it has named the nets, before it folds compound gates."""
        owners = {words[0]: words[1] for words in self.about("alias") if len(words) == 2}
        if not owners:
            return gates, boxes
        return with_own_names(gates, boxes, owners)

    def applied(self, netlist: Netlist) -> Netlist:
        """Return the netlist as the notes change it. This is a reader's last step."""
        netlist = without_keep_marks(with_source_warnings(netlist, self._warnings))
        notes = [note for note in self._notes if note.subject not in _USED_WHILE_READING]
        if not notes:
            return netlist
        noted = _NotedNetlist(netlist, self._file)
        for note in notes:
            if note.subject != ESCAPED:
                noted.apply(note)
        netlist = noted.finished()
        # Names are decoded last, since the notes spell them as the file does.
        if not any(note.subject == ESCAPED for note in notes):
            return netlist
        decoded = partial(self._decoded, line=1)
        return with_cells_renamed(renamed(netlist, decoded), decoded, lambda box: not (box.verilog and box.body))

    def _decoded_note(self, note: _Note) -> _Note:
        return _Note(note.subject, [self._decoded(word, note.line) for word in note.words], note.line)

    def _decoded(self, name: str, line: int) -> str:
        decoded = unquote(name)
        if decoded != name and re.search("[\0-\x1f]", decoded):
            raise InputError("a percent-encoded name holds a control character", self._file, line)
        return decoded


class _NotedNetlist:
    """What the notes change of a netlist, from which a new netlist is then made."""

    def __init__(self, netlist: Netlist, file: str) -> None:
        self._netlist = netlist
        self._file = file
        self._changes: dict[str, Gate | None] = {}  # a gate that goes has None
        self._inputs = set(netlist.inputs)
        self._outputs = list(netlist.outputs)
        self._sources = set(sources_of(netlist))
        self._probabilities = dict(netlist.input_probabilities)
        self._default_fault = netlist.default_fault
        self._design = design_of(netlist)
        self._reset_lines: dict[KnownReset, int] = {}

    def apply(self, note: _Note) -> None:
        subject, words, line = note
        net = words[0] if words else ""
        if subject == "reset":
            self._reset_lines[self._reset(words, line)] = line
        elif subject == "faults":
            self._default_fault = self._fault(self._settings(subject, words, line), line)
        elif subject == "fault":
            settings = self._settings(subject, words[1:], line)
            self._changes[net] = replace(self._gate(net, line), fault=self._fault(settings, line))
        elif subject == "input":
            self._set_probability(net, self._settings(subject, words[1:], line)["p"], line)
        elif subject == "init":
            self._set_init(self._gate(net, line), words[1:], line)
        elif subject == "wire":
            self._make_wire(net, line)
        elif subject == "kind":
            self._restore_kind(self._gate(net, line), words[1:])
        elif subject == "port":
            self._remove_added_port(self._gate(net, line))

    def _gate(self, net: str, line: int) -> Gate:
        gate = self._find_gate(net)
        if gate is None:
            raise InputError(f"this 'netrel:' comment names {net!r}, which is not a gate", self._file, line)
        return gate

    def _find_gate(self, net: str) -> Gate | None:
        return self._changes.get(net, self._netlist.gates.get(net))

    def _fault(self, settings: dict[str, float], line: int) -> StuckAt | None:
        return stated_fault(settings.get("p"), settings.get("p0"), settings.get("p1"), self._file, line)

    def _set_probability(self, net: str, p: float, line: int) -> None:
        if net not in self._inputs:
            raise InputError(f"this 'netrel:' comment names {net!r}, which is not an input", self._file, line)
        self._probabilities[net] = check_probability(p, "p", self._file, line)

    def _set_init(self, gate: Gate, words: list[str], line: int) -> None:
        if words not in (["0"], ["1"]) or gate.type not in STORING:
            raise InputError("write 'netrel: init FLIP_FLOP 0', or the same with 1", self._file, line)
        self._changes[gate.net] = replace(gate, init=int(words[0]))

    def _make_wire(self, net: str, line: int) -> None:
        gate = self._find_gate(net)
        if gate is None:  # a reader may have merged it into the net that it copies
            return
        if gate.type in STORING:
            raise InputError(f"this 'netrel:' comment calls the flip-flop '{net}' a wire", self._file, line)
        self._changes[net] = replace(gate, free=True)

    def _restore_kind(self, gate: Gate, words: list[str]) -> None:
        if not words:
            return
        kind, *pins = words
        if all(self._find_gate(pin) or pin in self._sources for pin in pins):
            self._changes[gate.net] = as_kind(gate, kind, tuple(pins))

    def _remove_added_port(self, gate: Gate) -> None:
        """Put the net that the added output repeats back in its place."""
        if not gate.free or gate.net not in self._outputs:
            return
        repeated = _ADDED_PORT.sub("", gate.net)  # which may itself be a second name, or a constant
        if repeated == gate.net or repeated not in self._outputs:
            if gate.type is not GateType.BUF:
                return
            repeated = gate.inputs[0]
        self._changes[gate.net] = None
        self._outputs[self._outputs.index(gate.net)] = repeated
        self._design = replace(self._design, ports=())

    def _settings(self, subject: str, words: list[str], line: int) -> dict[str, float]:
        """Read words such as p0=1e-6. There must be at least one, and none may be unknown or repeated."""
        settings = {}
        try:
            for word in words:
                key, number = word.split("=")
                settings[key] = float(number)
        except ValueError:
            settings = {}
        if not settings or len(settings) != len(words) or not settings.keys() <= _SETTINGS[subject]:
            raise InputError("cannot read the probabilities in this 'netrel:' comment", self._file, line)
        return settings

    def _reset(self, words: list[str], line: int) -> KnownReset:
        if len(words) == 2 and words[1] == LOOSE:
            return KnownReset(words[0], LOOSE)
        if len(words) == 3 and words[1] in ROLES and words[1] != LOOSE and words[2] in ("0", "1"):
            return KnownReset(words[0], words[1], int(words[2]))
        forms = "'reset NET synchronous 0|1', 'reset NET asynchronous 0|1' or 'reset NET loose'"
        raise InputError(f"cannot read this 'netrel:' comment; write {forms}", self._file, line)

    def finished(self) -> Netlist:
        design = self._design
        unknown = self._unknown_resets()
        if self._reset_lines and not unknown:
            design = replace(design, resets=tuple(self._reset_lines))
        noted = Netlist(
            self._netlist.inputs,
            self._outputs,
            edited(arrays_of(self._netlist), self._changes),
            name=self._netlist.name,
            input_probabilities=self._probabilities,
            default_fault=self._default_fault,
            _source=source_of(self._netlist),
            _design=design,
        )
        if unknown:
            cause = f"{listing(unknown)} is no input or flip-flop, so the 'netrel: reset' comments are left out"
            noted = with_source_warnings(noted, [(f"{cause}; state the resets with --inputs", min(unknown.values()))])
        return noted

    def _unknown_resets(self) -> dict[str, int]:
        """Return the noted resets that are neither inputs nor flip-flops, with their lines.

        This happens when the module has become part of a larger design, so it is no fault of the file.
        """
        if not self._reset_lines:
            return {}
        flip_flops = self._netlist.flip_flops
        names = {*self._sources, *flip_flops, *copy_origins(flip_flops).values()}
        return {reset.net: line for reset, line in self._reset_lines.items() if reset.net not in names}
