"""Read the title of a sequence in a BLAST database.

A header is a Blast-def-line-set of NCBI's ASN.1, in the basic encoding rules: a list of
deflines, each with a title, a list of ids and perhaps membership bits. Malformed headers raise
ValueError or LookupError.
"""

import re
from typing import Any, NamedTuple

from seqsearch.sequences.record import decode_title

# A value is a number, bytes, or a list of (tag number, value).
Value = Any

_TITLE, _IDS, _MEMBERSHIPS = 0, 1, 3
_LOCAL, _GIBBSQ, _GIBBMT, _GIIM, _PATENT, _GENERAL, _GI, _PDB = 0, 1, 2, 3, 8, 10, 11, 14
_PRF, _GPIPE, _ANNOTATION_TRACK = 13, 18, 19
# Of several ids BLAST+ prints the one of lowest rank. Those not listed are accessions: rank 0.
_RANKS = {_PRF: 1, _GPIPE: 1, _ANNOTATION_TRACK: 1, _PATENT: 2, _LOCAL: 2, _GENERAL: 3, _GI: 4}
_RANKS |= dict.fromkeys([_GIBBSQ, _GIBBMT, _GIIM], 5)
_MAX_DEPTH = 32

# Without -parse_seqids, the id is a running number and the user's id is in the title.
_RUNNING_NUMBER = b"BL_ORD_ID"

# Walking the tree in Python is slow, so one pattern takes the shapes that nearly all headers have.
_COMMON_HEADER = re.compile(
    rb"""
    \x30\x80 \x30\x80
    \xa0\x80 \x1a (?:[\0-\x7f]|\x81.|\x82..) (?P<title>[^\0]*) \0\0
    \xa1\x80 \x30\x80
    (?:
        \xaa\x80 \x30\x80 \xa0\x80 \x1a\x09 BL_ORD_ID
    |
        (?: \xab\x80 \x02 (?:\x01.|\x02..|\x03...|\x04....|\x05.....) \0\0 )?  # A gi number.
        (?:
            \xa0\x80 \xa1\x80 \x1a[\0-\x7f] (?P<local>[^\0]+) \0\0
        |
            [\xa4-\xa7\xa9\xac\xaf-\xb1]\x80 \x30\x80
            (?: \xa0\x80 \x1a[\0-\x7f] [^\0]* \0\0 )?  # The entry's name.
            \xa1\x80 \x1a[\0-\x7f] (?P<accession>[^\0]+) \0\0
            (?: \xa2\x80 \x1a[\0-\x7f] [^\0]* \0\0 )?  # The release.
            (?: \xa3\x80 \x02\x01 (?P<version>[\x01-\x7f]) \0\0 )?
            \0\0
        )
        \0\0 \0\0  # No other id follows.
    )
    """,
    re.VERBOSE | re.DOTALL,
)


class _Id(NamedTuple):
    rank: tuple[int, bool, bool, bool]
    text: bytes


def read_title(header: bytes, membership_bit: int = 0) -> str:
    """The id that BLAST+ prints in its tables, then the description.

    Of several deflines this is the first, or the first that has `membership_bit` (from 1).
    """
    if membership_bit or not (common := _COMMON_HEADER.match(header)):
        return parse_title(header, membership_bit)
    title, local, accession, version = common.groups()
    if id := (b"%b.%d" % (accession, version[0]) if version else accession or local):
        title = b"%b %b" % (id, title)
    return decode_title(title) or "unnamed"


def has_parsed_id(header: bytes) -> bool:
    return b"\x1a\x09" + _RUNNING_NUMBER not in header


def parse_title(header: bytes, membership_bit: int = 0) -> str:
    """`read_title` for a header of any shape."""
    try:
        deflines = [dict(fields) for _, fields in parse_element(header, 0)[0]]
        members = (defline for defline in deflines if _is_member(defline, membership_bit))
        defline = next(members, deflines[0])
        ids = [_read_id(kind, value) for kind, value in defline[_IDS]]
        id = min(ids, key=lambda id: id.rank).text
        return decode_title(b"%b %b" % (id, defline.get(_TITLE, b""))) or "unnamed"
    except TypeError as error:
        raise ValueError("a field is of the wrong type") from error


def _is_member(defline: dict[int, Value], bit: int) -> bool:
    words = defline.get(_MEMBERSHIPS)
    return bool(bit and words and words[0][1] >> (bit - 1) & 1)


def _read_id(kind: int, value: Value) -> _Id:
    rank = _RANKS.get(kind, 0)
    if (text := _read_special_id(kind, value)) is not None:
        return _Id((rank, False, False, False), text)
    name, accession, _, version = map(dict(value).get, range(4))
    text = b"%b.%d" % (accession, version) if accession and version else accession or name or b""
    return _Id((rank, not version, not accession, not name), text)


def _read_special_id(kind: int, value: Value) -> bytes | None:
    """An id that is not made of a name, an accession and a version."""
    if kind in (_LOCAL, _GI, _GIBBSQ, _GIBBMT):
        return _as_text(value)
    fields = dict(value)
    if kind == _GIIM:
        return _as_text(fields[0])
    if kind == _GENERAL:
        return b"" if fields[0] == _RUNNING_NUMBER else b"%b:%b" % (fields[0], _as_text(fields[1]))
    if kind == _PATENT:
        patent = dict(fields[1])
        return b"%b%b_%d" % (patent[0], patent[1], fields[0])
    if kind == _PDB:
        chain = fields.get(3, b"%c" % (fields.get(1, 32) & 127))
        return (b"%b_%b" % (fields[0], chain)).rstrip(b" \0").removesuffix(b"_")
    return None


def _as_text(value: bytes | int) -> bytes:
    return value if isinstance(value, bytes) else b"%d" % value


def parse_element(data: bytes, start: int, depth: int = 0) -> tuple[Value, int]:
    """The value that is encoded at `start`, and where it ends."""
    tag, length = data[start], data[start + 1]
    position, end = start + 2, None
    if length > 0x80:  # The length of the length.
        position += length - 0x80
        end = position + int.from_bytes(data[start + 2 : position])
    elif length < 0x80:
        end = position + length
    if not tag & 0x20:
        if end is None or end > len(data):
            raise ValueError("a value has no end")
        return (int.from_bytes(data[position:end]) if tag == 2 else data[position:end]), end
    if depth > _MAX_DEPTH:
        raise ValueError("values are nested too deep")
    parts = []
    while data[position] if end is None else position < end:  # With no length, two zeros end it.
        number = data[position] & 0x1F
        part, position = parse_element(data, position, depth + 1)
        parts.append((number, part))
    # A numbered field or choice only wraps one value.
    return (parts[0][1] if tag & 0x80 else parts), (position + 2 if end is None else position)
