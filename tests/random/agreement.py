"""The checks that every generated program must pass, and the shrinking of one that does not.

OODDL_SEEDS=FIRST:END replaces each test's few seeds, for a long run or to repeat one failure.
OODDL_STRATEGIES=A,B chooses the strategies, which may come from OODDL_PLUGIN=FILE.so.
OODDL_SHRINK=N tries at most N smaller programs.
"""
import dataclasses
import os
import random
import unittest
from dataclasses import dataclass

import command
import names
from command import Refused
from programs import Pattern, Program, full_pattern, random_pattern

STRATEGIES = os.environ.get("OODDL_STRATEGIES", "bes,tabled,seminaive,auto").split(",")
PATTERNS = 24
SHRINKING_STEPS = int(os.environ.get("OODDL_SHRINK", 1500))


@dataclass(frozen=True)
class Trial:
    """One process: the queries that it is given, and how."""
    strategy: str
    queries: list
    limit: int = 0
    count: bool = False
    read_back: str = ""  # runs what --emit prints for this stage

    def options(self):
        return [f"--limit={self.limit}"] * bool(self.limit) + ["--count"] * self.count

    def __str__(self):
        options = [f"--strategy={self.strategy}", *self.options()]
        options += [f"on the output of --emit={self.read_back}"] * bool(self.read_back)
        return " ".join(options) + "".join(f"\n?- {query}." for query in self.queries)


def naive_reference(program, queries):
    """A long run passes over the rare program that would take the naive evaluator long."""
    options = ["--timeout=3"] * ("OODDL_SEEDS" in os.environ)
    return [dict(answers) for answers in command.ask(program, "naive", queries, *options)]


class Oracle:
    """What the answers should be. The reference is never asked a bound query of one atom: that
    is worked out here, from the full result."""

    def __init__(self, program, reference):
        program = dataclasses.replace(program, names=names.Names())
        self.full = [full_pattern(one) for one in program.predicates if not one.inputs]
        asked = self.full + program.conjunctions
        self.known = dict(zip(asked, reference(program, asked)))

    def answers(self, query):
        if query not in self.known:
            self.known[query] = query.select(self.known[full_pattern(query.predicate)])
        return self.known[query]


def difference(found, expected):
    def show(answers):
        return ", ".join(f"({', '.join(row)})" + ("" if truth else " undefined")
                         for row, truth in sorted(answers)[:8]) or "none"

    return (f"missing: {show(expected.items() - set(found))}\n"
            f"wrong: {show(set(found) - expected.items())}\n"
            f"{len(found)} answers for {len(expected)}")


def is_right(found, expected, limit):
    size = min(limit, len(expected)) if limit else len(expected)
    return len(found) == len(set(found)) == size and set(found) <= expected.items()


def read_back(program, text, name="p.oodl"):
    return Program(facts=[fact for fact in program.facts if fact[0].in_file], preamble=text,
                   name=name, names=program.names, is_emitted=True)


def wrong_system(program, oracle, trial):
    """A system of equations holds its query."""
    for query in trial.queries:
        text = command.run(program, trial.strategy, [query], "--emit=pbes")
        found, = command.ask(read_back(program, text, "p.pbes"), trial.strategy, [])
        if not is_right(found, oracle.answers(query), 0):
            return f"{query}\n{text}{difference(found, oracle.answers(query))}"
    return None


def wrong_answers(program, oracle, trial):
    if trial.read_back == "pbes":
        return wrong_system(program, oracle, trial)
    if trial.read_back:
        program = read_back(program, command.run(program, trial.strategy, [], "--emit=datalog"))
    if trial.count:
        counts = command.run(program, trial.strategy, trial.queries, *trial.options()).split()
        wanted = [str(sum(oracle.answers(query).values())) for query in trial.queries]
        return None if counts == wanted else f"counted {counts}, not {wanted}"
    results = command.ask(program, trial.strategy, trial.queries, *trial.options())
    for query, found in zip(trial.queries, results):
        if not is_right(found, oracle.answers(query), trial.limit):
            return f"{query}\n{difference(found, oracle.answers(query))}"
    return None


def fault_in(program, oracle, trial):
    try:
        return wrong_answers(program, oracle, trial)
    except Refused as refusal:
        return str(refusal)


def plan_trials(rng, program, oracle):
    """Tables are shared, so a query is tried first in a process, after others, and after all."""
    values = sorted({value for rows in oracle.known.values() for row in rows for value in row})
    derived = {rule.predicate for rule in program.rules}
    targets = [(full.predicate, sorted(oracle.known[full])) for full in oracle.full]
    weights = [8 if predicate in derived else 1 for predicate, _ in targets]
    bound = [random_pattern(rng, predicate, rows, values + ["0", "absent"])
             for predicate, rows in rng.choices(targets, weights, k=PATTERNS)]
    bound += program.conjunctions

    def shuffled(queries):
        return rng.sample(queries, len(queries))

    for strategy in STRATEGIES:
        yield Trial(strategy, shuffled(bound) + shuffled(oracle.full))
        yield Trial(strategy, shuffled(bound + oracle.full), count=rng.random() < 0.3)
        yield Trial(strategy, [rng.choice(bound + oracle.full)], count=rng.random() < 0.2)
        yield Trial(strategy, shuffled(bound + oracle.full), limit=rng.randint(1, 3))
    yield Trial(rng.choice(STRATEGIES), oracle.full, read_back="datalog")
    yield Trial(rng.choice(STRATEGIES), shuffled(bound + oracle.full)[:2], read_back="pbes")


def shorter(items, fails):
    """Drops runs of items, halving their length, for as long as the rest still fails."""
    size = len(items)
    while size:
        start = 0
        while start < len(items):
            rest = items[:start] + items[start + size:]
            if fails(rest):
                items = rest
            else:
                start += size
        size //= 2
    return items


def shrunk_program(program, fails):
    def with_body(number, body):
        rules = list(program.rules)
        rules[number] = dataclasses.replace(rules[number], body=body)
        return dataclasses.replace(program, rules=rules)

    for part in ("rules", "facts", "bodies") * 2 + ("predicates",):
        if part == "bodies":
            for number, rule in enumerate(program.rules):
                program = with_body(number, shorter(rule.body,
                                                    lambda body: fails(with_body(number, body))))
        else:
            kept = shorter(getattr(program, part),
                           lambda items: fails(dataclasses.replace(program, **{part: items})))
            program = dataclasses.replace(program, **{part: kept})
    return program


def shrunk_report(program, reference, trial, fault):
    steps = iter(range(SHRINKING_STEPS))

    def fails(candidate, queries):
        nonlocal fault
        if not queries or next(steps, None) is None:
            return False
        asked = [query for query in queries if not isinstance(query, Pattern)]
        if any(query.predicate not in candidate.predicates
               for query in queries if query not in asked):
            return False
        try:
            oracle = Oracle(dataclasses.replace(candidate, conjunctions=asked), reference)
        except Refused:
            return False
        found = fault_in(candidate, oracle, dataclasses.replace(trial, queries=queries))
        if not found or found.startswith("exit") != fault.startswith("exit"):
            return False
        fault = found
        return True

    queries = shorter(trial.queries, lambda fewer: fails(program, fewer))
    program = shrunk_program(program, lambda smaller: fails(smaller, queries))
    queries = [program.names.source(str(query)) for query in queries]
    return f"{program}{dataclasses.replace(trial, queries=queries)}\n{fault}"


class AgreementTest(unittest.TestCase):
    def check_program(self, rng, program, reference):
        """Whether it was a real test: the reference ended, and the rules derived something."""
        try:
            oracle = Oracle(program, reference)
        except Refused as refusal:
            if refusal.status == command.LIMIT_REACHED:
                return False
            self.fail(f"the reference refuses\n{program}{refusal}")
        trials = list(plan_trials(rng, program, oracle))
        program = dataclasses.replace(program, names=names.for_rules(rng, program))
        for trial in trials:
            if fault := fault_in(program, oracle, trial):
                self.fail("\n" + shrunk_report(program, reference, trial, fault))
        facts = set(program.facts)
        return any((full.predicate, row) not in facts
                   for full in oracle.full for row in oracle.known[full])

    def check(self, generate, count, reference=naive_reference):
        if command.is_sanitized():  # each process then takes five times as long to start
            count = count // 3 + 1
        first, end = map(int, os.environ.get("OODDL_SEEDS", f"0:{count}").split(":"))
        barren = 0
        for seed in range(first, end):
            with self.subTest(OODDL_SEEDS=f"{seed}:{seed + 1}"):
                rng = random.Random(seed)
                barren += not self.check_program(rng, generate(rng), reference)
        self.assertLessEqual(barren, (end - first) // 2 + 1, "most programs derive nothing")
