"""How each engine is prepared for a job, run and measured."""
import hashlib
import os
import shutil
import signal
import subprocess
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import inputs
import rule_text
from inputs import Unavailable, cached
from workloads import Row

PEERS = {"souffle": "Soufflé", "swipl": "SWI-Prolog"}


@dataclass(frozen=True)
class Setup:
    build: Path  # holds ooddl-query and the programs built from this folder
    cache: Path
    timeout: int
    repetitions: int


@dataclass(frozen=True)
class Job:
    row: Row
    program: str
    facts: Path


@dataclass(frozen=True)
class Result:
    seconds: float = 0
    megabytes: float = 0
    output: str = ""
    failure: str = ""  # empty after a run that ended well
    timed_out: bool = False


@dataclass(frozen=True)
class Compiled:
    """A program that Soufflé has compiled."""
    binary: Path
    seconds: float

    def command(self, facts: Path) -> list[str]:
        return [str(self.binary), "-j2", "-F", str(facts)]


def digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="surrogateescape")).hexdigest()[:12]


def stored(setup: Setup, name: str, text: str) -> Path:
    """A file in the cache with this text."""
    def write(folder: Path) -> None:
        (folder / name).write_text(text, errors="surrogateescape")

    return cached(setup.cache / "programs" / digest(name + text), write) / name


def tool(setup: Setup, name: str) -> Path:
    """One of this folder's C programs that need no library."""
    source = inputs.ROOT / f"bench/{name}.c"

    def build(folder: Path) -> None:
        subprocess.run([os.environ.get("CC", "cc"), "-O2", source, "-o", folder / name],
                       check=True)

    return cached(setup.cache / f"{name}-{digest(source.read_text())}", build) / name


def run_once(setup: Setup, command: list[str]) -> Result:
    with tempfile.NamedTemporaryFile("r") as report:
        run = subprocess.run([tool(setup, "measure"), str(setup.timeout), report.name, *command],
                             stdin=subprocess.DEVNULL, capture_output=True,
                             errors="surrogateescape", check=True)
        seconds, kilobytes, status = map(float, report.read().split())
    if status == -signal.SIGKILL and seconds >= setup.timeout:
        return Result(setup.timeout, failure=f"over {setup.timeout} s", timed_out=True)
    if status != 0:
        return Result(failure=f"status {status:.0f}: {' '.join(run.stderr.split())[:200]}")
    return Result(seconds, kilobytes / 1024, run.stdout)


def median(results: list[Result]) -> Result:
    return sorted(results, key=lambda result: result.seconds)[(len(results) - 1) // 2]


def repeated(setup: Setup, once: Callable[[], Result]) -> Result:
    """The run of median time. Noise matters little in a run of seconds, so that is not repeated."""
    results: list[Result] = []
    while len(results) < setup.repetitions:
        results.append(once())
        if results[-1].failure or results[-1].seconds > 5:
            return results[-1]
    return median(results)


def measure(setup: Setup, command: list[str]) -> Result:
    return repeated(setup, lambda: run_once(setup, command))


def measure_in_turn(setup: Setup, commands: list[list[str]]) -> list[Result]:
    """The same for several commands, which take turns so that all meet the same noise."""
    results: list[list[Result]] = [[] for _ in commands]
    turns = list(zip(commands, results))
    for repetition in range(setup.repetitions):
        for command, runs in turns[::-1] if repetition % 2 else turns:
            if not runs or not runs[-1].failure:
                runs.append(run_once(setup, command))
    return [runs[-1] if runs[-1].failure else median(runs) for runs in results]


def program_file(setup: Setup, job: Job) -> Path:
    return stored(setup, job.row.path.name, job.program)


def ooddl_command(setup: Setup, job: Job, *options: str) -> list[str]:
    return [str(setup.build / "ooddl-query"), *options, "-F", str(job.facts), job.row.query,
            str(program_file(setup, job))]


def input_files(job: Job) -> list[Path]:
    used = rule_text.arities(job.program)
    return [file for file in sorted(job.facts.iterdir()) if file.stem in used]


def souffle_text(job: Job) -> str:
    column_type = inputs.INPUTS[job.row.input].column_type
    written = job.row.path.with_suffix(".souffle")
    rules = written.read_text() if written.exists() else rule_text.souffle_program(
        job.program, [file.stem for file in input_files(job)], column_type)
    return rules + rule_text.souffle_query(job.row.query, column_type)


def souffle_text_command(setup: Setup, job: Job, strategy: str) -> list[str]:
    """ooddl, on the very program that Soufflé gets."""
    return [str(setup.build / "ooddl-query"), f"--strategy={strategy}", "-F", str(job.facts),
            str(stored(setup, "program.dl", souffle_text(job)))]


def compiled_folder(setup: Setup, text: bytes, includes: Path | None) -> Path:
    """Its name stands for Soufflé's version, the program, and the files beside it."""
    if not shutil.which("souffle"):
        raise Unavailable("install Soufflé 2.5 and put `souffle` on the PATH")
    version = subprocess.run(["souffle", "--version"], stdout=subprocess.PIPE, check=True).stdout
    if b"ooddl" in version:
        raise Unavailable("the `souffle` on the PATH is ooddl; put Soufflé 2.5 before it")
    beside = sorted(includes.rglob("*.dl")) if includes else []
    parts = [version, text, *(file.read_bytes() for file in beside if file.name != "program.dl")]
    return setup.cache / "souffle" / digest(repr(parts))


def compiled(setup: Setup, text: bytes, includes: Path | None = None) -> Compiled:
    def build(folder: Path) -> None:
        (folder / "program.dl").write_bytes(text)
        start = time.monotonic()
        subprocess.run(["souffle", "--no-warn", "-j2", *(["-I", str(includes)] if includes else []),
                        "-o", "program", "program.dl"], cwd=folder, check=True)
        (folder / "seconds").write_text(f"{time.monotonic() - start:.1f}\n")

    folder = cached(compiled_folder(setup, text, includes), build)
    return Compiled(folder / "program", float((folder / "seconds").read_text()))


def souffle_command(setup: Setup, job: Job) -> list[str]:
    return compiled(setup, souffle_text(job).encode()).command(job.facts)


def prolog_facts(setup: Setup, job: Job, file: Path) -> Path:
    def term(cell: str) -> str:
        if inputs.INPUTS[job.row.input].column_type == "number":
            return cell
        return "'" + cell.replace("\\", "\\\\").replace("'", "\\'") + "'"

    def write(folder: Path) -> None:
        with open(folder / "facts.pl", "w") as out:
            out.writelines(f"r_{file.stem}({','.join(map(term, row))}).\n"
                           for row in inputs.read(file))

    return cached(setup.cache / "prolog" / job.facts.name / file.stem, write) / "facts.pl"


def swipl_command(setup: Setup, job: Job) -> list[str]:
    if not shutil.which("swipl"):
        raise Unavailable("install swi-prolog-nox")
    written = job.row.path.with_suffix(".prolog")
    text = ":- style_check(-discontiguous), style_check(-singleton).\n"
    text += written.read_text() if written.exists() else rule_text.prolog_program(job.program)
    text += "".join(f":- include('{prolog_facts(setup, job, file)}').\n"
                    for file in input_files(job))
    query = rule_text.prefixed(job.row.query)
    if job.row.undefined:
        query = f"call_delays({query}, true)"
    return ["swipl", "--table-space=8g", "--stack-limit=4g", "-q", "-t", "halt", "-g",
            f"aggregate_all(count, {query}, Count), writeln(Count)",
            str(stored(setup, "program.pl", text))]


def count_command(setup: Setup, job: Job, engine: str) -> list[str]:
    """A command whose last word of output is the number of true answers."""
    if engine == "souffle":
        return souffle_command(setup, job)
    if engine == "swipl":
        return swipl_command(setup, job)
    return ooddl_command(setup, job, "--count", f"--strategy={engine}")
