"""The measurements. Each gives its part of the report, and checks every answer on the way."""
import dataclasses
import math
import random
import statistics
import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import engines
import inputs
import report
import rule_text
from engines import PEERS, Job, Result, Setup
from inputs import Unavailable
from report import figure
from workloads import Analysis, Row

SHUFFLES = 3
GROWTH = 10
RETIMED = 5
QUESTIONS_PROGRAM = "pointsto.dl"


@dataclass
class Run:
    setup: Setup
    rows: Sequence[Row]
    engines: Sequence[str]
    baseline: Path | None = None  # another build of the command
    edits: int = 0
    analyses: Sequence[Analysis] = ()
    question_count: int = 0
    results: report.Results = field(default_factory=dict)
    faults: list[str] = field(default_factory=list)
    skipped: set[str] = field(default_factory=set)
    counted: dict[Row, int] = field(default_factory=dict)

    @property
    def strategies(self) -> list[str]:
        return [engine for engine in self.engines if engine not in PEERS]

    def jobs(self, rows: Sequence[Row]) -> Iterator[Job]:
        for row in rows:
            try:
                yield Job(row, row.text(), inputs.facts(self.setup.cache, row.input))
            except Unavailable as missing:
                self.skipped.add(f"{row.name}: {missing}")

    def commands(self, job: Job) -> Iterator[tuple[str, list[str]]]:
        for engine in self.engines:
            try:
                if engine not in PEERS or engine in job.row.peers:
                    yield engine, engines.count_command(self.setup, job, engine)
            except Unavailable as missing:
                self.skipped.add(f"{report.label(engine)}: {missing}")

    def expected(self, row: Row, found: int) -> int:
        """Another release of a jar has other answers: then all must agree with the first."""
        if row not in self.counted:
            known = inputs.is_known_release(row.input, inputs.facts(self.setup.cache, row.input))
            self.counted[row] = row.answers if known else found
            if not known:
                self.skipped.add(f"{row.name}: its listed count, which is for another release")
        return self.counted[row]

    def noted(self, title: str, result: Result, is_ours: bool = True) -> Result:
        print(f"{title}: {result.failure or report.cell(result)}", file=sys.stderr, flush=True)
        if result.failure and not result.timed_out and is_ours:
            self.faults.append(f"{title}: {result.failure}")
        return result

    def count(self, row: Row, engine: str, command: list[str], copies: int = 1) -> Result:
        return self.checked(row, engine, engines.measure(self.setup, command), copies)

    def checked(self, row: Row, engine: str, result: Result, copies: int = 1) -> Result:
        if not result.failure:
            found = int(result.output.split()[-1])
            wanted = copies * self.expected(row, found // copies)
            if found != wanted:
                wrong = Result(failure=f"{found} answers, not {wanted}")
                return self.noted(f"{row.name}, {engine}", wrong)
        return self.noted(f"{row.name}, {engine}", result, engine not in PEERS)

    def count_by_first_strategy(self, job: Job, copies: int = 1, *options: str) -> Result:
        command = engines.count_command(self.setup, job, self.strategies[0])
        return self.count(job.row, self.strategies[0], [*command, *options], copies)


def prepare(run: Run) -> None:
    """Fills the cache, and measures nothing."""
    for job in run.jobs(run.rows):
        ready = [engine for engine, _ in run.commands(job)]
        if job.row.is_full_result:
            enlarged(run, job)
        print(f"{job.row.name}: ready for {', '.join(ready)}", file=sys.stderr, flush=True)


def check_undefined(run: Run, job: Job, strategy: str) -> None:
    command = engines.ooddl_command(run.setup, job, f"--strategy={strategy}")
    found = engines.run_once(run.setup, command).output.count("(undefined)")
    if found != job.row.undefined:
        run.faults.append(f"{job.row.name}, {strategy}: {found} undefined, not {job.row.undefined}")


def peers(run: Run) -> str:
    for job in run.jobs(run.rows):
        run.results[job.row] = {}
        for engine, command in run.commands(job):
            result = run.results[job.row][engine] = run.count(job.row, engine, command)
            if job.row.undefined and engine not in PEERS and not result.failure:
                check_undefined(run, job, engine)
    ran = [engine for engine in run.engines if any(engine in row for row in run.results.values())]
    tables = [report.measurements(run.results, ran)]
    tables += [report.ratios(run.results, run.strategies, peer)
               for peer in PEERS if peer in ran and run.strategies]
    return "## Time and memory\n\n" + "\n".join(tables)


def baseline(run: Run) -> str:
    lines, pairs = [], []
    for job in run.jobs(run.rows):
        for strategy in run.strategies:
            command = engines.count_command(run.setup, job, strategy)
            old, new = engines.measure_in_turn(run.setup,
                                               [[str(run.baseline), *command[1:]], command])
            old = run.checked(job.row, f"{strategy}, baseline", old)
            new = run.checked(job.row, strategy, new)
            lines.append([job.row.name, strategy, report.cell(old), report.cell(new),
                          *report.growth(old, new)])
            if not old.failure and not new.failure:
                pairs.append((old, new))
    lines.append(["**Geometric mean**", "", "", "",
                  report.mean(new.seconds / old.seconds for old, new in pairs),
                  report.mean(new.megabytes / old.megabytes for old, new in pairs)])
    header = ["Row", "Strategy", "Baseline", "This build", "Ratio of times", "Ratio of memory"]
    return "## Beside another build\n\n" + report.table(header, lines)


def order(run: Run) -> str:
    lines = []
    for job in run.jobs([row for row in run.rows if row.is_rules]):
        programs = [job.program] + [rule_text.shuffled(job.program, random.Random(seed))
                                    for seed in range(SHUFFLES)]
        results = [run.count_by_first_strategy(dataclasses.replace(job, program=program))
                   for program in programs]
        times = [result.seconds for result in results]
        spread = "" if any(r.failure for r in results) else figure(max(times) / min(times))
        lines.append([job.row.name, *map(report.cell, results), spread])
    header = ["Row", "As written", *(f"Shuffle {i + 1}" for i in range(SHUFFLES)),
              "Slowest / fastest"]
    return "## Order of rules and atoms\n\n" + report.table(header, lines)


def dialect(run: Run) -> str:
    lines = []
    for job in run.jobs([row for row in run.rows if "souffle" in row.peers]):
        strategy = run.strategies[0]
        native = run.count_by_first_strategy(job)
        direct = run.count(job.row, f"{strategy}, from Soufflé's text",
                           engines.souffle_text_command(run.setup, job, strategy))
        ratio = "" if native.failure or direct.failure else figure(direct.seconds / native.seconds)
        lines.append([job.row.name, report.cell(native), report.cell(direct), ratio])
    header = ["Row", "Rules", "Soufflé's text", "Ratio of times"]
    return "## The Soufflé versions, run directly\n\n" + report.table(header, lines)


def enlarged(run: Run, job: Job) -> Job:
    return dataclasses.replace(job, facts=inputs.copies(run.setup.cache, job.row.input, GROWTH))


def scale(run: Run) -> str:
    lines = []
    for job in run.jobs([row for row in run.rows if row.is_full_result and row.scales]):
        small = run.count_by_first_strategy(job)
        large = run.count_by_first_strategy(enlarged(run, job), GROWTH)
        alone = run.count_by_first_strategy(enlarged(run, job), GROWTH, "-j1")
        gain = "" if large.failure or alone.failure else figure(alone.seconds / large.seconds)
        lines.append([job.row.name, report.cell(small), report.cell(large),
                      *report.growth(small, large), report.cell(alone), gain])
    header = ["Row", "Input", f"{GROWTH} copies", "Growth in time", "Growth in memory",
              f"{GROWTH} copies, `-j1`", "Gain from threads"]
    return "## Ten times the input\n\n" + report.table(header, lines)


def random_questions(job: Job, pattern: str, columns: list[tuple[str, int]],
                     count: int) -> list[str]:
    values = sorted({row[column] for relation, column in columns
                     for row in inputs.read(job.facts / f"{relation}.facts")})
    return [pattern.format(value) for value in random.Random(1).choices(values, k=count + 1)]


def timed_questions(run: Run, name: str, program: Path, facts: Path, full: str,
                    queries: list[str]) -> list[float]:
    """The seconds that each query takes from loaded facts and empty tables; none on a failure.
    The first query is only a warm-up, which indexes the facts."""
    text = "".join(query + "\n" for query in queries)
    patient = dataclasses.replace(run.setup, timeout=20 * run.setup.timeout)
    title = f"{name}, {len(queries) - 1} questions"
    alone = run.noted(title, engines.run_once(patient, [
        str(run.setup.build / "one_question"), run.strategies[0], str(facts), str(program),
        str(engines.stored(run.setup, "queries", text))]))
    # With the full result solved first, these counts are read from its table.
    everything = engines.stored(run.setup, "queries", f"{full}\n{text}")
    together = engines.run_once(patient, [str(run.setup.build / "ooddl-query"), "--count",
                                          f"--queries={everything}", "-F", str(facts),
                                          str(program)])
    lines = [line.split() for line in alone.output.splitlines()]
    if lines and [count for count, _ in lines] != together.output.split()[1:]:
        run.faults.append(f"{title}: the counts differ from those in the full result")
    return [float(seconds) for _, seconds in lines[1:]]


def timed_on_row(run: Run, job: Job, queries: list[str]) -> list[float]:
    return timed_questions(run, job.row.name, engines.program_file(run.setup, job), job.facts,
                           job.row.query, queries)


def retimed_worst(run: Run, job: Job, queries: list[str], times: list[float]) -> float:
    """The slowest of a thousand single timings is partly the machine's worst moment. So the slowest
    few queries run again, in turn with the full query, and their medians are compared."""
    turn = [query for _, query in sorted(zip(times, queries))[-RETIMED:]] + [job.row.query]
    again = timed_on_row(run, job, turn[:1] + turn * run.setup.repetitions)
    *slowest, whole = (statistics.median(again[i::len(turn)] or [math.nan])
                       for i in range(len(turn)))
    return max(slowest) / whole


def questions(run: Run) -> str:
    directions = {'vP("{}",H)': [("vP0", 0), ("assign", 0), ("assign", 1), ("load", 2)],
                  'vP(V,"{}")': [("vP0", 1)]}
    lines = []
    for job in run.jobs([row for row in run.rows if row.program == QUESTIONS_PROGRAM]):
        full = timed_on_row(run, job, [job.row.query] * 4)
        for pattern, columns in directions.items():
            queries = random_questions(job, pattern, columns, run.question_count)
            times = timed_on_row(run, job, queries)
            if full and times:
                whole = statistics.median(full)
                lines.append([job.row.name, f"`{pattern.format('…')}`", f"{figure(whole)} s",
                              f"{figure(100 * statistics.median(times) / whole)}%",
                              f"{figure(100 * max(times) / whole)}%",
                              f"{figure(100 * retimed_worst(run, job, queries[1:], times))}%"])
    header = ["Row", f"{run.question_count:,} queries", "Solving everything", "Median", "Worst",
              "Worst, timed again"]
    return "## One question\n\n" + report.table(header, lines)
