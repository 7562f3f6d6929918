"""Functors from shared libraries, aggregates of one's own, and lattice attributes.

The expected rows of aggregates and lattices, and the words of branches, are Soufflé 2.5's.
OODDL_SEEDS=FIRST:END chooses other random programs."""
import os
import random
import re
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

from guards import DERIVED, INPUTS, VALUES, Evaluation, Generator

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
COMMAND = str(Path(os.environ.get("OODDL_QUERY", ROOT / "build/ooddl-query")).resolve())
NAIVE = os.environ.get("OODDL_NAIVE", str(ROOT / "build/naive.so"))
SEEDS = range(*map(int, os.environ.get("OODDL_SEEDS", "0:12").split(":")))
STRATEGIES = [[f"--strategy={name}"] for name in ("bes", "tabled", "seminaive")]
PLUG_IN = [f"--plugin={NAIVE}", "--strategy=naive"]
LIBRARIES = Path(tempfile.mkdtemp())
LIST = ".type List = [head: number, tail: List]\n"


def build(compiler, source, name, *flags):
    subprocess.run([compiler, "-shared", "-fPIC", f"-I{ROOT}/include", *flags, source,
                    "-o", LIBRARIES / f"lib{name}.so"], check=True)


def setUpModule():
    unittest.addModuleCleanup(shutil.rmtree, LIBRARIES)
    for size in (32, 64):
        build("cc", HERE / "library.c", f"words{size}", f"-DWORD_SIZE={size}")
    build("c++", ROOT / "examples/functors/paths.cpp", "paths", "-std=c++17", "-Wall", "-Wextra",
          "-Werror")


class FunctorTest(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def run_command(self, program, *arguments, libraries=("words32",), **options):
        (self.folder / "p.dl").write_text(program)
        flags = [f"-L{LIBRARIES}", *(f"-l{name}" for name in libraries)] if libraries else []
        return subprocess.run([COMMAND, *flags, *arguments, "p.dl"], cwd=self.folder, text=True,
                              capture_output=True, check=False, **options)

    def rows(self, program, query, *arguments, **options):
        result = self.run_command(program, "--format=tsv", *arguments, query, **options)
        self.assertEqual(result.returncode, 0, result.stderr)
        return ";".join(result.stdout.replace("\t", " ").splitlines())

    def assert_rows(self, program, query, expected, *arguments, **options):
        for strategy in STRATEGIES:
            with self.subTest(query=query, strategy=strategy):
                self.assertEqual(self.rows(program, query, *strategy, *arguments, **options),
                                 expected)

    def assert_fails(self, program, query, message, *arguments, **options):
        result = self.run_command(program, *arguments, query, **options)
        self.assertEqual(result.returncode, 1, result.stderr)
        self.assertRegex(result.stderr, message)


class Plain(FunctorTest):
    PROGRAM = """
        .functor triple(x: number): number
        .functor complement(unsigned): unsigned
        .functor tenth(x: float): float
        .functor greeting(): symbol
        .functor mixed(symbol, number, float, unsigned, number, number, number, number): symbol
        .decl r(a: number, b: unsigned, c: float, d: symbol)
        r(@triple(-4), @complement(1), @tenth(1), @mixed(@greeting(), -1, 2.5, 3, 4, 5, 6, 7)).
    """

    def test_each_type_passes_both_ways(self):
        self.assert_rows(self.PROGRAM, "r(A, B, C, D)", "-12 4294967294 0.1 hello -1 2.5 3 22")
        self.assert_rows(self.PROGRAM, "r(A, B, 0.1, _), T = @triple(1000000000000)",
                         "-12 18446744073709551614 3000000000000", "--word-size=64",
                         libraries=["words64"])

    def test_pragmas_name_libraries(self):
        program = f"""
            .pragma "library-dir" "{LIBRARIES}" .pragma "library-dir" "absent"
            .pragma "libraries" "words32" .pragma "libraries" "paths"
            {self.PROGRAM}"""
        for libraries in ((), ("paths",)):
            self.assertEqual(self.rows(program, "r(A, _, _, _)", libraries=libraries), "-12")

    def test_rules_declare_and_call_them(self):
        program = """
            p(Y) :- n(X), Y = @triple(X), @triple(Y) > 10.
            functor triple(int32): int32
            n(1). n(2). n(a). n(3000000000).
            functor(is, no, keyword).
        """
        self.assert_rows(program, "p(Y)", "6")
        self.assertIn("p.dl:2:31: warning: '@triple' needs an int32",
                      self.run_command(program, "p(Y)").stderr)
        self.assertIn("@triple(2)", self.run_command(program, "--why", "p(6)").stdout)

    def test_printed_programs_read_back(self):
        program = (".functor triple(x: number): number .decl n(x: number) n(1). "
                   "n(@triple(x)) :- n(x), x < 9.")
        for stage, dialect in (("datalog", "rules"), ("pbes", "pbes")):
            printed = self.run_command(program, f"--emit={stage}", "n(X)").stdout
            result = self.run_command(printed, f"--dialect={dialect}")
            self.assertEqual(result.stdout, "X = 1\nX = 3\nX = 9\n", result.stderr)

    def test_a_null_string_is_no_result(self):
        result = self.run_command("functor nothing(int32): string",
                                  "X = range(0, 2), Y = @nothing(X)")
        self.assertEqual(result.stdout, "X = 1, Y = something\n")
        self.assertIn("gave a null pointer", result.stderr)

    def test_repeated_arguments_make_few_calls(self):
        result = self.run_command("functor traced(int32, int32): int32", "--count",
                                  "X = range(0, 5000), Y = @traced(0, X mod 3)")
        self.assertEqual(result.stdout, "5000\n")
        self.assertLess(len(result.stderr.splitlines()), 10)

    def test_a_large_join_calls_from_one_thread(self):
        program = """functor on_one_thread(int32): int32
                     n(X) :- X = range(0, 400).  r(Z) :- n(X), n(Y), Z = @on_one_thread(X * Y)."""
        self.assertEqual(self.rows(program, "N = count : r(_)", "-j4"), "10")

    def test_wrong_calls_are_refused(self):
        declared = ".functor triple(x: number): number .decl r(x: number)\n"
        for program, message in [
                (declared + "r(@tripel(1)).", "2:3: .* not declared; did you mean triple"),
                (declared + "r(@triple(1, 2)).", "2:3: error: wrong arity"),
                (declared + 'r(@triple("a")).', "2:11: error: type error"),
                (declared + ".functor f(x: T): number r(@f(1)).", "f cannot be called"),
                (declared + "r(n) :- n = @@triple x : 0, r(x).", "wrong arity"),
                ("r(@triple(1)).", "1:3: error: unknown function @triple/1"),
                ("functor f(int): int32", "1:11: .* expected int32, uint32"),
                ("functor f(): int32 functor f(): int32", "1:28: error: functor f is declared tw")]:
            with self.subTest(program):
                self.assert_fails(program, "r(X)", message)


class Libraries(FunctorTest):
    PROGRAM = """.functor triple(x: number): number
        .decl r(x: number) r(@triple(2)).
        .functor absent(x: number): number
        .decl none(x: number) .decl s(x: number) s(@absent(x)) :- none(x). s(1)."""

    def test_the_default_is_in_the_current_directory(self):
        self.assert_fails(self.PROGRAM, "r(X)",
                          r"(?s)p.dl:2:30: error: cannot call the functor triple.*libfunctors.so",
                          libraries=())
        shutil.copy(LIBRARIES / "libwords32.so", self.folder / "libfunctors.so")
        self.assertEqual(self.rows(self.PROGRAM, "r(X)", libraries=()), "6")

    def test_other_ways_to_find_one(self):
        self.assertEqual(self.rows(self.PROGRAM, "r(X)", libraries=["no", "paths", "words32"]), "6")
        self.assertEqual(self.rows(self.PROGRAM, "r(X)", f"--library={LIBRARIES}/libwords32.so",
                                   libraries=()), "6")
        self.assertEqual(self.rows(self.PROGRAM, "r(X)", "-lwords32", libraries=(),
                                   env=os.environ | {"LD_LIBRARY_PATH": str(LIBRARIES)}), "6")

    def test_only_a_call_needs_its_code(self):
        self.assertEqual(self.rows(self.PROGRAM, "s(X)", libraries=["no"]), "1")
        self.assert_fails(self.PROGRAM, "X = @absent(1)", "libwords32.so has no function absent")

    def test_the_cpp_headers_serve_the_example(self):
        program = (ROOT / "examples/functors/paths.dl").read_text()
        self.assert_rows(program, "route(X, Y)", "b a/b;c a/b/c;c a/c", libraries=["paths"])
        self.assert_fails(program, "route(X, Y)", "for words of 32 bits, but the program has 64",
                          "--word-size=64", libraries=["paths"])


class Stateful(FunctorTest):
    def test_every_type_comes_back_as_it_went(self):
        types = LIST + """.type Colour = Red {} | Green {} | Blue {}
            .type Tree = Leaf {} | One {x: float} | Fork {left: Tree, right: Tree, c: Colour}
            .type Mixed = [u: unsigned, s: symbol, t: Tree, l: List]"""
        for name, value in [("number", "-5"), ("unsigned", "4000000000"), ("float", "0.1"),
                            ("symbol", '"nil"'), ("List", "nil"), ("Colour", "$Green()"),
                            ("Mixed", '[4000000000, "x", $Fork($One(-1.5), $Leaf(), $Red()), '
                                      "[-1, [2, nil]]]")]:
            program = f"""{types} .functor same(x: {name}): {name} stateful
                .decl a, b(x: {name}) a({value}). b(@same(x)) :- a(x)."""
            for size in (32, 64):
                self.assertEqual(self.rows(program, "a(_X), b(_X), N = 1", f"--word-size={size}",
                                           libraries=[f"words{size}"]), "1", name)

    def test_branches_are_numbered_by_name(self):
        program = """.type T = Z {} | B {x: number} | A {x: number, y: number}
            .type E = Q {} | C {} | K {}
            .functor half(t: T, index: number): number stateful
            .functor word_of(e: E): number stateful"""
        self.assert_rows(program, "A = @half(A(5, 6), 0), B = @half(B(77), 0), "
                         "C = @half(B(77), 1), Z = @half(Z(), 0), K = @word_of(K()), "
                         "Q = @word_of(Q())", "0 1 77 2 1 2")

    def test_a_symbol_is_its_ord(self):
        program = """.functor word_of(s: symbol): number stateful
            .decl s, r(x: symbol) s("a"). s(cat("b", "c")). r(x) :- s(x), @word_of(x) = ord(x)."""
        self.assert_rows(program, "r(X)", "a;bc")

    def test_a_long_list_needs_no_stack(self):
        program = LIST + """.functor count_down(n: number): List stateful
            .functor size(l: List): number stateful
            .decl up(n: number, l: List) up(0, nil). up(n + 1, [n, l]) :- up(n, l), n < 50000."""
        self.assertEqual(self.rows(program, "up(50000, _L), A = @size(_L), "
                                   "B = @size(@count_down(50000))"), "50000 50000")

    def test_misuse_is_an_error(self):
        for declaration, call, message in [
                ("same(x: number): symbol", "@same(12345)", "used 12345 as a symbol"),
                ("same(x: number): List", "@same(12345)", "used 12345 as a record of 2 fields"),
                ("same(x: number): E", "@same(2)", "used 2 as a branch of E"),
                ("size(x: number): number", "@size(-7)", "functor size has used -7 as a record"),
                ("join(a: number, b: number): symbol", "@join(-1, -2)", "used -1 as a symbol"),
                ("knot(x: number): List", "@knot(1)", "used 2 as a record"),
                ("stranger(x: number): number", "@stranger(1)", "with Soufflé's own headers")]:
            with self.subTest(declaration):
                self.assert_fails(f"{LIST}.type E = P{{}} | Q{{}} .functor {declaration} stateful",
                                  f"X = {call}", message)
        self.assert_fails(LIST + ".functor count_down(n: number): List stateful",
                          "X = @count_down(1)", "built for words of 32 bits", "--word-size=64")

    def test_a_query_may_give_a_wrong_value(self):
        result = self.run_command(LIST + ".functor size(l: List): number stateful",
                                  "N = @size((1, (a, nil)))")
        self.assertIn("'@size' needs a value of type List", result.stderr)


class Aggregates(FunctorTest):
    def test_matches_are_folded_in_order(self):
        program = LIST + """.functor digits(a: number, b: number): number stateful
            .functor join(a: symbol, b: symbol): symbol stateful
            .functor cons(l: List, x: number): List stateful
            .decl a(x: number, y: number) a(3, 1). a(1, 2). a(2, 2). a(2, 1).
            .decl r(n: number, x: number)
            r(1, v) :- v = @@digits y : 9, { a(_, y) }.
            r(2, v) :- v = @@digits x : 9, { a(x, 0) }.
            r(3, v) :- a(k, 2), v = @@digits y : k, { a(k, y) }.
            r(4, v) :- v = @@digits y : 9, { a(_, y), a(y, _) }.
            .decl w, s(x: symbol) w("z"). w("b"). w("m").
            s(v) :- v = @@join y : "", w(y).
            .decl l(x: List) l(v) :- v = @@cons x : nil, { a(x, 2) }."""
        self.assert_rows(program, "r(N, X)", "1 92121;2 9;3 12;3 212;4 912")
        self.assertIn("@@digits", self.run_command(program, "--why", "r(1, X)").stdout)
        self.assertIn("does not read back", self.run_command(program, "--emit=datalog").stderr)
        self.assert_rows(program, "s(S), l((A, (B, nil)))", "zbm 2 1")


class Lattices(FunctorTest):
    BITS = """.type S <: number
        .functor either(a: S, b: S): S stateful
        .functor both(a: S, b: S): S stateful
        .lattice S<> { Bottom -> 0, Top -> 255, Lub -> @either(_, _), Glb -> @both(_, _) }
        .decl r(k: number, v: S)
    """

    def test_reading_a_lattice_column(self):
        program = self.BITS + """
            .decl a(k: number, v: S<>) a(1, 1). a(1, 2). a(2, 4). a(3, 0). a(2, 1).
            .decl b(k: number, v: S<>) b(1, 6). b(2, 2). b(3, 1). b(4, 1).
            .decl p(v: S) p(3). p(1). p(0).
            .decl k(k: number) k(1). k(2). k(3). k(4)."""
        for rule, expected in [
                ("r(k, v) :- a(k, v).", "1 3;2 5;3 0"),
                ("r(k, v) :- a(k, v), b(k, v).", "1 2"),
                ("r(k, 0) :- a(k, 3).", "1 0"),
                ("r(k, v) :- a(k, v), p(v).", "1 0;1 1;1 3;2 0;2 1;3 0"),
                ("r(k, v) :- a(k, v), v = 1.", "1 1;2 1"),
                ("r(k, v) :- a(k, v), v > 3.", "2 5"),
                ("r(k, v) :- p(v), a(k, as(v + 1, S)).", "1 0;1 1;2 0;2 3"),
                ("r(k, 0) :- k(k), !a(k, _).", "4 0"),
                ("r(k, v) :- b(k, v), !a(k, v).", "2 2;3 1;4 1"),
                ("r(k, v) :- k(k), p(v), !a(k, v).", "1 0;2 0;3 0;3 1;3 3;4 0;4 1;4 3"),
                ("r(k, v) :- p(v), k = count : { a(_, v) }.", "0 1;1 0;1 3"),
                (".decl z(v: S<>) z(1). z(2). r(0, v) :- z(v).", "0 3"),
                (".decl m(k: number, v: S<>, w: S<>) m(1, 1, 8). m(1, 2, 16). m(2, 3, 6). "
                 "r(k, as(v * 100 + w, S)) :- m(k, v, w). r(9, v) :- m(_, v, v).",
                 "1 324;2 306;9 2")]:
            with self.subTest(rule):
                self.assertEqual(self.rows(program + rule, "r(K, V)"), expected)

    def test_a_recursion_sees_the_value_of_each_round(self):
        program = self.BITS + """.decl a(k: number, v: S<>) a(1, 1). a(1, 2).
            r(k, v) :- a(k, v).  a(1, as(v * 4, S)) :- r(_, v), v < 16."""
        self.assert_rows(program, "r(K, V)", "1 3;1 15;1 63")
        self.assertEqual(self.rows(program, "a(K, V)", *PLUG_IN), "1 63")

    def test_records_and_input_files(self):
        (self.folder / "span.facts").write_text("a\t[3, 4]\na\t[1, 2]\nb\t[7, 7]\n")
        program = """.type Span = [low: number, high: number]
            .functor hull(a: Span, b: Span): Span stateful
            .lattice Span<> { Lub -> @hull(_, _) }
            .decl span(x: symbol, s: Span<>) .input span
            span("b", s) :- span("a", s)."""
        self.assert_rows(program, "span(X, (L, H))", "a 1 4;b 1 7")

    def test_masks_flow_along_random_graphs(self):
        for seed in SEEDS[:4]:
            rng = random.Random(seed)
            edges = {(rng.randrange(30), rng.randrange(30), rng.getrandbits(8)) for _ in range(70)}
            masks = {node: 1 << node for node in range(8)}
            program = self.BITS + ".decl e(x: number, y: number, m: S) .decl a(k: number, v: S<>)"
            program += "".join(f"e{edge}. " for edge in edges)
            program += "".join(f"a{row}. " for row in masks.items())
            program += "a(y, as(v band m, S)) :- a(x, v), e(x, y, m)."
            for x, y, mask in [*edges] * 300:
                if x in masks:
                    masks[y] = masks.get(y, 0) | masks[x] & mask
            self.assert_rows(program, "a(K, V)", ";".join(f"{k} {masks[k]}" for k in sorted(masks)))
            self.assert_rows(program, "a(5, V)", str(masks[5]))

    def test_wrong_declarations(self):
        for text, message in [
                (".decl a(v: S<>, k: number)", "k must come before the lattice attributes"),
                (".decl a(v: number<>)", "number has no .lattice"),
                (".decl a(k: number, v: S<>) choice-domain k", "nor have a choice domain"),
                (".lattice S<> { Lub -> @both(_, _) }", "S has two lattices"),
                (".lattice float<> { Lub -> max(_, _) }", "Lub must be a functor of two arguments"),
                (".lattice float<> { Lub -> @both(_, _) } .decl a(v: float<>)", "type error"),
                (".lattice number<> { Lub -> @both(_, _) } .decl a(v: number<>) r(0, 0) :- a(1).",
                 "this needs a Glb")]:
            with self.subTest(text):
                self.assert_fails(self.BITS + text, "r(K, V)", message)


class Guards(FunctorTest):
    """No way of running a program shows a functor a value that a plain evaluation would not."""

    def check(self, text, reference, *arguments, **options):
        result = self.run_command(text, *arguments, **options)
        self.assertEqual(result.returncode, 0, result.stderr)
        calls = {(int(site), int(number))
                 for site, number in re.findall(r"call (\d+) (\d+)", result.stderr)}
        self.assertEqual(calls - reference.calls, set(), f"{arguments}\n{text}")
        return result.stdout

    def test_random_programs(self):
        for seed in SEEDS:
            program = Generator(seed)
            text, reference = program.text(), Evaluation(program)
            name, x, y = (program.rng.choice(items) for items in (DERIVED, VALUES, VALUES))
            rows = sorted(reference.rows[name])
            queries = {f"{name}(X, Y)": rows,
                       f"{name}({x}, Y)": [row[1:] for row in rows if row[0] == x],
                       f"{name}(X, {y})": [row[:1] for row in rows if row[1] == y]}
            with self.subTest(seed=seed):
                for strategy in [*STRATEGIES, PLUG_IN]:
                    for query, expected in queries.items():
                        printed = self.check(text, reference, "--format=tsv", *strategy, query)
                        self.assertEqual([tuple(map(int, line.split()))
                                          for line in printed.splitlines()], expected)
                self.check(text, reference, "--why", f"{name}(X, Y)")
                self.check(text, reference, "--why-not", f"{name}({x}, {y})")
                self.check(text, reference, "--graph=calls", f"{name}({x}, Y)")

    def test_repairs(self):
        for seed in SEEDS:
            program = Generator(seed)
            text, reference = program.text(), Evaluation(program)
            script, counts = ":count r(X, Y)\n", [len(reference.rows["r"])]
            for _ in range(6):
                name = program.rng.choice(INPUTS)
                row = program.rng.choice([*sorted(program.facts[name]), (1, 2), (3, 4), (5, 5)])
                program.facts[name] ^= {row}
                script += f"{'+' if row in program.facts[name] else '-'}{name}{row}.\n"
                script += ":count r(X, Y)\n"
                after = Evaluation(program)
                reference.calls |= after.calls
                counts.append(len(after.rows["r"]))
            with self.subTest(seed=seed):
                printed = self.check(text, reference, "-i", input=script)
                self.assertEqual(re.findall(r"(?m)^\d+$", printed), [*map(str, counts)])

    def test_what_else_may_guard(self):
        start = """.functor traced(site: number, x: number): number
            .decl all, good(x: number) all(x) :- x = range(1, 9). good(2). good(20).
            .decl r(x: number)
        """
        for rules in [
                ".decl via(x: number, y: number) inline via(x, @traced(0, x)) :- all(x). "
                "r(y) :- good(x), via(x, y).",
                ".type T = A {x: number} | B {x: number} .decl t(t: T) t($A(2)). t($B(5)). "
                "r(@traced(0, x)) :- t($A(x)).",
                ".decl e(x: number, y: number) eqrel e(2, 2). "
                "r(y) :- all(x), e(x, _), y = @traced(0, x).",
                "r(y) :- all(x), good(x), y = max z : { all(z), all(x), z = @traced(0, x) }."]:
            for strategy in STRATEGIES:
                result = self.run_command(start + rules, *strategy, "r(X)")
                self.assertEqual((result.stdout, result.stderr), ("X = 6\n", "call 0 2\n"), rules)


if __name__ == "__main__":
    unittest.main()
