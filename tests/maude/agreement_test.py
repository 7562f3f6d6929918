"""Maude agrees with `bes` on seeded random programs. OODDL_SEEDS=FIRST:END runs others."""
import dataclasses
import os
import random
import re
import sys
import unittest
from pathlib import Path

sys.path.append(str(Path(__file__).resolve().parents[1] / "random"))

import command  # noqa: E402
import recursion  # noqa: E402
from general import programs_with  # noqa: E402
from programs import Program, full_pattern, random_pattern  # noqa: E402

# As a rule writes them between double quotes. Most mean something to Maude, or to the spelling of
# values for it.
PIECES = [" ", " ", '\\"', '\\"', "'", "(", ")", "(", ")", ",", ";", " . ", ".", "_", "~", "|", "`",
          "[", "]", "{", "}", "\\\\", "\\n", "\\t", "%20", "%", "#", "^2", ":Value", "---", "***(",
          "é", "→", "a", "7", "row", "none", "endfm", "\\nquit\\n", " ; ", "=", "/", "$", "<", "@"]
CONSTANT = re.compile(r"(?<![\w-])(?:-?\d+|[abc]\d+)\b")
NOT_POSITIVE = re.compile(r"^not |[<>]|!=")
BOUND_QUERIES = 3


def with_awkward_symbols(rng, program):
    """Most constants are replaced, and all facts are moved into the text."""
    symbols = {}

    def replace(match):
        fresh = '"' + "".join(rng.choices(PIECES, k=rng.randint(0, 4))) + '"'
        return symbols.setdefault(match[0], fresh if rng.random() < 0.8 else match[0])

    def respell(terms):
        return tuple(CONSTANT.sub(replace, term) for term in terms)

    def inline(predicate):
        return dataclasses.replace(predicate, in_file=False)

    def respell_rule(rule):
        body = [dataclasses.replace(one, text=respell([one.text])[0]) for one in rule.body]
        return dataclasses.replace(rule, predicate=inline(rule.predicate), head=respell(rule.head),
                                   body=tuple(body))

    return Program([inline(predicate) for predicate in program.predicates],
                   [(inline(predicate), respell(row)) for predicate, row in program.facts],
                   [respell_rule(rule) for rule in program.rules],
                   list(respell(program.conjunctions)))


def positive_part(program):
    """An atom binds every variable of a negation or a comparison, so the rules stay safe."""
    def positive(rule):
        body = tuple(one for one in rule.body if not NOT_POSITIVE.search(one.text))
        return dataclasses.replace(rule, body=body)

    return dataclasses.replace(program, rules=[positive(rule) for rule in program.rules],
                               conjunctions=[])


def choose_queries(rng, program):
    derived = [one for one in program.predicates
               if not one.inputs and any(rule.predicate == one for rule in program.rules)]
    values = sorted({value for _, row in program.facts for value in row}) + ["absent"]
    queries = [full_pattern(predicate) for predicate in rng.sample(derived, min(2, len(derived)))]
    for predicate in rng.choices(derived, k=BOUND_QUERIES if derived else 0):
        rows = [row for row, _ in command.ask(program, "bes", [full_pattern(predicate)])[0]]
        queries.append(random_pattern(rng, predicate, rows, values))
    return queries + program.conjunctions[:2]


class Agreement(unittest.TestCase):
    def check(self, generate, count):
        first, end = map(int, os.environ.get("OODDL_SEEDS", f"0:{count}").split(":"))
        answers = 0
        for seed in range(first, end):
            with self.subTest(OODDL_SEEDS=f"{seed}:{seed + 1}"):
                rng = random.Random(seed)
                program = with_awkward_symbols(rng, generate(rng))
                queries = choose_queries(rng, program)
                expected = command.run(program, "bes", queries)
                self.assertEqual(command.run(program, "maude", queries), expected, f"\n{program}")
                answers += expected.count(" = ")
        self.assertGreater(answers, end - first, "the programs derive next to nothing")

    def test_positive_programs(self):
        self.check(lambda rng: positive_part(programs_with()(rng)), 5)

    def test_positive_recursion_on_cyclic_graphs(self):
        self.check(lambda rng: positive_part(recursion.small(rng)), 5)

    def test_negation_and_comparisons(self):
        self.check(lambda rng: rng.choice([programs_with(), recursion.small])(rng), 6)

    def test_input_columns(self):
        self.check(programs_with(inputs=True), 3)
