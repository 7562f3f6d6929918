"""The OODL compiler as a whole: the rules that it emits, and programs of awkward size."""

import re

from support import ROOT, CommandTest

CASES = ROOT / "tests/cases/oodl"

POINTS_TO_RULES = """
vP(V, H) :- vP0(V, H).
vP(V1, H) :- assign(V1, V2), vP(V2, H).
vP(V1, H1) :- load(V2, F, V1), vP(V2, H2), hP(H2, F, H1).
hP(H1, F, H2) :- store(V1, F, V2), vP(V1, H1), vP(V2, H2).
"""


def method(statements, result):
    return "class C(var n: Int)\n@main def main(): Int = {\n" \
        "val c = new C(0)\nvar x = 0\n" + "\n".join(statements) + f"\n{result} }}"


class OodlTest(CommandTest):
    def run_text(self, text, *arguments):
        self.write("program.oodl", text)
        return self.output(*arguments, "program.oodl").decode()

    def test_emitted_rules_give_the_same_answers(self):
        for name, query in [("functions", "pick(true, 1, 2, A), collatz(27, B), linked(1, 4)"),
                            ("sets", "fixpoints(A), values(B)"),
                            ("objects", "kinds(A), settles(B), globals(C), initializers(D)"),
                            ("monos", "counts(A), cycle(B), feedback(C), distances(1, 4, D)")]:
            source = str(CASES / f"{name}.oodl")
            self.write("rules.dl", self.output("--emit=datalog", source))
            answers = self.output(query, source)
            self.assertTrue(answers.startswith(b"A = "))
            self.assertEqual(self.output(query, "rules.dl"), answers)

    def test_points_to_functions_do_the_work_of_the_rules(self):
        def rows(columns):
            return "".join("\t".join(columns(i)) + "\n" for i in range(60))
        self.write("vP0.facts", rows(lambda i: (f"v{i * 3}", f"o{i}")))
        self.write("assign.facts", rows(lambda i: (f"v{i * 3 + 1}", f"v{i * 3}")))
        self.write("store.facts", rows(lambda i: (f"v{i * 3}", "f", f"v{i * 21 % 180 + 1}")))
        self.write("load.facts", rows(lambda i: (f"v{i * 3 + 1}", "f", f"v{i * 3 + 2}")))
        self.write("rules.dl", POINTS_TO_RULES)
        for query in ["vP(V, H)", "vP(v5, H)", "vP(V, o7)"]:
            results = []
            for program in ["rules.dl", str(ROOT / "examples/pointsto_fields.oodl")]:
                answers, report = self.finish(self.start("--stats", "-F.", query, program), 0)
                results.append((answers, re.findall(r"(?:tuples derived|calls tabled).*", report)))
            self.assertIn(b" = ", results[0][0])
            self.assertEqual(len(results[0][1]), 2)
            self.assertEqual(results[0], results[1])

    def test_rules_grow_in_proportion_to_a_method(self):
        shapes = {
            "if (x + c.n >= #) x = x + 1 else c.n = -1": lambda n: n,
            "if (c.n == -#-1) return -1; c.n += 2": lambda n: 2 * n,
            "if (x >= 0) { if (c.n < 0) return -1; x += 1 }": lambda n: n,
            "val v# = new C(#); x += v#.n": lambda n: n * (n - 1) // 2,
        }
        for statement, value in shapes.items():
            sizes = []
            for count in [50, 200]:
                text = method([statement.replace("#", str(i)) for i in range(count)], "x + c.n")
                self.assertEqual(self.run_text(text), f"{value(count)}\n")
                sizes.append(len(self.run_text(text, "--emit=datalog")))
            self.assertLess(sizes[1], 5 * sizes[0], statement)

    def test_more_live_variables_than_a_predicate_has_columns(self):
        names = [f"v{i}" for i in range(260)]
        statements = [f"var {name} = c.n + 1" for name in names]
        statements.append("while (x < 2) { x += 1; if (c.n == 0) { "
                          + "; ".join(f"{name} += 1" for name in names) + " } }")
        self.assertEqual(self.run_text(method(statements, " + ".join(names))), "780\n")

    def test_nesting_up_to_the_limit_runs_and_more_is_refused(self):
        shapes = [(lambda n: "(" * n + "1" + ")" * n, 900),
                  (lambda n: "1" + " * 1" * n, 900),
                  (lambda n: "{" * n + "1" + "}" * n, 900),
                  (lambda n: "if (f(1) == 0) 0 else " * n + "1", 400),
                  (lambda n: "f(" * n + "1" + ")" * n, 400),
                  (lambda n: "f(0) match { " + "case 5 => 0 " * n + "case _ => 1 }", 900),
                  (lambda n: "(for (" + "x <- Set(f(1)); " * n + "y <- Set(1)) yield y).size", 200)]
        for shape, deepest in shapes:
            start = "def f(n: Int): Int = n\n@main def main(): Int = "
            self.assertEqual(self.run_text(start + shape(deepest)), "1\n")
            self.write("deep.oodl", start + shape(50000))
            self.assertIn("nested more than 1000 deep", self.error(1, "deep.oodl"))
