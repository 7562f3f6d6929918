"""The prelude against Python's own lists, dicts and integers, and how its monos are compiled."""
import itertools
import os
import random
import subprocess
import unittest


def run(program, *options):
    return subprocess.run([os.environ["OODDL_QUERY"], *options, "-"], input=program, text=True,
                          capture_output=True, check=True).stdout


def written(value):
    if isinstance(value, dict):
        return "Map(" + ", ".join(f"{key} -> {written(value[key])}" for key in sorted(value)) + ")"
    if isinstance(value, (list, tuple)):
        return "List" * isinstance(value, list) + "(" + ", ".join(map(written, value)) + ")"
    return str(value).lower()


def bound(number):
    return "None()" if abs(number) > 100 else f"Some({number})"


def interval(low, high):
    return f"Between({bound(low)}, {bound(high)})"


class Prelude(unittest.TestCase):
    def test_lists_of_every_small_length(self):
        rng = random.Random(1)
        lists = [[rng.randrange(9) for _ in range(length)] for length in range(20)]
        program = (f"for (xs <- {written(lists)}) yield (xs.sorted, xs.sortWith(_ % 3 < _ % 3), "
                   "xs.sortBy(_ % 3), xs.indices.map(xs.drop), xs.groupBy(_ % 4), "
                   "xs.zipWithIndex.toMap, xs.mkString.length)")
        expected = [(sorted(xs), *[sorted(xs, key=lambda x: x % 3)] * 2,
                     [xs[i:] for i in range(len(xs))],
                     {x % 4: [y for y in xs if y % 4 == x % 4] for x in xs},
                     {x: i for i, x in enumerate(xs)}, len(xs)) for xs in lists]
        self.assertEqual(run(program), written(expected) + "\n")

    def test_edits_of_a_map(self):
        rng = random.Random(2)
        edits = [(rng.randrange(25), rng.randrange(3)) for _ in range(120)]
        program = (f"{written(edits)}.scanLeft(Map[Int, Int]())((m, edit) => "
                   "if (edit._2 == 0) m - edit._1 else m + edit)"
                   ".map(m => (m, m.size, m == m.toList.toMap))")
        states = [{}]
        for key, value in edits:
            states.append({k: v for k, v in (states[-1] | {key: value}).items() if v})
        self.assertEqual(run(program), written([(m, len(m), True) for m in states]) + "\n")

    def test_products_of_intervals(self):
        ends = [-1000, -3, 0, 2, 1000]  # the outer ones stand for no bound
        spans = [(low, high) for low in ends[:-1] for high in ends[1:] if low <= high]
        listed = ", ".join(interval(*span) for span in spans)
        products = [[x * y for x in left for y in right]
                    for left, right in itertools.product(spans, spans)]
        expected = ", ".join(interval(min(corners), max(corners)) for corners in products)
        self.assertEqual(run(f"val all = List({listed})\nfor (a <- all; b <- all) yield a * b"),
                         f"List({expected})\n")

    def test_monos_become_lattices_of_rules(self):
        for mono, first, step in [
                ("Min[Int]", "1", "for (d <- m.get(k).result) m(k + 1) += d + 1"),
                ("Max[Int]", "1", "m.get(k).result.foreach(d => m(k + 1) += d.min(5))"),
                ("Flat[Int]", "Constant(2)", "m(k + 1) += m(k).result.combine(m(0).result)(_ * _)"),
                ("BoundedSet[Int]", "BoundedSet(1)", "m(k + 1) += m.get(k).result"),
                ("Interval", "Interval.all", "m(k + 1) += Interval(k, 2000)")]:
            with self.subTest(mono):
                rules = run(f"val m = new mono.Map[Int, mono.{mono}]()\nm(0) += {first}\n"
                            f"for (k <- 0 to 3) {step}\nm.get(1).result", "--emit=datalog")
                self.assertIn(";", rules)
                self.assertNotIn("monos#", rules)

    def test_work_grows_about_linearly(self):
        def work(size):
            program = (f"val xs = List.range(0, {size}).map(_ * 7 % {size})\n"
                       "(xs.sorted.size, xs.toSet.size, xs.map(xs(_)).sum, xs.mkString.length, "
                       "xs.count(xs.contains), xs.map(x => (x, x)).toMap.size)")
            done = subprocess.run([os.environ["OODDL_QUERY"], "--stats", "-"], input=program,
                                  text=True, capture_output=True, check=True)
            return next(int(line.split()[-1].replace(",", ""))
                        for line in done.stderr.splitlines() if line.startswith("tuples derived"))
        self.assertLess(work(1200), 6 * work(300))
