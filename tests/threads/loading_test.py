"""Loading gives the same rows and the same messages on any number of threads."""

import csv
import gzip
import io
import json
import os
import random
import subprocess
import tempfile
import unittest
from pathlib import Path

JOBS = ["-j1", "-j2", "-j5"]


def random_rows():
    """Stretches of known strings, new ones, numbers of every size, and cells that need quotes."""
    chance = random.Random(1)
    makers = [lambda: f"known name {chance.randrange(50)}", lambda: f"né {chance.random()}",
              lambda: chance.randrange(10**6), lambda: -chance.getrandbits(chance.randrange(80)),
              lambda: chance.choice(["a,b", 'a"', "a\nb", "c"])]
    return [(left(), right()) for left in makers for right in makers for _ in range(900)]


def as_csv(rows):
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    return text.getvalue()


class LoadingTest(unittest.TestCase):
    def load(self, name, content, *options):
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, name).write_bytes(content)
            for jobs in JOBS:
                yield subprocess.run([os.environ["OODDL_QUERY"], jobs, "--format=json", "-F.",
                                      *options, "p(A, B)"],
                                     cwd=folder, capture_output=True, timeout=300, check=False)

    def test_rows(self):
        rows = random_rows()
        for content in [as_csv(rows).encode(), as_csv(rows).encode("cp1252"),
                        gzip.compress(as_csv(rows).encode("utf-16"), 0)]:
            results = list(self.load("p.csv", content))
            self.assertEqual({(result.returncode, result.stdout, result.stderr)
                              for result in results}, {(0, results[0].stdout, results[0].stderr)})
            answers = json.loads(results[0].stdout)["answers"]
            self.assertEqual({(answer["A"], answer["B"]) for answer in answers}, set(rows))

    def test_the_first_fault_is_the_one_reported(self):
        for result in self.load("p.facts", b"name\tother\n" * 30000 + b"odd\n" * 90000):
            self.assertEqual(result.returncode, 1)
            self.assertIn(b"p.facts:30001:4: error", result.stderr)

    def test_a_worker_that_runs_out_of_memory_stops_the_others(self):
        content = b"a\tb\n" * 100000 + b"x" * 5000000
        for result in self.load("p.facts", content, "--max-memory=6M"):
            self.assertEqual(result.returncode, 3)
            self.assertIn(b"memory limit", result.stderr)
