"""A separate solver, which knows only the text form, agrees with every strategy."""
import dataclasses
import os
import random
import re
import sys
import unittest
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "random"))

import command  # noqa: E402
import recursion  # noqa: E402
import written  # noqa: E402
from agreement import STRATEGIES  # noqa: E402
from general import programs_with  # noqa: E402
from instantiation import System  # noqa: E402
from programs import full_pattern, random_pattern  # noqa: E402

MOST_INSTANCES = 200_000


def seeds(count):
    count = count // 4 + 1 if command.is_sanitized() else count
    return range(*map(int, os.environ.get("OODDL_SEEDS", f"0:{count}").split(":")))


def answers(program, strategy, *query):
    lines = command.run(program, strategy, query).splitlines()
    return dict(command.read_answer(line) for line in lines if line != "false")


def as_system(program, text):
    facts = [fact for fact in program.facts if fact[0].in_file]
    return dataclasses.replace(program, predicates=[], facts=facts, rules=[], preamble=text,
                               name="p.pbes")


def is_small(system, text):
    """Plain instantiation tries every value for every variable of an equation."""
    widest = max(len(set(re.findall(r"\b[A-Z]\w*|\b_\b", line))) + line.count("_,")
                 for line in text.splitlines())
    return len(system.domain) ** widest <= MOST_INSTANCES


class Printed(unittest.TestCase):
    def check_query(self, program, query, strategy):
        """Whether it was checked, and had answers."""
        text = command.run(program, strategy, [query], "--emit=pbes")
        system = System(text, program.files())
        if not is_small(system, text):
            return False
        expected = system.answers(*system.queries[0])
        for other in STRATEGIES:
            self.assertEqual(answers(program, other, query), expected, f"{program}{text}{other}")
        self.assertEqual(answers(as_system(program, text), strategy), expected, text)
        return bool(expected)

    def check(self, generate, count):
        fruitful = 0
        for seed in seeds(count):
            with self.subTest(OODDL_SEEDS=f"{seed}:{seed + 1}"):
                rng = random.Random(seed)
                program = generate(rng)
                derived = [rule.predicate for rule in program.rules if not rule.predicate.inputs]
                for predicate in rng.choices(derived, k=3) if derived else []:
                    rows = sorted(answers(program, "auto", full_pattern(predicate)))
                    query = random_pattern(rng, predicate, rows, ["0", "1"])
                    fruitful += self.check_query(program, query, rng.choice(STRATEGIES))
        self.assertGreater(fruitful, len(seeds(count)) // 3, "few queries were checked")

    def test_stratified(self):
        self.check(programs_with(most_columns=2, inputs=True), 16)

    def test_negative_cycles(self):
        self.check(programs_with(most_columns=2, negative_cycles=True), 12)

    def test_shapes_of_recursion(self):
        self.check(recursion.small, 12)


class Written(unittest.TestCase):
    def test_blocks_of_either_sign(self):
        partly_true = 0
        for seed in seeds(40):
            with self.subTest(OODDL_SEEDS=f"{seed}:{seed + 1}"):
                partly_true += self.check(random.Random(seed))
        self.assertGreater(partly_true, len(seeds(40)) // 3, "most variables are constants")

    def check(self, rng):
        program, variables = written.generate(rng)
        system = System(program.preamble)
        asked = [(name, tuple(rng.choice([f"V{i}", "0", "1"]) if bound else f"V{i}"
                              for i in range(arity)))
                 for bound in (True, False) for name, arity in variables]
        queries = [f"{name}({', '.join(terms)})" for name, terms in asked]
        expected = [system.answers(*query) for query in asked]
        for strategy in STRATEGIES:
            found = command.ask(program, strategy, queries)
            self.assertEqual(list(map(dict, found)), expected, f"{program}{strategy} {queries}")
        text = command.run(program, "auto", queries[-1:], "--emit=pbes")
        self.assertEqual(answers(as_system(program, text), "auto"), expected[-1], text)
        return any(0 < len(rows) < len(system.domain) ** len(terms)
                   for rows, (_, terms) in zip(expected[len(variables):], asked[len(variables):]))


if __name__ == "__main__":
    unittest.main()
