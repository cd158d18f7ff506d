"""Alignment kernels.

The folder is not called `align`, since that is the name of a public function.
"""
