"""The cost of keeping a points-to analysis current while its allocation sites are edited."""
import dataclasses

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


def speeds(figures: Figures) -> list[str]:
    return [figure(figures["fresh solve"] / figures[f"{kind}, {rank}"])
            for kind in ("update", "deletion", "insertion")
            for rank in ("median", "99th percentile", "worst")]


def costs(figures: Figures) -> list[str]:
    return [figure(figures["first solve"] / figures["fresh solve"]),
            figure(figures["first peak"] / figures["fresh peak"]),
            *(f"{figure(figures[name])} MB"
              for name in ("fresh peak", "after the first edit", "halfway",
                           "after the last edit"))]


def section(run: Run) -> str:
    times, memory = [], []
    for job in run.jobs([row for row in run.rows if row.program == QUESTIONS_PROGRAM]):
        for analysis in ANALYSES:
            if figures := measure(run, job, analysis):
                times.append([job.row.name, analysis, f"{figure(figures['fresh solve'])} s",
                              *speeds(figures)])
                memory.append([job.row.name, analysis, *costs(figures)])
    return "\n".join([
        "## Updates\n",
        f"Times as fast as a fresh solve, which excludes loading, over {run.edits:,} deletions and "
        "re-insertions.\n",
        report.table(["Row", "Analysis", "Fresh solve", "Median", "99th percentile", "Worst",
                      "Deletions: median", "99th", "worst", "Insertions: median", "99th", "worst"],
                     times),
        report.table(["Row", "Analysis", "First solve / fresh", "Its peak memory / fresh",
                      "Fresh peak", "After the first edit", "Halfway", "After the last"], memory)])
