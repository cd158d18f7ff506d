"""Remote homology, judged by SCOP. Ids end in `/class.fold.superfamily.family`."""

from collections import Counter
from collections.abc import Iterator

from benchmark.errors import BenchmarkError
from benchmark.hits import Hit, best_by_pair

FOLD, SUPERFAMILY = 2, 3
# Folds that are widely held to be related: a hit between them is neither true nor false.
ROSSMANN = {"c.2", "c.3", "c.4", "c.5", "c.27", "c.28", "c.30", "c.31"}
PROPELLERS = {"b.66", "b.67", "b.68", "b.69", "b.70"}


def group(domain: str, depth: int) -> str:
    levels = domain.partition("/")[2].split(".")
    if len(levels) < depth:
        raise BenchmarkError(f"{domain!r} is not a SCOP id such as d1dlwa_/a.1.1.1")
    return ".".join(levels[:depth])


def judged_hits(hits: list[Hit]) -> Iterator[tuple[Hit, bool]]:
    """Each pair that is surely true or surely false, and which."""
    for hit in best_by_pair(hits).values():
        if hit.query == hit.subject:
            continue
        folds = {group(hit.query, FOLD), group(hit.subject, FOLD)}
        if group(hit.query, SUPERFAMILY) == group(hit.subject, SUPERFAMILY):
            yield hit, True
        elif len(folds) == 2 and not folds <= ROSSMANN and not folds <= PROPELLERS:
            yield hit, False


def homology(queries: list[str], database: list[str], hits: list[Hit]) -> dict[str, float]:
    """Sensitivity is the mean share of a query's superfamily that ranks above its first error.

    An error goes first in a tie, and queries without a relative are left out of the mean.
    """
    sizes = Counter(group(domain, SUPERFAMILY) for domain in database)
    relatives = {query: sizes[group(query, SUPERFAMILY)] - 1 for query in queries}
    ranked = sorted((hit.evalue, -hit.bits, true, hit.query) for hit, true in judged_hits(hits))
    found, erred = 0.0, set()
    for _, _, true, query in ranked:
        if not true:
            erred.add(query)
        elif query not in erred:
            found += 1 / relatives[query]
    errors = [evalue for evalue, _, true, _ in ranked if not true]
    return {
        "sensitivity": found / sum(count > 0 for count in relatives.values()),
        "errors_at_0.01": sum(evalue <= 0.01 for evalue in errors) / len(queries),
        "errors_at_1": sum(evalue <= 1 for evalue in errors) / len(queries),
    }
