"""Files as people save them, written by Python's codecs, csv and gzip."""

import csv
import gzip
import io
import json
import os
import random

from support import CommandTest

PEOPLE = [["Ann", "née “Ames”", 1], ["Bob; Jr.", 'says "hi", twice', -2],
          ["Zoë", "two\nlines\tand a tab", 30]]
DECLARATION = "relation p(name: String, long_note: String, rank: Int)"
HEADER = ["NAME", "Long Note", "Rank"]


def sheet(rows, delimiter=",", **options):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, **options).writerows(rows)
    return text.getvalue()


class SavedFileTest(CommandTest):
    def read(self, name, content, *options, program=DECLARATION, query="p(A, B, C)", status=0):
        """The rows of the file, and the messages."""
        self.write("p.dl", program)
        path = self.write(name, content)
        stdout, stderr = self.finish(
            self.start("-F.", "--format=json", *options, query, "p.dl"), status)
        path.unlink()
        answers = json.loads(stdout)["answers"] if stdout else []
        return [list(answer.values()) for answer in answers], stderr

    def pairs(self, name, content, *options, program="", status=0):
        return self.read(name, content, *options, program=program, query="p(A, B)", status=status)

    def assert_says(self, result, rows, *phrases):
        self.assertEqual(result[0], rows)
        for phrase in phrases:
            self.assertIn(phrase, result[1])


class FactFileTest(SavedFileTest):
    def test_separators_quotes_titles_and_blank_rows(self):
        for name, delimiter in [("p.csv", ","), ("p.csv", ";"), ("p.csv", "\t"), ("p.csv", "|"),
                                ("p.tsv", "\t")]:
            for above in [[], [HEADER], [["Staff"], HEADER], [["Staff", "", ""], [], HEADER],
                          [["Staff", "May"], ["", "", ""], HEADER]]:
                rows = [*above, PEOPLE[0], [], ["", "", ""], PEOPLE[1] + [""], PEOPLE[2]]
                text = sheet(rows, delimiter)
                self.assertEqual(self.read(name, text.rstrip("\r\n")), (PEOPLE, ""), text)
            text = sheet([HEADER, *PEOPLE], delimiter, quoting=csv.QUOTE_ALL)
            self.assertEqual(self.read(name, text), (PEOPLE, ""))

    def test_habits_of_spreadsheets_and_typists(self):
        self.assertEqual(self.read("p.csv", "sep=;\r\n" + sheet(PEOPLE, ";")), (PEOPLE, ""))
        text = sheet(PEOPLE, lineterminator="\r", quoting=csv.QUOTE_ALL)
        self.assertEqual(self.read("p.csv", text), (PEOPLE, ""))
        self.assertEqual(self.pairs("p.csv", 'a, 1\nb, "x, y"\n'), ([["a", 1], ["b", "x, y"]], ""))
        self.assertEqual(self.pairs("p.csv", 'a, 1\nb,"x"\nc, y\n'),
                         ([["a", 1], ["b", "x"], ["c", "y"]], ""))
        self.assertEqual(self.pairs("p.csv", "a, x\nb,y\n"), ([["a", " x"], ["b", "y"]], ""))
        self.assertEqual(self.pairs("p.csv", "Item;Price\nink;1,5\n",
                                    program="relation p(item: String, price: Float)"),
                         ([["ink", 1.5]], ""))

    def test_encodings_and_gzip(self):
        rows = [[f"{name} {i:04}", note + "😀", rank] for name, note, rank in PEOPLE
                for i in range(700)]
        text = sheet(rows)
        for encoding in ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"]:
            for mark in ["", "\ufeff"]:
                self.assertEqual(self.read("p.csv", (mark + text).encode(encoding)), (rows, ""))
        wide = text.encode("utf-16")
        members = gzip.compress(wide[:1001]) + gzip.compress(wide[1001:])
        for name in ["p.csv.gz", "p.csv"]:
            self.assertEqual(self.read(name, members), (rows, ""))

    def test_a_code_page_is_a_guess_until_it_is_named(self):
        content = sheet(PEOPLE).encode("cp1252")
        self.assert_says(self.read("p.csv", content), PEOPLE, "p.csv:1:6: warning", "--encoding")
        self.assertEqual(self.read("p.csv", content, "--encoding=windows-1252"), (PEOPLE, ""))
        self.assertEqual(self.pairs("p.facts", "表\tソ\n".encode("cp932"), "--encoding=cp932"),
                         ([["表", "ソ"]], ""))
        self.assert_says(self.pairs("p.facts", "üü\t".encode() + b"\xe9\n"), [["üü", "é"]], "0xE9")
        self.assert_says(self.pairs("p.facts", "„Fuß“\t1\n".encode("cp1252")), [["„Fuß“", 1]])
        self.assertEqual(self.pairs("p.facts", "\ufeffé\t1\n", "--encoding=cp1251"),
                         ([["é", 1]], ""))
        self.assertIn("unknown encoding 'morse'", self.error(2, "--encoding=morse", "-F.", "p(X)"))

    def test_gzip_members_may_be_empty_or_padded(self):
        first, second = gzip.compress(b"a\t1\n"), gzip.compress(b"b\t2\n")
        # The second member's mark straddles the end of each of the reader's windows in turn.
        for padding in [0, 1, 511 - len(first), 8191 + 512 - len(first), 20000]:
            content = first + bytes(padding) + second + gzip.compress(b"") + bytes(padding)
            self.assertEqual(self.pairs("p.facts.gz", content), ([["a", 1], ["b", 2]], ""))
        for tail, cause in [(b"c\t3\n", "not gzip"), (b"\0\0c", "not gzip"),
                            (second[:5], "cut short")]:
            self.assert_says(self.pairs("p.facts.gz", first + tail, status=1), [], cause)

    def test_joined_files_lose_their_byte_order_marks(self):
        rows = [[f"é{i:05}", i] for i in range(12000)]
        for name, delimiter in [("p.facts", "\t"), ("p.csv", ",")]:
            text = "".join("\ufeff" + sheet(rows[i:i + 5000], delimiter) for i in (0, 5000, 10000))
            for encoding in ["utf-8", "utf-16-le"]:
                self.assertEqual(self.pairs(name, text.encode(encoding)), (rows, ""))
        self.assertEqual(self.pairs("p.csv", 'a,1\n\ufeff"b,c",2\n"\ufeffd",3\n'),
                         ([["a", 1], ["b,c", 2], ["\ufeffd", 3]], ""))

    def test_a_facts_file_from_a_spreadsheet(self):
        rows = [["ink", 3], ["pen", 4]]
        typed = "relation p(item: String, cents: Int)"
        for text in ["ink\t3\t\t\r\n\t\t\t\r\npen\t4\t\t\r\n", "ink\t3\n\t\npen\t4\n",
                     '"ink"\t"3"\n"pen"\t"4"\n']:
            self.assertEqual(self.pairs("p.facts", text, program=typed), (rows, ""))
        self.assert_says(self.pairs("p.facts", "ink\t3\t\tx\n", status=1), [], "has 4 cells")
        for text, row, option in [('"a"\t"b"\n', ['"a"', '"b"'], "--quotes=no"),
                                  (" a \tb\n", [" a ", "b"], "--quotes=no"),
                                  ("\t\n", ["", ""], "--header-lines=0")]:
            self.assert_says(self.pairs("p.facts", text), [row], "p.facts:1:1: warning", option)
            self.assertEqual(self.pairs("p.facts", text, option), ([row], ""))

    def test_a_whole_number_may_have_a_point(self):
        typed = "relation p(item: String, cents: Int)"
        self.assertEqual(self.pairs("p.csv", "ink,30.0\npen,-4.00\n", program=typed),
                         ([["ink", 30], ["pen", -4]], ""))
        for cell in ["1.000", "1.5", "1.50", ".0", "1.", "1.0.0"]:
            self.assert_says(self.pairs("p.csv", f"ink,{cell}\n", program=typed, status=1), [],
                             "needs an integer")

    def test_a_repeated_header_is_named(self):
        program = "relation p(who: String, team: String)"
        rows = [["ann", "x"], ["bob", "y"]]
        for name, delimiter in [("p.csv", ","), ("p.tsv", "\t"), ("p.facts", "\t")]:
            for mark in ["", "\ufeff"]:
                text = "".join(mark + sheet([["who", "team"], row], delimiter) for row in rows)
                self.assert_says(self.pairs(name, text, program=program), rows,
                                 f"{name}:3:", "repeats the header", "--header-lines")
                self.assert_says(self.pairs(name, text, "--header-lines=1", program=program),
                                 rows + [["who", "team"]], "repeats the header")
        for again in ["team,who", "WHO,Team", '"who","team"']:
            self.assertIn("repeats the header",
                          self.pairs("p.csv", f"who,team\nann,x\n{again}\n", program=program)[1])
        self.assert_says(self.read("p.csv", sheet([HEADER, *PEOPLE] * 2)), PEOPLE, "is skipped")
        self.assertEqual(self.read("p.csv", "a,b,1\na,b,1\n", "--header-lines=1"),
                         ([["a", "b", 1]], ""))

    def test_a_header_that_could_be_data_is_named(self):
        for name, left, right in [("p.tsv", "a", "b"), ("p.csv", "a", "b"), ("p.tsv", "up", "to")]:
            program = f"relation p({left}: String, {right}: String)"
            for first in [[left, right], [right, left]]:
                rows = [first, [left, "x"], ["x", right]]
                text = sheet(rows, "," if name == "p.csv" else "\t")
                self.assertRegex(self.pairs(name, text, program=program)[1],
                                 "(?s)1:1: warning.*--header-lines=0")
                self.assertEqual(self.pairs(name, text, "--header-lines=0", program=program),
                                 (sorted(rows), ""))

    def test_a_number_that_stays_a_string_is_named(self):
        for number in ["30.0", "-3E+01", "3.1e+1", "３０"]:
            text = f"a\t1\nb\t{number}\n"
            self.assert_says(self.pairs("p.facts", text), [["a", 1], ["b", number]],
                             "p.facts:2:3: warning", "Float or a String")
            self.assertEqual(self.pairs("p.facts", text, program="relation p(x, y: String)")[1], "")
        self.assertEqual(self.pairs("p.facts", "a\t1.0\nb\t1.5\n")[1], "")

    def test_a_total_is_named(self):
        for last in ["Total,75", "TOTAL:,80", "sum,75", "Total sales,75.0", ",75\n,\n"]:
            rows, messages = self.pairs("p.csv", f"ink,30\npen,45\n{last}\n")
            self.assertEqual(len(rows), 3)
            self.assertIn("p.csv:3:1: warning: this last row looks like a total", messages)
        long = "a\t1\n" * 30000 + "total\t30000"
        self.assertIn("p.facts:30001:1: warning", self.pairs("p.facts", long)[1])
        for text in ["ink,30\npen,45\ntotal,3\n", "ink,1\npen,2\npad,3\n", "a,b\nTotal,oil\n"]:
            self.assertEqual(self.pairs("p.csv", text)[1], "")

    def test_quotes_that_join_whole_rows_are_named(self):
        rows = [["a", '"big'], ["b", "nut"], ["c", 'pipe 12"']]
        for name, delimiter in [("p.tsv", "\t"), ("p.csv", ",")]:
            text = "".join(delimiter.join(row) + "\n" for row in rows)
            joined = [["a", f"big\nb{delimiter}nut\nc{delimiter}pipe 12"]]
            self.assert_says(self.pairs(name, text), joined, f"{name}:1:3: warning", "--quotes=no")
            self.assertEqual(self.pairs(name, text, "--quotes=no"), (rows, ""))
            self.assertEqual(self.pairs(name, text, "--quotes=yes"), (joined, ""))

    def test_damage_is_never_a_shorter_file(self):
        packed = gzip.compress(b"a\t1\n" * 1000)
        for content, cause in [(packed[:-9], "cut short"), (packed[:-8] + bytes(8), "damaged"),
                               ("a\t1\nb\t2".encode("utf-16")[:-1], "not valid UTF-16"),
                               (b"PK\3\4\n", "zip archive")]:
            self.assert_says(self.pairs("p.facts", content, status=1), [], "cannot read", cause)

    def test_a_doubtful_separator_is_named(self):
        self.assert_says(self.pairs("p.csv", "a;1,5\n"), [["a;1", 5]], "warning", "--delimiter")
        self.assertEqual(self.pairs("p.csv", "a;1,5\n", "--delimiter=;"), ([["a", "1,5"]], ""))
        self.assert_says(self.pairs("p.facts", "a b\n", status=1), [], "--delimiter")
        self.assertEqual(self.pairs("p.facts", "a b\n", "--delimiter= "), ([["a", "b"]], ""))

    def test_a_doubtful_header_is_named(self):
        for text, rows in [("who,age\na,1\nb,2\n", [["a", 1], ["b", 2], ["who", "age"]]),
                           ("V,H\na,o1\n", [["V", "H"], ["a", "o1"]])]:
            self.assert_says(self.pairs("p.csv", text), rows, "warning", "--header-lines=1")
            self.assertEqual(self.pairs("p.csv", text, "--header-lines=0"), (rows, ""))
            self.assertEqual(len(self.pairs("p.csv", text, "--header-lines=1")[0]), len(rows) - 1)
        self.assert_says(self.read("p.csv", "a,b,c\nx,y,1\n", status=1), [],
                         "p.csv:1:5: error: column 'rank'", "--header-lines")
        for gap, rows in [("", [["from"], ["x"], ["y"]]), ("\n", [["y"]])]:
            self.assert_says(self.read("p.tsv", f"x\n{gap}from\ny\n", program="relation p(from)",
                                       query="p(A)"), rows, "warning", "--header-lines")
        self.assert_says(self.pairs("p.facts", "to\tfrom\na\tb\n", program="relation p(to, from)"),
                         [["a", "b"]], "warning", "--header-lines=0")

    def test_quotes_depend_on_the_extension_and_the_option(self):
        text = '"a"\t"b" c\n'
        self.assertEqual(self.pairs("p.facts", text), ([['"a"', '"b" c']], ""))
        self.assertEqual(self.pairs("p.tsv", text), ([["a", '"b" c']], ""))
        self.assertEqual(self.pairs("p.tsv", text, "--quotes=no"), ([['"a"', '"b" c']], ""))
        self.assertEqual(self.pairs("p.facts", '"a\tb"\tc\n', "--quotes=yes"),
                         ([["a\tb", "c"]], ""))

    def test_an_endless_row_meets_the_memory_limit(self):
        (self.folder / "p.facts").symlink_to("/dev/zero")
        self.assertIn("memory limit", self.error(3, "--max-memory=20M", "-F.", "p(X)"))


class ProgramFileTest(CommandTest):
    def test_encodings_and_line_ends(self):
        files = {"p.dl": '% one\np("é").\n', "q.oodl": '// one\ndef q(): String = "€"\n',
                 "queries": '% one\np("é")\nq("€")\n'}
        for encoding in ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"]:
            for line_end in ["\r\n", "\r"]:
                for name, text in files.items():
                    self.write(name, text.replace("\n", line_end).encode(encoding))
                stdout, stderr = self.finish(
                    self.start("--count", "--queries=queries", "p.dl", "q.oodl"), 0)
                self.assertEqual(stdout, b"1\n1\n")
                self.assertEqual(stderr.count("warning"), 3 if encoding == "cp1252" else 0)

    def test_joined_files(self):
        self.write("p.dl", "\ufeffp(1).\r\n\ufeffp(2).\r\n")
        self.write("queries", "\ufeffp(X)\n\ufeffp(2)\n")
        self.assertEqual(self.output("--count", "--queries=queries", "p.dl"), b"2\n1\n")

    def test_equations_with_an_extension_in_capitals(self):
        self.write("p.dl", "p(1). ?- p(X).")
        self.write("P.PBES", self.output("--emit=pbes", "p.dl"))
        self.assertEqual(self.output("P.PBES"), b"X = 1\n")

    def test_line_ends_at_the_prompt(self):
        text = "\ufeff:- dynamic([q/1], [incremental(true)]).\np(X) :-\n  q(X).\n+q(1).\np(X)\n"
        for line_end in ["\n", "\r\n", "\r"]:
            with self.write("input", text.replace("\n", line_end)).open() as typed:
                self.assertEqual(self.output("-i", stdin=typed), b"X = 1\n")

    def test_a_named_encoding_leaves_utf8_alone(self):
        self.write("a.dl", 'a("да").')
        self.write("b.dl", 'b("да").'.encode("cp1251"))
        self.assertEqual(self.output("--encoding=cp1251", "--count", "a(X), b(X)", "a.dl", "b.dl"),
                         b"1\n")


class OutputTest(SavedFileTest):
    STRINGS = ["", " ", " a", '"', '"a"', '"a', 'a"', "a,b", "a;b", "a\tb", "a\nb", "a\r\nb", "a\r",
               "\\t", "é", "\ufeff", "sep=;", "=1+1", "+", "-5", "@a", "\t=a", "'=a", "''=a", "'a",
               "'", "12", "007"]

    def save(self, name, values, query, *options, status=0):
        facts = "".join(f"s({json.dumps(value, ensure_ascii=False)}).\n" for value in values)
        self.write("s.dl", facts)
        form = "csv" if name.endswith("csv") else "tsv"
        stderr = self.error(status, f"--format={form}", "-o", name, *options, query, "s.dl")
        return stderr if status else (self.folder / name).read_bytes()

    def test_what_is_written_reads_back(self):
        strings = sorted(self.STRINGS, key=str.encode)
        for name in ["p.csv", "p.tsv"]:
            self.assertEqual(self.pairs(name, self.save(name, strings, "s(A), s(B)"),
                                        program="relation p(a: String, b: String)"),
                             ([[a, b] for a in strings for b in strings], ""))
            for some in [strings, *([string] for string in strings)]:
                self.assertEqual(self.read(name, self.save(name, some, "s(Z)"), "--quotes=yes",
                                           query="p(A)", program="relation p(z: String)"),
                                 ([[string] for string in some], ""))

    def draw_table(self, rng):
        """Column names, and rows of strings that are made to be mistaken for something else."""
        names = rng.sample(rng.choice([["a", "b", "c"], ["key", "value", "long_note"]]),
                           rng.randint(1, 3))
        spellings = [str.lower, str.upper, str.capitalize, lambda name: f" {name}-"]
        pieces = [*self.STRINGS, *'"""\t\t\n\r,;| \0\0x1', "Total", "PK\3\4", "()", *names]

        def draw_row():
            if rng.random() < 0.3:
                order = rng.choice([names, rng.sample(names, len(names))])
                return tuple(map(rng.choice(spellings), order))
            return tuple("".join(rng.choices(pieces, k=rng.randint(0, 3))) for _ in names)

        return names, {draw_row() for _ in range(rng.choice([1, 1, 2, 3, 8, 50]))}

    def check_round_trip(self, form, names, rows, to_file):
        self.write("s.dl", "".join(
            "s({}).\n".format(", ".join(json.dumps(cell, ensure_ascii=False) for cell in row))
            for row in rows))
        variables = ", ".join(map(str.capitalize, names))
        name = f"p.{form}"
        options = [f"--format={form}", *["-o", name] * to_file]
        printed = self.output(*options, f"s({variables})", "s.dl")
        content = (self.folder / name).read_bytes() if to_file else printed
        columns = ", ".join(f"{column}: String" for column in names)
        found, _ = self.read(name, content, query=f"p({variables})",
                             program=f"relation p({columns})")
        self.assertEqual(set(map(tuple, found)), rows, content)

    def test_any_strings_read_back(self):
        for seed in range(*map(int, os.environ.get("OODDL_SEEDS", "0:60").split(":"))):
            for form in ["tsv", "csv"]:
                with self.subTest(form, OODDL_SEEDS=f"{seed}:{seed + 1}"):
                    self.check_round_trip(form, *self.draw_table(random.Random(seed)), True)

    def test_rows_that_spell_the_variables_read_back(self):
        for form in ["tsv", "csv"]:
            for rows in [{("key", "value"), ("mode", "fast")}, {("Key", "Value")},
                         {("a", ""), ("value", "key")}]:
                self.check_round_trip(form, ["key", "value"], rows, False)
            self.check_round_trip(form, ["key", "value"], {('a"', "b\rc")}, False)

    def test_formulas_stay_text(self):
        values = [-5, "+1", "-5", "=1+1", "@a", "a=b"]
        self.assertEqual(self.save("p.csv", values, "s(A)"),
                         b"A\n-5\n'+1\n'-5\n'=1+1\n'@a\na=b\n")
        self.assertEqual(self.save("p.csv", values, "s(A)", "--keep-formulas"),
                         b"A\n-5\n+1\n-5\n=1+1\n@a\na=b\n")
        self.assertEqual(self.pairs("p.csv", "'=a,b\n", "--keep-formulas"), ([["'=a", "b"]], ""))

    def test_a_facts_file_gets_bytes_or_nothing(self):
        self.assertEqual(self.save("p.facts", ['"a"'], "s(A)"), b'"a"\n')
        for string in ["a\tb", "", "\ufeffa"]:
            self.assertIn("name it .tsv", self.save("q.facts", [string], "s(A)", status=1))
            self.assertNotIn("q.facts", self.names())
