import random
from pathlib import Path

import pytest

import seqsearch

DATA = Path(__file__).parents[2] / "data"


@pytest.fixture(scope="session")
def proteins():
    return seqsearch.open(DATA / "proteins.faa")


@pytest.fixture(scope="session")
def queries():
    return DATA / "queries.faa"


@pytest.fixture(scope="session")
def gene():
    """200 codons, with no stop among them."""
    chance = random.Random(1)
    return "".join(chance.choice("ACG") + "".join(chance.choices("ACGT", k=2)) for _ in range(200))
