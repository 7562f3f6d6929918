"""The C++ that ooddl-souffle -g writes, with the headers of include/souffle/."""

import shutil
import unittest
from pathlib import Path

from drivers import BUILD, LINK, PATH, SouffleTest

SOURCES = Path(__file__).resolve().parent / "embedding"
LIBRARY = (BUILD / "libooddl.so").read_bytes()
SANITIZERS = ["-fsanitize=address,undefined"] if b"__asan_init" in LIBRARY else []
TABLE = "---------------\n{}\n{}===============\n{}===============\n"


@unittest.skipUnless(shutil.which("c++"), "there is no C++ compiler")
class EmbeddingTest(SouffleTest):
    def compile(self, *arguments, linking=()):
        """Only the library is checked by the sanitizers: that halves the time."""
        self.succeed("c++", "-std=c++17", "-Wall", "-Wextra", "-Wshadow", "-Wconversion", "-c",
                     "-I", LINK.parent / "../include", *arguments)
        self.succeed("c++", *self.folder.glob("*.o"), *SANITIZERS, *linking, "-o", "program")
        return self.folder / "program"

    def test_a_driver_gets_what_it_does_from_souffle(self):
        self.souffle("-G", "made/routes-1.staging/", "-N", "routes", SOURCES / "routes.dl")
        self.write("whole.cpp", f'#include "{SOURCES}/driver.cpp"\n'
                                '#include "made/routes-1.staging/Sf_routes_1.cpp"\n')
        program = self.compile("-D__EMBEDDED_SOUFFLE__", "-DRAM_DOMAIN_SIZE=64", "whole.cpp")
        self.write("in/road.facts", "a\tb\t1\nb\tc\t1\nc\td\t1\n")
        self.write("in/closed.csv", "d,ignored\n")
        self.write("in/given.facts", "$Dot\t$Red\t[p, nil]\t7\t1.5\n")
        for name in ("out", "changed"):
            (self.folder / name).mkdir()
        self.assertEqual(self.succeed(program), (SOURCES / "driver.expected").read_text())
        for name in ("out", "changed"):
            self.assertEqual(self.read(f"{name}/turned.csv"),
                             "$Box(1, 2)\t$Red\t[p, nil]\t7\t1.5\n")
            self.assertEqual(self.read(f"{name}/reach.csv").split("\n")[:-2],
                             ["a\tb", "a\tc", "a\te", "b\tc", "b\te", "c\te"])

        failed = self.call(program, "fail")
        self.assertEqual(failed.returncode, 0, failed.stderr)
        for cause in ("out/road.facts", "cannot write absent/", "column to of road has the type",
                      "12345 is the number of no record"):
            self.assertIn(cause, failed.stderr)
        self.assertIn(TABLE.format("closed", "place\n", "d\n"), failed.stdout)
        self.assertNotIn("reach", failed.stdout)

    def test_it_has_a_main_and_can_be_linked_with_the_library(self):
        self.write("p.dl", PATH)
        self.write("in/edge.facts", "1\t2\n2\t3\n")
        self.souffle("-g", "p", "-Fin", "p.dl")
        self.assertEqual(self.souffle("-g-", "-Fin", "p.dl"), self.read("p.cpp"))
        (self.folder / "p.dl").unlink()
        program = self.compile("-DOODDL_LINKED", "p.cpp",
                               linking=[BUILD / "libooddl.so", f"-Wl,-rpath,{BUILD}"])
        self.assertEqual(self.succeed(program, "-j2", "--output=-"),
                         TABLE.format("path", "a\tb\n", "1\t2\n1\t3\n2\t3\n"))
        self.assertIn("edge.facts", self.failure(program, "--facts", "."))


if __name__ == "__main__":
    unittest.main()
