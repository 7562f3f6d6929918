"""Integers beyond 2^30 take about the memory of small ones, and keep their identity however they
arrive. Expected answers are worked out here in Python."""
import os
import random
import re
import subprocess
import tempfile
import unittest
from pathlib import Path

COMMAND = os.environ.get("OODDL_QUERY", str(Path(__file__).parents[2] / "build/ooddl-query"))
SMALL, ADDRESS = 4096, 1 << 47
FIELDS = "field(A) :- base(B), I = range(0, 250000), K = range(0, 4), A = B + 16 * I + 4 * K."
SLACK = 0.3  # MiB, for the tables that any large integer needs


class LargeIntegers(unittest.TestCase):
    def ask(self, query, program, *options, **facts):
        """The lines printed, and the peak memory in MiB."""
        with tempfile.TemporaryDirectory() as folder:
            for name, rows in facts.items():
                lines = ("\t".join(map(str, row)) + "\n" for row in rows)
                Path(folder, f"{name}.facts").write_text("".join(lines))
            Path(folder, "p.dl").write_text(program)
            result = subprocess.run(
                [COMMAND, "--stats", "--format=tsv", "--jobs=1", "-F", folder, *options, query,
                 Path(folder, "p.dl")], capture_output=True, text=True, check=False)
        self.assertEqual(result.returncode, 0, result.stderr)
        return result.stdout.splitlines(), float(re.search(r"memory: +(\S+)", result.stderr)[1])

    def assert_as_cheap(self, count, run, *bases):
        lines, usual = run(SMALL)
        self.assertEqual(lines, [str(count)])
        for base in bases:
            with self.subTest(base=base):
                lines, memory = run(base)
                self.assertEqual(lines, [str(count)])
                self.assertLess(memory, 1.5 * usual + SLACK)

    def test_computed_addresses(self):
        self.assert_as_cheap(
            10 ** 6, lambda base: self.ask("field(A)", FIELDS, "--count", base=[[base]]),
            ADDRESS, -ADDRESS, 2 ** 63 - 2 ** 23)

    def test_addresses_of_32_bits(self):
        for kind, bases in ("number", (3 << 29, -2 ** 31)), ("unsigned", (3 << 30,)):
            program = f"""
                .decl base(b: {kind}) .input base
                .decl field(a: {kind})
                field(b + 4 * i) :- base(b), i = range(0, 1000000).
                """
            self.assert_as_cheap(
                10 ** 6, lambda base: self.ask("field(A)", program, "--count", base=[[base]]),
                *bases)

    def test_addresses_from_a_file_in_any_order(self):
        offsets = list(range(0, 800000, 4))
        random.Random(1).shuffle(offsets)
        self.assert_as_cheap(
            len(offsets) - 1,
            lambda base: self.ask("pair(A)", "pair(A) :- code(A), B = A + 4, code(B).", "--count",
                                  code=[[base + offset] for offset in offsets]),
            ADDRESS)

    def test_hashes_leave_room_for_addresses(self):
        """There are more of them than there could be windows."""
        program = FIELDS + """
            hash(H) :- I = range(1, 300000), H = I * 25214903917 + 7.
            base(B) :- origin(O), N = count : { hash(_) }, B = O + N - 299999."""
        self.assert_as_cheap(
            10 ** 6, lambda base: self.ask("field(A)", program, "--count", origin=[[base]]),
            ADDRESS)

    def test_scattered_identifiers_of_a_column_lie_together(self):
        """Each owner gets all the tags. Those are a bitmap only if their words are consecutive."""
        rng = random.Random(2)
        tags = [rng.getrandbits(62) for _ in range(500)]
        rows = [[rng.getrandbits(62), tags[i // 200]] for i in range(100000)]
        lines, memory = self.ask(
            "all(O, T)", "all(O, T) :- has(O, _), tag(T).  tag(T) :- has(_, T).", "--count",
            has=rows)
        self.assertEqual(lines, [str(len(rows) * len(tags))])
        self.assertLess(memory, 60)

    def test_a_number_is_the_same_before_and_after_its_range_proves_dense(self):
        rng = random.Random(3)
        centres = [2 ** 30, -2 ** 30, 2 ** 32, ADDRESS, -ADDRESS, 2 ** 63, -2 ** 63, 2 ** 64]

        def number():
            return rng.choice(centres) + rng.randint(-1, 1) * rng.getrandbits(rng.randint(1, 17))
        left = {(number(), number()) for _ in range(6000)}
        right = {number() for _ in range(6000)}
        lines, _ = self.ask("p(A, C)", "p(A, C) :- left(A, B), C = B + 1, right(C), A < C.",
                            left=left, right=[[n] for n in right])
        expected = sorted((a, b + 1) for a, b in left if b + 1 in right and a <= b)
        self.assertGreater(len(expected), 1000)
        self.assertEqual(lines, [f"{a}\t{c}" for a, c in expected])


if __name__ == "__main__":
    unittest.main()
