import pytest

from benchmark.hits import Hit, span


@pytest.fixture
def hit():
    def make(query, subject, evalue=1e-20, bits=100.0, on_query=(1, 100), on_subject=(1, 100)):
        return Hit(query, subject, span(*on_query), span(*on_subject), evalue, bits)

    return make
