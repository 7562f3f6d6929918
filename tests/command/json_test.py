"""JSON inputs and outputs, against Python's json module."""

import gzip
import json
import random
import unittest

from support import CommandTest

TYPES = """.type List = [head: number, tail: List]
.type Tree = Leaf {} | Fork {left: Tree, label: symbol}
"""
STOCK = "name: symbol, amount: number"


class JsonTest(CommandTest):
    def prepare(self, columns, content, form="list"):
        self.write("p.json", content)
        self.write("p.dl", f"{TYPES}.decl p({columns})\n.input p(IO=jsonfile)\n"
                           f".output p(IO=json, format={form})\n")

    def copy(self, columns, content, form="list"):
        self.prepare(columns, content, form)
        return self.output("p.dl")

    def rows(self, columns, content, form="list"):
        return json.loads(self.copy(columns, content, form))

    def test_layout_is_that_of_souffle(self):
        self.write("p.dl", TYPES + """.decl p(s: symbol, l: List) .decl e(x: number) .decl t()
            p("a\\"b", nil). p("c", [1, [2, nil]]). t().
            .output p, e, t(IO=jsonfile)
            .output p(IO=jsonfile, format=object, filename="named.json")""")
        self.output("-D", "out", "p.dl")
        self.assertEqual({path.name: path.read_text() for path in self.folder.glob("out/*")}, {
            "p.json": '[["a\\"b", null],\n["c", [1, [2, null]]]]\n',
            "named.json": '[{"s": "a\\"b", "l": null},\n'
                          '{"s": "c", "l": {"head": 1, "tail": {"head": 2, "tail": null}}}]\n',
            "e.json": "[]\n", "t.json": "[null\n]\n"})

    def test_any_string_survives(self):
        draw = random.Random(1)
        letters = 'ab "\\/\b\f\n\r\t\0\x1f\x7f,:[]{}é\u07ff\u0800\u2028\uffff😀\U0010ffff'
        names = {"".join(draw.choices(letters, k=draw.randrange(9))) for _ in range(9000)}
        rows = [[name, number] for number, name in enumerate(sorted(names))]
        for options in ({}, {"ensure_ascii": False}, {"indent": "\t"}):
            self.assertEqual(self.rows(STOCK, json.dumps(rows, **options)), rows)
        named = [{"amount": amount, "name": name} for name, amount in rows]
        self.assertEqual(self.rows(STOCK, json.dumps(named), "object"), named)

    def test_bytes_that_are_not_utf8_survive(self):
        written = self.copy("s: symbol", b'[["a\xff"]]')
        self.assertEqual(written, b'[["a\\udcff"]]\n')
        self.prepare("s: symbol", written)
        self.assertEqual(self.output("--format=tsv", "p(S)", "p.dl"), b"a\xff\n")

    def test_numbers(self):
        self.assertEqual(
            self.rows("n: number, u: unsigned, f: float",
                      '[[-2147483648, -1, 0.1], [2.0, 4294967294, 16777215], ["7", 1e3, inf],'
                      ' [8, 0, -Infinity], [9, 0, NaN], [10, 0, "nan"], [11, 0, 1e-30]]'),
            [[-2**31, 2**32 - 1, 0.1], [2, 2**32 - 2, 16777215], [7, 1000, "inf"], [8, 0, "-inf"],
             [9, 0, "nan"], [10, 0, "nan"], [11, 0, 1e-30]])
        self.assertEqual(self.rows("s: symbol", "[[1.50], [true]]"), [["1.50"], ["true"]])

    def test_wide_words(self):
        self.prepare("n: number, u: unsigned, f: float", f"[[{-2**63}, -1, {1 / 3}]]")
        self.assertEqual(json.loads(self.output("--word-size=64", "p.dl")),
                         [[-2**63, 2**64 - 1, 1 / 3]])

    def test_records_and_branches(self):
        leaf = {"constructor": "Leaf", "arguments": []}
        fork = {"constructor": "Fork", "arguments": [leaf, "x"]}
        content = json.dumps([[{"tail": [2, None], "head": 1}, fork]])
        self.assertEqual(self.rows("l: List, t: Tree", content), [[[1, [2, None]], fork]])
        self.assertEqual(self.output("p(L, T)", "p.dl"),
                         b"L = (1, (2, nil)), T = Fork(Leaf(), x)\n")

    def test_depth_takes_no_stack(self):
        depth = 100_000
        content = "[[" + "[1, " * depth + "null" + "]" * depth + "]]\n"
        self.assertEqual(self.copy("l: List", content), content.encode())
        self.assertEqual(self.rows("n: number", "[[1, " + "[" * depth + "]" * depth + "]]"), [[1]])

    def test_other_fields_are_passed_over(self):
        content = '[{"x": {"name": [1, {}]}, "amount": 3, "name": "bolt"}, ["nut", 4, null]]'
        self.assertEqual(self.rows(STOCK, content), [["bolt", 3], ["nut", 4]])

    def test_no_columns(self):
        self.assertEqual([self.rows("", text) for text in ("[]", "[null]", "[[], {}]")],
                         [[], [None], [None]])

    def test_as_saved(self):
        text = '[\r\n  ["é", 3]\r\n]\r\n'
        for content in (text.encode("utf-8-sig"), text.encode("utf-16"),
                        gzip.compress(text.encode())):
            self.assertEqual(self.rows(STOCK, content), [["é", 3]])

    def test_standard_input(self):
        self.write("p.dl", ".decl p(n: number) .input p(IO=json) .output p")
        with self.write("in", "[[4]]").open() as stdin:
            self.assertEqual(self.output("-D", "-", "p.dl", stdin=stdin),
                             b"---------------\np\nn\n===============\n4\n===============\n")

    def test_errors_name_the_place(self):
        for columns, content, message in [
                (STOCK, "", "expected `[` and a list of rows, found the end of the file"),
                (STOCK, '{"name": "a"}', "1:1: error: expected `[` and a list of rows"),
                (STOCK, '["a", 1]', "1:2: error: expected a row"),
                (STOCK, '[["a", 1],\n["b"]]', "2:1: error: this list lacks 'amount' of p"),
                (STOCK, '[{"amount": 1}]', "1:2: error: this object lacks 'name' of p"),
                (STOCK, '[{"name": "a", "name": "b"}]', 'this object has `"name"` twice'),
                (STOCK, '[["a", 1.5]]', "1:8: error: 'amount' needs a value of type number"),
                (STOCK, '[["a", 2147483648]]', "give --word-size=64"),
                (STOCK, '[[null, 1]]', "'name' needs a value of type symbol, not `null`"),
                (STOCK, '[["a", 1],]', "1:11: error: expected a row"),
                (STOCK, '[["a", 1,]]', "1:10: error: expected a value"),
                (STOCK, '[["a", 1}]', "1:9: error: expected `,` or `]`"),
                (STOCK, '[["a", 1]', "found the end of the file"),
                (STOCK, '[["a", 1]] [["b", 2]]', "1:12: error: expected nothing after"),
                (STOCK, '[["a", 01]]', "1:8: error: `01` is not JSON"),
                (STOCK, '// a\n[]', "which has no comments"),
                (STOCK, '[["a\n", 1]]', "1:3: error: this string does not end on its line"),
                (STOCK, r'[["c:\dir", 1]]', "1:6: error: JSON has no such escape"),
                (STOCK, r'[["\ud83d", 1]]', "1:4: error: this escape is half of a surrogate pair"),
                ("l: List", "[[[1, null, 2]]]", "1:13: error: List has only 2 fields"),
                ("t: Tree", '[[{"constructor": "Twig"}]]', 'Tree has no branch `"Twig"`')]:
            with self.subTest(content):
                self.prepare(columns, content)
                stderr = self.error(1, "p.dl")
                self.assertIn("p.json:", stderr)
                self.assertIn(message, stderr)


if __name__ == "__main__":
    unittest.main()
