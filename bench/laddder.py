"""The experiment of Szabó, Erdweg and Bergmann (PLDI 2021), on the shipped Java analyses."""
import statistics
from collections.abc import Iterator
from pathlib import Path

import inputs
import report
import updates
from report import figure
from sections import Run
from workloads import PROGRAMS

# Ant loads its tasks by reflection, and Xalan its parts, so each is taken as a library.
SUBJECTS: dict[str, list[str]] = {"antlr": [], "ant": ["--library"], "xalan": ["--library"]}
# The query that is kept current, and the predicate that lists the edits.
ANALYSES = {"points-to": ("objectsOf(V;S)", "allocationEdit"),
            "constants": ("constantOf(V;C)", "constantEdit"),
            "intervals": ("intervalOf(V;I)", "intervalEdit")}
RANKS = ["update, median", "update, 99th percentile", "update, worst"]


def subjects(run: Run) -> Iterator[tuple[str, Path]]:
    for name, options in SUBJECTS.items():
        try:
            if any(row.name == name for row in run.rows):
                yield name, inputs.code(run.setup.cache, name, options)
        except inputs.Unavailable as missing:
            run.skipped.add(f"{name}: {missing}")


def prepare(run: Run) -> None:
    list(subjects(run))


def share(runs: list[updates.Figures], rank: str) -> str:
    return figure(statistics.median(100 * one[rank] / one["fresh solve"] for one in runs)) + "%"


def section(run: Run) -> str:
    lines = []
    for name, facts in subjects(run):
        for analysis, (query, edits) in ANALYSES.items():
            runs = [updates.drive(run, f"{name}, {analysis}", facts, PROGRAMS / "laddder.oodl",
                                  query, edits) for _ in range(run.setup.repetitions)]
            if all(runs):
                lines.append([name, analysis, f"{runs[0]['answers']:,.0f}",
                              f"{updates.median_of(runs, 'fresh solve')} s",
                              *(share(runs, rank) for rank in RANKS),
                              f"{updates.median_of(runs, 'after the last edit')} MB"])
    return "\n".join([
        "## Java analyses under edits\n",
        f"An update's time as a share of a fresh solve, which excludes loading, over {run.edits:,} "
        "edits and their undoing.\n",
        report.table(["Row", "Analysis", "Answers", "Fresh solve", "Median", "99th percentile",
                      "Worst", "Memory"], lines)])
