"""ooddl-souffle: Soufflé's options and exit statuses, and the executables of -o."""

import os
import shutil
import subprocess
import unittest

from drivers import LINK, PATH, SouffleTest

MAIN = """
#include "lib/types.dl"
#include "lib/../lib/types.dl"
#include "far.dl"
.decl edge(a: Node, b: Node)
.input edge
.decl label(text: symbol, n: number)
label("100%; %0 \\"\\\\", STEP + FAR).
.output label
.decl path(a: Node, b: Node)
path(a, b) :- edge(a, b).
path(a, c) :- path(a, b), edge(b, c).
.output path
"""


class OptionsTest(SouffleTest):
    def setUp(self):
        super().setUp()
        self.write("p.dl", PATH)
        self.write("in/edge.facts", "1\t2\n2\t3\n")
        (self.folder / "out").mkdir()

    def test_options_that_only_tune_change_no_result(self):
        for options in (["-F", "in", "-D", "out"],
                        ["--fact-dir=in", "--output-dir", "out", "-jauto", "-c", "--legacy"],
                        ["--fact=in", "-wcDout", "-j", "2", "-PSIPS:max-bound", "-m*", "-C"],
                        ["-Pfact-dir:in", "--pragma=output-dir:out", "-t", "none", "--profile="],
                        ["-Fin", "-Dout", "-z", "A,B", "--inline-exclude=path", "-a", "absent",
                         "--preprocessor=/usr/bin/mcpp -W0", "--wno=all", "-L.", "-labsent"]):
            with self.subTest(options):
                self.assertEqual(self.souffle("p.dl", *options), "")
                self.assertEqual(self.read("out/path.csv"), "1\t2\n1\t3\n2\t3\n")
                (self.folder / "out/path.csv").unlink()

    def test_a_link_named_souffle_prints_tables(self):
        self.assertEqual(self.call(LINK, "-Fin", "-D-", "p.dl").stdout,
                         "---------------\npath\na\tb\n===============\n1\t2\n1\t3\n2\t3\n"
                         "===============\n")

    def test_every_failure_is_status_one_and_names_its_cause(self):
        self.write("bad.dl", "bad(")
        for arguments, cause in (
                (["absent.dl"], "absent.dl"), (["bad.dl"], "bad.dl:1:"),
                (["--parse-errors", "bad.dl"], "bad.dl:1:"), (["p.dl", "bad.dl"], "one program"),
                (["p.dl"], "edge.facts"), (["p.dl", "-Fin", "-Dabsent"], "absent does not exist"),
                (["p.dl", "-Iabsent"], "absent does not exist"), (["p.dl", "-j0"], "--jobs"),
                (["p.dl", "-x"], "'-x'"), (["p.dl", "--gen=x"], "ambiguous"),
                (["p.dl", "-F"], "--fact-dir needs"), (["p.dl", "--legacy=1"], "takes no value"),
                (["p.dl", "-r", "x.html"], "--debug-report is not"),
                (["p.dl", "--swig=java"], "--swig is not"),
                (["p.dl", "--live-profile"], "--live-profile is not"),
                (["p.dl", "-t", "explore"], "--provenance=explore is not"),
                (["p.dl", "--show=initial-ram"], "--show=initial-ram is not"),
                (["p.dl", "--preprocessor=m4"], "'m4'"),
                (["p.dl", "--preprocessor=cpp -DA"], "'cpp -DA'"),
                (["p.dl", "-o", "./p.dl"], "overwrite"), (["p.dl", "-Gp.dl/x"], "Sf_x.cpp"),
                (["bad.dl", "-o", "made"], "bad.dl:1:"), (["p.dl", "-o", "absent/p"], "absent/p")):
            with self.subTest(arguments):
                self.assertIn(cause, self.failure(LINK, *arguments))
        self.assertEqual(sorted(os.listdir(self.folder)), ["bad.dl", "in", "out", "p.dl"])

    def test_checking_and_showing_run_nothing(self):
        self.assertEqual(self.souffle("--parse-errors", "p.dl"), "")
        self.assertIn("digraph", self.souffle("--show=precedence-graph-text", "p.dl"))
        self.assertNotIn("path.csv", os.listdir(self.folder))

    def test_macros_are_unquoted_as_by_a_shell(self):
        self.write("m.dl", ".decl p(a: symbol, b: number)\n.output p(IO=file)\np(X, Y).")
        for macros in ("X='\"a\"' Y=2", "X=\\\"a\\\" Y=\"2\"", "'Y=2' 'X=\"a\"'"):
            self.souffle("m.dl", "-M", macros)
            self.assertEqual(self.read("p.csv"), "a\t2\n")

    def test_warnings_can_be_turned_off(self):
        self.write("w.dl", "#warning careful\n.decl p()")
        self.assertIn("careful", self.call(LINK, "w.dl").stderr)
        self.assertEqual(self.souffle("-w", "w.dl"), "")

    def test_a_profile_names_the_rules(self):
        self.assertIn("tuples derived", self.souffle("-Fin", "-v", "-p", "profile", "p.dl"))
        self.assertIn("p.dl:", self.read("profile"))

    def test_the_version_says_ooddl_and_the_word_size(self):
        self.assertRegex(self.souffle("--version"),
                         r"\nVersion: 2\.5 \(ooddl .*\)\nWord size: 32 bits\nOptions enabled: ")
        self.assertIn("Word size: 64 bits", self.souffle("--version", OODDL_WORD_SIZE="64"))
        self.assertIn("OODDL_WORD_SIZE", self.failure(LINK, "--version", OODDL_WORD_SIZE="16"))


class ExecutableTest(SouffleTest):
    def test_it_outlives_its_sources_and_keeps_its_defaults(self):
        self.write("src/main.dl", MAIN + "#warning said once\n")
        self.write("src/lib/types.dl", "#pragma once\n.type Node <: number\n")
        self.write("far/far.dl", "#define FAR 40\n")
        made = self.call(LINK, "-M", "STEP=2", "-o", "made", "src/main.dl", "-Ifar", "-Fa", "-Dx")
        self.assertEqual(made.returncode, 0, made.stderr)
        self.assertIn("said once", made.stderr)
        shutil.rmtree(self.folder / "src")
        shutil.rmtree(self.folder / "far")
        self.write("src/far.dl", "#error this was not here when the executable was made\n")
        copy = shutil.copy2(self.folder / "made", self.folder / "copy")
        self.write("a/edge.facts", "1\t2\n2\t3\n")
        self.write("b/edge.facts", "7\t8\n")
        self.assertIn("x does not exist", self.failure(copy))
        for options, folder, rows in (([], "x", "1\t2\n1\t3\n2\t3\n"),
                                      (["--facts=b", "--output=y"], "y", "7\t8\n"),
                                      (["-j2", "-F", "b", "-Dz"], "z", "7\t8\n")):
            (self.folder / folder).mkdir()
            self.assertEqual(self.succeed(copy, *options), "")
            self.assertEqual(self.read(f"{folder}/path.csv"), rows)
        self.assertRegex(self.read("x/label.csv"), r"^100%; %0 .*\t42\n$")
        self.assertIn("src/main.dl:6:", self.failure(copy, "-F", "src"))
        self.assertIn("'-o'", self.failure(copy, "-o", "again"))
        self.assertIn("--facts=DIR", self.succeed(copy, "-h"))

    def test_it_keeps_what_the_environment_said_when_it_was_made(self):
        self.write("p.dl", PATH + "edge(1, 4294967296).")
        self.assertIn("set OODDL_WORD_SIZE=64", self.failure(LINK, "-o", "made", "p.dl"))
        self.souffle("-o", "made", "p.dl", OODDL_WORD_SIZE="64", OODDL_MISSING_INPUTS="empty")
        result = self.call(self.folder / "made", OODDL_WORD_SIZE="32")
        self.assertEqual(result.returncode, 0, result.stderr)
        self.assertIn("warning: there is no edge.facts", result.stderr)
        self.assertEqual(self.read("path.csv"), "1\t4294967296\n")
        self.write("edge.facts", "one\ttwo\n")
        self.assertIn("edge.facts:1:", self.failure(self.folder / "made"))

    def test_one_that_is_running_can_be_replaced(self):
        self.write("wait.dl", ".decl p(a: number)\n.input p(IO=stdin)\n.printsize p")
        self.souffle("--dl-program=made", "wait.dl")
        with subprocess.Popen([self.folder / "made"], stdin=subprocess.PIPE, text=True,
                              stdout=subprocess.PIPE, cwd=self.folder) as running:
            self.souffle("-o", "made", "wait.dl")
            self.assertEqual(running.communicate("1\n2\n")[0], "p\t2\n")


if __name__ == "__main__":
    unittest.main()
