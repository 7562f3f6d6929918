"""Bound queries and edits go through monos: after each edit of a random analysis's facts, every
query gives what the interpreter gives for those facts.

OODDL_SEEDS=FIRST:END replaces the few seeds, for a long run or to repeat one failure.
"""
import os
import random
import subprocess
import tempfile
import unittest

import analyses

STRATEGIES = ["auto", "bes", "tabled", "seminaive"]
STEPS = 3


def session(program, facts, inputs, *options):
    """What the prompt prints for the inputs."""
    with tempfile.NamedTemporaryFile("w", suffix=".oodl") as file:
        file.write(program + "\n".join(sorted(facts)) + "\n")
        file.flush()
        run = subprocess.run([os.environ["OODDL_QUERY"], "--max-memory=500M", "--timeout=20",
                              *options, file.name],
                             input="\n".join(inputs) + "\n", capture_output=True, text=True,
                             check=False)
    return run.stdout + run.stderr


def interpreted(program, facts, queries):
    return session(program + "".join(f"?- {query}.\n" for query in queries), facts, [],
                   "--interpret")


def answers(text):
    """A file's queries are echoed, and those at the prompt are not."""
    return [line for line in text.splitlines() if line and not line.startswith("?-")]


class Analyses(unittest.TestCase):
    def check(self, seed):
        """The number of answers."""
        program, queries, states = analyses.generate(random.Random(seed), STEPS)
        program = str(program)
        expected, inputs = [], []
        for before, after in zip(states[:1] + states, states):
            expected += answers(interpreted(program, after, queries))
            inputs += [*("-" + fact for fact in sorted(before - after)),
                       *("+" + fact for fact in sorted(after - before)), *queries]
        self.assertNotIn("error", "".join(expected), program)
        strategy = "--strategy=" + STRATEGIES[seed % len(STRATEGIES)]
        self.assertEqual(answers(session(program, states[0], inputs, strategy, "-i")), expected,
                         "\n".join([program, *sorted(states[0]), *inputs]))
        fresh = session(program + "".join(f"?- {query}.\n" for query in queries), states[0], [],
                        strategy)
        self.assertEqual(answers(fresh), expected[:len(answers(fresh))], program)
        return sum(line != "false" for line in expected)

    def test_queries_and_edits(self):
        first, end = map(int, os.environ.get("OODDL_SEEDS", "0:24").split(":"))
        count = 0
        for seed in range(first, end):
            with self.subTest(OODDL_SEEDS=f"{seed}:{seed + 1}"):
                count += self.check(seed)
        self.assertGreater(count, end - first, "most queries have no answer")
