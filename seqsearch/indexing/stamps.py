"""Telling whether a file is still the one that was indexed."""

import zlib
from pathlib import Path
from typing import NamedTuple

from seqsearch.sequences.files import source_files
from seqsearch.sequences.reading import Source


class Stamp(NamedTuple):
    path: str
    size: int
    modified_ns: int
    changed_ns: int
    checksum: int

    def matches(self, path: Path) -> bool:
        """A file that was only copied or touched is read to make sure; any other costs nothing."""
        status = path.stat()
        if status.st_size != self.size:
            return False
        untouched = (status.st_mtime_ns, status.st_ctime_ns) == (self.modified_ns, self.changed_ns)
        return untouched or file_checksum(path) == self.checksum


def file_checksum(path: Path) -> int:
    checksum = 0
    with path.open("rb") as file:
        while chunk := file.read(2**20):
            checksum = zlib.crc32(chunk, checksum)
    return checksum


def stamp(path: Path) -> Stamp:
    status = path.stat()
    times = status.st_mtime_ns, status.st_ctime_ns
    return Stamp(str(path.absolute()), status.st_size, *times, file_checksum(path))


def source_stamps(source: Source) -> list[Stamp] | None:
    files = source_files(source)
    return None if files is None else list(map(stamp, files))
