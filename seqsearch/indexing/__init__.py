"""Building, storing and opening a database's letters and word tables.

The folder is not called `index`, since that is the name of a public function.
"""
