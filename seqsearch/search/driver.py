"""Running a whole search: batches go out to the workers, and results come back in order."""

import logging
from collections import deque
from collections.abc import Generator, Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from typing import NamedTuple

from seqsearch.indexing.store import Store
from seqsearch.resources import usable_cores
from seqsearch.search.assembly import assemble, summarise
from seqsearch.search.batches import Pace, batches
from seqsearch.search.pipeline import search_shard
from seqsearch.search.queries import Queries, prepare_queries
from seqsearch.search.ranking import best_rows
from seqsearch.search.results import Result
from seqsearch.search.rows import Rows, concatenate
from seqsearch.search.settings import Settings, short_settings
from seqsearch.search.tasks import SHORT_QUERY
from seqsearch.search.timing import Stages
from seqsearch.sequences.packed import PADDING
from seqsearch.sequences.record import Record

LOGGER = logging.getLogger("seqsearch")
UNITS_A_WORKER = 4  # In flight at once, so that one slow unit leaves no worker idle.


class Group(NamedTuple):
    """The queries of a batch that share their settings, and their work on each shard."""

    records: list[Record]
    queries: Queries
    units: list[Future[tuple[Rows, Stages]]]


class Batch(NamedTuple):
    is_short: list[bool]
    groups: dict[bool, Group]


class Search:
    def __init__(self, store: Store, settings: Settings) -> None:
        self.store, self.pace, self.stages = store, Pace(), Stages()
        self.workers = settings.options.threads or usable_cores()
        self.settings = {False: settings}
        self.summaries = {False: summarise(settings)}
        self.has_short = bool(settings.task.short and not settings.options.task)
        LOGGER.debug(f"{settings}, on {self.workers} threads")

    def settings_for(self, is_short: bool) -> Settings:
        if is_short not in self.settings:
            short = self.settings[True] = short_settings(self.settings[False], self.store)
            self.summaries[True] = summarise(short)
            LOGGER.debug(f"for short queries, {short}")
        return self.settings[is_short]

    def start(self, records: list[Record], executor: Executor) -> Batch:
        is_short = [self.has_short and len(record.letters) < SHORT_QUERY for record in records]
        groups = {}
        for kind in set(is_short):
            own = [record for record, its in zip(records, is_short, strict=True) if its == kind]
            settings = self.settings_for(kind)
            queries = prepare_queries([record.letters for record in own], settings)
            units = [
                executor.submit(search_shard, queries, shard, settings)
                for shard in self.store.shards
            ]
            groups[kind] = Group(own, queries, units)
        return Batch(is_short, groups)

    def finish_group(self, kind: bool, group: Group) -> Iterator[Result]:
        parts, stages, settings = [], Stages(), self.settings[kind]
        for unit, first_number in zip(group.units, self.store.first_numbers, strict=True):
            rows, unit_stages = unit.result()
            rows.table["subject"] += first_number
            parts.append(rows)
            stages.add(unit_stages)
        self.stages.add(stages)
        letters = int(group.queries.lengths.sum()) + PADDING * len(group.records)
        self.pace.observe(letters, stages.searching_seconds / len(parts))
        if len(parts) > 1:
            rows = best_rows(concatenate(parts), group.queries.lengths, settings.options)
        summary = self.summaries[kind]
        return assemble(rows, group.records, group.queries, self.store, settings, summary)

    def finish(self, batch: Batch) -> Iterator[Result]:
        results = {kind: self.finish_group(kind, group) for kind, group in batch.groups.items()}
        return (next(results[kind]) for kind in batch.is_short)

    def run(self, records: Iterator[Record | None]) -> Generator[Result, None, None]:
        """A None among the records says that the next will be a while."""
        most_running = 1 + UNITS_A_WORKER * self.workers // len(self.store.shards)
        running: deque[Batch] = deque()
        executor = ThreadPoolExecutor(self.workers, "seqsearch")
        try:
            for records_now in batches(records, self.pace):
                if records_now:
                    running.append(self.start(records_now, executor))
                while len(running) > (most_running if records_now else 0):
                    yield from self.finish(running.popleft())
        finally:
            executor.shutdown(wait=False, cancel_futures=True)
        for line in self.stages.lines():
            LOGGER.debug(line)
