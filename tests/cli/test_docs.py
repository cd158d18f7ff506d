"""The reference pages keep in step with the code. Run this file to renew docs/options.md."""

import re
from pathlib import Path

import click

from seqsearch.cli.commands import seqsearch
from seqsearch.report import jsonl
from seqsearch.report.columns import COLUMNS
from seqsearch.report.formats import FORMATS

DOCS = Path(__file__).parents[2] / "docs"
HELP_BLOCK = re.compile(r"(?s)(\$ seqsearch (\S+) --help\n).*?```")


def with_current_help(page):
    parent = click.Context(seqsearch, info_name="seqsearch", **seqsearch.context_settings)

    def block(found):
        command = seqsearch.get_command(parent, found[2])
        context = click.Context(command, parent, found[2], terminal_width=100)
        return f"{found[1]}{command.get_help(context)}\n```"

    return HELP_BLOCK.sub(block, page)


def test_options_page_has_the_current_help():
    page = (DOCS / "options.md").read_text(encoding="utf-8")
    assert {name for _, name in HELP_BLOCK.findall(page)} >= {"index", "query", "fetch"}
    assert page == with_current_help(page), "run: python -m tests.cli.test_docs"


def test_formats_page_has_every_format_column_and_key():
    documented = re.findall(r"`(\w+)`", (DOCS / "formats.md").read_text(encoding="utf-8"))
    assert {*FORMATS, *COLUMNS, *jsonl.ALIGNMENT_FIELDS} <= set(documented)


if __name__ == "__main__":
    path = DOCS / "options.md"
    path.write_text(with_current_help(path.read_text(encoding="utf-8")), encoding="utf-8")
