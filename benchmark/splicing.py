"""How many exons `--task blat` places right: python -m benchmark.splicing GENOME.fna

Genes are drawn from real sequence, on either strand, with introns wherever it has a GT and an AG.
An exon is right if the transcript's best alignment has both of its edges at the very base.
"""

import argparse
import random
import re
import time
from pathlib import Path
from typing import NamedTuple

import seqsearch
from benchmark.fasta import Record, read_fasta

EXONS, LONGEST_EXON = (2, 10), 250
INTRON_LENGTHS = 60, 20_000  # Evenly spread in their logarithm.
INDEL_SHARE = 0.2  # Of the errors.
LONGEST_GENE = EXONS[1] * (LONGEST_EXON + INTRON_LENGTHS[1] + 2000)
COMPLEMENT = str.maketrans("ACGT", "TGCA")
Span = tuple[int, int]  # From 0, the end excluded, on the plus strand.


class Transcript(NamedTuple):
    letters: str
    subject: str
    exons: list[Span]


def draw_exons(strand: str, chance: random.Random, shortest: int) -> list[Span]:
    exons, start = [], chance.randrange(1000)
    for _ in range(chance.randint(*EXONS)):
        end = strand.index("GT", start + chance.randint(shortest, LONGEST_EXON))
        exons.append((start, end))
        least, most = INTRON_LENGTHS
        start = strand.index("AG", end + int(least * (most / least) ** chance.random())) + 2
    return exons


def with_errors(letters: str, rate: float, chance: random.Random) -> str:
    def wrong(base: str) -> str:
        if chance.random() < INDEL_SHARE:
            return chance.choice(["", base + chance.choice("ACGT")])
        return chance.choice("ACGT".replace(base, ""))

    return "".join(wrong(base) if chance.random() < rate else base for base in letters)


def draw_transcript(
    genome: list[Record], chance: random.Random, shortest: int, errors: float
) -> Transcript:
    record = chance.choices(genome, [len(each.letters) for each in genome])[0]
    first = chance.randrange(len(record.letters) - LONGEST_GENE)
    strand, is_minus = record.letters[first : first + LONGEST_GENE].upper(), chance.random() < 0.5
    strand = strand.translate(COMPLEMENT)[::-1] if is_minus else strand
    exons = draw_exons(strand, chance, shortest)
    letters = with_errors("".join(strand[start:end] for start, end in exons), errors, chance)
    if is_minus:
        exons = [(LONGEST_GENE - end, LONGEST_GENE - start) for start, end in reversed(exons)]
    return Transcript(letters, record.id, [(first + start, first + end) for start, end in exons])


def exons_of(alignment: seqsearch.Alignment) -> list[Span]:
    lengths = re.findall(r"(\d+)([MDN])", alignment.cigar)[:: alignment.subject_frame]
    place = min(alignment.subject_start, alignment.subject_end) - 1
    edges = [place]
    for length, step in lengths:
        edges += [place, place + int(length)] if step == "N" else []
        place += int(length)
    edges.append(place)
    return list(zip(edges[::2], edges[1::2], strict=True))


def right_exons(transcript: Transcript, result: seqsearch.Result) -> int:
    if not result.hits or result.hits[0].subject_id != transcript.subject:
        return 0
    return len(set(transcript.exons) & set(exons_of(result.hits[0].alignments[0])))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("genome", type=Path)
    parser.add_argument("--transcripts", type=int, default=2000)
    parser.add_argument("--shortest-exon", type=int, default=40)
    parser.add_argument("--errors", type=float, default=0.01)
    parser.add_argument("--seed", type=int, default=0)
    given = parser.parse_args()
    genome = [each for each in read_fasta(given.genome) if len(each.letters) > LONGEST_GENE]
    chance = random.Random(given.seed)
    transcripts = [
        draw_transcript(genome, chance, given.shortest_exon, given.errors)
        for _ in range(given.transcripts)
    ]
    queries = [(f"t{number}", each.letters) for number, each in enumerate(transcripts)]
    started = time.perf_counter()
    results = list(seqsearch.open(given.genome).search(queries, task="blat"))
    seconds = time.perf_counter() - started
    right = sum(map(right_exons, transcripts, results))
    exons = sum(len(each.exons) for each in transcripts)
    print(f"{right:,} of {exons:,} exons placed right ({right / exons:.2%}) in {seconds:.1f} s")


if __name__ == "__main__":
    main()
