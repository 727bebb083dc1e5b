"""Names for added nets, which are predictable and never taken already, and patterns that match names."""

import re
from collections.abc import Iterable, Sequence
from itertools import chain


class NamePool:
    """Hands out names that differ from the `taken` ones and from each other.

    Some tools ignore letter case, so names must differ in more than case, unless the pool is `exact`.
    """

    def __init__(self, taken: Iterable[str], exact: bool = False) -> None:
        self._exact = exact
        self._entered: set[str] = set()
        self._waiting: list[Sequence[str]] = [list(taken)]  # taken too, but a set of millions is made only if needed

    def _taken(self) -> set[str]:
        while self._waiting:
            self._entered.update(self._keys(self._waiting.pop()))
        return self._entered

    def _keys(self, names: Iterable[str]) -> list[str]:
        if self._exact:
            return list(names)
        return [name if name.islower() else name.lower() for name in names]  # lower() would copy every name

    def fresh(self, wanted: str) -> str:
        """Take the name, with a suffix `_2`, `_3`, ... if it is in use."""
        return self.fresh_group([wanted])[0]

    def fresh_group(self, wanted: Sequence[str]) -> list[str]:
        """Take all of `wanted`, with one shared suffix `_2`, `_3`, ... if any is in use."""
        names = list(wanted)
        suffix = 1
        keys = self._keys(names)
        taken = self._taken()
        while not taken.isdisjoint(keys):
            suffix += 1
            names = [f"{name}_{suffix}" for name in wanted]
            keys = self._keys(names)
        taken.update(keys)
        return names

    def fresh_columns(self, stems: Sequence[str], endings: Sequence[str]) -> list[list[str]]:
        """For each ending, the names that `fresh_group` gives if it is asked for each stem in turn with all endings."""
        columns = []
        for ending in endings:
            columns.append([stem + ending for stem in stems])
        if self._cannot_clash(stems, endings):
            self._waiting += map(tuple, columns)
            return columns
        for position in range(len(stems)):
            names = self.fresh_group([column[position] for column in columns])
            for column, name in zip(columns, names, strict=True):
                column[position] = name
        return columns

    def _cannot_clash(self, stems: Sequence[str], endings: Sequence[str]) -> bool:
        """Whether all the names are sure to be new: the stems differ, and the endings are of one length and unused."""
        in_use = "\n".join(chain(self._entered, *self._waiting)).lower()
        if len(set(map(len, endings))) > 1 or any(ending.lower() in in_use for ending in endings):
            return False
        keys = stems if "".join(stems).islower() else self._keys(stems)
        return len(set(keys)) == len(stems)


def glob_pattern(glob: str) -> re.Pattern[str]:
    """`*` and `?` as in a shell. Brackets stay literal, unlike in fnmatch, because bus bits are named a[3]."""
    escaped = re.escape(re.sub(r"\*+", "*", glob))
    return re.compile(escaped.replace(r"\*", ".*").replace(r"\?", "."))
