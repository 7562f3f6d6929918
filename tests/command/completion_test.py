"""The completion script, in an interactive bash on a terminal."""

import os
import pty
import re
import subprocess
from pathlib import Path

from support import COMMAND, PATIENCE, ROOT, STRATEGIES, CommandTest

TAB = "\t"
INSERT_ALL = "\x1b*"
SAVE_LINE = "\x14"

START = f"""
source "$SCRIPT"
bind -x '"{SAVE_LINE}": echo "${{READLINE_LINE#* }}" >>"$HOME/.lines"; READLINE_LINE='
"""


class CompletionTest(CommandTest):
    def complete(self, *typed):
        """The arguments on each line, after these keys were pressed."""
        keyboard, terminal = pty.openpty()
        self.addCleanup(os.close, keyboard)
        self.addCleanup(os.close, terminal)
        environment = {"PATH": f"{Path(COMMAND).parent}:{os.defpath}", "HOME": str(self.folder),
                       "SCRIPT": str(ROOT / "packaging/completion.bash"), "INPUTRC": os.devnull}
        keys = "".join(f"ooddl-query {line}{SAVE_LINE}" for line in typed)
        os.write(keyboard, f"{keys}exit\n".encode())
        subprocess.run(["bash", "--rcfile", self.write(".start", START), "-i"], cwd=self.folder,
                       stdin=terminal, capture_output=True, env=environment, timeout=PATIENCE,
                       start_new_session=True, check=True)
        return (self.folder / ".lines").read_text().splitlines()

    def test_every_option_of_the_help_is_offered(self):
        options = re.findall(r"^  (?:-\w, )?(--[\w-]+=?)", self.output("--help").decode(), re.M)
        self.assertGreater(len(options), 30)
        self.assertCountEqual(self.complete("--" + INSERT_ALL)[0].split(), options)

    def test_strategies(self):
        offered = self.complete("--strategy " + INSERT_ALL)[0].split()
        self.assertLessEqual({"auto", *STRATEGIES}, set(offered))
        self.assertNotIn("runs:", offered)

    def test_values_and_files(self):
        (self.folder / "my facts").mkdir()
        for name in ("my rules.dl", "plug.c", "plug.so"):
            self.write(name, "")
        completed = {
            "--cou": "--count ",
            "--form": "--format=",
            "--format=j": "--format=json ",
            "--format c": "--format csv ",
            "--dialect=s": "--dialect=souffle ",
            "--strategy=ta": "--strategy=tabled ",
            "--limit=my": "--limit=my",
            "--facts=": r"--facts=my\ facts/",
            "-F my": r"-F my\ facts/",
            "-F ~/my": r"-F ~/my\ facts/",
            "--plugin=pl": "--plugin=plug.so ",
            r"--count 'p(X)' my\ r": r"--count 'p(X)' my\ rules.dl ",
            "--format=json 'my r": "--format=json 'my rules.dl' ",
        }
        lines = self.complete(*(typed + TAB for typed in completed))
        self.assertEqual(dict(zip(completed, lines)), completed)
