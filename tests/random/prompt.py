"""Runs a script of edits and queries through the prompt, as a program would from a pipe."""
import json
import shlex
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

import command
from command import Refused
from programs import Pattern, Program, Rule


@dataclass(frozen=True)
class Change:
    adds: bool
    fact: tuple  # as in a program

    def __str__(self):
        predicate, row = self.fact
        return f"{'+' if self.adds else '-'}{predicate.atom(row)}."


@dataclass(frozen=True)
class Transaction:
    changes: tuple

    def __str__(self):
        return " ".join(map(str, self.changes))


@dataclass(frozen=True)
class Ask:
    query: object
    count: bool = False

    def __str__(self):
        return f":count {self.query}" if self.count else f"?- {self.query}."


@dataclass(frozen=True)
class Switch:
    strategy: str

    def __str__(self):
        return f":strategy {self.strategy}"


@dataclass(frozen=True)
class Script:
    program: Program
    strategy: str
    steps: list  # of Transaction, Ask, Switch and Rule

    def predicates(self):
        """Those that the steps edit, define or ask about by a pattern."""
        named = set()
        for step in self.steps:
            if isinstance(step, Transaction):
                named |= {change.fact[0] for change in step.changes}
            elif isinstance(subject := getattr(step, "query", step), (Pattern, Rule)):
                named.add(subject.predicate)
        return named

    def input(self):
        return "".join(f"{step}\n" for step in self.steps)

    def arguments(self):
        used = [self.strategy, *(step.strategy for step in self.steps if isinstance(step, Switch))]
        plugins = sorted({option for name in used for option in command.plugin_options(name)})
        return [str(Path(command.COMMAND).resolve()), "-i", "--format=json", *plugins,
                f"--strategy={self.strategy}", f"--timeout={command.TIMEOUT}", "--max-memory=1G",
                "--facts=.", self.program.name]

    def as_shell(self):
        files = "".join(f"cat >{name} <<'FILE'\n{text}FILE\n"
                        for name, text in self.program.all_files().items())
        return (f'cd "$(mktemp -d)"\n{files}'
                f"{shlex.join(self.arguments())} <<'END'\n{self.input()}END\n")


def as_rule_text(value):
    """For the values that generated programs have, whose strings need no quotes."""
    if isinstance(value, str):
        return value
    if isinstance(value, list):
        return f"({', '.join(map(as_rule_text, value))})"
    if "set" in value:
        return "{" + ", ".join(map(as_rule_text, value["set"])) + "}"
    if "float" in value:
        return value["float"] + "()"
    return value["constructor"] + as_rule_text(value["arguments"])


def read_reply(reply):
    if "answers" not in reply:
        return int(reply.get("count", 0))
    return [(tuple(as_rule_text(answer[name]) for name in reply["variables"]),
             answer.get("truth") != "undefined") for answer in reply["answers"]]


def run(script):
    """A reply for each step: for a query its count, or its answers as command.ask gives them."""
    with tempfile.TemporaryDirectory() as folder:
        for name, text in script.program.all_files().items():
            (Path(folder) / name).write_text(text)
        try:
            result = subprocess.run(script.arguments(), cwd=folder, input=script.input(),
                                    capture_output=True, text=True, errors="replace",
                                    timeout=3 * command.TIMEOUT, check=False)
        except subprocess.TimeoutExpired as expired:
            raise Refused(None, "it did not end") from expired
    lines = result.stdout.splitlines()
    if result.returncode != 0 or len(lines) != len(script.steps):
        errors = [f"{step}\n{line}\n" for step, line in zip(script.steps, lines)
                  if '"error":' in line]
        raise Refused(result.returncode, "".join(errors[:1]) + result.stderr
                      + f"{len(lines)} replies to {len(script.steps)} lines")
    return [read_reply(json.loads(line, parse_int=str, parse_float=str)) for line in lines]
