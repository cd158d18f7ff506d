"""Substitution matrices, gap costs and query profiles."""
