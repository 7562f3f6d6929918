"""Predicates that must have the same tuples are solved once, and those that are only alike are not
confused. The tuples of a program's one instance say what each of two instances must have."""
import itertools
import os
import re
import subprocess
import tempfile
import unittest
from pathlib import Path

BUILD = Path(__file__).resolve().parents[2] / "build"
COMMAND = str(Path(os.environ.get("OODDL_QUERY", BUILD / "ooddl-query")).resolve())
START = """.type T = A {x: number} | B {x: number}
.decl e(x: number, y: number) e(x, (x * x + range(0, 2)) % 9) :- x = range(0, 9).
.decl t(x: number, y: T) t(x, $A(y)), t(y, $B(x)) :- e(x, y).
"""
PATHS = "p(x, y) :- in(x, y). p(x, z) :- p(x, y), in(y, z)."
# Each has the qualifiers of p and its clauses, and differs from a neighbour in one thing.
VARIANTS = [
    ("", PATHS), ("", PATHS + " .limitsize p(n=1)"), ("", PATHS + " .limitsize p(n=30)"),
    ("choice-domain x", PATHS), ("choice-domain y", PATHS),
    ("", PATHS + " p(x, y) <= p(x, z) :- z < y."), ("", PATHS + " p(x, y) <= p(x, z) :- z > y."),
    ("eqrel", "p(x, y) :- in(x, y)."), ("", "p(x, y) :- in(x, y)."), ("", "p(y, x) :- in(x, y)."),
    ("", "p(x, x) :- in(x, x)."), ("", "p(1, 2)."), ("", "p(1, 3)."),
    ("", "p(x, y) :- in(x, y), in(y, x)."), ("", "p(x, y) :- in(x, y), !in(y, x)."),
    ("", "p(x, y + 1) :- in(x, y)."), ("", "p(x, y + 2) :- in(x, y)."),
    ("", "p(x, y * 2) :- in(x, y)."),
    ("", "p(x, y) :- t(x, $A(y))."), ("", "p(x, y) :- t(x, $B(y))."),
    ("", "p(0, min x : in(x, y))."), ("", "p(0, max x : in(x, y))."),
    ("", "p(0, max y : in(x, y))."),
]


def instance(name, qualifiers, clauses):
    return (f".comp C{name} {{ .decl in(x: number, y: number)\n"
            f".decl p(x: number, y: number) {qualifiers}\n{clauses}\n}}\n"
            f".init {name} = C{name} {name}.in(x, y) :- e(x, y).\n"
            f".decl {name}_out(x: number, y: number) {name}_out(y, x) :- {name}.p(x, y).\n"
            f".output {name}_out\n")


class Twins(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def run_command(self, program, *arguments, script=""):
        (self.folder / "p.dl").write_text(START + program)
        result = subprocess.run([COMMAND, *arguments, "p.dl"], input=script, cwd=self.folder,
                                capture_output=True, text=True, check=False)
        self.assertEqual(result.returncode, 0, result.stderr)
        return result

    def written(self, name):
        return (self.folder / f"{name}_out.csv").read_text()

    def test_each_instance_has_what_it_would_have_alone(self):
        alone = []
        for variant in VARIANTS:
            self.run_command(instance("i", *variant))
            alone.append(self.written("i"))
        names = list(itertools.product(range(len(VARIANTS)), "ab"))
        program = "".join(instance(f"{copy}{index}", *VARIANTS[index]) for index, copy in names)
        for strategy in ("bes", "tabled", "seminaive"):
            self.run_command(program, f"--strategy={strategy}")
            for index, copy in names:
                self.assertEqual(self.written(f"{copy}{index}"), alone[index], VARIANTS[index])

    def test_further_instances_derive_nothing(self):
        for variant in (("", PATHS + " p(1, 20)."), ("choice-domain x", PATHS)):
            program = "".join(instance(name, *variant) for name in "abc")
            report = self.run_command(program, "--stats").stderr
            self.assertEqual(len(re.findall(r"^ +[1-9].* [abc]\.p$", report, re.MULTILINE)), 1)

    def test_a_proof_names_the_instance_that_was_asked_about(self):
        program = instance("a", "", PATHS) + instance("b", "", PATHS)
        proof = self.run_command(program, "--why", "b_out(2, 0)").stdout
        self.assertIn("b.in", proof)
        self.assertNotRegex(proof, r"\ba\.(p|in)")

    def test_an_edit_parts_them(self):
        program = "".join(instance(name, "", "p(7, 7). p(x, y) :- in(x, y), x < 1.")
                          for name in "ab")
        ask = "a_out(7, 7).\nb_out(7, 7).\na_out(9, 0).\nb_out(9, 0).\n"
        for edit, expected in [('-"a.p"(7, 7).', "false true false false"),
                               ('-"b.p"(7, 7).', "true false false false"),
                               ('+"b.in"(0, 9).', "true true false true"),
                               ('+"a.p"(0, 9).', "true true true false"),
                               ("+e(0, 9).", "true true true true")]:
            script = "".join(f"?- {line}\n" for line in ask.splitlines())
            printed = self.run_command(program, "-i", script=f"{script}{edit}\n{script}").stdout
            self.assertEqual(re.findall("true|false", printed)[4:], expected.split(), edit)


if __name__ == "__main__":
    unittest.main()
