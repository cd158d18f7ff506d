"""The hardware and the versions that a run's figures belong to."""

import os
import platform
import re
import subprocess
from importlib.metadata import version

from benchmark.programs import VERSION_COMMANDS

VECTOR_UNITS = {"avx512bw": "AVX-512", "avx2": "AVX2", "asimd": "NEON"}


def output_of(command: str) -> str:
    environment = os.environ | {"LC_ALL": "C"}
    return subprocess.run(
        command,
        shell=True,
        env=environment,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
    ).stdout


def processor() -> str:
    description = output_of("lscpu")
    model = re.search(r"Model name:\s*(.+)", description)
    unit = next((name for flag, name in VECTOR_UNITS.items() if flag in description.split()), None)
    cores = f"{len(os.sched_getaffinity(0))} usable cores"
    return ", ".join(filter(None, [model[1] if model else platform.machine(), unit, cores]))


def version_from(command: str) -> str:
    found = re.search(r"\d+[.-][\w.+-]+", output_of(command))
    return found[0] if found else "not found"


def describe_machine(seqsearch: str) -> dict[str, str]:
    peers = (f"{name} {version_from(command)}" for name, command in VERSION_COMMANDS.items())
    python = f"Python {platform.python_version()}, numba {version('numba')}"
    return {
        "CPU": processor(),
        "seqsearch": f"{version_from(f'{seqsearch} --version')} ({python})",
        "Peers": ", ".join(peers),
    }
