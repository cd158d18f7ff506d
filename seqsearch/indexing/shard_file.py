"""A shard on disk: its arrays end to end, as one .npy file of bytes that is memory-mapped."""

import io
import mmap
import os
import zlib
from pathlib import Path
from typing import NamedTuple

import numpy as np

from seqsearch.errors import SeqsearchError
from seqsearch.simd.array import Array

ALIGNMENT = 64


class Section(NamedTuple):
    """Where an array lies in the file."""

    dtype: str
    offset: int
    length: int


class ShardEntry(NamedTuple):
    """What the manifest says about a shard's file."""

    name: str
    size: int
    checksum: int
    sections: dict[str, Section]


def damaged(path: Path, problem: str) -> SeqsearchError:
    return SeqsearchError(f"{path}: the index is damaged ({problem}); build it again with --force")


def write_shard(path: Path, arrays: dict[str, Array]) -> ShardEntry:
    gaps = {name: bytes(-array.nbytes % ALIGNMENT) for name, array in arrays.items()}
    length = sum(array.nbytes + len(gaps[name]) for name, array in arrays.items())
    header = io.BytesIO()
    np.lib.format.write_array_header_1_0(
        header, {"descr": "|u1", "fortran_order": False, "shape": (length,)}
    )
    sections, checksum = {}, zlib.crc32(header.getvalue())
    with path.open("wb") as file:
        file.write(header.getvalue())
        for name, array in arrays.items():
            sections[name] = Section(array.dtype.str, file.tell(), len(array))
            for piece in (array.data, gaps[name]):
                file.write(piece)
                checksum = zlib.crc32(piece, checksum)
        file.flush()
        os.fsync(file.fileno())
        return ShardEntry(path.name, file.tell(), checksum, sections)


def map_shard(folder: Path, entry: ShardEntry) -> dict[str, Array]:
    """The shard's arrays. They stay valid even if the file is deleted."""
    path = folder / entry.name
    with path.open("rb") as file:
        size = os.fstat(file.fileno()).st_size
        if size != entry.size:
            raise damaged(path, f"it has {size:,} bytes, not {entry.size:,}")
        mapped = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
    return {
        name: np.frombuffer(mapped, section.dtype, section.length, section.offset)
        for name, section in entry.sections.items()
    }
