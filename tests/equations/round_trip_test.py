"""The printed system of each case that just asks a query gives that case's answers."""
import subprocess
import sys
import unittest
from pathlib import Path

TESTS = Path(__file__).resolve().parents[1]
sys.path[:0] = [str(TESTS), str(TESTS / "random")]

import command  # noqa: E402
from case_file import join, read_cases  # noqa: E402


def run(case, arguments, text):
    return subprocess.run([command.COMMAND, *arguments], input=text, cwd=case.path.parent,
                          capture_output=True, timeout=120, check=False)


def fact_options(case):
    """None if the case has any other option."""
    words = case.arguments
    if any(word.startswith("-") and word not in ("-", "-F") for word in words):
        return None
    return [word for i, word in enumerate(words) if "-F" in words[max(i - 1, 0):i + 1]]


def asks_one_query(case):
    return (case.status == 0 and fact_options(case) is not None
            and not any(line.startswith(("?- ", "---")) for line in case.stdout))


class RoundTrip(unittest.TestCase):
    def test_cases(self):
        cases = [case for path in sorted(TESTS.glob("cases/*/*.case")) for case in read_cases(path)
                 if asks_one_query(case)]
        self.assertGreater(len(cases), 300)
        for case in cases[::5 if command.is_sanitized() else 1]:
            with self.subTest(f"{case.path.name}:{case.line}"):
                system = run(case, ["--emit=pbes", *case.arguments], join(case.stdin))
                self.assertEqual(system.returncode, 0, system.stderr)
                if b"`ord`" in system.stderr:
                    continue
                answers = run(case, ["--dialect=pbes", *fact_options(case), "-"], system.stdout)
                self.assertEqual(answers.stdout, join(case.stdout), answers.stderr)


if __name__ == "__main__":
    unittest.main()
