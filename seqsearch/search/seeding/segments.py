"""The first stage: words, their hits, seeds, and the ungapped segments that grow from them."""

from typing import NamedTuple

import numpy as np

from seqsearch.alignment.ungapped import Segment, extend_ungapped
from seqsearch.indexing.words import WordTable
from seqsearch.scoring.profile import Profile
from seqsearch.search.seeding.hits import (
    CAPACITY,
    Cursor,
    Hits,
    Words,
    look_up_words,
    new_hits,
    screen_hits,
)
from seqsearch.search.seeding.neighbourhood import CHUNK, Neighbourhoods, neighbourhood
from seqsearch.search.seeding.seeds import SeedRules, has_earlier_hit, has_run, is_lowercase
from seqsearch.sequences.packed import Packed, bounds
from seqsearch.simd.array import Array
from seqsearch.simd.compile import inline, kernel, leaf
from seqsearch.simd.memory import at, get, put, with_room
from seqsearch.simd.vector import splat, store

WORDS_AT_ONCE = 2048
DIAGONAL_SLOTS = 2**14


class Seeding(NamedTuple):
    """The queries, as the first stage needs them."""

    sequences: Packed
    hidden: Array  # uint8: 1 for each letter that no seed may cover
    profile: Profile
    word_profile: Profile  # What scores words: for DNA, 1 for a match and far less for the rest.
    neighbourhoods: Neighbourhoods
    rules: SeedRules
    triggers: Array  # For each sequence, the least score of a segment.


class Found(NamedTuple):
    """Segments, chained by diagonal from the newest back. Links count from 1; 0 ends a chain."""

    segments: Array
    earlier: Array
    newest: Array


@leaf
def collect_words(
    seeding: Seeding, position: int, end: int, scratch: Array, words: Words
) -> tuple[int, int]:
    """Fill `words` from a position on. Returns their number, and the next position."""
    count, visible_end = 0, position
    while position < end and count < WORDS_AT_ONCE:
        visible_end = max(visible_end, position)
        while visible_end < position + seeding.rules.span and not at(seeding.hidden, visible_end):
            visible_end += 1
        if visible_end == position + seeding.rules.span:
            first = count
            count = neighbourhood(seeding.neighbourhoods, position, scratch, words.words, count)
            for word in range(first, count, CHUNK):
                store(words.queries, word, splat(np.int32(position), CHUNK))
        position += seeding.rules.stride
    return count, position


@inline
def is_covered(found: Found, query: int, subject: int) -> bool:
    """Whether a segment already runs through this pair. Those that end before it are unchained."""
    links, link = found.newest, (subject - query) % DIAGONAL_SLOTS
    while at(links, link):
        number = at(links, link) - 1
        segment = get(Segment, found.segments, number)
        if segment.query_start + segment.length <= query:
            links[link] = found.earlier[number]
        elif segment.subject_start - segment.query_start == subject - query:
            return True
        else:
            links, link = found.earlier, number
    return False


@leaf
def extend_seeds(
    seeding: Seeding,
    hits: Hits,
    hit_count: int,
    letters: Array,
    lowercase: Array,
    trigger: int,
    found: Found,
    count: int,
) -> int:
    """Add the segments that the hits give to the first `count`, and return the new count."""
    _, hidden, profile, word_profile, neighbourhoods, rules, _ = seeding
    middle = rules.span // 2
    for hit in range(hit_count):
        query, subject = at(hits.queries, hit), at(hits.subjects, hit)
        if is_covered(found, query, subject) or is_lowercase(lowercase, subject + middle):
            continue
        if rules.run and not has_run(word_profile, hidden, letters, query, subject, rules.run):
            continue
        if rules.window and not has_earlier_hit(
            neighbourhoods, word_profile, letters, query, subject, rules
        ):
            continue
        segment = extend_ungapped(profile, letters, query + middle, subject + middle, rules.xdrop)
        if segment.score >= trigger:
            slot = (subject - query) % DIAGONAL_SLOTS
            put(found.segments, count, segment)
            found.earlier[count], found.newest[slot] = found.newest[slot], count + 1
            count += 1
    return count


@kernel
def find_segments(seeding: Seeding, letters: Array, lowercase: Array, table: WordTable) -> Array:
    """A table of every Segment that grows from a seed and reaches its query's trigger."""
    rules = seeding.rules
    # Memory is claimed as it is touched, so room for every word costs nothing.
    room = (len(table.offsets) - 1) // rules.width + WORDS_AT_ONCE + CHUNK
    words = Words(np.empty(room, np.int32), np.empty(room, np.int32))
    scratch, hits = np.empty((4, room), np.int32), new_hits()
    segments, earlier = np.empty((CAPACITY, 4), np.int64), np.empty(CAPACITY, np.int64)
    newest, count = np.zeros(DIAGONAL_SLOTS, np.int64), 0
    for number, trigger in enumerate(seeding.triggers):
        position, end = bounds(seeding.sequences, number)
        while position < end:
            word_count, position = collect_words(seeding, position, end, scratch, words)
            cursor = Cursor(0, 0)
            while cursor.word < word_count:
                hit_count, cursor = look_up_words(
                    words, word_count, cursor, table, rules.width, hits
                )
                kept = screen_hits(
                    hits, hit_count, seeding.profile, letters, rules.span // 2, trigger
                )
                segments, earlier = (
                    with_room(segments, count + kept),
                    with_room(earlier, count + kept),
                )
                found = Found(segments, earlier, newest)
                count = extend_seeds(seeding, hits, kept, letters, lowercase, trigger, found, count)
    return segments[:count]
