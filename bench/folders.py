"""Whole Soufflé programs: those of analyses/, or any folder of NAME/program.dl with NAME/facts/."""
import fnmatch
import random
import statistics
import subprocess
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import engines
import inputs
import outputs
import report
import sections
from engines import Result
from inputs import Unavailable
from outputs import Outputs
from report import figure
from sections import Run

PLACE = "{}"
ASKED = "Asked"  # the variable that takes the place in the query for everything
SLOWEST = 3  # questions that run again as processes of their own


@dataclass(frozen=True)
class Program:
    name: str
    source: Path
    facts: Path
    includes: Path | None = None  # a folder of files that it may include
    written: int | None = None  # the rows of all outputs, if known


@dataclass(frozen=True)
class Questions:
    pattern: str  # a query, with PLACE for a value
    count: int
    column: tuple[str, int] | None  # a fact file and a column of it, from 0


def find(folder: Path, patterns: Sequence[str]) -> list[Program]:
    return [Program(source.parent.name, source, source.parent / "facts", source.parent)
            for source in sorted(folder.absolute().glob("*/program.dl"))
            if any(fnmatch.fnmatchcase(source.parent.name, pattern) for pattern in patterns)]


def own(run: Run) -> list[Program]:
    programs = []
    for row in run.analyses:
        try:
            facts = inputs.facts(run.setup.cache, row.input)
        except Unavailable as missing:
            run.skipped.add(f"{row.name}: {missing}")
            continue
        is_known = inputs.is_known_release(row.input, facts)
        if not is_known:
            run.skipped.add(f"{row.name}: its listed count, which is for another release")
        programs.append(Program(row.name, row.path, facts, None, row.written if is_known else None))
    return programs


def ooddl_command(run: Run, program: Program, strategy: str, *query: str) -> list[str]:
    return [str(run.setup.build / "ooddl-query"), f"--strategy={strategy}",
            "-F", str(program.facts), *query, str(program.source)]


def compiled(run: Run, program: Program) -> engines.Compiled | None:
    try:
        if "souffle" in run.engines:
            return engines.compiled(run.setup, program.source.read_bytes(), program.includes)
    except Unavailable as missing:
        run.skipped.add(f"Soufflé: {missing}")
    except subprocess.CalledProcessError:
        run.skipped.add(f"Soufflé on {program.name}, which it does not compile")
    return None


def prepare(run: Run, programs: Sequence[Program]) -> None:
    for program in programs:
        compiled(run, program)


def measured(run: Run, title: str, command: list[str],
             is_ours: bool = True) -> tuple[Result, Outputs]:
    """The outputs are those of the last repetition."""
    written: list[Outputs] = []

    def once() -> Result:
        result, digests = outputs.run_once(run.setup, command)
        written.append(digests)
        return result

    return run.noted(title, engines.repeated(run.setup, once), is_ours), written[-1]


def agreement(run: Run, program: Program, written: dict[str, Outputs]) -> str:
    """Sets the outputs of each engine that ended against those of the first."""
    if len(written) < 2:
        return "not compared"
    first, *others = written
    faults = [f"{program.name}, {engine}: these differ from {report.label(first)}'s: "
              + ", ".join(names)
              for engine in others if (names := outputs.differing(written[engine], written[first]))]
    run.faults += faults
    return "DIFFER" if faults else "equal" if first == "souffle" else "strategies agree"


def ratios(ours: Result, peer: Result | None) -> list[str]:
    if not peer or not report.are_comparable(ours, peer):
        return ["", ""]
    return [report.speed(ours, peer), report.growth(peer, ours)[1]]


def table_line(run: Run, program: Program) -> list[str]:
    binary = compiled(run, program)
    commands = {strategy: ooddl_command(run, program, strategy) for strategy in run.strategies}
    if binary:
        commands = {"souffle": binary.command(program.facts), **commands}
    runs = {engine: measured(run, f"{program.name}, {engine}", command, engine != "souffle")
            for engine, command in commands.items()}
    written = {engine: digests for engine, (result, digests) in runs.items() if not result.failure}
    sizes = next(iter(written.values()), {}).values()
    rows = sum(digest.rows for digest in sizes)
    if written and program.written not in (None, rows):
        run.faults.append(f"{program.name}: {rows} rows written, not {program.written}")
    ours = [runs[strategy][0] for strategy in run.strategies]
    peer = runs["souffle"][0] if binary else None
    return [program.name, f"{rows:,}" if written else "",
            f"{figure(sum(digest.size for digest in sizes) / 2**20)} MB" if written else "",
            *map(report.cell, ours), report.cell(peer),
            f"{binary.seconds:.0f} s" if binary else "",
            *(ratios(ours[0], peer) if ours else ["", ""]),
            *(report.growth(ours[0], other)[0] for other in ours[1:]),
            agreement(run, program, written)]


def whole_runs(run: Run, programs: Sequence[Program]) -> str:
    header = ["Program", "Rows written", "Size", *run.strategies, "Soufflé", "Its compilation",
              "Times as fast", "Share of its memory",
              *(f"{other} / {run.strategies[0]}" for other in run.strategies[1:]), "Outputs"]
    lines = [table_line(run, program) for program in programs]
    return "## Whole programs\n\n" + report.table(header, lines)


def section(run: Run) -> str:
    return whole_runs(run, own(run)) if run.analyses else ""


def constants(run: Run, program: Program, questions: Questions) -> list[str]:
    """What may stand in the pattern's place, as it is written in a query."""
    if not questions.column:
        query = f"asked_value({ASKED})"
        rule = engines.stored(run.setup, "values.dl", f"{query} :- {open_query(questions)}.\n")
        command = ooddl_command(run, program, run.strategies[0], "--format=tsv", query, str(rule))
        values = run.noted(f"{program.name}, values", engines.run_once(run.setup, command))
        cells = set(values.output.split("\n"))
    else:
        name, column = questions.column
        try:
            with open(program.facts / name, errors="surrogateescape") as file:
                cells = {line.rstrip("\n").split("\t")[column] for line in file}
        except (OSError, IndexError):
            run.skipped.add(f"{program.name}: its facts have no {name} with {column + 1} columns")
            return []
    return sorted(cell.replace("\\", "\\\\").replace('"', '\\"') for cell in cells if cell)


def open_query(questions: Questions) -> str:
    return questions.pattern.replace(f'"{PLACE}"', PLACE).replace(PLACE, ASKED)


def question_line(run: Run, program: Program, questions: Questions) -> list[str]:
    def as_process(query: str) -> Result:
        command = ooddl_command(run, program, run.strategies[0], "--format=tsv", query)
        return measured(run, f"{program.name}, {query}", command)[0]

    def share(part: float, whole: float) -> str:
        return f"{figure(100 * part / whole)}%"

    values = constants(run, program, questions)
    if not values:
        return []
    chosen = random.Random(1).sample(values, min(questions.count, len(values)))
    queries = [questions.pattern.replace(PLACE, value) for value in chosen]
    full = open_query(questions)
    times = sections.timed_questions(run, program.name, program.source, program.facts, full,
                                     [full, full, *queries])
    whole, _ = measured(run, f"{program.name}, whole",
                        ooddl_command(run, program, run.strategies[0]))
    if not times or whole.failure:
        return []
    relation, *times = times
    ranked = [query for _, query in sorted(zip(times, queries))]
    middle, *slowest = map(as_process, [ranked[len(ranked) // 2], *ranked[-SLOWEST:]])
    if any(result.failure for result in (middle, *slowest)):
        return []
    return [program.name, str(len(queries)), f"{figure(whole.seconds)} s",
            share(middle.seconds, whole.seconds),
            share(max(result.seconds for result in (middle, *slowest)), whole.seconds),
            f"{figure(relation)} s", share(statistics.median(times), relation),
            share(max(times), relation)]


def bound_questions(run: Run, programs: Sequence[Program], questions: Questions) -> str:
    header = ["Program", "Questions", "Whole run", "Median", "Worst",
              "Whole relation, once loaded", "Median", "Worst"]
    lines = [question_line(run, program, questions) or [program.name, "failed"]
             for program in programs]
    return (f"## One question: `{questions.pattern}`\n\n"
            "The first shares are of processes, with loading on both sides. The last are from "
            "loaded facts and empty tables, with loading on neither.\n\n"
            + report.table(header, lines))
