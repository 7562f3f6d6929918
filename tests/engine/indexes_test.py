"""Joins that no shared variable serves: by ranges, fields of terms and computed values.

Each program runs on n rows and must do work in proportion to n, where trying every pair would take
hundreds of times more. Expected answers are worked out here in Python."""
import bisect
import itertools
import random
import re
import subprocess
import tempfile
import unittest
from pathlib import Path

from engine_support import COMMAND, STRATEGIES, unless_stressed

N = 6000
WORK_PER_ROW = 120
RANDOM = random.Random(1)
A = sorted(RANDOM.sample(range(-N, 4 * N), N))
B = sorted(RANDOM.sample(range(-N, 4 * N), N))
BLOCKS = [(5 * i, 5 * i + RANDOM.randrange(12)) for i in range(N)]
PRICES = [(y, RANDOM.randrange(N)) for y in B]
FACTS = {"a": [(x,) for x in A], "b": [(y,) for y in B], "block": BLOCKS, "price": PRICES,
         "edge": [(i, i + 2) for i in range(N)]}
IN_A, IN_B = set(A), set(B)
SOUFFLE = """
.decl a(x: number) .decl b(x: number) .decl edge(x: number, y: number) .input a, b, edge
"""


def near(low, high):
    """The pairs of A and B whose difference is from `low` to `high`."""
    return {(x, x + d) for x in A for d in range(low, high + 1) if x + d in IN_B}


@unless_stressed
class Indexes(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        folder = tempfile.TemporaryDirectory()
        cls.addClassCleanup(folder.cleanup)
        cls.folder = Path(folder.name)
        for name, rows in FACTS.items():
            lines = ["\t".join(map(str, row)) + "\n" for row in rows]
            random.Random(2).shuffle(lines)
            (cls.folder / f"{name}.facts").write_text("".join(lines))

    def check(self, program, expected, query="p(X, Y)", strategies=STRATEGIES, options=()):
        self.assertTrue(expected)
        path = self.folder / ("p.dl" if ".decl" in program else "p.oodl")
        path.write_text(program)
        for strategy in strategies:
            with self.subTest(program=program, strategy=strategy):
                result = subprocess.run(
                    [COMMAND, f"--strategy={strategy}", "--stats", "--format=tsv", "--timeout=60",
                     *options, "-F", self.folder, query, path],
                    capture_output=True, text=True, check=False)
                self.assertEqual(result.returncode, 0, result.stderr)
                self.assertNotIn("warning", result.stderr)
                found = {tuple(map(int, line.split("\t"))) for line in result.stdout.splitlines()}
                self.assertTrue(found == expected, sorted(found ^ expected)[:5])
                work = int(re.search(r"(?m)^work: +(\d+)$", result.stderr)[1])
                self.assertLess(work, WORK_PER_ROW * N)

    def check_bodies(self, bodies, expected, rules=""):
        for body, strategy in zip(bodies, itertools.cycle(STRATEGIES)):
            self.check(f"{rules} p(X, Y) :- {body}.", expected, strategies=[strategy])

    def test_a_band_however_it_is_written(self):
        self.check_bodies([f"a(X), b(Y), {band}" for band in (
            "X < Y, Y < X + 4", "Y > X, X > Y - 4", "X + 1 <= Y, X + 3 >= Y", "Y > X, Y - X < 4",
            "X - Y < 0, X - Y > -4", "D = Y - X, D >= 1, D <= 3", "2 * X < 2 * Y, Y - 4 < X",
            "X + 0.5 < Y, Y < X + 3.5", "abs(Y - (X + 2)) < 2", "max(X + 2 - Y, Y - (X + 2)) <= 1",
            "X < Y, Y <= Z, b(Z), Z < X + 4")], near(1, 3))

    def test_a_wide_range_does_not_lead_where_a_column_selects(self):
        self.check("span(X, 0, 900) :- a(X).  at(Y, P mod 1000) :- price(Y, P)."
                   "owner(Y, Y + 1) :- b(Y).  p(X, Y) :- span(X, L, H), at(Y, I), L <= I, I < H,"
                   "owner(Y, X).",
                   {(y + 1, y) for y, price in PRICES if y + 1 in IN_A and price % 1000 < 900})

    def test_a_band_of_large_integers(self):
        self.check("c(X + 5000000000) :- a(X).  d(Y + 5000000000) :- b(Y)."
                   "p(U - 5000000000, V - 5000000000) :- c(U), d(V), U < V, V - U < 4.", near(1, 3))

    def test_the_blocks_that_hold_an_address(self):
        inside = {(x, low) for low, high in BLOCKS for x in range(low, high) if x in IN_A}
        self.check("p(X, L) :- a(X), block(L, H), L <= X, X < H.", inside)
        self.check("relation at(+x, l)  at(X, L) :- block(L, H), L <= X, X < H."
                   "p(X, L) :- a(X), at(X, L).", inside)
        self.check("p(X, X) :- a(X), not (block(L, H), L <= X, X < H).",
                   {(x, x) for x in IN_A - {x for x, _ in inside}})

    def test_overlapping_intervals(self):
        self.check("p(L, M) :- block(L, H), block(M, I), L < I, M < H.",
                   {(low, other) for i, (low, high) in enumerate(BLOCKS)
                    for other, end in BLOCKS[max(i - 3, 0):i + 4] if low < end and other < high})

    def test_strings_in_order(self):
        self.check("s(to_string(X)) :- a(X).  p(to_int(S), 0) :- s(S), not (s(T), T > S).",
                   {(int(max(map(str, A))), 0)})

    def test_one_witness_is_enough(self):
        self.check_bodies(["a(X), Y = 0, b(Z), Z > X", "a(X), Y = 0, price(Z, P), Z > X, P != -1",
                           "a(X), Y = 0, b(Z), Z > X, price(Z, _)"],
                          {(x, 0) for x in A if x < B[-1]})
        self.check("p(X, 0) :- a(X), b(Z), Z != X.", {(x, 0) for x in A})
        self.check("p(X, 0) :- a(X), b(Y), a(Z), X < Y, Y < Z.",
                   {(x, 0) for x in A if x < B[bisect.bisect_left(B, A[-1]) - 1]})

    def test_a_witness_that_must_differ(self):
        self.check(f"c(X, 7) :- a(X).  c({A[-2]}, 8).  p(X, S) :- c(X, S), c(Y, T), Y < X, S != T.",
                   {(A[-2], 8), (A[-1], 7)})

    def test_the_pareto_front(self):
        lowest = list(itertools.accumulate((price for _, price in PRICES), min, initial=N))
        self.check("worse(X) :- price(X, P), price(Y, Q), Y <= X, Q <= P, (Y < X ; Q < P)."
                   "p(X, P) :- price(X, P), not worse(X).",
                   {row for row, low in zip(PRICES, lowest) if row[1] < low})

    def test_the_nearest_value(self):
        self.check("p(X, M) :- a(X), M = min Y : { b(Y), Y > X }.",
                   {(x, B[bisect.bisect(B, x)]) for x in A if x < B[-1]})
        self.check("c(Y) :- b(Y), Y != 0.5.  p(X, M) :- a(X), M = max Y : { c(Y), Y <= X }.",
                   {(x, B[bisect.bisect(B, x) - 1]) for x in A if x >= B[0]})
        self.check("p(X, M) :- a(X), M = min X - Y : { b(Y), Y <= X }.",
                   {(x, x - B[bisect.bisect(B, x) - 1]) for x in A if x >= B[0]})
        both = sorted(IN_A & IN_B)
        self.check("p(X, M) :- a(X), M = min Y : { b(Y), a(Y), Y > X }.",
                   {(x, both[bisect.bisect(both, x)]) for x in A if x < both[-1]})

    def test_running_aggregates(self):
        prices = [price for _, price in PRICES]
        for aggregate, operation in (("max P", max), ("min P", min), ("sum P", int.__add__)):
            running = list(itertools.accumulate(prices, operation))
            self.check(f"p(X, M) :- b(X), M = {aggregate} : {{ price(Y, P), Y <= X }}.",
                       set(zip(B, running)))
        self.check("p(X, C) :- a(X), C = count : { price(Y, _), Y >= X, Y < X + 5000 }.",
                   {(x, bisect.bisect_left(B, x + 5000) - bisect.bisect_left(B, x)) for x in A})

    def test_counting_by_a_field(self):
        self.check("t(P(Y, Q)) :- price(Y, Q)."
                   "p(X, C) :- a(X), C = count : { t(P(Y, _)), Y < X }.",
                   {(x, bisect.bisect_left(B, x)) for x in A})

    def test_a_range_of_a_growing_relation(self):
        self.check("r(0).  r(Z) :- r(X), r(Y), X <= Y, Y < X + 2, edge(Y, Z).  p(X, X) :- r(X).",
                   {(x, x) for x in range(0, N + 1, 2)})

    def test_equal_computed_values(self):
        self.check_bodies([f"a(X), b(Y), {equality}" for equality in (
            "Y = X + 1", "X = Y - 1", "X + 3 = Y + 2", "Y - X = 1", "2 * X + 2 = 2 * Y",
            "to_string(X + 1) = to_string(Y)")], near(1, 1))

    def test_fields_of_terms(self):
        rules = ("s(P(X, Q(X + 1))) :- a(X).  s(R(X)) :- a(X).  t(P(Q(Y), Y)) :- b(Y)."
                 "t(R(Y)) :- b(Y).")
        self.check_bodies(["s(P(X, Q(Y))), t(P(_, Y))", "s(P(X, Z)), t(P(Z, Y))",
                           "s(R(X)), t(P(Q(Y), _)), Y > X, Y < X + 2"], near(1, 1), rules)
        self.check(rules + "p(X, X) :- a(X), not t(P(Q(X), _)).", {(x, x) for x in IN_A - IN_B})

    def test_fields_in_a_recursion(self):
        self.check("step(P(X, Y)) :- edge(X, Y).  r(P(0, 0)).  p(X, Y) :- r(P(X, Y))."
                   "r(P(Y, Z)) :- r(P(_, Y)), step(P(Y, Z)), r(P(_, Y)).",
                   {(0, 0)} | {(x, x + 2) for x in range(0, N, 2)})

    def test_souffles_types(self):
        for kind, one, shift in (("number", "1", 0), ("unsigned", "1", 3 * 10**9),
                                 ("float", "1.0", N)):
            value = f"to_{kind}(x + {N}) + {shift}"
            self.check(f"""{SOUFFLE} .decl c(v: {kind}, x: number) .decl d(v: {kind}, x: number)
                .decl p(x: number, y: number)  c({value}, x) :- a(x).  d({value}, x) :- b(x).
                p(x, y) :- c(u, x), d(v, y), u < v + {one}, v <= u + {one}.""", near(0, 1))

    def test_a_difference_that_wraps_around(self):
        self.check(f"""{SOUFFLE} .decl c, d(x: unsigned) .decl p(x: number, y: number)
            c(to_unsigned(x + {N})) :- a(x).  d(to_unsigned(x + {N})) :- b(x).
            p(to_number(u) - {N}, to_number(v) - {N}) :- c(u), d(v), v >= u, v - u < 3.""",
                   near(0, 2))
        self.check(f"""{SOUFFLE} .decl c(x: number) .decl p(x: number, y: number)
            c(y) :- b(y).  c(2147483647).  d(x) :- a(x), x < -{N - 200}.  .decl d(x: number)
            p(x, y) :- d(x), c(y), y > x, y - x < 0.""",
                   {(x, 2**31 - 1) for x in A if x < 200 - N})

    def test_a_band_near_the_end_of_a_word(self):
        cases = [(32, "unsigned", 2**32), (64, "unsigned", 2**64), (64, "number", 2**63)]
        for (size, kind, end), strategy in zip(cases, STRATEGIES):
            self.check(f"""{SOUFFLE} .decl c, d(v: {kind}, x: number) .decl p(x: number, y: number)
                c(to_{kind}(x + {N}) + {end - 6 * N}, x) :- a(x).
                d(to_{kind}(x + {N}) + {end - 6 * N}, x) :- b(x).
                p(x, y) :- c(u, x), d(v, y), v >= u, v - u < 3, u + 3 > v.""", near(0, 2),
                       strategies=[strategy], options=[f"--word-size={size}"])

    def test_sums_that_wrap_around(self):
        self.check(f"""{SOUFFLE} .decl p(x: number, y: number)
            p(x, y) :- a(x), b(y), x + 2147483647 = y + 2147483646.""", near(1, 1))

    def test_bound_calls_of_a_computed_head(self):
        closure = "reach(X, Y) :- step(X, Y).  reach(X, Z) :- reach(X, Y), step(Y, Z)."
        for step in ("step(X + 1, Y) :- edge(X, Y).", "step((X + Y) / 2, Y) :- edge(X, Y).",
                     "one(1). one(-9000). step(X + D, Y) :- edge(X, Y), one(D), X + D > 0.",
                     "step(X + Z - Y - 1, Y) :- edge(X, Y), edge(Y, Z), Z < 3. "
                     "step(Y - 1, Y) :- edge(_, Y)."):
            self.check(step + closure, {(y,) for y in range(2, N + 2)}, "reach(1, Y)")

    def test_demand_passes_through_arithmetic_that_can_be_undone(self):
        closure = "path(X, Y) :- edge(X, Y).  path(X, Z) :- path(X, Y), edge(Y, Z)."
        expected = {(y,) for y in range(12, N + 2, 2)}
        for head, value in (("X + 1", 11), ("3 - X", -7), ("(X - 4) * 3", 18),
                            ("P(2 + X)", "P(12)")):
            self.check(f"{closure} p({head}, Y) :- path(X, Y).", expected, f"p({value}, Y)")
        for kind, head, value in (("number", "x + 2147483647", -2147483639),
                                  ("unsigned", "x - 11", 4294967295)):
            self.check(f""".decl edge(x: {kind}, y: {kind}) .input edge
                .decl path, p(x: {kind}, y: {kind})  {closure}  p({head}, y) :- path(x, y).""",
                       expected, f"p({value}, Y)")

    def test_floats_that_round_to_the_same_sum(self):
        self.check("f(0.0, 1). f(1.0e-30, 2). f(0, 3). g(X, Y) :- f(X, Y), Y > 0."
                   "p(X + 1, Y) :- g(X, Y).", {(1,), (2,)}, "p(1.0, Y)")

    def test_wildcards_in_a_relation_that_stays_in_sets(self):
        rules = ("digit(Z) :- Z = range(0, 45).  sort(X, X / 60, X mod 2) :- edge(X, _)."
                 "r(X, W, Y, Z) :- sort(X, W, Y), digit(Z).  all(N) :- N = count : r(_, _, _, _).")
        self.check(rules + "p(X, N) :- all(N), a(X), not r(_, _, X mod 3, X mod 50).",
                   {(x, 45 * N) for x in A if x % 50 >= 45 or x % 3 == 2})
        self.check(rules + "p(X, Z) :- all(_), a(X), X mod 4 = 0, r(_, _, X mod 3, Z).",
                   {(x, z) for x in A if x % 4 == 0 and x % 3 < 2 for z in range(45)})

    def test_an_index_does_not_warn_of_what_the_rule_guards(self):
        self.check("c(Y) :- b(Y).  c(0).  ok(Y) :- b(Y), Y != 0."
                   "p(X, Y) :- a(X), c(Y), ok(Y), X = Y * Y / Y.", near(0, 0) - {(0, 0)})

    def test_a_small_set_does_not_meet_every_row_of_a_common_key(self):
        self.check(f"""n(X) :- X = range(0, {N}).  s(0, 0).
                       u(C, P, X) :- s(C, Z), P = Z mod 1, X = Z + 1.
                       v(C, P, Y) :- s(C, Z), P = Z mod 1, Y = Z + 2.
                       p(C, Z) :- u(C, P, X), v(C, P, Y), Z = X + Y.
                       s(C, C) :- p(_, Z), C = (Z - 1) / 2, n(C).""",
                   {(x, 2 * x + 3) for x in range(N)})


if __name__ == "__main__":
    unittest.main()
