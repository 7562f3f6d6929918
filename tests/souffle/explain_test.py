"""ooddl-souffle -t explain. The layout of the trees, and the replies to `query`, are Soufflé's."""

import json
import unittest

from drivers import LINK, SouffleTest

PROGRAM = r"""
.decl edge, path(x: number, y: number)
edge(1, 2). edge(2, 3). edge(3, 4). edge(4, 5). edge(5, 6).
path(x, y) :- edge(x, y).
path(x, z) :- edge(x, y), path(y, z).
.output path
.type List = [head: symbol, tail: List]
.type Box = [only: float]
.type Shape = Dot {} | Line {length: number}
.decl thing(list: List, box: Box, shape: Shape, weight: float)
thing(["(a, \"b", nil], [0.1], $Dot(), 0.1). thing(nil, [2], $Line(3), 0.3).
.decl light(name: symbol)
light("x") :- thing(_, _, _, w), w < 0.2, !light2("x"), !edge(1, 2).
.decl light2(name: symbol)
light2("y") :- edge(x, _), x > 4, !edge(x, 1).
"""


class ExplainTest(SouffleTest):
    def explain(self, *commands, program=PROGRAM):
        self.write("p.dl", program)
        return self.souffle("-t", "explain", "p.dl", typed="\n".join(commands) + "\n")

    def test_a_deep_proof_is_continued_from_its_label(self):
        self.assertEqual(self.explain("explain path(1, 6)", "subproof path(0)").splitlines(), [
            "                      edge(3, 4) subproof path(0)   ",
            "                      ------------------------(R2)  ",
            "           edge(2, 3)          path(3, 6)           ",
            "           ------------------------------------(R2) ",
            "edge(1, 2)                path(2, 6)                ",
            "------------------------------------------------(R2)",
            "                     path(1, 6)                     ",
            "           edge(5, 6)  ",
            "           -------(R1) ",
            "edge(4, 5) path(5, 6)  ",
            "-------------------(R2)",
            "      path(4, 6)       "])
        self.assertEqual(len(self.read("path.csv").splitlines()), 15)

    def test_conditions_stand_among_the_premises(self):
        self.assertEqual(self.explain('explain light2("y")').splitlines()[0],
                         "edge(5, 6) 5 > 4 !edge(5, 1) ")

    def test_json_goes_to_a_file(self):
        self.assertEqual(self.explain("setdepth 3", "format json", "output o.json",
                                      "explain path(1, 4)", "output", "format proof",
                                      "explain edge(1, 2)", "q", "explain edge(2, 3)"),
                         "edge(1, 2)\n")
        written = json.loads(self.read("o.json"))
        self.assertEqual(written["proof"], {
            "premises": "path(1, 4)", "rule-number": "(R2)", "children": [
                {"axiom": "edge(1, 2)"},
                {"premises": "path(2, 4)", "rule-number": "(R2)", "children": [
                    {"axiom": "edge(2, 3)"}, {"axiom": "subproof path(0)"}]}]})
        self.assertIn({"rule-number": "(R1)", "rule": "path(x, y) :-\n   edge(x, y)."},
                      written["rules"])

    def test_a_rule_is_tried_with_the_values_picked(self):
        for replies, goals in ((["2", "2"], "edge(1, 2) ✓ path(2, 7) x "),
                               (["2", "3"], "edge(1, 3) x path(3, 7) x "),
                               (["2", ""], "edge(1, 2) ✓ path(2, 7) x "), (["1"], "edge(1, 7) x ")):
            lines = self.explain("explainnegation path(1, 7)", *replies).splitlines()
            self.assertEqual((lines[0], lines[1][-4:]), (goals, f"(R{replies[0]})"))
        self.assertRegex(self.explain('explainnegation light("x")', "1", "0.1"),
                         r'^thing\(_, _, _, 0\.1\d*\) ✓ .* ✓ !light2\("x"\) ✓ !edge\(1, 2\) x \n')
        self.assertIn("closest cause: edge(6, 7)", self.explain("explainnegation path(1, 7)", ""))

    def test_queries(self):
        self.assertEqual(
            self.explain("query path(1, 3)", "query path(1, 3), path(3, 1)", "query edge(9, x)",
                         "query edge(1, ?Q), path(?Q, Y)", ";", ".", "query path(4, x)", ";",
                         r'query thing(["(a, \"b", nil], [0.1], $Dot, _)',
                         "query thing(nil, [_], $Line(n), _)"),
            "true.\nfalse.\nTuple path(3, 1) does not exist\nfalse.\n?Q = 2, Y = 3\n"
            "?Q = 2, Y = 4\nx = 5\nx = 6.\ntrue.\nn = 3.\n")

    def test_mistakes_end_nothing(self):
        self.write("p.dl", PROGRAM)
        self.souffle("-o", "made", "--provenance=explain", "p.dl")
        result = self.call(self.folder / "made", typed="\n".join([
            "explain path(3, 1)", "explain nope(1)", "subproof path(7)", "setdepth x",
            "rule path 3", "explainnegation path(1, 2)", "explainnegation path(1, 7)", "9",
            'explainnegation light("y")', "1", "query ]\"", "output absent/o", "rule path 2"]))
        self.assertEqual((result.returncode, result.stdout.splitlines()), (0, [
            "Tuple not found", "Tuple not found", "Subproof not found", "<x> is not a valid depth",
            "Rule not found", "The tuple exists",
            "The rule's head does not match, or its tuple was not kept",
            "path(x, z) :-", "   edge(x, y),", "   path(y, z)."]))
        for cause in ("nope", "path has no rule 9", "absent/o"):
            self.assertIn(cause, result.stderr)

    def test_a_tree_of_shared_steps_is_cut(self):
        self.write("p.dl", ".decl p, q(n: number)\np(0).\nq(n) :- p(n).\n"
                           "p(n + 1) :- p(n), q(n), n < 60.")
        shown = self.succeed(LINK, "-t", "explain", "p.dl",
                             typed="setdepth 999\nformat json\nexplain p(60)\n")
        self.assertIn("subproof p(", shown)
        self.assertLess(shown.count("\n"), 10100)


if __name__ == "__main__":
    unittest.main()
