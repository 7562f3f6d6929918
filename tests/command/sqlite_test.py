"""SQLite files as inputs, outputs and sources of facts, against Python's sqlite3 module."""

import json
import resource
import signal
import sqlite3
import subprocess
import unittest
from contextlib import closing

from peer import needs_souffle
from support import CommandTest

STOCK = ".decl stock(name: symbol, amount: number)\n"
WRITE = '.output stock(IO=sqlite, dbname="shop.db")\n'
READ = '.input stock(IO=sqlite, dbname="shop.db")\n'
MANY = 'stock(to_string(n), n) :- n = range(0, 30000).\n'
# As Soufflé 2.5 leaves stock("bolt", -1, 4294967295, 1.5).
FROM_SOUFFLE = """
CREATE TABLE '__SymbolTable' (id INTEGER PRIMARY KEY, symbol TEXT UNIQUE);
INSERT INTO __SymbolTable VALUES (1, 'bolt');
CREATE TABLE '_stock' ('0' INTEGER,'1' INTEGER,'2' INTEGER,'3' INTEGER);
INSERT INTO _stock VALUES (1, -1, -1, 1069547520);
CREATE VIEW stock AS SELECT symbol AS name, "1" AS n, "2" AS u, "3" AS f
    FROM _stock, __SymbolTable WHERE "0" = id;
"""


class DatabaseTest(CommandTest):
    def connect(self):
        return closing(sqlite3.connect(self.folder / "shop.db", isolation_level=None))

    def sql(self, script):
        with self.connect() as database:
            database.executescript(script)

    def select(self, query):
        with self.connect() as database:
            return database.execute(query).fetchall()

    def program(self, text):
        return self.write("p.dl", text).name


class OutputTest(DatabaseTest):
    def test_layout_is_that_of_souffle(self):
        self.output(self.program(STOCK + WRITE + 'stock("bolt", 3). stock("it\'s", -4).'))
        self.assertEqual(self.select("SELECT name, amount FROM stock"), [("bolt", 3), ("it's", -4)])
        self.assertEqual(self.select('SELECT "0", "1" FROM _stock'), [(1, 3), (2, -4)])
        self.assertEqual(self.select("SELECT id, symbol FROM __SymbolTable"),
                         [(1, "bolt"), (2, "it's")])

    def test_names_and_directories(self):
        self.output("-D", "out", self.program("""
            .comp C { .decl order(group: symbol) order("x"). .output order(IO=sqlite) } .init c = C
            .decl t() t(). .output t(IO=sqlite, filename=":memory:")"""))
        (self.folder / "out/c.order.sqlite").rename(self.folder / "shop.db")
        self.assertEqual(self.select('SELECT "group" FROM "c.order"'), [("x",)])
        self.program('.decl t() .input t(IO=sqlite, filename=":memory:")')
        self.assertEqual(self.output("-F", "out", "--count", "t()", "p.dl"), b"1\n")

    def test_every_type_reads_back(self):
        start = """.type List = [head: symbol, tail: List] .type Tree = Leaf {} | Fork {l: List}
                   .decl stock(s: symbol, n: number, u: unsigned, f: float, l: List, t: Tree)\n"""
        leaf = {"constructor": "Leaf", "arguments": []}
        rows = [["", -2**31, 2**32 - 1, 0.1, None, leaf],
                ["007", 0, 0, "nan", ["a, b]", ['"', None]], leaf],
                ["a\0'\n\udcff", 1, 1, "-inf", None, {"constructor": "Fork", "arguments": [None]}]]
        self.write("stock.json", json.dumps(rows))
        self.output(self.program(start + ".input stock(IO=jsonfile)" + WRITE))
        self.assertEqual(self.select("SELECT u, f, l FROM stock WHERE s = ''"),
                         [(-1, 0.1, "null")])
        self.program(start + READ + ".output stock(IO=json)")
        self.assertEqual(json.loads(self.output("p.dl")), rows)

    def test_wide_words_read_back(self):
        start = ".decl stock(n: number, u: unsigned, f: float)\n"
        rows = [[-2**63, 2**64 - 1, 0.1 + 0.2], [2**63 - 1, 2**63 - 1, 1e300]]
        self.write("stock.json", json.dumps(rows))
        self.output("--word-size=64", self.program(start + ".input stock(IO=jsonfile)" + WRITE))
        self.program(start + READ + ".output stock(IO=json)")
        self.assertEqual(json.loads(self.output("--word-size=64", "p.dl")), rows)

    def test_more_symbols_than_a_join_has_tables(self):
        columns = ", ".join(f"c{i}: symbol" for i in range(70))
        row = [f"s{i}" for i in range(70)]
        self.output(self.program(f".decl stock({columns}) stock({json.dumps(row)[1:-1]}).{WRITE}"))
        self.assertEqual(self.select("SELECT * FROM stock"), [tuple(row)])

    def test_only_the_relation_is_replaced(self):
        self.sql(FROM_SOUFFLE + "CREATE TABLE mine (x); INSERT INTO mine VALUES (7);")
        self.output(self.program(STOCK + WRITE + 'stock("nut", 1).'))
        self.sql('CREATE INDEX by_amount ON _stock ("1")')
        self.output(self.program(STOCK + WRITE + 'stock("bolt", 2).'))
        self.assertEqual(self.select("SELECT * FROM stock, mine"), [("bolt", 2, 7)])
        self.assertEqual(len(self.select("SELECT * FROM __SymbolTable")), 2)
        self.assertTrue(self.select("SELECT 1 FROM sqlite_master WHERE name = 'by_amount'"))

    def test_a_file_may_be_input_and_output(self):
        self.output(self.program(STOCK + WRITE + 'stock("nut", 1).'))
        self.output(self.program(STOCK + READ + WRITE + 'stock("bolt", 2).'))
        self.assertEqual(self.select("SELECT * FROM stock"), [("bolt", 2), ("nut", 1)])

    def assert_fails_harmlessly(self, status, message, *arguments, **options):
        def files():
            return {name: (self.folder / name).read_bytes() for name in self.names()}
        before = files()
        self.assertIn(message, self.error(status, *arguments, "p.dl", **options))
        self.assertEqual(files(), before)

    def test_what_others_made_is_not_replaced(self):
        self.program(STOCK + WRITE)
        for script, name in [("CREATE TABLE stock (x)", "table stock"),
                             ("CREATE VIEW stock AS SELECT 1", "view stock"),
                             (FROM_SOUFFLE.replace("stock", "Stock"), "view Stock")]:
            self.write("shop.db", "")
            self.sql(script)
            self.assert_fails_harmlessly(1, f"its {name} is in the way of stock")
        self.write("shop.db", "notes " * 100)
        self.assert_fails_harmlessly(1, "cannot write ./shop.db: file is not a database")

    def test_a_full_disk_loses_nothing(self):
        def limit_files():
            signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
            resource.setrlimit(resource.RLIMIT_FSIZE, (1 << 16, 1 << 16))
        self.program(STOCK + WRITE + MANY)
        self.assert_fails_harmlessly(1, "cannot write ./shop.db", preexec_fn=limit_files)
        self.sql(FROM_SOUFFLE)
        self.assert_fails_harmlessly(1, "cannot write ./shop.db", preexec_fn=limit_files)

    def test_waiting_for_a_lock_obeys_the_time_limit(self):
        self.sql(FROM_SOUFFLE)
        self.program(STOCK + WRITE)
        with self.connect() as database:
            database.execute("BEGIN EXCLUSIVE")
            self.assertIn("time limit", self.error(3, "--timeout=0.3", "p.dl"))

    @needs_souffle
    def test_souffle_reads_ours_and_we_read_its(self):
        start = ".decl stock(s: symbol, n: number, u: unsigned)\n"
        facts = 'stock("a b", -1, 4294967295). stock("", 2, 3).\n'

        def souffle(name):
            subprocess.run(["souffle", name], cwd=self.folder, check=True, capture_output=True)
        for write, read in [(self.output, souffle), (souffle, self.output)]:
            write(self.program(start + facts + WRITE))
            read(self.program(start + READ + ".output stock"))
            self.assertEqual(sorted((self.folder / "stock.csv").read_text().splitlines()),
                             ["\t2\t3", "a b\t-1\t4294967295"])


class InputTest(DatabaseTest):
    def test_what_souffle_wrote(self):
        self.sql(FROM_SOUFFLE)
        self.program(".decl stock(s: symbol, n: number, u: unsigned)" + READ)
        self.assertEqual(self.output("stock(S, N, U)", "p.dl"),
                         b"S = bolt, N = -1, U = 4294967295\n")
        self.program(".decl stock(s: symbol, n: number, u: unsigned, f: float)" + READ)
        self.assertIn("only their bits", self.error(0, "stock(S, N, U, F)", "p.dl"))

    def test_a_plain_table(self):
        self.sql("CREATE TABLE stock (a, b); INSERT INTO stock VALUES (NULL, '3'), (7, 4.0)")
        self.program(STOCK + READ + ".output stock(IO=json)")
        self.assertEqual(json.loads(self.output("p.dl")), [["", 3], ["7", 4]])

    def test_errors(self):
        self.program(STOCK + READ + ".output stock")
        self.assertIn("p.dl:2:8: error: cannot read shop.db: No such file", self.error(1, "p.dl"))
        self.assertEqual(self.names(), ["p.dl"])
        for view, message in [
                ("other AS SELECT 1", "no such table: stock"),
                ("stock AS SELECT 1", "stock has 1 column there, and needs 2"),
                ("stock AS VALUES ('a', 1), ('b', NULL)", "row 2 of stock needs a value of type"),
                ("stock AS SELECT 'a', 1.5 AS n", "in column 'n', not 1.5")]:
            self.write("shop.db", "")
            self.sql("CREATE VIEW " + view)
            self.assertIn(message, self.error(1, "p.dl"))


class RuleProgramTest(DatabaseTest):
    def setUp(self):
        super().setUp()
        self.sql("""CREATE TABLE Price (id INTEGER, "Item Name" TEXT, cents);
                    INSERT INTO Price VALUES (1, '7', 3), (5000000000, 'pen', 4.5);
                    CREATE VIEW holes AS VALUES (1), (NULL);
                    CREATE VIEW endless AS WITH RECURSIVE n(i) AS
                        (SELECT 1 UNION ALL SELECT i + 1 FROM n) SELECT i FROM n WHERE i < 0""")

    def ask(self, query, program=""):
        return "-F", "shop.db", query, self.program(program)

    def test_cells_keep_their_types(self):
        self.assertEqual(self.output(*self.ask("price(I, N, C)")),
                         b'I = 1, N = "7", C = 3\nI = 5000000000, N = pen, C = 4.5\n')

    def test_a_declaration_picks_and_converts(self):
        self.assertEqual(
            self.output(*self.ask("price(C, I)", "relation price(cents: Float, id: String)")),
            b'C = 3.0, I = "1"\nC = 4.5, I = "5000000000"\n')
        self.assertEqual(self.output(*self.ask("price(pen)", "relation price(itemName)")),
                         b"true\n")

    def test_errors(self):
        for query, program, message in [
                ("price(A, B)", "", "pick them by name: id, Item Name, cents"),
                ("price(A, B, C)", "relation price(cents, item, id)", "do not match the 3 of"),
                ("price(A)", "relation price(cents: Int)",
                 "row 2 of Price needs an integer in column 'cents', not 4.5"),
                ("holes(A)", "", "row 2 of holes needs a value in column 'column1', not NULL")]:
            self.assertIn(message, self.error(1, *self.ask(query, program)))

    def test_a_view_obeys_the_time_limit(self):
        self.assertIn("time limit", self.error(3, "--timeout=0.1", *self.ask("endless(N)")))

    def test_the_output_does_not_replace_the_file(self):
        self.assertIn("would overwrite", self.error(2, "-o", "shop.db", *self.ask("holes(A)")))

    def test_a_proof_names_the_table(self):
        self.assertIn(b"shop.db:Price", self.output("--why", *self.ask("price(1, N, C)")))

    def test_the_prompt_loads_and_reloads(self):
        process = self.start("-i", stdin=subprocess.PIPE)
        process.stdin.write(b":load shop.db\nrelation price(id)\nprice(1).\n")
        process.stdin.flush()
        while (line := process.stdout.readline()) != b"true\n":
            self.assertTrue(line)
        self.sql("UPDATE Price SET id = 2 WHERE id = 1")
        process.stdin.write(b":reload\nprice(N), N < 9.\n")
        self.assertIn(b"N = 2\n", self.finish(process, 0)[0])


if __name__ == "__main__":
    unittest.main()
