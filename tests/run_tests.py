"""Runs the unit tests, the end-to-end cases and the test scripts, and counts them together."""

import argparse
import os
import re
import shlex
import signal
import subprocess
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from case_file import Case, read_cases, run_case

TESTS = Path(__file__).resolve().parent
STRATEGIES = ["bes", "tabled", "seminaive", "default", "interpreter"]
CASE_TIMEOUT = 120
PROGRAM_TIMEOUT = 900
REPORT_LINES = 80

# By default a sanitizer exits with 1, which a test of bad input would take for the right status.
SANITIZER_OPTIONS = {
    "ASAN_OPTIONS": "exitcode=99:allocator_may_return_null=1",
    "TSAN_OPTIONS": "exitcode=99:halt_on_error=1",
    "UBSAN_OPTIONS": "exitcode=99:print_stacktrace=1",
}


@dataclass
class Outcome:
    passed: int = 0
    failed: int = 0
    skipped: int = 0
    report: list[str] = field(default_factory=list)


@dataclass
class Job:
    name: str
    run: Callable[[], Outcome]


def last_number(pattern: str, text: str) -> int:
    return int(([0] + re.findall(pattern, text, re.MULTILINE))[-1])


def run_program(command: list[str]) -> tuple[int, str]:
    result = subprocess.run(command, cwd=TESTS.parent, stdin=subprocess.DEVNULL,
                            stdout=subprocess.PIPE, stderr=subprocess.STDOUT,
                            timeout=PROGRAM_TIMEOUT, check=False)
    return result.returncode, result.stdout.decode(errors="replace")


def conclude(outcome: Outcome, status: int, output: str) -> Outcome:
    """A program that crashes, or runs no test, has failed whatever it counted."""
    if status != 0 or outcome.passed + outcome.skipped == 0:
        outcome.failed = max(outcome.failed, 1)
        outcome.report = output.splitlines() + [f"exit status {status}"]
    return outcome


def run_unit(program: Path) -> Outcome:
    status, output = run_program([str(program)])
    passed, failed = output.count("[       OK ]"), output.count("[  FAILED  ]") // 2
    output = re.sub(r"^\[ +(RUN|OK) +\].*\n", "", output, flags=re.MULTILINE)
    return conclude(Outcome(passed, failed), status, output)


def run_script(script: Path) -> Outcome:
    status, output = run_program([sys.executable, "-B", "-m", "unittest", "discover",
                                  "-s", str(script.parent), "-p", script.name])
    failed = last_number(r"^FAILED .*failures=(\d+)", output)
    failed += last_number(r"^FAILED .*errors=(\d+)", output)
    skipped = last_number(r"^(?:OK|FAILED) .*skipped=(\d+)", output)
    passed = max(0, last_number(r"^Ran (\d+) test", output) - failed - skipped)
    return conclude(Outcome(passed, failed, skipped), status, output)


def check_case(case: Case, options: list[str]) -> Outcome:
    faults = run_case(case, [os.environ["OODDL_QUERY"]] + options, CASE_TIMEOUT)
    if not faults:
        return Outcome(passed=1)
    command = shlex.join(["ooddl-query"] + options + case.arguments)
    return Outcome(failed=1, report=[f"$ {command}"] + faults)


def strategy_options(strategy: str) -> list[str]:
    if strategy == "default":
        return []
    if strategy == "interpreter":
        return ["--interpret"]
    plugin = ["--plugin=" + os.environ["OODDL_NAIVE"]] if strategy == "naive" else []
    return plugin + ["--strategy=" + strategy]


def is_within(file: Path, paths: list[Path]) -> bool:
    return any(file.is_relative_to(path.resolve()) for path in paths)


def find_jobs(paths: list[Path], skipped: list[Path], build: Path,
              strategies: list[str]) -> Iterator[Job]:
    """The long jobs come first, so that the short ones fill the time around them."""
    def chosen(pattern: str) -> list[Path]:
        return [file for file in sorted(TESTS.glob(pattern))
                if is_within(file, paths) and not is_within(file, skipped)]

    for script in chosen("*/*_test.py"):
        yield Job(os.path.relpath(script), partial(run_script, script))
    for source in chosen("unit/*_test.c"):
        yield Job(os.path.relpath(source), partial(run_unit, build / "tests/unit" / source.stem))
    for file in chosen("cases/**/*.case") + chosen("released/**/*.case"):
        for case in read_cases(file):
            for strategy in ["default"] if case.names_strategy() else strategies:
                if strategy == "interpreter" and not case.also_interpreted:
                    continue
                yield Job(f"{os.path.relpath(file)}:{case.line}",
                          partial(check_case, case, strategy_options(strategy)))


def run_job(job: Job) -> Outcome:
    try:
        return job.run()
    except (OSError, subprocess.TimeoutExpired) as error:
        return Outcome(failed=1, report=[str(error)])


def print_failure(job: Job, report: list[str]) -> None:
    half = REPORT_LINES // 2
    if len(report) > REPORT_LINES:
        report = report[:half] + ["..."] + report[-half:]
    text = "\n    ".join([f"FAILED {job.name}"] + report)
    print(text.encode(errors="backslashreplace").decode(), flush=True)


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("paths", nargs="*", type=Path, default=[TESTS], metavar="PATH",
                        help="run only the tests in these files and folders")
    parser.add_argument("--skip", action="append", type=Path, default=[], metavar="PATH",
                        help="leave out the tests in this file or folder")
    parser.add_argument("--build", type=Path, default=TESTS.parent / "build", metavar="DIR")
    parser.add_argument("--strategy", action="append", metavar="NAME",
                        help="run cases under this strategy, or naive, default or interpreter")
    parser.add_argument("--jobs", type=int, default=2, metavar="N")
    return parser.parse_args()


def main() -> int:
    arguments = parse_arguments()
    build = arguments.build.resolve()
    # A shell's background job ignores SIGINT, and so would each command that a test interrupts.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    os.environ.update(OODDL_QUERY=str(build / "ooddl-query"), OODDL_NAIVE=str(build / "naive.so"))
    for name, value in SANITIZER_OPTIONS.items():
        os.environ.setdefault(name, value)
    jobs = list(find_jobs(arguments.paths, arguments.skip, build, arguments.strategy or STRATEGIES))
    total = Outcome()
    with ThreadPoolExecutor(arguments.jobs) as pool:
        for job, outcome in zip(jobs, pool.map(run_job, jobs)):
            total.passed += outcome.passed
            total.failed += outcome.failed
            total.skipped += outcome.skipped
            if outcome.failed:
                print_failure(job, outcome.report)
    skipped = f", {total.skipped} skipped" if total.skipped else ""
    print(f"{total.passed} passed, {total.failed} failed{skipped}")
    return 0 if total.passed and not total.failed else 1


if __name__ == "__main__":
    sys.exit(main())
