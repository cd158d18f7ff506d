"""Building, storing and opening a database's letters and word tables."""
