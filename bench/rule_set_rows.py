"""The rows' own rules as rule sets: what they cost beside the same rules at top level, and what a
derived field's repair costs beside a fresh solve."""
import random
import re

import engines
import inputs
import report
import rule_text
from engines import Job, Result
from report import figure
from sections import Run

COMPARED = ("antlr", "tc", "sg", "join", "citations", "win", "reach", "shortest", "right-from",
            "left-to")
# The base predicate that each of these has edited.
EDITED = {"antlr": "assign", "tc": "edge", "reach": "edge", "left-from": "edge"}
UPDATES = 2000
KEPT_OUT = 10  # a deleted fact comes back so many deletions later


def field(name: str) -> str:
    """What the rules call a base predicate, so that it is not the program's."""
    return f"{name}s"


class Wrapping:
    """The text of a row's program, in parts."""

    def __init__(self, job: Job) -> None:
        arities = rule_text.arities(job.program)
        self.bases = {file.stem: arities[file.stem] for file in engines.input_files(job)}
        self.rules = rule_text.ATOM.sub(
            lambda atom: f"{field(atom[1])}({atom[2]})" if atom[1] in self.bases else atom[0],
            job.program)
        self.semantics = " [wellfounded]" if job.row.undefined else ""
        self.query = job.row.query

    def declarations(self) -> str:
        return "".join(f"relation {name}({', '.join('abcdefgh'[:arity])})\n"
                       for name, arity in self.bases.items())

    def named(self) -> str:
        return f"rules all{self.semantics} {{\n{self.rules}}}\n"

    def by_infer(self) -> str:
        bindings = ", ".join(f"{field(name)} = {name}" for name in self.bases)
        return f"{self.declarations()}{self.named()}infer(all, {self.query}, {bindings}).size\n"

    def by_solve(self) -> str:
        facts = ", ".join(f"inject {name} into {field(name)}" for name in self.bases)
        return (f"{self.declarations()}{self.named()}val solution = solve all, {facts}\n"
                f"infer(solution, {self.query}).size\n")

    def holder(self) -> str:
        fields = "".join(f"var {field(name)} = {name}\n" for name in self.bases)
        read = (f"infer(all, {self.query})" if rule_text.is_bound(self.query)
                else self.query.partition("(")[0])
        return (f"{self.declarations()}class Holder {{\n{fields}{self.named()}"
                f"def count: Int = {read}.size\n}}\n")

    def by_field(self) -> str:
        return f"{self.holder()}new Holder().count\n"

    def by_changed_field(self) -> str:
        """Each set has to be made, since the program could change it."""
        clearing = "".join(f"  holder.{field(name)} = Set()\n" for name in self.bases)
        return (f"{self.holder()}def counted(): Int =\n  val holder = new Holder\n"
                f"  val count = holder.count\n{clearing}  count\ncounted()\n")

    def updating(self, name: str) -> str:
        """Makes the first edits, and asks after those from `first` on."""
        columns = ", ".join("abcdefgh"[:self.bases[name]])
        return f"""{self.holder()}relation edit(+step: Int, adds: Boolean, {columns})
@main def main(first: Int, last: Int): Int =
  val holder = new Holder
  var count = 0
  var step = 0
  while (step <= last)
    val (adds, {columns}) = edit(step).min
    if (adds) holder.{field(name)} += ({columns}) else holder.{field(name)} -= ({columns})
    if (step >= first) count = holder.count
    step += 1
  count
"""


def oodl_command(run: Run, job: Job, program: str, *arguments: str) -> list[str]:
    return [str(run.setup.build / "ooddl-query"), "-F", str(job.facts), *arguments,
            str(engines.stored(run.setup, "wrapped.oodl", program))]


def agreeing(result: Result, reference: Result) -> Result:
    if result.failure or reference.failure or result.output == reference.output:
        return result
    return Result(failure=f"{result.output.strip()}, not {reference.output.strip()}")


def beside_top_level(run: Run) -> str:
    lines = []
    for job in run.jobs([row for row in run.rows if row.name in COMPARED]):
        wrapping = Wrapping(job)
        programs = {"infer": wrapping.by_infer(), "solve": wrapping.by_solve(),
                    "field": wrapping.by_field(), "assigned field": wrapping.by_changed_field()}
        top, *results = engines.measure_in_turn(run.setup, [
            engines.count_command(run.setup, job, "auto"),
            *(oodl_command(run, job, program) for program in programs.values())])
        top = run.checked(job.row, "auto", top, 1)
        line = [job.row.name, f"`{job.row.query}`", report.cell(top)]
        for way, result in zip(programs, results):
            result = run.noted(f"{job.row.name}, {way}", agreeing(result, top))
            line.append(report.cell(result) if result.failure else
                        " and ".join(report.growth(top, result)))
        lines.append(line)
    return report.table(["Row", "Query", "At top level", "`infer`: times the time and memory",
                         "`solve`", "A derived field", "One over assigned fields"], lines)


def edit_facts(job: Job, name: str) -> str:
    """Deletions of random facts, which take turns with putting earlier ones back."""
    rows = random.Random(1).choices(inputs.read(job.facts / f"{name}.facts"), k=UPDATES)
    edits = []
    for i, row in enumerate(rows):
        edits += [("false", row), *([("true", rows[i - KEPT_OUT])] if i >= KEPT_OUT else [])]
    return "".join(f"edit({step}, {adds}, {', '.join(map(written, row))}).\n"
                   for step, (adds, row) in enumerate(edits[:UPDATES + 2]))


def written(cell: str) -> str:
    return cell if re.fullmatch(r"0|-?[1-9]\d*", cell) else '"' + re.sub(r'(["\\])', r"\\\1",
                                                                         cell) + '"'


def repairs(run: Run) -> str:
    """The first update costs a second solve, so the others are measured from after it."""
    lines = []
    for job in run.jobs([row for row in run.rows if row.name in EDITED]):
        name, last = EDITED[job.row.name], UPDATES + 1
        program = Wrapping(job).updating(name)
        edits = str(engines.stored(run.setup, "edits.dl", edit_facts(job, name)))
        unasked, fresh, started, repaired = engines.measure_in_turn(run.setup, [
            [*oodl_command(run, job, program, f"main({first}, {end}, R)"), edits]
            for first, end in [(last + 1, last), (last, last), (0, 1), (0, last)]])
        results = [run.noted(f"{job.row.name}, {title}", result) for title, result in [
            ("no query", unasked), ("fresh", fresh), ("one update", started),
            (f"{last} updates", agreeing(repaired, fresh))]]
        line = [job.row.name, f"`{job.row.query}`", *map(report.cell, results)]
        each = (repaired.seconds - started.seconds) / UPDATES
        lines.append(line + [""] if any(result.failure for result in results) else
                     line + [figure(1000 * each)])
    return report.table(["Row", "Query", "Updates alone", "Then a fresh solve", "Solve, one update",
                         f"{UPDATES:,} more, each with a query", "ms for each"], lines)


def section(run: Run) -> str:
    return f"## Rule sets\n\n{beside_top_level(run)}\n{repairs(run)}"
