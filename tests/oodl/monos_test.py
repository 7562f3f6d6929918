"""An analysis with monos gives the answers of the same analysis in rules, for about as much work:
whole, for a bound query, and for edits."""
import os
import re
import subprocess
import tempfile
import unittest
from pathlib import Path

HERE = Path(__file__).resolve().parent
BENCH = HERE.parent.parent / "bench"
ISLANDS, LENGTH, EDITS = 100, 12, 20
SLACK = 2.5  # a function's own table copies its mono's


def pointer_facts():
    facts = []
    for i in range(ISLANDS):
        facts += [f"vP0(v{i}_0, o{i}).", f"vP0(w{i}, p{i}).", f"store(v{i}_3, f, w{i}).",
                  f"load(v{i}_7, f, x{i}).",
                  *(f"assign(v{i}_{j + 1}, v{i}_{j})." for j in range(LENGTH))]
    return facts


def block_facts():
    facts = []
    for i in range(ISLANDS):
        facts += [f"literal(b{i}_0, v{i}, {i}).", f"putField(b{i}_0, t, f, v{i}).",
                  f"putField(b{i}_0, t, g, v{i}).", f"putField(b{i}_5, t, g, unknown).",
                  f"jump(b{i}_8, b{i}_2).",
                  *(f"jump(b{i}_{j}, b{i}_{j + 1})." for j in range(LENGTH))]
    return facts


def session(program, facts, inputs):
    """What it prints, and the work that that takes."""
    with tempfile.NamedTemporaryFile("w", suffix=".dl") as file:
        file.write("\n".join(facts))
        file.flush()
        run = subprocess.run([os.environ["OODDL_QUERY"], "--stats", "-i", program, file.name],
                             input="\n".join(inputs), capture_output=True, text=True, check=True)
    return run.stdout, int(re.findall(r"(?m)^work: +(\d+)$", run.stderr)[-1])


class Monos(unittest.TestCase):
    def compare(self, rules, programs, facts, whole, bound, edited):
        count = f"Count = count : {{ {whole} }}"
        edits = [line for fact in edited for line in ("-" + fact, count, "+" + fact, count)]
        tasks = [[whole], [bound], [count, *edits]]
        expected = [session(rules, facts, task) for task in tasks]
        self.assertGreater(len(expected[0][0].splitlines()), ISLANDS)
        for program in programs:
            with self.subTest(program.name):
                found = [session(program, facts, task) for task in tasks]
                self.assertEqual([printed for printed, _ in found],
                                 [printed for printed, _ in expected])
                solving, asking, editing = (work for _, work in found)
                self.assertLess(solving, SLACK * expected[0][1])
                self.assertLess(asking, solving / 10)
                self.assertLess(editing, solving * len(edited) / 2, "a quarter of solving anew")

    def test_points_to(self):
        programs = [path for path in sorted(HERE.glob("phrasings/*.oodl")) if path.stem != "facts"]
        self.compare(BENCH / "programs/pointsto.dl", [BENCH / "monos/pointsto.oodl", *programs],
                     pointer_facts(), "vP(V, H)", "vP(x7, H)",
                     [f"assign(v{i}_2, v{i}_1)." for i in range(EDITS)])

    def test_constants(self):
        self.compare(BENCH / "monos/constants.dl", [BENCH / "monos/constants.oodl"], block_facts(),
                     "constant(B, F, N)", "constant(b7_9, F, N)",
                     [f"putField(b{i}_5, t, g, unknown)." for i in range(EDITS)])
