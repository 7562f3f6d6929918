"""OODL programs that build their own input of a given size: how their cost grows with it, and how
compiled code compares with the interpreter. Also rule sets in an object that is being updated."""
import dataclasses
from collections.abc import Callable
from dataclasses import dataclass

import engines
import rbac
import report
from engines import Result
from report import figure
from sections import GROWTH, Run
from workloads import PROGRAMS

INTERPRETER_SECONDS = 10
FIRST_GRAPH = 50
GRAPH_GROWTH = 1.25


@dataclass(frozen=True)
class Sized:
    name: str  # of its program
    unit: str
    value: Callable[[int], str]  # of its main, worked out from the shape of the input
    size: int = 0


GROWING = [
    Sized("dependencies", "definitions", lambda n: f"({n + n // 10 - 1}, {n})", 1_000),
    Sized("constants", "statements", lambda n: f'({6 * n // 10}, {{"{(n // 10) ** 2}"}})', 200),
    Sized("writes", "field writes", lambda n: str(n * (n - 1) // 2), 100_000),
]
PATHS = Sized("path", "nodes", lambda n: str(n * n))


def measure(run: Run, row: Sized, size: int, option: str) -> Result:
    result = engines.measure(run.setup, [str(run.setup.build / "ooddl-query"), option,
                                         f"main({size}, R)", str(PROGRAMS / f"{row.name}.oodl")])
    if not result.failure and result.output != f"R = {row.value(size)}\n":
        result = Result(failure=f"{result.output.strip()}, not {row.value(size)}")
    return run.noted(f"{row.name}, {size} {row.unit}, {option}", result)


def growth(run: Run) -> str:
    lines = []
    for row in GROWING:
        for strategy in run.strategies:
            small, large = (measure(run, row, size, f"--strategy={strategy}")
                            for size in (row.size, GROWTH * row.size))
            lines.append([f"{row.name}: {row.size:,} {row.unit}", strategy, report.cell(small),
                          report.cell(large), *report.growth(small, large)])
    return report.table(["Row", "Strategy", "That size", f"{GROWTH} times it", "Growth in time",
                         "Growth in memory"], lines)


def against_interpreter(run: Run) -> str:
    once = dataclasses.replace(run, setup=dataclasses.replace(
        run.setup, timeout=INTERPRETER_SECONDS, repetitions=1))
    size, slow = FIRST_GRAPH, measure(once, PATHS, FIRST_GRAPH, "--interpret")
    while not (slower := measure(once, PATHS, int(size * GRAPH_GROWTH), "--interpret")).failure:
        size, slow = int(size * GRAPH_GROWTH), slower
    lines = [["`--interpret`", report.cell(slow), ""]]
    for strategy in run.strategies:
        fast = measure(run, PATHS, size, f"--strategy={strategy}")
        lines.append([strategy, report.cell(fast),
                      "" if fast.failure else figure(slow.seconds / fast.seconds)])
    return report.table([f"All paths between {size:,} nodes", "Cost", "Times as fast"], lines)


def access_control(run: Run) -> str:
    workload = rbac.workload()
    files = [PROGRAMS / "rbac.oodl", engines.stored(run.setup, "rbac.dl", workload.facts)]
    lines = []
    for way in ("infer", "field"):
        for strategy in run.strategies:
            result = engines.measure(run.setup, [
                str(run.setup.build / "ooddl-query"), f"--strategy={strategy}",
                f"main({way}, {workload.steps}, R)", *map(str, files)])
            if not result.failure and result.output != workload.answer:
                result = Result(failure=f"{result.output.strip()}, not {workload.answer}")
            run.noted(f"rbac, {way}, {strategy}", result)
            lines.append([f"rbac, {way}", strategy, report.cell(result)])
    return report.table([f"{rbac.USERS:,} users, {rbac.ROLES} roles, {rbac.QUERIES} queries",
                         "Strategy", "Cost"], lines)


def section(run: Run) -> str:
    return f"## OODL\n\n{growth(run)}\n{against_interpreter(run)}\n{access_control(run)}"
