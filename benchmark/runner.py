"""Runs a workload's peers and variants in turn, and grades each."""

import sys
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from pathlib import Path

from benchmark.datasets import DataFolder
from benchmark.errors import BenchmarkError
from benchmark.hits import read_hits
from benchmark.programs import PEERS, Indexer, Program
from benchmark.recall import coverage, recall
from benchmark.results import Result
from benchmark.scop import homology
from benchmark.timing import Timer
from benchmark.workloads import Workload


def notify(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


@dataclass
class Runner:
    """With `stored`, a folder of the peers' tables, no peer is run.

    `peers` and `variants` narrow the run to those names; empty means all.
    """

    data: DataFolder
    timer: Timer
    stored: Path | None = None
    peers: Collection[str] = ()
    variants: Collection[str] = ()

    def run(self, name: str, workload: Workload) -> list[Result]:
        for file in filter(None, (workload.queries, workload.database)):
            self.data.path(file)
        (self.data.root / "out").mkdir(exist_ok=True)
        results: list[Result] = []
        peer_tables: dict[str, Path] = {}
        for result, program in self.entrants(name, workload):
            try:
                table = self.obtain_table(result, program, workload)
                if table is None:
                    continue
                result.figures |= self.grade(result, workload, table, peer_tables)
                if result.is_peer:
                    peer_tables[result.name] = table
            except BenchmarkError as error:
                result.failure = str(error)
            results.append(result)
        return results

    def entrants(self, name: str, workload: Workload) -> Iterator[tuple[Result, Program | Indexer]]:
        """Peers come first, since the variants are graded against their tables."""
        reference = workload.peers[0]
        for peer in workload.peers:
            if peer in self.peers or not self.peers:
                yield Result(name, peer, True, reference), PEERS[peer]
        for variant in workload.variants:
            if variant.name in self.variants or not self.variants:
                result = Result(name, variant.name, False, variant.against or reference)
                yield result, variant.program if workload.queries else variant.indexer

    def obtain_table(
        self, result: Result, program: Program | Indexer, workload: Workload
    ) -> Path | None:
        """Run the program and note its cost, or find its stored table, if there is one."""
        if result.is_peer and self.stored:
            stem = self.stored / f"{result.workload}.{result.name}"
            tables = (Path(f"{stem}.tsv"), Path(f"{stem}.tsv.gz"))
            return next(filter(Path.exists, tables), None)
        notify(f"{result.workload}: running {result.label}")
        table = self.data.root / "out" / f"{result.workload}.{result.label.replace(' ', '-')}.tsv"
        if isinstance(program, Indexer):
            result.figures |= self.timer.time_indexing(program, workload, result.is_peer)
        else:
            result.figures |= self.timer.time_search(program, workload, table, result.is_peer)
        return table

    def grade(
        self, result: Result, workload: Workload, table: Path, peer_tables: dict[str, Path]
    ) -> dict[str, float]:
        if workload.queries is None:
            letters = sum(len(each.letters) for each in self.data.records(workload.database))
            return {"bytes_a_letter": result.figures["index_bytes"] / letters}
        hits = read_hits(table)
        figures: dict[str, float] = {"rows": len(hits)}
        if workload.grading == "scop":
            queries = [each.id for each in self.data.records(workload.queries)]
            database = [each.id for each in self.data.records(workload.database)]
            figures |= homology(queries, database, hits)
        elif grader := {"recall": recall, "coverage": coverage}.get(workload.grading):
            if result.against in peer_tables:
                figures |= grader(read_hits(peer_tables[result.against]), hits)
            elif not result.is_peer:
                notify(f"{result.workload}: no table of {result.against} to grade against")
        return figures
