"""Compiled kernels on disk. This module alone uses numba's internals, whose version is capped.

numba's own cache fails for good on a damaged file, lets two processes spoil one index, and keeps
`core` and `quantail.core` apart. Here each signature has one checksummed file, for both names.
"""

import hashlib
import io
import logging
import os
import pickle
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

import numba
from filelock import FileLock
from numba.core.caching import FunctionCache
from numba.core.compiler_lock import global_compiler_lock
from numba.core.serialize import NumbaPickler

_PACKAGE = __name__.rpartition(".")[0] + "."
_CHECKSUM_BYTES = 32
_PATIENCE = 60  # seconds to wait for another process's compiler


@cache
def _say_once(text: str) -> None:
    logging.getLogger("quantail").warning(text)


def _do_without(reason: str) -> None:
    _say_once(
        f"Quantail cannot keep its compiled code ({reason}), so each start will be slow. Set "
        "NUMBA_CACHE_DIR to a folder that has room and can be written to."
    )


class _Writer(NumbaPickler):  # type: ignore[misc]
    """Names the library's modules and classes from its root, whatever that is called."""

    def persistent_id(self, value: object) -> tuple[str, str] | None:
        if isinstance(value, str) and value.startswith(_PACKAGE):
            return value.removeprefix(_PACKAGE), ""
        if isinstance(value, type) and value.__module__.startswith(_PACKAGE):
            return value.__module__.removeprefix(_PACKAGE), value.__name__
        return None


class _Reader(pickle.Unpickler):
    def persistent_load(self, reference: tuple[str, str]) -> object:
        module, name = reference
        return getattr(import_module(_PACKAGE + module), name) if name else _PACKAGE + module


class _Cache(FunctionCache):  # type: ignore[misc]
    def __init__(self, function: Any, sources: str) -> None:
        super().__init__(function)
        self._stem = f"{Path(function.__code__.co_filename).stem}.{function.__name__}"
        self._versions = sources, numba.__version__, sys.version

    def _file(self, types: Any, codegen: Any) -> Path:
        identity = repr((self._versions, str(types), codegen.magic_tuple())).encode()
        return Path(
            self.cache_path, f"{self._stem}-{hashlib.sha256(identity).hexdigest()[:16]}.nbc"
        )

    def load_overload(self, types: Any, context: Any) -> Any:
        context.refresh()
        try:
            content = self._file(types, context.codegen()).read_bytes()
        except OSError:
            return None
        checksum, payload = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
        if hashlib.sha256(payload).digest() != checksum:
            _say_once("Some of Quantail's compiled code was damaged, and is being compiled again.")
            return None
        return self._impl.rebuild(context, _Reader(io.BytesIO(payload)).load())

    def save_overload(self, types: Any, compiled: Any) -> None:
        if not self._impl.check_cachable(compiled):
            return
        _Writer(payload := io.BytesIO()).dump(self._impl.reduce(compiled))
        file = self._file(types, compiled.codegen)
        draft = file.with_suffix(f".{os.getpid()}.tmp")
        try:
            file.parent.mkdir(parents=True, exist_ok=True)
            draft.write_bytes(hashlib.sha256(payload.getvalue()).digest() + payload.getvalue())
            draft.replace(file)
        except OSError as error:
            _do_without(error.strerror or "the disk refuses it")
            with suppress(OSError):
                draft.unlink()

    @contextmanager
    def turn(self) -> Iterator[None]:
        """While one process compiles a kernel, another waits for its file and does not repeat it.

        Callers lock before their callees, and numba's lock comes first, so there is no deadlock.
        """
        with global_compiler_lock, ExitStack() as held:
            with suppress(OSError):  # which includes the end of our patience
                held.enter_context(FileLock(Path(self.cache_path, f"{self._stem}.lock"), _PATIENCE))
            yield


def keep_on_disk(dispatcher: Any, sources: str) -> None:
    """`sources` is a digest of all the code that the kernel is compiled from."""
    try:
        dispatcher._cache = kept = _Cache(dispatcher.py_func, sources)
    except RuntimeError:
        _do_without("no folder can be written to")
        return
    dispatcher.compile = kept.turn()(dispatcher.compile)
