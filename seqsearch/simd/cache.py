"""Compiled kernels on disk.

numba's own cache misses an edit to a callee in another file, shares one index file between
parallel runs, and needs a writable folder. Here a kernel's file is named after everything that
its code depends on, and appears atomically, so it can be neither stale nor half written.
"""

import contextlib
import fcntl
import functools
import hashlib
import logging
import os
import pickle
import re
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy
from llvmlite import binding
from numba.core import serialize, sigutils
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.runtime import _nrt_python

from seqsearch.simd.cpu import FORM
from seqsearch.version import __version__

PACKAGE = Path(__file__).parents[1]
IMPORT = re.compile(rb"^(?:from|import) (seqsearch[\w.]*)(?: import (\([^)]*|.*))?", re.MULTILINE)
SUFFIX = ".sscache"  # Only such files are ever removed: the folder may hold the user's too.
DAY = 86_400
KEPT_UNUSED = 30 * DAY
PATIENCE = 120  # Seconds to wait for another process's kernel. That process may be suspended.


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
        path = folder / f"{name}{SUFFIX}"
        with contextlib.suppress(OSError):
            stored = path.read_bytes()
            if stored[:32] == hashlib.sha256(stored[32:]).digest():
                note_use(path)
                return stored[32:]
    return None


def note_use(path: Path) -> None:
    with contextlib.suppress(OSError):  # The folder may be read-only.
        if path.stat().st_mtime < time.time() - DAY:
            os.utime(path)


def write_cached(name: str, content: bytes) -> None:
    """Store the bytes in the first folder that takes them. With none, the work is only slower."""
    for folder in candidate_folders():
        partial = folder / f"{name}.{os.urandom(8).hex()}.partial{SUFFIX}"
        try:
            folder.mkdir(parents=True, exist_ok=True)
            remove_unused(folder)
            partial.write_bytes(hashlib.sha256(content).digest() + content)
            partial.replace(folder / f"{name}{SUFFIX}")
            return
        except OSError:
            with contextlib.suppress(OSError):
                partial.unlink()


@functools.cache  # Once in a process is enough.
def remove_unused(folder: Path) -> None:
    for path in folder.glob(f"*{SUFFIX}"):
        with contextlib.suppress(OSError):
            if path.stat().st_mtime < time.time() - KEPT_UNUSED:
                path.unlink()


class Turns:
    """Lets one process at a time compile a kernel, so that the others can load it.

    This only saves work. So where locks fail, or once a wait has been too long, all go ahead.
    """

    def __init__(self) -> None:
        self.patience = PATIENCE

    @contextlib.contextmanager
    def take(self, name: str) -> Iterator[None]:
        with contextlib.ExitStack() as stack:
            for folder in candidate_folders():
                path = folder / f"{name}.lock{SUFFIX}"
                with contextlib.suppress(OSError):
                    folder.mkdir(parents=True, exist_ok=True)
                    lock = stack.enter_context(path.open("ab"))
                    stack.callback(self.remove, path)
                    self.wait_for(lock.fileno())
                    break
            yield

    def wait_for(self, descriptor: int) -> None:
        deadline = time.monotonic() + self.patience
        while time.monotonic() < deadline:
            try:
                return fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                time.sleep(0.05)
        self.patience = 0
        return None

    @staticmethod
    def remove(path: Path) -> None:
        with contextlib.suppress(OSError):
            path.unlink()


TURNS = Turns()


@functools.cache
def read_module(module: str) -> tuple[bytes, set[str]]:
    """A digest of a module's source, and the modules of this package that it may import."""
    path = PACKAGE.joinpath(*module.split(".")[1:])
    try:
        source = (path / "__init__.py" if path.is_dir() else path.with_suffix(".py")).read_bytes()
    except (FileNotFoundError, NotADirectoryError):
        return b"", set()
    imported = set()
    for parent, names in IMPORT.findall(source):
        imported.add(name := parent.decode())
        if PACKAGE.joinpath(*name.split(".")[1:]).is_dir():
            imported |= {f"{name}.{child.decode()}" for child in re.findall(rb"\w+", names)}
    return hashlib.sha256(source).digest(), imported


@functools.cache
def source_digest(module: str) -> bytes:
    """A digest of a module's source and of all that it imports from this package."""
    reached, waiting = set(), {module}
    while waiting:
        reached |= waiting
        waiting = {name for each in waiting for name in read_module(each)[1]} - reached
    sources = [(name, read_module(name)[0]) for name in sorted(reached)]
    return hashlib.sha256(repr((__version__, module, sources)).encode()).digest()


@functools.cache
def announce_compiling() -> None:
    logging.getLogger("seqsearch").info("compiling kernels for this CPU; only a first run does so")


class KernelCache(NullCache):  # type: ignore[misc]
    """Stands in for numba's cache of one function."""

    def __init__(self, dispatcher: Any) -> None:
        self.compiler, self.name = dispatcher._compiler, dispatcher.py_func.__name__
        # Now, at import: by the first call, an upgrade may have replaced the files.
        self.digest = source_digest(dispatcher.py_func.__module__)

    def file_name(self, signature: Any, codegen: Any) -> str:
        versions = sys.version, numba.__version__, llvmlite.__version__, numpy.__version__
        switches = FORM, numba.config.BOUNDSCHECK, int(numba.config.OPT)
        key = self.digest, str(signature), codegen.magic_tuple(), versions, switches
        return f"{self.name}-{hashlib.sha256(repr(key).encode()).hexdigest()[:32]}"

    def load_overload(self, signature: Any, context: Any) -> Any:
        """The kernel from disk, or else compiled here, where a lock can span that work."""
        name = self.file_name(signature, context.codegen())
        if loaded := load(name, context):
            return loaded
        announce_compiling()
        with TURNS.take(name):
            return load(name, context) or self.compile(name, signature)

    def compile(self, name: str, signature: Any) -> Any:
        compiled = self.compiler.compile(*sigutils.normalize_signature(signature))
        if not compiled.library.has_dynamic_globals:
            write_cached(name, serialize.dumps(only_to_run(compiled)))
        return compiled


def only_to_run(compiled: Any) -> tuple[Any, ...]:
    """What numba would store, less what it needs only to compile a caller of this kernel.

    No kernel calls another, and loading those parts would take a fifth of a second.
    """
    (name, kind, (machine_code, _)), description, *middle, _, reload, _ = compiled._reduce()
    # numba learns from the bitcode which functions the machine code defines.
    listing = f'define void @"{description.llvm_cpython_wrapper_name}"() {{ ret void }}'
    library = name, kind, (machine_code, binding.parse_assembly(listing).as_bitcode())
    return library, description, *middle, "", reload, ()


@functools.cache
def link_runtime() -> None:
    """Running needs only the C part of numba's runtime; the rest would double the start-up."""
    for name, address in _nrt_python.c_helpers.items():
        binding.add_symbol(name if name.startswith("_") else f"NRT_{name}", address)


def load(name: str, context: Any) -> Any:
    stored = read_cached(name)
    if stored is None:
        return None
    link_runtime()
    try:
        return CompileResult._rebuild(context, *pickle.loads(stored))
    except Exception as error:  # Unpickling can raise anything, and compiling cures it all.
        logging.getLogger("seqsearch").debug(f"cannot load the kernel {name}: {error!r}")
        return None
