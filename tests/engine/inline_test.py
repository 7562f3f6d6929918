"""A relation marked `inline` is not stored, and the mark changes no answer."""
import os
import random
import re
import subprocess
import tempfile
import unittest
from pathlib import Path

COMMAND = os.environ.get("OODDL_QUERY", str(Path(__file__).parents[2] / "build/ooddl-query"))
STRATEGIES = ("bes", "tabled", "seminaive")
N = 1000
RELATIONS = 6


def random_atom(rng, relation, terms):
    return f"r{relation}({rng.choice(terms)}, {rng.choice(terms)})"


def random_rules(rng):
    """Relations 1 to 3 may be recursive together; 4 and 5 also negate and count those."""
    rules = [f"r0({rng.randrange(4)}, {rng.randrange(4)})." for _ in range(9)]
    for relation in range(1, RELATIONS):
        for number in range(rng.randint(1, 3)):
            reach = relation if number == 0 else 4 if relation < 4 else RELATIONS
            body = [random_atom(rng, rng.randrange(reach), "xxyyzz_1")
                    for _ in range(rng.randint(1, 3))]
            terms = re.findall("[xyz]", "".join(body)) + ["2"]
            if relation >= 4 and rng.random() < 0.4:
                body.append("!" + random_atom(rng, rng.randrange(4), terms + ["_"]))
            if relation >= 4 and rng.random() < 0.4:
                body.append(f"n = count : {{ r{rng.randrange(4)}({rng.choice(terms)}, _) }}")
                terms.append("n")
            terms.append(f"({rng.choice(terms)} + 1) % 4")
            rules.append(f"{random_atom(rng, relation, terms)} :- {', '.join(body)}.")
    return "\n".join(rules)


class Inline(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def run_program(self, program, *options):
        (self.folder / "p.dl").write_text(program)
        result = subprocess.run([COMMAND, "--timeout=60", "-F", self.folder, *options,
                                 self.folder / "p.dl"], capture_output=True, text=True, check=False)
        self.assertEqual(result.returncode, 0, result.stderr + program)
        return result

    def check_size(self, program, size, most_tuples):
        for strategy in STRATEGIES:
            result = self.run_program(program, "--stats", f"--strategy={strategy}")
            self.assertEqual(result.stdout, f"p\t{size}\n")
            derived = int(re.search(r"(?m)^tuples derived: +(\d+)$", result.stderr)[1])
            self.assertLess(derived, most_tuples)

    def test_a_product_is_not_stored(self):
        self.check_size(f"""
            .decl name(x: number, s: symbol) .decl uses(x: number, y: number)
            .decl both(x: number, y: number, s: symbol) inline
            .decl p(s: symbol) .printsize p
            name(x, to_string(x)) :- x = range(0, {N}).
            uses(x, (x * 7) % {N}) :- name(x, _).
            both(x, y, cat(s, ".", t)) :- name(x, s), name(y, t).
            p(s) :- uses(x, y), both(x, y, s).""", N, 4 * N)

    def test_a_copy_within_a_recursion_is_not_stored(self):
        pairs = 100 * 101 // 2
        self.check_size("""
            .decl edge, p(x: number, y: number) .decl seen(y: number, x: number) inline
            .printsize p
            edge(x, x + 1) :- x = range(0, 100).
            seen(y, x) :- p(x, y).
            p(x, y) :- edge(x, y).
            p(x, z) :- seen(y, x), edge(y, z).""", pairs, 1.5 * pairs)

    def test_a_proof_still_shows_it(self):
        result = self.run_program("""
            .decl a, p(x: number) .decl between(x: number) inline
            a(1). between(x) :- a(x). p(x) :- between(x).""", "--why", "p(1)")
        self.assertIn("between(1)", result.stdout)

    def test_the_mark_changes_no_answer(self):
        for seed in range(int(os.environ.get("OODDL_INLINE_SEEDS", 40))):
            rng = random.Random(seed)
            rules = random_rules(rng)
            marks = [rng.choice(["inline", "inline", ""]) for _ in range(RELATIONS)]
            plain, marked = (
                "".join(f".decl r{i}(a: number, b: number) {mark}\n" for i, mark in enumerate(some))
                + rules for some in ([""] * RELATIONS, marks))
            (self.folder / "queries").write_text(
                "".join(f"r{i}({rng.choice('XX12')}, Y)\n" for i in range(RELATIONS - 1, 0, -1)))
            queries = f"--queries={self.folder / 'queries'}"
            with self.subTest(seed=seed):
                self.assertEqual(
                    self.run_program(marked, f"--strategy={STRATEGIES[seed % 3]}", queries).stdout,
                    self.run_program(plain, queries).stdout)


if __name__ == "__main__":
    unittest.main()
