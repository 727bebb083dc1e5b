"""Whatever is wrong with the cache of compiled kernels, a kernel still gives the right answer."""

import errno
import os
import runpy
import subprocess
import sys

import numba
import pytest
from numba.core.caching import IndexDataCacheFile

from tests.support.files import ROOT

MARK = 0x1122334455667788  # a constant that can be found in the machine code


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))
    return tmp_path / "cache"


@pytest.fixture
def source(tmp_path):
    path = tmp_path / "marked.py"
    path.write_text(f"from netrel.engines.runtime.jit import kernel\n@kernel\ndef marked(x):\n    return x ^ {MARK}\n")
    return path


def call(source):
    """Load the kernel as a new process would. Returns its answer, and whether it came from the cache."""
    marked = runpy.run_path(str(source), run_name="builtins")["marked"]
    return marked(0), bool(marked.stats.cache_hits)


def disk_full(*arguments):
    raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))


DAMAGE = {
    "empty": lambda data: b"",
    "cut short": lambda data: data[: len(data) // 2],
    "garbage": lambda data: b"garbage" * 50,
    "zeros": lambda data: bytes(len(data)),
    "another pickle": lambda data: b"K\x07.",
}


@pytest.mark.slow
@pytest.mark.parametrize("files", ["*.nbi", "*.nbc"])
@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_file_is_replaced(cache, source, files, damage):
    assert call(source) == (MARK, False)
    (path,) = cache.rglob(files)
    path.write_bytes(DAMAGE[damage](path.read_bytes()))
    assert [call(source), call(source)] == [(MARK, False), (MARK, True)]


def test_damaged_machine_code_is_never_run(cache, source):
    call(source)
    (path,) = cache.rglob("*.nbc")
    damaged = path.read_bytes().replace(MARK.to_bytes(8, "little"), bytes(8))
    if damaged == path.read_bytes():
        pytest.skip("this processor's code does not hold the constant in one piece")
    path.write_bytes(damaged)
    assert call(source) == (MARK, False)


def test_a_full_disk_only_costs_time(cache, source, monkeypatch):
    monkeypatch.setattr(IndexDataCacheFile, "_open_for_write", disk_full)
    assert [call(source), call(source)] == [(MARK, False), (MARK, False)]


def test_a_disk_that_fills_after_the_index_does_not_revive_old_code(cache, source, monkeypatch):
    call(source)
    source.write_text(source.read_text().replace(str(MARK), "5"))
    monkeypatch.setattr(IndexDataCacheFile, "_save_data", disk_full)
    assert [call(source), call(source)] == [(5, False), (5, False)]


def test_no_place_for_a_cache(cache, source, tmp_path, monkeypatch):
    """Files stand where each folder would be, which stops even a user who may write anywhere."""
    for path in (cache, tmp_path / "__pycache__", tmp_path / "home"):
        path.touch()
    for name in ("HOME", "XDG_CACHE_HOME"):
        monkeypatch.setenv(name, str(tmp_path / "home"))
    assert [call(source), call(source)] == [(MARK, False), (MARK, False)]


ARRAY_KERNELS = """
import sys
import numpy as np
from netrel.engines.runtime.jit import kernel

@kernel
def squares(count):
    return np.arange(count) ** 2

@kernel
def sum_of_squares(count):
    return squares(count).sum()

print(*squares(4), bool(squares.stats.cache_hits), "numba.np.linalg" in sys.modules)
if "more" in sys.argv:
    print(sum_of_squares(4))
"""


@pytest.mark.slow
def test_a_cached_kernel_loads_without_the_compiler_and_can_be_called_by_a_new_one(tmp_path):
    script = tmp_path / "kernels.py"
    script.write_text(ARRAY_KERNELS)
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path), "PYTHONPATH": str(ROOT)}

    def printed(*arguments):
        return subprocess.check_output([sys.executable, script, *arguments], env=environment, text=True).splitlines()

    assert printed() == ["0 1 4 9 False True"]
    assert printed("more") == ["0 1 4 9 True False", "14"]
