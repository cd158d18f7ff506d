"""The failure that ends one row or one workload, and lets the rest go on."""


class BenchmarkError(Exception):
    """A command failed, a table is unreadable, or a data set cannot be built."""
