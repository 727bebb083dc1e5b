"""How kernels are compiled. Importing this imports Numba; a machine compiles each kernel once and caches it."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.extending import intrinsic

Kernel = TypeVar("Kernel", bound=Callable[..., Any])


def kernel(function: Kernel, **options: bool) -> Kernel:
    try:
        return cast(Kernel, numba.njit(cache=True, nogil=True, **options)(function))
    except RuntimeError:  # nowhere to keep the cache, as in a read-only install with no home folder
        return cast(Kernel, numba.njit(nogil=True, **options)(function))


def tight_kernel(function: Kernel) -> Kernel:
    """For a kernel that makes no arrays. Numba then counts no references, which would double its inner loop."""
    return kernel(function, _nrt=False)


def inlined(function: Kernel) -> Kernel:
    return cast(Kernel, numba.njit(inline="always")(function))


def _popcount(typing_context: Any, word: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.ctpop(arguments[0])

    return numba.int64(numba.uint64), generate


popcount = intrinsic(_popcount)
