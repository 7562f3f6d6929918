"""Every graph passes through Graphviz, and what it draws is what was meant."""

import re
import unittest

from explain_support import CASES, Drawing, run, statistics, why

POINTSTO = CASES / "pointsto.dl"
OBJECTS = CASES / "objects.oodl"
KINDS = ["deps", "calls", "bes", "proof"]
CALLERS = ["bes", "tabled"]
STRATA = """
edge(a, b). edge(b, c). node(a). node(b). node(c). unused(a).
odd(X, Y) :- edge(X, Y).
odd(X, Y) :- even(X, Z), edge(Z, Y).
even(X, Y) :- odd(X, Z), edge(Z, Y).
source(X) :- node(X), not (odd(Y, X), node(Y)).
sources(N) :- N = count : { source(_) }.
depth(X; min 0) :- source(X).
depth(Y; D + 1) :- depth(X; D), edge(X, Y).
report(N, X) :- sources(N), fix depth(X; 2).
"""


def draw(kind, program, *arguments, strategy="auto"):
    return Drawing(run(program, "--graph=" + kind, *arguments, strategy=strategy))


class Dependencies(unittest.TestCase):
    def test_edges_are_marked_and_helpers_folded(self):
        self.assertEqual(draw("deps", STRATA, "report(N, X)").edges, [
            ("depth/2", "depth/2", ""), ("depth/2", "edge/2", ""), ("depth/2", "source/1", ""),
            ("even/2", "edge/2", ""), ("even/2", "odd/2", ""),
            ("odd/2", "edge/2", ""), ("odd/2", "even/2", ""),
            ("report/2", "depth/2", "fix"), ("report/2", "sources/1", ""),
            ("source/1", "node/1", ""), ("source/1", "node/1", "not"), ("source/1", "odd/2", "not"),
            ("sources/1", "source/1", "count")])

    def test_strata_are_clusters(self):
        self.assertEqual(dict(draw("deps", STRATA, "report(N, X)").clusters), {
            "stratum 0": {"edge/2", "node/1", "odd/2", "even/2"}, "recursive": {"odd/2", "even/2"},
            "stratum 1": {"source/1", "depth/2"}, "stratum 2": {"sources/1", "report/2"}})

    def test_a_query_selects_what_it_reaches(self):
        self.assertEqual(draw("deps", STRATA, "even(a, Y), Y != b").titles,
                         ["edge/2", "even/2", "odd/2", "query"])
        self.assertIn("unused/1", draw("deps", STRATA).titles)


class Proofs(unittest.TestCase):
    def test_a_shared_proof_is_drawn_once(self):
        drawing = draw("proof", POINTSTO, "vP(V, o2)")
        self.assertEqual([edge[:2] for edge in drawing.edges], [
            ("vP(q, o2)", "vP0(q, o2)"), ("vP(r, o2)", "assign(r, q)"), ("vP(r, o2)", "vP(q, o2)"),
            ("vP(w, o2)", "assign(w, r)"), ("vP(w, o2)", "vP(r, o2)")])
        self.assertEqual(len(drawing.nodes), 6)
        self.assertEqual(drawing.notes["vP(q, o2)"],
                         ["rule pointsto.dl:5", "vP(V, H) :- vP0(V, H)."])
        self.assertEqual(drawing.notes["vP0(q, o2)"], ["fact pointsto.dl:2"])

    def test_a_negative_loop_is_closed(self):
        self.assertIn(("not win(a)", "win(a)", "negative loop"),
                      draw("proof", CASES / "game.dl", "win(c)").edges)

    def test_a_false_query_says_so(self):
        self.assertEqual(draw("proof", POINTSTO, "vP(p, o2)").titles, ["false"])


class Calls(unittest.TestCase):
    def test_calls_follow_the_assignments(self):
        for strategy in CALLERS:
            drawing = draw("calls", POINTSTO, "vP(w, H)", strategy=strategy)
            self.assertEqual(drawing.edges, [("vP(r, _)", "vP(q, _)", "line 6"),
                                             ("vP(w, _)", "vP(r, _)", "line 6")])
            self.assertEqual(drawing.notes["vP(q, _)"], ["true, 1 answer: o2"])

    def test_a_negated_call_is_marked_and_has_its_truth(self):
        for strategy in CALLERS:
            drawing = draw("calls", CASES / "game.dl", "win(d)", strategy=strategy)
            self.assertEqual(drawing.edges, [("win(d)", "win(e)", "not, line 3")])
            self.assertEqual(drawing.notes, {"win(d)": ["true"], "win(e)": ["false"]})

    def test_a_strategy_that_reports_no_calls_is_refused(self):
        with self.assertRaisesRegex(AssertionError, "gave 2: .*does not report its calls"):
            draw("calls", POINTSTO, "vP(w, H)", strategy="naive")


class Equations(unittest.TestCase):
    FIELDS = """vP0(p, o1). vP0(q, o2). assign(r, q). assign(w, r). store(p, f, w). load(p, f, t).
    vP(V, H) :- vP0(V, H).
    vP(V, H) :- assign(V, W), vP(W, H).
    hP(B, F, H) :- store(V, F, W), vP(V, B), vP(W, H).
    vP(W, H) :- load(V, F, W), vP(V, B), hP(B, F, H).
    """

    def test_the_papers_query_makes_one_call_with_two_operands(self):
        drawing = draw("bes", POINTSTO, "vP(V, o2)")
        call = ["∨ vP^fb(_, o2)", "true, 3 answers"]
        first = ["∧ vP^fb/1(_, o2)", "vP0(V, o2)", "true, pointsto.dl:5"]
        second = ["∧ vP^fb/2(_, o2)", "vP^fb(V2, o2) ∧ assign(V, V2)", "true, pointsto.dl:6"]
        self.assertCountEqual([link[:2] for link in drawing.links], [
            (["x0", "true, 3 answers"], call), (call, first), (call, second), (second, call)])

    def test_an_operand_that_gave_no_answer_is_false(self):
        notes = draw("bes", self.FIELDS, "vP(r, H)").notes
        self.assertEqual({title: notes[title][-1].split(",")[0] for title in notes
                          if re.match(r"∧ vP\^bf/[13]\(", title)},
                         {"∧ vP^bf/1(r, _)": "false", "∧ vP^bf/3(r, _)": "true",
                          "∧ vP^bf/1(q, _)": "true", "∧ vP^bf/3(q, _)": "false"})

    def test_it_draws_the_printed_equations_and_what_stats_counts(self):
        for program, query in [(self.FIELDS, "vP(t, H)"), (self.FIELDS, "hP(B, F, H)"),
                               (STRATA, "source(a), sources(N), N > 0"), (POINTSTO, "vP(w, H)"),
                               (CASES / "game.dl", "win(X)")]:
            with self.subTest(query):
                drawing = draw("bes", program, "--graph-limit=0", query)
                if any("part of a whole table" in lines for lines in drawing.nodes):
                    self.assertIs(program, STRATA)
                    continue
                stats = statistics(program, query, "bes")
                self.assertEqual((len(drawing.nodes), len(drawing.links)),
                                 (int(stats["bes variables"]), int(stats["bes edges"])))
                printed = run(program, "--emit=pbes", query, strategy="bes").decode()
                self.assertLessEqual({title[2:].split("(")[0] for title in drawing.titles} - {""},
                                     set(re.findall(r"(?m)^ *(\w+\^[\w/]*)", printed)))


class DroppedDemand(unittest.TestCase):
    # Every node reaches every other, so a question about one soon costs more than the whole.
    RING = "".join(f"e({i}, {(i + 1) % 400}). e({i}, {i * 7 % 400}).\n" for i in range(400)) + """
    even(X, X) :- e(X, _).
    odd(X, Z) :- e(X, Y), even(Y, Z).
    even(X, Z) :- e(X, Y), odd(Y, W), odd(W, Z), Z != W.
    even(X, Z) :- e(X, Y), odd(Y, Z).
    """

    def test_stats_say_so(self):
        self.assertRegex(statistics(self.RING, "odd(5, Z)", "bes")["but"], "odd.* ran whole")

    def test_graphs_start_at_the_query(self):
        for kind, mark in [("calls", ""), ("bes", "∨ ")]:
            drawing = draw(kind, self.RING, "--graph-limit=12", "odd(5, Z)")
            self.assertIn("part of a whole table", drawing.notes[mark + "odd(5, _)"])
            self.assertLessEqual({mark + "even(6, _)", mark + "even(35, _)"}, set(drawing.titles))
            self.assertFalse([title for title in drawing.titles if "(_, _)" in title])


class Objects(unittest.TestCase):
    def test_dependencies_are_between_methods(self):
        self.assertEqual([edge[:2] for edge in draw("deps", OBJECTS, "run(3, R)").edges], [
            ("Shape.big(this, _)", "Shape.area(this, _)"),
            ("Shape.big(this, _)", "Square.area(this, _)"),
            ("run(side, _)", "Counter.bump(this, by)"), ("run(side, _)", "Shape.big(this, _)")])

    def test_calls_go_through_dispatch_and_branches(self):
        for strategy in CALLERS:
            self.assertEqual(draw("calls", OBJECTS, "run(3, R)", strategy=strategy).edges, [
                ("Shape.big(Square#0, _)", "Square.area(Square#0, _)", "line 3"),
                ("run(3, _)", "Counter.bump(Counter#1, 5)", "line 14"),
                ("run(3, _)", "Shape.big(Square#0, _)", "line 14")])

    def test_no_graph_shows_the_compilers_names(self):
        for kind in KINDS:
            text = " ".join(" ".join(lines) for lines in draw(kind, OBJECTS, "run(3, R)").nodes)
            self.assertIn("Counter.bump", text)
            self.assertNotRegex(text, r"oodl_|#[a-z]")


class EveryGraph(unittest.TestCase):
    def test_the_cut_keeps_the_size_and_leaves_a_mark(self):
        program = "p0(X) :- e(X), X > 0.\ne(1).\n"
        program += "".join(f"p{i + 1}(X) :- e(X), p{i}(X).\n" for i in range(30))
        for kind in KINDS:
            with self.subTest(kind):
                cut = draw(kind, program, "--graph-limit=7", "p30(1)")
                marks = [title for title in cut.titles if title.startswith("…")]
                self.assertEqual(len(cut.nodes) - len(marks), 7)
                self.assertTrue(marks)
                self.assertIn("cut at 7 nodes; --graph-limit=N", cut.caption)
                self.assertTrue(any("p29" in title for title in cut.titles))
                whole = draw(kind, program, "--graph-limit=0", "p30(1)")
                self.assertEqual(whole.caption, "")
                self.assertTrue(any("p0" in title for title in whole.titles))

    def test_a_wide_node_leaves_room_for_what_lies_below(self):
        program = "top(X) :- middle(X, _).\nmiddle(X, Y) :- e(X, Y), low(Y).\n"
        program += "low(Y) :- lowest(Y).\nlowest(Y) :- e(_, Y).\n"
        program += "".join(f"e({i // 30}, {i}).\n" for i in range(3000))
        for kind in ("calls", "bes"):
            titles = draw(kind, program, "--graph-limit=24", "top(0)").titles
            self.assertIn("… 27 more", titles)
            self.assertTrue(any("lowest" in title for title in titles), titles)

    def test_text_stays_text(self):
        name = "p<b>&amp;\\\\N]]>"
        program = f'"{name}"(X) :- q(X).\nq("\\"\\\\G&\\x01\\xFFé\\n").\n'
        for kind in KINDS:
            with self.subTest(kind):
                titles = draw(kind, program, f'"{name}"(X)').titles
                self.assertTrue(any("p<b>&amp;\\N]]>" in title for title in titles), titles)
        self.assertIn('q("\\"\\\\G&\\x01\\xFFé\\n")', draw("proof", program, "q(X)").titles)
        self.assertEqual(why(program, "q(X)")["steps"][0]["arguments"], ['"\\G&\x01\udcffé\n'])

    def test_long_names_wrap_and_huge_ones_end(self):
        name = "org.example." * 12 + "Main"
        lines = draw("proof", f'p("{name}").', "p(X)").nodes[0]
        self.assertEqual("".join(lines[:-1]), f'p("{name}")')
        self.assertLess(max(map(len, lines)), 50)
        lines = draw("proof", f'p("{"x" * 100_000}").', "p(X)").nodes[0]
        self.assertEqual(lines[-2], "…")
