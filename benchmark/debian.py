"""Debian's data packages, unpacked without being installed."""

import tempfile
from pathlib import Path

from benchmark.errors import BenchmarkError
from benchmark.process import run


def unpack(package: str, folder: Path) -> Path:
    """The package's `usr/share`, downloaded into `folder` unless it is there."""
    target = folder / package
    if not target.exists():
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=folder) as work:
            try:
                run(f"apt-get download -qq {package} && dpkg-deb -x *.deb files", Path(work))
            except BenchmarkError as error:
                advice = "this needs Debian or Ubuntu, after `apt-get update`"
                raise BenchmarkError(f"cannot fetch {package} ({advice}): {error}") from error
            Path(work, "files").rename(target)
    return target / "usr/share"
