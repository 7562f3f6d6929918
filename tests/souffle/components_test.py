"""Random programs of components give what the interpreter of a `souffle` on PATH does. What that
refuses gets an error or a warning.

OODDL_SEEDS=FIRST:END chooses others."""
import os
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

from components import Generator

sys.path.append(str(Path(__file__).resolve().parents[1] / "command"))

from peer import needs_souffle  # noqa: E402

BUILD = Path(__file__).resolve().parents[2] / "build"
COMMAND = os.environ.get("OODDL_QUERY", str(BUILD / "ooddl-query"))
SEEDS = range(*map(int, os.environ.get("OODDL_SEEDS", "0:60").split(":")))


def run(command, program):
    """The sorted rows of each output, or None if the program is refused; and the messages."""
    with tempfile.TemporaryDirectory() as name:
        Path(name, "program.dl").write_text(program)
        result = subprocess.run([*command, "-D", name, Path(name, "program.dl")], timeout=120,
                                capture_output=True, text=True, check=False)
        outputs = {path.name: sorted(path.read_text().split()) for path in Path(name).glob("*.csv")}
    return None if result.returncode else outputs, result.stderr


@needs_souffle
class Components(unittest.TestCase):
    def check(self, program):
        """Whether Soufflé runs it."""
        wanted, refusal = run(["souffle", "--no-preprocessor", "--no-warn"], program)
        found, messages = run([COMMAND], program)
        if wanted is None:
            self.assertRegex(messages, "error: |Soufflé would refuse", f"{refusal}\n{program}")
        else:
            self.assertEqual(found, wanted, f"{messages}\n{program}")
            self.assertNotIn("Soufflé would refuse", messages, program)
        return wanted is not None

    def test_random_programs(self):
        ran = 0
        for seed in SEEDS:
            with self.subTest(seed=seed):
                ran += self.check(Generator(seed).program())
        self.assertGreater(ran, len(SEEDS) // 4)


if __name__ == "__main__":
    unittest.main()
