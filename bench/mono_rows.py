"""Analyses written with classes and monos, beside the same analyses written as rules."""
import random
import statistics
from dataclasses import dataclass
from pathlib import Path

import engines
import inputs
import laddder
import report
import updates
from engines import Result
from inputs import ROOT
from report import figure
from sections import Run

QUESTIONS = 5
MONOS = ROOT / "bench/monos"


@dataclass(frozen=True)
class Pair:
    name: str  # of the OODL program
    rules: Path
    subjects: tuple[str, ...]
    query: str  # with {} for the argument that a question binds
    values: tuple[str, int]  # the relation and column that questions are drawn from
    edited: str

    @property
    def programs(self) -> list[Path]:
        return [self.rules, MONOS / f"{self.name}.oodl"]


PAIRS = [
    Pair("pointsto", ROOT / "bench/programs/pointsto.dl", ("antlr", "guava"), "vP({}, Site)",
         ("load", 2), "vP0"),
    Pair("dependencies", MONOS / "dependencies.dl", ("antlr", "ant"), "dependsOn({}, Other)",
         ("target", 1), "target"),
    Pair("constants", MONOS / "constants.dl", ("antlr", "ant"), "constant({}, Field, N)",
         ("jump", 1), "putField"),
]


def facts(run: Run, pair: Pair, subject: str) -> Path:
    if pair.name == "pointsto":
        return inputs.facts(run.setup.cache, subject)
    return inputs.code(run.setup.cache, subject, laddder.SUBJECTS[subject])


def ask(run: Run, pair: Pair, folder: Path, query: str) -> list[Result]:
    """The cost of counting the answers in each program, once their digests are found equal."""
    def command(program: Path, *options: str) -> list[str]:
        return [str(run.setup.build / "ooddl-query"), f"--strategy={run.strategies[0]}", *options,
                "-F", str(folder), query, str(program)]

    title = f"{pair.name}, {folder.name}, {query}"
    digests = [engines.run_once(run.setup, ["bash", "-o", "pipefail", "-c", '"$@" | cksum', "-",
                                            *command(program)]) for program in pair.programs]
    if digests[0].failure or digests[0].output != digests[1].output:
        run.faults.append(f"{title}: the two programs' answers differ")
    results = engines.measure_in_turn(
        run.setup, [command(program, "--count") for program in pair.programs])
    return [run.noted(f"{title}, {program.name}", result)
            for program, result in zip(pair.programs, results)]


def questions(run: Run, pair: Pair, folder: Path) -> list[Result]:
    """Their mean time, and their greatest memory."""
    relation, column = pair.values
    values = sorted({row[column] for row in inputs.read(folder / f"{relation}.facts")})
    quoted = ['"' + value.replace("\\", "\\\\").replace('"', '\\"') + '"'
              for value in random.Random(0).sample(values, QUESTIONS)]
    asked = [ask(run, pair, folder, pair.query.format(value)) for value in quoted]
    failures = [result for results in asked for result in results if result.failure]
    return failures[:1] * 2 or [
        Result(statistics.mean(result.seconds for result in results),
               max(result.megabytes for result in results)) for results in zip(*asked)]


def edits(run: Run, pair: Pair, folder: Path) -> list[Result]:
    """The median edit, and the memory after the last. The driver checks against fresh solves."""
    runs = [[updates.drive(run, f"{program.name}, {folder.name}", folder, program,
                           pair.query.format("Key"), pair.edited) for program in pair.programs]
            for _ in range(run.setup.repetitions)]
    if not all(figures for turn in runs for figures in turn):
        return [Result(failure="failed")] * 2
    if runs[0][0]["answers"] != runs[0][1]["answers"]:
        run.faults.append(f"{pair.name}, {folder.name}: the two programs' answers differ")
    return [Result(*(statistics.median(figures[name] for figures in turns)
                     for name in ("update, median", "after the last edit")))
            for turns in zip(*runs)]


def line(title: str, task: str, results: list[Result]) -> list[str]:
    rules, monos = results
    ratios = ["", ""] if rules.failure or monos.failure else [
        figure(monos.seconds / rules.seconds), figure(monos.megabytes / rules.megabytes)]
    return [title, task, report.cell(rules), report.cell(monos), *ratios]


def section(run: Run) -> str:
    lines = []
    for pair in PAIRS:
        for subject in pair.subjects:
            if not any(row.name == subject for row in run.rows):
                continue
            title = f"{pair.name}, {subject}"
            try:
                folder = facts(run, pair, subject)
            except inputs.Unavailable as missing:
                run.skipped.add(f"{title}: {missing}")
                continue
            lines += [line(title, "whole", ask(run, pair, folder, pair.query.format("Key"))),
                      line(title, "a bound query", questions(run, pair, folder)),
                      line(title, "an edit", edits(run, pair, folder))]
    return "\n".join([
        "## Monos\n",
        f"A bound query is the mean of {QUESTIONS} random ones, with loading. An edit is the "
        f"median of {run.edits:,} deletions and re-insertions.\n",
        report.table(["Analysis", "Task", "Rules", "Classes and monos", "Time, as a ratio",
                      "Memory, as a ratio"], lines)])
