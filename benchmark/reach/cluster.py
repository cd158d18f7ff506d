"""Two one-thread Dask workers on this machine, against two threads."""

import json
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack

from benchmark.errors import BenchmarkError
from benchmark.reach.site import Site

LOOPBACK = "--host 127.0.0.1 --no-dashboard --dashboard-address 127.0.0.1:0"


def dask(site: Site) -> Iterator[str]:
    import psutil
    from distributed import Client

    def start(name: str, options: str) -> psutil.Process:
        command = f"-m distributed.cli.dask_{name} --scheduler-file dask.json {LOOPBACK} {options}"
        process = subprocess.Popen(
            [sys.executable, *command.split()], cwd=site.folder, stderr=subprocess.DEVNULL
        )
        stack.enter_context(process)
        stack.callback(process.kill)
        return psutil.Process(process.pid)

    def processor_seconds() -> float:
        return sum(sum(process.cpu_times()[:2]) for process in processes)

    site.usual_search()
    notes = site.folder / "dask.json"
    with ExitStack() as stack:
        processes = [start("scheduler", "--port 0")]
        while not (notes.exists() and notes.read_text().endswith("}")):
            if processes[0].status() == psutil.STATUS_ZOMBIE:
                raise BenchmarkError("the Dask scheduler did not start")
            time.sleep(0.1)
        worker = "--nthreads 1 --no-nanny --local-directory ."
        processes += [start("worker", worker) for _ in range(2)]
        address = json.loads(notes.read_text())["address"]
        with Client(address) as client:
            client.wait_for_workers(2, timeout=120)
        for workers in ("fresh", "used"):
            local = site.search("usual.ssi", "--threads 2")
            before = processor_seconds()
            usage = site.search("usual.ssi", f"--scheduler {address}")
            usage = usage._replace(processor=usage.processor + processor_seconds() - before)
            yield f"two threads: {local}"
            yield f"two {workers} workers: {usage.against(local)}; {site.verdict()}"
