"""SIGKILL at random moments. Anything lost or wrong is an error."""

import itertools
import random
import shutil
import subprocess
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import seqsearch
from benchmark.errors import BenchmarkError
from benchmark.reach.site import SEQSEARCH, Site
from seqsearch.indexing.manifest import MANIFEST

SMALL_SHARDS = "-o killed.ssi --memory 250M"
# Each way to write an index, whether one is there before, and how often it is killed.
WRITERS = (
    (f"index uniprot20k.faa --force {SMALL_SHARDS}", False, 8),
    (f"index uniprot20k.faa --force {SMALL_SHARDS}", True, 9),
    (f"index uniprot20k.faa --append {SMALL_SHARDS}", True, 16),
)
QUERY_KILLS = 17


def require(condition: bool, failure: str) -> None:
    if not condition:
        raise BenchmarkError(f"after a kill, {failure}")


def is_killed(site: Site, arguments: str, seconds: float) -> bool:
    """Kill a run after so long, unless it has ended well by then."""
    try:
        command = [*SEQSEARCH, *arguments.split(), "-q"]
        subprocess.run(command, cwd=site.folder, timeout=seconds, check=True)
    except subprocess.TimeoutExpired:
        return True
    return False


def state_of(index: Path) -> bytes | None:
    """The manifest holds the shards' checksums, so it stands for all once they are checked."""
    if not (index / MANIFEST).exists():
        return None
    seqsearch.open(index).check()
    return (index / MANIFEST).read_bytes()


def kill_writer(
    site: Site, arguments: str, has_old: bool, times: int, chance: random.Random
) -> Counter[str]:
    index, outcomes = site.folder / "killed.ssi", Counter[str]()

    def reset() -> None:
        shutil.rmtree(index, ignore_errors=True)
        if has_old:
            shutil.copytree(site.folder / "old.ssi", index)

    reset()
    old, seconds = state_of(index), site.run(arguments).wall
    new, names = state_of(index), {path.name for path in index.iterdir()}
    while outcomes.total() < times:
        reset()
        if is_killed(site, arguments, chance.uniform(0, seconds)):
            state = state_of(index)
            require(state in (old, new), "the index is neither the old one nor the new")
            has_begun = any(index.glob("*.lock"))
            outcomes["done" if state == new else "writing" if has_begun else "starting"] += 1
            if state == old:
                site.run(arguments)
                require(state_of(index) == new, "the next run made another index")
                require({path.name for path in index.iterdir()} == names, "litter was left")
    return outcomes


def kill_queries(site: Site, chance: random.Random) -> int:
    """Returns how many reports it took."""
    names, left, reports = itertools.cycle(("tsv", "xml.gz", "fasta")), QUERY_KILLS, 0
    while left:
        name, reports = next(names), reports + 1
        call = f"query killed.ssi q500.faa -e 1e-3 --format {name.partition('.')[0]}"
        seconds = site.run(f"{call} -o whole.{name}").wall
        resuming = f"{call} -o resumed.{name} --resume"
        while left and is_killed(site, resuming, chance.uniform(0, seconds / 2)):
            left -= 1
        if not left:
            site.run(resuming)
        whole, resumed = (site.folder / f"{each}.{name}" for each in ("whole", "resumed"))
        require(whole.read_bytes() == resumed.read_bytes(), f"the {name} report has other bytes")
        resumed.unlink()
    return reports


def kills(site: Site) -> Iterator[str]:
    chance = random.Random(0)
    site.run("index q500.faa -o old.ssi")
    for arguments, has_old, times in WRITERS:
        outcomes = kill_writer(site, arguments, has_old, times, chance)
        before = "an index" if has_old else "nothing"
        yield f"{times} of `{arguments}` over {before}, at {dict(outcomes)}: all sound"
    reports = kill_queries(site, chance)
    yield f"{QUERY_KILLS} of `query --resume`, in {reports} reports: all the same bytes"
