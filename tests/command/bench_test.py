"""The benchmark's comparison of outputs, beside a stand-in for Soufflé that writes given rows."""

import os
import subprocess
import sys
import unittest
from pathlib import Path

from support import COMMAND, PATIENCE, ROOT, CommandTest

PROGRAM = """
.decl edge(a: symbol, b: symbol)
.input edge
.decl back(a: symbol, b: symbol)
.output back
.printsize back
back(b, a) :- edge(a, b).
"""

# Its "binary" is called with -j2 -F FACTS -D OUT.
SOUFFLE = """#!/bin/sh
[ "$1" = --version ] && exit
echo >>"$HOME/compilations"
printf '#!/bin/sh\\ncp "$3/rows" "$5/back.csv" && cat "$3/printed"' >program
chmod +x program
"""


@unittest.skipIf(b"__asan_init" in Path(COMMAND).read_bytes(),
                 "AddressSanitizer cannot start under the benchmark's memory limit")
class BenchTest(CommandTest):
    def test_outputs_are_compared_as_sets_of_rows(self):
        long = "x" * 400
        peers = {"shuffled": (f"d\tc{long}\nb\ta\n", 2), "crossed": (f"d\ta\nb\tc{long}\n", 2),
                 "last-byte": (f"b\ta\nd\tc{long[1:]}y\n", 2), "size": (f"b\ta\nd\tc{long}\n", 3)}
        for name, (rows, size) in peers.items():
            (self.folder / name / "facts").mkdir(parents=True)
            self.write(f"{name}/program.dl", PROGRAM)
            self.write(f"{name}/facts/edge.facts", f"a\tb\nc{long}\td\n")
            self.write(f"{name}/facts/rows", rows)
            self.write(f"{name}/facts/printed", f"back\t{size}\n")
        self.write("souffle", SOUFFLE).chmod(0o755)
        result = subprocess.run(
            [sys.executable, "-B", ROOT / "bench/run.py", "--programs=.", "--cache=cache",
             "--engines=auto,souffle", "--repetitions=1"],
            cwd=self.folder, capture_output=True, text=True, timeout=PATIENCE, check=False,
            env=os.environ | {"PATH": f"{self.folder}:{os.environ['PATH']}", "CC": "cc",
                              "HOME": str(self.folder)})
        self.assertEqual(result.returncode, 1, result.stderr)
        self.assertEqual([line for line in result.stdout.splitlines() if "FAILED" in line], [
            "FAILED crossed, auto: these differ from Soufflé's: back.csv (2 against 2)",
            "FAILED last-byte, auto: these differ from Soufflé's: back.csv (2 against 2)",
            "FAILED size, auto: these differ from Soufflé's: standard output (1 against 1)"])
        self.assertRegex(result.stdout, r"\| shuffled \|.*\| equal \|")
        self.assertEqual((self.folder / "compilations").read_text(), "\n")
        self.assertEqual(list(self.folder.glob("cache/outputs-*")), [])

    def test_our_own_souffle_is_no_peer(self):
        (self.folder / "one/facts").mkdir(parents=True)
        self.write("one/program.dl", PROGRAM)
        self.write("one/facts/edge.facts", "a\tb\n")
        links = Path(COMMAND).parent / "ooddl/bin"
        result = subprocess.run(
            [sys.executable, "-B", ROOT / "bench/run.py", "--programs=.", "--cache=cache",
             "--engines=auto,souffle", "--repetitions=1"],
            cwd=self.folder, capture_output=True, text=True, timeout=PATIENCE, check=False,
            env=os.environ | {"PATH": f"{links}:{os.environ['PATH']}", "CC": "cc"})
        self.assertIn("the `souffle` on the PATH is ooddl", result.stdout)
        self.assertNotIn("| equal |", result.stdout)
