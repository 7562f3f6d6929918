"""The cost of keeping a points-to analysis current while its allocation sites are edited."""
import dataclasses
import statistics

import engines
import report
from engines import Job
from report import figure
from sections import QUESTIONS_PROGRAM, Run
from workloads import PROGRAMS

ANALYSES = {"plain": ("pointsto.dl", "vP(V,H)"), "k = 5": ("pointsto-k.dl", "vP(V;S)")}
EDITED = "vP0"
PATIENCE = 40  # times the limit of a single run

Figures = dict[str, float]


def measure(run: Run, job: Job, analysis: str) -> Figures:
    """What the driver reports, by name; nothing on a failure."""
    program, query = ANALYSES[analysis]
    title = f"{job.row.name}, {analysis}, {run.edits} edits"
    patient = dataclasses.replace(run.setup, timeout=PATIENCE * run.setup.timeout)
    result = run.noted(title, engines.run_once(patient, [
        str(run.setup.build / "updates"), run.strategies[0], str(job.facts),
        str(PROGRAMS / program), query, EDITED, str(run.edits)]))
    if result.timed_out:
        run.faults.append(f"{title}: {result.failure}")
    figures = {name: float(rest.split()[0])
               for name, _, rest in (line.partition(":") for line in result.output.splitlines())}
    if figures and program == job.row.program:
        found = int(figures["answers"])
        if found != run.expected(job.row, found):
            run.faults.append(f"{title}: {found} answers, not {job.row.answers}")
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
        for analysis in ANALYSES:
            runs = [measure(run, job, analysis) for _ in range(run.setup.repetitions)]
            if all(runs):
                names = [job.row.name, analysis]
                times.append([*names, f"{median_of(runs, 'fresh solve')} s", *speeds(runs)])
                memory.append([*names, *costs(runs)])
    return "\n".join([
        "## Updates\n",
        f"Times as fast as a fresh solve, which excludes loading, over {run.edits:,} deletions and "
        "re-insertions. All but the last column are medians over the runs.\n",
        report.table(["Row", "Analysis", "Fresh solve", "Median", "99th percentile", "Worst",
                      "99th of deletions", "99th of insertions", "Worst of any run"], times),
        report.table(["Row", "Analysis", "First solve / fresh", "Its peak memory / fresh",
                      "After the first edit", "Halfway", "After the last"], memory)])
