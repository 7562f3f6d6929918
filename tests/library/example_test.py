"""The embedding example prints what its four includes, and the edits to them, imply."""

import os
import subprocess
import unittest
from pathlib import Path

EXPECTED = """\
heap.h affects: main.c table.c table.h
now also: log.c text.h
no longer: main.c
File = "log.c"
└─ affects("heap.h", "log.c")  [rule impact.dl:3]
   ├─ affects("heap.h", "text.h")  [rule impact.dl:2]
   │  └─ includes("text.h", "heap.h")  [fact added by an edit]
   └─ includes("log.c", "text.h")  [fact added by an edit]
"""


class ExampleTest(unittest.TestCase):
    def test_impact(self):
        program = Path(os.environ["OODDL_QUERY"]).parent / "examples/embedding/impact"
        result = subprocess.run([program], capture_output=True, encoding="utf-8", timeout=60)
        self.assertEqual((result.returncode, result.stderr, result.stdout), (0, "", EXPECTED))


if __name__ == "__main__":
    unittest.main()
