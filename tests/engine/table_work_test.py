"""What choice, subsumption, size limits, counters and equivalences cost, counted by --stats.
Expected answers are worked out here."""
import random
import re
import subprocess
import unittest

from engine_support import COMMAND, STRATEGIES, FactsTest, unless_stressed

N = 4000
LINEAR = 100 * N  # a quadratic cost would be forty times as much


def declare(name, arity, qualifier=""):
    return f".decl {name}({', '.join(f'c{i}: number' for i in range(arity))}) {qualifier}\n"


class Tables(FactsTest):
    def use(self, **facts):
        super().use(**facts)
        self.inputs = ""
        for name, rows in facts.items():
            self.inputs += declare(name, len(rows[0])) + f".input {name}\n"

    def ask(self, strategy, program, *arguments):
        result = subprocess.run(
            [COMMAND, f"--strategy={strategy}", "--stats", "--format=tsv", "--timeout=30", "-F",
             self.folder, *arguments, "-"],
            input=self.inputs + program, capture_output=True, text=True, check=False)
        self.assertEqual(result.returncode, 0, result.stderr)
        return ({tuple(map(int, line.split("\t"))) for line in result.stdout.splitlines()},
                int(re.search(r"(?m)^work: +(\d+)$", result.stderr)[1]))

    def check(self, program, arguments, expected, most=LINEAR):
        for strategy in STRATEGIES:
            with self.subTest(program=program, arguments=arguments, strategy=strategy):
                found, work = self.ask(strategy, program, *arguments)
                self.assertEqual(found, expected)
                self.assertLess(work, most)

    def test_a_limit_that_is_not_reached_is_free(self):
        size = 400
        program = declare("path", 2) + """
            path(a, b) :- edge(a, b).
            path(a, c) :- edge(a, b), path(b, c).\n"""
        for steps in ([1], [k * k for k in range(1, 20)]):
            self.use(edge=[(i, (i + step) % size) for i in range(size) for step in steps])
            _, free = self.ask("seminaive", program, "--count", "path(X, Y)")
            self.check(program + ".limitsize path(n = 1000000)", ["--count", "path(X, Y)"],
                       {(size * size,)}, free * 1.1)

    @unless_stressed
    def test_a_limit_that_is_reached_wastes_little(self):
        self.use(start=[(0,)])
        program = declare("n", 1) + "n(x) :- start(x).  n(x + 1) :- n(x), x < {}.\n"
        _, free = self.ask("seminaive", program.format(N - 1), "--count", "n(X)")
        self.check(program.format(2 * N) + f".limitsize n(n = {N})", ["--count", "n(X)"], {(N,)},
                   free * 1.6)

    def test_a_limit_ends_an_endless_relation_that_another_waits_on(self):
        self.use(start=[(0,)])
        program = declare("a", 1) + declare("b", 1) + f"""
            .limitsize a(n = {N})
            b(x) :- start(x) ; a(x).  b(x + 1) :- b(x).  a(x) :- b(x), x % 2 = 0."""
        self.check(program, ["X = max Y : a(Y)"], {(2 * N - 2,)}, 2 * LINEAR)

    def test_a_counter_does_not_meet_what_it_has_subsumed(self):
        self.use(start=[(0,)])
        for body in ("a < b", "a + 1 <= b", "a < b, start(_)"):
            program = declare("tick", 1) + f"""
                tick(n) :- start(n).  tick(n + 1) :- tick(n), n < {N}.
                tick(a) <= tick(b) :- {body}."""
            self.check(program, ["tick(X)"], {(N,)})

    def test_dominance_with_a_payload_is_linear(self):
        rng = random.Random(1)
        offers = [(i % 2, rng.randrange(N // 4), i) for i in range(N)]
        self.use(offer=offers)

        def keep(choose, rows=offers, column=1):
            best = {item: choose(row[column] for row in rows if row[0] == item) for item in (0, 1)}
            return {row for row in rows if row[column] == best[row[0]]}
        cheapest = keep(min)
        rules = {"best(i, p, _) <= best(i, q, _) :- q < p.": cheapest,
                 "best(i, p, s) <= best(i, q, t) :- p < q.": keep(max),
                 "best(i, p, _) <= best(j, q, _) :- i = j, p >= q.":
                     {row for row in cheapest if [each[0] for each in cheapest].count(row[0]) == 1},
                 "best(i, p, s) <= best(i, q, t) :- q < p ; q = p, t > s.": keep(max, cheapest, 2),
                 "best(i, p, _) <= best(i, q, _) :- q < p.  "
                 "best(i, p, s) <= best(i, p, t) :- t < s.": keep(min, cheapest, 2)}
        for rule, expected in rules.items():
            for recursion in ("", "best(i, p + 1, s) :- best(i, p, s), p < 0."):
                program = f"best(i, p, s) :- offer(i, p, s). {recursion} {rule}"
                self.check(declare("best", 3) + program, ["best(I, P, S)"], expected)

    def test_shortest_paths_with_their_last_step(self):
        self.use(edge=[(0, i, 2 * i) for i in range(1, N)]
                 + [(i, N, 3 * (N - i)) for i in range(1, N)])
        program = declare("path", 3) + """
            path(0, 0, 0).  path(y, d + c, x) :- path(x, d, _), edge(x, y, c).
            path(x, d, _) <= path(x, e, _) :- e < d."""
        self.check(program, [f"path({N}, D, X)"], {(2 * N + 1, N - 1)})

    def test_choice_and_counting_are_linear(self):
        self.use(edge=[(i, j) for i in range(N) for j in (i + 1, i + 2)])
        program = declare("tree", 2, "choice-domain c1") + declare("number", 2) + """
            tree(0, 0).  tree(x, y) :- tree(_, x), edge(x, y).
            number(autoinc(), y) :- tree(0, y) ; tree(y, _), y > 0."""
        self.check(program, ["tree(X, Y), Y > 2"], {(y - 2, y) for y in range(3, N + 2)})
        self.check(program, ["--count", "number(I, Y)"], {(N + 2,)})

    def test_a_large_class_is_never_spelled_out(self):
        order = random.Random(2).sample(range(N), N)
        self.use(link=list(zip(order, order[1:])) + [(N, N + 1)],
                 ask=[(i, j) for i in range(N) for j in (i * 7 % N, N + i)])
        program = declare("same", 2, "eqrel") + "same(a, b) :- link(a, b)."
        for query, count in {"same(X, Y)": N * N + 4, "same(5, Y)": N, "same(X, _)": N + 2,
                             "same(X, X)": N + 2, "ask(X, Y), same(X, Y)": N,
                             "ask(X, Y), not same(X, Y)": N,
                             "ask(X, Y), same(X, _A), same(Y, _A)": N}.items():
            self.check(program, ["--count", query], {(count,)})
        for query, total in {"T = count : same(_, _)": N * N + 4,
                             f"T = count : {{ ask(X, Y), {N} = count : same(Y, _) }}": N,
                             "T = count : { ask(X, Y), 0 = min Z : same(Z, Y) }": N,
                             "T = count : { ask(X, _), 3 = count : { same(X, Y), Y < 3 } }": 2 * N,
                             "T = sum Y : same(7, Y)": N * (N - 1) // 2}.items():
            self.check(program, [query], {(total,)})

    def test_a_product_of_links_is_linear(self):
        self.use(colour=[(i, i % 3) for i in range(N)])
        for rest in (".", ", x != y.", ". same(x, z) :- same(x, y), same(y, z)."):
            program = declare("same", 2, "eqrel") + f"""
                same(x, y) :- colour(x, c), colour(y, c){rest}"""
            self.check(program, ["same(1, Y)"], {(i,) for i in range(1, N, 3)})

    def test_unification_inside_recursion(self):
        """Each level is merged only once the one above it is; the first by a chain."""
        for levels in (4, N // 4):
            width = N // levels
            self.use(assign=[(i, i + 1) for i in range(width - 1)],
                     field=[(i, i // width % 2, i + width) for i in range(N - width)])
            program = declare("same", 2, "eqrel") + """
                same(x, y) :- assign(x, y).
                same(x, y) :- same(a, b), field(a, f, x), field(b, f, y)."""
            self.check(program, ["--count", "same(X, Y)"], {(levels * width * width,)})

    def test_loads_and_stores_through_an_equivalence(self):
        half = N // 2
        self.use(assign=[(i, i + 1) for i in range(half - 1)],
                 store=[(i, i % 2, N + i) for i in range(half)],
                 load=[(2 * N + i, i, i % 2) for i in range(half)])
        program = declare("same", 2, "eqrel") + """
            same(x, y) :- assign(x, y).
            same(y, p) :- store(x, f, y), load(p, q, f), same(x, q)."""
        self.check(program, ["--count", "same(X, Y)"], {(3 * half * half,)})

    def test_a_relation_that_is_recursive_with_an_equivalence(self):
        self.use(next=[(i, i + 1) for i in range(N)])
        program = declare("same", 2, "eqrel") + declare("seen", 1) + """
            seen(0).  seen(y) :- same(0, y).
            same(x, y) :- seen(x), next(x, y)."""
        self.check(program, ["--count", "seen(X)"], {(N + 1,)})


if __name__ == "__main__":
    unittest.main()
