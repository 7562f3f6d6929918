"""The prompt, driven by a program that waits for each reply."""

import json
import os
import re
import select
import signal
import subprocess
import sys
from pathlib import Path

from support import COMMAND, ENDLESS, PATIENCE, ROOT, CommandTest

PATHS = str(ROOT / "tests/cases/prompt/paths.dl")


class CoprocessTest(CommandTest):
    def open(self, *arguments):
        self.process = self.start("-i", "--format=json", *arguments, stdin=subprocess.PIPE,
                                  bufsize=0)
        self.unread = b""

    def tell(self, line):
        self.process.stdin.write((line if isinstance(line, bytes) else line.encode()) + b"\n")

    def is_ready(self, seconds):
        return bool(select.select([self.process.stdout], [], [], seconds)[0])

    def reply(self):
        while b"\n" not in self.unread:
            self.assertTrue(self.is_ready(PATIENCE))
            block = self.process.stdout.read(1 << 20)
            self.assertTrue(block)
            self.unread += block
        line, self.unread = self.unread.split(b"\n", 1)
        return json.loads(line)

    def ask(self, line):
        self.tell(line)
        return self.reply()

    def values(self, query):
        return [value for answer in self.ask(query)["answers"] for value in answer.values()]

    def interrupt(self):
        """A signal that comes before the input is taken up does nothing."""
        for _ in range(PATIENCE * 10):
            if self.is_ready(0.1):
                break
            self.process.send_signal(signal.SIGINT)
        return self.reply()

    def close(self, status):
        """No reply is left over, and nothing went to standard error."""
        stdout, stderr = self.finish(self.process, status)
        self.assertEqual((self.unread + stdout, stderr), (b"", ""))

    def test_files_that_a_program_includes_are_not_needed_again(self):
        self.write("a.dl", ".decl a(x: number)\na(1).\n")
        self.write("main.dl", '#include "a.dl"\n.decl b(x: number)\nb(x) :- a(x).\n')
        self.write("part.oodl", "a(1).\n")
        self.write("main.oodl", "import part\nb(X) :- a(X).\n")
        for main, part in [("main.dl", "a.dl"), ("main.oodl", "part.oodl")]:
            self.open(main)
            self.assertEqual(self.values("b(X)"), [1])
            (self.folder / part).unlink()
            self.assertEqual(self.ask("c(X) :- b(X).")["rule"], 1)
            self.assertEqual(self.ask("+c(5).")["added"], 1)
            self.assertIn("error", self.ask(":reload"))
            self.assertEqual(self.values("c(X)"), [1, 5])
            self.close(1)

    def test_input_that_is_not_utf8_is_refused_unless_bytes_are_asked_for(self):
        self.open()
        self.assertIn("not UTF-8", self.ask(b'+name("caf\xe9").')["error"])
        self.assertEqual(self.ask('+name("' + "é" * 300 + '").')["added"], 1)
        self.close(1)
        self.open("--encoding=bytes")
        self.assertEqual(self.ask(b'+name("caf\xe9").')["added"], 1)
        self.close(0)

    def test_replies_are_those_of_a_single_run(self):
        self.open(PATHS)
        for command, options, query in [("", [], "path(X, Y)"), (":why", ["--why"], "path(a, Y)"),
                                        (":whynot", ["--why-not"], "path(c, a)")]:
            single = self.output("--format=json", *options, query, PATHS)
            self.assertEqual(self.ask(f"{command} {query}"), json.loads(single))
        for arguments, options in [("", ["--graph=deps", self.write("q.dl", "?- true. ?- true.")]),
                                   ("path(a, c)", ["--graph=proof", "path(a, c)"]),
                                   ("deps edge(X, Y)", ["--graph=deps", "edge(X, Y)"]),
                                   ("whynot path(c, a)",
                                    ["--why-not", "--graph=proof", "path(c, a)"])]:
            self.assertEqual(self.ask(f":graph {arguments}"),
                             {"graph": self.output(*options, PATHS).decode()})
        self.close(0)

    def test_graphs_go_to_files(self):
        self.open(PATHS)
        self.assertEqual(self.ask(":graph proof path(a, c) p.svg"), {"output": "p.svg"})
        self.assertIn("path(a, c)", (self.folder / "p.svg").read_text())
        self.assertEqual(self.ask(':graph deps -o "a b.dot"'), {"output": "a b.dot"})
        self.assertIn("digraph", (self.folder / "a b.dot").read_text())
        self.assertIn("cannot write", self.ask(":graph absent/d.dot")["error"])
        self.assertEqual(self.names(), ["a b.dot", "p.svg"])
        self.close(1)

    def test_why_not_is_drawn_as_in_a_single_run(self):
        self.output("--why-not", "-o", "single.svg", "path(c, a)", PATHS)
        self.open(PATHS)
        self.ask(":graph whynot path(c, a) asked.svg")
        picture = (self.folder / "single.svg").read_text()
        self.assertIn("edge(c, a)", picture)
        self.assertEqual((self.folder / "asked.svg").read_text(), picture)
        self.close(0)

    def test_each_bad_input_gets_one_error(self):
        self.open(PATHS)
        for line in ["path(a,", "path(a, Y),", '"open', ")", ".", "+", "-", "+edge(a", ":", "?-",
                     ":-", "-edge(X, b).", b"\xff\xfe(", b"path(a, b)\0x", b"\0", "(" * 100000,
                     "p(X) :- \n", "p(X) :- edge(X, _)\n", "class A {\n", "/* open\n", "@main\n",
                     "relation r(\n", "path($from, Y)", ":load", ":watch nothing(X)", "\x1b[A"]:
            self.assertEqual(self.ask(line)["kind"], "error", line[:40])
        self.assertEqual(self.values("path(a, Y)"), ["b", "c"])
        self.close(1)

    def test_an_error_has_its_place_and_a_warning_its_reply(self):
        self.open(PATHS)
        self.assertEqual(self.ask("p(X) :-\n  egde(X, _).")["place"],
                         {"file": "<rule 1>", "line": 2, "column": 3})
        self.assertNotIn("place", self.ask(":oops"))
        reply = self.ask("X = 1 / 0")
        self.assertEqual((reply["answers"], len(reply["warnings"])), ([], 1))
        self.assertNotIn("warnings", self.ask("X = 1"))
        self.close(1)

    def test_lines_from_windows_and_a_last_one_without_its_end(self):
        self.open(PATHS)
        self.assertEqual(self.values("\ufeffpath(b, Y)\r"), ["c"])
        self.assertEqual(self.ask(":strategy bes\r"), {"strategy": "bes"})
        self.process.stdin.write(b":count path(X, Y)")
        self.assertEqual(json.loads(self.finish(self.process, 0)[0])["count"], 3)

    def test_reloading_keeps_what_was_typed_and_survives_a_broken_file(self):
        program = self.write("p.dl", "big(X) :- n(X), X > 1.")
        facts = self.write("n.facts", "1\n2\n")
        self.open("-F", ".", "p.dl")
        self.ask("+n(5).")
        self.ask("double(2 * X) :- big(X).")
        self.ask(":watch double(X)")
        program.write_text("big(X) :- n(X), X > 2.")
        facts.write_text("1\n2\n3\n")
        change, = self.ask(":reload")["changes"]
        self.assertEqual((change["gained"], change["lost"]), ([{"X": 6}], [{"X": 4}]))
        program.write_text("big(X) :- ")
        self.assertEqual(self.ask(":reload")["place"]["file"], "p.dl")
        self.assertEqual(self.values("double(X)"), [6, 10])
        self.close(1)

    def test_an_interrupt_ends_only_the_input_in_hand(self):
        self.open(PATHS, ENDLESS)
        self.ask("+edge(c, d).")
        self.tell(":count natural(N)")
        self.assertEqual(self.interrupt()["kind"], "interrupted")
        self.process.send_signal(signal.SIGINT)
        self.assertEqual(self.values("path(b, Y)"), ["c", "d"])
        self.close(1)

    def test_interrupted_answers_are_still_json(self):
        self.open()
        self.tell("X = range(0, 200000)")
        self.assertTrue(self.is_ready(PATIENCE))
        self.process.send_signal(signal.SIGINT)
        reply = self.reply()
        self.assertEqual(reply["kind"], "interrupted")
        self.assertLess(len(reply["answers"]), 200000)
        self.assertEqual(self.values("X = 1"), [1])
        self.close(1)

    def test_a_watch_that_fails_leaves_the_edit_and_catches_up(self):
        self.write("p.dl", "relation on(x)\nn(0).\nn(X + 1) :- n(X), on(1).\nn(-1) :- on(2).")
        self.open("--max-memory=20M", "p.dl")
        self.ask(":watch n(X)")
        reply = self.ask("+on(1). +on(2).")
        self.assertEqual((reply["added"], reply["changes"], reply["kind"]), (2, [], "limit"))
        self.assertIn("watch 1 is behind", reply["error"])
        change, = self.ask("-on(1).")["changes"]
        self.assertEqual((change["gained"], change["lost"]), ([{"X": -1}], []))
        self.close(3)

    def test_statistics_follow_the_strategy(self):
        self.open(PATHS)
        self.assertLessEqual({"auto", "bes", "tabled"}, set(self.ask(":strategy")["strategies"]))
        self.ask(":strategy tabled")
        self.ask("path(X, Y)")
        stats = self.ask(":stats")
        self.assertEqual((stats["strategy"], stats["facts"]), ("tabled", 2))
        self.assertIn("path", [predicate["name"] for predicate in stats["predicates"]])
        self.assertNotIn("variables", stats)
        self.close(0)

    def test_statistics_have_the_figures_of_the_option(self):
        self.open("--strategy=bes", "--stats", PATHS)
        self.ask("path(X, Y)")
        stats = self.ask(":stats")
        self.assertGreater(min(stats["variables"], stats["edges"], stats["work"]), 0)
        _, report = self.process.communicate(timeout=PATIENCE)
        for name in ("variables", "edges", "work"):
            self.assertRegex(report.decode(), rf"{name}: +{stats[name]}\n")

    def test_termination_and_a_closed_output_end_it(self):
        self.open()
        self.ask("true")
        self.process.terminate()
        self.assertEqual(self.process.wait(PATIENCE), -signal.SIGTERM)
        self.open()
        self.process.stdout.close()
        self.tell("true")
        self.assertEqual(self.process.wait(PATIENCE), -signal.SIGPIPE)

    def test_a_full_disk_ends_it(self):
        with open("/dev/full", "wb") as full, open(self.write("in", "true\ntrue\n")) as lines:
            stderr = self.error(1, "-i", "--format=json", stdin=lines, stdout=full)
        self.assertEqual(stderr.count("cannot write the output"), 1)

    def test_the_manual_has_every_command_and_its_program_runs(self):
        manual = (ROOT / "docs/guides/prompt.md").read_text()
        table = manual.split("## Commands")[1].split("###")[0]
        self.open()
        self.assertEqual(set(re.findall(r"^:\w+", self.ask(":help")["help"], re.MULTILINE)),
                         set(re.findall(r"^\| `(:\w+)", table, re.MULTILINE)))
        program, = re.findall(r"```python\n(.*?)```", manual, re.DOTALL)
        path = os.pathsep.join([str(Path(COMMAND).parent), os.environ["PATH"]])
        printed = subprocess.check_output([sys.executable, "-c", program], cwd=ROOT,
                                          env=os.environ | {"PATH": path}, timeout=PATIENCE)
        self.assertEqual(printed, b"[{'V': 'w'}]\n")
