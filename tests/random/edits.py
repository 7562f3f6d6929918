"""Random runs of edits and queries in one process, each answer checked against a fresh evaluation.

The variables of agreement.py apply, and OODDL_EDITS=N sets the number of edits in a run.
"""
import dataclasses
import os
import time

import command
import prompt
from agreement import (SHRINKING_STEPS, AgreementTest, Oracle, difference, is_right,
                       naive_reference, shorter, shrunk_program)
from command import Refused
from programs import Pattern, Rule, random_pattern
from prompt import Ask, Change, Script, Switch, Transaction

STRATEGIES = os.environ.get("OODDL_STRATEGIES", "seminaive,bes,tabled,auto,naive").split(",")
EDITS = int(os.environ.get("OODDL_EDITS", 7 if command.is_sanitized() else 14))
SHRINKING_SECONDS = 60
LONG = 300  # more answers than this take Python long to read, so they are mostly just counted


def is_fact(rule):
    return not rule.body and not any("X" in term for term in rule.head)


def after(program, step):
    if isinstance(step, Rule):
        return dataclasses.replace(program, rules=program.rules + [step])
    if not isinstance(step, Transaction):
        return program
    facts = dict.fromkeys(program.facts)
    for change in step.changes:
        if change.adds:
            facts[change.fact] = None
        else:
            facts.pop(change.fact, None)
    return dataclasses.replace(program, facts=list(facts))


class Oracles:
    """The reference's answers for each state of a program, worked out once and from nothing."""

    def __init__(self, reference):
        self.reference, self.known = reference, {}

    def of(self, program):
        state = (frozenset(program.facts),
                 *map(tuple, (program.rules, program.predicates, program.conjunctions)))
        if state not in self.known:
            self.known[state] = Oracle(program, self.reference)
        return self.known[state]


class Editor:
    """Draws edits. Removals are as likely as additions, so that the data keeps its density."""

    def __init__(self, rng, program, oracles):
        self.rng, self.program, self.oracles = rng, program, oracles
        self.removed, self.added = [], []

    def results(self, predicate):
        oracle = self.oracles.of(self.program)
        return sorted(row for full in oracle.full if full.predicate == predicate
                      for row in oracle.known[full])

    def new_fact(self):
        """For a derived predicate it is often a tuple that the rules give anyway."""
        rng, editable = self.rng, self.program.editable
        derived = {rule.predicate for rule in self.program.rules}
        predicate, = rng.choices(list(editable), [1 if one in derived else 4 for one in editable])
        draw = editable[predicate]
        rows = self.results(predicate) if predicate in derived or not draw else []
        if rows and rng.random() < 0.5:
            return predicate, rng.choice(rows)
        if draw:
            return predicate, draw(rng)
        return (predicate, tuple(map(rng.choice, zip(*rows)))) if rows else self.new_fact()

    def change(self):
        rng = self.rng
        held = [fact for fact in self.program.facts if fact[0] in self.program.editable]
        kinds = [(False, held, 8), (False, self.added, 3), (True, self.removed, 5), (True, held, 1),
                 (True, [self.new_fact()], 6), (False, [self.new_fact()], 1)]
        (adds, facts, _), = rng.choices(kinds, [weight * bool(some) for _, some, weight in kinds])
        change = Change(adds, rng.choice(facts))
        (self.added if adds else self.removed).append(change.fact)
        return change

    def transaction(self):
        """Now and then it empties a predicate, or brings back all that was removed."""
        rng, kind = self.rng, self.rng.random()
        changes = []
        if kind < 0.03:
            predicate = rng.choice(list(self.program.editable))
            changes = [Change(False, fact) for fact in self.program.facts if fact[0] == predicate]
            self.removed += [change.fact for change in changes]
        elif kind < 0.09:
            changes = [Change(True, fact) for fact in self.removed]
        return Transaction(tuple(changes) or tuple(
            self.change() for _ in range(rng.choice([1, 1, 1, 1, 2, 3, 6]))))

    def edits(self, withheld):
        """Each edit, with the oracle of the program after it."""
        steps = [None] * EDITS
        for rule in withheld:
            steps.insert(self.rng.randrange(len(steps)), rule)
        for step in steps:
            step = step or self.transaction()
            self.program = after(self.program, step)
            yield step, self.oracles.of(self.program)


class Asker:
    """Decides what one run asks between its edits. `eager` asks for everything each time, `bound`
    leaves full queries to the end, so that demand grows piece by piece, and `fitful` mixes them,
    lets edits pass unasked, and changes strategy."""

    def __init__(self, rng, manner, program, strategies):
        self.rng, self.manner, self.program, self.strategies = rng, manner, program, strategies
        self.values = sorted({value for _, row in program.facts for value in row}) + ["0", "-77"]
        self.asked = []

    def new_query(self, oracle):
        rng, program = self.rng, self.program
        if program.conjunctions and rng.random() < 0.25:
            return rng.choice(program.conjunctions)
        stored = set(program.editable) - {rule.predicate for rule in program.rules}
        full, = rng.choices(oracle.full, [1 if one.predicate in stored else 8
                                          for one in oracle.full])
        if self.manner == "fitful" and rng.random() < 0.3:
            return full
        rows = sorted(oracle.known[full])
        patterns = [random_pattern(rng, full.predicate, rows, self.values) for _ in range(3)]
        return next((pattern for pattern in patterns if pattern != full), full)

    def steps(self, oracle, is_last):
        rng = self.rng
        if self.manner == "fitful" and not is_last and rng.random() < 0.4:
            return [Switch(rng.choice(self.strategies))] * (rng.random() < 0.2)
        queries = [query for query in self.asked if is_last or rng.random() < 0.7]
        for _ in range(rng.choice([0, 0, 1, 2]) if self.asked else 1):
            self.asked.append(self.new_query(oracle))
            queries.append(self.asked[-1])
        rng.shuffle(queries)
        if is_last or self.manner == "eager":
            queries += rng.sample(oracle.full, len(oracle.full))
        long = [len(oracle.answers(query)) > LONG and not is_last for query in queries]
        return [Ask(query, count=rng.random() < (0.85 if is_long else 0.2))
                for query, is_long in zip(queries, long)]


def plan_scripts(rng, program, oracles, strategies, adds_rules):
    """The same edits for every run. The first strategy is run in every manner."""
    rules = [rule for rule in program.rules if not is_fact(rule)]
    facts = program.facts + [(rule.predicate, rule.head) for rule in program.rules if is_fact(rule)]
    # At the prompt, a clause without a body would be a query.
    typed = [rule for rule in rules if rule.body and adds_rules]
    withheld = rng.sample(typed, min(len(typed), rng.choice([0, 0, 1, 2])))
    program = dataclasses.replace(program, facts=list(dict.fromkeys(facts)),
                                  rules=[rule for rule in rules if rule not in withheld])
    history = [(None, oracles.of(program)), *Editor(rng, program, oracles).edits(withheld)]
    manners = ["eager", "bound", "fitful"]
    runs = [(strategies[0], manner) for manner in manners]
    for strategy, manner in runs + [(other, rng.choice(manners)) for other in strategies[1:]]:
        asker, steps = Asker(rng, manner, program, strategies), []
        for number, (edit, oracle) in enumerate(history, 1):
            steps += [edit] * bool(edit) + asker.steps(oracle, number == len(history))
        yield Script(program, strategy, steps)


def first_fault(script, oracles):
    """How many steps lead to it, and what it is; or None. Raises Refused if the reference does."""
    program, oracle, expected = script.program, None, []
    for step in script.steps:
        if isinstance(step, Ask):
            oracle = oracle or oracles.of(program)
        else:
            program, oracle = after(program, step), None
        expected.append(oracle and oracle.answers(step.query))
    try:
        replies = prompt.run(script)
    except Refused as refusal:
        return len(script.steps), str(refusal)
    for number, (step, found, wanted) in enumerate(zip(script.steps, replies, expected), 1):
        if not isinstance(step, Ask):
            continue
        if step.count and found != sum(wanted.values()):
            return number, f"{step}\ncounted {found}, not {sum(wanted.values())}"
        if not step.count and not is_right(found, wanted, 0):
            return number, f"{step}\n{difference(found, wanted)}"
    return None


class Shrinker:
    def __init__(self, script, oracles, fault):
        length, self.fault = fault
        self.script = dataclasses.replace(script, steps=script.steps[:length])
        self.oracles = oracles
        self.tries = iter(range(SHRINKING_STEPS))
        self.deadline = time.monotonic() + SHRINKING_SECONDS

    def fails(self, **parts):
        """Keeps the script with these parts replaced, if that has the same kind of fault."""
        script = dataclasses.replace(self.script, **parts)
        queries = [step.query for step in script.steps if isinstance(step, Ask)]
        if (next(self.tries, None) is None or time.monotonic() > self.deadline
                or any(map(is_fact, script.program.rules))
                or not script.predicates() <= set(script.program.predicates)):
            return False
        script = dataclasses.replace(script, program=dataclasses.replace(
            script.program, conjunctions=[one for one in queries if not isinstance(one, Pattern)]))
        try:
            found = first_fault(script, self.oracles)
        except Refused:
            return False
        if not found or kind_of(found[1]) != kind_of(self.fault):
            return False
        self.script, self.fault = script, found[1]
        return True

    def shrink_steps(self):
        shorter(self.script.steps, lambda steps: self.fails(steps=steps))
        for number, step in enumerate(self.script.steps):
            if isinstance(step, Transaction):
                shorter(step.changes, lambda changes: bool(changes) and self.fails(steps=[
                    *self.script.steps[:number], Transaction(changes),
                    *self.script.steps[number + 1:]]))

    def report(self):
        self.shrink_steps()
        shrunk_program(self.script.program, lambda program: self.fails(program=program))
        self.shrink_steps()
        return f"{self.script.as_shell()}\n{self.fault}"


def kind_of(fault):
    return fault.splitlines()[0] if fault.startswith("exit") else "answer"


class EditTest(AgreementTest):
    strategies = STRATEGIES

    def check_program(self, rng, program, reference):
        """Whether it was a real test: the reference ended, and edits changed what rules derive."""
        oracles = Oracles(reference)
        try:
            scripts = list(plan_scripts(rng, program, oracles, self.strategies,
                                        adds_rules=reference is naive_reference))
        except Refused as refusal:
            if refusal.status == command.LIMIT_REACHED:
                return False
            self.fail(f"the reference refuses a state of\n{program}{refusal}")
        for script in scripts:
            if fault := first_fault(script, oracles):
                self.fail("\n" + Shrinker(script, oracles, fault).report())
        derived = {frozenset((full, row) for full in oracle.full for row in oracle.known[full]
                             if (full.predicate, row) not in facts)
                   for (facts, *_), oracle in oracles.known.items()}
        return len(derived) > 1
