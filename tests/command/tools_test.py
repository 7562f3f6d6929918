"""The project's own checks must be able to fail."""

import subprocess
import sys

from support import COMMAND, ROOT, CommandTest


class ToolTest(CommandTest):
    def python(self, *arguments):
        return subprocess.run([sys.executable, "-B", *arguments], cwd=ROOT / "tests",
                              capture_output=True, text=True, check=False)

    def test_a_case_fails_on_each_kind_of_difference(self):
        good = "$ ooddl-query 'p(X)' -\n< p(1).\nX = 1\n"
        bad = "$ ooddl-query 'q(X)' -\n< p(1).\n"
        cases = [good, good + "|\n", good + "? 1\n", good + "! absent\n", good.replace("= 1", "="),
                 bad + "? 1\n! error\n", bad + "? 1\n"]
        result = self.python("-c", "import sys, pathlib, case_file as c\n"
                             "for case in c.read_cases(pathlib.Path(sys.argv[1])):\n"
                             "    print(int(bool(c.run_case(case, sys.argv[2:], 60))), end='')",
                             self.write("x.case", "".join(cases)), COMMAND)
        self.assertEqual(result.stdout, "0111101", result.stderr)

    def test_includes_against_the_layers_are_found(self):
        headers = {"base/a.h": '"api/b.h"', "api/b.h": '"base/a.h"', "cli/c.h": "<ooddl_program.h>",
                   "include/ooddl_program.h": "<stdint.h>"}
        for name, included in headers.items():
            (self.folder / name).parent.mkdir()
            self.write(name, f"#include {included}\n")
        result = self.python(ROOT / ".ci/check_layers.py", self.folder)
        self.assertEqual(result.returncode, 1)
        self.assertEqual([line.split(":")[0] for line in result.stderr.splitlines()],
                         ["base/a.h", "cli/c.h", "include cycle"])
