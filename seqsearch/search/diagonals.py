"""FASTA's first stages (Pearson and Lipman 1988): word matches, summed along their diagonals."""

from typing import NamedTuple

import numpy as np

from seqsearch.alignment.lanes import Piece
from seqsearch.indexing.words import word_digits
from seqsearch.scoring.profile import Profile, pair_score
from seqsearch.sequences.alphabet import Alphabet
from seqsearch.simd.array import Array
from seqsearch.simd.compile import inline, kernel, leaf
from seqsearch.simd.memory import at, get, put, set_at
from seqsearch.simd.vector import load, splat, store

REGIONS = 10
JOINABLE = 3  # Only a region that scores so many times the penalty is joined to others.
CHUNK, MATCHES_AT_ONCE = 8, 2048


class QueryWords(NamedTuple):
    """Word w ends at each of `ends[offsets[w] : offsets[w + 1]]`, from the query's start."""

    offsets: Array
    ends: Array  # int32
    digits: Array
    base: int
    ktup: int
    own_sums: Array  # What the query's first so many letters score against themselves.
    start: int  # The query's packed position.


class Region(NamedTuple):
    score: int
    diagonal: int  # The subject's packed position minus the query's offset.
    start: int  # In the query.
    end: int


class Scores(NamedTuple):
    init1: int
    initn: int
    diagonal: int  # Of the region that gives init1.


def query_words(
    profile: Profile, letters: Array, hidden: Array, start: int, alphabet: Alphabet, ktup: int
) -> QueryWords:
    """`letters` and `hidden` are those of one query, which starts at a packed position."""
    digits, count = word_digits(alphabet), max(len(letters) + 1 - ktup, 0)
    words, visible = np.zeros(count, np.int64), np.ones(count, bool)
    for offset in range(ktup):
        words = words * alphabet.standard + digits[letters[offset : offset + count]]
        visible &= hidden[offset : offset + count] == 0
    ends = np.flatnonzero(visible)[np.argsort(words[visible], kind="stable")] + ktup
    counts = np.bincount(words[visible] + 1, minlength=alphabet.standard**ktup + 2)
    own = np.maximum(profile.scores[profile.rows[start : start + len(letters)], letters], 1)
    ends, sums = np.pad(ends, (0, CHUNK)).astype(np.int32), np.pad(np.cumsum(own), (1, 0))
    return QueryWords(np.cumsum(counts), ends, digits, alphabet.standard, ktup, sums, start)


@leaf
def word_matches(
    words: QueryWords, letters: Array, place: int, end: int, queries: Array, subjects: Array
) -> tuple[int, int]:
    """List where matching words end, for the subject's words that start from `place` on.

    Returns their number, and the place to go on from.
    """
    count, absent = 0, len(words.offsets) - 2
    while place + words.ktup <= end and count < MATCHES_AT_ONCE:
        word = lowest = 0
        for offset in range(words.ktup):
            digit = at(words.digits, at(letters, place + offset))
            word, lowest = word * words.base + digit, min(lowest, digit)
        word = absent if lowest < 0 else word
        first, last, done = at(words.offsets, word), at(words.offsets, word + 1), 0
        while True:
            store(queries, count + done, load(words.ends, first + done, CHUNK))
            store(subjects, count + done, splat(np.int64(place + words.ktup), CHUNK))
            done += CHUNK
            if first + done >= last:
                break
        count, place = count + last - first, place + 1
    return count, place


@inline
def keep_region(regions: Array, region: Region) -> int:
    """Put it in the place of its own beginning, or of the weakest. Returns the score to beat."""
    slot = 0
    for number in range(REGIONS):
        other = get(Region, regions, number)
        if other.diagonal == region.diagonal and other.start == region.start:
            slot = number
            break
        slot = number if other.score < regions[slot, 0] else slot
    if region.score > regions[slot, 0]:
        put(regions, slot, region)
    weakest = region.score
    for number in range(REGIONS):
        weakest = min(weakest, regions[number, 0])
    return weakest


@leaf
def sum_diagonals(
    words: QueryWords,
    letters: Array,
    piece: Piece,
    runs: Array,
    matches: tuple[Array, Array],
    regions: Array,
) -> None:
    """Find the best runs of word matches. A letter between two matches costs one point.

    `runs` starts as zeros, and has four cells a diagonal: its run's score, start, end and a spare.
    """
    (queries, subjects), place, weakest = matches, piece.start, 0
    origin = len(words.own_sums) - piece.start
    while place + words.ktup <= piece.end:
        count, place = word_matches(words, letters, place, piece.end, queries, subjects)
        for match in range(count):
            end = at(queries, match)
            diagonal = at(subjects, match) - end
            run = 4 * (diagonal + origin)
            fresh = max(end - words.ktup, at(runs, run + 2))
            carried = at(runs, run) - (fresh - at(runs, run + 2))
            start = at(runs, run + 1) if carried > 0 else fresh
            score = max(carried, 0) + at(words.own_sums, end) - at(words.own_sums, fresh)
            set_at(runs, run, score)
            set_at(runs, run + 1, start)
            set_at(runs, run + 2, end)
            if score > weakest:
                weakest = keep_region(regions, Region(score, diagonal, start, end))


@leaf
def rescored(profile: Profile, letters: Array, query_start: int, region: Region) -> Region:
    """The region's best part by the matrix."""
    best, score, start = Region(0, region.diagonal, 0, 0), 0, region.start
    for offset in range(region.start, region.end):
        start = start if score > 0 else offset
        paired = pair_score(profile, query_start + offset, letters, region.diagonal + offset)
        score = max(score, 0) + paired
        best = Region(score, region.diagonal, start, offset + 1) if score > best.score else best
    return best


@leaf
def joined_score(regions: Array, last: int, penalty: int, totals: Array) -> int:
    """The best total of regions that follow each other and end with this one."""
    region, before = get(Region, regions, last), 0
    for number in range(REGIONS):
        other = get(Region, regions, number)
        follows = (
            other.end <= region.start
            and other.end + other.diagonal <= region.start + region.diagonal
        )
        if follows and other.score >= JOINABLE * penalty:
            before = max(before, totals[number] - penalty)
    return region.score + before


@kernel
def diagonal_scores(
    words: QueryWords, profile: Profile, letters: Array, pieces: Array, penalty: int
) -> Array:
    """A table of Scores for pieces that go from short to long. A join costs the penalty."""
    length, longest = len(words.own_sums), get(Piece, pieces, len(pieces) - 1)
    runs = np.empty(4 * (length + longest.end - longest.start + CHUNK), np.int32)
    room = MATCHES_AT_ONCE + length + CHUNK
    matches = np.empty(room, np.int32), np.empty(room, np.int64)
    regions, totals = np.empty((REGIONS, 4), np.int64), np.empty(REGIONS, np.int64)
    found = np.empty((len(pieces), 3), np.int64)
    for number in range(len(pieces)):
        piece = get(Piece, pieces, number)
        for index in range(0, 4 * (length + piece.end - piece.start), CHUNK):
            store(runs, index, splat(np.int32(0), CHUNK))
        for slot in range(REGIONS):
            put(regions, slot, Region(0, piece.start, 0, 0))
        sum_diagonals(words, letters, piece, runs, matches, regions)
        best, joinable = Region(0, piece.start, 0, 0), 0
        for slot in range(REGIONS):
            region = rescored(profile, letters, words.start, get(Region, regions, slot))
            put(regions, slot, region)
            best, totals[slot] = region if region.score > best.score else best, region.score
            joinable += region.score >= JOINABLE * penalty
        initn = best.score
        for _ in range(joinable - 1):
            for slot in range(REGIONS):
                if regions[slot, 0] >= JOINABLE * penalty:
                    totals[slot] = joined_score(regions, slot, penalty, totals)
                    initn = max(initn, totals[slot])
        put(found, number, Scores(best.score, initn, best.diagonal))
    return found
