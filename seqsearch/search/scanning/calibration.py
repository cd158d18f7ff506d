"""Fitting each query's statistics to an even sample of the database, before the search."""

import numpy as np

from seqsearch.indexing.store import Store
from seqsearch.search.queries import Queries
from seqsearch.search.scanning.scan import is_saturated, piece_lengths, scans
from seqsearch.search.settings import Settings
from seqsearch.sequences.frames import SIX_FRAMES, translate
from seqsearch.sequences.packed import Packed, pack
from seqsearch.stats.regression import Fit, fit_scores

SAMPLED_RECORDS, SAMPLED_LENGTH = 2000, 5000


def sample_of(store: Store, settings: Settings) -> Packed:
    count, texts = min(store.count, SAMPLED_RECORDS), []
    for step in range(count):
        shard, number = store.locate(step * store.count // count)
        texts.append(shard.text(number, 0, min(shard.length(number), SAMPLED_LENGTH)))
    sample, genetic_code = pack(texts, store.alphabet), settings.words.reading.genetic_code
    return translate(sample, SIX_FRAMES, genetic_code) if genetic_code else sample


def calibrated(queries: Queries, sample: Packed, settings: Settings) -> Queries:
    fits = [
        fit_scores(scan.scores, piece_lengths(scan), ~is_saturated(scan))
        for scan in scans(queries, sample, settings)
    ]
    return queries._replace(fits=Fit(*np.array(fits, np.float64).T))
