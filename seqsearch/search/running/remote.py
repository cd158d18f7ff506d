"""Units of work on a cluster. Workers map the shards from a file system that all share."""

import copyreg
import itertools
import threading
from collections import OrderedDict
from concurrent.futures import Future
from pathlib import Path
from typing import NamedTuple

from seqsearch.cluster import Cluster, Member, NotSharedError
from seqsearch.errors import SeqsearchError
from seqsearch.indexing.budget import DEFAULT_SHARE, LEAST_LIMIT, Budget
from seqsearch.indexing.parts import Part
from seqsearch.indexing.shard import Shard
from seqsearch.indexing.shard_file import ShardEntry, open_shard_file
from seqsearch.indexing.store import Store
from seqsearch.resources import allow_open_files
from seqsearch.search.rows import Rows
from seqsearch.search.running.plan import Shares, Turn, footprint, share_out
from seqsearch.search.running.timing import Stages
from seqsearch.search.running.workers import Job, Threads, Unit, reading_of, search_part
from seqsearch.sequences.alphabet import ALPHABETS, Alphabet

# Dask counts mapped pages, and by default a worker starts to spill at 70% of its limit.
WORKER_SHARE = 0.8 * DEFAULT_SHARE
MOST_KEPT = 256


def alphabet_named(name: str) -> Alphabet:
    return ALPHABETS[name]  # type: ignore[index]


# Alphabets are compared by identity.
copyreg.pickle(Alphabet, lambda alphabet: (alphabet_named, (alphabet.name,)))


class Address(NamedTuple):
    """How a worker finds a part."""

    folder: Path
    entry: ShardEntry
    written_ns: int
    alphabet: Alphabet
    base: int
    first: int
    end: int

    def open(self) -> Part:
        file = open_shard_file(self.folder, self.entry, self.written_ns)
        return Part(Shard(file, self.alphabet), self.base, self.first, self.end)


class KeptParts:
    """A worker's open parts. Those unused for longest make room."""

    def __init__(self) -> None:
        self.parts: OrderedDict[str, tuple[Part, int]] = OrderedDict()
        self.lock = threading.Lock()

    def get(self, address: Address, job: Job, room: int) -> Part:
        readings = [reading_of(job.settings)]
        key = repr((address, readings))
        with self.lock:
            if key not in self.parts:
                allow_open_files(len(self.parts))
                part = address.open()
                self.parts[key] = part, footprint(part, readings)
            self.parts.move_to_end(key)
            while len(self.parts) > 1 and (
                len(self.parts) > MOST_KEPT or sum(size for _, size in self.parts.values()) > room
            ):
                self.parts.popitem(last=False)
            return self.parts[key][0]


KEPT = KeptParts()


def search_there(job: Job, address: Address, room: int) -> tuple[Rows, Stages]:
    return search_part(job, KEPT.get(address, job, room))


def homes(turn: Turn, members: list[Member]) -> list[list[str]]:
    """Each part's workers: lay the parts end to end, and give each thread an equal stretch."""
    ends = list(itertools.accumulate((part.size for part in turn), initial=0))
    threads = list(itertools.accumulate((member.threads for member in members), initial=0))
    return [
        [
            member.address
            for member, (first, last) in zip(members, itertools.pairwise(threads), strict=True)
            if first * ends[-1] < end * threads[-1] and start * threads[-1] < last * ends[-1]
        ]
        for start, end in itertools.pairwise(ends)
    ]


class RemoteWorkers:
    seconds_a_unit = 0.25

    def __init__(self, address: str, store: Store, own: Shares) -> None:
        if not store.readings:
            raise SeqsearchError(f"{store.path}: --scheduler needs an index; run `seqsearch index`")
        self.cluster, self.folder, self.here = Cluster(address), store.path.resolve(), Threads(own)
        members = self.cluster.members()
        self.threads, self.processes = self.cluster.threads, len(members)
        limits = [int(WORKER_SHARE * member.memory) for member in members if member.memory]
        if own.budget.is_given or not limits:
            limits.append(own.budget.limit)
        budget = Budget(max(min(limits), LEAST_LIMIT), own.budget.is_given)
        self.shares = share_out(budget, max(member.threads for member in members))
        self.placed: tuple[Turn, list[Member], list[list[str]]] = [], [], []

    def submit(self, job: Job, turn: Turn) -> list[Unit]:
        if self.placed[:2] != (turn, members := self.cluster.members()):
            self.placed = turn, members, homes(turn, members)
        return [self.submit_part(job, *each) for each in zip(turn, self.placed[2], strict=True)]

    def submit_part(self, job: Job, part: Part, near: list[str]) -> Unit:
        file, unit = part.whole.file, Future[tuple[Rows, Stages]]()
        assert file
        run = part.base, part.first, part.end
        address = Address(self.folder, file.entry, file.written_ns, part.whole.alphabet, *run)

        def settle(done: Unit) -> None:
            error = done.exception()
            if isinstance(error, NotSharedError) and not file.path.exists():
                # The index was replaced meanwhile, but this process still has the old one mapped.
                self.here.submit(job, [part])[0].add_done_callback(settle)
            elif error:
                unit.set_exception(error)
            else:
                unit.set_result(done.result())

        sent = self.cluster.submit(search_there, job, address, self.shares.shards, near=near)
        sent.add_done_callback(settle)
        return unit

    def close(self) -> None:
        self.cluster.close()
        self.here.close()
