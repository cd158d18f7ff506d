"""How far seqsearch reaches: in memory, in size, through kills, and on a cluster."""
