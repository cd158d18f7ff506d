"""Cutting a stream of queries into batches. How they are cut never changes a result."""

import queue
import threading
from collections.abc import Iterator

from seqsearch.sequences.packed import PADDING
from seqsearch.sequences.record import Record

FIRST_LETTERS, MOST_LETTERS = 256, 2**19
PATIENCE = 0.02
READ_AHEAD = 4096


class Pace:
    """Learns how many query letters make a unit of work of the right length."""

    def __init__(self, seconds_a_unit: float) -> None:
        self.letters, self.seconds_a_unit = FIRST_LETTERS, seconds_a_unit

    def observe(self, letters: int, seconds: float) -> None:
        fitting = letters * self.seconds_a_unit / max(seconds, 1e-6)
        self.letters = int(min((self.letters + fitting) / 2, 4 * self.letters, MOST_LETTERS)) + 1


def letters_in(batch: list[Record]) -> int:
    return sum(len(record.letters) + PADDING for record in batch)


def with_pauses(records: Iterator[Record]) -> Iterator[Record | None]:
    """The records, read by a thread of their own, with a None whenever the next is slow to come."""
    waiting: queue.Queue[Record | BaseException] = queue.Queue(READ_AHEAD)
    abandoned = threading.Event()

    def read() -> None:
        try:
            while not abandoned.is_set():
                waiting.put(next(records))
        except BaseException as end:
            waiting.put(end)

    threading.Thread(target=read, daemon=True).start()
    try:
        while True:
            try:
                item = waiting.get(timeout=PATIENCE)
            except queue.Empty:
                yield None
                item = waiting.get()
            if isinstance(item, StopIteration):
                return
            if isinstance(item, BaseException):
                raise item
            yield item
    finally:
        abandoned.set()
        while not waiting.empty():
            waiting.get()


def batches(records: Iterator[Record | None], pace: Pace) -> Iterator[list[Record]]:
    """An empty batch means that the input has paused or ended. Records before a bad one count."""
    batch: list[Record] = []
    letters = 0
    try:
        for record in records:
            if record is not None:
                batch.append(record)
                letters += len(record.letters) + PADDING
            if batch and (record is None or letters >= pace.letters):
                yield batch
                batch, letters = [], 0
            if record is None:
                yield []
    except Exception:
        yield from (batch, [])
        raise
    yield from (batch, [])
