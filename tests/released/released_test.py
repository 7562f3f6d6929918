"""What was written against release 0.1.0, commit fe04305, still works.

Nothing in frozen/ is ever edited: a failure here is a fault of today's code. It has that commit's
headers and example plug-in, and its expected output is what that commit's build printed.
"""
import hashlib
import os
import subprocess
import unittest
from pathlib import Path

FROZEN = Path(__file__).resolve().parent / "frozen"
CHECKSUMS = FROZEN.parent / "checksums"
CHECKSUM_OF_CHECKSUMS = "235c4b6b24e0a045a7412b0f9518536860b92c891175bc2a044f8c7e1dbd8fe4"
COMMAND = Path(os.environ["OODDL_QUERY"])
PROGRAM = COMMAND.parent / "released/program"
PLUGIN = COMMAND.parent / "released/plugin.so"


def checksum(path):
    return hashlib.sha256(path.read_bytes()).hexdigest()


class ReleasedTest(unittest.TestCase):
    def assert_prints(self, expected, *command):
        result = subprocess.run(command, cwd=FROZEN, capture_output=True, text=True, timeout=120,
                                check=False)
        self.assertEqual((result.stderr, result.returncode, result.stdout), ("", 0, expected))

    def test_nothing_was_edited(self):
        self.assertEqual(checksum(CHECKSUMS), CHECKSUM_OF_CHECKSUMS)
        lines = CHECKSUMS.read_text().splitlines()
        pinned = {name: digest for digest, name in map(str.split, lines)}
        self.assertEqual({str(path.relative_to(FROZEN)): checksum(path)
                          for path in FROZEN.rglob("*") if path.is_file()}, pinned)

    def test_the_program(self):
        expected = (FROZEN / "program.expected").read_text()
        for strategy in [["auto"], ["bes"], ["tabled"], ["seminaive"], ["naive", PLUGIN]]:
            with self.subTest(strategy[0]):
                self.assert_prints(expected, PROGRAM, *strategy)

    def test_every_function_of_the_header(self):
        self.assert_prints((FROZEN / "every_call.expected").read_text(),
                           PROGRAM.with_name("every_call"), PLUGIN)

    def test_recursive_booleans_under_the_plug_in(self):
        """The release gave the first answers. It had none on a cycle: those are least fixpoints."""
        def ask(call):
            return subprocess.run([COMMAND, f"--plugin={PLUGIN}", "--strategy=naive", "--stats",
                                   "--timeout=20", call, FROZEN.parent / "booleans.oodl"],
                                  capture_output=True, text=True, check=False)

        for call, truth in [
                ("negated(12", "true"), ("negated(5", "false"), ("mixed(7", "true"),
                ("mixed(12", "false"), ("compared(12", "true"), ("compared(7", "false"),
                ("ping(12", "true"), ("ping(2", "false"), ("doubles(3", "true"),
                ("divides(100, 4", "true"), ("swaps(2, 1", "true"),
                ("swaps(2, 3", "false"), ("around(1", "false"), ("around(4", "true"),
                ("escapes(1", "true"), ("escapes(4", "false")]:
            with self.subTest(call):
                result = ask(call + ", R)")
                self.assertEqual((result.returncode, result.stdout), (0, f"R = {truth}\n"))
                self.assertNotIn("warning", result.stderr)
        self.assertRegex(ask("swaps(2, 1, R)").stderr, "strategy: +naive")
        self.assertRegex(ask("negated(12, R)").stderr, "but: +naive did not run")
        self.assertIn("not monotone", ask("liar(1, R)").stderr)

    def test_the_plug_in_under_the_command(self):
        for expected, *arguments in [
                ("V = q\nV = r\nV = w\n", "vP(V,o2)", "pointsto.oodl"),
                ("(9, {1, 2}, 3)\n", "objects.oodl"),
                ("N = a, D = 0\nN = b, D = 2\nN = c, D = 5\n", "distance(N, D)", "rules.dl"),
                ('X = "D e", N = 2\n', "sink(X), degree(c, N)", "rules.dl"),
                ("H = 3, N = 2\n", "half(H), next(N)", "family.pl")]:
            with self.subTest(arguments[0]):
                self.assert_prints(expected, COMMAND, f"--plugin={PLUGIN}", "--strategy=naive",
                                   *arguments)
