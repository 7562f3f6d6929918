"""A rule that is typed is refused exactly if the program with it would be, though the prompt of a
large program puts building off."""

import json
import random
import subprocess

from support import PATIENCE, CommandTest

RULES = "e(1, 2). e(2, 3). e(3, 1). e(3, 4).\n"
SOUFFLE = """.decl link(a: number, b: number) eqrel
link(1, 2). link(3, 4).
.decl e(a: number, b: number) choice-domain a
e(a, a + 1) :- link(a, _).
"""
BALLAST = "//" + "x" * (1 << 19) + "\n"  # makes building worth putting off
SEEDS = 30
NAMES = 7


def random_rules(rng):
    """Over p0, p1, ..., which are declared first, and some of which may be lattices."""
    lattices = set(rng.sample(range(NAMES), rng.choice([0, 1, 2])))
    negation = rng.choice([0, 0.15, 0.3])

    def atom(number, value):
        return f"p{number}(X; {value})" if number in lattices else f"p{number}(X)"

    def goal(number):
        if rng.random() < negation:
            return "not " + atom(number, "_")
        return rng.choice(["", "fix "] if number in lattices else [""]) + atom(number, "_")

    texts = [f"relation {atom(i, 'min v').replace('X', 'x')}" for i in range(NAMES)]
    for _ in range(14):
        goals = ["e(X, Y)", *map(goal, rng.sample(range(NAMES), rng.choice([0, 1, 1, 2])))]
        texts.append(f"{atom(rng.randrange(NAMES), 'Y')} :- {', '.join(goals)}.")
    return texts + [atom(i, "V") for i in range(NAMES)]


class TypedRulesTest(CommandTest):
    def replies(self, program, lines, options):
        self.write("base.dl", program)
        process = self.start("-i", "--format=json", *options, "base.dl", stdin=subprocess.PIPE)
        stdout, _ = process.communicate("\n".join(lines).encode() + b"\n", PATIENCE)
        return [json.loads(line) for line in stdout.splitlines()]

    def test_putting_off_changes_no_reply(self):
        refused = 0
        for seed in range(SEEDS):
            rng = random.Random(seed)
            program = rng.choice([RULES, RULES, SOUFFLE])
            options = rng.choice([[], [], ["--stratified"]])
            lines = random_rules(rng)
            with self.subTest(seed=seed):
                built_each_time = self.replies(program, lines, options)
                self.assertEqual(len(built_each_time), len(lines))
                self.assertTrue(all("answers" in reply for reply in built_each_time[-NAMES:]))
                self.assertEqual(self.replies(program + BALLAST, lines, options), built_each_time)
                refused += sum("error" in reply for reply in built_each_time)
        self.assertGreater(refused, SEEDS // 2)
