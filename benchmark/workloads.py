"""What is searched, by which peers, and by which variants of seqsearch."""

from typing import Literal, NamedTuple

from benchmark.programs import Variant

Grading = Literal["recall", "decoys", "scop", "coverage", "indexing"]


class Workload(NamedTuple):
    """The first peer is the reference for speed and recall. Indexing has no queries."""

    queries: str | None
    database: str
    evalue: float
    peers: list[str]
    variants: list[Variant]
    grading: Grading = "recall"


DEFAULT = Variant("default")
FAST = Variant("fast", "--sensitivity fast")
HIGH = Variant("high", "--sensitivity high")
AVX2 = Variant("avx2", environment="SEQSEARCH_SIMD=avx2")
PLAIN = Variant("plain", "--composition none", against="blastp-plain")
FASTA = Variant("fasta", "--method fasta", against="fasta36")
EXACT = Variant("exact", "--method exact", against="ssearch36")
EXACT_AVX2 = EXACT._replace(name="exact-avx2", environment=AVX2.environment)
EXACT_REGRESSION = EXACT._replace(
    name="exact-regression", options="--method exact --statistics regression --composition none"
)
ITERATED = Variant("iterated", "--iterations 3", against="psiblast")
MEGABLAST = Variant("default", "--task megablast")
BLASTZ = Variant("default", "--task blastz")
TBLASTX = Variant("default", "--task tblastx")
TRANSLATED = Variant("translated", index_options="--translate")

# fmt: off
WORKLOADS = {
    "protein": Workload(
        "q100.faa", "sprot.faa", 1e-3, ["blastp", "blastp-fast", "diamond", "mmseqs"],
        [DEFAULT, FAST, HIGH, AVX2],
    ),
    "held-out": Workload("q101-200.faa", "sprot.faa", 1e-3, ["blastp"], [DEFAULT]),
    "one-query": Workload("q1.faa", "sprot.faa", 1e-3, ["blastp", "mmseqs"], [DEFAULT]),
    "small-db": Workload(
        "q500.faa", "uniprot20k.faa", 1e-3, ["blastp", "blastp-plain", "diamond", "mmseqs"],
        [DEFAULT, PLAIN],
    ),
    "decoys": Workload(
        "decoys.faa", "uniprot20k.faa", 1e-3, ["blastp", "diamond"], [DEFAULT], "decoys"
    ),
    "scop": Workload(
        "scop40q.faa", "scop40.faa", 10,
        ["blastp", "psiblast", "fasta36", "ssearch36", "diamond", "mmseqs"],
        [DEFAULT, FAST, HIGH, FASTA, EXACT, EXACT_REGRESSION, ITERATED], "scop",
    ),
    "classic": Workload(
        "q100.faa", "uniprot20k.faa", 1e-3, ["ssearch36", "fasta36", "blastp"],
        [EXACT, EXACT_AVX2, FASTA],
    ),
    "blastn": Workload("fragments.fna", "genomes.fna", 1e-5, ["blastn"], [DEFAULT]),
    "megablast": Workload("contigs.fna", "genomes.fna", 1e-5, ["megablast"], [MEGABLAST]),
    "16s": Workload("16sq.fna", "16s.fna", 1e-5, ["megablast"], [MEGABLAST]),
    "blastx": Workload("reads.fna", "uniprot20k.faa", 1e-3, ["blastx"], [DEFAULT]),
    "tblastn": Workload("q100.faa", "genomes.fna", 1e-3, ["tblastn"], [DEFAULT, TRANSLATED]),
    "tblastx": Workload("fragments.fna", "contigs.fna", 1e-3, ["tblastx"], [TBLASTX]),
    "blastz": Workload("contigs.fna", "pylori.fna", 10, ["lastz"], [BLASTZ], "coverage"),
    "indexing": Workload(
        None, "sprot.faa", 0, ["makeblastdb", "diamond-makedb", "mmseqs-createindex"],
        [DEFAULT], "indexing",
    ),
}
# fmt: on
