"""What the tests that count work share."""
import os
import tempfile
import unittest
from pathlib import Path

COMMAND = os.environ.get("OODDL_QUERY", str(Path(__file__).parents[2] / "build/ooddl-query"))
STRATEGIES = ("bes", "tabled", "seminaive")

unless_stressed = unittest.skipIf(b"__asan_init" in Path(COMMAND).read_bytes(),
                                  "the sanitizers' build plans by other thresholds")


class FactsTest(unittest.TestCase):
    def use(self, **facts):
        """Makes self.folder a new one with these fact files."""
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)
        for name, rows in facts.items():
            lines = ("\t".join(map(str, row)) + "\n" for row in rows)
            (self.folder / f"{name}.facts").write_text("".join(lines))
