"""The pragmas that name directories, under both commands and in a written executable."""

import subprocess
import unittest
from pathlib import Path

from support import COMMAND, CommandTest

SOUFFLE = str(Path(COMMAND).with_name("ooddl-souffle"))


class PragmaTest(CommandTest):
    def setUp(self):
        super().setUp()
        for name in (".", "data", "given", "out"):
            (self.folder / name).mkdir(exist_ok=True)
            self.write(f"{name}/item.facts", f"from {name}\n")
        self.write("p.dl", """.pragma "fact-dir" "given" .pragma "fact-dir" "data"
                              .pragma "output-dir" "out" .pragma "jobs" "1"
                              .decl item(x: symbol) .input item .output item""")

    def written(self, *command):
        subprocess.run(command, cwd=self.folder, check=True)
        (path,) = self.folder.rglob("item.csv")
        result = str(path.parent.relative_to(self.folder)), path.read_text()
        path.unlink()
        return result

    def test_an_option_goes_before_the_last_pragma(self):
        subprocess.run([SOUFFLE, "-o", "made", "p.dl"], cwd=self.folder, check=True)
        for command in ([COMMAND, "p.dl"], [SOUFFLE, "p.dl"], ["./made"]):
            self.assertEqual(self.written(*command), ("out", "from data\n"))
            self.assertEqual(self.written(*command, "-F", ".", "-D", "given"),
                             ("given", "from .\n"))

    def test_a_query_reads_from_there_too(self):
        self.assertEqual(self.output("item(X)", "p.dl"), b'X = "from data"\n')

    def test_a_dash_is_standard_output(self):
        self.write("q.dl", '.pragma "output-dir" "-"')
        self.assertIn(b"=\nfrom data\n=", self.output("p.dl", "q.dl"))


if __name__ == "__main__":
    unittest.main()
