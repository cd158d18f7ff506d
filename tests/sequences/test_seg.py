import math
from collections import Counter

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from seqsearch.sequences.alphabet import PROTEIN
from seqsearch.sequences.seg import MOST_TRIMMED, QUERY_SEG, SUBJECT_SEG, seg_mask
from tests.oracles import RESIDUES, chances, packed, quick, random_text


def counts_of(text):
    return list(Counter(letter for letter in text if letter in RESIDUES).values())


def entropy(window):
    counts = counts_of(window)
    if sum(counts) < len(window) - 2:
        return math.inf
    return -sum(count / sum(counts) * math.log2(count / sum(counts)) for count in counts)


def log_chance(text):
    """Of this composition, whichever residues have the counts."""
    counts = counts_of(text)
    alike = Counter([*counts, *[0] * (20 - len(counts))]).values()
    ways = math.factorial(len(text)) * math.factorial(20)
    ways //= math.prod(map(math.factorial, [*counts, *alike]))
    return round(math.log(ways) - len(text) * math.log(20), 7)


def naive_seg(text, seg):
    entropies = [entropy(text[i : i + seg.window]) for i in range(len(text) - seg.window + 1)]
    masked, limit, window = set(), 0, 0
    while window < len(entropies):
        if entropies[window] <= seg.trigger:
            low = high = window
            while low > limit and entropies[low - 1] <= seg.extension:
                low -= 1
            while high + 1 < len(entropies) and entropies[high + 1] <= seg.extension:
                high += 1
            size = high + seg.window - low
            parts = (
                (start, start + length)
                for length in range(size, max(1, size - MOST_TRIMMED), -1)
                for start in range(low, low + size - length + 1)
            )
            start, end = min(parts, key=lambda part: log_chance(text[slice(*part)]))
            masked.update(range(start, end))
            if window + seg.window <= start:
                masked.update(low + place for place in naive_seg(text[low:start], seg))
            window = min(high, end - 1)
            limit = window + 1
        window += 1
    return masked


def masked_places(texts, seg):
    sequences = packed(texts, PROTEIN)
    masks = np.split(seg_mask(sequences, seg), sequences.starts[:-1])[1:]
    return [set(np.flatnonzero(mask).tolist()) for mask in masks]


@settings(quick, max_examples=25)
@given(chances, st.sampled_from([QUERY_SEG, SUBJECT_SEG]))
def test_the_mask_is_the_naive_one(chance, seg):
    def stretch():
        letters = chance.sample(RESIDUES + "X*", chance.choice([1, 3, 5, 22, 22]))
        return random_text(chance, letters, chance.randint(0, 25))

    texts = ["".join(stretch() for _ in range(chance.randint(1, 6))) for _ in range(2)]
    assert masked_places(texts, seg) == [naive_seg(text, seg) for text in texts]


@pytest.mark.parametrize(("length", "masked"), [(0, 0), (11, 0), (12, 12), (40_000, 40_000)])
def test_a_run_is_masked_once_it_fills_a_window(length, masked):
    assert masked_places(["Q" * length], QUERY_SEG) == [set(range(masked))]
