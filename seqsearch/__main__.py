"""`python -m seqsearch` is the `seqsearch` command."""

from seqsearch.cli.main import main

if __name__ == "__main__":
    main()
