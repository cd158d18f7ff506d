"""Compiled kernels on disk.

numba's own cache misses an edit to a callee in another file, shares one index file between
parallel runs, and needs a writable folder. Here a kernel's file is named after everything that
its code depends on, and appears atomically, so it can be neither stale nor half written.
"""

import contextlib
import functools
import hashlib
import logging
import os
import pickle
import re
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import llvmlite
import numba
from numba.core import serialize
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.runtime import rtsys

from seqsearch.simd.cpu import FORM

PACKAGE = Path(__file__).parents[1]
IMPORT = re.compile(rb"^from (seqsearch[\w.]*) import", re.MULTILINE)


def candidate_folders() -> Iterator[Path]:
    if chosen := os.environ.get("SEQSEARCH_CACHE"):
        yield Path(chosen)
    with contextlib.suppress(RuntimeError):  # There may be no home.
        yield Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "seqsearch"
    with contextlib.suppress(OSError):
        folder = Path(tempfile.gettempdir()) / f"seqsearch-kernels-{os.getuid()}"
        folder.mkdir(mode=0o700, exist_ok=True)
        # The files hold code, so a folder that someone else planted there will not do.
        status = folder.lstat()
        if status.st_uid == os.getuid() and not status.st_mode & 0o022:
            yield folder


def read_cached(name: str) -> bytes | None:
    """The stored bytes, if some cache folder has them whole."""
    for folder in candidate_folders():
        with contextlib.suppress(OSError):
            stored = (folder / name).read_bytes()
            if stored[:32] == hashlib.sha256(stored[32:]).digest():
                return stored[32:]
    return None


def write_cached(name: str, content: bytes) -> None:
    """Store the bytes in the first folder that takes them. With none, the work is only slower."""
    for folder in candidate_folders():
        partial = folder / f"{name}.{os.urandom(8).hex()}.partial"
        try:
            folder.mkdir(parents=True, exist_ok=True)
            partial.write_bytes(hashlib.sha256(content).digest() + content)
            partial.replace(folder / name)
            return
        except OSError:
            with contextlib.suppress(OSError):
                partial.unlink()


@functools.cache
def source_digest(module: str) -> bytes:
    """A digest of a module's source and of all that it imports from this package."""
    path = PACKAGE.joinpath(*module.split(".")[1:]).with_suffix(".py")
    source = path.read_bytes() if path.exists() else b""
    imported = (source_digest(name.decode()) for name in IMPORT.findall(source))
    return hashlib.sha256(module.encode() + source + b"".join(imported)).digest()


@functools.cache
def announce_compiling() -> None:
    logging.getLogger("seqsearch").info("compiling kernels for this CPU; only a first run does so")


class KernelCache(NullCache):  # type: ignore[misc]
    """Stands in for numba's cache of one function."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self.module, self.name = function.__module__, function.__name__

    def file_name(self, signature: Any, codegen: Any) -> str:
        versions = sys.version, numba.__version__, llvmlite.__version__
        key = source_digest(self.module), str(signature), FORM, codegen.magic_tuple(), versions
        return f"{self.name}-{hashlib.sha256(repr(key).encode()).hexdigest()[:32]}.kernel"

    def load_overload(self, signature: Any, context: Any) -> Any:
        stored = read_cached(self.file_name(signature, context.codegen()))
        if stored is None:
            announce_compiling()
            return None
        # Running needs only numba's runtime; setting up its compiler would double the start-up.
        rtsys.initialize(context)
        return CompileResult._rebuild(context, *pickle.loads(stored))

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if not compiled.library.has_dynamic_globals:
            content = serialize.dumps(compiled._reduce())
            write_cached(self.file_name(signature, compiled.codegen), content)
