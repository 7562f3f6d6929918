"""The graph library against NetworkX and Graphviz, and the work that it takes.

OODDL_SEEDS=FIRST:END replaces the few seeds.
"""
import json
import os
import re
import subprocess
import sys
import unittest
from pathlib import Path

WAYS = ["--strategy=auto", "--strategy=bes", "--strategy=seminaive", "--interpret"]
DEBIAN_PYTHON = "/usr/bin/python3"


def run(program, *options):
    return subprocess.run([os.environ["OODDL_QUERY"], "--timeout=60", "--max-memory=2G", *options,
                           "-"], input=f"import graph\n{program}", capture_output=True, text=True,
                          check=False)


def references(first, end):
    """Debian's package is for Debian's Python, which need not be the one that runs the tests."""
    for python in (sys.executable, DEBIAN_PYTHON):
        result = subprocess.run([python, "-B", Path(__file__).with_name("graph_reference.py"),
                                 first, end], capture_output=True, text=True, check=False)
        if "No module named 'networkx'" not in result.stderr:
            break
    assert result.returncode == 0, f"{result.stderr}`make setup test` installs python3-networkx"
    return eval(result.stdout)


def value_of(printed):
    names = {"true": True, "false": False, "Some": lambda value: value,
             "List": lambda *items: list(items), "Cons": lambda head, tail: [head, *tail]}
    for ours, pythons in [("{", "frozenset(["), ("}", "])"), ("None()", "None"), ("Nil()", "[]")]:
        printed = printed.replace(ours, pythons)
    return eval(printed, names)


class Answers(unittest.TestCase):
    def test_against_networkx(self):
        first, end = os.environ.get("OODDL_SEEDS", "0:16").split(":")
        for seed, (definitions, expected) in enumerate(references(first, end), int(first)):
            way = WAYS[seed % len(WAYS)]
            result = run(f"{definitions}({', '.join(expected)})", way)
            self.assertEqual(result.stderr, "", definitions)
            values = value_of(result.stdout)
            for (call, wanted), found in zip(expected.items(), values, strict=True):
                with self.subTest(call, way=way, OODDL_SEEDS=f"{seed}:{seed + 1}"):
                    self.assertEqual(found, wanted, definitions)

    def drawn(self, call, names):
        """The edges that Graphviz reads, as they would be labelled."""
        facts = "".join(f"name({i}, {json.dumps(name)}).\n" for i, name in enumerate(names))
        result = run(f"relation name(number: Int, text: String)\n{facts}def drawn() = {call}",
                     "--format=json", "drawn(Text)")
        self.assertEqual(result.stderr, "")
        text = re.search(r'"Text": ?(".*")', result.stdout)[1]
        drawing = json.loads(subprocess.run(["dot", "-Tjson"], input=json.loads(text), text=True,
                                            capture_output=True, check=True).stdout)
        shown = ["\n".join(step["text"] for step in node["_ldraw_"] if "text" in step)
                 for node in drawing["objects"]]
        return {(shown[edge["tail"]], edge.get("label"), shown[edge["head"]])
                for edge in drawing["edges"]}

    def test_names_stay_text_in_graphviz(self):
        names = ["plain", 'a" -> "b', "back\\", "\\N\\n", "two\nlines", "node", "&amp; <b>", "}"]
        steps = "for ((i, a) <- name; (j, b) <- name if j == i + 1)"
        self.assertEqual(self.drawn(f"toGraphviz({steps} yield (a, b))", names),
                         {(a, None, b) for a, b in zip(names, names[1:])})
        self.assertEqual(self.drawn(f"toGraphvizWeighted({steps} yield (a, i - 2, b))", names),
                         {(a, str(i - 2), b) for i, (a, b) in enumerate(zip(names, names[1:]))})

    def test_the_names_of_a_program_change_nothing(self):
        result = run("""rules closure { p(1). }
reachable(a).  node(1, 2, 3).  quoted(1).
def names(n: Int) = n
var edge = reachableFrom(1, Set((1, 2)))
val arc = Set("unrelated")
(edge, graph.closure(Set((1, 1))), distancesFrom(1, Set((1, 5, 2))), toGraphviz(Set((1, 2))).length)
""")
        self.assertEqual(result.stdout + result.stderr,
                         "({1, 2}, {(1, 1)}, {(1, 0), (2, 5)}, 25)\n")

    def test_a_negative_cycle_is_an_error(self):
        graph = "Set((1, 1000000000, 2), (2, -1000000001, 1), (2, 1, 3))"
        for call in [f"distances({graph})", f"distance(1, 3, {graph})",
                     f"withinDistanceOf(1, 5, {graph})", "distancesFrom(1, Set((1, -1, 1)))"]:
            with self.subTest(call):
                result = run(call)
                self.assertEqual((result.returncode, result.stdout), (1, ""))
                self.assertIn("the graph has a cycle of negative length", result.stderr)


# A chain with short cuts; the same with short cycles; and one long cycle.
SHAPES = """
def ladder(n: Int) = for (i <- 0 until n; step <- Set(1, 2, 7)) yield (i, i + step)
def beads(n: Int) = ladder(n) ++ (for (i <- 0 until n if i % 3 == 0) yield (i + 2, i))
def ring(n: Int) = for (i <- 0 until n) yield (i, (i + 1) % n)
def weighed(g: Set[(Int, Int)]) = for ((a, b) <- g) yield (a, (b - a) * (b - a), b)
"""
NEAR_LINEAR = """
degrees(g).size  flipEdges(g).size  toUndirected(g).size  frontiersFrom(0, g).size  isCyclic(g)
reachable(0, n, g)  reachableFrom(0, g).size  unreachableFrom(9, g).size
stronglyConnectedComponents(g).size  topologicalSort(g).isEmpty  toGraphviz(g).length
distance(0, n, w)  distancesFrom(0, w).size  withinDistanceOf(0, n, w).size
boundedDistances(4, w).size  withinEdgesOf(0, n, g).size
"""


class Work(unittest.TestCase):
    def test_most_functions_are_near_linear(self):
        """One that was quadratic would outweigh all the others."""
        calls = ", ".join(re.split(r"  |\n", NEAR_LINEAR.strip()))
        for shape in ("ladder", "beads", "ring"):
            program = (f"{SHAPES}@main def main(n: Int) =\n  val g = {shape}(n)\n"
                       f"  val w = weighed(g)\n  ({calls})\n")
            small, large = (int(re.search(r"(?m)^work: +(\d+)$",
                                          run(program, "--stats", f"main({n}, R)").stderr)[1])
                            for n in (250, 2000))
            with self.subTest(shape):
                self.assertLess(large, 14 * small)

    def test_a_chain_of_cycles_falls_apart_in_few_rounds(self):
        chain = "for ((a, b) <- beads(6000) if b <= a + 1) yield (a, b)"
        for graph, count in [(chain, 2001), ("beads(6000)", 2007)]:
            with self.subTest(graph):
                result = run(f"{SHAPES}stronglyConnectedComponents({graph}).size", "--stats")
                self.assertEqual(result.stdout, f"{count}\n")
                rounds = re.search(r"(?m)^ +\d+ +(\d+) +\d+ +\d+  above$", result.stderr)[1]
                self.assertLess(int(rounds), 8)

    def test_the_profile_shows_the_rules_of_nested_sessions(self):
        result = run(f"{SHAPES}stronglyConnectedComponents(beads(30)).size", "--profile")
        self.assertEqual(result.stdout, "17\n")
        self.assertIn("rules(nodes)", result.stderr)
