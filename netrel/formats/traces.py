"""Signal probabilities from a simulator: the share of its known time that each signal spends at 1."""

from collections.abc import Collection, Mapping, Sequence
from math import isclose

from netrel.model.errors import InputError, listing, locate
from netrel.model.workload import Workload

Path = tuple[str, ...]  # the scopes, and then the bit's own name

MAX_DEPTH = 200

_TOLERANCE = 0.01  # between two scopes that see the same signals, one of them after a delay


def best_scopes(
    paths: Collection[Path], inputs: Collection[str], states: Collection[str], scope: str | None, file: str
) -> dict[str, dict[str, Path]]:
    """The scopes that hold the most inputs, and then the most states, deepest first. Each has its nets' paths."""
    given, wanted = set(inputs), {*inputs, *states}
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
        raise InputError(f"no signal in the file is named like an input, such as {listing(inputs, 3)}", file, 1)
    scores = {key: (len(given.intersection(each)), len(each)) for key, each in found.items()}
    best = max(scores.values())
    return {".".join(key): found[key] for key in sorted(found, key=len, reverse=True) if scores[key] == best}


def workload_of(times: Mapping[str, Mapping[str, Sequence[float]]], inputs: Collection[str], file: str) -> Workload:
    """`times` gives each net's time at 0 and at 1 in each of `best_scopes`, which have to agree."""
    shares = {
        scope: {name: high / (low + high) for name, (low, high) in nets.items() if low + high > 0}
        for scope, nets in times.items()
    }
    scope, probabilities = max(shares.items(), key=lambda each: len(each[1]))
    if not probabilities:
        raise InputError("no input is 0 or 1 for any length of time", file, 1)
    for other, each in shares.items():
        if differing := [name for name, p in each.items() if not _agree(p, probabilities.get(name, -1))]:
            cause = (
                f"the scopes '{scope}' and '{other}' fit the inputs equally well but differ in {listing(differing, 3)}"
            )
            raise InputError(f"{cause}; choose one with --scope", file)
    warnings = []
    if missing := [name for name in inputs if name not in probabilities]:
        warnings.append(
            locate(f"the scope '{scope}' never gives a value for {listing(missing)}, so the default stands", file, None)
        )
    return Workload(
        probabilities, origin=f"the time at 1 in the scope '{scope}' of the trace", warnings=tuple(warnings)
    )


def _agree(first: float, second: float) -> bool:
    return isclose(first, second, rel_tol=_TOLERANCE) and isclose(1 - first, 1 - second, rel_tol=_TOLERANCE)
