"""Keep what is slow to parse in a folder, so that the next run need not parse it again.

An entry is named by the hash of the text that was parsed and of the code that parsed it, so it is never out of date.
It holds a checksum and plain JSON, and nothing in it is ever executed. The cache only saves time: an entry that is
missing, damaged or unreadable is computed afresh, and one that cannot be written is left out.
"""

import contextlib
import hashlib
import json
import os
import re
import tempfile
from collections.abc import Callable, Sequence
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import lark
import platformdirs

from netrel.model.version import __version__

FOLDER_VARIABLE = "NETREL_CACHE_DIR"

_MOST_BYTES = 256 << 20  # room for some fifty libraries of 400 cells, with all their timing tables
_OWNER_ONLY = 0o700  # a vendor's library is often confidential
_PARSING_CODE = (
    "formats/grammar.py",
    "formats/parser_tables.py",
    "formats/files.py",
    "formats/cells/*.py",
    "model/logic/*.py",
    "model/timing/*.py",
)
_OWN_FILE = re.compile(r"[0-9a-f]{64}\.entry|entry-\w+\.tmp")

_Value = TypeVar("_Value")


def cache_folder() -> Path | None:
    """Return the folder of netrel's cache, which need not exist yet, or None if the cache is switched off."""
    named = os.environ.get(FOLDER_VARIABLE)
    if named is None:
        default = platformdirs.user_cache_path("netrel", appauthor=False)
        return default if default.is_absolute() else None  # it is not for a user without a home folder
    return Path(named) if named else None


def cached(texts: Sequence[str | bytes], compute: Callable[[], _Value], restore: Callable[[Any], _Value]) -> _Value:
    """Return what `compute` gives, from the cache if it is there. An error of `compute` is never kept.

    The value must depend only on the `texts` and on the code that `_code_digest` covers. It is stored as JSON, and
    `restore` makes it again from the lists and dictionaries that come back.
    """
    folder = cache_folder()
    code = _code_digest()
    if folder is None or code is None:
        return compute()
    key = hashlib.sha256(code.encode())
    for text in texts:
        data = text if isinstance(text, bytes) else text.encode(errors="surrogatepass")
        key.update(hashlib.sha256(data).digest())
    entry = folder / "parsed" / f"{key.hexdigest()}.entry"
    with contextlib.suppress(OSError, ValueError, TypeError, RecursionError):
        return restore(_load(entry))
    value = compute()
    with contextlib.suppress(OSError, TypeError, RecursionError):
        _store(entry, value)
    return value


@cache
def _code_digest() -> str | None:
    """Return the hash of the code that computes the entries, or None if netrel was installed without its source."""
    package = Path(__file__).parents[1]
    sources = [Path(__file__).with_suffix(".py")]
    for pattern in _PARSING_CODE:
        sources += sorted(package.glob(pattern))
    digest = hashlib.sha256(f"{__version__} {lark.__version__}".encode())
    try:
        for source in sources:
            digest.update(source.read_bytes())
    except OSError:
        return None
    return digest.hexdigest()


def _checksum(entry: Path, content: bytes) -> bytes:
    """The checksum covers the entry's name too, so that one entry cannot pass for another."""
    return hashlib.sha256(entry.name.encode() + content).hexdigest().encode()


def _load(entry: Path) -> Any:
    checksum, _, content = entry.read_bytes().partition(b"\n")
    if checksum != _checksum(entry, content):
        raise ValueError("the entry is damaged")
    return json.loads(content)


def _store(entry: Path, value: object) -> None:
    """Write under another name and then rename, so that no other run ever sees half an entry."""
    content = json.dumps(value, separators=(",", ":")).encode()
    entry.parent.mkdir(_OWNER_ONLY, parents=True, exist_ok=True)
    _make_room(entry.parent)
    descriptor, temporary = tempfile.mkstemp(prefix="entry-", suffix=".tmp", dir=entry.parent)
    try:
        with open(descriptor, "wb") as stream:
            stream.write(_checksum(entry, content) + b"\n" + content)
        os.replace(temporary, entry)
    finally:
        Path(temporary).unlink(missing_ok=True)


@cache
def _make_room(folder: Path) -> None:
    """Delete the oldest entries beyond the limit. Once in a run is enough, and so the call is cached."""
    entries = {}
    for path in folder.iterdir():
        if _OWN_FILE.fullmatch(path.name):
            with contextlib.suppress(OSError):  # another run may have deleted it
                entries[path] = path.stat()
    total = 0
    for path in sorted(entries, key=lambda entry: entries[entry].st_mtime, reverse=True):
        total += entries[path].st_size
        if total > _MOST_BYTES:
            with contextlib.suppress(OSError):
                path.unlink()
