"""What the tests of ooddl-souffle share."""

import os
import subprocess
import tempfile
import unittest
from pathlib import Path

BUILD = Path(os.environ["OODDL_QUERY"]).parent
LINK = BUILD / "ooddl/bin/souffle"
PATIENCE = 120
UNSET = {"OODDL_WORD_SIZE": "", "OODDL_MISSING_INPUTS": ""}

PATH = """
.decl edge(a: number, b: number)
.input edge
.decl path(a: number, b: number)
path(a, b) :- edge(a, b).
path(a, c) :- edge(a, b), path(b, c).
.output path
"""


class SouffleTest(unittest.TestCase):
    """Runs commands in a folder of its own. Keywords in capitals are environment variables."""

    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def write(self, name, text):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)
        return path

    def read(self, name):
        return (self.folder / name).read_text()

    def call(self, *command, typed="", **variables):
        return subprocess.run(command, cwd=self.folder, input=typed, capture_output=True, text=True,
                              env=os.environ | UNSET | variables,
                              timeout=PATIENCE, check=False)

    def succeed(self, *command, **options):
        """Standard output of a run that succeeds without a word."""
        result = self.call(*command, **options)
        self.assertEqual((result.returncode, result.stderr), (0, ""))
        return result.stdout

    def souffle(self, *arguments, **options):
        return self.succeed(BUILD / "ooddl-souffle", *arguments, **options)

    def failure(self, *command, **options):
        result = self.call(*command, **options)
        self.assertEqual(result.returncode, 1, result.stderr)
        return result.stderr
