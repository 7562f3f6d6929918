"""Sets of tuples that are collected straight from a predicate, against Python's."""
import os
import random
import subprocess
import unittest

WAYS = [["--strategy=bes"], ["--strategy=tabled"], ["--strategy=seminaive"],
        [f"--plugin={os.environ['OODDL_NAIVE']}", "--strategy=naive"]]
# Each form, and what it takes from a row, given K.
FORMS = {"(A, B, C) : { p(A, B, C) }": lambda k, a, b, c: (a, b, c),
         "(B, C) : { p(K, B, C) }": lambda k, a, b, c: a == k and (b, c),
         "(A, C) : { p(A, K, C) }": lambda k, a, b, c: b == k and (a, c),
         "(A, B) : { p(A, B, 1) }": lambda k, a, b, c: c == 1 and (a, b),
         "(C, B, A) : { p(A, B, C) }": lambda k, a, b, c: (c, b, a),
         "(B, C) : { p(_, B, C) }": lambda k, a, b, c: (b, c),
         "(A, A, C) : { p(A, A, C) }": lambda k, a, b, c: a == b and (a, a, c),
         "(K, B, C) : { p(K, B, C) }": lambda k, a, b, c: a == k and (k, b, c)}


def written(rows):
    return "{" + ", ".join(map(str, sorted(rows))) + "}"


class TupleSets(unittest.TestCase):
    def test_against_python(self):
        rng = random.Random(0)
        for size, source in [(9, "fact"), (9, "derived"), (900, "fact"), (900, "derived")]:
            rows = [(rng.randrange(3), rng.randrange(2), rng.randrange(size // 2))
                    for _ in range(size)]
            program = "".join(f"fact{row}.\n" for row in rows)
            program += "key(0). key(1). key(5).\nderived(A, B, C) :- fact(A, B, C), C >= 0.\n"
            expected = ""
            for i, (form, take) in enumerate(FORMS.items()):
                sets = {k: written({take(k, *row) for row in rows} - {False}) for k in (0, 1, 5)}
                program += f"made({i}, K, S) :- key(K), S = collect {form.replace('p', source)}.\n"
                program += "".join(f"given({i}, {k}, {text}).\n" for k, text in sets.items())
                expected += "".join(f"I = {i}, K = {k}, S = {text}\n" for k, text in sets.items())
            program += "same(I, K, S) :- made(I, K, S), given(I, K, S).\n"
            for way in WAYS:
                with self.subTest(way[-1], size=size, source=source):
                    result = subprocess.run([os.environ["OODDL_QUERY"], *way, "same(I, K, S)", "-"],
                                            input=program, capture_output=True, text=True,
                                            check=False)
                    self.assertEqual(result.stdout + result.stderr, expected)
