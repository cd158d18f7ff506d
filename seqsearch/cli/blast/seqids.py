"""NCBI's sequence ids: as text such as `sp|P69905|HBA_HUMAN`, and as a database stores them."""

import re
from typing import Any, NamedTuple

from seqsearch.cli.blast.accessions import archive_of
from seqsearch.sequences.record import SequenceType

# The number of each kind in NCBI's Seq-id. `tr` is `sp` with another release.
KINDS = {
    **{"lcl": 0, "bbs": 1, "bbm": 2, "gim": 3, "gb": 4, "emb": 5, "pir": 6, "tr": 7, "sp": 7},
    **{"pat": 8, "ref": 9, "gnl": 10, "gi": 11, "dbj": 12, "prf": 13, "pdb": 14, "tpg": 15},
    **{"tpe": 16, "tpd": 17, "gpp": 18, "nat": 19},
}
KIND_NAMES = {number: name for name, number in KINDS.items()}
NUMBERED = ("gi", "bbs", "bbm", "gim")
FIELD_COUNTS = {**dict.fromkeys(("lcl", *NUMBERED), 1), "pat": 3}  # The others have two.
RELEASES = {"sp": "reviewed", "tr": "unreviewed"}
# Of several ids, the first in this order names the sequence. An accession comes before them all.
LESSER_KINDS = ("prf", "gpp", "nat", "pat", "lcl", "gnl", *NUMBERED)
NUMBER = re.compile("0|[1-9][0-9]{0,17}")
STRUCTURE = re.compile("([1-9](?![0-9]{3})[A-Za-z0-9]{3})(?:_([A-Za-z0-9]{1,4}))?")


class SeqId(NamedTuple):
    kind: str
    fields: tuple[str, ...]

    def __str__(self) -> str:
        return "|".join((self.kind, *self.fields))

    @property
    def is_accession(self) -> bool:
        """Whether its fields are an accession with perhaps a version, and a name."""
        return self.kind not in ("gnl", "pdb", *FIELD_COUNTS)

    @property
    def rank(self) -> tuple[int, bool]:
        place = LESSER_KINDS.index(self.kind) if self.kind in LESSER_KINDS else -1
        return place, "." not in self.fields[0]

    @property
    def accver(self) -> str:
        if self.is_accession:
            return self.fields[0].upper() or self.fields[1]
        if self.kind == "pat":
            return "{}{}_{}".format(*self.fields)
        return (":" if self.kind == "gnl" else "_").join(filter(str.strip, self.fields))

    @property
    def accession(self) -> str:
        return split_version(self.accver)[0] if self.is_accession else self.accver

    @property
    def keys(self) -> set[str]:
        """What it can be looked up by, in lower case."""
        keys = {str(self), self.accver, self.accession}
        if self.is_accession or self.kind == "gnl":
            keys.add(self.fields[1])
        if self.kind == "pdb":
            keys |= {self.fields[0], " ".join(self.fields), "|".join(self.fields)}
        return {key.lower() for key in keys if key}


def split_version(text: str) -> tuple[str, int | None]:
    accession, _, version = text.rpartition(".")
    return (accession, int(version)) if accession and NUMBER.fullmatch(version) else (text, None)


def parse_ids(word: str, type: SequenceType) -> tuple[SeqId, ...]:
    """A word that is no id of NCBI's is a local one."""
    if "|" in word:
        return parse_barred(word.split("|")) or (SeqId("lcl", (word,)),)
    if archive := archive_of(word, type):
        return (SeqId(archive, (word, "")),)
    if structure := STRUCTURE.fullmatch(word):
        return (SeqId("pdb", (structure[1], structure[2] or " ")),)
    return (SeqId("lcl", (word,)),)


def parse_barred(parts: list[str]) -> tuple[SeqId, ...]:
    ids = []
    while any(parts):
        kind = parts[0].lower()
        count = FIELD_COUNTS.get(kind, 2)
        fields, parts = (*parts[1:], *[""] * count)[:count], parts[1 + count :]
        needs_number = kind in (*NUMBERED, "pat")
        if kind not in KINDS or not any(fields) or (needs_number and not is_number(fields[-1])):
            return ()
        ids.append(SeqId(kind, (fields[0], fields[1] or " ") if kind == "pdb" else fields))
    return tuple(ids)


def is_number(text: str) -> bool:
    return bool(NUMBER.fullmatch(text))


def encode(value: str | int) -> bytes:
    """A string or an integer, in ASN.1's basic encoding rules."""
    if isinstance(value, int):
        size = value.bit_length() // 8 + 1
        return b"\x02%c%b" % (size, value.to_bytes(size))
    data = value.encode(errors="replace")
    if len(data) < 0x80:
        return b"\x1a%c%b" % (len(data), data)
    size = (len(data).bit_length() + 7) // 8
    return b"\x1a%c%b%b" % (0x80 + size, len(data).to_bytes(size), data)


def tagged(number: int, content: bytes) -> bytes:
    return b"%c\x80%b\0\0" % (0xA0 + number, content)


def listed(content: bytes) -> bytes:
    return b"\x30\x80%b\0\0" % content


def structure(*fields: bytes | str | int | None) -> bytes:
    """Numbered fields. Bytes are encoded already, and None is left out."""
    parts = [
        tagged(number, field if isinstance(field, bytes) else encode(field))
        for number, field in enumerate(fields)
        if field is not None
    ]
    return listed(b"".join(parts))


def object_id(text: str) -> bytes:
    is_small_number = len(text) < 10 and is_number(text)
    return tagged(0, encode(int(text))) if is_small_number else tagged(1, encode(text))


def encode_id(id: SeqId) -> bytes:
    match id:
        case "lcl", (name,):
            content = object_id(name)
        case "gim", (number,):
            content = structure(int(number))
        case _, (number,):
            content = encode(int(number))
        case "gnl", (database, name):
            content = structure(database, object_id(name))
        case "pdb", (molecule, chain):
            letter = ord(chain) if len(chain) == 1 else None
            content = structure(molecule, letter, None, chain.strip() or None)
        case "pat", (country, patent, number):
            content = structure(int(number), structure(country, tagged(0, encode(patent))))
        case _:
            accession, version = split_version(id.fields[0])
            release = RELEASES.get(id.kind)
            content = structure(id.fields[1] or None, accession or None, release, version)
    return tagged(KINDS[id.kind], content)


def decode_id(number: int, value: Any) -> SeqId:
    """From what the reader of headers makes of `encode_id`'s bytes."""
    kind = KIND_NAMES[number]
    parts: dict[int, Any] = dict(value) if isinstance(value, list) else {0: value}
    if kind == "pat":
        fields = [dict(parts[1])[0], dict(parts[1])[1], parts[0]]
    elif kind == "pdb":
        fields = [parts[0], parts.get(3, b"%c" % (parts.get(1, 32) & 127 or 32))]
    elif kind == "gnl" or kind in FIELD_COUNTS:
        fields = [parts[place] for place in range(FIELD_COUNTS.get(kind, 2))]
    else:
        kind = "tr" if kind == "sp" and parts.get(2) == b"unreviewed" else kind
        version = b".%d" % parts[3] if parts.get(3) else b""
        fields = [parts.get(1, b"") + version, parts.get(0, b"")]
    texts = (
        str(each) if isinstance(each, int) else each.decode(errors="replace") for each in fields
    )
    return SeqId(kind, tuple(texts))
