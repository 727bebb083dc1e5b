"""What a format has no place for travels in comments that begin `netrel:`, which other tools skip."""

import re
from collections.abc import Callable
from dataclasses import replace
from urllib.parse import unquote

from netrel.model.errors import InputError
from netrel.model.gate import Gate
from netrel.model.gate_type import GateType
from netrel.model.netlist import Netlist, design_of, file_of, nets_of
from netrel.model.probability import StuckAt, check_probability, stated_fault
from netrel.model.rewriting import renamed

_SETTINGS = {"input": {"p"}, "fault": {"p", "p0", "p1"}, "faults": {"p", "p0", "p1"}}
_ESCAPED = "names are percent-encoded"


def note_lines(netlist: Netlist, is_wiring_anyway: Callable[[Gate], bool] = lambda gate: False) -> list[str]:
    lines = []
    if fault := netlist.default_fault:
        lines.append(f"faults p0={fault.p0!r} p1={fault.p1!r}")
    lines += [f"input {net} p={p!r}" for net, p in netlist.input_probabilities.items()]
    for gate in netlist.gates.values():
        if fault := gate.fault:
            lines.append(f"fault {gate.net} p0={fault.p0!r} p1={fault.p1!r}")
        if gate.free and not is_wiring_anyway(gate):
            lines.append(f"wire {gate.net}")
    return [f"netrel: {line}" for line in lines]


def voter_notes(netlist: Netlist) -> list[str]:
    return [f"netrel: voter {net}" for net in netlist.voters]


def escaped_names(netlist: Netlist, unwritable: re.Pattern[str], with_title: bool = True) -> tuple[Netlist, list[str]]:
    """Write what a format cannot have in a name as %XX. Also returns the note that lets a reader undo that."""
    design = design_of(netlist)
    instances = [*(gate.instance or "" for gate in netlist.gates.values()), *(box.instance for box in design.boxes)]
    if not unwritable.search(
        "a".join([netlist.name * with_title, *nets_of(netlist), *instances, *(name for name, _ in design.ports)])
    ):
        return netlist, []

    def escape(name: str) -> str:
        def encoded(found: re.Match[str]) -> str:
            return "".join(f"%{byte:02X}" for byte in found[0].encode(errors="surrogateescape"))

        return unwritable.sub(encoded, name.replace("%", "%25"))

    return renamed(netlist, escape), [f"netrel: {_ESCAPED}"]


class Notes:
    def __init__(self, text: str, file: str, comment: str) -> None:
        self._file = file
        self._lines: list[tuple[str, list[str], int]] = []
        line, position = 1, 0
        pattern = rf"^[ \t]*{comment} ?netrel: (input|faults?|wire|voter|port|net|init|{_ESCAPED}(?=[ \t]*$)) ?(.*)$"
        for match in re.finditer(pattern, text, re.MULTILINE) if "netrel: " in text else ():
            line, position = line + text.count("\n", position, match.start()), match.start()
            self._lines.append((match[1], match[2].split(), line))
        self.voters = [words[0] for words in self.about("voter")]

    def about(self, subject: str) -> list[list[str]]:
        return [words for each, words, _ in self._lines if each == subject and words]

    def _settings(self, subject: str, words: list[str], line: int) -> dict[str, float]:
        try:
            settings = {key: float(number) for key, number in (word.split("=") for word in words)}
        except ValueError:
            settings = {}
        if not settings or not settings.keys() <= _SETTINGS[subject]:
            raise InputError("cannot read the probabilities in this 'netrel:' comment", self._file, line)
        return settings

    def applied(self, netlist: Netlist) -> Netlist:
        lines = [each for each in self._lines if each[0] not in ("voter", "net")]
        if not lines:
            return netlist
        gates, inputs, outputs = dict(netlist.gates), set(netlist.inputs), list(netlist.outputs)
        probabilities: dict[str, float] = {}
        default: StuckAt | None = None
        design = design_of(netlist)
        for subject, words, line in (each for each in lines if each[0] != _ESCAPED):
            net = words.pop(0) if words and subject != "faults" else ""
            settings = self._settings(subject, words, line) if subject in _SETTINGS else {}
            if subject != "faults" and net not in (inputs if subject == "input" else gates):
                kind = "an input" if subject == "input" else "a gate"
                raise InputError(f"this 'netrel:' comment names {net!r}, which is not {kind}", self._file, line)
            if subject == "input":
                probabilities[net] = check_probability(settings["p"], "p", self._file, line)
            elif subject == "init":
                gates[net] = replace(gates[net], init=int(words == ["1"]))
            elif subject == "wire":
                gates[net] = replace(gates[net], free=True)
            elif subject == "port" and gates[net].free and gates[net].type is GateType.BUF and net in outputs:
                outputs[outputs.index(net)] = gates.pop(net).inputs[0]
                design = replace(design, ports=())
            elif subject != "port":
                fault = stated_fault(settings.get("p"), settings.get("p0"), settings.get("p1"), self._file, line)
                gates |= {net: replace(gates[net], fault=fault)} if net else {}
                default = default if net else fault
        noted = Netlist(
            netlist.inputs,
            outputs,
            gates.values(),
            name=netlist.name,
            input_probabilities=probabilities,
            default_fault=default,
            _source=netlist._source,
            _design=design,
        )
        if not any(subject == _ESCAPED for subject, _, _ in lines):
            return noted
        if any(re.search("[\0-\x1f]", unquote(net)) for net in nets_of(noted)):
            raise InputError("a percent-encoded name holds a control character", file_of(netlist), 1)
        return renamed(noted, unquote)
