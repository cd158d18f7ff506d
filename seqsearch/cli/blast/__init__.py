"""BLAST+'s programs, as a layer over the same search. docs/blast.md describes them."""
