"""Outputs are what Python's sorting gives, on any number of threads and in little memory."""

import gzip
import itertools
import os
import random
import subprocess
import tempfile
import unittest
from pathlib import Path

JOBS = ["-j1", "-j2", "-j5"]


def cell(value):
    if isinstance(value, tuple):
        return "[" + ", ".join(map(cell, value)) + "]" if value else "nil"
    return str(value)


def lines(rows):
    return "".join("\t".join(map(cell, row)) + "\n" for row in rows)


class WritingTest(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def run_program(self, program, facts, *options):
        (self.folder / "p.dl").write_text(program)
        for name, rows in facts.items():
            (self.folder / f"{name}.facts").write_text(lines(rows))
        return subprocess.run([os.environ["OODDL_QUERY"], "-F.", *options, "p.dl"],
                              cwd=self.folder, capture_output=True, text=True, timeout=300,
                              check=False)

    def check(self, program, facts, expected, *options):
        for jobs in JOBS:
            result = self.run_program(program, facts, jobs, "-D.", *options)
            self.assertEqual((result.returncode, result.stderr), (0, ""))
            for name, text in expected.items():
                content = (self.folder / name).read_bytes()
                content = gzip.decompress(content) if name.endswith(".gz") else content
                self.assertTrue(content.decode() == text, f"{name} differs under {jobs}")

    def test_sets_in_every_column(self):
        """Sets of every size, some of them equal, spread over keys before and after them."""
        chance = random.Random(1)
        sizes = [1, 1, 2, 3, 5, 9, 40, 300, 2000]
        members = {(group, f"object {chance.randrange(3000)}")
                   for group in range(27) for _ in range(sizes[group % len(sizes)])}
        holders = {(chance.randrange(-1, 2), f"variable {i}", chance.randrange(27))
                   for i in range(400)}
        joined = [(number, name, member) for number, name, group in holders
                  for other, member in members if other == group]
        program = """.decl member(g: number, c: symbol) .input member
                     .decl holder(a: number, b: symbol, g: number) .input holder\n"""
        expected = {}
        for order in itertools.permutations("abc"):
            name = "".join(order)
            columns = ", ".join(f"{v}: {'number' if v == 'a' else 'symbol'}" for v in order)
            program += f""".decl {name}({columns}) .output {name}
                           {name}({", ".join(order)}) :- holder(a, b, g), member(g, c).\n"""
            expected[f"{name}.csv"] = lines(sorted(
                tuple(row["abc".index(v)] for v in order) for row in joined))
        facts = {"member": members, "holder": holders}
        self.check(program, facts, expected)
        result = self.run_program(program, facts, "--format=tsv", "cab(C, A, B)")
        self.assertTrue(result.stdout.endswith(expected["cab.csv"]))

    def test_records_at_every_depth(self):
        chance = random.Random(2)

        def chain(length):
            return (chain(length - 1), "long prefix " * 3 + "x" * chance.randrange(4),
                    chance.choice([-2**31, -1, 7, 2**30, 2**31 - 1])) if length else ()

        rows = {(chain(chance.randrange(7)), chance.randrange(3)) for _ in range(4000)}
        program = """.type Chain = [rest: Chain, name: symbol, size: number]
                     .decl p(c: Chain, n: number) .input p .output p
                     .output p(filename="p.gz", compress=true)"""
        self.check(program, {"p": rows}, dict.fromkeys(["p.csv", "p.gz"], lines(sorted(rows))))

    def test_cells_longer_than_a_page(self):
        trees = [()]
        for _ in range(16):
            trees.append((trees[-1], trees[-1]))
        program = """.type Tree = [left: Tree, right: Tree]
                     .decl tree(n: number, t: Tree)
                     tree(0, nil). tree(n + 1, [t, t]) :- tree(n, t), n < 16.
                     .decl p(t: Tree, i: number) .output p(rfc4180=true)
                     p(t, i) :- tree(n, t), n > 13, i = range(0, 3).
                     p(nil, i) :- i = range(0, 3000)."""
        rows = [("nil", i) for i in range(3000)]
        rows += itertools.product(map(cell, trees[14:]), range(3))
        self.check(program, {}, {"p.csv": "".join(f'"{tree}",{i}\n' for tree, i in rows)})

    def test_equal_sets_are_kept_once(self):
        """As plain rows these answers would take 24 MB."""
        program = """.decl member(g: number, c: number) .input member
                     .decl holder(a: number, g: number) .input holder
                     .decl p(c: number, a: number, g: number) .output p
                     p(c, a, g) :- holder(a, g), member(g, c)."""
        facts = {"member": [(0, c) for c in range(2000)], "holder": [(a, 0) for a in range(1000)]}
        expected = "".join(f"{c}\t{a}\t0\n" for c in range(2000) for a in range(1000))
        result = self.run_program(program, facts, "-j2", "-D.", "--max-memory=12M")
        self.assertEqual((result.returncode, result.stderr), (0, ""))
        self.assertTrue((self.folder / "p.csv").read_text() == expected)

    def test_a_failure_in_a_late_row_leaves_no_file(self):
        program = """.type One = [a: number] .type Two = [a: number, b: number]
                     .decl two(t: Two) two([1, 2]).
                     .decl p(i: number, o: One) .output p
                     p(i, [i]) :- i = range(0, 90000).
                     p(80000, as(t, One)) :- two(t)."""
        for jobs in JOBS:
            result = self.run_program(program, {}, jobs, "-D.")
            self.assertEqual(result.returncode, 1)
            self.assertIn("holds a value that is not of type One", result.stderr)
            self.assertEqual(os.listdir(self.folder), ["p.dl"])
