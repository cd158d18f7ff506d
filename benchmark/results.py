"""What a run measured, and its JSON file."""

import json
from dataclasses import asdict, dataclass, field
from pathlib import Path


@dataclass
class Result:
    """One program on one workload. `against` is the peer that it is compared with."""

    workload: str
    name: str
    is_peer: bool
    against: str
    figures: dict[str, float] = field(default_factory=dict)
    failure: str | None = None

    @property
    def label(self) -> str:
        return self.name if self.is_peer else f"seqsearch {self.name}"


@dataclass
class Report:
    setting: dict[str, str]
    results: list[Result] = field(default_factory=list)

    def by_workload(self) -> dict[str, list[Result]]:
        groups: dict[str, list[Result]] = {}
        for result in self.results:
            groups.setdefault(result.workload, []).append(result)
        return groups

    def save(self, path: Path) -> None:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps(asdict(self), indent=1) + "\n")

    @classmethod
    def load(cls, path: Path) -> "Report":
        saved = json.loads(path.read_text())
        return cls(saved["setting"], [Result(**result) for result in saved["results"]])
