"""Compilation and vectors: the only place that knows LLVM or the CPU."""
