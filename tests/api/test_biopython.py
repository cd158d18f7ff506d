import pytest
from Bio.Align import Alignment
from Bio.Seq import reverse_complement, translate

import seqsearch

PROGRAMS = {
    "blastp": ("protein", "protein"),
    "blastn": ("dna", "dna"),
    "blastx": ("dna", "protein"),
    "tblastn": ("protein", "dna"),
    "tblastx": ("dna", "dna"),
}


def as_type(coding, type, minus):
    if type == "protein":
        return translate(coding)
    return reverse_complement(f"C{coding}") if minus else f"C{coding}"


@pytest.mark.parametrize("minus", [False, True])
@pytest.mark.parametrize("task", PROGRAMS)
def test_biopython_sees_the_same_alignment(tmp_path, gene, task, minus):
    query_type, subject_type = PROGRAMS[task]
    changed = "CCCCCCCCC" + gene[30:150] + gene[159:300] + "TGGTGG" + gene[300:540]
    query = as_type(changed, query_type, minus and task != "blastn")
    subject = as_type(gene, subject_type, minus)
    database = seqsearch.index([("s", subject)], tmp_path / "db.ssi")
    found = next(database.search([("q", query)], task=task)).hits[0].alignments[0]
    converted = found.to_biopython()

    assert found.gap_opens == (0 if task == "tblastx" else 2)
    assert (converted.target.id, converted.query.id) == ("s", "q")
    assert (converted[0], converted[1]) == (found.aligned_subject, found.aligned_query)
    counts = converted.counts()
    assert (counts.identities, counts.gaps) == (found.identities, found.gaps)
    # The coordinates hold for the whole sequences, or for the residues of a translated side.
    if task != "blastn" and query_type == "dna":
        query = found.aligned_query.replace("-", "")
    if task != "blastn" and subject_type == "dna":
        subject = found.aligned_subject.replace("-", "")
    whole = Alignment([subject, query], converted.coordinates)
    assert (whole[0], whole[1]) == (converted[0], converted[1])
    assert (len(converted.target), len(converted.query)) == (len(subject), len(query))
