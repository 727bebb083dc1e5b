"""Numba's cache of compiled kernels, made safe against damaged files and full disks.

The cache only saves time, so whatever goes wrong with it, the kernel is compiled afresh and the run goes on.
Numba has no public way to arrange that, so these classes extend its own.
"""

import contextlib
import hashlib
import pickle
from collections.abc import Callable
from typing import Any

import numba
from numba.core.caching import FunctionCache, IndexDataCacheFile
from numba.core.runtime import rtsys


class _CheckedFiles(IndexDataCacheFile):  # type: ignore[misc]
    """The index and data files of one kernel, with a checksum on each entry.

    Numba would run damaged machine code as it found it. The checksum also covers what the code was compiled from:
    Numba writes the index first, so a disk that fills up can leave a new index that points at old code.
    """

    def save(self, key: object, data: object) -> None:
        code = self._dump(data)
        super().save(key, (self._checksum(key, code), code))

    def load(self, key: object) -> object:
        entry = super().load(key)
        if entry is None:
            return None
        checksum, code = entry
        return pickle.loads(code) if checksum == self._checksum(key, code) else None

    def _checksum(self, key: object, code: bytes) -> bytes:
        origin = repr((numba.__version__, self._source_stamp, key))
        return hashlib.sha256(origin.encode() + code).digest()

    def _load_index(self) -> Any:
        """A damaged index counts as empty, so that the next save replaces it."""
        try:
            return super()._load_index()
        except Exception:  # unpickling garbage can raise anything
            return {}


class KernelCache(FunctionCache):  # type: ignore[misc]
    """The cache of one kernel. Making it raises a RuntimeError if no folder can hold it; using it raises nothing."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        # Under a name of their own, since Numba's plain cache cannot read these files.
        name = f"{self._impl.filename_base}.checked"
        self._cache_file = _CheckedFiles(self.cache_path, name, self._impl.locator.get_source_stamp())

    def load_overload(self, signature: object, target_context: object) -> object:
        """The compiled kernel, or None if it must be compiled.

        Numba's own method first loads its implementations of all of Python and NumPy, and with them SciPy's linear
        algebra. That takes longer than importing Numba, and only the compiler needs them, which loads them itself.
        Finished code needs just the runtime that counts references. Code that hashes strings would need more, but no
        kernel handles strings.
        """
        try:
            rtsys.initialize(target_context)
            return self._load_overload(signature, target_context)
        except Exception:
            return None

    def save_overload(self, signature: object, compiled: object) -> None:
        with contextlib.suppress(Exception):
            super().save_overload(signature, compiled)
