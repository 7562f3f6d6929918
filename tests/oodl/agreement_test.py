"""Random programs give the same result compiled and interpreted.

OODDL_SEEDS=FIRST:END replaces each test's few seeds, for a long run or to repeat one failure.
"""
import os
import random
import subprocess
import unittest

import cyclic
import imperative
import relational
from phrases import Phrase, shrink
from renaming import renamer

STRATEGIES = ["bes", "tabled", "seminaive"]
RUN_TIME_ERRORS = ("failed cast", "no pattern matches", "before it has been initialized",
                   "error: thrown", "error: NoSuchElementException")
GENERATED_NAME = r"[a-zX]\d+|one|two|other|three|counter|flag|item|numbers|weight|extra|plus|up"
REFUSED, FAILED, TOO_LONG, NO_RESULT = "refused: ", "an error", "too long", "false\n"


def outcome(program, *options):
    """Of several errors, either side may report any one."""
    run = subprocess.run([os.environ["OODDL_QUERY"], "--max-memory=500M", *options, "-"],
                         input=program, capture_output=True, text=True, check=False)
    if run.returncode == 0:
        return run.stdout
    if run.returncode == 1:
        is_late = any(cause in run.stderr for cause in RUN_TIME_ERRORS)
        return FAILED if is_late else REFUSED + run.stderr
    return TOO_LONG if run.returncode == 3 else f"status {run.returncode}: {run.stderr}"


def interpreted(program):
    return outcome(program, "--interpret", "--timeout=2")


def compiled(program, strategy):
    return outcome(program, "--strategy=" + strategy, "--timeout=20")


def disagreement(program, strategy):
    expected = interpreted(program)
    if expected == TOO_LONG or expected.startswith(REFUSED):
        return None
    found = compiled(program, strategy)
    return found != expected and f"{program}interpreted: {expected}\n{strategy}: {found}"


def rename(program: Phrase, renamed):
    for phrase in {program, *program.inner()}:
        phrase.parts = [renamed(part) if isinstance(part, str) else part for part in phrase.parts]
        phrase.simplest = renamed(phrase.simplest)


class Agreement(unittest.TestCase):
    def check_program(self, program):
        """What the interpreter made of it."""
        expected = interpreted(str(program))
        self.assertFalse(expected.startswith(REFUSED), f"{program}{expected}")
        for strategy in STRATEGIES * (expected != TOO_LONG):
            found = compiled(str(program), strategy)
            if found != expected:
                if found != TOO_LONG:
                    shrink(program, lambda text: disagreement(text, strategy))
                self.fail(disagreement(str(program), strategy))
        return expected

    def check(self, generate, count, **features):
        first, end = map(int, os.environ.get("OODDL_SEEDS", f"0:{count}").split(":"))
        outcomes = []
        for seed in range(first, end):
            with self.subTest(OODDL_SEEDS=f"{seed}:{seed + 1}"):
                rng = random.Random(seed)
                program = generate(rng, **features)
                rename(program, renamer(rng, str(program), GENERATED_NAME))
                outcomes.append(self.check_program(program))
        # How many are too long depends on the machine.
        barren = outcomes.count(FAILED) + outcomes.count(NO_RESULT)
        self.assertLessEqual(barren, (end - first) // 2 + 1, "most programs have no value")
        self.assertLess(outcomes.count(TOO_LONG), max(end - first, 2), "none was compared")

    def test_functions_over_facts(self):
        self.check(relational.generate, 30)

    def test_fixpoints_on_a_graph(self):
        self.check(cyclic.generate, 25)

    def test_objects_and_sets(self):
        self.check(imperative.generate, 20)

    def test_failures(self):
        self.check(imperative.generate, 10, risk=0.5)

    def test_one_mono(self):
        self.check(imperative.generate, 15, monos=1)

    def test_several_monos(self):
        self.check(imperative.generate, 8, monos=3, risk=0.1)

    def test_function_values_and_the_prelude(self):
        self.check(imperative.generate, 12, risk=0.1, functions=True)

    def test_function_values_with_a_mono(self):
        self.check(imperative.generate, 3, monos=1, functions=True)
