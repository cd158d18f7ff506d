import gzip

import pytest

from benchmark.errors import BenchmarkError
from benchmark.hits import Hit, read_hits


def row(query, subject):
    return f"{query}\t{subject}\t90.0\t10\t1\t0\t1\t10\t30\t21\t1e-07\t42.5\n"


def test_compressed_row_on_the_minus_strand(tmp_path):
    path = tmp_path / "hits.tsv.gz"
    path.write_bytes(gzip.compress(row("q", "s").encode()))
    assert read_hits(path) == [Hit("q", "s", range(1, 11), range(21, 31), 1e-7, 42.5)]


def test_only_the_last_round_of_psiblast_counts(tmp_path):
    path = tmp_path / "hits.tsv"
    path.write_text(
        f"# Iteration: 1\n# Query: p title\n{row('p', 'a')}{row('p', 'dropped')}"
        f"# Iteration: 2\n# Query: p title\n{row('p', 'new')}{row('p', 'a')}"
        f"\nSearch has CONVERGED!\n# Iteration: 1\n# Query: q\n{row('q', 'b')}"
    )
    assert [hit.pair for hit in read_hits(path)] == [("p", "new"), ("p", "a"), ("q", "b")]


def test_cut_off_row_is_named(tmp_path):
    path = tmp_path / "hits.tsv"
    path.write_text(row("q", "s") + "q\ts\t90")
    with pytest.raises(BenchmarkError, match="line 2"):
        read_hits(path)
