"""End-to-end cases: commands with their expected output, in files named NAME.case.

    # a comment
    + interpreter                           the commands below also run with --interpret
    $ ooddl-query 'vP(V,o2)' pointsto.dl    split as a shell would, and run in the file's folder
    V = q                                   standard output, exactly
    ! unknown predicate                     standard error has this; with no such line, it is empty
    ? 1                                     the exit status, 0 if absent
    < p(1).                                 a line of standard input
    | ! text                                output that starts with one of these marks, or is blank
"""

import difflib
import shlex
import subprocess
from dataclasses import dataclass, field
from pathlib import Path


@dataclass
class Case:
    path: Path
    line: int
    arguments: list[str]
    also_interpreted: bool
    stdin: list[str] = field(default_factory=list)
    stdout: list[str] = field(default_factory=list)
    stderr: list[str] = field(default_factory=list)
    status: int = 0

    def names_strategy(self) -> bool:
        return any(word.split("=")[0] in ("--strategy", "--interpret") for word in self.arguments)

    def add(self, mark: str, rest: str) -> None:
        if mark == "?":
            self.status = int(rest)
        else:
            {"<": self.stdin, "|": self.stdout, "!": self.stderr}[mark].append(rest)


def read_cases(path: Path) -> list[Case]:
    cases: list[Case] = []
    also_interpreted = False
    for number, line in enumerate(decode(path.read_bytes()).split("\n"), 1):
        mark, _, rest = line.partition(" ")
        if not line or line.startswith("#"):
            continue
        if line == "+ interpreter":
            also_interpreted = True
        elif mark == "$":
            words = shlex.split(rest)
            if words[:1] != ["ooddl-query"]:
                raise ValueError(f"{path}:{number}: the command must be ooddl-query")
            cases.append(Case(path, number, words[1:], also_interpreted))
        elif not cases:
            raise ValueError(f"{path}:{number}: expected a command, '$ ooddl-query ...'")
        elif mark in ("<", "|", "!", "?"):
            cases[-1].add(mark, rest)
        else:
            cases[-1].stdout.append(line)
    if not cases:
        raise ValueError(f"{path}: no command")
    return cases


def decode(data: bytes) -> str:
    return data.decode("utf-8", "surrogateescape")


def join(lines: list[str]) -> bytes:
    return "".join(line + "\n" for line in lines).encode("utf-8", "surrogateescape")


def run_case(case: Case, command: list[str], timeout: float) -> list[str]:
    """The ways in which the command departs from the case."""
    result = subprocess.run(command + case.arguments, cwd=case.path.parent, input=join(case.stdin),
                            capture_output=True, timeout=timeout, check=False)
    stderr = decode(result.stderr)
    faults = []
    if result.returncode != case.status:
        faults.append(f"exit status {result.returncode}, expected {case.status}")
    if result.stdout != join(case.stdout):
        faults += difflib.unified_diff(case.stdout + [""], decode(result.stdout).split("\n"),
                                       "expected", "printed", lineterm="")
    faults += [f"standard error lacks: {part}" for part in case.stderr if part not in stderr]
    if stderr and (faults or not case.stderr):
        faults += ["standard error:"] + stderr.splitlines()
    return faults
