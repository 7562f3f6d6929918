"""Joins that are large enough to be shared among threads, against the same joins in Python."""
import os
import random
import subprocess
import tempfile
import unittest
from collections import defaultdict
from pathlib import Path

COMMAND = os.environ.get("OODDL_QUERY", str(Path(__file__).parents[2] / "build/ooddl-query"))
PROGRAM = """
triangle(X, Y, Z) :- edge(X, Y), edge(Y, Z), edge(X, Z), X < Y.
two(X, Z) :- edge(X, Y), edge(Y, Z), not edge(X, Z).
back(X) :- two(X, Y), two(Y, X).
scaled(X, X * Y * 100) :- edge(X, Y).
reach(0).
reach(Y) :- reach(X), edge(X, Y).
"""


class SharedJoins(unittest.TestCase):
    def test_every_number_of_threads_gives_the_same_answers(self):
        rng = random.Random(1)
        nodes = 16_000
        edges = {(x, rng.choice(((x + rng.randrange(-4, 5)) % nodes, rng.randrange(nodes))))
                 for x in range(nodes) for _ in range(4)}
        after = defaultdict(set)
        for x, y in edges:
            after[x].add(y)
        two = {(x, z) for x, y in edges for z in after[y] - after[x]}
        reach, frontier = set(), {0}
        while frontier:
            reach |= frontier
            frontier = {y for x in frontier for y in after[x]} - reach
        expected = {
            "triangle(X, Y, Z)": {(x, y, z) for x, y in edges if x < y
                                  for z in after[x] & after[y]},
            "back(X)": {(x,) for x, y in two if (y, x) in two},
            "scaled(X, N)": {(x, x * y * 100) for x, y in edges},  # outgrows a machine word's value
            "reach(X)": {(x,) for x in reach}}
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "edge.facts").write_text("".join(f"{x}\t{y}\n" for x, y in edges))
            for query, rows in expected.items():
                self.assertGreater(len(rows), 100)
                text = "".join("\t".join(map(str, row)) + "\n" for row in sorted(rows))
                for jobs, strategy in ((1, "auto"), (2, "auto"), (3, "bes"), (2, "tabled")):
                    with self.subTest(query=query, jobs=jobs, strategy=strategy):
                        result = subprocess.run(
                            [COMMAND, f"-j{jobs}", f"--strategy={strategy}", "--format=tsv", "-F",
                             folder, "--timeout=60", query, "-"],
                            input=PROGRAM, capture_output=True, text=True, check=False)
                        self.assertEqual((result.returncode, result.stderr), (0, ""))
                        self.assertTrue(result.stdout == text)


if __name__ == "__main__":
    unittest.main()
