"""Soufflé programs: the files that they write, their limits, and the conformance runner."""

import gzip
import subprocess
import sys

from support import COMMAND, ROOT, STRATEGIES, CommandTest

CASES = ROOT / "tests/cases/souffle"
COPY = ".decl p(x: number, y: symbol)\n.input p{}\n.output p{}\n"


class Files(CommandTest):
    def test_outputs_go_to_their_directory_or_the_current_one(self):
        arguments = ["-F", CASES / "facts", CASES / "pointsto.dl"]
        for options, path in ((["-D", "new"], "new/PointsTo.csv"), ([], "PointsTo.csv")):
            self.assertEqual(self.output(*options, *arguments), b"Assign\t2\n")
            self.assertEqual((self.folder / path).read_text(), "p\to1\nq\to2\nr\to2\nw\to2\n")

    def test_a_query_writes_no_file(self):
        self.output("-F", CASES / "facts", "PointsTo(p, H)", CASES / "pointsto.dl")
        self.assertEqual(self.names(), [])

    def test_file_name_delimiter_and_header(self):
        self.write("p.facts", "2\tb\n1\ta\n")
        self.output(self.write("p.dl", COPY.format("", '(filename="q.txt", delimiter=", ", '
                                                       "headers=true)")))
        self.assertEqual((self.folder / "q.txt").read_text(), "x, y\n1, a\n2, b\n")

    def test_gzip_both_ways(self):
        rows = "".join(f"{i}\t{i * i * 7919:x}\n" for i in range(30000)).encode()
        self.write("p.facts", gzip.compress(rows))
        program = self.write("p.dl", COPY.format("", "(compress=true)"))
        self.output(program)
        self.assertEqual(gzip.decompress((self.folder / "p.csv.gz").read_bytes()), rows)
        self.write("p.facts", gzip.compress(rows)[:-500])
        self.assertIn("gzip data is cut short", self.error(1, program))

    def test_standard_input(self):
        program = self.write("p.dl", COPY.format('(IO=stdin, delimiter=",")', ""))
        with self.write("rows", "1,a\n").open() as rows:
            self.assertEqual(self.output("p(X, Y)", program, stdin=rows), b"X = 1, Y = a\n")

    def test_a_failed_run_leaves_the_old_file(self):
        self.write("p.facts", "1\ta\nx\tb\n")
        old = self.write("p.csv", "old\n")
        self.assertIn("p.facts:2:1", self.error(1, self.write("p.dl", COPY.format("", ""))))
        self.assertEqual(old.read_text(), "old\n")
        self.assertEqual(self.names(), ["p.csv", "p.dl", "p.facts"])

    def test_a_failed_run_says_which_files_it_replaced(self):
        (self.folder / "c.csv").mkdir()
        old = self.write("d.csv", "old\n")
        program = self.write("p.dl", ".decl a, b, c, d(x: number) .output a, b, c, d")
        self.assertIn("only 2 output files were written: a.csv, b.csv;", self.error(1, program))
        self.assertEqual(old.read_text(), "old\n")

    def test_the_name_parameter_stands_for_the_relation(self):
        self.write("from.facts", "1\ta\n")
        program = COPY.format('(name="from")', '(name="to")') + '.printsize p(name="size")'
        self.assertEqual(self.output(self.write("p.dl", program)), b"size\t1\n")
        self.assertEqual((self.folder / "to.csv").read_text(), "1\ta\n")

    def test_backtracking_needs_no_stack_and_heeds_the_timeout(self):
        self.write("p.facts", "1\t" + "a" * 500000 + "\n")
        program = self.write("p.dl", COPY.format("", ""))
        self.assertEqual(self.output('p(N, _S), script_match("(?=a)(a|b)*", _S)', program),
                         b"N = 1\n")
        self.assertIn("time", self.error(3, "--timeout=0.3",
                                         'p(N, S), script_match("(?=a)(a*)*b", S)', program))

    def test_a_long_list_needs_no_stack(self):
        cell = "[7, " * 200000 + "nil" + "]" * 200000 + "\n"
        self.write("p.facts", cell)
        self.output(self.write("p.dl", ".type L = [h: number, t: L] .decl p(l: L) .input p "
                                       ".output p"))
        self.assertEqual((self.folder / "p.csv").read_text(), cell)


class Translation(CommandTest):
    def test_printed_rules_give_the_same_answers(self):
        for name, query in (("arithmetic", "signed(N, X) ; real(N, X) ; text(N, X)"),
                            ("aggregates", "total(K, S, N), average(S, X)"),
                            ("clauses", "goals(N, X), list(L), shape(S)"),
                            ("components", '"numbers.reach"(X, Y)'),
                            ("pointsto", "PointsTo(V, H)")):
            with self.subTest(name):
                facts = ["-F", CASES / "facts"]
                rules = self.write("rules.dl", self.output("--emit=datalog", CASES / f"{name}.dl"))
                self.assertEqual(self.output(*facts, query, rules),
                                 self.output(*facts, query, CASES / f"{name}.dl"))

    def test_a_proof_follows_the_rules_through_a_choice(self):
        for strategy in STRATEGIES:
            proof = self.output(f"--strategy={strategy}", "--why", "tree(b, d)", CASES / "order.dl")
            self.assertIn(b"edge(a, b, 1)", proof)


class Limits(CommandTest):
    def test_each_is_refused_within_little_memory(self):
        deep = 100000
        head = ".decl p(x: number)\n"
        doubling = "".join(f".comp C{i + 1} {{ .init a = C{i} .init b = C{i} }}\n"
                           for i in range(40))
        inlining = "".join(f".decl i{i + 1}(x: number) inline\n"
                           f"i{i + 1}(x) :- !i{i}(x), !i{i}(x + 1).\n" for i in range(40))
        for text, message in (
                (head + "p(" + "(" * deep, "nested too deeply"),
                (head + "p(" + "[" * deep, "nested too deeply"),
                (head + "p(1" + " + 1" * deep + ").", "nested too deeply"),
                (head + "p(max(1" + ", 1" * deep + ")).", "nested too deeply"),
                (head + "p(1) :- " + "!" * deep, "nested too deeply"),
                (head + "p(1) :- " + "(" * deep, "nested too deeply"),
                (head + "p(1) :- true" + ", (p(1); p(2))" * 40 + ".", "too many alternatives"),
                (head + "p(1) :- true" + ", p(1)" * deep + ".", "body is too long"),
                (".decl p(" + ", ".join(f"a{i}: number" for i in range(256)) + ")", "limit is 255"),
                (".comp C { " * deep, "nested too deeply"),
                (".comp C0 { }\n" + doubling + ".init c = C40", "too many instances"),
                (".decl i0(x: number) inline i0(x) :- x > 0.\n" + inlining, "grow too large"),
                ("#if " + "(" * deep, "nested too deeply"),
                ("#define F(x) x\n" + "F(" * 2000 + ")" * 2000, "expands to too much")):
            with self.subTest(text[:60]):
                program = self.write("p.dl", text)
                self.assertIn(message, self.error(1, "--check", "--max-memory=300M", program))


class Conformance(CommandTest):
    def run_suite(self, **cases):
        for name, (rules, expected) in cases.items():
            (self.folder / name).mkdir()
            self.write(f"{name}/{name}.dl", f".decl p(x: number, y: symbol) .output p {rules}")
            self.write(f"{name}/p.csv", expected)
        return subprocess.run([sys.executable, ROOT / "tests/souffle/conformance.py", "--command",
                               COMMAND, self.folder], capture_output=True, text=True, check=False)

    def test_a_match_in_any_order(self):
        result = self.run_suite(good=('p(1, "a"). p(2, "b").', "2\tb\n1\ta\n"))
        self.assertEqual(result.returncode, 0, result.stderr)
        self.assertIn("1 of 1 cases match (100.0%); 4 bound queries agree", result.stdout)

    def test_wrong_and_refused_cases_are_told_apart(self):
        result = self.run_suite(bad=('p(1, "a").', "1\tb\n"), foreign=('p(@f(), "a").', ""))
        self.assertEqual(result.returncode, 1)
        self.assertIn("0 of 2 cases match (0.0%), 1 wrong, 1 refused", result.stdout)
