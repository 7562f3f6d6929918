"""Whole programs, orders, cuts and the bet on demand, by the work that --stats counts.
Expected answers are worked out here."""
import random
import re
import subprocess

from engine_support import COMMAND, STRATEGIES, FactsTest, unless_stressed

N = 4000
CALLS = """
.type Context = [site: number]
.decl formal(n: number, m: number, f: number)  .decl actual(n: number, i: number, a: number)
.decl call(i: number, v: number)  .decl target(h: number, m: number)
.decl alloc(m: number, v: number, h: number)
.input formal, actual, call, target, alloc
.decl reached(c: Context, m: number)  .decl pt(c: Context, v: number, h: number)
.decl edge(c: Context, i: number, d: Context, m: number)
.decl pass(d: Context, to: number, c: Context, from: number)
reached([-1], 0).
reached(d, m) :- edge(_, _, d, m).
pt(c, v, h) :- reached(c, m), alloc(m, v, h).
pt(d, v, h) :- pass(d, v, c, w), pt(c, w, h).
edge(c, i, [i], m) :- call(i, v), pt(c, v, h), target(h, m).
pass(d, f, c, a) :- formal(n, m, f), actual(n, i, a), edge(c, i, d, m).
.printsize pt, edge, pass
"""


@unless_stressed
class Planning(FactsTest):
    def run_program(self, program, *arguments, status=0):
        """Its output. The counts are left in self.stats."""
        result = subprocess.run(
            [COMMAND, "--stats", "--timeout=15", "-F", self.folder, *arguments, "-"],
            input=program, capture_output=True, text=True, check=False)
        self.assertEqual(result.returncode, status, result.stderr)
        self.report = result.stderr
        self.stats = {name: float(count) for name, count in
                      re.findall(r"(?m)^([a-z ]+): +([\d.]+)(?: MiB)?$", result.stderr)}
        return result.stdout

    def check_count(self, program, query, count, most):
        for strategy in STRATEGIES:
            with self.subTest(strategy):
                found = self.run_program(program, f"--strategy={strategy}", "--count", query)
                self.assertEqual(int(found), count)
                self.assertLess(self.stats["work"], most)

    def use_a_chain_of_calls(self):
        """Method i calls method i + 1 on one new object, and passes it another."""
        self.use(alloc=[(i, 10 * i + k, k * N + i) for i in range(N) for k in (0, 1)],
                 call=[(i, 10 * i) for i in range(N)], target=[(i, i + 1) for i in range(N)],
                 actual=[(0, i, 10 * i + 1) for i in range(N)],
                 formal=[(0, i + 1, 10 * i + 15) for i in range(N)])

    def test_outputs_are_solved_once_with_no_calls_and_no_cross_product(self):
        self.use_a_chain_of_calls()
        for strategy in STRATEGIES:
            with self.subTest(strategy):
                sizes = self.run_program(CALLS, f"--strategy={strategy}")
                self.assertEqual(sorted(sizes.split("\n")),
                                 ["", f"edge\t{N}", f"pass\t{N}", f"pt\t{3 * N}"])
                self.assertEqual(self.stats["calls tabled"], 4)
                self.assertLess(self.stats["partial results"], 4 * N)
                self.assertLess(self.stats["work"], 60 * N)

    def test_a_question_that_needs_everything_costs_about_the_whole(self):
        self.use_a_chain_of_calls()
        self.run_program(CALLS)
        whole = self.stats["work"]
        self.check_count(CALLS, f"pt(C, {10 * N + 5}, H)", 1, 2 * whole)

    def test_a_cut_that_grows_large_is_undone(self):
        """Few types have subtypes, so the join with them looks small. But each cast is to one."""
        self.use(sub=[(t, t) for t in range(40 * N)] + [(t, 0) for t in range(1, 1000)],
                 given=[(i + 1, i, 0) for i in range(N)], type=[(0, 5)], new=[(0, 0)])
        program = """
            cast(V, W, S) :- given(V, W, S), pt(0, _).
            pt(V, H) :- new(V, H).
            pt(V, H) :- cast(V, W, S), sub(T, S), pt(W, H), type(H, T)."""
        self.check_count(program, "pt(V, H)", N + 1, 500 * N)
        self.assertLess(self.stats["partial results"], 500 * N)

    def test_a_long_path_is_not_walked_in_every_way(self):
        width, length = 30, 60
        self.use(e=[(x, (3 * x + k) % width) for x in range(width) for k in range(4)])
        body = ", ".join(f"e(X{i}, X{i + 1})" for i in range(length))
        self.check_count(f"far(X0, X{length}) :- {body}.", "far(X, Y)", width * width, 3_000_000)

    def test_planning_is_linear_in_a_body(self):
        self.use(e=[(i, (i + 1) % 7) for i in range(7)])
        costs = []
        for length in (2000, 8000):
            atoms = [f"e(X{i}, X{i + 1})" for i in range(length)]
            random.Random(1).shuffle(atoms)
            found = self.run_program(f"far(X0, X{length}) :- {', '.join(atoms)}.", "far(0, Y)")
            self.assertEqual(found, f"Y = {length % 7}\n")
            costs.append((self.stats["work"], self.stats["peak memory"]))
        for short, long in zip(*costs):
            self.assertLess(long, 5 * short)

    def test_an_order_that_the_counts_belie_is_given_up(self):
        """By its sizes `near` is a function, but every row of `start` leads to its one hub."""
        self.use(start=[(i, 0) for i in range(N)],
                 near=[(k, k) for k in range(1, 200 * N)] + [(0, k) for k in range(1000)],
                 wide=[(i, (i + k) % N) for i in range(N) for k in range(8)])
        count = sum((i + k) % N < 1000 for i in range(N) for k in range(8))
        self.check_count("p(X, Z) :- start(X, Y), near(Y, Z), wide(X, Z), X != -Z - 1.", "p(X, Z)",
                         count, 100 * N)

    def test_a_context_and_a_site_travel_as_one_set(self):
        objects = 500
        self.use(new=[(i, i + 1, 0) for i in range(objects)], move=[(i + 1, i) for i in range(N)],
                 good=[(i,) for i in range(objects)])
        program = "pt(K, H, V) :- new(K, H, V).  pt(K, H, V) :- pt(K, H, W), move(V, W)."
        self.check_count(program, "pt(K, H, V)", objects * (N + 1), objects * N // 10)
        self.check_count(program[:-1] + ", good(H).", "pt(K, H, V)", (objects - 1) * (N + 1) + 1,
                         2 * objects * N)
        self.assertLess(self.stats["peak memory"], 8)

    def test_a_whole_table_that_demand_does_not_reach_is_not_solved(self):
        self.use(edge=[(i, i + 1) for i in range(N)], special=[(0,)])
        program = """
            path(X, Y) :- edge(X, Y).  path(X, Z) :- path(X, Y), edge(Y, Z).
            looped :- path(X, Y), path(Y, X).
            ok(X, Y) :- edge(X, Y).  ok(X, 0) :- special(X), not looped."""
        self.check_count(program, "ok(7, Y)", 1, 100)

    def test_an_object_is_followed_to_its_holder_and_not_to_every_load(self):
        """All arrays share one field, and the other bases have long histories."""
        self.use(vP0=[(0, 0), (1, 1)] + [(10 + 4 * i, 2 + i) for i in range(N // 4)],
                 assign=[(i + 1, i) for i in range(10, 10 + N)] + [(2, 1)],
                 store=[(1, 0, 0)] + [(i, i, i) for i in range(10, N)],
                 load=[(2, 0, 3)] + [(i, i % 2 * i, -i) for i in range(10, 10 + N)])
        program = """
            vP(V, H) :- vP0(V, H).  vP(A, H) :- assign(A, B), vP(B, H).
            hP(G, F, H) :- store(A, F, B), vP(A, G), vP(B, H).
            vP(A, H) :- load(B, F, A), vP(B, G), hP(G, F, H)."""
        self.check_count(program, "vP(V, 0)", 2, N)

    def test_a_profile_keeps_the_plan_that_lost_a_race(self):
        self.use(edge=[(i, (i * 7 + k) % 300) for i in range(300) for k in (1, 2, 3)])
        self.run_program("same(X, Y) :- edge(X, P), edge(Y, P).\n"
                         "same(X, Y) :- edge(X, P), same(P, Q), edge(Y, Q).",
                         "--profile", "--count", "same(1, Y)")
        self.assertIn("ran whole", self.report)
        self.assertIn("same^bf(", self.report)
        self.assertIn("same^ff(", self.report)

    def test_a_join_that_only_writes_keeps_its_order(self):
        """It starts again once, to be counted."""
        sites = [(i, 0 if i % 4 == 0 else i % 97) for i in range(800)]
        uses = [(0 if i % 5 == 0 else i % 97, i) for i in range(N)]
        self.use(a=sites, b=uses)
        count = len({(x, s) for x, f in sites for g, s in uses if f == g})
        found = self.run_program(f"p(X * {N} + S) :- a(X, F), b(F, S).", "--profile", "--count",
                                 "p(P)")
        self.assertEqual(int(found), count)
        self.assertLessEqual(self.report.count("?p^f"), 2)

    def test_tracing_the_flow_costs_no_more_than_solving(self):
        """The second rule runs while `open` is tiny, and is ordered to scan it."""
        self.use(base=[(i, i) for i in range(N)], ring=[(i, (i + 1) % 200) for i in range(200)],
                 link=[(i, -k, i) for i in range(N) for k in range(8)])
        program = f"""
            p(X, V) :- base(X, V).
            p(Z, V) :- p(X, V), open(Y), link(X, Y, Z).
            open(0).  open(Y + 1) :- open(Y), p(Y, _), Y < {N - 1}.
            late(X, X) :- open({N - 1}), ring(X, _).
            late(Y, V) :- late(X, V), ring(X, Y).
            p(X, X) :- late(X, 0)."""
        self.check_count(program, "p(X, V)", N, 1000 * N)

    def test_few_new_tuples_match_a_column_of_one_value(self):
        self.use(literal=[(i, f"v{i}", i) for i in range(N)],
                 branch=[(i // 2, i, "v0", f"v{i // 2}") for i in range(N)])
        program = """
            relation passes(+a, +b).  passes(A, B) :- A <= B.
            value(V; flat N) :- literal(B, V, N), runs(B).  runs(0).
            runs(To) :- runs(From), branch(From, To, L, R), value(L; A), value(R; B),
                        passes(A, B)."""
        self.check_count(program, "value(V, N)", N, 50 * N)

    def test_a_stopped_run_names_its_dearest_rules_and_keeps_its_profile(self):
        self.use()
        program = "n(0).\nn(X + 1) :- n(X), X < 99.\nbig(A, B, C, D, E + 1) :- " \
                  "n(A), n(B), n(C), n(D), n(E)."
        self.run_program(program, "--max-memory=20M", "--profile", "--count", "big(A, B, C, D, E)",
                         status=3)
        self.assertRegex(self.report, r"the rules that took most memory:\n +\d+%  \S+:3: big\n")
        self.assertRegex(self.report, r"big\^fffff\(.*\) :- .*n\(.*\[\d{4,}\]")
