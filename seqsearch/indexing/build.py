"""From a stream of records to shards, in memory or on disk."""

import itertools
from collections import deque
from collections.abc import Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path
from typing import cast

from seqsearch.errors import OptionError, SeqsearchError
from seqsearch.indexing.folder import new_shard_path, writing_to
from seqsearch.indexing.manifest import Manifest, is_index, read_manifest, write_manifest
from seqsearch.indexing.shard import Reading, Shard, record_arrays
from seqsearch.indexing.shard_file import ShardEntry, write_shard
from seqsearch.indexing.stamps import source_stamps
from seqsearch.indexing.words import LARGE_DATABASE, check_seed, default_seed
from seqsearch.options import IndexOptions
from seqsearch.resources import usable_cores
from seqsearch.sequences.alphabet import ALPHABETS, DNA, PROTEIN, Alphabet
from seqsearch.sequences.files import blast_database, title_of
from seqsearch.sequences.packed import PADDING
from seqsearch.sequences.progress import Progress, expected_letters, reporting
from seqsearch.sequences.reading import Source, describe, detect_type, read_records, require_type
from seqsearch.sequences.record import Record, SequenceType

# Larger shards have longer lists for each word, so that a search makes fewer look-ups.
SHARD_SIZE = 2**26
MOST_BUILDERS = 4  # One reader cannot feed more.


def typed_records(source: Source, declared: str | None) -> tuple[Alphabet, Iterator[Record]]:
    detected, records = detect_type(read_records(source))
    if database := blast_database(source):
        declared = declared or database.type
    if detected is None:
        raise SeqsearchError(f"{describe(source)}: a database needs at least one sequence")
    kind = cast(SequenceType, declared or detected)
    return ALPHABETS[kind], require_type(records, kind, describe(source))


def shard_groups(records: Iterable[Record], size: int) -> Iterator[list[Record]]:
    """Whole records for each shard. One that is larger than `size` gets a shard to itself."""
    group: list[Record] = []
    filled = 0
    for record in records:
        needed = len(record.letters) + PADDING + len(record.title) // 4
        if group and filled + needed > size:
            yield group
            group, filled = [], 0
        group.append(record)
        filled += needed
    yield group


def shards_in_memory(source: Source, declared: str | None) -> list[Shard]:
    alphabet, records = typed_records(source, declared)
    groups = shard_groups(records, SHARD_SIZE)
    return [Shard(record_arrays(group, alphabet), alphabet) for group in groups]


def peek_size(records: Iterator[Record]) -> tuple[int, Iterator[Record]]:
    """The number of letters as far as the choice of a seed depends on it, and all the records."""
    head, letters = [], 0
    for record in records:
        head.append(record)
        letters += len(record.letters)
        if letters >= LARGE_DATABASE:
            break
    return letters, itertools.chain(iter(head), records)


def choose_readings(alphabet: Alphabet, letters: int, options: IndexOptions) -> list[Reading]:
    seed = options.chosen_seed or default_seed(alphabet, letters)
    readings = [Reading(check_seed(seed, alphabet))]
    if options.translate:
        if alphabet is not DNA:
            raise OptionError("--translate is for DNA, and these sequences are protein")
        readings.append(Reading(default_seed(PROTEIN, 2 * letters), options.genetic_code))
    return readings


def build_shard(
    records: list[Record], alphabet: Alphabet, readings: list[Reading], path: Path
) -> ShardEntry:
    shard = Shard(record_arrays(records, alphabet), alphabet)
    records.clear()  # The caller's reference would keep them through the peak of memory.
    for reading in readings:
        shard.table(reading)
    return write_shard(path, shard.arrays)


def build_shards(
    groups: Iterator[list[Record]],
    alphabet: Alphabet,
    readings: list[Reading],
    folder: Path,
    builders: int,
) -> Iterator[ShardEntry]:
    with ThreadPoolExecutor(builders) as executor:
        building: deque[Future[ShardEntry]] = deque()
        for group in groups:
            if len(building) == builders:
                yield building.popleft().result()
            path = new_shard_path(folder)
            building.append(executor.submit(build_shard, group, alphabet, readings, path))
        for future in building:
            yield future.result()


def write_index(source: Source, folder: Path, options: IndexOptions, progress: Progress) -> None:
    with writing_to(folder):
        if is_index(folder) and not (options.force or options.append):
            raise SeqsearchError(
                f"{folder}: an index is there already; replace it with --force,"
                " or add to it with --append"
            )
        manifest = read_manifest(folder) if options.append and is_index(folder) else None
        stamps = source_stamps(source)
        if manifest:
            alphabet, records = records_to_append(source, manifest, options)
        else:
            alphabet, records = typed_records(source, options.type)
            letters, records = peek_size(records)
            readings = choose_readings(alphabet, letters, options)
            manifest = Manifest(alphabet.name, title_of(source), readings, [], [])
        builders = min(options.threads or usable_cores(), MOST_BUILDERS)
        groups = shard_groups(reporting(records, progress, expected_letters(source)), SHARD_SIZE)
        entries = [*build_shards(groups, alphabet, manifest.readings, folder, builders)]
        known = manifest.sources is not None and stamps is not None
        manifest = manifest._replace(
            title=options.title or manifest.title,
            sources=[*(manifest.sources or ()), *(stamps or ())] if known else None,
            shards=manifest.shards + entries,
        )
        write_manifest(folder, manifest)


def records_to_append(
    source: Source, manifest: Manifest, options: IndexOptions
) -> tuple[Alphabet, Iterator[Record]]:
    """New records must be of the index's type, and get the tables that it has."""
    plain, *translated = manifest.readings
    if options.chosen_seed not in (None, plain.seed) or (options.translate and not translated):
        raise OptionError(
            "--append keeps the index's tables; to change them, index all with --force"
        )
    alphabet, records = typed_records(source, options.type)
    if alphabet.name != manifest.type:
        raise SeqsearchError(
            f"{describe(source)}: holds {alphabet.name}, and the index holds {manifest.type};"
            " if that is misjudged, give --type"
        )
    return alphabet, records
