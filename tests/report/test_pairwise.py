import re

from seqsearch.report.drawing import RED, YELLOW

# What differs from BLAST+ by design, and the constants, which its XML does not have in full.
NOT_COMPARED = re.compile(
    r"(?s:Reference:.*?\n\n\n\n)|Lambda.*\n.*\n| +Posted date.*\n|Neighboring.*\n|Window for.*\n"
)


def test_report_has_blasts_bytes(search):
    ours, theirs = search.report("pairwise"), search.blast_output("txt")
    assert NOT_COMPARED.sub("", ours) == NOT_COMPARED.sub("", theirs)


def test_constants_are_laid_out_as_blasts(pair, search_by):
    constants = re.search(r"(?s)Lambda.*?Effective", pair().report("pairwise"))[0]
    assert "Gapped" in constants
    assert constants in search_by("blastn").blast_output("txt")


def test_numbers_of_descriptions_and_alignments(search_by):
    search = search_by("blastp")
    listed = search.report("pairwise", descriptions=1, alignments=0)
    assert "\nsp|P1|ONE" in listed
    assert not re.search("\ntwo|\n>|No hits", listed.split("Query= lonely")[0])
    drawn = search.report("pairwise", descriptions=0, alignments=1)
    assert re.findall(r"\n>(\S+)|(Sequences producing)", drawn) == [("sp|P1|ONE", "")]


def test_a_line_of_gaps_has_no_positions(pair):
    report = pair("AC--GT", "ACTTGT").report("pairwise", line_length=2)
    assert re.findall("Query .*", report) == [
        "Query  1  AC  2",
        "Query     --  ",
        "Query  3  GT  4",
    ]


def test_position_1000_takes_the_room_of_999(pair):
    assert "\nQuery  961  AAAA" in pair("A" * 1000, "A" * 1000).report("pairwise")


def test_colour_adds_nothing_but_colour(search_by):
    search = search_by("blastp")
    coloured = search.report("pairwise", colour=True)
    assert f"YKNT{RED}A" in coloured
    assert f"{YELLOW}Y" in coloured
    assert re.sub(r"\x1b\[\d+m", "", coloured) == search.report("pairwise")


def test_a_wrapped_title_never_passes_for_a_new_subject(pair):
    title = "x" * 66 + " >other\x1b[2J"
    report = pair(query_title=title, subject_title=title).report("pairwise")
    assert re.findall("(?m)^>.*", report) == [">" + "x" * 66 + " >other [2J"]
    assert "\x1b" not in report
