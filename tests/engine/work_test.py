"""How much the planner and the strategies derive, counted by --stats, and their answers on inputs
large enough to need every form of set. Expected answers are worked out here in Python."""
import itertools
import random
import re
import subprocess
import unittest
from collections import defaultdict

from engine_support import COMMAND, STRATEGIES, FactsTest, unless_stressed

POINTS_TO = """
vP(V, H) :- vP0(V, H).
vP(A, H) :- assign(A, B), vP(B, H).
hP(G, F, H) :- store(A, F, B), vP(A, G), vP(B, H).
vP(A, H) :- load(B, F, A), vP(B, G), hP(G, F, H).
"""
SAME_GENERATION = "sg(X, Y) :- sib(X, Y).  sg(X, Y) :- par(X, Z), sg(Z, W), par(Y, W)."


def pairs(seed, count, nodes):
    rng = random.Random(seed)
    return {(rng.randrange(nodes), rng.randrange(nodes)) for _ in range(count)}


def successors(edges):
    result = defaultdict(set)
    for source, target in edges:
        result[source].add(target)
    return result


def reachable(edges, start):
    following, seen, waiting = successors(edges), set(), [start]
    while waiting:
        fresh = following[waiting.pop()] - seen
        seen |= fresh
        waiting += fresh
    return seen


def points_to(facts):
    variables, fields = successors(facts["vP0"]), defaultdict(set)
    size = None
    while size != (size := sum(map(len, [*variables.values(), *fields.values()]))):
        for target, source in facts["assign"]:
            variables[target] |= variables[source]
        for base, field, source in facts["store"]:
            for holder in variables[base]:
                fields[holder, field] |= variables[source]
        for base, field, target in facts["load"]:
            for holder in list(variables[base]):
                variables[target] |= fields[holder, field]
    return {(variable, heap) for variable, heaps in variables.items() for heap in heaps}


class Work(FactsTest):
    def ask(self, strategy, query, program, *options):
        """The answers, as tuples of integers, and all that was tabled on the way."""
        result = subprocess.run(
            [COMMAND, f"--strategy={strategy}", "--stats", "--format=tsv", "--timeout=30", "-F",
             self.folder, *options, query, "-"],
            input=program, capture_output=True, text=True, check=False)
        self.assertEqual(result.returncode, 0, result.stderr)
        self.stats = dict(re.findall(r"(?m)^([a-z ]+): +(\d+)$", result.stderr))
        work = sum(int(self.stats[name])
                   for name in ("calls tabled", "tuples derived", "partial results"))
        lines = result.stdout.splitlines()
        if lines in (["true"], ["false"]):
            return lines == ["true"], work
        return {tuple(map(int, line.split("\t"))) for line in lines}, work

    def test_bound_closure_is_linear_however_it_is_written(self):
        edges = pairs(1, 4000, 2000)
        self.use(edge=edges)
        source, target = min(edges)
        forward = reachable(edges, source)
        backward = reachable({(y, x) for x, y in edges}, target)
        self.assertGreater(min(len(forward), len(backward)), 1000)
        expected = {f"path({source}, Y)": {(y,) for y in forward},
                    f"path(X, {target})": {(x,) for x in backward},
                    f"path({source}, -1)": False}
        bodies = (("edge(X, Z)", "path(Z, Y)"), ("path(X, Z)", "edge(Z, Y)"),
                  ("path(X, Z)", "path(Z, Y)"))
        for body, step, strategy in itertools.product(bodies, (1, -1), STRATEGIES):
            program = f"path(X, Y) :- {', '.join(body[::step])}.  path(X, Y) :- edge(X, Y)."
            for query, answers in expected.items():
                with self.subTest(program=program, query=query, strategy=strategy):
                    found, work = self.ask(strategy, query, program)
                    self.assertEqual(found, answers)
                    self.assertLess(work, 3 * len(edges))

    def test_points_to_with_large_equal_sets(self):
        rng = random.Random(2)
        facts = {"vP0": {(rng.randrange(900), 1000 + heap) for heap in range(150)},
                 "assign": pairs(3, 1100, 900)}
        for name in ("store", "load"):
            facts[name] = {(rng.randrange(900), rng.randrange(6), rng.randrange(900))
                           for _ in range(120)}
        self.use(**facts)
        expected = points_to(facts)
        self.assertGreater(len(expected), 20_000)
        variable = max(successors(expected).items(), key=lambda item: len(item[1]))[0]
        for strategy in STRATEGIES:
            with self.subTest(strategy=strategy):
                self.assertEqual(self.ask(strategy, "vP(V, H)", POINTS_TO)[0], expected)
                self.assertEqual(self.ask(strategy, f"vP({variable}, H)", POINTS_TO)[0],
                                 {(h,) for v, h in expected if v == variable})
                self.assertEqual(self.ask(strategy, "vP(V, 1007)", POINTS_TO)[0],
                                 {(v,) for v, h in expected if h == 1007})

    def test_a_question_leaves_unrelated_facts_alone(self):
        copies = range(0, 50_000, 10)
        self.use(vP0=[(i, i) for i in copies] + [(i + 1, i + 1) for i in copies],
                 assign=[(i + 2, i) for i in copies], store=[(i + 2, i, i + 1) for i in copies],
                 load=[(i, i, i + 3) for i in copies])
        for strategy in STRATEGIES:
            for query, answers in (("vP(73, H)", {(71,)}), ("vP(V, 71)", {(71,), (73,)})):
                with self.subTest(strategy=strategy, query=query):
                    found, work = self.ask(strategy, query, POINTS_TO)
                    self.assertEqual(found, answers)
                    self.assertLess(work, 60)

    def test_demand_that_spreads_becomes_one_call(self):
        nodes = range(1000)
        self.use(par=[(x, (x * k + 1) % 1000) for x in nodes for k in (1, 2, 3, 5)], sib=[(0, 0)])
        for strategy in STRATEGIES:
            with self.subTest(strategy=strategy):
                self.assertEqual(self.ask(strategy, "sg(5, Y)", SAME_GENERATION)[0],
                                 {(y,) for y in nodes})
                self.assertEqual(self.stats["calls tabled"], "1")

    def test_a_ground_query_stops_once_it_is_true(self):
        self.use(edge=[(i, i + 1) for i in range(20_000)])
        program = "path(X, Y) :- edge(X, Y).  path(X, Y) :- edge(X, Z), path(Z, Y)."
        for strategy in STRATEGIES:
            for query in ("path(0, 5)", "path(0, _Y), _Y = 5", "path(0, _)"):
                with self.subTest(strategy=strategy, query=query):
                    found, work = self.ask(strategy, query, program)
                    self.assertIs(found, True)
                    self.assertLess(work, 200)

    def test_a_limit_ends_an_endless_search(self):
        self.use()
        program = """nat(0).  nat(N + 1) :- nat(N).
                     relation from(+n, m)  from(N, N).  from(N, M) :- from(N + 1, M)."""
        for strategy in STRATEGIES:
            for query in ("nat(X), X > 6", "from(7, X)"):
                with self.subTest(strategy=strategy, query=query):
                    found, _ = self.ask(strategy, query, program, "--limit=3")
                    self.assertEqual(len(found), 3)
                    self.assertGreater(min(found), (6,))

    @unless_stressed
    def test_two_growing_lattice_values_are_joined_in_linear_work(self):
        self.use(edge=[(i, (i + step) % 4) for i in range(4) for step in (1, 2)])
        rules = """v(M, N; interval(%d) Interval(0, 0)) :- edge(M, N).
                   v(S, N; interval_add(A, 1)) :- v(S, M; A), edge(M, N).
                   v(S, N; %s) :- edge(M, N), v(S, M; A), v(_, N; B).
                   endless(S, N) :- fix v(S, N; I), I = Interval(0, inf())."""
        joins = ("interval_join(A, B)", "interval_join(interval_add(A, 1), B)")
        for strategy, join in itertools.product(STRATEGIES, joins):
            with self.subTest(strategy=strategy, join=join):
                work = []
                for height in (256, 1024):
                    found, _ = self.ask(strategy, "endless(0, N)", rules % (height, join))
                    self.assertEqual(found, {(0,), (1,), (2,), (3,)})
                    work.append(int(self.stats["work"]))
                self.assertLess(work[1], 5 * work[0])

    def test_recursion_a_million_deep(self):
        self.use()
        program = """relation depth(+n, d)  depth(0, 0).
                     depth(N, D + 1) :- N > 0, depth(N - 1, D)."""
        for strategy in STRATEGIES:
            with self.subTest(strategy=strategy):
                self.assertEqual(self.ask(strategy, "depth(1000000, D)", program)[0],
                                 {(1_000_000,)})

    def test_long_chains_through_negation_and_aggregates(self):
        self.use(move=[(i, i + 1) for i in range(50_000)])
        program = """win(X) :- move(X, Y), not win(Y).
                     height(Y, 0) :- move(_, Y), not move(Y, _).
                     height(X, H + 1) :- move(X, _), H = max G : { move(X, Y), height(Y, G) }."""
        for strategy in STRATEGIES:
            with self.subTest(strategy=strategy):
                counted = self.ask(strategy, "win(X)", program, "--count")[0]
                self.assertEqual(counted, {(25_000,)})
                self.assertEqual(self.ask(strategy, "height(0, H)", program)[0], {(50_000,)})


if __name__ == "__main__":
    unittest.main()
