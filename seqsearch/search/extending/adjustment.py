"""Preparing a pair for its final alignment as blastp does: mask the subject, fit the matrix."""

from typing import NamedTuple

import numpy as np

from seqsearch.scoring.matrix import WALL
from seqsearch.scoring.profile import Profile
from seqsearch.search.extending.matches import Match
from seqsearch.search.extending.windows import Windows
from seqsearch.sequences.alphabet import CODES, SEPARATOR, STOP, UNKNOWN_RESIDUE
from seqsearch.sequences.packed import PADDING, Packed
from seqsearch.sequences.seg import SUBJECT_SEG, mask_low_complexity
from seqsearch.simd.array import Array
from seqsearch.simd.compile import inline, leaf, subroutine
from seqsearch.simd.memory import at, copy
from seqsearch.simd.vector import splat, store
from seqsearch.stats.composition import Model, Scratch, adjust_matrix, count_residues, new_scratch
from seqsearch.stats.profile_composition import adjust_profile

STOP_MARGIN = 20  # Residues so near a stop codon are likely not coding.
NEARLY_IDENTICAL, NEARLY_IDENTICAL_LENGTH = 0.96, 50


class Adjustment(NamedTuple):
    model: Model
    scale: int  # Adjusted scores are so many times finer than the matrix's; 0 adjusts nothing.
    query_translated: bool
    subjects_translated: bool


class Adjusted(NamedTuple):
    """One pair's matrix, and the masked window of its subject, after PADDING separators."""

    scores: Array
    letters: Array
    scratch: Scratch
    made_for: Array  # The pair, and whether it was masked.


@subroutine
def new_adjusted(longest_subject: int, rows: int) -> Adjusted:
    scores = np.empty((rows, CODES), np.int16)
    for row in range(CODES):
        store(scores, row * CODES, splat(np.int16(WALL), CODES))
    letters = np.empty(longest_subject + 2 * PADDING, np.uint8)
    return Adjusted(scores, letters, new_scratch(), np.zeros(1, np.int64))


@inline
def nearly_identical(match: Match, query_length: int) -> bool:
    """Such a pair is not masked, so that a sequence of low complexity still finds itself."""
    subject_span = match.subject_end - match.subject_start
    shorter = min(match.query_end - match.query_start, subject_span)
    long_enough = subject_span + 1 >= min(query_length, NEARLY_IDENTICAL_LENGTH)
    return long_enough and match.identities > NEARLY_IDENTICAL * shorter


@leaf
def coding_stretch(
    letters: Array, window: tuple[int, int], start: int, end: int
) -> tuple[int, int]:
    """An alignment's range, widened towards the stop codons on either side."""
    left, right = start, end
    while left > window[0] and letters[left - 1] != STOP:
        left -= 1
    while right < window[1] and letters[right] != STOP:
        right += 1
    left = left if left == window[0] else min(start, left + STOP_MARGIN)
    return left, right if right == window[1] else max(end, right - STOP_MARGIN)


@subroutine
def adjust_pair(
    match: Match,
    profile: Profile,
    nats: Array,
    windows: Windows,
    subjects: Packed,
    masks: bool,
    adjustment: Adjustment,
    adjusted: Adjusted,
) -> None:
    """Fill `adjusted`."""
    model, scale, query_translated, subjects_translated = adjustment
    scores, letters, scratch, made_for = adjusted
    residues = profile.rows
    query, (start, end) = windows[:2], windows[2:]
    case = (match.context + 1) << 33 | match.subject << 1 | masks
    if case == made_for[0] and not (query_translated or subjects_translated):
        return
    made_for[0], shift = case, PADDING - start
    subject = PADDING, end + shift
    for padding in (0, end + shift):
        store(letters, padding, splat(np.uint8(SEPARATOR), PADDING))
    copy(letters, PADDING, subjects.letters, start, end - start)
    if masks:
        original = subjects.letters[start:end]
        mask_low_complexity(original, SUBJECT_SEG, letters[PADDING:], UNKNOWN_RESIDUE)
    lengths = query[1] - query[0], end - start
    if query_translated:
        query = coding_stretch(residues, query, match.query_start, match.query_end)
    if subjects_translated:
        aligned_part = match.subject_start + shift, match.subject_end + shift
        subject = coding_stretch(letters, subject, *aligned_part)
    codes = count_residues(letters, subject[0], subject[1], scratch.subject)
    if len(profile.scores) > CODES:
        rows = at(residues, query[0]), at(residues, query[1] - 1) + 1
        adjust_profile(model, scratch, profile, nats, rows, scale, scores)
    else:
        codes |= count_residues(residues, query[0], query[1], scratch.query)
        adjust_matrix(model, scratch, lengths, codes, scores)
