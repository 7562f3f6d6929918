"""What the tests of the command share."""

import os
import subprocess
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
COMMAND = os.environ["OODDL_QUERY"]
STRATEGIES = ["bes", "tabled", "seminaive"]
PATIENCE = 120

GRAPH = str(ROOT / "tests/cases/command/graph.dl")
ENDLESS = str(ROOT / "tests/cases/command/counter.dl")


class CommandTest(unittest.TestCase):
    """Runs the command in a folder of its own."""

    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def write(self, name, content):
        path = self.folder / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    def names(self):
        return sorted(path.name for path in self.folder.iterdir())

    def start(self, *arguments, **options):
        streams = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE,
                   "stderr": subprocess.PIPE}
        process = subprocess.Popen([COMMAND, *arguments], cwd=self.folder, **(streams | options))
        self.enterContext(process)
        self.addCleanup(process.kill)
        return process

    def finish(self, process, status):
        stdout, stderr = process.communicate(timeout=PATIENCE)
        self.assertEqual(process.returncode, status, stderr)
        return stdout, (stderr or b"").decode(errors="replace")

    def output(self, *arguments, **options):
        """Standard output of a run that succeeds without a word."""
        stdout, stderr = self.finish(self.start(*arguments, **options), 0)
        self.assertEqual(stderr, "")
        return stdout

    def error(self, status, *arguments, **options):
        return self.finish(self.start(*arguments, **options), status)[1]
