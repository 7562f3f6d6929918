"""Numbers of 32 and of 64 bits are those of a reference in Python, in files and in bound queries.
A `souffle` on PATH checks that reference, at its own word size.

OODDL_SEEDS=FIRST:END chooses other programs."""
import os
import re
import shutil
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

from words import Generator

sys.path.append(str(Path(__file__).resolve().parents[1] / "command"))

from peer import needs_souffle  # noqa: E402

BUILD = Path(__file__).resolve().parents[2] / "build"
COMMAND = str(Path(os.environ.get("OODDL_QUERY", BUILD / "ooddl-query")).resolve())
SEEDS = range(*map(int, os.environ.get("OODDL_SEEDS", "0:3").split(":")))
STRATEGIES = ("bes", "tabled", "seminaive")
ROW_COUNT = 150


class Words(unittest.TestCase):
    def setUp(self):
        self.folder = Path(tempfile.mkdtemp())
        self.addCleanup(shutil.rmtree, self.folder)

    def run_command(self, *command, script=""):
        result = subprocess.run(command, input=script, cwd=self.folder, capture_output=True,
                                text=True, check=False)
        self.assertEqual(result.returncode, 0, result.stderr)
        return result

    def write_files(self, lines, inputs):
        (self.folder / "p.dl").write_text("\n".join(lines) + "\n")
        for name, rows in inputs.items():
            (self.folder / f"{name}.facts").write_text("".join(f"{row}\n" for row in rows))

    def prepare(self, seed, size):
        generator = Generator(seed, size, ROW_COUNT)
        self.write_files(generator.lines, {name: generator.file_lines(rows)
                                           for name, rows in generator.inputs.items()})
        return generator

    def check_outputs(self, generator, *command):
        self.run_command(*command, "p.dl")
        for name, rows in generator.outputs.items():
            path = self.folder / f"{name}.csv"
            found = sorted(re.sub(r"(?m)\t-0$", "\t0", path.read_text()).splitlines())
            rule = [line for line in generator.lines if line.startswith(f"{name}(")]
            self.assertEqual(found, generator.file_lines(rows), f"{command} {rule}")
            path.unlink()

    def check_bound_queries(self, generator, *command):
        """Each asks for a tuple, or for one beside it."""
        asked = [(name, (*row[:-1], row[-1] + shift)) for name, rows in generator.outputs.items()
                 for row in sorted(rows)[::len(rows) // 3 + 1] if isinstance(row[-1], int)
                 for shift in (0, 1, 1 << generator.size)]
        script = "".join(f"{name}({', '.join(map(str, row))})\n" for name, row in asked)
        counts = self.run_command(*command, "--count", "--queries=-", "p.dl", script=script).stdout
        self.assertEqual(dict(zip(asked, counts.split())),
                         {(name, row): str(int(row in generator.outputs[name]))
                          for name, row in asked})

    def test_random_programs(self):
        for seed in SEEDS:
            for size in (32, 64):
                with self.subTest(seed=seed, size=size):
                    generator = self.prepare(seed, size)
                    command = (COMMAND, f"--word-size={size}", f"--strategy={STRATEGIES[seed % 3]}")
                    self.check_outputs(generator, *command)
                    self.check_bound_queries(generator, *command)

    @needs_souffle
    def test_reference_agrees_with_souffle(self):
        version = subprocess.run(["souffle", "--version"], capture_output=True, text=True,
                                 check=False).stdout
        size = 64 if "Word size: 64" in version else 32
        for seed in SEEDS:
            with self.subTest(seed=seed):
                self.check_outputs(self.prepare(seed, size), "souffle", "--no-preprocessor")


if __name__ == "__main__":
    unittest.main()
