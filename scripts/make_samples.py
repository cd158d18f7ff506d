"""Remake the samples in data/, and BLAST+'s tables for them in tests/blast_tables/.

Run from the checkout as `python -m scripts.make_samples`. Needs BLAST+, apt-get and dpkg-deb.
"""

import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmark.debian import unpack
from benchmark.fasta import Record, read_fasta, write_fasta
from benchmark.hits import Hit, read_hits
from benchmark.process import run

CHECKOUT = Path(__file__).resolve().parents[1]

# Genes that every bacterium has: the DNA samples are cut around them.
ANCHORS = {
    "W4EHQ7": "atpD",
    "A0A0K1ZC86": "rplV",
    "A0A139T391": "lysS",
    "Q4UKM7": "efp",
}
QUERIES = [*ANCHORS, "Q3ZZU0", "A0A0F3QEX3", "A0A0L7KZZ9", "A1YGK7"]
# A finished genome, and another strain's name and assembly.
STRAINS = [
    ("H.Pylori/references/G27", "Helicobacter pylori SJM180", "H.Pylori/SJM180_contigs"),
    ("V.Cholerae/references/O395", "Vibrio cholerae H1", "V.Cholerae/h1_contigs"),
    ("S.Aureus/references/N315", "Staphylococcus aureus USA300", "S.Aureus/usa300_contigs"),
]
REGION_LENGTH = 20_000
READ_LENGTH = 300
READ_OFFSETS = (-4000, -2000, 0, 2000)
BACKGROUND_STEP = 32

TABLES = {
    "blastp": "blastp -query queries.faa -db proteins.faa",
    "blastp-plain": "blastp -comp_based_stats 0 -query queries.faa -db proteins.faa",
    "blastn": "blastn -task blastn -query reads.fna -db genome.fna",
    "megablast": "blastn -task megablast -query reads.fna -db genome.fna",
    "dc-megablast": "blastn -task dc-megablast -query reads.fna -db genome.fna",
    "blastx": "blastx -query reads.fna -db proteins.faa",
    "tblastn": "tblastn -query queries.faa -db genome.fna",
    "tblastx": "tblastx -query reads.fna -db genome.fna",
}


def accession(uniprot_id: str) -> str:
    return uniprot_id.split("|")[1]


def read_uniprot(path: Path) -> list[Record]:
    """With UniProt's own titles: the package adds a `Split=` field to each."""
    return [Record(title.partition(" Split=")[0], letters) for title, letters in read_fasta(path)]


def search(command: str, queries: list[Record], subjects: list[Record], work: Path) -> list[Hit]:
    """Hits name their sequences by list position, since BLAST+ rewrites some ids."""
    for name, records in ("q", queries), ("s", subjects):
        write_fasta(work / name, (Record(str(n), each.letters) for n, each in enumerate(records)))
    kind = "nucl" if command.startswith("tblastn") else "prot"
    run(f"makeblastdb -in s -dbtype {kind}", work)
    run(f"{command} -query q -db s -evalue 1e-3 -outfmt 6 -out hits", work)
    return read_hits(work / "hits")


def locate(genes: list[Record], dna: list[Record], work: Path) -> Iterator[tuple[str, Record, int]]:
    """Each gene's name, the record that matches it best, and where the match starts."""
    hits = search("tblastn", genes, dna, work)
    for number, gene in enumerate(genes):
        best = max((hit for hit in hits if int(hit.query) == number), key=lambda hit: hit.bits)
        yield ANCHORS[accession(gene.id)], dna[int(best.subject)], best.subject_span.start - 1


def cut_regions(genes: list[Record], examples: Path, work: Path) -> Iterator[Record]:
    for genome, _, _ in STRAINS:
        chromosomes = list(read_fasta(examples / f"{genome}.fasta.gz"))
        for gene, (title, letters), position in locate(genes, chromosomes, work):
            start = max(position - REGION_LENGTH // 2, 0)
            region = letters[start : start + REGION_LENGTH]
            *_, source, description = title.split("|")
            name = f"{Path(genome).name}_{gene}"
            place = f"{source}:{start + 1}-{start + len(region)}"
            yield Record(f"{name}{description.partition(',')[0]}, {place}", region)


def cut_reads(genes: list[Record], examples: Path, work: Path) -> Iterator[Record]:
    for _, strain, assembly in STRAINS:
        contigs = list(read_fasta(examples / f"{assembly}.fasta.gz"))
        for gene, contig, position in locate(genes, contigs, work):
            for number, offset in enumerate(READ_OFFSETS, 1):
                start, end = position + offset, position + offset + READ_LENGTH
                if start >= 0 and end <= len(contig.letters):
                    name = f"{strain.split()[-1]}_{gene}_{number}"
                    title = f"{name} {strain}, {contig.id}:{start + 1}-{end}"
                    yield Record(title, contig.letters[start:end])


def pick_proteins(
    proteins: list[Record], queries: list[Record], reads: list[Record], work: Path
) -> list[Record]:
    """The relatives of the queries and of the reads, among an even spread of the rest."""
    hits = search("blastp", queries, proteins, work)
    hits += search("blastx -max_target_seqs 5", reads, proteins, work)
    picked = {int(hit.subject) for hit in hits} | set(range(0, len(proteins), BACKGROUND_STEP))
    return [proteins[number] for number in sorted(picked)]


def make_samples(work: Path) -> dict[str, list[Record]]:
    uniprot = unpack("mmseqs2-examples", work) / "doc/mmseqs2/example-data"
    bacteria = unpack("ragout-examples", work) / "doc/ragout/examples"
    candidates = {accession(each.id): each for each in read_uniprot(uniprot / "QUERY.fasta.gz")}
    queries = [candidates[name] for name in QUERIES]
    genes = [candidates[name] for name in ANCHORS]
    reads = list(cut_reads(genes, bacteria, work))
    return {
        "queries.faa": queries,
        "proteins.faa": pick_proteins(read_uniprot(uniprot / "DB.fasta.gz"), queries, reads, work),
        "genome.fna": list(cut_regions(genes, bacteria, work)),
        "reads.fna": reads,
    }


def make_tables(work: Path) -> None:
    run("makeblastdb -in proteins.faa -dbtype prot", work)
    run("makeblastdb -in genome.fna -dbtype nucl", work)
    for name, command in TABLES.items():
        run(f"{command} -evalue 1e-5 -outfmt 6 -out {name}.tsv", work)
        shutil.copy(work / f"{name}.tsv", CHECKOUT / "tests/blast_tables")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        work = Path(folder)
        for name, records in make_samples(work).items():
            write_fasta(work / name, records)
            shutil.copy(work / name, CHECKOUT / "data")
        make_tables(work)


if __name__ == "__main__":
    main()
