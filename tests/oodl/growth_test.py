"""Closures and growing sets take about linear work and memory, however they are written.

Each function of growth.oodl gives n + 1 on a ring of that many nodes.
"""
import os
import re
import subprocess
import tempfile
import unittest
from pathlib import Path

PROGRAM = Path(__file__).with_name("growth.oodl")
FUNCTIONS = re.findall(r"^def ((?:close|grow)\w+)", PROGRAM.read_text(), re.MULTILINE)
COUNTS = re.compile(r"^(?:work|tuples derived): +(\d+)$", re.MULTILINE)


def run(functions, n, *options):
    """Asks for them all in one run."""
    queries = "".join(f"{function}({n}, R)\n" for function in functions)
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "edge.facts").write_text(
            "".join(f"{i}\t{(i + 1) % (n + 1)}\n" for i in range(n + 1)))
        Path(folder, "queries").write_text(queries)
        return subprocess.run([os.environ["OODDL_QUERY"], "-F", folder, "--stats", *options,
                               f"--queries={folder}/queries", str(PROGRAM)],
                              capture_output=True, text=True, check=False)


class Growth(unittest.TestCase):
    def check(self, functions, n, *options):
        """Returns the counts of work."""
        done = run(functions, n, *options)
        expected = "".join(f"?- {function}({n}, R).\nR = {n + 1}\n" for function in functions)
        self.assertEqual(done.stdout, expected, done.stderr)
        return [int(count) for count in COUNTS.findall(done.stderr)]

    def test_every_strategy_and_the_interpreter_agree(self):
        for option in "--interpret", "--strategy=bes", "--strategy=tabled", "--strategy=seminaive":
            with self.subTest(option):
                self.check(FUNCTIONS, 12, option)

    def test_work_is_linear(self):
        small, large = self.check(FUNCTIONS, 150), self.check(FUNCTIONS, 600)
        self.assertEqual(len(large), 2)
        for few, many in zip(small, large):
            self.assertLess(many, 4.1 * few)

    def test_sets_share_their_memory(self):
        """As arrays, these sets would take 200 MB."""
        for function in "growLocal", "growCalled", "growWorklist":
            with self.subTest(function):
                self.check([function], 10000, "--max-memory=60M")
