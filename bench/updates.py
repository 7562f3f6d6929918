"""The cost of keeping a points-to analysis current while its allocation sites are edited."""
import dataclasses
import statistics
from pathlib import Path

import engines
import report
from engines import Job
from report import figure
from sections import QUESTIONS_PROGRAM, Run

EDITED = "vP0"
PATIENCE = 40  # times the limit of a single run

Figures = dict[str, float]


def drive(run: Run, subject: str, facts: Path, program: Path, query: str, edited: str) -> Figures:
    """What the driver reports, by name; nothing on a failure."""
    title = f"{subject}, {run.edits} edits"
    patient = dataclasses.replace(run.setup, timeout=PATIENCE * run.setup.timeout)
    result = run.noted(title, engines.run_once(patient, [
        str(run.setup.build / "updates"), run.strategies[0], str(facts), str(program), query,
        edited, str(run.edits)]))
    if result.timed_out:
        run.faults.append(f"{title}: {result.failure}")
    return {name: float(rest.split()[0])
            for name, _, rest in (line.partition(":") for line in result.output.splitlines())}


def measure(run: Run, job: Job) -> Figures:
    figures = drive(run, job.row.name, job.facts, job.row.path, job.row.query, EDITED)
    if figures:
        found = int(figures["answers"])
        if found != run.expected(job.row, found):
            run.faults.append(f"{job.row.name}: {found} answers, not {job.row.answers}")
    return figures


def speed(runs: list[Figures], name: str) -> list[float]:
    return [figures["fresh solve"] / figures[name] for figures in runs]


def median_of(runs: list[Figures], name: str, unit: str | None = None) -> str:
    """Of the figure, or of its ratio to another of the same run."""
    return figure(statistics.median(
        figures[name] / (figures[unit] if unit else 1) for figures in runs))


def speeds(runs: list[Figures]) -> list[str]:
    names = ["update, median", "update, 99th percentile", "update, worst",
             "deletion, 99th percentile", "insertion, 99th percentile"]
    return [*(figure(statistics.median(speed(runs, name))) for name in names),
            figure(min(speed(runs, "update, worst")))]


def costs(runs: list[Figures]) -> list[str]:
    return [median_of(runs, "first solve", "fresh solve"),
            median_of(runs, "first peak", "fresh peak"),
            *(f"{median_of(runs, name)} MB"
              for name in ("after the first edit", "halfway", "after the last edit"))]


def section(run: Run) -> str:
    times, memory = [], []
    for job in run.jobs([row for row in run.rows if row.program == QUESTIONS_PROGRAM]):
        runs = [measure(run, job) for _ in range(run.setup.repetitions)]
        if all(runs):
            times.append([job.row.name, f"{median_of(runs, 'fresh solve')} s", *speeds(runs)])
            memory.append([job.row.name, *costs(runs)])
    return "\n".join([
        "## Updates\n",
        f"Times as fast as a fresh solve, which excludes loading, over {run.edits:,} deletions and "
        "re-insertions. All but the last column are medians over the runs.\n",
        report.table(["Row", "Fresh solve", "Median", "99th percentile", "Worst",
                      "99th of deletions", "99th of insertions", "Worst of any run"], times),
        report.table(["Row", "First solve / fresh", "Its peak memory / fresh",
                      "After the first edit", "Halfway", "After the last"], memory)])
