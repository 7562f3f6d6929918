"""Random programs with choice, subsumption, limits, counters and equivalences give what a plain
evaluator does, under every strategy, for bound queries, and after edits.

OODDL_SEEDS=FIRST:END chooses others."""
import os
import random
import re
import subprocess
import tempfile
import unittest
from pathlib import Path

from tables import Evaluator, Generator, TooLarge, spell_atom, spell_program

BUILD = Path(__file__).resolve().parents[2] / "build"
COMMAND = os.environ.get("OODDL_QUERY", str(BUILD / "ooddl-query"))
NAIVE = os.environ.get("OODDL_NAIVE", str(BUILD / "naive.so"))
SEEDS = range(*map(int, os.environ.get("OODDL_SEEDS", "0:8").split(":")))
STRATEGIES = (["--strategy=bes"], ["--strategy=tabled"], ["--strategy=seminaive", "-j2"],
              [f"--plugin={Path(NAIVE).resolve()}", "--strategy=naive"])


def question(relation, pattern, rows):
    """`pattern` has None for each free column."""
    free = [i for i, cell in enumerate(pattern) if cell is None]
    terms = [f"V{i}" if i in free else cell for i, cell in enumerate(pattern)]
    return spell_atom(relation.name, terms), {
        tuple(row[i] for i in free) for row in rows
        if all(cell in (None, row[i]) for i, cell in enumerate(pattern))}


def questions(rng, generator, state, bound):
    for relation in rng.sample(generator.relations[4:], len(generator.relations) - 4):
        rows = state[relation.name]
        sample = rng.choice([*sorted(rows), *generator.rows(relation.arity, 1 + len(rows) // 3)])
        pattern = [cell if bound and rng.random() < 0.6 else None for cell in sample]
        yield question(relation, pattern, rows)


def read_answers(block):
    return {tuple(map(int, re.findall(r"= (-?\d+)", line))) for line in block.splitlines()
            if line not in ("", "false")}


class Tables(unittest.TestCase):
    def run_command(self, program, options, script):
        with tempfile.TemporaryDirectory() as name:
            path = Path(name, "program.dl")
            path.write_text(program)
            result = subprocess.run([COMMAND, "--timeout=20", *options, path], input=script,
                                    capture_output=True, text=True, check=False)
        self.assertEqual(result.returncode, 0, f"{options}\n{result.stderr}\n{program}")
        return result.stdout

    def check_answers(self, program, options, asked):
        texts = [text for text, _ in asked] + ["e(-1, -1)"]
        output = self.run_command(program, [*options, "--queries=-"], "\n".join(texts))
        if "--count" in options:
            found, wanted = list(map(int, output.split())), [len(rows) for _, rows in asked] + [0]
        else:
            found = list(map(read_answers, re.split(r"(?m)^\?- .*\n", output)[1:]))
            wanted = [rows for _, rows in asked] + [set()]
        self.assertEqual(found, wanted, f"{options} {texts}\n{program}")

    def check_explanations(self, rng, generator, state):
        relation = rng.choice(generator.relations[4:])
        for row in [*sorted(state[relation.name])[-1:], *generator.rows(relation.arity, 1)]:
            holds = row in state[relation.name]
            options = ["--why" if holds else "--why-not", spell_atom(relation.name, row)]
            program = spell_program(generator.relations)
            verdict, root, *_ = self.run_command(program, options, "").splitlines()
            self.assertEqual(verdict, str(holds).lower(), program)
            self.assertIn(options[1], root.replace("(; ", "(").replace(";", ","))  # of a lattice

    def check_edits(self, rng, generator):
        program, script, expected = spell_program(generator.relations), [], []
        for _ in range(4):
            state = Evaluator(generator.groups).state
            for text, rows in questions(rng, generator, state, rng.random() < 0.5):
                script += [f"{text}.", "Mark = -1."]
                expected.append(rows)
            relation = rng.choice(generator.groups[0][:3])
            lost, gained = rng.choice(relation.facts), generator.rows(relation.arity, 1)[0]
            relation.facts = [fact for fact in relation.facts if fact != lost] + [gained]
            script += [f"-{spell_atom(relation.name, lost)}.",
                       f"+{spell_atom(relation.name, gained)}."]
        output = self.run_command(program, ["--interactive"], "\n".join(script) + "\n")
        blocks = re.sub(r"(?m)^(?!V\d+ =|Mark|true).*\n", "", output).split("Mark = -1\n")[:-1]
        self.assertEqual(list(map(read_answers, blocks)), expected, f"{script}\n{program}")

    def check(self, *features):
        checked = 0
        for seed in SEEDS:
            generator, rng = Generator(f"{features}{seed}", features), random.Random(seed)
            program = spell_program(generator.relations)
            with self.subTest(seed=seed):
                try:
                    state = Evaluator(generator.groups).state
                    checked += 1
                    for options in STRATEGIES:
                        self.check_answers(program, options, [
                            *questions(rng, generator, state, seed % 2),
                            *questions(rng, generator, state, not seed % 2)])
                    self.check_answers(program, ["--count"],
                                       [*questions(rng, generator, state, False)])
                    self.check_explanations(rng, generator, state)
                    self.check_edits(rng, generator)
                except TooLarge:
                    pass
        self.assertGreater(checked, len(SEEDS) // 2)

    def test_choice(self):
        self.check("choice")

    def test_subsumption(self):
        self.check("subsumption")

    def test_limits(self):
        self.check("limit")

    def test_counters(self):
        self.check("meters", "limit")

    def test_equivalences(self):
        self.check("eqrel")

    def test_features_together(self):
        self.check("choice", "subsumption", "limit", "meters", "eqrel")


if __name__ == "__main__":
    unittest.main()
