"""Who runs the units of work: threads of this process. `remote.py` has a cluster's."""

from concurrent.futures import Future, ThreadPoolExecutor
from typing import NamedTuple, Protocol

from seqsearch.indexing.parts import Part
from seqsearch.indexing.shard import Reading
from seqsearch.search.pipeline import search_shard
from seqsearch.search.queries import Queries
from seqsearch.search.rows import Rows
from seqsearch.search.running.plan import Shares, Turn
from seqsearch.search.running.timing import Stages
from seqsearch.search.settings import Settings

Unit = Future[tuple[Rows, Stages]]


def reading_of(settings: Settings) -> Reading:
    """What a search needs of each shard. Only the default method looks words up."""
    reading = settings.words.reading
    return reading if settings.options.method == "blast" else reading._replace(seed="")


class Job(NamedTuple):
    """A batch of queries that share their settings."""

    queries: Queries
    settings: Settings


def search_part(job: Job, part: Part) -> tuple[Rows, Stages]:
    """One unit of work. Its subjects are numbered as in the whole database."""
    rows, stages = search_shard(job.queries, part.open(), job.settings)
    rows.table["subject"] += part.base + part.first
    return rows, stages


class Workers(Protocol):
    threads: int  # Of all the processes together.
    processes: int
    shares: Shares  # Of each one's memory.
    seconds_a_unit: float  # Long enough to hide the overhead, short enough to share out evenly.

    def submit(self, job: Job, turn: Turn) -> list[Unit]: ...

    def close(self) -> None: ...


class Threads:
    processes = 1
    seconds_a_unit = 0.1

    def __init__(self, shares: Shares) -> None:
        self.shares, self.threads = shares, shares.threads
        self.executor = ThreadPoolExecutor(self.threads, "seqsearch")

    def submit(self, job: Job, turn: Turn) -> list[Unit]:
        return [self.executor.submit(search_part, job, part) for part in turn]

    def close(self) -> None:
        self.executor.shutdown(wait=False, cancel_futures=True)
