"""Edits with answers worked out by hand, and what the strategies keep across them."""
import json
import os
import subprocess
import tempfile
import unittest
from pathlib import Path

from engine_support import unless_stressed

ROOT = Path(__file__).resolve().parents[2]
COMMAND = os.environ.get("OODDL_QUERY", str(ROOT / "build/ooddl-query"))
NAIVE = os.environ.get("OODDL_NAIVE", str(ROOT / "build/naive.so"))
STRATEGIES = ("bes", "tabled", "seminaive", "auto", "naive")
TOP = {"constructor": "Top", "arguments": []}
PATH = "path(X, Y) :- edge(X, Y).  path(X, Z) :- path(X, Y), edge(Y, Z).\n"


def replies(strategy, program, lines, suffix=".dl"):
    with tempfile.NamedTemporaryFile("w", suffix=suffix) as file:
        file.write(program)
        file.flush()
        result = subprocess.run(
            [COMMAND, "-i", "--format=json", f"--plugin={NAIVE}", f"--strategy={strategy}",
             "--timeout=30", file.name],
            input="".join(f"{line}\n" for line in lines), capture_output=True, text=True,
            check=False)
    assert result.returncode == 0, result.stdout + result.stderr
    return [json.loads(line) for line in result.stdout.splitlines()]


def rows(reply):
    """A row of one value is just that value."""
    values = [tuple(answer.values()) for answer in reply["answers"]]
    return [row[0] if len(row) == 1 else row for row in values]


def set_of(*elements):
    return {"set": list(elements)}


class Answers(unittest.TestCase):
    def check(self, program, query, first, *edits):
        """Each edit comes with the query's answers after it."""
        lines = [query] + [line for edit, _ in edits for line in (edit, query)]
        for strategy in STRATEGIES:
            with self.subTest(strategy=strategy, query=query):
                self.assertEqual(list(map(rows, replies(strategy, program, lines)[::2])),
                                 [first] + [answers for _, answers in edits])

    def test_a_cycle_does_not_support_itself(self):
        program = """start(1).  edge(1, 2).  edge(2, 3).  edge(3, 2).  edge(3, 3).
                     reach(X) :- start(X).  reach(Y) :- reach(X), edge(X, Y)."""
        self.check(program, "reach(X)", [1, 2, 3], ("-edge(1, 2).", [1]),
                   ("+edge(1, 3).", [1, 2, 3]), ("+edge(2, 1).", [1, 2, 3]), ("-start(1).", []))
        self.check(program, "reach(3)", [()], ("-edge(1, 2).", []), ("+edge(1, 2).", [()]))

    def test_a_cycle_survives_on_support_that_came_later(self):
        program = """start(1).  edge(1, 2).  edge(2, 3).  edge(3, 2).
                     edge(1, 4).  edge(4, 5).  edge(5, 6).  edge(6, 3).
                     reach(X) :- start(X).  reach(Y) :- reach(X), edge(X, Y)."""
        self.check(program, "reach(X)", [1, 2, 3, 4, 5, 6], ("-edge(1, 2).", [1, 2, 3, 4, 5, 6]),
                   ("-edge(5, 6).", [1, 4, 5]))

    def test_a_mutual_cycle_does_not_support_itself(self):
        program = "seed(1).  seed(2).  p(X) :- seed(X).  p(X) :- q(X).  q(X) :- p(X)."
        self.check(program, "q(X)", [1, 2], ("-seed(1).", [2]), ("+q(2).", [2]),
                   ("-seed(2).", [2]), ("-q(2).", []))

    def test_deleting_a_fact_that_is_also_derived(self):
        self.check(PATH + "edge(1, 2).  path(1, 2).", "path(X, Y)", [(1, 2)],
                   ("-path(1, 2).", [(1, 2)]), ("-path(1, 2).", [(1, 2)]), ("-edge(1, 2).", []))

    def test_a_cycle_of_no_cost_does_not_keep_a_distance(self):
        program = """edge(a, b, 1).  edge(b, c, 0).  edge(c, b, 0).  edge(a, c, 7).
                     dist(a; min 0).  dist(Y; D + W) :- dist(X; D), edge(X, Y, W)."""
        self.check(program, "dist(X; D)", [("a", 0), ("b", 1), ("c", 1)],
                   ("-edge(a, b, 1).", [("a", 0), ("b", 7), ("c", 7)]),
                   ("-edge(a, c, 7).", [("a", 0)]),
                   ("+edge(a, b, 1).", [("a", 0), ("b", 1), ("c", 1)]))

    def test_a_cycle_does_not_keep_an_element_of_a_union(self):
        program = """has(a, 1).  has(b, 2).  edge(a, b).  edge(b, a).
                     all(X; union {E}) :- has(X, E).  all(Y; S) :- all(X; S), edge(X, Y)."""
        self.check(program, "all(a; S)", [set_of(1, 2)], ("-has(a, 1).", [set_of(2)]),
                   ("-has(b, 2).", []))

    def test_a_minimum_gets_worse(self):
        program = """price(3).  price(5).  price(9).
                     best(; min P) :- price(P).  cheap(P) :- P = min Q : { price(Q) }."""
        for query in ("best(; P)", "cheap(P)"):
            self.check(program, query, [3], ("-price(3).", [5]), ("-price(9).", [5]),
                       ("-price(5). +price(8).", [8]), ("-price(8).", []))

    def test_top_falls_back_to_a_set(self):
        program = """has(a, 1).  has(a, 2).  has(b, 3).  edge(a, b).  edge(b, a).
                     all(X; bounded(2) {E}) :- has(X, E).  all(Y; S) :- all(X; S), edge(X, Y)."""
        self.check(program, "all(X; S)", [("a", TOP), ("b", TOP)],
                   ("-has(a, 2).", [("a", set_of(1, 3)), ("b", set_of(1, 3))]),
                   ("+has(a, 2).", [("a", TOP), ("b", TOP)]),
                   ("-edge(b, a).", [("a", set_of(1, 2)), ("b", TOP)]))

    def test_a_base_that_leaves_top_loads_from_its_own_objects_again(self):
        program = (ROOT / "tests/random/k_update.dl").read_text()
        program += "".join(f"vP0(base, {i}).\n" for i in range(6))
        program += """vP0(near, 0).  vP0(far, 9).  vP0(x, ox).  vP0(y, oy).  assign(copy, base).
                      store(near, f, x).  store(far, f, y).  load(copy, f, got)."""
        self.check(program, "vP(got; S)", [set_of("ox", "oy")], ("-vP0(base, 5).", [set_of("ox")]),
                   ("-vP0(base, 0).", []), ("+vP0(base, 0). +vP0(base, 5).", [set_of("ox", "oy")]))

    def test_aggregates_over_a_large_group(self):
        program = "".join(f"v({i}).  " for i in range(1, 101)) + """
            totals(C, S, L, G) :- C = count : { v(_) }, S = sum X : { v(X) },
                                  L = min Y : { v(Y) }, G = max Z : { v(Z) }."""
        self.check(program, "totals(C, S, L, G)", [(100, 5050, 1, 100)],
                   ("-v(50).", [(99, 5000, 1, 100)]), ("-v(1). +v(200).", [(99, 5199, 2, 200)]),
                   ("+v(0.5). -v(200).", [(99, 4999.5, 0.5, 100)]),
                   ("-v(0.5).", [(98, 4999, 2, 100)]))

    def test_a_lattice_row_with_many_offers(self):
        program = "".join(f"v({i}).  " for i in range(1, 201)) + """
            span(all; interval Interval(X, X)) :- v(X).
            ends(L, H) :- fix span(all; Interval(L, H))."""
        self.check(program, "ends(L, H)", [(1, 200)], ("-v(50).", [(1, 200)]),
                   ("-v(199).", [(1, 200)]), ("-v(200).", [(1, 198)]), ("-v(2).", [(1, 198)]),
                   ("-v(1).", [(3, 198)]), ("+v(300). -v(198).", [(3, 300)]),
                   ("-v(300).", [(3, 197)]))

    def test_a_deletion_makes_a_negation_true(self):
        program = PATH + """edge(1, 2).  edge(2, 3).  edge(3, 2).  node(2).  node(3).
                            cut(X) :- node(X), not path(1, X).  kept(X) :- node(X), not cut(X)."""
        self.check(program, "cut(X)", [], ("-edge(1, 2).", [2, 3]), ("+edge(1, 3).", []))
        self.check(program, "kept(X)", [2, 3], ("-edge(2, 3).", [2]), ("+edge(2, 3).", [2, 3]))

    def test_an_edit_settles_an_undefined_answer(self):
        program = "move(a, b).  move(b, a).  win(X) :- move(X, Y), not win(Y)."
        draw = [("a", "undefined"), ("b", "undefined")]
        self.check(program, "win(X)", draw, ("+move(b, c).", [("b", "true")]),
                   ("-move(b, c).", draw), ("-move(b, a).", [("a", "true")]))


class Tables(unittest.TestCase):
    """Two closures that share nothing, over chains of 200 nodes."""
    PROGRAM = (PATH + "route(X, Y) :- road(X, Y).  route(X, Z) :- route(X, Y), road(Y, Z).\n"
               + "".join(f"edge({i}, {i + 1}).  road({i}, {i + 1}).\n" for i in range(199)))
    PAIRS = 199 * 200 // 2

    def held(self, strategy, *lines):
        """The last count, and then the tuples held for each predicate."""
        *earlier, stats = replies(strategy, self.PROGRAM, [*lines, ":stats"])
        tuples = {one["name"]: one["tuples"] for one in stats["predicates"]}
        count = [reply["count"] for reply in earlier if "count" in reply][-1]
        return count, tuples.get("path", 0), tuples.get("route", 0)

    def test_an_edit_drops_only_the_tables_that_depend_on_it(self):
        lines = [":count path(X, Y)", ":count route(X, Y)", "-road(0, 1)."]
        for strategy in ("bes", "tabled"):
            with self.subTest(strategy=strategy):
                self.assertEqual(self.held(strategy, *lines), (self.PAIRS, self.PAIRS, 0))
                self.assertEqual(self.held(strategy, *lines, ":count route(X, Y)"),
                                 (self.PAIRS - 199, self.PAIRS, self.PAIRS - 199))

    def test_an_edit_that_changes_nothing_drops_nothing(self):
        for strategy in ("bes", "tabled", "seminaive"):
            with self.subTest(strategy=strategy):
                self.assertEqual(self.held(strategy, ":count path(X, Y)", "+edge(0, 1).",
                                           "-edge(5, 0)."), (self.PAIRS, self.PAIRS, 0))

    def test_seminaive_keeps_a_result_current_without_being_asked_again(self):
        for strategy in ("seminaive", "auto"):
            with self.subTest(strategy=strategy):
                _, path, route = self.held(strategy, ":count path(X, Y)", "-edge(0, 1).")
                self.assertEqual((path, route), (self.PAIRS - 199, 0))

    def test_so_is_a_recursion_that_calls_a_function_which_may_fail(self):
        program = self.PROGRAM + """def share(a: Int, b: Int): Int = a / b
left(0; max 1000).  left(Y; R) :- left(X; L), edge(X, Y), share(L, 1, R).
"""
        stats = replies("auto", program, [":count left(X; L)", "-edge(149, 150).", ":stats"],
                        suffix=".oodl")[-1]
        self.assertEqual([one["tuples"] for one in stats["predicates"] if one["name"] == "left"],
                         [150])

    def test_seminaive_holds_only_what_was_asked_for(self):
        count, path, route = self.held("seminaive", ":count path(190, Y)", "+edge(199, 200).",
                                       "-edge(3, 4).", "+road(199, 200).", ":count path(190, Y)")
        self.assertEqual((count, route), (10, 0))
        self.assertLess(path, 60)


@unless_stressed
class Work(unittest.TestCase):
    """Once the first edits have built their indexes, a small change costs little."""

    def check(self, program, query, facts):
        def edits(some):
            changes = [f"{sign}{fact}." for fact in some for sign in "-+"]
            return changes + [f":count {query}", ":stats"]

        half = len(facts) // 2
        solved, warm, last = (reply["work"] for reply in replies(
            "auto", program, [f":count {query}", ":stats", *edits(facts[:half]),
                              *edits(facts[half:])]) if "work" in reply)
        self.assertLess(warm, last)
        self.assertLess((last - warm) / half, solved / 100)

    def test_support_is_not_sought_through_the_one_large_row(self):
        program = PATH + "".join(f"edge({i // 2}, {i}).  " for i in range(2, 8000))
        self.check(program, "path(1, Y)", [f"edge({i // 2}, {i})" for i in range(7000, 7040)])

    def test_nor_through_all_that_a_function_has_given(self):
        program = """relation passes(+a, +b).  passes(A, B) :- A <= B.
                     value(V; flat N) :- literal(B, V, N), runs(B).  runs(0).
                     runs(To) :- runs(From), branch(From, To, L, R), value(L; A), value(R; B),
                                 passes(A, B).
                  """ + "".join(f"literal({i}, v{i}, {i}).\n" for i in range(4000))
        branches = [f"branch({i // 2}, {i}, v{i // 4}, v{i // 2})" for i in range(4000)]
        self.check(program + ".\n".join(branches) + ".", "value(V; N)", branches[3000:3200])


class Limits(unittest.TestCase):
    def test_an_old_question_that_an_edit_makes_endless_does_not_hold_up_the_edit(self):
        program = """edge(1, 2).  edge(2, 3).  steps(X, 0) :- edge(X, _).
                     steps(X, N + 1) :- edge(X, Y), steps(Y, N)."""
        lines = ["steps(1, N)", "+edge(2, 1).", "-edge(1, 2).", "steps(2, N)"]
        answers = replies("seminaive", program, lines)
        self.assertEqual((rows(answers[0]), rows(answers[3])), ([0, 1], [0]))

    def test_an_endless_call_that_an_edit_led_to_is_given_up(self):
        program = """relation down(+n, m)
                     down(0, 0).  down(N, M + 1) :- N != 0, down(N - 1, M).
                     start(2).  length(M) :- start(N), down(N, M)."""
        lines = ["length(M)", "+start(-1).", "-start(-1). +start(3).", "length(M)"]
        self.assertEqual(rows(replies("seminaive", program, lines)[3]), [2, 3])

    def test_facts_may_outgrow_the_plan(self):
        lines = [line for i in range(1, 400)
                 for line in (f"+edge({i}, {i + 1}).", ":count path(0, Y)")]
        for strategy in ("seminaive", "bes"):
            answers = replies(strategy, PATH + "edge(0, 1).", lines)[1::2]
            self.assertEqual([answer["count"] for answer in answers], list(range(2, 401)))

    def test_memory_stays_flat(self):
        """Each new edge has a new node, whose rows nothing needs afterwards."""
        program = PATH + "".join(f"edge({i}, {i + 1}).\n" for i in range(20))
        lines = [":count path(X, Y)"]
        for i in range(100, 100 + 2 * 6000):
            edges = [f"edge({i}, 18).", f"edge(1, {-i}).", f"edge({i + 10 ** 6}, 19)."]
            lines += [" ".join(sign + edge for edge in edges) for sign in "+-"]
            lines += [":count path(X, Y)"] + [":stats"] * (i % 6000 == 99)
        half, whole = [reply["peak_memory"] for reply in replies("seminaive", program, lines)
                       if "peak_memory" in reply]
        self.assertLess(whole, 1.25 * half)


if __name__ == "__main__":
    unittest.main()
