import random
from pathlib import Path

import pytest

import seqsearch
from benchmark.fasta import read_fasta

SAMPLES = Path(__file__).parents[2] / "data"
COMPLEMENT = str.maketrans("ACGT", "TGCA")


class Bench:
    """Makes random DNA, and searches it."""

    def __init__(self, folder):
        self.folder, self.chance = folder, random.Random(1)

    def dna(self, length):
        return "".join(self.chance.choices("ACGT", k=length))

    @staticmethod
    def turned(letters):
        return letters.translate(COMPLEMENT)[::-1]

    def gene(self, exons, introns, sites="GTAG"):
        """With 500 bases on each side."""
        spacers = [sites[:2] + self.dna(length - 4) + sites[2:] for length in introns]
        body = "".join(map(str.__add__, exons, [*spacers, ""]))
        return self.dna(500) + body + self.dna(500)

    def database(self, *subjects):
        path = self.folder / "subjects.fna"
        path.write_text("".join(f">s{n}\n{each}\n" for n, each in enumerate(subjects)))
        return seqsearch.open(path)

    def alignments(self, query, subject, task, **options):
        (result,) = self.database(subject).search(("q", query), task=task, **options)
        return [alignment for hit in result.hits for alignment in hit.alignments]


@pytest.fixture
def bench(tmp_path):
    return Bench(tmp_path)


@pytest.fixture(scope="session")
def samples():
    return SAMPLES


@pytest.fixture(scope="session")
def genome():
    return list(read_fasta(SAMPLES / "genome.fna"))
