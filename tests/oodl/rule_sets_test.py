"""Rule sets against plain Python models, and the work that they take.

OODDL_SEEDS=FIRST:END replaces each random test's few seeds.
"""
import itertools
import os
import random
import re
import subprocess
import tempfile
import unittest
from pathlib import Path

import rule_programs
from renaming import renamer

STRATEGIES = ["--strategy=bes", "--strategy=tabled", "--strategy=seminaive"]


def run(program, *options):
    return subprocess.run([os.environ["OODDL_QUERY"], "--timeout=60", "--max-memory=2G", *options,
                           "-"], input=program, capture_output=True, text=True, check=False)


def seeds(count):
    return range(*map(int, os.environ.get("OODDL_SEEDS", f"0:{count}").split(":")))


class Answers(unittest.TestCase):
    def check(self, form, count):
        for seed in seeds(count):
            rng = random.Random(seed)
            program, expected = rule_programs.generate(rng, form)
            program = renamer(rng, program, r"[a-z]\d*|best|held|base|[A-Z]")(program)
            runs = [(program, way) for way in [*STRATEGIES, "--interpret"]]
            runs.append((run(program, "--emit=datalog").stdout, "--strategy=auto"))
            for text, way in runs:
                with self.subTest(way, OODDL_SEEDS=f"{seed}:{seed + 1}"):
                    result = run(text, way)
                    self.assertEqual(result.stdout + result.stderr, expected, program)

    def test_composed_values(self):
        self.check(rule_programs.Generator.values, 15)

    def test_derived_fields(self):
        self.check(rule_programs.Generator.fields, 10)

    def test_well_founded_semantics(self):
        self.check(rule_programs.Generator.game, 10)

    def test_an_aggregate_over_a_name_that_is_also_an_operator(self):
        for name, operand in itertools.product(["is", "mod", "rem"], ["{}", "{} + 0", "(0) + {}"]):
            with self.subTest(operand.format(name)):
                result = run(f"p(4). p(3).\ndef f({name}: Int): Set[Int] = infer(rules {{\n"
                             f"  q(M) :- M = min {operand.format(name)} : {{ p(_) }}. }}, q)\nf(7)")
                self.assertEqual(result.stdout + result.stderr, "{7}\n")

    def test_a_plug_in_is_refused_what_it_would_misread(self):
        result = run("infer(rules [wellfounded] { p(1) :- not p(1). }, undefined p)",
                     f"--plugin={os.environ['OODDL_NAIVE']}", "--strategy=naive")
        self.assertEqual((result.returncode, result.stdout), (1, ""))
        self.assertIn("cannot run the sets of true or undefined tuples", result.stderr)


def has_strong_cycle(edges):
    reaches = {(a, b) for a, b, _ in edges} | {(a, a) for a, _, _ in edges}
    for middle, a, b in itertools.product("abcd", repeat=3):
        if (a, middle) in reaches and (middle, b) in reaches:
            reaches.add((a, b))
    return any(word and (b, a) in reaches for a, b, word in edges)


class Stratification(unittest.TestCase):
    def test_exactly_the_compositions_with_a_cycle_are_refused(self):
        """All go through one function, so each call of it must be judged apart."""
        verdicts = set()
        for seed in seeds(60):
            rng = random.Random(seed)
            edges = [(*rng.sample("abcd", 2), rng.choice(["", "", "not ", "fix "]))
                     for _ in range(6)]
            groups = [rng.sample(range(len(edges)), 3) for _ in range(2)]
            lines = ["def all(x: Rules, y: Rules, z: Rules): Rules = solve x, y, z"]
            lines += [f"rules r{i} {{ {a}(X) :- k(X), {word}{b}(X). }}"
                      for i, (a, b, word) in enumerate(edges)]
            lines += [f"val s{i} = all(r{x}, r{y}, r{z})" for i, (x, y, z) in enumerate(groups)]
            cyclic = any(has_strong_cycle([edges[i] for i in group]) for group in groups)
            result = run("\n".join(lines), "--check")
            with self.subTest(OODDL_SEEDS=f"{seed}:{seed + 1}"):
                self.assertEqual((result.returncode, "not stratified" in result.stderr),
                                 (cyclic, cyclic), "\n".join([*lines, result.stderr]))
            verdicts.add(cyclic)
        self.assertTrue(len(verdicts) == 2 or "OODDL_SEEDS" in os.environ)


ROLES = """
rules closure {
  path(X, Y) :- edge(X, Y).
  path(X, Y) :- edge(X, Z), path(Z, Y).
}
class Roles:
  var inherits: Set[(Int, Int)] = for (r <- 0 until 20) yield (r, r + 1)
  var users: Set[Int] = Set()
  rules hierarchy {
    outranks(X, Y) :- inherits(X, Y).
    outranks(X, Y) :- inherits(X, Z), outranks(Z, Y).
    member(U) :- users(U).
  }
  def byField(role: Int) = for ((x, y) <- outranks if y == role) yield x
  def byInfer(role: Int) =
    for ((x, y) <- infer(closure, path, edge = inherits) if y == role) yield x

@main def main(queries: Int, changes: Int): Int =
  val roles = new Roles
  var total = 0
  var i = 0
  while (i < queries)
    roles.users += i
    if (i < changes) roles.inherits += (100 + i, 0)
    total += roles.byField(i % 20).size + roles.byInfer(i % 20).size
    i += 1
  total
"""
CLOSURES = """
rules right { path(X, Y) :- edge(X, Y). path(X, Y) :- edge(X, Z), path(Z, Y). }
rules left { path(X, Y) :- edge(X, Y). path(X, Y) :- path(X, Z), edge(Z, Y). }
rules double { path(X, Y) :- edge(X, Y). path(X, Y) :- path(X, Z), path(Z, Y). }
rules seeded { found(Y) :- start(X), path(X, Y). }
def chain(n: Int) = for (i <- 0 until n) yield (i, i + 1)
def ask(r: Rules, n: Int) = (
  infer(r, path, edge = chain(2)).size,
  infer(r, path(0, Y), edge = chain(n)).size,
  infer(r, path(X, n), edge = chain(n)).size,
  infer(r <+> seeded, found, edge = chain(n), start = Set(0, 1)).size)
@main def main(n: Int) = Set(ask(right, n), ask(left, n), ask(double, n))
"""
TREE = "".join(f"link({i // 2}, {i}).\n" for i in range(2, 4096))
PATHS = "path(X, Y) :- edge(X, Y). path(X, Y) :- path(X, Z), edge(Z, Y)."
# Each step takes a leaf off one of some trees, and asks about that tree in several ways.
FOREST = f"""
case class Owned(owner: Int, node: Int)
class Tree(owner: Int):
  var edge = for (i <- 2 until 1024) yield (Owned(owner, i / 2), Owned(owner, i))
  rules paths {{ {PATHS} }}
  def prune(leaf: Int): Int =
    val root = Owned(owner, 1)
    edge -= (Owned(owner, leaf / 2), Owned(owner, leaf))
    val near = for (i <- leaf - 1 to leaf + 1 if path((root, Owned(owner, i)))) yield i
    path.size + near.size + infer(paths, path(X, Owned(owner, leaf - 1))).size

@main def main(steps: Int): Int =
  val first = new Tree(0)
  val second = new Tree(1)
  var total = 0
  var step = 0
  while (step < steps)
    total += first.prune(1023 - step) + second.prune(1023 - step)
    step += 1
  total
"""
# Two graphs, too like each other for a session each at first sight, are asked about in turn.
VERSIONS = f"""
rules paths {{ {PATHS} }}
@main def main(steps: Int): Int =
  val whole = for (i <- 2 until 4096) yield (i / 2, i)
  val pruned = whole -- (for (i <- 3900 until 4096) yield (i / 2, i))
  var total = infer(paths, path, edge = whole).size
  var step = 0
  while (step < steps)
    total += infer(paths, path(X, 2048 + step), edge = pruned).size
    total += infer(paths, path(X, 2048 + step), edge = whole).size
    step += 1
  total
"""


def work(program, *options):
    """What it prints, and the work that that takes."""
    result = run(program, "--stats", *options)
    return result.stdout, int(re.search(r"(?m)^work: +(\d+)$", result.stderr)[1])


SEARCH = "reach(0).  reach(Y) :- reach(X), edge(X, Y).\n"
ASSIGNED = f"""
relation link(a: Int, b: Int)
class Net {{
  var edge = link
  rules search {{ {SEARCH} }}
}}
def sizes() =
  val net = new Net
  val found = (net.reach.size, net.edge.size)
  net.edge = Set()
  found
sizes()
"""


class Work(unittest.TestCase):
    def counters(self, program, query, strategy, answer):
        """Tuples, calls and partial results, by predicate."""
        result = run(program, strategy, "--stats", query)
        self.assertEqual(result.stdout, answer, result.stderr)
        rows = re.findall(r"^ +(\d+) +(\d+) +(\d+) +\d+  (.*)$", result.stderr, re.MULTILINE)
        return {row[3]: tuple(map(int, row[:3])) for row in rows}

    def inference(self, strategy, queries, changes):
        total = 2 * sum(i % 20 + min(i + 1, changes) for i in range(queries))
        found = self.counters(ROLES, f"main({queries}, {changes}, R)", strategy, f"R = {total}\n")
        return found["outranks"], found["path"]

    def test_inference_runs_only_after_its_inputs_change(self):
        for strategy in STRATEGIES:
            with self.subTest(strategy):
                self.assertEqual(self.inference(strategy, 90, 0), self.inference(strategy, 30, 0))
                self.assertEqual(self.inference(strategy, 90, 3), self.inference(strategy, 30, 3))

    def test_rule_sets_work_as_much_as_top_level_rules(self):
        for query, count in [("path(X, Y)", sum(depth << depth for depth in range(12))),
                             ("path(2, Y)", 2046), ("path(X, 4095)", 11)]:
            printed, plain = work(f"{TREE}{PATHS.replace('edge', 'link')}", "--count", query)
            self.assertEqual(printed, f"{count}\n")
            for use in [f"infer(all, {query}, edge = link)",
                        f"val s = solve all, inject link into edge\ninfer(s, {query})",
                        f"class Net(var edge: Set[(Int, Int)]) {{ rules paths {{ {PATHS} }} }}\n"
                        f"infer(new Net(link).paths, {query})"]:
                with self.subTest(use):
                    printed, spent = work(f"{TREE}rules all {{ {PATHS} }}\n{use}.size")
                    self.assertEqual(printed, f"{count}\n")
                    self.assertLess(spent, 1.5 * plain + 3000)

    def test_an_assigned_field_makes_no_value_of_each_tuple(self):
        with tempfile.TemporaryDirectory() as folder:
            rng = random.Random(1)
            rows = [(i // 4, rng.randrange(25_000)) for i in range(100_000)]
            rows += rows[:9]
            Path(folder, "link.facts").write_text("".join(f"{a}\t{b}\n" for a, b in rows))
            top = run(f"relation link(a, b)\n{SEARCH.replace('edge', 'link')}", "-F", folder,
                      "--stats", "--count", "reach(X)")
            held = run(ASSIGNED, "-F", folder, "--stats")
        self.assertEqual(held.stdout, f"({top.stdout.strip()}, {len(set(rows))})\n")
        plain, derived = (int(re.search(r"tuples derived: +(\d+)", result.stderr)[1])
                          for result in (top, held))
        self.assertLess(derived, plain + 100)

    def test_an_update_costs_what_it_changes(self):
        paths = sum(depth << depth for depth in range(10))
        spent = {}
        for steps in (0, 1, 2, 202):
            printed, spent[steps] = work(FOREST, f"main({steps}, R)")
            total = sum(2 * (paths - 9 * (step + 1) + 1 + 9) for step in range(steps))
            self.assertEqual(printed, f"R = {total}\n")
        self.assertLess((spent[202] - spent[2]) / 200, (spent[1] - spent[0]) / 10)

    def test_sets_that_come_back_are_not_repaired_each_time(self):
        paths = sum(depth << depth for depth in range(12))
        spent = {}
        for steps in (200, 400):
            printed, spent[steps] = work(VERSIONS, f"main({steps}, R)")
            self.assertEqual(printed, f"R = {paths + 22 * steps}\n")
        self.assertLess(spent[400] - spent[200], 200 * 1000)

    @unittest.skipIf(b"__asan_init" in Path(os.environ["OODDL_QUERY"]).read_bytes(),
                     "the sanitizers' build starts a race at once")
    def test_closure_from_one_node_is_linear(self):
        size = 1000
        for strategy in STRATEGIES:
            with self.subTest(strategy):
                found = self.counters(CLOSURES, f"main({size}, R)", strategy,
                                      f"R = (3, {size}, {size}, {size})\n")
                self.assertLess(sum(found["path"]), 100 * size)
