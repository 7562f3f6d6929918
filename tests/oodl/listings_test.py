"""The listings of the manual do what it says.

A listing whose first line is a comment with a file's name is saved as that file. One that ends in
`// prints VALUE` is a whole program. A line that starts with `$` is a command for the shell, and
the lines below it are what it shows. Among those, `...` stands for any lines.
"""
import os
import re
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
COMMAND = Path(os.environ["OODDL_QUERY"])
WAYS = ["--strategy=bes", "--strategy=tabled", "--strategy=seminaive", "--interpret"]
NEEDS_RULES = "the interpreter reads only facts"
# The sanitizers' build has other thresholds, so it may choose other plans.
HAS_USUAL_PLANS = b"__asan_init" not in COMMAND.read_bytes()
SHOWS_PLAN = re.compile(r"--emit=(pbes|plan)(?!.* -o )|--stats")
NEEDS_MAUDE = "--strategy=maude"

needs_java = unittest.skipUnless(shutil.which("javac"), "there is no JDK")


class Listings(unittest.TestCase):
    def shown(self, folder, command, program=""):
        path = f"{COMMAND.parent}{os.pathsep}{os.environ['PATH']}"
        return subprocess.run(["sh", "-c", command], cwd=folder, input=program, text=True,
                              env=os.environ | {"PATH": path}, stdout=subprocess.PIPE,
                              stderr=subprocess.STDOUT, check=False).stdout

    def check_command(self, folder, command, expected):
        shown = self.shown(folder, command).rstrip() + "\n"
        expected = expected.rstrip() + "\n"
        pattern = "".join(r"(?:.*\n)*" if line == "...\n" else re.escape(line)
                          for line in expected.splitlines(keepends=True))
        if not re.fullmatch(pattern, shown):
            self.assertEqual(shown, expected, command)

    def check_listing(self, folder, listing):
        """How many things it has run."""
        if name := re.match(r"(?://|%) (\w+\.(?:oodl|dl|pbes))\n", listing):
            (folder / name[1]).write_text(listing)
        commands = re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", listing, re.MULTILINE)
        for command, expected in commands:
            if NEEDS_MAUDE not in command and (HAS_USUAL_PLANS or not SHOWS_PLAN.search(command)):
                self.check_command(folder, command, expected)
        values = re.findall(r"// prints (.*\n)\Z", listing)
        for way in WAYS * len(values):
            shown = self.shown(folder, f"ooddl-query {way} -", listing)
            if NEEDS_RULES not in shown:
                self.assertEqual(shown, values[0], way)
        return len(commands) + len(values)

    def check_page(self, name, least):
        folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        (folder / "examples").symlink_to(ROOT / "examples")
        page = (ROOT / "docs" / name).read_text()
        count = 0
        for listing in re.findall(r"^```\w*\n(.*?)^```$", page, re.MULTILINE | re.DOTALL):
            with self.subTest(listing):
                count += self.check_listing(folder, listing)
        self.assertGreaterEqual(count, least)

    @needs_java
    def test_tutorial(self):
        self.check_page("start/tutorial.md", 6)

    @needs_java
    def test_java(self):
        self.check_page("guides/java.md", 7)

    def test_oodl(self):
        self.check_page("reference/oodl.md", 6)

    def test_prelude(self):
        self.check_page("reference/prelude.md", 2)

    def test_rule_sets(self):
        self.check_page("reference/rule-sets.md", 5)

    def test_graph(self):
        self.check_page("reference/graph.md", 1)

    def test_facts(self):
        self.check_page("reference/facts.md", 2)

    def test_functions(self):
        self.check_page("reference/functions.md", 1)

    def test_explaining(self):
        self.check_page("guides/explaining.md", 4)

    def test_the_souffle_command(self):
        self.check_page("guides/souffle-command.md", 4)

    def test_strategies(self):
        self.check_page("guides/strategies.md", 3)

    def test_updates(self):
        self.check_page("guides/updates.md", 1)

    def test_equations(self):
        self.check_page("reference/equations.md", 8)

    def test_architecture(self):
        self.check_page("internals/architecture.md", 6)

    def test_evaluation(self):
        self.check_page("internals/evaluation.md", 9)
