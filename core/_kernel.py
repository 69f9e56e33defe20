"""The one way to compile a function."""

import hashlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.extending import is_jitted

from ._kernel_cache import keep_on_disk

F = TypeVar("F", bound=Callable[..., Any])

# numba compiles a callee once more for each literal that is passed to it. These are not literals.
ZERO = cast(int, np.int64(0))
NO, YES = cast(bool, np.False_), cast(bool, np.True_)

# The files that each kernel's machine code comes from: its own and its callees'.
_sources: dict[object, frozenset[str]] = {}


@cache
def _digest(files: frozenset[str]) -> str:
    text = b"".join(Path(file).read_bytes() for file in sorted({*files, __file__}))
    return hashlib.sha256(text).hexdigest()[:8]


def _compile(function: F, **options: Any) -> F:
    files = {function.__code__.co_filename}
    for name in function.__code__.co_names:
        if is_jitted(callee := function.__globals__.get(name)):
            files |= _sources[callee]
    # Never parallel=True: its fallback threading layer aborts under Streamlit's threads.
    compiled = numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True, **options)(
        function
    )
    keep_on_disk(compiled, _digest(frozenset(files)))
    _sources[compiled] = frozenset(files)
    return cast(F, compiled)


def kernel(function: F) -> F:
    """Compile on first use, release the GIL, and keep the machine code on disk."""
    return _compile(function)


def vector_kernel(function: F) -> F:
    """A kernel whose sums may be reordered, which lets its loops run on SIMD registers."""
    return _compile(function, fastmath={"reassoc", "contract"})


def inline_kernel(function: F) -> F:
    """A kernel that is merged into each caller, where constant arguments simplify it."""
    return _compile(function, forceinline=True)


def template_kernel(function: F) -> F:
    """A kernel that takes another as an argument. Pasting it into its caller allows caching."""
    return _compile(function, inline="always")
