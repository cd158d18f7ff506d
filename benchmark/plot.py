"""Speed against sensitivity, for every preset and peer."""

from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter
from matplotlib.transforms import Bbox

from benchmark.errors import BenchmarkError
from benchmark.results import Report, Result

PANELS = {
    "protein": ("pair_recall", "share of blastp's pairs found"),
    "scop": ("sensitivity", "sensitivity to the first error"),
}
STYLES = {False: ("seqsearch", "#0b6fb8", "o"), True: ("peers", "#6b6b6b", "s")}

Point = tuple[Result, float, float]


def points_of(results: list[Result], figure: str) -> list[Point]:
    points = []
    for result in results:
        figures = result.figures
        if figure == "pair_recall" and result.is_peer and result.name == result.against:
            figures = figures | {figure: 1.0}  # The reference finds all of its own pairs.
        if "seconds" in figures and figure in figures:
            points.append((result, figures["seconds"], figures[figure]))
    return points


def label_points(axes: Axes, points: list[Point]) -> None:
    """Each name takes the first place beside its point that covers no point and no other name."""
    places = [(7, 0, "left"), (-7, 0, "right"), (0, 11, "center"), (0, -11, "center")]
    centres = (axes.transData.transform((x, y)) for _, x, y in points)
    taken = [Bbox([centre, centre]).padded(4) for centre in centres]
    for result, x, y in points:
        label = axes.annotate(result.name, (x, y), (0, 0), textcoords="offset points", va="center")
        label.set(color=STYLES[result.is_peer][1], size=9)
        for right, up, side in places:
            label.set(position=(right, up), horizontalalignment=side)
            if not label.get_window_extent().count_overlaps(taken):
                break
        taken.append(label.get_window_extent())


def draw_panel(axes: Axes, workload: str, points: list[Point]) -> None:
    for is_peer, (name, colour, marker) in STYLES.items():
        places = [(x, y) for result, x, y in points if result.is_peer == is_peer]
        if places:
            xs, ys = zip(*places, strict=True)
            axes.scatter(xs, ys, color=colour, marker=marker, label=name, zorder=2)
    axes.set_title(workload, loc="left")
    axes.set(xlabel="seconds (left is faster)", ylabel=PANELS[workload][1])
    axes.set_xscale("log")
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    axes.xaxis.set_major_formatter("{x:g}")
    axes.xaxis.set_minor_formatter(NullFormatter())
    axes.margins(x=0.18, y=0.1)
    axes.grid(color="#e6e6e6")
    axes.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=2, frameon=False, borderaxespad=0)


def draw(report: Report, path: Path) -> None:
    results = report.by_workload()
    panels = {
        workload: points
        for workload, (figure, _) in PANELS.items()
        if (points := points_of(results.get(workload, []), figure))
    }
    if not panels:
        raise BenchmarkError("nothing to plot: it takes timed, graded rows of protein or scop")
    picture = Figure(figsize=(5.5 * len(panels), 4.2), dpi=130, layout="constrained")
    for number, (workload, points) in enumerate(panels.items(), 1):
        draw_panel(picture.add_subplot(1, len(panels), number), workload, points)
    picture.draw_without_rendering()  # Names can be placed only once the layout is settled.
    for axes, points in zip(picture.axes, panels.values(), strict=True):
        label_points(axes, points)
    picture.savefig(path)
