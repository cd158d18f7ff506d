"""Reduce a sequence, as people type and paste it, to its letters."""

import re

from seqsearch.sequences.record import FormatError, mention, quote

# White space, position numbers, the gaps of an alignment, and the end-of-file mark of DOS.
_LAYOUT = b" \t\n\r\v\f0123456789-.~\x1a"
# Alignments write an unknown residue as "?". X is unknown in protein and in DNA alike.
_UNKNOWN_AS_X = bytes.maketrans(b"?", b"X")
# What browsers and word processors leave: no-break, thin and zero-width spaces, soft hyphens,
# dashes, and the byte-order mark of a file that was joined to another.
_INVISIBLE = re.compile(
    rb"\xc2[\xa0\xad]|\xe2\x80[\x80-\x8d\x90-\x94\xa8\xa9\xaf]|\xef\xbb\xbf"
    rb"|(?<![\x80-\xff])\xa0+"  # In Latin-1.
)
# The lines that come along with a sequence that is copied from a GenBank page.
GENBANK_FRAME = re.compile(rb"^[ \t]*(?:ORIGIN(?=\s+1\s|\s*\Z)|//[ \t]*$)", re.MULTILINE)
# "#" or ";" between two residues starts no comment: the rest of that line would be lost.
COMMENT_START = rb"[;#](?:(?<![^\s\xbf].)|(?= ))"
RESIDUES = re.compile(rb"[A-Za-z*?.~-]+")
_NOT_A_LETTER = re.compile(rb"[^A-Za-z*]")


def plain_spaces(text: bytes) -> bytes:
    """`text` with an ordinary space for each invisible character."""
    return text if text.isascii() else _INVISIBLE.sub(b" ", text)


def extract_letters(text: bytes, title: str, letters_before: int = 0) -> bytes:
    """The letters and stops in `text`, which is all or part of the sequence of record `title`."""
    if b"ORIGIN" in text or b"/" in text:
        text = GENBANK_FRAME.sub(b"", text)
    letters = plain_spaces(text).translate(_UNKNOWN_AS_X, _LAYOUT)
    if not letters.replace(b"*", b"").isalpha() and (stray := _NOT_A_LETTER.search(letters)):
        character = letters[stray.start() :][:4].decode(errors="replace")[0]
        raise FormatError(
            f"{mention(title)} has {quote(character)} after {letters_before + stray.start():,} "
            "letters, which is no residue; remove it"
        )
    return letters


def is_nucleotides(text: bytes) -> bool:
    return not text.translate(None, b"ACGTUNacgtun" + _LAYOUT)


def is_sequence_line(line: bytes) -> bool:
    """Whether a line is residues, perhaps numbered or in blocks, and not prose or a table."""
    if is_nucleotides(line):
        return True
    words = [word for word in line.split() if not word.isdigit()]
    if not all(map(RESIDUES.fullmatch, words)):
        return False
    *blocks, last = map(len, words)
    if all(size >= 10 for size in blocks) or (line.isupper() and b"\t" not in line):
        return True
    return (line.isupper() or line.islower()) and len(set(blocks)) == 1 and last <= blocks[0]
