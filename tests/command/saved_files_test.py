"""Files as people save them, written by Python's codecs, csv and gzip."""

import csv
import gzip
import io
import json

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
                self.assertEqual(self.read(name, self.save(name, some, "s(Z)"), query="p(A)",
                                           program="relation p(z: String)"),
                                 ([[string] for string in some], ""))

    def test_formulas_stay_text(self):
        values = [-5, "+1", "-5", "=1+1", "@a", "a=b"]
        self.assertEqual(self.save("p.csv", values, "s(A)"),
                         b"A\n-5\n'+1\n'-5\n'=1+1\n'@a\na=b\n")
        self.assertEqual(self.save("p.csv", values, "s(A)", "--keep-formulas"),
                         b"A\n-5\n+1\n-5\n=1+1\n@a\na=b\n")
        self.assertEqual(self.pairs("p.csv", "'=a,b\n", "--keep-formulas"), ([["'=a", "b"]], ""))

    def test_a_facts_file_gets_bytes_or_nothing(self):
        self.assertEqual(self.save("p.facts", ['"a"'], "s(A)"), b'"a"\n')
        for string in ["a\tb", ""]:
            self.assertIn("name it .tsv", self.save("q.facts", [string], "s(A)", status=1))
            self.assertNotIn("q.facts", self.names())
