"""Read FASTA."""

import re
from collections.abc import Iterator
from io import BytesIO
from typing import Literal

from seqsearch.sequences.decoding import Chunks
from seqsearch.sequences.letters import drop_final_stop, extract_letters
from seqsearch.sequences.record import (
    MAX_TITLE_BYTES,
    FormatError,
    Record,
    check_length,
    decode_title,
)

_MARK = re.compile(rb"[>;#]")  # What ends a run of residues: a title or a comment.
_NON_ASCII = bytes(range(128, 256))
_SHORT_LINE = 1024


def read_fasta(chunks: Chunks) -> Iterator[Record]:
    """The records of text that starts with `>`. Titles and letters may be empty."""
    parser = _Parser()
    for chunk in _cut_safely(chunks):
        first, *entries = chunk.split(b"\n>")
        yield from parser.feed(first)
        if not entries:
            continue
        yield from parser.finish()
        last = entries.pop()
        for entry in entries:
            # Nearly every record is a title and lines of letters, and needs no parser.
            title, _, lines = entry.partition(b"\n")
            letters = drop_final_stop(lines.replace(b"\n", b""))
            if letters.isalpha():
                yield Record(decode_title(title), letters)
            else:
                yield from parser.feed(b">" + entry)
                yield from parser.finish()
        yield from parser.feed(b">" + last)
    yield from parser.finish()


def _cut_safely(chunks: Chunks) -> Chunks:
    """Move the cuts between chunks out of short lines of sequence, and out of characters."""
    held = b""
    for chunk in chunks:
        text = held + chunk
        cut = text.rfind(b"\n") + 1
        if len(text) - cut > _SHORT_LINE or b">" in text[cut:]:
            cut = max(len(text.rstrip(_NON_ASCII)), len(text) - _SHORT_LINE)
        held = text[cut:]
        yield text[:cut]
    yield held


class _Parser:
    """Reads FASTA of any shape, in pieces. A chromosome is held once, without its line ends."""

    def __init__(self) -> None:
        self._within: Literal["nothing", "title", "sequence", "comment"] = "nothing"
        self._title_line = bytearray()
        self._title = ""
        self._letters = BytesIO()

    def feed(self, text: bytes) -> Iterator[Record]:
        """Take the next piece of text, and yield the records that it completes."""
        position = 0
        while position < len(text):
            if self._within in ("title", "comment"):
                position = self._take_line(text, position)
                continue
            position = self._take_letters(text, position)
            if text.startswith(b">", position):
                yield from self.finish()
                self._within = "title"
            elif position < len(text):
                self._within = "comment"
            position += 1

    def finish(self) -> Iterator[Record]:
        """Yield the record in hand, if there is one."""
        if self._within == "title":
            self._take_line(b"\n", 0)
        if self._within != "nothing":
            letters = drop_final_stop(self._letters.getvalue())
            self._within, self._letters = "nothing", BytesIO()
            yield Record(self._title, letters)

    def _take_line(self, text: bytes, start: int) -> int:
        newline = text.find(b"\n", start)
        end = len(text) if newline < 0 else newline + 1
        if self._within == "title":
            self._title_line += text[start:end]
            if len(self._title_line) > MAX_TITLE_BYTES:
                raise FormatError(f"a title has more than {MAX_TITLE_BYTES:,} bytes; shorten it")
            if newline >= 0:
                self._title = decode_title(bytes(self._title_line))
                self._title_line.clear()
        if newline >= 0:
            self._within = "sequence"
        return end

    def _take_letters(self, text: bytes, start: int) -> int:
        end = len(text)
        # In a chromosome there is no mark, and `in` finds that out far sooner than a pattern.
        if start or not (letters := text.replace(b"\n", b"")).isalpha() or b"ORIGIN" in text:
            if mark := _MARK.search(text, start):
                end = mark.start()
            letters = extract_letters(text[start:end], self._title, self._letters.tell())
        self._letters.write(letters)
        check_length(self._title, self._letters.tell())
        return end
