"""Run Prokka and pyani with BLAST+ and through the shims, and compare answers and times.

It needs Debian's prokka, python3-pyani and ncbi-blast+. The genomes are the H. pylori
chromosomes of Debian's ragout-examples, unless others are given.
"""

import argparse
import csv
import gzip
import os
import shlex
import shutil
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

from benchmark.debian import unpack

PROGRAMS = ("blastp", "blastn", "makeblastdb")
PROKKA_DATA = Path("/usr/share/prokka/db")
LEAST_SAME_PRODUCTS = 0.98
LARGEST_ANI_GAP = 0.05
TIMER = """#!/bin/bash
TIMEFORMAT='%R %U %S'
{{ time {program} "$@" 2>&3; }} 3>&2 2>>{log}
"""


class Side:
    """A folder in which pipelines run, with each call of these BLAST programs timed."""

    def __init__(self, folder: Path, programs: str) -> None:
        self.folder = folder
        shutil.rmtree(folder, ignore_errors=True)
        (folder / "bin").mkdir(parents=True)
        for name in PROGRAMS:
            program = shutil.which(name, path=programs) or sys.exit(f"{name} is not installed")
            quoted = shlex.quote(program), shlex.quote(str(folder / f"{name}.times"))
            (folder / "bin" / name).write_text(TIMER.format(program=quoted[0], log=quoted[1]))
            (folder / "bin" / name).chmod(0o755)

    def run(self, *command: Any) -> None:
        path = f"{self.folder / 'bin'}{os.pathsep}{os.environ['PATH']}"
        environment = {**os.environ, "PATH": path, "PROKKA_DBDIR": str(self.folder / "db")}
        with (self.folder / "log").open("a") as log:
            arguments = list(map(str, command))
            done = subprocess.run(
                arguments, cwd=self.folder, env=environment, stdout=log, stderr=log
            )
        if done.returncode:
            sys.exit(f"{command[0]} failed; see {log.name}")

    def times(self) -> str:
        parts = []
        for path in sorted(self.folder.glob("*.times")):
            calls = [list(map(float, line.split())) for line in path.read_text().splitlines()]
            wall, user, system = map(sum, zip(*calls, strict=True))
            parts.append(f"{len(calls)} {path.stem} {wall:.1f} s ({user + system:.1f} s of CPU)")
        return ", ".join(parts)


def read_table(path: Path) -> list[dict[str, str]]:
    with path.open() as file:
        return list(csv.DictReader(file, delimiter="\t"))


def prokka(side: Side, genomes: list[Path], threads: int) -> dict[str, str]:
    """Each gene's product. Debian leaves out Prokka's Swiss-Prot; its genus sets stand in."""
    kingdom = side.folder / "db/kingdom/Bacteria"
    kingdom.mkdir(parents=True)
    sets = sorted(PROKKA_DATA.glob("genus/*"))
    (kingdom / "sprot").write_bytes(b"".join(path.read_bytes() for path in sets))
    (side.folder / "db/cm").mkdir()
    for name in ("Archaea", "Bacteria", "Viruses"):  # Unused, but set up: the smallest will do.
        (side.folder / "db/cm" / name).symlink_to(PROKKA_DATA / "cm/Archaea")
    side.run("prokka", "--setupdb")
    flags = "--outdir out --prefix genome --locustag GENE --centre X --compliant --norrna --notrna"
    side.run("prokka", *flags.split(), "--fast", "--cpus", threads, genomes[0])
    rows = read_table(side.folder / "out/genome.tsv")
    return {row["locus_tag"]: row["product"] for row in rows if row["ftype"] == "CDS"}


def compare_products(theirs: dict[str, str], ours: dict[str, str]) -> tuple[bool, str]:
    same = sum(ours.get(gene) == product for gene, product in theirs.items())
    named = sum(product != "hypothetical protein" for product in theirs.values())
    text = f"the same product for {same} of {len(theirs)} genes, of which BLAST+ names {named}"
    return same >= LEAST_SAME_PRODUCTS * len(theirs), text


def pyani(side: Side, genomes: list[Path], threads: int) -> dict[tuple[str, str], float]:
    """The percent identity of each ordered pair."""
    (side.folder / "genomes").mkdir()
    for number, genome in enumerate(genomes):
        shutil.copy(genome, side.folder / f"genomes/genome{number}.fna")
    flags = f"-i genomes -o out -m ANIb --workers {threads}"
    side.run("average_nucleotide_identity.py", *flags.split())
    rows = read_table(side.folder / "out/ANIb_percentage_identity.tab")
    return {
        (row[""], other): 100 * float(value)
        for row in rows
        for other, value in row.items()
        if other not in ("", row[""])
    }


def compare_identities(theirs: dict[Any, float], ours: dict[Any, float]) -> tuple[bool, str]:
    gap = max(abs(ours[pair] - theirs[pair]) for pair in theirs)
    span = f"{min(theirs.values()):.2f} to {max(theirs.values()):.2f}"
    return gap <= LARGEST_ANI_GAP, f"{len(theirs)} ANI values of {span} differ by up to {gap:.4f}"


PIPELINES: dict[str, tuple[Callable[..., Any], Callable[..., tuple[bool, str]]]] = {
    "prokka": (prokka, compare_products),
    "pyani": (pyani, compare_identities),
}


def sample_genomes(folder: Path) -> list[Path]:
    references = unpack("ragout-examples", folder) / "doc/ragout/examples/H.Pylori/references"
    genomes = []
    for packed in sorted(references.glob("*.gz"))[:3]:
        genomes.append(folder / packed.stem)
        genomes[-1].write_bytes(gzip.decompress(packed.read_bytes()))
    return genomes


def main() -> int:
    parser = argparse.ArgumentParser(prog="scripts/pipelines", description=__doc__)
    parser.add_argument("work", type=Path, help="a folder for the runs")
    parser.add_argument("genomes", type=Path, nargs="*", help="Prokka takes the first, pyani all")
    parser.add_argument("--only", choices=PIPELINES)
    parser.add_argument("--threads", type=int, default=2)
    given = parser.parse_args()
    work = given.work.absolute()
    genomes = [path.absolute() for path in given.genomes] or sample_genomes(work)
    for command in ["shims", "-q", str(work / "shims")], ["warmup", "-q"]:
        subprocess.run([sys.executable, "-m", "seqsearch", *command], check=True)

    verdicts = []
    for name in [given.only] if given.only else PIPELINES:
        run, compare = PIPELINES[name]
        answers = []
        for label, programs in ("blast", os.environ["PATH"]), ("seqsearch", str(work / "shims")):
            side = Side(work / f"{name}-{label}", programs)
            answers.append(run(side, genomes, given.threads))
            print(f"{name} with {label}: {side.times()}", flush=True)
        agrees, text = compare(*answers)
        print(f"{name}: {text}: {'good' if agrees else 'TOO FAR APART'}", flush=True)
        verdicts.append(agrees)
    return 0 if all(verdicts) else 1


if __name__ == "__main__":
    sys.exit(main())
