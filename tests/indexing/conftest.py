import pytest

import seqsearch
from seqsearch.indexing import groups
from tests.cli.conftest import cli  # noqa: F401
from tests.indexing.samples import random_records, write_fasta


@pytest.fixture
def small_shards(monkeypatch):
    """Ten of `records` to a shard."""
    monkeypatch.setattr(groups, "SHARD_SIZE", 1550)


@pytest.fixture
def records():
    return random_records(30)


@pytest.fixture
def fasta(tmp_path, records):
    return write_fasta(tmp_path / "db.faa", records)


@pytest.fixture
def folder(fasta, small_shards):
    """An index of three shards beside `fasta`."""
    seqsearch.index(fasta, seed="1101")
    return fasta.with_name("db.faa.ssi")
