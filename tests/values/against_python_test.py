"""Functions and fact files on seeded random inputs, with Python as the reference."""

import csv
import io
import itertools
import math
import operator
import os
import random
import re
import struct
import subprocess
import tempfile
import unittest
from fractions import Fraction
from pathlib import Path


def answers(query, program, files):
    """The rows of a query over a program and its fact files, as lists of cells."""
    with tempfile.TemporaryDirectory() as folder:
        for name, text in files.items():
            Path(folder, name).write_bytes(text.encode())
        command = [os.environ["OODDL_QUERY"], "--plugin=" + os.environ["OODDL_NAIVE"],
                   "--strategy=naive", "--format=tsv", "-F", folder, query, "-"]
        result = subprocess.run(command, input=program.encode(), capture_output=True, check=False)
    assert result.returncode == 0, result.stderr.decode()
    return list(csv.reader(io.StringIO(result.stdout.decode(), newline=""), delimiter="\t"))


def table(rows):
    return "".join("\t".join(map(str, row)) + "\n" for row in rows)


def truncate(left, right):
    return math.trunc(Fraction(left, right))


def edge_integers():
    """Both sides of every change of representation."""
    chance = random.Random(1)
    sizes = [2**bits + step for bits in (1, 30, 31, 53, 63, 64, 128) for step in (-1, 0, 1)]
    sizes += [chance.getrandbits(bits) for bits in (10, 40, 70, 200)]
    return sorted({0, *sizes, *(-size for size in sizes)})


class Numbers(unittest.TestCase):
    def check_binary(self, expression, reference, pairs):
        rows = answers(f"p(A, B), C = {expression}", "", {"p.facts": table(pairs)})
        self.assertEqual([tuple(map(int, row)) for row in rows],
                         sorted((a, b, reference(a, b)) for a, b in pairs), expression)

    def test_integer_operations(self):
        pairs = list(itertools.product(edge_integers(), repeat=2))
        for expression, reference in [
                ("A + B", operator.add), ("A - B", operator.sub), ("A * B", operator.mul),
                ("gcd(A, B)", math.gcd), ("bit_and(A, B)", operator.and_),
                ("bit_or(A, B)", operator.or_), ("bit_xor(A, B)", operator.xor),
                ("min(A, B)", min), ("max(A, B)", max),
                ("abs(A) + bit_not(-B)", lambda a, b: abs(a) + ~-b)]:
            self.check_binary(expression, reference, pairs)

    def test_integer_division(self):
        pairs = [(a, b) for a, b in itertools.product(edge_integers(), repeat=2) if b]
        self.check_binary("A / B", truncate, pairs)
        self.check_binary("A mod B", operator.mod, pairs)
        self.check_binary("rem(A, B)", lambda a, b: a - b * truncate(a, b), pairs)

    def test_shifts_and_powers(self):
        pairs = list(itertools.product(edge_integers(), (0, 1, 2, 30, 62, 63, 64, 65)))
        self.check_binary("shift_left(A, B)", operator.lshift, pairs)
        self.check_binary("shift_right(A, B)", operator.rshift, pairs)
        self.check_binary("pow(A, B)", operator.pow, pairs)

    def test_integers_round_to_the_nearest_float(self):
        numbers = edge_integers() + [sign * (2**bits + 2**(bits - 53) + step)
                                     for sign in (1, -1) for bits in (63, 64, 100, 128, 500)
                                     for step in (-1, 0, 1)]
        rows = answers("p(A), B = to_float(A), C = to_int(B)", "", {"p.facts": table(zip(numbers))})
        self.assertEqual([(int(a), float(b), int(c)) for a, b, c in rows],
                         [(a, float(a), int(float(a))) for a in sorted(set(numbers))])

    def test_integers_compare_exactly_with_floats(self):
        numbers = edge_integers()
        rows = answers("p(A), p(B), A < to_float(B)", "", {"p.facts": table(zip(numbers))})
        self.assertEqual([tuple(map(int, row)) for row in rows],
                         [(a, b) for a in numbers for b in numbers if a < float(b)])

    def test_floats_print_in_the_shortest_form(self):
        chance = random.Random(2)
        floats = {struct.unpack("d", chance.randbytes(8))[0] for _ in range(1000)}
        floats |= {round(chance.random(), 3) * 10.0**power for power in range(-20, 20)}
        floats |= {2.0**power for power in range(-1074, 1024)} | {0.1, 1e23, 1e15, 1e16, 1e-4}
        ordered = sorted(filter(math.isfinite, floats))
        rows = answers("p(A)", "relation p(a: Float)", {"p.facts": table(zip(ordered))})
        for (printed,), number in zip(rows, ordered, strict=True):
            digits, _, exponent = repr(number).partition("e")
            digits += "" if "." in digits else ".0"
            self.assertEqual(printed, f"{digits}e{int(exponent)}" if exponent else digits)

    def test_sums(self):
        chance = random.Random(3)
        floats = [(key, chance.uniform(-1, 1) * 10**chance.randrange(12))
                  for key in range(20) for _ in range(50)]
        rows = answers("K = range(0, 20), S = sum X : { p(K, X) }", "relation p(k, x: Float)",
                       {"p.facts": table(floats)})
        self.assertEqual([float(total) for _, total in rows],
                         [math.fsum(x for k, x in floats if k == key) for key in range(20)])
        integers = [number for number in edge_integers() if number > -2**40]
        self.assertEqual(answers("S = sum X : { p(X) }", "", {"p.facts": table(zip(integers))}),
                         [[str(sum(integers))]])


class Intervals(unittest.TestCase):
    def test_operations_give_the_hull_of_all_results(self):
        spans = list(itertools.combinations_with_replacement(range(-3, 4), 2))
        for name, reference in [("add", operator.add), ("subtract", operator.sub),
                                ("multiply", operator.mul), ("divide", truncate)]:
            expected = []
            for (a, b), (c, d) in itertools.product(spans, repeat=2):
                results = [reference(x, y) for x in range(a, b + 1) for y in range(c, d + 1)
                           if y or name != "divide"]
                expected += [(a, b, c, d, min(results), max(results))] if results else []
            rows = answers("p(A, B), p(C, D), Interval(L, H) = "
                           f"interval_{name}(Interval(A, B), Interval(C, D))", "",
                           {"p.facts": table(spans)})
            self.assertEqual([tuple(map(int, row)) for row in rows], expected, name)


def random_pattern(chance, depth):
    """One that means the same to POSIX and to Python."""
    choice = chance.randrange(5 if depth else 1)
    if choice == 0:
        return chance.choice(["a", "b", "é", ".", "[ab]", "[^a]", "[a-é]", r"\w", "()", "^", "$"])
    first, second = (random_pattern(chance, depth - 1) for _ in range(2))
    if choice == 1:
        return f"({first})" + chance.choice(["*", "+", "?", "{2}", "{0}", "{1,2}", "{2,}", "{,2}"])
    return f"{first}|{second}" if choice == 2 else first + second


class Patterns(unittest.TestCase):
    def test_random_patterns(self):
        chance = random.Random(4)
        patterns = {random_pattern(chance, 4) for _ in range(400)}
        subjects = ["".join(letters) for length in range(5)
                    for letters in itertools.product("abé", repeat=length)]
        rows = answers("p(P), s(_, S), match(P, S)", "",
                       {"p.facts": table(zip(patterns)), "s.facts": table(enumerate(subjects))})
        self.assertEqual(set(map(tuple, rows)),
                         {(pattern, subject) for pattern in patterns for subject in subjects
                          if re.fullmatch(pattern, subject, re.ASCII)})


def is_plain_integer(cell):
    return re.fullmatch("0|-?[1-9][0-9]*", cell) is not None


class FactFiles(unittest.TestCase):
    ODD_CELLS = ["007", "00", "-0", "+1", "-", "-5", "1e5", "1.0", " 1", "1 ", "", "12a", "é", "1:",
                 "/1", "123456789", "01234567", "1073741824", "9" * 30, "x" * 70000]

    def random_rows(self, arity, odd_share):
        chance = random.Random(arity)
        rows = [[str(chance.randrange(10**chance.randint(1, 8))) for _ in range(arity)]
                for _ in range(30000 // arity)]
        for row in chance.sample(rows, int(len(rows) * odd_share)):
            row[chance.randrange(arity)] = chance.choice(self.ODD_CELLS[:-1])
        rows[-1][-1] = self.ODD_CELLS[-1]
        return [row for row in rows if any(row)]

    def check(self, name, text, rows):
        variables = ", ".join(f"V{i}" for i in range(len(rows[0])))
        self.assertEqual(sorted(answers(f"p({variables})", "", {name: text})),
                         sorted(map(list, set(map(tuple, rows)))))
        program = f"q(V0) :- p({variables}), is_int(V0)."
        self.assertEqual({cell for cell, in answers("q(X)", program, {name: text})},
                         {row[0] for row in rows if is_plain_integer(row[0])})

    def test_tabs(self):
        for arity, odd_share in [(1, 0.001), (2, 0), (2, 0.0002), (3, 0.5), (7, 0.01)]:
            rows = self.random_rows(arity, odd_share)
            self.check("p.facts", table(rows), rows)

    def test_tabs_as_windows_saves_them(self):
        rows = self.random_rows(2, 0.1)
        self.check("p.tsv", "\ufeff" + table(rows).replace("\n", "\r\n").rstrip(), rows)

    def test_csv_with_quotes_across_blocks(self):
        chance = random.Random(5)
        rows = [(i, "".join(chance.choices('a,"\n\r ', k=chance.randrange(40))))
                for i in range(8000)]
        text = io.StringIO()
        csv.writer(text).writerows(rows)
        program = r'q(I, T) :- p(I, S), T = replace(replace(S, "\n", "N"), "\r", "R").'
        self.assertEqual(answers("q(I, T)", program, {"p.csv": text.getvalue()}),
                         [[str(i), cell.replace("\n", "N").replace("\r", "R")] for i, cell in rows])
