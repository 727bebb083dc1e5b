"""Signal probabilities from a simulator: the share of its known time that each signal spends at 1."""

import re
from collections.abc import Collection, Iterator
from typing import Any

from lark import Token, Transformer

from netrel.formats import grammar
from netrel.model.design import bus_bits
from netrel.model.errors import InputError, listing, locate
from netrel.model.workload import Workload

Path = tuple[str, ...]  # the scopes, and then the bit's own name

_RANGE = re.compile(r"(.+?)\s*\[(-?[0-9]{1,9})(?::(-?[0-9]{1,9}))?\]")
_LEVELS = {"0": 0, "1": 1, "l": 0, "h": 1}


def _in_scope(
    paths: Collection[Path], wanted: Collection[str], scope: str | None, file: str
) -> tuple[str, dict[str, Path]]:
    """The scope that holds the most of the wanted nets, and each one's path. Of equals, the deepest is the design."""
    found: dict[Path, dict[str, Path]] = {}
    for path in paths:
        for depth in range(len(path)):
            if (name := ".".join(path[depth:])) in wanted:
                found.setdefault(path[:depth], {})[name] = path
    if scope is not None:
        chosen = {key: each for key, each in found.items() if ".".join(key) == scope.replace("/", ".").strip(".")}
        if found and not chosen:
            raise InputError(
                f"the scope '{scope}' has none of the inputs; try {listing('.'.join(key) for key in found)}", file
            )
        found = chosen
    if not found:
        raise InputError(f"no signal in the file is named like an input, such as {listing(wanted, 3)}", file, 1)
    best = max(found, key=lambda key: (len(found[key]), len(key)))
    return ".".join(best), found[best]


def _workload(times: dict[str, list[float]], inputs: Collection[str], scope: str, file: str) -> Workload:
    probabilities = {name: high / (low + high) for name, (low, high) in times.items() if low + high > 0}
    if not probabilities:
        raise InputError("no input is 0 or 1 for any length of time", file, 1)
    warnings = []
    if missing := [name for name in inputs if name not in probabilities]:
        warnings.append(
            locate(f"the scope '{scope}' never gives a value for {listing(missing)}, so the default stands", file, None)
        )
    return Workload(
        probabilities, origin=f"the time at 1 in the scope '{scope}' of the trace", warnings=tuple(warnings)
    )


def _words(text: str) -> Iterator[tuple[str, int]]:
    for number, line in enumerate(re.finditer(r".*\n?", text), 1):
        yield from ((word, number) for word in line[0].split())


def read_vcd(text: str, file: str, inputs: Collection[str], states: Collection[str], scope: str | None) -> Workload:
    words = _words(text)

    def to_end(line: int) -> list[str]:
        taken: list[str] = []
        for word, _ in words:
            if word == "$end":
                return taken
            taken.append(word)
        raise InputError("this section has no $end", file, line)

    signals: dict[Path, tuple[str, int, int]] = {}  # the code, the bit's place from the left, and the width
    scopes: list[str] = []
    for word, line in words:
        if word[0] != "$":
            raise InputError(f"expected a VCD keyword such as $var, not {word[:30]!r}", file, line)
        section = to_end(line)
        if word == "$enddefinitions":
            break
        if word in ("$scope", "$upscope"):
            scopes = [*scopes, "".join(section[1:]).removeprefix("\\")] if word == "$scope" else scopes[:-1]
        elif word == "$var":
            if len(section) < 4 or not re.fullmatch("[0-9]{1,6}", section[1]):
                raise InputError("write $var TYPE WIDTH CODE NAME $end", file, line)
            names = _bit_names(" ".join(section[3:]).removeprefix("\\"), int(section[1]))
            signals |= {(*scopes, name): (section[2], place, len(names)) for place, name in enumerate(names)}
    scope, paths = _in_scope(signals, dict.fromkeys([*inputs, *states]), scope, file)
    watched: dict[str, list[tuple[str, int, int]]] = {}
    for name, path in paths.items():
        watched.setdefault(signals[path][0], []).append((name, *signals[path][1:]))
    times = {name: [0.0, 0.0] for name in paths}
    held: dict[str, tuple[int | None, float]] = {}
    now = 0.0

    def change(name: str, level: int | None) -> None:
        before, since = held.get(name, (None, now))
        if before is not None:
            times[name][before] += now - since
        held[name] = level, now

    for word, line in words:
        if word[0] == "#":
            if not re.fullmatch(r"#[0-9]{1,30}(\.[0-9]*)?", word) or float(word[1:]) < now:
                raise InputError(f"{word[:30]!r} is not a time, or goes backwards", file, line)
            now = float(word[1:])
        elif word == "$comment":
            to_end(line)
        elif word[0] != "$":
            kind = word[0].lower()
            if kind not in "01xzulhw-brs":
                raise InputError(f"{word[:30]!r} is not a value change", file, line)
            value, code = (word[1:].lower(), next(words, ("", 0))[0]) if kind in "brs" else (kind, word[1:])
            for name, place, width in watched.get(code, ()) if kind not in "rs" else ():
                change(name, _LEVELS.get(value.rjust(width, "0" if value[:1] in "01" else "x")[place - width]))
    for name in times:
        change(name, None)
    return _workload(times, inputs, scope, file)


def _bit_names(reference: str, width: int) -> tuple[str, ...]:
    match = _RANGE.fullmatch(reference)
    if match and abs(int(match[2]) - int(match[3] or match[2])) + 1 == width:
        return bus_bits(match[1], int(match[2]), int(match[3] or match[2]))
    return (reference,) if width == 1 else bus_bits(reference, width - 1, 0)


class _Lists(Transformer[Token, list[Any]]):
    def start(self, children: list[Any]) -> Any:
        return children[0]

    def list(self, children: list[Any]) -> Any:
        return children


def read_saif(text: str, file: str, inputs: Collection[str], states: Collection[str], scope: str | None) -> Workload:
    def entries(items: list[Any], *kinds: str) -> list[list[Any]]:
        return [
            each
            for each in items
            if isinstance(each, list) and each and isinstance(each[0], str) and (not kinds or each[0].upper() in kinds)
        ]

    def time(items: list[Any], kind: str) -> float | None:
        for entry in entries(items, kind):
            if len(entry) != 2 or not re.fullmatch(r"[0-9]{1,30}\.?[0-9]*([eE][-+]?[0-9]{1,2})?", str(entry[1])):
                raise InputError(f"{kind} must be one number of 0 or more", file, entry[0].line)
            return float(entry[1])
        return None

    root = grammar.parse("saif", _Lists, text, file)
    signals: dict[Path, list[Any]] = {}
    pending: list[tuple[Path, list[Any]]] = [((), root)]
    while pending:
        path, items = pending.pop()
        for section in entries(items, "NET", "PORT"):
            signals |= {(*path, each[0].replace("\\", "")): each for each in entries(section)}
        for instance in entries(items, "INSTANCE"):
            names = [each for each in instance[1:] if isinstance(each, str) and each[0] != '"']
            pending.append(((*path, *re.split(r"(?<!\\)/", "".join(names[:1]))), instance))
    scope, paths = _in_scope(signals, dict.fromkeys([*inputs, *states]), scope, file)
    times = {}
    for name, path in paths.items():
        low, high = (time(signals[path], kind) for kind in ("T0", "T1"))
        known = (time(root, "DURATION") or 0) - sum(time(signals[path], kind) or 0 for kind in ("TX", "TZ"))
        rest = max(known - (low or 0) - (high or 0), 0) if (low, high) != (None, None) else 0
        times[name] = [rest if low is None else low, rest if high is None else high]
    return _workload(times, inputs, scope, file)
