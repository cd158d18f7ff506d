"""Times seqsearch beside its peers on real data, and grades the hits. Run `scripts/benchmark`."""
