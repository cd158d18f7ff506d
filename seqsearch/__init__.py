"""Sequence database search with BLAST's hits and statistics."""
