"""Tell the format of a text by its content, and read it or say what it is instead."""

import re
from collections.abc import Callable, Iterator
from itertools import chain

from seqsearch.sequences.decoding import Chunks
from seqsearch.sequences.fasta import read_fasta
from seqsearch.sequences.fastq import read_fastq
from seqsearch.sequences.flatfile import ENTRY_START, read_flatfile
from seqsearch.sequences.letters import GENBANK_FRAME, plain_spaces
from seqsearch.sequences.record import FormatError, Record, decode_title, quote

MAX_PREAMBLE_BYTES = 1_000_000

_FIRST_RECORD = re.compile(rb"^(?:[ \t]|\xc2\xa0|\xef\xbb\xbf)*(>|@|%b)" % ENTRY_START, re.M)
_COMMENT = re.compile(rb"[;#].*")
_RESIDUES = re.compile(rb"[A-Za-z*?.~-]+")
_NUCLEOTIDES = b"ACGTUNacgtun-"

_SAVE_AS_TEXT = "save the sequences as plain text in FASTA format"
_CONVERT = "convert it to FASTA"
_FOREIGN_FORMATS = [
    (rb"%PDF-", "a PDF file", _SAVE_AS_TEXT),
    (rb"PK\x03\x04(?s:.*)(word/|xl/|\[Content_Types)", "a Word or Excel file", _SAVE_AS_TEXT),
    (rb"PK\x03\x04", "a zip archive or a Word file", f"unpack it, or {_SAVE_AS_TEXT}"),
    (rb"\xd0\xcf\x11\xe0", "a Word or Excel file", _SAVE_AS_TEXT),
    (rb"\{\\rtf", "an RTF file, as Word and TextEdit write", _SAVE_AS_TEXT),
    (rb"(?i)\s*<(!doctype|!--|\?xml|[a-z]+[ >\n])", "an HTML or XML file", _SAVE_AS_TEXT),
    (rb"(?s:.{257})ustar[\0 ]", "a tar archive", "unpack it"),
    (rb"BAM\x01|CRAM[\x01-\x04]", "a BAM or CRAM file", "convert it with `samtools fasta`"),
    (rb"@(HD\tVN|SQ\tSN|RG\tID|PG\tID):", "a SAM file", "convert it with `samtools fasta`"),
    (rb"\x43\x27\x41\x1a|\x1a\x41\x27\x43", "a 2bit file", "convert it with `twoBitToFa`"),
    (rb"ABIF\0", "a sequencing trace", _CONVERT),
    (rb"CLUSTAL[ W]|# STOCKHOLM|#NEXUS|!!.A_MULTIPLE", "an alignment, not in FASTA", _CONVERT),
    (rb">(P1|F1|DL|DC|RL|RC|N1|N3);.*\n.*[^A-Z*\n].*\n", "a PIR file", _CONVERT),
    (rb"##gff-version", "a GFF file", "give the sequences in a FASTA file"),
    (rb"version https://git-lfs", "a Git LFS pointer", "fetch the file with `git lfs pull`"),
]


def read_text(chunks: Chunks, warn: Callable[[str], None]) -> Iterator[Record]:
    """The records of decoded text in any format that we read. Titles and letters may be empty."""
    head, first_record = _read_head(chunks)
    start = first_record.start(1) if first_record else len(head)
    _refuse_foreign_format(head, start)
    preamble = _text_lines(head[:start])
    if not first_record:
        if not preamble and len(head) <= MAX_PREAMBLE_BYTES:
            return iter(())
        _require_bare_sequence(preamble)
        return read_fasta(chain([b">\n", head], chunks))

    reader = {b">": read_fasta, b"@": read_fastq}.get(first_record[1], read_flatfile)
    if reader is read_fasta and _is_untitled_sequence(preamble):
        return read_fasta(chain([b">\n", head], chunks))
    if preamble and reader is not read_flatfile:
        warn(f"skipped the text above the first record: {quote(decode_title(preamble[0]))}")
    return reader(chain([head[start:]], chunks))


def _read_head(chunks: Chunks) -> tuple[bytes, re.Match[bytes] | None]:
    """Read up to the first record, or as far as one can be expected."""
    head = bytearray()
    for chunk in chunks:
        line_start = head.rfind(b"\n") + 1
        head += chunk
        if len(head) > MAX_PREAMBLE_BYTES or _FIRST_RECORD.search(head, line_start):
            break
    text = bytes(head)
    return text, _FIRST_RECORD.search(text)


def _refuse_foreign_format(head: bytes, first_record: int) -> None:
    for signature, kind, cure in _FOREIGN_FORMATS:
        if re.match(signature, head):
            raise FormatError(f"this is {kind}; {cure}")
    if re.search(rb"[\0-\x08\x0e-\x19]", head[:first_record]):
        raise FormatError(f"this is a binary file; {_SAVE_AS_TEXT}")


def _text_lines(text: bytes) -> list[bytes]:
    """The lines that are neither blank nor comments."""
    text = GENBANK_FRAME.sub(b"", _COMMENT.sub(b"", plain_spaces(text)))
    return [line for line in map(bytes.strip, text.replace(b"\x1a", b"").split(b"\n")) if line]


def _is_sequence_line(line: bytes) -> bool:
    """Whether a line is residues, perhaps numbered or in even blocks, and not prose or a table."""
    words = [word for word in line.split() if not word.isdigit()]
    if not all(map(_RESIDUES.fullmatch, words)):
        return False
    if not b"".join(words).translate(None, _NUCLEOTIDES):
        return True
    *blocks, last = map(len, words)
    if not blocks:
        return True
    one_case = line.isupper() or line.islower()
    even = len(set(blocks)) == 1 and last <= blocks[0]
    return min(blocks) >= 10 or (one_case and even) or (line.isupper() and len(set(blocks)) == 1)


def _is_title_without_mark(lines: list[bytes]) -> bool:
    """Whether the first line, though all letters, is unlike the sequence below it."""
    if len(lines) < 2 or len(lines[0]) >= len(lines[1]):
        return False
    first, second = lines[:2]
    is_dna = [not line.translate(None, _NUCLEOTIDES + b" \t0123456789") for line in lines[:2]]
    return (second.isupper() and not first.isupper() and not is_dna[0]) or is_dna == [False, True]


def _require_bare_sequence(lines: list[bytes]) -> None:
    """Without this, any note or table would be searched as a protein."""
    odd_lines = (line for line in lines if not _is_sequence_line(line))
    if odd := lines[0] if _is_title_without_mark(lines) else next(odd_lines, None):
        raise FormatError(
            f"not FASTA, FASTQ, GenBank, EMBL or a bare sequence: {quote(decode_title(odd))}; "
            "start each sequence with a line such as '>name'"
        )


def _is_untitled_sequence(lines: list[bytes]) -> bool:
    """Whether what stands above the first title is a sequence, and not a heading."""
    letters = b"".join(_RESIDUES.findall(b"".join(lines))).translate(None, b"*?.~-")
    long_enough = len(letters) >= 20 and (letters.isupper() or letters.islower())
    return long_enough and all(map(_is_sequence_line, lines))
