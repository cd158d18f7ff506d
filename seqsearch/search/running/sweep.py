"""A sweep: some batches of queries against the whole database, with each one's rows merged.

Where the database fits in memory, a sweep is one batch, and several are under way at once. Where
it does not, the shards take turns, and a sweep is many batches, so that each turn pays for itself.
"""

import logging
from collections import deque
from collections.abc import Iterator

from seqsearch.indexing.budget import budget_of
from seqsearch.indexing.frugal import FrugalStore
from seqsearch.indexing.groups import BYTES_AN_ID, READER_SIZE
from seqsearch.indexing.parts import Part
from seqsearch.indexing.shard import Reading
from seqsearch.indexing.store import Store
from seqsearch.resources import trim_heap, usable_cores
from seqsearch.search.ranking import best_rows
from seqsearch.search.rows import Rows, concatenate
from seqsearch.search.running.batches import Pace
from seqsearch.search.running.plan import Turn, fits_whole, held_bytes, plan_turns, share_out
from seqsearch.search.running.timing import Stages
from seqsearch.search.running.workers import Job, Threads, Unit, Workers, reading_of
from seqsearch.search.settings import Settings
from seqsearch.sequences.packed import PADDING

LOGGER = logging.getLogger("seqsearch")
UNITS_A_THREAD = 4  # In flight at once, so that one slow unit leaves no thread idle.
BATCHES_A_THREAD = 64  # In a sweep by turns: a few seconds of work for each shard that is read.
BYTES_A_LETTER = 24  # What a query in hand takes, before it has rows.
# Query letters times shard letters from which a unit takes longer than cutting up the shard.
WORTH_DIVIDING = {"protein": 1e12, "dna": 3e13, "no table": 3e9}


class Tally:
    """A job, and the best rows of the parts that are done."""

    def __init__(self, job: Job) -> None:
        self.job, self.stages, self.units = job, Stages(), 0
        self.letters = int(job.queries.lengths.sum()) + PADDING * len(job.queries.lengths)
        self.best: list[Rows] = []

    @property
    def bytes(self) -> int:
        return BYTES_A_LETTER * self.letters + sum(a.nbytes for rows in self.best for a in rows)

    def add(self, units: list[Unit]) -> None:
        for unit in units:
            rows, stages = unit.result()
            self.best.append(rows)
            self.stages.add(stages)
        self.units += len(units)
        if len(self.best) > 1:
            queries, settings = self.job
            self.best = [best_rows(concatenate(self.best), queries.lengths, settings.options)]


class Sweeper:
    def __init__(self, store: Store, settings: Settings) -> None:
        options = settings.options
        threads = options.threads or usable_cores()
        self.shares = share_out(budget_of(options.memory), threads, held_bytes(store))
        self.store = store  # Where results get their titles and letters.
        self.parts = list(map(Part, store.shards, store.first_numbers))
        self.readings: set[Reading] = set()
        self.ids = self.for_ids = 0
        self.is_local = not options.scheduler
        self.workers: Workers
        if options.scheduler:
            from seqsearch.search.running.remote import RemoteWorkers

            self.workers = RemoteWorkers(options.scheduler, store, self.shares)
        else:
            self.workers = Threads(self.shares)
        self.pace, self.stages = Pace(self.workers.seconds_a_unit), Stages()
        self.bytes_a_letter = float(BYTES_A_LETTER)
        try:
            self.plan_for(settings)
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        self.workers.close()

    def plan_for(self, settings: Settings) -> None:
        """Plan anew if these settings look up another table."""
        if reading_of(settings) not in self.readings:
            self.readings.add(reading_of(settings))
            self.plan()

    def make_way_for_ids(self, count: int) -> None:
        """Plan anew as the reader's memory of the queries' ids grows."""
        self.ids += count
        if min(BYTES_AN_ID * self.ids, READER_SIZE) > self.for_ids + READER_SIZE // 16:
            self.for_ids = min(2 * BYTES_AN_ID * self.ids, READER_SIZE)
            self.plan()

    def plan(self) -> None:
        self.turns, room = self.turns_of(self.parts), self.shares.less(self.for_ids).shards
        if not fits_whole(self.store, self.turns, self.readings, room):
            self.store = FrugalStore(self.store, room)
        self.log_plan()

    def log_plan(self) -> None:
        parts = sum(map(len, self.turns))
        LOGGER.debug(f"{self.workers.threads} threads; {parts} shards in {len(self.turns)} turns")

    def turns_of(self, parts: list[Part]) -> list[Turn]:
        shares = self.workers.shares.less(self.for_ids if self.is_local else 0)
        return plan_turns(parts, self.readings, shares, self.workers.processes)

    def occupy_threads(self, batches: int, letters: int, settings: Settings) -> None:
        """Divide the shards if these few, long batches would otherwise leave threads idle."""
        pieces = self.workers.threads // (batches * len(self.parts))
        kind = settings.alphabet.name if reading_of(settings).seed else "no table"
        worth = WORTH_DIVIDING[kind] * batches / letters
        if pieces > 1:
            parts = [
                piece
                for part in self.parts
                for piece in part.divide(pieces if part.size >= worth else 1)
            ]
            if len(turns := self.turns_of(parts)) == 1:
                self.parts, self.turns = parts, turns
                self.log_plan()

    @property
    def takes_turns(self) -> bool:
        """A lone turn counts too if reading titles would push it out of the memory."""
        return len(self.turns) > 1 or (self.is_local and isinstance(self.store, FrugalStore))

    def is_enough(self, batches: int, letters: int) -> bool:
        """Whether so many queries make a sweep."""
        return (
            not self.takes_turns
            or batches >= BATCHES_A_THREAD * self.workers.threads
            or letters * self.bytes_a_letter >= 0.75 * self.shares.results
        )

    @property
    def most_ahead(self) -> int:
        """How many sweeps to start beyond the one whose results are wanted."""
        return 0 if self.takes_turns else self.jobs_in_flight(self.turns[0])

    def jobs_in_flight(self, turn: Turn) -> int:
        return 1 + UNITS_A_THREAD * self.workers.threads // len(turn)

    def sweep(self, jobs: list[Job]) -> Iterator[Rows]:
        """Each job's ranked rows. The work starts at once if the memory allows."""
        for job in jobs:
            self.plan_for(job.settings)
            self.make_way_for_ids(len(job.queries.lengths))
        if self.takes_turns:
            return self.sweep_by_turns(jobs)
        started = [(Tally(job), self.workers.submit(job, self.turns[0])) for job in jobs]
        return (self.finish(tally, units) for tally, units in started)

    def finish(self, tally: Tally, units: list[Unit]) -> Rows:
        tally.add(units)
        self.stages.add(tally.stages)
        self.pace.observe(tally.letters, tally.stages.searching_seconds / tally.units)
        return tally.best.pop()

    def sweep_by_turns(self, jobs: list[Job]) -> Iterator[Rows]:
        while jobs:
            tallies = list(map(Tally, jobs))
            for shard in self.store.shards:
                shard.release()
            for turn in self.turns:
                self.take_turn(tallies, turn)
            letters = sum(tally.letters for tally in tallies)
            self.bytes_a_letter = sum(tally.bytes for tally in tallies) / letters
            jobs = jobs[len(tallies) :]
            for tally in tallies:
                yield self.finish(tally, [])

    def take_turn(self, tallies: list[Tally], turn: Turn) -> None:
        """If the rows outgrow their room, the last jobs are dropped, to be searched again later."""
        running: deque[tuple[Tally, list[Unit]]] = deque()
        held = sum(tally.bytes for tally in tallies)
        for tally in tallies:
            running.append((tally, self.workers.submit(tally.job, turn)))
            if len(running) > self.jobs_in_flight(turn):
                oldest, units = running.popleft()
                held -= oldest.bytes
                oldest.add(units)
                held += oldest.bytes
            while held > self.shares.results and tallies[-1] is not tally:
                held -= tallies.pop().bytes
        for tally, units in running:
            tally.add(units)
        for part in turn:
            part.release()
        trim_heap()
