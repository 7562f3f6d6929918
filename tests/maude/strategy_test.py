"""The strategy `maude` as a user meets it, with the real Maude and with scripts in its place."""
import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

sys.path.append(str(Path(__file__).resolve().parents[1] / "command"))

from support import COMMAND, GRAPH, PATIENCE, ROOT, CommandTest  # noqa: E402

MAUDE = "--strategy=maude"
GREETING = "result Bool: true\n"

# Its closure has nine million tuples.
RING = "".join(f"e({i}, {(i + 1) % 3000}).\n" for i in range(3000)) + """
p(X, Y) :- e(X, Y).
p(X, Y) :- p(X, Z), e(Z, Y).
"""


def is_running(process):
    try:
        return Path(f"/proc/{process}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except (FileNotFoundError, ProcessLookupError):
        return False


class MaudeTest(CommandTest):
    def answers(self, query, program):
        return self.output(MAUDE, query, self.write("p.dl", program)).decode()

    def with_script(self, script):
        """An environment in which this is the command maude."""
        self.write("maude", f"#!/bin/sh\nPATH='{os.environ['PATH']}'\n{script}\n").chmod(0o755)
        return os.environ | {"PATH": str(self.folder)}

    def wait_until(self, condition):
        deadline = time.monotonic() + PATIENCE
        while not condition():
            self.assertLess(time.monotonic(), deadline)
            time.sleep(0.01)


class Answers(MaudeTest):
    def test_the_reflection_example_under_both_plug_ins(self):
        build = Path(COMMAND).parent
        result = subprocess.run(
            [sys.executable, "-B", ROOT / "tests/run_tests.py", f"--build={build}",
             "--strategy=maude", "--strategy=naive", ROOT / "tests/cases/examples/reflection.case"],
            capture_output=True, text=True, timeout=PATIENCE, check=False)
        self.assertEqual(result.stdout, "10 passed, 0 failed\n")

    def test_the_query_of_the_paper(self):
        self.assertEqual(self.output(MAUDE, "vP(V,o2)", ROOT / "examples/pointsto.oodl"),
                         b"V = q\nV = r\nV = w\n")

    def test_every_kind_of_recursion_ends_on_a_cycle(self):
        for body in "p(X, Z), e(Z, Y)", "e(X, Z), p(Z, Y)", "p(X, Z), p(Z, Y)":
            program = f"e(a, b). e(b, a). e(c, a). p(X, Y) :- e(X, Y). p(X, Y) :- {body}."
            self.assertEqual(self.answers("p(c, Y)", program), "Y = a\nY = b\n")
            self.assertEqual(self.answers("p(a, c)", program), "false\n")

    def test_negations_wait_for_lower_strata(self):
        program = """e(1, 2). e(2, 3). e(3, 4). e(4, 5). start(1). shut(3).
            reach(X) :- start(X).  reach(Y) :- reach(X), e(X, Y), not shut(Y).
            beyond(Y) :- e(_, Y), not reach(Y).  beyond(Y) :- beyond(X), e(X, Y).
            near(X) :- e(X, _), not beyond(X)."""
        self.assertEqual(self.answers("near(X)", program), "X = 1\nX = 2\n")

    def test_values_keep_their_kinds_and_their_order(self):
        program = 'v(1). v(1.0). v("1"). v(-2). v(100000000000000000000). v(a).'
        self.assertEqual(self.answers("v(X), X <= 1, X >= 1.0, X != 1", program), "X = 1.0\n")
        self.assertEqual(self.answers("v(X), X > 5", program),
                         'X = 100000000000000000000\nX = "1"\nX = a\n')

    def test_input_columns_are_bound_first(self):
        program = "relation big(+a)\nbig(X) :- X > 1. e(1). e(2). p(X) :- big(X), e(X)."
        self.assertEqual(self.answers("p(X)", program), "X = 2\n")

    def test_proofs_are_those_of_bes(self):
        call = ["--why", "path(b, d)", GRAPH]
        self.assertEqual(self.output(MAUDE, *call), self.output("--strategy=bes", *call))

    def test_names_that_mean_something_to_maude(self):
        program = """row(none, endfm). step(Set, Value) :- row(Set, Value).
            if_then(T0, _X, V_1) :- step(T0, _X), step(T0, V_1)."""
        self.assertEqual(self.answers("if_then(none, A, B)", program), "A = endfm, B = endfm\n")

    def test_many_facts_under_one_key(self):
        program = "".join(f"e(k, {i}).\n" for i in range(1100))
        self.assertEqual(self.answers("e(k, X)", program),
                         "".join(f"X = {i}\n" for i in range(1100)))

    def test_what_it_cannot_run_is_named(self):
        for rule, feature in [("p(X) :- e(Y), X = Y + 1.", "arithmetic"),
                              ("p(f(X)) :- e(X).", "constructor terms"),
                              ("p(X) :- X = count : { e(_) }.", "aggregates"),
                              ("p(X) :- e(X), not p(X).", "recursion through negation"),
                              ("q(X; min X) :- e(X). p(X) :- q(X; _).", "lattice")]:
            for option in MAUDE, "--emit=maude":
                message = self.error(1, option, "p(X)", self.write("p.dl", f"e(1).\n{rule}"))
                self.assertRegex(message, f"p.dl:2:.*'maude' cannot run .*{feature}")

    def test_the_theory_needs_no_maude_and_runs_as_it_stands(self):
        theory = self.output("--emit=maude", "path(b, X)", GRAPH, env=os.environ | {"PATH": ""})
        self.assertIn(b"op edge^bf : Value -> Set [memo] .", theory)
        result = subprocess.run(["maude", "-no-banner", self.write("theory.maude", theory)],
                                stdin=subprocess.DEVNULL, capture_output=True, timeout=PATIENCE,
                                check=True)
        self.assertEqual(result.stderr, b"")
        self.assertRegex(result.stdout,
                         rb"result Set: (row\('c\) ; row\('d\)|row\('d\) ; row\('c\))\n")


class Failures(MaudeTest):
    def test_without_maude_it_says_what_to_install(self):
        environment = self.with_script("exit 0") | {"PATH": ":."}
        self.assertIn("apt install maude", self.error(1, MAUDE, "cyclic", GRAPH, env=environment))

    def test_a_child_that_goes_wrong_is_an_error(self):
        def printing(text):
            return f"cat > /dev/null; printf %s \"{text}\""

        for script, cause in [
                ("kill -SEGV $$", "ended by signal 11"),
                ("echo no prelude >&2; exit 4", "exit status 4: no prelude"),
                ("exit 0", "stopped before"),
                (printing("rubbish"), "not an answer: rubbish"),
                (printing(GREETING + "result Set: row('c)"), "stopped before"),
                (printing(GREETING + "result Set: row('other)\nBye.\n"), "not an answer: 'other"),
                (printing(GREETING + "result Set: row('c, 'd)\nBye.\n"), "not an answer"),
                (printing(GREETING + "Warning: x\nresult Set: none\nBye.\n"), "Warning: x"),
                (printing(GREETING + "result Set: none\nBye.\nmore"), "not an answer: more")]:
            output, message = self.finish(
                self.start(MAUDE, "path(b, X)", GRAPH, env=self.with_script(script)), 1)
            self.assertEqual(output, b"")
            self.assertIn(cause, message)

    def test_a_child_that_reads_nothing_of_a_large_theory(self):
        self.write("p.dl", "".join(f"e({i}).\n" for i in range(50_000)))
        self.assertIn("exit status 5",
                      self.error(1, MAUDE, "e(X)", "p.dl", env=self.with_script("exit 5")))

    def start_long_run(self, *options):
        """The command, and the process id of the real Maude that it has started."""
        record = self.write("id", "")
        environment = self.with_script(f"echo $$ > '{record}'; exec maude \"$@\"")
        process = self.start(MAUDE, *options, "p(X, Y)", self.write("p.dl", RING),
                             env=environment | {"TMPDIR": str(self.folder)})
        self.wait_until(record.read_text)
        return process, int(record.read_text())

    def test_limits_and_signals_leave_nothing_behind(self):
        for option, stop, status, cause in [("--timeout=1", None, 3, "time limit"),
                                            ("--max-memory=16M", None, 3, "memory limit"),
                                            ("--count", signal.SIGINT, -signal.SIGINT, ""),
                                            ("--count", signal.SIGTERM, -signal.SIGTERM, "")]:
            process, child = self.start_long_run(option)
            if stop:
                process.send_signal(stop)
            self.assertIn(cause, self.finish(process, status)[1])
            self.assertFalse(Path(f"/proc/{child}").exists())
            self.assertEqual(self.names(), ["id", "maude", "p.dl"])

    def test_maude_does_not_outlive_a_command_that_is_killed(self):
        process, child = self.start_long_run()
        process.kill()
        self.wait_until(lambda: not is_running(child))


class Finding(MaudeTest):
    def listed(self, **options):
        return [line for line in self.output("--list-strategies", **options).decode().splitlines()
                if not line.startswith(" ")]

    def test_it_is_listed(self):
        self.assertIn("maude", self.listed())
        self.assertIn("maude", self.error(2, "--strategy=mode", "cyclic", GRAPH))

    def test_the_search_path(self):
        shutil.copy(os.environ["OODDL_NAIVE"], self.folder / "naive.so")
        call = ["--strategy=naive", "connected", GRAPH]
        found = os.environ | {"OODDL_PLUGIN_PATH": f"{self.folder}/absent::{self.folder}"}
        self.assertEqual(self.output(*call, env=found), b"true\n")
        self.assertIn("naive", self.listed(env=found))
        for path, cause in [(":", "unknown strategy"), (".", "not an absolute path")]:
            self.assertIn(cause, self.error(2, *call, env=os.environ | {"OODDL_PLUGIN_PATH": path}))
        self.assertIn("unknown strategy", self.error(2, "--strategy=../naive", "connected", GRAPH))

    def test_a_faulty_file_troubles_only_those_who_name_it(self):
        shutil.copy(os.environ["OODDL_NAIVE"], self.folder / "other.so")
        environment = os.environ | {"OODDL_PLUGIN_PATH": str(self.folder)}
        self.assertEqual(self.output("connected", GRAPH, env=environment), b"true\n")
        self.assertIn("is named naive, not other",
                      self.error(1, "--strategy=other", "connected", GRAPH, env=environment))
        listing, warning = self.finish(self.start("--list-strategies", env=environment), 0)
        self.assertIn(b"maude\n", listing)
        self.assertIn("warning: cannot load plug-in", warning)
