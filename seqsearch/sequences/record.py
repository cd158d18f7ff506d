"""One sequence, as the readers give it."""

from typing import Literal, NamedTuple

SequenceType = Literal["protein", "dna"]


class Record(NamedTuple):
    """A titled sequence. `letters` holds only A-Z, a-z and `*`, and is never empty."""

    title: str
    letters: bytes
    qualities: bytes | None = None

    @property
    def id(self) -> str:
        return first_word(self.title)


def first_word(title: str) -> str:
    """A record's id: its title up to the first white space."""
    words = title.split(None, 1)
    return words[0] if words else ""
