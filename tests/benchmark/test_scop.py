import pytest

from benchmark.errors import BenchmarkError
from benchmark.scop import homology

QUERY, NEAR, FAR = "q/c.2.1.1", "near/c.2.1.1", "far/c.2.1.2"
SAME_FOLD, ROSSMANN, UNRELATED = "fold/c.2.2.1", "rossmann/c.3.1.1", "other/a.1.1.1"
DATABASE = [QUERY, NEAR, FAR, SAME_FOLD, ROSSMANN, UNRELATED]


@pytest.mark.parametrize(
    ("ranking", "sensitivity"),
    [
        ([QUERY], 0),
        ([NEAR, NEAR], 0.5),
        ([NEAR, UNRELATED, FAR], 0.5),
        ([NEAR, FAR, UNRELATED], 1),
        ([SAME_FOLD, ROSSMANN, NEAR, FAR], 1),
    ],
)
def test_sensitivity_stops_at_the_first_error(hit, ranking, sensitivity):
    hits = [hit(QUERY, subject, evalue=rank) for rank, subject in enumerate(ranking)]
    assert homology([QUERY], DATABASE, hits[::-1])["sensitivity"] == sensitivity


def test_an_error_wins_a_tie(hit):
    assert (
        homology([QUERY], DATABASE, [hit(QUERY, NEAR), hit(QUERY, UNRELATED)])["sensitivity"] == 0
    )


def test_a_query_without_relatives_counts_for_errors_only(hit):
    hits = [
        hit(QUERY, NEAR, evalue=0.1),
        hit(UNRELATED, NEAR, evalue=0.01),
        hit(UNRELATED, FAR, evalue=1),
        hit(UNRELATED, QUERY, evalue=2),
    ]
    figures = homology([QUERY, UNRELATED], DATABASE, hits)
    assert figures == {"sensitivity": 0.5, "errors_at_0.01": 0.5, "errors_at_1": 1}


def test_ids_without_a_classification_are_refused():
    with pytest.raises(BenchmarkError, match="not a SCOP id"):
        homology(["d1dlwa_"], ["d1dlwa_"], [])
