import io
import os
import random
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import pytest

from seqsearch.cli.main import run

ROOT = Path(__file__).parents[2]


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    def is_one_error(self, status, words):
        one_line = self.err.startswith("seqsearch: error: ") and self.err.count("\n") == 1
        return (self.status, self.out) == (status, "") and one_line and words in self.err


@pytest.fixture
def cli(capsys, monkeypatch, tmp_path):
    """Run a command line in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def call(*arguments, stdin=b""):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BufferedReader(io.BytesIO(stdin))))
        status = run(list(map(str, arguments)))
        return Outcome(status, *capsys.readouterr())

    return call


@pytest.fixture
def start(tmp_path):
    """Start the command as a process of its own, which takes about a second."""
    processes = []

    def call(*arguments, env=(), **streams):
        process = subprocess.Popen(
            [sys.executable, "-m", "seqsearch", *map(str, arguments)],
            cwd=tmp_path,
            env={**os.environ, "PYTHONPATH": str(ROOT), **dict(env)},
            **dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE) | streams,
        )
        processes.append(process)
        return process

    yield call
    for process in processes:
        process.kill()
        process.wait()


@pytest.fixture
def proteins(tmp_path):
    """Three unrelated proteins by id, which are also in db.faa."""
    chance = random.Random(0)
    made = {
        name: "".join(chance.choices("ACDEFGHIKLMNPQRSTVWY", k=120))
        for name in ("first", "second", "third")
    }
    fasta = "".join(f">{name} β-protein\n{letters}\n" for name, letters in made.items())
    (tmp_path / "db.faa").write_text(fasta, encoding="utf-8")
    return made
