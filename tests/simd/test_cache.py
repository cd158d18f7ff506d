"""The kernel cache, tried with one tiny kernel in a copy of the package."""

import fcntl
import hashlib
import os
import shutil
import subprocess
import sys
import time

import pytest

from seqsearch.simd import cache

KERNEL = """
from seqsearch.simd.compile import kernel
from seqsearch.tiny import callee

@kernel
def answer(number):
    return callee.add(number)
"""
CALLEE = """
from seqsearch.simd.compile import leaf

@leaf
def add(number):
    return number + {}
"""
# It prints the answer, and whether it had to compile. Only compiling may import numba.
SCRIPT = """
import sys
from seqsearch.tiny import callee, caller
{}
print(caller.answer(40), "compiled" if "numba" in sys.modules else "loaded")
"""


class Copy:
    def __init__(self, root):
        self.root, self.cache, self.tiny = root, root / "cache", root / "seqsearch" / "tiny"
        shutil.copytree(cache.PACKAGE / "simd", root / "seqsearch" / "simd")
        for name in ("__init__.py", "errors.py", "version.py"):
            shutil.copy(cache.PACKAGE / name, root / "seqsearch")
        self.tiny.mkdir()
        (self.tiny / "__init__.py").touch()
        (self.tiny / "caller.py").write_text(KERNEL)
        (self.tiny / "callee.py").write_text(CALLEE.format(2))

    def start(self, after_import=""):
        folders = {"SEQSEARCH_CACHE": self.cache, "XDG_CACHE_HOME": self.root, "TMPDIR": self.root}
        return subprocess.Popen(
            [sys.executable, "-B", "-c", SCRIPT.format(after_import)],
            cwd=self.root,
            env=os.environ | folders | {"PYTHONPATH": self.root},
            stdout=subprocess.PIPE,
            text=True,
        )

    def run(self, after_import=""):
        return self.start(after_import).communicate()[0].strip()


@pytest.fixture
def copy(tmp_path):
    return Copy(tmp_path)


@pytest.fixture
def folders(tmp_path, monkeypatch):
    """The three places of the cache, for this process."""
    monkeypatch.setenv("SEQSEARCH_CACHE", str(tmp_path / "chosen"))
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "home"))
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    return list(cache.candidate_folders())


def test_of_first_runs_at_once_only_one_compiles(copy):
    runs = [copy.start() for _ in range(4)]
    printed = sorted(run.communicate()[0].strip() for run in runs)
    assert printed == ["42 compiled"] + ["42 loaded"] * 3
    assert len(list(copy.cache.iterdir())) == 1


def test_an_unloadable_file_is_compiled_again(copy):
    copy.run()
    [path] = copy.cache.iterdir()
    path.write_bytes(hashlib.sha256(b"no pickle").digest() + b"no pickle")
    assert [copy.run(), copy.run()] == ["42 compiled", "42 loaded"]


def test_an_upgrade_even_under_a_running_process_leaves_nothing_stale(copy):
    upgrade = f"open(callee.__file__, 'w').write({CALLEE.format(3)!r})"
    assert [copy.run(upgrade), copy.run()] == ["42 compiled", "43 compiled"]


@pytest.mark.parametrize("damage", [lambda b: b"", lambda b: b[:-1], lambda b: b[:-1] + b"?"])
def test_a_damaged_file_is_not_read(folders, damage):
    cache.write_cached("name", b"content")
    assert cache.read_cached("name") == b"content"
    [path] = folders[0].iterdir()
    path.write_bytes(damage(path.read_bytes()))
    assert cache.read_cached("name") is None


def test_the_first_folder_that_can_be_written_is_used(folders):
    folders[0].touch()
    folders[1].parent.touch()
    with cache.Turns().take("name"):
        cache.write_cached("name", b"content")
    assert [path.name for path in folders[2].iterdir()] == ["name.sscache"]
    assert cache.read_cached("name") == b"content"


def test_a_temporary_folder_that_others_may_write_is_not_used(folders):
    folders[2].chmod(0o777)
    assert list(cache.candidate_folders()) == folders[:2]


def test_only_our_own_unused_files_are_removed(folders):
    for name in ("used", "unused"):
        cache.write_cached(name, b"")
    (folders[0] / "thesis.txt").touch()
    for path in folders[0].iterdir():
        os.utime(path, (time.time() - 31 * cache.DAY,) * 2)
    cache.read_cached("used")
    cache.remove_unused.cache_clear()  # As in a later process.
    cache.write_cached("new", b"")
    assert {path.stem for path in folders[0].iterdir()} == {"used", "new", "thesis"}


def test_a_lock_that_is_never_released_is_waited_for_only_once(folders):
    turns = cache.Turns()
    turns.patience = 0.1
    folders[0].mkdir()
    with (folders[0] / "name.lock.sscache").open("w") as held:
        fcntl.flock(held, fcntl.LOCK_EX)
        with turns.take("name"):
            assert turns.patience == 0
