"""The README's commands print what it says."""

import re
import shlex

from support import ROOT, CommandTest

README = (ROOT / "README.md").read_text()


class ReadmeTest(CommandTest):
    def test_commands(self):
        (self.folder / "examples").symlink_to(ROOT / "examples")
        for name, text in re.findall(r"```prolog\n% (\S+)\n(.*?)```", README, re.DOTALL):
            self.write(name, text)
        commands = re.findall(r"^\$ ooddl-query (.*)\n((?:[^$`].*\n)*)", README, re.MULTILINE)
        self.assertGreaterEqual(len(commands), 3)
        for arguments, shown in commands:
            self.assertEqual(self.output(*shlex.split(arguments)).decode(), shown)
