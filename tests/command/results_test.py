"""Answers, views and statistics, read back by parsers other than ours."""

import csv
import io
import json
import random
import re

from support import GRAPH, ROOT, STRATEGIES, CommandTest


class FormatTest(CommandTest):
    def json_values(self, program):
        self.write("program.dl", program)
        text = self.output("--format=json", "s(X)", "program.dl").decode()
        return [answer["X"] for answer in json.loads(text, parse_constant=self.fail)["answers"]]

    def test_json_and_tsv_carry_any_bytes(self):
        cells = [b"<" + bytes([byte]) + b">" for byte in range(1, 256) if byte not in b"\t\n\r"]
        cells += ["é€😀".encode(), b"\xed\xa0\x80", b"\xc0\xaf", b"\xf4\x90\x80\x80", b"\xe2\x82"]
        cells.sort()
        self.write("s.facts", b"\n".join(reversed(cells)))
        reading = ["--encoding=bytes", "-F.", "s(X)"]
        as_json, as_tsv = (self.finish(self.start("--format", name, *reading), 0)[0]
                           for name in ("json", "tsv"))
        self.assertEqual([answer["X"].encode("utf-8", "surrogateescape")
                          for answer in json.loads(as_json.decode())["answers"]], cells)
        self.assertEqual(as_tsv, b"\n".join(cells) + b"\n")

    def test_json_has_the_structure_of_each_value(self):
        self.assertEqual(
            self.json_values(f"s({10**40 + 1}). s(-0.5). s((1, (a, ()))). s(Edge(a, Leaf()))."
                             "s({b, a, 3}). s(#Succ(7, x)). s(#null()). s(X) :- X = inf()."),
            [-0.5, 10**40 + 1, {"float": "inf"}, [1, ["a", []]], {"object": "Succ#7"}, None,
             {"constructor": "Edge", "arguments": ["a", {"constructor": "Leaf", "arguments": []}]},
             {"set": [3, "a", "b"]}])

    def test_json_of_a_deep_term_needs_no_stack(self):
        depth = 200000
        self.write("deep.dl", "deep(0, ()). "
                   f"deep(N + 1, (T, 0)) :- deep(N, T), N < {depth}.")
        text = self.output("--format=json", f"deep({depth}, T)", "deep.dl").decode()
        self.assertIn('"T":' + "[" * depth + "[]" + ",0]" * depth + "}", text)

    def test_csv_reads_back(self):
        strings = sorted(["", " a", "a ", 'a"b', '"', "a,b", "a\nb", "a\r\nb", "a\\", "é"])
        self.write("program.dl", "".join(f"s({json.dumps(string, ensure_ascii=False)})."
                                         for string in strings))
        text = self.output("--format=csv", "s(X)", "program.dl").decode()
        self.assertEqual(list(csv.reader(io.StringIO(text, newline=""))),
                         [["X"]] + [[string] for string in strings])

    def test_a_large_result_is_sorted(self):
        generator = random.Random(1)
        values = [generator.randrange(-10**size, 10**size) for size in (2, 6, 12) * 300]
        values += [f"v{generator.random()}" for _ in range(900)]
        rows = [(generator.choice(values), generator.randrange(3), generator.choice(values))
                for _ in range(60000)]
        self.write("r.facts", "".join(f"{a}\t{b}\t{c}\n" for a, b, c in rows))
        ordered = sorted(set(rows), key=lambda row: [(isinstance(v, str), v) for v in row])
        self.assertEqual(self.output("--format=tsv", "-F.", "r(A, B, C)").decode(),
                         "".join(f"{a}\t{b}\t{c}\n" for a, b, c in ordered))

    def test_a_limit_gives_that_many_of_the_answers(self):
        everything = self.output("path(X, Y)", GRAPH).splitlines()
        for strategy in STRATEGIES:
            some = self.output("--limit=4", "--strategy", strategy, "path(X, Y)", GRAPH)
            self.assertEqual(len(some.splitlines()), 4)
            self.assertEqual(some.splitlines(), [line for line in everything if line in some])


class ViewTest(CommandTest):
    def test_every_view_under_every_strategy(self):
        views = {"--why": b"edge(b, c)", "--graph=deps": b"digraph", "--graph=bes": b"digraph",
                 "--graph=proof": b"digraph", "--emit=pbes": b"path", "--emit=plan": b"path"}
        for strategy in ["auto", *STRATEGIES]:
            for view, part in views.items():
                self.assertIn(part, self.output(view, "--strategy", strategy, "path(b, X)", GRAPH))
        self.assertIn(b"digraph", self.output("--graph=calls", "path(X, Y)", GRAPH))
        self.assertTrue(json.loads(self.output("--why", "--format=json", "connected", GRAPH)))

    def test_a_graph_limit_cuts(self):
        whole, cut = (self.output("--graph=proof", f"--graph-limit={size}", "connected", GRAPH)
                      for size in (0, 2))
        self.assertLess(cut.count(b"->"), whole.count(b"->"))

    def test_emitted_datalog_runs_the_query(self):
        self.output("--emit=datalog", "-o", "out.dl", "path(b, X)", GRAPH)
        self.assertEqual(self.output("out.dl"), b"X = c\nX = d\n")


class ReportTest(CommandTest):
    def statistics(self, *arguments):
        stderr = self.error(0, "--stats", *arguments, GRAPH)
        return dict(re.findall(r"^([a-z ]+): +(.*)$", stderr, re.MULTILINE)), stderr

    def test_statistics_name_the_strategy_and_the_predicates(self):
        for strategy in STRATEGIES:
            fields, text = self.statistics("--strategy", strategy, "path(X, Y)")
            self.assertEqual(fields["strategy"], strategy)
            self.assertEqual(fields["facts read"], "3")
            self.assertEqual(fields["tuples derived"], "6")
            self.assertRegex(text, r"\n +6( +\d+){3}  path\n")
        self.assertRegex(self.statistics("path(X, Y)")[0]["strategy"],
                         r"^(bes|tabled|seminaive) \(chosen by auto\)$")

    def test_a_profile_gives_each_rule_its_tuples(self):
        # The first rule gives the 3 edges, and the second the 3 longer paths.
        (self.folder / "g.dl").symlink_to(GRAPH)
        for strategy in STRATEGIES:
            text = self.error(0, "--profile", "--strategy", strategy, "path(X, Y)", "g.dl")
            shares, paths = [], {}
            for rule in text.split("\n\n")[1:]:
                heading, *joins = (line.split() for line in rule.splitlines())
                shares.append(float(heading[1].rstrip("%")))
                self.assertEqual(int(heading[3]), sum(int(join[3]) for join in joins))
                paths[heading[4]] = sum(int(join[3]) for join in joins
                                        if re.match(r"path\^\w+\(", join[4]))
            self.assertEqual(paths, {"g.dl:2:": 3, "g.dl:3:": 3})
            self.assertEqual(shares, sorted(shares, reverse=True))
            self.assertAlmostEqual(sum(shares), 100, delta=0.2)

    def test_a_file_of_queries_shares_one_strategy_and_its_tables(self):
        self.write("queries", "path(X, Y)\npath(a, Y)\npath(X, Y)\n")
        fields, _ = self.statistics("--queries=queries")
        self.assertNotIn(",", fields["strategy"])
        self.assertEqual(fields["tuples derived"], "6")

    def test_the_manual_has_every_option(self):
        pattern = r"--[a-z][a-z-]+"
        manual = (ROOT / "docs/reference/command-line.md").read_text()
        self.assertEqual(set(re.findall(pattern, self.output("--help").decode())),
                         set(re.findall(pattern, manual)))
        self.assertRegex(self.output("--version"), rb"^ooddl-query \d+\.\d+\.\d+\n$")
