"""A folder in which seqsearch is run and measured."""

import filecmp
import os
import resource
import shlex
import sys
from pathlib import Path
from typing import NamedTuple

from benchmark import process

SEQSEARCH = sys.executable, "-m", "seqsearch"
SETS = "sprot.faa", "uniprot20k.faa", "q100.faa", "q500.faa"


class Usage(NamedTuple):
    """On a busy machine, only the processor time can be compared."""

    wall: float
    processor: float
    peak_bytes: int

    def __str__(self) -> str:
        megabytes = self.peak_bytes / 2**20
        return f"{self.wall:.1f} s, {self.processor:.1f} s of processor, {megabytes:.0f} MB"

    def against(self, other: "Usage") -> str:
        wall, processor, peak = (mine / its for mine, its in zip(self, other, strict=True))
        return f"{self}; ratios {wall:.2f}, {processor:.2f}, {peak:.2f}"


def processor_seconds() -> float:
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])


class Site:
    def __init__(self, folder: Path, data: Path) -> None:
        self.folder = folder
        for name in SETS:
            (folder / name).symlink_to(data / name)
        os.environ["PYTHONPATH"] = str(Path(__file__).resolve().parents[2])

    def run(self, arguments: str) -> Usage:
        before = processor_seconds()
        cost = process.run(f"{shlex.join(SEQSEARCH)} {arguments}", self.folder)
        return Usage(cost.seconds, processor_seconds() - before, cost.peak_bytes)

    def search(self, database: str, options: str = "", queries: str = "q100.faa") -> Usage:
        """The workload `protein`."""
        return self.run(f"query {database} {queries} -e 1e-3 -o found.tsv {options}")

    def usual_search(self) -> Usage:
        """With default options, on the index usual.ssi. The table is kept as usual.tsv."""
        if not (self.folder / "usual.ssi").exists():
            self.run("index sprot.faa -o usual.ssi")
        usage = self.search("usual.ssi")
        (self.folder / "found.tsv").replace(self.folder / "usual.tsv")
        return usage

    def verdict(self) -> str:
        same = filecmp.cmp(self.folder / "found.tsv", self.folder / "usual.tsv", shallow=False)
        return "the same bytes" if same else "OTHER BYTES"
