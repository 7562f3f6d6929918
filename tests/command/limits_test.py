"""The time limit and Ctrl-C stop work that takes far longer than any test waits."""

import json
import signal
import subprocess

from support import GRAPH, PATIENCE, CommandTest

# Each of these takes GMP some seconds, and all of them many minutes.
HUGE = "N = range(1, 100), G = gcd(shift_left(3, 60000000) / 7 + N, pow(7, 22000000) + 1)"


class LimitsTest(CommandTest):
    def assert_polled(self, query, *arguments):
        """Only the library names the predicate, or lives to give statistics."""
        message = self.error(3, "--timeout=0.3", "--stats", *arguments, query, GRAPH)
        self.assertIn("time limit of 0.3 s reached", message)
        self.assertIn("peak memory", message)

    def test_huge_integers(self):
        self.assert_polled(HUGE, "--count")
        self.assert_polled("N = range(1, 100), X = shift_left(N, 60000000)")
        self.assert_polled("N = range(1, 100), L = length(to_string(shift_left(N, 60000000)))")

    def test_errands_give_the_right_results(self):
        program = self.write("p.dl", """
            p(R, G, L, S) :- A = pow(3, 1400000), B = pow(7, 80000), R = A * B / (B + 1) mod 1000,
                G = gcd(A * 10, B * 15), T = to_string(A), L = length(T), S = to_int(T) - A.""")
        first, second = 3 ** 1400000, 7 ** 80000
        rest = -(-first // (second + 1))  # A * B / (B + 1) is A less this
        self.assertEqual(self.output("--format=tsv", "p(R, G, L, S)", program).split(),
                         [b"%d" % ((first - rest) % 1000), b"15", b"667970", b"0"])

    def test_functions_of_huge_values(self):
        self.write("p.dl", """
            long(0, abcdefgh).  long(N + 1, concat(S, S)) :- long(N, S), N < 20.
            many(S) :- S = collect X : { X = range(0, 300000) }.""")
        for query in ("long(20, S), N = range(0, 1000000), length(substring(S, N)) = 1",
                      "many(S), N = range(0, 1000000), set_size(set_difference(S, {N})) = 1"):
            self.assert_polled(query, "--count", "p.dl")

    def test_the_members_of_a_large_class(self):
        self.write("p.dl", ".decl same(a: number, b: number) eqrel\n"
                           "same(a, a + 1) :- a = range(0, 100000).\n")
        self.assertIn("time limit",
                      self.error(3, "--timeout=0.5", "--count", "same(X, Y), X != Y", "p.dl"))

    def test_a_blocked_pipe(self):
        for errors in (subprocess.PIPE, subprocess.STDOUT):
            process = self.start("--timeout=0.5", "X = range(0, 100000)", GRAPH, stderr=errors)
            self.assertEqual(process.wait(PATIENCE), 3)
            if process.stderr:
                self.assertIn(b"time limit of 0.5 s reached", process.stderr.read())

    def test_input_that_never_comes(self):
        before = self.names()
        process = self.start("--timeout=0.2", "-o", "out", "p(X)", "-", stdin=subprocess.PIPE)
        self.assertEqual(process.wait(PATIENCE), 3)
        self.assertEqual(self.names(), before)

    def test_the_prompt_outlives_a_huge_operation(self):
        process = self.start("-i", "--format=json", "--timeout=0.3", stdin=subprocess.PIPE)
        stdout, _ = process.communicate(f"{HUGE}\nX = 6 * 7\n".encode(), PATIENCE)
        first, second = map(json.loads, stdout.splitlines())
        self.assertEqual((first["kind"], second["answers"]), ("limit", [{"X": 42}]))

    def test_an_interrupt_ends_a_huge_operation(self):
        self.write("queries", f"X = 1 / 0\n{HUGE}\n")
        process = self.start("--queries=queries", "--count", GRAPH,
                             preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL))
        self.assertIn(b"warning", process.stderr.readline())
        process.send_signal(signal.SIGINT)
        self.finish(process, -signal.SIGINT)
