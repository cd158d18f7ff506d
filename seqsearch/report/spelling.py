"""What is read off an alignment's letters: its match line and its edit strings."""

from collections.abc import Iterator

from seqsearch.search.results import AlignedText, SearchSummary


def match_line(text: AlignedText, search: SearchSummary) -> str:
    """The line between the two: `|` for like bases, the letter or `+` for like residues."""
    pairs = zip(text.query, text.subject, strict=True)
    if search.program == "blastn":
        return "".join(["|" if query == subject else " " for query, subject in pairs])
    score = search.pair_scores.get
    return "".join(
        [pair[0] if pair[0] == pair[1] else "+" if score(pair, 0) > 0 else " " for pair in pairs]
    )


def differences(text: AlignedText) -> Iterator[tuple[int, str, str]]:
    """For each unlike column, the number of like ones before it and its two letters.

    The last item has the closing run of like columns, and no letters.
    """
    run_start = 0
    for column, (query, subject) in enumerate(zip(text.query, text.subject, strict=True)):
        if query != subject:
            yield column - run_start, query, subject
            run_start = column + 1
    yield len(text.query) - run_start, "", ""


def btop(text: AlignedText) -> str:
    """BLAST's trace-back operations, such as `7AG2-T40`."""
    return "".join(f"{run or ''}{query}{subject}" for run, query, subject in differences(text))
