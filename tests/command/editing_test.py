"""The prompt at a terminal."""

import fcntl
import os
import pty
import re
import select
import signal
import struct
import subprocess
import termios

from support import ENDLESS, PATIENCE, ROOT, CommandTest

PATHS = str(ROOT / "tests/cases/prompt/paths.dl")
LABEL, FURTHER = "ooddl> ", "  ...> "
UP, LEFT, DELETE, BACKSPACE = "\x1b[A", "\x1b[D", "\x1b[3~", "\x7f"


def control(letter):
    return chr(ord(letter) - ord("@"))


def take_terminal():
    fcntl.ioctl(0, termios.TIOCSCTTY, 0)


class EditingTest(CommandTest):
    def open(self, *arguments, stdout=None, **variables):
        self.screen, self.terminal = pty.openpty()
        self.addCleanup(os.close, self.screen)
        self.addCleanup(os.close, self.terminal)
        fcntl.ioctl(self.terminal, termios.TIOCSWINSZ, struct.pack("HHHH", 24, 80, 0, 0))
        self.mode = termios.tcgetattr(self.terminal)
        environment = os.environ | {"TERM": "xterm", "HOME": str(self.folder), "LC_ALL": "C",
                                    "XDG_STATE_HOME": "", "EDITRC": os.devnull} | variables
        self.process = self.start("-i", *arguments, stdin=self.terminal, stderr=self.terminal,
                                  stdout=stdout or self.terminal, env=environment,
                                  start_new_session=True, preexec_fn=take_terminal)
        self.unread = b""
        return self.read_to(LABEL)

    def read_to(self, text):
        """What the screen gets before that text."""
        while text.encode() not in self.unread:
            self.assertTrue(select.select([self.screen], [], [], PATIENCE)[0], self.unread[-500:])
            self.unread += os.read(self.screen, 1 << 16).replace(b"\r", b"")
        before, self.unread = self.unread.split(text.encode(), 1)
        return before.decode()

    def press(self, keys):
        os.write(self.screen, keys.encode())

    def enter(self, keys, label=LABEL):
        """The lines that are printed in reply."""
        self.press(keys + "\r")
        self.read_to("\n")
        return self.read_to(label).splitlines()

    def leave(self):
        self.press(control("D"))
        self.assertEqual(self.process.wait(PATIENCE), 0)
        self.assertEqual(termios.tcgetattr(self.terminal), self.mode)

    def test_the_session_of_the_manual(self):
        manual = (ROOT / "docs/guides/prompt.md").read_text()
        program, session = re.findall(r"\$ ooddl-query -i (\S+)\n(.*?)```", manual, re.DOTALL)[0]
        self.assertIn(":help", self.open(ROOT / program))
        parts = re.split(f"({LABEL}|{re.escape(FURTHER)})", session + LABEL)
        self.assertGreater(len(parts), 10)
        for shown, label in zip(parts[2::2], parts[3::2]):
            typed, *printed = shown.splitlines()
            self.assertEqual(self.enter(typed, label), printed)
        self.leave()

    def test_editing_keys_and_characters_of_several_bytes(self):
        self.open()
        self.assertEqual(self.enter("= 13" + LEFT + "2" + control("A") + "YX " + LEFT * 3 + DELETE),
                         ["X = 123"])
        self.assertEqual(self.enter("junk" + control("U") + 'X = "é東京' + BACKSPACE + 'ü"'),
                         ['X = "é東ü"'])
        self.assertEqual(self.enter("X = 1,", FURTHER), [])
        self.assertEqual(self.enter("Y = 2"), ["X = 1, Y = 2"])
        self.leave()

    def test_a_bare_fact_gets_a_hint_once(self):
        self.open(PATHS)
        self.assertEqual(self.enter("edge(c, X)."), ["false"])
        self.assertIn("put + before it", self.enter("edge(c, d).")[1])
        self.assertEqual(self.enter("edge(c, d)."), ["false"])
        self.leave()

    def test_history_outlasts_the_run(self):
        self.open()
        for line in ('X = "é 1"', "X = 2", "X = 2", " "):
            self.enter(line)
        self.assertEqual(self.enter(UP + "3"), ["X = 23"])
        self.leave()
        history = self.folder / ".local/state/ooddl/history"
        self.assertEqual(history.read_text(), 'X = "é 1"\nX = 2\nX = 23\n')
        self.assertEqual(history.stat().st_mode & 0o777, 0o600)
        self.open()
        self.assertEqual(self.enter(UP * 3), ['X = "é 1"'])
        self.leave()

    def test_a_long_history_is_cut_and_a_pipe_keeps_none(self):
        (self.folder / "ooddl").mkdir()
        lines = [f"X = {number}" for number in range(2500)]
        history = self.write("ooddl/history", "\n".join(lines) + "\n")
        self.open(XDG_STATE_HOME=str(self.folder))
        self.assertEqual(self.enter(UP * 2), ["X = 2498"])
        self.leave()
        with open(self.write("in", "true\n")) as piped:
            self.output("-i", stdin=piped, env=os.environ | {"XDG_STATE_HOME": str(self.folder)})
        self.assertEqual(history.read_text().splitlines(), lines[1500:] + ["X = 2498"])

    def test_completion(self):
        (self.folder / "my rules").mkdir()
        self.write("my rules/parts.dl", "parent(a, b).")
        self.open(PATHS)
        self.assertEqual(self.enter("true, p\tb, Y)"), ["Y = c"])
        self.assertEqual(self.enter(":str\tta\t"), ["using tabled"])
        self.assertEqual(self.enter(":lo\tm\t\t"), ["loaded my rules/parts.dl"])
        self.assertEqual(self.enter(":gr\tde\te\tX, Y) g.dot"), ["wrote g.dot"])
        self.press("+p\t\t")
        self.read_to("\n")
        self.assertEqual(self.read_to(LABEL + "+pa").split()[:2], ["parent", "path"])
        self.assertEqual(self.enter("r\tb, c)"), ["1 fact added"])
        self.leave()

    def test_pasted_lines_with_tabs_and_blank_lines(self):
        self.open(PATHS)
        self.press("def f(): Int = {\r\tval x = 20\r\r\tx + 1\r}\rf(R)\r")
        self.assertNotIn("edge", self.read_to("R = 21\n" + LABEL))
        self.leave()

    def test_control_c_clears_the_input(self):
        self.open(PATHS)
        self.enter("path(X, X) :-", FURTHER)
        self.press("edge(X, _).")
        self.read_to("_).")
        self.press(control("C"))
        self.read_to(LABEL)
        self.assertEqual(self.enter("path(a, a)"), ["false"])
        self.leave()

    def test_control_c_ends_a_query_or_its_printing(self):
        self.open(PATHS, ENDLESS)
        self.enter("+edge(c, d).")
        self.enter("natural(N)", "solving")
        self.press(control("C"))
        self.assertIn("interrupted while natural was growing", self.read_to(LABEL))
        self.enter("X = range(0, 200000)", "X = 7\n")
        self.press(control("C"))
        self.assertRegex(self.read_to(LABEL)[-80:], r"interrupted after \d+ of 200000 answers\n$")
        self.assertEqual(self.enter("path(c, Y)"), ["Y = d"])
        self.leave()

    def test_a_dumb_terminal_and_no_place_for_history(self):
        self.open(TERM="dumb", HOME=os.devnull)
        self.assertEqual(self.enter("X = 12" + BACKSPACE), ["X = 1"])
        self.leave()

    def test_termination_restores_the_terminal(self):
        self.open()
        self.process.terminate()
        self.assertEqual(self.process.wait(PATIENCE), -signal.SIGTERM)
        self.assertEqual(termios.tcgetattr(self.terminal), self.mode)

    def test_redirected_output_holds_only_answers(self):
        self.open(PATHS, stdout=subprocess.PIPE)
        self.assertEqual(self.enter("-edge(a, b)"), ["1 fact removed"])
        self.assertEqual(self.enter("edge(X, Y)"), [])
        self.leave()
        self.assertEqual(self.process.stdout.read(), b"X = b, Y = c\n")
