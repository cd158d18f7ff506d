"""Alignment kernels."""
