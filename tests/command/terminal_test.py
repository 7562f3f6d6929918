"""Signals, and the progress line."""

import fcntl
import os
import pty
import select
import signal
import struct
import subprocess
import termios

from support import ENDLESS, GRAPH, PATIENCE, CommandTest

ERASE = b"\r\x1b[K"


def default_signals():
    """A test run that was started in the background would pass on an ignored SIGINT."""
    for number in (signal.SIGINT, signal.SIGHUP):
        signal.signal(number, signal.SIG_DFL)


class SignalTest(CommandTest):
    def start_endless(self, *arguments):
        """The first query warns, which shows that the command is under way."""
        self.write("queries", "path(b, X)\nX = 1 / 0\nnatural(N)\n")
        process = self.start("--queries=queries", "--count", GRAPH, ENDLESS, *arguments,
                             preexec_fn=default_signals)
        self.assertIn(b"warning", process.stderr.readline())
        return process

    def test_a_signal_stops_the_run_and_keeps_the_old_file(self):
        out = self.write("out", "old")
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            process = self.start_endless("-o", "out")
            process.send_signal(number)
            self.finish(process, -number)
            self.assertEqual(out.read_text(), "old")
            self.assertEqual(self.names(), ["out", "queries"])

    def test_finished_queries_and_statistics_survive_an_interrupt(self):
        process = self.start_endless("--stats")
        process.send_signal(signal.SIGINT)
        stdout, stderr = self.finish(process, -signal.SIGINT)
        self.assertEqual(stdout[:2], b"2\n")
        self.assertIn("peak memory", stderr)

    def test_an_interrupt_ends_a_blocked_write(self):
        process = self.start("X = range(0, 100000)", GRAPH, preexec_fn=default_signals)
        process.stdout.readline()
        process.send_signal(signal.SIGINT)
        self.assertEqual(process.wait(PATIENCE), -signal.SIGINT)


class ProgressTest(CommandTest):
    def start_on_terminal(self, *arguments, columns=80):
        screen, terminal = pty.openpty()
        self.addCleanup(os.close, screen)
        fcntl.ioctl(terminal, termios.TIOCSWINSZ, struct.pack("HHHH", 24, columns, 0, 0))
        process = self.start(*arguments, stdout=subprocess.DEVNULL, stderr=terminal,
                             env=os.environ | {"TERM": "xterm"}, preexec_fn=default_signals)
        os.close(terminal)
        return process, screen

    def read_screen(self, screen, until=None):
        shown = b""
        while until is None or until not in shown:
            self.assertTrue(select.select([screen], [], [], PATIENCE)[0])
            try:
                shown += os.read(screen, 4096)
            except OSError:
                break
        return shown

    def test_the_line_fits_names_the_predicate_and_is_erased(self):
        process, screen = self.start_on_terminal(
            "--count", "--timeout=60", "natural_numbers_without_any_end(N)",
            self.write("endless.dl", "natural_numbers_without_any_end(0).\n"
                       "natural_numbers_without_any_end(N + 1) :-\n"
                       "    natural_numbers_without_any_end(N).\n"), columns=40)
        shown = self.read_screen(screen, until=b"solving")
        process.send_signal(signal.SIGINT)
        before, *lines, last = (shown + self.read_screen(screen)).split(ERASE)
        self.assertEqual(before, b"")
        self.assertRegex(lines[-1], rb"^[1-9]\d*\.\d s, \d+ MiB, solving natural")
        self.assertLess(max(map(len, lines)), 40)
        self.assertEqual(last, b"ooddl-query: error: interrupted while "
                               b"natural_numbers_without_any_end was growing\r\n")

    def test_a_pipe_gets_no_line(self):
        self.assertEqual(self.error(3, "--timeout=1.2", "--count", "natural(N)", ENDLESS),
                         "ooddl-query: error: time limit of 1.2 s reached while natural was "
                         f"growing\nthe rules that took most work:\n  100%  {ENDLESS}:2: natural\n")
