"""The project's own checks must be able to fail."""

import subprocess
import sys

from support import COMMAND, ROOT, CommandTest

# The table of docs/internals/architecture.md, written out. An empty row allows just some public
# headers.
EQUATIONS = "include base store facts datalog bes/equations"
ORDER = f"{EQUATIONS} net tabling/tables net/order"
NET = f"{ORDER} net/run net/compile net/fire"
SESSION = f"{NET} bes/solve bes/catalog bes/translate bes/session"
PLUGINS = f"{SESSION} bes/system maintain tabling plugins"
MAY_USE = {
    "include": "",
    "base": "include",
    "store": "include base",
    "facts": "include base store",
    "datalog": "include base",
    "oodl": "include base datalog",
    "souffle": "include base store facts datalog",
    "bes/equations": EQUATIONS,
    "bes/text": EQUATIONS,
    "net": EQUATIONS,
    "tabling/tables": f"{EQUATIONS} net",
    "net/order": ORDER,
    "net/run": ORDER,
    "net/compile": f"{ORDER} net/run",
    "net/fire": NET,
    "tabling": NET,
    "bes/solve": NET,
    "bes/catalog": ORDER,
    "bes/translate": f"{ORDER} bes/catalog",
    "bes/session": SESSION,
    "bes/system": SESSION,
    "maintain": SESSION,
    "plugins": PLUGINS,
    "plugins/maude": "",
    "explain": PLUGINS,
    "api": f"{PLUGINS} explain oodl souffle bes/text",
    "cli": "",
    "examples": "include",
}


class ToolTest(CommandTest):
    def python(self, *arguments):
        return subprocess.run([sys.executable, "-B", *arguments], cwd=ROOT / "tests",
                              capture_output=True, text=True, check=False)

    def test_a_case_fails_on_each_kind_of_difference(self):
        good = "$ ooddl-query 'p(X)' -\n< p(1).\nX = 1\n"
        bad = "$ ooddl-query 'q(X)' -\n< p(1).\n"
        cases = [good, good + "|\n", good + "? 1\n", good + "! absent\n", good.replace("= 1", "="),
                 bad + "? 1\n! error\n", bad + "? 1\n"]
        result = self.python("-c", "import sys, pathlib, case_file as c\n"
                             "for case in c.read_cases(pathlib.Path(sys.argv[1])):\n"
                             "    print(int(bool(c.run_case(case, sys.argv[2:], 60))), end='')",
                             self.write("x.case", "".join(cases)), COMMAND)
        self.assertEqual(result.stdout, "0111101", result.stderr)

    def layer_faults(self, files):
        for name, included in files.items():
            (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
            self.write(name, "".join(f"#include {header}\n" for header in included))
        result = self.python(ROOT / ".ci/check_layers.py", self.folder)
        self.assertEqual(result.returncode, 1)
        return result.stderr.splitlines()

    def test_each_folder_may_include_only_those_below_it(self):
        files = {f"{folder}/own.h": [] for folder in MAY_USE}
        expected = []
        for folder, allowed in MAY_USE.items():
            for name in (f"{folder}/user.c", f"{folder}/inner/user.c"):
                files[name] = [f'"{other}/own.h"' for other in MAY_USE]
                expected += [f"{name}:{line}: {folder}/ may not include {other}/own.h"
                             for line, other in enumerate(MAY_USE, 1)
                             if other not in [folder, *allowed.split()]]
        self.assertCountEqual(self.layer_faults(files), expected)

    def test_no_spelling_hides_an_include(self):
        files = {"api/top.h": [], "api/top.c": [], "include/ooddl.h": [],
                 "include/ooddl_program.h": ["<stdint.h>"],
                 "base/a.c": ["<api/top.h>", '"../api/top.h"', '"api/top.c"', '"table.def"'],
                 "base/table.def": ['"api/top.h"'],
                 "cli/c.c": ["<ooddl.h>", "<ooddl_program.h>", '"ooddl_program.h"'],
                 "plugins/maude/m.c": ["<ooddl.h>", "<ooddl_program.h>"]}
        self.assertEqual([fault.split(": ")[0] for fault in self.layer_faults(files)],
                         ["base/a.c:1", "base/a.c:2", "base/a.c:3", "base/table.def:1",
                          "cli/c.c:2", "cli/c.c:3", "plugins/maude/m.c:1"])

    def test_a_cycle_of_headers_is_found(self):
        faults = self.layer_faults({"base/a.h": ['"base/b.h"'], "base/b.h": ['"a.h"']})
        self.assertRegex(faults[0], r"^include cycle: base/[ab] <- base/[ab] <- ")

    def test_so_is_one_that_a_source_file_closes(self):
        faults = self.layer_faults({"base/a.h": [], "base/a.c": ['"a.h"', '"b.h"'],
                                    "base/b.h": ['"a.h"']})
        self.assertRegex(faults[0], r"^include cycle: base/[ab] <- base/[ab] <- ")

    def test_a_crowded_folder_is_found(self):
        self.assertEqual(self.layer_faults({f"base/{number}.c": [] for number in range(26)}),
                         ["base/ has 26 files; give some of them a folder"])

    def test_the_net_sees_no_rules(self):
        self.assertEqual(self.layer_faults({"net/run/a.c": ["<stddef.h> /* const Rule *rule; */"]}),
                         ["net/run/a.c:1: net/ may not see rules"])

    def test_a_new_folder_must_be_given_its_place(self):
        self.assertEqual(self.layer_faults({"misc/a.c": [], "bes/new/a.c": [], "tests/a.c": []}),
                         [f"{folder}/ has C sources, but is no layer"
                          for folder in ("bes", "misc")])
