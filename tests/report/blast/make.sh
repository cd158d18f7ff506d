#!/bin/sh
# Makes the reports in this folder. They are from BLAST+ 2.12.0.
# The sequences are random, with changed, gapped and reversed copies of the queries as subjects.
set -eu
cd "$(dirname "$0")"
BLASTDB=$(mktemp -d)
export BLASTDB
trap 'rm -r "$BLASTDB"' EXIT
makeblastdb -in subjects.faa -dbtype prot -title "Some subjects" -out "$BLASTDB/subjects"
makeblastdb -in subjects.fna -dbtype nucl -title "Some subjects" -out "$BLASTDB/subjects"

columns="std score nident positive ppos gaps qlen slen qcovs qcovhsp qcovus qframe sframe frames
sstrand qseq sseq btop stitle salltitles qseqid qacc sseqid sacc sallacc sallseqid qgi sgi sallgi"
reports() {
    "$@" -db subjects -evalue 1e-5 -outfmt 0 -out "$1.txt"
    "$@" -db subjects -evalue 1e-5 -outfmt 5 -out "$1.xml"
    "$@" -db subjects -evalue 1e-5 -outfmt "7 $(echo $columns)" -out "$1.tsv"
}
reports blastp -query queries.faa
reports blastn -query queries.fna -task blastn
reports blastx -query queries.fna
reports tblastn -query queries.faa
reports tblastx -query queries.fna -sum_stats false -max_hsps 4
